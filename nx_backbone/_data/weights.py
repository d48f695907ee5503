"""Reading and checking the numbers on edges and in cells."""

from collections.abc import Callable

import numpy as np

from nx_backbone._data.containers import Array, Network


def edge_numbers(network: Network, name: str, default: float | None = None) -> Array:
    """Return an edge attribute as finite numbers; an edge without it takes ``default``."""
    size = len(network.source)
    column = network.edge_attrs.get(name)
    if column is None and (default is not None or size == 0):
        return np.full(size, default or 0)
    try:
        values = np.asarray([None] if column is None else column)
    except ValueError:
        values = np.empty(0, dtype=object)  # lists of unequal lengths
    if values.dtype.kind not in "biuf" or values.ndim != 1:
        values = np.empty(size)
        for edge, value in enumerate([None] if column is None else column):
            if value is None and default is None:
                raise ValueError(
                    f"The edge {network.edge_name(edge)} has no {name!r} attribute. Give every "
                    "edge one, or name another attribute with weight=."
                )
            try:
                values[edge] = default if value is None else float(value)
            except (TypeError, ValueError):
                raise ValueError(
                    f"The edge {network.edge_name(edge)} has {name}={value!r}, which is not a "
                    "number. Correct it."
                ) from None
    require_finite(values, lambda edge: f"the edge {network.edge_name(edge)} ({name!r})")
    return values.astype(np.int64) if values.dtype.kind == "b" else values


def edge_place(network: Network) -> Callable[[int], str]:
    """Return the ``where`` of the checks below, for values on edges."""
    return lambda edge: f"the edge {network.edge_name(edge)}"


def refuse_first(bad: Array, values: Array, where: Callable[[int], str], advice: str) -> None:
    """Raise for the first bad value, naming it and its place."""
    if bad.any():
        first = int(bad.argmax())
        value = "NaN" if np.isnan(values[first]) else f"{values[first]:.12g}"
        raise ValueError(f"Found the value {value} at {where(first)}. " + advice)


def require_finite(values: Array, where: Callable[[int], str]) -> None:
    """Raise on NaN and infinity."""
    advice = "A missing or infinite value has no meaning here: replace it, with 0 for no tie."
    refuse_first(~np.isfinite(values), values, where, advice)


def require_not_negative(values: Array, where: Callable[[int], str]) -> None:
    """Raise on NaN, infinity and negative values; ``where(i)`` names the place of value i."""
    require_finite(values, where)
    refuse_first(values < 0, values, where, "Values cannot be negative: recode or remove it.")
