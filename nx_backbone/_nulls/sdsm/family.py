"""All pairs' distributions under the bipartite configuration model, from a few dozen of them.

Where a cell has the odds x y, two agents share an artifact with the odds t y**2 / (1 + s y), for
s = x1 + x2 and t = x1 x2. So P(w) / P(w - 1) is t times a function of s alone. That function has
poles only at negative s, and a polynomial in log s follows it to the last digit.
"""

import math

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._engine.kernels.buffers import reach, tail_exponent
from nx_backbone._nulls.poisson_binomial import Trials
from nx_backbone._nulls.sdsm.chances import Rectangle

#: One polynomial covers at most this range of log s.
PANEL_WIDTH = 3.0
_LEAST_WIDTH = 0.01
# The precision of a float, and the end of its range.
_DIGITS, _UNDERFLOW = 37.0, 745.0


class Family(Trials):
    """Trials in which the pairs within a rectangle of free cells need no convolution."""

    def __init__(self, chance: Array, sizes: Array, rectangle: Rectangle) -> None:
        super().__init__(chance, chance, sizes)
        self._members, self._x, self._y = rectangle.rows, rectangle.x, rectangle.y
        self._sizes, self._shared = sizes[rectangle.free], int(sizes[rectangle.full].sum())
        self.is_quick = bool((rectangle.rows | ~chance.any(axis=1)).all())
        self._ends = stretches(int(self._sizes.sum()))
        self._ratios: dict[tuple[int, int], Array] = {}

        log_s = np.log(2 * self._x[self._members])
        span = max(float(np.ptp(log_s)), _LEAST_WIDTH)
        self._panels = math.ceil(span / PANEL_WIDTH)
        self._start, self._width = float(log_s.min()), span / self._panels
        # Chebyshev's error falls by this many nats a node, as the poles lie pi off the axis.
        nodes = 4 * math.ceil(_DIGITS / math.asinh(2 * math.pi / self._width) / 4)
        angle = (np.arange(nodes) + 0.5) * (math.pi / nodes)
        self._nodes = (1 + np.cos(angle)) / 2
        self._node_weights = np.sin(angle) * (-1.0) ** np.arange(nodes)

    def _fill_tails(
        self, pairs: Array, a: Array, b: Array, first: Array, runs: Array, tails: Array
    ) -> None:
        inside = self._members[a[pairs]] & self._members[b[pairs]]
        if not inside.all():
            super()._fill_tails(pairs[~inside], a, b, first, runs, tails)
        if inside.any():
            self._interpolate(pairs[inside], a, b, first, runs, tails)

    def _interpolate(
        self, pairs: Array, a: Array, b: Array, first: Array, runs: Array, tails: Array
    ) -> None:
        from nx_backbone._nulls.kernels.poisson_binomial import ratio_tails

        a, b, lowest = a[pairs], b[pairs], first[pairs] - self._shared
        mean, sd = self.moments(a, b)
        place = (np.log(self._x[a] + self._x[b]) - self._start) / self._width
        panel_of = np.minimum(place.astype(np.int64), self._panels - 1)
        shares = self._shares(place - panel_of, self._x[a] * self._x[b])
        asked = np.array([lowest, lowest + runs[pairs + 1] - runs[pairs] - 1])
        spans = self._spans(asked, mean - self._shared, sd**2)
        for panel in range(panel_of.min(), panel_of.max() + 1):
            if len(own := (panel_of == panel).nonzero()[0]):
                low, typical, high = spans[:, own]
                origin, table = self._table(panel, low.min(), high.max())
                weights = (weight - origin for weight in (low, typical, high, lowest[own]))
                work = np.array([own, pairs[own], *weights]).T.copy()
                ratio_tails(table, shares, work, runs, np.empty((2, table.shape[1] + 1)), tails)

    def _shares(self, place: Array, scale: Array) -> Array:
        """Return the nodes' shares in the barycentric formula, times ``scale``."""
        gap = place[:, None] - self._nodes
        gap[gap == 0] = 1e-100
        shares: Array = self._node_weights / gap
        shares *= (scale / shares.sum(axis=1))[:, None]
        return shares

    def _spans(self, asked: Array, mean: Array, variance: Array) -> Array:
        """Return the lowest weight that can alter a tail, a typical one, and the highest."""
        # The chances fall at least as fast as Bennett's bound does, from any weight on.
        way = np.array([[-1], [1]])
        nats = tail_exponent(variance, np.maximum(way * (asked - mean), 0)) + _DIGITS
        low, high = mean + way * (reach(variance, np.minimum(nats, _UNDERFLOW)) + 2)
        spans: Array = np.clip([low, mean + 0.5, high + 1], 0, self._ends[-1]).astype(np.int64)
        return spans

    def _table(self, panel: int, low: int, high: int) -> tuple[int, Array]:
        """Return a weight up to ``low``, and each node's ratios from the next one past ``high``."""
        first = int(np.searchsorted(self._ends[:-1], low, side="right")) - 1
        parts = range(first, max(int(np.searchsorted(self._ends, high)), first + 1))
        return int(self._ends[first]), np.hstack([self._stretch(panel, part) for part in parts])

    def _stretch(self, panel: int, part: int) -> Array:
        # Threads that ask at once both work it out, to the same result.
        if (panel, part) not in self._ratios:
            s = np.exp(self._start + self._width * (panel + self._nodes))
            odds = self._y[:, None] ** 2 / (1 + np.outer(self._y, s))
            found = ratios(odds, self._sizes, *self._ends[part : part + 2].tolist())
            self._ratios[panel, part] = np.ascontiguousarray(found)
        return self._ratios[panel, part]


# Ratios of neighbouring elementary symmetric polynomials, each to full relative precision.
#
# If cells have these odds, the ratio e[w] / e[w - 1] is P(sum = w) / P(sum = w - 1). Once the odds
# are scaled so that w is typical, both chances follow from the characteristic function without
# cancellation.

_MOST_STEPS = 200
#: A stretch of weights is first tried at this width, in standard deviations of a binomial.
_DEVIATIONS = 4.5
#: Rounding errors are a share of the largest chance, so no chance may be a smaller share than this.
LEAST_SHARE = 0.01
# What is below exp(-this) is left out.
_NATS = 38.0
# How many standard deviations the mean may lie from the middle of a stretch, at most.
_OFF_CENTRE = 0.1


def stretches(cells: int) -> Array:
    """Return the ends of stretches of weights up to ``cells`` that one scaling usually serves."""
    count = math.ceil(math.pi * math.sqrt(cells) / _DEVIATIONS)
    ends = cells * np.sin(np.arange(count + 1) * (math.pi / 2 / count)) ** 2
    return np.unique(np.rint(ends).astype(np.int64))


def ratios(odds: Array, sizes: Array, low: int, high: int) -> Array:
    """Return a row of e[w] / e[w - 1] for each column of odds, for w in (``low``, ``high``]."""
    factor, chance, variance = _centre(odds, sizes, (low + high) / 2, _OFF_CENTRE / math.sqrt(high))
    chances = _central_chances(chance, variance, sizes, low, high)
    if high - low > 1 and (chances.min(axis=0) < LEAST_SHARE * chances.max(axis=0)).any():
        middle = (low + high) // 2
        return np.hstack([ratios(odds, sizes, low, middle), ratios(odds, sizes, middle, high)])
    found: Array = chances[1:] / (chances[:-1] * factor)
    return found.T


def _centre(
    odds: Array, sizes: Array, total: float, tolerance: float
) -> tuple[Array, Array, Array]:
    """Return the factor on the odds that makes each mean ``total``, the chances and variances."""
    counts = sizes.astype(float)
    factor = total / (counts @ odds)
    for _ in range(_MOST_STEPS):
        tilted = odds * factor
        absent = 1 / (1 + tilted)
        chance = tilted * absent
        variance = counts @ (chance * absent)
        step = (total - counts @ chance) / variance
        far = abs(step) >= tolerance
        if not far.any():
            break
        # The mean is concave in the factor, so these steps of Newton's rise to it from below.
        factor = factor * (1 + step * far)
    return factor, chance, variance


def _central_chances(chance: Array, variance: Array, sizes: Array, low: int, high: int) -> Array:
    """Return the chances of the weights from ``low`` to ``high``, whose middle is the mean."""
    from nx_backbone._nulls.kernels.poisson_binomial import products_less_one

    # The transform wraps the distribution round a circle, which must be wide enough to leave these
    # weights alone.
    half, stray = (high - low) / 2, float(reach(variance.max(), _NATS)) + 1
    length = 8 * math.ceil(min(half + max(half, stray), sizes.sum()) / 8 + 0.1)
    angle = np.arange(length // 2 + 1) * (2 * math.pi / length)
    angle = angle[variance.min() * (1 - np.cos(angle)) < _NATS]
    angle = -angle[:, None]
    steps, out = np.zeros((2, 2, len(angle), chance.shape[1]))
    steps[0], steps[1] = -2 * np.sin(angle / 2) ** 2, np.sin(angle)
    products_less_one(
        np.ascontiguousarray(chance), sizes, int(sizes.max()).bit_length(), steps, out
    )
    chances = np.fft.irfft(1 + out[0] + 1j * out[1], length, axis=0)
    return chances[np.arange(low, high + 1) % length]
