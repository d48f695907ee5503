"""Where nodes and their names go."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.communities import bare_graph, run_seeded
from nx_backbone._data.containers import Array
from nx_backbone._data.errors import listing, warn
from nx_backbone._plots.subject import CROWDED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Distances are in units of the room that one node needs.
_GAP = 1.5
#: More isolates than this close ranks, to take a small share of the room that the rest has.
_MANY_ISOLATES, _ISOLATES_SHARE = 100, 0.2
#: A negative edge holds a node about this many times as far away as a positive one would.
_FOE_DISTANCE = 3.0
#: A layout by distances takes work that grows with the square of the nodes.
_MOST_BY_DISTANCE = 1_000
#: The places that a name may take: so many points from its node, in each of 24 directions.
_REACH = np.repeat([1.5, 7, 13, 20, 28, 38, 50, 64, 80, 100, 125, 155], 24)
_ANGLE = np.pi / 2 + np.arange(len(_REACH)) % 24 * np.pi / 12
_DIRECTION = np.column_stack([np.cos(_ANGLE), np.sin(_ANGLE)])


def place_nodes(size: int, ends: Array, weights: Array, seed: Any) -> tuple[Array, float]:
    """Return x and y for each node, and the distance between isolates.

    Laid out together, loose parts would squash the rest.
    """
    graph = bare_graph(size, *ends)
    graph.es["weight"], graph.es["foes"] = _pull(ends, weights).tolist(), (weights < 0).tolist()
    parts = sorted(graph.connected_components(), key=len, reverse=True)
    isolates = [part[0] for part in parts if len(part) == 1]
    parts = [part for part in parts if len(part) > 1]
    shapes = run_seeded(lambda: [_shape(graph.induced_subgraph(part)) for part in parts], seed)

    sizes = [shape.max(axis=0) + _GAP for shape in shapes]
    area, spacing = sum(width * height for width, height in sizes), 1.0
    if parts and len(isolates) > _MANY_ISOLATES:
        spacing = min(1.0, math.sqrt(_ISOLATES_SHARE * area / len(isolates)))
    area += len(isolates) * spacing**2
    # Two groups of a similar size belong side by side.
    limit = max(1.4 * math.sqrt(area), sum(width for width, _ in sizes[:2]))
    positions = np.zeros((size, 2))
    left = top = row_height = used = 0.0
    for part, shape, (width, height) in zip(parts, shapes, sizes, strict=True):
        if left + width > limit + 1e-9:
            left, top, row_height = 0.0, top - row_height, 0.0
        row_height = max(row_height, height)
        positions[part] = shape + np.array([left, top - (row_height + height) / 2 + _GAP])
        left += width
        used = max(used, left - _GAP)

    across = max(int(used / spacing) + 1, math.ceil(math.sqrt(1.5 * len(isolates))))
    row, column = np.divmod(np.arange(len(isolates)), across or 1)
    indent = (used - spacing * (min(across, len(isolates)) - 1)) / 2
    positions[isolates] = np.column_stack(
        [indent + spacing * column, top - row_height - spacing * row]
    )
    return positions, spacing


def given_places(nodes: Sequence[Hashable], pos: Mapping[Hashable, Any]) -> Array:
    """Return x and y for each node, from a user's ``pos``."""
    if lacking := [node for node in nodes if node not in pos]:
        raise ValueError(f"pos has no place for {listing(lacking, 5)}. Give every node one.")
    if any(np.size(pos[node]) != 2 for node in nodes):
        raise ValueError("pos must give each node an x and a y. Use a layout in two dimensions.")
    return np.array([pos[node] for node in nodes], dtype=float).reshape(-1, 2)


def _pull(ends: Array, weights: Array) -> Array:
    """Weaken the edges of well-connected nodes, so that dense groups do not shrink to dots."""
    pull = np.zeros(len(weights))
    # A spring's length at rest falls with the cube root of its strength.
    for own, strength in ((weights > 0, 1.0), (weights < 0, _FOE_DISTANCE**-3)):
        if own.any():
            degree = np.bincount(ends[:, own].ravel())[ends[:, own]].min(axis=0)
            pull[own] = strength * (weights[own] / weights[own].mean() / degree)
    return pull


def _shape(graph: Any) -> Array:
    """Lay one component out with its long axis level, in an area that follows its size."""
    nodes, edges = graph.vcount(), graph.ecount()
    points = np.array(graph.layout_fruchterman_reingold(weights="weight", niter=1000).coords)
    # Springs only pull, and they draw a sparse graph as long threads with knots in them.
    by_distance = nodes <= _MOST_BY_DISTANCE and (
        any(graph.es["foes"]) or (nodes >= 30 and edges < 3 * nodes and graph.diameter() >= 7)
    )
    if by_distance:
        points = _by_distance(graph, points)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    points -= points.min(axis=0)
    extent = max(1.5 * math.sqrt(nodes - 1.5), points.max() * by_distance)
    scaled: Array = points * extent / points.max()
    return scaled


def _by_distance(graph: Any, points: Array) -> Array:
    """Move the points until allies are about 1 apart and foes further, by stress majorization."""
    from scipy.spatial.distance import cdist

    ends, foes = np.array(graph.get_edgelist()).T, np.array(graph.es["foes"])
    wanted = np.array(graph.distances(weights=np.where(foes, _FOE_DISTANCE, 1).tolist()))
    first, second = ends[:, foes & (ends[0] != ends[1])]
    wanted[first, second] = wanted[second, first] = _FOE_DISTANCE  # even with a common ally
    weight = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    solver = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(points))
    for _ in range(120):
        push = weight * wanted / np.maximum(cdist(points, points), 1e-9)
        points = solver @ (push.sum(axis=1)[:, None] * points - push @ points)
    # With more nodes and edges, no node could stay clear of the lines anyway.
    return _clear_of_lines(points, ends) if len(points) * len(foes) <= 20_000 else points


def _clear_of_lines(points: Array, ends: Array) -> Array:
    """Nudge nodes off each other, and off the edges of strangers, which they would seem to have."""
    home, points, nodes = points, points.copy(), np.arange(len(points))[:, None]
    room = np.ptp(points, axis=0).max() / 35
    stranger = (nodes != ends[0]) & (nodes != ends[1])
    for _ in range(60):
        start, along = points[ends[0]], points[ends[1]] - points[ends[0]]
        offset = points[:, None] - start
        share = (offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-12)
        share = np.clip(share, 0, 1)[:, :, None]
        push = _away(offset - share * along, room) * stranger[:, :, None]
        move = push.sum(axis=1) + 3 * _away(points[:, None] - points, 1.6 * room).sum(axis=1)
        np.subtract.at(move, ends[0], (push * (1 - share)).sum(axis=0))
        np.subtract.at(move, ends[1], (push * share).sum(axis=0))
        points += np.clip(0.2 * move, -room / 4, room / 4) + 0.02 * (home - points)
    return points


def _away(offset: Array, room: float) -> Array:
    """Return the moves that would lengthen each offset to ``room``."""
    distance = np.linalg.norm(offset, axis=-1, keepdims=True)
    move: Array = offset / np.maximum(distance, 1e-12) * np.maximum(room - distance, 0)
    return move


class NamePlacer:
    """Moves names apart whenever the figure is drawn, since only then is its size known.

    A name that finds no room is left out with a warning, unless ``keep_all`` is true.
    """

    def __init__(
        self,
        ax: Axes,
        points: Array,
        areas: Array,
        ends: Array,
        texts: Mapping[int, str],
        *,
        keep_all: bool,
    ) -> None:
        from matplotlib.artist import Artist
        from matplotlib.patheffects import withStroke

        self._ax, self._points, self._radii = ax, points, np.sqrt(areas) / 2
        self._ends = ends if ends.shape[1] <= 400 else ends[:, :0]  # too many to avoid
        self._keep_all, self._warned = keep_all, False
        style: dict[str, Any] = {
            "textcoords": "offset points",
            "fontsize": 8 if len(texts) <= 25 and not keep_all else 7,
            "parse_math": False,
            "path_effects": [withStroke(linewidth=2, foreground="white", alpha=0.85)],
            "in_layout": False,
        }
        self._names = {
            node: ax.annotate(text, points[node], (0, 0), ha="center", va="center", **style)
            for node, text in texts.items()
        }
        hook: Any = Artist()
        hook.draw, hook.zorder = self._place, 2.5  # over the nodes, and just before the names
        ax.add_artist(hook).set_in_layout(False)

    def _place(self, renderer: Any) -> None:
        from matplotlib.collections import LineCollection

        pixels = renderer.points_to_pixels(1.0)
        points = self._ax.transData.transform(self._points) / pixels
        low, high = self._ax.bbox.get_points() / pixels
        # A box is a centre and half its size; a line is its two ends.
        taken, leaders = np.empty((2, 0, 2, 2))
        dots = np.stack([points, 0.8 * np.column_stack([self._radii] * 2)], axis=1)
        left_out = failures = 0
        for node, name in self._names.items():
            name.set(visible=True, position=(0, self._radii[node] + 5))
            if ((here := points[node]) < low).any() or (here > high).any():
                continue  # zoomed out of sight
            free = np.empty(0, dtype=int)
            if failures < 25:  # after so many in a row, the picture is full
                half = name.get_window_extent(renderer).size / pixels / 2 + 1
                start = here + _DIRECTION * self._radii[node]
                lines = np.stack([start, start + _DIRECTION * _REACH[:, None]], axis=1)
                centres = lines[:, 1] + half * _DIRECTION / np.abs(_DIRECTION).max(axis=1)[:, None]
                boxes = np.stack([centres, np.broadcast_to(half, centres.shape)], axis=1)
                inside = ((centres - half >= low) & (centres + half <= high)).all(axis=1)
                free = np.flatnonzero(inside & ~_overlaps(boxes, taken).any(axis=1))
            failures = 0 if len(free) else failures + 1
            if failures:
                name.set_visible(self._keep_all)
                left_out += not self._keep_all
                continue
            near = (np.abs(points - here) < _REACH[-1] + 2 * half + 20).all(axis=1)
            # In points: how much further a name would rather go than cover a node, cross a
            # leader, lie on an edge, or sit at a corner, where it could be a neighbour's.
            cost = 30 * np.sqrt(_overlaps(boxes[free], dots[near]).sum(axis=1))
            cost += 12 * _crosses(lines[free], taken).sum(axis=1)
            cost += 12 * _crosses(leaders, boxes[free]).sum(axis=0)
            cost += 4 * np.sqrt(_crosses(points[self._ends.T], boxes[free]).sum(axis=0))
            best = free[np.argmin(_REACH[free] + cost + 4 * np.abs(_DIRECTION[free]).min(axis=1))]
            name.xyann, taken = centres[best] - here, np.concatenate([taken, boxes[[best]]])
            if _REACH[best] > _REACH[0]:
                leaders = np.concatenate([leaders, lines[[best]]])
        style: dict[str, Any] = {"colors": "0.25", "linewidths": 0.4, "figure": self._ax.figure}
        LineCollection(list(leaders * pixels), **style).draw(renderer)
        if left_out and not self._warned:
            self._warned = True
            warn(CROWDED.format(left_out, len(self._names)))


def _overlaps(boxes: Array, others: Array) -> Array:
    """Return, for each box and each of the others, whether they overlap."""
    x, y = (
        np.abs(boxes[:, 0, [k]] - others[:, 0, k]) < boxes[:, 1, [k]] + others[:, 1, k]
        for k in (0, 1)
    )
    return np.asarray(x & y)


def _crosses(lines: Array, boxes: Array) -> Array:
    """Return, for each line and each box, whether no axis and no side of the line parts them."""
    middle, (dx, dy) = lines.mean(axis=1), (lines[:, 1] - lines[:, 0]).T[:, :, None] / 2
    x, y = (boxes[:, 0, k] - middle[:, [k]] for k in (0, 1))
    width, height = boxes[:, 1].T
    within = (np.abs(x) < width + np.abs(dx)) & (np.abs(y) < height + np.abs(dy))
    meets: Array = within & (np.abs(x * dy - y * dx) < width * np.abs(dy) + height * np.abs(dx))
    return meets
