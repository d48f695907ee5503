"""The null models that fix the agents' degrees, the artifacts', or only their total."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Sparse, Tails
from nx_backbone._data.record import Reference
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.distributions import Distributions, observed_tails
from nx_backbone._engine.model import NullModel
from nx_backbone._nulls.conditions.blocks import Blocks
from nx_backbone._nulls.conditions.model import ConditionalModel
from nx_backbone._nulls.conditions.options import SCOPES
from nx_backbone._nulls.conditions.strata import Stratified
from nx_backbone._nulls.draws import ColumnDraws, degrees_within
from nx_backbone._nulls.poisson_binomial import Trials

# fmt: off
TUMMINELLO_2011 = Reference(
    "Tumminello, M. and Miccichè, S. and Lillo, F. and Piilo, J. and Mantegna, R. N.", 2011,
    "Statistically validated networks in bipartite complex systems",
    "PLOS ONE", "6", "e17994", "10.1371/journal.pone.0017994",
)
NEAL_2013 = Reference(
    "Neal, Z. P.", 2013, "Identifying statistically significant edges in one-mode projections",
    "Social Network Analysis and Mining", "3", "915-924", "10.1007/s13278-013-0107-y",
)
# fmt: on


class Overlaps(NamedTuple):
    """The hypergeometric weights of classes with these degrees among so many artifacts."""

    degrees: Array
    artifacts: int

    @classmethod
    def within(cls, blocks: Blocks) -> "Overlaps":
        return cls(blocks.degrees[0].astype(np.int64), int(blocks.artifact_sizes.sum()))

    def moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        artifacts, first, second = max(self.artifacts, 1), self.degrees[a], self.degrees[b]
        mean = first * second / artifacts
        absent = (artifacts - first) / artifacts * (artifacts - second) / max(artifacts - 1, 1)
        return mean, np.sqrt(mean * absent)

    def window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        from nx_backbone._engine.kernels.tails import hypergeometric_windows

        return hypergeometric_windows(self.artifacts, self.degrees[a], self.degrees[b], first, runs)

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        wanted, moments = (a, b, low, high, depth), self.moments(a, b)
        return Distributions.from_windows(self.window_tails, *wanted, moments, self.artifacts)


class Hypergeometric(ConditionalModel):
    name = "hypergeometric"
    aliases = ("fixed_row", "fixedrow", "hyperg")
    title = "the hypergeometric (fixed row) model"
    description = "which fixes each agent's degree and leaves the artifacts' degrees free"
    references = (TUMMINELLO_2011, NEAL_2013)
    needs_data = False
    has_quick_tails = True
    option_scopes: ClassVar = {"strata": SCOPES["strata"]}
    record_keys: ClassVar = {"strata_count": int, "strata_by": str, "constraint_blocks": str}

    def __init__(self, B: Incidence, *, strata: Any = None) -> None:
        super().__init__(B, strata)
        self._pairs: Overlaps | Stratified = Overlaps(self.degrees, B.matrix.shape[1])
        if self.layout and self.layout.within is not None:
            self._pairs = Stratified(self.layout, Overlaps.within, self.workers)

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        return self._pairs.moments(a, b)

    @cached_property
    def _draws(self) -> tuple[ColumnDraws, Array]:
        return degrees_within(self.B.matrix, self.conditions.strata)

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        draws, counts = self._draws
        return draws.matrix(counts, generator)

    def distributions(self, *wanted: Any) -> Distributions:
        return self._pairs.distributions(*wanted)

    def _mean_bounds(self) -> Sparse | None:
        return self._pairs.mean_bounds if isinstance(self._pairs, Stratified) else None


# fmt: off
NEAL_2021 = Reference(
    "Neal, Z. P. and Domagalski, R. and Sagan, B.", 2021,
    "Comparing alternatives to the fixed degree sequence model for extracting the backbone of "
    "bipartite projections",
    "Scientific Reports", "11", "23929", "10.1038/s41598-021-03238-3",
)
# fmt: on


class FixedColumn(NullModel):
    name = "fixed_column"
    aliases = ("fixedcol",)
    title = "the fixed column model"
    description = "which fixes each artifact's degree and leaves the agents' degrees free"
    references = (NEAL_2021,)
    needs_data = False

    def __init__(self, B: Incidence) -> None:
        super().__init__(B)
        self.classes = np.zeros_like(self.classes)
        agents = max(B.matrix.shape[0], 2)
        members, sizes = np.unique(B.artifact_degrees, return_counts=True)
        first, second = members / agents, np.maximum(members - 1, 0) / (agents - 1)
        self._trials = Trials(first[None, :], second[None, :], sizes)

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel:
        return cls(B)

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        return self._trials.moments(a, b)

    def tails(self, cells: Cells) -> Tails:
        return observed_tails(self, cells.a, cells.b, cells.weight)[0]

    def distributions(self, *wanted: Any) -> Distributions:
        return self._trials.distributions(*wanted)

    @cached_property
    def _draws(self) -> tuple[ColumnDraws, Array]:
        return degrees_within(self.B.matrix.T.tocsr())

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        draws, counts = self._draws
        return draws.matrix(counts, generator).T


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
