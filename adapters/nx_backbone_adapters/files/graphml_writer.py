"""A graph as GraphML, which keeps the graph's own attributes too; and what GEXF needs as well.

It is written a batch at a time. networkx builds the whole XML tree first, which takes gigabytes for
a million edges, and seconds to free after Ctrl-C.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from math import inf
from pathlib import Path
from typing import Any, TypeAlias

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
_BATCH_ROWS = 1 << 12
_START = f"""\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/1.0/graphml.xsd">
"""


def write(network: Network, path: Path) -> None:
    """Write every attribute, as a value of a type that GraphML has."""
    labels, nodes, edges, whole = _prepared(network)
    if has_other_ids(nodes, labels):
        warn("igraph, also in R, reads the node attribute 'id' in place of the labels. Rename it.")
    if "" in labels:
        warn("A node's label is empty, which igraph refuses or misreads, also in R. Give it one.")
    labels = list(map(_escaped, labels))
    graph = f'edgedefault="{"directed" if network.directed else "undirected"}"'
    graph += f' id="{_escaped(str(whole.pop("id")))}"' if "id" in whole else ""
    of_graph: Columns = {name: [value] for name, value in whole.items()}
    owners = {"graph": of_graph, "node": nodes, "edge": edges}
    keys: dict[str, Columns] = {owner: {} for owner in owners}
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(_START)
        for owner, columns in owners.items():
            for name, column in columns.items():
                # All values of a plain column are of one type.
                for first in islice((value for value in column if value is not None), 1):
                    keys[owner][key := f"d{sum(map(len, keys.values()))}"] = column
                    kind = _TYPES[type(plain_value(first))]
                    about = f'attr.name="{_escaped(name)}" attr.type="{kind}"'
                    file.write(f'  <key id="{key}" for="{owner}" {about}/>\n')
        file.write(f"  <graph {graph}>\n")
        file.writelines(_data(key, column)[0] for key, column in keys["graph"].items())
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


def _escaped(value: Any) -> Any:
    return value.translate(_ESCAPES) if isinstance(value, str) else value


def _data(key: str, column: Column) -> list[str]:
    values = native(column)
    if inf in values or -inf in values:  # Java reads no other spelling
        values = [{inf: "Infinity", -inf: "-Infinity"}.get(value, value) for value in values]
    texts = values if isinstance(column, np.ndarray) else map(_escaped, values)
    return ["" if x is None else f'      <data key="{key}">{x}</data>\n' for x in texts]


def _elements(tag: str, heads: Iterable[str], keys: Columns) -> Iterator[str]:
    """Yield the text of batches of nodes or edges; ``heads`` are their XML attributes."""
    left, start = iter(heads), 0
    while batch := list(islice(left, _BATCH_ROWS)):
        rows = slice(start, start := start + len(batch))
        columns = [_data(key, column[rows]) for key, column in keys.items()]
        for head, *data in zip(batch, *columns, strict=True):
            yield f"    <{tag} {head}>\n{''.join(data)}    </{tag}>\n"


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
    flat: dict[str, list[Any]] = defaultdict(lambda: [None] * len(looks))
    for node, look in enumerate(looks):
        for part, found in (look or {}).items():
            for key, value in found.items() if isinstance(found, dict) else [(part, found)]:
                name = key if key in _KNOWN_TO_GEPHI else f"viz_{key}"
                flat[name][node] = value
    if flat.keys() & nodes.keys():
        return nodes
    return {name: column for name, column in nodes.items() if name != "viz"} | flat


def attribute_columns(network: Network) -> Iterator[Columns]:
    """Yield the nodes' and then the edges' attributes, with defaults filled in."""
    names = dict.fromkeys(chain.from_iterable(network.node_attrs))
    both: Any = {name: network.node_column(name) for name in names}, dict(network.edge_attrs)
    sizes = len(network.nodes), len(network.source)
    for columns, key, size in zip(both, DEFAULTS, sizes, strict=True):
        defaults = network.graph_attrs.get(key)
        for name, default in defaults.items() if isinstance(defaults, dict) else ():
            column = columns.get(name, [None] * size)
            columns[name] = [default if value is None else value for value in column]
        yield dict(zip(distinct_texts(columns, "attributes"), columns.values(), strict=True))


def has_other_ids(nodes: Columns, labels: list[str]) -> bool:
    """Whether a node attribute ``id`` differs from the labels, which are the ids in a file."""
    return "id" in nodes and list(map(str, nodes["id"])) != labels


def xml_labels(
    network: Network, nodes: Columns, edges: Columns, whole: dict[str, Any]
) -> list[str]:
    """Return the labels as text, unless XML cannot hold them or one of these attributes."""
    labels = distinct_texts(network.nodes, "nodes")
    for text in filter(_NOT_IN_XML.search, _texts([labels, nodes, edges, whole])):
        raise ValueError(f"XML cannot hold the control character in {text!r}. Remove it.")
    return labels


def _texts(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict | list | tuple):
            yield from _texts(value.items() if isinstance(value, dict) else value)


def plain_column(column: Column) -> Column:
    """Return truth values, integers, floats or else text; None marks a missing value.

    A file declares one type for an attribute. NumPy's floats would be declared as of single
    precision, in which Gephi turns a small p-value into 0.
    """
    if isinstance(column, np.ndarray) and column.dtype.kind in "bif" and not np.isnan(column).any():
        return column
    values = list(map(plain_value, column))
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) <= 1:
        return values
    exact = kinds == {int, float} and all(x is None or float(x) == x for x in values)
    return [None if value is None else (float if exact else str)(value) for value in values]


def is_viz(look: Any) -> bool:
    """Whether this is a colour, size, shape or position that GEXF can hold."""
    return isinstance(look, dict) and all(map(_is_part_of_viz, look, look.values()))


def _is_part_of_viz(part: str, value: Any) -> bool:
    if part not in ("color", "position"):
        is_size = part in ("size", "thickness") and is_number(value)
        return is_size or (part == "shape" and isinstance(value, str | None))
    if not (isinstance(value, dict) and all(map(is_number, value.values()))):
        return False
    if part == "position":
        return value.keys() - {"z"} == {*"xy"}
    return value.keys() - {"a"} == {*"rgb"} and all(type(value[key]) is int for key in "rgb")


def is_number(value: Any) -> bool:
    """Whether this is an integer or a float, and no truth value."""
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)
