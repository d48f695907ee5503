"""Workbooks of Excel and OpenDocument, through calamine."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from nx_backbone.plugin import Network, whole_number
from nx_backbone_adapters.files.source import check_size, choose, damage_as, fault
from nx_backbone_adapters.files.tables.reading import Row, read_rows
from nx_backbone_adapters.tables.columns.options import TableOptions, with_table_options
from nx_backbone_adapters.tables.columns.table import Notation, as_text

#: How an old Office file starts, decoded as UTF-8, and how the newer ones do.
STARTS = ("\ufffd\ufffd\x11\u0871\x1a\ufffd", "PK\x03\x04")
_UNCOMPUTED = re.compile(
    rb'<c r="[A-Z]+([0-9]+)"(?![^<>]*t="str")[^<>]*><f[^<]*</f>(<v ?/>|<v></v>)?</c>'
)


@with_table_options
def read(
    path: Path, options: TableOptions, *, sheet: int | str | None = None, decimal: str | None = None
) -> Network:
    """Return the network in the table on one sheet."""
    skip = whole_number("skip_rows", options.skip_rows or 0, 0)
    rows = (row for row in sheet_rows(path, sheet) if row[0] > skip)
    return read_rows(rows, options, Notation(decimal))


def sheet_rows(path: Path, sheet: int | str | None = None) -> Iterator[Row]:
    """Yield the rows of a sheet that are not blank, as text. An error is a cell such as #N/A."""
    from python_calamine import CalamineWorkbook

    with damage_as("a whole workbook"), path.open("rb") as file:
        stored = _stored_sheets(path) if zipfile.is_zipfile(path) else {}
        # calamine allocates the rectangle around the cells, and ends the process if it cannot.
        check_size(32 * sum(map(_span, stored.values())))
        book = CalamineWorkbook.from_filelike(file)
        names = book.sheet_names
        names = names if sheet is None else [names[choose("sheet", names, sheet)]]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        used = [name for name in names if sheets[name].start] or names[:1]
        name = used[choose("sheet", used, None)]
        if formula := _UNCOMPUTED.search(stored.get(name, b"")):
            raise fault(int(formula[1]), "a formula has no stored value. Open and save the file.")
        rows: Any = sheets[name].to_python(skip_empty_area=False, preserve_errors=True)
    for line, row in enumerate(rows, 1):
        if any(cells := [as_text(getattr(cell, "value", cell)) for cell in row]):
            yield line, cells


def _stored_sheets(path: Path) -> dict[Any, bytes]:
    """Return the XML of each sheet: of an .xlsx file by name, of an .ods file by position."""
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return dict(enumerate(archive.read("content.xml").split(b"</table:table>")))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links: Any = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {x.get("Id"): "xl/" + re.sub("^/?xl/", "", x.get("Target")) for x in links}
        ids = {x.get("name"): v for x in sheets for k, v in x.items() if k.endswith("}id")}
        return {name: archive.read(parts[link]) for name, link in ids.items() if link}


def _span(xml: bytes) -> int:
    """Return about how many cells lie between a sheet's first and its last that has a value."""

    def length(part: bytes, what: bytes) -> int:  # in an .ods file, equal ones are stored once
        filled = part[: part.find(b">", max(part.rfind(b"value-type"), 0)) + 1]
        return sum(map(int, re.findall(rb'number-%s-repeated="([0-9]+)' % what, filled)))

    if rows := xml.split(b"<table:table-row")[1:]:
        width = max(length(row, b"columns") + row.count(b"value-type") for row in rows)
        return width * (length(xml, b"rows") + len(rows))
    xml = xml[: max(xml.rfind(b"v>"), xml.rfind(b"is>")) + 1]
    columns = set(re.findall(rb' r="([A-Z]+)[0-9]+"[^<>]*(?<!/)>', xml))
    width = max((sum((x - 64) * 26**n for n, x in enumerate(c[::-1])) for c in columns), default=1)
    return int(width * max(map(int, re.findall(rb' r="([0-9]+)"', xml)), default=1))
