"""Tables whose columns have types: Parquet, Feather, Stata, and records in JSON."""

import json
import re
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from nx_backbone.plugin import FileFormatError, Network
from nx_backbone_adapters.extras import optional
from nx_backbone_adapters.files.source import check_size, choose, damage_as, read_utf8
from nx_backbone_adapters.files.tables.reading import read_typed
from nx_backbone_adapters.tables.columns.options import TableOptions, as_list, with_table_options
from nx_backbone_adapters.tables.columns.table import Table

_UNNAMED = "__index_level_0__"
#: In Feather, the size of a compressed buffer stands before its frame of zstd or LZ4.
_FRAME = re.compile(rb'\0\0(?:\(\xb5/\xfd|\x04"M\x18)')
Record = dict[str, Any]


def _arrow_reader(kind: str, load: Callable[[Path, Any], Any]) -> Callable[..., Network]:
    @with_table_options
    def read(path: Path, options: TableOptions) -> Network:
        try:
            import pyarrow as pa
        except ImportError as error:
            raise ImportError(
                f"{kind} needs pyarrow, which does not load ({error}). Install it again; beside "
                'NumPy 1, with `pip install "pyarrow<26"`.'
            ) from error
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

    parts, unpacked = [], 0
    for part, keys in _parquet_parts(path) if path.is_dir() else [(path, {})]:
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


def _parquet_parts(folder: Path) -> list[tuple[Path, Record]]:
    """Return the files, and the columns that the names of their folders hold, as in year=2021."""
    import pyarrow.dataset as ds

    if any((folder / name).is_dir() for name in ("_delta_log", ".hoodie", "metadata")):
        raise FileFormatError("this table keeps its old versions too. Export the current one.")
    found = ds.dataset(folder, format="parquet", partitioning="hive").get_fragments()
    return [(Path(part.path), ds.get_partition_keys(part.partition_expression)) for part in found]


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


def json_values(path: Path, encoding: str | None) -> list[Any]:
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
    values = json_values(path, encoding)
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
