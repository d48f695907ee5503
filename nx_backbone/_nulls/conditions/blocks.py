"""The matrix cut into strata, and those into blocks of cells that every model must treat alike."""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._engine.kernels.buffers import degree_classes, distinct, end_to_end
from nx_backbone._nulls.conditions.options import Conditions

MAX_BLOCKS, MOST_RECORDED_BLOCKS = 50_000_000, 1_000_000
_MOST_SETS = 32


@dataclass(frozen=True, eq=False)
class Blocks:
    """Each node's class, and for each (agent class, artifact class) its memberships.

    No block is partly ``constrained``. ``group`` is each agent class's, and the artifacts of a
    class have equally many members in each group.
    """

    agent_class: Array
    artifact_class: Array
    agent_sizes: Array
    artifact_sizes: Array
    ones: Array
    constrained: Array
    group: Array

    @property
    def cells(self) -> Array:
        """The number of cells in each block."""
        return np.outer(self.agent_sizes, self.artifact_sizes).astype(float)

    @property
    def degrees(self) -> tuple[Array, Array]:
        """The degree of each agent class and of each artifact class."""
        return self.ones.sum(1) / self.agent_sizes, self.ones.sum(0) / self.artifact_sizes

    @cached_property
    def components(self) -> tuple[Array, Array]:
        """Each agent class's component (-1 if none), and which blocks lie within a component.

        A block can change only along a cycle that alternately adds to a block with room and takes
        from one with memberships, that is, within a strongly connected component. Each group has
        a copy of the artifacts to itself, so no cycle leaves it.
        """
        from scipy.sparse.csgraph import connected_components

        component, inside = np.full(len(self.ones), -1), np.zeros(self.ones.shape, dtype=bool)
        for group in np.unique(self.group):
            rows = np.flatnonzero(self.group == group)
            ones, allowed = self.ones[rows], ~self.constrained[rows]
            columns = np.flatnonzero(ones.any(axis=0))
            ones, allowed = ones.take(columns, axis=1), allowed.take(columns, axis=1)
            cells = np.outer(self.agent_sizes[rows], self.artifact_sizes[columns].astype(float))
            arrows = allowed & (ones < cells), (allowed & (ones > 0)).T
            starts = end_to_end(np.concatenate([x.sum(axis=1) for x in arrows])).astype(np.int32)
            target = np.append(len(rows) + arrows[0].nonzero()[1], arrows[1].nonzero()[1])
            shape = (len(starts) - 1,) * 2
            graph = sparse.csr_array((np.ones(len(target)), target.astype(np.int32), starts), shape)
            own, other = np.split(connected_components(graph, connection="strong")[1], [len(rows)])
            inside[np.ix_(rows, columns)] = within = own[:, None] == other
            moves = within.any(axis=1)
            component[rows[moves]] = component.max() + 1 + distinct(own[moves])[1]
        return component, inside

    @property
    def free(self) -> Array:
        """The blocks that are neither constrained nor forced by the margins."""
        free: Array = self.components[1] & ~self.constrained
        return free

    def mean_bounds(self, chance: Array) -> Sparse:
        """Return the norms of each class's chances, in sets of artifacts with like absences."""
        pattern = distinct_columns(self.constrained)
        count = min(pattern.max() + 1, _MOST_SETS)
        sets = np.eye(count)[pattern * count // (pattern.max() + 1)]
        return sparse.csr_array(np.sqrt(chance**2 @ (sets * self.artifact_sizes[:, None])))

    def of_group(self, group: int) -> Blocks:
        """Return the blocks of one group's agents."""
        rows = self.group == group
        sizes, tables = self.agent_sizes[rows], (self.ones[rows], self.constrained[rows])
        return Blocks(
            _classes_of_sizes(sizes),
            self.artifact_class,
            sizes,
            self.artifact_sizes,
            *tables,
            0 * sizes,
        )

    def numbers(self) -> Array:
        """Return the blocks as one row of integers, without the order of the nodes."""
        table = (2 * self.ones + self.constrained).ravel()
        groups = self.group if self.group.any() else self.group[:0]
        return np.concatenate(
            [self.ones.shape, self.agent_sizes, self.artifact_sizes, table, groups]
        )

    @classmethod
    def from_numbers(cls, numbers: Array) -> Blocks:
        """Return the blocks that ``numbers`` wrote, with the nodes in class order."""
        rows, columns, table, groups = np.split(
            numbers[2:], np.cumsum([*numbers[:2], numbers[:2].prod()])
        )
        ones, constrained = np.divmod(table.reshape(len(rows), len(columns)), 2)
        group = groups if len(groups) else np.zeros_like(rows)
        return cls(
            _classes_of_sizes(rows),
            _classes_of_sizes(columns),
            rows,
            columns,
            ones,
            constrained > 0,
            group,
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """Each agent's class, and the blocks of each stratum.

    With several strata, each has only the agents that are active in it. Then ``within`` has, for
    each class and stratum, one more than its class there, and ``places`` the rows and the columns
    of each stratum.
    """

    classes: Array
    strata: list[Blocks]
    within: Sparse | None = None
    places: list[tuple[Array, Array]] | None = None

    @classmethod
    def of(cls, matrix: Sparse, conditions: Conditions) -> Layout:
        """Return the layout whose classes are as fine as the conditions need."""
        if conditions.strata is None or not matrix.nnz:
            blocks = group_cells(matrix, conditions)
            return cls(blocks.agent_class, [blocks])
        order = np.argsort(conditions.strata, kind="stable")
        by_column, strata, places = matrix.tocsc()[:, order], [], []
        for start, stop in pairwise([0, *np.cumsum(np.bincount(conditions.strata)).tolist()]):
            starts = by_column.indptr[start : stop + 1]
            members = by_column.indices[starts[0] : starts[-1]]
            if len(members):
                agents, rows = np.unique(members, return_inverse=True)
                part = sparse.csc_array((np.ones(len(rows), np.int32), rows, starts - starts[0]))
                places.append((agents, order[start:stop]))
                strata.append(group_cells(part.tocsr(), conditions.among(*places[-1])))
        entries = (
            np.concatenate([blocks.agent_class + 1 for blocks in strata]),
            np.concatenate([agents for agents, _ in places]),
            np.cumsum([0, *(len(agents) for agents, _ in places)]),
        )
        within = sparse.csc_array(entries, shape=(matrix.shape[0], len(strata))).tocsr()
        classes = _split_by_rows(np.diff(matrix.indptr).astype(np.int64), within)
        return cls(classes, strata, within[np.unique(classes, return_index=True)[1]], places)

    def degrees(self) -> Array:
        """Return each class's degree."""
        own = [blocks.degrees[0] for blocks in self.strata]
        if self.within is None:
            return own[0]
        starts, within = np.cumsum([0, *map(len, own)]), self.within.astype(float)
        within.data = np.concatenate(own)[starts[self.within.indices] + self.within.data - 1]
        return np.asarray(within.sum(axis=1))

    def as_text(self) -> str:
        """Return the layout as text for a result's record, or "" if it is too large."""
        size = sum(blocks.ones.size for blocks in self.strata)
        if size + (0 if self.within is None else self.within.nnz) > MOST_RECORDED_BLOCKS:
            return ""
        if self.within is None:
            return _pack(self.strata[0].numbers())
        parts = [
            np.bincount(self.classes),
            self.within.indptr,
            self.within.indices,
            self.within.data,
        ]
        parts += [blocks.numbers() for blocks in self.strata]
        return f"{_pack(np.array(list(map(len, parts))))} {_pack(np.concatenate(parts))}"

    @classmethod
    def from_text(cls, text: str) -> Layout:
        """Return the layout that ``as_text`` wrote, with the agents in class order."""
        *lengths, numbers = map(_unpack, text.split())
        if not lengths:
            blocks = Blocks.from_numbers(numbers)
            return cls(blocks.agent_class, [blocks])
        sizes, indptr, indices, data, *strata = np.split(numbers, np.cumsum(lengths[0])[:-1])
        within = sparse.csr_array((data, indices, indptr), shape=(len(sizes), len(strata)))
        return cls(_classes_of_sizes(sizes), list(map(Blocks.from_numbers, strata)), within)


def _classes_of_sizes(sizes: Array) -> Array:
    return np.repeat(np.arange(len(sizes)), sizes)


def _pack(numbers: Array) -> str:
    return base64.b64encode(zlib.compress(numbers.astype("<i8").tobytes(), 1)).decode()


def _unpack(text: str) -> Array:
    packed = zlib.decompressobj().decompress(base64.b64decode(text), 24 * MAX_BLOCKS)
    return np.frombuffer(packed, "<i8").astype(np.int64)


def group_cells(matrix: Sparse, conditions: Conditions) -> Blocks:
    """Return one stratum's blocks, with nodes classed by their degrees and conditions."""
    marks, tenure, groups = conditions.marks, conditions.tenure, conditions.groups
    rows = degree_classes(np.diff(matrix.indptr))[1]
    columns = degree_classes(np.bincount(matrix.indices, minlength=matrix.shape[1]))[1]
    if marks is not None:
        rows, columns = _split_by_rows(rows, marks), _split_by_rows(columns, marks.T)
    if tenure:
        rows, columns = (
            _split(_split(rows, tenure.first), tenure.last),
            _split(columns, tenure.period),
        )
    if groups is not None:
        groups = np.unique(groups, return_inverse=True)[1]
        members = sparse.csr_array((np.ones_like(groups), groups, np.arange(len(groups) + 1)))
        rows, columns = _split(rows, groups), _split_by_rows(columns, matrix.T @ members)
    agent_sizes, artifact_sizes = np.bincount(rows), np.bincount(columns)
    shape = (len(agent_sizes), len(artifact_sizes))
    if shape[0] * shape[1] > MAX_BLOCKS:
        raise ValueError(
            f"Degrees and constraints split the data into {shape[0]:,} kinds of agent and "
            f"{shape[1]:,} kinds of artifact, more than {MAX_BLOCKS:,} blocks. Use fewer "
            "groups, periods or patterns of fixed cells."
        )

    def count(cells: Sparse) -> Array:
        block = np.repeat(rows * shape[1], np.diff(cells.indptr))
        block += columns.astype(np.min_scalar_type(shape[1]))[cells.indices]  # stays in cache
        return np.bincount(block, minlength=shape[0] * shape[1]).reshape(shape)

    constrained = np.zeros(shape, dtype=bool) if marks is None else count(marks) > 0
    group = np.zeros(shape[0], dtype=np.int64)
    if tenure:
        constrained |= tenure.outside(
            *(np.unique(x, return_index=True)[1] for x in (rows, columns))
        )
    if groups is not None:
        group[rows] = groups
    return Blocks(rows, columns, agent_sizes, artifact_sizes, count(matrix), constrained, group)


def distinct_columns(marks: Array) -> Array:
    """Return a number for each column of a table of truth values; equal ones share theirs."""
    packed = np.ascontiguousarray(np.packbits(marks, axis=0).T)
    return np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]


def _split(classes: Array, values: Array) -> Array:
    return distinct(classes * (values.max(initial=0) + 1) + values)[1]


def _split_by_rows(classes: Array, matrix: Sparse) -> Array:
    """Split classes until their nodes have equal rows in this matrix."""
    (matrix := matrix.tocsr()).sort_indices()
    seen: dict[bytes, int] = {}
    rows = (slice(*ends) for ends in pairwise(matrix.indptr.tolist()))
    patterns = (matrix.indices[row].tobytes() + matrix.data[row].tobytes() for row in rows)
    return _split(classes, np.array([seen.setdefault(x, len(seen)) for x in patterns], dtype=int))
