"""The number of successes in independent trials that come in groups of equal chance."""

from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.kernels.buffers import weights_of

# Python sees Ctrl-C only between calls of a kernel.
_RUNS_A_CALL = 2048
#: Up to so many trials, and so many times the classes, NumPy is as quick and nothing is compiled.
FEW_TRIALS, FEW_IN_ALL = 100, 1200
_SKEW_DIVISOR = 6 * np.sqrt(2 * np.pi)


def are_few(classes: int, sizes: Array) -> bool:
    """Whether the plain recursion is used. This must not follow the batch, or the digits would."""
    return bool(sizes.sum() <= min(FEW_TRIALS, FEW_IN_ALL / classes))


class RefinedNormal(NamedTuple):
    """The normal approximation with a correction for skewness."""

    mean: Array
    sd: Array
    skew: Array
    varies: Array

    def tail(self, weight: Array, sign: int) -> Array:
        """Return upper tails for sign 1, lower for -1. Over whole weights they are monotonic."""
        from scipy.special import ndtr

        z = (self.mean - (weight - sign / 2)) / self.sd * sign
        square = z * z
        correction = np.exp(square / -2) * (square - 1) * self.skew * (sign / _SKEW_DIVISOR)
        return np.where(self.varies, (ndtr(z) + correction).clip(0, 1), z > 0)


class Trials:
    """For classes a and b, ``sizes[c]`` trials succeed with chance ``left[a, c] * right[b, c]``."""

    def __init__(self, left: Array, right: Array, sizes: Array) -> None:
        self._factors = (np.ascontiguousarray(left), np.ascontiguousarray(right), sizes)
        self._sums: dict[int, Array] = {}
        self._is_free = [((side > 0) & (side != 1)).any(axis=1) for side in (left, right)]
        #: Whether a class pair's tails take only a few steps a weight.
        self.chances, self.is_quick = left, not any(map(np.any, self._is_free))

    def _sum_of_chances(self, power: int) -> Array:
        if power not in self._sums:
            left, right, sizes = self._factors
            self._sums[power] = (left**power * sizes) @ (right**power).T
        return self._sums[power]

    def moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Return the mean and the standard deviation."""
        mean, squares = (self._sum_of_chances(power)[a, b] for power in (1, 2))
        return mean, np.sqrt(np.where(mean - squares > 1e-13 * mean, mean - squares, 0.0))

    def window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        """Return both exact tails of each class pair's window of weights."""
        left, right, sizes = self._factors
        if are_few(len(left), sizes):
            return _one_by_one(np.repeat((left[a] * right[b]).T, sizes, axis=0), first, runs)
        tails, mean = np.empty((2, runs[-1])), self._sum_of_chances(1)[a, b]
        varies = (mean > 0) & (self._is_free[0][a] | self._is_free[1][b])
        if not varies.all():  # as with an agent that has no artifact, or in nested data
            excess = weights_of(first, runs) - mean.repeat(np.diff(runs))
            tails[0], tails[1] = excess <= 0, excess >= 0
        if varies.any():
            self._fill_tails(np.flatnonzero(varies), a, b, first, runs, tails)
        return tails[0], tails[1]

    def _fill_tails(
        self, pairs: Array, a: Array, b: Array, first: Array, runs: Array, tails: Array
    ) -> None:
        """Write the tails of the runs numbered ``pairs``, by direct convolution."""
        from nx_backbone._nulls.kernels.poisson_binomial import SPARE, poisson_binomial_tails

        sizes = self._factors[2]
        longest = max(len(sizes), sizes.max(initial=0), (first + np.diff(runs)).max())
        scratch = np.zeros((4, longest + SPARE))
        for start in range(0, len(pairs), _RUNS_A_CALL):
            some = pairs[start : start + _RUNS_A_CALL]
            poisson_binomial_tails(*self._factors, some, a, b, first, runs, scratch, *tails)

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        """As ``NullModel.distributions``."""
        moments, most = self.moments(a, b), int(self._factors[2].sum())
        return Distributions.from_windows(self.window_tails, a, b, low, high, depth, moments, most)

    def normal(self, a: Array, b: Array) -> RefinedNormal:
        """Return the approximation for these class pairs."""
        mean, squares, cubes = (self._sum_of_chances(k)[a, b] for k in (1, 2, 3))
        varies = mean - squares > 1e-12
        sd = np.sqrt(np.where(varies, mean - squares, 1.0))
        return RefinedNormal(mean, sd, (mean - 3 * squares + 2 * cubes) / (sd * sd * sd), varies)


def _one_by_one(chances: Array, first: Array, runs: Array) -> tuple[Array, Array]:
    """Return both tails by the plain recursion; ``chances`` is by trial and run."""
    pmf = np.zeros((len(chances) + 1, len(runs) - 1))
    pmf[0] = 1
    for trial, (chance, failure) in enumerate(zip(chances, 1 - chances, strict=True), 1):
        successes = pmf[:trial] * chance
        pmf[:trial] *= failure
        pmf[1 : trial + 1] += successes
    upper, lower = pmf[::-1].cumsum(axis=0)[::-1], pmf.cumsum(axis=0)
    weight, run = weights_of(first, runs), np.arange(len(first)).repeat(runs[1:] - runs[:-1])
    return upper[weight, run] / upper[0, run], lower[weight, run] / lower[-1, run]
