"""The distribution of a pair's weight, where both agents have only a small share of the artifacts.

The artifacts that hold the first agent, the second and both are then nearly independent draws, each
outcome by its own odds. What is left is the chance that no artifact is drawn twice. Its logarithm
is a series in the chances that two draws coincide, and three.
"""

import math
from typing import TypeAlias

from nx_backbone._engine.kernels.bits import U, larger, smaller
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import step
from nx_backbone._nulls.kernels.pair_weights import Three, Two, is_negligible

# Up to this *crowding*, which bounds the terms left out, a weight's chance is within about 1%.
_MOST_CROWDING = 0.08

Nine: TypeAlias = tuple[Three, Three, Three]


@step
def _plus(sums: Three, factor: float, odds: Three) -> Three:
    return sums[0] + factor * odds[0], sums[1] + factor * odds[1], sums[2] + factor * odds[2]


@step
def _over(sums: Three, divisor: float, totals: Three) -> Three:
    scale = 1 / divisor
    return sums[0] * scale / totals[0], sums[1] * scale / totals[1], sums[2] * scale / totals[2]


@step
def _coincidences(chances: Array, sizes: Array) -> tuple[Three, Nine, Nine, float, float]:
    """Return the outcomes' total odds, and the chances that draws coincide.

    Those are for outcomes i and j, for i twice and j, and for all three. Last is the sum of each
    outcome's largest share in one artifact.
    """
    totals = x1 = y1 = z1 = x2 = y2 = z2 = top = (0.0, 0.0, 0.0)
    mixed = 0.0
    for k in range(U(len(sizes))):
        if chances[k, 0] < 1:
            scale, n = 1 / chances[k, 0], 1.0 * sizes[k]
            x, y, z = odds = chances[k, 1] * scale, chances[k, 2] * scale, chances[k, 3] * scale
            top = larger(top[0], x), larger(top[1], y), larger(top[2], z)
            totals, mixed = _plus(totals, n, odds), mixed + n * x * y * z
            x1, x2 = _plus(x1, n * x, odds), _plus(x2, n * x * x, odds)
            y1, y2 = _plus(y1, n * y, odds), _plus(y2, n * y * y, odds)
            z1, z2 = _plus(z1, n * z, odds), _plus(z2, n * z * z, odds)
    x, y, z = totals
    twos = _over(x1, x, totals), _over(y1, y, totals), _over(z1, z, totals)
    threes = _over(x2, x * x, totals), _over(y2, y * y, totals), _over(z2, z * z, totals)
    return totals, twos, threes, mixed / (x * y * z), top[0] / x + top[1] / y + top[2] / z


@step
def _log_all_distinct(twos: Nine, threes: Nine, mixed: float, top: float, draws: Three) -> Two:
    """Also return the sum of the cubes of the artifacts' expected draws."""
    value, squares, cubes = 0.0, 0.0, 6 * draws[0] * draws[1] * draws[2] * mixed
    for i in range(3):
        # Sums over the other draws than one of this outcome.
        met, twice, thrice = -twos[i][i], -(twos[i][i] ** 2), -2 / 3 * threes[i][i]
        for j in range(3):
            met += draws[j] * twos[i][j]
            twice += draws[j] * twos[i][j] ** 2
            thrice += draws[j] * threes[i][j]
        squares += draws[i] * (met + twos[i][i])
        cubes += draws[i] ** 2 * (3 * thrice + 2 * (1 - draws[i]) * threes[i][i])
        value += draws[i] * (twice / 4 - thrice - (met + met * met) / 2)
    # The next term is known where artifacts are alike, and fades as they differ.
    evenness = (twos[0][0] + twos[1][1] + twos[2][2]) / top
    return value + cubes / 3 - (evenness * cubes) ** 2 / (12 * squares), cubes


@step
def by_series(
    chances: Array, sizes: Array, degrees: Two, needed: int, reach: Two, log_pmf: Array
) -> tuple[int, bool]:
    """Fill ``log_pmf`` from 0 until it is crowded; return the last weight, and if it is enough."""
    (first, second, both), twos, threes, mixed, top = _coincidences(chances, sizes)
    a, b = degrees
    weight, uncrowded, peak, floor = 0, 0.0, -math.inf, math.inf
    while True:
        draws = a - weight, b - weight, 1.0 * weight
        value, cubes = _log_all_distinct(twos, threes, mixed, top, draws)
        log_pmf[weight] = value = value + uncrowded
        peak, floor = larger(peak, value), value if weight <= needed else floor
        if weight and is_negligible(value, floor, peak, reach):
            return weight, True
        if not larger(weight, 1) * cubes * top < _MOST_CROWDING:
            return weight - 1, False
        if weight == smaller(a, b):
            return weight, True
        uncrowded += math.log(both * (a - weight) * (b - weight) / (first * second * (weight + 1)))
        weight += 1
