"""The backbones of successive periods, in one table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.charts import plot_trend
from nx_backbone._analysis.comparison import (
    PrintedTable,
    format_figure,
    groups_of_each,
    named_networks,
)
from nx_backbone._analysis.signed import (
    frustration,
    group_numbers,
    modularity,
    signed_modularity,
    signs_or_weights,
)
from nx_backbone._analysis.summary import summary
from nx_backbone._data.containers import Array, Network
from nx_backbone._data.errors import BackboneWarning, warn
from nx_backbone._data.options import choice
from nx_backbone._data.periods import format_period
from nx_backbone._data.record import read_record
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.caveats import format_expected
from nx_backbone._pipeline.request import to_network
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COUNTS = ("agents", "positive", "negative")
_EDGES = ("positive", "negative", "chance_edges")
_MEASURES = ("modularity", "signed_modularity", "frustration")
#: In the order of the fields; the table shows the sizes of the data first.
COLUMNS = (*_COUNTS, "chance_edges", *_MEASURES, "artifacts")
_SHOWN = ("agents", "artifacts", "available", *_EDGES, *_MEASURES)
#: Periods whose artifacts differ by more than this factor are warned of.
_ALIKE = 3


@dataclass(frozen=True, repr=False)
class Trend(PrintedTable):
    """The result of `trend` or `rarefied_trend`: it prints as a table, also in a notebook.

    Attributes
    ----------
    agents, positive, negative : dict
        Each period's number of nodes, and of edges of each sign.
    chance_edges : dict
        The edges that the null model expects; None where that is not known.
    modularity, signed_modularity, frustration : dict
        None without groups, or in a period that lacks the edges that the measure needs.
    artifacts : dict
        Each period's number of artifacts; None for a backbone that does not record it.
    ranges : dict
        From `rarefied_trend`, where the figures above are means: for each of their names, each
        period's ``(low, high)`` of the middle 95% of its subsamples, or None if it has no range.
    available : dict
        From `rarefied_trend`: the artifacts that each period's subsamples were drawn from.
    note : str
        From `rarefied_trend`: how they were drawn. It is printed under the table.
    """

    agents: dict[Any, float]
    positive: dict[Any, float]
    negative: dict[Any, float]
    chance_edges: dict[Any, float | None]
    modularity: dict[Any, float | None]
    signed_modularity: dict[Any, float | None]
    frustration: dict[Any, float | None]
    artifacts: dict[Any, float | None] = field(default_factory=dict)
    ranges: dict[str, dict[Any, tuple[float, float] | None]] = field(default_factory=dict)
    available: dict[Any, int] = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "artifacts", self.artifacts or dict.fromkeys(self.agents))

    def to_dataframe(self) -> t.Frame:
        """Return a row for each period, with NaN where a figure is undefined.

        The ends of any ranges are columns such as ``modularity_low`` and ``modularity_high``.
        """
        frame = optional("pandas", "pandas").DataFrame(
            columns_of(self), [*self.agents], dtype=float
        )
        whole = ("available",) if self.ranges else _COUNTS
        return frame.astype(dict.fromkeys(whole, int)).rename_axis("period")

    def _cells(self) -> list[list[str]]:
        def cell(name: str, value: float | None) -> str:
            is_mean = self.ranges and name in _EDGES
            if value is not None and (is_mean or name == "chance_edges"):
                return format_expected(value)
            return format_figure(value, ".3f" if name in _MEASURES else ",.0f")

        def span(name: str, period: Any) -> str:
            ends = self.ranges.get(name, {}).get(period) or ()
            return " to ".join(dict.fromkeys(cell(name, end) for end in ends))

        shown = self._known(_SHOWN)
        rows = [["period", *shown]]
        for period in self.agents:
            rows.append(
                [format_period(period), *(cell(n, getattr(self, n)[period]) for n in shown)]
            )
            if any(spans := [span(name, period) for name in shown]):
                rows.append([" range", *spans])
        return rows

    def plot(self, columns: str | list[str] | None = None, ax: Axes | None = None) -> Axes:
        """Draw columns of the table as lines over the periods. An undefined figure is a gap.

        The ranges of `rarefied_trend` are bands. A period without one has a hollow marker.

        Parameters
        ----------
        columns : str or list of str, optional
            By default the three measures of the groups or, without groups, the numbers of edges.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if columns is None:
            columns = self._known(_MEASURES) or self._known(_EDGES)
        names = [choice("column", n, COLUMNS) for n in np.atleast_1d(columns).tolist()]
        if unknown := [name for name in names if name not in self._known(COLUMNS)]:
            raise ValueError(
                f"No period has a value for {unknown[0]!r}. Pass groups to trend() for measures "
                "of groups, use a null model for the chance edges, and two-mode data for artifacts."
            )
        lines = {name: np.array(list(getattr(self, name).values()), dtype=float) for name in names}
        if "chance_edges" in lines and not {"positive", "negative"}.isdisjoint(lines):
            # Chance edges are of both signs, so this is the line to hold them against.
            both = np.add(list(self.positive.values()), list(self.negative.values()))
            lines["all_edges"] = both.astype(float)
        bands = {
            name: np.array([ends or (np.nan, np.nan) for ends in self.ranges[name].values()])
            for name in names
            if name in self.ranges
        }
        counts = set(names).isdisjoint(_MEASURES)
        return plot_trend(list(self.agents), lines, bands, ax, counts=counts)


def columns_of(table: Trend) -> dict[str, list[Any]]:
    """Return all the figures, with a column for each end of a range."""
    columns = {name: list(getattr(table, name).values()) for name in COLUMNS}
    if table.available:
        columns["available"] = list(table.available.values())
    for name, ranges in table.ranges.items():
        for end, word in enumerate(("low", "high")):
            columns[f"{name}_{word}"] = [ends and ends[end] for ends in ranges.values()]
    return columns


@with_clock("Comparing")
def trend(backbones: Mapping[Any, Any], groups: Any = None) -> Trend:
    """Tabulate each period's size, edges and chance edges, and how well groups fit its edges.

    Edges that are there only to connect a backbone are left out.

    Parameters
    ----------
    backbones : mapping
        Each period's backbone, as from `by_period`.
    groups : str, mapping, list of sets or function, optional
        The groups, as in `modularity`, for agents of all periods. A function, such as
        `communities`, is called with each backbone to give its own groups; groups that are found
        in this way fit even noise fairly well.

    Returns
    -------
    Trend

    Warns
    -----
    BackboneWarning
        If one period has over three times the artifacts of another. More data give more edges
        and another modularity, even if nothing has changed.

    See Also
    --------
    rarefied_trend : The same table with every period cut to one size.
    compare : Correlates the backbones with each other.

    Examples
    --------
    >>> split = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.trend({2020: nx.empty_graph(3), 2021: split}, [{0, 1}, {2, 3}])
    period  agents  positive  negative  modularity  signed_modularity  frustration
    2020         3         0         0         n/a                n/a          n/a
    2021         4         2         1       0.500              0.500        0.000
    """
    table = tabulate(backbones, groups)
    _warn_of_sizes(table.artifacts)
    return table


def _warn_of_sizes(artifacts: Mapping[Any, float | None]) -> None:
    sizes = sorted(((n, format_period(period)) for period, n in artifacts.items() if n))
    if sizes and sizes[-1][0] > _ALIKE * sizes[0][0]:
        (fewest, smallest), (most, largest) = sizes[0], sizes[-1]
        warn(
            f"The periods are not comparable: their artifacts run from {fewest:,} in {smallest} to "
            f"{most:,} in {largest}, and the edges and the modularity change with the amount of "
            "data alone. Compare them at one size, with rarefied_trend().",
            BackboneWarning,
        )


def tabulate(backbones: Mapping[Any, Any], groups: Any) -> Trend:
    """Return ``trend``'s table, without its warning."""
    networks = named_networks(
        backbones, "trend() takes a mapping of periods to backbones, as from by_period()."
    )
    with_edges = {period: G for period, G in networks.items() if signs_or_weights(G).any()}
    group: dict[Any, Array] = {}
    if callable(groups):
        for period in with_edges:
            G = backbones[period]
            group[period] = group_numbers(to_network(G), groups(G))[0]
    elif groups is not None and with_edges:
        group = groups_of_each(networks, groups)
    rows = {
        period: _row(network, group.get(period) if period in with_edges else None)
        for period, network in networks.items()
    }
    columns: dict[str, Any] = {
        name: {period: row[k] for period, row in rows.items()} for k, name in enumerate(COLUMNS)
    }
    return Trend(**columns)


def _row(network: Network, group: Array | None) -> tuple[Any, ...]:
    weights = signs_or_weights(network)
    positive, negative = int((weights > 0).sum()), int((weights < 0).sum())
    record = read_record(network.graph_attrs)
    chance = summary(network).chance_edges if record.agents else None
    measures: tuple[float | None, ...] = (None, None, None)
    if group is not None:
        measures = (
            modularity(network, group) if positive else None,
            signed_modularity(network, group),
            frustration(network, group),
        )
    return len(network.nodes), positive, negative, chance, *measures, record.artifacts
