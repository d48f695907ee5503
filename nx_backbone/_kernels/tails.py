"""Exact tails for runs of ascending weights that share one distribution.

Only positive terms are ever added, so a tail of 1e-200 is as precise as one of 0.5.
"""

from nx_backbone._kernels.bits import U, signed
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.jit import kernel, step

# Terms are dropped just above the subnormal range, where arithmetic is very slow.
TINY = 1e-305
NEGLIGIBLE = 1e-18
# The convolution reads this many zeros on either side of a distribution.
PAD = 3


@step
def _read_tails(
    pmf: Array, low: int, beyond: float, weights: Array, upper: Array, lower: Array
) -> None:
    """Sum each tail from its own end; ``pmf`` starts at ``low`` and ``beyond`` lies past it."""
    total, place = beyond, len(pmf) - 1
    for cell in range(len(weights) - 1, -1, -1):
        while place >= 0 and place + low >= weights[cell]:
            total += pmf[place]
            place -= 1
        upper[cell] = total
    while place >= 0:
        total += pmf[place]
        place -= 1
    running, place = 0.0, 0
    for cell in range(len(weights)):
        while place < len(pmf) and place + low <= weights[cell]:
            running += pmf[place]
            place += 1
        upper[cell] /= total
        lower[cell] = 1.0 if place == len(pmf) and beyond == 0 else min(1.0, running / total)


@kernel
def hypergeometric_tails(
    artifacts: int,
    degree_a: Array,
    degree_b: Array,
    runs: Array,
    weights: Array,
    pmf: Array,
    upper: Array,
    lower: Array,
) -> None:
    """Walk out from the mode by the ratio of neighbouring terms, which needs no factorials."""
    for run in range(len(runs) - 1):
        start, stop = runs[run], runs[run + 1]
        a, b = degree_a[start], degree_b[start]
        spare = artifacts - a - b
        mode = (a + 1) * (b + 1) // (artifacts + 2)
        pmf[mode] = 1.0
        high, term, floor = mode, 1.0, NEGLIGIBLE
        while high < min(a, b):
            term *= (a - high) * (b - high) / ((high + 1) * (spare + high + 1))
            if high < weights[stop - 1]:
                floor = max(TINY, term * NEGLIGIBLE)
            if term < floor:
                break
            high += 1
            pmf[high] = term
        low, term = mode, 1.0
        while low > max(0, -spare):
            term *= low * (spare + low) / ((a - low + 1) * (b - low + 1))
            if term < TINY:
                break
            low -= 1
            pmf[low] = term
        _read_tails(
            pmf[low : high + 1], low, 0.0, weights[start:stop], upper[start:stop], lower[start:stop]
        )


@step
def _tilt(chance: Array, sizes: Array, weight: int) -> float:
    """Return a factor on every odds that lifts the mean to ``weight`` or more."""
    mean = 0.0
    for group in range(len(sizes)):
        mean += sizes[group] * chance[group]
    tilt = max(1.0, weight / max(mean, 1e-100))
    for _ in range(40):
        mean = 0.0
        for group in range(len(sizes)):
            lifted = chance[group] * tilt
            mean += sizes[group] * lifted / (1.0 - chance[group] + lifted)
        if mean >= weight - 0.5:
            return tilt
        tilt *= 2.0
    return 1e200


@step
def _binomial_terms(n: int, p: float, tilt: float, terms: Array) -> tuple[int, int]:
    """Write the probabilities that matter into ``terms``; return the first and the final count.

    Upper terms are dropped once they are negligible *under the tilt* that makes the highest weight
    typical: those are the terms that cannot matter to its tail, however small the tail is.
    """
    odds = p / (1.0 - p)
    mode = min(n, int((n + 1) * p))
    terms[mode] = total = 1.0
    final, term, tilted = mode, 1.0, 1.0
    while final < n:
        ratio = (n - final) / (final + 1) * odds
        term *= ratio
        tilted = min(1.0, tilted * (ratio * tilt))
        if tilted < NEGLIGIBLE or term < TINY:
            break
        final += 1
        terms[U(final)] = term
        total += term
    first, term = mode, 1.0
    while first > 0:
        term *= first / ((n - first + 1) * odds)
        if term < TINY:
            break
        first -= 1
        terms[U(first)] = term
        total += term
    scale = 1.0 / total
    for count in range(U(first), U(final + 1)):
        terms[count] *= scale
    return first, final


@step
def _spill(
    pmf: Array, width: int, terms: Array, first: int, final: int, room: int, beyond: float
) -> float:
    """Add to ``beyond`` the mass that a convolution would carry past the place ``room``."""
    place, spilling = width - 1, 0.0
    for count in range(first, final + 1):
        while place >= 0 and place + count > room:
            spilling += pmf[U(PAD + place)]
            place -= 1
        beyond += spilling * terms[U(count)]
    return beyond


@step
def _convolve(
    pmf: Array, width: int, terms: Array, first: int, final: int, out: Array, size: int
) -> None:
    """Add the first ``size`` values of the convolution to ``out``."""
    for pad in range(PAD):
        terms[U(final + 1 + pad)] = 0.0
        pmf[U(PAD + width + pad)] = 0.0
    # Four terms a pass, on unsigned indices, is the form that LLVM vectorises.
    for shift in range(0, min(final - first + 1, size), 4):
        at = U(first + shift)
        t0, t1, t2, t3 = terms[at], terms[at + U(1)], terms[at + U(2)], terms[at + U(3)]
        for s in range(U(min(size - shift, width + PAD))):
            out[s + U(shift)] += (t0 * pmf[s + U(3)] + t1 * pmf[s + U(2)]) + (
                t2 * pmf[s + U(1)] + t3 * pmf[s]
            )


@step
def _move_trimmed(out: Array, size: int, pmf: Array) -> tuple[int, int]:
    """Move ``out`` into ``pmf`` without its tiny ends; return the places dropped and kept."""
    head, end = 0, size
    while end > 0 and out[end - 1] < TINY:
        end -= 1
    while head < end and out[head] < TINY:
        head += 1
    for s in range(U(end - head)):
        pmf[s + U(PAD)] = out[s + U(head)]
    for s in range(U(size)):
        out[s] = 0.0
    return head, end - head


@step
def _sum_of_binomials(
    chance: Array, sizes: Array, last: int, terms: Array, pmf: Array, out: Array
) -> tuple[int, int, float]:
    """Fill ``pmf`` up to the weight ``last``; return its start, its width and the mass beyond."""
    tilt = _tilt(chance, sizes, last + 1)
    low, width, beyond = signed(0), signed(1), 0.0
    pmf[PAD] = 1.0
    for group in range(len(sizes)):
        if chance[group] == 0.0:
            continue
        first, final = _binomial_terms(sizes[group], chance[group], tilt, terms)
        beyond = _spill(pmf, width, terms, first, final, last - low, beyond)
        low += first
        size = max(min(width + final - first, last - low + 1), 0)
        _convolve(pmf, width, terms, first, final, out, size)
        dropped, width = _move_trimmed(out, size, pmf)
        low += dropped
        if width == 0:
            break
    return low, width, beyond


@kernel
def poisson_binomial_tails(
    left: Array,
    right: Array,
    sizes: Array,
    class_a: Array,
    class_b: Array,
    runs: Array,
    weights: Array,
    scratch: Array,
    upper: Array,
    lower: Array,
) -> None:
    """Convolve Binomial(sizes[c], left[a, c] * right[b, c]) over the artifact classes c."""
    chance, terms, pmf, out = scratch[0], scratch[1], scratch[2], scratch[3]
    for run in range(len(runs) - 1):
        start, stop = runs[run], runs[run + 1]
        for group in range(len(sizes)):
            chance[group] = left[class_a[start], group] * right[class_b[start], group]
        low, width, beyond = _sum_of_binomials(chance, sizes, weights[stop - 1], terms, pmf, out)
        cells = slice(start, stop)
        _read_tails(pmf[PAD : PAD + width], low, beyond, weights[cells], upper[cells], lower[cells])
