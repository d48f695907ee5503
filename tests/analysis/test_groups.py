"""The ways of saying who is in which group."""

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import as_igraph


def two_pairs(names=None):
    """Its modularity is 0.5 for vertices 0, 1 against 2, 3, and -0.5 for any other halves."""
    return ig.Graph([(0, 1), (2, 3)], vertex_attrs={"name": names} if names else {})


@pytest.mark.parametrize("form", [list, tuple, np.array, iter, pd.Categorical])
@pytest.mark.parametrize("membership", [[7, 7, 0, 0], ["red", "red", "blue", "blue"]])
def test_a_membership_list_follows_the_graphs_order(form, membership):
    for G in (nx.Graph([(3, 0), (1, 2)]), two_pairs(), two_pairs([0, 2, 1, 3])):
        assert nxb.modularity(G, form(membership)) == 0.5


@pytest.mark.parametrize("blank", [None, np.nan, np.float32("nan"), pd.NA])
def test_a_blank_is_not_a_group(blank):
    with pytest.raises(ValueError, match="in no group: 3"):
        nxb.modularity(two_pairs(), [0, 0, 1, blank])


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_a_partition_of_a_larger_graph(convert):
    G = convert(nx.Graph(["ab", "cd"]))
    assert nxb.modularity(G, [{"a", "b", "x"}, {"y", 9}, ["c", "d"]]) == 0.5
    with pytest.raises(ValueError, match="in no group: 'd'"):
        nxb.modularity(G, [{"a", "b"}, {"c", "D"}])


def test_indices_of_a_larger_graph_are_refused_as_a_subgraph_has_its_own():
    for g in (two_pairs(), two_pairs(list("abcd"))):
        with pytest.raises(ValueError, match="4 is in a group but not in the graph.*membership"):
            nxb.modularity(g, [[0, 1, 2], [3, 4]])
        with pytest.raises(ValueError, match="not in the graph"):
            nxb.modularity(g, [list(ig.Graph(5).vs)])


def test_a_clustering_with_names_fits_a_subgraph_and_another_order():
    whole = ig.Graph(5, vertex_attrs={"name": list("xacbd")})
    assert (
        nxb.modularity(two_pairs(list("abcd")), ig.VertexClustering(whole, [0, 0, 1, 0, 1])) == 0.5
    )
    clustering = ig.VertexClustering(two_pairs(list("acbd")), [0, 1, 0, 1])
    assert nxb.modularity(two_pairs(list("abcd")), clustering) == 0.5
    # With other names, only the order is left to go by.
    assert nxb.modularity(two_pairs(list("abyz")), clustering) == -0.5


def test_a_clustering_with_a_repeated_name_goes_by_order():
    g = two_pairs(list("abac"))
    assert nxb.modularity(g, g.connected_components()) == 0.5


@pytest.mark.parametrize("names", [[0, 2, 1, 3], [1, 2, 3, 4], ["a", 2, "c", "d"]])
def test_an_integer_that_is_both_a_name_and_an_index_is_refused(names):
    g = two_pairs(names)
    clustering = g.connected_components()
    for groups in (list(clustering), dict(enumerate(clustering.membership))):
        with pytest.raises(ValueError, match="could be the name .* or the index.*membership"):
            nxb.modularity(g, groups)
    vertices = [list(g.vs[members]) for members in clustering]
    for groups in (clustering, clustering.membership, vertices, nxb.communities(g, seed=1)):
        assert nxb.modularity(g, groups) == 0.5


def test_integer_names_stay_names_where_they_cannot_be_the_indices():
    g = two_pairs([1, 2, 3, 4])
    assert nxb.modularity(g, [{1, 2}, {3, 4}]) == nxb.modularity(g, {1: 0, 2: 0, 3: 1, 4: 1}) == 0.5
    assert nxb.modularity(two_pairs([0, 1, 2, 3]), [{0, 1}, {2, 3}]) == 0.5


def test_a_larger_clustering_fits_networkx_whose_subgraphs_keep_their_labels():
    clustering = ig.VertexClustering(ig.Graph(5), [0, 1, 1, 0, 0])
    assert nxb.modularity(nx.Graph([(1, 2), (3, 4)]), clustering) == 0.5
