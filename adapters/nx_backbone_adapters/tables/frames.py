"""pandas, polars and pyarrow tables, and whatever else narwhals knows."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from nx_backbone.plugin import Matrix, Sparse
from nx_backbone_adapters.tables import EDGE_LIST_ADVICE
from nx_backbone_adapters.tables.columns.table import Table
from nx_backbone_adapters.tables.numpy_array import compress_cells


def is_frame(data: Any) -> bool:
    """Whether this is a table with named columns. Asking a lazy frame itself would warn."""
    return hasattr(type(data), "columns") or "columns" in getattr(data, "__dict__", ())


def _collected(data: Any) -> Any:
    import narwhals as nw

    frame: Any = nw.from_native(data, pass_through=True)
    return frame.collect() if isinstance(frame, nw.LazyFrame) else frame


def frame_table(data: Any) -> Table:
    """Return a data frame's columns; a lazy frame is computed once."""
    if hasattr(data, "iloc") and not hasattr(data, "compute") and data.columns.has_duplicates:
        return columns_table(data.items())
    if (frame := _collected(data)) is data:
        return columns_table((x, data[x]) for x in getattr(data, "column_names", data.columns))
    # An Enum is also pandas' ordered categorical.
    orders = {name: getattr(kind, "categories", None) for name, kind in frame.schema.items()}
    return Table(frame.columns, list(frame.iter_columns()), len(frame), ValueError, orders=orders)


def columns_table(named: Iterable[tuple[Any, Any]]) -> Table:
    """Return pairs of a name and its cells as a table."""
    names, columns = [], []
    for name, cells in named:
        cells = cells.to_pylist() if hasattr(cells, "to_pylist") else cells
        cells = cells if np.iterable(cells) and not isinstance(cells, str) else [cells]
        names.append(name)
        columns.append(cells if isinstance(cells, np.ndarray | list) else list(cells))
    if len(sizes := set(map(len, columns))) > 1:
        raise ValueError(f"Columns have {min(sizes)} to {max(sizes)} cells. Give all one length.")
    return Table(names, columns, max(sizes, default=0), ValueError)


def frame_matrix(data: Any) -> Matrix | None:
    """Return a frame without an index as agents by artifacts; a first column of text is labels."""
    import narwhals as nw

    if (frame := _collected(data)) is data or not frame.columns:
        return None
    first = frame[:, 0]
    is_labelled = not (first.dtype.is_numeric() or first.dtype == nw.Boolean)
    rows = first.to_list() if is_labelled else range(len(frame))
    columns = frame.columns[is_labelled:]
    if is_labelled and (first.null_count() or first.n_unique() < len(frame)):
        raise ValueError(f"Column {first.name!r} needs one label a row. {EDGE_LIST_ADVICE}")

    def rebuild(cells: Sparse) -> Any:
        dense = cells.toarray() if np.isnan(cells.data).any() else cells.toarray().astype(np.int64)
        values = dict(zip(columns, dense.T, strict=True))
        labels = {first.name: rows} if is_labelled else {}
        return nw.from_dict(labels | values, backend=frame.implementation).to_native()

    values = compress_cells(frame.select(columns).to_numpy(), rows, columns)
    return Matrix(values, rows, columns, rebuild, (first.name if is_labelled else None, None))
