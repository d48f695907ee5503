"""The projection as independent blocks of agents, so that memory does not follow the pairs."""

from itertools import pairwise

import numpy as np

from nx_backbone._data.containers import Array, Incidence
from nx_backbone._inference.tally.between import BetweenSets
from nx_backbone._kernels import buffers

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
        from nx_backbone._kernels.pairs import list_members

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
        from nx_backbone._kernels.pairs import count_pairs

        lists, histogram = self._with_scratch(stop), np.zeros(self.slots, dtype=np.int64)
        out, parts = np.empty((2, buffers.BLOCK_PAIRS + self.slots + 1), dtype=np.int64), []
        while start < stop:
            start, size = count_pairs(start, stop, lists, self.class_start, histogram, out)
            parts.append(out[:, np.argsort(out[0, :size])])
        return np.concatenate(parts, axis=1)

    def select(self, start: int, stop: int, kept: Array) -> Array:
        """Return the two agents, as first numbered, and the row of ``kept`` for each kept pair."""
        from nx_backbone._kernels.pairs import select_pairs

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
