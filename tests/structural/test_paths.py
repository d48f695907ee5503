"""The metric backbone and the high-salience skeleton, against networkx in exact arithmetic."""

from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given

import nx_backbone as nxb
from nx_backbone._one_mode import paths
from tests.models.test_weighted import graphs
from tests.structural.test_sparsify import LES_MISERABLES, shuffled
from tests.support import edges_of


def with_lengths(G):
    H = nx.create_empty_copy(G)
    H.add_weighted_edges_from((u, v, Fraction(1, w)) for u, v, w in G.edges(data="weight") if w)
    return H


def check_metric(G):
    H, M = with_lengths(G), nxb.backbone(G, model="metric")
    distance = dict(nx.all_pairs_dijkstra_path_length(H))
    for u, v, w in G.edges(data="weight"):
        assert M.has_edge(u, v) == (w > 0 and distance[u][v] == Fraction(1, w))
    return M.number_of_edges()


def check_salience(G):
    H, S = with_lengths(G), nxb.backbone(G, model="salience", parameter=0)
    trees = [nx.dijkstra_predecessor_and_distance(H, root)[0] for root in H]
    for u, v in G.edges:
        near = [before for before in trees if u in before]
        ways = [(u, v)] if G.is_directed() else [(u, v), (v, u)]
        using = sum(a in before.get(b, ()) for before in near for a, b in ways)
        assert S.get_edge_data(u, v, {"score": 0})["score"] == using / len(near)


@given(graphs(least=0))
def test_both_on_any_graph(G):
    check_metric(G)
    check_salience(G)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_many_components_in_several_packs(kind, monkeypatch):
    monkeypatch.setattr(paths, "_FEWEST_NODES", 8)
    parts = (
        nx.gnp_random_graph(size, 0.6, size, kind is nx.DiGraph) for size in [1, 3, 12, 2, 5] * 2
    )
    G = nx.disjoint_union_all(parts)
    nx.set_edge_attributes(G, {(u, v): (u + 2 * v) % 7 for u, v in G.edges}, "weight")
    check_metric(G := shuffled(G, 0))
    check_salience(G)


def test_les_miserables_in_several_batches(monkeypatch):
    monkeypatch.setattr(paths, "_WORK_A_BATCH", 2000)
    assert check_metric(LES_MISERABLES) == 163
    check_salience(LES_MISERABLES)
    assert nxb.backbone(LES_MISERABLES, model="salience").number_of_edges() == 76


def test_a_tie_that_rounding_would_break():
    for a in range(2, 30):  # 1 / a = 1 / (a + 1) + 1 / (a (a + 1))
        G = nx.Graph()
        G.add_weighted_edges_from([(0, 1, a), (1, 2, a + 1), (2, 0, a * (a + 1)), (2, 3, 997)])
        assert check_metric(G) == 4
        check_salience(G)


@given(graphs(least=0))
def test_connectors_use_no_edge_of_weight_0_and_ignore_order(G):
    options = {"model": "salience", "parameter": 1, "connected": True}
    S = nxb.backbone(G, **options)
    assert nxb.backbone(shuffled(G, 0), **options).adj == S.adj
    pieces = [nx.number_connected_components(nx.Graph(X)) for X in (S, with_lengths(G))]
    assert pieces == [len(G) - S.number_of_edges()] * 2


def test_the_weight_can_have_any_name_but_must_be_there():
    M = nxb.backbone(LES_MISERABLES, model="metric")
    assert edges_of(nxb.backbone(M, model="metric", weight="observed")) == edges_of(M)
    with pytest.raises(ValueError, match='weight="observed"'):
        nxb.backbone(M, model="salience")
    with pytest.raises(ValueError, match="No edge has the attribute 'weight'"):
        nxb.backbone(nx.path_graph(3), model="metric")
