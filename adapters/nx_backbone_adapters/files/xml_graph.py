"""A graph on its way to an XML file: what the writers of GraphML and GEXF share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from nx_backbone.plugin import Column, Network
from nx_backbone_adapters.files.plain_values import distinct_texts

Columns: TypeAlias = dict[str, Column]

#: Where networkx's readers keep a file's default values.
DEFAULTS = ("node_default", "edge_default")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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
