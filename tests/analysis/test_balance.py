from functools import cache
from itertools import combinations

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize

import nx_backbone as nxb
from nx_backbone._analysis import balance
from tests.analysis.planted_camps import planted_camps
from tests.support import as_igraph

pytestmark = pytest.mark.filterwarnings("ignore:No edge is negative")


@cache
def all_partitions(size):
    rows = [[0]]
    for _ in range(size - 1):
        rows = [[*row, group] for row in rows for group in range(max(row) + 2)]
    return np.array(rows)


def by_brute_force(G, k):
    rows = all_partitions(len(G))
    rows = rows[rows.max(axis=1) < (k or len(G))]
    return min(sum((rows[:, u] == rows[:, v]) == (s < 0) for u, v, s in G.edges(data="sign")))


def counted(G, groups):
    group = {node: number for number, members in enumerate(groups) for node in members}
    assert sorted(node for members in groups for node in members) == sorted(G)
    return sum((group[u] == group[v]) == (s < 0) for u, v, s in G.edges(data="sign"))


def signed(G, sign=-1):
    nx.set_edge_attributes(G, sign, "sign")
    return G


def random_graph(seed, size=9):
    rng = np.random.default_rng(seed)
    G, negative = nx.gnp_random_graph(size, rng.uniform(0.4, 1), seed), rng.uniform(0.2, 0.9)
    return signed(G, {edge: -1 if rng.random() < negative else 1 for edge in G.edges})


@st.composite
def any_graphs(draw):
    G = nx.empty_graph(7, draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph])))
    edge = st.tuples(st.integers(0, 6), st.integers(0, 6), st.sampled_from([1, -1]))
    G.add_weighted_edges_from(draw(st.lists(edge, min_size=12, max_size=40)), "sign")
    return G


@pytest.fixture
def no_search(monkeypatch):
    """The search alone solves small graphs, and would hide a bound that is too high."""
    monkeypatch.setattr(
        balance.Conflicts,
        "searched",
        lambda self, rng, start=None: np.zeros(self.graph.size, int) if start is None else start,
    )


@given(any_graphs(), st.sampled_from([None, 1, 2, 3, 50]), st.booleans())
def test_loops_and_parallel_and_directed_edges_count_as_in_frustration(G, k, in_igraph):
    graph = ig.Graph.from_networkx(G) if in_igraph else G
    found = nxb.least_frustration(graph, k, seed=0)
    assert found.frustrated == found.lower_bound == by_brute_force(G, k)
    assert found.frustrated == counted(G, found.groups)
    assert nxb.frustration(graph, found.groups) == found.frustrated / G.number_of_edges()
    assert len(found.groups) <= (k or 7)


@pytest.mark.parametrize("k", [None, 2, 3])
@pytest.mark.usefixtures("no_search")
def test_the_proof_alone_agrees_with_brute_force(k):
    for G in map(random_graph, range(12)):
        found = nxb.least_frustration(G, k, seed=0)
        assert found.optimal
        assert found.frustrated == counted(G, found.groups) == by_brute_force(G, k)
        assert len(found.groups) <= (k or 9)


@pytest.mark.parametrize("k", [None, 2, 3])
@pytest.mark.usefixtures("no_search")
def test_prices_far_from_the_optimum_still_give_a_true_bound(k, monkeypatch):
    monkeypatch.setattr(balance, "_relaxed", lambda _, __, shares, prices: (shares, prices + 1))
    for G in map(random_graph, range(25, 30)):
        found = nxb.least_frustration(G, k, seed=0)
        assert found.frustrated == found.lower_bound == by_brute_force(G, k)


@pytest.mark.parametrize(
    ("G", "k", "least"),
    [
        (nx.petersen_graph(), 2, 3),  # its largest cut has 12 of the 15 edges
        (nx.complete_graph(7), 2, 9),  # the cycles alone give 7
        (nx.complete_graph(7), 3, 5),
        (nx.mycielski_graph(4), 3, 1),  # it needs four colours
        (nx.mycielski_graph(4), 4, 0),
    ],
)
def test_graphs_of_foes_with_known_answers(G, k, least):
    found = nxb.least_frustration(signed(G), k, seed=0)
    assert (found.frustrated, found.lower_bound, found.optimal) == (least, least, True)


@pytest.mark.parametrize("k", [None, 2, 5])
def test_without_time_a_large_graph_gets_good_groups_and_no_claim(k):
    g = planted_camps(2000, k or 4, 8, 8, noise=0.1)
    found = nxb.least_frustration(g, k, time_limit=0, seed=1)
    assert (found.lower_bound, found.optimal) == (0, False)
    assert nxb.frustration(g, found.groups) <= nxb.frustration(g, "camp")
    assert found == nxb.least_frustration(g, k, time_limit=0, seed=1)


def test_a_solver_that_runs_out_of_time_proves_nothing(monkeypatch):
    real = optimize.milp

    def hurried(*arguments, options, **others):
        assert 0 < options["time_limit"] <= 30
        return real(*arguments, options={"time_limit": 0.0, "presolve": False}, **others)

    monkeypatch.setattr(optimize, "milp", hurried)
    found = nxb.least_frustration(signed(nx.complete_graph(7)), 2, time_limit=30, seed=0)
    assert (found.frustrated, found.lower_bound, found.optimal) == (9, 7, False)


def test_an_integer_programme_that_is_too_large_is_not_begun(monkeypatch):
    monkeypatch.setattr(balance, "_MOST_CONSTRAINTS", 41)
    assert nxb.least_frustration(signed(nx.complete_graph(7)), 2).lower_bound == 7


def test_groups_hold_labels_and_those_without_allies_are_alone():
    G = nx.Graph()
    G.add_weighted_edges_from([(3, 2, 0.5), (2, 1, -9), (1, 0, 0), (4, 3, 2)])
    for graph in (G, as_igraph(G), nx.to_pandas_adjacency(G)):
        found = nxb.least_frustration(graph)
        assert found.groups == [{2, 3, 4}, {1}, {0}]
        assert nxb.frustration(graph, found.groups) == 0
    assert nxb.least_frustration(nx.empty_graph(2)) == nxb.Partition([{0}, {1}], 0, 0)
    assert nxb.least_frustration(nx.Graph(), 2) == nxb.Partition([], 0, 0)


@pytest.mark.parametrize(
    "wrong",
    [{"k": 0}, {"k": 2.5}, {"k": True}, *({"time_limit": t} for t in (-1, np.nan, "1", None))],
)
def test_wrong_options(wrong):
    with pytest.raises(nxb.OptionError, match=f"{next(iter(wrong))} must be"):
        nxb.least_frustration(nx.path_graph(3), **wrong)


@given(st.integers(0, 1000))
def test_triangle_balance_against_a_list_of_the_triangles(seed):
    G = random_graph(seed)
    A = nx.to_numpy_array(G, weight="sign")
    products = [A[u, v] * A[v, w] * A[u, w] for u, v, w in combinations(G, 3)]
    assume(any(products))
    expected = products.count(1) / np.count_nonzero(products)
    G.add_edge(0, 0, sign=-1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(balance, "_PATHS_A_BATCH", 10)
        graph = (G, as_igraph(G), G.to_directed(), 3 * A)[seed % 4]
        assert nxb.triangle_balance(graph) == expected


def test_triangle_balance_is_refused_where_it_has_no_value():
    for G in (nx.Graph(), nx.cycle_graph(4)):
        with pytest.raises(ValueError, match="no triangle"):
            nxb.triangle_balance(G)
    G = signed(nx.complete_graph("abc", nx.DiGraph))
    G["c"]["b"]["sign"] = 1
    with pytest.raises(ValueError, match="'b' and 'c' have both"):
        nxb.triangle_balance(G)


@pytest.mark.parametrize("measure", [nxb.least_frustration, nxb.triangle_balance])
def test_a_graph_without_negative_edges_is_named(measure, davis):
    with pytest.warns(nxb.BackboneWarning, match=r"No edge is negative.* extract"):
        measure(nxb.sdsm(davis))


def test_a_partition_stands_for_its_groups():
    G = nx.Graph([(0, 1, {"sign": -1}), (1, 2, {"sign": -1}), (0, 2, {"sign": -1})])
    assert nxb.frustration(G, nxb.least_frustration(G, 2)) == 1 / 3
