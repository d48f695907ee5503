"""The picture of a backbone as its signed matrix."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.groups.signed import only_connects
from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.errors import warn
from nx_backbone._data.options import flag
from nx_backbone._plots.colours import Colouring, colour_subject
from nx_backbone._plots.key import Key, add_colour_bar, add_title
from nx_backbone._plots.labels import chosen_labels, crowded
from nx_backbone._plots.ordering import rows_and_columns
from nx_backbone._plots.sizes import edge_values
from nx_backbone._plots.style import GREY, NEGATIVE, POSITIVE, axes_or_new
from nx_backbone._plots.subject import Subject
from nx_backbone._running.progress import with_clock
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: With more rows or columns, a cell would be smaller than a pixel, so each edge gets a dot.
_MOST_CELLS_ACROSS = 450
#: A new figure grows to have room for the names of up to this many rows.
_MOST_NAMED = 120
#: Names are set in a type of this many points, or between.
_SMALLEST, _LARGEST = 4.0, 9.0
_MOST_BOUNDARIES = 30
_P_VALUES = ("p_value", "p_upper", "p_lower")
#: The strips of the groups' colours, as a share of the matrix's side.
_STRIP, _STRIP_GAP = 0.018, 0.006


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
    names = chosen_labels(subject, True if labels is None else labels)
    signs = _cells(subject, np.sign(subject.weights))
    groups = colouring if color is not None else None
    rows, columns = rows_and_columns(subject, signs, groups, order)
    if values is None and "sign" not in subject.network.edge_attrs:
        values = "weight" if len(np.unique(np.abs(subject.weights))) > 1 else None
    cells, key = signs, Key()
    if values is not None:
        amounts = edge_values(subject.network, "values", values)
        depths = _powers_of_ten(amounts) if values in _P_VALUES else np.abs(amounts)
        faintest = 1e-9 * (depths.max(initial=0) or 1)  # a cell of 0 is no edge, and has no sign
        cells = _cells(subject, np.maximum(depths, faintest) * np.sign(subject.weights))

    side = float(np.clip(2.5 + min(len(rows), _MOST_NAMED) / 14, 5.5, 10))
    ax = axes_or_new(ax, (side + 0.5, side + 0.5) if len(rows) <= _MOST_NAMED else (8, 8))
    for name, colour in colouring.entries:
        key.dot(name, colour, "s")
    shades = _draw_cells(ax, key, subject, cells[rows][:, columns], shaded=values is not None)
    _draw_connectors(ax, key, subject, rows, columns)
    _frame(ax, rows, columns, groups)
    _name_nodes(ax, rows, columns, names, asked=labels is not None)
    key.note(subject.left_out())
    if legend:
        if values is not None:
            bar = add_colour_bar(ax, shades, values)
            if values in _P_VALUES:
                _mark_p_values(bar, key)
        key.show(ax)
        if colouring.scale is not None:
            add_colour_bar(ax, colouring.scale, colouring.title, 1.02 if values is None else 1.17)
    add_title(ax, title)
    return ax


def _powers_of_ten(p_values: Array) -> Array:
    """Return -log10, with 0 as deep as the smallest other value."""
    least = p_values[p_values > 0].min(initial=0.1)
    depths: Array = -np.log10(np.maximum(p_values, least))
    return depths


def _mark_p_values(bar: Any, key: Key) -> None:
    """Both halves of the bar run from 1 to the smallest value, so the legend tells the signs."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    bar.locator = MaxNLocator(6, integer=True)
    bar.formatter = FuncFormatter(lambda depth, _: f"{10.0 ** -abs(depth):.2g}")
    if bar.vmin < 0:
        key.dot("positive edge", bar.cmap(1.0), "s")
        key.dot("negative edge", bar.cmap(0.0), "s")


def _cells(subject: Subject, values: Array) -> Sparse:
    """Return the matrix of all the nodes, in which connectors are no edges."""
    network, size = subject.network, len(subject.shown)
    ends = np.array([network.source, network.target], dtype=np.int32)
    values = np.where(only_connects(network), 0, values)
    if not network.directed or subject.two_mode:
        mirrored = ends[0] != ends[1]
        ends, values = np.hstack([ends, ends[::-1, mirrored]]), np.append(values, values[mirrored])
    return sparse.csr_array((values, tuple(ends)), shape=(size, size))


def _draw_cells(ax: Axes, key: Key, subject: Subject, cells: Sparse, *, shaded: bool) -> Any:
    """Return the scale of the shades."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    cells = cells if shaded else cells.sign()
    top = float(np.abs(cells.data).max(initial=0)) or 1.0
    signed = bool((subject.weights < 0).any())
    # The faintest edge must still differ from no edge.
    stops: list[Any] = ["#DDE1E7", POSITIVE]
    if signed:
        darkest = "#B0275A" if shaded else NEGATIVE
        stops = [(0, darkest), (0.5, "#FBE3EB"), (0.5, "#DDE1E7"), (1, POSITIVE)]
    colormap = LinearSegmentedColormap.from_list("signs", stops)
    style: dict[str, Any] = {"cmap": colormap, "norm": Normalize(-top if signed else 0, top)}
    if max(cells.shape) > _MOST_CELLS_ACROSS:
        filled = cells.tocoo()
        row, column, value = (x[filled.data != 0] for x in (filled.row, filled.col, filled.data))
        if min(cells.shape) > _MOST_CELLS_ACROSS:
            ax.scatter(column, row, c=value, s=1.5, marker="s", linewidths=0, **style)
        else:  # a stroke fills the cell in the direction that has room
            half = np.array([0, 0.5] if cells.shape[0] <= _MOST_CELLS_ACROSS else [0.5, 0])
            strokes: Any = np.column_stack([column, row])[:, None] + [-half, half]
            ax.add_collection(LineCollection(strokes, array=value, linewidths=0.4, **style))
    elif min(cells.shape):
        ax.imshow(np.ma.masked_equal(cells.toarray(), 0), interpolation="none", **style)
    if not shaded and not subject.two_mode:
        key.dot("positive edge", POSITIVE, "s")
        if signed:
            key.dot("negative edge", NEGATIVE, "s")
    return ScalarMappable(**style)


def _draw_connectors(ax: Axes, key: Key, subject: Subject, rows: Array, columns: Array) -> None:
    network = subject.network
    if not (linking := only_connects(network)).any():
        return
    row, column = np.full((2, len(subject.shown)), np.nan)
    row[rows], column[columns] = np.arange(len(rows)), np.arange(len(columns))
    ends = np.array([network.source[linking], network.target[linking]])
    ends = ends if network.directed else np.hstack([ends, ends[::-1]])
    size = float(np.clip(150 / len(rows), 1, 5))
    ax.plot(column[ends[1]], row[ends[0]], "o", color=GREY, markersize=size, markeredgewidth=0)
    key.dot("connector", GREY, markersize=4)


def _frame(ax: Axes, rows: Array, columns: Array, colouring: Colouring | None) -> None:
    """Set the limits, and mark the groups with strips and with lines between them."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Rectangle

    height, width = max(len(rows), 1), max(len(columns), 1)
    starts = [-0.5, -0.5]
    for along, nodes, across in ((1, rows, width), (0, columns, height)):
        if colouring is None or not (colouring.group[nodes] >= 0).any():
            continue
        far, near = -0.5 - across * np.array([_STRIP + _STRIP_GAP, _STRIP_GAP])
        starts[1 - along] = far
        bounds = np.flatnonzero(np.diff(colouring.group[nodes], prepend=-2, append=-2))
        boxes = np.array(
            [[(a, far), (b, far), (b, near), (a, near)] for a, b in pairwise(bounds - 0.5)]
        )
        strip: Any = boxes[:, :, ::-1] if along else boxes
        ax.add_collection(
            PolyCollection(strip, facecolors=colouring.rgba[nodes[bounds[:-1]]], linewidths=0)
        )
        if colouring.scale is None and len(bounds) <= _MOST_BOUNDARIES:
            lines = ax.hlines if along else ax.vlines
            lines(bounds[1:-1] - 0.5, -0.5, across - 0.5, colors=GREY, linewidths=0.6)
    ax.add_patch(Rectangle((-0.5, -0.5), width, height, fill=False, ec=GREY, lw=0.6, clip_on=False))
    ax.set(xlim=(starts[0], width - 0.5), ylim=(height - 0.5, starts[1]))
    ax.set_aspect("equal" if 1 / 3 <= width / height <= 3 else "auto")
    ax.spines[:].set_visible(False)


def _name_nodes(
    ax: Axes, rows: Array, columns: Array, names: dict[int, str], *, asked: bool
) -> None:
    """Name rows and columns in the largest type that keeps the names apart."""
    # The names themselves and the legend will take some of the room that the axes have now.
    room = 0.88 * np.array(ax.bbox.size) * 72 / ax.figure.dpi
    pitches = room / np.maximum([len(columns), len(rows)], 1)
    if ax.get_aspect() == 1:
        pitches[:] = pitches.min()
    left_out: set[int] = set()
    for axis, nodes, pitch in zip((ax.xaxis, ax.yaxis), (columns, rows), pitches, strict=True):
        place = {node: place for place, node in enumerate(nodes.tolist())}
        wanted = [node for node in names if node in place and (asked or pitch >= _SMALLEST)]
        closest = np.diff(sorted(map(place.__getitem__, wanted))).min(initial=len(nodes)) * pitch
        size = float(np.clip(closest, _SMALLEST if pitch >= _SMALLEST else 6, _LARGEST))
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
        warn(crowded(len(left_out), len(names)))
