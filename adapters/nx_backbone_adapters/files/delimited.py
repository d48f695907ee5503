"""CSV, TSV, text parted by spaces, and gene sets."""

import csv
import re
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from nx_backbone.plugin import FileFormatError, Network, OptionError, whole_number
from nx_backbone_adapters.files.source import content_lines, fault, lines_of, read_utf8
from nx_backbone_adapters.files.tables.reading import Row, read_lists, read_rows
from nx_backbone_adapters.tables.columns.options import TableOptions, with_table_options
from nx_backbone_adapters.tables.columns.table import Notation, Table

#: From this size on, pyarrow reads an edge list: it then earns back the time of its import.
LARGE_BYTES = 2_000_000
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
        if b'\\"' in data and self._bad_quote():  # R and databases write \" inside quotes
            self.data = data.replace(b'\\"', b'""')
            self._check_quotes()

    def _reader(self, *, strict: bool = False) -> Any:
        lines: Any = lines_of(self.data)
        if self.delimiter == " ":
            lines = (text.replace("\t", " ").strip() + "\n" for text in lines)
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _bad_quote(self) -> int | None:
        """Return the line of the first row whose quotation marks are not standard."""
        reader, before = self._reader(strict=True), 0
        try:
            for _ in reader:
                before = reader.line_num
        except csv.Error:
            return self.skipped + before + 1
        return None

    def _check_quotes(self) -> None:
        if line := self._bad_quote():
            raise fault(line, "a quotation mark is not closed where it should be. Close it.")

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
            is_blank = table[0].missing()
            for column in range(1, len(names)):
                is_blank &= table[column].missing() if is_blank.any() else False
            return None if is_blank.any() else table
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
