"""The older cell probabilities, which match the margins only roughly."""

from collections.abc import Callable

import numpy as np

from nx_backbone._models.conditions.blocks import Blocks
from nx_backbone.plugin import Array, ConvergenceError

MAX_STEPS = 100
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
    for _ in range(MAX_STEPS):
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
