import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.support import as_igraph, edges_of, matrices, signs_of


def test_project_is_networkxs_projection(davis):
    for side, nodes in enumerate((davis.graph["top"], davis.graph["bottom"])):
        theirs = nx.bipartite.weighted_projected_graph(davis, nodes)
        ours = nxb.project(davis, side=side)
        assert edges_of(ours) == edges_of(theirs)
        assert list(ours.nodes(data=True)) == list(theirs.nodes(data=True))


@given(matrices(), st.integers(0, 4), st.integers(0, 3))
def test_thresholds_are_strict(matrix, lower, gap):
    weights = matrix.astype(int) @ matrix.T
    expected = (weights > lower + gap).astype(int) - (weights < lower)
    np.fill_diagonal(expected, 0)
    found = nxb.threshold(matrix, side=0, upper=lower + gap, lower=lower, output="scipy")
    assert (found.toarray() == expected).all()


def test_what_a_threshold_function_sees():
    matrix, seen = np.array([[1, 1, 0], [1, 1, 1], [0, 0, 0]]), []
    for diagonal in (True, False):
        nxb.threshold(matrix, upper=lambda w: seen.append(w.tolist()) or 1, diagonal=diagonal)
    assert seen == [[[2, 2, 0], [2, 3, 0], [0, 0, 0]], [2, 0, 0]]


def test_one_cut_alone(davis):
    assert edges_of(nxb.threshold(davis)).keys() == edges_of(nxb.project(davis)).keys()
    assert list(edges_of(nxb.threshold(davis, lower=1)).values()) == (
        [{"sign": -1, "weight": 0, "observed": 0}] * 14
    )


def test_thresholds_on_weighted_graphs(davis):
    expected = signs_of(nxb.threshold(davis, upper=3))
    assert signs_of(nxb.threshold(nxb.project(davis), upper=3)) == expected
    theirs = nx.bipartite.weighted_projected_graph(davis, davis.graph["top"])
    assert signs_of(nxb.backbone(theirs, model="threshold", upper=3)) == expected
    path = nx.DiGraph([(0, 1, {"km": 1.5, "road": "A"}), (1, 2, {"km": 9.0}), (2, 3, {"km": 4})])
    G = nxb.threshold(path, weight="km", upper=np.median, lower=2)
    assert list(G.edges(data="sign")) == [(0, 1, -1), (1, 2, 1)]
    assert G[0][1] == {"km": 1.5, "road": "A", "sign": -1, "weight": 0, "observed": 1.5}


def test_a_weighted_graph_that_could_be_two_mode_needs_its_weight_named():
    with pytest.raises(ValueError, match='weight="weight"'):
        nxb.threshold(nx.Graph([(0, 1, {"weight": 1})]))


def test_shared_artifacts(davis):
    u, v = "Evelyn Jefferson", "Nora Fayette"
    expected = sorted(nx.common_neighbors(davis, u, v))
    g = as_igraph(davis)
    assert nxb.shared_artifacts(davis, u, v) == nxb.shared_artifacts(g, u, v) == expected
    assert nxb.shared_artifacts(g, 0, g.vs.find(v)) == expected
    assert nxb.shared_artifacts(davis, "E1", "E14", side=1) == []
    with pytest.raises(ValueError, match="'E1' is not an agent"):
        nxb.shared_artifacts(davis, u, "E1")
    with pytest.raises(ValueError, match="two different agents"):
        nxb.shared_artifacts(davis, u, u)
