"""All pairs' distributions, put together from the blocks."""

from contextlib import suppress

import numpy as np

from nx_backbone._models.fdsm.analytic.approximation import Approximation
from nx_backbone._models.fdsm.analytic.blocks import Margin, free_blocks
from nx_backbone._models.fdsm.analytic.counting import Counts, TooManyError
from nx_backbone._models.fdsm.analytic.error import POOR
from nx_backbone._models.fdsm.analytic.fields import Effort
from nx_backbone.plugin import Array, ConvergenceError, Distributions, Incidence

#: About a second of counting, which the blocks share. Each gets at least a quick try.
MOST_STEPS, QUICK_STEPS = 400_000, 5_000
#: Blocks of up to this many cells are too coarse to approximate well.
SMALL_BLOCK = 110
_TINY_BLOCK = 36
# A poorly approximated block is worth trying to count up to this size.
_MOST_CELLS, _MOST_AGENTS = 1000, 60


def solve(
    agents: Margin, artifacts: Margin, most_steps: int, effort: Effort = "careful"
) -> Counts | Approximation:
    """Count a block if it is small, or if it approximates poorly and counting is within reach."""
    cells = agents.nodes * artifacts.nodes
    small = cells <= SMALL_BLOCK or agents.nodes <= 3
    countable = small or (cells <= _MOST_CELLS and agents.nodes <= _MOST_AGENTS)
    approximation, failure = None, None
    if not small:
        try:
            approximation = Approximation(agents, artifacts, effort)
        except ConvergenceError as error:
            failure = error
        if approximation and (not countable or approximation.error <= POOR):
            return approximation
    if countable:
        with suppress(TooManyError):
            return Counts(agents, artifacts, most_steps)
    if failure:
        raise failure
    return approximation or Approximation(agents, artifacts, effort)


def steps_each(blocks: list[tuple[Margin, Margin]], most_steps: int) -> int:
    """Share the steps of counting among the blocks that may need many."""
    sizeable = sum(agents.nodes * artifacts.nodes > _TINY_BLOCK for agents, artifacts in blocks)
    return max(most_steps // max(sizeable, 1), QUICK_STEPS)


class Solution:
    """FDSM's distributions for the agents' degree classes. A rough one's error is not measured."""

    def __init__(
        self, B: Incidence, most_steps: int = MOST_STEPS, effort: Effort = "careful"
    ) -> None:
        counts = np.bincount(B.agent_degrees), np.bincount(B.artifact_degrees)
        agents, artifacts = (Margin(np.flatnonzero(nodes), nodes[nodes > 0]) for nodes in counts)
        self._degrees = agents.degrees
        self._blocks = free_blocks(agents, artifacts)
        steps = steps_each([(b.agents, b.artifacts) for b in self._blocks], most_steps)
        self._solved = [solve(b.agents, b.artifacts, steps, effort) for b in self._blocks]
        self.exact = all(isinstance(solved, Counts) for solved in self._solved)

    @property
    def error(self) -> float:
        """The largest share of a pair's variance that is overlooked; 0 if all was counted."""
        return max((solved.error for solved in self._solved), default=0.0)

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        """As ``NullModel.distributions``."""
        # Outside the blocks, one agent has all the artifacts of the other.
        first, size = self._degrees[a], np.ones(len(a), dtype=np.int64)
        parts = []
        for block, solved in zip(self._blocks, self._solved, strict=True):
            inside = (a >= block.first) & (b < block.first + len(block.agents.sizes))
            if inside.any():
                classes = a[inside] - block.first, b[inside] - block.first
                needed = low[inside] - block.shared, high[inside] - block.shared
                start, size[inside], chances = solved.probabilities(*classes, *needed, depth)
                first[inside] = start + block.shared
                parts.append((inside, chances))
        return gathered(first, size, parts)


def gathered(first: Array, size: Array, parts: list[tuple[Array, Array]]) -> Distributions:
    """Each part has a mask of class pairs and their chances. Any other pair has one weight."""
    if len(parts) == 1 and parts[0][0].all():
        return Distributions.from_probabilities(first, size, parts[0][1])
    pmf = np.ones(size.sum())
    for inside, chances in parts:
        pmf[np.repeat(inside, size)] = chances
    return Distributions.from_probabilities(first, size, pmf)
