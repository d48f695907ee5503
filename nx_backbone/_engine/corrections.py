"""Multiple-test corrections for p-values that come with counts.

Five billion tests have only thousands of distinct p-values, so nothing here is as long as the
number of tests. ``p`` is ascending and distinct; ``rank`` is the last rank of each value.
"""

from collections.abc import Iterator

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._engine.chance import TESTED_SIGNS
from nx_backbone._engine.distributions import NullTable
from nx_backbone._engine.kernels.buffers import end_to_end

FAMILYWISE = ("bonferroni", "holm", "hochberg", "hommel")
#: This one needs the null distributions. It is never much stricter than "bh".
DISCRETE = "discrete_bh"
CORRECTIONS = ("none", *FAMILYWISE, "bh", "by", DISCRETE)


def adjust(p_values: Array, counts: Array, correction: str) -> Array:
    """Return adjusted p-values, where ``p_values[i]`` stands for ``counts[i]`` tests."""
    if correction == "none" or not len(p_values):
        return p_values
    p, position = np.unique(p_values, return_inverse=True)
    ties = np.bincount(position, weights=counts)
    rank = np.cumsum(ties)
    tests = rank[-1]
    if correction == "bonferroni":
        adjusted = tests * p
    elif correction == "holm":
        adjusted = np.maximum.accumulate((tests - rank + ties) * p)
    elif correction == "hochberg":
        adjusted = _step_up((tests - rank + 1) * p)
    elif correction == "hommel":
        adjusted = _hommel(p, rank)
    else:
        adjusted = _step_up(tests / rank * p) * _dependence_factor(correction, tests)
    result: Array = np.minimum(adjusted, 1.0)[position]
    return result


def critical_value(alpha: float, correction: str, tests: int, rejected: int) -> float:
    """Return the level that one more p-value would have to beat after ``rejected`` have.

    For Hommel this is Hochberg's level, which is never higher.
    """
    if correction == "none" or tests == 0:
        return alpha
    if correction == "bonferroni":
        return alpha / tests
    if correction in FAMILYWISE:
        return alpha / max(tests - rejected, 1)
    return alpha * min(rejected + 1, tests) / tests / _dependence_factor(correction, tests)


def _dependence_factor(correction: str, tests: float) -> float:
    if correction == "bh":
        return 1.0
    from scipy.special import digamma

    return float(digamma(tests + 1) + np.euler_gamma)  # 1 + 1/2 + ... + 1/tests


def _step_up(values: Array) -> Array:
    return np.minimum.accumulate(values[::-1])[::-1]


def _hommel(p: Array, rank: Array) -> Array:
    """Hommel's adjustment is the minimum over i of max(i * p, Simes(the i + 1 largest)).

    The first term rises with i and the second falls, so bisection finds where they cross. Simes'
    value for the tests above rank t is their number times the least slope from (t, 0) to a point
    (rank, p), and that point lies on the lower convex hull.
    """
    from scipy.optimize import isotonic_regression

    tests = rank[-1]
    zeros = rank[0] if p[0] == 0 else 0.0
    if zeros == tests:
        return p
    x, y = rank[p > 0], p[p > 0]
    if len(x) > 1:
        corners = isotonic_regression(np.diff(y) / np.diff(x), weights=np.diff(x)).blocks
        x, y = x[corners], y[corners]
    # Where each side of the hull, extended, meets the axis.
    intercepts = np.maximum.accumulate(x[:-1] - y[:-1] / np.diff(y) * np.diff(x))

    def simes(size: Array) -> Array:
        below = tests - size
        corner = np.searchsorted(intercepts, below, side="right")
        return np.where(below < zeros, 0.0, size * y[corner] / (x[corner] - below))

    low, high = np.zeros(len(p)), np.full(len(p), tests)
    while (low < high).any():
        middle = np.floor((low + high) / 2)
        crossed = middle * p >= simes(middle + 1)
        low, high = np.where(crossed, low, middle + 1), np.where(crossed, middle, high)
    adjusted: Array = np.minimum(low * p, simes(np.maximum(low, 1)))
    return adjusted


# The next critical value is found to within this share.
_GRID_STEP = 0.01
_TRAILING_BITS = 43


class DiscreteStepUp:
    """The step-up procedure for discrete tests of Döhler, Durand and Roquain (2018), their HSU.

    With F the null distribution function of a test's p-value, the ceiling is the largest attainable
    t at which F(t) / (1 - F(t)) averages at most alpha. Below it, the k smallest p-values are
    rejected if the sum of F(p_k) / (1 - F(ceiling)) over all tests is below k alpha. Tests of one
    class pair share their F.
    """

    def __init__(self, table: NullTable, alpha: float, alternative: str, nonzero: bool) -> None:
        self._table, self._alpha, self._nonzero = table, alpha, nonzero
        self._ways = [-sign for sign in TESTED_SIGNS[alternative]]
        self._factor, self._tie = len(self._ways), table.tie
        self._ceiling, self._weights = self._find_ceiling()

    def _attainable(self, low: float, high: float, below: Array) -> Iterator[tuple[Array, ...]]:
        """Yield the p-values between, their chances and class pairs; add F(low) to ``below``."""
        from nx_backbone._engine.kernels.levels import attainable

        done, between = 0, (low / self._factor, min(high, 1.0) / (self._factor * self._tie))
        for _, batch in self._table:
            windows = end_to_end(batch.size), (batch.first == 0) & self._nonzero
            for way in self._ways:
                tail = np.ascontiguousarray(batch.lower if way > 0 else batch.upper, float)
                found, pair = np.empty((2, len(tail))), np.empty(len(tail), dtype=np.int64)
                count = attainable(tail, way, *windows, between, below[done:], found, pair)
                yield self._factor * found[0, :count], found[1, :count].copy(), done + pair[:count]
            done += len(batch.size)

    def _find_ceiling(self) -> tuple[float, Array]:
        """Return it, and each class pair's number of pairs over 1 - F(ceiling)."""
        # F(t) <= t, so the ceiling is at least this. Only on sparse data is it far above.
        pairs, ceiling = self._table.pairs, self._alpha / (1 + self._alpha)
        low, is_reached = ceiling, False
        for high in (2 * ceiling, 1.0):
            below, nothing = np.zeros(len(pairs)), (np.empty(0, dtype=np.int64),) * 3
            found = zip(nothing, *self._attainable(low, high, below), strict=True)
            p, mass, pair = map(np.concatenate, found)
            while len(p):
                middle = float(np.partition(p, len(p) // 2)[len(p) // 2])
                within = p <= middle * self._tie
                trial = below + np.bincount(pair, mass * within, len(pairs))
                # Not by BLAS, whose threads would then spin on the cores that list the edges.
                holds = (pairs * trial / (1 - trial)).sum() <= self._alpha * self._table.total
                if holds:
                    below, ceiling, low = trial, middle, middle * self._tie
                is_reached |= not holds
                rest = np.flatnonzero(~within if holds else p < middle)
                p, mass, pair = p[rest], mass[rest], pair[rest]
            if is_reached:
                break
        return ceiling * self._tie, pairs / (1 - below)

    def _expected_below(self, levels: Array) -> Array:
        """Return the weighted sum of F at each of the ascending levels."""
        from nx_backbone._engine.kernels.levels import add_at_levels

        # The windows end at the table's depth. Further out, F(t) <= t is all that is known.
        depth, beyond = self._factor * self._table.depth, np.zeros(len(self._weights))
        limits, sums = np.append(levels * self._tie, np.inf), np.zeros(len(levels) + 1)
        # A float's leading bits tell where to start looking for its level.
        first, last = np.array([depth, 1.0]).view(np.int64) >> _TRAILING_BITS
        leading = np.arange(first, last + 1, dtype=np.int64)
        guide = limits.searchsorted((leading << _TRAILING_BITS).view(float))
        for p, mass, pair in self._attainable(depth, 1.01 * self._ceiling, beyond):
            start = guide[(p.view(np.int64) >> _TRAILING_BITS) - first]
            add_at_levels(p, mass * self._weights[pair], start, limits, sums)
        sums[limits.searchsorted(depth)] += (beyond * self._weights).sum()
        further_out = levels * self._weights[beyond > 0].sum()
        known = np.where(levels < depth, further_out, sums.cumsum()[:-1])
        expected: Array = known + levels * self._table.unseen
        return expected

    def adjust(self, p_values: Array, counts: Array) -> tuple[Array, float]:
        """Return values that are below alpha for the rejected tests, and the next one's level."""
        tested = p_values <= self._ceiling
        p, position = np.unique(p_values[tested], return_inverse=True)
        rank = np.cumsum(np.bincount(position, counts[tested]))
        lowest = self._factor * self._table.depth
        grid = np.exp(-np.arange(0, -np.log(lowest), _GRID_STEP))
        levels = np.union1d(p, grid[grid <= self._ceiling])
        expected = self._expected_below(levels)
        ratio = expected[np.searchsorted(levels, p)] / rank
        adjusted = np.ones(len(p_values))
        adjusted[tested] = np.minimum(_rounded(np.minimum.accumulate(ratio[::-1])[::-1]), 1)[
            position
        ]
        rejected = counts[adjusted < self._alpha].sum()
        level = levels[expected < self._alpha * (rejected + 1)].max(initial=lowest)
        # No further than the sums reached, or a huge step just above would count as chance edges.
        return adjusted, float(level * self._tie)


def _rounded(values: Array) -> Array:
    """Keep 24 bits: the rest would depend on how far the windows happened to reach."""
    mantissa, exponent = np.frexp(values)
    short: Array = np.ldexp(mantissa.astype(np.float32).astype(float), exponent)
    return short
