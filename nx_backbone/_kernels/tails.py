"""Exact tails over windows of weights, as laid out in ``windows``.

Only positive terms are ever added, so a tail of 1e-200 is as precise as one of 0.5.
"""

import math
from typing import Any

import numpy as np

from nx_backbone._kernels.bits import U, signed
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.extremes import larger, smaller
from nx_backbone._kernels.jit import kernel, step

# Terms are dropped just above the subnormal range, where arithmetic is very slow.
TINY = 1e-305
NEGLIGIBLE = 1e-18


@step
def read_tails(pmf: Array, shift: int, beyond: float, upper: Array, lower: Array) -> None:
    """Sum each tail from its own end. The window starts at ``pmf[shift]``, which may lie outside.

    ``beyond`` is the mass past the end of ``pmf``.
    """
    last, total, running = len(pmf) - 1, beyond, 0.0
    for place in range(last + 1):
        total += pmf[U(last - place)]
        running += pmf[U(place)]
        if U(last - place - shift) < U(len(upper)):
            upper[U(last - place - shift)] = total
        if U(place - shift) < U(len(upper)):
            lower[U(place - shift)] = running
    for entry in range(len(upper)):
        place = entry + shift
        above = total if place < 0 else beyond if place > last else upper[U(entry)]
        below = 0.0 if place < 0 else running if place > last else lower[U(entry)]
        upper[U(entry)] = above / total
        whole = (below > total) | (place >= last) & (beyond == 0)
        lower[U(entry)] = (total if whole else below) / total


@kernel
def hypergeometric_tails(
    artifacts: int,
    degree_a: Array,
    degree_b: Array,
    first: Array,
    runs: Array,
    pmf: Array,
    upper: Array,
    lower: Array,
) -> None:
    """Walk out from the mode by the ratio of neighbouring terms, which needs no factorials."""
    for run in range(len(runs) - 1):
        start, stop = runs[run], runs[run + 1]
        a, b, highest = degree_a[run], degree_b[run], first[run] + stop - start - 1
        spare = artifacts - a - b
        mode = (a + 1) * (b + 1) // (artifacts + 2)
        pmf[mode] = 1.0
        high, term, floor = mode, 1.0, NEGLIGIBLE
        while high < min(a, b):
            term *= (a - high) * (b - high) / ((high + 1) * (spare + high + 1))
            if high < highest:
                floor = max(TINY, term * NEGLIGIBLE)
            if term < floor:
                break
            high += 1
            pmf[U(high)] = term
        low, term = mode, 1.0
        while low > max(0, -spare):
            term *= low * (spare + low) / ((a - low + 1) * (b - low + 1))
            if term < TINY:
                break
            low -= 1
            pmf[U(low)] = term
        read_tails(pmf[low : high + 1], first[run] - low, 0.0, upper[start:stop], lower[start:stop])


def hypergeometric_windows(
    artifacts: int, degree_a: Array, degree_b: Array, first: Array, runs: Array
) -> tuple[Array, Array]:
    """Return both tails over a window for each pair of degrees."""
    (upper, lower), pmf = np.empty((2, runs[-1])), np.empty(degree_a.max(initial=0) + 1)
    hypergeometric_tails(artifacts, degree_a, degree_b, first, runs, pmf, upper, lower)
    return upper, lower


@kernel
def tails_of(pmf: Array, sizes: Array, moments: Array, upper: Array, lower: Array) -> None:
    """Turn runs of probabilities into both tails, and each run's mean place and deviation."""
    start = 0
    for run in range(len(sizes)):
        stop, total, mean, square = start + sizes[run], 0.0, 0.0, 0.0
        for place in range(stop - 1, start - 1, -1):
            total += pmf[place]
            upper[place] = total
            mean += pmf[place] * (place - start)
        mean, running = mean / total, 0.0
        for place in range(start, stop):
            running += pmf[place]
            upper[place] /= total
            lower[place] = smaller(running / total, 1.0)
            square += pmf[place] * (place - start - mean) * (place - start - mean)
        lower[stop - 1] = 1.0
        moments[0, run], moments[1, run] = mean, math.sqrt(square / total)
        start = stop


# A pair's weight as the sum of its weights in independent strata.
#
# A table has an entry for each pair of classes within each stratum, from ``base[stratum]`` on. In
# ``within``, ``indptr``, ``strata`` and ``local`` list where each class is active, and its class
# there.


@step
def _entries(a: int, b: int, within: Any, found: Array) -> int:
    """List the table's entries for the strata in which both classes are active; count them."""
    indptr, strata, local, base = within
    count, i, j = 0, indptr[a], indptr[b]
    while i < indptr[a + 1] and j < indptr[b + 1]:
        ours, theirs, high = strata[i], strata[j], larger(local[i], local[j])
        found[count] = base[ours] + (high * (high + 1) >> 1) + smaller(local[i], local[j])
        count += ours == theirs
        i += ours <= theirs
        j += theirs <= ours
    return count


@kernel
def summed_moments(
    a: Array, b: Array, within: Any, found: Array, moments: Array, out: Array
) -> None:
    """Add each class pair's means and variances to the zeros in ``out``."""
    for pair in range(len(a)):
        for place in range(_entries(a[pair], b[pair], within, found)):
            out[0, pair] += moments[found[place], 0]
            out[1, pair] += moments[found[place], 1]


@kernel
def convolved_tails(
    a: Array,
    b: Array,
    within: Any,
    found: Array,
    windows: Array,
    pmf: Array,
    at_least: Array,
    first: Array,
    runs: Array,
    scratch: Array,
    tails: Array,
) -> None:
    """Fill in both tails over each class pair's window of weights.

    A row of ``windows`` has an entry's first weight, and its start and length in ``pmf`` and
    ``at_least``. All that passes the last weight asked for is kept as one sum, which is exact.
    """
    for pair in range(len(a)):
        last = first[pair] + runs[pair + 1] - runs[pair] - 1
        total, spare = scratch[0], scratch[1]
        total[0], low, width, beyond = 1.0, signed(0), signed(1), 0.0
        for place in range(_entries(a[pair], b[pair], within, found)):
            entry = found[place]
            low, start, size = low + windows[entry, 0], windows[entry, 1], windows[entry, 2]
            room = larger(last - low + 1, 0)
            for i in range(larger(room - size + 1, 0), width):
                beyond += total[U(i)] * at_least[U(start + larger(room - i, 0))]
            wider = smaller(width + size - 1, room)
            for i in range(U(wider)):
                spare[i] = 0.0
            for j in range(smaller(size, room)):
                chance = pmf[U(start + j)]
                for i in range(U(smaller(width, room - j) if chance > TINY else 0)):
                    spare[i + U(j)] += chance * total[i]
            total, spare, width = spare, total, wider
        window = slice(runs[pair], runs[pair + 1])
        read_tails(total[:width], first[pair] - low, beyond, tails[0, window], tails[1, window])
