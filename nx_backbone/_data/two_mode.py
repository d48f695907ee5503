"""The two-mode graph that every reader builds."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from nx_backbone._data.containers import OWN_LABEL, Column, Network


def two_mode_network(
    agents: Sequence[Hashable],
    artifacts: Sequence[Hashable],
    rows: Column,
    columns: Column,
    weights: Column | None = None,
) -> Network:
    """Build a bipartite ``Network`` in which ``agents[rows[i]]`` has ``artifacts[columns[i]]``.

    Repeats count once; with weights other than 0 and 1 they add up. A weight of 0 is no
    membership. An artifact that has an agent's label becomes the node ``"<label> (artifact)"``
    and keeps its label in the attribute ``own_label``.
    """
    width = max(len(artifacts), 1)
    keys = np.asarray(rows, dtype=np.int64) * width + np.asarray(columns, dtype=np.int64)
    values = None if weights is None else np.asarray(weights, dtype=float)
    if values is not None:
        keys, values = keys[values != 0], values[values != 0]
    edge_attrs = {}
    if values is not None and (values != 1).any():
        keys, position = np.unique(keys, return_inverse=True)
        edge_attrs["weight"] = np.bincount(position, weights=values)
    elif len(keys):
        keys.sort()
        keys = keys[np.append(True, keys[1:] != keys[:-1])]

    nodes = [*agents, *artifacts]
    attrs: list[dict[str, Any]] = [{"bipartite": 0}] * len(agents)
    attrs += [{"bipartite": 1}] * len(artifacts)
    separate_sides(nodes, attrs, range(len(agents), len(nodes)))
    source = keys // width
    return Network(nodes, source, keys - source * width + len(agents), attrs, edge_attrs)


def separate_sides(nodes: list[Any], attrs: list[dict[str, Any]], artifacts: Iterable[int]) -> None:
    """Rename, in place, each of these artifacts whose label another node has too."""
    hashes = np.sort(np.fromiter(map(hash, nodes), np.int64, len(nodes)))  # faster than a set
    if (hashes[1:] != hashes[:-1]).all():
        return
    uses = Counter(nodes)
    for place in artifacts:
        label = nodes[place]
        if uses[label] > 1:
            renamed = f"{label} (artifact)"
            while renamed in uses:
                renamed += "'"
            uses[renamed] = 1
            nodes[place], attrs[place] = renamed, {**attrs[place], OWN_LABEL: label}
