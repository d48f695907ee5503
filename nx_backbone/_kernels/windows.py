"""Windows of consecutive weights, laid end to end. This module needs no numba.

Window i starts at the weight ``first[i]``, and has the entries ``runs[i]`` to ``runs[i + 1]``.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from nx_backbone._kernels.buffers import Array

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
    """Return the tails of bins that ascend in weight, with equal classes, between the bounds."""
    start, stop = bounds[:-1], bounds[1:]
    first = weight[start]
    runs = end_to_end(weight[stop - 1] - first + 1)
    upper, lower = tails(a[start], b[start], first, runs)
    entry = (runs[:-1] - first).repeat(stop - start) + weight
    return upper[entry], lower[entry]
