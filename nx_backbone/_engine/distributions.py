"""The whole null distributions of many class pairs, and a model's as a stream of batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Sparse, Tails
from nx_backbone._engine import classes as many_classes
from nx_backbone._engine.classes import Cells, class_pairs_to_test
from nx_backbone._engine.kernels.buffers import (
    NO_WEIGHT,
    WindowTails,
    class_pair_numbers,
    class_pairs,
    end_to_end,
    reach,
    run_bounds,
    weights_of,
)
from nx_backbone._engine.workers import Workers


@dataclass(frozen=True, eq=False)
class Distributions:
    """Each class pair's tails over a window of weights, beyond which they are as good as 0.

    Attributes
    ----------
    first, size, mean, sd : numpy.ndarray
        For each class pair: its window's first weight and length, and the null moments.
    upper, lower : numpy.ndarray
        P(X >= w) and P(X <= w) over each window in turn.
    estimate : callable, optional
        What the model tests in place of those, if it approximates them. Given a weight for each
        class pair, and 1 or -1, it returns the upper or the lower tails.
    """

    first: Array
    size: Array
    mean: Array
    sd: Array
    upper: Array
    lower: Array
    estimate: Callable[[Array, int], Array] | None = None

    @cached_property
    def start(self) -> Array:
        """Where each window starts in ``upper`` and ``lower``."""
        return end_to_end(self.size)[:-1]

    def tails_at(self, pair: Array, weight: Array) -> Tails:
        """Look up weights; ``pair`` says which class pair each belongs to."""
        place, size = weight - self.first[pair], self.size[pair]
        entry = self.start[pair] + place
        upper, lower = (tail.take(entry, mode="clip") for tail in (self.upper, self.lower))
        before, after = place < 0, place >= size
        upper[before], lower[before], upper[after], lower[after] = 1, 0, 0, 1
        return Tails(self.mean[pair], upper, lower)

    def probabilities(self) -> Array:
        """Return each weight's chance. A window's end takes the mass beyond it."""
        from nx_backbone._engine.kernels.tails import probabilities_of

        pmf = np.empty(len(self.upper))
        probabilities_of(self.upper, self.lower, end_to_end(self.size), pmf)
        return pmf

    def trimmed(self, depth: float) -> Distributions:
        """Return windows that end at the first tail below ``depth``, but keep a weight of 0."""
        if self.estimate is not None:
            return self
        above, below = (
            np.maximum(np.add.reduceat(tail < depth, self.start, dtype=np.int32) - 1, 0)
            for tail in (self.upper, self.lower)
        )
        below *= self.first > 0
        kept = weights_of(self.start + below, end_to_end(size := self.size - above - below))
        upper, lower = self.upper[kept], self.lower[kept]
        return replace(self, first=self.first + below, size=size, upper=upper, lower=lower)

    @classmethod
    def from_probabilities(cls, first: Array, size: Array, pmf: Array) -> Distributions:
        """Sum each window's probabilities, which need not be normalised, from both its ends."""
        from nx_backbone._engine.kernels.tails import tails_of

        moments, (upper, lower) = np.empty((2, len(size))), np.empty((2, len(pmf)))
        tails_of(pmf, end_to_end(size), moments, upper, lower)
        return cls(first, size, first + moments[0], moments[1], upper, lower)

    @classmethod
    def from_windows(
        cls,
        tails: WindowTails,
        a: Array,
        b: Array,
        low: Array,
        high: Array,
        depth: float,
        moments: tuple[Array, Array],
        most: int,
    ) -> Distributions:
        """Ask for the tails over windows that the moments suggest; widen any that fall short.

        ``tails(a, b, first, runs)`` gives both, and no weight is above ``most``.
        """
        mean, sd = (np.full(len(a), moment, dtype=float) for moment in moments)
        if not (np.isfinite(mean + sd) & (sd >= 0)).all():
            raise ValueError("A model's null_moments must be finite. Report this to its author.")
        if depth >= 1 and (low <= high).all():
            return cls(low, high - low + 1, mean, sd, *tails(a, b, low, end_to_end(high - low + 1)))
        distance = reach(sd**2, -np.log(min(depth, 0.5)))
        while True:
            first = np.minimum(np.maximum(np.minimum(mean - distance, low), 0), most).astype(
                np.int64
            )
            last = np.maximum(np.maximum(np.ceil(mean + distance), high), first)
            last = np.minimum(last, most).astype(np.int64)
            runs = end_to_end(size := last - first + 1)
            upper, lower = tails(a, b, first, runs)
            short = (upper[runs[1:] - 1] >= depth) & (last < most)
            short |= (lower[runs[:-1]] >= depth) & (first > 0)
            if not short.any():
                return cls(first, size, mean, sd, upper, lower)
            distance = np.where(short, 2 * distance + 1, distance)


#: A table of up to this many weights (16 bytes each) is kept between passes.
REMEMBERED_WEIGHTS = 25_000_000
#: About a tenth of a second of the slowest model, so that Ctrl-C is noticed.
BATCH_COST = 3e5
#: A p-value that has been through a file, or another window, still counts as the attainable one.
TIE, _LOOSE_TIE = 1 + 1e-9, 1 + 1e-5


class Source(Protocol):
    """What a table needs of a null model."""

    B: Incidence
    classes: Array
    workers: Workers

    @property
    def has_quick_tails(self) -> bool: ...

    def portable(self) -> Any: ...

    def _shuffled(self) -> Any: ...

    def _mean_bounds(self) -> Sparse | None: ...

    def _has_many_degrees(self) -> bool: ...


def with_many_classes(model: Source) -> bool:
    """Return whether the class pairs are too many to list, and those that matter can be found."""
    is_many = model.classes.max(initial=0) >= many_classes.MANY_CLASSES
    return bool(is_many) and model._mean_bounds() is not None


def batches_of(model: Source, a: Array, b: Array) -> list[slice]:
    """Cut class pairs by their cost, which follows the smaller degree or, if quick, its root."""
    degrees = np.zeros(model.classes.max(initial=-1) + 1, dtype=np.int64)
    degrees[model.classes], quick = model.B.agent_degrees, model.has_quick_tails
    costs = 8 * np.sqrt(degrees + 5) if quick else (degrees / 4 + 20) ** 1.5
    batch = (np.minimum(costs[a], costs[b]).cumsum() / BATCH_COST).astype(np.int64)
    return [slice(*ends) for ends in pairwise(run_bounds(batch).tolist())]


def _batch(model: Any, *arguments: Any) -> Distributions:
    batch: Distributions = model.distributions(*arguments)
    return batch


class NullTable:
    """Iterating gives the number of pairs in each class pair of a batch, and its distributions.

    The windows reach every tail above ``depth``. Of too many class pairs it holds a sample, which
    may have missed about ``unseen`` pairs of any one kind, unless they can be listed and ``every``
    one is asked for. A table of all can also give the tails of ``cells`` in the same pass.
    """

    def __init__(
        self, model: Source, cells: Cells | None = None, depth: float = 1.0, *, every: bool = False
    ) -> None:
        self._model, self.cells = model, cells
        B, agents, self.unseen = model.B, len(model.classes), 0.0
        self.total = B.pair_count
        #: A tail within this factor of one of the table's is that one.
        self.tie = _LOOSE_TIE if model._has_many_degrees() else TIE
        if is_drawn := with_many_classes(model):
            sample = many_classes.sampled_class_pairs(B, model.classes, model._mean_bounds())
            groups, self.pairs, self.unseen = sample
        else:
            groups, self.pairs = class_pairs_to_test(B, model.classes)
        if model._has_many_degrees() and not (every or is_drawn):
            drawn, inclusion = many_classes.systematic_sample(self.pairs, many_classes.EVEN_SAMPLE)
            groups, self.pairs = groups[drawn], self.pairs[drawn] / inclusion
            self.unseen = float(self.pairs[inclusion < 1].max(initial=0))
        # Deep enough for any correction at the usual levels. The depth must not follow the test,
        # or the last digits of a p-value would.
        self.depth = min(depth, 1e-3 / max(agents * (agents - 1) // 2, 1))
        self.a, self.b = a, b = class_pairs(groups)
        low, high = np.full(len(a), NO_WEIGHT, dtype=np.int64), np.full(len(a), -1, dtype=np.int64)
        if cells is not None:
            seen = groups.searchsorted(cells.class_pair[(runs := cells.runs)[:-1]])
            self._place = seen.repeat(np.diff(runs))
            low[seen], high[seen] = cells.weight[runs[:-1]], cells.weight[runs[1:] - 1]
        self._slices = batches_of(model, a, b)
        self._tasks = [(a[s], b[s], low[s], high[s], self.depth) for s in self._slices]
        self._remembered: list[Distributions] | None = None

    def __iter__(self) -> Iterator[tuple[Array, Distributions]]:
        batches = self._remembered or (trimmed for _, trimmed in self._compute())
        return zip((self.pairs[some] for some in self._slices), batches, strict=True)

    def reaching(self, cut: float) -> NullTable:
        """Return this table, or a deeper one if its windows end before tails of ``cut``."""
        if self.depth <= cut / 1.2:
            return self
        return NullTable(self._model, depth=max(cut / 1e3, 1e-290))

    @cached_property
    def shuffled(self) -> Any:
        """What has the distributions that shuffles follow, unless these are they."""
        return self._model._shuffled()

    @cached_property
    def _portable(self) -> Any:
        """A lone batch never leaves this process."""
        return self._model.portable() if len(self._tasks) > 1 else self._model

    def _compute(self) -> Iterator[tuple[Distributions, Distributions]]:
        """Yield each batch, and what sums need of it."""
        remembered: list[Distributions] = []
        weights = 0
        with self._model.workers.stage("Tails", len(self.pairs), "class pairs") as stage:
            for batch in self._model.workers.run_if_long(_batch, self._portable, self._tasks):
                stage.advance(len(batch.size))
                weights += len((trimmed := batch.trimmed(self.depth)).upper)
                remembered = [*remembered, trimmed] if weights <= REMEMBERED_WEIGHTS else []
                yield batch, trimmed
        if weights <= REMEMBERED_WEIGHTS:
            self._remembered = remembered

    def observed(self) -> tuple[Tails, Array]:
        """Return the tails and the null standard deviation of each cell."""
        assert self.cells is not None
        columns = np.empty((4, len(self._place)))
        for some, (batch, _) in zip(self._slices, self._compute(), strict=True):
            span = slice(*self._place.searchsorted([some.start, some.stop]))
            pair = self._place[span] - some.start
            found = (*batch.tails_at(pair, self.cells.weight[span]), batch.sd[pair])
            for column, values in zip(columns, found, strict=True):
                column[span] = values
        return Tails(*columns[:3]), columns[3]


def for_each_weight(
    work: Callable[..., Array], model: Source, title: str, a: Array, b: Array, weight: Array
) -> Array:
    """Return columns of values for these weights of class pairs, which alone are worked out.

    ``work(model.portable(), a, b, pair, weight, low, high)`` gets a batch of class pairs, which
    one each weight belongs to, and the lowest and the highest weight of each.
    """
    numbers, out = class_pair_numbers(a, b), np.empty((4, 0))
    order = np.lexsort((weight, numbers))
    runs, weight = run_bounds(numbers[order]), weight[order].astype(np.int64)
    (a, b), counts = class_pairs(numbers[order[runs[:-1]]]), np.diff(runs)
    low, high, slices = weight[runs[:-1]], weight[runs[1:] - 1], batches_of(model, a, b)
    spans = [slice(runs[some.start], runs[some.stop]) for some in slices]
    tasks = [
        (a[s], b[s], np.arange(s.stop - s.start).repeat(counts[s]), weight[span], low[s], high[s])
        for s, span in zip(slices, spans, strict=True)
    ]
    with model.workers.stage(title, len(tasks), "batches") as stage:
        found = model.workers.run_if_long(work, model.portable(), tasks)
        for span, values in zip(spans, found, strict=True):
            out = out if span.start else np.empty((len(values), len(weight)))
            out[:, order[span]] = values
            stage.advance(1)
    return out


def _observed(model: Any, a: Array, b: Array, pair: Array, weight: Array, *ends: Array) -> Array:
    found = model.distributions(a, b, *ends, 1.0)
    return np.array([*found.tails_at(pair, weight), found.sd[pair]])


def observed_tails(model: Source, a: Array, b: Array, weight: Array) -> tuple[Tails, Array]:
    """As ``NullTable.observed``, without a table of all class pairs."""
    *tails, sd = for_each_weight(_observed, model, "Tails", a, b, weight)
    return Tails(*tails), sd
