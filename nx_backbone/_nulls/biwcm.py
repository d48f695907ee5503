"""The bipartite weighted configuration model: independent cells that fit both margins.

Cell (i, k) has the rate t = a[i] + b[k], and P(W >= w) = exp(-t w). A count is geometric, with the
mean 1 / (exp(t) - 1); an amount is exponential, with the mean 1 / t.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._data.record import Reference

# fmt: off
BRUNO_2023 = Reference(
    "Bruno, M. and Mazzilli, D. and Patelli, A. and Squartini, T. and Saracco, F.", 2023,
    "Inferring comparative advantage via entropy maximization",
    "Journal of Physics: Complexity", "4", "", "10.1088/2632-072X/ad1411",
)
# fmt: on

MAX_STEPS = 300
#: The largest error allowed in an expected total, relative to the total.
TOLERANCE = 1e-10
#: The side with fewer distinct totals gets a square matrix of that size.
MOST_DISTINCT = 6000
_CELLS_AT_ONCE = 40_000
# From this error on, the curvature hardly changes, and its costly matrix is kept.
_NEAR = 0.03


def upper_tails(values: Array, rows: Array, columns: Array, counts: bool, stage: Any) -> Array:
    """Return P(W >= value) for cells that are above 0."""
    # An amount's unit changes no tail, and in this one nothing overflows.
    values = values if counts else values / values.max()
    sides = sorted((_Side(values, rows), _Side(values, columns)), key=lambda side: len(side.totals))
    if len(sides[0].totals) > MOST_DISTINCT:
        raise ValueError(
            f"The two sides have {len(sides[0].totals):,} and {len(sides[1].totals):,} distinct "
            f"totals, and this model allows {MOST_DISTINCT:,} on the smaller. Leave out the least "
            "active nodes, or use revealed comparative advantage."
        )
    _Fit(sides[0], sides[1], counts, stage).solve()
    tails: Array = np.exp(-values * sum(side.rates[side.of_cell] for side in sides))
    return tails


class _Side:
    """Nodes with one total share a rate, so the distinct totals are the unknowns, ascending."""

    def __init__(self, values: Array, nodes: Array) -> None:
        totals = np.bincount(nodes, values)
        self.totals, place, sizes = np.unique(totals, return_inverse=True, return_counts=True)
        empty = int(self.totals[0] == 0)  # such nodes are certain to stay empty
        self.totals, self.sizes = self.totals[empty:], sizes[empty:].astype(float)
        self.of_cell = place[nodes] - empty
        self.rates = np.empty(0)


class _Fit:
    def __init__(self, few: _Side, many: _Side, counts: bool, stage: Any) -> None:
        self.few, self.many, self.counts, self.stage = few, many, counts, stage
        for side, other in ((few, many), (many, few)):
            side.rates = self._rate_of(side.totals / other.sizes.sum()) / 2

    def _rate_of(self, mean: Array) -> Array:
        return np.log1p(1 / mean) if self.counts else 1 / mean

    def _variance_of(self, mean: Array) -> Array:
        return mean * (mean + 1) if self.counts else mean * mean

    def _blocks(self) -> Iterator[tuple[slice, Array]]:
        """Yield the cells' means, for as many of the many at a time as the cache holds."""
        a, b = self.few.rates, self.many.rates
        rows = max(_CELLS_AT_ONCE // len(a), 256)
        # exp(a + b) - 1 from each side's own, which loses nothing as the rates are positive.
        grown = (np.expm1(np.minimum(a, 300)), np.expm1(np.minimum(b, 300)))
        for start in range(0, len(b), rows):
            some = slice(start, start + rows)
            if self.counts:
                cells = grown[1][some, None] * (grown[0] + 1)
                cells += grown[0]
            else:
                cells = b[some, None] + a
            yield some, np.reciprocal(cells, out=cells)
            self.stage.advance(0)

    def solve(self) -> None:
        """Move each side alone while far off, and both by Newton's method once near."""
        error = np.inf
        for _ in range(MAX_STEPS):
            if error > 0.3:
                for side in (self.many, self.few) * 2:
                    self._move_alone(side)
            if (error := self._newton_step(refresh=error > _NEAR)) < TOLERANCE:
                return
        raise ConvergenceError(
            f"The weighted configuration model did not converge in {MAX_STEPS} steps: an expected "
            f"total is still off by a factor of {error:.2g}. Use revealed comparative advantage."
        )

    def _move_alone(self, side: _Side) -> None:
        """Take a Newton step for each node on the scale of rates, where totals are near linear."""
        few, many = self.few, self.many
        expected, variance = np.zeros((2, len(side.totals)))
        for some, mean in self._blocks():
            for sums, cells in ((expected, mean), (variance, self._variance_of(mean))):
                if side is many:
                    sums[some] = cells @ few.sizes
                else:
                    sums += many.sizes[some] @ cells
        other = few if side is many else many
        cells = other.sizes.sum()
        gap = self._rate_of(side.totals / cells) - self._rate_of(expected / cells)
        step = gap * self._variance_of(expected / cells) * cells / variance
        side.rates = side.rates + np.maximum(step, -0.9 * (side.rates + other.rates.min()))
        self._balance()

    def _balance(self) -> None:
        """A constant can move between the sides. This choice keeps every rate positive."""
        shift = (self.few.rates.min() - self.many.rates.min()) / 2
        self.few.rates, self.many.rates = self.few.rates - shift, self.many.rates + shift

    def _newton_step(self, *, refresh: bool) -> float:
        """Step, with the many eliminated; return the largest relative error before it."""
        few, many = self.few, self.many
        expected, pull = np.zeros((2, len(few.totals)))
        excess, curvature = np.empty((2, len(many.totals)))
        if refresh:
            self._links = np.zeros((len(few.totals),) * 2)
        for some, mean in self._blocks():
            expected += many.sizes[some] @ mean
            excess[some] = mean @ few.sizes - many.totals[some]
            variance = self._variance_of(mean)
            curvature[some] = variance @ few.sizes
            pull += (many.sizes[some] * excess[some] / curvature[some]) @ variance
            if refresh:
                variance *= np.sqrt(many.sizes[some] / curvature[some])[:, None]
                self._links += variance.T @ variance
        error = float(max(abs(expected / few.totals - 1).max(), abs(excess / many.totals).max()))
        if error < TOLERANCE:
            return error

        # What is left is a graph Laplacian. Its diagonal is summed, because subtracting would
        # cancel, and holding the largest node still removes its null space.
        links = self._links * np.outer(few.sizes, few.sizes)
        np.fill_diagonal(links, 0)
        scale = links.sum(axis=1)[:-1] ** -0.5
        laplacian = np.eye(len(scale)) - links[:-1, :-1] * scale * scale[:, None]
        force = (few.sizes * (expected - few.totals - pull))[:-1]
        step = np.append(scale * np.linalg.solve(laplacian, scale * force), 0)
        other = excess / curvature
        for some, mean in self._blocks():
            other[some] -= self._variance_of(mean) @ (few.sizes * step) / curvature[some]

        # Within these bounds no cell's variance changes much, so the step cannot overshoot far.
        shift = other[-1] / 2
        step, other = step + shift, other - shift
        relative = np.concatenate([step / few.rates, other / many.rates])
        length = max(
            1, -relative.min() / 0.6, self.counts * (abs(step).max() + abs(other).max()) / 2
        )
        few.rates, many.rates = few.rates + step / length, many.rates + other / length
        self._balance()
        return error
