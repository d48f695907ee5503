"""Objects as people really have them."""

import copy

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_backbone as nxb
from tests.support import BIPARTITE_MODELS, as_igraph, as_networkx, edges_of, planted, quick

PAIRS = [("a", "x"), ("b", "x"), ("b", "y"), ("a", "y"), ("c", "z"), ("d", "z")]
WEIGHTS = {frozenset("ab"): {"weight": 2}, frozenset("cd"): {"weight": 1}}


def graph(labels=(0, 1), kind=nx.Graph, attribute="bipartite"):
    B = kind()
    B.add_nodes_from("abcd", **{attribute: labels[0]})
    B.add_nodes_from("xyz", **{attribute: labels[1]})
    B.add_edges_from(PAIRS)
    return B


@pytest.mark.parametrize(
    "labels", [(0, 1), (False, True), ("0", "1"), (0.0, 1.0), ("false", "true")]
)
def test_a_disconnected_graph_takes_its_sides_from_the_attribute(labels):
    assert edges_of(nxb.project(graph(labels))) == WEIGHTS
    assert list(nxb.project(graph(labels), side=1)) == list("xyz")


def test_other_labels_need_side():
    B = graph(("people", "clubs"), attribute="kind")
    assert edges_of(nxb.project(B, side="people", side_attr="kind")) == WEIGHTS
    with pytest.raises(ValueError, match="'people', 'clubs'.*side="):
        nxb.project(B, side_attr="kind")
    with pytest.raises(ValueError, match="side_attr=.*nodes="):
        nxb.project(B)


def test_faults_in_the_sides_are_named():
    B = graph()
    B.add_node("w")
    with pytest.raises(ValueError, match="'bipartite' is missing on 'w'.*nodes="):
        nxb.project(B)
    B.add_node("w", bipartite=2)
    with pytest.raises(ValueError, match="3 labels"):
        nxb.project(B)
    with pytest.raises(ValueError, match="not both"):
        nxb.project(graph(), ["abcd"], side=1)
    with pytest.raises(TypeError, match="by keyword"):
        nxb.backbone(graph(), "sdsm")


@pytest.mark.parametrize(
    ("edge", "fault"),
    [("ab", "joins two agents"), ("xz", "joins two artifacts"), ("aa", "joins two agents")],
)
def test_an_edge_within_a_side_is_named(edge, fault):
    B = graph()
    B.add_edge(*edge)
    with pytest.raises(ValueError, match=rf"\('{edge[0]}', '{edge[1]}'\) {fault}"):
        nxb.project(B)


def test_one_mode_inputs_point_to_the_weighted_models(davis):
    karate = nx.karate_club_graph()
    inputs = [karate, as_igraph(karate), nxb.project(davis), nxb.project(davis, output="scipy")]
    inputs += [nx.to_numpy_array(karate, weight=None), nx.to_pandas_adjacency(nx.Graph(PAIRS))]
    for G in inputs:
        with pytest.raises(ValueError, match=r"one-mode graph.*disparity\(\)"):
            nxb.sdsm(G)
    assert len(nxb.sdsm(inputs[4], side=0)) == 34


def test_nodes_may_repeat_or_be_a_generator():
    B = nx.Graph(PAIRS)
    assert edges_of(nxb.project(B, (node for node in "abcdaa"))) == WEIGHTS
    assert list(nxb.project(B, list("dcba"))) == list("dcba")
    assert list(nxb.project(B, set("dcba"))) == list("abcd")
    with pytest.raises(ValueError, match="'e' is not a node"):
        nxb.project(B, list("abcde"))
    with pytest.raises(ValueError, match="one whole side"):
        nxb.project(B, list("abc"))


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
def test_repeated_and_reversed_edges_are_one_membership(kind):
    B = graph(kind=kind)
    B.add_edges_from([("x", "a"), ("a", "x")])
    B.remove_edge("c", "z")
    B.add_edge("z", "c")
    assert edges_of(nxb.project(B)) == WEIGHTS


def test_zeros_are_no_memberships_and_the_input_is_untouched():
    B = graph()
    B.add_edge("a", "z", weight=0)
    before = copy.deepcopy(B)
    P = nxb.project(B)
    assert edges_of(P) == WEIGHTS
    P.nodes["a"]["new"] = P.graph["new"] = 1
    assert nx.utils.graphs_equal(B, before)

    stored = sparse.csr_array(([1.0, 0.0, 1.0, 1.0], [1, 0, 1, 0], [0, 2, 4]), shape=(2, 2))
    assert nxb.project(stored)[0][1] == {"weight": 1}
    assert (stored.data.tolist(), stored.indices.tolist()) == ([1, 0, 1, 1], [1, 0, 1, 0])


@pytest.mark.parametrize("dtype", [bool, int, float])
def test_a_stored_zero_is_no_membership(dtype):
    stored = sparse.csr_array(np.ones_like(planted(), dtype=dtype))
    stored.data[:] = planted().ravel()
    assert nx.utils.graphs_equal(nxb.backbone(stored), nxb.backbone(planted()))


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, np.float32])
@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_matrix, pd.DataFrame])
def test_narrow_types_do_not_overflow(dtype, wrap):
    assert nxb.project(wrap(np.ones((2, 300), dtype)))[0][1]["weight"] == 300


@pytest.mark.parametrize(
    ("value", "message"),
    [(np.nan, "NaN at"), (np.inf, "inf at"), (-1, "negative"), (3, "binarize"), (0.5, "binarize")],
)
def test_bad_values_are_located(value, message):
    matrix = np.array([[1, 0, 0, 1], [1, 1, value, 0]])
    B = graph()
    B.add_edge("b", "z", weight=value)
    for data, where in [
        (matrix, "row 1, column 2"),
        (sparse.coo_array(matrix), "row 1, column 2"),
        (pd.DataFrame(matrix, list("ab"), list("xyzw")), "row 'b', column 'z'"),
        (B, "'b', 'z'"),
        (as_igraph(B), "'b', 'z'"),
    ]:
        with pytest.raises(ValueError, match=message) as caught:
            nxb.project(data)
        assert where in str(caught.value)


def test_missing_values_of_other_kinds():
    with pytest.raises(ValueError, match="NaN at row 1, column 'x'"):
        nxb.project(pd.DataFrame({"x": pd.array([1, None], "Int64"), "y": [1, 1]}))
    with pytest.raises(ValueError, match="NaN at row 0, column 1"):
        nxb.project(np.ma.masked_equal([[1, 0]], 0))


def test_duplicate_labels_are_named():
    with pytest.raises(ValueError, match="row label 'a' stands more than once"):
        nxb.project(pd.DataFrame(np.eye(3), index=list("aba")))
    with pytest.raises(ValueError, match="column label 'x'"):
        nxb.project(pd.DataFrame(np.eye(3), columns=list("xxy")))


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(PAIRS, columns=["person", "club"]),
        pd.DataFrame(PAIRS, columns=["source", "target"]),
        pd.DataFrame({"user": [1, 2, 3], "item": [1, 1, 2]}),
        PAIRS,
        {"x": ["a", "b"]},
    ],
)
def test_an_edge_list_points_to_from_edgelist(table):
    with pytest.raises((ValueError, TypeError), match="from_edgelist"):
        nxb.backbone(table)


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
@pytest.mark.parametrize(
    "rows",
    [
        [[1, 1, 0], [0, 0, 0], [1, 0, 0]],
        [[1, 0, 1]],
        np.zeros((3, 4)),
        np.ones((3, 4)),
        np.zeros((3, 0)),
        np.zeros((0, 3)),
    ],
)
def test_degenerate_data_give_valid_results(model, rows):
    for data in (np.array(rows), as_networkx(np.array(rows)) if len(rows) else nx.Graph()):
        P = getattr(nxb, model)(data, **quick(model))
        assert list(P) == list(range(len(rows)))
        assert P.number_of_edges() == len(rows) * (len(rows) - 1) // 2
        assert all(np.isfinite(list(attrs.values())).all() for attrs in edges_of(P).values())
        G = nxb.backbone(data, model=model, **quick(model))
        assert (list(G), G.number_of_edges()) == (list(P), 0)
        assert nxb.summary(G).why_empty


@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas"])
def test_unusual_labels_views_and_frozen_graphs(output):
    names = {"a": ("t", 1), "b": 7, "c": "Zoë 中", "d": frozenset([1])}
    B = nx.relabel_nodes(graph(), names)
    B.add_edge("junk", "x")
    view = nx.subgraph_view(B, filter_node=lambda node: node != "junk")
    for G in (view, nx.freeze(view.copy())):
        result = nxb.project(G, output=output)
        expected = {frozenset(map(names.get, pair)): attrs for pair, attrs in WEIGHTS.items()}
        assert edges_of(nxb.positive(result, output="networkx")) == expected


def test_a_matrix_can_be_projected_either_way():
    table = pd.DataFrame(planted()[:5, :30]).rename(index="r{}".format, columns="c{}".format)
    expected = edges_of(nxb.project(table.T))
    assert edges_of(nxb.project(table, side=1)) == expected
    assert edges_of(nxb.project(table, table.columns)) == expected
    assert list(nxb.project(table, table.index[::-1])) == list(table.index[::-1])
    with pytest.raises(ValueError, match="all the rows"):
        nxb.project(table, ["r0", "r1"])


def test_a_mask_is_not_taken_for_the_nodes_0_and_1():
    B = nx.Graph([(0, 2), (1, 2), (1, 3)])
    mask = [False, False, True, True]
    for data, nodes in [
        (B, mask),
        (B, np.array(mask)),
        (ig.Graph(list(B.edges)), mask),
        (np.ones((2, 3)), pd.Series([True, False])),
    ]:
        with pytest.raises(ValueError, match="not a mask"):
            nxb.project(data, nodes)
    assert list(nxb.project(nx.Graph([(True, "x"), (False, "x")]), [True, False])) == [True, False]


def test_a_side_is_chosen_by_the_name_of_its_axis():
    table = pd.DataFrame([[1, 1, 0], [1, 0, 1]], list("ab"), list("xyz"))
    table = table.rename_axis(index="person", columns="club")
    assert [list(nxb.project(table, side=side)) for side in ("person", "club")] == [
        list("ab"),
        list("xyz"),
    ]


def test_arrays_stand_in_for_a_graph():
    arrays, B = (nxb.from_edgelist(PAIRS, output=kind) for kind in ("arrays", "networkx"))
    assert repr(arrays) == f"<Network of {len(B)} nodes and {len(B.edges)} edges>"
    for call in (
        nxb.project,
        nxb.sdsm,
        nxb.threshold,
        lambda data: nxb.project(nxb.binarize(data), side=1),
        lambda data: nxb.project(nxb.curveball(data, seed=1)),
    ):
        assert nx.utils.graphs_equal(call(arrays), call(B))
    assert str(nxb.suggest(arrays)) == str(nxb.suggest(B))
