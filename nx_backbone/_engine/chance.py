"""The number of edges that a test would keep on shuffled data."""

from typing import Any

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._engine.classes import systematic_sample
from nx_backbone._engine.distributions import Distributions, NullTable
from nx_backbone._engine.kernels.buffers import NO_WEIGHT

#: A sum over more class pairs than this is first estimated from so many.
FIRST_SAMPLE = 400
#: The sample grows until the standard error is below this share of the sum, or so many edges.
_ERROR_SHARE, _ERROR_EDGES = 0.04, 0.2
TESTED_SIGNS = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}


def chance_edges(table: NullTable, cut: float, alternative: str, nonzero: bool) -> dict[int, float]:
    """Return the expected number of pairs with a tail below ``cut``, by sign, if it can be had."""
    signs, limits, chances = TESTED_SIGNS[alternative], [], []
    for _, batch in table:
        limits.append(np.array([_limit(batch, cut, sign) for sign in signs]))
        chances.append(_chances_beyond(batch, limits[-1], signs, nonzero))
    edges = np.zeros(len(signs))
    if limits:
        own = np.hstack(chances) * table.pairs
        edges = own.sum(axis=1)
        try:
            if own.any() and table.shuffled is not None:
                edges = _under_shuffles(table, np.hstack(limits), own.sum(axis=0), signs, nonzero)
        except ConvergenceError:
            return {}
    return {1: 0.0, -1: 0.0} | dict(zip(signs, edges.tolist(), strict=True))


def _limit(batch: Distributions, cut: float, sign: int) -> Array:
    """Return the least extreme weight that is kept with this sign, for each class pair."""
    count = _count_below(batch, cut, sign)
    weight = batch.first + (batch.size - count if sign > 0 else count - 1)
    return np.where(count > 0, weight, sign * NO_WEIGHT)


def _chances_beyond(batch: Distributions, limits: Array, signs: Any, nonzero: bool) -> Array:
    """Return, by sign and class pair, the chance of a tested weight at the limit or beyond."""
    pair, chances = np.arange(len(batch.size)), []
    for sign, limit in zip(signs, limits, strict=True):
        if sign > 0:
            chances.append(batch.tails_at(pair, np.maximum(limit, int(nonzero))).upper)
        else:
            untested = batch.tails_at(pair, np.minimum(limit, 0)).lower if nonzero else 0
            chances.append(batch.tails_at(pair, limit).lower - untested)
    return np.array(chances)


def _under_shuffles(
    table: NullTable, limits: Array, guess: Array, signs: Any, nonzero: bool
) -> Array:
    """Sum the chances of other distributions, over class pairs drawn in proportion to a guess."""
    size = FIRST_SAMPLE
    while True:
        drawn, inclusion = systematic_sample(guess, size)
        needed = np.where(abs(limits[:, drawn]) < NO_WEIGHT, limits[:, drawn], np.nan)
        low, high = (
            np.nanmin(needed, axis=0).astype(np.int64),
            np.nanmax(needed, axis=0).astype(np.int64),
        )
        ends = (0 * low, high + 1) if nonzero else (low, high)
        found = table.shuffled.distributions(table.a[drawn], table.b[drawn], *ends, 0.5)
        edges = _chances_beyond(found, limits[:, drawn], signs, nonzero)
        edges *= table.pairs[drawn] / inclusion
        terms = edges.sum(axis=0)[inclusion < 1]
        error = terms.std() * len(terms) ** 0.5 if len(terms) else 0.0
        if error <= max(_ERROR_SHARE * edges.sum(), _ERROR_EDGES):
            total: Array = edges.sum(axis=1)
            return total
        size *= 3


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
