"""The containers that adapters and models exchange."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from numbers import Integral
from operator import is_not
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = Any  # a scipy.sparse.csr_array; SciPy ships no types
Column: TypeAlias = Array | Sequence[Any]
Scalar: TypeAlias = bool | int | float | str

#: The node attribute that holds an artifact's label when an agent has the same one.
OWN_LABEL = "own_label"
#: The graph attributes that name the columns from which a table's two sides and values were read.
SIDE_COLUMNS, WEIGHT_COLUMN = ("source_column", "target_column"), "weight_column"


def _no_edges() -> Array:
    return np.empty(0, dtype=np.int64)


def take(column: Column, positions: Array) -> Any:
    """Index an array or a list by an array of positions."""
    if isinstance(column, np.ndarray):
        return column[positions]
    if len(positions) < len(column):
        return list(map(column.__getitem__, positions.tolist()))
    taken: list[Any] = np.fromiter(column, object, len(column))[positions].tolist()
    return taken


def runs_of(attrs: Sequence[Mapping[str, Any]]) -> tuple[list[Mapping[str, Any]], Array]:
    """Return the mapping and the length of each run of nodes that share one, as a reader's do."""
    if not attrs:
        return [], np.empty(0, dtype=np.int64)
    is_new = np.frombuffer(b"\1" + bytes(map(is_not, attrs, islice(attrs, 1, None))) + b"\1", bool)
    bounds = np.flatnonzero(is_new)
    return take(attrs, bounds[:-1]), np.diff(bounds)


@dataclass(frozen=True, eq=False)
class Network:
    """A graph of any library, as arrays. Nothing writes to its fields, so they may be borrowed.

    Attributes
    ----------
    nodes : sequence
        Node labels.
    source, target : numpy.ndarray
        The two ends of each edge, as positions in ``nodes``.
    node_attrs : sequence of mappings
        One mapping for each node, or empty if no node has attributes.
    edge_attrs : mapping
        One array or list for each edge attribute; ``None`` marks an edge without it.
    graph_attrs : mapping
        Attributes of the whole graph.
    directed, multigraph : bool
        Whether edges have a direction, and whether the graph's type allows parallel ones.
    kind : str
        The ``output=`` name of the type that results for this input have by default.
    side_attrs : tuple of str
        The node attributes that mark the two sides by this library's custom, best first.
    by_position : bool
        Whether users may name a node by its position, as in igraph.
    named : bool
        False if the labels are only positions in the input.
    """

    nodes: Sequence[Hashable]
    source: Array = field(default_factory=_no_edges)
    target: Array = field(default_factory=_no_edges)
    node_attrs: Sequence[Mapping[str, Any]] = ()
    edge_attrs: Mapping[str, Column] = field(default_factory=dict)
    graph_attrs: Mapping[str, Any] = field(default_factory=dict)
    directed: bool = False
    multigraph: bool = False
    kind: str = "networkx"
    side_attrs: tuple[str, ...] = ("bipartite",)
    by_position: bool = False
    named: bool = True

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes):,} nodes and {len(self.source):,} edges>"

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        """Each label's position; -1 for a label that stands twice."""
        positions = dict(zip(self.nodes, range(len(self.nodes)), strict=True))
        if len(positions) < len(self.nodes):
            for position, node in enumerate(self.nodes):
                if positions[node] != position:
                    positions[node] = -1
        return positions

    def find(self, node: Any) -> int | None:
        """Return a node's position, or None if there is no such node."""
        if self.by_position and isinstance(getattr(node, "index", None), int):
            return int(node.index)  # a vertex object
        position = self._positions.get(node) if isinstance(node, Hashable) else None
        if position == -1:
            raise ValueError(f"Several nodes are labelled {node!r}. Give each its own label.")
        if position is None and self.by_position and isinstance(node, Integral):
            return int(node) if 0 <= int(node) < len(self.nodes) else None
        return position

    def require_unique_labels(self) -> None:
        """Raise if two nodes have one label, which most outputs would merge."""
        if len(self._positions) < len(self.nodes):
            for node in self.nodes:
                self.find(node)

    def node_column(self, name: str) -> list[Any]:
        """Return one node attribute, with None where a node lacks it."""
        return [attrs.get(name) for attrs in self.node_attrs] or [None] * len(self.nodes)

    def edge_name(self, edge: int) -> str:
        """Format an edge for a message."""
        return f"({self.nodes[self.source[edge]]!r}, {self.nodes[self.target[edge]]!r})"

    def with_edges(self, edges: Array) -> Network:
        """Keep every node and the edges at these positions."""
        columns = {name: take(column, edges) for name, column in self.edge_attrs.items()}
        return replace(
            self, source=self.source[edges], target=self.target[edges], edge_attrs=columns
        )


def some_nodes(side: Network, positions: Array) -> Network:
    """Return these nodes of a network without edges."""
    attrs = take(side.node_attrs, positions) if side.node_attrs else ()
    return replace(side, nodes=take(side.nodes, positions), node_attrs=attrs)


@dataclass(frozen=True, eq=False)
class Matrix:
    """A table of numbers of any library.

    Attributes
    ----------
    values : scipy.sparse.csr_array
        A copy of the cells as floats, with sorted indices, no repeats and no stored zeros.
    rows, columns : sequence
        Labels.
    rebuild : callable
        Turns another sparse array of this shape into the input's own type.
    axis_names : tuple
        What the rows and the columns are called, for ``side=``; None where they have no name.
    graph_attrs : mapping
        Attributes for results to carry.
    """

    values: Sparse
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    rebuild: Callable[[Sparse], Any]
    axis_names: tuple[Hashable, Hashable] = (None, None)
    graph_attrs: Mapping[str, Any] = field(default_factory=dict)

    def cell_name(self, entry: int) -> str:
        """Format the place of ``values.data[entry]`` for a message."""
        row = int(np.searchsorted(self.values.indptr, entry, side="right")) - 1
        return f"row {self.rows[row]!r}, column {self.columns[self.values.indices[entry]]!r}"


class Between(NamedTuple):
    """Whether each agent is in each of two sets. Only pairs with an end in each are tested."""

    first: Array
    second: Array


@dataclass(frozen=True, eq=False)
class Incidence:
    """Checked two-mode data: what a null model is fitted to.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        Agents by artifacts, with a stored 1 for each membership and nothing else.
    agents, artifacts : Network
        The nodes of each side, without edges.
    agent_ids, artifact_ids : numpy.ndarray
        Where each stood in the input: its position among the nodes, rows or columns.
    transposed : bool
        Whether the agents were the columns of a matrix.
    origin : Network or None
        The input, if it was a graph.
    between : tuple of two Boolean arrays, or None
        Two sets of agents, if only the pairs with an end in each are tested. A model is still
        fitted to all the data, but is asked only about those pairs.
    present : scipy.sparse.csr_array or None
        The cells in which a membership was possible, if the data say that some were not. A model
        gets the others as part of its option ``prohibited``, from ``cell_mask``.
    """

    matrix: Sparse
    agents: Network
    artifacts: Network
    agent_ids: Array
    artifact_ids: Array
    transposed: bool = False
    origin: Network | None = None
    between: Between | None = None
    present: Sparse | None = None

    @property
    def pair_count(self) -> int:
        """The number of pairs of agents, or of those between the two sets."""
        if self.between is None:
            return int(self.matrix.shape[0] * (self.matrix.shape[0] - 1) // 2)
        first, second = self.between
        both = int((first & second).sum())
        return int(first.sum()) * int(second.sum()) - both * (both + 1) // 2

    @cached_property
    def agent_degrees(self) -> Array:
        """The number of artifacts of each agent."""
        return np.asarray(np.diff(self.matrix.indptr), dtype=np.int64)

    @cached_property
    def artifact_degrees(self) -> Array:
        """The number of agents of each artifact."""
        # With millions of artifacts, narrow counts stay in the cache where bincount's do not.
        counts = np.zeros(self.matrix.shape[1], dtype=np.int32)
        np.add.at(counts, self.matrix.indices, np.int32(1))
        return counts.astype(np.int64)

    @cached_property
    def _places(self) -> tuple[dict[int, int], ...]:
        both = (self.artifact_ids, self.agent_ids)
        return tuple({node: place for place, node in enumerate(ids.tolist())} for ids in both)

    def find(self, node: Any, *, agent: bool = True) -> int | None:
        """Return the row of an agent (or the column of an artifact) named as in the input."""
        place = (self.agents if agent else self.artifacts).find(node)
        if place is None and self.origin is not None:
            position = self.origin.find(node)
            return None if position is None else self._places[agent].get(position)
        return place

    def row(self, node: Any) -> int:
        """Return an agent's row, or raise."""
        row = self.find(node)
        if row is None:
            raise ValueError(
                f"{node!r} is not an agent of this graph. Check the label, or project the other "
                "side with side= or nodes=."
            )
        return row


class Tails(NamedTuple):
    """A model's answer: for each weight w, the null mean, P(X >= w) and P(X <= w)."""

    expected: Array
    upper: Array
    lower: Array
