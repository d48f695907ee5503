"""The picture of a backbone."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.signed import group_numbers, signed_weights
from nx_backbone._api.inputs import to_network
from nx_backbone._data.containers import Array, Network
from nx_backbone._data.messages import listing
from nx_backbone._plots.layout import place_nodes
from nx_backbone._plots.style import GREY, PALETTE, axes_or_new
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_LEGEND = 12


def draw(
    G: Any,
    color: Any = None,
    *,
    negative: bool = False,
    palette: Any = None,
    seed: Any = 0,
    pos: Mapping[Hashable, Any] | None = None,
    with_labels: bool = False,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a backbone or a projection, laid out by its positive edges.

    Nodes and the edges within a group take the group's colour, and other edges are grey.
    Isolates stand in rows underneath.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
    color : str, mapping or list, optional
        The groups, as in `modularity`.
    negative : bool
        Whether to draw negative edges too, dashed and black.
    palette : list, mapping or str, optional
        Colours for the groups in sorted order, a colour for each group, or a colormap's name.
        The default is colour-blind-safe; with more than eight groups the smaller ones are grey.
    seed : int or generator
        Seeds the layout.
    pos : mapping, optional
        Each node's (x, y), in place of the layout.
    with_labels, legend : bool
        Whether to name the nodes, and the groups.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    optional("matplotlib", "plot")
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba, to_rgba_array
    from matplotlib.lines import Line2D

    network = to_network(G)
    weights, size = signed_weights(network), len(network.nodes)
    group, labels = np.zeros(size, dtype=int), list[Hashable]([""])
    if color is not None:
        group, labels = group_numbers(network, color)
    chosen = _colours(labels, np.bincount(group, minlength=len(labels)), palette)
    colours = to_rgba_array([chosen.get(label, GREY) for label in labels] or [GREY])
    points = place_nodes(network, weights, seed) if pos is None else _given(network, pos)
    segments = np.stack([points[network.source], points[network.target]], axis=1)
    ax = axes_or_new(ax, (7.0, 5.0))

    def opacity(edges: Array) -> float:
        return float(np.clip(9 / np.sqrt(max(edges.sum(), 1)), 0.08, 0.8))

    allied, opposed = weights > 0, (weights < 0) & negative
    if opposed.any():
        style: dict[str, Any] = {"linestyles": [(0, (4, 4))], "linewidths": 0.5, "colors": "black"}
        ax.add_collection(
            LineCollection(list(segments[opposed]), alpha=opacity(opposed) ** 2, zorder=0, **style)
        )
    first, second = group[network.source[allied]], group[network.target[allied]]
    edge_colours = np.where((first == second)[:, None], colours[first], to_rgba(GREY))
    edge_colours[:, 3] = opacity(allied)
    ax.add_collection(
        LineCollection(list(segments[allied]), colors=edge_colours, linewidths=0.7, zorder=1)
    )
    area = float(np.clip(4500 / max(size, 1), 3, 110))
    ax.scatter(
        points[:, 0],
        points[:, 1],
        s=area,
        c=colours[group],
        edgecolors="white",
        linewidths=area / 80,
        zorder=2,
    )
    for node, (x, y) in zip(network.nodes, points, strict=True) if with_labels else ():
        ax.annotate(
            textwrap.fill(str(node), 9, break_long_words=False),
            (x, y),
            (0, area**0.5 / 2 + 1),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            parse_math=False,
        )

    entries = _legend_entries(chosen, len(labels)) if color is not None else []
    handles = [Line2D([], [], marker="o", ls="", color=colour) for _, colour in entries]
    # matplotlib would hide a label that starts with "_", and read "$" as mathematics.
    names = [" " + name.replace("$", r"\$") for name, _ in entries]
    if opposed.any():
        handles.append(Line2D([], [], color="black", linestyle="--", linewidth=0.8))
        names.append(" negative edge")
    if legend and handles:
        place: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "frameon": False,
        }
        ax.legend(handles, names, ncols=min(len(names), 4), handletextpad=0.3, **place)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08 if with_labels else 0.04)
    ax.set_axis_off()
    return ax


def _given(network: Network, pos: Mapping[Hashable, Any]) -> Array:
    if lacking := [node for node in network.nodes if node not in pos]:
        raise ValueError(f"pos has no place for {listing(lacking, 5)}. Give every node one.")
    return np.array([pos[node] for node in network.nodes], dtype=float).reshape(-1, 2)


def _in_order(labels: list[Any]) -> list[Any]:
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=str)


def _colours(labels: list[Hashable], sizes: Array, palette: Any) -> dict[Hashable, Any]:
    if palette is None:
        # The two largest groups get the two most distinct colours, whichever of them leads.
        ranked = [labels[place] for place in np.argsort(-sizes, kind="stable")]
        return dict(zip(_in_order(ranked[:2]) + ranked[2:], PALETTE, strict=False))
    ordered = _in_order(labels)
    if isinstance(palette, str):
        colormap = optional("matplotlib", "plot").colormaps[palette]
        listed = len(labels) <= colormap.N <= 20
        palette = colormap(range(len(labels)) if listed else np.linspace(0, 1, len(labels)))
    given = palette if isinstance(palette, Mapping) else dict(zip(ordered, palette, strict=False))
    if lacking := [label for label in ordered if label not in given]:
        raise ValueError(f"palette has no colour for {listing(lacking, 5)}. Give every group one.")
    return {label: given[label] for label in ordered}


def _legend_entries(chosen: dict[Hashable, Any], groups: int) -> list[tuple[str, Any]]:
    entries = [(str(label), colour) for label, colour in chosen.items()][:_MOST_IN_LEGEND]
    rest = groups - len(entries)
    return (
        [*entries, (f"{rest} more", GREY if len(chosen) < groups else "none")] if rest else entries
    )
