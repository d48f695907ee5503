"""Artifacts' degrees fixed, agents' degrees free."""

import numpy as np

from nx_backbone._models.poisson_binomial import exact_tails
from nx_backbone.plugin import Cells, Incidence, NullModel, Reference, Tails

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

    def __init__(self, B: Incidence) -> None:
        super().__init__(B)
        self.classes = np.zeros_like(self.classes)

    def tails(self, cells: Cells) -> Tails:
        agents = self.B.matrix.shape[0]
        members, sizes = np.unique(self.B.artifact_degrees, return_counts=True)
        first, second = members / agents, np.maximum(members - 1, 0) / (agents - 1)
        return exact_tails(first[None, :], second[None, :], sizes, cells)
