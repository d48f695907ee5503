"""``sparsify`` as a user meets it: inputs, options, warnings and what reads its results."""

import copy
import random
from functools import partial

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.structural.test_scores import KARATE, graphs, pairs
from tests.support import as_igraph, edges_of

MODELS = [
    *("skeleton", "gspar", "lspar", "degree", "jaccard"),
    *("meetmin", "geometric", "hyper", "simmelian", "quadrilateral"),
]
LES_MISERABLES = nx.les_miserables_graph()


def shuffled(G, seed):
    draw, H = random.Random(seed), type(G)()
    H.add_nodes_from(draw.sample(list(G), len(G)))
    H.add_edges_from(draw.sample(list(G.edges(data=True)), G.number_of_edges()))
    return H


@pytest.mark.filterwarnings("ignore:The rule for ties")
@settings(max_examples=settings().max_examples // 3)
@given(graphs, st.floats(0, 1), st.integers(0, 99))
def test_neither_order_nor_names_matter_and_connectors_are_the_fewest(G, parameter, seed):
    H = shuffled(G, seed)
    for model in MODELS:
        plain = nxb.sparsify(G, model, parameter, seed=seed)
        if model != "skeleton":
            by_position = nxb.sparsify(nx.to_scipy_sparse_array(H), model, parameter)
            assert edges_of(nx.relabel_nodes(by_position, dict(enumerate(H)))) == edges_of(plain)
        S, other = (nxb.sparsify(X, model, parameter, seed=seed, connected=True) for X in (G, H))
        assert (edges_of(S), S.graph) == (edges_of(other), other.graph)
        added = {frozenset(edge) for *edge, connector in S.edges(data="connector") if connector}
        assert pairs(S) - added == pairs(plain)
        before, after, whole = map(nx.number_connected_components, (plain, S, G))
        assert (after, len(added), S.graph["connectors"]) == (whole, *[before - whole] * 2)


@pytest.mark.parametrize("model", [*MODELS, "metric", "salience", "auto"])
@pytest.mark.filterwarnings("ignore:The rule for ties chose . of the 5")
def test_top_keeps_exactly_the_best(model):
    G = LES_MISERABLES if model in ("metric", "salience") else nx.Graph(list(LES_MISERABLES.edges))
    cut = partial(nxb.backbone, model=model, **({"seed": 0} if model == "skeleton" else {}))
    every, S = (sorted(x for *_, x in cut(G, top=top).edges(data="score")) for top in (1.0, 50))
    assert (len(every), S) == (254, every[-50:])
    assert pairs(cut(shuffled(G, 0), top=50)) == pairs(cut(G, top=50))
    assert "the 127 of 254 with the highest scores" in nxb.narrative(cut(G, top=0.5))
    assert nx.is_connected(cut(G, top=5, connected=True))


def test_connectors_are_a_maximum_spanning_forest():
    every, forest = (nxb.sparsify(KARATE, "gspar", x, connected=True) for x in (1, 0))
    best = nx.maximum_spanning_tree(every, weight="score")
    assert forest.size("score") == pytest.approx(best.size("score"))


def test_every_input_type_and_route_agree():
    G = nx.convert_node_labels_to_integers(KARATE)
    expected = edges_of(nxb.sparsify(G, "lspar", 0.5))
    matrices = nx.to_numpy_array(G), nx.to_scipy_sparse_array(G), nx.to_pandas_adjacency(G)
    for data in (*matrices, nx.MultiGraph(G), nx.to_pandas_edgelist(G), as_igraph(G)):
        assert edges_of(nxb.sparsify(data, "LSPAR", 0.5, output="networkx")) == expected
    assert isinstance(nxb.sparsify(as_igraph(G), "lspar", 0.5), ig.Graph)
    assert nxb.sparsify(G, "lspar", 0.5, output="scipy").sum() == 2 * len(expected)
    assert edges_of(nxb.backbone(G, model="lspar", parameter=0.5)) == expected


def test_a_drawn_seed_is_recorded_and_any_labels_repeat_it():
    for label in (str, lambda n: (n, "x"), lambda n: frozenset((str(n), "x")), lambda n: n + 0.5):
        G = nx.relabel_nodes(KARATE, label)
        S = nxb.sparsify(G, "skeleton", 0.5)
        assert pairs(nxb.sparsify(shuffled(G, 0), "skeleton", 0.5, seed=S.graph["seed"])) == pairs(
            S
        )
        assert pairs(nxb.sparsify(G, "skeleton", 0.5)) != pairs(S)
    namesakes = ig.Graph.Full(20)
    namesakes.vs["name"] = "Smith"
    assert 60 < nxb.sparsify(namesakes, "skeleton", 0.5, seed=0).ecount() < 130


def test_weights_are_ignored_aloud_and_stay_on_the_edges():
    G = LES_MISERABLES.copy()
    G["Valjean"]["Javert"]["kind"] = "chase"
    before = copy.deepcopy(G)
    with pytest.warns(nxb.DataWarning, match="from 1 to 31.*ignore_weights=True"):
        warned = nxb.sparsify(G, "degree", 0.5)
    S = nxb.sparsify(G, "degree", 0.5, ignore_weights=True)
    assert pairs(S) == pairs(warned) == pairs(nxb.sparsify(nx.Graph(list(G.edges)), "degree", 0.5))
    own = {"sign": 1, "weight": 1, "observed": 17, "score": 1, "raw_score": 36, "kind": "chase"}
    assert S["Valjean"]["Javert"] == own
    assert "weights were ignored" in repr(nxb.summary(S))
    assert "which ignores the weights" in nxb.narrative(S)
    assert nx.utils.graphs_equal(G, before)


@pytest.mark.parametrize(
    ("G", "message"),
    [
        (nx.DiGraph([(0, 1), (1, 0)]), "undirected"),
        (np.triu(np.ones((3, 3)), 1), "undirected"),
        (np.ones((3, 4)), "not an adjacency matrix"),
        (nx.MultiGraph([(0, 1), (1, 0)]), "more than once.*Keep one"),
        (ig.Graph([(0, 1), (1, 0)]), "more than once"),
        (nx.Graph([(0, 1), (1, 1)]), "self-loop"),
        (nx.Graph([(0, 1, {"weight": 0})]), "value 0.*ignore_weights=True"),
        (nx.Graph([(0, 1, {"weight": -1})]), "negative"),
        (nx.Graph([(0, 1, {"weight": np.nan})]), "NaN"),
        (nx.Graph([(0, 1, {"sign": -1})]), r"positive\(G\)"),
    ],
)
def test_what_is_not_a_plain_graph_is_refused(G, message):
    with pytest.raises(ValueError, match=message):
        nxb.sparsify(G, "lspar", 0.5)


@pytest.mark.parametrize(
    ("model", "parameter", "options", "message"),
    [
        ("lspa", 0.5, {}, "Did you mean 'lspar'"),
        ("disparity", 0.5, {}, r"Use backbone\(G"),
        ("lspar", 2, {}, "be the exponent e"),
        ("gspar", None, {}, "be the share"),
        ("jaccard", "0.5", {}, "finite number"),
        ("lspar", 0.5, {"ties": "first"}, "Unknown ties"),
        ("lspar", 0.5, {"connected": "no"}, "True or False"),
        ("lspar", 0.5, {"score": "dice"}, "model=.custom"),
        ("custom", 0.5, {"score": "dice"}, "needs score=.*filter="),
        ("custom", 0.5, {"score": "dice", "filter": "degree"}, 'normalize="rank"'),
        ("custom", 0.5, {"score": "dice", "filter": "probability"}, 'score="random"'),
        ("custom", 0.5, {"score": "dice", "filter": "mlf"}, "needs counts"),
    ],
)
def test_wrong_options(model, parameter, options, message):
    with pytest.raises(ValueError, match=message):
        nxb.sparsify(KARATE, model, parameter, **options)


def test_backbone_refuses_what_does_not_apply():
    for name, value in {"alpha": 0.01, "pairs": "nonzero", "side": 0}.items():
        with pytest.raises(nxb.OptionError, match=name):
            nxb.backbone(LES_MISERABLES, model="metric", **{name: value})
    with pytest.raises(TypeError, match="no option .?parameter"):
        nxb.backbone(LES_MISERABLES, model="metric", parameter=0.5)
    with pytest.raises(ValueError, match="Leave out parameter"):
        nxb.backbone(KARATE, model="lspar", parameter=0.5, top=10)
    with pytest.raises(ValueError, match="Did you mean 'salience'"):
        nxb.backbone(LES_MISERABLES, model="salient")


def test_a_result_that_may_mislead_says_so():
    with pytest.warns(nxb.BackboneWarning, match="rule for ties chose"):
        S = nxb.sparsify(nx.grid_2d_graph(5, 7), "gspar", 0.3)
    assert "rule for ties, not the score" in nxb.narrative(S)
    assert nxb.summary(S).cautions
    with pytest.warns(nxb.BackboneWarning, match="highest score is 0.526"):
        assert "above 0.9" in nxb.summary(nxb.sparsify(KARATE, "jaccard", 0.9)).why_empty
    for G in (nx.Graph(), nx.empty_graph(3)):
        with pytest.warns(nxb.BackboneWarning, match="the graph has no edges"):
            assert len(nxb.sparsify(G, "simmelian", 0.5, connected=True)) == len(G)


def test_a_second_cut_drops_the_first_ones_marks():
    first = nxb.sparsify(KARATE, "lspar", 0.8, connected=True)
    second = nxb.sparsify(first, "jaccard", 0.1)
    assert not {"ties", "tied_edges", "connected", "connectors"} & second.graph.keys()
    assert {name for edge in edges_of(second).values() for name in edge} == {
        *("sign", "weight", "observed", "score")
    }


@pytest.mark.parametrize(
    ("model", "options"),
    [
        *((model, {"parameter": 0.3, "seed": 7, "connected": True}) for model in MODELS),
        ("custom", {"parameter": 2, "score": "triangles", "filter": "threshold"}),
        *((model, {}) for model in ("metric", "salience", "auto")),
        ("salience", {"top": 30}),
        ("polya", {"reinforcement": 0.2}),
        ("mlf", {"pairs": "missing_as_zero"}),
        ("threshold", {"pairs": "missing_as_zero", "upper": 2, "lower": 1}),
    ],
)
def test_results_are_read_by_everything_and_survive_graphml(model, options, tmp_path):
    G = nx.Graph(list(LES_MISERABLES.edges)) if "parameter" in options else LES_MISERABLES
    S, path = nxb.backbone(G, model=model, **options), str(tmp_path / "S.graphml")
    assert "network of 77 nodes and 254 edges" in nxb.narrative(S)
    assert ("unweighted" in nxb.narrative(S)) == ("parameter" in options)
    assert nxb.summary(S).edited is None
    nx.write_graphml(S, path)
    saved = nx.read_graphml(path)
    assert edges_of(saved) == edges_of(S)
    nxb.backbone(G, model=model, output="igraph", **options).write_graphml(path)
    for other in (saved, ig.Graph.Read_GraphML(path)):
        assert (nxb.narrative(other), repr(nxb.summary(other))) == (
            nxb.narrative(S),
            repr(nxb.summary(S)),
        )
    allies = nxb.positive(S)
    table = nxb.compare({"made": S, "saved": saved}, nxb.communities(allies, seed=0))
    assert allies.number_of_edges() == nxb.summary(S).positive > 0
    assert table.positive["saved"] == allies.number_of_edges() - S.graph.get("connectors", 0)
    assert table.correlation["made"]["saved"] == pytest.approx(1)
