"""One label for each node, such as its group, stratum or period, in any form that users give it."""

import re
from collections.abc import Hashable, Sequence, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Network
from nx_backbone._data.errors import listing
from nx_backbone._data.sides import is_blank

_WHOLE_NUMBER = re.compile(r"(-?(?:0|[1-9][0-9]{0,30}))(?:\.0+)?")
_FEWEST_ALONE = 20
_BY_ORDER = "Pass a vertex attribute's name, or a membership list such as clustering.membership."


class LabelSets(list[set[Hashable]]):
    """Groups that are known to hold labels, even where these look like igraph's indices."""


def categories_of(B: Incidence, option: str, given: Any, side: str) -> Array:
    """Number the agents or the artifacts from 0, by the label that an option gives each.

    ``given`` is a node attribute's name, a mapping of node to label, a label for each node, or a
    list of sets of nodes. ``side`` is ``"agent"`` or ``"artifact"``.
    """
    if option == "strata" and len(getattr(given, "shape", ())) > 1:
        raise ValueError("strata= takes one label for each artifact. Pass a table as covariates=.")
    try:
        values, distinct = node_values(
            B.agents if side == "agent" else B.artifacts, given, side, "label"
        )
    except ValueError as error:
        raise ValueError(f"In {option}: {error}") from None
    place = {label: number for number, label in enumerate(sorted(distinct, key=str))}
    numbers = np.fromiter(map(place.__getitem__, values), np.int64, len(values))
    if option == "strata":
        _refuse_continuous(numbers, distinct)
    # A sequence follows a table's own rows, which nodes= may have put in another order.
    reordered = side == "agent" and B.origin is None and is_sequence(given)
    return numbers[B.agent_ids] if reordered else numbers


def _refuse_continuous(numbers: Array, labels: list[Any]) -> None:
    """Raise if the strata are measurements. True kinds may be rare too, but some are common."""
    sizes = np.bincount(numbers)
    alone = int((sizes == 1).sum())
    are_measured = sizes.max(initial=0) < 10 and all(isinstance(x, Real) for x in labels)
    if alone >= max(_FEWEST_ALONE, (0.4 if are_measured else 0.9) * len(numbers)):
        raise ValueError(
            f"strata= leaves {alone:,} of the {len(numbers):,} artifacts alone in their stratum, "
            "where nothing can be shuffled. Pass a continuous variable as covariates=."
        )


def node_values(
    nodes: Network, given: Any, side: str, noun: str
) -> tuple[Sequence[Any], list[Any]]:
    """Return each node's label and the distinct ones, or raise if a node has none."""
    values = labels_of(nodes, given, side, noun)
    try:
        distinct = list(dict.fromkeys(values))
    except TypeError:
        raise ValueError(f"Each {side} must have one {noun}, such as a name or a year.") from None
    if not any(map(is_blank, distinct)):
        return values, distinct
    lacking = [node for node, value in zip(nodes.nodes, values, strict=True) if is_blank(value)]
    if not isinstance(given, str) or len(lacking) < len(values):
        what = repr(given) if isinstance(given, str) else noun
        raise ValueError(
            f"These {side}s have no {what}: {listing(lacking, 5)}. Give each a {noun}."
        )
    known = listing(dict.fromkeys(name for attrs in nodes.node_attrs[:99] for name in attrs))
    reader = "attribute_columns" if side == "agent" else "artifact_columns"
    option = f"period={given!r}" if noun == "period" else f"{reader}=[{given!r}]"
    raise ValueError(
        f"No {side} has the attribute {given!r} (they have {known or 'none'}). Read an edge list "
        f"with {option}."
    )


def labels_of(nodes: Network, given: Any, side: str, noun: str) -> list[Any]:
    """Return each node's label, or None. Messages call a node ``side``, and a label ``noun``."""
    if hasattr(given, "items") or _is_partition(given):
        return _labels_by_node(nodes, given, side, noun)
    values = list(given) if is_sequence(given) else nodes.node_column(given)
    if len(values) != len(nodes.nodes):
        raise ValueError(
            f"There are {len(values):,} {noun}s for {len(nodes.nodes):,} {side}s. Give one for "
            f"each {side}, or a mapping of {side} to {noun}."
        )
    return values


def is_sequence(given: Any) -> bool:
    """Return whether labels are given by position."""
    by_node = isinstance(given, str) or hasattr(given, "items") or _is_partition(given)
    return np.iterable(given) and not by_node


def _is_partition(given: Any) -> bool:
    is_list = isinstance(given, list | tuple) and len(given) > 0
    return is_list and all(isinstance(members, Set) for members in given)


def _labels_by_node(nodes: Network, given: Any, side: str, noun: str) -> list[Any]:
    """Read a mapping or a partition, which may cover more nodes."""
    if is_mapping := hasattr(given, "items"):
        entries = list(given.items())
    else:
        entries = [(node, number) for number, members in enumerate(given) for node in members]
    keys, own_keys = [node for node, _ in entries], nodes.nodes
    if nodes.by_position and not isinstance(given, LabelSets):
        keys, own_keys = _vertex_indices(nodes, keys, is_mapping), range(len(nodes.nodes))
    known = dict(zip(keys, (label for _, label in entries), strict=True))
    if len(known) < len(keys):  # sets may overlap, and a Series repeat a label of its index
        clashing = {
            node: None
            for key, (node, label) in zip(keys, entries, strict=True)
            if key is not None and str(label) != str(known[key])
        }
        if clashing:
            raise ValueError(
                f"These {side}s have several {noun}s: {listing(clashing, 5)}. Give each one."
            )
    labels = [known.get(key) for key in own_keys]
    if not any(label is None for label in labels):
        return labels
    numbered = {label_key(key): label for key, label in known.items()}
    return [known[key] if key in known else numbered.get(label_key(key)) for key in own_keys]


def label_key(label: Any) -> Any:
    """Return what to match a label by: 14009, "14009" and "14009.0" are one, but "007" is text."""
    whole = isinstance(label, str) and _WHOLE_NUMBER.fullmatch(label)
    return int(whole[1]) if whole else label


def _vertex_indices(graph: Network, nodes: list[Any], is_mapping: bool) -> list[int | None]:
    """Find igraph's vertices, refusing integers that could be names as well as indices."""
    size, names = len(graph.nodes), set(graph.nodes)
    indices = {int(node) for node in nodes if isinstance(node, Integral) and 0 <= int(node) < size}
    clash = next((index for index in sorted(indices) if graph.find(index) != index), None)
    if graph.named and names.issubset(nodes) and (clash is None or len(indices) < size):
        return [graph.find(node) if node in names else None for node in nodes]
    if clash is not None:
        raise ValueError(
            f"{clash} could be the name of vertex {graph.find(clash)} or the index of the vertex "
            f"named {graph.nodes[clash]!r}. {_BY_ORDER}"
        )
    found = [graph.find(node) for node in nodes]
    for node, index in zip(nodes, found, strict=True):
        is_outside = isinstance(node, Integral) if index is None else index >= size
        if is_outside and not is_mapping:
            raise ValueError(
                f"{node!r} is in a group but not in the graph, and igraph numbers the vertices of "
                f"a subgraph afresh. {_BY_ORDER}"
            )
    return found
