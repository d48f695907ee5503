"""The matrix cut into blocks of cells that any of the fits must treat alike."""

import base64
import zlib
from dataclasses import dataclass

import numpy as np

from nx_backbone._kernels.buffers import degree_classes
from nx_backbone._models.sdsm.tenure import Tenure
from nx_backbone.plugin import Array, Incidence, Sparse

MAX_BLOCKS = 50_000_000


@dataclass(frozen=True, eq=False)
class Blocks:
    """Each node's class, and for each (agent class, artifact class) its memberships."""

    agent_class: Array
    artifact_class: Array
    agent_sizes: Array
    artifact_sizes: Array
    ones: Array
    constrained: Array

    @property
    def cells(self) -> Array:
        """The number of cells in each block."""
        return np.outer(self.agent_sizes, self.artifact_sizes).astype(float)

    @property
    def degrees(self) -> tuple[Array, Array]:
        """The degree of each agent class and of each artifact class."""
        return self.ones.sum(1) / self.agent_sizes, self.ones.sum(0) / self.artifact_sizes

    def as_text(self) -> str:
        """Pack the blocks for a result's record: under constraints, degrees do not settle them."""
        table = 2 * self.ones + self.constrained
        numbers = [table.shape, self.agent_sizes, self.artifact_sizes, table.ravel()]
        packed = zlib.compress(np.concatenate(numbers).astype("<i8").tobytes(), 1)
        return base64.b64encode(packed).decode()

    @classmethod
    def from_text(cls, text: str) -> "Blocks":
        """Undo ``as_text``, with the nodes in class order."""
        packed = zlib.decompressobj().decompress(base64.b64decode(text), 24 * MAX_BLOCKS)
        numbers = np.frombuffer(packed, "<i8").astype(np.int64)
        rows, columns, table = np.split(numbers[2:], np.cumsum(numbers[:2]))
        ones, constrained = np.divmod(table.reshape(len(rows), len(columns)), 2)
        classes = (np.repeat(np.arange(len(sizes)), sizes) for sizes in (rows, columns))
        return cls(next(classes), next(classes), rows, columns, ones, constrained > 0)


def group_cells(B: Incidence, constraints: Sparse | None, tenure: Tenure | None) -> Blocks:
    """Class nodes by degree and by their constraints, so that no block is partly constrained.

    ``constraints`` is 1 where a membership is required and -1 where it is prohibited.
    """
    if constraints is None:
        rows, columns = degree_classes(B.agent_degrees)[1], degree_classes(B.artifact_degrees)[1]
    else:
        rows = _classes(B.agent_degrees, constraints)
        columns = _classes(B.artifact_degrees, constraints.T)
    if tenure:
        rows, columns = tenure.refined(rows, columns)
    agent_sizes, artifact_sizes = np.bincount(rows), np.bincount(columns)
    shape = (len(agent_sizes), len(artifact_sizes))
    if shape[0] * shape[1] > MAX_BLOCKS:
        raise ValueError(
            f"Degrees and constraints split the data into {shape[0]:,} kinds of agent and "
            f"{shape[1]:,} kinds of artifact, more than {MAX_BLOCKS:,} blocks. Use coarser "
            "constraints, such as by year rather than by day."
        )

    def count(matrix: Sparse) -> Array:
        block = np.repeat(rows * shape[1], np.diff(matrix.indptr))
        block += columns.astype(np.min_scalar_type(shape[1]))[matrix.indices]  # stays in cache
        return np.bincount(block, minlength=shape[0] * shape[1]).reshape(shape)

    constrained = np.zeros(shape, dtype=bool) if constraints is None else count(constraints) > 0
    if tenure:
        constrained |= tenure.outside(rows, columns)
    return Blocks(rows, columns, agent_sizes, artifact_sizes, count(B.matrix), constrained)


def _classes(degrees: Array, constraints: Sparse) -> Array:
    matrix = constraints.tocsr().sorted_indices()
    patterns = np.split((matrix.indices + 1) * matrix.data, matrix.indptr[1:-1])
    seen: dict[bytes, int] = {}
    numbers = [seen.setdefault(pattern.tobytes(), len(seen)) for pattern in patterns]
    return np.unique(degrees * len(seen) + numbers, return_inverse=True)[1].astype(np.int64)
