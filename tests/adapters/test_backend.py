import logging
import os
import re
import subprocess
import sys
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networkx import bipartite

from nx_backbone_adapters.backend_info import FUNCTIONS
from nx_backbone_adapters.graphs import backend
from tests.support import run_python

CALLS = [
    (bipartite.projected_graph, {}),
    (bipartite.projected_graph, {"multigraph": True}),
    (bipartite.weighted_projected_graph, {}),
    (bipartite.weighted_projected_graph, {"ratio": True}),
    (bipartite.collaboration_weighted_projected_graph, {}),
    (bipartite.overlap_weighted_projected_graph, {}),
    (bipartite.overlap_weighted_projected_graph, {"jaccard": False}),
    (bipartite.generic_weighted_projected_graph, {}),
    (bipartite.generic_weighted_projected_graph, {"weight_function": lambda B, u, v: 10 * u + v}),
]
EDGES = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=30)
NODES = st.none() | st.lists(st.integers(0, 8), min_size=1, max_size=6)


@pytest.mark.parametrize(("function", "options"), CALLS)
@given(
    st.sampled_from([nx.Graph, nx.DiGraph]),
    EDGES,
    st.lists(st.integers(0, 8), unique=True, max_size=6),
)
def test_it_gives_what_networkx_gives_for_any_graph(function, options, kind, edges, nodes):
    B = kind(name="any")
    B.add_nodes_from((node, {"square": node**2}) for node in range(9))
    B.add_edges_from(edges, weight=7)
    ours, theirs = function(B, nodes, backend="backbone", **options), function(B, nodes, **options)
    assert (type(ours), ours.graph) == (type(theirs), theirs.graph)
    assert dict(ours.nodes(data=True)) == dict(theirs.nodes(data=True))
    assert list(ours)[: len(nodes)] == nodes
    assert ours.number_of_edges() == theirs.number_of_edges()
    for edge, attrs in theirs.edges.items():
        assert ours.edges[edge] == pytest.approx(attrs, rel=1e-14)
        assert {type(value) for value in ours.edges[edge].values()} <= {int, float}
    if ours.is_directed():
        assert dict(ours.in_degree) == dict(theirs.in_degree)


def shuffled_graph(edges, kind=nx.Graph):
    G = nx.empty_graph([3, 8, 0, 5, 1, 7, 2, 6, 4], kind)
    G.add_edges_from((u, v) for u, v in edges if u != v)
    return G


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except nx.NetworkXError:
        return -1  # no measure is negative


@given(EDGES, NODES, st.sampled_from([nx.Graph, nx.MultiGraph]), st.sampled_from([7, 2**20]))
def test_the_measures_are_networkxs_in_blocks_of_any_size(edges, nodes, kind, entries):
    G = shuffled_graph(edges, kind)
    B = shuffled_graph([(u, v) for u, v in edges if (u + v) % 2], kind)
    calls = [
        *((bipartite.clustering, B, nodes, mode) for mode in ("dot", "min", "max")),
        (bipartite.clustering, G, nodes),
        (bipartite.average_clustering, B, nodes, "min"),
        (bipartite.robins_alexander_clustering, G),
        (bipartite.node_redundancy, G, nodes),
        (bipartite.node_redundancy, G, [node for node in G if len(G[node]) > 1]),
    ]
    with patch.object(backend, "BLOCK_ENTRIES", entries):
        for call in calls:
            ours, theirs = outcome(*call, backend="backbone"), outcome(*call)
            assert ours == pytest.approx(theirs, rel=1e-14)
            assert not isinstance(ours, dict) or list(ours) == list(theirs)


@given(EDGES, NODES, st.sampled_from([7, 2**20]))
def test_butterflies_are_the_four_cycles_through_a_node(edges, nodes, entries):
    """networkx has the function from 3.7 on, so it is called directly."""
    G = shuffled_graph(edges)
    cycles = {
        node: sum(len(set(G[u]) & set(G[w])) - 1 for u, w in combinations(G[node], 2))
        for node in nodes or G
    }
    with patch.object(backend, "BLOCK_ENTRIES", entries):
        assert backend.butterflies(G, nodes and [*nodes, "no node"]) == cycles


def test_the_measures_of_no_nodes_and_beyond_32_bits():
    empty, wide = nx.Graph(), nx.complete_bipartite_graph(2, 70_000)
    assert bipartite.clustering(empty, backend="backbone") == {}
    assert bipartite.node_redundancy(empty, backend="backbone") == backend.butterflies(empty) == {}
    assert backend.butterflies(wide, [0, 2]) == {0: 70_000 * 69_999 // 2, 2: 69_999}


@pytest.mark.parametrize(
    ("G", "message"),
    [
        (nx.DiGraph([(0, 1), (1, 2)]), "for the given arguments"),
        (nx.Graph([(0, 1), (1, 1)]), "'backbone' backend raised NotImplementedError"),
    ],
)
def test_the_measures_leave_arcs_and_loops_to_networkx(G, message):
    with pytest.raises(NotImplementedError, match=message):
        bipartite.robins_alexander_clustering(G=G, backend="backbone")


def test_edits_and_views_are_never_stale(davis):
    women = davis.graph["top"]
    view = nx.subgraph_view(davis, filter_node=lambda node: node != "E9")
    for change in range(3):
        for B in (davis, view):
            ours = bipartite.weighted_projected_graph(B, women, backend="backbone")
            assert nx.utils.graphs_equal(ours, bipartite.weighted_projected_graph(B, women))
        davis.nodes["Flora Price"]["edits"] = change
        davis.remove_node(f"E{change + 5}")
    assert ours.nodes["Flora Price"] is not davis.nodes["Flora Price"]


def test_priority_and_declining(davis, caplog, monkeypatch):
    women = davis.graph["top"]
    monkeypatch.setattr(nx.config.backend_priority, "generators", ["backbone"])
    with caplog.at_level(logging.DEBUG, "networkx"):
        full = bipartite.complete_bipartite_graph(20, 20)
        assert bipartite.weighted_projected_graph(full, nodes=range(20)).number_of_edges() == 190
    assert "Using backend 'backbone' for call to" in caplog.text
    assert len(bipartite.projected_graph(davis, iter(women))) == 18
    with pytest.raises(NotImplementedError, match="for the given arguments"):
        bipartite.projected_graph(davis, iter(women), backend="backbone")
    with pytest.raises(nx.NetworkXError, match="multigraphs"):
        bipartite.projected_graph(nx.MultiGraph(davis), women)
    with pytest.raises(nx.NetworkXAlgorithmError):
        bipartite.weighted_projected_graph(davis, list(davis), backend="backbone")


def test_importing_networkx_loads_only_the_metadata():
    code = """
import sys, networkx as nx
print(sorted(name for name in sys.modules if name.startswith(("nx_backbone", "numpy", "scipy"))))
print(sorted(nx.utils.backends.backend_info["backbone"]["functions"]))
"""
    assert run_python(code).stdout.splitlines() == [
        "['nx_backbone_adapters', 'nx_backbone_adapters.backend_info']",
        str(sorted(FUNCTIONS)),
    ]


def test_networkxs_own_tests_pass_without_fallback(tmp_path):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NETWORKX", "PYTEST"))}
    names = ("project", "cluster", "redundancy")
    modules = [f"networkx.algorithms.bipartite.tests.test_{name}" for name in names]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-qrx", "-p", "no:cacheprovider", "--pyargs", *modules],
        env={**environment, "NETWORKX_TEST_BACKEND": "backbone", "COLUMNS": "400"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) >= 15
    # networkx marks a test as an expected failure once it calls a function that we do not claim.
    expected_failures = re.findall(r"^XFAIL .*", done.stdout, re.MULTILINE)
    declined = {re.search(r"'(\w+)' not implemented", line)[1] for line in expected_failures}
    assert not declined & set(FUNCTIONS)


def test_a_query_about_a_few_nodes_is_left_to_networkx(monkeypatch):
    from nx_backbone_adapters.graphs import backend

    B, converted = nx.bipartite.gnmk_random_graph(2000, 3000, 20_000, seed=1), []
    real = backend.adjacency_arrays
    monkeypatch.setattr(backend, "adjacency_arrays", lambda G: converted.append(G) or real(G))
    with nx.config.backend_priority(algos=["backbone"], generators=["backbone"]):
        for nodes in (range(10), range(2000)):
            nx.bipartite.weighted_projected_graph(B, nodes)
            assert len(converted) == (len(nodes) > 10)


def test_a_small_query_is_declined_without_a_walk_through_the_graph(monkeypatch):
    B = nx.bipartite.complete_bipartite_graph(3, 3)
    B.add_nodes_from(range(6, 5000))
    monkeypatch.setattr(B, "adjacency", lambda: pytest.fail("walked"), raising=False)
    with nx.config.backend_priority(algos=["backbone"]):
        assert nx.bipartite.node_redundancy(B, [0]) == {0: 1}


def test_under_priority_a_loop_sends_the_call_back_to_networkx():
    G = nx.bipartite.complete_bipartite_graph(30, 30)
    G.add_edge(0, 0)
    expected = bipartite.robins_alexander_clustering(G)
    with nx.config.backend_priority(algos=["backbone"]):
        assert bipartite.robins_alexander_clustering(G) == expected
