"""What the null model expects of a test: its attainable p-values, and the edges among them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._inference.distributions import Distributions
from nx_backbone._inference.null_table import NullTable


class Side(NamedTuple):
    """One tail of a batch: what is tested at each weight, and the chance of that weight."""

    sign: int
    tail: Array
    mass: Array


def sides(batch: Distributions, alternative: str, nonzero: bool) -> Iterator[Side]:
    """Yield the tested tails. The end of a window takes the mass beyond it."""
    upper, lower = batch.scores or (batch.upper, batch.lower)
    if alternative != "less":
        mass, last = -np.diff(batch.upper, append=0), batch.start + batch.size - 1
        mass[last] = batch.upper[last]
        yield Side(1, upper, _tested(batch, mass, nonzero))
    if alternative != "greater":
        mass = np.diff(batch.lower, prepend=0)
        mass[batch.start] = batch.lower[batch.start]
        yield Side(-1, lower, _tested(batch, mass, nonzero))


def _tested(batch: Distributions, mass: Array, nonzero: bool) -> Array:
    if nonzero:
        mass[batch.start[batch.first == 0]] = 0
    return mass


def chance_edges(table: NullTable, cut: float, alternative: str, nonzero: bool) -> dict[int, float]:
    """Return the expected number of pairs with a tail below ``cut``, by sign."""
    expected = {1: 0.0, -1: 0.0}
    for pairs, batch in table:
        if batch.scores or nonzero:
            for sign, tail, mass in sides(batch, alternative, nonzero):
                expected[sign] += float(pairs @ np.add.reduceat(mass * (tail < cut), batch.start))
            continue
        # The usual case, in fewer passes: the chance is the largest tail below the cut.
        for sign, tail, untested in ((1, batch.upper, "less"), (-1, batch.lower, "greater")):
            if alternative != untested:
                expected[sign] += float((pairs * _largest_below(batch, tail, cut, sign)).sum())
    return expected


def _largest_below(batch: Distributions, tail: Array, cut: float, sign: int) -> Array:
    """Look only where a window's tail passes the cut on its way down, which is to ``sign``."""
    below, inner = tail < cut, batch.start if sign > 0 else batch.start + batch.size - 1
    here, before = (np.s_[1:], np.s_[:-1])[::sign]
    passing = np.empty_like(below)
    np.greater(below[here], below[before], out=passing[here])
    passing[inner] = below[inner]
    entry, largest = passing.nonzero()[0], np.zeros(len(inner))
    np.maximum.at(largest, batch.start.searchsorted(entry, side="right") - 1, tail[entry])
    return largest


def rounded(values: Array) -> Array:
    """Keep 24 bits: the rest would depend on how far the windows happened to reach."""
    mantissa, exponent = np.frexp(values)
    short: Array = np.ldexp(mantissa.astype(np.float32).astype(float), exponent)
    return short
