"""The chance that a sum of independent cells is at or just below its mean, with cells left out.

Such central probabilities follow from a few values of the characteristic function, without
cancellation, and a cell is left out by dividing by its factor.
"""

import math

from nx_backbone._engine.kernels.bits import U, larger, signed
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step

#: No sum needs more points of its characteristic function than this.
POINTS = 20
# Points where the characteristic function is below exp(-this) are left out.
_DECAY = 25.0
#: Below this a probability is rounding error.
NOISE = 1e-15


@step
def times(z: complex, w: complex) -> complex:
    """Multiply. numba's own product caters for infinities, and takes half a second to compile."""
    return complex(z.real * w.real - z.imag * w.imag, z.real * w.imag + z.imag * w.real)


@step
def scaled(z: complex, factor: float) -> complex:
    """As ``times``, by a real number."""
    return complex(z.real * factor, z.imag * factor)


@step
def power(base: complex, exponent: int) -> complex:
    """Raise to a whole power of 1 or more by squaring, which is far faster than by logarithms."""
    result = base if exponent & 1 else 1.0 + 0.0j
    exponent >>= 1
    while exponent:
        base = times(base, base)
        if exponent & 1:
            result = times(result, base)
        exponent >>= 1
    return result


@step
def _centre(odds: Array, sizes: Array, total: int, chance: Array) -> tuple[float, float]:
    """Scale the odds until ``total`` is the mean; return the factor and the variance."""
    mean = 0.0
    for group in range(len(sizes)):
        mean += sizes[group] * odds[group]
    factor, variance = total / mean, 0.0
    for _ in range(200):
        mean = variance = 0.0
        for group in range(len(sizes)):
            absent = 1.0 / (1.0 + odds[group] * factor)
            chance[group] = odds[group] * factor * absent
            mean += sizes[group] * chance[group]
            variance += sizes[group] * chance[group] * absent
        newton = (total - mean) / variance
        if abs(newton) < 1e-3:
            break
        factor = factor * (1.0 + newton) if newton > 0 else factor / (1.0 - newton)
    return factor, variance


@kernel
def transforms(
    odds: Array,
    sizes: Array,
    totals: Array,
    chance: Array,
    factor: Array,
    points: Array,
    terms: Array,
) -> None:
    """For each row of odds, fill in ``terms`` whose real parts add up to P(sum = total).

    A cell's factor at a point z is ``1 + chance * (z - 1)``. Unused terms stay 0.
    """
    for row in range(len(totals)):
        factor[row], variance = _centre(odds[row], sizes, totals[row], chance[row])
        # An odd number of points avoids z = -1, where the factor of a fair cell is 0.
        around = signed(6.5 * math.sqrt(variance) + 10) | 1
        for point in range(around // 2 + 1):
            angle = 2 * math.pi * point / around
            z = complex(math.cos(angle), math.sin(angle))
            if point == POINTS or (variance - 0.5) * (1 - z.real) > _DECAY:
                break
            back = -2 * math.pi * (point * totals[row] % around) / around
            term = scaled(complex(math.cos(back), math.sin(back)), (2 if point else 1) / around)
            for group in range(len(sizes)):
                if chance[row, group]:
                    term = times(term, power(1 + scaled(z - 1, chance[row, group]), sizes[group]))
            points[row, point], terms[row, point] = z, term


@kernel
def leave_one_out(
    chance: Array, factor: Array, points: Array, terms: Array, level: Array, out: Array
) -> None:
    """Write e[total - 1] / e[total] of each row's odds, less one cell of each group in turn.

    ``level`` is scratch as long as a row. The groups are the inner loop, which can be vectorised.
    """
    for row in range(len(factor)):
        for group in range(len(level)):
            out[row, group] = level[group] = 0.0
        for point in range(POINTS):
            z, term = points[row, point], terms[row, point]
            for group in range(U(len(level) if z != 0 else 0)):
                own = 1 + scaled(z - 1, chance[row, group])
                rest = times(term, own.conjugate())
                scale = 1 / (own.real * own.real + own.imag * own.imag)
                level[group] += rest.real * scale
                out[row, group] += times(rest, z).real * scale
        for group in range(len(level)):
            short = larger(out[row, group], NOISE)
            out[row, group] = factor[row] * short / larger(level[group], NOISE)


@step
def leave_two_out(first: Array, second: Array, points: Array, terms: Array, out: Array) -> None:
    """Write the chances that each sum's other cells fall short by 0, 1 and 2.

    ``first`` and ``second`` hold the two cells' chances. ``points`` and ``terms`` have a column
    for each sum, and these are the inner loop, which can be vectorised.
    """
    for k in range(U(len(first))):
        out[0, k] = out[1, k] = out[2, k] = 0.0
    for point in range(U(len(points))):
        for k in range(U(len(first))):
            z = points[point, k]
            own = times(1 + scaled(z - 1, first[k]), 1 + scaled(z - 1, second[k]))
            scale = 1 / (own.real * own.real + own.imag * own.imag)
            rest = scaled(times(terms[point, k], own.conjugate()), scale)
            out[0, k] += rest.real
            rest = times(rest, z)
            out[1, k] += rest.real
            out[2, k] += times(rest, z).real
