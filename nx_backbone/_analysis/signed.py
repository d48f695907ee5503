"""Signs and groups: reading them from any graph, how well they fit, and copies by sign."""

from collections.abc import Hashable, Iterable, Set
from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.categories import LabelSets, labels_of
from nx_backbone._data.containers import Array, Network
from nx_backbone._data.errors import listing
from nx_backbone._data.options import finite_number
from nx_backbone._data.sides import is_blank, side_label
from nx_backbone._data.weights import edge_numbers
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.request import deliver, to_network


def label_sets(network: Network, group: Array) -> LabelSets:
    """Return the labels of each group's nodes, largest group first."""
    found: dict[int, set[Hashable]] = {}
    for node, number in zip(network.nodes, group.tolist(), strict=True):
        found.setdefault(number, set()).add(node)
    return LabelSets(sorted(found.values(), key=len, reverse=True))


def signs_or_weights(network: Network) -> Array:
    """Return each edge's ``weight``, 1 by default, with its ``sign`` if the edges have one."""
    weights = edge_numbers(network, "weight", default=1).astype(float)
    if "sign" not in network.edge_attrs:
        return weights
    signs, sizes = edge_numbers(network, "sign", default=np.nan), abs(weights)
    # A backbone's 0 only hides a negative edge from other tools. Among real weights, 0 is one too.
    if "observed" in network.edge_attrs:
        sizes[sizes == 0] = 1
    elif np.isin(sizes[signs < 0], (0, 1)).all():
        sizes[(signs < 0) & (sizes == 0)] = 1
    signed: Array = signs * sizes
    return signed


def only_connects(network: Network) -> Array:
    """Mark the edges that are there only to keep the graph connected."""
    column = network.edge_attrs.get("connector", [False] * len(network.source))
    return np.array([side_label(value) == 1 for value in column], dtype=bool)


def group_numbers(
    network: Network, groups: Any, needed: Array | None = None
) -> tuple[Array, list[Hashable]]:
    """Return each node's group number, and the groups' labels.

    A node that the mask ``needed`` leaves out may lack a group, and is then put into another's.
    """
    from nx_backbone_adapters.graphs.igraph_graph import with_networkx_labels

    groups = _plain_groups(network, groups)
    labels = labels_of(network, groups, "node", "group")
    if not isinstance(groups, str) and any(map(is_blank, labels)):
        # Groups may also call igraph's vertices by the labels that they had in networkx.
        others = labels_of(with_networkx_labels(network), groups, "node", "group")
        labels = min(labels, others, key=lambda found: sum(map(is_blank, found)))
    if needed is not None:
        spare = next(
            (label for label in labels if not is_blank(label)), None if needed.any() else 0
        )
        labels = [
            spare if is_blank(label) and not is_needed else label
            for label, is_needed in zip(labels, needed.tolist(), strict=True)
        ]
    missing = [node for node, label in zip(network.nodes, labels, strict=True) if is_blank(label)]
    if missing and isinstance(groups, str):
        known = listing(dict.fromkeys(name for attrs in network.node_attrs for name in attrs))
        raise ValueError(
            f"These nodes have no attribute {groups!r}: {listing(missing, 5)}. Set it on every "
            f"node (the attributes in use: {known or 'none'}), or read a table's column with "
            f"attribute_columns=[{groups!r}]."
        )
    if missing:
        raise ValueError(f"These nodes are in no group: {listing(missing, 5)}. Give each a group.")
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels], dtype=np.int64), list(numbers)


def _plain_groups(network: Network, groups: Any) -> Any:
    """Return groups as an attribute's name, a mapping, a membership list or a list of sets."""
    if isinstance(groups, str | LabelSets) or hasattr(groups, "items"):
        return groups
    if isinstance(getattr(groups, "groups", None), LabelSets):  # a Partition
        return groups.groups
    if hasattr(groups, "membership") and (membership := _membership(network, groups)):
        return membership
    entries = list(groups) if _is_collection(groups) else [groups]
    single = [entry for entry in entries if not _is_collection(entry)]
    if not single:
        return [set(members) for members in entries] or {}
    if len(single) < len(entries) or isinstance(groups, Set) or not _is_collection(groups):
        raise TypeError(
            "groups must be a node attribute's name, a mapping of node to group, a membership list "
            f"or a list of sets of nodes; found {single[0]!r} in place of a set."
        )
    return entries


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _membership(network: Network, clustering: Any) -> list[Any] | None:
    """Read igraph's own clustering; its names, if it has ours, hold in any order or subgraph."""
    membership, graph = list(clustering.membership), getattr(clustering, "graph", None)
    if graph is not None and "name" in graph.vs.attributes() and network.named:
        by_name = dict(zip(graph.vs["name"], membership, strict=True))
        if len(by_name) == len(membership) and all(node in by_name for node in network.nodes):
            return [by_name[node] for node in network.nodes]
    return membership if len(membership) == len(network.nodes) else None


def modularity_of(network: Network, weights: Array, group: Array, resolution: float = 1.0) -> float:
    """Return Newman's modularity for weights that are not negative and not all zero."""
    first, second = group[network.source], group[network.target]
    leaving, arriving = (
        np.bincount(end, weights=weights, minlength=group.max() + 1) for end in (first, second)
    )
    if not network.directed:
        leaving = arriving = (leaving + arriving) / 2
    total = weights.sum()
    return float(
        weights[first == second].sum() / total - resolution * leaving @ arriving / total**2
    )


def _weights_and_groups(
    G: Any, groups: Any, measure: str, *, signed: bool = True
) -> tuple[Network, Array, Array]:
    """Return the graph, its weights and its nodes' groups, if the measure has a value."""
    network = to_network(G)
    group = group_numbers(network, groups)[0]
    weights = signs_or_weights(network) if signed else np.maximum(signs_or_weights(network), 0)
    if not weights.any():
        raise ValueError(
            f"The graph has no {'edges' if signed else 'positive edges'}, so its {measure} is "
            "undefined: it divides by their number. summary(G) says why a backbone is empty."
        )
    return network, weights, group


@with_clock("Measuring")
def modularity(G: Any, groups: Any, *, resolution: float = 1) -> float:
    r"""Return the modularity of the positive edges.

    :math:`Q = \sum_c (L_c / L - \gamma (d_c / 2L)^2)`, where group :math:`c` has :math:`L_c` of the
    :math:`L` positive edges and degree :math:`d_c`. Edges count by their ``weight``, which in a
    backbone is 1.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    groups : str, mapping or list
        A node attribute's name, a mapping of node to group, a membership list in the order of the
        nodes, a partition or an igraph clustering. A mapping or a partition may cover more nodes.
        In igraph, integers that could be vertices' names as well as their indices are refused.
    resolution : float
        :math:`\gamma`; above 1 it favours smaller groups.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If there is no positive edge.

    See Also
    --------
    signed_modularity, frustration : Count the negative edges too.
    communities : Finds groups.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.modularity(G, [{0, 1}, {2, 3}])
    0.5
    """
    network, weights, group = _weights_and_groups(G, groups, "modularity", signed=False)
    return modularity_of(network, weights, group, finite_number("resolution", resolution))


@with_clock("Measuring")
def signed_modularity(G: Any, groups: Any) -> float:
    """Return modularity that rewards positive edges within groups and negative ones between.

    :math:`Q = (L^+ Q^+ - L^- Q^-) / (L^+ + L^-)`, where :math:`Q^+` and :math:`Q^-` are the
    modularities of the :math:`L^+` positive and the :math:`L^-` negative edges. Edges count by
    the size of their ``weight``, except that the 0 on a backbone's negative edges counts as 1.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    groups : str, mapping or list
        The groups, as in `modularity`.

    Returns
    -------
    float

    See Also
    --------
    modularity : Counts the positive edges alone.
    communities : Finds groups that make it high.

    References
    ----------
    Gómez, Jensen and Arenas (2009), Physical Review E 80, 016114.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.signed_modularity(G, [{0, 1}, {2, 3}])
    0.5
    """
    network, weights, group = _weights_and_groups(G, groups, "signed modularity")
    total = 0.0
    for sign in (1, -1):
        layer = np.maximum(sign * weights, 0)
        if layer.any():
            total += sign * layer.sum() * modularity_of(network, layer, group)
    return float(total / abs(weights).sum())


@with_clock("Measuring")
def frustration(G: Any, groups: Any) -> float:
    """Return the share of edges that go against the groups: negative within, positive between.

    Each edge counts once, whatever its weight, as in `least_frustration`.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    groups : str, mapping or list
        The groups, as in `modularity`.

    Returns
    -------
    float
        0 for perfectly balanced groups.

    See Also
    --------
    signed_modularity : Compares with what the degrees would give.
    least_frustration : Finds the groups that make it lowest.
    trend : Both measures, period by period.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": 1}), (1, 2, {"sign": 1})])
    >>> nxb.frustration(G, [{0, 1}, {2}])
    0.5
    """
    network, weights, group = _weights_and_groups(G, groups, "frustration")
    within = group[network.source] == group[network.target]
    return float(np.where(within, weights < 0, weights > 0).sum() / np.count_nonzero(weights))


@dispatchable
def positive(G: Any, *, output: t.Output = None) -> Any:
    """Return a copy of a backbone with all its nodes and only its positive edges.

    This is the graph to give to networkx and igraph, most of whose functions would take a
    negative edge for a tie like any other.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    output
        As in `backbone`.

    Returns
    -------
    graph

    See Also
    --------
    negative : The other edges.
    signed_weights : Both kinds, for tools that take negative weights.

    Examples
    --------
    >>> G = nxb.threshold(nx.davis_southern_women_graph(), upper=4, lower=1)
    >>> G.number_of_edges(), nxb.positive(G).number_of_edges()
    (23, 9)
    """

    def compute() -> Network:
        network = to_network(G)
        kept = network.with_edges(np.flatnonzero(signs_or_weights(network) > 0))
        if "signed" not in kept.graph_attrs and "lower" not in kept.graph_attrs:
            return kept
        return replace(kept, graph_attrs={**kept.graph_attrs, "signed": False})

    return deliver(compute, output, earlier=None)


@dispatchable
def negative(G: Any, *, output: t.Output = None) -> Any:
    """Return a copy of a backbone with all its nodes and only its negative edges, of weight 1.

    networkx and igraph then see an ordinary graph of opponents. The edges keep their ``sign`` of
    -1, so the functions of this package still count them as negative.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone. Edges that have weights of their own weigh the absolute value. In a graph
        without ``sign``, the negative edges are those of negative ``weight``.
    output
        As in `backbone`. A ``"scipy"`` matrix holds the signs.

    Returns
    -------
    graph

    See Also
    --------
    positive : The other edges.
    signed_weights : Both kinds, for tools that take negative weights.

    Examples
    --------
    >>> G = nxb.threshold(nx.davis_southern_women_graph(), upper=4, lower=1)
    >>> opponents = nxb.negative(G)
    >>> opponents.number_of_edges(), opponents.degree("Flora Price", weight="weight")
    (14, 5)
    """

    def compute() -> Network:
        network = to_network(G)
        weights = signs_or_weights(network)
        edges = np.flatnonzero(weights < 0)
        kept = network.with_edges(edges)
        columns = {"sign": np.full(len(edges), -1), **kept.edge_attrs}
        return replace(kept, edge_attrs=columns | {"weight": _whole(-weights[edges])})

    return deliver(compute, output, earlier=None)


@dispatchable
def signed_weights(G: Any, *, output: t.Output = None) -> Any:
    """Return a copy of a backbone in which each edge's ``weight`` is its sign, +1 or -1.

    A backbone's negative edges weigh 0, which most tools read as no tie. This copy is for those
    that understand negative weights, such as an adjacency matrix or igraph's spin-glass method.
    Do not give it to networkx's modularity or Louvain, which return nonsense for it.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone. Edges that have weights of their own keep their size.
    output
        As in `backbone`.

    Returns
    -------
    graph
        The functions of this package give the same answers for it as for ``G``.

    See Also
    --------
    positive, negative : The edges of one sign.
    write : Saves GEXF with these weights.

    Examples
    --------
    >>> G = nxb.threshold(nx.davis_southern_women_graph(), upper=4, lower=1)
    >>> G.size("weight"), nxb.signed_weights(G).size("weight")
    (9.0, -5.0)
    """

    def compute() -> Network:
        network = to_network(G)
        weights = _whole(signs_or_weights(network))
        return replace(network, edge_attrs={**network.edge_attrs, "weight": weights})

    return deliver(compute, output, earlier=None)


def _whole(weights: Array) -> Array:
    """Signs are integers, as a backbone's own weights are."""
    return weights.astype(np.int64) if np.isin(weights, (-1, 0, 1)).all() else weights
