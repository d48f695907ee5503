"""The distribution of a pair's weight, given both its degrees and every artifact's."""

import math

from nx_backbone._kernels.bits import U, signed
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.cavity import NOISE, leave_two_out
from nx_backbone._kernels.extremes import larger, smaller
from nx_backbone._kernels.jit import kernel, step
from nx_backbone._kernels.saddlepoint import Three, Two, log_coefficient, moved, newton_step

#: Terms this far below the last one that is asked for, in logarithms, do not alter its tail, or
#: only its sixth digit.
MARGIN, NARROW_MARGIN = 25.0, 12.0
UNDERFLOW = 705.0
LONGEST_STRIDE = 16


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
    depth, margin = reach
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
            negligible = larger(smaller(floor, peak - depth) - margin, peak - UNDERFLOW)
            if at == end or not value > negligible:
                return at, peak
        inside = counts[0] * counts[1] * counts[2] > 0
        earlier, stride = later, smaller(larger(_stride(links) * inside, 1), abs(end - weight))
        weight += direction * stride
        counts = _counts(margins, weight)
        if _stride(links) and counts[0] * counts[1] * counts[2] * means[0] * means[1] * means[2]:
            tilt = moved(tilt, newton_step(means, links, counts), 2.0)
        saddle = log_coefficient(g, sizes, counts, tilt, scratch)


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
        saddle = log_coefficient(g, sizes, _counts(margins, start), (0.0, 0.0), scratch)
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
