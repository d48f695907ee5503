"""A block's pairs: their own degrees and the artifacts' hold exactly, the others' nearly."""

from functools import cached_property

import numpy as np

from nx_backbone._models.fdsm.analytic.blocks import Margin
from nx_backbone._models.fdsm.analytic.error import overlooked_variance
from nx_backbone._models.fdsm.analytic.fields import Effort, propagate, transformed
from nx_backbone._models.fdsm.analytic.merging import merged
from nx_backbone.plugin import Array, ConvergenceError, Message


def require_found(pmf: Array) -> None:
    """A kernel leaves NaN where it finds no saddlepoint."""
    if not np.isfinite(pmf).all():
        raise ConvergenceError(
            Message('Analytic FDSM found no distribution for some pairs. Use {method="sample"}.')
        )


class Approximation:
    """The fitted fields of one block, laid out for the kernel ``pair_distributions``."""

    def __init__(self, agents: Margin, artifacts: Margin, effort: Effort = "careful") -> None:
        from scipy.special import gammaln

        self._agents, self._artifacts = agents, artifacts
        fields, self._effort = propagate(agents, artifacts, effort=effort), effort
        self._chance = None if effort == "rough" else fields.chance
        chance, factor, points, terms = transformed(fields.odds, agents.sizes, artifacts.degrees)
        # Each artifact class's factor is its odds of holding an agent, up to one common scale.
        log_odds = np.log(factor)
        kinds = merged(artifacts, agents.nodes, log_odds)
        used, rows = np.unique(kinds.classes, return_inverse=True)

        scale = np.exp((kinds.shares * log_odds[kinds.classes]).sum(axis=1))
        scale /= np.exp(np.average(np.log(scale), weights=kinds.sizes))
        members = artifacts.degrees[kinds.classes[:, 0]]
        outcomes = [
            (members < agents.nodes - 1) / scale,
            np.ones(len(scale)),
            np.where(members > 1, scale, 0),
        ]
        mix = kinds.shares[:, :, None] * np.column_stack(outcomes)[:, None]
        # A sum that needs fewer points than the others gets z = 1, where no factor is 0.
        circle = np.ix_(used, points[used].any(axis=0))
        self._tables = (
            *(chance[used].T.copy(), np.where(points, points, 1)[circle].T.copy()),
            terms[circle].T.copy(),
            *(rows.reshape(-1, 2), mix, kinds.sizes),
            *(artifacts.nodes, agents.degrees),
        )
        # A pair's counts lie within its degrees of either end, which spares millions in between.
        near = np.arange(min(2 * agents.degrees.max(), artifacts.nodes) + 1)
        counts = np.append(near, artifacts.nodes - near)
        self._log_factorial = np.zeros(artifacts.nodes + 1)
        self._log_factorial[counts] = gammaln(counts + 1.0)
        # Not by BLAS unless large, as its threads then spin for a while on the workers' cores.
        factors = fields.chance.T * artifacts.sizes, fields.chance
        self._typical = np.rint(np.einsum("ak,kb", *factors, optimize=fields.chance.size > 100_000))
        self._kinds, self._classes = len(scale), len(used)

    @cached_property
    def error(self) -> float:
        """Sampling, which wants only the chance edges, never asks for it."""
        if self._chance is None:
            return 0.0
        return overlooked_variance(self._agents, self._artifacts, self._chance)

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        from nx_backbone._kernels.pair_weights import MARGIN, NARROW_MARGIN, pair_distributions

        least, most = self._possible(a, b)
        start = np.clip(self._typical[a, b], least, most).astype(np.int64)
        pairs = np.column_stack([a, b, start, low, least, high, most])
        g, scratch = np.empty((2, 3, self._kinds))
        windows, pmf = np.empty((2, len(a)), dtype=np.int64), np.empty((most - least + 1).sum())
        short = np.empty((3, self._classes))
        buffers = (short, g, scratch, np.empty(most.max() + 1), windows, pmf)
        reach = -np.log(depth), NARROW_MARGIN if self._effort == "brisk" else MARGIN
        size = pair_distributions(*self._tables, pairs, reach, self._log_factorial, *buffers)
        require_found(pmf[:size])
        return windows[0], windows[1], pmf[:size]

    def _possible(self, a: Array, b: Array) -> tuple[Array, Array]:
        """An artifact of one member is never shared, and one that lacks only one has a or b."""
        degrees, sizes = self._artifacts
        lone, nearly_full = (sizes[degrees == c].sum() for c in (1, self._agents.nodes - 1))
        first, second = self._agents.degrees[a], self._agents.degrees[b]
        most = np.minimum(np.minimum(first, second), self._artifacts.nodes - lone)
        least = np.maximum(first + second - self._artifacts.nodes, 0)
        return least, np.minimum(most, first + second - nearly_full)
