"""``suggest``, and ``model="auto"``, which follows it."""

import re
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from tests.support import as_igraph, edges_of, logistic, noise, signs_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ANALYTIC = {"model": "fdsm", "method": "analytic"}
SAMPLED = {"model": "fdsm", "method": "sample", "seed": 0}


def with_twins(matrix, shared):
    matrix[1, :shared] = matrix[0, :shared] = 1
    return matrix


def few_and_unequal():
    matrix = logistic(8, 300, 2)
    matrix[1::2, :150] = matrix[::2, :150]
    return matrix


@pytest.mark.parametrize(
    ("data", "options"),
    [(with_twins(noise(150, 200, 0.015), 8), ANALYTIC), (few_and_unequal(), SAMPLED)],
)
def test_the_default_does_what_is_suggested(data, options):
    assert nxb.suggest(data).options == options
    assert edges_of(nxb.backbone(data)) == edges_of(nxb.backbone(data, **options)) != {}


def test_a_given_test_is_respected(davis):
    matrix = with_twins(noise(150, 200, 0.015), 8)
    assert nxb.backbone(matrix, model="auto", correction="holm").graph["correction"] == "holm"
    options = {"alpha": 0.06, "alternative": "less", "pairs": "nonzero", "correction": None}
    with warnings.catch_warnings(action="ignore", category=nxb.BackboneWarning):
        g = nxb.backbone(as_igraph(davis), model="AUTO", **options)
        assert signs_of(g) == signs_of(nxb.backbone(davis, **ANALYTIC, **options))
    assert nxb.backbone(few_and_unequal(), model="auto", seed=5).graph["seed"] == 5


def uneven():
    G, rng = nx.gnm_random_graph(60, 600, seed=0), np.random.default_rng(0)
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.lognormal(0, 2, 600), strict=True)), "weight")
    return G


DAVIS = nx.davis_southern_women_graph()
KARATE = nx.Graph(list(nx.karate_club_graph().edges))
LSPAR = {"model": "lspar", "parameter": 0.5}


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (uneven(), {"model": "disparity"}),
        (nx.to_numpy_array(uneven()), {"model": "disparity"}),
        (uneven().to_directed(), {"model": "disparity"}),
        (nx.les_miserables_graph(), {"model": "lans"}),
        (nx.to_pandas_edgelist(nx.les_miserables_graph()), {"model": "lans"}),
        (nxb.project(DAVIS), {"model": "lans"}),
        (nx.bipartite.weighted_projected_graph(DAVIS, DAVIS.graph["top"]), {"model": "lans"}),
        (KARATE, LSPAR),
        (as_igraph(KARATE), LSPAR),
        (nx.to_scipy_sparse_array(KARATE), LSPAR),
        (nx.barabasi_albert_graph(300, 2, seed=0), {"model": "degree", "parameter": 0.5}),
    ],
)
def test_auto_on_a_one_mode_graph(data, options):
    assert nxb.suggest(data).options == options
    G, by_hand = (nxb.backbone(data, output="networkx", **x) for x in ({"model": "auto"}, options))
    assert edges_of(G) == edges_of(by_hand) != {}
    assert G.graph == by_hand.graph | {"chosen_by": "auto"}
    assert "automatic rule" in nxb.narrative(G)


def test_weights_under_another_name_are_not_passed_over():
    G = nx.Graph([(u, v, {"value": w}) for u, v, w in uneven().edges(data="weight")])
    with pytest.raises(ValueError, match="weight='value'"):
        nxb.backbone(G, model="auto")
    assert nxb.suggest(G, weight="value").options == {"model": "disparity", "weight": "value"}
    assert nxb.backbone(G, model="auto", weight="value").graph["weight_attr"] == "value"
    with pytest.raises(ValueError, match="may be two-mode"):
        nxb.backbone(DAVIS, model="auto", weight="value")
    with pytest.raises(ValueError, match="directed one-mode graph without weights"):
        nxb.suggest(KARATE.to_directed())


def doubtful_inputs():
    unmarked = nx.Graph(list(DAVIS.edges))
    yield unmarked
    yield nx.to_numpy_array(unmarked)
    yield nx.to_pandas_edgelist(unmarked)
    yield nx.Graph([(u, v, {"weight": 1 + len(u) % 3}) for u, v in DAVIS.edges])
    for stray in (("E8", "E9"), ("Evelyn Jefferson", "Laura Mandeville"), ("E1", "E1")):
        yield nx.Graph([*DAVIS.edges, stray])
    sparse = nx.Graph(list(nx.bipartite.gnmk_random_graph(500, 500, 3000, seed=0).edges))
    sparse.add_edges_from((node, node + 1) for node in range(0, 100, 2))
    yield sparse
    yield nx.Graph([*nx.balanced_tree(3, 3).edges, (1, 2)])
    mixed = nx.karate_club_graph()
    nx.set_node_attributes(mixed, {node: node % 2 for node in mixed}, "bipartite")
    yield mixed
    yield nx.to_pandas_edgelist(KARATE)  # users and items, each numbered from 0
    yield np.random.default_rng(0).integers(0, 6, (12, 12)) * (1 - np.eye(12))  # ratings


@pytest.mark.parametrize("data", list(doubtful_inputs()))
def test_what_may_be_two_mode_keeps_its_error(data):
    with pytest.raises(ValueError, match=r"side|one-mode|from_edgelist") as expected:
        nxb.sdsm(data)
    for call in (nxb.suggest, partial(nxb.backbone, model="auto")):
        with pytest.raises(ValueError, match=re.escape(str(expected.value))):
            call(data)


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_a_stricter_alpha_never_drops_the_correction():
    matrix = with_twins(noise(150, 200, 0.015), 8)
    backbones = [nxb.backbone(matrix, model="auto", alpha=alpha) for alpha in (0.05, 1e-3, 1e-6)]
    assert {G.graph["correction"] for G in backbones} == {"discrete_bh"}
