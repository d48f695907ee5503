"""What a single cell means: a number, or nothing."""

import datetime
import math
import re
from collections.abc import Iterable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from nx_backbone.plugin import Message, choice

# Excel writes TRUE and FALSE in its user's language.
_WORDS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_WORDS |= dict.fromkeys(("", "false", "no", "falsch", "faux", "falso", "onwaar"), 0.0)
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,([0-9]{1,2}|[0-9]{4,})")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}([.,\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


class CellError(ValueError):
    """A cell is no number. Whoever catches this knows its place."""


def plain_number(text: str) -> float | None:
    """Return what a cell would mean as a number, if anything; blank is 0."""
    return _remembered_number(text) if len(text) < 9 else _number(text)


def _number(text: str) -> float | None:
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _WORDS.get(text.lower())


_remembered_number = lru_cache(1024)(_number)


def is_missing(value: Any) -> bool:
    """Whether a cell is blank, or holds some library's mark for a missing value."""
    if isinstance(value, str):
        return not value.strip()
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def number_or_nan(value: Any) -> float:
    """Return a cell of any type as a number; NaN if it is missing or something else."""
    if isinstance(value, str):
        number = plain_number(value) if value else None
        return math.nan if number is None else number
    is_decimal = type(value).__name__ == "Decimal"
    return float(value) if isinstance(value, Real | np.bool_) or is_decimal else math.nan


def as_text(value: Any) -> str:
    """Return a typed cell as a user would have written it."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def number_in(text: str, where: str = "", doubtful: str = ",") -> float:
    """Return a membership's value. ``doubtful`` are the marks that might group thousands."""
    value = plain_number(text)
    if value is None or not math.isfinite(value):
        raise CellError(
            f"{text[:60]!r}{where} is not a number. Replace it, with 0 for no membership."
        )
    grouped = _MAYBE_THOUSANDS.fullmatch(text)
    if grouped and grouped[1] in doubtful:
        raise CellError(
            Message(
                "{!r}{} may be a decimal or thousands. Name the mark with {decimal=}.", text, where
            )
        )
    return value


class Notation:
    """How a file writes its numbers."""

    def __init__(self, decimal: str | None, doubtful: str) -> None:
        self._decimal = decimal and choice("decimal", decimal, (".", ","))
        self._doubtful = "" if decimal else doubtful
        #: Whether 1.200 is 1.2, as every library reads it.
        self.is_standard = self._decimal != "," and "." not in self._doubtful

    def beside(self, cells: Iterable[str]) -> "Notation":
        """Where some cells have a decimal comma, a point in another may group thousands."""
        is_mixed = (
            self.is_standard and not self._decimal and any(map(_DECIMAL_COMMA.fullmatch, cells))
        )
        return Notation(None, ",.") if is_mixed else self

    def parse(self, cell: str, where: str = "") -> float:
        """Return a cell's value, or raise a ``CellError``."""
        text, grouped = cell, _GROUPED.fullmatch(cell)
        # One point or comma alone may be either mark; anything more settles it.
        settled = grouped and (
            self._decimal or len(re.findall(r"[^-0-9]", cell)) > 1 or grouped[1].isspace()
        )
        if grouped and settled and grouped[1] != self._decimal:
            text = cell.replace(grouped[1], "")
        if self._decimal and {".": ",", ",": "."}[self._decimal] in text:
            raise CellError(
                Message("{!r}{} does not fit the mark given as {decimal=}. Check it.", cell, where)
            )
        return number_in(text, where, self._doubtful)


def typed(cells: list[str]) -> list[Any]:
    """A column becomes numbers only if nothing is lost, so 007 stays text."""
    for kind in (int, float):
        try:
            numbers = [kind(cell) for cell in cells]
        except ValueError:
            continue
        pairs = zip(numbers, cells, strict=True)
        if all(abs(x) < 1e15 and cell in (str(x), f"{x:.15g}") for x, cell in pairs):
            return numbers
    return cells
