import mpmath
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse, special, stats

import nx_backbone as nxb
from nx_backbone._nulls.poisson_binomial import Trials
from nx_backbone._nulls.sdsm import chances as entropy
from tests.support import as_igraph, as_networkx, edges_of, logistic, matrices, noise, planted


def recursion(chances):
    pmf = np.ones(1)
    for p in chances:
        pmf = np.convolve(pmf, [1 - p, p])
    return pmf


def assert_tails_follow_the_probabilities(matrix, **options):
    chance = nxb.cell_probabilities(matrix, side=0, **options)
    for u, v, edge in nxb.sdsm(matrix, side=0, **options).edges(data=True):
        pmf, weight = recursion(chance[u] * chance[v]), edge["weight"]
        exact = [chance[u] @ chance[v], pmf[weight:].sum(), pmf[: weight + 1].sum()]
        found = [edge["expected"], edge["p_upper"], edge["p_lower"]]
        np.testing.assert_allclose(found, exact, rtol=1e-10, atol=1e-290)


def assert_is_maximum_entropy(matrix, chance, free):
    """The margins hold, only forced cells are 0 or 1, and the rest have additive log-odds."""
    m, n = matrix.shape
    np.testing.assert_allclose(chance.sum(axis=0), matrix.sum(axis=0), atol=1e-9)
    np.testing.assert_allclose(chance.sum(axis=1), matrix.sum(axis=1), atol=1e-9)
    margins = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    cells, inside = matrix.ravel(), ((chance > 0) & (chance < 1)).ravel()
    assert (chance.ravel()[~inside] == cells[~inside]).all()
    assert not inside[~free.ravel()].any()
    bounds = [(0, 1) if f else (x, x) for f, x in zip(free.ravel(), cells, strict=True)]
    away = np.where(inside, 0, 2 * cells - 1)
    best = optimize.linprog(away, A_eq=margins, b_eq=margins @ cells, bounds=bounds)
    assert best.fun == pytest.approx(away @ cells, abs=1e-7)
    if inside.any():
        design, log_odds = margins.T[inside], special.logit(chance.ravel()[inside])
        fitted = design @ np.linalg.lstsq(design, log_odds, rcond=None)[0]
        np.testing.assert_allclose(fitted, log_odds, atol=1e-7)
        assert abs(log_odds).max() < 15  # it did not creep towards a forced value


@given(matrices())
def test_the_fit_is_the_maximum_entropy_matrix(matrix):
    chance = nxb.cell_probabilities(matrix, side=0)
    assert_is_maximum_entropy(matrix, chance, np.ones(matrix.shape, bool))
    assert_tails_follow_the_probabilities(matrix)


@given(matrices(), st.integers(0, 1000))
def test_constraints_hold_and_the_rest_is_maximum_entropy(matrix, seed):
    fixed = noise(*matrix.shape, 0.25, seed) == 1
    options = {"required": fixed & (matrix == 1), "prohibited": fixed & (matrix == 0)}
    assert_is_maximum_entropy(matrix, nxb.cell_probabilities(matrix, side=0, **options), ~fixed)
    assert_tails_follow_the_probabilities(matrix, **options)


@pytest.mark.parametrize("tails", ["exact", "rna"])
def test_a_nested_matrix_is_certain(tails):
    nested = np.tril(np.ones((12, 12)))
    assert (nxb.cell_probabilities(nested) == nested).all()
    for edge in edges_of(nxb.sdsm(nested, tails=tails)).values():
        assert (edge["expected"], edge["p_upper"], edge["p_lower"]) == (edge["weight"], 1, 1)


@pytest.mark.parametrize("seed", range(6))
def test_extreme_degrees_converge(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.logistic(size=(150, 400)) < 3**seed * (
        rng.normal(size=(150, 1)) + rng.normal(size=400)
    )
    chance = nxb.cell_probabilities(matrix)
    np.testing.assert_allclose(chance.sum(axis=0), matrix.sum(axis=0), atol=1e-8)
    np.testing.assert_allclose(chance.sum(axis=1), matrix.sum(axis=1), atol=1e-8)


def test_a_fit_that_has_not_converged_raises(monkeypatch):
    monkeypatch.setattr(entropy, "MAX_STEPS", 1)
    with pytest.raises(nxb.ConvergenceError, match="did not converge"):
        nxb.sdsm(planted())


@pytest.mark.parametrize("density", [0.02, 0.4, 0.9])
def test_far_tails_keep_their_digits(density):
    matrix = noise(8, 2500, density)
    matrix[1], matrix[2] = matrix[0], 1 - matrix[0]
    assert_tails_follow_the_probabilities(matrix)


def test_a_far_tail_at_fifty_digits():
    matrix = noise(30, 300, 0.15)
    matrix[1] = matrix[0]
    chance, edge = nxb.cell_probabilities(matrix), nxb.sdsm(matrix)[0][1]
    with mpmath.workdps(50):
        pmf = [mpmath.mpf(1)]
        for p in map(mpmath.mpf, chance[0] * chance[1]):
            pmf = [a * (1 - p) + b * p for a, b in zip([*pmf, 0], [0, *pmf], strict=True)]
        exact = float(sum(pmf[edge["weight"] :]))
    assert exact < 1e-15
    assert edge["p_upper"] / exact == pytest.approx(1, abs=1e-12)


def test_the_refined_normal_approximation_follows_its_formula():
    chance, edge = nxb.cell_probabilities(planted()), nxb.sdsm(planted(), tails="rna")[0][2]
    p = chance[0] * chance[2]
    sd = np.sqrt(p @ (1 - p))

    def cdf(k):
        x, skew = (k + 0.5 - p.sum()) / sd, (p * (1 - p) * (1 - 2 * p)).sum() / sd**3
        return stats.norm.cdf(x) + skew * (1 - x * x) * stats.norm.pdf(x) / 6

    assert edge["p_lower"] == pytest.approx(cdf(edge["weight"]), abs=1e-12)
    assert edge["p_upper"] == pytest.approx(1 - cdf(edge["weight"] - 1), abs=1e-12)


@pytest.mark.parametrize(("name", "theirs"), [("logit", sm.Logit), ("probit", sm.Probit)])
def test_regressions_against_statsmodels(name, theirs):
    matrix = planted()
    rows, columns = np.meshgrid(matrix.sum(axis=1), matrix.sum(axis=0), indexing="ij")
    design = sm.add_constant(np.column_stack([rows.ravel(), columns.ravel()]))
    expected = theirs(matrix.ravel(), design).fit(disp=0, tol=1e-12).predict()
    np.testing.assert_allclose(
        nxb.cell_probabilities(matrix, probabilities=name).ravel(), expected, 1e-8
    )
    assert_tails_follow_the_probabilities(matrix[:6], probabilities=name)
    assert nxb.cell_probabilities(np.eye(4), probabilities=name) == pytest.approx(
        np.full((4, 4), 0.25)
    )
    with pytest.raises(nxb.ConvergenceError, match="bicm"):
        nxb.sdsm(np.tril(np.ones((6, 6))), probabilities=name)


def test_rcn_is_capped_and_polytope_is_bicm():
    matrix = np.array([[1, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0]])
    expected = np.minimum(np.outer([4, 1, 1], [3, 1, 1, 1]) / 6, 1)
    assert nxb.cell_probabilities(matrix, probabilities="rcn") == pytest.approx(expected)
    assert_tails_follow_the_probabilities(matrix, probabilities="rcn")
    assert edges_of(nxb.sdsm(planted(), probabilities="polytope")) == edges_of(nxb.sdsm(planted()))


def test_constraints_in_every_form():
    matrix = planted()[:8, :30]
    mask = (matrix == 0) & (noise(8, 30, 0.3) == 1)
    expected = nxb.cell_probabilities(matrix, prohibited=mask)
    assert (expected[mask] == 0).all()
    B, labels = as_networkx(matrix), [f"k{k}" for k in range(30)]
    pairs = [(int(i), labels[k]) for i, k in np.argwhere(mask)]
    forms = [pairs, iter(pairs), [pair[::-1] for pair in pairs], as_networkx(mask), mask]
    forms += [sparse.csr_array(mask), pd.DataFrame(mask, columns=labels).iloc[::-1, ::-1]]
    forms += [pd.DataFrame(pairs, columns=["source", "target"])]
    for form in forms:
        np.testing.assert_allclose(nxb.cell_probabilities(B, prohibited=form), expected, 1e-9)
    by_index = [(int(i), 8 + int(k)) for i, k in np.argwhere(mask)]
    found = nxb.cell_probabilities(as_igraph(B, names=False), prohibited=by_index)
    np.testing.assert_allclose(found, expected, 1e-9)
    for form in (mask, np.argwhere(mask).tolist()):
        found = nxb.cell_probabilities(matrix, side=1, prohibited=form)
        np.testing.assert_allclose(found.T, expected, 1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"required": [("Flora Price", "E1")]}, r"\('Flora Price', 'E1'\) is required but absent"),
        ({"prohibited": [("Flora Price", "E9")]}, r"\('Flora Price', 'E9'\) is prohibited but"),
        ({"required": [("Flora Price", "E9")], "prohibited": [("Flora Price", "E9")]}, "both"),
        ({"required": [("Flora", "E9")]}, "'Flora'"),
        ({"required": np.zeros((2, 2))}, "shape"),
        ({"required": [], "probabilities": "rcn"}, "bicm"),
    ],
)
def test_bad_constraints(davis, options, message):
    with pytest.raises(ValueError, match=message):
        nxb.sdsm(davis, **options)


@given(st.integers(0, 10**6), st.floats(-45, 45), st.integers(0, 400))
def test_wide_distributions_lose_nothing_by_being_cut(seed, z, span):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 3, 17, 200], 40)
    chance = np.where(rng.random(40) < 0.1, rng.integers(2, size=40), rng.beta(1, 0.7, 40))
    pmf = np.ones(1)
    for size, p in zip(sizes, chance, strict=True):
        pmf = np.convolve(pmf, stats.binom.pmf(np.arange(size + 1), size, p))
    centre = sizes @ chance + z * (sizes @ (chance * (1 - chance))) ** 0.5
    weights = np.unique(np.clip([centre - span, centre, centre + span], 0, sizes.sum()).astype(int))
    zero = np.zeros_like(weights)
    trials = Trials(chance[None], np.ones((1, 40)), sizes)
    found = trials.distributions(zero[:1], zero[:1], weights[:1], weights[-1:], 1.0)
    _, upper, lower = found.tails_at(zero, weights)
    assert upper == pytest.approx(pmf[::-1].cumsum()[::-1][weights], rel=1e-9, abs=1e-280)
    assert lower == pytest.approx(pmf.cumsum()[weights], rel=1e-9, abs=1e-280)


@pytest.mark.parametrize("probabilities", ["probit", "logit", "rcn"])
def test_extract_rebuilds_each_fit_as_it_was(probabilities):
    matrix, fit = logistic(40, 300, 1), {"probabilities": probabilities}
    matrix[1::2, :120] = matrix[::2, :120]
    G = nxb.backbone(matrix, model="sdsm", correction="discrete_bh", **fit)
    again = nxb.extract(nxb.sdsm(matrix, **fit), correction="discrete_bh")
    assert (edges_of(again), again.graph) == (edges_of(G), G.graph)


def test_forced_weights_are_certain():
    table = nxb.sdsm(np.tri(60, 61), output="pandas")
    assert (table.weight == table.source + 1).all()
    assert (table.expected == table.weight).all()
    assert (table[["p_upper", "p_lower"]] == 1).all(axis=None)
