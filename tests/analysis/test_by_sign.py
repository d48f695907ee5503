"""The copies by sign, and what the manual says of other libraries' functions."""

import igraph as ig
import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from tests.support import edges_of, planted, signs_of

GROUPS = [0, 1] * 12
PARTS = [set(range(0, 24, 2)), set(range(1, 24, 2))]


def backbone(output="networkx"):
    return nxb.backbone(planted(), model="hypergeometric", correction=None, output=output)


@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas"])
def test_the_copies(output):
    G, edges = backbone(output), edges_of(backbone())
    opposed = {pair: {**own, "weight": 1} for pair, own in edges.items() if own["sign"] < 0}
    assert 0 < len(opposed) < len(edges)
    found = nxb.negative(G, output="networkx")
    assert (list(found), edges_of(found)) == (list(range(24)), opposed)
    assert repr(edges_of(nxb.signed_weights(G, output="networkx"))) == repr(
        {pair: {**own, "weight": own["sign"]} for pair, own in edges.items()}
    )
    kind = ig.Graph if output == "igraph" else nx.Graph
    assert {type(nxb.negative(G)), type(nxb.signed_weights(G))} == {kind}
    assert edges_of(nxb.positive(G, output="networkx")) == edges_of(nxb.positive(backbone()))


def test_signed_weights_change_no_analysis(figures):
    def analysis(G):
        lines = nxb.draw(G, GROUPS, negative=True).collections[:2]
        return (
            [f(G, GROUPS) for f in (nxb.modularity, nxb.signed_modularity, nxb.frustration)],
            (repr(nxb.summary(G)), nxb.narrative(G), nxb.communities(G, seed=1)),
            [np.array(found.get_segments()).tolist() for found in lines],
        )

    G = backbone()
    assert analysis(nxb.signed_weights(G)) == analysis(G)
    assert {weight for *_, weight in G.edges(data="weight")} == {0, 1}


def test_the_negative_edges_still_count_as_negative():
    found = nxb.summary(nxb.negative(backbone()))
    assert (found.positive, found.negative) == (0, nxb.summary(backbone()).negative)
    assert found.edited
    assert signs_of(nxb.negative(backbone("scipy"))) == signs_of(nxb.negative(backbone()))


def test_without_signs_the_weights_keep_their_size():
    G = nx.Graph([(0, 1, {"weight": -2.5}), (1, 2, {"weight": 4})])
    assert list(nxb.negative(G).edges(data=True)) == [(0, 1, {"sign": -1, "weight": 2.5})]
    assert edges_of(nxb.signed_weights(G)) == edges_of(G)
    assert nxb.negative(nx.empty_graph(2)).number_of_nodes() == 2


@pytest.mark.parametrize(
    ("library", "call"),
    [
        ("networkx", lambda G: nx.community.modularity(G, PARTS)),
        ("networkx", lambda G: [degree for _, degree in G.degree(weight="weight")]),
        ("networkx", lambda G: nx.to_numpy_array(G)),
        ("networkx", lambda G: nx.laplacian_matrix(G).toarray()),
        ("networkx", lambda G: list(nx.pagerank(G).values())),
        ("networkx", lambda G: nx.cut_size(G, range(9), weight="weight")),
        ("igraph", lambda g: g.modularity(GROUPS, weights="weight")),
        ("igraph", lambda g: g.strength(weights="weight")),
        ("igraph", lambda g: g.get_adjacency(attribute="weight").data),
        ("igraph", lambda g: g.pagerank(weights="weight")),
    ],
)
def test_the_calls_that_the_manual_calls_safe(library, call):
    G = backbone(library)
    np.testing.assert_allclose(call(G), call(nxb.positive(G)), rtol=1e-9)
