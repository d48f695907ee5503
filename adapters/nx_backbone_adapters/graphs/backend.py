"""The networkx backend ``backbone``: bipartite projections and measures as sparse products.

networkx runs any name here that is one of its functions. The projections follow networkx's, not
``nx_backbone.project``: ``nodes`` may be any nodes, edge weights are ignored, and a directed
graph's paths of length two are counted.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from nx_backbone.plugin import Array, Network, Sparse, take
from nx_backbone_adapters.graphs.networkx_graph import adjacency_arrays, build

#: One hub makes a product quadratic in size, so only about this many entries are held at a time.
BLOCK_ENTRIES = 2**20
#: In the time of so many of networkx's paths we set up a product; in that of one, we convert so
#: many nodes or neighbours.
_FEWEST_PATHS, _ENTRIES_A_PATH = 1000, 6


def convert_from_nx(graph: Any, **_: Any) -> Any:
    """Return the graph itself: a copy would lose node attributes and go stale in the cache."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    """Results are networkx graphs already."""
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Say why a call is left to networkx."""
    given = dict(zip(("G", "nodes"), args, strict=False)) | kwargs
    graph = given.get("G", given.get("B"))
    if not isinstance(graph, nx.Graph):
        return "the graph must be a networkx graph"
    if isinstance(given.get("nodes"), Iterator):
        return "nodes must be a collection, not an iterator"
    if graph.is_directed() and not name.endswith("projected_graph"):
        return "the graph must be undirected"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Decline a call whose few paths networkx walks sooner than we convert the whole graph."""
    given = dict(zip(("G", "nodes"), args, strict=False)) | kwargs
    graph, nodes = given.get("G", given.get("B")), given.get("nodes")
    if not isinstance(graph, nx.Graph) or isinstance(nodes, Iterator):
        return True  # for ``can_run`` to decline
    if nodes is None or not name.endswith(("projected_graph", "redundancy")):
        nodes = graph  # networkx walks the whole graph for these too
    if len(nodes) > max(_FEWEST_PATHS, len(graph) / _ENTRIES_A_PATH):
        return True
    neighbours = graph._adj
    paths = sum(len(neighbours[k]) for u in nodes for k in neighbours.get(u, ()))
    # Counting the edges takes as long as there are nodes, so those are tried first.
    is_small = paths < _FEWEST_PATHS + len(graph) / _ENTRIES_A_PATH
    if is_small or paths < (len(graph) + sum(map(len, neighbours.values()))) / _ENTRIES_A_PATH:
        return "networkx is quicker for so few nodes"
    return True


class Adjacency:
    """The nodes' ``labels``, their (out-)``degree``, and the 0/1 ``matrix`` of the edges."""

    def __init__(self, graph: Any, *, loops: bool = False) -> None:
        # networkx has just cached "our conversion", and would warn about it on the next call.
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("backbone", None)
        self.labels, self.degree, indices, _ = adjacency_arrays(graph)
        size, indptr = len(self.labels), np.concatenate([[0], np.cumsum(self.degree)])
        ones = np.ones(len(indices), dtype=np.int32)
        self.matrix = sparse.csr_array((ones, indices, indptr), shape=(size, size))
        # Not in ``can_run``, which is asked before a small query is declined.
        if not loops and self.matrix.diagonal().any():
            raise NotImplementedError("the graph must have no self-loops")

    def positions(self, nodes: Iterable[Any] | None) -> Array:
        """Find each of these nodes once; or all, for None."""
        if nodes is None:
            return np.arange(len(self.labels))
        position = dict(zip(self.labels, range(len(self.labels)), strict=True))
        return np.array([position[node] for node in dict.fromkeys(nodes)], dtype=np.int64)


class _Paths:
    """The paths of length two that start in ``nodes``."""

    def __init__(self, B: Any, nodes: Collection[Any]) -> None:
        graph = Adjacency(B, loops=True)
        if B.is_multigraph():
            raise nx.NetworkXError("Projections are not defined for multigraphs. Pass nx.Graph(B).")
        self.B, self.labels, self.out_degree = B, graph.labels, graph.degree
        self.adjacency, self.starts, size = graph.matrix, graph.positions(nodes), len(B)

        counts = (self.adjacency[self.starts] @ self.adjacency).sorted_indices().tocoo()
        self.rank = np.full(size, size)
        self.rank[self.starts] = np.arange(len(self.starts))
        # Undirected, a pair within `nodes` is found from both ends; keep the first.
        other = self.rank[counts.col]
        self._wanted = other != counts.row if B.is_directed() else other > counts.row
        self.source = self.starts[counts.row[self._wanted]]
        self.target, self.count = counts.col[self._wanted], counts.data[self._wanted]

    def summed(self, value: Array) -> Array:
        """For each pair, add up a positive value of the middle nodes."""
        second_step = self.adjacency.astype(float)
        second_step.data = np.repeat(value, self.out_degree)
        sums = (self.adjacency[self.starts] @ second_step).sorted_indices().data
        return np.asarray(sums[self._wanted])

    def network(self, **edge_attrs: Array) -> Network:
        """As in networkx, a node that is reached but not in ``nodes`` joins without attributes."""
        reached = np.unique(self.target[self.rank[self.target] == len(self.labels)])
        rank = self.rank.copy()
        rank[reached] = len(self.starts) + np.arange(len(reached))
        chosen = take(self.labels, self.starts)
        return Network(
            chosen + take(self.labels, reached),
            rank[self.source],
            rank[self.target],
            node_attrs=[self.B.nodes[node] for node in chosen] + [{}] * len(reached),
            edge_attrs=edge_attrs,
            graph_attrs=self.B.graph,
            directed=self.B.is_directed(),
        )


def projected_graph(B: Any, nodes: Collection[Any], multigraph: bool = False) -> Any:
    network = _Paths(B, nodes).network()
    if not multigraph:
        return build(network)
    graph = build(replace(network.with_edges(np.empty(0, dtype=int)), multigraph=True))
    into = B.pred if B.is_directed() else B.adj
    leaving, arriving = ({u: set(side[u]) for u in network.nodes} for side in (B.adj, into))
    pairs = zip(
        take(network.nodes, network.source), take(network.nodes, network.target), strict=True
    )
    graph.add_edges_from((u, v, key, {}) for u, v in pairs for key in leaving[u] & arriving[v])
    return graph


def weighted_projected_graph(B: Any, nodes: Collection[Any], ratio: bool = False) -> Any:
    paths = _Paths(B, nodes)
    others = len(B) - len(nodes)
    if others < 1:
        raise nx.NetworkXAlgorithmError(
            f"nodes has {len(nodes)} entries and the graph only {len(B)} nodes, so no other side "
            "is left. Pass one side, without repeats."
        )
    return build(paths.network(weight=paths.count / others if ratio else paths.count))


def collaboration_weighted_projected_graph(B: Any, nodes: Collection[Any]) -> Any:
    paths = _Paths(B, nodes)
    # A middle node of degree 1 adds nothing, but SciPy would drop a pair whose sum is 0.
    nothing = np.finfo(float).tiny
    share = np.where(paths.out_degree > 1, 1 / np.maximum(paths.out_degree - 1, 1), nothing)
    weight = paths.summed(share)
    return build(paths.network(weight=np.where(weight < 1e-100, 0.0, weight)))


def overlap_weighted_projected_graph(B: Any, nodes: Collection[Any], jaccard: bool = True) -> Any:
    paths = _Paths(B, nodes)
    in_degree = np.bincount(paths.adjacency.indices, minlength=len(B))
    first, second = paths.out_degree[paths.source], in_degree[paths.target]
    size = first + second - paths.count if jaccard else np.minimum(first, second)
    return build(paths.network(weight=paths.count / size))


def generic_weighted_projected_graph(
    B: Any, nodes: Collection[Any], weight_function: Callable[[Any, Any, Any], Any] | None = None
) -> Any:
    paths = _Paths(B, nodes)
    graph = build(paths.network(weight=paths.count))
    if weight_function is not None:
        # Undirected, networkx asks from both ends and keeps the later answer. Ask for that alone.
        turn = {} if B.is_directed() else {node: place for place, node in enumerate(nodes)}
        for u, v, attrs in graph.edges(data=True):
            ends = (v, u) if turn.get(v, -1) > turn.get(u, -1) else (u, v)
            attrs["weight"] = weight_function(B, *ends)
    return graph


def _product(first: Sparse, second: Sparse) -> Iterator[tuple[slice, Sparse]]:
    """Yield ``first @ second``, some rows at a time."""
    most = np.minimum(first.astype(bool) @ np.diff(second.indptr).astype(float), second.shape[1])
    starts = np.flatnonzero(np.diff(np.cumsum(most) // BLOCK_ENTRIES, prepend=-1)).tolist()
    for rows in map(slice, starts, [*starts[1:], len(most)]):
        yield rows, first[rows] @ second


def _masked_sums(first: Sparse, second: Sparse, mask: Sparse) -> Array:
    """Sum each column of ``first @ second`` over the rows that ``mask`` marks."""
    sums = (part.multiply(mask[rows]).sum(axis=0) for rows, part in _product(first, second))
    return sum(sums, np.zeros(mask.shape[1], dtype=np.int64))


def latapy_clustering(G: Any, nodes: Collection[Any] | None = None, mode: str = "dot") -> Any:
    graph = Adjacency(G)
    A, chosen = graph.matrix, graph.positions(nodes)
    # In the double cover, only an odd cycle leads from a node to its copy.
    _, component = csgraph.connected_components(
        sparse.block_array([[None, A], [A, None]]), directed=False
    )
    if np.equal(*component.reshape(2, -1)).any():
        raise nx.NetworkXError("The graph is not bipartite. Remove the edges within a side.")
    if mode not in ("dot", "min", "max"):
        raise nx.NetworkXError(f'mode must be "dot", "min" or "max", not {mode!r}.')
    means = np.zeros(len(chosen))
    for rows, shared in _product(A[chosen], A):
        row, column, count = (pairs := shared.tocoo()).row, pairs.col, pairs.data
        own, other = graph.degree[chosen[rows]][row], graph.degree[column]
        if mode == "dot":
            size = own + other - count
        else:
            size = np.minimum(own, other) if mode == "min" else np.maximum(own, other)
        total = np.bincount(row, (column != chosen[rows][row]) * count / size, shared.shape[0])
        means[rows] = total / np.maximum(np.diff(shared.indptr) - 1, 1)
    return dict(zip(take(graph.labels, chosen), means.tolist(), strict=True))


def bipartite_average_clustering(
    G: Any, nodes: Collection[Any] | None = None, mode: str = "dot"
) -> float:
    each, nodes = latapy_clustering(G, nodes, mode), G if nodes is None else nodes
    return float(sum(each[node] for node in nodes) / len(nodes))


def node_redundancy(G: Any, nodes: Collection[Any] | None = None) -> Any:
    graph = Adjacency(G)
    A, chosen = graph.matrix, graph.positions(nodes)
    degree, labels = graph.degree[chosen], take(graph.labels, chosen)
    if (degree < 2).any():
        raise nx.NetworkXError(
            f"{labels[degree.argmin()]!r} has fewer than two neighbors, and so no redundancy. "
            "Leave such nodes out of nodes."
        )
    into = A[:, chosen]
    near = np.flatnonzero(np.diff(into.indptr))
    A, into = A[near], into[near]
    # Two neighbours have another node in common if they share two. That is no pair with itself.
    pairs = -(into.T @ (graph.degree[near] > 1).astype(np.int64))
    for rows, shared in _product(A, A.T.tocsr()):
        pairs += _masked_sums(shared > 1, into, into[rows])
    return dict(zip(labels, (pairs / (degree * (degree - 1))).tolist(), strict=True))


class _Wedges:
    """Nodes in order of degree. A 4-cycle is found once, from its last node, so hubs are cheap."""

    def __init__(self, graph: Adjacency) -> None:
        self.order = np.argsort(graph.degree, kind="stable")
        self.matrix = graph.matrix[self.order][:, self.order]
        self.down = sparse.tril(self.matrix, format="csr")

    def __iter__(self) -> Iterator[tuple[slice, Sparse]]:
        """Count the earlier neighbours that a node shares with each earlier node, less one."""
        for rows, shared in _product(self.down, self.matrix):
            shared = sparse.tril(shared, rows.start - 1, format="csr").astype(np.int64)
            shared.data -= 1
            shared.eliminate_zeros()
            yield rows, shared


def robins_alexander_clustering(G: Any) -> float:
    wedges = _Wedges(graph := Adjacency(G))
    onward = graph.degree - 1.0
    triangles = _masked_sums(wedges.down, wedges.down, wedges.down).sum()
    paths = onward @ (graph.matrix @ onward) / 2 - 3 * triangles
    cycles = sum(further.data @ (further.data + 1) // 2 for _, further in wedges)
    return float(4 * cycles / paths) if paths else 0


def butterflies(G: Any, nodes: Any = None) -> Any:
    wedges = _Wedges(graph := Adjacency(G))
    counts = np.zeros(len(G), dtype=np.int64)
    for rows, further in wedges:
        counts += _masked_sums(further, wedges.matrix, wedges.down[rows])
        further.data = further.data * (further.data + 1) // 2
        counts += further.sum(axis=0)
        counts[rows] += further.sum(axis=1)
    each = dict(zip(graph.labels, counts[np.argsort(wedges.order)].tolist(), strict=True))
    return each if nodes is None else {node: each[node] for node in G.nbunch_iter(nodes)}
