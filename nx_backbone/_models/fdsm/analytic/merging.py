"""Hundreds of artifact classes as a few dozen, with nearly the same effect on every pair."""

from typing import NamedTuple

import numpy as np

from nx_backbone._models.fdsm.analytic.blocks import Margin
from nx_backbone.plugin import Array

#: Classes whose log odds lie this close together become two kinds.
WIDTH = 0.5
# Degrees this near to either end are kept: there the outcomes' weights change too unevenly.
_KEPT_DEGREES = 8


class Kinds(NamedTuple):
    """Each kind lies between two classes, with these shares, and stands for ``sizes`` artifacts."""

    classes: Array
    shares: Array
    sizes: Array


def merged(artifacts: Margin, agents: int, log_odds: Array) -> Kinds:
    """Replace each stretch of classes by two kinds."""
    if (np.diff(log_odds) <= 0).any():
        log_odds = np.arange(len(log_odds)) * 2 * WIDTH  # no smooth curve to follow: merge none
    inner = np.minimum(artifacts.degrees, agents - artifacts.degrees) > _KEPT_DEGREES
    stretch = np.where(
        inner, np.floor((log_odds - log_odds[0]) / WIDTH), -1 - np.arange(len(inner))
    )
    every = np.arange(len(inner))
    places: list[float] = []
    sizes: list[int] = []
    for members in np.split(every, np.flatnonzero(np.diff(stretch)) + 1):
        own: Array = members
        counts = artifacts.sizes[members]
        if len(members) > 2:
            values, counts = _two_points(log_odds[members], counts)
            own = np.interp(values, log_odds[inner], every[inner])
        places += own.tolist()
        sizes += counts.tolist()
    below, share = np.divmod(places, 1)
    classes = np.column_stack([below, below + (share > 0)]).astype(np.int64)
    return Kinds(classes, np.column_stack([1 - share, share]), np.array(sizes))


def _two_points(values: Array, counts: Array) -> tuple[Array, Array]:
    """Keep the mean, the variance and, as far as whole counts can, the skewness."""
    total = counts.sum()
    mean = counts @ values / total
    sd = np.sqrt(counts @ (values - mean) ** 2 / total)
    skew = counts @ (values - mean) ** 3 / total / sd**3
    low = int(np.clip(np.round(total * (1 + skew / np.sqrt(skew**2 + 4)) / 2), 1, total - 1))
    ratio = np.sqrt(low / (total - low))
    return mean + sd * np.array([-1 / ratio, ratio]), np.array([low, total - low])
