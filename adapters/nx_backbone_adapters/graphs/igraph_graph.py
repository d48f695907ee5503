"""igraph graphs, in and out, without networkx."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from nx_backbone.plugin import Network, hookimpl, side_label
from nx_backbone_adapters.graphs import native, without_collection

#: The vertex attribute in which igraph itself keeps the labels that vertices had in networkx.
NETWORKX_LABEL = "_nx_name"


@hookimpl
def nx_backbone_from_object(graph: Any) -> Network | None:
    igraph = sys.modules.get("igraph")
    return read(graph) if igraph and isinstance(graph, igraph.Graph) else None


@hookimpl
def nx_backbone_outputs() -> Mapping[str, Callable[[Network], object]]:
    return {"igraph": build}


@without_collection()
def read(graph: Any) -> Network:
    """Describe an igraph graph. A vertex's label is its name, or else its index.

    Names that do not tell the vertices apart give way to the labels that they had in networkx.
    """
    columns = {name: graph.vs[name] for name in graph.vs.attributes()}
    has_better = (
        {"name", NETWORKX_LABEL} <= columns.keys()
        and not are_labels(columns["name"])
        and are_labels(columns[NETWORKX_LABEL])
    )
    names = columns.pop(NETWORKX_LABEL if has_better else "name", None)
    nodes: Any = range(graph.vcount())
    if names is not None:
        nodes = [index if name is None else name for index, name in enumerate(names)]
    attrs: list[dict[str, Any]] = [{} for _ in nodes] if columns else []
    for name, values in columns.items():
        for own, value in zip(attrs, values, strict=True):
            # igraph has every attribute on every vertex: None, or NaN from a file, where unset.
            if value is not None and not (isinstance(value, float) and value != value):
                own[name] = value
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    return Network(
        nodes,
        ends[::2],
        ends[1::2],
        node_attrs=attrs,
        edge_attrs={name: graph.es[name] for name in graph.es.attributes()},
        graph_attrs={name: graph[name] for name in graph.attributes()},
        directed=graph.is_directed(),
        multigraph=graph.has_multiple(),
        kind="igraph",
        side_attrs=("type", "bipartite"),
        by_position=True,
        named=names is not None,
    )


def build(network: Network) -> Any:
    """Build an igraph graph whose vertices are in the network's order."""
    import igraph

    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    graph = igraph.Graph(len(network.nodes), ends, directed=network.directed)
    for name, value in network.graph_attrs.items():
        graph[name] = value
    for name in dict.fromkeys(chain.from_iterable(network.node_attrs)):
        graph.vs[str(name)] = network.node_column(name)
    if "type" not in graph.vs.attributes() and (types := _types(network)):
        graph.vs["type"] = types
    labels = list(network.nodes)
    if labels != list(range(len(labels))) or (network.named and "name" in graph.vs.attributes()):
        attribute = NETWORKX_LABEL if "name" in graph.vs.attributes() else "name"
        graph.vs[attribute if network.named else "input_index"] = labels
    for name, column in network.edge_attrs.items():
        graph.es[str(name)] = native(column)
    return graph


def _types(network: Network) -> list[bool] | None:
    """Return the sides of a two-mode graph as igraph's own functions look for them."""
    column = network.node_column("bipartite")
    with suppress(TypeError):  # lists, say, which are no sides
        sides = {value: side_label(value) for value in set(column)}
        if set(sides.values()) == {0, 1}:
            return [bool(sides[value]) for value in column]
    return None


def are_labels(values: Sequence[Any]) -> bool:
    """Whether every vertex has a value, and one of its own."""
    try:
        return len(set(values) - {None}) == len(values)
    except TypeError:
        return False


def with_networkx_labels(network: Network) -> Network:
    """Give vertices that leave igraph their labels back, as igraph's ``to_networkx`` does."""
    if network.kind != "igraph" or not network.node_attrs:
        return network
    labels = network.node_column(NETWORKX_LABEL)
    if not are_labels(labels):
        return network
    attrs = [{k: v for k, v in own.items() if k != NETWORKX_LABEL} for own in network.node_attrs]
    if network.named:
        attrs = [{"name": name, **own} for name, own in zip(network.nodes, attrs, strict=True)]
    return replace(network, nodes=labels, node_attrs=attrs, by_position=False, named=True)
