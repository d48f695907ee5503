"""Rows of text, from a delimited file or a worksheet, to a two-mode network."""

import re
from array import array
from collections.abc import Hashable, Iterator
from itertools import chain, repeat

import numpy as np
from scipy import sparse

from nx_backbone.plugin import (
    FileFormatError,
    Message,
    Network,
    choice,
    is_adjacency,
    two_mode_network,
)
from nx_backbone_adapters.files.layout import body_width, find_layout
from nx_backbone_adapters.files.parsing import (
    check_unique,
    fault,
    one_mode,
    plain_number,
    warn_of_lookalikes,
    weight_of,
)
from nx_backbone_adapters.files.sample import Hints, Layout, Row
from nx_backbone_adapters.tables.column_names import zero_advice

# The layout is judged on this many cells or rows, whichever is more. Later rows must fit it.
_SAMPLE_CELLS, _SAMPLE_ROWS = 100_000, 20
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_TOTALS = ("total", "totals", "sum", "all", "grand total")


class Values(dict[str, float]):
    """The numbers that cells stand for; each spelling is parsed once."""

    def __init__(self, decimal: str | None, doubtful: str) -> None:
        self._decimal = decimal and choice("decimal", decimal, (".", ","))
        self._doubtful = "" if decimal else doubtful

    def parse(self, cell: str, line: int, column: Hashable) -> float:
        """Return a cell's value, and remember it."""
        text, grouped = cell, _GROUPED.fullmatch(cell)
        # One point or comma alone may be either mark; anything more settles it.
        settled = grouped and (
            self._decimal or len(re.findall(r"\D", cell)) > 1 or grouped[1].isspace()
        )
        if grouped and settled and grouped[1] != self._decimal:
            text = cell.replace(grouped[1], "")
        if self._decimal and {".": ",", ",": "."}[self._decimal] in text:
            raise fault(
                line, Message("{!r} does not fit the mark given as {decimal=}. Check it.", cell)
            )
        self[cell] = value = weight_of(text, line, f" in column {column!r}", self._doubtful)
        return value


def read_table(rows: Iterator[Row], hints: Hints, values: Values) -> Network:
    """Read rows of stripped cells, none of them blank."""
    head, rows = _without_empty_margins(rows, hints)
    layout = find_layout(head, hints)
    rows = chain(head[layout.first :], rows)
    if layout.ends is None:
        return _read_incidence(rows, layout, values, trusted=hints.layout is not None)
    return _read_edges(rows, layout, layout.ends, values)


def _without_empty_margins(rows: Iterator[Row], hints: Hints) -> tuple[list[Row], Iterator[Row]]:
    """Return the first rows and the rest, less the empty columns that spreadsheets leave."""
    head: list[Row] = []
    cells = 0
    for row in rows:
        head.append(row)
        cells += len(row[1])
        if cells > _SAMPLE_CELLS and len(head) >= _SAMPLE_ROWS:
            break
    if not head:
        raise FileFormatError(
            Message("line 1: there are no rows to read. Check the file and {skip_rows=}.")
        )
    left = min(next(place for place, cell in enumerate(row) if cell) for _, row in head)
    right = max(
        len(row) - next(p for p, cell in enumerate(reversed(row)) if cell) for _, row in head
    )
    by_position = any(type(column) is int for column in (hints.source, hints.weight))
    if by_position or hints.row_labels is False:
        left = 0
    # Without a header, an empty last column may be an artifact that nobody has.
    if hints.header is False and hints.layout == "incidence":
        right = body_width(head)

    def shifted() -> Iterator[Row]:
        for line, row in rows:
            if any(row[:left]):
                raise fault(line, "there is a cell to the left of the table. Remove it.")
            yield line, row[left:]

    return [(line, row[left:right]) for line, row in head], shifted() if left else rows


def _check_width(row: list[str], needed: int, width: int, line: int) -> None:
    if len(row) < needed or any(row[width:]):
        raise fault(
            line,
            f"found {len(row)} cells where the table has {width}. Complete the row, or quote "
            "labels that contain the separator.",
        )


def _read_edges(
    rows: Iterator[Row], layout: Layout, ends: tuple[int, int], values: Values
) -> Network:
    (source, target), weight, width = ends, layout.weight, layout.width
    needed = max(source, target, weight or 0) + 1
    names = layout.header[1] if layout.header else None
    agents: dict[str, int] = {}
    artifacts: dict[str, int] = {}
    agent_of, artifact_of, weights = array("q"), array("q"), array("d")
    for line, row in rows:
        if len(row) != width:
            _check_width(row, needed, width, line)
        agent, artifact = row[source], row[target]
        if not (agent and artifact):
            raise fault(
                line,
                "a membership needs both an agent and an artifact. Fill the empty or merged cell.",
            )
        if row == names:
            raise fault(line, "the header stands again here. Remove it.")
        agent_of.append(agents.setdefault(agent, len(agents)))
        artifact_of.append(artifacts.setdefault(artifact, len(artifacts)))
        for unused in layout.unused_values:
            if unused < len(row) and row[unused] and plain_number(row[unused]) == 0:
                raise fault(line, zero_advice(names[unused] if names else unused))
        if weight is not None:
            cell = row[weight]
            if not cell:
                raise fault(
                    line, Message("the weight is missing. Fill it in, or pass {weight=False}.")
                )
            known = values.get(cell)
            column = names[weight] if names else weight
            weights.append(values.parse(cell, line, column) if known is None else known)
    warn_of_lookalikes(agents)
    warn_of_lookalikes(artifacts)
    return two_mode_network(
        list(agents), list(artifacts), agent_of, artifact_of, None if weight is None else weights
    )


def _read_incidence(rows: Iterator[Row], layout: Layout, values: Values, trusted: bool) -> Network:
    start, width = 0 if layout.label_column is None else layout.label_column + 1, layout.width
    artifacts: list[Hashable] = list(range(width - start))
    if layout.header:
        top_line, names = layout.header
        _check_width(names, width, width, top_line)
        artifacts = list(names[start:width])
        if "" in artifacts:
            place = artifacts.index("") + start
            raise fault(top_line, f"column {place} (counting from 0) has no label. Give it one.")
        check_unique(artifacts, repeat(top_line), "column")

    agents: list[Hashable] = []
    lines, filled, weights = [], [np.empty(0, dtype=np.int64)], [np.empty(0)]
    for line, row in rows:
        _check_width(row, width, width, line)
        if start and not row[start - 1]:
            raise fault(line, "this row has no label. Give it one.")
        cells = row[start:width]
        for cell in dict.fromkeys(cells):
            if cell not in values:
                values.parse(cell, line, artifacts[cells.index(cell)])
        numbers = np.fromiter(map(values.__getitem__, cells), float, len(cells))
        agents.append(row[start - 1] if start else len(agents))
        lines.append(line)
        filled.append(np.flatnonzero(numbers))
        weights.append(numbers[filled[-1]])
    check_unique(agents, lines, "row")

    indptr = np.cumsum([len(columns) for columns in filled])
    entries = (np.concatenate(weights), np.concatenate(filled), indptr)
    table = sparse.csr_array(entries, shape=(len(agents), len(artifacts)))
    if not trusted and is_adjacency(table, agents, artifacts):
        raise one_mode(
            lines[0], Message('rows and columns look alike (if not, pass {layout="incidence"})')
        )
    for labels, matrix, what in ((agents, table, "row"), (artifacts, table.T.tocsr(), "column")):
        if len(labels) > 2 and str(labels[-1]).lower() in _TOTALS:
            last = matrix[[len(labels) - 1]].toarray()[0]
            if np.allclose(2 * last, matrix.sum(axis=0)):
                line = lines[-1] if what == "row" else lines[0]
                raise fault(line, f"the {what} {labels[-1]!r} adds up the others. Remove it.")
    found = table.tocoo()
    return two_mode_network(agents, artifacts, found.row, found.col, found.data)
