"""Telling one-mode data from two-mode data. What may be two-mode is never called one-mode."""

from numbers import Number

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Matrix, Network
from nx_backbone._data.incidence import is_adjacency
from nx_backbone._data.one_mode import from_adjacency
from nx_backbone._data.sides import side_attribute, side_label

#: A graph may be two-mode data with mistakes if its edges within a side are at most this share
#: of its independent cycles, or are very few and at most this share of its edges.
_STRAY_SHARE, _FEW_STRAYS = 0.1, 3
_SEARCHES, _SMOOTHINGS = 3, 20


def as_one_mode(data: Network | Matrix) -> Network | None:
    """Return the graph that ``data`` holds, unless it could be two-mode."""
    if isinstance(data, Matrix):
        network = from_adjacency(data) if _is_square_table(data) else None
    else:
        network = None if _marks_sides(data) else data
    return None if network is None or _is_nearly_bipartite(network) else network


def _is_square_table(data: Matrix) -> bool:
    values = data.values
    if is_adjacency(values, data.rows, data.columns):
        return True
    alike = len(data.rows) == len(data.columns) and set(data.rows) == set(data.columns)
    if not alike or (values.data == 1).all():
        return False
    return not from_adjacency(data).directed


def _marks_sides(network: Network) -> bool:
    if not network.side_attrs:
        # The two columns of a table may number different things alike: user 1 and item 1.
        return all(isinstance(x, Number) or str(x).isdigit() for x in network.nodes)
    name = side_attribute(network)
    # A projection by networkx keeps the attribute, with one value.
    return name is not None and len({str(side_label(x)) for x in network.node_column(name)}) > 1


def _is_nearly_bipartite(network: Network) -> bool:
    """Look for two sides by breadth-first search, and then smooth out what stray edges did."""
    from scipy.sparse import csgraph

    size, apart = len(network.nodes), network.source != network.target
    source, target = (end[apart].astype(np.int32) for end in (network.source, network.target))
    if not len(source):
        return True
    adjacency = sparse.csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    adjacency = (adjacency + adjacency.T).tocsr()
    adjacency.data[:] = 1
    degrees = np.diff(adjacency.indptr)
    pieces, piece = csgraph.connected_components(adjacency, directed=False)
    edges = adjacency.nnz // 2
    allowed = max(_STRAY_SHARE * (edges - size + pieces), min(_FEW_STRAYS, _STRAY_SHARE * edges))
    by_piece, sizes = np.lexsort((degrees, piece)), np.bincount(piece)
    for search in range(_SEARCHES):
        roots = by_piece[np.cumsum(sizes) - 1 - sizes * search // _SEARCHES]
        depth = csgraph.dijkstra(adjacency, indices=roots, unweighted=True, min_only=True)
        leaning = 1 - 2 * (depth % 2)
        for _ in range(_SMOOTHINGS):
            first_side = (leaning > 0).astype(float)
            beside = adjacency @ first_side
            strays = np.where(first_side, beside, degrees - beside).sum() / 2
            if strays <= allowed:
                return True
            leaning = leaning - adjacency @ leaning / np.maximum(degrees, 1)
    return False
