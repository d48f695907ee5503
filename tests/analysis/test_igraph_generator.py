"""igraph has one random generator for the whole process, and it is the user's."""

import random

import igraph as ig
import networkx as nx
import pytest

import nx_backbone as nxb

pytestmark = pytest.mark.usefixtures("figures")


def random_edges():
    return ig.Graph.Erdos_Renyi(30, m=40).get_edgelist()


@pytest.mark.parametrize("function", [nxb.communities, nxb.draw])
def test_igraph_still_follows_the_random_module(function):
    ig.set_random_number_generator(random)
    random.seed(5)
    expected = random_edges()
    random.seed(5)
    function(nx.karate_club_graph(), seed=1)
    assert random_edges() == expected
