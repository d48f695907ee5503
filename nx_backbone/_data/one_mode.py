"""From an adapter's arrays to a one-mode graph: a result, or a weighted graph to filter."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Matrix, Network, Sparse
from nx_backbone._data.errors import DataWarning, listing, warn
from nx_backbone._data.sides import locate, side_attribute
from nx_backbone._data.weights import edge_numbers, edge_place, refuse_first, require_not_negative

#: The relative error that arithmetic in single and in double precision may leave in a cell.
_SINGLE_ROUNDING, _DOUBLE_ROUNDING = 2e-6, 1e-12


def from_adjacency(data: Matrix) -> Network:
    """Return a square matrix as a graph: directed, unless it is symmetric up to rounding."""
    values = data.values
    in_order = data.rows == data.columns
    if not in_order and (
        len(data.rows) != len(data.columns) or set(data.rows) != set(data.columns)
    ):
        raise ValueError(
            f"This {values.shape[0]} by {values.shape[1]} matrix is not an adjacency matrix, whose "
            "rows and columns are the same nodes. For two-mode data, call project() or backbone() "
            "first; an edge table needs columns named source and target."
        )
    if not in_order:
        values = values[:, locate(Network(data.columns), data.rows)]
    undirected = _symmetrized(values)
    entries = (values if undirected is None else undirected).tocoo(copy=False)
    network = Network(data.rows, entries.row, entries.col, edge_attrs={"weight": entries.data})
    if undirected is None:
        return replace(network, directed=True)
    return network.with_edges(np.flatnonzero(entries.row <= entries.col))


def _symmetrized(values: Sparse) -> Sparse | None:
    """Return the mean of a square matrix and its transpose, if they differ by rounding at most."""
    mirrored = values.T.tocsr()
    parts = ("indptr", "indices", "data")
    if all(np.array_equal(getattr(values, part), getattr(mirrored, part)) for part in parts):
        return values
    gaps = abs(values - mirrored).tocoo()
    if not gaps.nnz:
        return values
    cells = values.data
    if not np.isfinite(cells).all() or (cells == np.round(cells)).all():
        return None  # counts are exact, however large
    with np.errstate(over="ignore"):
        single = (cells == cells.astype(np.float32)).all()
    # A cell near 0 is a difference of larger numbers, and has an error of their size.
    largest = abs(values).maximum(abs(mirrored)).max(axis=1).toarray().ravel()
    scale = np.minimum(largest[gaps.row], largest[gaps.col])
    rounding = _SINGLE_ROUNDING if single else _DOUBLE_ROUNDING
    return values / 2 + mirrored / 2 if (gaps.data <= rounding * scale).all() else None


def pair_keys(network: Network, *, directed: bool) -> Array:
    """Return one number for each edge, equal for edges that join the same nodes."""
    source, target = network.source.astype(np.int64), network.target.astype(np.int64)
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys: Array = source * len(network.nodes) + target
    return keys


class WeightedEdges(NamedTuple):
    """A checked one-mode graph: no loops, no parallel edges, no negative weights.

    Attributes
    ----------
    source, target, weight : numpy.ndarray
        Each edge's two ends, numbered from 0, and its weight.
    nodes : int
        The number of nodes.
    directed : bool
        Whether edges run from source to target only.
    """

    source: Array
    target: Array
    weight: Array
    nodes: int
    directed: bool

    def totals(self, values: Array) -> tuple[Array, Array]:
        """Sum ``values`` by node; return each edge's source's total and its target's.

        In a directed graph these run over the source's outgoing and the target's incoming edges.
        """
        leaving = np.bincount(self.source, weights=values, minlength=self.nodes)
        arriving = np.bincount(self.target, weights=values, minlength=self.nodes)
        if not self.directed:
            leaving = arriving = leaving + arriving
        return leaving[self.source], arriving[self.target]


def weighted_edges(network: Network, weight: str, *, counts: bool = False) -> WeightedEdges:
    """Check a graph for the models that test its edges one by one."""
    if len(network.source) and weight not in network.edge_attrs:
        raise ValueError(
            f"No edge has the attribute {weight!r} (they have: "
            f"{listing(network.edge_attrs) or 'none'}). Name the right one with weight=."
            + (" For two-mode data, call project() first." if side_attribute(network) else "")
        )
    values = edge_numbers(network, weight)
    require_not_negative(values, edge_place(network))
    if counts:
        advice = (
            "This model counts events, so weights must be whole numbers. Use the raw counts, or "
            "disparity() or lans(), which take any weights."
        )
        refuse_first(values != np.round(values), values, edge_place(network), advice)
    _require_simple(network, "Merge parallel edges by adding their weights.")
    return WeightedEdges(
        network.source, network.target, values.astype(float), len(network.nodes), network.directed
    )


def _require_simple(network: Network, if_parallel: str) -> None:
    """Raise for a self-loop or for parallel edges; ``if_parallel`` says what to do about those."""
    loops = network.source == network.target
    if loops.any():
        raise ValueError(
            f"The edge {network.edge_name(int(loops.argmax()))} is a self-loop. Remove self-loops "
            "(in a matrix, set the diagonal to 0)."
        )
    if network.multigraph:
        keys = pair_keys(network, directed=network.directed)
        order = np.argsort(keys)
        repeats = order[1:][np.diff(keys[order]) == 0]
        if len(repeats):
            is_table = not (network.side_attrs or network.directed)
            raise ValueError(
                f"The edge {network.edge_name(repeats[0])} stands more than once. {if_parallel}"
                + ' If the rows have a direction, set table.attrs["directed"] = True.' * is_table
            )


def own_weights(network: Network) -> Array:
    """Return ``weight``, which is 1 on an edge without it."""
    return edge_numbers(network, "weight", default=1)


def varies(values: Array) -> bool:
    """Whether there are two different values."""
    return bool(len(values) and values.min() != values.max())


def plain_edges(network: Network, *, ignore_weights: bool) -> WeightedEdges:
    """Check that a graph is no more than a set of undirected edges, or else say what is lost."""
    if network.directed:
        raise ValueError(
            "A sparsifier needs an undirected graph, and this one is directed (a matrix is unless "
            "it is symmetric). If direction does not matter, pass G.to_undirected() in networkx, "
            "g.as_undirected() in igraph, or A + A.T. For two-mode data, call backbone()."
        )
    _require_simple(network, "Keep one of each, as nx.Graph(G) or igraph's simplify() does.")
    if "sign" in network.edge_attrs and any(sign == -1 for sign in network.edge_attrs["sign"]):
        raise ValueError(
            "This graph has negative edges, which a sparsifier would take for ties like any "
            "other. Pass positive(G)."
        )
    weights = own_weights(network)
    if not ignore_weights:
        require_not_negative(weights, edge_place(network))
        advice = (
            "A sparsifier would take it for a tie like any other. Remove such edges, or pass "
            "ignore_weights=True to count them."
        )
        refuse_first(weights == 0, weights, edge_place(network), advice)
        if varies(weights):
            message = (
                f"The edges have weights from {weights.min():g} to {weights.max():g}, which a "
                'sparsifier ignores. Use model="disparity", or pass ignore_weights=True.'
            )
            warn(message, DataWarning)
    ones = np.broadcast_to(1.0, len(weights))
    return WeightedEdges(network.source, network.target, ones, len(network.nodes), False)
