"""A matrix being shuffled by curveball trades, in the parts that its conditions leave free."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._engine.kernels.buffers import member_lists, new_block
from nx_backbone._engine.samples import of_lists
from nx_backbone._nulls.conditions.blocks import Blocks, Layout
from nx_backbone._nulls.conditions.options import Conditions

# A loop passes about sqrt(k) of its part's k rows, so this keeps its share of the time level.
_TRADES_A_LOOP_STEP = 8


@dataclass(frozen=True, eq=False)
class Parts:
    """The rows that can trade, in order of ``part``. A row is one agent within one stratum.

    ``ones`` has the memberships that can move, and ``weight`` is a row's number of turns as a
    partner. A cell can change if ``free[offset[row] + kind[artifact]]``. One in ``loops`` of a
    row's moves is a loop; none if that is 0.
    """

    agent: Array
    part: Array
    ones: Sparse
    weight: Array
    loops: Array
    offset: Array
    kind: Array
    stratum: Array
    free: Array
    has_fixed_cells: bool

    @classmethod
    def of(
        cls, matrix: Sparse, conditions: Conditions, layout: Layout | None = None
    ) -> Parts | None:
        """Return the parts, or None if the degrees are all that is held."""
        if not conditions or not matrix.nnz:
            return None
        layout = layout or Layout.of(matrix, conditions)
        places = layout.places or [(np.arange(matrix.shape[0]), np.arange(matrix.shape[1]))]
        kind, stratum = (np.zeros(matrix.shape[1], dtype=np.int64) for _ in range(2))
        free = np.concatenate([blocks.free.ravel() for blocks in layout.strata])
        found, start, parts = [], 0, 0
        for number, blocks in enumerate(layout.strata):
            (agents, artifacts), (component, inside) = places[number], blocks.components
            kind[artifacts], stratum[artifacts] = blocks.artifact_class, number
            by_class = [
                parts + component,
                start + np.arange(len(component)) * len(blocks.artifact_sizes),
                blocks.free @ blocks.artifact_sizes,
                (inside & blocks.constrained).any(axis=1),
            ]
            own = np.array(by_class)[:, blocks.agent_class]
            found.append([agents, np.full(len(agents), number), *own])
            start, parts = start + inside.size, parts + component.max() + 1
        agent, within, part, offset, width, has_fixed = np.concatenate(found, axis=1)

        keys = within * matrix.shape[0] + agent  # ascending
        members = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        row = np.searchsorted(keys, stratum[matrix.indices] * matrix.shape[0] + members)
        moves = free[offset[row] + kind[matrix.indices]]
        entries = np.ones(moves.sum(), dtype=np.int32), (row[moves], matrix.indices[moves])
        kept = np.flatnonzero(width)
        kept = kept[np.argsort(part[kept], kind="stable")]
        ones = sparse.csr_array(entries, shape=(len(agent), matrix.shape[1]))[kept]

        part, held = part[kept], np.diff(ones.indptr)
        gaps = width[kept] - held
        weight = np.where(np.bincount(part, gaps - held)[part] >= 0, held, gaps)
        # Under tenure alone every longer loop has a free chord, so trades can make it.
        looped = (np.bincount(part, has_fixed[kept]) > 0) & (conditions.marks is not None)
        loops = (looped * _TRADES_A_LOOP_STEP * np.sqrt(np.bincount(part))).astype(np.int64)[part]
        rows = agent[kept], part, ones, weight, loops, offset[kept]
        fixed = any(blocks.constrained.any() for blocks in layout.strata)
        return cls(*rows, kind, stratum, free, fixed)

    def row_table(self, start: Array, stop: Array) -> Array:
        """Return the kernels' table of the rows, given where a shuffler keeps each."""
        ranges = []
        for sizes in (np.bincount(self.part, self.weight), np.bincount(self.part)):
            ranges += [(np.cumsum(sizes) - sizes)[self.part], sizes[self.part]]
        columns = [start, stop, self.agent, self.offset, self.loops, *ranges]
        return np.column_stack(columns).astype(np.int64)

    def free_cells(self, rows: Array, kinds: Array) -> Array:
        """Mark the cells that can change, for rows and kinds of artifact of one stratum."""
        # Windows spare an index for every cell.
        by_kind = sliding_window_view(self.free, kinds.max() + 1)[self.offset[rows]]
        return by_kind.take(kinds, axis=1)

    def blocks(self, part: int) -> tuple[Blocks, Array]:
        """Return one part as a matrix of its own, and a row of each of its classes."""
        rows = np.arange(*np.searchsorted(self.part, [part, part + 1]))
        ones = self.ones[rows]
        artifacts, column = np.unique(ones.indices, return_inverse=True)
        _, first, a = np.unique(self.offset[rows], return_index=True, return_inverse=True)
        kinds, k = np.unique(self.kind[artifacts], return_inverse=True)
        fixed = ~self.free_cells(rows[first], kinds)
        block = np.repeat(a, np.diff(ones.indptr)) * len(kinds) + k[column]
        counts = np.bincount(block, minlength=fixed.size).reshape(fixed.shape)
        return Blocks(a, k, np.bincount(a), np.bincount(k), counts, fixed, 0 * first), rows[first]


#: Each membership moves about once in as many trades as there are agents: one "sweep".
THINNING_SWEEPS = 3
BURN_IN_SWEEPS = 30
# Tiny matrices, where many trades change nothing, get the trades of this many agents.
_FEWEST_AGENTS = 20


def default_trades(agents: int, parts: Parts | None = None) -> tuple[int, int]:
    """Return the default burn-in and thinning, in trades. An agent counts once in each stratum."""
    sweep = max(agents, _FEWEST_AGENTS, len(parts.agent) if parts else 0)
    return BURN_IN_SWEEPS * sweep, THINNING_SWEEPS * sweep


def partners(degrees: Array, artifact_degrees: Array) -> tuple[Array, Array]:
    """Return the two lists that a trade's agents are drawn from.

    A hub gives away little in one trade, so the second is drawn in proportion to degree: then
    every membership moves equally often. In a dense matrix it is the gaps that move.
    """
    ones = degrees - np.count_nonzero(artifact_degrees == len(degrees))
    gaps = np.count_nonzero(artifact_degrees) - degrees
    movable = np.flatnonzero((ones > 0) & (gaps > 0)).astype(np.int32)
    ones, gaps = ones[movable], gaps[movable]
    return movable, np.repeat(movable, ones if ones.sum() <= gaps.sum() else gaps)


class Shuffler(ABC):
    """One chain's private copy of the matrix."""

    def __init__(
        self, matrix: Sparse, seed: np.random.SeedSequence, parts: Parts | None = None
    ) -> None:
        agents, artifacts = self.shape = matrix.shape
        self.degrees = np.diff(matrix.indptr).astype(np.int64)
        self.artifact_degrees = np.bincount(matrix.indices, minlength=artifacts)
        self.generator = seed.generate_state(1, np.uint64)
        self.block = new_block(agents)
        self.parts: tuple[Array, ...] | None = None
        if parts is None:
            self.movable, self.owners = partners(self.degrees, self.artifact_degrees)
        else:
            self.movable = np.arange(len(parts.agent), dtype=np.int32)
            self.owners = np.repeat(self.movable, parts.weight)

    def _set_parts(self, parts: Parts, start: Array, stop: Array, kind: Array) -> None:
        free = parts.free if parts.has_fixed_cells else parts.free[:0]
        self.parts = (
            parts.row_table(start, stop),
            free,
            kind,
            np.zeros((3, len(start)), dtype=np.int64),
        )

    def _possible(self, trades: int) -> int:
        return trades if len(self.movable) > 1 else 0

    @staticmethod
    @abstractmethod
    def nanoseconds(matrix: Sparse, parts: Parts | None = None) -> tuple[float, float]:
        """Estimate the cost of one trade and of one projection."""

    @abstractmethod
    def trade(self, trades: int) -> None:
        """Advance the chain."""

    @abstractmethod
    def sample(self, thinning: int, counting: tuple[Any, ...], samples: Array) -> None:
        """Run a trial for each entry of ``samples``. For ``counting``, see the kernels."""

    @abstractmethod
    def _list(self, thinning: int, lists: Array) -> None:
        """Fill each row of ``lists`` with the next sample's memberships, as in a stack."""

    def stack(self, thinning: int, samples: int) -> Sparse:
        """Return the next samples as the diagonal blocks of one matrix, whose rows are unsorted."""
        self._list(thinning, lists := np.empty((samples, self.degrees.sum()), dtype=np.int32))
        return of_lists(np.tile(self.degrees, samples), lists.ravel(), samples * self.shape[1])

    def matrix(self) -> Sparse:
        """Return the current matrix."""
        return self.stack(0, 1).sorted_indices()


class ListShuffler(Shuffler):
    """Rows as lists of artifacts: the cost follows the memberships."""

    def __init__(
        self, matrix: Sparse, seed: np.random.SeedSequence, parts: Parts | None = None
    ) -> None:
        super().__init__(matrix, seed, parts)
        self.rows = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))
        self.place_of = np.zeros(self.shape[1], dtype=np.uint32)
        self.members = member_lists(self.artifact_degrees, self.shape[0])
        if parts:
            # An agent's list has a stretch for each of its rows, and then what cannot move.
            moving = parts.ones.tocoo()
            movers = parts.agent[moving.row]
            rest = (
                matrix - sparse.csr_array((moving.data, (movers, moving.col)), self.shape)
            ).tocoo()
            order = np.argsort(np.append(movers, rest.row), kind="stable")
            self.rows[1][:] = np.append(moving.col, rest.col)[order]
            start = np.argsort(order)[parts.ones.indptr[:-1]]
            self._set_parts(parts, start, start + np.diff(parts.ones.indptr), parts.kind)

    @staticmethod
    def nanoseconds(matrix: Sparse, parts: Parts | None = None) -> tuple[float, float]:
        rows = parts.ones if parts else matrix
        degrees = np.diff(rows.indptr).astype(float)
        members = np.bincount(matrix.indices).astype(float)
        typical, partner = rows.nnz / max(len(degrees), 1), degrees @ degrees / max(rows.nnz, 1)
        sifting = 2 * (typical + partner) if parts and parts.has_fixed_cells else 0
        return 50 + 5 * typical + 1.5 * partner + sifting, 15 * matrix.nnz + 2 * members @ members

    def trade(self, trades: int) -> None:
        from nx_backbone._nulls.kernels.curveball import trade_lists

        trade_lists(*self._arguments(trades))

    def sample(self, thinning: int, counting: tuple[Any, ...], samples: Array) -> None:
        from nx_backbone._nulls.kernels.curveball import sample_lists

        sample_lists(self._arguments(thinning), self.members, self.block, counting, samples)

    def _arguments(self, trades: int) -> tuple[Any, ...]:
        drawing = (self.movable, self.owners, self._possible(trades), self.generator)
        return (*self.rows, *drawing, self.place_of, self.parts)

    def _list(self, thinning: int, lists: Array) -> None:
        from nx_backbone._nulls.kernels.curveball import stack_lists

        stack_lists(self._arguments(thinning), self.shape[1], lists)


class WordShuffler(Shuffler):
    """Rows as bits, 64 artifacts a step: best for dense matrices."""

    def __init__(
        self, matrix: Sparse, seed: np.random.SeedSequence, parts: Parts | None = None
    ) -> None:
        super().__init__(matrix, seed, parts)
        # Popular artifacts first: those of one member are never shared, and empty ones never move.
        used = np.flatnonzero(self.artifact_degrees)
        stratum = parts.stratum if parts else np.zeros_like(self.artifact_degrees)
        used = used[np.lexsort((-self.artifact_degrees[used], stratum[used]))]
        sizes = np.bincount(stratum[used])
        bounds = np.append(0, np.cumsum(_words(sizes)))  # each stratum has whole words
        words, bits = int(bounds[-1]), np.zeros_like(stratum)
        bits[used] = np.arange(len(used)) + np.repeat(
            64 * bounds[:-1] - sizes.cumsum() + sizes, sizes
        )
        self.order = np.zeros(64 * words, dtype=np.int64)
        self.order[bits[used]] = used
        self.shared_words = int(_words(bits[self.artifact_degrees > 1].max(initial=-1) + 1))
        bit = bits[matrix.indices]
        word = np.repeat(np.arange(self.shape[0]) * words, self.degrees) + bit // 64
        self.rows = np.zeros((self.shape[0], words), dtype=np.uint64)
        np.add.at(self.rows.reshape(-1), word, np.uint64(1) << (bit % 64).astype(np.uint64))
        self.mask = np.zeros(words + 2, dtype=np.uint64)
        self.free: Array | None = None
        if parts:
            within = stratum[parts.ones.indices[parts.ones.indptr[:-1]]]
            kind = parts.kind[self.order]
            self._set_parts(parts, bounds[within], bounds[within + 1], kind)
            self.free = ~np.zeros_like(self.rows)
            for number in np.unique(within) if parts.has_fixed_cells else ():
                rows, (start, stop) = within == number, bounds[number : number + 2]
                kinds = np.resize(kind[64 * start :][: sizes[number]], 64 * (stop - start))
                packed = np.packbits(parts.free_cells(rows, kinds), axis=1, bitorder="little")
                self.free[parts.agent[rows], start:stop] = packed.view("<u8")

    @staticmethod
    def nanoseconds(matrix: Sparse, parts: Parts | None = None) -> tuple[float, float]:
        used = np.flatnonzero(np.bincount(matrix.indices))
        each = _words(np.bincount(parts.stratum[used]) if parts else np.array([len(used)]))
        words = int(each.sum())
        return 150 + 4 * words / len(each), matrix.shape[0] ** 2 / 2 * (5 + 0.4 * words)

    def trade(self, trades: int) -> None:
        from nx_backbone._nulls.kernels.curveball import trade_words

        trade_words(*self._arguments(trades))

    def sample(self, thinning: int, counting: tuple[Any, ...], samples: Array) -> None:
        from nx_backbone._nulls.kernels.curveball import sample_words

        sample_words(self._arguments(thinning), self.shared_words, self.block, counting, samples)

    def _arguments(self, trades: int) -> tuple[Any, ...]:
        drawing = (self.movable, self.owners, self._possible(trades), self.generator)
        return (self.rows, self.degrees, *drawing, self.mask, self.parts, self.free)

    def _list(self, thinning: int, lists: Array) -> None:
        from nx_backbone._nulls.kernels.curveball import stack_words

        stack_words(self._arguments(thinning), self.order, self.shape[1], lists)


def _words(bits: Array) -> Array:
    return np.asarray((bits + 63) // 64)


def choose_shuffler(matrix: Sparse, parts: Parts | None = None) -> type[Shuffler]:
    """Return the faster form. Only the data decide, so a seed means the same on every machine."""
    thinning = default_trades(matrix.shape[0], parts)[1]

    def cost(kind: type[Shuffler]) -> float:
        trade, projection = kind.nanoseconds(matrix, parts)
        return thinning * trade + projection

    kinds: list[type[Shuffler]] = [WordShuffler, ListShuffler]
    return min(kinds, key=cost)
