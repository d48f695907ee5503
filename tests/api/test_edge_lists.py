import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nx_backbone as nxb
from tests.support import memberships

PAIRS = [(1, 1), (2, 1), (2, 2), (3, 2), (2, 2)]
FRAME = pd.DataFrame(PAIRS, columns=["user", "item"])


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (PAIRS, ()),
        (np.array(PAIRS), ()),
        (FRAME, ()),
        (pl.DataFrame(FRAME.to_dict("list")), ()),
        (pl.LazyFrame(FRAME.to_dict("list")), ("user", "item")),
        (pa.table(FRAME.to_dict("list")), ()),
        (FRAME.astype("Int64"), ()),
        (FRAME.assign(a=1, b=2).set_axis(["user", "item", "a", "a"], axis=1), ("user", "item")),
        (FRAME.astype("category"), ()),
        (FRAME.assign(year=2020)[["year", "item", "user"]], ("user", "item")),
        (FRAME.assign(year=2020)[["year", "item", "user"]], (2, 1)),
        (FRAME.set_axis(["source", "target"], axis=1).assign(year=2020), ()),
        (FRAME.to_dict("records"), ("user", "item")),
        (FRAME.to_dict("list"), ("user", "item")),
        ([(u, v, {}) for u, v in PAIRS], ()),
        ([*((u, v, 1) for u, v in PAIRS), (3, 1, 0)], ()),
        ({1: [1, 2], 2: {2, 3}}, ()),
    ],
)
def test_the_same_id_on_both_sides_is_two_nodes(table, columns):
    B = nxb.from_edgelist(table, *columns)
    assert memberships(B) == ([1, 2, 3], [1, 2], set(PAIRS))
    assert {type(node) for node in nxb.project(B)} == {int}
    assert list(nxb.project(B, side=1).nodes(data=True)) == [
        (1, {"bipartite": 1}),
        (2, {"bipartite": 1}),
    ]


def test_a_renamed_artifact_collides_with_nothing():
    B = nxb.from_edgelist(iter([("a", "a"), ("a (artifact)", "a")]), output="igraph")
    assert len(set(B.vs["name"])) == 3
    assert nxb.shared_artifacts(B, "a", "a (artifact)") == ["a"]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_a_graphs_edge_view(kind):
    assert memberships(nxb.from_edgelist(kind(["ax", "ay"]).edges))[2] == {("a", "x"), ("a", "y")}


def test_an_artifact_without_members_stays():
    assert memberships(nxb.from_edgelist({"x": ["a"], "y": []}))[1] == ["x", "y"]


def test_weights_are_kept_for_binarize():
    table = FRAME.assign(stars=[5, 1, 2, 4, 2])
    B = nxb.from_edgelist(table, weight="stars")
    with pytest.raises(ValueError, match="binarize"):
        nxb.project(B)
    assert memberships(nxb.binarize(B, above=3))[2] == {(1, 1), (2, 2), (3, 2)}
    ignored = nxb.from_edgelist(table.rename(columns={"stars": "weight"}), weight=False)
    assert memberships(nxb.binarize(ignored))[2] == set(PAIRS)


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        (FRAME.assign(year=1), (), "source= and target="),
        (FRAME, ("user", "itme"), "no single column 'itme'"),
        (FRAME, ("user",), "both source= and target="),
        (pd.DataFrame({"a": ["x", None], "b": [1, 2]}), (), "row 1: .*a label is missing"),
        ([(1, 2), (3, float("nan"))], (), "row 1: .*a label is missing"),
        ([(1, 2), (3,)], (), "Row 1"),
        (["ab"], (), "not an .agent, artifact. pair"),
        ([("a", "x", "chair")], (), "weight 'chair'"),
        ([("x", ["a", "b"])], (), "mapping of artifact to members"),
        ([("a", "x"), ("b", (1, [2]))], (), "where a label belongs"),
        ([("a", {"k": 1})], (), "where a label belongs"),
        ({"x": "ab"}, (), "not a list or a set"),
        ({"x": {"a": 1, "b": 0}}, (), "not a list or a set"),
        (FRAME.assign(count=[1, 0, 1, 1, 1]), ("user", "item"), "0 or less.*weight='count'"),
        (list(nx.MultiGraph(["ax", "ax", "bx"]).edges), (), "multigraph's keys"),
        (FRAME.to_dict("list"), (), "look like columns"),
        ({"land": ["a", "b"], "ware": ["x", "y"], "menge": [5, 2]}, (), "look like columns"),
        ({"wer": list("aab"), "was": list("xyx"), "wo": list("pqr")}, (), "look like columns"),
        ({"source": [1, 2], "target": [1]}, (), "one length"),
        ([("a", "x"), ("", "x")], (), "row 1: .*a label is missing"),
        (pl.DataFrame({"a": ["x", " ", None], "b": [1, 2, 3]}), (), "row 1: .*2 in all"),
        (pa.table({"a": [1, None], "b": [1, 2]}), (), "row 1: .*a label is missing"),
        ([("a", "x", np.inf)], (), "no finite number"),
        (pd.Series(PAIRS), (), "list.series."),
        ("data.csv", (), "read_bipartite"),
    ],
)
def test_bad_tables(table, columns, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nxb.from_edgelist(table, *columns)


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_cells_that_hold_lists_rows_by_value_and_missing_rows(make):
    papers = {
        "authors": [["a", "b"], [], None, ["b", "c"], ["d"]],
        "paper": ["p", "q", "r", "s", "t"],
        "year": [1, 1, 1, 2, 3],
        "cited": [4, 1, 1, 2, 1],
    }
    table = make(papers)
    options = {"weight": "cited", "where": {"year": range(3)}, "missing": "drop"}
    B = nxb.from_edgelist(table, "authors", "paper", **options)
    assert memberships(B)[:2] == (list("abc"), list("pqs"))
    assert list(B.edges(data="weight")) == [*zip("abbc", "ppss", [4, 4, 2, 2], strict=True)]
    assert B.graph["dropped_rows"] == 1
    assert list(nxb.project(nxb.binarize(B), side="paper").edges) == [("p", "s")]


def test_a_tuple_is_a_label_and_a_set_is_several():
    table = {"source": [(1, 2), {2, 1}, frozenset([3])], "target": list("xyz")}
    assert memberships(nxb.from_edgelist(table))[0] == [(1, 2), 1, 2, frozenset([3])]


def test_lists_of_members():
    pairs = {("a", 0), ("b", 0), ("b", 1), ("c", 1)}
    for lists, options in (
        ([["a", "b"], ["b", "c", "c"]], {"layout": "lists"}),
        ({0: "a; b", 1: "b; c"}, {"split": ";"}),
        ({0: ["a", "b", None], 1: ["b", "c"]}, {"missing": "drop"}),
    ):
        assert memberships(nxb.from_edgelist(lists, **options))[2] == pairs
    assert len(nxb.from_edgelist({"user": ["a"], "item": ["a"]}, layout="lists")) == 3


def test_naming_the_sides_does_not_lose_the_values_in_silence():
    table = pd.DataFrame({"country": list("aab"), "product": list("xyx"), "value": [5, 1, 2]})
    with pytest.raises(ValueError, match="no values.*weight="):
        nxb.binarize(nxb.from_edgelist(table, "country", "product"), above=2)
    for B in (nxb.from_edgelist(table), nxb.from_edgelist(table, 0, 1, weight="value")):
        assert list(nxb.binarize(B, above=2, weight="value").edges) == [("a", "x")]


def test_spaces_around_a_label_are_pointed_out():
    with pytest.warns(nxb.DataWarning, match="'a' and ' a' look alike"):
        nxb.from_edgelist([("a", "x"), (" a", "y")])


@pytest.mark.parametrize(
    "options", [{"split": True}, {"where": "year"}, {"missing": "skip"}, {"layout": "incidence"}]
)
def test_bad_options(options):
    with pytest.raises(nxb.plugin.OptionError, match=next(iter(options))):
        nxb.from_edgelist(FRAME, **options)


def test_only_the_words_asked_for_are_kept():
    table = {"source": list("abc"), "target": list("xyz"), "vote": ["not voting", "yea", "1"]}
    assert list(nxb.from_edgelist(table, where={"vote": "not voting"}).edges) == [("a", "x")]


def test_an_artifact_may_stand_twice_in_a_series():
    members = pd.Series([["a"], ["b"], ["c"]], list("xyx"))
    assert memberships(nxb.from_edgelist(members))[2] == {("a", "x"), ("b", "y"), ("c", "x")}


def test_a_blank_in_a_list_is_no_name():
    assert list(nxb.from_edgelist({"source": [["a", "", None]], "target": ["x"]})) == ["a", "x"]


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])
@pytest.mark.parametrize("extra", [[{"a": 1}, {"a": 2}] * 2, [[{"a": 1}], []] * 2])
def test_an_unused_column_may_hold_anything(kind, extra):
    table = kind({"user": [1, 1, 2, 2], "item": ["x", "y", "y", "x"], "extra": extra})
    assert len(nxb.from_edgelist(table, "user", "item").edges) == 4


@pytest.mark.parametrize(
    "convert", [lambda frame: frame, pa.table, pl.from_pandas, lambda f: pa.table(f).to_pydict()]
)
def test_the_hour_that_comes_twice_when_clocks_go_back(convert):
    times = pd.to_datetime(["2021-11-07 05:30Z", "2021-11-07 06:30Z", "2021-11-07 09:00Z"] * 2)
    frame = pd.DataFrame({"user": list("abcdef"), "time": times.tz_convert("America/New_York")})
    B = nxb.from_edgelist(convert(frame), "user", "time")
    assert list(nxb.project(B).edges) == [("a", "d"), ("b", "e"), ("c", "f")]
    assert [str(time) for time in memberships(B)[1]] == list(map(str, frame.time[:3]))


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pa.table])
def test_an_incidence_table_without_an_index(make):
    table = make({"name": list("abc"), "x": [3, 1, 0], "y": [0, 2, 2]})
    binary = nxb.binarize(table, above=1)
    assert pl.DataFrame(binary).to_dict(as_series=False) == {
        "name": list("abc"),
        "x": [1, 0, 0],
        "y": [0, 1, 1],
    }
    assert list(nxb.project(binary).edges) == [("b", "c")]


@pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, lambda x: pd.DataFrame(x, dtype=object)]
)
@pytest.mark.parametrize("last", ["z", None])
def test_long_columns_of_text(make, last):
    users = [*(f"u{n % 900}" for n in range(12_000)), last]
    table = {"user": users, "item": [f"i{n % 7}" for n in range(len(users))]}
    B = nxb.from_edgelist(make(table), missing="drop")
    assert memberships(B)[2] == {pair for pair in zip(*table.values(), strict=True) if pair[0]}


def test_a_number_far_down_a_column_of_text_stays_a_number():
    users = [*(f"u{n % 900}" for n in range(12_000)), 7]
    assert 7 in nxb.from_edgelist(pd.DataFrame({"user": users, "item": "x"}))
