"""From an adapter's arrays to a one-mode graph: a result, or a weighted graph to filter."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Matrix, Network
from nx_backbone._data.messages import listing
from nx_backbone._data.sides import locate, side_attribute
from nx_backbone._data.weights import edge_numbers, refuse_first, require_not_negative


def from_adjacency(data: Matrix) -> Network:
    """Return a square matrix as a graph, which is directed unless the matrix is symmetric."""
    values = data.values
    if len(data.rows) != len(data.columns) or set(data.rows) != set(data.columns):
        raise ValueError(
            f"This {values.shape[0]} by {values.shape[1]} matrix is not an adjacency matrix, whose "
            "rows and columns are the same nodes. For two-mode data, call project() or backbone() "
            "first; an edge table needs columns named source and target."
        )
    if data.rows != data.columns:
        values = values[:, locate(Network(data.columns), data.rows)]
    directed = (values != values.T).nnz > 0
    entries = values.tocoo() if directed else sparse.triu(values, format="coo")
    return Network(
        data.rows, entries.row, entries.col, edge_attrs={"weight": entries.data}, directed=directed
    )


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

    def where(edge: int) -> str:
        return f"the edge {network.edge_name(edge)}"

    require_not_negative(values, where)
    if counts:
        advice = (
            "This model counts events, so weights must be whole numbers. Use the raw counts, or "
            "disparity() or lans(), which take any weights."
        )
        refuse_first(values != np.round(values), values, where, advice)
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
            raise ValueError(
                f"The edge {network.edge_name(repeats[0])} stands more than once. Merge parallel "
                "edges by adding their weights."
            )
    return WeightedEdges(
        network.source, network.target, values.astype(float), len(network.nodes), network.directed
    )
