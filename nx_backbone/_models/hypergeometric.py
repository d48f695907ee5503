"""Agents' degrees fixed, artifacts' degrees free."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from nx_backbone._kernels.buffers import tails_at
from nx_backbone._models.conditions.blocks import Blocks
from nx_backbone._models.conditions.model import ConditionalModel
from nx_backbone._models.conditions.options import SCOPES
from nx_backbone._models.conditions.strata import Stratified
from nx_backbone._models.draws import ColumnDraws, degrees_within
from nx_backbone.plugin import Array, Cells, Distributions, Incidence, Reference, Sparse, Tails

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
        from nx_backbone._kernels.tails import hypergeometric_windows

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

    def tails(self, cells: Cells) -> Tails:
        tails = tails_at(self._window_tails, cells.a, cells.b, cells.runs, cells.weight)
        return Tails(self.null_moments(cells.a, cells.b)[0], *tails)

    @cached_property
    def _draws(self) -> tuple[ColumnDraws, Array]:
        return degrees_within(self.B.matrix, self.conditions.strata)

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        draws, counts = self._draws
        return draws.matrix(counts, generator)

    def _window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        return self._pairs.window_tails(a, b, first, runs)

    def _stratified(self) -> Stratified | None:
        return self._pairs if isinstance(self._pairs, Stratified) else None
