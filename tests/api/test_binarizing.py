from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import nx_backbone as nxb
from tests.support import as_igraph, as_networkx, edges_of


@given(arrays(np.int64, (4, 5), elements=st.integers(0, 6)), st.integers(0, 5))
def test_every_type_gives_the_rule_and_keeps_its_type(counts, above):
    rca = np.zeros_like(counts)
    for i, k in np.argwhere(counts):
        share = Fraction(int(counts[i, k]), int(counts[i].sum()))
        rca[i, k] = share >= Fraction(int(counts[:, k].sum()), int(counts.sum()))
    B = as_networkx(counts)
    nx.set_edge_attributes(
        B, {(i, f"k{k}"): counts[i, k] for i, k in np.argwhere(counts)}, "weight"
    )
    for options, expected in (({"above": above}, counts > above), ({"method": "rca"}, rca)):
        for data in (counts, sparse.csc_matrix(counts), pd.DataFrame(counts)):
            found = nxb.binarize(data, **options)
            assert type(found) is type(data)
            assert (sparse.csr_array(found).toarray() == expected).all()
        for graph in (B, as_igraph(B)):
            found = nxb.binarize(graph, **options)
            assert type(found) is type(graph)
            assert edges_of(found).keys() == edges_of(as_networkx(expected)).keys()
            assert edges_of(nxb.project(found)) == edges_of(nxb.project(expected))
    assert (nxb.binarize(counts * 0.1, method="rca") == rca).all()


def test_parallel_edges_add_up_and_attributes_stay():
    B = nx.MultiGraph([("a", "x", {"stars": 2, "note": "ok"}), ("x", "a", {"stars": 2})])
    B.add_edge("b", "x", stars=3)
    found = nxb.binarize(B, above=3, weight="stars")
    assert (set(found), set(found.edges())) == (set(B), {("a", "x")})
    assert found["a"]["x"][0]["note"] == "ok"
    assert B.number_of_edges() == 3


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[1, np.nan]], {}, "NaN at row 0, column 1"),
        ([[1, -1]], {"method": "rca"}, "negative"),
        ([[1]], {"above": -1}, "above.? must"),
        ([[1]], {"above": 1, "method": "biwcm"}, "its own cut"),
        ([[1, -1]], {"method": "biwcm"}, "negative"),
        ([[1]], {"alpha": 0.01}, 'for method="biwcm" alone'),
        ([[1]], {"method": "rca", "correction": "bh"}, 'for method="biwcm" alone'),
        ([[1]], {"method": "biwcm", "correction": "discrete_bh"}, "is for pairs"),
        (nx.Graph([(0, 1, {"weight": 2})]), {"method": "biwcm"}, "side attribute"),
        ([[1]], {"method": "rac"}, "Unknown method"),
        (nx.path_graph(2), {"above": 3}, "no values.*weight="),
        (nx.complete_bipartite_graph(2, 3), {"method": "rca"}, "no values.*weight="),
        (nx.path_graph(2), {"weight": "stars"}, "No edge has the attribute 'stars'"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        nxb.binarize(data, **options)


@pytest.mark.parametrize("dtype", ["float16", ">f8", ">i4"])
def test_types_that_scipy_lacks(dtype):
    counts = np.array([[5, 1], [0, 4]], dtype)
    found = nxb.binarize(counts, above=1)
    assert (found.dtype, found.tolist()) == (counts.dtype, [[1, 0], [0, 1]])
    assert nxb.binarize(pd.DataFrame(counts), above=1).to_numpy().tolist() == found.tolist()


def test_identifiers_are_not_cut_like_values():
    rng = np.random.default_rng(0)
    pairs = rng.permutation(np.argwhere(rng.random((20, 20)) < 0.5))
    ratings = np.column_stack([pairs, rng.integers(1, 6, len(pairs))])
    with pytest.raises(
        ValueError, match="'userId', 'movieId' look like identifiers.*from_edgelist"
    ):
        nxb.binarize(pd.DataFrame(ratings[:2], columns=["userId", "movieId", "rating"]), 3.5)
    short = pd.DataFrame({"u": [1, 1, 2, 2], "m": [7, 8, 7, 9], "r": [4, 3, 5, 1]})
    for table in (ratings, short):
        with pytest.warns(nxb.DataWarning, match="look like identifiers"):
            nxb.binarize(table, 3.5)
    nxb.binarize(short.rename_axis("site"), 3.5)
    nxb.binarize(rng.integers(0, 20, ratings.shape), 3.5)


def test_the_rule_is_recorded_and_reaches_results():
    counts = pd.DataFrame([[5, 4, 1], [4, 0, 9]], list("ab"), list("xyz"))
    pairs = [("a", "x", 5), ("b", "x", 4)]
    for data in (
        counts,
        *(nxb.from_edgelist(pairs, output=o) for o in ("arrays", "igraph", "networkx")),
    ):
        for options, rule in (({"above": 3.5}, "above 3.5"), ({"method": "rca"}, "rca")):
            result = nxb.project(nxb.binarize(data, **options), output="networkx")
            assert result.graph["binarized"] == rule
    assert (counts.attrs, data.graph) == ({}, {})


@given(arrays(np.int64, (3, 4), elements=st.integers(0, 4)), st.sampled_from([0.5, 1, 1.5, 2]))
def test_the_cut_for_the_advantage(counts, cut):
    outer = np.outer(counts.sum(axis=1), counts.sum(axis=0))
    expected = counts * counts.sum() > cut * outer
    assert (nxb.binarize(counts * 0.1, cut, method="rca") == expected).all()
