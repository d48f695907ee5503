"""What every kind of method shares: the limit on size, top=, ties and empty input."""

from functools import partial

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from tests.support import edges_of

WEIGHTED = nx.les_miserables_graph()
PLAIN = nx.Graph(list(WEIGHTED.edges))
ONE_MODE = {
    "disparity": partial(nxb.disparity, WEIGHTED),
    "its backbone": partial(nxb.backbone, WEIGHTED, model="disparity"),
    "its top": partial(nxb.backbone, WEIGHTED, model="disparity", top=20),
    "threshold": partial(nxb.threshold, WEIGHTED, upper=3),
    "threshold's top": partial(nxb.threshold, WEIGHTED, top=20),
    "metric": partial(nxb.backbone, WEIGHTED, model="metric"),
    "sparsify": partial(nxb.sparsify, PLAIN, "lspar", 0.5),
    "its backbone too": partial(nxb.backbone, PLAIN, model="lspar", parameter=0.5),
    "sparsify's top": partial(nxb.sparsify, PLAIN, "jaccard", top=100),
    "auto": partial(nxb.backbone, WEIGHTED, model="auto"),
}


@pytest.mark.parametrize("name", ONE_MODE)
def test_a_given_max_edges_is_honoured_to_the_edge(name):
    call = ONE_MODE[name]
    edges = edges_of(call())
    assert edges_of(call(max_edges=len(edges))) == edges
    with pytest.raises(ValueError, match=f"more than max_edges={len(edges) - 1}"):
        call(max_edges=len(edges) - 1)


@pytest.mark.parametrize(("top", "kept"), [(100, 100), (0.5, 127)])
def test_sparsify_keeps_the_top(top, kept):
    every = sorted(x for *_, x in nxb.sparsify(PLAIN, "jaccard", top=1.0).edges(data="score"))
    S = nxb.sparsify(PLAIN, "jaccard", top=top)
    assert sorted(x for *_, x in S.edges(data="score")) == every[-kept:]
    assert nx.utils.graphs_equal(S, nxb.backbone(PLAIN, model="jaccard", top=top))
    assert "parameter" not in S.graph
    with pytest.raises(nxb.OptionError, match="Leave out parameter"):
        nxb.sparsify(PLAIN, "jaccard", 0.3, top=top)


def test_a_graph_without_edges_has_an_empty_backbone():
    G = nxb.backbone(nx.empty_graph(3), model="disparity", correction="holm")
    assert (list(G), G.number_of_edges(), G.graph["tests"]) == ([0, 1, 2], 0, 0)


def test_a_threshold_function_is_not_shown_an_empty_array():
    G = nxb.threshold(nx.empty_graph(3), weight="weight", upper=np.max, lower=1)
    assert (G.number_of_edges(), G.graph.get("upper"), G.graph["lower"]) == (0, None, 1)


def test_a_threshold_function_may_see_as_many_pairs_as_max_edges(davis):
    assert nxb.threshold(davis, upper=np.max, max_edges=153).graph["upper"] == 8
    with pytest.raises(ValueError, match="all 153 pairs"):
        nxb.threshold(davis, upper=np.max, max_edges=152)


def test_edges_with_tails_alone_are_told_that_they_lack_a_weight():
    with pytest.raises(ValueError, match="no 'weight' attribute"):
        nxb.extract(nx.Graph([(0, 1, {"p_upper": 1e-9, "p_lower": 1.0})]))
