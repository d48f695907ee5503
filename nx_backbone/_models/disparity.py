"""The disparity filter: a node's strength is broken at uniformly random points."""

import numpy as np

from nx_backbone._models.local import either_end
from nx_backbone.plugin import Array, EdgeModel, Reference, Tails

# fmt: off
SERRANO_2009 = Reference(
    "Serrano, M. Á. and Boguñá, M. and Vespignani, A.", 2009,
    "Extracting the multiscale backbone of complex weighted networks",
    "Proceedings of the National Academy of Sciences", "106", "6483-6488",
    "10.1073/pnas.0808904106",
)
# fmt: on


class Disparity(EdgeModel):
    name = "disparity"
    title = "the disparity filter"
    description = "which splits each node's strength at random among its edges"
    references = (SERRANO_2009,)

    def tails(self) -> Tails:
        weight = self.edges.weight
        strengths, degrees = self.edges.totals(weight), self.edges.totals(weight > 0)
        return either_end(*(_at_end(weight, *end) for end in zip(strengths, degrees, strict=True)))


def _at_end(weight: Array, strength: Array, degree: Array) -> Tails:
    testable = (degree > 1) & (weight > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_upper = (degree - 1) * np.log1p(-weight / strength)
    return Tails(
        strength / np.maximum(degree, 1),
        np.where(testable, np.exp(log_upper), 1.0),
        np.where(testable, -np.expm1(log_upper), 1.0),
    )
