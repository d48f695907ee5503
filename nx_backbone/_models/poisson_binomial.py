"""The number of successes in independent trials that come in groups of equal chance.

For a cell, each of the ``sizes[c]`` trials of group c succeeds with ``left[a, c] * right[b, c]``.
"""

import numpy as np

from nx_backbone.plugin import Array, Cells, Tails

# Python sees Ctrl-C only between calls of a kernel.
_RUNS_A_CALL = 2048


def _sum_over_trials(left: Array, right: Array, sizes: Array, cells: Cells, power: int) -> Array:
    sums: Array = ((left**power * sizes) @ (right**power).T)[cells.a, cells.b]
    return sums


def exact_tails(left: Array, right: Array, sizes: Array, cells: Cells) -> Tails:
    """Return the tails by direct convolution."""
    from nx_backbone._kernels.poisson_binomial import SPARE, poisson_binomial_tails

    left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
    longest = max(len(sizes), sizes.max(initial=0), cells.weight.max())
    scratch = np.zeros((4, longest + SPARE))
    upper, lower = np.empty((2, len(cells.weight)))
    runs = cells.runs
    for first in range(0, len(runs) - 1, _RUNS_A_CALL):
        some = runs[first : first + _RUNS_A_CALL + 1]
        poisson_binomial_tails(
            left, right, sizes, cells.a, cells.b, some, cells.weight, scratch, upper, lower
        )
    return Tails(_sum_over_trials(left, right, sizes, cells, 1), upper, lower)


def refined_normal_tails(left: Array, right: Array, sizes: Array, cells: Cells) -> Tails:
    """Return the tails by the normal approximation with a correction for skewness."""
    from scipy.special import ndtr

    mean, squares, cubes = (_sum_over_trials(left, right, sizes, cells, k) for k in (1, 2, 3))
    varies = mean - squares > 1e-12
    sd = np.sqrt(np.where(varies, mean - squares, 1.0))
    skew = (mean - 3 * squares + 2 * cubes) / sd**3

    def tail(boundary: Array, direction: int) -> Array:
        z = (boundary - mean) / sd
        correction = skew * (1 - z**2) * np.exp(-(z**2) / 2) / (6 * np.sqrt(2 * np.pi))
        smooth = np.clip(ndtr(direction * z) + direction * correction, 0.0, 1.0)
        tails: Array = np.where(varies, smooth, direction * z > 0)
        return tails

    return Tails(mean, tail(cells.weight - 0.5, -1), tail(cells.weight + 0.5, 1))
