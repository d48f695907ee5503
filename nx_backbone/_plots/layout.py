"""Positions from the positive edges, with the components packed and the isolates kept aside."""

import math
from typing import Any

import numpy as np

from nx_backbone._analysis.igraph_tools import bare_graph, run_seeded
from nx_backbone._data.containers import Array, Network

# Distances are in units of the room that one node needs.
_GAP = 1.5


def place_nodes(network: Network, weights: Array, seed: Any) -> Array:
    """Return x and y for each node. Laid out together, loose parts would squash the rest."""
    allied = weights > 0
    graph = bare_graph(len(network.nodes), network.source[allied], network.target[allied])
    graph.es["weight"] = _pull(network.source[allied], network.target[allied], weights[allied])
    parts = sorted(graph.connected_components(), key=len, reverse=True)
    isolates = [part[0] for part in parts if len(part) == 1]
    parts = [part for part in parts if len(part) > 1]
    shapes = run_seeded(lambda: [_shape(graph.induced_subgraph(part)) for part in parts], seed)

    sizes = [shape.max(axis=0) + _GAP for shape in shapes]
    area = sum(width * height for width, height in sizes) + len(isolates)
    # Two groups of a similar size belong side by side.
    limit = max(1.4 * math.sqrt(area), sum(width for width, _ in sizes[:2]))
    positions = np.zeros((len(network.nodes), 2))
    left = top = row_height = used = 0.0
    for part, shape, (width, height) in zip(parts, shapes, sizes, strict=True):
        if left + width > limit + 1e-9:
            left, top, row_height = 0.0, top - row_height, 0.0
        row_height = max(row_height, height)
        positions[part] = shape + np.array([left, top - (row_height + height) / 2 + _GAP])
        left += width
        used = max(used, left - _GAP)

    spacing = 1.0
    across = max(int(used / spacing) + 1, math.ceil(math.sqrt(1.5 * len(isolates))))
    row, column = np.divmod(np.arange(len(isolates)), across)
    indent = (used - spacing * (min(across, len(isolates)) - 1)) / 2
    positions[isolates] = np.column_stack(
        [indent + spacing * column, top - row_height - spacing * row]
    )
    return positions


def _pull(source: Array, target: Array, weights: Array) -> list[float]:
    """Weaken the edges of well-connected nodes, so that dense groups do not shrink to dots."""
    if not len(weights):
        return []
    degree = np.bincount(np.concatenate([source, target]))
    pull: list[float] = (
        weights / weights.mean() / np.minimum(degree[source], degree[target])
    ).tolist()
    return pull


def _shape(graph: Any) -> Array:
    """Lay one component out with its long axis level, in an area that follows its size."""
    points = np.array(graph.layout_fruchterman_reingold(weights="weight", niter=1000).coords)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    points -= points.min(axis=0)
    scaled: Array = points * 1.5 * math.sqrt(len(points) - 1.5) / points.max()
    return scaled
