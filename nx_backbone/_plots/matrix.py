"""The picture of a backbone as its signed matrix."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.charts import GREY, axes_or_new
from nx_backbone._analysis.signed import only_connects
from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.errors import listing, warn
from nx_backbone._data.options import flag, wrong_value
from nx_backbone._engine.workers import with_clock
from nx_backbone._plots.subject import (
    CROWDED,
    Colouring,
    Subject,
    add_colour_bar,
    add_legend,
    colour_subject,
    dot,
    in_order,
)
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The two signs differ in lightness as well as in hue.
_POSITIVE, _NEGATIVE = "#27364B", "#E5739B"
#: With more rows or columns a cell would be smaller than a pixel, so neighbours share one.
_MOST_CELLS_ACROSS = 450
#: A new figure grows to have room for the names of up to this many rows.
_MOST_NAMED = 120
#: The best order of a clustering's leaves takes time that grows with the cube of their number.
_MOST_CLUSTERED = 600
_P_VALUES = ("p_value", "p_upper", "p_lower")


@with_clock("Drawing")
def draw_matrix(
    G: Any,
    color: Any = None,
    *,
    order: Any = None,
    values: str | None = None,
    isolates: bool = True,
    labels: Any = None,
    title: str | None = None,
    palette: Any = None,
    colorbar: bool | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a backbone's signed matrix, with its rows and columns ordered by group.

    A cell is dark for a positive edge, pink for a negative one, and white for none. Within a
    group, nodes with similar edges are neighbours. No edge hides another, so this suits a dense
    backbone better than any layout. A two-mode graph has agents as rows and artifacts as columns.

    Parameters
    ----------
    G : graph, matrix or edge table
        As in `draw`. A directed edge runs from its row to its column.
    color : str, mapping or list, optional
        The groups, or a number for each node, as in `draw`. They order the nodes, and colour a
        strip along the matrix. By default similarity alone gives the order.
    order : sequence of nodes or "degree", optional
        The rows from the top, and the columns from the left, whatever ``color`` is. Of a two-mode
        graph, list all the agents, all the artifacts, or both. ``"degree"`` puts the nodes with
        the most edges first, which shows nestedness.
    values : str, optional
        An edge attribute, such as ``"z"``, whose absolute value shades the cells. A p-value
        is the darker the smaller it is, on a logarithmic scale. By default a graph without
        ``sign`` is shaded by its ``weight``.
    isolates : bool
        Whether nodes without an edge get a row and a column.
    labels : collection, mapping, int, str or bool, optional
        The nodes to name, as in `draw`. By default all, if they fit: in a new figure, about 120.
    title, palette, colorbar, legend, ax
        As in `draw`.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    draw : Nodes and edges, which suit a sparse backbone better.
    communities : Groups for ``color``, found from the edges.

    Examples
    --------
    >>> G = nx.Graph([("a", "c", {"sign": 1}), ("a", "b", {"sign": -1})])
    >>> ax = nxb.draw_matrix(G, {"a": "left", "b": "right", "c": "left"})
    >>> ax.get_yticklabels()[-1].get_text()
    'b'
    """
    optional("matplotlib", "plot")
    subject = Subject.of(G, negative=True, isolates=flag("isolates", isolates))
    colouring = colour_subject(subject, color, palette, colorbar)
    names = subject.labelled(True if labels is None else labels)
    linking = only_connects(subject.network)
    signs = np.sign(subject.weights) * ~linking
    groups = colouring if color is not None else None
    rows, columns = _rows_and_columns(subject, _cells(subject, signs), groups, order)
    if values is None and "sign" not in subject.network.edge_attrs:
        values = "weight" if len(np.unique(np.abs(subject.weights))) > 1 else None
    depths = np.abs(signs if values is None else subject.edge_values("values", values))
    if values in _P_VALUES:  # 0 is as dark as the smallest other value
        depths = -np.log10(np.maximum(depths, depths[depths > 0].min(initial=0.1)))
    faintest = 1e-9 * (depths.max(initial=0) or 1)  # a cell of 0 is no edge, and has no sign
    cells = _cells(subject, np.maximum(depths, faintest) * signs)[rows][:, columns]

    side = float(np.clip(3 + len(rows) / 14, 6, 10.5)) if len(rows) <= _MOST_NAMED else 8
    ax = axes_or_new(ax, (side, side))
    image = _draw_cells(ax, cells, "#B0275A" if values else _NEGATIVE)
    entries = [(name, dot(colour, "s")) for name, colour in colouring.entries]
    # Both halves of a bar of p-values run from 1 to the smallest, so the legend tells the signs.
    if values in _P_VALUES or (values is None and not subject.two_mode):
        entries.append(("positive edge", dot(_POSITIVE, "s")))
        entries += [("negative edge", dot(image.cmap(0.0), "s"))] * bool((signs < 0).any())
    if linking.any():
        row, column = _cells(subject, 1 * linking)[rows][:, columns].nonzero()
        ax.plot(column, row, "o", color=GREY, ms=float(np.clip(150 / len(rows), 1, 5)), mew=0)
        entries.append(("connector", dot(GREY, ms=4)))
    _frame(ax, rows, columns, groups)
    _name_nodes(ax, rows, columns, names, asked=labels is not None)
    if legend:
        add_legend(ax, entries, subject)
        if values is not None:
            bar = add_colour_bar(ax, image, values)
            if values in _P_VALUES:
                bar.ax.locator_params(axis="y", nbins=6, integer=True)
                bar.ax.yaxis.set_major_formatter(lambda depth, _: f"{10.0 ** -abs(depth):.2g}")
        if colouring.scale is not None:
            add_colour_bar(ax, colouring.scale, colouring.title, 1.02 if values is None else 1.21)
    if title is not None:
        ax.set_title(str(title), parse_math=False)
    return ax


def _cells(subject: Subject, values: Array) -> Sparse:
    """Return the matrix of all the nodes, with a value for each edge."""
    network, size = subject.network, len(subject.shown)
    ends = np.array([network.source, network.target], dtype=np.int32)
    if not network.directed or subject.two_mode:
        mirrored = ends[0] != ends[1]
        ends, values = np.hstack([ends, ends[::-1, mirrored]]), np.append(values, values[mirrored])
    return sparse.csr_array((values, tuple(ends)), shape=(size, size))


def _rows_and_columns(
    subject: Subject, signs: Sparse, colouring: Colouring | None, order: Any
) -> tuple[Array, Array]:
    """Return the shown nodes as ordered, or else by group and similarity, with isolates last."""
    listed, rank = _listed(subject, order), np.zeros(len(subject.shown), dtype=np.int64)
    if colouring is not None:
        places = {label: place for place, label in enumerate(in_order(colouring.labels))}
        # The last entry is for group -1, the side that has no colours.
        rank = np.array([*map(places.get, colouring.labels), len(places)])[colouring.group]
    linked, orders = subject.degrees > 0, []
    for side in range(1 + subject.two_mode):
        own = subject.shown & (subject.side == side)
        if own[listed].any():
            if len(missing := np.setdiff1d(np.flatnonzero(own), listed)):
                names = listing([subject.network.nodes[node] for node in missing], 5)
                raise ValueError(f"order leaves out {names}. List them too, or draw a subgraph.")
            orders.append(listed[own[listed]])
            continue
        alike = _by_similarity(subject, signs, np.flatnonzero(own & linked))
        nodes = np.concatenate([alike, np.flatnonzero(own & ~linked)])
        orders.append(nodes[np.argsort(rank[nodes], kind="stable")])
    return orders[0], orders[-1]


def _listed(subject: Subject, order: Any) -> Array:
    if order is None:
        return np.empty(0, dtype=np.int64)
    if isinstance(order, str) and order == "degree":
        return np.argsort(-subject.degrees, kind="stable")
    if isinstance(order, str | Set | Mapping) or not np.iterable(order):
        raise wrong_value("order", order, 'be a list of nodes, or "degree"')
    order = list(order)
    if any(isinstance(label, set) for label in order):
        raise TypeError("order takes nodes, not groups. Pass those as color= instead.")
    nodes = np.array([subject.find(label, "order") for label in order], dtype=np.int64)
    if len(twice := np.flatnonzero(np.bincount(nodes) > 1)):
        raise ValueError(f"order has {subject.name(twice[0])!r} twice. List each node once.")
    return nodes


def _by_similarity(subject: Subject, signs: Sparse, nodes: Array) -> Array:
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

    if len(nodes) < 3:
        return nodes
    if len(nodes) > _MOST_CLUSTERED:
        allies = sparse.csr_matrix((signs > 0) + (signs > 0).T)
        part = connected_components(allies)[1]
        order = reverse_cuthill_mckee(allies, symmetric_mode=True)
        order = order[np.argsort(-np.bincount(part)[part[order]], kind="stable")]
        return np.asarray(order[np.isin(order, nodes)], dtype=np.int64)
    # A node counts as its own ally, or two allies with no third would have nothing in common.
    if not subject.two_mode:
        signs = signs + sparse.eye_array(signs.shape[0], format="csr")
    profiles = signs[nodes]
    shared = (profiles @ profiles.T).toarray()
    length = np.sqrt(np.maximum(np.diag(shared), 1))
    distance = np.maximum(1 - shared / np.outer(length, length), 0)
    tree = linkage(distance[np.triu_indices(len(nodes), 1)], "average", optimal_ordering=True)
    ordered: Array = nodes[leaves_list(tree)]
    return ordered


def _draw_cells(ax: Axes, cells: Sparse, darkest_negative: str) -> Any:
    """Return the image, in which a pixel that several cells share shows the strongest."""
    from matplotlib.colors import LinearSegmentedColormap

    filled, shape = cells.tocoo(), np.maximum(cells.shape, 1)
    pixels = np.zeros(np.minimum(shape, _MOST_CELLS_ACROSS))
    places = np.column_stack([filled.row, filled.col]) * np.array(pixels.shape) // shape
    rising = np.argsort(np.abs(filled.data), kind="stable")
    pixels[tuple(places[rising].T)] = filled.data[rising]
    top, signed = np.abs(pixels).max() or 1.0, (pixels < 0).any()
    # The faintest edge must still differ from no edge.
    stops: list[Any] = ["#DDE1E7", _POSITIVE]
    if signed:
        stops = [(0, darkest_negative), (0.5, "#FBE3EB"), (0.5, "#DDE1E7"), (1, _POSITIVE)]
    return ax.imshow(
        np.ma.masked_equal(pixels, 0),
        LinearSegmentedColormap.from_list("signs", stops),
        vmin=-top if signed else 0,
        vmax=top,
        extent=(-0.5, shape[1] - 0.5, shape[0] - 0.5, -0.5),
        interpolation="none",
    )


def _frame(ax: Axes, rows: Array, columns: Array, colouring: Colouring | None) -> None:
    """Set the limits, and mark the groups with strips and with lines between them."""
    height, width = max(len(rows), 1), max(len(columns), 1)
    starts = [-0.5, -0.5]
    for along, nodes, across in ((1, rows, width), (0, columns, height)):
        if colouring is None or not (colouring.group[nodes] >= 0).any():
            continue
        starts[1 - along] = -0.5 - 0.024 * across
        bounds = np.flatnonzero(np.diff(colouring.group[nodes], prepend=-2, append=-2))
        grid = bounds - 0.5, [starts[1 - along], -0.5 - 0.006 * across]
        strip = colouring.rgba[None, nodes[bounds[:-1]]]
        ax.pcolormesh(*grid[:: -1 if along else 1], strip.swapaxes(0, along))
        if colouring.scale is None and len(bounds) <= 30:
            lines = ax.hlines if along else ax.vlines
            lines(bounds[1:-1] - 0.5, -0.5, across - 0.5, colors=GREY, linewidths=0.6)
    ax.bar(-0.5, height, width, -0.5, align="edge", fill=False, ec=GREY, lw=0.6, clip_on=False)
    ax.set(xlim=(starts[0], width - 0.5), ylim=(height - 0.5, starts[1]))
    ax.set_aspect("equal" if 1 / 3 <= width / height <= 3 else "auto")
    ax.spines[:].set_visible(False)


def _name_nodes(
    ax: Axes, rows: Array, columns: Array, names: dict[int, str], *, asked: bool
) -> None:
    """Name rows and columns in the largest type, of 4 to 9 points, that keeps the names apart."""
    # The names themselves and the legend will take some of the room that the axes have now.
    room = 0.88 * np.array(ax.bbox.size) * 72 / ax.figure.dpi
    pitches = room / np.maximum([len(columns), len(rows)], 1)
    if ax.get_aspect() == 1:
        pitches[:] = pitches.min()
    left_out: set[int] = set()
    for axis, nodes, pitch in zip((ax.xaxis, ax.yaxis), (columns, rows), pitches, strict=True):
        place = {node: place for place, node in enumerate(nodes.tolist())}
        wanted = [node for node in names if node in place and (asked or pitch >= 4)]
        closest = np.diff(sorted(map(place.__getitem__, wanted))).min(initial=len(nodes)) * pitch
        size = float(np.clip(closest, 4 if pitch >= 4 else 6, 9))
        reach, free, kept = int(np.ceil(size / pitch - 1e-9)), np.ones(len(nodes), dtype=bool), {}
        for node in wanted:
            if free[place[node]]:
                kept[place[node]] = names[node]
                free[max(place[node] - reach + 1, 0) : place[node] + reach] = False
            else:
                left_out.add(node)
        ticks = sorted(kept)
        axis.set_ticks(ticks, [kept[tick] for tick in ticks], fontsize=size, parse_math=False)
        axis.set_tick_params(length=0 if len(ticks) == len(nodes) else 2, pad=2)
    ax.xaxis.tick_top()
    ax.tick_params(axis="x", labelrotation=90)
    if left_out:
        warn(CROWDED.format(len(left_out), len(names)))
