"""A result's edges as a CSV table, and values as any file can hold them."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Set
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from nx_backbone.plugin import Array, Column, Network, has_presence, take
from nx_backbone_adapters.tables.columns.table import is_missing

# Apostrophes are looked past, so that "=1" and "'=1" stay two labels. A spreadsheet that parts
# cells at semicolons or tabs ignores our quotes, so a cell can also start inside a label.
_BEFORE_FORMULA = re.compile(r"""\A(?=[' ]*[-=+@\t\r])|(?<=[;\t\r\n])(?=['" ]*[-=+@])""")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile('[",;\t\r\n]')
_BATCH_ROWS = 1 << 16


def write(network: Network, path: Path) -> None:
    """Write the edges. Labels and values recur, so each is spelt once."""
    if has_presence(network.node_attrs):
        raise ValueError("A table of edges cannot hold the absences. Save .graphml instead.")
    is_used = np.full(len(network.nodes), False)
    is_used[network.source] = is_used[network.target] = True
    used = np.flatnonzero(is_used)
    nodes = take(network.nodes, used)
    distinct_texts(nodes, "nodes")
    header = distinct_texts(["source", "target", *network.edge_attrs], "columns")
    labels = np.empty(len(network.nodes), dtype=object)
    labels[used] = list(map(csv_cell, nodes))
    values = list(map(_savable, network.edge_attrs.values()))
    # Without a byte-order mark Excel assumes a local code page; ASCII is the same in all of them.
    is_ascii = all(map(_is_ascii, [header, nodes, *values]))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        file.write(",".join(map(csv_cell, header)) + "\r\n")
        for start in range(0, len(network.source), _BATCH_ROWS):
            rows = slice(start, start + _BATCH_ROWS)
            columns = [labels[ends[rows]].tolist() for ends in (network.source, network.target)]
            columns += [_cells(column[rows]) for column in values]
            file.write("\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n")


def _holds_numbers(column: Column) -> bool:
    if isinstance(column, np.ndarray):
        return column.dtype.kind in "biuf"
    return set(map(type, column)) <= {bool, int, float}


def _savable(column: Column) -> Column:
    """As text, a long NumPy array would lose values, and a missing one would be "<NA>"."""
    if _holds_numbers(column):
        return column
    return [plain_value(x) if isinstance(x, np.ndarray) or is_missing(x) else x for x in column]


def _is_ascii(column: Column) -> bool:
    return _holds_numbers(column) or all(str(value).isascii() for value in column)


def _cells(column: Column) -> Any:
    if not _holds_numbers(column):
        return list(map(csv_cell, column))
    if not isinstance(column, np.ndarray):
        return list(map(str, column))
    distinct, codes = np.unique(column, return_inverse=True)
    spelt: Array = np.array(list(map(str, distinct.tolist())), dtype=object)
    return spelt[codes].tolist()


def csv_cell(value: Any) -> str:
    """Spell a value, with an apostrophe before whatever a spreadsheet would run as a formula."""
    text = "" if value is None else str(value)
    if not (isinstance(value, int | float | np.number) or _NEGATIVE_NUMBER.fullmatch(text)):
        text = _BEFORE_FORMULA.sub("'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def distinct_texts(values: Iterable[Any], what: str) -> list[str]:
    """Return labels or names as text, unless that would merge two of them."""
    texts = list(map(str, values))
    if len(set(texts)) < len(texts):
        repeated = Counter(texts).most_common(1)[0][0]
        raise ValueError(
            f"Several {what} would be saved as {repeated!r}, and could not be told apart. Give "
            "each its own name."
        )
    return texts


def plain_value(value: Any) -> bool | int | float | str | None:
    """Return a simple Python value. Lists and dicts become JSON, and other objects their text."""
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float):
        return float(value) if value == value else None
    if isinstance(value, int | Integral) and not isinstance(value, np.timedelta64):
        return int(value) if int(value) in range(-(2**63), 2**63) else str(value)
    if isinstance(value, Real) and not isinstance(value, np.timedelta64):
        return plain_value(float(value))
    if isinstance(value, dict | list | tuple | Set | np.ndarray):
        try:
            return json.dumps(value, ensure_ascii=False, default=_for_json)
        except TypeError:
            pass  # keys that JSON does not allow
    return str(value) if isinstance(value, str) or not is_missing(value) else None


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, Set) else plain_value(value)
