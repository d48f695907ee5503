import networkx as nx
import numpy as np
import pandas as pd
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
        ({"x": "ab"}, (), "not a collection"),
        (FRAME.assign(count=[1, 0, 1, 1, 1]), ("user", "item"), 'row 1.*weight="count"'),
        (list(nx.MultiGraph(["ax", "ax", "bx"]).edges), (), "multigraph's keys"),
        (FRAME.to_dict("list"), (), "look like columns"),
        (pd.Series(PAIRS), (), "list.series."),
        ("data.csv", (), "read_bipartite"),
    ],
)
def test_bad_tables(table, columns, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nxb.from_edgelist(table, *columns)
