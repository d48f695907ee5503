"""The checks that every option shares."""

import inspect
import math
from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from nx_backbone._data.messages import did_you_mean, listing

MAX_EDGES = 10_000_000


def choice(name: str, value: object, known: Collection[str]) -> str:
    """Return the option ``name`` in lower case, or raise unless it is one of ``known``."""
    if isinstance(value, str) and value.lower() in known:
        return value.lower()
    raise ValueError(
        f"Unknown {name} {value!r}.{did_you_mean(value, known)} Choose from {listing(known)}."
    )


def keywords_of(function: Callable[..., Any]) -> list[str] | None:
    """Return the parameters after the first, or None if any keyword is taken."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters]


def whole_number(name: str, value: Any, least: int) -> int:
    """Return the option ``name`` as an int, or raise; 1e4 is as good as 10000."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def finite_number(name: str, value: object) -> float:
    """Return ``value`` as a float."""
    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def flag(name: str, value: object) -> bool:
    """Return the option ``name`` as a bool, or raise: the string "False" would count as true."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_size(edges: int, max_edges: int | None, ways_out: str) -> None:
    """Refuse a result before it is allocated."""
    if max_edges is not None and edges > whole_number("max_edges", max_edges, 0):
        raise ValueError(
            f"The result would have at least {edges:,} edges, more than max_edges={max_edges:,}. "
            f'{ways_out} Or raise max_edges, best with output="scipy" or output="pandas", which '
            "need far less memory than a graph."
        )
