"""The projection as a stream of blocks, so that memory does not follow the number of pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Incidence
from nx_backbone._kernels.buffers import member_lists, new_block

#: A projection of up to this many pairs (12 bytes each) is kept between passes.
REMEMBERED_PAIRS = 1 << 22


class Block(NamedTuple):
    """The pairs that the agents in ``rows`` (start, stop) form with earlier agents."""

    pairs: Array  # three rows: agent, earlier agent, weight
    size: int
    rows: tuple[int, int]


class Projection:
    """Every pair that shares an artifact; iterate as often as needed."""

    def __init__(self, B: Incidence) -> None:
        self._B = B
        self._remembered: list[Block] | None = None

    def __iter__(self) -> Iterator[Block]:
        return self._compute() if self._remembered is None else iter(self._remembered)

    def _compute(self) -> Iterator[Block]:
        from nx_backbone._kernels.pairs import project_rows

        matrix = self._B.matrix
        agents = matrix.shape[0]
        indptr, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32)
        scratch = member_lists(self._B.artifact_degrees, agents)
        pairs = new_block(agents)
        remembered: list[Block] = []
        row = total = 0
        while row < agents:
            stop, size = project_rows(row, indptr, indices, *scratch, pairs)
            total += size
            if total <= REMEMBERED_PAIRS:
                remembered.append(Block(pairs[:, :size].copy(), size, (row, stop)))
            else:
                remembered.clear()
            yield Block(pairs, size, (row, stop))
            row = stop
        if total <= REMEMBERED_PAIRS:
            self._remembered = remembered

    def count_up_to(self, limit: int) -> int:
        """Return the number of pairs, or a lower bound as soon as one passes ``limit``."""
        largest = int(self._B.artifact_degrees.max(initial=0))
        if largest * (largest - 1) // 2 > limit:
            return largest * (largest - 1) // 2
        total = 0
        for block in self:
            total += block.size
            if total > limit:
                break
        return total
