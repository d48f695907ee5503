"""The three ways to SDSM's exact tails, each against the plain recursion."""

from functools import reduce
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nx_backbone as nxb
from nx_backbone._nulls import poisson_binomial
from nx_backbone._nulls.sdsm import family, model
from nx_backbone._nulls.sdsm.chances import Rectangle
from tests.models.test_sdsm import assert_tails_follow_the_probabilities
from tests.support import matrices, noise

ONE_FIXTURE = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture(params=["interpolated", "convolved"])
def as_if_large(request, monkeypatch):
    monkeypatch.setattr(poisson_binomial, "FEW_TRIALS", -1)
    if request.param == "convolved":
        monkeypatch.setattr(model, "Family", lambda p, n, _: poisson_binomial.Trials(p, p, n))


@ONE_FIXTURE
@given(matrix=matrices(), seed=st.integers(0, 1000), share=st.sampled_from([0, 0.1, 0.3]))
def test_any_small_matrix(as_if_large, matrix, seed, share):
    fixed = noise(*matrix.shape, share, seed) == 1
    options = {"required": fixed & (matrix == 1), "prohibited": fixed & (matrix == 0)}
    assert_tails_follow_the_probabilities(matrix, **options)


@pytest.mark.parametrize("spread", [1, 3, 9, 27])
def test_uneven_and_nested_data(as_if_large, spread):
    rng = np.random.default_rng(spread)
    log_odds = spread * (rng.normal(size=(14, 1)) + rng.normal(size=300))
    matrix = (rng.logistic(size=log_odds.shape) < log_odds).astype(int)
    matrix[1], matrix[:, :5], matrix[:, -5:] = matrix[0], 1, 0
    assert_tails_follow_the_probabilities(matrix)


def test_an_agent_without_artifacts_shares_none(as_if_large):
    matrix = noise(6, 150, 0.4)
    matrix[0] = 0
    assert_tails_follow_the_probabilities(matrix)


@pytest.mark.parametrize("x", [np.geomspace(1e-4, 1e3, 9), np.array([0.7, 0.7001]), np.ones(1)])
def test_every_weight_for_odds_far_apart_or_equal(x):
    y, sizes = np.array([0.01, 0.4, 3, 50]), np.array([200, 57, 1, 30])
    chance = np.outer(x, y) / (1 + np.outer(x, y))
    free = Rectangle(np.full(len(x), True), np.full(4, True), np.full(4, False), x, y)
    a, b = np.triu_indices(len(x))
    found = family.Family(chance, sizes, free).window_tails(
        a, b, 0 * a, 289 * np.arange(len(a) + 1)
    )
    # 1 - chance would lose digits where the chance is nearly 1.
    odds = np.outer(x[a] * x[b], y**2) / (1 + np.outer(x[a] + x[b], y))
    trials = np.repeat(np.dstack([1 / (1 + odds), odds / (1 + odds)]), sizes, axis=1)
    pmf = np.array([reduce(np.convolve, own) for own in trials])
    exact = pmf[:, ::-1].cumsum(axis=1)[:, ::-1].ravel(), pmf.cumsum(axis=1).ravel()
    np.testing.assert_allclose(found, exact, rtol=2e-12, atol=1e-285)


@pytest.mark.parametrize("odds", [[1, 1, 1], [1e-9, 1, 1e9], [1e-3, 2e-3, 1e6]])
def test_ratios_keep_their_digits_where_the_chances_fall_steeply(odds):
    sizes, ends = np.array([60, 3, 57]), family.stretches(120).tolist()
    with mpmath.workdps(50):
        sums = [mpmath.mpf(1)]
        for one in np.repeat(odds, sizes).tolist():
            sums = [a + b * one for a, b in zip([*sums, 0], [0, *sums], strict=True)]
        exact = [float(after / before) for before, after in pairwise(sums)]
    column = np.array(odds, dtype=float)[:, None]
    found = np.hstack([family.ratios(column, sizes, *stretch) for stretch in pairwise(ends)])
    np.testing.assert_allclose(found[0], exact, rtol=1e-13)


def test_a_pair_gets_the_same_digits_alone_as_among_all():
    matrix = noise(25, 900, 0.3)
    alone, among_all = nxb.sdsm(matrix, between=(3, 7)), nxb.sdsm(matrix)
    assert alone[3][7] == among_all[3][7]
