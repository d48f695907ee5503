"""The parts of a matrix that its conditions leave free, and that are shuffled independently."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from nx_backbone._models.conditions.blocks import Blocks, Layout
from nx_backbone._models.conditions.options import Conditions
from nx_backbone.plugin import Array, Sparse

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
