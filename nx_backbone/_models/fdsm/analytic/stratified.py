"""The analytic solution under any conditions, or none."""

from typing import Any

from nx_backbone._models.conditions.blocks import Blocks, Layout
from nx_backbone._models.conditions.model import ConditionalModel
from nx_backbone._models.conditions.strata import Stratified
from nx_backbone._models.fdsm.analytic.conditioned import ConditionedSolution
from nx_backbone._models.fdsm.analytic.fields import Effort
from nx_backbone._models.fdsm.analytic.solution import QUICK_STEPS, Solution
from nx_backbone.plugin import Workers


class StratifiedSolution(Stratified):
    """FDSM's distributions over several strata. The ``error`` is that of the worst pair."""

    parts: list[Any]

    def __init__(self, layout: Layout, most_steps: int, workers: Workers) -> None:
        steps = max(most_steps // len(layout.strata), QUICK_STEPS)

        def solve(blocks: Blocks) -> ConditionedSolution:
            return ConditionedSolution(blocks, blocks.group, steps)

        super().__init__(layout, solve, workers, centred=True)
        error, drift = self.worst_pair(layout, [part.error for part in self.parts])
        # Centring leaves up to half of the drift. A bias of 0.05 deviations moves a tail of 0.001
        # by 15%, as an error of 0.025 in the variance would.
        self.error = max(error, drift / 4)
        self.exact = all(part.exact for part in self.parts)


def solution_of(
    model: ConditionalModel, most_steps: int, effort: Effort
) -> Solution | ConditionedSolution | StratifiedSolution:
    """Return FDSM's distributions for the classes of this model, under its conditions."""
    layout = model.layout
    if layout is not None and layout.within is not None:
        return StratifiedSolution(layout, most_steps, model.workers)
    if layout is not None and (
        (blocks := layout.strata[0]).constrained.any() or blocks.group.any()
    ):
        return ConditionedSolution(blocks, blocks.group, most_steps)
    return Solution(model.B, most_steps, effort)
