"""The distribution of a pair's weight, given both its degrees and every artifact's."""

import math
from typing import TypeAlias

from nx_backbone._engine.kernels.bits import U, larger, signed, smaller
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step
from nx_backbone._nulls.kernels.cavity import NOISE, leave_two_out, power, scaled, times

# One coefficient of a product of trinomials (g0 + g1 q + g2 y) ** size.
#
# An artifact holds neither, one or both of two agents, so a coefficient belongs to three counts.
# Tilting the three outcomes until those counts are the means makes it a central probability.

Two: TypeAlias = tuple[float, float]
Three: TypeAlias = tuple[float, float, float]

# Past this gap between the reciprocal variances and a multinomial's, Stirling's correction is
# off by about 1%, and the coefficient is worked out exactly.
_MOST_DEPARTURE = 0.12
# Inversion leaves out points below exp(-this), and artifacts whose outcome is all but certain.
_DECAY, _SETTLED = 9.0, 1e-5
_LOG_TWO_PI = math.log(2 * math.pi)


@step
def _moments(g: Array, sizes: Array, tilt: Three, totals: Array) -> tuple[Three, Three]:
    """Return each count's mean and its *link*, which is minus the other two's covariance."""
    m0 = m1 = m2 = c0 = c1 = c2 = 0.0
    for k in range(U(len(sizes))):
        x0, x1, x2 = g[0, k] * tilt[0], g[1, k] * tilt[1], g[2, k] * tilt[2]
        totals[k] = total = x0 + x1 + x2
        scale = 1.0 / total
        p0, p1, p2 = x0 * scale, x1 * scale, x2 * scale
        n0, n1, n2 = sizes[k] * p0, sizes[k] * p1, sizes[k] * p2
        m0, m1, m2 = m0 + n0, m1 + n1, m2 + n2
        c0, c1, c2 = c0 + n1 * p2, c1 + n2 * p0, c2 + n0 * p1
    return (m0, m1, m2), (c0, c1, c2)


@step
def _newton_step(means: Three, links: Three, counts: Three) -> Two:
    """Return the change in the log tilt that moves the means towards the counts."""
    m0, m1, m2 = means
    e0, e1, e2 = _pull(counts[0], m0), _pull(counts[1], m1), _pull(counts[2], m2)
    c0, c1, c2 = links
    if m0 * m1 * m2:
        scale = 1.0 / (c0 * c1 + c0 * c2 + c1 * c2)
    else:
        scale = 1.0 / ((c0 + c1 + c2) * (m0 + m1 + m2))
        c0, c1, c2 = m1 + m2, m0 + m2, m0 + m1
    return (e0 * c0 - e1 * c1) * scale, (e2 * c2 - e1 * c1) * scale


@step
def _pull(count: float, mean: float) -> float:
    """About mean * log(count / mean), with which one step is exact if all artifacts are alike."""
    if count * mean == 0:
        return 0.0
    half = (count - mean) / (count + mean)
    return mean * (half * (2 + half * half / 1.5) if abs(half) < 0.2 else math.log(count / mean))


@step
def _damped_step(log_tilt: Two, change: Two, trust: float) -> Two:
    """Apply a step, of which only the length ``trust`` is taken at face value."""
    length = larger(larger(abs(change[0]), abs(change[1])), abs(change[0] - change[1]))
    share = (trust + math.log1p(length - trust)) / length if length > trust else 1.0
    return log_tilt[0] + share * change[0], log_tilt[1] + share * change[1]


@step
def _stirling_error(count: float) -> float:
    return count / (12 * count * count + 0.34)


@step
def _by_inversion(
    g: Array, sizes: Array, tilt: Three, links: Three, counts: Three, kept: Array
) -> float:
    """Return the tilted chance of the counts, by summing the characteristic function."""
    # The count that varies most is left implicit, so that the other two are nearly independent.
    base = 0 if links[0] <= smaller(links[1], links[2]) else 1 if links[1] <= links[2] else 2
    i, j = (base + 1) % 3, (base + 2) % 3
    first, second, open_kinds = counts[i], counts[j], 0
    for k in range(len(sizes)):
        scale = 1.0 / (g[0, k] * tilt[0] + g[1, k] * tilt[1] + g[2, k] * tilt[2])
        p, q = g[i, k] * tilt[i] * scale, g[j, k] * tilt[j] * scale
        if (1 - larger(larger(p, q), 1 - p - q)) * sizes[k] < _SETTLED:
            first, second = first - sizes[k] * (p > 0.5), second - sizes[k] * (q > 0.5)
        else:
            kept[0, open_kinds], kept[1, open_kinds], kept[2, open_kinds] = p, q, sizes[k]
            open_kinds += 1
    rows = signed(4 * math.sqrt(links[base] + links[j]) + 4) | 1 if counts[i] else 1
    columns = signed(4 * math.sqrt(links[base] + links[i]) + 4) | 1 if counts[j] else 1
    total = 1.0
    for row in range(rows // 2 + 1):
        s = 2 * math.pi * row / rows
        u = complex(math.cos(s) - 1, math.sin(s))
        for column in range(-(columns // 2) if row else 1, columns // 2 + 1):
            t = 2 * math.pi * column / columns
            decay = -links[j] * u.real + links[i] * (1 - math.cos(t))
            if decay + links[base] * (1 - math.cos(s - t)) > _DECAY:
                continue
            v = complex(math.cos(t) - 1, math.sin(t))
            back = -s * first - t * second
            term = complex(math.cos(back), math.sin(back))
            for k in range(open_kinds):
                own = 1 + scaled(u, kept[0, k]) + scaled(v, kept[1, k])
                term = times(term, power(own, signed(kept[2, k])))
            total += 2 * term.real
    return total / (rows * columns)


@step
def _log_coefficient(
    g: Array, sizes: Array, counts: Three, log_tilt: Two, scratch: Array
) -> tuple[float, Two, Three, Three]:
    """Return the logarithm (NaN on failure), and the log tilt, means and links at the saddlepoint.

    The tilt is that of "neither" and of "both", against "one". A count of 0 drops a dimension.
    """
    none, one, two = counts
    totals = scratch[0]
    for attempt in range(300):
        tilt = (
            math.exp(log_tilt[0]) * (none > 0),
            1.0 * (one > 0),
            math.exp(log_tilt[1]) * (two > 0),
        )
        means, links = _moments(g, sizes, tilt, totals)
        gap, change = (none - means[0], two - means[2]), (0.0, 0.0)
        # On the edge of what is possible the tilt runs away, and only the gap shrinks.
        if abs(gap[0]) + abs(gap[1]) < 1e-3:
            break
        change = _newton_step(means, links, counts)
        if larger(abs(change[0]), abs(change[1])) < 3e-3:
            break
        log_tilt = _damped_step(log_tilt, change, 2.0 if attempt < 8 else 0.0)
    else:
        return math.nan, log_tilt, means, links

    value = -none * log_tilt[0] - two * log_tilt[1]
    for k in range(U(len(sizes))):
        value += sizes[k] * math.log(totals[k])
    c0, c1, c2 = links
    everything, departure, stirling, dimensions = none + one + two, 0.0, 0.0, -1
    for count, variance in ((none, c1 + c2), (one, c0 + c2), (two, c0 + c1)):
        if count:
            dimensions += 1
            departure += abs(1 / variance - everything / (count * (everything - count)))
            stirling += _stirling_error(count)
    if dimensions and departure < _MOST_DEPARTURE:
        determinant = c0 * c1 + c0 * c2 + c1 * c2 if dimensions == 2 else c0 + c1 + c2
        value -= (gap[0] * change[0] + gap[1] * change[1]) / 2
        value -= (dimensions * _LOG_TWO_PI + math.log(determinant)) / 2
        value += _stirling_error(everything) - stirling
    elif dimensions:
        value += math.log(_by_inversion(g, sizes, tilt, links, counts, scratch))
    return value, (log_tilt[0] + change[0], log_tilt[1] + change[1]), means, links


_UNDERFLOW = 705.0
LONGEST_STRIDE = 16


@step
def is_negligible(value: float, floor: float, peak: float, reach: Two) -> bool:
    """Whether a log chance is a margin below both the depth and the last weight needed."""
    return not value > larger(smaller(floor, peak - reach[0]) - reach[1], peak - _UNDERFLOW)


@step
def _trinomials(short: Array, rows: Array, mix: Array, g: Array) -> None:
    """Weigh the three outcomes of each kind of artifact, which may lie between two classes."""
    for k in range(len(rows)):
        g[0, k] = g[1, k] = g[2, k] = 0.0
        for side in range(2):
            row = U(rows[k, side])
            one = larger(short[1, row], NOISE)
            g[0, k] += mix[k, side, 0] * larger(short[0, row], NOISE) / one
            g[1, k] += mix[k, side, 1]
            g[2, k] += mix[k, side, 2] * larger(short[2, row], NOISE) / one


@step
def _stride(links: Three) -> int:
    """Return how many weights ahead the next saddlepoint may lie; 0 where a count hardly varies."""
    c0, c1, c2 = links
    least = smaller(smaller(c1 + c2, (c0 + c2) / 2), c0 + c1)
    return smaller(larger(signed(least / 3), 1), LONGEST_STRIDE) if least > 0.5 else 0


@step
def hermite(share: float, earlier: Two, later: Two, length: int) -> float:
    """Interpolate between two (value, slope) pairs that are ``length`` apart."""
    rise = later[0] - earlier[0]
    bend = (1 - share) * (length * earlier[1] - rise) - share * (length * later[1] - rise)
    return earlier[0] + share * (rise + (1 - share) * bend)


@step
def _counts(margins: tuple[int, int, int], weight: int) -> Three:
    """Return the artifacts with neither, one and both of the agents."""
    a, b, artifacts = margins
    return float(artifacts - a - b + weight), float(a + b - 2 * weight), float(weight)


@step
def _walk(
    saddle: tuple[float, Two, Three, Three],
    g: Array,
    sizes: Array,
    margins: tuple[int, int, int],
    weights: tuple[int, int, int],
    reach: Two,
    peak: float,
    log_factorial: Array,
    scratch: Array,
    log_pmf: Array,
) -> tuple[int, float]:
    """Fill ``log_pmf`` from a weight towards an end, past the one needed, until it is negligible.

    ``margins`` are the two degrees and the number of artifacts; ``weights`` are the start, the one
    needed and the end; ``saddle`` is the start's. Return the last weight and the peak.

    The logarithm of the ratio to a hypergeometric is so smooth that it is worked out only every
    few weights, with its slope, and interpolated between them.
    """
    a, b, artifacts = margins
    weight, needed, end = weights
    direction, stride = 1 if end > weight else -1, 1
    floor, earlier, counts = math.inf, (0.0, 0.0), _counts(margins, weight)
    while True:
        ratio, tilt, means, links = saddle
        none, one = artifacts - a - b + weight, a + b - 2 * weight
        ratio += log_factorial[none] + log_factorial[one] + log_factorial[weight]
        later = (
            ratio,
            math.log(counts[0] * counts[2] / (counts[1] * counts[1])) - tilt[0] - tilt[1],
        )
        for back in range(stride - 1, -1, -1):
            at = weight - direction * back
            value = (
                hermite(1 - back / stride, earlier, later, direction * stride) if back else ratio
            )
            value -= log_factorial[artifacts - a - b + at] + log_factorial[at]
            log_pmf[at] = value = value - log_factorial[a - at] - log_factorial[b - at]
            peak = larger(peak, value)
            if (needed - at) * direction >= 0:
                floor = value
            if at == end or is_negligible(value, floor, peak, reach):
                return at, peak
        inside = counts[0] * counts[1] * counts[2] > 0
        earlier, stride = later, smaller(larger(_stride(links) * inside, 1), abs(end - weight))
        weight += direction * stride
        counts = _counts(margins, weight)
        if _stride(links) and counts[0] * counts[1] * counts[2] * means[0] * means[1] * means[2]:
            tilt = _damped_step(tilt, _newton_step(means, links, counts), 2.0)
        saddle = _log_coefficient(g, sizes, counts, tilt, scratch)


@kernel
def pair_distributions(
    chance: Array,
    points: Array,
    terms: Array,
    rows: Array,
    mix: Array,
    sizes: Array,
    artifacts: int,
    degrees: Array,
    pairs: Array,
    reach: Two,
    log_factorial: Array,
    short: Array,
    g: Array,
    scratch: Array,
    log_pmf: Array,
    windows: Array,
    pmf: Array,
) -> int:
    """Append each class pair's probabilities, not yet normalised, to ``pmf``; return its length.

    A row of ``pairs`` has the two classes, a typical weight, and the needed and the possible
    weight at the low and at the high end. ``reach`` has the depth and the margin, in logarithms.
    ``windows`` gets the first weight and the number.
    """
    done = 0
    for pair in range(len(pairs)):
        a, b, start = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        leave_two_out(chance[a], chance[b], points, terms, short)
        _trinomials(short, rows, mix, g)
        margins, peak = (degrees[a], degrees[b], artifacts), -math.inf
        low = high = start
        saddle = _log_coefficient(g, sizes, _counts(margins, start), (0.0, 0.0), scratch)
        for side in range(2):
            weights = (start, pairs[pair, 3 + 2 * side], pairs[pair, 4 + 2 * side])
            low = high
            high, peak = _walk(
                saddle, g, sizes, margins, weights, reach, peak, log_factorial, scratch, log_pmf
            )
        windows[0, pair], windows[1, pair] = low, high - low + 1
        for weight in range(low, high + 1):
            pmf[done] = math.exp(log_pmf[weight] - peak)
            done += 1
    return done
