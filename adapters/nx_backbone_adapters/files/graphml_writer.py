"""A graph as GraphML, which keeps the graph's own attributes too; and what GEXF needs as well.

It is written a batch at a time. networkx builds the whole XML tree first, which takes gigabytes for
a million edges, and seconds to free after Ctrl-C.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, count, islice
from math import inf
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nx_backbone.plugin import Column, Network, take, warn
from nx_backbone_adapters.files.csv_writer import distinct_texts, plain_value
from nx_backbone_adapters.graphs import native

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
Columns: TypeAlias = dict[str, Column]

#: Where networkx's readers keep a file's default values.
DEFAULTS = ("node_default", "edge_default")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: The attributes from which Gephi takes a node's place, size and colour in GraphML.
_KNOWN_TO_GEPHI = ("x", "y", "z", "size", "r", "g", "b")
_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
# A parser would turn a bare carriage return into a line feed, and in a label both into spaces.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)
_INFINITIES = {inf: "Infinity", -inf: "-Infinity"}  # Java reads no other spelling
_BATCH_ROWS = 1 << 12
_START = f"""\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/1.0/graphml.xsd">
"""


class _Key(NamedTuple):
    """An attribute, as the file declares it."""

    id: str
    name: str
    kind: type
    column: Column


def write(network: Network, path: Path) -> None:
    """Write every attribute, as a value of a type that GraphML has."""
    labels, nodes, edges, whole = _prepared(network)
    _warn_of_igraph(labels, nodes)
    labels = list(map(_escaped, labels))
    graph = f'edgedefault="{"directed" if network.directed else "undirected"}"'
    if "id" in whole:
        graph += f' id="{_escaped(str(whole.pop("id")))}"'
    keys = _keys(graph={name: [value] for name, value in whole.items()}, node=nodes, edge=edges)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(_START)
        for owner, declared in keys.items():
            file.writelines(
                f'  <key id="{key.id}" for="{owner}" attr.name="{_escaped(key.name)}" '
                f'attr.type="{_TYPES[key.kind]}"/>\n'
                for key in declared
            )
        file.write(f"  <graph {graph}>\n")
        file.writelines(_data(key, slice(None), "    ")[0] for key in keys["graph"])
        file.writelines(_elements("node", (f'id="{label}"' for label in labels), keys["node"]))
        file.writelines(_elements("edge", _ends(network, labels), keys["edge"]))
        file.write("  </graph>\n</graphml>\n")


def check(network: Network) -> None:
    """Raise what `write` would."""
    _prepared(network)


def _prepared(network: Network) -> tuple[list[str], Columns, Columns, dict[str, Any]]:
    nodes, edges = attribute_columns(network)
    nodes, edges = (
        {name: plain_column(column) for name, column in columns.items()}
        for columns in (_with_flat_viz(nodes), edges)
    )
    values = {str(k): plain_value(v) for k, v in network.graph_attrs.items() if k not in DEFAULTS}
    whole = {name: value for name, value in values.items() if value is not None}
    return xml_labels(network, nodes, edges, whole), nodes, edges, whole


def _warn_of_igraph(labels: list[str], nodes: Columns) -> None:
    if has_other_ids(nodes, labels):
        warn(
            "igraph, also in R, reads the node attribute 'id' in place of the labels. To use the "
            "file there, rename the attribute."
        )
    if "" in labels:
        warn(
            "A node's label is empty, which igraph refuses or misreads, also in R. To use the file "
            "there, give the node a label."
        )


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _keys(**owners: Columns) -> dict[str, list[_Key]]:
    """Declare the attributes that have any value. All values of a plain column are of one type."""
    keys: dict[str, list[_Key]] = {owner: [] for owner in owners}
    numbers = count()
    for owner, columns in owners.items():
        for name, column in columns.items():
            first = next((value for value in column if value is not None), None)
            if first is not None:
                kind = type(plain_value(first))
                keys[owner].append(_Key(f"d{next(numbers)}", name, kind, column))
    return keys


def _data(key: _Key, rows: slice, indent: str) -> list[str]:
    start, spelt = f'{indent}<data key="{key.id}">', _escaped if key.kind is str else str
    values = native(key.column[rows])
    if key.kind is float and (inf in values or -inf in values):
        values = [_INFINITIES.get(value, value) for value in values]
    return ["" if value is None else f"{start}{spelt(value)}</data>\n" for value in values]


def _elements(tag: str, heads: Iterable[str], keys: list[_Key]) -> Iterator[str]:
    """Yield the text of batches of nodes or edges; ``heads`` are their XML attributes."""
    left, start = iter(heads), 0
    while batch := list(islice(left, _BATCH_ROWS)):
        rows = slice(start, start := start + len(batch))
        columns = [_data(key, rows, "      ") for key in keys]
        bodies = map("".join, zip([""] * len(batch), *columns, strict=True))
        yield "".join(
            f"    <{tag} {head}>\n{body}    </{tag}>\n" if body else f"    <{tag} {head}/>\n"
            for head, body in zip(batch, bodies, strict=True)
        )


def _ends(network: Network, labels: list[str]) -> Iterator[str]:
    # Gephi drops an edge whose id recurs; without ids, networkx merges parallel edges by "key".
    has_ids = network.multigraph and "key" in network.edge_attrs
    ends = zip(take(labels, network.source), take(labels, network.target), strict=True)
    for number, (source, target) in enumerate(ends):
        yield f'source="{source}" target="{target}"' + (f' id="{number}"' if has_ids else "")


def _with_flat_viz(nodes: Columns) -> Columns:
    """Spread the look that a node had in a GEXF file over attributes of its own."""
    looks = nodes.get("viz", ())
    if not all(look is None or is_viz(look) for look in looks):
        return nodes
    flat: dict[str, list[Any]] = {}
    for node, look in enumerate(looks):
        for part, found in (look or {}).items():
            for key, value in found.items() if isinstance(found, dict) else [(part, found)]:
                name = key if key in _KNOWN_TO_GEPHI else f"viz_{key}"
                if name not in flat:
                    flat[name] = [None] * len(looks)
                flat[name][node] = value
    if flat.keys() & nodes.keys():
        return nodes
    return {name: column for name, column in nodes.items() if name != "viz"} | flat


def attribute_columns(network: Network) -> tuple[Columns, Columns]:
    """Return the nodes' and the edges' attributes, with defaults filled in."""
    names = dict.fromkeys(chain.from_iterable(network.node_attrs))
    of_nodes = {name: network.node_column(name) for name in names}
    node_default, edge_default = map(network.graph_attrs.get, DEFAULTS)
    return (
        _filled(of_nodes, node_default, len(network.nodes)),
        _filled(network.edge_attrs, edge_default, len(network.source)),
    )


def _filled(given: Mapping[str, Column], defaults: Any, size: int) -> Columns:
    columns = dict(given)
    for name, default in defaults.items() if isinstance(defaults, dict) else ():
        column = columns.get(name, [None] * size)
        columns[name] = [default if value is None else value for value in column]
    return dict(zip(distinct_texts(columns, "attributes"), columns.values(), strict=True))


def has_other_ids(nodes: Columns, labels: list[str]) -> bool:
    """Whether a node attribute ``id`` differs from the labels, which are the ids in a file."""
    return "id" in nodes and list(map(str, nodes["id"])) != labels


def xml_labels(
    network: Network, nodes: Columns, edges: Columns, whole: dict[str, Any]
) -> list[str]:
    """Return the labels as text, unless XML cannot hold them or one of these attributes."""
    labels = distinct_texts(network.nodes, "nodes")
    _require_xml(labels, "a node's label")
    for columns in (nodes, edges, {name: [value] for name, value in whole.items()}):
        _require_xml(columns, "an attribute's name")
        for name, column in columns.items():
            if not isinstance(column, np.ndarray):
                _require_xml(_texts(column), f"a value of {name!r}")
    return labels


def _texts(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict | list | tuple):
            yield from _texts(value.values() if isinstance(value, dict) else value)


def _require_xml(texts: Iterable[str], place: str) -> None:
    if (text := next(filter(_NOT_IN_XML.search, texts), None)) is not None:
        raise ValueError(
            f"XML cannot hold the control character in {text!r} ({place}). Remove it, or write CSV."
        )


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


def is_viz(look: Any) -> bool:
    """Whether this is a colour, size, shape or position that GEXF can hold."""
    tests: dict[str, Callable[[Any], bool]] = {
        "color": lambda color: (
            _has_numbers(color, "rgb", "a") and all(type(color[key]) is int for key in "rgb")
        ),
        "position": lambda position: _has_numbers(position, "xy", "z"),
        "size": is_number,
        "thickness": is_number,
        "shape": lambda shape: isinstance(shape, str | None),
    }
    return isinstance(look, dict) and all(k in tests and tests[k](v) for k, v in look.items())


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _has_numbers(found: Any, required: str, optional: str) -> bool:
    return (
        isinstance(found, dict)
        and found.keys() - {optional} == set(required)
        and all(map(is_number, found.values()))
    )
