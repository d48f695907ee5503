"""How many pairs have each (class pair, weight), and the way back from those to the pairs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array
from nx_backbone._inference.projection import Projection
from nx_backbone._kernels.buffers import Windows, class_pair_sizes


@dataclass(frozen=True, eq=False)
class Cells:
    """The distinct questions that a null model is asked: four arrays of one length.

    Cells of one class pair are adjacent, in ascending order of weight.

    Attributes
    ----------
    a, b : numpy.ndarray
        The classes of the two agents, ``a <= b``.
    weight : numpy.ndarray
        The number of artifacts that they share.
    count : numpy.ndarray
        How many pairs of agents the cell stands for.
    """

    a: Array
    b: Array
    weight: Array
    count: Array

    @property
    def class_pair(self) -> Array:
        """A number for each cell's class pair, in the order of ``numpy.tril_indices``."""
        numbers: Array = self.b * (self.b + 1) // 2 + self.a
        return numbers

    @property
    def runs(self) -> Array:
        """Where each class pair's cells start, and then where the last one's end."""
        return np.flatnonzero(np.diff(self.class_pair, prepend=-1, append=-2))


class Tally:
    """The cells of a projection. Pairs that share nothing are counted, never listed."""

    def __init__(self, projection: Projection, classes: Array, *, disjoint: bool) -> None:
        from nx_backbone._kernels.pairs import count_weights, widen_ranges

        self._projection = projection
        self._classes = classes = np.ascontiguousarray(classes, dtype=np.int64)
        sizes = class_pair_sizes(classes)
        low = np.full(len(sizes), np.iinfo(np.int64).max)
        high, sharing = np.zeros_like(low), np.zeros_like(low)
        for block in projection:
            widen_ranges(block.pairs, block.size, classes, low, high, sharing)
        zeros = (sizes - sharing) * disjoint
        self._windows = windows = Windows(np.where(zeros > 0, 0, np.minimum(low, high)), high)

        histogram = np.zeros(windows.slots, dtype=np.int64)
        for block in projection:
            count_weights(block.pairs, block.size, classes, windows.table, histogram)
        windows.take_sums(histogram)
        histogram[windows.base + windows.low] += zeros
        self._slots = slots = np.flatnonzero(histogram)
        group = np.repeat(np.arange(len(sizes)), windows.widths)[slots]
        b, a = np.tril_indices(classes.max(initial=-1) + 1)
        self.cells = Cells(a[group], b[group], slots - windows.base[group], histogram[slots])

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]:
        """Return source, target and cell of the pairs in the kept cells, in the agents' order."""
        from nx_backbone._kernels.pairs import select_disjoint, select_sharing

        cells, classes = self.cells, self._classes
        by_slot = np.full(self._windows.slots, -1, dtype=np.int32)
        by_slot[self._slots[keep]] = np.flatnonzero(keep)
        disjoint = np.flatnonzero(keep & (cells.weight == 0))
        by_class_pair = np.full(len(self._windows.base), -1, dtype=np.int32)
        by_class_pair[cells.class_pair[disjoint]] = disjoint
        members = (np.argsort(classes, kind="stable"), np.cumsum([0, *np.bincount(classes)]))
        met = np.full(len(classes), -1, dtype=np.int32)

        out = np.empty((3, cells.count[keep].sum()), dtype=np.int32)
        done = 0
        for pairs, size, rows in self._projection if out.size else ():
            done = select_sharing(pairs, size, classes, self._windows.table, by_slot, out, done)
            if len(disjoint):
                done = select_disjoint(
                    pairs, size, rows, classes, *members, by_class_pair, met, out, done
                )
        # Going through CSR is a counting sort.
        shape = (len(classes), len(classes))
        ordered = sparse.csr_array((out[2], (out[1], out[0])), shape=shape).tocoo()
        return ordered.row, ordered.col, ordered.data
