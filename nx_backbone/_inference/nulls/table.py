"""A model's distributions for all class pairs, as a stream of batches."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Tails
from nx_backbone._inference.nulls.distributions import Distributions
from nx_backbone._inference.tally import classes as many_classes
from nx_backbone._inference.tally.classes import Cells, class_pairs_to_test
from nx_backbone._kernels.buffers import NO_WEIGHT, class_pairs, run_bounds, tails_at
from nx_backbone._running.workers import Workers

#: A table of up to this many weights (16 bytes each) is kept between passes.
REMEMBERED_WEIGHTS = 25_000_000
#: About a tenth of a second of the slowest model, so that Ctrl-C is noticed.
BATCH_COST = 3e5
_BINS_A_BATCH = 1 << 15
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

    def _stratified(self) -> Any: ...

    def _has_many_degrees(self) -> bool: ...


def with_many_classes(model: Source) -> Any:
    """Return the model's strata, if they leave too many class pairs to list."""
    return (
        model._stratified() if model.classes.max(initial=0) >= many_classes.MANY_CLASSES else None
    )


def batches_of(model: Source, a: Array, b: Array) -> list[slice]:
    """Cut class pairs by their cost, which follows the smaller degree or, if quick, its root."""
    degrees = np.zeros(model.classes.max(initial=-1) + 1, dtype=np.int64)
    degrees[model.classes], quick = model.B.agent_degrees, model.has_quick_tails
    costs = 4 * np.sqrt(degrees + 5) if quick else (degrees / 4 + 20) ** 1.5
    batch = (np.minimum(costs[a], costs[b]).cumsum() / BATCH_COST).astype(np.int64)
    return [slice(*ends) for ends in pairwise(run_bounds(batch).tolist())]


def _batch(model: Any, *arguments: Any) -> Distributions:
    batch: Distributions = model.distributions(*arguments)
    return batch


class NullTable:
    """Iterating gives the number of pairs in each class pair of a batch, and its distributions.

    The windows reach the weights of ``bins``, and every tail above ``depth``. Of too many class
    pairs it holds a sample, which may have missed about ``unseen`` pairs of any one kind, unless
    they can be listed and ``every`` one is asked for.
    """

    def __init__(
        self, model: Source, bins: Cells | None = None, depth: float = 1.0, *, every: bool = False
    ) -> None:
        self._model, self._bins = model, bins
        B, agents, self.unseen = model.B, len(model.classes), 0.0
        self.total = B.pair_count
        #: A tail within this factor of one of the table's is that one.
        self.tie = _LOOSE_TIE if model._has_many_degrees() else TIE
        if strata := with_many_classes(model):
            sample = many_classes.sampled_class_pairs(B, model.classes, strata.mean_bounds)
            groups, self.pairs, self.unseen = sample
        else:
            groups, self.pairs = class_pairs_to_test(B, model.classes)
        if model._has_many_degrees() and not every:
            drawn, inclusion = many_classes.systematic_sample(self.pairs, many_classes.EVEN_SAMPLE)
            groups, self.pairs = groups[drawn], self.pairs[drawn] / inclusion
            self.unseen = float(self.pairs[inclusion < 1].max(initial=0))
        # Deep enough for any correction at the usual levels. The depth must not follow the test,
        # or the last digits of a p-value would.
        self.depth = min(depth, 1e-3 / max(agents * (agents - 1) // 2, 1))
        self.a, self.b = a, b = class_pairs(groups)
        low, high = np.full(len(a), NO_WEIGHT, dtype=np.int64), np.full(len(a), -1, dtype=np.int64)
        if bins is not None:
            seen = groups.searchsorted(bins.class_pair[(runs := bins.runs)[:-1]])
            self._place = seen.repeat(np.diff(runs))
            low[seen], high[seen] = bins.weight[runs[:-1]], bins.weight[runs[1:] - 1]
        self._slices = batches_of(model, a, b)
        self._tasks = [(a[s], b[s], low[s], high[s], self.depth) for s in self._slices]
        self._remembered: list[Distributions] | None = None

    def __iter__(self) -> Iterator[tuple[Array, Distributions]]:
        batches = self._compute() if self._remembered is None else self._remembered
        return zip((self.pairs[some] for some in self._slices), batches, strict=True)

    def reaching(self, cut: float) -> "NullTable":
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

    def _compute(self) -> Iterator[Distributions]:
        remembered: list[Distributions] = []
        weights = 0
        with self._model.workers.stage("Tails", len(self.pairs), "class pairs") as stage:
            for batch in self._model.workers.run_if_long(_batch, self._portable, self._tasks):
                stage.advance(len(batch.size))
                weights += len(batch.upper)
                remembered = [*remembered, batch] if weights <= REMEMBERED_WEIGHTS else []
                yield batch
        if weights <= REMEMBERED_WEIGHTS:
            self._remembered = remembered

    def observed(self) -> tuple[Tails, Array]:
        """Return the tails and the null standard deviation of each bin."""
        assert self._bins is not None
        columns = np.empty((4, len(self._place)))
        for some, (_, batch) in zip(self._slices, self, strict=True):
            bins = slice(*self._place.searchsorted([some.start, some.stop]))
            pair = self._place[bins] - some.start
            found = (*batch.tails_at(pair, self._bins.weight[bins]), batch.sd[pair])
            for column, values in zip(columns, found, strict=True):
                column[bins] = values
        return Tails(*columns[:3]), columns[3]


def _from_strata(strata: Any, *columns: Array) -> Array:
    bins = Cells(*columns)
    mean, sd = strata.moments(bins.a, bins.b)
    return np.array(
        [mean, *tails_at(strata.window_tails, bins.a, bins.b, bins.runs, bins.weight), sd]
    )


def _from_distributions(model: Any, *columns: Array) -> Array:
    bins = Cells(*columns)
    first, last = bins.runs[:-1], bins.runs[1:] - 1
    ends = bins.weight[first], bins.weight[last]
    found = model.distributions(bins.a[first], bins.b[first], *ends, 1.0)
    pair = np.arange(len(first)).repeat(last - first + 1)
    return np.array([*found.tails_at(pair, bins.weight), found.sd[pair]])


def observed_in_batches(model: Source, bins: Cells) -> tuple[Tails, Array]:
    """As ``NullTable.observed``, where there is no table of all class pairs."""
    strata, workers = with_many_classes(model), model.workers
    work, shared = _from_strata if strata else _from_distributions, strata or model.portable()
    columns, starts = np.empty((4, len(bins.count))), range(0, len(bins.count), _BINS_A_BATCH)
    parts = (bins.a, bins.b, bins.weight, bins.count)
    tasks = [tuple(part[start : start + _BINS_A_BATCH] for part in parts) for start in starts]
    with workers.stage("Tails", len(tasks), "batches") as stage:
        for start, found in zip(starts, workers.run_if_long(work, shared, tasks), strict=True):
            columns[:, start : start + _BINS_A_BATCH] = found
            stage.advance(1)
    return Tails(*columns[:3]), columns[3]
