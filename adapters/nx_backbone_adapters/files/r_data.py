"""R's .rda and .rds, from rdata's tree: its own conversion loses the shape of a matrix of text."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from nx_backbone.plugin import FileFormatError, Network, OptionError
from nx_backbone_adapters.extras import optional
from nx_backbone_adapters.files.graph_files import two_mode
from nx_backbone_adapters.files.source import check_declared, check_size, choose, damage_as
from nx_backbone_adapters.files.tables.reading import read_typed
from nx_backbone_adapters.tables.columns.options import TableOptions, with_table_options
from nx_backbone_adapters.tables.columns.table import Table, with_fixed_offset

#: Missing in an edge list, and in other tables the text that R would write.
_NA = type("NA", (float,), {"__repr__": lambda self: "NA"})("nan")
_IS_LATIN_1 = 4


@with_table_options
def read(
    path: Path,
    options: TableOptions,
    *,
    network: int | str | None = None,
    side_attr: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Read the only matrix, data frame or igraph graph, or the one that is named."""
    parser, data, unpacked = optional("rdata.parser", "formats"), path.read_bytes(), 0

    def sequence(expand: Any, state: Any) -> Any:  # R saves 1:n as three numbers
        nonlocal unpacked
        unpacked += 8 * abs(int(state.value[0]))
        check_size(unpacked)
        return expand(state)

    known = dict(parser.DEFAULT_ALTREP_MAP)
    known |= {name: partial(sequence, known[name]) for name in known if b"compact" in name}
    known[b"deferred_string"] = partial(_numbers_as_text, known[b"deferred_string"])
    with damage_as("R data that can be read"), warnings.catch_warnings(action="ignore"):
        found = dict(_networks(parser.parse_data(data, altrep_constructor_dict=known).object, ""))
        if not found:
            raise FileFormatError(
                "it holds no dense matrix, data frame or igraph graph. In R, save a sparse matrix "
                "with Matrix::writeMM(m, 'm.mtx'), or with its labels as as.matrix(m)."
            )
        chosen = list(found.values())[choose("network", list(found), network)]
        is_graph = "igraph" in _attribute(chosen, "class")
        has_options = replace(options, node_columns=TableOptions.node_columns) != TableOptions()
        if has_options if is_graph else side_attr:
            raise OptionError("side_attr= is for a graph, which takes no other option.")
        if is_graph:
            return two_mode(_graph(chosen, max_nodes), "igraph", side_attr)
        names, columns, orders = _columns(chosen)
    if names[:1] == [""] and isinstance(chosen.value, np.ndarray) and options.kind is None:
        options = replace(options, row_labels=True)
    size = max(map(len, columns), default=0)
    return read_typed(Table(names, columns, size, orders=orders), options)


def _numbers_as_text(expand: Any, state: Any) -> Any:
    """rdata spells the NA of ``as.character(numbers)`` as "nan"."""
    info, texts = expand(state)
    return info, [replace(text, value=None) if text.value == b"nan" else text for text in texts]


def _items(node: Any) -> list[tuple[str, Any]]:
    """Return the elements of a list; those without a name are counted from 1, as in R."""
    if node is not None and node.info.type.name == "VEC":
        names = _attribute(node, "names") or range(1, len(node.value) + 1)
        return list(zip(map(str, names), node.value, strict=True))
    items = []
    while node is not None and node.info.type.name == "LIST":
        items.append((_text((node.tag.referenced_object or node.tag).value), node.value[0]))
        node = node.value[1]
    return items


def _attribute(node: Any, name: str) -> list[Any]:
    return _values(dict(_items(node.attributes)).get(name))


def _networks(node: Any, name: str) -> Iterator[tuple[str, Any]]:
    if len(_attribute(node, "dim")) == 2 or {"data.frame", "igraph"} & {*_attribute(node, "class")}:
        yield name[1:], node
    else:
        for key, inner in _items(node):
            yield from _networks(inner, f"{name}${key}")


def _text(node: Any) -> Any:
    try:
        encoding = "cp1252" if node.info.gp & _IS_LATIN_1 else "utf-8"
        return _NA if node.value is None else node.value.decode(encoding)
    except UnicodeDecodeError:
        return node.value.decode("latin-1")  # older files do not say which


def _values(node: Any) -> list[Any]:
    """Return a vector's values; a factor's are its levels' names."""
    if node is None or not isinstance(node.value, np.ndarray):
        inner = node.value if node and isinstance(node.value, list) else ()
        return [_text(x) if node.info.type.name == "STR" else _values(x) for x in inner]
    classes = _attribute(node, "class")
    numbers: Any = np.ma.array(node.value, float).filled(np.nan)
    cells, lacking = np.where(np.isnan(numbers), 0, numbers), np.isnan(numbers)
    if "integer64" in classes:
        cells, lacking = node.value.view(np.int64), node.value.view(np.int64) == -(2**63)
    elif "factor" in classes:
        cells = np.array([_NA, *_attribute(node, "levels")], object)[cells.astype(int)]
    elif "Date" in classes:
        cells = cells.astype(np.int64).astype("M8[D]")
    elif "POSIXct" in classes:
        zone = ZoneInfo(name) if (name := "".join(_attribute(node, "tzone")[:1])) else UTC
        times = (with_fixed_offset(datetime.fromtimestamp(x, zone)) for x in cells.tolist())
        cells = np.array([x if x.utcoffset() else x.replace(tzinfo=None) for x in times], object)
    elif (abs(cells) < 2**53).all() and (cells % 1 == 0).all():
        cells = cells.astype(bool if node.value.dtype == bool else np.int64)
    return [_NA if gap else cell for cell, gap in zip(cells.tolist(), lacking, strict=True)]


def _columns(node: Any) -> tuple[list[str], list[list[Any]], dict[str, Any]]:
    """Return the names, the cells and the declared orders of columns, the rows' names first."""
    if shape := _attribute(node, "dim"):
        rows, names = _attribute(node, "dimnames") or [[], []]
        cells, orders = _values(node), {}
        columns = [cells[start : start + shape[0]] for start in range(0, len(cells), shape[0] or 1)]
        names = list(map(str, names or range(len(columns))))
    else:
        rows, items = _attribute(node, "row.names"), _items(node)
        names, columns = [name for name, _ in items], _values(node)
        ordered = ((name, x) for name, x in items if "ordered" in _attribute(x, "class"))
        orders = {name: _attribute(x, "levels") for name, x in ordered}
    if rows and rows[0] is not _NA:  # which marks rows that are only counted
        names, columns = ["", *names], [rows, *columns]
    if len(set(map(len, columns))) > 1 or len(names) != len(columns):
        raise FileFormatError("a column is a table itself. Take it out.")
    return names, columns, orders


def _graph(node: Any, max_nodes: int | None) -> Network:
    """An igraph graph is a list: its size, whether it is directed, the edges' ends, and so on."""
    (size,), (directed,), *ends = map(_values, node.value[:4])
    check_declared(size, max_nodes, 1)
    source, target = np.arange(size)[np.array(ends, np.int64)]
    of_nodes, of_edges = ({k: _values(x) for k, x in _items(p)} for p in node.value[8].value[2:4])
    attrs = [{k: x[n] for k, x in of_nodes.items() if x[n] is not _NA} for n in range(size)]
    edges = {k: [x[n] for n in range(len(source))] for k, x in of_edges.items()}
    edges = {k: [None if cell is _NA else cell for cell in x] for k, x in edges.items()}
    pairs = set(map(tuple if directed else frozenset, zip(*ends, strict=True)))
    nodes = range(1, size + 1)
    return Network(nodes, source, target, attrs, edges, {}, directed, len(pairs) < len(source))
