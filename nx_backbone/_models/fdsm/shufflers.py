"""A matrix being shuffled by curveball trades, held as words or as lists."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone._kernels.buffers import member_lists, new_block
from nx_backbone.plugin import Array, Sparse

#: Each membership moves about once in as many trades as there are agents: one "sweep".
THINNING_SWEEPS = 3
BURN_IN_SWEEPS = 30
# Tiny matrices, where many trades change nothing, get the trades of this many agents.
_FEWEST_AGENTS = 20


class Counting(NamedTuple):
    """Where a trial's weights go; the arguments that end both sampling kernels."""

    classes: Array
    windows: Array
    histogram: Array
    watched: tuple[int, int]


def default_trades(agents: int) -> tuple[int, int]:
    """Return the default burn-in and thinning, in trades."""
    sweep = max(agents, _FEWEST_AGENTS)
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

    def __init__(self, matrix: Sparse, seed: np.random.SeedSequence) -> None:
        agents, artifacts = self.shape = matrix.shape
        self.degrees = np.diff(matrix.indptr).astype(np.int64)
        self.artifact_degrees = np.bincount(matrix.indices, minlength=artifacts)
        self.generator = seed.generate_state(1, np.uint64)
        self.block = new_block(agents)
        self.movable, self.owners = partners(self.degrees, self.artifact_degrees)

    def _possible(self, trades: int) -> int:
        return trades if len(self.movable) > 1 else 0

    @staticmethod
    @abstractmethod
    def nanoseconds(matrix: Sparse) -> tuple[float, float]:
        """Estimate the cost of one trade and of one projection."""

    @abstractmethod
    def trade(self, trades: int) -> None:
        """Advance the chain."""

    @abstractmethod
    def sample(self, thinning: int, counting: Counting, samples: Array) -> None:
        """Run a trial for each entry of ``samples``."""

    @abstractmethod
    def matrix(self) -> Sparse:
        """Return the current matrix."""


class ListShuffler(Shuffler):
    """Rows as lists of artifacts: the cost follows the memberships."""

    def __init__(self, matrix: Sparse, seed: np.random.SeedSequence) -> None:
        super().__init__(matrix, seed)
        self.rows = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))
        self.place_of = np.zeros(self.shape[1], dtype=np.uint32)
        self.members = member_lists(self.artifact_degrees, self.shape[0])

    @staticmethod
    def nanoseconds(matrix: Sparse) -> tuple[float, float]:
        degrees = np.diff(matrix.indptr).astype(float)
        members = np.bincount(matrix.indices).astype(float)
        typical, partner = matrix.nnz / max(len(degrees), 1), degrees @ degrees / max(matrix.nnz, 1)
        return 50 + 5 * typical + 1.5 * partner, 15 * matrix.nnz + 2 * members @ members

    def trade(self, trades: int) -> None:
        from nx_backbone._kernels.curveball import trade_lists

        trade_lists(*self._arguments(trades))

    def sample(self, thinning: int, counting: Counting, samples: Array) -> None:
        from nx_backbone._kernels.sampling import sample_lists

        sample_lists(*self._arguments(thinning), *self.members, self.block, *counting, samples)

    def _arguments(self, trades: int) -> tuple[Array, Array, Array, Array, int, Array, Array]:
        partners = (self.movable, self.owners)
        return (*self.rows, *partners, self._possible(trades), self.generator, self.place_of)

    def matrix(self) -> Sparse:
        indptr, indices = self.rows
        ones = np.ones(len(indices), dtype=np.int32)
        return sparse.csr_array((ones, indices, indptr), shape=self.shape).sorted_indices()


class WordShuffler(Shuffler):
    """Rows as bits, 64 artifacts a step: best for dense matrices."""

    def __init__(self, matrix: Sparse, seed: np.random.SeedSequence) -> None:
        super().__init__(matrix, seed)
        # Popular artifacts first: those of one member are never shared, and empty ones never move.
        self.order = np.argsort(-self.artifact_degrees, kind="stable")
        self.shared_words = _words(np.count_nonzero(self.artifact_degrees > 1))
        words = _words(np.count_nonzero(self.artifact_degrees))
        bit = np.argsort(self.order)[matrix.indices]
        word = np.repeat(np.arange(self.shape[0]) * words, self.degrees) + bit // 64
        self.rows = np.zeros((self.shape[0], words), dtype=np.uint64)
        np.add.at(self.rows.reshape(-1), word, np.uint64(1) << (bit % 64).astype(np.uint64))
        self.mask = np.zeros(words + 2, dtype=np.uint64)

    @staticmethod
    def nanoseconds(matrix: Sparse) -> tuple[float, float]:
        words = _words(np.count_nonzero(np.bincount(matrix.indices)))
        return 150 + 4 * words, matrix.shape[0] ** 2 / 2 * (5 + 0.4 * words)

    def trade(self, trades: int) -> None:
        from nx_backbone._kernels.curveball import trade_words

        trade_words(*self._arguments(trades))

    def sample(self, thinning: int, counting: Counting, samples: Array) -> None:
        from nx_backbone._kernels.sampling import sample_words

        sample_words(*self._arguments(thinning), self.shared_words, self.block, *counting, samples)

    def _arguments(self, trades: int) -> tuple[Array, Array, Array, Array, int, Array, Array]:
        partners = (self.movable, self.owners)
        return (
            self.rows,
            self.degrees,
            *partners,
            self._possible(trades),
            self.generator,
            self.mask,
        )

    def matrix(self) -> Sparse:
        bits = np.unpackbits(self.rows.astype("<u8").view(np.uint8), axis=1, bitorder="little")
        rows, places = np.nonzero(bits)
        ones = np.ones(len(rows), dtype=np.int32)
        return sparse.csr_array((ones, (rows, self.order[places])), shape=self.shape)


def _words(bits: int | np.integer) -> int:
    return (int(bits) + 63) // 64


def choose_shuffler(matrix: Sparse) -> type[Shuffler]:
    """Pick the faster form. Only the data decides, so a seed means the same on every machine."""
    thinning = default_trades(matrix.shape[0])[1]

    def cost(kind: type[Shuffler]) -> float:
        trade, projection = kind.nanoseconds(matrix)
        return thinning * trade + projection

    kinds: list[type[Shuffler]] = [WordShuffler, ListShuffler]
    return min(kinds, key=cost)
