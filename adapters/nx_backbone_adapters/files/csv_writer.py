"""A result's edges as a CSV table, and values as any file can hold them."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Set
from contextlib import suppress
from itertools import chain, filterfalse
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from nx_backbone.plugin import Column, Network, has_presence, take
from nx_backbone_adapters.tables.columns.table import is_missing

# Apostrophes are looked past, so that "=1" and "'=1" stay two labels. A spreadsheet that parts
# cells at semicolons or tabs ignores our quotes, so a cell can also start inside a label.
_BEFORE_FORMULA = re.compile(r"""\A(?=[' ]*[-=+@\t\r])|(?<=[;\t\r\n])(?=['" ]*[-=+@])""")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile('[",;\t\r\n]')
_BATCH_ROWS = 1 << 16


def write(network: Network, path: Path) -> None:
    """Write the edges. Labels and values recur, so each is formatted once."""
    if has_presence(network.node_attrs):
        raise ValueError("A table of edges cannot hold the absences. Save .graphml instead.")
    used = np.flatnonzero(np.bincount(np.concatenate([network.source, network.target])))
    nodes = take(network.nodes, used)
    distinct_texts(nodes, "nodes")
    header = distinct_texts(["source", "target", *network.edge_attrs], "columns")
    labels = np.empty(len(network.nodes), dtype=object)
    labels[used] = list(map(csv_cell, nodes))
    # Without a byte-order mark Excel assumes a local code page; ASCII is the same in all of them.
    texts = chain(header, nodes, *filterfalse(_holds_numbers, network.edge_attrs.values()))
    is_ascii = all(str(text).isascii() for text in texts)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        file.write(",".join(map(csv_cell, header)) + "\r\n")
        for start in range(0, len(network.source), _BATCH_ROWS):
            rows = slice(start, start + _BATCH_ROWS)
            columns = [labels[ends[rows]].tolist() for ends in (network.source, network.target)]
            columns += [_cells(column[rows]) for column in network.edge_attrs.values()]
            file.write("\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n")


def _holds_numbers(column: Column) -> bool:
    if isinstance(column, np.ndarray):
        return column.dtype.kind in "biuf"
    return set(map(type, column)) <= {bool, int, float}


def _cells(column: Column) -> Any:
    if not _holds_numbers(column):
        # As text, a long NumPy array would lose values, and a missing one would be "<NA>".
        kept = (plain_value(x) if isinstance(x, np.ndarray) or is_missing(x) else x for x in column)
        return list(map(csv_cell, kept))
    if not isinstance(column, np.ndarray):
        return list(map(str, column))
    distinct, codes = np.unique(column, return_inverse=True)
    return np.array(list(map(str, distinct.tolist())), dtype=object)[codes].tolist()


def csv_cell(value: Any) -> str:
    """Return a value as text, with an apostrophe before what a spreadsheet would run."""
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
    value = value.item() if isinstance(value, np.generic) and value.dtype.kind in "biuf" else value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return int(value) if -(2**63) <= value < 2**63 else str(value)
    if isinstance(value, float | Real) and not isinstance(value, np.timedelta64):
        return float(value) if value == value else None
    if isinstance(value, dict | list | tuple | Set | np.ndarray):
        with suppress(TypeError):  # keys that JSON does not allow
            return json.dumps(value, ensure_ascii=False, default=_for_json)
    return str(value) if isinstance(value, str) or not is_missing(value) else None


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, Set) else plain_value(value)
