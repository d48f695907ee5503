"""Only the number of memberships fixed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._models.fixed_column import NEAL_2021
from nx_backbone.plugin import Array, Cells, Incidence, NullModel, Sparse, Tails

# exp() of anything lower is 0 in floating point.
_LOG_UNDERFLOW = -750.0


class FixedFill(NullModel):
    name = "fixed_fill"
    aliases = ("fixedfill",)
    title = "the fixed fill model"
    description = "which fixes only the total number of memberships"
    references = (NEAL_2021,)
    needs_data = False

    def __init__(self, B: Incidence) -> None:
        super().__init__(B)
        self.classes = np.zeros_like(self.classes)
        self._fill = int(B.matrix.nnz)

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel:
        return cls(B)

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        weights = np.arange(len(self._pmf))
        mean = self._pmf @ weights
        return np.full(len(a), mean), np.full(len(a), np.sqrt(self._pmf @ (weights - mean) ** 2))

    def tails(self, cells: Cells) -> Tails:
        pmf = self._pmf
        upper, lower = np.cumsum(pmf[::-1])[::-1], np.cumsum(pmf)
        mean = np.full(len(cells.weight), pmf @ np.arange(len(pmf)))
        return Tails(mean, upper[cells.weight] / upper[0], lower[cells.weight] / lower[-1])

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        agents, artifacts = shape = self.B.matrix.shape
        cells = generator.choice(int(agents) * artifacts, self._fill, replace=False, shuffle=False)
        return sparse.csr_array((np.ones(self._fill, np.int32), np.divmod(cells, artifacts)), shape)

    @cached_property
    def _pmf(self) -> Array:
        """Each weight's chance, summed over the artifacts that exactly one of the pair has."""
        from scipy.special import gammaln

        agents, n = map(int, self.B.matrix.shape)
        fill, other_cells = self._fill, (agents - 2) * n
        log_factorial = gammaln(np.arange(2 * n + 1) + 1.0)

        # The two rows hold `held` memberships and the other rows the rest. Their ways are built
        # from ratios: log-factorials of billions of cells would leave only four digits.
        held = np.arange(max(0, fill - other_cells), min(2 * n, fill) + 1, dtype=np.int64)
        steps = np.log((fill - held[:-1]) / (other_cells - fill + held[:-1] + 1))
        log_rest = np.concatenate([[0.0], np.cumsum(steps)])
        log_held = log_rest - log_factorial[held] - log_factorial[2 * n - held]
        likely = log_held - log_held.max() > _LOG_UNDERFLOW
        held, log_rest, peak = held[likely], log_rest[likely], int(held[log_held.argmax()])

        def log_ways(both: int) -> float:
            fits = (held >= 2 * both) & (held - both <= n)
            if not fits.any():
                return -np.inf
            one = held[fits] - 2 * both
            terms = log_rest[fits] + one * np.log(2) - log_factorial[one]
            terms -= log_factorial[n - both - one] + log_factorial[both]
            return float(terms.max() + np.log(np.exp(terms - terms.max()).sum()))

        typical = int(np.clip(peak * peak // max(4 * n, 1), max(peak - n, 0), peak // 2))
        log_pmf, centre = np.full(n + 1, -np.inf), log_ways(typical)
        for outwards in (range(typical, n + 1), range(typical - 1, -1, -1)):
            for both in outwards:
                log_pmf[both] = log_ways(both) - centre
                if log_pmf[both] < _LOG_UNDERFLOW:
                    break
        pmf: Array = np.exp(log_pmf) / np.exp(log_pmf).sum()
        return pmf
