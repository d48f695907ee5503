"""Tables whose columns have types: Parquet, Feather, Stata, R's data, and JSON with HIF."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from nx_backbone.plugin import FileFormatError, Network, OptionError, listing, two_mode_network
from nx_backbone_adapters.extras import optional
from nx_backbone_adapters.files.graph_files import two_mode
from nx_backbone_adapters.files.source import (
    check_declared,
    check_size,
    choose,
    damage_as,
    read_utf8,
)
from nx_backbone_adapters.files.tables.reading import read_typed
from nx_backbone_adapters.tables.columns.edge_list import rows_where
from nx_backbone_adapters.tables.columns.options import TableOptions, as_list, with_table_options
from nx_backbone_adapters.tables.columns.rules import warn_of_lookalikes
from nx_backbone_adapters.tables.columns.table import Coded, Table, with_fixed_offset

R_START = "RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]"
_UNNAMED = "__index_level_0__"
#: In Feather, the size of a compressed buffer stands before its frame of zstd or LZ4.
_FRAME = re.compile(rb'\0\0(?:\(\xb5/\xfd|\x04"M\x18)')
#: Missing in an edge list, and in other tables the text that R would write.
_NA = type("NA", (float,), {"__repr__": lambda self: "NA"})("nan")
_IS_LATIN_1 = 4
Record = dict[str, Any]


def _arrow_reader(kind: str, load: Callable[[Path, Any], Any]) -> Callable[..., Network]:
    @with_table_options
    def read(path: Path, options: TableOptions) -> Network:
        import pyarrow as pa

        with damage_as(f"a whole {kind} file"):
            frame = load(path, pa)
            columns = dict(zip(frame.column_names, frame.columns, strict=True))
            index = columns.get(_UNNAMED)
            if index is not None and np.array_equal(index, np.arange(len(frame))):
                del columns[_UNNAMED]
            ordered = {k: x for k, x in columns.items() if getattr(x.type, "ordered", False)}
            orders = {k: x.combine_chunks().dictionary.to_pylist() for k, x in ordered.items()}
        names = ["" if name == _UNNAMED else name for name in columns]
        with damage_as(f"a whole {kind} file", (pa.ArrowException, OverflowError)):
            return read_typed(Table(names, [*columns.values()], len(frame), orders=orders), options)

    return read


def _parquet(path: Path, pa: Any) -> Any:
    import pyarrow.parquet as pq

    files, parts, unpacked = {path: dict[str, Any]()}, [], 0
    if path.is_dir():  # the names of its folders are columns, as in year=2021
        import pyarrow.dataset as ds

        if any((path / name).is_dir() for name in ("_delta_log", ".hoodie", "metadata")):
            raise FileFormatError("this table keeps its old versions too. Export the current one.")
        found = ds.dataset(path, format="parquet", partitioning="hive").get_fragments()
        files = {Path(x.path): ds.get_partition_keys(x.partition_expression) for x in found}
    for part, keys in files.items():
        about = pq.read_metadata(data := pa.BufferReader(part.read_bytes()))
        groups = list(map(about.row_group, range(about.num_row_groups)))
        chunks = [group.column(c) for group in groups for c in range(group.num_columns)]
        unpacked += sum(max(8 * x.num_values, x.total_uncompressed_size) for x in chunks)
        check_size(unpacked)
        # As a dictionary, a long text that stands in every row is held once.
        texts = [x.name for x in about.schema.to_arrow_schema() if str(x.type).endswith("string")]
        frame = _as_in_pandas(pq.ParquetFile(data, read_dictionary=texts).read(), pa)
        for name in (name for name in keys if name not in frame.column_names):
            frame = frame.append_column(name, pa.repeat(keys[name], len(frame)))
        parts.append(frame)
        if {*frame.column_names, _UNNAMED} != {*parts[0].column_names, _UNNAMED}:
            raise FileFormatError(f"{part.name} has other columns than the rest. Name one file.")
    return pa.concat_tables(parts, promote_options="permissive")


def _feather(path: Path, pa: Any) -> Any:
    from pyarrow.feather import read_table

    data = path.read_bytes()
    starts = (frame.start() for frame in _FRAME.finditer(data))
    check_size(sum(int.from_bytes(data[start - 6 : start], "little") for start in starts))
    is_file = data.startswith((b"ARROW1", b"FEA1"))
    frame = read_table(pa.BufferReader(data)) if is_file else pa.ipc.open_stream(data).read_all()
    check_size(8 * len(frame) * frame.num_columns)
    return _as_in_pandas(frame, pa)


def _stata(path: Path, pa: Any) -> Any:
    frame = optional("pandas", "pandas").read_stata(path, convert_categoricals=False)
    frame = frame.rename(columns={"index": _UNNAMED})  # as pandas saves its own
    return pa.Table.from_pandas(frame, preserve_index=False)


def _as_in_pandas(frame: Any, pa: Any) -> Any:
    """Restore what pandas keeps in the metadata: its index, which comes first, and periods."""
    frame.validate(full=True)
    if len(set(frame.column_names)) < frame.num_columns:
        raise FileFormatError("two columns have one name. Rename one.")
    columns = dict(zip(frame.column_names, frame.columns, strict=True))
    about, index = frame.schema.pandas_metadata or {}, {}
    for column in about.get("columns", ()):
        name, kind = column.get("field_name"), str(column.get("numpy_type"))
        if kind.startswith("period[") and name in columns:
            pandas, cells = optional("pandas", "pandas"), columns[name].combine_chunks()
            counts = getattr(cells, "storage", cells).fill_null(pandas.NaT.value).to_numpy()
            periods = pandas.arrays.PeriodArray(counts, pandas.api.types.pandas_dtype(kind))
            columns[name] = pa.array(map(str, periods), pa.string(), mask=periods.isna())
    for level in about.get("index_columns", ()):
        if isinstance(level, dict):
            labels = level["start"], level["stop"], level["step"]
            name = _UNNAMED if level["name"] is None else str(level["name"])
            if len(range(*labels)) == len(frame):
                index[name] = pa.array(np.arange(*labels))
            elif name not in (_UNNAMED, *columns):
                raise FileFormatError(f"the index {name!r} does not fit the rows. Save a column.")
        elif level in columns:
            index[level] = columns[level]
    return pa.table(index | columns)


read_parquet = _arrow_reader("Parquet", _parquet)
read_feather = _arrow_reader("Feather", _feather)
read_stata = _arrow_reader("Stata", _stata)


def _json_values(path: Path, encoding: str | None) -> list[Any]:
    """Return the one value of a JSON file, or those of JSON Lines."""
    text = read_utf8(path, encoding).decode()
    check_size(64 * (text.count("{") + text.count("[")))
    values, end, decoder, visible = [], 0, json.JSONDecoder(), re.compile(r"\S")
    with damage_as("valid JSON"):
        while start := visible.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    return values


@with_table_options
def read_json(
    path: Path,
    options: TableOptions,
    *,
    network: int | str | None = None,
    encoding: str | None = None,
) -> Network:
    """Return the network in a list of records. A field within a field is a column ``user.name``."""
    values = _json_values(path, encoding)
    with damage_as("valid JSON"):
        lists = _lists_of_records(values[0] if len(values) == 1 else values, "")
        is_graph = "nodes" in lists and not {"links", "edges"}.isdisjoint(lists)
        if not lists or (is_graph and network is None):
            said = "is a graph of nodes and links" if lists else "is not HIF, and has no records"
            raise FileFormatError(f"this JSON {said}. Load it with another library, and pass that.")
        records = list(lists.values())[choose("network", list(lists), network)]
        # Two sides within one inner list, as in the pages of a web service, pair up one by one.
        sides = _flat(records[0]) if options.source is None else (options.source, options.target)
        paths = [str(name).split(".")[:-1] for name in sides]
        steps = takewhile(lambda step: len(set(step)) == 1, zip(*paths, strict=False))
        if shared := [step[0] for step in steps]:
            records = [row for record in records for row in _unnested(record, shared)]
        rows = list(map(_flat, records))
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_size(8 * len(rows) * len(names))
    columns = [[row.get(name) for row in rows] for name in names]
    return read_typed(Table(names, columns, len(rows)), options)


def _lists_of_records(value: Any, name: str) -> dict[str, list[Record]]:
    if not isinstance(value, dict):
        return {name[1:]: [x for x in value if x is not None]} if _are_records(value) else {}
    found = (_lists_of_records(value[key], f"{name}.{key}"[-1000:]) for key in value)
    return {key: records for lists in found for key, records in lists.items()}


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) - {type(None)} == {dict}


def _unnested(record: Any, path: list[str]) -> list[Any]:
    """Return a copy of the record for each item of the inner list at this path."""
    if not path or not isinstance(record, dict) or path[0] not in record:
        return [record]
    items = inner if isinstance(inner := record[path[0]], list) else [inner]
    check_size(64 * len(items) * len(record))
    return [{**record, path[0]: row} for item in items for row in _unnested(item, path[1:])]


def _flat(record: Record) -> Record:
    """Return a record's cells. A list of records within it gives a list for each of its fields."""
    cells: Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= {f"{name[:200]}.{key}": cell for key, cell in _flat(value).items()}
        elif _are_records(value):
            for key, cell in (pair for inner in value for pair in _flat(inner or {}).items()):
                cells.setdefault(f"{name[:200]}.{key}", []).extend(as_list(cell))
        else:
            cells[name] = value
    return cells


def read_hif(
    path: Path, *, where: Mapping[Any, Any] | None = None, encoding: str | None = None
) -> Network:
    """Return a hypergraph's nodes as agents and its edges as artifacts, with or without members."""
    document = next(iter(_json_values(path, encoding)), None)
    if not isinstance(document, dict) or "incidences" not in document:
        raise FileFormatError('this JSON has no "incidences", so it is not HIF. Save it as that.')
    rows = _hif_records(document, "incidences", "node", "edge")
    if where := TableOptions(where=where).where:
        names = list(dict.fromkeys(name for row in rows for name in row))
        table = Table(names, [[row.get(name) for row in rows] for name in names], len(rows))
        rows = [row for row, is_kept in zip(rows, rows_where(table, where), strict=True) if is_kept]
    directions = {str(row.get("direction")) for row in rows}
    if {"head", "tail"} <= directions and "direction" not in (where or ()):
        raise FileFormatError(
            "the hypergraph is directed. Keep its heads or its tails with where=, or both with "
            'where={"direction": ["head", "tail"]}.'
        )
    labels, ends, attrs = [], [], list[dict[str, Any]]()
    for side in ("node", "edge"):
        listed = _hif_records(document, f"{side}s", side)
        cells, described = Coded.of([record[side] for record in (*listed, *rows)]), dict[Any, Any]()
        for record in listed:
            described.setdefault(record.pop(side), {}).update(record)
        warn_of_lookalikes(cells.texts)
        labels.append(cells.values)
        ends.append(cells.codes[len(listed) :])
        attrs += (described.get(label, {}) for label in cells.values)
    weights = [row.get("weight", 1) for row in rows]
    network = two_mode_network(labels[0], labels[1], ends[0], ends[1], weights)
    attrs = [{**own, **side} for own, side in zip(attrs, network.node_attrs, strict=True)]
    about = found if isinstance(found := document.get("metadata"), dict) else {}
    return replace(network, node_attrs=attrs, graph_attrs=about)


def _hif_records(document: dict[str, Any], key: str, *ids: str) -> list[dict[str, Any]]:
    """Return one of HIF's lists, with the "attrs" of each entry among its fields."""
    records: list[Any] = found if isinstance(found := document.get(key, []), list) else [None]
    for place, record in enumerate(records):
        is_named = isinstance(record, dict) and all(type(record.get(x)) in (str, int) for x in ids)
        weight = record.get("weight", 1) if is_named else None
        if not (isinstance(weight, int | float) and abs(weight) < 1e300):
            said = f'entry {place} of "{key}" needs {listing(ids)} as text or a whole number'
            raise FileFormatError(f"{said}, and any weight as a number. Correct it.")
        if isinstance(own := record.pop("attrs", None), dict):
            records[place] = own | record | ({"weight": weight} if len(ids) == 2 else {})
    return records


@with_table_options
def read_rdata(
    path: Path,
    options: TableOptions,
    *,
    network: int | str | None = None,
    side_attr: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Read the only matrix, data frame or igraph graph, or the one that is named.

    This walks rdata's tree, whose own conversion loses the shape of a matrix of text.
    """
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
