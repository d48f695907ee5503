"""A result's edges as a CSV table."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from nx_backbone.plugin import Array, Column, Network, take

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile('[",\r\n]')
_BATCH_ROWS = 1 << 16


def write(network: Network, path: Path) -> None:
    """Write the edges. Labels and values recur, so each is spelt once."""
    is_used = np.full(len(network.nodes), False)
    is_used[network.source] = is_used[network.target] = True
    labels = np.empty(len(network.nodes), dtype=object)
    used = np.flatnonzero(is_used)
    labels[used] = [_cell(_defused(node)) for node in take(network.nodes, used)]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_cell, ["source", "target", *network.edge_attrs])) + "\r\n")
        for start in range(0, len(network.source), _BATCH_ROWS):
            rows = slice(start, start + _BATCH_ROWS)
            columns = [labels[ends[rows]].tolist() for ends in (network.source, network.target)]
            columns += [_cells(column[rows]) for column in network.edge_attrs.values()]
            file.write("\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n")


def _cells(column: Column) -> Any:
    if not isinstance(column, np.ndarray):
        return list(map(_cell, column))
    if column.dtype.kind not in "biuf":
        return list(map(_cell, column.tolist()))
    distinct, codes = np.unique(column, return_inverse=True)
    spelt: Array = np.array(list(map(str, distinct.tolist())), dtype=object)
    return spelt[codes].tolist()


def _cell(value: Any) -> str:
    text = "" if value is None else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _defused(label: Any) -> Any:
    """Put an apostrophe before a label that a spreadsheet would run as a formula."""
    risky = isinstance(label, str) and label.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{label}" if risky and not re.fullmatch(r"-[0-9]+(\.[0-9]+)?", label) else label
