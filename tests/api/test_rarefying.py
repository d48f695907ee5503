"""``rarefied_trend``."""

import warnings

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from tests.support import as_igraph, as_networkx, noise, planted

PARTY = {agent: agent % 2 for agent in range(24)}
QUICK = {"model": "hypergeometric", "draws": 5, "seed": 1}


def dated(*matrices):
    """A graph with a year for each matrix."""
    B = as_networkx(np.hstack(matrices))
    years = np.repeat(2000 + np.arange(len(matrices)), [part.shape[1] for part in matrices])
    nx.set_node_attributes(B, {f"k{k}": int(year) for k, year in enumerate(years)}, "year")
    return B


B = dated(planted(1), planted(2)[:, :50], planted(3)[:, :100])


def test_means_and_ranges_are_those_of_backbones_of_the_smallest_size():
    made = []
    table = nxb.rarefied_trend(B, "year", lambda G: made.append(G) or PARTY, n_jobs=1, **QUICK)
    assert [G.graph["artifacts"] for G in made] == [50] * 11
    assert table.available == {2000: 160, 2001: 50, 2002: 100}
    each = nxb.trend(dict(enumerate(made)), PARTY).to_dataframe()
    frame = table.to_dataframe()
    for year, rows in ((2000, each[:5]), (2002, each[6:])):
        assert frame.loc[year, each.columns].tolist() == pytest.approx(rows.mean().tolist())
        ends = rows["positive"].quantile([0.025, 0.975]).tolist()
        assert frame.loc[year, ["positive_low", "positive_high"]].tolist() == pytest.approx(ends)
        assert ends[0] < ends[1]
    alone = nxb.backbone(planted(2)[:, :50], model="hypergeometric")
    assert table.positive[2001] == alone.graph["positive_edges"]
    assert table.ranges["positive"][2001] is None
    assert "5 subsamples of 50 artifacts (seed 1)" in table._repr_html_()
    assert "draw at most 25 artifacts" in table.note


def test_a_share_is_of_the_smallest_period():
    table = nxb.rarefied_trend(B, "year", artifacts=0.5, **QUICK)
    assert set(table.artifacts.values()) == {25}
    assert "at most" not in table.note
    assert None not in table.ranges["positive"].values()


def test_one_seed_gives_one_table_for_any_workers_and_library():
    table = nxb.rarefied_trend(B, "year", PARTY, n_jobs=1, **QUICK)
    assert nxb.rarefied_trend(B, "year", PARTY, n_jobs=2, **QUICK) == table
    assert nxb.rarefied_trend(as_igraph(B, names=False), "year", PARTY, **QUICK) == table
    first, again = (nxb.rarefied_trend(B, "year", nxb.communities, **QUICK) for _ in range(2))
    assert first == again
    assert nxb.rarefied_trend(B, "year", PARTY, **QUICK | {"seed": 2}).positive != table.positive


def test_a_table_with_a_column_of_clusters_and_a_window():
    who, what = np.nonzero(planted())
    votes = {"who": who, "what": [f"k{k}" for k in what], "year": what // 40, "bill": what // 8}
    options = {"source": "who", "target": "what", "window": 2, "artifacts": 44, **QUICK}
    table = nxb.rarefied_trend(votes, "year", clusters="bill", **options | {"draws": 20})
    assert table.available == {1: 80, 2: 80, 3: 80}
    assert set(table.ranges["artifacts"].values()) == {(40, 48)}


def test_one_warning_names_the_periods_and_a_measure_without_edges_is_none():
    data = dated(planted(), noise(24, 200, 0.3), noise(24, 200, 0.3, seed=1))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = nxb.rarefied_trend(data, "year", PARTY, correction="holm", **QUICK)
    assert len(caught) == 1
    assert "In 2 periods (2001, 2002), as in 2001: The backbone is empty" in str(caught[0].message)
    assert [value is None for value in table.modularity.values()] == [False, True, True]


def test_a_copied_period_is_noticed_although_subsamples_part_its_twins():
    with pytest.raises(ValueError, match="2001: .*look copied"):
        nxb.rarefied_trend(dated(planted(), np.tile(planted(1), 2)), "year", **QUICK)


def test_ranges_are_bands_and_a_period_without_one_is_marked(figures):
    table = nxb.rarefied_trend(B, "year", **QUICK)
    band, _, hollow = table.plot("positive").collections
    corners = {tuple(corner) for path in band.get_paths() for corner in path.vertices}
    assert corners == {(y, end) for y in (2000, 2002) for end in table.ranges["positive"][y]}
    assert hollow.get_offsets().tolist() == [[2001, table.positive[2001]]]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"artifacts": 51}, ValueError, "period 2001 has only 50 of the 51"),
        ({"artifacts": -1}, nxb.OptionError, "share between"),
        ({"draws": 0}, nxb.OptionError, "at least 2"),
        ({"groups": list(PARTY.values())}, nxb.OptionError, "its own agents"),
        ({"clusters": "year"}, ValueError, "In the period 2000: .* finer clusters"),
    ],
)
def test_wrong_calls(options, error, words):
    with pytest.raises(error, match=words):
        nxb.rarefied_trend(B, "year", **QUICK | options)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:There are warnings")
def test_a_senate_dealt_at_random_is_level(senate):
    bills = [node for node, side in senate.nodes(data="bipartite") if side == 1]
    dealt = np.random.default_rng(0).permutation(np.repeat(range(4), [100, 500, 1000, 1989]))
    period = dict(zip(bills, dealt.tolist(), strict=True))
    backbones = nxb.by_period(senate, period)
    modularity, plain = nxb.compare(backbones, "party").modularity, nxb.trend(backbones, "party")
    assert modularity[3] - modularity[0] > 0.08
    assert set(plain.modularity.values()) == {None}
    assert max(plain.polarization_low.values()) < 0.52 < min(plain.polarization_high.values())
    table = nxb.rarefied_trend(senate, period, "party", draws=30, seed=1)
    for name in ("modularity", "positive", "negative"):
        for low, high in list(table.ranges[name].values())[1:]:
            assert all(low <= mean <= high for mean in getattr(table, name).values())
