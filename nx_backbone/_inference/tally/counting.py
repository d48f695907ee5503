"""How many pairs have each (class pair, weight), and the way back from those to the pairs."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._inference.tally.between import BetweenSets, class_pairs_to_test
from nx_backbone._inference.tally.bins import Bins
from nx_backbone._inference.tally.dense import DenseTally
from nx_backbone._inference.tally.many_classes import notable_class_pairs
from nx_backbone._inference.tally.projection import Projection
from nx_backbone._kernels.buffers import class_pairs, run_bounds
from nx_backbone._running.workers import Workers

#: Data of up to so many agents and cells are multiplied as a dense matrix.
SMALL_AGENTS, SMALL_CELLS = 200, 1_500_000
_MOST_UNMERGED = 1 << 23


def _count(projection: Projection, start: int, stop: int) -> Array:
    return projection.count(start, stop)


def _select(projection: Projection, start: int, stop: int, kept: Array) -> Array:
    return projection.select(start, stop, kept)


def _merged(parts: list[Array]) -> Array:
    """Add up the counts of equal keys."""
    keys, counts = np.concatenate([np.empty((2, 0), dtype=np.int64), *parts], axis=1)
    order = np.argsort(keys, kind="stable")
    first = run_bounds(keys := keys[order])[:-1]
    return np.array([keys[first], np.add.reduceat(counts[order], first)])


class BlockTally:
    """The bins of a projection. Pairs that share nothing are counted, never listed.

    Given ``bounds``, only those of the notable class pairs get bins. ``counts`` then has one more
    entry than there are bins, for the rest, which cannot be listed.
    """

    def __init__(
        self, B: Incidence, classes: Array, workers: Workers, disjoint: bool, bounds: Sparse | None
    ) -> None:
        self._workers, self._size, self._agents = workers, len(classes), None
        if sets := B.between and BetweenSets(B, classes):
            B, classes, self._agents = sets.B, sets.classes, sets.agents.astype(np.int32)
        self._projection = Projection(B, classes)
        self.bins = self._bins(self._count())
        if disjoint:
            own = bounds[sets.model_class] if sets and bounds is not None else bounds
            among = None if own is None else notable_class_pairs(own)
            self.bins = _with_disjoint(self.bins, *class_pairs_to_test(B, classes, among))
        # The projection's own bins, and which of the model's bins each is part of.
        self._own, self._part_of = self.bins, np.arange(len(self.bins.count), dtype=np.int32)
        if sets:
            self.bins, self._part_of = _regrouped(self.bins, sets.model_class)
        self.counts = self.bins.count
        if disjoint and (rest := B.pair_count - self.counts.sum()):
            self.counts = np.append(self.counts, rest)

    def _run(self, work: Callable[..., Array], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Array]:
        least = len(tasks) * self._projection.block_seconds
        return self._workers.run_if_long(work, self._projection, tasks, seconds=least)

    def _count(self) -> Array:
        parts, held, blocks = [], 0, self._projection.blocks
        with self._workers.stage("Projecting", len(blocks), "blocks") as stage:
            for part in self._run(_count, blocks):
                parts.append(part)
                held += part.shape[1]
                if held > _MOST_UNMERGED + parts[0].shape[1]:
                    parts, held = [_merged(parts)], 0
                stage.advance(1)
        return _merged(parts)

    def _bins(self, counted: Array) -> Bins:
        starts = self._projection.slot_start
        b, slot = np.divmod(counted[0], max(self._projection.slots, 1))
        a = np.repeat(np.arange(len(starts) - 1, dtype=np.int64), np.diff(starts))[slot]
        return Bins(a, b, slot - starts[a], counted[1])

    def parts_in(self, keep: Array) -> Iterator[Array]:
        """Yield rows of source, target and bin for the pairs in the kept bins, a block a time."""
        projection, bins = self._projection, np.flatnonzero(keep[self._part_of])
        a, b, weight = self._own.a[bins], self._own.b[bins], self._own.weight[bins]
        kept = np.column_stack([b, projection.slot_start[a] + weight, a, weight])
        tasks, offsets = [], []
        for start, stop in projection.blocks:
            classes = np.searchsorted(projection.class_start, [start, stop - 1], side="right")
            first, last = np.searchsorted(b, [classes[0] - 1, classes[1]])
            if first < last:
                tasks.append((start, stop, kept[first:last]))
                offsets.append(first)

        part_of = self._part_of[bins]
        with self._workers.stage("Listing edges", len(tasks), "blocks") as stage:
            found = self._run(_select, tasks)
            for offset, pairs in zip(offsets, found, strict=True):
                ends = pairs[:2] if self._agents is None else self._agents[pairs[:2]]
                yield np.vstack([ends, part_of[offset + pairs[2]]])
                stage.advance(1)

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]:
        """Return source, target and bin of the pairs in the kept bins, in the agents' order."""
        out, done = np.empty((3, self.counts[keep].sum()), dtype=np.int32), 0
        for pairs in self.parts_in(keep):
            out[:, slice(done, done := done + pairs.shape[1])] = pairs
        return self.in_order(out)

    def in_order(self, pairs: Array) -> tuple[Array, Array, Array]:
        """Sort rows of source, target and bin by the agents' order."""
        # Going through CSR is a counting sort.
        shape = (self._size, self._size)
        ordered = sparse.csr_array((pairs[2], (pairs[0], pairs[1])), shape=shape).tocoo()
        return ordered.row, ordered.col, ordered.data


Tally: TypeAlias = BlockTally | DenseTally


def tally_of(
    B: Incidence, classes: Array, workers: Workers, *, disjoint: bool, bounds: Sparse | None = None
) -> Tally:
    """Count the tested pairs; with ``disjoint``, also those that share nothing."""
    classes = np.ascontiguousarray(classes, dtype=np.int64)
    agents, artifacts = B.matrix.shape
    if agents <= SMALL_AGENTS and agents * artifacts <= SMALL_CELLS:
        return DenseTally(B, classes, disjoint=disjoint)
    return BlockTally(B, classes, workers, disjoint, bounds)


def _regrouped(bins: Bins, coarse: Array) -> tuple[Bins, Array]:
    """Merge bins as ``coarse`` merges their classes; also return each one's new place."""
    a, b = np.sort([coarse[bins.a], coarse[bins.b]], axis=0)
    span = bins.weight.max(initial=0) + 1
    keys = Bins(a, b, bins.weight, bins.count).class_pair * span + bins.weight
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    count = np.zeros(len(first), dtype=np.int64)
    np.add.at(count, place, bins.count)
    return Bins(a[first], b[first], bins.weight[first], count), place.astype(np.int32)


def _with_disjoint(bins: Bins, numbers: Array, sizes: Array) -> Bins:
    """Add a bin of weight 0 to each of these class pairs that has pairs left over."""
    before = np.append(0, np.cumsum(bins.count))
    start, stop = bins.class_pair.searchsorted([numbers, numbers + 1])
    left = sizes - (before[stop] - before[start])
    a, b = class_pairs(numbers[left > 0])
    old, new = (bins.a, bins.b, bins.weight, bins.count), (a, b, 0 * a, left[left > 0])
    return Bins(*map(np.insert, old, [start[left > 0]] * 4, new))
