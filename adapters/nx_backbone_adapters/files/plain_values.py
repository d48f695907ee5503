"""Labels and attributes as files can hold them: text, and columns of one simple type."""

import json
from collections import Counter
from collections.abc import Iterable, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from nx_backbone.plugin import Column
from nx_backbone_adapters.tables.columns.cells import is_missing

_LONG = range(-(2**63), 2**63)


def distinct_texts(values: Iterable[Any], what: str) -> list[str]:
    """Return labels or names as text, unless that would merge two of them."""
    texts = list(map(str, values))
    if len(set(texts)) < len(texts):
        repeated = Counter(texts).most_common(1)[0][0]
        raise ValueError(
            f"Several {what} would be saved as {repeated!r}, and could not be told apart. Give "
            "each its own name."
        )
    return texts


def plain_column(column: Column) -> Column:
    """Return truth values, integers, floats or else text; None marks a missing value.

    A file declares one type for an attribute. NumPy's floats would be declared as of single
    precision, in which Gephi turns a small p-value into 0.
    """
    if isinstance(column, np.ndarray) and column.dtype.kind in "bi":
        return column
    if isinstance(column, np.ndarray) and column.dtype.kind == "f" and not np.isnan(column).any():
        return column
    values = list(map(plain_value, column))
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) <= 1:
        return values
    exact = kinds == {int, float} and all(
        value is None or float(value) == value for value in values
    )
    return [None if value is None else (float if exact else str)(value) for value in values]


def plain_value(value: Any) -> bool | int | float | str | None:
    """Return a simple Python value. Lists and dicts become JSON, and other objects their text."""
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float):
        return float(value) if value == value else None
    if isinstance(value, int | Integral) and not isinstance(value, np.timedelta64):
        return int(value) if int(value) in _LONG else str(value)
    if isinstance(value, Real) and not isinstance(value, np.timedelta64):
        return plain_value(float(value))
    if isinstance(value, dict | list | tuple | Set | np.ndarray):
        try:
            return json.dumps(value, ensure_ascii=False, default=_for_json)
        except TypeError:
            pass  # keys that JSON does not allow
    return str(value) if isinstance(value, str) or not is_missing(value) else None


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, Set) else plain_value(value)
