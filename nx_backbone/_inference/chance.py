"""The number of edges that the null model expects of a test."""

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._inference.distributions import Distributions
from nx_backbone._inference.null_table import NullTable


def chance_edges(table: NullTable, cut: float, alternative: str, nonzero: bool) -> dict[int, float]:
    """Return the expected number of pairs with a tail below ``cut``, by sign."""
    expected = {1: 0.0, -1: 0.0}
    for pairs, batch in table:
        for sign, untested in ((1, "less"), (-1, "greater")):
            if alternative != untested:
                expected[sign] += float((pairs * _chance_below(batch, cut, sign, nonzero)).sum())
    return expected


def _chance_below(batch: Distributions, cut: float, sign: int, nonzero: bool) -> Array:
    """Return each class pair's chance of a weight whose tested tail is below the cut."""
    tail, count = batch.upper if sign > 0 else batch.lower, _count_below(batch, cut, sign)
    if nonzero and sign > 0:
        count = np.minimum(count, batch.size - (batch.first == 0))
    entry = batch.start + (batch.size - count if sign > 0 else count - 1)
    chance: Array = tail.take(entry, mode="clip")
    if nonzero and sign < 0:
        chance -= tail[batch.start] * (batch.first == 0)
    chance[count == 0] = 0
    return chance


def _count_below(batch: Distributions, cut: float, sign: int) -> Array:
    """Count each window's weights with a tested tail below the cut. They lie at one end."""
    if batch.estimate is None:
        below = (batch.upper if sign > 0 else batch.lower) < cut
        return np.add.reduceat(below, batch.start, dtype=np.int32)
    # Estimates are costly, so bisect.
    count, beyond = 0 * batch.size, batch.first + batch.size if sign > 0 else batch.first - 1
    for bit in reversed(range(int(batch.size.max()).bit_length())):
        more = np.minimum(count + (1 << bit), batch.size)
        count = np.where(batch.estimate(beyond - sign * more, sign) < cut, more, count)
    return count
