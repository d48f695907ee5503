"""Artifacts' degrees fixed, agents' degrees free."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from nx_backbone._models.draws import ColumnDraws, degrees_within
from nx_backbone._models.poisson_binomial import Trials
from nx_backbone.plugin import Array, Cells, Incidence, NullModel, Reference, Sparse, Tails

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
        return self._trials.exact_tails(cells)

    @cached_property
    def _draws(self) -> tuple[ColumnDraws, Array]:
        return degrees_within(self.B.matrix.T.tocsr())

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        draws, counts = self._draws
        return draws.matrix(counts, generator).T
