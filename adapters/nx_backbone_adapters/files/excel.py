"""Excel workbooks, through openpyxl."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nx_backbone.plugin import FileFormatError, Message, Network, listing, whole_number
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.sample import ColumnChoice, Hints, Row
from nx_backbone_adapters.files.tables import Values, read_table
from nx_backbone_adapters.files.text import read_bytes


def recognise(head: str) -> bool:
    return head.startswith("PK\x03\x04") and ("[Content_Types]" in head or "xl/" in head)


def read(
    path: Path,
    *,
    layout: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    source: ColumnChoice = None,
    target: ColumnChoice = None,
    weight: ColumnChoice = None,
    skip_rows: int | None = None,
    sheet: int | str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read an incidence table or an edge list from one worksheet."""
    hints = Hints(layout, header, row_labels, source, target, weight, skip_rows)
    return read_table(read_rows(path, sheet, skip_rows), hints, Values(decimal, ","))


def read_rows(
    path: Path, sheet: int | str | None = None, skip_rows: int | None = None
) -> Iterator[Row]:
    """Return the rows that are not blank, as text, all of one length."""
    skip = whole_number("skip_rows", skip_rows or 0, 0)
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            rows = [row for row in _cells(data, sheet) if row[0] > skip]
    except FileFormatError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, TypeError, ValueError) as error:
        raise FileFormatError(
            f"this is not a whole .xlsx workbook ({error}). Save it again."
        ) from None
    width = max((len(cells) for _, cells in rows), default=0)
    return ((line, cells + [""] * (width - len(cells))) for line, cells in rows)


def _cells(data: bytes, sheet: int | str | None) -> Iterator[Row]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    name = _choose_sheet(book, sheet)
    results = None
    for line, row in enumerate(_sheet_rows(book, name), 1):
        values = [cell.value for cell in row]
        for column in [place for place, cell in enumerate(row) if cell.data_type == "f"]:
            if results is None:
                computed = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                results = list(_sheet_rows(computed, name))
            result = results[line - 1][column]
            if result.value is None and result.data_type == "n":
                raise fault(line, "a formula has no stored value. Open and save the workbook.")
            values[column] = result.value
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _sheet_rows(book: Any, name: str) -> Any:
    book[name].reset_dimensions()  # the declared size is often wrong, and can be huge
    return book[name].iter_rows()


def _choose_sheet(book: Any, sheet: int | str | None) -> str:
    names: list[str] = [worksheet.title for worksheet in book.worksheets]
    if sheet is None:
        used = [
            name
            for name in names
            if any(cell.value is not None for row in _sheet_rows(book, name) for cell in row)
        ]
        if len(used) > 1:
            raise FileFormatError(
                Message("several sheets have data ({}). Pick one with {sheet=}.", listing(used))
            )
        return (used or names)[0]
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    if sheet not in names:
        raise FileFormatError(
            Message("there is no sheet {!r}. Pass one of {} as {sheet=}.", sheet, listing(names))
        )
    return str(sheet)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value).strip()
