"""by_period, against a loop over the periods."""

import warnings
from datetime import date

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import nx_backbone as nxb
from tests.support import as_igraph, edges_of, noise, planted, read_text

SIDES = {"source": "member", "target": "bill"}


@pytest.fixture(scope="module")
def votes():
    """Simulated: members 0 and 1 leave after 2001, and bills are numbered afresh each year."""
    years = []
    for year in (2003, 2000, 2001):
        rng = np.random.default_rng(year)
        member, bill = np.nonzero(planted(year)[:, rng.permutation(160)])
        table = pd.DataFrame({"member": [f"m{i}" for i in member], "bill": bill, "year": year})
        years.append(table[(member > 1) | (year <= 2001)])
    return pd.concat(years, ignore_index=True)


def by_hand(votes, *years, **options):
    rows = votes[votes.year.isin(years)]
    pairs = zip(rows.member, zip(rows.bill, rows.year, strict=True), strict=True)
    return nxb.backbone(nxb.from_edgelist(list(pairs)), **options)


def assert_same(G, H):
    assert set(G) == set(H)
    assert edges_of(G).keys() == edges_of(H).keys()
    assert edges_of(G)
    for pair, attrs in edges_of(H).items():
        assert edges_of(G)[pair] == pytest.approx(attrs, rel=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"correction": "bh"},
        {"model": "sdsm", "signed": False},
        {"model": "threshold", "upper": 20},
        {"model": "hypergeometric", "between": (["m2", "m3"], None)},
    ],
)
def test_each_period_is_its_own_backbone(votes, options):
    found = nxb.by_period(votes, "year", **SIDES, **options)
    assert list(found) == [2000, 2001, 2003]
    for year, G in found.items():
        assert_same(G, by_hand(votes, year, **options))
    assert ("m0" in found[2001], "m0" in found[2003]) == (True, False)
    assert "in the period 2003" in nxb.narrative(G)
    assert nxb.summary(G).edited is None


def test_a_moving_window(votes):
    found = nxb.by_period(votes, "year", **SIDES, window=2)
    assert list(found) == [2001, 2003]
    assert_same(found[2003], by_hand(votes, 2001, 2003))
    assert "Period            2001 to 2003" in str(nxb.summary(found[2003]))
    assert "in the periods 2001 to 2003" in nxb.narrative(found[2003])


def test_options_about_cells_are_cut_with_the_data(votes):
    B = nxb.from_edgelist(votes, "member", "bill", period="year")
    late = [node for node, year in B.nodes(data="year") if year == 2003]
    absent = [(member, bill) for member in ("m0", "m1") for bill in late]
    by_cells = nxb.by_period(B, "year", window=2, prohibited=absent)
    by_tenure = nxb.by_period(B, "year", window=2, tenure="year")
    assert_same(by_cells[2003], by_tenure[2003])
    assert by_cells[2003].graph["prohibited"] == by_tenure[2003].graph["prohibited"] == len(absent)
    assert "prohibited" not in by_cells[2001].graph


@pytest.mark.usefixtures("either_projection")
def test_chosen_agents_may_be_absent(votes):
    for sets, tests in ((("m0", None), 23), ((["m0", "m1"],) * 2, 1)):
        with pytest.warns(nxb.BackboneWarning, match="In 2003: .* no pair"):
            found = nxb.by_period(votes, "year", **SIDES, between=sets, alpha=0.4)
        assert [G.graph["tests"] for G in found.values()] == [tests, tests, 0]


def test_every_kind_of_input(votes, tmp_path):
    expected, before = nxb.by_period(votes, "year", **SIDES), votes.copy()
    B = nxb.from_edgelist(votes, "member", "bill", period="year")
    for data, period, options in [
        (votes, 2, {}),
        (pl.DataFrame(votes.to_dict("list")), "year", SIDES),
        (votes.to_dict("list"), "year", {}),
        (votes.to_dict("records"), "year", SIDES),
        (votes.assign(vote="yes"), "year", {**SIDES, "where": {"vote": "yes"}}),
        (B, dict(B.nodes(data="year")), {"nodes": iter(set(votes.member))}),
        (read_text(tmp_path, votes.to_csv(index=False), period="year"), "year", {}),
    ]:
        found = nxb.by_period(data, period, **options)
        assert list(found) == list(expected)
        assert_same(found[2003], expected[2003])
    assert votes.equals(before)
    assert edges_of(nxb.by_period(as_igraph(B), "year")[2003]) == edges_of(expected[2003])


def test_unnamed_vertices_are_followed_from_period_to_period(votes):
    B = nxb.from_edgelist(votes[::-1], "member", "bill", period="year")
    named, unnamed = (nxb.by_period(as_igraph(B, names), "year") for names in (True, False))
    assert nxb.compare(unnamed).correlation == nxb.compare(named).correlation
    party = {node: int(node[1:]) % 2 for node in set(votes.member)}
    by_index = {place: party[node] for place, node in enumerate(B) if node in party}
    assert nxb.trend(unnamed, by_index) == nxb.trend(named, party)


def test_values_are_binarised_within_each_period(votes):
    trade = votes.assign(value=np.random.default_rng(0).integers(1, 9, len(votes)))
    trade.loc[(trade.year == 2000) & (trade.member == "m5"), "value"] *= 50
    options = {"model": "threshold", "upper": 9}
    found = nxb.by_period(
        trade, "year", **SIDES, weight="value", binarize={"method": "rca"}, **options
    )
    one_year = nxb.from_edgelist(trade[trade.year == 2001], "member", "bill", weight="value")
    assert_same(found[2001], nxb.backbone(nxb.binarize(one_year, method="rca"), **options))
    assert found[2001].graph["binarized"] == "rca"


@pytest.mark.parametrize("model", ["lans", "metric"])
def test_a_model_of_weighted_graphs_gets_each_projection(votes, model):
    G = nxb.by_period(votes, "year", **SIDES, model=model)[2000]
    P = nxb.project(nxb.from_edgelist(votes[votes.year == 2000], "member", "bill"))
    assert_same(G, nxb.backbone(P, model=model))
    assert "in the period 2000" in nxb.narrative(G)


def test_an_attribute_has_its_value_of_the_time(votes):
    table = votes.assign(party=np.where((votes.member == "m5") & (votes.year > 2000), "new", "old"))
    found = nxb.by_period(table, "year", **SIDES, attribute_columns=["party"])
    assert [G.nodes["m5"]["party"] for G in found.values()] == ["old", "new", "new"]
    pooled = nxb.from_edgelist(table, "member", "bill", period="year", attribute_columns="party")
    assert (pooled.nodes["m5"]["party"], pooled.nodes["m6"]["party"]) == ("new", "old")
    with pytest.raises(ValueError, match="'m5' has both .* period="):
        nxb.from_edgelist(table, "member", "bill", attribute_columns=["party"], weight=False)
    table.loc[0, "party"] = "odd"
    with pytest.warns(nxb.DataWarning, match="in the period 2003, so its last row"):
        nxb.from_edgelist(table, "member", "bill", period="year", attribute_columns=["party"])


def test_the_workers_change_nothing(votes):
    def run(**workers):
        options = {
            "model": "fdsm",
            "trials": 100,
            "correction": None,
            "seed": np.random.default_rng(1),
        }
        found = nxb.by_period(votes, "year", **SIDES, **options, **workers)
        return [(edges_of(G), G.graph) for G in found.values()]

    assert run(n_jobs=1) == run(n_jobs=3) == run(n_jobs=4)


@pytest.mark.slow
def test_warnings_come_back_from_processes(votes):
    with joblib.parallel_config("loky", n_jobs=2), pytest.warns(UserWarning, match="3 of the 3"):
        nxb.by_period(votes, "year", **SIDES, model="threshold", upper=999)


def test_warnings_are_gathered_into_one(votes):
    quiet = [("a", "x", year) for year in (1990, 1991)]
    table = pd.concat([votes, pd.DataFrame(quiet, columns=votes.columns)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = nxb.by_period(table, "year", **SIDES, n_jobs=2)
    assert [(w.category, w.filename) for w in caught] == [(nxb.BackboneWarning, __file__)]
    assert str(caught[0].message).startswith(
        "There are warnings for 2 of the 5 periods.\n"
        "- In 2 periods (1990, 1991), as in 1990: The backbone is empty"
    )
    assert (list(found[1990]), found[1990].graph["caveats"]) == (["a"], "empty")


def test_pooling_lasting_memberships_is_refused():
    director, board = np.nonzero(noise(30, 40, 0.15))
    members = pd.DataFrame({"director": director, "board": [f"b{k}" for k in board]})
    table = pd.concat([members.assign(year=year) for year in range(2000, 2004)])
    with pytest.raises(ValueError, match="In the period 2003: .*independent=True"):
        nxb.by_period(table, "year", window=4)
    assert nxb.by_period(table, "year", window=4, independent=True)[2003].edges
    with pytest.warns(nxb.BackboneWarning, match="is empty"):
        assert not nxb.by_period(table, "year")[2003].edges


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({}, {"window": 4}, "longer than the data's 3 periods"),
        ({}, {"window": 0}, "window must"),
        ({}, {"output": "scipy"}, "would not say which"),
        ({}, {"period": "yaer"}, "no single column 'yaer'"),
        ({}, {"period": "bill"}, "different columns"),
        ({}, {"period": {}}, "must name one of its columns"),
        ({}, {"binarize": "rca"}, "takes the options of binarize"),
        ({}, {"binarize": {"metod": "rca"}}, "Did you mean 'method'"),
        ({}, {"between": ("m99", None)}, "not an agent"),
        ({2000: None}, {}, "missing in column 'year'"),
        ({2000: "NA"}, {}, "missing in column 'year'"),
        ({2000: "May", 2001: "June", 2003: "July"}, {"window": 2}, "needs the periods in order"),
    ],
)
def test_bad_input(votes, change, options, words):
    table = votes.assign(year=[change.get(year, year) for year in votes.year])
    with pytest.raises((ValueError, TypeError), match=words):
        nxb.by_period(table, **{"period": "year", **SIDES, **options})


def test_inputs_without_periods(davis):
    with pytest.raises(ValueError, match="No artifact has the attribute 'year'"):
        nxb.by_period(davis, "year")
    with pytest.raises(TypeError, match="long table"):
        nxb.by_period(planted(), "year")
    with pytest.raises(TypeError, match="read_bipartite"):
        nxb.by_period("votes.csv", "year")
    with pytest.raises(TypeError, match="not a dict of them"):
        nxb.summary({2000: davis})
    with pytest.raises(ValueError, match="is not for pairs"):
        nxb.by_period([("a", "x", 2000)], 2)


def test_dates_survive_a_file(votes, tmp_path):
    table = votes.assign(year=[date(year, 1, 1) for year in votes.year])
    nx.write_graphml(nxb.by_period(table, "year", **SIDES)[date(2003, 1, 1)], tmp_path / "G")
    assert "in the period 2003-01-01" in nxb.narrative(nx.read_graphml(tmp_path / "G"))


def test_a_declared_order_is_kept(votes):
    phase = pd.cut(votes.year, [0, 2000, 2001, 9999], labels=["early", "mid", "late"])
    found = nxb.by_period(votes.assign(year=phase), "year", **SIDES, window=2)
    assert list(found) == ["mid", "late"]
    assert_same(found["mid"], by_hand(votes, 2000, 2001))


def test_years_that_became_floats(votes):
    table = votes.assign(year=votes.year.where(votes.year < 2003))
    found = nxb.by_period(table, "year", **SIDES, missing="drop")
    assert list(map(repr, found)) == ["2000", "2001"]


def test_different_reasons_for_an_empty_backbone_stay_apart(votes):
    with pytest.warns(
        nxb.BackboneWarning, match=r"(?s)\(2000, 2001\).* smallest.*In 2003: .* no pair"
    ):
        nxb.by_period(votes, "year", **SIDES, between=("m0", None), alpha=1e-30)
