"""The backbones of shortest paths, where an edge's length is 1 / weight."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array
from nx_backbone._data.record import Reference
from nx_backbone._engine.structure import Graph, Scores, StructuralModel
from nx_backbone._engine.workers import Stage
from nx_backbone._one_mode.sparsifiers import between_0_and_1

# fmt: off
SIMAS_2021 = Reference(
    "Simas, T. and Correia, R. B. and Rocha, L. M.", 2021,
    "The distance backbone of complex networks",
    "Journal of Complex Networks", "9", "cnab021", "10.1093/comnet/cnab021",
)
GRADY_2012 = Reference(
    "Grady, D. and Thiemann, C. and Brockmann, D.", 2012,
    "Robust classification of salient links in complex networks",
    "Nature Communications", "3", "864", "10.1038/ncomms1847",
)
# fmt: on

#: Paths whose lengths differ by less than this share are equally short: 1/3 + 1/6 is 1/2.
TOLERANCE = 1e-12
#: One search from several roots visits at most about this many nodes and edges.
_WORK_A_BATCH = 1 << 22
#: Components are searched apart from each other, but small ones together, up to this many nodes.
_FEWEST_NODES = 128


def _by_component(graph: Graph) -> Iterator["Paths"]:
    """Yield the edges that a path can use, those of positive weight, by whole components."""
    from scipy.sparse.csgraph import connected_components

    weight, size, directed = graph.edges[2:]
    usable = np.flatnonzero(weight)
    ends, heaviest = np.array([graph.source, graph.target])[:, usable], weight.max()
    _, part = connected_components(sparse.coo_array((usable + 1, tuple(ends)), (size, size)), False)
    batch = (np.bincount(part).cumsum() // _FEWEST_NODES)[part[ends[0]]]
    order = np.argsort(batch, kind="stable")
    with graph.workers.stage("Shortest paths", len(np.unique(ends)), "nodes") as stage:
        for own in np.split(order, np.flatnonzero(np.diff(batch[order], prepend=-1)))[1:]:
            yield Paths(usable[own], ends[:, own], heaviest / weight[usable[own]], directed, stage)


class Paths:
    """Some of a graph's edges, with their nodes numbered afresh."""

    def __init__(
        self, usable: Array, ends: Array, length: Array, directed: bool, stage: Stage
    ) -> None:
        self.usable, self.length, self.directed, self._stage = usable, length, directed, stage
        nodes, places = np.unique(ends, return_inverse=True)
        self.size, (self.source, self.target) = len(nodes), places.reshape(2, -1)
        cells = self.source.astype(np.int32), self.target.astype(np.int32)
        lengths = sparse.csr_array((length, cells), shape=(self.size, self.size))
        self._lengths = lengths if self.directed else (lengths + lengths.T).tocsr()

    def distances(self, roots: Array, limits: Array | None = None) -> Iterator[tuple[int, Array]]:
        """Yield the first place in ``roots`` and the rows of distances, a batch at a time.

        A distance above the root's limit may be given as infinite.
        """
        from scipy.sparse.csgraph import dijkstra

        batch = max(_WORK_A_BATCH // (self.size + len(self.length)), 1)
        self._stage.advance(self.size - len(roots))
        for start in range(0, len(roots), batch):
            some = slice(start, start + batch)
            limit = np.inf if limits is None else limits[some].max()
            yield start, dijkstra(self._lengths, indices=roots[some], limit=limit)
            self._stage.advance(len(roots[some]))


class Metric(StructuralModel):
    name = "metric"
    title = "the metric backbone"
    references = (SIMAS_2021,)
    weighted = True

    def scores(self) -> Scores:
        score = np.zeros(len(self._graph.source))
        for paths in _by_component(self._graph):
            # A search may stop at its root's longest edge, so roots with like limits go together.
            longest = np.zeros(paths.size)
            np.maximum.at(longest, paths.source, paths.length)
            roots = np.argsort(longest)[np.count_nonzero(longest == 0) :]
            row = np.empty(paths.size, dtype=np.int64)
            row[roots] = np.arange(len(roots))
            order = np.argsort(row[paths.source])
            rows = row[paths.source[order]]
            for start, distances in paths.distances(roots, longest[roots]):
                some = slice(*np.searchsorted(rows, [start, start + len(distances)]))
                edges = order[some]
                shortest = distances[rows[some] - start, paths.target[edges]]
                score[paths.usable[edges]] = shortest / paths.length[edges]
        kept = score >= 1 - TOLERANCE
        return Scores(np.where(kept, 1.0, score), kept)

    @classmethod
    def rule(cls, record: Mapping[str, Any]) -> str:
        return "the edges that are shortest paths between their ends, with 1 / weight as length"


class Salience(StructuralModel):
    name = "salience"
    title = "the high-salience skeleton"
    references = (GRADY_2012,)
    record_keys: ClassVar[Mapping[str, type]] = {"parameter": float}
    weighted = True

    def __init__(self, graph: Graph, *, parameter: float = 0.5) -> None:
        super().__init__(graph)
        self.parameter = between_0_and_1(parameter, "the salience to exceed")
        self.record["parameter"] = self.parameter

    def scores(self) -> Scores:
        from nx_backbone._engine.kernels.graphs import count_trees

        score = np.zeros(len(self._graph.source))
        for paths in _by_component(self._graph):
            reaching, using = counts = np.zeros((2, len(paths.length)), dtype=np.int32)
            edges = paths.source, paths.target, paths.length, paths.directed
            for _, distances in paths.distances(np.arange(paths.size)):
                count_trees(distances, *edges, TOLERANCE, counts)
            score[paths.usable] = using / reaching
        return Scores(score, score > self.parameter)

    @classmethod
    def rule(cls, record: Mapping[str, Any]) -> str:
        return f"the edges with a salience above {record['parameter']:g}"

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        return [
            "An edge's salience is the share of the nodes that can reach it whose shortest paths "
            "use it, with 1 / weight as length."
        ]
