"""The picture of a graph as nodes and edges."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nx_backbone._analysis.charts import GREY, axes_or_new
from nx_backbone._analysis.signed import group_numbers, only_connects
from nx_backbone._data.containers import Array, take
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import finite_number, flag, wrong_value
from nx_backbone._data.record import read_record
from nx_backbone._engine.workers import with_clock
from nx_backbone._plots.layout import NamePlacer, given_places, place_nodes
from nx_backbone._plots.subject import (
    Colouring,
    Legend,
    Subject,
    add_colour_bar,
    add_legend,
    colour_subject,
    dot,
)
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = ("o", "s")
#: No group has this colour. The page uses it too.
_OPPONENTS = "#7B3FB5"
#: With more nodes or names than this, a new figure is larger.
_MANY_NODES, _MANY_NAMES, _LARGER = 300, 40, 1.5


@with_clock("Drawing")
def draw(
    G: Any,
    color: Any = None,
    *,
    negative: bool | None = None,
    isolates: bool = True,
    labels: Any = None,
    node_size: Any = None,
    width: float | str | None = None,
    title: str | None = None,
    palette: Any = None,
    colorbar: bool | None = None,
    seed: Any = 0,
    pos: Mapping[Hashable, Any] | None = None,
    with_labels: bool = False,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a backbone, a projection or a two-mode graph, laid out by the edges that are drawn.

    Nodes and the edges within a group take the group's colour, and other edges are grey. An edge
    whose attribute ``connector`` is true is thin and dotted. In a two-mode graph, agents are
    circles and artifacts are squares. Directed edges are drawn without arrows.

    Parameters
    ----------
    G : graph, matrix or edge table
        A matrix whose rows and columns are different things is two-mode data.
    color : str, mapping or list, optional
        The groups, as in `modularity`, or a number for each node. In a two-mode graph it may
        cover one side alone.
    negative : bool, optional
        Whether to draw negative edges too, dashed and violet. They then push their nodes apart.
        By default only for a result of `changes`, where they are the ties that faded.
    isolates : bool
        Whether to draw the nodes that have no drawn edge, in rows underneath. If not, the legend
        counts them, and they need no colour or size.
    labels : collection, mapping, int, str or True, optional
        The nodes to name: these nodes, a text for each, this many with the most edges, all that
        have this attribute (which gives the text), or all. Names never overlap: one that finds no
        room is left out, with a warning.
    node_size : float, str, mapping or list, optional
        One area in square points, or numbers to which the areas are proportional: a node
        attribute, ``"degree"`` for the number of drawn edges, or a number for each node.
    width : float or str, optional
        One width in points, or an edge attribute such as ``"z"``, to whose absolute value the
        widths are proportional.
    title : str, optional
        Plain text above the picture.
    palette : list, mapping or str, optional
        Colours for the groups in sorted order, a colour for each group, or a colormap's name.
        By default the eight largest groups get colour-blind-safe colours, and the next sixteen
        other distinct ones. Any further groups are grey.
    colorbar : bool, optional
        Whether the numbers of ``color`` lie on a scale, or name groups. By default they are groups
        if they are whole, and either at most eight or consecutive from 0 or 1.
    seed : int or generator
        Seeds the layout.
    pos : mapping, optional
        Each node's (x, y), in place of the layout.
    with_labels : bool
        Whether to name every node, even where names must overlap.
    legend : bool
        Whether to show the legend and the colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    draw_matrix : The signed matrix, which suits a dense backbone better.
    explore : An interactive page of the projection and its backbones.

    Examples
    --------
    >>> G = nxb.backbone(nxb.datasets.legislature(), model="sdsm", correction=None)
    >>> ax = nxb.draw(G, "party", labels=5, width="z", title="A simulated legislature")
    >>> len(ax.texts)
    5
    """
    optional("matplotlib", "plot")
    if with_labels and labels is not None:
        raise OptionError("with_labels=True names every node, and labels= some. Pass only one.")
    subject = Subject.of(G, negative=negative, isolates=flag("isolates", isolates))
    colouring = colour_subject(subject, color, palette, colorbar)
    widths = _edge_widths(subject, width)
    names, shown = subject.labelled(labels), np.flatnonzero(subject.shown)
    if with_labels:
        wrap = textwrap.TextWrapper(9, break_long_words=False).fill
        names = {node: wrap(subject.name(node)) for node in shown.tolist()}
    if pos is None:
        points, spacing = place_nodes(len(shown), subject.ends, subject.weights, seed)
    else:
        points, spacing = given_places(take(subject.network.nodes, shown), pos), 1.0
    zoom = _LARGER if ax is None and len(shown) > _MANY_NODES else 1.0
    areas = _node_areas(subject, node_size, spacing, zoom**2)

    zoom = _LARGER if len(names) > _MANY_NAMES else zoom
    ax = axes_or_new(ax, (7 * zoom, 5 * zoom))
    of_edges = _draw_edges(ax, subject, points, colouring, widths)
    # In a crowd, an outline shows which node a name belongs to.
    outlined = np.isin(shown, list(names)) & (len(names) < len(shown))
    of_nodes = _draw_nodes(ax, subject, points, colouring, areas, outlined)
    if names:
        texts = dict(zip(np.searchsorted(shown, list(names)).tolist(), names.values(), strict=True))
        NamePlacer(ax, points, areas.points, subject.ends, texts, keep_all=bool(with_labels))
    if legend:
        add_legend(ax, of_nodes + of_edges, subject)
        if colouring.scale is not None:
            add_colour_bar(ax, colouring.scale, colouring.title)
    if title is not None:
        ax.set_title(str(title), parse_math=False)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08 if names else 0.04)
    ax.set_axis_off()
    return ax


class _Sizes(NamedTuple):
    """A size in points for each item, and the legend's (text, size) samples."""

    points: Array
    samples: list[tuple[str, float]]


def _node_areas(subject: Subject, node_size: Any, spacing: float, room: float) -> _Sizes:
    """Return the area of each node that is shown; ``room`` is the figure's over the usual area."""
    network, side = subject.network, subject.side[subject.shown]
    if isinstance(node_size, Real):
        return _all_equal("node_size", node_size, len(side))
    crowded = (subject.degrees[subject.shown] == 0) & (spacing < 1)
    # Each side has an equal share of the ink, so that a few agents stand out from many artifacts.
    nodes = np.bincount(side[~crowded], minlength=2) * (2 if subject.two_mode else 1)
    usual = np.clip(4500 * room / np.maximum(nodes, 1), 3, 110)[side]
    if node_size is None:
        return _Sizes(np.where(crowded, np.maximum(usual * spacing**2 / 2, 1.5), usual), [])
    name = node_size if isinstance(node_size, str) else "size"
    if name == "degree" and not any("degree" in attrs for attrs in network.node_attrs):
        node_size = subject.degrees
    elif type(node_size).__name__.endswith("DegreeView"):
        node_size = dict(node_size)  # networkx's G.degree, which iterates over pairs
    try:
        group, numbers = group_numbers(network, node_size, subject.shown)
    except (TypeError, ValueError) as error:
        raise ValueError(f"node_size must be one number, or give each node one. {error}") from None
    if wrong := [x for x in numbers if not (isinstance(x, Real) and 0 <= float(x) < np.inf)]:
        raise ValueError(f"node_size needs numbers of 0 or more, not {wrong[0]!r}.")
    largest = float(np.clip(4 * usual.min(initial=110), 120, 320))
    return _in_proportion(np.array(numbers, dtype=float)[group[subject.shown]], name, 3, largest)


def _edge_widths(subject: Subject, width: Any) -> _Sizes:
    if width is None or isinstance(width, Real):
        return _all_equal("width", 0.7 if width is None else width, len(subject.weights))
    if not isinstance(width, str):
        raise wrong_value("width", width, "be a number or the name of an edge attribute")
    values = subject.edge_values("width", width)
    name = f"|{width}|" if (values < 0).any() else width
    thickest = float(np.clip(80 / np.sqrt(max(len(values), 1)), 2.2, 3.2))
    return _in_proportion(np.abs(values), name, 0.25, thickest)


def _all_equal(option: str, size: Any, count: int) -> _Sizes:
    if finite_number(option, size) <= 0:
        raise wrong_value(option, size, "be above 0")
    return _Sizes(np.full(count, float(size)), [])


def _in_proportion(values: Array, name: str, least: float, most: float) -> _Sizes:
    """Give the highest value the size ``most``; none gets so small as to vanish."""
    from matplotlib.ticker import MaxNLocator

    top = float(values.max(initial=0)) or 1.0
    whole = bool((values == np.round(values)).all())
    ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10], integer=whole).tick_values(0, top))
    ticks = ticks[(ticks > 0) & (ticks <= top)]
    marks = dict.fromkeys([*ticks[:1], *ticks[-1:]] if values.any() else [])
    samples = [(f"{name} {mark:,.10g}", max(most * mark / top, least)) for mark in marks]
    return _Sizes(np.maximum(most * values / top, least), samples)


def _opacity(edges: Array) -> float:
    return float(np.clip(9 / np.sqrt(max(edges.sum(), 1)), 0.08, 0.8))


def _draw_edges(
    ax: Axes, subject: Subject, points: Array, colouring: Colouring, widths: _Sizes
) -> Legend:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba

    network, segments = subject.network, points[subject.ends.T]
    linking = only_connects(network)
    allied, opposed = (subject.weights > 0) & ~linking, (subject.weights < 0) & ~linking
    of_changes = read_record(network.graph_attrs).is_of_changes
    entries: Legend = [("tie that grew", {"color": GREY, "lw": 1})] if of_changes else []

    def add(edges: Array, **style: Any) -> None:
        ax.add_collection(LineCollection(list(segments[edges]), **style))

    if opposed.any():
        # Dashes merge where they are dense, so it is the colour that tells the sign.
        style: dict[str, Any] = {"color": _OPPONENTS, "ls": (0, (5, 3))}
        add(opposed, alpha=_opacity(opposed) ** 1.6, lw=widths.points[opposed], zorder=0, **style)
        entries.append(("tie that faded" if of_changes else "negative edge", style | {"lw": 1}))
    if linking.any():
        style = {"color": "0.35", "ls": (0, (1, 2.5))}
        add(linking, lw=0.5, zorder=0.5, **style)
        entries.append(("connector", style | {"lw": 0.8}))

    first, second = network.source[allied], network.target[allied]
    within = colouring.group[first] == colouring.group[second]
    if (colouring.group < 0).any():  # one side has the colours, and gives them to its edges
        first, within = np.where(colouring.group[first] < 0, second, first), ~within
    within &= colouring.scale is None
    colours = np.where(within[:, None], colouring.rgba[first], to_rgba(GREY))
    # Edges that are few for their nodes do not pile up, however many there are.
    sparse = allied.sum() < 3 * np.count_nonzero(subject.degrees)
    colours[:, 3] = max(_opacity(allied), 0.6 if sparse else 0)
    add(allied, colors=colours, linewidths=widths.points[allied], zorder=1)
    return entries + [(name, {"color": GREY, "lw": thick}) for name, thick in widths.samples]


def _draw_nodes(
    ax: Axes, subject: Subject, points: Array, colouring: Colouring, areas: _Sizes, outlined: Array
) -> Legend:
    sides, colours = subject.side[subject.shown], colouring.rgba[subject.shown]
    # The smaller side goes on top.
    for side in np.argsort(-np.bincount(sides, minlength=1), kind="stable"):
        own = sides == side
        ax.scatter(
            points[own, 0],
            points[own, 1],
            s=areas.points[own] * (np.pi / 4 if side else 1),  # a square of the circle's area
            c=colours[own],
            marker=_MARKERS[side],
            edgecolors=np.where(outlined[own, None], (0, 0, 0), (1, 1, 1)).tolist(),
            linewidths=np.clip(areas.points[own] / 80, np.where(outlined[own], 0.7, 0), 1.4),
            zorder=2,
        )
    marker = _MARKERS[int(subject.side[colouring.group >= 0].all())]
    entries = [(name, dot(colour, marker)) for name, colour in colouring.entries]
    for side, name in enumerate(subject.side_names if subject.two_mode else ()):
        colours = np.unique(colouring.rgba[subject.side == side], axis=0)
        face, rim = (tuple(colours[0]),) * 2 if len(colours) == 1 else ("white", "0.3")
        entries.append((name, dot(face, _MARKERS[side], mec=rim)))
    return entries + [(name, dot(GREY, ms=area**0.5, mew=0)) for name, area in areas.samples]
