"""Node attributes from a second table."""

from contextlib import ExitStack
from itertools import dropwhile, zip_longest
from pathlib import Path
from typing import Any

from nx_backbone_adapters.files import delimited
from nx_backbone_adapters.files.source import check_unique, fault, opened, read_head, unpacked
from nx_backbone_adapters.tables.columns.options import TableOptions
from nx_backbone_adapters.tables.columns.table import as_numbers


def read_attributes(source: Path, encoding: str | None) -> dict[str, dict[str, Any]]:
    """Return the attributes of each label in the table's first column."""
    with opened(source, 100) as whole, ExitStack() as stack:
        path = unpacked(whole, None, stack)
        if read_head(path).startswith(delimited.WORKBOOK_STARTS):
            rows = delimited.sheet_rows(path)
        else:
            rows = delimited.Text(path, None, None, encoding, TableOptions()).rows()
        rows = dropwhile(lambda row: row[1][0] and not any(row[1][1:]), rows)  # titles
        (top, names), body = next(rows, (1, list[str]())), list(rows)
        if not body:
            raise fault(1, "expected a header, then rows of a label and its attributes. Add them.")
        if all(len(cells) == len(names) + 1 and cells[-1] for _, cells in body):
            names = ["", *names]  # R leaves out the corner cell
        check_unique([name for name in names if name], top, "column")
        check_unique([cells[0] for _, cells in body], top, "row")
        for line, cells in body:
            if any(cell and not name for cell, name in zip_longest(cells[1:], names[1:])):
                raise fault(line, "a cell has no column name above it. Name it, or quote it.")
    table: dict[str, dict[str, Any]] = {cells[0]: {} for _, cells in body}
    for column, name in enumerate(names[1:], 1):
        filled = {cells[0]: cells[column] for _, cells in body if any(cells[column : column + 1])}
        for label, value in zip(filled, as_numbers(list(filled.values())), strict=True):
            table[label][name] = value
    return table
