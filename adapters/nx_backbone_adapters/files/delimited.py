"""Tables as rows of text: CSV, TSV, text parted by spaces, gene sets, and workbooks."""

import csv
import re
import zipfile
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from nx_backbone.plugin import FileFormatError, Network, OptionError, whole_number
from nx_backbone_adapters.files.source import (
    check_size,
    choose,
    content_lines,
    damage_as,
    fault,
    lines_of,
    read_utf8,
)
from nx_backbone_adapters.files.tables.reading import Row, read_lists, read_rows
from nx_backbone_adapters.tables.columns.options import TableOptions, with_table_options
from nx_backbone_adapters.tables.columns.table import Notation, Table, as_text

#: From this size on, pyarrow reads an edge list: it then earns back the time of its import.
LARGE_BYTES = 2_000_000
#: How an old Office file starts, decoded as UTF-8, and how the newer ones do.
WORKBOOK_STARTS = ("\ufffd\ufffd\x11\u0871\x1a\ufffd", "PK\x03\x04")
_UNCOMPUTED = re.compile(
    rb'<c r="[A-Z]+([0-9]+)"(?![^<>]*t="str")[^<>]*><f[^<]*</f>(<v ?/>|<v></v>)?</c>'
)
#: Stands for a separator of several characters, which neither csv nor pyarrow takes.
_STAND_IN = "\x1f"
#: Markdown and SQL shells draw a line under the header.
_RULE = re.compile(rb"(?<=\n)(?=.*---)[-|:+ ]+(?=\r?\n)")


@with_table_options
def read(
    path: Path,
    options: TableOptions,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Return the network in an incidence table, an edge list or lists of members."""
    text = Text(path, delimiter, decimal, encoding, options)
    shortcut = text.arrow_table if len(text.data) >= LARGE_BYTES else None
    network = read_rows(text.rows(), options, text.notation, shortcut)
    # R quotes every label, and leaves NA bare for a missing one.
    is_quoted = re.match(rb'("[^"]*"[,; \t]?){2,}[\r\n]', text.data[:4096])
    is_bare = is_quoted and "NA" in network.nodes and b'"NA"' not in text.data
    if is_bare and options.missing_values is None:
        raise FileFormatError(
            'NA stands for a missing label. Leave it out with missing_values=["NA"] and '
            'missing="drop", or keep it as a node with missing_values=[].'
        )
    return network


def read_gmt(path: Path, *, encoding: str | None = None, missing_values: Any = None) -> Network:
    """Return genes by sets. Each line has a set's name, a description and its genes."""
    lines = content_lines(path, encoding)
    rows = [(n, list(map(str.strip, text.split("\t")))) for n, text in lines if text[:2] != "# "]
    if not rows or len(rows[0][1]) < 2:
        raise fault(1, "expected a set's name, a description and genes. Part them with tabs.")
    shape: dict[str, Any] = {"header": False, "row_labels": True, "drop": [1]}
    return read_lists(rows, TableOptions("lists", missing_values=missing_values, **shape))


class Text:
    """A file's text from its first row on, in the standard dialect."""

    def __init__(
        self,
        path: Path,
        delimiter: str | None,
        decimal: str | None,
        encoding: str | None,
        options: TableOptions,
    ) -> None:
        if delimiter is not None and not re.fullmatch(r'[^"\r\n]|[^\w"\r\n]+', str(delimiter)):
            raise OptionError(
                f'delimiter= must be one character, or marks like "::", not {delimiter!r}.'
            )
        lines = lines_of(data := read_utf8(path, encoding))
        skipped = list(islice(lines, whole_number("skip_rows", options.skip_rows or 0, 0)))
        head: list[str] = []
        for text in lines:
            is_comment = options.skip_rows is None and re.match(r"\s*[#%]([\s#%]|$)", text)
            if declared := re.match(r'"?sep=([^"\r\n])"?\s*$', text):
                delimiter = delimiter or declared[1]
            elif text.strip() and not is_comment:
                head = [text, *islice(lines, 200)]
                break
            skipped.append(text)
        self.skipped, data = len(skipped), data[len("".join(skipped).encode()) :]
        self.delimiter = self.written = delimiter or _find_delimiter(head, options)
        self.notation = Notation(decimal, ",." if self.delimiter == ";" else ",")
        if self.delimiter == "|":
            data = _RULE.sub(b"", data[:65536], count=1) + data[65536:]
        if len(self.delimiter) > 1:
            data, self.delimiter = data.replace(self.written.encode(), b"\x1f"), _STAND_IN
        self.data = data
        if b'\\"' in data:
            try:
                self._check_quotes()
            except FileFormatError:  # R and databases write \" inside quotes
                self.data = data.replace(b'\\"', b'""')
                self._check_quotes()

    def _reader(self, *, strict: bool = False) -> Any:
        lines: Any = lines_of(self.data)
        if self.delimiter == " ":
            lines = (text.replace("\t", " ").strip() + "\n" for text in lines)
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _check_quotes(self) -> None:
        """Refuse the first row whose quotation marks are not standard."""
        reader, before = self._reader(strict=True), 0
        try:
            for _ in reader:
                before = reader.line_num
        except csv.Error:
            said = "a quotation mark is not closed where it should be. Close it."
            raise fault(self.skipped + before + 1, said) from None

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not blank, as stripped cells."""
        reader, line = self._reader(), self.skipped
        unchecked = b'"' in self.data
        restores = unchecked and self.written != self.delimiter
        try:
            for raw in reader:
                start, line = line + 1, self.skipped + reader.line_num
                # A cell may span lines, but so does a lost quotation mark, which swallows rows.
                if unchecked and (line > start or (raw and raw[-1].endswith(("\n", "\r")))):
                    self._check_quotes()
                    unchecked = False
                if restores:
                    raw = [cell.replace(self.delimiter, self.written) for cell in raw]
                if any(cells := list(map(str.strip, raw))):
                    yield start, cells
        except csv.Error as error:
            raise fault(line + 1, f"{error}. Look for a quotation mark that is open.") from None

    def arrow_table(self, names: list[Hashable], line: int) -> Table | None:
        """Return the rows from this line on through pyarrow, or None if they are irregular."""
        try:
            import pyarrow as pa
            import pyarrow.compute as pc
            from pyarrow import csv as arrow
        except ImportError:
            return None  # pyarrow 26 refuses NumPy 1, though pip installs them together
        start = len("".join(islice(lines_of(self.data), line - 1 - self.skipped)).encode())
        data = self.data.replace(b"\t", b" ") if self.delimiter == " " else self.data
        has_quotes, keys = data.find(b'"', start) >= 0, list(map(str, range(len(names))))
        try:
            columns = arrow.read_csv(
                pa.BufferReader(pa.py_buffer(data)[start:]),
                arrow.ReadOptions(column_names=keys, block_size=1 << 22, use_threads=False),
                arrow.ParseOptions(delimiter=self.delimiter, newlines_in_values=has_quotes),
                arrow.ConvertOptions(column_types=dict.fromkeys(keys, pa.string())),
            ).columns
        except ValueError:
            return None
        # Line ends in a cell may be a lost quotation mark, and pyarrow sees no quote after a space.
        doubts = ['[\r\n\x1f]|^ +"'] * has_quotes + ["^$"] * (self.delimiter == " ")
        if any(pc.any(pc.match_substring_regex(c, x)).as_py() for x in doubts for c in columns):
            return None

        def line_of(row: int) -> int:
            return next(islice((number for number, _ in self.rows() if number >= line), row, None))

        table = Table(names, columns, len(columns[0]), line_of=line_of, notation=self.notation)
        if pc.min(pc.binary_length(pc.utf8_trim_whitespace(columns[0]))).as_py() == 0:
            return None if (table[0].missing() & table[1].missing()).any() else table
        return table


def _find_delimiter(head: list[str], options: TableOptions) -> str:
    """Judge by the later lines, which are not titles. (``csv.Sniffer`` prefers commas.)"""
    unquoted, is_ragged = re.sub(r'"[^"]*"', "q", "".join(head)), options.kind == "lists"
    lines = [text for text in re.split("[\r\n]", unquoted) if text.strip(" \t;|,")] or [""]
    late = lines if is_ragged else lines[len(lines) // 2 :]
    shares = {}
    # Rarer marks first: a file split by tabs or semicolons may well have a comma on every line.
    for mark in (mark for mark in "\t;|," if mark in unquoted):
        separates = any(text.partition(mark)[2].strip(f" {mark}") for text in lines)
        pads = all(text.partition(mark)[0].rstrip().endswith((",", ";")) for text in late)
        if separates and not pads:
            shares[mark] = sum(mark in text for text in late) / len(late)
    # What the user says stands between two names in a cell does not stand between cells too.
    inner = list(options.split.values()) if isinstance(options.split, Mapping) else [options.split]
    if any(share == 1 and mark not in inner for mark, share in shares.items()):
        shares = {mark: share for mark, share in shares.items() if mark not in inner}
    usual = [mark for mark, share in shares.items() if share >= 0.9]
    # A mark that the header lacks belongs to the cells, as in "Heat,Crime|Drama". So does one
    # whose count varies while another's does not, as in "p1,Ash; Birch; Cole".
    if marks := [mark for mark in usual if all(mark in text for text in lines)]:
        even = [mark for mark in marks if len({text.count(mark) for text in lines}) == 1]
        is_uneven = len({text.count(marks[0]) for text in lines[1:]}) > 1
        return even[0] if even and is_uneven and marks[0] != "\t" else marks[0]
    widths, colons = {len(text.split()) for text in late}, {text.count("::") for text in late}
    is_spaced = len(widths) == 1 and min(widths) > 1
    if len(colons) == 1 and min(colons) > (1 if is_spaced or usual else 0):
        return "::"
    if usual or (shares.keys() <= {"\t"} and len(widths) == 1):
        return usual[0] if usual else " "
    best = max(shares, key=shares.__getitem__, default=" ")
    return " " if shares.get(best, 0) < 0.5 and min(widths) > 1 and not is_ragged else best


@with_table_options
def read_sheet(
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
        sheets = {name: book.get_sheet_by_name(name, load_merged_cells=False) for name in names}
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
