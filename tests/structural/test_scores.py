"""The sparsifiers' scores and cuts, against their definitions written plainly and against peers."""

import csv
import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nx_backbone as nxb
from nx_backbone._engine import structure as graph_module
from tests.support import edges_of

pytestmark = pytest.mark.filterwarnings("ignore:The rule for ties")
KARATE = nx.Graph(list(nx.karate_club_graph().edges))
graphs = st.builds(nx.gnm_random_graph, st.integers(2, 12), st.integers(1, 40), st.integers(0, 99))


def scores(G, score, normalize="none", **options):
    options |= {"score": score, "normalize": normalize, "filter": "proportion"}
    return nxb.sparsify(G, "custom", 1, **options).edges


def pairs(G):
    return set(map(frozenset, G.edges))


def with_a_hub():
    """The hub's degree is past the point where ranking turns from comparing to sorting."""
    G = nx.gnm_random_graph(170, 400, seed=0)
    G.add_edges_from((0, node) for node in range(1, 150))
    return G


def definitions(G):
    def shared(u, v):
        return len(G[u].keys() & G[v].keys())

    @cache
    def cycles(u, v):
        return sum(G.has_edge(x, y) for x in G[u] if x != v for y in G[v] if y != u)

    @cache
    def total(u):
        return sum(cycles(u, x) for x in G[u])

    d = G.degree
    return {
        "triangles": shared,
        "jaccard": lambda u, v: next(iter(nx.jaccard_coefficient(G, [(u, v)])))[2],
        "overlap": lambda u, v: shared(u, v) / max(len({*G[u], *G[v]} - {u, v}), 1),
        "dice": lambda u, v: 2 * shared(u, v) / (d[u] + d[v]),
        "meetmin": lambda u, v: shared(u, v) / min(d[u], d[v]),
        "geometric": lambda u, v: shared(u, v) ** 2 / (d[u] * d[v]),
        "quadrangles": cycles,
        # Squared, to stay exact.
        "quadrilateral": lambda u, v: Fraction(cycles(u, v) ** 2, max(total(u) * total(v), 1)),
        "degree": lambda u, v: d[v],
    }


@given(graphs)
def test_scores(G):
    plain, between = definitions(G), nx.edge_betweenness_centrality(G, normalized=False)
    plain["quadrilateral"] = lambda u, v, squared=plain["quadrilateral"]: math.sqrt(squared(u, v))
    plain["degree"] = lambda u, v: max(G.degree[u], G.degree[v])
    plain["betweenness"] = lambda u, v: between[u, v]
    expected = {name: [score(*edge) for edge in G.edges] for name, score in plain.items()}
    others = np.array([(G.degree[u] - 1, G.degree[v] - 1) for u, v in G.edges]).T
    fewer = np.array(expected["triangles"]) - 1
    expected["hypergeometric"] = stats.hypergeom.cdf(fewer, max(len(G) - 2, 1), *others)
    for name, values in expected.items():
        found = scores(G, name)
        np.testing.assert_allclose(
            [found[e]["score"] for e in G.edges], values, 1e-9, 0, True, name
        )


def check_embeddedness(G):
    for name, model in (("triangles", "simmelian"), ("quadrilateral", "quadrilateral")):
        score, rank = definitions(G)[name], {}
        for u in G:
            own = {v: score(u, v) for v in G[u]}
            rank[u] = {v: sum(x > own[v] for x in own.values()) for v in own}
        best = {}
        for u, v in G.edges:
            tops = (
                [{x for x, r in rank[end].items() if r <= k} - {u, v} for end in (u, v)]
                for k in {*rank[u].values(), *rank[v].values()}
            )
            best[frozenset((u, v))] = max(len(a & b) / max(len(a | b), 1) for a, b in tops)
        found = nxb.sparsify(G, model, 0.25).edges(data="score")
        assert {frozenset(e): x for *e, x in found} == {e: x for e, x in best.items() if x > 0.25}


@given(graphs)
def test_embeddedness(G):
    check_embeddedness(G)


def check_local_quota(G, exponent):
    for name, model in (("jaccard", "lspar"), ("degree", "degree")):
        score, sure, possible = definitions(G)[name], set(), set()
        S = nxb.sparsify(G, model, exponent)
        for u in G:
            own = {v: score(u, v) for v in G[u]}
            quota = math.floor(len(own) ** exponent + 1e-9) if own else 0
            assert S.degree[u] >= quota
            for v, value in own.items():
                if sum(x >= value for x in own.values()) <= quota:
                    sure.add(frozenset((u, v)))
                if sum(x > value for x in own.values()) < quota:
                    possible.add(frozenset((u, v)))
        assert sure <= pairs(S) <= possible
        assert S.graph.get("tied_edges", 0) == len(pairs(S) - sure)
        assert pairs(nxb.sparsify(G, model, exponent, ties="keep")) == possible


@given(graphs, st.sampled_from([0, 1 / 3, 0.5, 0.8, 1]))
def test_local_quota(G, exponent):
    check_local_quota(G, exponent)


def test_a_hub_and_several_threads(monkeypatch):
    monkeypatch.setattr(graph_module, "_STEPS_A_TASK", 500)
    check_local_quota(G := with_a_hub(), 0.5)
    check_embeddedness(G)
    alone, several = (nxb.sparsify(G, "quadrilateral", 0.2, n_jobs=n) for n in (1, 3))
    assert edges_of(alone) == edges_of(several)


def test_ties_do_not_swell_a_quota():
    G = nx.bipartite.random_graph(40, 40, 0.2, seed=0)  # no triangles, so every score is 0
    most = sum(math.isqrt(degree) for _, degree in G.degree)
    assert most / 2 <= nxb.sparsify(G, "lspar", 0.5).number_of_edges() <= most
    assert nxb.sparsify(G, "gspar", 0.3).number_of_edges() == round(0.3 * G.number_of_edges())
    assert pairs(nxb.sparsify(G, "gspar", 0.3, ties="keep")) == pairs(G)


@given(graphs, st.floats(0, 1))
def test_gspar_keeps_the_best_share(G, share):
    jaccard, S = definitions(G)["jaccard"], nxb.sparsify(G, "gspar", share)
    values = sorted((jaccard(*edge) for edge in G.edges), reverse=True)
    kept = sorted((value for *_, value in S.edges(data="score")), reverse=True)
    quota = math.floor(share * len(values) + 0.5)
    assert kept == values[: len(kept)]
    assert len(kept) >= quota
    assert set(kept[quota:]) <= set(kept[:quota][-1:])


def test_the_skeleton_draws_each_edge_independently():
    G = nx.to_scipy_sparse_array(nx.complete_graph(30))
    draws = np.array(
        [nxb.sparsify(G, "skeleton", 0.3, seed=s, output="scipy").toarray() for s in range(400)]
    )[:, ~np.tri(30, dtype=bool)]
    assert stats.binomtest(draws.sum(), draws.size, 0.3).pvalue > 0.001
    for axis in (0, 1):  # how often each edge is kept, and how many each run keeps
        counts = draws.sum(axis=axis)
        assert counts.var() == pytest.approx(draws.shape[axis] * 0.21, rel=0.25)


@pytest.mark.parametrize(
    ("model", "options", "edges"),
    [
        ("meetmin", {}, 62),
        ("geometric", {}, 3),
        ("hyper", {}, 59),
        ("custom", {"score": "overlap", "filter": "threshold"}, 19),  # R's "jaccard"
    ],
)
def test_the_counts_of_r_backbone_3_0_3(model, options, edges):
    assert nxb.sparsify(KARATE, model, 0.3, **options).number_of_edges() == edges


@pytest.mark.parametrize(("name", "edges"), [("disparity", 5), ("mlf", 57), ("lans", 58)])
def test_scores_can_go_through_a_weighted_filter(name, edges):
    S = nxb.sparsify(KARATE, "custom", 0.2, score="triangles", filter=name)
    W, triangles = nx.Graph(), definitions(KARATE)["triangles"]
    W.add_weighted_edges_from((*edge, triangles(*edge)) for edge in KARATE.edges)
    assert pairs(S) == pairs(nxb.backbone(W, model=name, alpha=0.2, alternative="greater"))
    assert S.number_of_edges() == edges


@pytest.mark.filterwarnings("ignore")
def test_against_networkit():
    with Path(__file__).with_name("networkit_scores.csv").open() as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    G = nx.Graph(list(nx.les_miserables_graph().edges))
    recorded = {frozenset((row["source"], row["target"])): row for row in rows}

    def theirs(name):
        return np.array([float(recorded[frozenset(edge)][name]) for edge in G.edges])

    def ours(*steps, **options):
        found = scores(G, *steps, **options)
        return np.array([found[edge]["score"] for edge in G.edges])

    for name, *steps in (
        ("JaccardSimilaritySparsifier", "jaccard"),
        ("SimmelianSparsifierNonParametric", "triangles", "embeddedness"),
        ("QuadrilateralSimmelianSparsifier", "quadrilateral", "embeddedness"),
    ):
        np.testing.assert_allclose(ours(*steps), theirs(name), 1e-12)
    # NetworKit breaks ties by the order of the edges, which can only lower a score.
    for name, score in (
        ("LocalSimilaritySparsifier", "jaccard"),
        ("LocalDegreeSparsifier", "degree"),
    ):
        gaps = ours(score, "rank", ties="keep") - theirs(name)
        assert gaps.min() > -1e-12
        assert np.median(gaps) < 1e-12
