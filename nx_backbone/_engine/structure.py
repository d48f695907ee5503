"""What a model that makes no test must provide, and the graph that it is given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from hashlib import blake2b
from itertools import pairwise
from numbers import Integral
from operator import call
from typing import Any, ClassVar, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.one_mode import WeightedEdges
from nx_backbone._engine.model import Model
from nx_backbone._engine.workers import Workers


class Scores(NamedTuple):
    """A structural model's answer.

    Attributes
    ----------
    values, kept : numpy.ndarray
        Each edge's score, higher for a stronger edge, and whether it is kept.
    tied : numpy.ndarray, optional
        Marks the kept edges that another order of equal scores could have dropped.
    raw : numpy.ndarray, optional
        The scores before they were normalised.
    """

    values: Array
    kept: Array
    tied: Array | None = None
    raw: Array | None = None


class StructuralModel(Model, ABC):
    """A way to score and cut a one-mode graph's edges. Its options are keywords of its constructor.

    Attributes
    ----------
    edges : WeightedEdges
        The data, from the ``graph`` that the constructor is given and passes on.
    weighted : bool
        Whether it reads the edges' weights, and allows them a direction.
    """

    weighted: ClassVar[bool] = False

    def __init__(self, graph: Graph) -> None:
        self._graph, self.edges = graph, graph.edges
        self.record = {}

    @abstractmethod
    def scores(self) -> Scores:
        """Score every edge, and say which are kept."""

    @classmethod
    def rule(cls, record: Mapping[str, Any]) -> str:
        """Return which edges a result kept, to follow "We kept"."""
        return "the edges that it chose"


#: About this many steps make one task, between which Python sees Ctrl-C.
_STEPS_A_TASK = 1 << 23


class Lists(NamedTuple):
    """Each node's neighbours and the edges to them, as the kernels take them."""

    starts: Array
    neighbours: Array
    edges: Array


class Graph:
    """Edges without loops or repeats. Degrees and neighbours ignore weight and direction."""

    def __init__(self, edges: WeightedEdges, labels: Sequence[Hashable], workers: Workers) -> None:
        self.edges, self.labels, self.workers = edges, labels, workers
        self.source, self.target = (np.asarray(end, dtype=np.int64) for end in edges[:2])

    @cached_property
    def degrees(self) -> Array:
        """Each node's number of edges."""
        size = self.edges.nodes
        return np.bincount(self.source, minlength=size) + np.bincount(self.target, minlength=size)

    @cached_property
    def end_degrees(self) -> tuple[Array, Array]:
        """The degrees of each edge's two ends."""
        return self.degrees[self.source], self.degrees[self.target]

    @cached_property
    def place(self) -> Array:
        """Each node's place in order of degree."""
        place = np.empty(self.edges.nodes, dtype=np.int32)
        place[np.argsort(self.degrees)] = np.arange(self.edges.nodes)
        return place

    @cached_property
    def lists(self) -> Lists:
        """The adjacency lists."""
        from nx_backbone._engine.kernels.graphs import list_neighbours

        starts = np.concatenate([[0], np.cumsum(self.degrees)]).astype(np.int64)
        # Unsigned, so that the kernels need not allow for negative positions.
        lists = Lists(starts, *np.empty((2, starts[-1]), dtype=np.uint32))
        list_neighbours(self.source, self.target, starts.copy(), lists.neighbours, lists.edges)
        return lists

    @cached_property
    def triangles(self) -> Array:
        """The number of neighbours that each edge's ends share."""
        from nx_backbone._engine.kernels.graphs import count_triangles

        triangles = np.zeros(len(self.source), dtype=np.int64)
        lists, place = self.lists, self.place

        def count(first: int, stop: int) -> None:
            count_triangles(first, stop, *lists, place, np.zeros(len(place), np.int8), triangles)

        self.over_nodes("Counting triangles", count)
        return triangles

    @cached_property
    def hashes_by_structure(self) -> Array:
        """A number for each edge that no order or naming of the nodes changes."""
        colours = _node_colours(self.lists.starts, self.lists.neighbours)
        return _edge_hashes(colours[self.source], colours[self.target])

    def hashes_by_label(self, seed: int) -> Array:
        """Draw a number for each edge from the seed and the labels of its ends."""
        keys = _node_keys(self.labels, seed)
        arriving = _node_keys(self.labels, seed + 1) if self.edges.directed else keys
        return _edge_hashes(keys[self.source], arriving[self.target])

    def over_nodes(
        self, title: str, task: Callable[[int, int], None], *, in_parallel: bool = True
    ) -> None:
        """Call ``task(first, stop)`` on runs of nodes: in threads, as tasks fill in one array."""
        steps = np.cumsum(self.degrees * np.minimum(self.degrees, len(self.source) ** 0.5))
        stops = np.flatnonzero(np.diff(steps // _STEPS_A_TASK, append=-1)) + 1
        runs = list(pairwise([0, *stops.tolist()]))
        if len(runs) == 1:
            task(*runs[0])
            return
        workers = self.workers if in_parallel else self.workers.alone()
        with workers.stage(title, len(runs), "blocks") as stage:
            for _ in workers.run(call, task, runs, in_threads=True):
                stage.advance(1)

    def sorting_space(self) -> Array:
        """Return room for the kernels to sort any one node's neighbours."""
        return np.empty((2, self.degrees.max(initial=0)), dtype=np.int64)


#: How many steps of its surroundings a node's colour sums up.
_REACH = 3


def _scrambled(keys: Array) -> Array:
    """Apply SplitMix64's step, a one-to-one map that turns similar keys into unrelated ones."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    return keys


def _edge_hashes(first: Array, second: Array) -> Array:
    """Return a number in (0, 1] from the keys of each edge's ends, whichever comes first."""
    hashes: Array = ((_scrambled(first + second) >> np.uint64(11)).view(np.int64) + 1) * 2.0**-53
    return hashes


def _node_colours(starts: Array, neighbours: Array) -> Array:
    """Hash each node's degree, its neighbours' degrees and so on (colour refinement)."""
    degrees = np.diff(starts)
    colours, tied = _scrambled(degrees.astype(np.uint64)), np.flatnonzero(degrees)
    neighbours = neighbours.astype(np.intp)
    for _ in range(_REACH):
        around = np.add.reduceat(colours[neighbours], starts[tied])
        colours[tied] = _scrambled(_scrambled(colours[tied]) + around)
    return colours


def _node_keys(labels: Sequence[Hashable], seed: int) -> Array:
    """Hash each node's label with the seed. Labels that do not tell nodes apart go by position."""
    keys = np.arange(len(labels), dtype=np.uint64)
    if labels != range(len(labels)):
        own = np.fromiter(map(_key, labels, range(len(labels))), np.uint64, len(labels))
        keys = own if np.diff(np.sort(own)).all() else keys
    return _scrambled(_scrambled(keys) ^ np.uint64(_digest(str(seed))))


def _key(label: object, position: int) -> int:
    """Python's own hash of a string changes from run to run, so it cannot serve."""
    if isinstance(label, str):
        return _digest(label)
    if isinstance(label, int | Integral):
        return int(label) % 2**64
    if isinstance(label, tuple | frozenset):
        parts = [_key(part, position) for part in label]
        return _digest(str(parts if isinstance(label, tuple) else sorted(parts)))
    text = str(label)
    return position if " at 0x" in text else _digest(text)  # an address changes too


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="replace"), digest_size=8).digest(), "little")
