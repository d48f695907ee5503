"""The one table that every source of rows becomes, and what its cells mean."""

from __future__ import annotations

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from numbers import Number
from typing import Any

import numpy as np

from nx_backbone.plugin import Array, FileFormatError, choice, listing, take

# Excel writes TRUE and FALSE in its user's language.
_WORDS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_WORDS |= dict.fromkeys(("", "false", "no", "falsch", "faux", "falso", "onwaar"), 0.0)
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,([0-9]{1,2}|[0-9]{4,})")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}([.,\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_SIGNS_OF_MISSING = ("na", "n/a", "nan", "null", "none", "#n/a", "-", "?", ".")


def plain_number(text: str) -> float | None:
    """Return what a cell would mean as a number, if anything; blank is 0."""
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _WORDS.get(text.lower())


def is_word(text: str) -> bool:
    """Whether a cell is neither a number nor a sign for a missing one."""
    return plain_number(text) is None and text.lower() not in _SIGNS_OF_MISSING


def is_missing(value: Any) -> bool:
    """Whether a cell is blank, or holds some library's mark for a missing value."""
    if isinstance(value, str):
        return not value.strip()
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def number_or_nan(value: Any) -> float:
    """Return a cell of any type as a number; NaN if it is missing or something else."""
    if isinstance(value, str):
        value = plain_number(value) if value else None
    is_real = isinstance(value, Number | np.bool_) and not isinstance(value, complex)
    return float(value) if is_real else math.nan


def as_text(value: Any) -> str:
    """Return a typed cell as a user would have written it."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def as_numbers(cells: list[str]) -> list[Any]:
    """Return a column of text as numbers if nothing is lost, so that 007 stays text."""
    for kind in (int, float):
        with suppress(ValueError):
            numbers = list(map(kind, cells))
            pairs = zip(numbers, cells, strict=True)
            if all(abs(x) < 1e15 and cell in (str(x), f"{x:.15g}") for x, cell in pairs):
                return numbers
    return cells


class Notation:
    """How a file writes its numbers. ``doubtful`` are the marks that might group thousands."""

    def __init__(self, decimal: str | None, doubtful: str = ",") -> None:
        self.decimal = decimal and choice("decimal", decimal, (".", ","))
        self.doubtful = "" if decimal else doubtful

    def beside(self, cells: Iterable[str]) -> Notation:
        """Return the notation of these cells: beside 1,5 a point may group thousands."""
        is_mixed = not self.decimal and any(map(_DECIMAL_COMMA.fullmatch, cells))
        return Notation(None, ",.") if is_mixed else self

    def parse(self, cell: str) -> float:
        """Return a cell's value, or NaN if it is no number. Raise if it may be either of two."""
        text = cell
        if grouped := _GROUPED.fullmatch(cell):
            mark, is_alone = grouped[1], len(re.findall(r"[^-0-9]", cell)) == 1
            if is_alone and mark in self.doubtful:
                raise ValueError(f"{cell!r} may be a decimal or thousands. Pass decimal=.")
            if mark != self.decimal and (self.decimal or not is_alone or mark.isspace()):
                text = cell.replace(mark, "")
        value = plain_number(text)
        if value is None or not math.isfinite(value):
            return math.nan
        if self.decimal and {".": ",", ",": "."}[self.decimal] in text:
            raise ValueError(f"{cell!r} does not fit decimal={self.decimal!r}. Check it.")
        return value


class Several(tuple[Any, ...]):
    """A cell that holds a list. A plain tuple is a label."""


def is_label(cell: Any) -> bool:
    """Whether a cell can be a node."""
    try:
        hash(cell)
    except TypeError:
        return False
    return not isinstance(cell, Several)


@dataclass(frozen=True, eq=False)
class Coded:
    """Cells in dictionary encoding: cell i holds ``values[codes[i]]``."""

    codes: Array
    values: list[Any]

    @classmethod
    def of(cls, cells: Sequence[Any]) -> Coded:
        """Number the distinct cells of a Python sequence in order of appearance."""
        places: dict[Any, int] = defaultdict(count().__next__)
        with suppress(TypeError):
            codes = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
            return cls(codes, list(places))
        # A set's order changes from run to run, and with it what a seed gives.
        cells = [sorted(cell, key=repr) if isinstance(cell, set) else cell for cell in cells]
        cells = [Several(x) if isinstance(x, list | np.ndarray) else x for x in cells]
        keys = cls.of([cell if is_label(cell) else (type(cell), repr(cell)) for cell in cells])
        return cls(keys.codes, take(cells, np.unique(keys.codes, return_index=True)[1]))

    def __getitem__(self, rows: Any) -> Coded:
        """Return these cells, with only their own values, in order of appearance."""
        codes = self.codes[rows]
        first = np.full(len(self.values), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        used = codes[np.sort(first[first < len(codes)])]
        first[used] = np.arange(len(used))
        return Coded(first[codes], take(self.values, used))

    def renamed(self, values: list[Any]) -> Coded:
        """Return the cells with other values, which may merge some."""
        if values == self.values:
            return self
        merged = Coded.of(values)
        return Coded(merged.codes[self.codes], merged.values)

    def rows_with(self, test: Callable[[Any], bool]) -> Array:
        """Return a mask of the cells whose value passes the test."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    @cached_property
    def types(self) -> set[type]:
        """The types of the values."""
        return set(map(type, self.values))

    @cached_property
    def texts(self) -> list[str]:
        """The values that are text."""
        if self.types == {str} or self.types <= {int, Several}:
            return self.values if str in self.types else []
        return [value for value in self.values if isinstance(value, str)]

    def missing(self) -> Array:
        """Return a mask of the blank and missing cells."""
        is_filled = self.types == {str} and all(map(str.strip, self.values))
        if is_filled or self.types <= {int, Several}:
            return np.full(len(self.codes), False)
        return self.rows_with(is_missing)


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns, each of which is encoded when it is first used.

    A column is an Arrow array or, since labels in memory may be any Python objects, an array, a
    series, a list or ``Coded`` cells. ``names`` are positions where there is no header.
    """

    names: Sequence[Hashable]
    columns: Sequence[Any]
    size: int
    error: type[ValueError] = FileFormatError  # what a fault raises
    line_of: Callable[[int], int] | None = None  # a row's line in its text or sheet
    notation: Notation | None = None  # how numbers are written, if all cells are text
    orders: Mapping[Any, Any] = field(default_factory=dict)  # those that columns declare, by name
    rows: Array | None = None  # the rows of the columns that were selected
    whole: dict[int, Coded] = field(default_factory=dict)  # encoded columns, with all their rows
    _selected: dict[int, Coded] = field(default_factory=dict)

    def __getitem__(self, position: int) -> Coded:
        if position not in self.whole:
            self.whole[position] = self._encode(self.columns[position])
        if position not in self._selected:
            whole = self.whole[position]
            self._selected[position] = whole if self.rows is None else whole[self.rows]
        return self._selected[position]

    def head(self, position: int, size: int = 2000) -> Coded:
        """Return a column's first cells, which show whether all of it is worth encoding."""
        if self.size <= size:
            return self[position]
        if self.rows is None:
            return self._encode(self.columns[position], size)
        return self._encode(self.columns[position], int(self.rows[size]))[self.rows[:size]]

    def _encode(self, column: Any, size: int | None = None) -> Coded:
        if isinstance(column, Coded):
            return column[:size]
        column = column if size is None else column[:size]
        if hasattr(column, "to_arrow") and str(column.dtype) == "String" and len(column) > 10_000:
            with suppress(ImportError, TypeError, ValueError):  # pandas may mix in other objects
                import pyarrow as pa

                column = pa.table({"cells": column.to_arrow()})["cells"]
        if hasattr(column, "chunks"):
            cells = _from_arrow(column)
            return cells.renamed(list(map(str.strip, cells.values))) if self.notation else cells
        if (numbers := _stored_numbers(column)) is not None:
            values, codes = np.unique(numbers, return_inverse=True)
            return Coded(codes, values.tolist())[:]
        return _from_list(column.to_list() if hasattr(column, "to_list") else list(column))

    def numbers(self, position: int, *, strict: bool = False) -> Array:
        """Return a column as floats, NaN for what is no number; ``strict`` minds the notation."""
        notation = self.notation or Notation(".")
        is_standard = notation.decimal != "," and "." not in notation.doubtful
        stored = _stored_numbers(self.columns[position]) if is_standard else None
        if stored is not None:
            return (stored if self.rows is None else stored[self.rows]).astype(float)
        cells, numbers = self[position], list[float]()
        notation = notation.beside(cells.texts)
        try:
            for cell in cells.values:
                is_parsed = strict and isinstance(cell, str) and cell
                numbers.append(notation.parse(cell) if is_parsed else number_or_nan(cell))
        except ValueError as error:
            raise self.fault(str(error), cells.codes == len(numbers)) from None
        return np.array(numbers, float)[cells.codes]

    def select(self, mask: Array) -> Table:
        """Return the rows that are marked."""
        if mask.all():
            return self
        rows = np.flatnonzero(mask) if self.rows is None else self.rows[mask]
        return replace(self, size=len(rows), rows=rows, _selected={})

    def tidied(self, positions: Iterable[int | None], blanks: set[str]) -> Table:
        """Return the table with ``blanks`` as empty cells, and 7.0 as 7 where a column has both."""
        whole = dict(self.whole)
        for position in (p for p in positions if p is not None):
            whole[position] = cells = whole.get(position) or self._encode(self.columns[position])
            bare = {x[:-2] for x in cells.texts if x.endswith(".0") and x[:-2].isdecimal()}
            names = {f"{x}.0": x for x in bare and bare.intersection(cells.texts)}
            if names := names | dict.fromkeys(blanks, ""):
                whole[position] = cells.renamed([names.get(as_text(x), x) for x in cells.values])
        return self if whole == self.whole else replace(self, whole=whole, _selected={})

    def fault(self, message: str, row: Any = None) -> ValueError:
        """Return the error for the table, for a row, or for the first row of a mask."""
        if row is not None:
            row = int(row.argmax() if np.ndim(row) else row)
            row = row if self.rows is None else int(self.rows[row])
            place = f"line {self.line_of(row)}" if self.line_of else f"row {row}"
            message = f"{place}: {message}"
        return self.error(message if self.error is FileFormatError else f"In the table, {message}")

    def find(self, column: object) -> int:
        """Return the position of a column that is given by name or by position."""
        if not isinstance(column, bool):
            if self.names.count(column) == 1:
                return self.names.index(column)
            if isinstance(column, int) and 0 <= column < len(self.names):
                return column
            if self.names.count(str(column)) == 1:  # a year, which the command takes for a number
                return self.names.index(str(column))
        raise self.fault(
            f"there is no single column {column!r} among {listing(self.names)}. Give a name from "
            f"the header, or a position from 0 to {len(self.names) - 1}."
            + " Lines above the header need skip_rows=."
            * (self.error is FileFormatError)
        )


def _from_list(cells: list[Any]) -> Coded:
    coded = Coded.of(cells)
    if datetime.datetime in coded.types and any(getattr(x, "tzinfo", None) for x in coded.values):
        # Within one zone Python compares the clocks, which show an hour twice when they go back.
        return Coded.of(list(map(with_fixed_offset, cells)))
    return coded


def with_fixed_offset(cell: Any) -> Any:
    """Return a time with its offset from UTC in place of its zone, and any other cell itself."""
    offset = cell.utcoffset() if type(cell) is datetime.datetime else None
    return cell if offset is None else cell.astimezone(datetime.timezone(offset))


def _stored_numbers(column: Any) -> Array | None:
    """Return a column as a NumPy array, if it holds numbers and nothing else."""
    if hasattr(column, "chunks"):
        with suppress(ValueError, NotImplementedError):
            numbers = column.cast("float64").combine_chunks()
            return None if numbers.null_count else _as_numpy(numbers, np.float64)
    elif hasattr(column, "null_count"):  # a series of narwhals
        is_plain = str(column.dtype).startswith(("Int", "UInt", "Float", "Boolean"))
        column = column.to_numpy() if is_plain and not column.null_count() else None
    is_array = type(column) is np.ndarray and column.dtype.kind in "biuf" and column.ndim == 1
    return column if is_array else None


def _from_arrow(column: Any) -> Coded:
    import pyarrow as pa

    is_encoded = pa.types.is_dictionary(column.type)
    is_plain = column.type in ("string", "large_string") or pa.types.is_integer(column.type)
    if column.null_count or not (is_encoded or is_plain):
        if not is_encoded:
            return _from_list(column.to_pylist())
        column = column.unify_dictionaries()
    found = column.dictionary_encode().combine_chunks()
    values = found.dictionary.to_pylist()
    codes = found.indices.cast("int32")
    codes = codes.fill_null(len(values)) if codes.null_count else codes
    if is_encoded:
        return Coded(_as_numpy(codes, np.int32), [*values, None])[:]
    return Coded(_as_numpy(codes, np.int32), values)


def _as_numpy(array: Any, dtype: Any) -> Array:
    # pyarrow's own conversion imports pandas, which takes longer than reading a million rows.
    buffer = array.buffers()[1] or b""
    return np.frombuffer(buffer, dtype, array.offset + len(array))[array.offset :]
