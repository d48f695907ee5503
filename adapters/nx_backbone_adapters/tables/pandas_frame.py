"""DataFrames: labelled matrices in, edge tables in and out."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from nx_backbone.plugin import DataWarning, Matrix, Network, Sparse, hookimpl, warn
from nx_backbone_adapters.extras import optional
from nx_backbone_adapters.graphs.igraph_graph import with_networkx_labels
from nx_backbone_adapters.tables import EDGE_LIST_ADVICE
from nx_backbone_adapters.tables.frames import frame_matrix, is_frame
from nx_backbone_adapters.tables.numpy_array import compress_cells
from nx_backbone_adapters.tables.scipy_sparse import canonical

_ENDS = ("source", "target")
#: As Gephi and R's igraph head their edge tables.
_OTHER_ENDS = (("Source", "Target"), ("from", "to"))


class _Nodes(tuple[Any, ...]):
    """Node labels in ``DataFrame.attrs``, which pandas would deep-copy on every operation."""

    def __deepcopy__(self, memo: Any) -> "_Nodes":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)  # a pickled table must not need this class


@hookimpl
def nx_backbone_from_object(graph: Any) -> Network | Matrix | None:
    pandas = sys.modules.get("pandas")
    if not (pandas and isinstance(graph, pandas.DataFrame)):
        return frame_matrix(graph) if is_frame(graph) else None
    columns, rows = set(graph.columns), set(graph.index[:1000])
    if set(_ENDS) <= columns and not set(_ENDS) <= rows:
        return _read_edges(graph)
    for ends in (ends for ends in _OTHER_ENDS if set(ends) <= columns):
        # In a table of word counts, "from" and "to" are artifacts like any others.
        has_numbers = any(map(pandas.api.types.is_numeric_dtype, graph[list(ends)].dtypes))
        if columns.isdisjoint(_ENDS) and not has_numbers:
            return _read_edges(graph.rename(columns=dict(zip(ends, _ENDS, strict=True))))
    return _read_matrix(pandas, graph)


@hookimpl
def nx_backbone_outputs() -> Mapping[str, Callable[[Network], object]]:
    return {"pandas": build}


def _read_matrix(pandas: Any, frame: Any) -> Matrix:
    for axis, labels in (("row", frame.index), ("column", frame.columns)):
        if labels.has_duplicates:
            raise ValueError(
                f"The {axis} label {labels[labels.duplicated()].tolist()[0]!r} stands more than "
                f"once. Merge or rename those {axis}s. {EDGE_LIST_ADVICE}"
            )
        if labels.nlevels == 1 and labels.hasnans:
            raise ValueError(
                f"The label of {axis} {labels.isna().argmax()} is missing. Give it one."
            )
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    kinds = set(frame.dtypes)
    is_sparse = bool(kinds) and all(
        isinstance(kind, pandas.SparseDtype) and kind.fill_value == 0 for kind in kinds
    )
    if is_sparse:
        values = canonical(frame.sparse.to_coo())
    elif len(kinds) == 1 and all(isinstance(k, np.dtype) and k.kind in "biuf" for k in kinds):
        values = compress_cells(frame.to_numpy(), rows, columns)
    elif all(map(pandas.api.types.is_numeric_dtype, kinds)):
        values = compress_cells(frame.to_numpy(dtype=float, na_value=np.nan), rows, columns)
    else:
        values = compress_cells(frame.to_numpy(dtype=object, na_value=None), rows, columns)

    def rebuild(cells: Sparse) -> Any:
        if not np.isnan(cells.data).any():
            cells = cells.astype(bool if kinds == {np.dtype(bool)} else np.int64)
        if is_sparse:
            return pandas.DataFrame.sparse.from_spmatrix(cells, frame.index, frame.columns)
        return pandas.DataFrame(cells.toarray(), frame.index, frame.columns, copy=False)

    carried = {name: value for name, value in frame.attrs.items() if name == "binarized"}
    return Matrix(values, rows, columns, rebuild, (frame.index.name, frame.columns.name), carried)


def _nodes_of(listed: Any, ends: list[Any]) -> list[Any]:
    """Return the listed nodes, isolates among them, unless the table was relabelled since."""
    known, present = dict.fromkeys(listed), dict.fromkeys(ends)
    if present.keys() <= known.keys() or known.keys() <= present.keys():
        return list(known | present)
    new = next(node for node in present if node not in known)
    warn(
        f'The table has the node {new!r}, which its attrs["nodes"] lacks, so that list is out of '
        'date and nodes without edges are left out. Set attrs["nodes"] to all nodes, or delete it.',
        DataWarning,
    )
    return list(present)


def _read_edges(frame: Any) -> Network:
    attrs = dict(frame.attrs)
    for end in _ENDS:
        if frame[end].hasnans:
            raise ValueError(f"Row {frame[end].isna().idxmax()!r} has no {end}. Fill or drop it.")
    ends = [frame[end].tolist() for end in _ENDS]
    nodes = _nodes_of(attrs.pop("nodes", ()), [*ends[0], *ends[1]])
    position = {node: place for place, node in enumerate(nodes)}
    source, target = (np.array([position[node] for node in end], dtype=np.int64) for end in ends)
    columns = {
        name: frame[name].to_numpy(dtype=object, na_value=None).tolist()
        for name in frame.columns
        if name not in _ENDS
    }
    directed = bool(attrs.pop("directed", False))
    first, second = (source, target) if directed else np.sort([source, target], axis=0)
    pairs = np.sort(first * len(nodes) + second)  # np.unique hashes, which is far slower here
    repeats = bool((pairs[1:] == pairs[:-1]).any())
    return Network(nodes, source, target, [], columns, attrs, directed, repeats, side_attrs=())


def build(network: Network) -> Any:
    """Return an edge table; ``attrs`` has the graph attributes and, under "nodes", every node."""
    pandas = optional("pandas", "pandas")
    network = with_networkx_labels(network)
    network.require_unique_labels()
    for end in _ENDS:
        if end in network.edge_attrs:
            raise ValueError(f"An edge table needs the column {end!r}. Rename that edge attribute.")
    labels = pandas.Series(list(network.nodes), dtype=object)
    if len(set(map(type, network.nodes))) == 1:
        labels = labels.infer_objects()
    source, target = (labels.array.take(ends) for ends in (network.source, network.target))
    frame = pandas.DataFrame({"source": source, "target": target, **network.edge_attrs})
    frame.attrs = {**network.graph_attrs, "nodes": _Nodes(network.nodes)}
    if network.directed:
        frame.attrs["directed"] = True
    return frame
