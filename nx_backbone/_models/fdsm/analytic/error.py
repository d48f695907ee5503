"""How far the approximation of a block is likely to be off.

It holds the other agents' degrees only on average. Holding them exactly would take away a share of
the variance of a pair's weight. That share, worked out for normal variables, predicts the error.
"""

import numpy as np

from nx_backbone._models.fdsm.analytic.blocks import Margin
from nx_backbone.plugin import Array

#: Above this share, some tail above 0.002 was often off by more than 15%; below it, none was.
POOR = 0.025
_MOST_GROUPS = 40
_PLACES = 16


def overlooked_variance(agents: Margin, artifacts: Margin, chance: Array) -> float:
    """Return the largest share among pairs of similar degree, where it peaks, and the two ends."""
    classes = len(agents.sizes)
    group = np.arange(classes) * min(classes, _MOST_GROUPS) // classes
    variance = chance * (1 - chance)
    pooled = np.add.reduceat(variance * agents.sizes, np.flatnonzero(np.diff(group, prepend=-1)), 1)
    places = np.unique([*np.linspace(0, classes - 1, _PLACES).astype(int), max(classes - 2, 0)])
    pairs = {(a, b) for a in places.tolist() for b in (a, a + 1, a + 2) if b < classes}
    shares = [0.0]
    for a, b in sorted(pairs | {(0, classes - 1)}):
        if a != b or agents.sizes[a] > 1:
            others = pooled.copy()
            others[:, group[a]] -= variance[:, a]
            others[:, group[b]] -= variance[:, b]
            shares.append(
                _share(artifacts.sizes, np.maximum(others, 0), chance[:, a], chance[:, b])
            )
    return max(shares)


def _share(sizes: Array, others: Array, first: Array, second: Array) -> float:
    """``others`` has the variance of each group's cells in one artifact of each class."""
    column = others.sum(axis=1, keepdims=True) + 1e-300
    # A place that the pair takes in an artifact is taken from the groups in these shares.
    lost = others / column
    totals = np.diag(sizes @ others) - lost.T @ (sizes[:, None] * others)
    with_weight = np.zeros(len(sizes))
    weight = sizes @ (first * (1 - first) * second * (1 - second))
    for own, partner in ((first, second), (second, first)):
        spread = sizes * own * (1 - own)
        shift = spread @ lost
        totals += lost.T @ (spread[:, None] * lost) - np.outer(shift, shift) / spread.sum()
        covariance = spread * (partner - spread @ partner / spread.sum())
        with_weight += covariance
        weight += covariance @ partner
    # The totals have a fixed sum, and a group may be empty: a ridge pins those directions.
    totals += np.diag(1e-9 * (sizes @ others) + 1e-12)
    linked = with_weight @ lost
    return float(linked @ np.linalg.solve(totals, linked) / weight)
