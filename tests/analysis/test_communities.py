import itertools
import random

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._analysis import communities
from tests.support import as_igraph


@pytest.fixture(params=[500, 0], ids=["one pass", "two passes"])
def both_searches(request, monkeypatch):
    monkeypatch.setattr(communities, "_MOST_NODES_IN_ONE_PASS", request.param)


@pytest.mark.parametrize("output", ["networkx", "igraph"])
def test_simulated_parties_are_recovered(both_searches, output):
    B = nxb.datasets.legislature((30, 20, 15), 3000, degree_spread=0.3, output=output)
    found = nxb.communities(nxb.backbone(B), seed=1)
    sizes = zip("ABC", (30, 20, 15), strict=True)
    assert found == [{f"{party}{n + 1}" for n in range(size)} for party, size in sizes]


def test_negative_edges_push_apart(both_searches):
    G = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(20))
    G.add_node("alone")
    nx.set_edge_attributes(G, 1, "sign")
    rivals = list(itertools.product(range(3), range(4, 8)))
    without = nx.restricted_view(G, [], rivals)
    assert set(range(8)) in nxb.communities(without, seed=1)
    G.add_edges_from(rivals, sign=-1)
    found = nxb.communities(G, seed=1)
    assert not any({u, v} <= group for u, v in rivals for group in found)
    assert {"alone"} in found


def test_seed_and_resolution(both_searches):
    G, state = nx.gnp_random_graph(80, 0.08, seed=1), random.getstate()
    assert nxb.communities(G, seed=1) == nxb.communities(as_igraph(G, names=False), seed=1)
    assert nxb.communities(G, seed=1) != nxb.communities(G, seed=2)
    assert len(nxb.communities(G, 1, resolution=4)) > len(nxb.communities(G, 1))
    assert random.getstate() == state


def test_no_edges():
    assert nxb.communities(nx.empty_graph(2)) == [{0}, {1}]


def with_isolates(G, nodes):
    padded = G.copy()
    padded.add_nodes_from(range(nodes))
    return padded


def test_several_runs_make_up_for_an_unlucky_one():
    rng = np.random.RandomState(2)
    G = nx.Graph()
    for u, v in ((u, v) for u in range(24) for v in range(u) if rng.rand() < 0.25):
        G.add_edge(u, v, sign=int(rng.choice([1, -1])))
    # A single run reaches this about one time in three.
    reached = [nxb.signed_modularity(G, nxb.communities(G, seed)) > 0.3055 for seed in range(20)]
    assert sum(reached) >= 16


@pytest.mark.parametrize("nodes", [20, 501])
def test_common_foes_join_groups_that_one_positive_edge_would_not(nodes):
    G = nx.disjoint_union_all([nx.barbell_graph(5, 0)] * 2)
    nx.set_edge_attributes(G, 1, "sign")
    assert len(nxb.communities(with_isolates(G, nodes), seed=1)[0]) == 5
    G.add_edges_from(itertools.product(range(10), range(10, 20)), sign=-1)
    found = nxb.communities(with_isolates(G, nodes), seed=1)
    assert found[:2] == [set(range(10)), set(range(10, 20))]
