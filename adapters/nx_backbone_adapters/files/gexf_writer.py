"""A graph as GEXF, which is Gephi's format."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import SubElement

import numpy as np

from nx_backbone.plugin import Column, Network, warn
from nx_backbone_adapters.files.graphml_writer import (
    Columns,
    attribute_columns,
    has_other_ids,
    is_number,
    is_viz,
    plain_column,
    xml_labels,
)
from nx_backbone_adapters.graphs import native, networkx_graph, without_collection

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIMES = ("start", "end", "spells")
#: The names that networkx's writer takes for parts of the format, whatever they hold.
_RESERVED = {
    "node": ("id", "label", "pid", "parents", "viz", "key", *_TIMES),
    "edge": ("id", "label", "weight", "type", "viz", "key", "networkx_key", *_TIMES),
}


@without_collection()
def write(network: Network, path: Path) -> None:
    """Write the nodes and edges, with the sign in the weight."""
    import networkx as nx

    prepared, cautions = _prepared(network)
    writer = nx.readwrite.gexf.GEXFWriter(networkx_graph.build(prepared))
    if name := writer.graph_element.attrib.pop("name", ""):  # which the schema does not allow
        SubElement(writer.xml.find("meta"), "description").text = name
    numbers = {x.get("id") for x in writer.xml.iter("attribute") if x.get("type") == "double"}
    for own in (element.attrib for element in writer.xml.iter()):
        name = "value" if own.get("for") in numbers else "weight"
        if own.get(name) in ("inf", "-inf", "INF", "-INF"):  # Java reads neither
            own[name] = own[name][:-3] + "Infinity"
    with path.open("wb") as file:
        writer.write(file)
    if cautions:
        warn(" ".join(cautions))


def check(network: Network) -> None:
    """Raise what `write` would."""
    _prepared(network)


def _prepared(network: Network) -> tuple[Network, list[str]]:
    nodes, edges = (
        {name: column if _is_nested(column) else plain_column(column) for name, column in x.items()}
        for x in attribute_columns(network)
    )
    of_nodes, of_edges = _own_parts(network, nodes, edges)
    nodes, renamed = _fitted("node", nodes, of_nodes)
    edges, also_renamed = _fitted("edge", edges, of_edges)
    cautions = []
    if renamed := renamed + also_renamed:
        cautions.append(
            f"GEXF has its own use for some names, so it saves {', '.join(renamed)}. To choose "
            "other names, rename them first."
        )
    if "sign" in edges:
        edges["weight"] = _signed(edges["sign"], edges.get("weight"))
    if zeros := list(native(edges.get("weight", ()))).count(0):
        cautions.append(
            f"Gephi deletes edges of weight 0, and this graph has {zeros:,}. Save a backbone, or "
            "give those edges another weight."
        )
    whole = {"name": str(network.graph_attrs.get("name", ""))}
    labels = xml_labels(network, nodes, edges, whole)
    rows = (zip(nodes, row, strict=True) for row in zip(*nodes.values(), strict=True))
    attrs = [{name: value for name, value in row if value is not None} for row in rows]
    prepared = replace(network, nodes=labels, node_attrs=attrs, edge_attrs=edges, graph_attrs=whole)
    return prepared, cautions


def _signed(signs: Column, weights: Column | None) -> Column:
    """Gephi deletes edges of weight 0 and accepts negative ones. A user's weight keeps its size."""
    sizes = [None] * len(signs) if weights is None else native(weights)
    pairs = zip(native(signs), sizes, strict=True)
    return [sign * abs(size or 1) if sign in (1, -1) else size for sign, size in pairs]


def _fitted(owner: str, columns: Columns, parts: set[str]) -> tuple[Columns, list[str]]:
    """Keep the parts of the format, and make the rest plain attributes under free names."""
    fitted: Columns = {}
    renamed = []
    for name, column in columns.items():
        if name == "viz" and name in parts:
            fitted[name] = [look and _with_depth(look) for look in column]
        elif name in parts and name not in ("id", "label"):
            fitted[name] = column
        else:
            free = name
            if name in _RESERVED[owner] and name not in parts:
                while free in columns:
                    free += "_"
                renamed.append(f"the {owner} attribute {name!r} as {free!r}")
            fitted[free] = plain_column(column) if _is_nested(column) else column
    return fitted, renamed


def _with_depth(look: dict[str, Any]) -> dict[str, Any]:
    """networkx would write a missing z as "None"."""
    return {**look, "position": {"z": 0.0, **look["position"]}} if "position" in look else look


def _is_nested(column: Column) -> bool:
    """Whether a column has lists or dicts, as those parts do that are more than one value."""
    return not isinstance(column, np.ndarray) and not {list, dict}.isdisjoint(map(type, column))


def _own_parts(network: Network, nodes: Columns, edges: Columns) -> tuple[set[str], set[str]]:
    """Return the node and the edge attributes that mean what GEXF would take them to mean."""
    labels = list(map(str, network.nodes))
    known = set(labels)
    direction = "directed" if network.directed else "undirected"
    of_nodes = _passing(
        nodes,
        pid=lambda parent: isinstance(parent, str) and parent in known,
        parents=lambda found: isinstance(found, list) and known.issuperset(map(str, found)),
    )
    of_edges = _passing(edges, weight=is_number, type=lambda kind: kind == direction)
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
    tests |= {"label": lambda _: True, "viz": is_viz}
    names = tests.keys() & columns.keys()
    return {name for name in names if all(x is None or tests[name](x) for x in columns[name])}


def _periods(columns: Columns) -> dict[str, list[tuple[Any, ...]]]:
    """Return the times of lifetimes, of spells, and of lists of (value, start, end)."""
    periods: dict[str, list[tuple[Any, ...]]] = {}
    if ends := [name for name in ("start", "end") if name in columns]:
        given = zip(*(columns[name] for name in ends), strict=True)
        lives = [tuple(time for time in life if time is not None) for life in given]
        periods = dict.fromkeys(ends, lives)
    for name, column in columns.items():
        if name in (*_RESERVED["node"], *_RESERVED["edge"]) and name != "spells":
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
    is_uniform = are_dates or kinds in (set(), {int}, {float})
    return is_uniform and all(list(period) == sorted(period) for period in periods)
