"""The distribution of a pair's weight, where an artifact may treat its two agents differently."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nx_backbone._engine.kernels.bits import U, larger, signed, smaller
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step
from nx_backbone._nulls.kernels.cavity import power, scaled, times
from nx_backbone._nulls.kernels.pair_weights import LONGEST_STRIDE, Two, hermite, is_negligible
from nx_backbone._nulls.kernels.sparse_weights import by_series

# The chance that so many independent artifacts hold neither, each and both of two agents.
#
# Outcome 0 is neither, 1 the first, 2 the second and 3 both, and a set of outcomes is a bit mask.
# The outcomes are tilted until the counts are the means. Their covariance is then the Laplacian of
# a graph on the outcomes, and a dimension drops out wherever that graph falls apart.

Four: TypeAlias = tuple[float, float, float, float]

# Inversion takes so many angles each way, and leaves out terms below this.
_MOST_ANGLES, _NEGLIGIBLE = 6, 1e-4


class Saddle(NamedTuple):
    """The tilted artifacts, kept from one weight to the next."""

    #: Each kind's chances of the outcomes.
    chances: Array
    log_tilt: Array
    means: Array
    #: Minus the covariance of two outcomes, above the diagonal.
    links: Array
    #: Three rows that turn the counts into uncorrelated variables of variance 1, or are 0.
    axes: Array
    #: The variance of each set of outcomes that lacks the last.
    variances: Array


@step
def _tilt(weights: Array, sizes: Array, at: Saddle) -> None:
    t0, t1 = math.exp(at.log_tilt[0]), math.exp(at.log_tilt[1])
    t2, t3 = math.exp(at.log_tilt[2]), math.exp(at.log_tilt[3])
    m0 = m1 = m2 = m3 = c01 = c02 = c03 = c12 = c13 = c23 = 0.0
    chances, links = at.chances, at.links
    for k in range(U(len(sizes))):
        p0, p1 = weights[k, 0] * t0, weights[k, 1] * t1
        p2, p3 = weights[k, 2] * t2, weights[k, 3] * t3
        scale = 1.0 / (p0 + p1 + p2 + p3)
        p0, p1, p2, p3 = p0 * scale, p1 * scale, p2 * scale, p3 * scale
        chances[k, 0], chances[k, 1], chances[k, 2], chances[k, 3] = p0, p1, p2, p3
        n0, n1, n2 = sizes[k] * p0, sizes[k] * p1, sizes[k] * p2
        m0, m1, m2, m3 = m0 + n0, m1 + n1, m2 + n2, m3 + sizes[k] * p3
        c01, c02, c03 = c01 + n0 * p1, c02 + n0 * p2, c03 + n0 * p3
        c12, c13, c23 = c12 + n1 * p2, c13 + n1 * p3, c23 + n2 * p3
    at.means[0], at.means[1], at.means[2], at.means[3] = m0, m1, m2, m3
    links[0, 1], links[0, 2], links[0, 3] = c01, c02, c03
    links[1, 2], links[1, 3], links[2, 3] = c12, c13, c23
    # A set's variance is the sum of the links that leave it.
    v = at.variances
    v[1], v[2], v[4], v[7] = c01 + c02 + c03, c01 + c12 + c13, c02 + c12 + c23, c03 + c13 + c23
    v[3], v[5], v[6] = c02 + c03 + c12 + c13, c01 + c03 + c12 + c23, c01 + c02 + c13 + c23


@step
def _find_axes(links: Array, axes: Array) -> float:
    """Fill in the axes, using up the links, and return the normal density at the mean.

    Eliminating an outcome only adds to the other links, so a missing dimension is exactly 0.
    """
    for i in range(4):
        for j in range(4):
            axes[i, j] = i == j
    density: float = 1.0
    for i in range(3):
        pivot = scale = 0.0
        for j in range(i + 1, 4):
            pivot += links[i, j]
        if pivot:
            for j in range(i + 1, 4):
                share = links[i, j] / pivot
                for outcome in range(4):
                    axes[j, outcome] += share * axes[i, outcome]
                    if outcome > j:
                        links[j, outcome] += share * links[i, outcome]
            scale = 1 / math.sqrt(pivot + 1e-9)  # rounding errors must not steer Newton's method
            density *= scale / math.sqrt(2 * math.pi)
        for outcome in range(4):
            axes[i, outcome] *= scale
    return density


@step
def _dot(rows: Array, row: int, v: Four) -> float:
    """Multiply a row by a vector. ``row`` is unsigned, so that this is compiled only once."""
    x, y = rows[row, 0] * v[0] + rows[row, 1] * v[1], rows[row, 2] * v[2] + rows[row, 3] * v[3]
    total: float = x + y
    return total


@step
def _standardize(axes: Array, v: Four) -> tuple[float, float, float]:
    """Return a change in the counts in standard deviations."""
    return _dot(axes, U(0), v), _dot(axes, U(1), v), _dot(axes, U(2), v)


@step
def _edgeworth(chances: Array, sizes: Array, axes: Array) -> float:
    """Return the first correction to the logarithm of the normal density at the mean."""
    fourth = xxx = yyy = zzz = xxy = xxz = xyy = yyz = xzz = yzz = xyz = 0.0
    for k in range(U(len(sizes))):
        p = (chances[k, 0], chances[k, 1], chances[k, 2], chances[k, 3])
        mean = _standardize(axes, p)
        xx = yy = zz = xy = xz = yz = 0.0
        for o in range(4):
            x, y, z = axes[0, o] - mean[0], axes[1, o] - mean[1], axes[2, o] - mean[2]
            n = sizes[k] * chances[k, o]
            a, b, c, d = n * x * x, n * y * y, n * z * z, n * x * y
            xx, yy, zz, xy, xz, yz = xx + a, yy + b, zz + c, xy + d, xz + n * x * z, yz + n * y * z
            xxx, xxy, xxz, xyz = xxx + a * x, xxy + a * y, xxz + a * z, xyz + d * z
            xyy, yyy, yyz = xyy + b * x, yyy + b * y, yyz + b * z
            xzz, yzz, zzz = xzz + c * x, yzz + c * y, zzz + c * z
            fourth += (a + b + c) * (x * x + y * y + z * z)
        trace, squares = xx + yy + zz, xx * xx + yy * yy + zz * zz
        fourth -= (trace * trace + 2 * squares + 4 * (xy * xy + xz * xz + yz * yz)) / sizes[k]
    x, y, z = xxx + xyy + xzz, xxy + yyy + yzz, xxz + yyz + zzz
    mixed = xxy * xxy + xxz * xxz + xyy * xyy + yyz * yyz + xzz * xzz + yzz * yzz
    third = xxx * xxx + yyy * yyy + zzz * zzz + 3 * mixed + 6 * xyz * xyz
    return (fourth - x * x - y * y - z * z) / 8 - third / 12


@step
def _steadiest(variances: Array, first: int, second: int) -> tuple[int, int]:
    """Return the set that varies least among those not implied by two, and its number of angles."""
    best = 0
    for cut in range(1, 8):
        independent = cut != first and cut != second and cut != first ^ second
        if independent and (not best or variances[cut] < variances[best]):
            best = cut
    return best, signed(4 * math.sqrt(variances[best]) + 4) | 1 if variances[best] > 1e-4 else 1


@step
def _by_inversion(chances: Array, sizes: Array, counts: Four, variances: Array) -> float:
    """Sum the characteristic function of three sets' counts, which are nearly independent."""
    first, rows = _steadiest(variances, signed(0), signed(0))
    second, columns = _steadiest(variances, first, signed(0))
    third, layers = _steadiest(variances, first, second)
    down, across = smaller(rows // 2, _MOST_ANGLES), smaller(columns // 2, _MOST_ANGLES)
    total = 0.0
    for layer in range(smaller(layers // 2, _MOST_ANGLES) + 1):
        for row in range(-down, down + 1):
            for column in range(-across, across + 1):
                r, s = 2 * math.pi * row / rows, 2 * math.pi * column / columns
                t = 2 * math.pi * layer / layers
                a0 = r * (first & 1) + s * (second & 1) + t * (third & 1)
                a1 = r * (first >> 1 & 1) + s * (second >> 1 & 1) + t * (third >> 1 & 1)
                a2 = r * (first >> 2) + s * (second >> 2) + t * (third >> 2)
                cosines = math.cos(a0), math.cos(a1), math.cos(a2), 1.0
                sines = math.sin(a0), math.sin(a1), math.sin(a2), 0.0
                term = 1.0 + 0.0j
                for k in range(U(len(sizes))):
                    own = complex(_dot(chances, k, cosines), _dot(chances, k, sines))
                    term = times(term, power(own, sizes[k]))
                    if abs(term.real) + abs(term.imag) < _NEGLIGIBLE:
                        break
                else:
                    back = a0 * counts[0] + a1 * counts[1] + a2 * counts[2]
                    term = scaled(term, 2.0 if layer else 1.0)
                    total += term.real * math.cos(back) + term.imag * math.sin(back)
    return total / (rows * columns * layers)


@step
def _find_saddle(weights: Array, sizes: Array, counts: Four, at: Saddle) -> tuple[float, float]:
    """Tilt towards the counts. Return their normal log chance there (NaN on failure), and a slope.

    The slope is that of the untilted log chance, as two artifacts go from one agent each to
    neither and both. The first step is taken from the means and axes that ``at`` was left with.
    """
    axes, means, log_tilt, density = at.axes, at.means, at.log_tilt, 0.0
    for attempt in range(300):
        gap = counts[0] - means[0], counts[1] - means[1], counts[2] - means[2], counts[3] - means[3]
        x, y, z = _standardize(axes, gap)
        d0 = x * axes[0, 0] + y * axes[1, 0] + z * axes[2, 0]
        d1, d2 = y * axes[1, 1] + z * axes[2, 1], z * axes[2, 2]
        length = larger(larger(d0, d1), larger(d2, 0)) - smaller(smaller(d0, d1), smaller(d2, 0))
        # Where a count is all but certain the tilt runs away, and only the gap shrinks.
        if attempt and (length < 1e-2 or abs(gap[0]) + abs(gap[1]) + abs(gap[2]) < 1e-5):
            slope = log_tilt[1] + d1 + log_tilt[2] + d2 - log_tilt[0] - d0
            return math.log(density) - (x * x + y * y + z * z) / 2, slope
        # A step cut to the logarithm of its length cannot overshoot.
        trust = 1.0 if attempt < 6 else 0.0
        share = (trust + math.log1p(length - trust)) / length if length > trust else 1.0
        log_tilt[0] += share * d0
        log_tilt[1] += share * d1
        log_tilt[2] += share * d2
        _tilt(weights, sizes, at)
        density = _find_axes(at.links, axes)
    return math.nan, math.nan


#: What is known of an agent class in an artifact class.
CELL = np.dtype(
    [
        # Its chance by the artifact's message, centred on the agent's degree, and that one's band.
        ("chance", float),
        ("band", np.int32),
        # The outcomes that are open to two free cells of the artifact; none if this one is fixed.
        ("open", np.int32),
        # Its chance by the agent's message, centred on the artifact's degree. The chances that the
        # other cells then fall short by 0 and by 1; the same if its chance were larger by NUDGE.
        *((name, float) for name in ("own", "level", "short", "nudged_level", "nudged_short")),
        # Turns odds from the second centring to the first.
        ("scale", float),
    ]
)
NUDGE = 2e-8
#: A free cell's chance stays this far from 0 and 1.
LEAST_CHANCE = 1e-12
# If some set of outcomes varies less than this, Edgeworth's series is off by over 3%.
_LEAST_VARIANCE = 0.7
# If all vary more than this, its correction is below 1% and nearly the same for every weight.
_NORMAL_VARIANCE = 16.0
# How the counts of the outcomes change when the weight grows by 1.
_GROWTH = (1.0, -1.0, -1.0, 1.0)


class Artifacts(NamedTuple):
    """By kind: the chances of the four outcomes, the number, and the set of outcomes possible."""

    weights: Array
    sizes: Array
    possible: Array


@step
def _outcomes(first: Any, second: Any, together: bool) -> Four:
    """Return one artifact's chances of holding neither agent, the first, the second and both."""
    if not (together and first.open and second.open):
        p, q = first.chance, second.chance
        return (1 - p) * (1 - q), p * (1 - q), (1 - p) * q, p * q
    # Partial fractions give the sum less two cells from the sums less each, if the two differ.
    p, q, level, short = first.own, second.own, second.level, second.short
    if abs(p - q) < NUDGE / 2:
        q, level, short = p + NUDGE, first.nudged_level, first.nudged_short
    scale = 1 / (p - q)
    none = larger((p * first.level - q * level) * scale, LEAST_CHANCE) * (first.open & 1)
    one = larger((p * first.short - q * short) * scale, LEAST_CHANCE)
    two = larger(((1 - q) * short - (1 - p) * first.short) * scale, LEAST_CHANCE)
    two *= first.scale * second.scale * (first.open >> 3)
    scale = 1 / (none + one * (first.scale + second.scale) + two)
    return none * scale, one * first.scale * scale, one * second.scale * scale, two * scale


@step
def _weigh_artifacts(
    first: Array, second: Array, together: bool, columns: Array, out: Array
) -> None:
    """Write each class's chances. ``columns`` has its place among the cells of both agents."""
    for k in range(U(len(columns))):
        p = _outcomes(first[U(columns[k, 0])], second[U(columns[k, 1])], together)
        out[k, 0], out[k, 1], out[k, 2], out[k, 3] = p


@step
def _merge_artifacts(
    first: Array, second: Array, columns: Array, classes: Artifacts, merged: Artifacts, slots: Array
) -> int:
    """Merge the classes of the same bands and outcomes, and return how many kinds remain.

    ``slots`` stays at -1.
    """
    count, weights, own = 0, merged.weights, classes.weights
    for k in range(U(len(columns))):
        p, size = (own[k, 0], own[k, 1], own[k, 2], own[k, 3]), classes.sizes[k]
        possible = (p[0] > 0) + 2 * (p[1] > 0) + 4 * (p[2] > 0) + 8 * (p[3] > 0)
        slot = U(first[U(columns[k, 0])].band), U(second[U(columns[k, 1])].band), U(possible)
        classes.possible[k], kind = possible, slots[slot]
        if kind < 0:
            slots[slot] = kind = count
            weights[kind, 0] = weights[kind, 1] = weights[kind, 2] = weights[kind, 3] = 0.0
            merged.sizes[kind], merged.possible[kind], count = 0, k, count + 1
        merged.sizes[U(kind)] += size
        for outcome in range(4):
            weights[U(kind), outcome] += size * p[outcome]
    for kind in range(count):
        one = merged.possible[kind]  # so far, one of its classes
        merged.possible[kind] = possible = classes.possible[one]
        slots[first[columns[one, 0]].band, second[columns[one, 1]].band, possible] = -1
        for outcome in range(4):
            weights[kind, outcome] /= merged.sizes[kind]
    return count


@step
def _slack(kinds: Artifacts, counts: Four, chosen: int) -> tuple[int, int]:
    """Return how many outcomes of a set are left by the artifacts that can have no other.

    Also return its growth with the weight. Counts are possible if no slack is negative (Hall).
    """
    slack = growth = 0.0
    for outcome in range(4):
        if chosen >> outcome & 1:
            slack, growth = slack + counts[outcome], growth + _GROWTH[outcome]
    for k in range(U(len(kinds.sizes))):
        slack -= 0 if kinds.possible[k] & ~chosen else kinds.sizes[k]
    return signed(slack), signed(growth)


@step
def _range(kinds: Artifacts, base: Four) -> tuple[int, int, int]:
    """Return the least and the most weight, and a typical one that is not the most unless both."""
    least, most, typical = 0, signed(base[1]), 0.0
    for chosen in range(1, 15):
        slack, growth = _slack(kinds, base, chosen)
        if growth > 0:
            least = larger(least, -(slack // growth))
        elif growth < 0:
            most = smaller(most, slack // -growth)
    for k in range(len(kinds.sizes)):
        typical += kinds.sizes[k] * kinds.weights[k, 3]
    return least, most, larger(smaller(signed(typical), most - 1), least)


@step
def _close(kinds: Artifacts, chosen: int) -> None:
    """Keep a set of outcomes for the artifacts that can have no other."""
    for k in range(U(len(kinds.sizes))):
        for outcome in range(4):
            if kinds.possible[k] & ~chosen and chosen >> outcome & 1:
                kinds.weights[k, outcome] = 0.0


@step
def _log_total(kinds: Artifacts, tilt: Four) -> float:
    """Return the logarithm of the tilted product. Neighbours of one size share a logarithm."""
    total, product, size = 0.0, 1.0, 0
    for k in range(U(len(kinds.sizes))):
        if kinds.sizes[k] != size or not 1e-150 < product < 1e150:
            total, product, size = total + size * math.log(product), 1.0, kinds.sizes[k]
        product *= _dot(kinds.weights, k, tilt)
    return total + size * math.log(product)


@step
def _walk(
    classes: Artifacts,
    merged: Artifacts,
    base: Four,
    weights: tuple[int, int, int, int],
    reach: Two,
    peak: float,
    at: Saddle,
    log_pmf: Array,
) -> tuple[int, float]:
    """Fill ``log_pmf`` from a weight towards an end, past the one needed, until it is negligible.

    ``base`` has the counts at weight 0; ``weights`` are the start, the one needed, the end and the
    direction. Return the last weight and the peak.

    The merged kinds give the tilt and the chance under it, and the classes the cost of tilting.
    The merged cost has a known slope and the remainder hardly bends, so both are interpolated.
    """
    weight, needed, end, direction = weights
    for outcome in range(4):
        at.log_tilt[outcome] = at.axes[0, outcome] = at.axes[1, outcome] = at.axes[2, outcome] = 0.0
    floor, stride, earlier, earlier_rest = math.inf, 1, (0.0, 0.0), 0.0
    while True:
        counts = base[0] + weight, base[1] - weight, base[2] - weight, base[3] + weight
        if weight == weights[0] or weight == end:
            for chosen in range(1, 15):
                if _slack(merged, counts, chosen)[0] == 0:
                    _close(merged, chosen)
                    _close(classes, chosen)
        rest, slope = _find_saddle(merged.weights, merged.sizes, counts, at)
        least = math.inf
        for variance in at.variances:
            least = smaller(least, variance) if variance else least
        if least < _LEAST_VARIANCE and math.isfinite(rest):
            rest = math.log(_by_inversion(at.chances, merged.sizes, counts, at.variances))
        elif least < _NORMAL_VARIANCE:
            rest += _edgeworth(at.chances, merged.sizes, at.axes)
        t = at.log_tilt
        tilt = math.exp(t[0]), math.exp(t[1]), math.exp(t[2]), 1.0
        cost = _log_total(merged, tilt)
        rest += _log_total(classes, tilt) - cost
        later = cost - counts[0] * t[0] - counts[1] * t[1] - counts[2] * t[2], slope
        for back in range(stride - 1, -1, -1):
            place, value = weight - direction * back, later[0] + rest
            if back:
                value = hermite(1 - back / stride, earlier, later, direction * stride)
                value += rest + (earlier_rest - rest) * back / stride
            log_pmf[place], peak = value, larger(peak, value)
            if (needed - place) * direction >= 0:
                floor = value
            if place == end or is_negligible(value, floor, peak, reach):
                return place, peak
        x, y, z = _standardize(at.axes, _GROWTH)
        variance = 1 / (x * x + y * y + z * z)
        stride = smaller(signed(smaller(variance / 2, LONGEST_STRIDE)), abs(end - weight) // 3)
        earlier, earlier_rest, stride = later, rest, larger(stride, 1)
        weight += direction * stride


@kernel
def conditioned_distributions(
    cells: Array,
    degrees: Array,
    component: Array,
    artifacts: int,
    pairs: Array,
    columns: Array,
    reach: Two,
    listed: Artifacts,
    spare: Artifacts,
    slots: Array,
    at: Saddle,
    fast: bool,
    series: Array,
    log_pmf: Array,
    windows: Array,
    pmf: Array,
) -> int:
    """Append each class pair's probabilities, not yet normalised, to ``pmf``; return its length.

    A row of ``pairs`` has the two classes, the lowest and the highest weight needed, and the ends
    of its stretch of ``columns`` and of the ``listed`` sizes. See also ``pair_distributions``.
    If ``fast``, sparse pairs go by the series.
    """
    done = 0
    for pair in range(len(pairs)):
        a, b, own = pairs[pair, 0], pairs[pair, 1], slice(pairs[pair, 4], pairs[pair, 5])
        classes = Artifacts(listed.weights, listed.sizes[own], listed.possible)
        base = (float(artifacts - degrees[a] - degrees[b]), 1.0 * degrees[a], 1.0 * degrees[b], 0.0)
        together = component[a] == component[b]
        _weigh_artifacts(cells[a], cells[b], together, columns[own], classes.weights)
        last, is_enough, peak = -1, False, -math.inf
        if fast and base[0] > 0.75 * artifacts:
            asked = (base[1], base[2]), pairs[pair, 3], reach
            last, is_enough = by_series(classes.weights, classes.sizes, *asked, series)
        least = most = start = low = 0
        high = last
        for side in range(0 if is_enough else 2):
            if side and low == least:  # reaching an end closes outcomes
                _weigh_artifacts(cells[a], cells[b], together, columns[own], classes.weights)
            if side == 0 or low == least:
                n = _merge_artifacts(cells[a], cells[b], columns[own], classes, spare, slots)
                merged = Artifacts(spare.weights[:n], spare.sizes[:n], spare.possible[:n])
                least, most, start = _range(merged, base)
            if least == most:
                low, high, log_pmf[least], peak = least, least, 0.0, 0.0
                break
            weights = (start + side, pairs[pair, 2 + side], most if side else least, 2 * side - 1)
            high, peak = _walk(classes, merged, base, weights, reach, peak, at, log_pmf)
            low = low if side else high
        # The series holds as far as it went, or a tail would depend on how far its window reaches.
        last = smaller(last, high)
        for weight in range(low, last + 1):
            log_pmf[weight] = series[weight] + (0.0 if is_enough else log_pmf[last] - series[last])
            peak = larger(peak, log_pmf[weight])
        windows[0, pair], windows[1, pair] = low, high - low + 1
        for weight in range(low, high + 1):
            pmf[done] = math.exp(log_pmf[weight] - peak)
            done += 1
    return done
