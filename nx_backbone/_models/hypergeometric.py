"""Agents' degrees fixed, artifacts' degrees free."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nx_backbone._kernels.windows import tails_at
from nx_backbone.plugin import Array, Cells, Incidence, NullModel, Reference, Tails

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


class Hypergeometric(NullModel):
    name = "hypergeometric"
    aliases = ("fixed_row", "fixedrow", "hyperg")
    title = "the hypergeometric (fixed row) model"
    description = "which fixes each agent's degree and leaves the artifacts' degrees free"
    references = (TUMMINELLO_2011, NEAL_2013)
    needs_data = False
    has_quick_tails = True

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel:
        return cls(B)

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        artifacts = max(self.B.matrix.shape[1], 1)
        first, second = self.degrees[a], self.degrees[b]
        mean = first * second / artifacts
        absent = (artifacts - first) / artifacts * (artifacts - second) / max(artifacts - 1, 1)
        return mean, np.sqrt(mean * absent)

    def tails(self, cells: Cells) -> Tails:
        tails = tails_at(self._window_tails, cells.a, cells.b, cells.runs, cells.weight)
        return Tails(self.null_moments(cells.a, cells.b)[0], *tails)

    def _window_tails(self, a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
        from nx_backbone._kernels.tails import hypergeometric_windows

        artifacts = self.B.matrix.shape[1]
        return hypergeometric_windows(artifacts, self.degrees[a], self.degrees[b], first, runs)
