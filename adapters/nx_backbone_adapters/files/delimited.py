"""CSV, TSV and whitespace-separated text."""

import csv
import re
from collections.abc import Iterable, Iterator
from io import TextIOWrapper
from itertools import chain, islice
from pathlib import Path
from typing import Any

from nx_backbone.plugin import Message, Network, OptionError, take, warn, whole_number
from nx_backbone_adapters.columns import native
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.sample import ColumnChoice, Hints, Row
from nx_backbone_adapters.files.tables import Values, read_table
from nx_backbone_adapters.files.text import open_text, read_bytes, read_head

# Rarer marks first: a file split by tabs or semicolons may well have a comma on every line.
_DELIMITERS = "\t;|,"
_WHITESPACE = " "
_COMMENT = re.compile(r"\s*([#%]([\s#%]|$)|$)")
_DECLARED = re.compile(r'"?sep=(.)"?\s*$')
_QUOTED_LINE = re.compile(r'("[^"]*"[,; \t]?){2,}[\r\n]')
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read an incidence table or an edge list."""
    hints = Hints(layout, header, row_labels, source, target, weight, skip_rows)
    rows, delimiter = read_rows(path, delimiter, encoding, skip_rows)
    network = read_table(rows, hints, Values(decimal, ",." if delimiter == ";" else ","))
    for missing in {"NA", "#N/A"}.intersection(network.nodes):
        # R quotes every label, and leaves NA bare for a missing one.
        all_quoted = _QUOTED_LINE.match(read_head(path))
        if missing != "NA" or (all_quoted and b'"NA"' not in read_bytes(path).replace(b"\0", b"")):
            warn(f"{path.name}: {missing} was read as a label. If it means missing, drop its rows.")
    return network


def read_rows(
    path: Path,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_rows: int | None = None,
) -> tuple[Iterator[Row], str]:
    """Return the rows that are not blank, as stripped cells, and the delimiter."""
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise OptionError(
            Message('{delimiter} must be one character (" " for any spaces), not {!r}.', delimiter)
        )
    file = open_text(path, encoding)
    skipped = sum(1 for _ in islice(file, whole_number("skip_rows", skip_rows or 0, 0)))
    head: list[str] = []
    for text in file:
        if declared := _DECLARED.match(text):
            delimiter = delimiter or declared[1]
        elif not _COMMENT.match(text) or (skip_rows is not None and text.strip()):
            head = [text, *islice(file, 200)]
            break
        skipped += 1
    delimiter = delimiter or _find_delimiter(head)
    return _rows(chain(head, file), delimiter, skipped, file), delimiter


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Any:
    if delimiter == _WHITESPACE:
        lines = (text.replace("\t", " ").strip() + "\n" for text in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _rows(lines: Iterable[str], delimiter: str, skipped: int, file: TextIOWrapper) -> Iterator[Row]:
    reader = _reader(lines, delimiter)
    line, quotes_checked = skipped, False
    try:
        for raw in reader:
            start, line = line + 1, skipped + reader.line_num
            if not quotes_checked and (line > start or (raw and raw[-1].endswith(("\n", "\r")))):
                _check_quotes(file, delimiter, start)
                quotes_checked = True
            cells = [cell.strip() for cell in raw]
            if any(cells):
                yield start, cells
    except csv.Error as error:
        raise fault(line + 1, f"{error}. Look for a quotation mark that is not closed.") from None


def _check_quotes(file: Any, delimiter: str, first: int) -> None:
    """A cell may span lines, but so does a lost quotation mark, which swallows whole rows."""
    lines = file.buffer.getvalue().splitlines(keepends=True)[first - 1 :]
    reader = _reader((text.decode() for text in lines), delimiter, strict=True)
    line = first
    try:
        for _ in reader:
            line = first + reader.line_num
    except csv.Error:
        raise fault(line, "a quotation mark is not closed where it should be. Close it.") from None


def _find_delimiter(head: list[str]) -> str:
    """Judge by the later lines, which are not titles. (``csv.Sniffer`` prefers commas.)"""
    unquoted = re.sub(r'"[^"]*"', "q", "".join(head))
    lines = [text for text in re.split("[\r\n]", unquoted) if text.strip(" \t;|,")] or [""]
    late = lines[len(lines) // 2 :]
    shares = {}
    for delimiter in _DELIMITERS:
        separates = any(text.partition(delimiter)[2].strip(f" {delimiter}") for text in lines)
        pads = all(text.partition(delimiter)[0].rstrip().endswith((",", ";")) for text in late)
        if separates and not pads:
            shares[delimiter] = sum(delimiter in text for text in late) / len(late)
    usual = [delimiter for delimiter, share in shares.items() if share >= 0.9]
    # A mark that the header lacks belongs to the cells, as in "Heat,Crime|Drama".
    on_every_line = [delimiter for delimiter in usual if all(delimiter in text for text in lines)]
    if usual:
        return (on_every_line or usual)[0]
    widths = {len(text.split()) for text in late}
    if shares.keys() <= {"\t"} and len(widths) == 1:
        return _WHITESPACE
    best = max(shares, key=shares.__getitem__, default=_WHITESPACE)
    return _WHITESPACE if shares.get(best, 0) < 0.5 and min(widths) > 1 else best


def write(network: Network, path: Path) -> None:
    """Write the edges as a CSV table."""
    labels = [_as_text(node) for node in network.nodes]
    columns = [native(column) for column in network.edge_attrs.values()]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["source", "target", *network.edge_attrs])
        ends = take(labels, network.source), take(labels, network.target)
        writer.writerows(zip(*ends, *columns, strict=True))


def _as_text(label: Any) -> Any:
    """Put an apostrophe before a label that a spreadsheet would run as a formula."""
    risky = isinstance(label, str) and label.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{label}" if risky and not re.fullmatch(r"-[0-9]+(\.[0-9]+)?", label) else label
