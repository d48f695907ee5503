"""Random matrices for the models whose rows are independent."""

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Sparse


class ColumnDraws:
    """Draws without replacement, each for one row and from one class of columns."""

    def __init__(self, shape: tuple[int, int], class_of: Array, row: Array, drawn: Array) -> None:
        """``class_of`` is each column's. Each draw has a ``row`` (ascending) and a class."""
        sizes = np.bincount(class_of)
        self._shape, self._columns = shape, np.argsort(class_of, kind="stable")
        self._start, self.size = (np.cumsum(sizes) - sizes)[drawn], sizes[drawn]
        self._first_draw = np.searchsorted(row, np.arange(shape[0] + 1))

    def matrix(self, counts: Array, generator: np.random.Generator) -> Sparse:
        """Return a matrix in which each draw has taken so many columns, uniformly."""
        from nx_backbone._engine.kernels.bits import draw_subsets

        counts, columns = counts.astype(np.int64), np.empty(counts.sum(), dtype=np.int32)
        seed = generator.integers(2**64, size=1, dtype=np.uint64)
        draw_subsets(self._columns.copy(), self._start, self.size, counts, seed, columns)
        starts = np.append(0, np.cumsum(counts))[self._first_draw]
        return sparse.csr_array((np.ones_like(columns), columns, starts), shape=self._shape)


def degrees_within(matrix: Sparse, strata: Array | None = None) -> tuple[ColumnDraws, Array]:
    """Return the draws and the counts that keep each row's degree within each stratum."""
    strata = np.zeros(matrix.shape[1], dtype=np.int64) if strata is None else strata
    held = sparse.csr_array(
        (matrix.data.copy(), strata[matrix.indices], matrix.indptr.copy()),
        shape=(matrix.shape[0], strata.max(initial=0) + 1),
    )
    held.sum_duplicates()
    return ColumnDraws(matrix.shape, strata, held.tocoo().row, held.indices), held.data
