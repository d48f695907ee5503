"""Ratios of neighbouring elementary symmetric polynomials, each to full relative precision.

If cells have these odds, the ratio e[w] / e[w - 1] is P(sum = w) / P(sum = w - 1). Once the odds
are scaled so that w is typical, both chances follow from the characteristic function without
cancellation.
"""

import math

import numpy as np

from nx_backbone._kernels.bounds import reach
from nx_backbone._models.sums import Centred, centred, characteristic
from nx_backbone.plugin import Array

#: A stretch of weights is first tried at this width, in standard deviations of a binomial.
_DEVIATIONS = 4.5
#: Rounding errors are a share of the largest chance, so no chance may be a smaller share than this.
LEAST_SHARE = 0.01
# What is below exp(-this) is left out.
_NATS = 38.0
# How many standard deviations the mean may lie from the middle of a stretch, at most.
_OFF_CENTRE = 0.1


def stretches(cells: int) -> Array:
    """Cut the weights from 0 to ``cells`` into stretches that one scaling usually serves."""
    count = math.ceil(math.pi * math.sqrt(cells) / _DEVIATIONS)
    ends = cells * np.sin(np.arange(count + 1) * (math.pi / 2 / count)) ** 2
    return np.unique(np.rint(ends).astype(np.int64))


def ratios(odds: Array, sizes: Array, low: int, high: int) -> Array:
    """Return a row of e[w] / e[w - 1] for each column of odds, for w in (``low``, ``high``]."""
    sums = centred(odds, sizes, (low + high) / 2, _OFF_CENTRE / math.sqrt(high))
    chances = _central_chances(sums, sizes, low, high)
    if high - low > 1 and (chances.min(axis=0) < LEAST_SHARE * chances.max(axis=0)).any():
        middle = (low + high) // 2
        return np.hstack([ratios(odds, sizes, low, middle), ratios(odds, sizes, middle, high)])
    found: Array = chances[1:] / (chances[:-1] * sums.factor)
    return found.T


def _central_chances(sums: Centred, sizes: Array, low: int, high: int) -> Array:
    """Return the chances of the weights from ``low`` to ``high``, whose middle is the mean."""
    # The transform wraps the distribution round a circle, which must be wide enough to leave these
    # weights alone.
    half, stray = (high - low) / 2, float(reach(sums.variance.max(), _NATS)) + 1
    length = 8 * math.ceil(min(half + max(half, stray), sizes.sum()) / 8 + 0.1)
    angle = np.arange(length // 2 + 1) * (2 * math.pi / length)
    angle = angle[sums.variance.min() * (1 - np.cos(angle)) < _NATS]
    values = characteristic(sums.chance, sizes, -angle[:, None])
    return np.fft.irfft(values, length, axis=0)[np.arange(low, high + 1) % length]
