"""What `draw` and `draw_matrix` share: the nodes and edges to show, colours, names, the legend."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nx_backbone._analysis.charts import GREY, PALETTE
from nx_backbone._analysis.signed import group_numbers, only_connects, signs_or_weights
from nx_backbone._data.containers import OWN_LABEL, SIDE_COLUMNS, Array, Matrix, Network, take
from nx_backbone._data.errors import BackboneWarning, OptionError, did_you_mean, listing, warn
from nx_backbone._data.one_mode import from_adjacency
from nx_backbone._data.options import flag, whole_number, wrong_value
from nx_backbone._data.record import read_record
from nx_backbone._data.sides import side_attribute, side_label
from nx_backbone._data.two_mode import two_mode_network
from nx_backbone._data.weights import edge_numbers
from nx_backbone._engine.registry import from_object

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Each further colour is the farthest in CIELAB from those before it, and from grey and violet.
_GROUP_COLOURS = (
    *PALETTE,
    *("#770022", "#555500", "#77DD66", "#FFAA88", "#005555", "#FF5566", "#AAAA55", "#AA99FF"),
    *("#BB0077", "#553355", "#338800", "#33DDDD", "#995533", "#AADDAA", "#003388", "#443322"),
)
#: A colormap of up to this many colours is a list of distinct ones, not a gradient.
_MOST_LISTED = 20
#: The group that the command gives to agents without one.
NO_GROUP = "(no group)"
CROWDED = "{:,} of {:,} labels found no room, and are left out. Draw in a larger figure."
#: A legend's entries: each text with the style of its sample line or marker.
Legend = list[tuple[str, dict[str, Any]]]


@dataclass(frozen=True, eq=False)
class Subject:
    """A graph with all its nodes, but only the edges that are drawn.

    ``weights`` are signed, ``shown`` marks the nodes that are drawn, and ``side`` is 0 for an
    agent and 1 for an artifact.
    """

    network: Network
    weights: Array
    shown: Array
    side: Array
    side_names: tuple[str, str]

    @classmethod
    def of(cls, G: Any, *, negative: bool | None, isolates: bool) -> Subject:
        network = _as_network(G)
        negative = read_record(network.graph_attrs).is_of_changes if negative is None else negative
        weights = signs_or_weights(network)
        # A connector holds the graph together, whatever its test said.
        weights[only_connects(network) & (weights == 0)] = 1
        drawn = np.flatnonzero(weights != 0 if negative else weights > 0)
        if not len(drawn) and weights.any():
            warn("All edges are negative, so none is drawn. Pass negative=True.", BackboneWarning)
        shown = np.full(len(network.nodes), isolates)
        shown[network.source[drawn]] = shown[network.target[drawn]] = True
        return cls(network.with_edges(drawn), weights[drawn], shown, *_sides(network))

    @property
    def two_mode(self) -> bool:
        return bool(self.side.any())

    @property
    def degrees(self) -> Array:
        """Each node's number of drawn edges."""
        ends = np.concatenate([self.network.source, self.network.target]).astype(np.int64)
        return np.bincount(ends, minlength=len(self.shown))

    @property
    def ends(self) -> Array:
        """The edges' two ends in two rows, as positions among the nodes that are shown."""
        place = np.cumsum(self.shown) - 1
        return np.array([place[self.network.source], place[self.network.target]])

    def name(self, node: int) -> str:
        """Return the label that a node had in the data."""
        attrs = self.network.node_attrs[node] if self.network.node_attrs else {}
        return str(attrs.get(OWN_LABEL, self.network.nodes[node]))

    def labelled(self, labels: Any) -> dict[int, str]:
        """Return the text for each node that ``labels`` asks for, the most important first."""
        ranked = np.argsort(-self.degrees, kind="stable")
        nodes = ranked[self.shown[ranked]].tolist()
        if labels is None or labels is False:
            return {}
        if isinstance(labels, Integral):
            most = None if labels is True else whole_number("labels", labels, 0)
            return {node: self.name(node) for node in nodes[:most]}
        if isinstance(labels, str):
            texts = self.network.node_column(labels)
            if all(text is None for text in texts):
                raise ValueError(f"labels={labels!r} is no attribute. If a node, put it in a list.")
            return {node: str(texts[node]) for node in nodes if texts[node] is not None}
        if not np.iterable(labels):
            raise wrong_value("labels", labels, "be some nodes, a mapping to text, or a number")
        if hasattr(labels, "items"):
            found = {self.find(label, "labels"): str(text) for label, text in labels.items()}
        else:
            nodes = [self.find(label, "labels") for label in labels]
            found = {node: self.name(node) for node in nodes}
        if hidden := [self.name(node) for node in found if not self.shown[node]]:
            raise ValueError(f"labels has {hidden[0]!r}, but isolates=False hides it.")
        # The order of a set changes from run to run, and the picture must not.
        return dict(sorted(found.items())) if isinstance(labels, set | frozenset) else found

    def find(self, label: Any, option: str) -> int:
        """Return the position of a node that ``option`` names."""
        if (node := self.network.find(label)) is None:
            raise ValueError(f"{option} has {label!r}, which is not a node. Check its spelling.")
        return node

    def edge_values(self, option: str, name: str) -> Array:
        """Return the edge attribute that ``option`` names. Only a connector may lack it."""
        network, known = self.network, self.network.edge_attrs
        if len(network.source) and name not in known:
            raise ValueError(f"{option}={name!r} is no edge attribute.{did_you_mean(name, known)}")
        lacking = np.array([value is None for value in known.get(name, ())], dtype=bool)
        if (lacking := lacking & ~only_connects(network)).any():
            edge = network.edge_name(int(lacking.argmax()))
            raise ValueError(f"The edge {edge} has no {name!r}, which {option} names.")
        return edge_numbers(network, name, default=0).astype(float)


def _as_network(G: Any) -> Network:
    data = from_object(G)
    if not isinstance(data, Matrix):
        return data
    if len(data.rows) == len(data.columns) and set(data.rows) == set(data.columns):
        return from_adjacency(data)
    if len(data.columns) <= 3 and (data.values.data != 1).any():
        return from_adjacency(data)  # probably an edge list, of which this error speaks
    cells = data.values.tocoo()
    network = two_mode_network(data.rows, data.columns, cells.row, cells.col, cells.data)
    names = zip(SIDE_COLUMNS, data.axis_names, ("rows", "columns"), strict=True)
    return replace(network, graph_attrs={key: name or plain for key, name, plain in names})


def _sides(network: Network) -> tuple[Array, tuple[str, str]]:
    """A graph is two-mode if its side attribute has two labels, and every edge joins them."""
    one_mode = np.zeros(len(network.nodes), dtype=np.int64), ("", "")
    if (attribute := side_attribute(network)) is None:
        return one_mode
    labels = [side_label(value) for value in network.node_column(attribute)]
    if not all(isinstance(label, str | int | float | np.generic) for label in labels):
        return one_mode
    distinct = list(dict.fromkeys(labels))
    numbered = set(distinct) == {0, 1}
    side = np.array([label != (0 if numbered else distinct[0]) for label in labels], dtype=np.int64)
    if len(distinct) != 2 or (side[network.source] == side[network.target]).any():
        return one_mode
    plain = ("agents", "artifacts") if numbered else distinct
    first, second = map(str, map(network.graph_attrs.get, SIDE_COLUMNS, plain))
    return side, (first, second)


class Colouring(NamedTuple):
    """Each node's ``rgba`` and ``group``, which is a place in ``labels`` or -1 for none.

    Groups come with legend ``entries`` of text and colour, and numbers with matplotlib's ``scale``.
    """

    rgba: Array
    group: Array
    labels: list[Hashable]
    entries: list[tuple[str, Any]]
    scale: Any = None
    title: str = ""


def colour_subject(subject: Subject, color: Any, palette: Any, colorbar: bool | None) -> Colouring:
    """Colour a picture's nodes. In a two-mode graph, ``color`` may cover one side alone."""
    from matplotlib.colors import to_rgba_array

    network, sides = subject.network, subject.side
    if subject.two_mode and color is None and palette is None:
        return Colouring(to_rgba_array([PALETTE[0], PALETTE[4]])[sides], sides, [], [])
    if not subject.two_mode or (side := _only_side(subject, color)) is None:
        return colour_nodes(network, color, palette, colorbar, subject.shown)
    own = np.flatnonzero(sides == side)
    nodes = Network(take(network.nodes, own), node_attrs=take(network.node_attrs, own))
    part = colour_nodes(nodes, color, palette, colorbar, subject.shown[own])
    rgba, group = to_rgba_array(["#BBBBBB"] * len(sides)), np.full(len(sides), -1)
    rgba[own], group[own] = part.rgba, part.group
    return part._replace(rgba=rgba, group=group)


def _only_side(subject: Subject, color: Any) -> int | None:
    """Return the side that ``color`` speaks of, if it says nothing of the other."""
    network, color = subject.network, getattr(color, "membership", color)
    given: list[int | None]
    if isinstance(color, str):
        given = [node for node, own in enumerate(network.node_column(color)) if own is not None]
    elif hasattr(color, "items"):
        given = [network.find(node) for node, _ in color.items()]
    elif not isinstance(color, Collection):
        return None
    elif all(isinstance(group, Collection) and not isinstance(group, str) for group in color):
        given = [network.find(node) for group in color for node in group]
    else:
        sizes = np.bincount(subject.side).tolist()
        return sizes.index(len(color)) if len(color) in sizes else None
    sides = {int(subject.side[node]) for node in given if node is not None}
    return sides.pop() if len(sides) == 1 else None


def colour_nodes(
    network: Network, color: Any, palette: Any, colorbar: bool | None, shown: Array
) -> Colouring:
    """Colour every node; only those that are ``shown`` count for the legend and the scale."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize, to_rgba_array

    if isinstance(palette, str):
        if palette not in colormaps:
            hint = did_you_mean(palette, list(colormaps)) or " Pass a list of colours instead."
            raise OptionError(f"palette={palette!r} is no colormap of matplotlib.{hint}")
        palette = colormaps[palette]
    group, labels = np.zeros(len(network.nodes), dtype=int), list[Hashable]([""])
    if color is not None:
        group, labels = group_numbers(network, color, shown)
    title = color if isinstance(color, str) else ""
    numbers = np.array([x if isinstance(x, Real) else np.nan for x in labels], dtype=float)
    are_numbers = len(labels) > 0 and np.isfinite(numbers).all()
    if colorbar is None:
        is_gradient = palette is None or getattr(palette, "N", 0) > _MOST_LISTED
        colorbar = bool(are_numbers and is_gradient and not _look_like_groups(numbers))
    if not flag("colorbar", colorbar):
        sizes = np.bincount(group[shown], minlength=len(labels))
        present = [labels[k] for k in np.argsort(-sizes, kind="stable") if sizes[k]]
        chosen = _group_colours(present, palette)
        rgba = to_rgba_array([chosen.get(label, GREY) for label in labels] or [GREY])[group]
        entries = [(str(label), colour) for label, colour in chosen.items()][: len(_GROUP_COLOURS)]
        if rest := len(present) - len(entries):
            entries.append((f"{rest} more", GREY if palette is None else "none"))
        return Colouring(rgba, group, labels, [] if color is None else entries, title=title)
    if not are_numbers:
        raise ValueError("colorbar=True needs color= to give a finite number for each node.")
    if isinstance(palette, Mapping):
        raise OptionError("For a colour bar, palette is a colormap's name or a list of colours.")
    if palette is not None and not isinstance(palette, Colormap):
        palette = LinearSegmentedColormap.from_list("palette", list(palette))
    visible = numbers[group[shown]] if shown.any() else numbers
    low, high = visible.min(), visible.max()
    # A colour bar would widen an empty range itself, and no longer match the nodes.
    norm = Normalize(low - (low == high), high + (low == high))
    scale = ScalarMappable(norm, palette or "viridis")
    return Colouring(np.asarray(scale.to_rgba(numbers[group])), group, labels, [], scale, title)


def _look_like_groups(numbers: Array) -> bool:
    """Whole numbers are groups if they are few, or count up from 0 or 1 as a clustering's do."""
    counts_up = numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1
    return bool((numbers % 1 == 0).all() and (len(numbers) <= len(PALETTE) or counts_up))


def in_order(labels: list[Any]) -> list[Any]:
    """Sort labels, as text if they are of mixed types."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=str)


def _group_colours(largest_first: list[Hashable], palette: Any) -> dict[Hashable, Any]:
    if palette is None:
        # The two largest groups get the two most distinct colours, whichever of them leads.
        ranked = [label for label in largest_first if label != NO_GROUP]
        chosen = dict(zip(in_order(ranked[:2]) + ranked[2:], _GROUP_COLOURS, strict=False))
        return chosen | ({NO_GROUP: GREY} if NO_GROUP in largest_first else {})
    labels = in_order(largest_first)
    if callable(palette):  # a colormap
        listed = len(labels) <= palette.N <= _MOST_LISTED
        palette = palette(range(len(labels)) if listed else np.linspace(0, 1, len(labels)))
    given = palette if isinstance(palette, Mapping) else dict(zip(labels, palette, strict=False))
    if lacking := [label for label in labels if label not in given]:
        raise ValueError(f"palette has no colour for {listing(lacking, 5)}. Give every group one.")
    return {label: given[label] for label in labels}


def dot(colour: Any, marker: str = "o", **style: Any) -> dict[str, Any]:
    """Return the style of a legend's marker."""
    return {"marker": marker, "ls": "", "color": colour, **style}


def add_legend(ax: Axes, entries: Legend, subject: Subject) -> None:
    """Put the legend under the picture, and count the hidden nodes in it."""
    from matplotlib.lines import Line2D

    if hidden := int((~subject.shown).sum()):
        entries = [*entries, (f"{hidden:,} isolate{'s' * (hidden > 1)} not shown", {"ls": ""})]
    if not entries:
        return
    # matplotlib would hide a label that starts with "_", and read "$" as mathematics.
    names = [" " + name.replace("$", r"\$") for name, _ in entries]
    inches, columns = np.array([0.08 * len(name) + 0.5 for name in names]), len(names)
    room = ax.bbox.width / ax.figure.dpi
    while columns > 1 and sum(map(max, np.array_split(inches, columns))) > room:
        columns -= 1
    samples = [Line2D([], [], **style) for _, style in entries]
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
    ax.legend(samples, names, handletextpad=0.3, frameon=False, **place)


def add_colour_bar(ax: Axes, scale: Any, title: str, left: float = 1.02) -> Any:
    """Stand a colour bar to the right of the picture, within the room of ``ax``."""
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((left, 0.2, 0.025, 0.6)))
    bar.set_label(title, parse_math=False)
    bar.ax.spines[:].set_visible(False)
    return bar
