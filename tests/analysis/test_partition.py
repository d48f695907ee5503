import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.support import as_igraph, edges_of


@st.composite
def signed_graphs(draw):
    G = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    G.add_nodes_from((n, {"team": draw(st.integers(0, 2))}) for n in range(8))
    for u, v, sign in draw(
        st.lists(st.tuples(st.integers(0, 7), st.integers(1, 7), st.sampled_from([1, -1])))
    ):
        G.add_edge(u, (u + v) % 8, sign=sign, weight=int(sign > 0))
    assume(G.size("weight"))
    return G


def teams(G):
    return [{n for n, team in G.nodes(data="team") if team == t} for t in range(3)]


@given(signed_graphs(), st.sampled_from([0.5, 1, 2]))
def test_modularity_agrees_with_both_libraries(G, resolution):
    g = as_igraph(G, names=False)
    expected = nx.community.modularity(G, teams(G), resolution=resolution)
    assert g.modularity(g.vs["team"], "weight", resolution) == pytest.approx(expected)
    mapping = dict(G.nodes(data="team"))
    for graph in (G, g):
        for groups in ("team", mapping, pd.Series(mapping), teams(G), iter(teams(G))):
            assert nxb.modularity(graph, groups, resolution=resolution) == pytest.approx(expected)


@given(signed_graphs())
def test_signed_measures_against_their_definitions(G):
    A = nx.to_numpy_array(G, weight="sign")
    team = np.array([t for _, t in G.nodes(data="team")])
    same, null = team[:, None] == team, 0
    for sign in (1, -1):
        layer = np.maximum(sign * A, 0)
        null = null + sign * np.outer(layer.sum(1), layer.sum(0)) / max(layer.sum(), 1)
    for graph in (G, as_igraph(G)):
        assert nxb.signed_modularity(graph, "team") == pytest.approx(
            (A - null)[same].sum() / abs(A).sum()
        )
        against = (A[same] < 0).sum() + (A[~same] > 0).sum()
        assert nxb.frustration(graph, "team") == pytest.approx(against / abs(A).sum())


def test_every_output_has_the_same_modularity():
    B = nxb.datasets.legislature((15, 15), 600)
    G = nxb.backbone(B)
    expected, parties = nxb.modularity(G, "party"), dict(B.nodes(data="party"))
    assert nxb.modularity(nxb.backbone(B, output="pandas"), parties) == pytest.approx(expected)
    by_row = dict(enumerate(parties[node] for node in G))
    assert nxb.modularity(nxb.backbone(B, output="scipy"), by_row) == pytest.approx(expected)
    g = nxb.backbone(B, output="igraph")
    clustering = g.community_multilevel(weights="weight")
    assert nxb.modularity(g, clustering) == pytest.approx(clustering.modularity)


def test_a_graph_without_signs_counts_its_weights():
    G = nx.karate_club_graph()
    clubs = [{n for n, club in G.nodes(data="club") if club == c} for c in ("Mr. Hi", "Officer")]
    assert nxb.modularity(G, "club") == pytest.approx(nx.community.modularity(G, clubs))


def test_positive_keeps_every_node_and_the_type(davis):
    for B in (davis, as_igraph(davis)):
        G = nxb.threshold(B, upper=4, lower=1)
        allies = nxb.positive(G)
        assert type(allies) is type(G)
        assert edges_of(allies) == edges_of(nxb.threshold(B, upper=4))
        assert nxb.summary(allies).agents == len(nxb.positive(G, output="networkx")) == 18


@pytest.mark.parametrize("measure", [nxb.modularity, nxb.signed_modularity, nxb.frustration])
def test_an_empty_backbone_has_no_value(davis, measure):
    G = nxb.backbone(davis, model="sdsm", alpha=1e-6)
    assert list(G) == davis.graph["top"]
    with pytest.raises(ValueError, match="has no .*edges, so its .* is undefined"):
        measure(G, "bipartite")


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("party", "no attribute 'party'.*in use: none"),
        ({0: "a", 1: "a", 2: np.nan}, "in no group: 2"),
        ({0: "a", 1: "a"}, "in no group: 2"),
        ([{0, 1}, {1, 2}], "several groups: 1"),
        ([0, 0, 1, 1], "4 groups for 3 nodes"),
        ([{0, 1}, 2], "found 2 in place of a set"),
        ({0, 1, 2}, "list of sets"),
        (3, "list of sets"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nxb.modularity(nx.path_graph(3), groups)


def test_an_edge_of_weight_zero_has_no_sign():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 0.5), (1, 2, 0), (2, 3, 0), (3, 4, -0.5), (0, 4, 0.5)])
    assert nxb.frustration(G, [{0, 1}, {2, 3}, {4}]) == pytest.approx(1 / 3)
    assert list(nxb.positive(G).edges) == [(0, 1), (0, 4)]
    table = nxb.compare({"G": G})
    assert (table.positive["G"], table.negative["G"]) == (2, 1)


def test_positive_records_that_it_dropped_edges_only_in_a_backbone(davis):
    assert nxb.positive(nxb.threshold(davis, upper=4, lower=1)).graph["signed"] is False
    assert "signed" not in nxb.positive(nx.path_graph(3)).graph


def test_igraphs_clustering_fits_the_same_graph_in_networkx():
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate("abcdef")))
    clustering = ig.VertexClustering(as_igraph(G, names=False), [0, 0, 0, 1, 1, 1])
    assert nxb.modularity(G, clustering) == pytest.approx(5 / 14)


def test_a_mapping_with_every_name_is_not_overruled_by_other_numbers():
    g = as_igraph(nx.Graph(["ab", "cd"]))
    assert nxb.modularity(g, {3: 0, "a": 0, "b": 0, "c": 1, "d": 1, 0: 1}) == 0.5


def test_a_named_igraph_graph_may_be_grouped_by_index():
    g = as_igraph(nx.Graph(["ab", "cd"]))
    assert nxb.modularity(g, {0: 0, 1: 0, 2: 1, 3: 1}) == nxb.modularity(g, [{0, 1}, {2, 3}]) == 0.5
