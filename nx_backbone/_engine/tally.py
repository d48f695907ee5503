"""How many pairs have each (class pair, weight), and the way back from those to the pairs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._engine.classes import BetweenSets, Cells, class_pairs_to_test, notable_class_pairs
from nx_backbone._engine.kernels import buffers
from nx_backbone._engine.kernels.buffers import class_pairs, run_bounds
from nx_backbone._engine.workers import Workers

#: A block visits about this many members: a few hundredths of a second.
BLOCK_WORK = 500_000
_ENOUGH_BLOCKS = 40
_LEAST_SECONDS_A_MEMBER = 2e-9


class Projection:
    """What every block needs. Agents are renumbered class by class; see the kernels in ``pairs``.

    A *key* is ``later class * slots + slot``, so keys ascend as cells do. Data with two sets of
    agents must be classed as by ``BetweenSets``.
    """

    def __init__(self, B: Incidence, classes: Array) -> None:
        from nx_backbone._engine.kernels.pairs import list_members

        sizes = np.bincount(classes)
        self.order = np.argsort(classes.astype(np.min_scalar_type(len(sizes))), kind="stable")
        self.class_start = np.append(0, np.cumsum(sizes))
        highest = np.zeros(len(sizes), dtype=np.int64)
        np.maximum.at(highest, classes, B.agent_degrees)
        #: Where each class's slots start, and then their number.
        self.slot_start = np.append(0, np.cumsum(highest + 1))
        self.slots = int(self.slot_start[-1])
        # A pair's later agent is the first of these or after, and its earlier one before the other.
        matrix, agents = B.matrix, len(classes)
        bounds = 0, agents
        if B.between is not None:
            bounds = int((~B.between.first).sum()), int(B.between.second.sum())

        members = np.zeros(matrix.nnz + buffers.STRIDE, dtype=np.uint32)
        spans = np.zeros((matrix.nnz + 1, 2), dtype=np.uint32)
        ends, work = np.zeros(agents + 1, dtype=np.uint32), np.empty(agents, dtype=np.int64)
        rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
        columns = B.artifact_degrees, np.empty((matrix.shape[1], 2), dtype=np.uint32)
        list_members(self.order, *bounds, *rows, *columns, members, ends, spans, work)
        first_slot = np.repeat(self.slot_start[:-1].astype(np.uint32), sizes)
        self._lists = (members, ends, spans[: ends[-1] + 1], work, first_slot)

        # A partner costs several times what one more shared artifact does.
        cost = np.cumsum((work >> 2) + np.minimum(work, np.arange(agents)) + 4)
        # Each block clears its own scratch, so large data get larger blocks, and so does long work.
        long = min(cost.max(initial=0) // (_ENOUGH_BLOCKS * BLOCK_WORK), 4)
        cost //= (size := BLOCK_WORK * max(1 + agents // 200_000, long))
        #: The least time that a block takes.
        self.block_seconds = size * _LEAST_SECONDS_A_MEMBER
        #: The first agent of each block, and the one after its last.
        self.blocks = list(pairwise(buffers.run_bounds(cost).tolist()))

    def _with_scratch(self, stop: int) -> tuple[Array, ...]:
        shared, met = np.zeros(stop, dtype=np.int32), np.empty(stop + buffers.STRIDE, np.uint32)
        return (*self._lists, shared, met)

    def count(self, start: int, stop: int) -> Array:
        """Return the keys of a block's pairs that share an artifact, over the number with each."""
        from nx_backbone._engine.kernels.pairs import count_pairs

        lists, histogram = self._with_scratch(stop), np.zeros(self.slots, dtype=np.int64)
        out, parts = np.empty((2, buffers.BLOCK_PAIRS + self.slots + 1), dtype=np.int64), []
        while start < stop:
            start, size = count_pairs(start, stop, lists, self.class_start, histogram, out)
            parts.append(out[:, np.argsort(out[0, :size])])
        return np.concatenate(parts, axis=1)

    def select(self, start: int, stop: int, kept: Array) -> Array:
        """Return the two agents, as first numbered, and the row of ``kept`` for each kept pair."""
        from nx_backbone._engine.kernels.pairs import select_pairs

        lists, cell_of = self._with_scratch(stop), np.zeros(self.slots, dtype=np.int32)
        out, parts = np.empty((3, buffers.BLOCK_PAIRS + stop + 1), dtype=np.int32), []
        while start < stop:
            start, size = select_pairs(start, stop, lists, self.class_start, kept, cell_of, out)
            ends = self.order[out[0, :size]], self.order[out[1, :size]]
            pairs = np.minimum(*ends), np.maximum(*ends), out[2, :size] - 1
            parts.append(np.array(pairs, dtype=np.int32))
        return np.concatenate(parts, axis=1)


def sharing_pairs_up_to(B: Incidence, limit: int) -> int:
    """Return a number that is above ``limit`` only if the pairs that share an artifact are."""
    pairs = B.artifact_degrees * (B.artifact_degrees - 1) // 2
    if min(pairs.sum(), B.pair_count) <= limit:
        return 0
    classes = np.zeros_like(B.agent_degrees)
    if B.between is not None:
        sets = BetweenSets(B, classes)
        B, classes = sets.B, sets.classes
    elif pairs.max() > limit:
        return int(pairs.max())
    projection, total = Projection(B, classes), 0
    for block in projection.blocks:
        total += int(projection.count(*block)[1].sum())
        if total > limit:
            break
    return total


#: Data of up to so many agents and cells are multiplied as a dense matrix.
SMALL_AGENTS, SMALL_CELLS = 200, 1_500_000
_MOST_UNMERGED = 1 << 23


def _sum_by_key(parts: list[Array]) -> Array:
    """Return the distinct keys, ascending, over the sums of their counts."""
    keys, counts = np.concatenate([np.empty((2, 0), dtype=np.int64), *parts], axis=1)
    order = np.argsort(keys, kind="stable")
    first = run_bounds(keys := keys[order])[:-1]
    return np.array([keys[first], np.add.reduceat(counts[order], first)])


class Tally(ABC):
    """The ``cells`` of a projection, their ``counts`` of pairs, and the way back to the pairs."""

    cells: Cells
    counts: Array
    _size: int

    @abstractmethod
    def parts_in(self, keep: Array) -> Iterator[Array]:
        """Yield rows of source, target and cell for the pairs in the kept cells, a block a time."""

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]:
        """Return source, target and cell of the pairs in the kept cells, in the agents' order."""
        out, done = np.empty((3, self.counts[keep].sum()), dtype=np.int32), 0
        for pairs in self.parts_in(keep):
            out[:, slice(done, done := done + pairs.shape[1])] = pairs
        return self.in_order(out)

    def in_order(self, pairs: Array) -> tuple[Array, Array, Array]:
        """Sort rows of source, target and cell by the agents' order."""
        # Going through CSR is a counting sort.
        shape = (self._size, self._size)
        ordered = sparse.csr_array((pairs[2], (pairs[0], pairs[1])), shape=shape).tocoo()
        return ordered.row, ordered.col, ordered.data


class BlockTally(Tally):
    """The tally of large data. Pairs that share nothing are counted, never listed.

    Given ``bounds``, only those of the notable class pairs get cells. ``counts`` then has one more
    entry than there are cells, for the rest, which cannot be listed.
    """

    def __init__(
        self, B: Incidence, classes: Array, workers: Workers, disjoint: bool, bounds: Sparse | None
    ) -> None:
        self._workers, self._size, self._agents = workers, len(classes), None
        if sets := B.between and BetweenSets(B, classes):
            B, classes, self._agents = sets.B, sets.classes, sets.agents.astype(np.int32)
        self._projection = Projection(B, classes)
        self.cells = self._cells(self._count())
        if disjoint:
            own = bounds[sets.model_class] if sets and bounds is not None else bounds
            among = None if own is None else notable_class_pairs(own)
            self.cells = _with_disjoint(self.cells, *class_pairs_to_test(B, classes, among))
        # The projection's own cells, and which of the model's cells each is part of.
        self._own, self._part_of = self.cells, np.arange(len(self.cells.count), dtype=np.int32)
        if sets:
            a, b = sets.model_class[self.cells.a], sets.model_class[self.cells.b]
            self.cells, self._part_of = _group(a, b, self.cells.weight, self.cells.count)
        self.counts = self.cells.count
        if disjoint and (rest := B.pair_count - self.counts.sum()):
            self.counts = np.append(self.counts, rest)

    def _run(self, work: Callable[..., Array], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Array]:
        least = len(tasks) * self._projection.block_seconds
        return self._workers.run_if_long(work, self._projection, tasks, seconds=least)

    def _count(self) -> Array:
        parts, held, blocks = [], 0, self._projection.blocks
        with self._workers.stage("Projecting", len(blocks), "blocks") as stage:
            for part in self._run(Projection.count, blocks):
                parts.append(part)
                held += part.shape[1]
                if held > _MOST_UNMERGED + parts[0].shape[1]:
                    parts, held = [_sum_by_key(parts)], 0
                stage.advance(1)
        return _sum_by_key(parts)

    def _cells(self, counted: Array) -> Cells:
        starts = self._projection.slot_start
        b, slot = np.divmod(counted[0], max(self._projection.slots, 1))
        a = np.repeat(np.arange(len(starts) - 1, dtype=np.int64), np.diff(starts))[slot]
        return Cells(a, b, slot - starts[a], counted[1])

    def parts_in(self, keep: Array) -> Iterator[Array]:
        projection, cells = self._projection, np.flatnonzero(keep[self._part_of])
        a, b, weight = self._own.a[cells], self._own.b[cells], self._own.weight[cells]
        kept = np.column_stack([b, projection.slot_start[a] + weight, a, weight])
        tasks, offsets = [], []
        for start, stop in projection.blocks:
            classes = np.searchsorted(projection.class_start, [start, stop - 1], side="right")
            first, last = np.searchsorted(b, [classes[0] - 1, classes[1]])
            if first < last:
                tasks.append((start, stop, kept[first:last]))
                offsets.append(first)

        part_of = self._part_of[cells]
        with self._workers.stage("Listing edges", len(tasks), "blocks") as stage:
            found = self._run(Projection.select, tasks)
            for offset, pairs in zip(offsets, found, strict=True):
                ends = pairs[:2] if self._agents is None else self._agents[pairs[:2]]
                yield np.vstack([ends, part_of[offset + pairs[2]]])
                stage.advance(1)


class DenseTally(Tally):
    """The tally of small data, from a dense product, which needs nothing compiled."""

    def __init__(self, B: Incidence, classes: Array, *, disjoint: bool) -> None:
        weights, agents, self._size = _dense_product(B), np.arange(len(classes)), len(classes)
        tested = agents[:, None] < agents
        if B.between is not None:
            ends = np.outer(*B.between)
            tested &= ends | ends.T
        if not disjoint:
            tested &= weights > 0
        source, target = tested.nonzero()
        weight = weights[tested].astype(np.int64)
        self.cells, cell = _group(classes[source], classes[target], weight, np.ones_like(weight))
        self.counts, self._pairs = self.cells.count, np.array([source, target, cell], np.int32)

    def parts_in(self, keep: Array) -> Iterator[Array]:
        yield np.array(self.pairs_in(keep))

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]:
        source, target, cell = self._pairs.compress(keep.take(self._pairs[2]), axis=1)
        return source, target, cell


def _dense_product(B: Incidence) -> Array:
    # Not by BLAS, whose threads can take far longer to wake than this does.
    agents, artifacts = B.matrix.shape
    dense = np.zeros((artifacts, agents), dtype=np.int16 if artifacts < 2**15 else np.int32)
    dense.ravel()[B.matrix.indices * agents + np.arange(agents).repeat(B.agent_degrees)] = 1
    matrix = copy(B.matrix)
    matrix.data = matrix.data.astype(dense.dtype)
    weights: Array = matrix @ dense
    return weights


def tally_of(
    B: Incidence, classes: Array, workers: Workers, *, disjoint: bool, bounds: Sparse | None = None
) -> Tally:
    """Return the tally of the tested pairs; with ``disjoint``, even those that share nothing."""
    classes = np.ascontiguousarray(classes, dtype=np.int64)
    agents, artifacts = B.matrix.shape
    if agents <= SMALL_AGENTS and agents * artifacts <= SMALL_CELLS:
        return DenseTally(B, classes, disjoint=disjoint)
    return BlockTally(B, classes, workers, disjoint, bounds)


def _group(first: Array, second: Array, weight: Array, count: Array) -> tuple[Cells, Array]:
    """Return the cells of pairs with these classes and weights, and the cell of each."""
    a, b = np.minimum(first, second), np.maximum(first, second)
    keys = ((b * (b + 1) >> 1) + a) * (weight.max(initial=0) + 1) + weight
    order, place = keys.argsort(), np.empty(len(keys), dtype=np.int32)
    bounds = run_bounds(keys[order])
    one, count = order[bounds[:-1]], np.add.reduceat(count[order], bounds[:-1])
    place[order] = np.arange(len(one)).repeat(bounds[1:] - bounds[:-1])
    return Cells(a[one], b[one], weight[one], count), place


def _with_disjoint(cells: Cells, numbers: Array, sizes: Array) -> Cells:
    """Add a cell of weight 0 to each of these class pairs that has pairs left over."""
    before = np.append(0, np.cumsum(cells.count))
    start, stop = cells.class_pair.searchsorted([numbers, numbers + 1])
    left = sizes - (before[stop] - before[start])
    a, b = class_pairs(numbers[left > 0])
    old, new = (cells.a, cells.b, cells.weight, cells.count), (a, b, 0 * a, left[left > 0])
    return Cells(*map(np.insert, old, [start[left > 0]] * 4, new))
