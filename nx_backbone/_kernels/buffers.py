"""The arrays that the kernels work in. This module needs no numba."""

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


def run_bounds(values: Array) -> Array:
    """Return where each run of equal values starts, and then where the last one ends."""
    is_bound = np.ones(len(values) + 1, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=is_bound[1:-1])
    return is_bound.nonzero()[0]
