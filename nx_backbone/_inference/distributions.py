"""The whole null distributions of many class pairs, end to end in flat arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_backbone._data.containers import Array, Tails
from nx_backbone._inference.cells import Cells
from nx_backbone._kernels.bounds import reach


@dataclass(frozen=True, eq=False)
class Distributions:
    """Each class pair's tails over a window of weights, beyond which they are as good as 0.

    Attributes
    ----------
    first, size, mean, sd : numpy.ndarray
        For each class pair: its window's first weight and length, and the null moments.
    upper, lower : numpy.ndarray
        P(X >= w) and P(X <= w) over each window in turn.
    scores : tuple of two arrays, optional
        What the model tests in place of those, if it approximates them.
    """

    first: Array
    size: Array
    mean: Array
    sd: Array
    upper: Array
    lower: Array
    scores: tuple[Array, Array] | None = None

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

    def cells(self, a: Array, b: Array) -> Cells:
        """Return a cell for each weight of the windows, given their classes."""
        return cells_of_runs(a, b, *_runs(self.first, self.size))

    @classmethod
    def from_probabilities(cls, first: Array, size: Array, pmf: Array) -> Distributions:
        """Sum each window's probabilities, which need not be normalised, from both its ends."""
        from nx_backbone._kernels.summing import tails_of

        moments, (upper, lower) = np.empty((2, len(size))), np.empty((2, len(pmf)))
        tails_of(pmf, size, moments, upper, lower)
        return cls(first, size, first + moments[0], moments[1], upper, lower)


def _runs(first: Array, size: Array) -> tuple[Array, Array]:
    """Return the bounds of windows laid end to end, and their weights."""
    runs = np.append(0, np.cumsum(size))
    weight = np.repeat(first - runs[:-1], size)
    weight += np.arange(runs[-1])
    return runs, weight


def cells_of_runs(a: Array, b: Array, runs: Array, weight: Array) -> Cells:
    """Return cells that stand for no pair, given each run's classes."""
    size = np.diff(runs)
    cells = Cells(np.repeat(a, size), np.repeat(b, size), weight, np.broadcast_to(0, len(weight)))
    vars(cells)["runs"] = runs  # known, so not worth searching for
    return cells


def tabulated(
    tails: Callable[[Array, Array, Array, Array], tuple[Array, Array]],
    a: Array,
    b: Array,
    low: Array,
    high: Array,
    depth: float,
    moments: tuple[Array, Array],
    most: int,
) -> Distributions:
    """Ask for the tails over windows that the moments suggest, and widen any that fall short."""
    mean, sd = (np.broadcast_to(np.asarray(moment, dtype=float), len(a)) for moment in moments)
    if not (np.isfinite(mean + sd) & (sd >= 0)).all():
        raise ValueError("A model's null_moments must be finite. Report this to its author.")
    distance = reach(sd**2, -np.log(depth))
    while True:
        first = np.clip(np.minimum(np.floor(mean - distance), low), 0, most).astype(np.int64)
        last = np.clip(np.maximum(np.ceil(mean + distance), high), first, most).astype(np.int64)
        size = last - first + 1
        upper, lower = tails(a, b, *_runs(first, size))
        end = np.cumsum(size)
        short = (upper[end - 1] >= depth) & (last < most) | (lower[end - size] >= depth) & (
            first > 0
        )
        if not short.any():
            return Distributions(first, size, mean, sd, upper, lower)
        distance = np.where(short, 2 * distance + 1, distance)
