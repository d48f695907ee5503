import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.analysis.planted_camps import planted_camps
from tests.support import as_igraph


@pytest.mark.parametrize("output", ["networkx", "igraph"])
def test_simulated_parties_are_recovered(output):
    B = nxb.datasets.legislature((30, 20, 15), 3000, degree_spread=0.3, output=output)
    found = nxb.communities(nxb.backbone(B, model="sdsm", correction=None), seed=1)
    sizes = zip("ABC", (30, 20, 15), strict=True)
    assert found == [{f"{party}{n + 1}" for n in range(size)} for party, size in sizes]


def test_negative_edges_push_apart():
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


def test_seed_and_resolution():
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


def test_several_runs_of_leiden_make_up_for_an_unlucky_one():
    G = nx.davis_southern_women_graph()
    # A single run reaches this about two times in five.
    reached = [nxb.modularity(G, nxb.communities(G, seed)) > 0.336 for seed in range(20)]
    assert sum(reached) >= 16


@pytest.mark.parametrize("nodes", [20, 501])
def test_common_foes_join_groups_that_one_positive_edge_would_not(nodes):
    G = nx.disjoint_union_all([nx.barbell_graph(5, 0)] * 2)
    nx.set_edge_attributes(G, 1, "sign")
    assert len(nxb.communities(with_isolates(G, nodes), seed=1)[0]) == 5
    G.add_edges_from(itertools.product(range(10), range(10, 20)), sign=-1)
    found = nxb.communities(with_isolates(G, nodes), seed=1)
    assert found[:2] == [set(range(10)), set(range(10, 20))]


@pytest.mark.parametrize("nodes", [10, 20_000])
def test_camps_with_only_negative_edges_are_found_among_any_number_of_nodes(nodes):
    G = nx.empty_graph(nodes)
    G.add_edges_from(itertools.product(range(5), range(5, 10)), sign=-1)
    found = nxb.communities(G, seed=1)
    assert found[:2] == [set(range(5)), set(range(5, 10))]
    assert len(found) == nodes - 8


@pytest.mark.parametrize(
    "case",
    [
        pytest.param((200, 3, 0, 8), id="few nodes, and only foes"),
        pytest.param((300, 4, 1, 10), id="few nodes, with both signs"),
        pytest.param((3000, 2, 0, 10, 0.4), id="noise"),
        pytest.param((1500, 8, 0, 80), id="a camp is scattered"),
        pytest.param((600, 12, 0, 200), id="two camps are joined"),
        pytest.param((2000, 40, 8, 4, 0.3), id="many camps of allies"),
    ],
)
def test_planted_camps_are_matched_or_beaten(case):
    g = planted_camps(*case)
    found = nxb.signed_modularity(g, nxb.communities(g, seed=1))
    assert found >= nxb.signed_modularity(g, "camp") - 1e-12


def test_a_long_chain_of_foes_falls_into_two_camps():
    G = nx.empty_graph(1000)
    chain = np.random.RandomState(0).permutation(1000).tolist()
    nx.add_path(G, chain, sign=-1)
    assert set(chain[::2]) in nxb.communities(G, seed=1)


def test_whole_cliques_move_together():
    G = nx.ring_of_cliques(150, 4)
    best = max(
        nxb.modularity(G, {node: node // 4 * groups // 150 for node in G})
        for groups in range(2, 99)
    )
    assert nxb.modularity(G, nxb.communities(G, seed=1)) > 0.995 * best


@pytest.mark.parametrize("resolution", [0, 0.5, 2])
def test_no_single_move_improves_on_annealing(resolution):
    rng = np.random.RandomState(0)
    G = nx.empty_graph(60, nx.MultiDiGraph)
    for u, v in rng.randint(60, size=(300, 2)).tolist():
        G.add_edge(u, v, weight=rng.normal() * 1e-9)
    gain = 0
    for sign in (1, -1):
        layer = np.zeros((60, 60))
        for u, v, weight in G.edges(data="weight"):
            np.add.at(layer, ([u, v], [v, u]), max(sign * weight, 0))
        gain += sign * (layer - resolution * np.outer(layer.sum(0), layer.sum(0)) / layer.sum())
    np.fill_diagonal(gain, 0)
    found = nxb.communities(G, seed=1, resolution=resolution)
    worth = np.array([gain[:, list(group)].sum(axis=1) for group in [*found, ()]])
    for number, group in enumerate(found):
        assert (worth[number] == worth.max(axis=0))[list(group)].all()


def test_loops_alone_join_nobody():
    G = nx.Graph([(0, 0, {"sign": 1}), (1, 1, {"sign": -1})])
    assert nxb.communities(G, seed=1) == [{0}, {1}]


def test_a_negative_resolution_is_refused():
    with pytest.raises(ValueError, match="resolution must be 0 or more"):
        nxb.communities(nx.path_graph(3), resolution=-0.5)


def test_an_edge_of_weight_zero_joins_nobody():
    G = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 0})])
    assert nxb.communities(G, seed=1) == [{0, 1}, {2}]
    assert nxb.communities(G.subgraph([1, 2]), seed=1) == [{1}, {2}]


def test_parts_of_groups_move_too():
    G = nx.powerlaw_cluster_graph(2000, 2, 0.5, seed=1)
    # Moving only single nodes and whole groups reaches 0.683.
    assert nxb.modularity(G, nxb.communities(G, seed=1)) > 0.6845


# Two allies, and four who hold together. Only the weights tell them apart.
WEIGHTED = pd.DataFrame(
    {
        "source": [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4],
        "target": [1, 2, 3, 4, 2, 3, 5, 3, 4, 5, 4, 5, 5],
        "weight": np.array([90, 5, 5, -5, 5, 5, -5, 90, 80, 80, -5, 80, 90]) / 100,
    }
)


@pytest.mark.parametrize("stored", [np.positive, np.abs], ids=["signed", "sizes"])
def test_real_weights_count_beside_a_sign(stored):
    table = WEIGHTED.assign(sign=np.sign(WEIGHTED.weight), weight=stored(WEIGHTED.weight))
    found = nxb.communities(table, seed=1)
    assert found == [{2, 3, 4, 5}, {0, 1}]
    assert nxb.signed_modularity(table, found) == pytest.approx(0.26715, abs=5e-6)
    allies = nx.from_pandas_edgelist(WEIGHTED[WEIGHTED.weight > 0], edge_attr="weight")
    assert nxb.modularity(table, found) == pytest.approx(nx.community.modularity(allies, found))
    assert nxb.compare({"G": table}, found).modularity["G"] == nxb.modularity(table, found)
    assert nxb.signed_weights(table, output="pandas").weight.tolist() == WEIGHTED.weight.tolist()
    assert nxb.negative(table, output="pandas").weight.tolist() == [0.05] * 3


@pytest.mark.parametrize(
    ("weights", "more", "counted"),
    [
        pytest.param([3, 0, 0], {}, [3, -1, -1], id="the zeros of a backbone"),
        pytest.param([1, 0, 1], {}, [1, -1, -1], id="a backbone and an added edge"),
        pytest.param([3, 0, 2], {"observed": 1}, [3, -1, -2], id="a reweighted backbone"),
        pytest.param([0.3, 0, -0.1], {}, [0.3, 0, -0.1], id="a real zero"),
    ],
)
def test_only_our_own_zero_stands_for_a_whole_negative_edge(weights, more, counted):
    path = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 3]})
    table, groups = path.assign(sign=[1, -1, -1], weight=weights, **more), [{0, 1}, {2, 3}]
    expected = nxb.signed_modularity(path.assign(weight=counted), groups)
    assert nxb.signed_modularity(table, groups) == expected
