"""Random matrices, in stacks: several samples as the diagonal blocks of one sparse matrix.

A stack is itself two-mode data, so one call works out a statistic for all of its samples.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._engine.kernels.buffers import samples_a_stack


class Chains(Protocol):
    """Where a model's samples come from. It is sent to the workers."""

    def stacks(self, seed: np.random.SeedSequence, samples: int, stage: Any) -> Iterator[Sparse]:
        """Yield one chain's samples. Their rows need not be sorted."""


class Independent(NamedTuple):
    """Samples that a model draws one by one, of data like ``matrix``."""

    draw: Callable[[np.random.Generator], Sparse]
    matrix: Sparse

    def stacks(self, seed: np.random.SeedSequence, samples: int, stage: Any) -> Iterator[Sparse]:
        generator, size = np.random.default_rng(seed), samples_a_stack(self.matrix)
        for done in range(0, samples, size):
            if stage.stopped:
                return
            drawn = [self._checked(self.draw(generator)) for _ in range(min(size, samples - done))]
            columns = [one.indices + k * one.shape[1] for k, one in enumerate(drawn)]
            degrees = np.concatenate([np.diff(one.indptr) for one in drawn])
            yield of_lists(degrees, np.concatenate(columns), len(drawn) * self.matrix.shape[1])

    def _checked(self, drawn: Any) -> Sparse:
        drawn = sparse.csr_array(drawn)
        if drawn.shape != self.matrix.shape or (drawn.data != 1).any():
            raise ValueError(
                "A model's random_matrix must have the data's shape, and store only ones. Report "
                "this to the model's author."
            )
        return drawn


def of_lists(degrees: Array, columns: Array, width: int) -> Sparse:
    """Return the matrix in which each row takes its degree of the next ``columns``."""
    starts = np.append(0, np.cumsum(degrees))
    index = np.int32 if max(len(columns), width) < 2**31 else np.int64
    rows = np.ones(len(columns), np.int32), columns.astype(index, copy=False), starts.astype(index)
    return sparse.csr_array(rows, shape=(len(degrees), width))


def unstacked(stack: Sparse, shape: tuple[int, int]) -> Iterator[Sparse]:
    """Yield each sample of a stack."""
    degrees = np.diff(stack.indptr).reshape(-1, shape[0])
    for k, (start, stop) in enumerate(pairwise(stack.indptr[:: shape[0]].tolist())):
        sample = of_lists(degrees[k], stack.indices[start:stop] - k * shape[1], shape[1])
        sample.sort_indices()
        yield sample
