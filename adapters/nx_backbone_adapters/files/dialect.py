"""How a text file parts and quotes its cells."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import Any

from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.text import lines_of

WHITESPACE = " "
#: Stands for a separator of several characters, which neither csv nor pyarrow takes.
STAND_IN = "\x1f"
# Rarer marks first: a file split by tabs or semicolons may well have a comma on every line.
_DELIMITERS = "\t;|,"


def find_delimiter(head: list[str], *, ragged: bool = False, split: object = None) -> str:
    """Judge by the later lines, which are not titles. (``csv.Sniffer`` prefers commas.)"""
    unquoted = re.sub(r'"[^"]*"', "q", "".join(head))
    lines = [text for text in re.split("[\r\n]", unquoted) if text.strip(" \t;|,")] or [""]
    late = lines if ragged else lines[len(lines) // 2 :]
    shares = {}
    for delimiter in [delimiter for delimiter in _DELIMITERS if delimiter in unquoted]:
        separates = any(text.partition(delimiter)[2].strip(f" {delimiter}") for text in lines)
        pads = all(text.partition(delimiter)[0].rstrip().endswith((",", ";")) for text in late)
        if separates and not pads:
            shares[delimiter] = sum(delimiter in text for text in late) / len(late)
    # What the user says stands between two names in a cell does not stand between cells too.
    inner = list(split.values()) if isinstance(split, Mapping) else [split]
    if any(share == 1 and mark not in inner for mark, share in shares.items()):
        shares = {mark: share for mark, share in shares.items() if mark not in inner}
    usual = [delimiter for delimiter, share in shares.items() if share >= 0.9]
    # A mark that the header lacks belongs to the cells, as in "Heat,Crime|Drama".
    on_every_line = [delimiter for delimiter in usual if all(delimiter in text for text in lines)]
    if on_every_line:
        return _not_inside_cells(on_every_line, lines)
    widths = {len(text.split()) for text in late}
    is_spaced = len(widths) == 1 and min(widths) > 1
    colons = {text.count("::") for text in late}
    if len(colons) == 1 and min(colons) > (1 if is_spaced or usual else 0):
        return "::"
    if usual:
        return usual[0]
    if shares.keys() <= {"\t"} and len(widths) == 1:
        return WHITESPACE
    best = max(shares, key=shares.__getitem__, default=WHITESPACE)
    return WHITESPACE if shares.get(best, 0) < 0.5 and min(widths) > 1 and not ragged else best


def _not_inside_cells(marks: list[str], lines: list[str]) -> str:
    """In "p1,Ash; Birch" and "p2,Ash; Birch; Cole" only the comma keeps its count."""
    even = [mark for mark in marks if len({text.count(mark) for text in lines}) == 1]
    is_uneven = len({text.count(marks[0]) for text in lines[1:]}) > 1
    return even[0] if even and is_uneven and marks[0] != "\t" else marks[0]


def reader(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Any:
    """Return a ``csv.reader``."""
    if delimiter == WHITESPACE:
        lines = (text.replace("\t", " ").strip() + "\n" for text in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def first_bad_quote(data: bytes, delimiter: str) -> int | None:
    """Return the number of lines before the first row whose quotation marks are not standard."""
    rows, before = reader(lines_of(data), delimiter, strict=True), 0
    try:
        for _ in rows:
            before = rows.line_num
    except csv.Error:
        return before
    return None


def without_backslash_escapes(data: bytes, delimiter: str, skipped: int) -> bytes:
    r"""Respell ``\"`` inside quotes as ``""``, where the text makes sense only that way."""
    if b'\\"' not in data or (before := first_bad_quote(data, delimiter)) is None:
        return data
    # Databases double a backslash too, and R does not.
    doubles = b"\\" not in re.sub(rb'\\[\\"]', b"", data)
    escapes = rb'\\[\\"]' if doubles else rb'\\"'
    respelt = re.sub(escapes, lambda found: b'""' if found[0] == b'\\"' else b"\\", data)
    if first_bad_quote(respelt, delimiter) is None:
        return respelt
    if b'\\"' in data.splitlines()[before]:
        raise fault(
            skipped + before + 1,
            'quotation marks are escaped in more than one way. Inside quotes, write each as "".',
        )
    return data
