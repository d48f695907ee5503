"""FDSM without sampling, against enumeration, multiplying out and long sampled runs."""

import math
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse, stats
from scipy.linalg import block_diag

import nx_backbone as nxb
from nx_backbone._nulls.conditions.blocks import group_cells
from nx_backbone._nulls.conditions.options import Conditions
from nx_backbone._nulls.fdsm import approximation, solution
from nx_backbone._nulls.fdsm import approximation as fields
from nx_backbone._nulls.fdsm.approximation import Approximation
from nx_backbone._nulls.fdsm.components import Decomposition
from tests.support import (
    assert_matches_ensemble,
    edges_of,
    logistic,
    matrices,
    nested,
    noise,
    planted,
    same_margins,
    sign_counts,
)

ANALYTIC = {"model": "fdsm", "method": "analytic", "side": 0}


def analytic(matrix):
    return nxb.fdsm(matrix, method="analytic", side=0, independent=True)


def margins(matrix):
    """Those of the free cells, which must be one rectangle."""
    [component] = Decomposition(group_cells(sparse.csr_array(matrix), Conditions())).components
    return component.agents, component.artifacts


def tails(P):
    return np.array([[edge["p_upper"], edge["p_lower"]] for edge in edges_of(P).values()])


def with_a_crowd(cells):
    cells[:, 0] = np.arange(len(cells)) % 20 > 0
    return cells


def with_hubs(cells):
    cells[:3] = noise(3, cells.shape[1], 0.5)
    return cells


@given(matrices(5).filter(lambda matrix: matrix.size <= 20))
def test_small_data_are_counted_exactly(matrix):
    assert_matches_ensemble(analytic(matrix), same_margins(matrix), rel=1e-12)


def test_forced_cells_and_separate_blocks():
    upper, lower = np.array([[1, 0, 1], [0, 1, 0]]), np.array([[1, 0], [0, 1]])
    matrix = np.block([[np.ones((2, 2)), upper], [lower, np.zeros((2, 3))]]).astype(int)
    matrix = np.pad(np.pad(matrix, ((1, 0), (1, 0)), constant_values=1), ((0, 1), (0, 1)))
    assert_matches_ensemble(analytic(matrix), same_margins(matrix), rel=1e-12)


def test_a_large_block_among_forced_cells_keeps_its_tails():
    inner = noise(30, 50, 0.3)
    framed = np.pad(np.pad(inner, (0, 2), constant_values=1), (0, 3))
    alone, within = analytic(inner), analytic(framed)
    assert tails(within.subgraph(alone)) == pytest.approx(tails(alone), rel=1e-9)
    assert within[0][1]["expected"] == pytest.approx(alone[0][1]["expected"] + 2)
    assert {p for _, _, p in within.edges([30, 34], data="p_upper")} == {1}


@pytest.mark.parametrize("agents", [0, 1, 2, 3])
def test_with_up_to_three_agents_the_margins_settle_every_weight(agents):
    matrix = noise(agents, 400, 0.4)
    P = analytic(matrix)
    assert "overlooked_variance" not in P.graph
    if agents == 3:  # ... but for one free number
        sampled = nxb.fdsm(matrix, trials=50_000, seed=1)
        assert tails(P) == pytest.approx(tails(sampled), abs=0.01)
    else:
        assert tails(P).tolist() == [[1, 1]] * (agents // 2)


def multiplied_out(agents, artifacts, a, b):
    """The approximation's own formula, with every polynomial multiplied out."""
    odds = fields.propagate(agents, artifacts).odds
    others = agents.sizes - np.bincount([a, b], minlength=len(agents.sizes))
    first, second = agents.degrees[[a, b]]
    table = np.zeros((first + second + 1, first + 1), dtype=np.longdouble)
    table[0, 0] = 1
    for row, degree, size in zip(odds, *artifacts, strict=True):
        symmetric = np.pad(np.poly(-np.repeat(row, others)), 2)
        g0, g1, g2 = symmetric[[degree + 2, degree + 1, degree]] / symmetric[degree + 1]
        for _ in range(size):
            table, earlier = g0 * table, table
            table[1:] += g1 * earlier[:-1]
            table[:, 1:] += g2 * earlier[:, :-1]
            table /= table.max()
    one = first + second - 2 * np.arange(first + 1)
    pmf = [table[t, w] * float(math.comb(t, first - w)) for w, t in enumerate(one)]
    return (np.array(pmf) / sum(pmf)).astype(float)


@pytest.mark.parametrize(
    "matrix",
    [
        logistic(40, 250, 0.8, -0.3),
        with_a_crowd(with_hubs(logistic(60, 150, 0.5, -2.5))),
        logistic(6, 80, 1),
        nested(30, 60, 0.2),
    ],
    ids=["dense", "hubs and a crowd", "few agents", "nested"],
)
def test_the_saddlepoint_agrees_with_multiplying_out(matrix):
    agents, artifacts = margins(matrix)
    fitted, last = Approximation(agents, artifacts), len(agents.sizes) - 1
    for a, b in ((0, 1), (0, last), (last // 2, last // 2 + 1), (last - 1, last)):
        exact = multiplied_out(agents, artifacts, a, b)
        ends = np.array([[a], [b], [0], [len(exact)]])
        (first,), _, pmf = fitted.probabilities(*ends, 1e-300)
        assert np.flatnonzero(exact)[[0, -1]].tolist() == [first, first + len(pmf) - 1]
        exact = exact[first : first + len(pmf)]
        assert (pmf / pmf.sum())[exact > 1e-40] == pytest.approx(exact[exact > 1e-40], rel=0.03)


def test_merging_artifact_classes_hardly_matters(monkeypatch):
    matrix = logistic(300, 400, 1.2, -1.5)
    matrix[1] = matrix[0]
    merged = analytic(matrix)
    monkeypatch.setattr(approximation, "MERGED_WIDTH", 1e-9)
    assert tails(merged) == pytest.approx(tails(analytic(matrix)), rel=0.02, abs=0)
    assert (tails(merged) != tails(analytic(matrix))).any()


@pytest.mark.parametrize(
    "matrix",
    [
        noise(14, 18, 0.35),
        logistic(60, 120, 0.7, -3.5),
        logistic(20, 60, 0.7, 1),
        with_hubs(logistic(30, 100, 0.7, -3)),
        with_a_crowd(logistic(40, 60, 0.7, -3)),
        logistic(8, 300, 0.5),
        logistic(60, 8, 0.7),
        nested(24, 60, 0.4),
    ],
    ids=["small", "sparse", "dense", "hubs", "crowd", "few agents", "few artifacts", "nested"],
)
def test_against_a_long_sampled_run(matrix):
    for u, v in np.argsort(matrix.sum(axis=1))[[[-1, -2], [-1, len(matrix) // 2]]]:
        sampled = nxb.null_distribution(matrix, u, v, model="fdsm", trials=30_000, seed=1).samples
        null = nxb.null_distribution(matrix, u, v, **ANALYTIC)
        pmf = np.bincount(sampled, minlength=len(null.pmf)) / len(sampled)
        for way in (slice(None), slice(None, None, -1)):
            seen, ours = np.cumsum(pmf[way]), np.cumsum(null.pmf[way])
            assert ours[seen > 0.02] == pytest.approx(seen[seen > 0.02], rel=0.15)
        assert null.expected == pytest.approx(sampled.mean(), abs=0.1 * sampled.std())


def test_far_tails_where_the_answer_is_known():
    # Artifacts of two members, agents of equal degree: nearly a random regular multigraph.
    twins = np.repeat(np.eye(400, dtype=int), 2, axis=0).repeat(6, axis=1)
    null = nxb.null_distribution(twins, 0, 1, independent=True, **ANALYTIC)
    # The chance that each of one agent's six half-edges is matched to one of the other's.
    exact = math.prod((6 - k) / (800 * 6 - 1 - 2 * k) for k in range(6))
    assert null.p_upper == pytest.approx(exact, rel=0.03, abs=0)
    assert null.p_upper == pytest.approx(analytic(twins)[0][1]["p_upper"], rel=1e-9, abs=0)
    assert (null.samples, null.pmf.sum()) == (None, pytest.approx(1))


def test_ties_that_sampling_cannot_resolve():
    G = nxb.backbone(np.kron(np.eye(2), np.ones((30, 20))), correction="holm", **ANALYTIC)
    assert sign_counts(G) == (870, 900)


@pytest.mark.parametrize("correction", ["holm", "bh"])
def test_data_from_the_null_seldom_give_any_edge(correction):
    rng, base, runs = np.random.default_rng(0), planted()[:16, :100], 150
    draws = (nxb.curveball(base, seed=rng, trades=3000) for _ in range(runs))
    options = {"correction": correction, "alpha": 0.2, **ANALYTIC}
    with warnings.catch_warnings(action="ignore"):
        with_edges = sum(nxb.backbone(draw, **options).number_of_edges() > 0 for draw in draws)
    assert 0 < with_edges <= stats.binom.ppf(0.99, runs, 0.2)


@pytest.mark.parametrize("matrix", [nested(40, 120, 0.06), logistic(8, 300, 2)])
def test_a_poor_approximation_says_so(matrix):
    with pytest.warns(nxb.BackboneWarning, match='poor approximation.*method="sample"') as caught:
        G = nxb.backbone(matrix, alpha=0.5, **ANALYTIC)
    assert caught[0].filename == __file__
    assert "approximation is poor" in nxb.narrative(G)


def steep(agents, artifacts):
    """Simulated: log odds from -8 to 8 on both sides."""
    log_odds = np.add.outer(np.linspace(-8, 8, agents), np.linspace(-8, 8, artifacts))
    return (np.random.default_rng(0).logistic(size=log_odds.shape) < log_odds).astype(int)


def recorded_error(matrix, **conditions):
    with warnings.catch_warnings(action="ignore"):
        P = nxb.fdsm(matrix, method="analytic", independent=True, **conditions)
    return P.graph["overlooked_variance"]


@pytest.mark.parametrize("option", ["strata", "tenure", "agent_strata", "prohibited"])
@pytest.mark.parametrize("agents", [25, 400])
def test_a_large_ordinary_part_does_not_hide_a_small_nested_one(option, agents):
    parts = noise(agents, 300, 0.4), steep(15, 60)
    held = {
        "strata": np.arange(360) // 300,
        "tenure": np.arange(360) // 300,
        "agent_strata": np.arange(agents + 15) >= agents,
        "prohibited": block_diag(*map(np.ones_like, parts)) == 0,
    }
    alone = recorded_error(parts[1])
    assert alone > 10 * solution.POOR
    assert recorded_error(block_diag(*parts), **{option: held[option]}) == pytest.approx(alone)


def test_a_nested_stratum_matters_only_to_pairs_that_have_little_else():
    ordinary, held = noise(25, 300, 0.4), {"strata": np.arange(360) // 300}
    matrix = np.hstack([ordinary, np.pad(steep(15, 60), ((0, 10), (0, 0)))])
    assert recorded_error(matrix, **held) < solution.POOR
    sampled = tails(nxb.fdsm(matrix, trials=20_000, seed=1, **held))
    found = tails(nxb.fdsm(matrix, method="analytic", **held))
    assert found[sampled > 0.05] == pytest.approx(sampled[sampled > 0.05], rel=0.1)
    matrix[7:9, :300] = 0
    assert recorded_error(matrix, **held) > solution.POOR


def test_a_large_stratum_does_not_hide_the_bias_of_many_small_ones():
    rng = np.random.default_rng(3)
    log_odds = np.linspace(-3, -1, 20)[:, None] + rng.normal(0, 0.5, 10)
    small = np.tile(rng.logistic(size=log_odds.shape) < log_odds, 200)
    strata = np.minimum(np.arange(22_000) // 10, 200)
    alone = recorded_error(small, strata=strata[:2000])
    assert alone > solution.POOR
    beside = block_diag(small, noise(10, 20_000, 0.5))
    assert recorded_error(beside, strata=strata) == pytest.approx(alone)


@pytest.mark.parametrize("held", [{}, {"strata": "home"}, {"agent_strata": "party"}], ids=str)
def test_an_ordinary_legislature_is_far_from_poor(held):
    assert recorded_error(nxb.datasets.legislature(), **held) < solution.POOR / 10


def test_sparse_noise_in_many_strata_is_not_poor():
    assert recorded_error(noise(300, 600, 0.01), strata=np.arange(600) % 60) < solution.POOR / 2


def test_a_small_block_that_approximates_poorly_is_counted():
    matrix = logistic(5, 40, 1.5, seed=3)
    agents, artifacts = margins(matrix)
    assert agents.nodes * artifacts.nodes > solution.SMALL_BLOCK
    assert Approximation(agents, artifacts).error > solution.POOR
    sampled = nxb.fdsm(matrix, trials=100_000, seed=1)
    assert tails(analytic(matrix)) == pytest.approx(tails(sampled), abs=0.008)


def test_a_fit_that_has_not_converged_is_an_error(monkeypatch):
    monkeypatch.setattr(fields, "MAX_SWEEPS", 2)
    with pytest.raises(nxb.ConvergenceError, match='method="sample"'):
        analytic(planted())


def test_a_saddlepoint_that_is_not_found_is_an_error():
    fitted = Approximation(*margins(noise(30, 50, 0.3)))
    fitted._tables[0][:] = np.nan
    with pytest.raises(nxb.ConvergenceError, match="no distribution"):
        fitted.probabilities(*np.array([[0], [1], [0], [1]]), 1e-3)


@pytest.mark.parametrize("option", ["trials", "burn_in", "thinning"])
def test_options_of_sampling_are_refused(davis, option):
    with pytest.raises(ValueError, match="draws no samples"):
        nxb.fdsm(davis, method="analytic", **{option: 100})


def test_one_step_equals_two_whatever_the_seed_and_the_narrative_is_true():
    G = nxb.backbone(planted(), correction="holm", seed=1, independent=True, **ANALYTIC)
    assert nx.utils.graphs_equal(G, nxb.extract(analytic(planted()), correction="holm"))
    assert "own analytic approximation" in nxb.narrative(G)
    assert "curveball" not in nxb.narrative(G)
    counted = nxb.backbone(np.kron(np.eye(2), np.ones((2, 6))), **ANALYTIC)
    assert "exactly, by counting" in nxb.narrative(counted)


def test_counting_gives_way_when_its_numbers_are_huge_or_its_blocks_many(monkeypatch):
    assert analytic(noise(3, 12_000, 0.5)).graph["overlooked_variance"] < solution.POOR
    budgets, solve = [], solution.solve_rectangle
    monkeypatch.setattr(
        solution, "solve_rectangle", lambda *block: budgets.append(block[2]) or solve(*block)
    )
    block = np.eye(7) + np.eye(7, k=1) + np.eye(7, k=-6)
    matrix = np.kron(np.tri(4, k=-1), np.ones((7, 7))) + np.kron(np.eye(4), block)
    analytic(matrix)
    nxb.backbone(matrix, model="fdsm", trials=100)
    assert budgets == [solution.MOST_STEPS // 4] * 4 + [solution.QUICK_STEPS] * 4
