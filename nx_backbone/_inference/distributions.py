"""The whole null distributions of many class pairs, end to end in flat arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_backbone._data.containers import Array, Tails


@dataclass(frozen=True, eq=False)
class Distributions:
    """Each class pair's tails over a window of weights, beyond which they are as good as 0.

    Attributes
    ----------
    first, size, mean, sd : numpy.ndarray
        For each class pair: its window's first weight and length, and the null moments.
    upper, lower : numpy.ndarray
        P(X >= w) and P(X <= w) over each window in turn.
    """

    first: Array
    size: Array
    mean: Array
    sd: Array
    upper: Array
    lower: Array

    @cached_property
    def start(self) -> Array:
        """Where each window starts in ``upper`` and ``lower``."""
        start: Array = np.cumsum(self.size) - self.size
        return start

    def tails_at(self, pair: Array, weight: Array) -> Tails:
        """Look up weights; ``pair`` says which class pair each belongs to."""
        place, size = weight - self.first[pair], self.size[pair]
        entry = self.start[pair] + np.clip(place, 0, size - 1)
        upper = np.where(place < 0, 1.0, self.upper[entry] * (place < size))
        lower = np.where(place >= size, 1.0, self.lower[entry] * (place >= 0))
        return Tails(self.mean[pair], upper, lower)

    @classmethod
    def from_probabilities(cls, first: Array, size: Array, pmf: Array) -> Distributions:
        """Sum each window's probabilities, which need not be normalised, from both its ends."""
        from nx_backbone._kernels.summing import tails_of

        moments, (upper, lower) = np.empty((2, len(size))), np.empty((2, len(pmf)))
        tails_of(pmf, size, moments, upper, lower)
        return cls(first, size, first + moments[0], moments[1], upper, lower)


def runs_of(first: Array, size: Array) -> Array:
    """Return the ranges that start at ``first`` and have these sizes, end to end."""
    numbers: Array = np.arange(size.sum()) + np.repeat(first - np.cumsum(size) + size, size)
    return numbers
