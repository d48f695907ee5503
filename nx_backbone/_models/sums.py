"""Sums of independent cells that come in groups of equal odds; each column of odds is one sum."""

from typing import NamedTuple

import numpy as np

from nx_backbone.plugin import Array

_MOST_STEPS = 200


class Centred(NamedTuple):
    """The factor on each sum's odds, and then its cells' chances and its variance."""

    factor: Array
    chance: Array
    variance: Array


def centred(odds: Array, sizes: Array, totals: Array | float, tolerance: float) -> Centred:
    """Scale each sum's odds until its mean is its total, within this share of its variance."""
    counts = sizes.astype(float)
    factor = totals / (counts @ odds)
    for _ in range(_MOST_STEPS):
        tilted = odds * factor
        absent = 1 / (1 + tilted)
        chance = tilted * absent
        variance = counts @ (chance * absent)
        step = (totals - counts @ chance) / variance
        far = abs(step) >= tolerance
        if not far.any():
            break
        # The mean is concave in the factor, so these steps of Newton's rise to it from below.
        factor = factor * (1 + step * far)
    return Centred(factor, chance, variance)


def characteristic(chance: Array, sizes: Array, angle: Array) -> Array:
    """Return the mean of exp(i * angle * sum); ``angle`` is by point, and by sum or for all."""
    from nx_backbone._kernels.characteristic import products_less_one

    steps, out = np.zeros((2, 2, len(angle), chance.shape[1]))
    steps[0], steps[1] = -2 * np.sin(angle / 2) ** 2, np.sin(angle)
    bits = int(sizes.max()).bit_length()
    products_less_one(np.ascontiguousarray(chance), sizes, bits, steps, out)
    values: Array = 1 + out[0] + 1j * out[1]
    return values
