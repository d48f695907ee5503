"""All pairs' distributions, put together from the strata and their components."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.conditions.blocks import Blocks, Layout
from nx_backbone._nulls.conditions.model import ConditionalModel
from nx_backbone._nulls.conditions.strata import Stratified
from nx_backbone._nulls.fdsm.approximation import (
    CAREFUL,
    Approximation,
    ConditionedApproximation,
    Effort,
)
from nx_backbone._nulls.fdsm.components import (
    Component,
    Counts,
    Decomposition,
    ListedPairs,
    Listing,
    Margin,
    TooManyError,
)
from nx_backbone._nulls.fdsm.error import POOR as POOR

#: About a second of counting, which the components share. Each gets at least a quick try.
MOST_STEPS, QUICK_STEPS = 400_000, 5_000
#: Listing gets this many steps at first, and more only if the approximation is poor.
FIRST_STEPS = 10_000
#: Rectangles of up to this many cells are too coarse to approximate well.
SMALL_BLOCK = 110
_TINY_BLOCK = 36
# A poorly approximated rectangle is worth trying to count up to this size.
_MOST_CELLS, _MOST_AGENTS = 1000, 60
# A pair's route is one of these, or the number of the rectangle that it lies in.
_CONSTANT, _LISTED, _APPROXIMATED = -1, -2, -3


def solve_rectangle(
    agents: Margin, artifacts: Margin, most_steps: int, effort: Effort
) -> Counts | Approximation:
    """Return counts if it is small, or approximates poorly and can be counted; else a fit."""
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


class _Rectangle:
    """The pairs within a component whose cells are all free, which is plain FDSM."""

    def __init__(
        self, parts: Decomposition, component: Component, most_steps: int, effort: Effort
    ) -> None:
        agents, artifacts = component.agents.by_degree(), component.artifacts.by_degree()
        self.solved = solve_rectangle(agents, artifacts, most_steps, effort)
        self._parts, self._fixed = parts, parts.full[component.rows].any(axis=0)
        self._place = np.zeros_like(parts.component)
        self._place[component.rows] = agents.degrees.searchsorted(component.agents.degrees)

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        fixed, ends = self._parts.fixed_weight(a, b, self._fixed), (self._place[a], self._place[b])
        asked = np.minimum(*ends), np.maximum(*ends), low - fixed, high - fixed
        first, size, pmf = self.solved.probabilities(*asked, depth)
        return first + fixed, size, pmf


class _ConstantPairs:
    """The pairs in which each agent has all or none of the other's free artifacts."""

    def __init__(self, parts: Decomposition) -> None:
        self._parts, self._free_degrees = parts, parts.degrees - parts.full @ parts.artifact_sizes
        # By agent class and component. The last column is for an agent without a component.
        shape = 2, len(parts.full), len(parts.components) + 1
        self._has_all, self.all_or_none = np.ones(shape, dtype=bool)
        bits = [np.packbits(x, axis=1) for x in (~parts.full, parts.full | parts.free)]
        for number, (_, columns, *_) in enumerate(parts.components):
            own = np.packbits(np.bincount(columns, minlength=len(parts.artifact_sizes)))
            lacks_some, has_some = ((x[:, own > 0] & own[own > 0]).any(axis=1) for x in bits)
            self._has_all[:, number] = ~lacks_some
            self.all_or_none[:, number] = ~(lacks_some & has_some)

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        weight = self._parts.fixed_weight(a, b, self._parts.full.any(axis=0))
        for own, other in ((a, b), (b, a)):
            weight += self._free_degrees[own] * self._has_all[other, self._parts.component[own]]
        return weight, np.ones_like(weight), np.ones(len(a))


class Solution:
    """FDSM's distributions for the agent classes of one stratum, each pair by the best route."""

    def __init__(
        self, blocks: Blocks, most_steps: int = MOST_STEPS, effort: Effort = CAREFUL
    ) -> None:
        self._parts = parts = Decomposition(blocks)
        self._blocks, components = blocks, parts.components
        sizeable = sum(c.agents.nodes * c.artifacts.nodes > _TINY_BLOCK for c in components)
        steps = max(most_steps // max(sizeable, 1), QUICK_STEPS)
        rectangles = {
            number: _Rectangle(parts, component, steps, effort)
            for number, component in enumerate(components)
            if component.free.all()
        }
        self._constant = _ConstantPairs(parts)
        self._solvers: dict[int, Any] = {_CONSTANT: self._constant, **rectangles}
        # By component. The last entry is for an agent without one.
        self._is_rectangle, self._is_listed = np.zeros((2, len(components) + 1), dtype=bool)
        self._is_rectangle[list(rectangles)] = self._is_listed[-1] = True
        # A rectangle needs more only if the weight of one of its agents with an outsider varies.
        outside = parts.component[:, None] != np.arange(len(components) + 1)
        agents, varying = np.nonzero(outside & ~self._constant.all_or_none)
        linked = {*varying.tolist(), *parts.component[agents].tolist()}
        if unsolved := [n for n in range(len(components)) if n in linked or n not in rectangles]:
            self._solve(unsolved, steps, effort)
        self._fits: list[Approximation | ConditionedApproximation] = [
            each.solved for each in rectangles.values() if isinstance(each.solved, Approximation)
        ]
        if _APPROXIMATED in self._solvers:
            self._fits.append(self._solvers[_APPROXIMATED])
        self.exact = not self._fits

    @cached_property
    def error(self) -> float:
        """The largest share of a pair's variance that is overlooked; 0 if all was counted."""
        return max((fit.error for fit in self._fits), default=0.0)

    @cached_property
    def mean_bounds(self) -> Sparse | None:
        """As ``NullModel._mean_bounds``. The fitted chances may be a few percent too low."""
        fit = self._solvers.get(_APPROXIMATED)
        return fit and 1.1 * self._blocks.mean_bounds(fit.chances)

    def _solve(self, numbers: list[int], most_steps: int, effort: Effort) -> None:
        """List these components, or approximate them where that is good or listing too long."""
        listings: dict[int, Listing] = {}
        if self._list(numbers, listings, min(FIRST_STEPS, most_steps)):
            return
        try:
            fit = ConditionedApproximation(self._parts, self._is_approximated, effort)
        except ConvergenceError:
            if not self._list(numbers, listings, most_steps):
                raise
        else:
            if fit.error <= POOR or not self._list(numbers, listings, most_steps):
                self._solvers[_APPROXIMATED] = fit

    def _list(self, numbers: list[int], listings: dict[int, Listing], steps: int) -> bool:
        """Add to the listings, and return whether they are complete."""
        for number in set(numbers) - set(listings):
            with suppress(TooManyError):
                listings[number] = Listing(self._parts.components[number], steps)
        self._solvers[_LISTED] = ListedPairs(self._parts, listings)
        self._is_listed[list(listings)] = True
        return len(listings) == len(numbers)

    def _is_approximated(self, a: Array, b: Array) -> Array:
        exists = (a != b) | (self._blocks.agent_sizes[a] > 1)
        return np.where(exists, self._routes(a, b) == _APPROXIMATED, False)

    def _routes(self, a: Array, b: Array) -> Array:
        first, second = self._parts.component[a], self._parts.component[b]
        routes = np.where(self._is_listed[first] & self._is_listed[second], _LISTED, _APPROXIMATED)
        all_or_none = self._constant.all_or_none
        routes[all_or_none[a, second] & all_or_none[b, first]] = _CONSTANT
        return np.where((first == second) & self._is_rectangle[first], first, routes)

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        """As ``NullModel.distributions``."""
        routes, found = self._routes(a, b), []
        first, size = np.empty((2, len(a)), dtype=np.int64)
        for route in np.unique(routes).tolist():
            own = routes == route
            asked = a[own], b[own], low[own], high[own], depth
            first[own], size[own], pmf = self._solvers[route].probabilities(*asked)
            found.append((own, pmf))
        if len(found) != 1:
            pmf = np.empty(size.sum())
            for own, chances in found:
                pmf[own.repeat(size)] = chances
        return Distributions.from_probabilities(first, size, pmf)


class StratifiedSolution(Stratified):
    """FDSM's distributions over several strata. The ``error`` is that of the worst pair."""

    parts: list[Any]

    def __init__(self, layout: Layout, most_steps: int, workers: Workers) -> None:
        steps = max(most_steps // len(layout.strata), QUICK_STEPS)
        super().__init__(layout, lambda blocks: Solution(blocks, steps), workers, centred=True)
        error, drift = self.worst_pair(layout, [part.error for part in self.parts])
        # Centring leaves up to half of the drift. A bias of 0.05 deviations moves a tail of 0.001
        # by 15%, as an error of 0.025 in the variance would.
        self.error = max(error, drift / 4)
        self.exact = all(part.exact for part in self.parts)


def solution_of(
    model: ConditionalModel, most_steps: int, effort: Effort
) -> Solution | StratifiedSolution:
    """Return FDSM's distributions for a model's classes. Under conditions no fit is rough."""
    layout = model.whole_layout
    if layout.within is not None:
        return StratifiedSolution(layout, most_steps, model.workers)
    [blocks] = layout.strata
    rough = effort.rough and not (blocks.constrained.any() or blocks.group.any())
    return Solution(blocks, most_steps, effort._replace(rough=rough, workers=model.workers))
