"""Which attributes are parts of GEXF itself, in the form that networkx reads and writes them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from nx_backbone.plugin import Column, Network
from nx_backbone_adapters.files.xml_graph import Columns, has_other_ids

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIMES = ("start", "end", "spells")
#: The names that networkx's writer takes for parts of the format, whatever they hold.
RESERVED = {
    "node": ("id", "label", "pid", "parents", "viz", "key", *_TIMES),
    "edge": ("id", "label", "weight", "type", "viz", "key", "networkx_key", *_TIMES),
}


def is_nested(column: Column) -> bool:
    """Whether a column has lists or dicts, as those parts do that are more than one value."""
    return not isinstance(column, np.ndarray) and not {list, dict}.isdisjoint(map(type, column))


def is_viz(look: Any) -> bool:
    """Whether this is a colour, size, shape or position that GEXF can hold."""
    tests: dict[str, Callable[[Any], bool]] = {
        "color": lambda color: (
            _has_numbers(color, "rgb", "a") and all(type(color[key]) is int for key in "rgb")
        ),
        "position": lambda position: _has_numbers(position, "xy", "z"),
        "size": _is_number,
        "thickness": _is_number,
        "shape": lambda shape: isinstance(shape, str | None),
    }
    return isinstance(look, dict) and all(k in tests and tests[k](v) for k, v in look.items())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _has_numbers(found: Any, required: str, optional: str) -> bool:
    return (
        isinstance(found, dict)
        and found.keys() - {optional} == set(required)
        and all(map(_is_number, found.values()))
    )


def own_parts(network: Network, nodes: Columns, edges: Columns) -> tuple[set[str], set[str]]:
    """Return the node and the edge attributes that mean what GEXF would take them to mean."""
    labels = list(map(str, network.nodes))
    known = set(labels)
    direction = "directed" if network.directed else "undirected"
    of_nodes = _passing(
        nodes,
        label=lambda _: True,
        pid=lambda parent: isinstance(parent, str) and parent in known,
        parents=lambda found: isinstance(found, list) and known.issuperset(map(str, found)),
        viz=is_viz,
    )
    of_edges = _passing(
        edges,
        label=lambda _: True,
        weight=lambda weight: isinstance(weight, np.number) or _is_number(weight),
        type=lambda kind: kind == direction,
        viz=is_viz,
    )
    if not has_other_ids(nodes, labels):
        of_nodes.add("id")
    ids = [str(found) for found in edges.get("id", ()) if found is not None]
    if len(set(ids)) == len(ids):
        of_edges.add("id")
    node_times, edge_times = _periods(nodes), _periods(edges)
    periods = [period for times in (node_times, edge_times) for x in times.values() for period in x]
    if _on_one_clock(periods):
        return of_nodes | node_times.keys(), of_edges | edge_times.keys()
    return of_nodes, of_edges


def _passing(columns: Columns, **tests: Callable[[Any], bool]) -> set[str]:
    return {
        name
        for name in tests.keys() & columns.keys()
        if all(value is None or tests[name](value) for value in columns[name])
    }


def _periods(columns: Columns) -> dict[str, list[tuple[Any, ...]]]:
    """Return the times of lifetimes, of spells, and of lists of (value, start, end)."""
    periods: dict[str, list[tuple[Any, ...]]] = {}
    if ends := [name for name in ("start", "end") if name in columns]:
        given = zip(*(columns[name] for name in ends), strict=True)
        lives = [tuple(time for time in life if time is not None) for life in given]
        periods = dict.fromkeys(ends, lives)
    for name, column in columns.items():
        if name in (*RESERVED["node"], *RESERVED["edge"]) and name != "spells":
            continue
        width = 2 if name == "spells" else 3
        if all(value is None or _is_rows(value, width) for value in column):
            rows = [row for value in column for row in value or ()]
            if width == 2 or {type(row[0]) for row in rows} in ({int}, {float}, {str}, {bool}):
                periods[name] = [row[-2:] for row in rows]
    return periods


def _is_rows(value: Any, width: int) -> bool:
    if not (isinstance(value, list) and value):
        return False
    return all(isinstance(row, tuple) and len(row) == width for row in value)


def _on_one_clock(periods: list[tuple[Any, ...]]) -> bool:
    """A file has one type of time, and Gephi refuses a period that ends before it starts."""
    times = [time for period in periods for time in period]
    kinds = set(map(type, times))
    are_dates = kinds == {str} and all(map(_DATE.fullmatch, times))
    return (are_dates or kinds in (set(), {int}, {float})) and all(
        list(period) == sorted(period) for period in periods
    )
