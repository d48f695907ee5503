"""Bennett's bound on how far a sum of independent trials strays. This module needs no numba."""

import numpy as np

from nx_backbone._kernels.buffers import Array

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
