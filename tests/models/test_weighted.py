"""The models of weighted one-mode graphs, against references and their formulas written plainly."""

import copy

import mpmath
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nx_backbone as nxb
from tests.support import (
    CORRECTIONS,
    WEIGHTED_MODELS,
    as_igraph,
    edges_of,
    shared_file,
    sign_counts,
    signs_of,
)


@st.composite
def graphs(draw, least=1):
    G = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    ties = st.tuples(st.integers(0, 7), st.integers(1, 7), st.integers(least, 30))
    G.add_weighted_edges_from(
        (u, (u + step) % 8, w) for u, step, w in draw(st.lists(ties, min_size=1))
    )
    return G


def weights_at_ends(G, u, v):
    arriving = G.pred if G.is_directed() else G.adj
    return [[attrs["weight"] for attrs in side.values()] for side in (G[u], arriving[v])]


@pytest.mark.parametrize(
    ("model", "column", "kept"),
    [("disparity", "disparity_upper", 9), ("lans", "lans_upper", 109), ("mlf", "mlf_upper", 126)],
)
def test_les_miserables(model, column, kept):
    reference = pd.read_csv(shared_file("reference/les_miserables_edges.csv"))
    G = nx.les_miserables_graph()
    P = getattr(nxb, {"mlf": "marginal_likelihood"}.get(model, model))(G)
    found = [P[u][v]["p_upper"] for u, v in zip(reference.u, reference.v, strict=True)]
    np.testing.assert_allclose(found, reference[column], rtol=1e-9)
    assert nxb.backbone(G, model=model, alternative="greater").number_of_edges() == kept


@given(graphs())
def test_disparity_and_lans(G):
    disparity, lans = nxb.disparity(G), nxb.lans(G)
    for u, v, w in G.edges(data="weight"):
        ends = weights_at_ends(G, u, v)
        splits = [stats.beta(1, len(end) - 1).sf(w / sum(end)) if end[1:] else 1 for end in ends]
        assert disparity[u][v]["p_upper"] == pytest.approx(min(splits))
        weak = 1 - min(splits) if all(end[1:] for end in ends) else 1
        assert disparity[u][v]["p_lower"] == pytest.approx(weak)
        rank = min(np.mean(np.array(end) > w) for end in ends)
        assert (lans[u][v]["p_upper"], lans[u][v]["p_lower"]) == pytest.approx((rank, 1 - rank))


@given(graphs(least=0))
def test_marginal_likelihood(G):
    total = int(G.size("weight"))
    for u, v, edge in nxb.marginal_likelihood(G).edges(data=True):
        first, second = map(sum, weights_at_ends(G, u, v))
        null = stats.binom(total, first * second / max(total, 1) ** 2 / (2 - G.is_directed()))
        exact = [null.mean(), null.sf(edge["weight"] - 1), null.cdf(edge["weight"])]
        np.testing.assert_allclose(
            [edge["expected"], edge["p_upper"], edge["p_lower"]], exact, 1e-9
        )


@pytest.mark.parametrize("directed", [False, True])
def test_noise_corrected_step_by_step(directed):
    G = nx.les_miserables_graph()
    G = nx.DiGraph(list(G.edges(data=True))) if directed else G
    N = mpmath.mpf(G.size("weight") * (2 - directed))
    for u, v, edge in nxb.noise_corrected(G).edges(data=True):
        w, (Ni, Nj) = edge["weight"], map(sum, weights_at_ends(G, u, v))
        mean = Ni * Nj / N**2
        variance = Ni * Nj * (N - Ni) * (N - Nj) / (N**2 * (N - 1)) / N**2
        a = mean**2 / variance * (1 - mean) - mean
        b = mean * ((1 - mean) ** 2 / variance + 1) - 1
        p = (w + a) / (N + a + b)

        def score(x, w=w, Ni=Ni, Nj=Nj):
            kappa = (N + x - w) / ((Ni + x - w) * (Nj + x - w))
            return (kappa * x - 1) / (kappa * x + 1)

        z = score(w) / (abs(mpmath.diff(score, w)) * mpmath.sqrt(N * p * (1 - p)))
        exact = [float(mpmath.ncdf(-z)), float(mpmath.ncdf(z))]
        np.testing.assert_allclose([edge["p_upper"], edge["p_lower"]], exact, 1e-8, 1e-300)


@pytest.mark.parametrize("model", WEIGHTED_MODELS)
@given(graphs(least=0), st.sampled_from([None, *CORRECTIONS]))
def test_every_input_type_and_route_agree(model, G, correction):
    function, options = getattr(nxb, model), {"alpha": 0.5, "correction": correction}
    P = function(G)
    assert P.is_directed() == G.is_directed()
    assert all(e["p_upper"] + e["p_lower"] >= 1 - 1e-12 for e in edges_of(P).values())
    expected = nxb.extract(P, **options)
    assert nx.utils.graphs_equal(nxb.backbone(G, model=model, **options), expected)
    for other in (function(as_igraph(G)), function(G, output="pandas")):
        assert nx.utils.graphs_equal(nxb.extract(other, output="networkx", **options), expected)


@pytest.mark.parametrize("model", WEIGHTED_MODELS)
def test_own_attributes_stay_and_the_input_is_untouched(model):
    G = nx.les_miserables_graph()
    expected = nxb.backbone(G, model=model, alpha=0.3)
    for _, _, attrs in G.edges(data=True):
        attrs.update(scenes=attrs["weight"], weight=0.5)
    G["Valjean"]["Cosette"]["kind"] = "family"
    before = copy.deepcopy(G)
    P = getattr(nxb, model)(G, weight="scenes")
    assert (
        P["Valjean"]["Cosette"].items() >= {"kind": "family", "weight": 0.5, "scenes": 31}.items()
    )
    assert "kind" not in P["Valjean"]["Javert"]
    found = nxb.extract(P, alpha=0.3)
    assert signs_of(found) == signs_of(expected)
    assert (
        found["Valjean"]["Cosette"].items()
        >= {"kind": "family", "weight": 1, "observed": 31}.items()
    )
    assert nx.utils.graphs_equal(G, before)


def test_adjacency_matrices():
    G = nx.convert_node_labels_to_integers(nx.les_miserables_graph())
    for matrix in (nx.to_numpy_array(G), nx.to_scipy_sparse_array(G), nx.to_pandas_adjacency(G)):
        assert edges_of(nxb.disparity(matrix)) == edges_of(nxb.disparity(G))
    assert nxb.disparity(np.triu(nx.to_numpy_array(G))).is_directed()


@pytest.mark.parametrize("model", [*WEIGHTED_MODELS, "threshold"])
@pytest.mark.parametrize(
    ("edge", "message"),
    [
        (("a", "b", {"weight": -2}), r"-2 at the edge \('a', 'b'\).*negative"),
        (("a", "b", {}), r"\('a', 'b'\) has no 'weight'"),
        (("a", "b", {"weight": np.nan}), r"NaN at the edge \('a', 'b'\)"),
        (("a", "b", {"weight": "heavy"}), "not a number"),
        (("a", "a", {"weight": 1}), "self-loop"),
        (("c", "a", {"weight": 1}), "more than once"),
    ],
)
def test_bad_edges(model, edge, message):
    G = nx.MultiGraph([("a", "c", {"weight": 2}), edge])
    with pytest.raises(ValueError, match=message):
        getattr(nxb, model)(G, weight="weight")


def test_fractions_are_refused_only_where_the_model_counts(davis):
    G = nx.Graph([(0, 1, {"weight": 1.5}), (1, 2, {"weight": 2.0})])
    for model in (nxb.marginal_likelihood, nxb.noise_corrected):
        with pytest.raises(ValueError, match=r"1.5 at the edge \(0, 1\).*whole numbers"):
            model(G)
    assert nxb.disparity(G)[0][1]["p_upper"] == pytest.approx(2 / 3.5)
    with pytest.raises(ValueError, match=r"call project\(\) first"):
        nxb.lans(davis)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_a_matrix_that_is_symmetric_up_to_rounding_is_undirected(precision):
    matrix = abs(np.corrcoef(np.random.default_rng(0).normal(size=(30, 50)), dtype=precision))
    np.fill_diagonal(matrix, 0)
    matrix[3, 4], matrix[4, 3] = 0, np.finfo(precision).eps
    assert (matrix != matrix.T).sum() > 2
    P = nxb.disparity(matrix)
    assert (P.is_directed(), P.graph["tests"]) == (False, 30 * 29 // 2)
    assert edges_of(P) == edges_of(nxb.disparity(matrix.T))


@pytest.mark.parametrize(
    ("there", "back"), [(0.3, 0.3 + 1e-9), (1e14, 1e14 + 1), (1e-20, 2e-20), (0.5, 0.5 + 2**-12)]
)
def test_a_small_real_difference_keeps_a_matrix_directed(there, back):
    matrix = np.zeros((4, 4))
    matrix[0, 1], matrix[1, 0], matrix[2, 3], matrix[3, 2] = there, back, 1e9, 1e9
    assert nxb.disparity(matrix).is_directed()


@given(graphs())
def test_lans_can_rank_at_the_source_alone(G):
    if not G.is_directed():
        with pytest.raises(ValueError, match="no source"):
            nxb.lans(G, rank_at="source")
        return
    P = nxb.lans(G, rank_at="source")
    for u, v, w in G.edges(data="weight"):
        assert P[u][v]["p_upper"] == np.mean(np.array(weights_at_ends(G, u, v)[0]) > w)
    assert "leave its source" in nxb.narrative(nxb.extract(P))


@given(graphs(least=0), st.sampled_from(WEIGHTED_MODELS))
def test_pairs_change_the_family_and_no_edges_tails(G, model):
    nx.set_edge_attributes(G, "own", "kind")
    whole = nx.compose(nx.complete_graph(G, type(G)), G)
    for *_, attrs in whole.edges(data=True):
        attrs.setdefault("weight", 0)
    function = getattr(nxb, model)
    edges, P = dict(function(G).edges), function(G, pairs="missing_as_zero")
    assert P.adj == function(whole).adj
    assert {edge: P.edges[edge] for edge in edges} == edges
    assert dict(function(G, pairs="nonzero").edges) == {
        k: e for k, e in edges.items() if e["weight"]
    }
    S = nxb.backbone(G, model=model, pairs="missing_as_zero", correction="bh", alpha=0.5)
    assert nx.utils.graphs_equal(S, nxb.extract(P, correction="bh", alpha=0.5))
    assert nxb.summary(S).tests == whole.number_of_edges()
    assert nxb.summary(S).agent_degrees == nxb.summary(function(G)).agent_degrees


def test_missing_as_zero_has_the_counts_of_r_backbone_3_0_3():
    G, options = nx.les_miserables_graph(), {"model": "mlf", "pairs": "missing_as_zero"}
    assert sign_counts(nxb.backbone(G, model="mlf", pairs="all")) == (105, 1)
    assert sign_counts(nxb.backbone(G, **options)) == (105, 6)
    S = nxb.backbone(G, correction="holm", **options)
    assert (sign_counts(S), nxb.summary(S).cautions) == ((14, 0), ())
    with pytest.warns(nxb.BackboneWarning, match="cannot control its error rate"):
        nxb.backbone(G, model="lans", pairs="missing_as_zero", correction="holm")
    cut = nxb.backbone(G, model="threshold", lower=1, pairs="missing_as_zero")
    assert sign_counts(cut) == (0, 77 * 76 // 2 - 254)
    with pytest.raises(ValueError, match="all 2,926 pairs, more than max_edges=1000"):
        nxb.backbone(G, max_edges=1000, **options)
