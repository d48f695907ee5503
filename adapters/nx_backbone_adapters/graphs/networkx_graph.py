"""networkx graphs, in and out."""

import sys
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import entry_points
from itertools import chain, compress, repeat
from operator import is_, itemgetter, methodcaller, setitem
from typing import Any

import numpy as np

from nx_backbone.plugin import Array, Network, hookimpl, take
from nx_backbone_adapters.graphs import native, without_collection
from nx_backbone_adapters.graphs.igraph_graph import with_networkx_labels

# Filling this many dicts at a time keeps them in the processor's cache.
_EDGES_IN_CACHE = 1024


@hookimpl
def nx_backbone_from_object(graph: Any) -> Network | None:
    backend = getattr(graph, "__networkx_backend__", None)
    if isinstance(backend, str) and backend != "networkx":
        for point in entry_points(group="networkx.backends", name=backend):
            return read(point.load().convert_to_nx(graph))
    networkx = sys.modules.get("networkx")
    return read(graph) if networkx and isinstance(graph, networkx.Graph) else None


@hookimpl
def nx_backbone_outputs() -> Mapping[str, Callable[[Network], object]]:
    return {"networkx": build}


def adjacency_arrays(graph: Any) -> tuple[list[Any], Array, Array, list[Any]]:
    """Return the nodes, the degree of each, all their neighbours' positions, and the mappings."""
    adjacency = dict(graph.adjacency())
    nodes = list(graph)
    neighbours = list(map(adjacency.__getitem__, nodes))
    degrees = np.fromiter(map(len, neighbours), np.int64, len(nodes))
    labels, count = chain.from_iterable(neighbours), int(degrees.sum())
    if set(map(type, nodes)) == {int} and 0 <= min(nodes) <= max(nodes) < 4 * len(nodes):
        # Numbered nodes need no hashing, which is the slowest step of reading a graph.
        table = np.empty(max(nodes) + 1, dtype=np.int64)
        table[nodes] = np.arange(len(nodes))
        return nodes, degrees, table[np.fromiter(labels, np.int64, count)], neighbours
    places = map(dict(zip(nodes, range(len(nodes)), strict=True)).__getitem__, labels)
    return nodes, degrees, np.fromiter(places, np.int64, count), neighbours


@without_collection()
def read(graph: Any) -> Network:
    """Describe any networkx graph or view. Loops run inside ``map`` for speed."""
    nodes, degrees, target, neighbours = adjacency_arrays(graph)
    source = np.repeat(np.arange(len(nodes)), degrees)
    once = np.full(len(source), True) if graph.is_directed() else source <= target
    values = chain.from_iterable(map(methodcaller("values"), neighbours))
    edges = list(compress(values, once.tolist()))
    source, target = source[once], target[once]
    if graph.is_multigraph():
        parallel = np.fromiter(map(len, edges), np.int64, len(edges))
        source, target = np.repeat(source, parallel), np.repeat(target, parallel)
        edges = [attrs for keyed in edges for attrs in keyed.values()]
    return Network(
        nodes,
        source,
        target,
        node_attrs=[attrs for _, attrs in graph.nodes(data=True)],
        edge_attrs=_columns(edges),
        graph_attrs=graph.graph,
        directed=graph.is_directed(),
        multigraph=graph.is_multigraph(),
    )


def _columns(edges: list[dict[str, Any]]) -> dict[str, list[Any]]:
    # Usually every edge has the first one's attributes, and no others.
    names, size = edges[0] if edges else {}, len(edges)
    if sum(map(len, edges)) == len(names) * size:
        with suppress(KeyError):
            return {name: list(map(itemgetter(name), edges)) for name in names}
    names = dict.fromkeys(chain.from_iterable(edges))
    return {name: [attrs.get(name) for attrs in edges] for name in names}


def with_defaults(network: Network) -> Network:
    """Fill in a file's default values, which networkx's readers keep as graph attributes."""
    about, columns = dict(network.graph_attrs), dict(network.edge_attrs)
    of_nodes, of_edges = (
        found if isinstance(found := about.pop(name, None), dict) else {}
        for name in ("node_default", "edge_default")
    )
    for name, default in of_edges.items():
        column = columns.get(name, [None] * len(network.source))
        columns[name] = [default if value is None else value for value in column]
    attrs = [{**of_nodes, **own} for own in network.node_attrs]
    return replace(network, node_attrs=attrs, edge_attrs=columns, graph_attrs=about)


@without_collection()
def build(network: Network) -> Any:
    """Build a networkx graph that shares no attribute dict with the network."""
    import networkx as nx

    network = with_networkx_labels(network)
    network.require_unique_labels()
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if network.multigraph else (nx.Graph, nx.DiGraph)
    graph = kinds[network.directed]()
    graph.graph.update(network.graph_attrs)
    graph.add_nodes_from(network.nodes)
    deque(
        map(dict.update, map(itemgetter(1), graph.nodes(data=True)), network.node_attrs), maxlen=0
    )
    sources, targets = take(network.nodes, network.source), take(network.nodes, network.target)
    edges = list(chain.from_iterable(_edge_dicts(network)))
    if network.multigraph:
        graph.add_edges_from(zip(sources, targets, edges, strict=True))
        return graph
    # Filling the dict of dicts that networkx documents beats its methods several times over.
    backwards = graph._pred if network.directed else graph._adj
    deque(map(setitem, take(list(backwards.values()), network.target), sources, edges), maxlen=0)
    deque(map(setitem, take(list(graph._adj.values()), network.source), targets, edges), maxlen=0)
    return graph


def _edge_dicts(network: Network) -> Iterator[list[dict[str, Any]]]:
    template, size = dict.fromkeys(network.edge_attrs), len(network.source)
    for start in range(0, size, _EDGES_IN_CACHE):
        some = list(map(dict.copy, repeat(template, min(_EDGES_IN_CACHE, size - start))))
        for name, column in network.edge_attrs.items():
            values = native(column[start : start + len(some)])
            deque(map(setitem, some, repeat(name), values), maxlen=0)
            if not isinstance(column, np.ndarray) or column.dtype == object:
                for attrs in compress(some, map(is_, values, repeat(None))):
                    del attrs[name]
        yield some
