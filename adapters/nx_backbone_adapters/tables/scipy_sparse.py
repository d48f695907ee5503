"""SciPy sparse arrays and matrices, in and out."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone.plugin import Matrix, Network, Sparse, edge_numbers, hookimpl


@hookimpl
def nx_backbone_from_object(graph: Any) -> Matrix | None:
    if not sparse.issparse(graph):
        return None
    if graph.ndim != 2 or graph.dtype.kind not in "biuf":
        raise ValueError(
            f"A matrix has two dimensions and real values, not {graph.ndim} and {graph.dtype}."
        )

    def rebuild(values: Sparse) -> Any:
        return type(graph)(values.astype(graph.dtype))

    return Matrix(canonical(graph), range(graph.shape[0]), range(graph.shape[1]), rebuild)


@hookimpl
def nx_backbone_outputs() -> Mapping[str, Callable[[Network], object]]:
    return {"scipy": build}


def canonical(matrix: Any) -> Sparse:
    """Return a tidy copy; SciPy's own tidying would change the caller's matrix."""
    copy = matrix.copy() if matrix.format == "csr" else matrix.tocoo(copy=True)
    if matrix.dtype != bool:  # small integers could overflow when repeats are summed
        copy.data = copy.data.astype(float, copy=False)
    values = sparse.csr_array(copy)
    values.sum_duplicates()
    if not values.data.all():  # looking is far quicker than SciPy's rewriting
        values.eliminate_zeros()
    values.data = values.data.astype(float, copy=False)
    return values


def build(network: Network) -> Sparse:
    """Return the adjacency matrix: of signs for a backbone, otherwise of weights."""
    weight = network.graph_attrs.get("weight_attr", "weight")
    name = "sign" if network.graph_attrs.get("result") == "backbone" else weight
    values = edge_numbers(network, name, default=1)
    size = len(network.nodes)
    ends = (network.source.astype(np.int32), network.target.astype(np.int32))
    matrix = sparse.csr_array((values, ends), shape=(size, size))
    if not network.directed:
        matrix = matrix + matrix.T
    matrix.eliminate_zeros()
    return matrix
