"""The arrays that the kernels work in, and bounds on their sizes. This module needs no numba."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

BLOCK_PAIRS = 1 << 16
#: Member lists are read this far whatever their length.
STRIDE = 8
#: Memberships and nodes; a stack of samples of this size stays in the processor's cache.
STACK_SIZE = 1 << 17


def new_block(agents: int) -> Array:
    """Allocate a block that has room for any one agent's pairs."""
    return np.empty((3, min(BLOCK_PAIRS, agents * agents) + agents + 1), dtype=np.int32)


def member_lists(artifact_degrees: Array, agents: int) -> tuple[Array, Array, Array, Array, Array]:
    """Allocate the scratch arrays of ``sample_lists``."""
    start = np.cumsum(artifact_degrees, dtype=np.int64) - artifact_degrees
    members, met = np.empty((2, artifact_degrees.sum() + STRIDE), dtype=np.int32)
    return start, start.copy(), members, met, np.zeros(agents, dtype=np.int32)


def samples_a_stack(matrix: Any) -> int:
    """Return how many samples of such data to hold at once."""
    return max(1, STACK_SIZE // int(matrix.nnz + sum(matrix.shape) + 1))


class HistogramLayout:
    """The layout of a ragged histogram.

    Class pair g has a slot ``base[g] + w`` for each weight from ``low[g]`` to ``high[g]``, which
    also take the weights beyond them, and then two: the sums of its weights and of their squares.
    """

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high = low, high
        self.widths = high - low + 3
        self.base = np.cumsum(self.widths) - self.widths - low
        self.sum_slots = self.base + high + 1
        self.slots = int(self.widths.sum())
        self.table = np.column_stack([self.base, low, high]).astype(np.int64)

    def take_sums(self, histogram: Array) -> Array:
        """Return both sums of each class pair, and clear their slots."""
        slots = np.add.outer([0, 1], self.sum_slots)
        sums: Array = histogram[slots]
        histogram[slots] = 0
        return sums


def class_pair_sizes(classes: Array) -> Array:
    """Return the number of pairs of agents in each class pair."""
    sizes = np.bincount(classes)
    pairs, every = sizes[:, None] * sizes, np.arange(len(sizes))
    pairs[every, every] = sizes * (sizes - 1) // 2
    lower_triangle: Array = pairs[every[:, None] >= every]
    return lower_triangle


def class_pair_numbers(first: Array, second: Array) -> Array:
    """Return the numbers of unordered pairs of classes, in ``numpy.tril_indices``' order."""
    high = np.maximum(first, second).astype(np.int64)
    numbers: Array = (high * (high + 1) >> 1) + np.minimum(first, second)
    return numbers


def class_pairs(numbers: Array) -> tuple[Array, Array]:
    """Return the lower and the higher class of class pairs in ``numpy.tril_indices``' order."""
    b = (np.sqrt(2 * numbers + 0.25) - 0.5).astype(np.int64)
    return numbers - (b * (b + 1) >> 1), b


def degree_classes(degrees: Array) -> tuple[Array, Array]:
    """Return the distinct degrees, and each node's place among them, without sorting."""
    present = np.bincount(degrees) > 0
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int64) - 1)[degrees]


def distinct(numbers: Array) -> tuple[Array, Array]:
    """As ``degree_classes``, for numbers that may be too large to count."""
    if numbers.max(initial=0) < 8 * len(numbers):
        return degree_classes(numbers)
    values, place = np.unique(numbers, return_inverse=True)
    return values, place.astype(np.int64, copy=False)


def run_bounds(values: Array) -> Array:
    """Return where each run of equal values starts, and then where the last one ends."""
    is_bound = np.ones(len(values) + 1, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=is_bound[1:-1])
    return is_bound.nonzero()[0]


# Windows of consecutive weights, laid end to end. This module needs no numba.
#
# Window i starts at the weight ``first[i]``, and has the entries ``runs[i]`` to ``runs[i + 1]``.

#: Above any weight: the lowest weight wanted of a class pair of which none is.
NO_WEIGHT = 2**40
#: From two classes for each window, ``first`` and ``runs``, to the upper and the lower tails.
WindowTails: TypeAlias = Callable[[Array, Array, Array, Array], tuple[Array, Array]]


def end_to_end(size: Array) -> Array:
    """Return ``runs`` for windows of these sizes."""
    runs = np.zeros(len(size) + 1, dtype=np.int64)
    size.cumsum(out=runs[1:])
    return runs


def weights_of(first: Array, runs: Array) -> Array:
    """Return the weight of each entry."""
    weight: Array = (first - runs[:-1]).repeat(runs[1:] - runs[:-1])
    weight += np.arange(runs[-1])
    return weight


def tails_at(
    tails: WindowTails, a: Array, b: Array, bounds: Array, weight: Array
) -> tuple[Array, Array]:
    """Return the tails of cells that ascend in weight, with equal classes, between the bounds."""
    start, stop = bounds[:-1], bounds[1:]
    first = weight[start]
    runs = end_to_end(weight[stop - 1] - first + 1)
    upper, lower = tails(a[start], b[start], first, runs)
    entry = (runs[:-1] - first).repeat(stop - start) + weight
    return upper[entry], lower[entry]


_LEAST_VARIANCE = 1e-30


def tail_exponent(variance: Array, distance: Array) -> Array:
    """Return x such that at most exp(-x) of the sum lies this far from its mean (Bennett)."""
    variance = np.maximum(variance, _LEAST_VARIANCE)
    nats: Array = (variance + distance) * np.log1p(distance / variance) - distance
    return nats


def reach(variance: Array, nats: Array | float) -> Array:
    """Return a distance whose ``tail_exponent`` is ``nats``, or a little more."""
    variance = np.maximum(variance, _LEAST_VARIANCE)
    distance: Array = np.sqrt(2 * nats * variance) + 2 * nats / 3
    for _ in range(3):
        slope = np.log1p(distance / variance)
        distance = distance - ((variance + distance) * slope - distance - nats) / slope
    return distance
