"""SDSM's cell chances: by maximum entropy, or by the older fits that match the margins roughly."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._nulls.conditions.blocks import Blocks

MAX_STEPS = 200
#: The largest error allowed in an expected degree, relative to the degree.
TOLERANCE = 1e-12


class Rectangle(NamedTuple):
    """Agent classes whose cells are free in the same artifact classes, with the odds x y there.

    ``rows``, ``free`` and ``full`` are masks; in the ``full`` classes all their cells are 1.
    """

    rows: Array
    free: Array
    full: Array
    x: Array
    y: Array


class Fit(NamedTuple):
    """Each block's chance of a membership. Where ``free``, its log odds are x + y."""

    chance: Array
    free: Array
    x: Array
    y: Array

    def rectangle(self) -> Rectangle:
        """Return the rectangle of the most agent classes. Some block must be free."""
        chance, free, x, y = self
        full = ~free & (chance == 1)
        patterns = [pattern.tobytes() for pattern in np.packbits(np.hstack([free, full]), axis=1)]
        counts = Counter(patterns[row] for row in np.flatnonzero(free.any(axis=1)))
        chosen = counts.most_common(1)[0][0]
        rows, first = np.array([pattern == chosen for pattern in patterns]), patterns.index(chosen)
        # Any constant can move between x and y, and the fit may leave a large one.
        middle = x[rows].mean()
        odds = np.exp(np.where(rows, x - middle, 0)), np.exp(y[free[first]] + middle)
        return Rectangle(rows, free[first], full[first], *odds)


def maximum_entropy(blocks: Blocks) -> Fit:
    """Fit the blocks that the margins and the constraints leave free."""
    from scipy.special import expit

    cells = blocks.cells
    chance, free = blocks.ones / cells, blocks.free
    x, y = map(np.zeros, free.shape)
    if free.any():
        rows, columns = free.any(axis=1), free.any(axis=0)
        ones, cells = ((table * free)[rows][:, columns] for table in (blocks.ones, cells))
        if len(ones) >= ones.shape[1]:
            x[rows], y[columns] = _fit(ones, cells)
        else:
            y[columns], x[rows] = _fit(ones.T, cells.T)
    return Fit(np.where(free, expit(x[:, None] + y), chance), free, x, y)


def _fit(ones: Array, cells: Array) -> tuple[Array, Array]:
    """Solve chance = logistic(x[a] + y[c]) for the margins, by damped Newton steps."""
    from scipy.special import expit, logit

    row_ones, column_ones = ones.sum(axis=1), ones.sum(axis=0)
    x = logit(row_ones / cells.sum(axis=1))
    y = logit(column_ones / cells.sum(axis=0)) - logit(ones.sum() / cells.sum())

    def loss(log_odds: Array) -> float:
        return float((cells * np.logaddexp(0, log_odds) - ones * log_odds).sum())

    error = np.inf
    for _ in range(MAX_STEPS):
        log_odds = x[:, None] + y
        chance = expit(log_odds)
        excess = cells * chance - ones
        by_row, by_column = excess.sum(axis=1), excess.sum(axis=0)
        error = max(abs(by_row / row_ones).max(), abs(by_column / column_ones).max())
        if error < TOLERANCE:
            return x, y

        # Eliminate the rows' unknowns.
        curvature = cells * chance * expit(-log_odds)
        row_curvature = curvature.sum(axis=1)
        share = curvature / row_curvature[:, None]
        step_y = _solve_reduced(curvature, share, share.T @ by_row - by_column)
        step_x = -by_row / row_curvature - share @ step_y
        step = step_x[:, None] + step_y

        longest, taken = abs(step[cells > 0]).max(), 1.0
        if longest > 1:  # a shorter Newton step always lowers a logistic loss
            taken = min(1.0, 8 / longest)
            current = loss(log_odds)
            for _ in range(50):
                if loss(log_odds + taken * step) <= current + 1e-11 * abs(current):
                    break
                taken /= 2
        x, y = x + taken * step_x, y + taken * step_y
    raise ConvergenceError(
        f"The SDSM fit did not converge in {MAX_STEPS} steps: an expected degree is still off by a "
        f'factor of {error:.2g}. Use model="fdsm".'
    )


def _solve_reduced(curvature: Array, share: Array, force: Array) -> Array:
    # The ridge pins the constant that can move from x to y.
    reduced = np.diag(curvature.sum(axis=0) * (1 + 1e-10)) - curvature.T @ share
    return np.linalg.solve(reduced, force)


_SCORING_STEPS = 100
Curve = Callable[[Array], Array]


def degree_product(blocks: Blocks) -> Array:
    """Return row sum times column sum over the total, capped at 1."""
    chance: Array = np.minimum(np.outer(*blocks.degrees) / max(blocks.ones.sum(), 1), 1.0)
    return chance


def logit(blocks: Blocks) -> Array:
    """Return the fitted values of a logistic regression on the two degrees."""
    from scipy.special import log_expit

    return _regress(blocks, "logit", log_expit, lambda z: log_expit(z) + log_expit(-z))


def probit(blocks: Blocks) -> Array:
    """Return the fitted values of a probit regression on the two degrees."""
    from scipy.special import log_ndtr

    return _regress(blocks, "probit", log_ndtr, lambda z: -(z**2 + np.log(2 * np.pi)) / 2)


def _regress(blocks: Blocks, name: str, log_cdf: Curve, log_density: Curve) -> Array:
    """Fisher scoring on the blocks, each of which is one binomial observation."""
    ones, cells = blocks.ones.ravel(), blocks.cells.ravel()
    if not ones.any() or (ones == cells).all():
        return blocks.ones / blocks.cells
    degrees = [column.ravel() for column in np.meshgrid(*blocks.degrees, indexing="ij")]
    varying = [(column - column.mean()) / column.std() for column in degrees if np.ptp(column)]
    design = np.column_stack([np.ones(len(ones)), *varying])

    def likelihood(z: Array) -> float:
        return float(ones @ log_cdf(z) + (cells - ones) @ log_cdf(-z))

    z = np.zeros(len(ones))
    for _ in range(_SCORING_STEPS):
        up, down = np.exp(log_density(z) - log_cdf(z)), np.exp(log_density(z) - log_cdf(-z))
        information = design.T @ (design * (cells * up * down)[:, None])
        if np.linalg.cond(information) > 1e13:
            break
        step = design @ np.linalg.solve(information, design.T @ (ones * up - (cells - ones) * down))
        if abs(step).max() < 1e-9:
            return np.exp(log_cdf(z + step)).reshape(blocks.ones.shape)
        current = likelihood(z)
        while likelihood(z + step) < current - 1e-11 * abs(current):
            step /= 2
        z += step
    raise ConvergenceError(
        f"The {name} regression did not converge, as when the degrees alone tell members from "
        'non-members. Use probabilities="bicm".'
    )
