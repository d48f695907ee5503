"""Exact tails over windows of weights, as laid out in ``buffers``.

Only positive terms are ever added, so a tail of 1e-200 is as precise as one of 0.5.
"""

import math
from typing import Any

import numpy as np

from nx_backbone._engine.kernels.bits import U, larger, signed, smaller
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step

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
def tails_of(pmf: Array, runs: Array, moments: Array, upper: Array, lower: Array) -> None:
    """Turn runs of probabilities into both tails, and each run's mean place and deviation."""
    for run in range(len(runs) - 1):
        start, stop = U(runs[run]), U(runs[run + 1])
        total = running = mean = square = 0.0
        for place in range(start, stop):
            back = start + stop - U(1) - place
            upper[back] = total = total + pmf[back]
            lower[place] = running = running + pmf[place]
            mean += pmf[back] * signed(back - start)
        mean /= total
        for place in range(start, stop):
            square += pmf[place] * (signed(place - start) - mean) * (signed(place - start) - mean)
        for place in range(start, stop):
            upper[place], lower[place] = upper[place] / total, smaller(lower[place] / total, 1.0)
        lower[stop - U(1)] = 1.0
        moments[0, run], moments[1, run] = mean, math.sqrt(square / total)


@kernel
def probabilities_of(upper: Array, lower: Array, runs: Array, pmf: Array) -> None:
    """Undo ``tails_of``. Differences of the smaller tail keep their precision."""
    for run in range(len(runs) - 1):
        start, stop = U(runs[run]), U(runs[run + 1])
        for place in range(start, stop):
            if lower[place] < upper[place]:
                chance = lower[place] - (lower[place - U(1)] if place > start else 0.0)
            else:
                chance = upper[place] - (upper[place + U(1)] if place + U(1) < stop else 0.0)
            pmf[place] = larger(chance, 0.0)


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


# Distributions tilted by exp(theta * weight), from the ratios of neighbouring probabilities.
#
# Ratios neither underflow nor overflow, however far out a weight lies. A row of ``spans`` has a
# class pair's lowest and highest weight, and the place in ``ratios`` of P(1) / P(0), which may lie
# outside.

# Probabilities count down to the first. If they end below the second, they only underflowed.
_RELIABLE, _UNDERFLOWING = 1e-250, 1e-200
# What a weight that cannot occur is given, between two that can.
_GAP = 1e-150
_FITTED_WEIGHTS = 16


@step
def _hypergeometric(weight: int, degrees: Array) -> float:
    """Return the ratio at this weight for two degrees and a number of artifacts."""
    a, b, artifacts = degrees[0], degrees[1], degrees[2]
    return float((a - weight) * (b - weight) / ((weight + 1) * (artifacts - a - b + weight + 1)))


@step
def _carry_on(ratios: Array, zero: int, known: int, inner: int, end: int, degrees: Array) -> int:
    """Extend the ratios beyond ``known``, as far as ``end`` if possible; return the last weight.

    Their logarithm, less a hypergeometric one, keeps the slope that it had from ``inner`` on.
    """
    way = 1 if known > inner else -1
    level = math.log(ratios[zero + known] / _hypergeometric(known, degrees))
    slope = (level - math.log(ratios[zero + inner] / _hypergeometric(inner, degrees))) / (
        known - inner
    )
    weight = known + way
    while (end - weight) * way >= 0 and 0 < _hypergeometric(weight, degrees) < math.inf:
        ratio = _hypergeometric(weight, degrees) * math.exp(level + slope * (weight - known))
        before = ratios[zero + weight - way]
        ratios[zero + weight] = smaller(ratio, before) if way > 0 else larger(ratio, before)
        weight += way
    return weight if way > 0 else weight + 1


@kernel
def neighbour_ratios(
    pmf: Array, windows: Array, degrees: Array, spans: Array, ratios: Array
) -> None:
    """Fill in the ratios, and narrow the spans to the weights that can occur.

    A row of ``windows`` has the first and the last weight in ``pmf``, and the place of weight 0.
    """
    for pair in range(len(spans)):
        low, high, at, zero = windows[pair, 0], windows[pair, 1], windows[pair, 2], spans[pair, 2]
        while pmf[at + low] < _RELIABLE:
            low += 1
        while pmf[at + high] < _RELIABLE:
            high -= 1
        for weight in range(low, high):
            here, above = pmf[at + weight], pmf[at + weight + 1]
            ratios[zero + weight] = (above if above else _GAP) / (here if here else _GAP)
        # The outermost probability may hold those beyond it, so its ratio is not relied on.
        fitted, first, last = smaller(_FITTED_WEIGHTS, high - low - 3), low + 1, high - 2
        if fitted > 0 and pmf[at + high] < _UNDERFLOWING:
            high = _carry_on(ratios, zero, last, last - fitted, spans[pair, 1] - 1, degrees[pair])
        if fitted > 0 and pmf[at + low] < _UNDERFLOWING:
            low = _carry_on(ratios, zero, first, first + fitted, spans[pair, 0], degrees[pair])
        spans[pair, 0], spans[pair, 1] = low, high


@step
def _moments(ratios: Array, span: Array, weight: int, odds: float) -> tuple[float, float]:
    """Return how far the tilted mean lies above ``weight``, and the tilted variance."""
    total, first, second = 1.0, 0.0, 0.0
    for way in (-1, 1):
        term, distance = 1.0, 0
        while span[0] <= weight + distance + way <= span[1]:
            ratio = ratios[span[2] + weight + distance + smaller(way, 0)] * odds
            factor = ratio if way > 0 else 1 / ratio
            if factor < 1 and term < NEGLIGIBLE * total:
                break
            term, distance = term * factor, distance + way
            total += term
            first += term * distance
            second += term * distance * distance
    return first / total, second / total - (first / total) ** 2


@kernel
def affinities(ratios: Array, spans: Array, pair: Array, weights: Array, out: Array) -> None:
    """Write the tilt that makes each weight the mean, and its standard error, over the zeros."""
    for case in range(len(pair)):
        span = spans[pair[case]]
        low, high, zero = span[0], span[1], span[2]
        if low == high:
            continue
        weight = smaller(larger(weights[case], low), high)
        inwards = 0.25 if weight == low else -0.25 if weight == high else 0.0
        around = ratios[zero + larger(weight - 1, low)] * ratios[zero + smaller(weight, high - 1)]
        theta, variance = smaller(larger(-math.log(around) / 2, -25.0), 25.0), 1.0
        for _ in range(100):
            excess, variance = _moments(ratios, span, weight, math.exp(theta))
            change = smaller(larger((inwards - excess) / larger(variance, _GAP), -1.0), 1.0)
            theta += change
            if abs(change) < 1e-8:
                break
        # Moving inwards passed the mean, so a pair that shares nothing would seem to attract.
        if theta * inwards > 0:
            theta, variance = 0.0, _moments(ratios, span, weight, 1.0)[1]
        out[0, case], out[1, case] = theta, 1 / math.sqrt(variance)


@kernel
def tilted_probabilities(ratios: Array, spans: Array, odds: float, pmf: Array) -> None:
    """Write each class pair's, not normalised, over the zeros in the places of its ratios."""
    for pair in range(len(spans)):
        low, high, zero = spans[pair, 0], spans[pair, 1], spans[pair, 2]
        mode = low
        while mode < high and not _GAP**0.5 < ratios[zero + mode] * odds < 1:
            mode += 1
        pmf[zero + mode] = 1.0
        above = below = 1.0
        for place in range(zero + mode, zero + high):
            pmf[U(place + 1)] = above = above * (ratios[U(place)] * odds)
        for place in range(zero + mode - 1, zero + low - 1, -1):
            pmf[U(place)] = below = below * (1 / (ratios[U(place)] * odds))


_ROUNDING = 1e-16
_STIRLING_FROM = 100.0


@step
def _stirling_error(x: float) -> float:
    return (1 - 1 / (30 * x * x)) / (12 * x)


@step
def _log_multisets(count: float, size: float) -> float:
    """Return the log of Γ(count + size) / (Γ(size) count!), without subtracting huge numbers."""
    large, small = max(count + 1, size), min(count + 1, size)
    if large < _STIRLING_FROM:
        return math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1)
    rise = small - 1
    ratio = (large - 0.5) * math.log1p(rise / large) + rise * (math.log(large + rise) - 1)
    return ratio + _stirling_error(large + rise) - _stirling_error(large) - math.lgamma(small)


@step
def _below(hits: float, misses: float, a: float, b: float) -> float:
    """Return P(X < hits) / P(X = hits), for ``hits`` no larger than the mean.

    One series walks down the masses, which is quick for small counts. The other writes the tail
    as P(Beta(a, b) < Beta(hits, misses + 1)) and raises ``a`` until nothing is left, which is
    quick for large ones. They run side by side, and the first to finish answers.
    """
    draws = hits + misses
    mass, walked = 1.0, 0.0
    term, raised = hits * (b + misses) / ((a + b + draws) * a), 0.0
    done = 0.0
    while done < hits:
        x = hits - done
        ratio = x * (draws - x + b) / ((draws - x + 1) * (x - 1 + a))
        mass *= ratio
        walked += mass
        if mass < _ROUNDING * walked * (1 - ratio):
            break
        raised += term
        shape = a + done
        ratio = (shape + hits) * (shape + b) / ((shape + b + draws + 1) * (shape + 1))
        term *= ratio
        if term < _ROUNDING * raised * (1 - ratio):
            return raised
        done += 1
    return walked


@kernel
def beta_binomial_tails(
    hits: Array, draws: Array, a: float, b: Array, upper: Array, lower: Array
) -> None:
    """Fill in P(X >= hits) and P(X <= hits); the one that leads away from the mean is summed."""
    for case in range(len(hits)):
        x, n, other = hits[case], draws[case], b[case]
        log_mass = _log_multisets(x, a) + _log_multisets(n - x, other)
        mass = math.exp(log_mass - _log_multisets(n, a + other))
        if x * (a + other) <= n * a:
            beyond = mass * _below(x, n - x, a, other)
            upper[case], lower[case] = 1 - beyond, min(mass + beyond, 1.0)
        else:
            beyond = mass * _below(n - x, x, other, a)
            upper[case], lower[case] = min(mass + beyond, 1.0), 1 - beyond
