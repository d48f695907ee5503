"""Exact tails of a sum of binomials.

Everything is judged *under a tilt* of the odds that makes the highest weight typical. What is
negligible there cannot matter to any tail that is asked for, however small the tail is. A wide
distribution is cut from below in the same way, under a tilt that makes the lowest weight typical.
"""

import numpy as np

from nx_backbone._engine.kernels.bits import U, signed
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step
from nx_backbone._engine.kernels.tails import NEGLIGIBLE, TINY, read_tails

# Trials with tilted odds below this are rare, and go into one series of at most so many terms.
_RARE, _SERIES = 0.3, 64
# The series' values grow to the exponential of its tilted mean.
_LARGEST_RARE_MEAN = 600.0
# Classes of few trials are multiplied together, up to this many trials, before a convolution.
_FEW, _TOGETHER = 6, 15
# Above this weight, partial sums are cut to what matters, and more trials are taken together.
_WIDE, _WIDE_FACTOR = 400, 3
# By Bernstein's bound, e**-44 of a sum lies over sqrt(2 * 44 * variance) + 44 from its mean.
_NATS = 44.0
#: The scratch rows need this much room beyond the highest weight and the largest class.
SPARE = 1000
# The convolution reads this many zeros on either side of a distribution.
PAD = 3


@step
def _tilt(chance: Array, sizes: Array, weight: int, direction: float) -> float:
    """Return a factor on every odds that moves the mean to ``weight``, or past it that way."""
    tilt = 1.0
    for attempt in range(60):
        mean = 0.0
        for group in range(len(sizes)):
            lifted = chance[group] * tilt
            mean += sizes[group] * lifted / (1.0 - chance[group] + lifted)
        if direction * (mean - weight) >= -0.5:
            return tilt
        ratio = (weight + 1e-3) / max(mean, 1e-100)
        tilt *= min(max(ratio * ratio, 1e-3), 1e3) * (1.0 + 0.1 * direction) if attempt else ratio
    return 1e200 if direction > 0 else 0.0


@step
def _binomial_terms(n: int, p: float, tilt: float, terms: Array) -> tuple[int, int]:
    """Write the probabilities that matter into ``terms``; return the first and the final count."""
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
def _move_trimmed(out: Array, size: int, head: int, end: int, pmf: Array) -> tuple[int, int]:
    """Move ``out[head:end]`` to ``pmf``, less tiny ends; return the places dropped and kept."""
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
def _power_sums(chance: Array, sizes: Array, tilt: float, sums: Array) -> int:
    """Add the rare trials' tilted odds to ``sums`` by power, alternating; return the terms used.

    Those trials are then struck from ``chance``.
    """
    terms = 0
    for group in range(len(sizes)):
        odds = chance[group] * tilt / (1.0 - chance[group])
        term = sizes[group] * odds
        if odds < _RARE and sums[0] + term < _LARGEST_RARE_MEAN:
            chance[group], power, square = 0.0, U(0), odds * odds
            while term > 0.1 * NEGLIGIBLE or power == 0:
                sums[power] += term
                sums[power + U(1)] -= term * odds
                term *= square
                power += U(2)
            terms = max(terms, signed(power))
    return terms


@step
def _rare_trials(chance: Array, sizes: Array, tilt: float, sums: Array, pmf: Array) -> int:
    """Fill ``pmf`` with the distribution of the rare trials' sum; return its width.

    Newton's identities give it from power sums. They subtract, but with odds this low their
    rounding errors die away faster than the probabilities do.
    """
    for power in range(_SERIES):
        sums[power] = 0.0
    terms = max(_power_sums(chance, sizes, tilt, sums), 1)
    pmf[PAD] = peak = 1.0
    width = 1
    while True:
        # Four sums side by side, the newest probability last, so that little waits for anything.
        s0 = s1 = s2 = s3 = 0.0
        for power in range((min(terms, width) - 1) & -4, -1, -4):
            at, back = U(power), U(width - 1 - power)
            s0 += sums[at] * pmf[back + U(3)]
            s1 += sums[at + U(1)] * pmf[back + U(2)]
            s2 += sums[at + U(2)] * pmf[back + U(1)]
            s3 += sums[at + U(3)] * pmf[back]
        value = (s0 + (s1 + (s2 + s3))) * (1.0 / width)
        peak = max(peak, value)
        if value < NEGLIGIBLE * peak:
            break
        pmf[PAD + width] = value
        width += 1
    # The tilt is undone ratio by ratio: its powers would underflow before the probabilities do.
    total = tilted = 1.0
    for place in range(PAD + 1, PAD + width):
        ratio, tilted = pmf[place] / (tilted * tilt), pmf[place]
        pmf[place] = pmf[place - 1] * ratio
        total += pmf[place]
    for place in range(PAD, PAD + width):
        pmf[place] /= total
    return width


@step
def _few_together(
    chance: Array, sizes: Array, group: int, factor: int, terms: Array
) -> tuple[int, int]:
    """Multiply out the small classes from ``group`` on; return the next class and the trials."""
    terms[0], trials = 1.0, 0
    while group < len(sizes) and sizes[group] <= min(factor * _FEW, factor * _TOGETHER - trials):
        p = chance[group]
        for _ in range(sizes[group] if p else 0):
            trials += 1
            carried = 0.0
            for count in range(U(trials)):
                terms[count], carried = terms[count] * (1.0 - p) + carried, terms[count] * p
            terms[trials] = carried
        group += 1
    return group, trials


@step
def _sum_of_binomials(
    chance: Array, sizes: Array, lowest: int, last: int, terms: Array, pmf: Array, out: Array
) -> tuple[int, int, float]:
    """Fill ``pmf`` up to the weight ``last``; return its start, its width and the mass beyond."""
    wide = last > _WIDE
    factor = _WIDE_FACTOR if wide else 1
    tilt = _tilt(chance, sizes, last + 1, 1.0)
    down = _tilt(chance, sizes, lowest, -1.0) if wide else 0.0
    low, group, beyond = signed(0), signed(0), 0.0
    width = _rare_trials(chance, sizes, tilt, terms, pmf)
    # The mean and variance of the sum so far, under each tilt. The rare trials count at their ends.
    top, top_variance, bottom, bottom_variance = 1.0 * width, 0.0, 0.0, 0.0
    while width > last + 1:
        width -= 1
        beyond += pmf[PAD + width]
    while group < len(sizes) and width:
        if chance[group] == 0.0:
            group += 1
            continue
        begun = group
        if sizes[group] <= factor * _FEW:
            first = signed(0)
            group, final = _few_together(chance, sizes, group, factor, terms)
        else:
            first, final = _binomial_terms(sizes[group], chance[group], tilt, terms)
            group += 1
        beyond = _spill(pmf, width, terms, first, final, last - low, beyond)
        low += first
        size = max(min(width + final - first, last - low + 1), 0)
        _convolve(pmf, width, terms, first, final, out, size)
        head, end = signed(0), size
        if wide:
            for taken in range(begun, group):
                p, n = chance[taken], sizes[taken]
                up, under = (
                    p * tilt / (1.0 - p + p * tilt),
                    p * down / max(1.0 - p + p * down, TINY),
                )
                top, top_variance = top + n * up, top_variance + n * up * (1.0 - up)
                bottom, bottom_variance = (
                    bottom + n * under,
                    bottom_variance + n * under * (1.0 - under),
                )
            end = max(min(signed(top + np.sqrt(2 * _NATS * top_variance) + _NATS) - low, size), 0)
            head = min(
                max(signed(bottom - np.sqrt(2 * _NATS * bottom_variance) - _NATS) - low, 0), end
            )
        dropped, width = _move_trimmed(out, size, head, end, pmf)
        low += dropped
    return low, width, beyond


@kernel
def poisson_binomial_tails(
    left: Array,
    right: Array,
    sizes: Array,
    pairs: Array,
    class_a: Array,
    class_b: Array,
    first: Array,
    runs: Array,
    scratch: Array,
    upper: Array,
    lower: Array,
) -> None:
    """Convolve Binomial(sizes[c], left[a, c] * right[b, c]) over the artifact classes c."""
    chance, terms, pmf, out = scratch[0], scratch[1], scratch[2], scratch[3]
    for run in pairs:
        start, stop = runs[run], runs[run + 1]
        for group in range(len(sizes)):
            chance[group] = left[class_a[run], group] * right[class_b[run], group]
        lowest, last = first[run], first[run] + stop - start - 1
        low, width, beyond = _sum_of_binomials(chance, sizes, lowest, last, terms, pmf, out)
        cells = slice(start, stop)
        read_tails(pmf[PAD : PAD + width], lowest - low, beyond, upper[cells], lower[cells])


@kernel
def products_less_one(chance: Array, sizes: Array, bits: int, steps: Array, out: Array) -> None:
    """Write the product over groups of (1 + chance * step) ** size, less 1, to zeros in ``out``.

    ``chance`` is by group and sum. ``steps`` and ``out`` are by part (real, imaginary), point and
    sum. There is one squaring for each of the sizes' bits. Without the 1, a rounding error is not
    raised to the power too.
    """
    for point in range(steps.shape[1]):
        x, y, real, imag = steps[0, point], steps[1, point], out[0, point], out[1, point]
        for bit in range(bits - 1, -1, -1):
            for i in range(U(len(x))):
                r, m = real[i], imag[i]
                real[i], imag[i] = r * (2.0 + r) - m * m, 2.0 * m * (1.0 + r)
            for group in range(len(sizes)):
                for i in range(U(len(x) * (sizes[group] >> bit & 1))):
                    r, m = chance[group, i] * (1.0 + real[i]), chance[group, i] * imag[i]
                    real[i], imag[i] = (
                        real[i] + (r * x[i] - m * y[i]),
                        imag[i] + (r * y[i] + m * x[i]),
                    )


@kernel
def ratio_tails(
    table: Array,
    shares: Array,
    work: Array,
    runs: Array,
    scratch: Array,
    tails: Array,
) -> None:
    """Walk out from a typical weight. Column i of ``table`` leads from weight i to the next.

    A row of ``work`` has a row of ``shares``, a run, the lowest, a typical and the highest weight,
    and the window's first. Weights are counted from the table's start, and its rows come in fours.
    """
    ratio, pmf = scratch[0], scratch[1]
    for row in range(len(work)):
        mix, run, low, high = work[row, 0], work[row, 1], work[row, 2], work[row, 4]
        for place in range(U(low), U(high)):
            ratio[place] = 0.0
        # Four nodes a pass, on unsigned indices, is the form that LLVM vectorises.
        for node in range(0, len(table), 4):
            s0, s1 = shares[mix, node], shares[mix, node + 1]
            s2, s3 = shares[mix, node + 2], shares[mix, node + 3]
            for place in range(U(low), U(high)):
                ratio[place] += (s0 * table[node, place] + s1 * table[node + 1, place]) + (
                    s2 * table[node + 2, place] + s3 * table[node + 3, place]
                )
        first = last = work[row, 3]
        pmf[first] = term = 1.0
        while last < high and term > TINY:
            term *= ratio[U(last)]
            last += 1
            pmf[U(last)] = term
        term = 1.0
        while first > low and term > TINY:
            first -= 1
            term *= 1.0 / ratio[U(first)]
            pmf[U(first)] = term
        window = slice(runs[run], runs[run + 1])
        shift = work[row, 5] - first
        read_tails(pmf[first : last + 1], shift, 0.0, tails[0, window], tails[1, window])
