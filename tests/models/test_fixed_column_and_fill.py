from math import comb

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse, stats

import nx_backbone as nxb
from tests.support import all_matrices, assert_matches_ensemble, matrices, noise


@given(matrices(4))
def test_enumeration(matrix):
    matrix = matrix[:, : 12 // len(matrix)]
    every = all_matrices(matrix.shape)
    same_columns = (every.sum(axis=1) == matrix.sum(axis=0)).all(axis=1)
    assert_matches_ensemble(nxb.fixed_column(matrix), every[same_columns], rel=1e-11)
    same_fill = every.sum(axis=(1, 2)) == matrix.sum()
    assert_matches_ensemble(nxb.fixed_fill(matrix), every[same_fill], rel=1e-11)


@pytest.mark.parametrize("density", [0.03, 0.5, 0.97])
def test_fixed_fill_against_whole_number_arithmetic(density):
    m, n = 12, 120
    matrix = noise(m, n, density)
    fill = int(matrix.sum())
    ways = [
        sum(
            comb(n, both) * comb(n - both, one) * 2**one * comb((m - 2) * n, fill - 2 * both - one)
            for one in range(min(n - both, fill - 2 * both) + 1)
        )
        for both in range(n + 1)
    ]
    null = nxb.null_distribution(matrix, 0, 1, model="fixedfill")
    exact = np.array([count / comb(m * n, fill) for count in ways])
    np.testing.assert_allclose(null.pmf, exact[null.support], rtol=1e-9, atol=1e-300)
    assert exact[len(null.support) :].sum() < 1e-300


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("fixed_row", "hypergeometric"),
        ("fixedrow", "hypergeometric"),
        ("fixedcol", "fixed_column"),
        ("FixedFill", "fixed_fill"),
    ],
)
def test_other_spellings(davis, alias, name):
    assert nxb.backbone(davis, model=alias).graph["model"] == name


@pytest.mark.parametrize(("artifacts", "shared"), [(40_000, 350), (40_000, 60), (900_000, 1500)])
def test_many_rare_trials_keep_their_far_tails(artifacts, shared):
    rows = np.arange(2 * artifacts) % 38 + 2
    rows[: 2 * shared] = np.arange(2 * shared) % 2
    B = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)) // 2)))
    P, null = nxb.fixed_column(B), stats.binom(artifacts, 2 / (40 * 39))
    assert P[0][1]["p_upper"] == pytest.approx(null.sf(shared - 1), rel=1e-9, abs=0)
    assert P[0][1]["p_lower"] == pytest.approx(null.cdf(shared), rel=1e-9, abs=0)
