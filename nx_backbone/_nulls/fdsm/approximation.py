"""Approximate distributions: a pair's degrees and the artifacts' hold exactly, the others' nearly.

``Approximation`` is for a rectangle of free cells. ``ConditionedApproximation`` is for any pair,
and slower, since an artifact may treat the two agents differently.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import ConvergenceError
from nx_backbone._engine.kernels.buffers import distinct, end_to_end
from nx_backbone._engine.workers import Stage, Workers
from nx_backbone._nulls.conditions.blocks import distinct_columns
from nx_backbone._nulls.fdsm.components import Decomposition, Margin
from nx_backbone._nulls.fdsm.error import OverlookedVariance, rectangle_error

_SILENT = Workers(1, progress=False)


class Effort(NamedTuple):
    """How hard a fit tries, and whose bar shows it."""

    #: Give up a few digits for speed.
    fast: bool = False
    #: Give up more, to serve only sums over pairs.
    rough: bool = False
    #: Give up altogether on a large table that hardly converges, which would be poor anyway.
    impatient: bool = False
    workers: Workers = _SILENT


CAREFUL = Effort()
MAX_SWEEPS = 1000
#: The largest change left in an agent's cell chances, as a share of the variance of its degree.
TOLERANCE, ROUGH_TOLERANCE = 1e-4, 3e-2
_DAMPING = 0.3
# Nested data converge slowly, so later sweeps are extrapolated from the ones before.
_PLAIN_SWEEPS, _REMEMBERED, _LONGEST_STEP, _LEAST_WEIGHT = 20, 20, 5.0, 1e-6
_MOST_ECHOES, _FAINT = 100, 0.003
# A table of so many blocks is large. It hardly converges if so many sweeps leave this much.
_LARGE, _TRIED_SWEEPS, _FAR_OFF = 100_000, 40, 0.15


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
    felt = np.flatnonzero(weight > _LEAST_WEIGHT)  # on nested data, most cells are all but certain
    changes = np.array([later.take(felt) - earlier.take(felt) for earlier, later in history])
    changes *= weight.take(felt)
    shares = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-9)[0]
    mixed = zip(-np.diff(shares, prepend=0, append=0), history, strict=True)
    step: Array = np.asarray(sum(share * later for share, (_, later) in mixed))
    return history[-1][1] - step / max(1.0, abs(step).max() / _LONGEST_STEP)


def _echoes(change: Array, variance: Array, agents: Margin, artifacts: Margin) -> Array:
    """Return what later sweeps would add to each agent's change, to first order.

    Where agents reach only some of the artifacts, a change takes dozens of sweeps to spread.
    """
    by_agent, by_artifact = artifacts.sizes @ variance, variance @ agents.sizes
    echo, total = artifacts.sizes @ (variance * change) / by_agent, np.zeros(len(by_agent))
    faint = _FAINT * abs(echo).max()
    for _ in range(_MOST_ECHOES):
        felt = variance @ (echo * agents.sizes) / by_artifact
        echo = artifacts.sizes * felt @ variance / by_agent
        total += (echo := echo - np.average(echo, weights=by_agent * agents.sizes))
        if not abs(echo).max() > faint:
            break
    return total / max(1.0, abs(total).max() / _LONGEST_STEP)


@np.errstate(all="ignore")  # a fit that breaks down is reported below
def propagate(
    agents: Margin, artifacts: Margin, free: Array | None = None, effort: Effort = CAREFUL
) -> Fields:
    """Return the fields at which the cell chances settle. Degrees count only ``free`` cells.

    A fast fit takes whole steps for as long as each halves what is left.
    """
    if free is None:
        free = np.ones((len(artifacts.sizes), len(agents.sizes)), dtype=bool)
    start = np.log(agents.degrees / (artifacts.sizes @ free - agents.degrees))
    log_odds = np.tile(start - start.mean(), (len(artifacts.degrees), 1))
    history: deque[tuple[Array, Array]] = deque(maxlen=_REMEMBERED)
    undamped, before, is_large = effort.fast, np.inf, free.size > _LARGE
    tolerance = ROUGH_TOLERANCE if effort.rough else TOLERANCE
    with (effort.workers if is_large else _SILENT).stage("Fitting", 100, "%") as stage:
        for sweep in range(MAX_SWEEPS):
            odds = np.where(free, np.exp(log_odds), 0)
            reply = np.where(free, _reply(odds, agents, artifacts), 0)
            chance = odds * reply / (1 + odds * reply)
            answer = _reply(reply.T, artifacts, agents).T
            variance, sizes = chance * (1 - chance), artifacts.sizes
            # The messages have a free scale, which must neither drift nor count as a change.
            change = np.where(free, np.log(answer) - log_odds, 0)
            change -= (variance * change).sum() / variance.sum()
            left = (sizes @ (variance * abs(change)) / (sizes @ variance)).max()
            if left < tolerance:
                return Fields(odds, chance)
            is_slow = is_large and sweep == _TRIED_SWEEPS and left > _FAR_OFF
            if not np.isfinite(left) or (is_slow and effort.impatient):
                break
            # What is left falls by a steady factor, so its logarithm tells the time.
            stage.advance(max(int(100 * np.log(left) / np.log(tolerance)) - stage.done, 0))
            undamped, before = undamped and left < before / 2, left
            if undamped and not free.all():
                change += _echoes(change, variance, agents, artifacts)
            earlier, log_odds = log_odds, log_odds + (1 if undamped else 1 - _DAMPING) * change
            if sweep >= _PLAIN_SWEEPS:
                history.append((earlier, log_odds))
                if len(history) > 1:
                    log_odds = _anderson_step(history, np.sqrt(variance))
    raise ConvergenceError(
        'Analytic FDSM did not converge, as on almost perfectly nested data. Use method="sample".'
    )


#: Terms this far below the last one that is asked for, in logarithms, do not alter its tail, or
#: only its sixth digit.
MARGIN, NARROW_MARGIN = 25.0, 12.0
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
# The few likeliest pairs are enough if they are far from any limit.
_PAIRS_CHECKED = 16, 256
_FIELDS = 8


def _reach(depth: float, effort: Effort) -> tuple[float, float]:
    return -np.log(depth), NARROW_MARGIN if effort.fast else MARGIN


def _require_finite(pmf: Array) -> None:
    # A kernel leaves NaN where it finds no saddlepoint.
    if not np.isfinite(pmf).all():
        raise ConvergenceError(
            'Analytic FDSM found no distribution for some pairs. Use method="sample".'
        )


class Approximation:
    """The fitted fields of a rectangle, laid out for the kernel ``pair_distributions``."""

    def __init__(self, agents: Margin, artifacts: Margin, effort: Effort = CAREFUL) -> None:
        from scipy.special import gammaln

        self._agents, self._artifacts = agents, artifacts
        fields, self._effort = propagate(agents, artifacts, effort=effort), effort
        self._chance = None if effort.rough else fields.chance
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
        from nx_backbone._nulls.kernels.pair_weights import pair_distributions

        least, most = self._possible(a, b)
        start = np.clip(self._typical[a, b], least, most).astype(np.int64)
        pairs = np.column_stack([a, b, start, low, least, high, most])
        g, scratch = np.empty((2, 3, self._kinds))
        windows, pmf = np.empty((2, len(a)), dtype=np.int64), np.empty((most - least + 1).sum())
        short = np.empty((3, self._classes))
        buffers = (short, g, scratch, np.empty(most.max() + 1), windows, pmf)
        reach = _reach(depth, self._effort)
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
    """The fitted fields of all components, laid out for ``conditioned_distributions``.

    An agent class has one cell for all the artifact classes that its component cannot tell apart.
    With many groups, those are a handful among thousands.
    """

    def __init__(
        self, parts: Decomposition, serves: Callable[[Array, Array], Array], effort: Effort
    ) -> None:
        """``serves`` tells which class pairs it will be asked for."""
        self._degrees, self._component, self._effort = parts.degrees, parts.component, effort
        self._sizes = parts.artifact_sizes
        self._joint: dict[int, Array] = {}
        # Measuring the error takes about as long as writing all the fields.
        steps = 2 * _FIELDS * len(parts.components)
        workers = effort.workers if parts.full.size > _LARGE else _SILENT
        with workers.stage("Fitting", steps, "steps") as stage:
            self._fit(parts, stage)
            self._measure_error(parts, serves)

    def _fit(self, parts: Decomposition, stage: Stage) -> None:
        from scipy.special import logit

        from nx_backbone._nulls.kernels.conditioned_weights import CELL

        #: By component and artifact class: its cell. The last row is for the agents without one.
        self._cell = np.array([_alike(parts, n) for n in (*range(len(parts.components)), -1)])
        self._cells = cells = np.zeros((len(parts.full), self._cell.max() + 1), dtype=CELL)
        held, column = parts.full.nonzero()
        cells["chance"][held, self._cell[parts.component[held], column]] = 1
        self.chances = chances = parts.full.astype(float)
        for number, (rows, columns, free, agents, artifacts) in enumerate(parts.components):
            cell = self._cell[number, columns]
            own, first, which = np.unique(cell, return_index=True, return_inverse=True)
            merged = Margin(
                artifacts.degrees[first], np.bincount(which, artifacts.sizes).astype(int)
            )
            chance, place, is_free = cells["chance"][rows], np.ix_(rows, own), free[:, first]
            fields = propagate(agents, merged, is_free.T, self._effort)
            for name, values in _cell_fields(agents, merged, is_free, fields.odds):
                cells[name][place] = np.where(is_free, values.T, cells[name][place])
                stage.advance(1)
            chance[:, own] += fields.chance.T
            chances[rows] = chance.take(self._cell[number], axis=1)
        log_odds = np.clip(logit(cells["chance"]), -_EXTREME_LOG_ODDS, _EXTREME_LOG_ODDS)
        width = BAND_WIDTH if len(self._sizes) > _FEW_CLASSES else BAND_WIDTH / 2
        cells["band"] = (log_odds + _EXTREME_LOG_ODDS) / width
        self._bands = int(cells["band"].max()) + 1

    def _measure_error(self, parts: Decomposition, serves: Callable[[Array, Array], Array]) -> None:
        overlooked = OverlookedVariance(parts, self.chances)
        a, b = overlooked.worst_pairs(self._cell)
        served = serves(a, b)
        a, b = a[served], b[served]
        for count in _PAIRS_CHECKED:
            share = overlooked.shares(a[:count], b[:count]).max(initial=0)
            if share < _CORRECTED_FROM / 10:
                break
        coarseness = overlooked.coarseness[np.append(a, b)].max(initial=0)
        self.error = float(share * _OF_SHARE + coarseness * _OF_COARSENESS)
        self._overlooked = overlooked if share > _CORRECTED_FROM else None

    def _columns(self, components: int) -> Array:
        """Return rows of both cells and their number of artifacts, ascending in that number."""
        if components not in self._joint:
            first, second = self._cell[list(divmod(components, len(self._cell)))]
            width = self._cells.shape[1]
            both, which = distinct(first * width + second)
            found = np.column_stack([*np.divmod(both, width), np.bincount(which, self._sizes)])
            self._joint[components] = found[found[:, 2].argsort(kind="stable")].astype(np.int64)
        return self._joint[components]

    def probabilities(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> tuple[Array, Array, Array]:
        """Return each class pair's first weight and number of weights, and all their chances."""
        from nx_backbone._nulls.kernels.conditioned_weights import (
            Artifacts,
            Saddle,
            conditioned_distributions,
        )

        first, second = (self._component[end] % len(self._cell) for end in (a, b))
        components, which = distinct(first * len(self._cell) + second)
        lists = list(map(self._columns, components.tolist()))
        runs, columns = end_to_end(np.array(list(map(len, lists)))), np.concatenate(lists)
        pairs = np.column_stack([a, b, low, high, runs[which], runs[which + 1]]).astype(np.int64)
        weights, numbers = np.empty((3, len(self._sizes), 4)), np.empty((3, len(self._sizes)), int)
        at = Saddle(weights[2], *(np.zeros(shape) for shape in (4, 4, (4, 4), (4, 4), 8)))
        room = np.minimum(self._degrees[a], self._degrees[b]) + 1
        windows, pmf = np.empty((2, len(a)), dtype=np.int64), np.empty(room.sum())
        size = conditioned_distributions(
            *(self._cells, self._degrees, self._component, int(self._sizes.sum())),
            *(pairs, columns, _reach(depth, self._effort)),
            Artifacts(weights[0], columns[:, 2].copy(), numbers[0]),
            Artifacts(weights[1], numbers[1], numbers[2]),
            np.full((self._bands, self._bands, 16), -1),
            at,
            self._effort.fast,
            *(*np.empty((2, room.max())), windows, pmf),
        )
        pmf = pmf[:size]
        _require_finite(pmf)
        if self._overlooked:
            # A power of a normal density divides its variance.
            shares = np.clip(self._overlooked.shares(a, b), 0, _MOST_CORRECTED)
            pmf **= np.repeat(1 / (1 - shares), windows[1])
        return windows[0], windows[1], pmf


def _alike(parts: Decomposition, number: int) -> Array:
    """Number the artifact classes, so that those share one which are alike to this component."""
    full, degrees = parts.full[parts.component == number], np.zeros_like(parts.artifact_sizes)
    free = np.zeros((len(full) + 1, len(degrees)), dtype=bool)  # never without a row
    if number >= 0:
        _, columns, own, _, artifacts = parts.components[number]
        free[1:, columns], degrees[columns] = own, artifacts.degrees
    pattern = distinct_columns(np.vstack([full, free]))
    return distinct(degrees * (pattern.max() + 1) + pattern)[1]


def _cell_fields(
    agents: Margin, artifacts: Margin, free: Array, odds: Array
) -> Iterator[tuple[str, Array]]:
    """Yield what the kernel knows of the free blocks, by artifact class and agent class."""
    from nx_backbone._nulls.kernels.cavity import leave_one_out
    from nx_backbone._nulls.kernels.conditioned_weights import LEAST_CHANCE, NUDGE

    centred, factor, points, terms = characteristic_functions(odds, agents.sizes, artifacts.degrees)
    ratio = np.empty(centred.shape)
    for prefix, chance in (("nudged_", centred + NUDGE), ("", centred)):
        leave_one_out(
            chance, np.ones(len(factor)), points, terms, np.empty(len(agents.sizes)), ratio
        )
        yield prefix + "level", (level := 1 / (1 - chance + chance * ratio))
        yield prefix + "short", ratio * level
    rows = characteristic_functions(
        np.where(free, ratio.T * factor, 0), artifacts.sizes, agents.degrees
    )
    yield "chance", np.clip(rows.chance.T, LEAST_CHANCE, 1 - LEAST_CHANCE)
    yield "own", centred
    yield "scale", np.outer(factor, rows.factor)
    members, places = artifacts.degrees[:, None], (agents.sizes @ free)[:, None]
    yield "open", np.where(places - members > 1, 0b0111, 0b0110) | np.where(members > 1, 8, 0)
