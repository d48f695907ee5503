"""Approximate distributions: a pair's degrees and the artifacts' hold exactly, the others' nearly.

``Approximation`` is for a rectangle of free cells. ``ConditionedApproximation`` is for any pair,
and slower, since an artifact may treat the two agents differently.
"""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._nulls.fdsm.components import Component, Decomposition, Margin
from nx_backbone._nulls.fdsm.error import OverlookedVariance, rectangle_error

#: "fast" gives up a few digits for speed. "rough" gives up more, and serves only sums over pairs.
Effort: TypeAlias = Literal["careful", "fast", "rough"]

MAX_SWEEPS = 1000
#: The largest change left in an agent's cell chances, as a share of the variance of its degree.
TOLERANCE, ROUGH_TOLERANCE = 1e-4, 3e-2
_DAMPING = 0.3
# Nested data converge slowly, so later sweeps are extrapolated from the ones before.
_PLAIN_SWEEPS, _REMEMBERED, _LONGEST_STEP = 20, 20, 5.0


class Transforms(NamedTuple):
    """Sums of independent cells, one a row; see the kernel ``transforms``."""

    chance: Array
    factor: Array
    points: Array
    terms: Array


class Fields(NamedTuple):
    """By artifact class and agent class: the odds that the agents send, and the cell's chance."""

    odds: Array
    chance: Array


def characteristic_functions(odds: Array, sizes: Array, totals: Array) -> Transforms:
    """Return the characteristic function of each row's sum, once it is centred on its total."""
    from nx_backbone._nulls.kernels.cavity import POINTS, transforms

    points, terms = np.zeros((2, len(odds), POINTS), dtype=complex)
    found = Transforms(np.empty(odds.shape), np.empty(len(odds)), points, terms)
    transforms(np.ascontiguousarray(odds), sizes, totals, *found)
    return found


def _reply(odds: Array, senders: Margin, receivers: Margin) -> Array:
    from nx_backbone._nulls.kernels.cavity import leave_one_out

    level, out = np.empty(odds.shape[1]), np.empty(odds.shape)
    leave_one_out(*characteristic_functions(odds, senders.sizes, receivers.degrees), level, out)
    return out


def _anderson_step(history: deque[tuple[Array, Array]], weight: Array) -> Array:
    """Return the mixture of recent sweeps (before, after) that would change least."""
    after = np.array([later.ravel() for _, later in history])
    changes = np.array([((later - earlier) * weight).ravel() for earlier, later in history])
    shares = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-9)[0]
    step: Array = (shares @ np.diff(after, axis=0)).reshape(weight.shape)
    return history[-1][1] - step / max(1.0, abs(step).max() / _LONGEST_STEP)


@np.errstate(all="ignore")  # a fit that breaks down is reported below
def propagate(
    agents: Margin, artifacts: Margin, free: Array | None = None, effort: Effort = "careful"
) -> Fields:
    """Return the fields at which the cell chances settle. Degrees count only ``free`` cells.

    A fast fit takes whole steps for as long as each halves what is left.
    """
    if free is None:
        free = np.ones((len(artifacts.sizes), len(agents.sizes)), dtype=bool)
    start = np.log(agents.degrees / (artifacts.sizes @ free - agents.degrees))
    log_odds = np.tile(start - start.mean(), (len(artifacts.degrees), 1))
    history: deque[tuple[Array, Array]] = deque(maxlen=_REMEMBERED)
    undamped, before = effort == "fast", np.inf
    for sweep in range(MAX_SWEEPS):
        odds = np.where(free, np.exp(log_odds), 0)
        reply = np.where(free, _reply(odds, agents, artifacts), 0)
        chance = odds * reply / (1 + odds * reply)
        answer = _reply(reply.T, artifacts, agents).T
        variance = chance * (1 - chance)
        # The messages have a free scale, which must neither drift nor count as a change.
        change = np.where(free, np.log(answer) - log_odds, 0)
        change -= (variance * change).sum() / variance.sum()
        left = (artifacts.sizes @ (variance * abs(change)) / (artifacts.sizes @ variance)).max()
        if left < (ROUGH_TOLERANCE if effort == "rough" else TOLERANCE):
            return Fields(odds, chance)
        if not np.isfinite(left):
            break
        undamped, before = undamped and left < before / 2, left
        earlier, log_odds = log_odds, log_odds + (1 if undamped else 1 - _DAMPING) * change
        if sweep >= _PLAIN_SWEEPS:
            history.append((earlier, log_odds))
            if len(history) > 1:
                log_odds = _anderson_step(history, np.sqrt(variance))
    raise ConvergenceError(
        'Analytic FDSM did not converge, as on almost perfectly nested data. Use method="sample".'
    )


#: Classes whose log odds lie this close together become two kinds.
MERGED_WIDTH = 0.5
# Degrees this near to either end are kept: there the outcomes' weights change too unevenly.
_KEPT_DEGREES = 8

#: Artifacts are merged for a pair if both its agents' log odds lie in the same bands of this width.
BAND_WIDTH = 1.0
# Up to so many classes, the bands are half as wide: that costs little, and each class weighs more.
_FEW_CLASSES = 100
_EXTREME_LOG_ODDS = 16
# Once any pair has this share of its variance overlooked, every pair's is taken away.
_CORRECTED_FROM, _MOST_CORRECTED = 0.012, 0.5
# What is left of the error: these parts of that share and of the largest coarseness.
# Both are set so that, against sampling, tails off by over 15% come with an error above POOR.
_OF_SHARE, _OF_COARSENESS = 1 / 6, 1 / 4
_PAIRS_CHECKED = 256


def _require_finite(pmf: Array) -> None:
    # A kernel leaves NaN where it finds no saddlepoint.
    if not np.isfinite(pmf).all():
        raise ConvergenceError(
            'Analytic FDSM found no distribution for some pairs. Use method="sample".'
        )


class Approximation:
    """The fitted fields of a rectangle, laid out for the kernel ``pair_distributions``."""

    def __init__(self, agents: Margin, artifacts: Margin, effort: Effort = "careful") -> None:
        from scipy.special import gammaln

        self._agents, self._artifacts = agents, artifacts
        fields, self._effort = propagate(agents, artifacts, effort=effort), effort
        self._chance = None if effort == "rough" else fields.chance
        chance, factor, points, terms = characteristic_functions(
            fields.odds, agents.sizes, artifacts.degrees
        )
        # Each artifact class's factor is its odds of holding an agent, up to one common scale.
        log_odds = np.log(factor)
        classes, shares, sizes = _merge_classes(artifacts, agents.nodes, log_odds)
        used, rows = np.unique(classes, return_inverse=True)

        scale = np.exp((shares * log_odds[classes]).sum(axis=1))
        scale /= np.exp(np.average(np.log(scale), weights=sizes))
        members = artifacts.degrees[classes[:, 0]]
        outcomes = [
            (members < agents.nodes - 1) / scale,
            np.ones(len(scale)),
            np.where(members > 1, scale, 0),
        ]
        mix = shares[:, :, None] * np.column_stack(outcomes)[:, None]
        # A sum that needs fewer points than the others gets z = 1, where no factor is 0.
        circle = np.ix_(used, points[used].any(axis=0))
        self._tables = (
            *(chance[used].T.copy(), np.where(points, points, 1)[circle].T.copy()),
            terms[circle].T.copy(),
            *(rows.reshape(-1, 2), mix, sizes),
            *(artifacts.nodes, agents.degrees),
        )
        # A pair's counts lie within its degrees of either end, which spares millions in between.
        near = np.arange(min(2 * agents.degrees.max(), artifacts.nodes) + 1)
        counts = np.append(near, artifacts.nodes - near)
        self._log_factorial = np.zeros(artifacts.nodes + 1)
        self._log_factorial[counts] = gammaln(counts + 1.0)
        # Not by BLAS unless large, as its threads then spin for a while on the workers' cores.
        factors = fields.chance.T * artifacts.sizes, fields.chance
        self._typical = np.rint(np.einsum("ak,kb", *factors, optimize=fields.chance.size > 100_000))
        self._kinds, self._classes = len(scale), len(used)

    @cached_property
    def error(self) -> float:
        """The largest overlooked share of a pair's variance; not measured after a rough fit."""
        if self._chance is None:
            return 0.0
        return rectangle_error(self._agents, self._artifacts, self._chance)

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        from nx_backbone._nulls.kernels.pair_weights import (
            MARGIN,
            NARROW_MARGIN,
            pair_distributions,
        )

        least, most = self._possible(a, b)
        start = np.clip(self._typical[a, b], least, most).astype(np.int64)
        pairs = np.column_stack([a, b, start, low, least, high, most])
        g, scratch = np.empty((2, 3, self._kinds))
        windows, pmf = np.empty((2, len(a)), dtype=np.int64), np.empty((most - least + 1).sum())
        short = np.empty((3, self._classes))
        buffers = (short, g, scratch, np.empty(most.max() + 1), windows, pmf)
        reach = -np.log(depth), NARROW_MARGIN if self._effort == "fast" else MARGIN
        size = pair_distributions(*self._tables, pairs, reach, self._log_factorial, *buffers)
        _require_finite(pmf[:size])
        return windows[0], windows[1], pmf[:size]

    def _possible(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Return the least and the most weight."""
        # An artifact of one member is never shared, and one that lacks only one has a or b.
        degrees, sizes = self._artifacts
        lone, nearly_full = (sizes[degrees == c].sum() for c in (1, self._agents.nodes - 1))
        first, second = self._agents.degrees[a], self._agents.degrees[b]
        most = np.minimum(np.minimum(first, second), self._artifacts.nodes - lone)
        least = np.maximum(first + second - self._artifacts.nodes, 0)
        return least, np.minimum(most, first + second - nearly_full)


def _merge_classes(artifacts: Margin, agents: int, log_odds: Array) -> tuple[Array, Array, Array]:
    """Return a few dozen kinds of artifact that act on every pair nearly as all the classes do.

    Each kind lies between two classes, has a share of each, and stands for so many artifacts.
    """
    if (np.diff(log_odds) <= 0).any():
        log_odds = (
            np.arange(len(log_odds)) * 2 * MERGED_WIDTH
        )  # no smooth curve to follow: merge none
    inner = np.minimum(artifacts.degrees, agents - artifacts.degrees) > _KEPT_DEGREES
    stretch = np.where(
        inner, np.floor((log_odds - log_odds[0]) / MERGED_WIDTH), -1 - np.arange(len(inner))
    )
    every = np.arange(len(inner))
    places: list[float] = []
    sizes: list[int] = []
    for members in np.split(every, np.flatnonzero(np.diff(stretch)) + 1):
        own: Array = members
        counts = artifacts.sizes[members]
        if len(members) > 2:
            values, counts = _two_points(log_odds[members], counts)
            own = np.interp(values, log_odds[inner], every[inner])
        places += own.tolist()
        sizes += counts.tolist()
    below, share = np.divmod(places, 1)
    classes = np.column_stack([below, below + (share > 0)]).astype(np.int64)
    return classes, np.column_stack([1 - share, share]), np.array(sizes)


def _two_points(values: Array, counts: Array) -> tuple[Array, Array]:
    """Return two values and counts with this mean, variance and nearly this skewness."""
    total = counts.sum()
    mean = counts @ values / total
    sd = np.sqrt(counts @ (values - mean) ** 2 / total)
    skew = counts @ (values - mean) ** 3 / total / sd**3
    low = int(np.clip(np.round(total * (1 + skew / np.sqrt(skew**2 + 4)) / 2), 1, total - 1))
    ratio = np.sqrt(low / (total - low))
    return mean + sd * np.array([-1 / ratio, ratio]), np.array([low, total - low])


class ConditionedApproximation:
    """The fitted fields of all components, laid out for ``conditioned_distributions``."""

    def __init__(
        self, parts: Decomposition, degrees: Array, serves: Callable[[Array, Array], Array]
    ) -> None:
        """``serves`` tells which class pairs it will be asked for."""
        from scipy.special import logit

        from nx_backbone._nulls.kernels.conditioned_weights import CELL

        cells = np.zeros(parts.full.shape, dtype=CELL)
        chances = cells["chance"] = parts.full.astype(float)
        for component in parts.components:
            place, free = np.ix_(component.rows, component.columns), component.free
            fitted, chance = _fit_cells(component)
            cells[place] = np.where(free, fitted, cells[place])
            chances[place] += chance
        log_odds = np.clip(logit(cells["chance"]), -_EXTREME_LOG_ODDS, _EXTREME_LOG_ODDS)
        width = BAND_WIDTH if len(parts.artifact_sizes) > _FEW_CLASSES else BAND_WIDTH / 2
        cells["band"] = (log_odds + _EXTREME_LOG_ODDS) / width
        self._bands = int(cells["band"].max()) + 1
        by_size = np.argsort(parts.artifact_sizes, kind="stable")
        self._sizes = parts.artifact_sizes[by_size].astype(np.int64)
        self._cells = np.ascontiguousarray(cells[:, by_size])
        self._degrees, self._component = degrees, parts.component

        overlooked = OverlookedVariance(parts, chances)
        a, b = overlooked.worst_pairs()
        served = serves(a, b)
        a, b = a[served], b[served]
        share = overlooked.shares(a[:_PAIRS_CHECKED], b[:_PAIRS_CHECKED]).max(initial=0)
        coarseness = overlooked.coarseness[np.append(a, b)].max(initial=0)
        self.error = float(share * _OF_SHARE + coarseness * _OF_COARSENESS)
        self._overlooked = overlooked if share > _CORRECTED_FROM else None

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        from nx_backbone._nulls.kernels.conditioned_weights import (
            Artifacts,
            Saddle,
            conditioned_distributions,
        )

        weights, numbers = np.empty((3, len(self._sizes), 4)), np.empty((3, len(self._sizes)), int)
        at = Saddle(weights[2], *(np.zeros(shape) for shape in (4, 4, (4, 4), (4, 4), 8)))
        room = np.minimum(self._degrees[a], self._degrees[b]) + 1
        windows, pmf = np.empty((2, len(a)), dtype=np.int64), np.empty(room.sum())
        size = conditioned_distributions(
            *(self._cells, self._degrees, self._component, int(self._sizes.sum())),
            *(np.column_stack([a, b, low, high]).astype(np.int64), -np.log(depth)),
            Artifacts(weights[0], self._sizes, numbers[0]),
            Artifacts(weights[1], numbers[1], numbers[2]),
            np.full((self._bands, self._bands, 16), -1),
            at,
            *(np.empty(room.max()), windows, pmf),
        )
        pmf = pmf[:size]
        _require_finite(pmf)
        if self._overlooked:
            # A power of a normal density divides its variance.
            shares = np.clip(self._overlooked.shares(a, b), 0, _MOST_CORRECTED)
            pmf **= np.repeat(1 / (1 - shares), windows[1])
        return windows[0], windows[1], pmf


def _fit_cells(component: Component) -> tuple[Array, Array]:
    """Return what the kernel knows of each free block, and its chance of a membership."""
    from nx_backbone._nulls.kernels.cavity import leave_one_out
    from nx_backbone._nulls.kernels.conditioned_weights import CELL, LEAST_CHANCE, NUDGE

    _, _, free, agents, artifacts = component
    fields = propagate(agents, artifacts, free.T)
    centred, factor, points, terms = characteristic_functions(
        fields.odds, agents.sizes, artifacts.degrees
    )
    cells, ratio = np.zeros(centred.shape, dtype=CELL), np.empty(centred.shape)
    for prefix, chance in (("nudged_", centred + NUDGE), ("", centred)):
        leave_one_out(
            chance, np.ones(len(factor)), points, terms, np.empty(len(agents.sizes)), ratio
        )
        cells[prefix + "level"] = level = 1 / (1 - chance + chance * ratio)
        cells[prefix + "short"] = ratio * level
    rows = characteristic_functions(
        np.where(free, ratio.T * factor, 0), artifacts.sizes, agents.degrees
    )
    cells["chance"] = np.clip(rows.chance.T, LEAST_CHANCE, 1 - LEAST_CHANCE)
    cells["own"], cells["scale"] = centred, np.outer(factor, rows.factor)
    members, places = artifacts.degrees[:, None], (agents.sizes @ free)[:, None]
    cells["open"] = np.where(places - members > 1, 0b0111, 0b0110) | np.where(members > 1, 8, 0)
    return cells.T, fields.chance.T
