"""Any graph as signed weights, and any way of giving groups as one number for each node."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Network
from nx_backbone._data.messages import Message, listing
from nx_backbone._data.weights import edge_numbers


def signed_weights(network: Network) -> Array:
    """Return ``sign`` if the edges have it, otherwise ``weight``, otherwise 1."""
    if "sign" in network.edge_attrs:
        return edge_numbers(network, "sign", default=np.nan).astype(float)
    return edge_numbers(network, "weight", default=1).astype(float)


def group_numbers(network: Network, groups: Any) -> tuple[Array, list[Hashable]]:
    """Return each node's group number, and the groups' labels."""
    labels = _group_labels(network, groups)
    missing = [
        node
        for node, label in zip(network.nodes, labels, strict=True)
        if label is None or (isinstance(label, float) and np.isnan(label))
    ]
    if missing and isinstance(groups, str):
        known = listing(dict.fromkeys(name for attrs in network.node_attrs for name in attrs))
        raise ValueError(
            f"These nodes have no attribute {groups!r}: {listing(missing, 5)}. Set it on every "
            f"node (the attributes in use: {known or 'none'})"
            + Message.either(
                python=", or pass a mapping.", command=Message(", as with {attributes}.")
            )
        )
    if missing:
        raise ValueError(f"These nodes are in no group: {listing(missing, 5)}. Give each a group.")
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels], dtype=np.int64), list(numbers)


def _group_labels(network: Network, groups: Any) -> list[Any]:
    if isinstance(groups, str):
        return network.node_column(groups)
    if len(getattr(groups, "membership", ())) == len(network.nodes) > 0:
        return list(groups.membership)  # igraph's own clustering
    labels: list[Any] = [None] * len(network.nodes)
    if isinstance(groups, Mapping) or hasattr(groups, "items"):
        # A mapping may cover more nodes, such as all of the two-mode graph's.
        for node, label in groups.items():
            position = network.find(node)
            if position is not None and (
                labels[position] is None or node == network.nodes[position]
            ):
                labels[position] = label
        return labels
    for number, members in enumerate(groups if isinstance(groups, Iterable) else [groups]):
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise TypeError(
                "groups must be a node attribute's name, a mapping of node to group, or a list of "
                f"sets of nodes; found {members!r} in place of a set."
            )
        for node in members:
            position = network.find(node)
            if position is None:
                raise ValueError(f"{node!r} is in a group but not in the graph. Remove it.")
            if labels[position] not in (None, number):
                raise ValueError(f"{node!r} is in two groups. Put each node in exactly one.")
            labels[position] = number
    return labels
