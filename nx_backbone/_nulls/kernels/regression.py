"""The regression's sparse Hessian, and the saddlepoint tails of its scores."""

import math

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._engine.kernels.jit import kernel


@kernel
def add_products(starts: Array, columns: Array, values: Array, w: Array, lower: Array) -> None:
    """Add X' diag(w) X to a lower triangle. Each row of X has its columns in order."""
    for row in range(len(w)):
        for a in range(starts[row], starts[row + 1]):
            scaled, line = w[row] * values[a], lower[columns[a]]
            for b in range(np.uint64(starts[row]), np.uint64(a + 1)):
                line[columns[b]] += scaled * values[b]


@kernel
def saddlepoints(
    R: Array, ties: Array, y: Array, count: Array, eta: Array, p: Array, pull: Array, doubt: Array
) -> Array:
    """Return the score, z, the tilt and the variance under it, for each row of ``R``.

    A score is a sum of weighted Bernoulli variables, corrected for continuity. Those of slight
    weight, and the priors' part, count as one normal variable.
    """
    found = np.empty((4, len(ties)))
    r, n, null = np.empty(len(y)), np.empty(len(y)), np.empty(len(y))
    for j in range(len(ties)):
        score, normal, exact = 0.0, 0.0, 0
        for k in range(len(y)):
            chance = p[k]
            if abs(R[j, k]) > 0.05:
                chance = 1 / (1 + math.exp(R[j, k] * ties[j] - eta[k]))
                r[exact], n[exact], null[exact] = R[j, k], count[k], chance
                exact += 1
            else:
                normal += R[j, k] * R[j, k] * count[k] * chance * (1 - chance)
            score += R[j, k] * (y[k] - count[k] * chance)
        score, normal = score + ties[j] * normal + pull[j], normal + doubt[j] + 1e-12
        target = math.copysign(max(abs(score) - 0.5, abs(score) / 2), score)
        t, low, high, variance = ties[j], -40.0, 40.0, normal
        for _ in range(60):
            mean, variance = normal * t, normal
            for k in range(exact):
                odds = null[k] * math.exp(t * r[k])
                chance = odds / (1 - null[k] + odds)
                mean += n[k] * r[k] * (chance - null[k])
                variance += n[k] * r[k] * r[k] * chance * (1 - chance)
            step = (target - mean) / variance
            low, high = (t, high) if step > 0 else (low, t)
            t += max(-2.0, min(2.0, step))
            if abs(step) < 1e-4:
                break
            if not low < t < high:
                t = (low + high) / 2
        cumulant = normal * t * t / 2
        for k in range(exact):
            tilted = 1 - null[k] + null[k] * math.exp(t * r[k])
            cumulant += n[k] * (math.log(tilted) - t * r[k] * null[k])
        z = math.sqrt(max(2 * (t * target - cumulant), 0.0))
        if z > 0.1:  # Barndorff-Nielsen's r*, for a lattice
            z = max(0.0, z + math.log(2 * math.sinh(abs(t) / 2) * math.sqrt(variance) / z) / z)
        found[0, j], found[1, j], found[2, j], found[3, j] = score, math.copysign(z, t), t, variance
    return found
