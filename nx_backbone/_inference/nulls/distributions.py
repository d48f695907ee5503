"""The whole null distributions of many class pairs, end to end in flat arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_backbone._data.containers import Array, Tails
from nx_backbone._inference.tally.classes import Cells
from nx_backbone._kernels.buffers import WindowTails, end_to_end, reach, weights_of


@dataclass(frozen=True, eq=False)
class Distributions:
    """Each class pair's tails over a window of weights, beyond which they are as good as 0.

    Attributes
    ----------
    first, size, mean, sd : numpy.ndarray
        For each class pair: its window's first weight and length, and the null moments.
    upper, lower : numpy.ndarray
        P(X >= w) and P(X <= w) over each window in turn.
    estimate : callable, optional
        What the model tests in place of those, if it approximates them. Given a weight for each
        class pair, and 1 or -1, it returns the upper or the lower tails.
    """

    first: Array
    size: Array
    mean: Array
    sd: Array
    upper: Array
    lower: Array
    estimate: Callable[[Array, int], Array] | None = None

    @cached_property
    def start(self) -> Array:
        """Where each window starts in ``upper`` and ``lower``."""
        return end_to_end(self.size)[:-1]

    def tails_at(self, pair: Array, weight: Array) -> Tails:
        """Look up weights; ``pair`` says which class pair each belongs to."""
        place, size = weight - self.first[pair], self.size[pair]
        entry = self.start[pair] + place
        upper, lower = (tail.take(entry, mode="clip") for tail in (self.upper, self.lower))
        before, after = place < 0, place >= size
        upper[before], lower[before], upper[after], lower[after] = 1, 0, 0, 1
        return Tails(self.mean[pair], upper, lower)

    def probabilities(self) -> Array:
        """Return each weight's chance. A window's end takes the mass beyond it."""
        above, below = np.append(self.upper[1:], 0), np.append(0, self.lower[:-1])
        above[self.start + self.size - 1] = below[self.start] = 0
        # Differences of the smaller tail keep their precision.
        pmf: Array = np.where(self.lower < self.upper, self.lower - below, self.upper - above)
        return pmf.clip(min=0.0)

    @classmethod
    def from_probabilities(cls, first: Array, size: Array, pmf: Array) -> Distributions:
        """Sum each window's probabilities, which need not be normalised, from both its ends."""
        from nx_backbone._kernels.tails import tails_of

        moments, (upper, lower) = np.empty((2, len(size))), np.empty((2, len(pmf)))
        tails_of(pmf, size, moments, upper, lower)
        return cls(first, size, first + moments[0], moments[1], upper, lower)

    @classmethod
    def from_windows(
        cls,
        tails: WindowTails,
        a: Array,
        b: Array,
        low: Array,
        high: Array,
        depth: float,
        moments: tuple[Array, Array],
        most: int,
    ) -> Distributions:
        """Ask for the tails over windows that the moments suggest; widen any that fall short.

        ``tails(a, b, first, runs)`` gives both, and no weight is above ``most``.
        """
        mean, sd = (np.full(len(a), moment, dtype=float) for moment in moments)
        if not (np.isfinite(mean + sd) & (sd >= 0)).all():
            raise ValueError("A model's null_moments must be finite. Report this to its author.")
        distance = reach(sd**2, -np.log(depth))
        while True:
            first = np.minimum(np.maximum(np.minimum(mean - distance, low), 0), most).astype(
                np.int64
            )
            last = np.maximum(np.maximum(np.ceil(mean + distance), high), first)
            last = np.minimum(last, most).astype(np.int64)
            runs = end_to_end(size := last - first + 1)
            upper, lower = tails(a, b, first, runs)
            short = (upper[runs[1:] - 1] >= depth) & (last < most)
            short |= (lower[runs[:-1]] >= depth) & (first > 0)
            if not short.any():
                return cls(first, size, mean, sd, upper, lower)
            distance = np.where(short, 2 * distance + 1, distance)


def window_cells(a: Array, b: Array, first: Array, runs: Array) -> Cells:
    """Return bins that stand for no pair, given each window's classes."""
    size, weight = runs[1:] - runs[:-1], weights_of(first, runs)
    bins = Cells(a.repeat(size), b.repeat(size), weight, np.broadcast_to(0, len(weight)))
    vars(bins)["runs"] = runs  # known, so not worth searching for
    return bins
