import gc
from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone._pipeline.request import _remembered
from tests.support import as_igraph, as_networkx, noise, planted, sign_counts

PARTY = {node: node % 2 for node in range(24)}


@pytest.fixture(scope="module")
def backbones():
    few, many = nxb.backbone(planted()[:20]), nxb.backbone(planted(1), output="igraph")
    return {2000: few, 2001: nx.empty_graph(3), 2002: many, 2004: nx.Graph([(0, 1, {"sign": -1})])}


def test_a_row_for_each_period(backbones):
    table = nxb.trend(backbones, PARTY)
    frame = table.to_dataframe()
    for year in (2000, 2002):
        G = backbones[year]
        measures = [f(G, PARTY) for f in (nxb.modularity, nxb.signed_modularity, nxb.frustration)]
        found = [nxb.summary(G).agents, *sign_counts(G), nxb.summary(G).chance_edges, *measures]
        assert frame.loc[year].tolist() == pytest.approx([*found, 160])
    assert frame.loc[2001].isna().tolist() == [False] * 3 + [True] * 5
    assert (table.modularity[2004], table.frustration[2004]) == (None, 0)
    assert "<th" in table._repr_html_()
    assert "modularity" not in str(nxb.trend(backbones))


def test_groups_from_a_function(backbones):
    found = nxb.trend(backbones, lambda G: nxb.communities(G, seed=0))
    assert found.modularity[2000] == pytest.approx(nxb.modularity(backbones[2000], PARTY))
    assert found.modularity[2001] is None


def test_an_empty_or_a_missing_period_is_a_gap(backbones, figures):
    table = nxb.trend(backbones, PARTY)
    lines = {line.get_label(): line for line in table.plot().lines}
    assert list(lines) == ["modularity", "signed modularity", "frustration"]
    x, y = lines["frustration"].get_data()
    assert (x[~np.isnan(y)].tolist(), np.isnan(y).tolist()) == (
        [2000, 2002, 2004],
        [False, True, False, True, False],
    )
    assert table.plot("modularity").get_xlim()[1] > 2004
    assert len(nxb.trend(backbones).plot().lines) == 4


@pytest.mark.parametrize("labels", [["$a$", "b"], [date(2020, 1, 1), date(2021, 1, 1)]])
def test_periods_that_are_no_numbers(labels, figures):
    ax = nxb.trend(dict.fromkeys(labels, nx.path_graph(3))).plot("positive")
    ax.figure.canvas.draw()
    assert ax.lines[0].get_ydata().tolist() == [2, 2]
    assert ax.get_xticklabels()[0].get_text()[:3] in ("$a$", "202")


def test_bad_input(backbones):
    with pytest.raises(TypeError, match="mapping of periods"):
        nxb.trend(list(backbones.values()))
    with pytest.raises(ValueError, match="Pass groups to trend"):
        nxb.trend(backbones).plot("modularity")
    with pytest.raises(ValueError, match="Did you mean 'modularity'"):
        nxb.trend(backbones).plot(["modularty"])


@pytest.mark.parametrize("kind", [lambda year: date(year, 1, 1), lambda year: pd.Period(str(year))])
def test_a_skipped_year_is_a_gap_among_dates_too(kind, figures):
    table = nxb.trend({kind(year): nx.path_graph(3) for year in (1962, 1963, 1965, 1966)})
    assert np.isnan(table.plot("positive").lines[0].get_ydata()).tolist() == [0, 0, 1, 0, 0]


def test_connectors_are_no_findings():
    plain, joined = ({1: nxb.backbone(planted(), connected=flag)} for flag in (False, True))
    assert joined[1].graph["connectors"]
    assert nxb.trend(joined, PARTY) == nxb.trend(plain, PARTY)
    assert nxb.compare({"a": plain[1], "b": joined[1]}).correlation["a"]["b"] == pytest.approx(1)


def test_a_missing_group_names_its_period(backbones):
    with pytest.raises(ValueError, match="In 2002: These nodes are in no group: 20"):
        nxb.trend(backbones, dict.fromkeys(range(20), 0))


def test_periods_that_differ_over_twofold_keep_only_what_can_be_compared(figures):
    found = {size: nxb.backbone(planted()[:, :size]) for size in (70, 140, 141)}
    table = nxb.trend({2000: found[70], 2001: found[140], 2002: nx.path_graph(3)}, PARTY)
    assert table.artifacts == {2000: 70, 2001: 140, 2002: None}
    assert (table.positive[2000], table.note) == (sign_counts(found[70])[0], "")
    table = nxb.trend({2000: found[141], 2001: found[70]}, PARTY)
    assert list(table.to_dataframe().dropna(axis=1)) == ["agents", "artifacts"]
    assert "rarefied_trend()" in str(table)
    with pytest.raises(ValueError, match=r"70 to 141 artifacts.*rarefied_trend"):
        table.plot()


YEAR = {f"k{k}": 2000 + (k >= 40) for k in range(160)}


@pytest.mark.filterwarnings("ignore:There are warnings")
@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas", "arrays"])
def test_each_period_leads_with_its_polarization(output):
    B, kinds = planted(), {f"k{k}": k % 3 for k in range(160)}
    years = nxb.by_period(as_networkx(B), YEAR, strata=kinds, output=output)
    table = nxb.trend({year: years[year] for year in (2001, 2000)}, PARTY)
    frame = table.to_dataframe()
    assert list(frame)[:3] == ["polarization", "polarization_low", "polarization_high"]
    assert str(table).split()[:4] == ["period", "polarization", "low", "high"]
    for year, some in ((2000, np.arange(40)), (2001, np.arange(40, 160))):
        expected = nxb.polarization(B[:, some], PARTY, strata=some % 3)
        assert tuple(frame.loc[year])[:3] == pytest.approx(expected)


def test_the_plot_shows_the_polarization_and_its_interval(figures):
    table = nxb.trend(nxb.by_period(as_networkx(planted()), YEAR), PARTY)
    ax = table.plot()
    assert [line.get_ydata().tolist() for line in ax.lines] == [[*table.polarization.values()]]
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == {*table.polarization_low.values(), *table.polarization_high.values()}


@pytest.mark.filterwarnings("ignore:There are warnings")
def test_empty_backbones_have_a_polarization_near_zero(figures):
    years = nxb.by_period(as_networkx(noise(24, 160, 0.4)), YEAR)
    assert not any(G.number_of_edges() for G in years.values())
    assert list(nxb.trend(years, PARTY).polarization.values()) == pytest.approx([0, 0], abs=0.05)
    assert nxb.trend(years, PARTY).plot().get_ylim()[1] > 1


def test_polarization_follows_the_agents_and_needs_the_data_and_given_groups():
    B = as_networkx(planted())
    years = nxb.by_period(B, YEAR)
    plain, nothing = nxb.trend(years, PARTY).polarization, {2000: None, 2001: None}
    assert nxb.trend({year: G.copy() for year, G in years.items()}, PARTY).polarization == nothing
    assert nxb.trend(years, nxb.communities).polarization == nothing
    few = nxb.by_period(B, YEAR, between=[range(12)] * 2, keep="tested")
    assert nxb.trend(few, PARTY).polarization == nothing
    years[2001].remove_node(0)
    years[2001].add_node(0)
    assert nxb.trend(years, PARTY).polarization == plain
    unnamed = nxb.by_period(as_igraph(B, names=False), [2000] * 40 + [2001] * 120)
    assert nxb.trend(unnamed, PARTY).polarization == plain


def test_the_data_are_let_go_with_the_backbones():
    years = nxb.by_period(as_networkx(planted()), YEAR)
    held = len(_remembered)
    del years
    gc.collect()
    assert len(_remembered) <= held - 2


@pytest.mark.parametrize("key", [int, float, str, "{}.0".format])
@pytest.mark.parametrize("label", [int, str, "{}.0".format])
def test_a_whole_number_is_one_label_however_it_is_written(label, key):
    B = nx.relabel_nodes(as_networkx(planted()), {node: label(node) for node in PARTY})
    groups = {key(node): party for node, party in PARTY.items()}
    assert nxb.polarization(B, groups) == pytest.approx(nxb.polarization(planted(), PARTY))
    with pytest.raises(ValueError, match="in no group"):
        nxb.polarization(B, {f"0{node}": party for node, party in PARTY.items()})
