"""The number of successes in independent trials that come in groups of equal chance."""

import numpy as np

from nx_backbone._kernels.windows import tails_at, weights_of
from nx_backbone.plugin import Array, Cells, Tails

# Python sees Ctrl-C only between calls of a kernel.
_RUNS_A_CALL = 2048
#: Up to so many trials, and so many times the classes, NumPy is as quick and nothing is compiled.
FEW_TRIALS, FEW_IN_ALL = 100, 1200


class Trials:
    """For classes a and b, ``sizes[c]`` trials succeed with chance ``left[a, c] * right[b, c]``."""

    def __init__(self, left: Array, right: Array, sizes: Array) -> None:
        self._factors = (np.ascontiguousarray(left), np.ascontiguousarray(right), sizes)
        self._sums: dict[int, Array] = {}

    def _sum_of_chances(self, power: int) -> Array:
        if power not in self._sums:
            left, right, sizes = self._factors
            self._sums[power] = (left**power * sizes) @ (right**power).T
        return self._sums[power]

    def moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Return the mean and the standard deviation."""
        mean, squares = (self._sum_of_chances(power)[a, b] for power in (1, 2))
        return mean, np.sqrt(np.where(mean - squares > 1e-13 * mean, mean - squares, 0.0))

    def exact_tails(self, cells: Cells) -> Tails:
        """Return the null mean and the exact tails."""
        tails = tails_at(self.window_tails, cells.a, cells.b, cells.runs, cells.weight)
        return Tails(self._sum_of_chances(1)[cells.a, cells.b], *tails)

    def window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        """Return both exact tails of each class pair's window of weights."""
        left, right, sizes = self._factors
        # The choice must not follow the batch, or the last digits would.
        if sizes.sum() <= min(FEW_TRIALS, FEW_IN_ALL / len(left)):
            return _one_by_one(np.repeat((left[a] * right[b]).T, sizes, axis=0), first, runs)
        tails, possible = np.empty((2, runs[-1])), self._sum_of_chances(1)[a, b] > 0
        if not possible.all():  # as with an agent that has no artifact
            tails[0], tails[1] = weights_of(first, runs) == 0, 1
        if possible.any():
            self._fill_tails(np.flatnonzero(possible), a, b, first, runs, tails)
        return tails[0], tails[1]

    def _fill_tails(
        self, pairs: Array, a: Array, b: Array, first: Array, runs: Array, tails: Array
    ) -> None:
        """Write the tails of the runs numbered ``pairs``, by direct convolution."""
        from nx_backbone._kernels.poisson_binomial import SPARE, poisson_binomial_tails

        sizes = self._factors[2]
        longest = max(len(sizes), sizes.max(initial=0), (first + np.diff(runs)).max())
        scratch = np.zeros((4, longest + SPARE))
        for start in range(0, len(pairs), _RUNS_A_CALL):
            some = pairs[start : start + _RUNS_A_CALL]
            poisson_binomial_tails(*self._factors, some, a, b, first, runs, scratch, *tails)

    def refined_normal_tails(self, cells: Cells) -> Tails:
        """Return the tails by the normal approximation with a correction for skewness."""
        from scipy.special import ndtr

        mean, squares, cubes = (self._sum_of_chances(k)[cells.a, cells.b] for k in (1, 2, 3))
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
