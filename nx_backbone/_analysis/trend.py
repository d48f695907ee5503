"""The backbones of successive periods, in one table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.charts import plot_trend
from nx_backbone._analysis.comparison import (
    PrintedTable,
    format_figure,
    groups_of_each,
    named_networks,
)
from nx_backbone._analysis.polarization import polarization_of
from nx_backbone._analysis.signed import (
    frustration,
    group_numbers,
    modularity,
    signed_modularity,
    signs_or_weights,
)
from nx_backbone._analysis.summary import summary
from nx_backbone._data.containers import Array, Network
from nx_backbone._data.options import choice
from nx_backbone._data.periods import format_period
from nx_backbone._data.record import read_record
from nx_backbone._engine.workers import with_clock
from nx_backbone._nulls.conditions.options import Conditions
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.caveats import format_expected
from nx_backbone._pipeline.request import recall, to_network
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EDGES = ("positive", "negative", "chance_edges")
_MEASURES = ("modularity", "signed_modularity", "frustration")
_POLARIZATION = ("polarization", "polarization_low", "polarization_high")
#: What a backbone gives, in the order of the fields.
COLUMNS = ("agents", *_EDGES, *_MEASURES, "artifacts")
#: Edges are compared only among periods whose artifacts are within this factor.
_ALIKE = 2


@dataclass(frozen=True, repr=False)
class Trend(PrintedTable):
    """The result of `trend` or `rarefied_trend`: it prints as a table, also in a notebook.

    Attributes
    ----------
    polarization, polarization_low, polarization_high : dict
        Each period's `polarization` and its 95% interval; None without the groups and the data.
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
        What is printed under the table: how subsamples were drawn, or why columns are left out.
    """

    agents: dict[Any, float]
    positive: dict[Any, float | None]
    negative: dict[Any, float | None]
    chance_edges: dict[Any, float | None]
    modularity: dict[Any, float | None]
    signed_modularity: dict[Any, float | None]
    frustration: dict[Any, float | None]
    artifacts: dict[Any, float | None] = field(default_factory=dict)
    ranges: dict[str, dict[Any, tuple[float, float] | None]] = field(default_factory=dict)
    available: dict[Any, int] = field(default_factory=dict)
    note: str = ""
    polarization: dict[Any, float | None] = field(default_factory=dict)
    polarization_low: dict[Any, float | None] = field(default_factory=dict)
    polarization_high: dict[Any, float | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("artifacts", *_POLARIZATION):
            object.__setattr__(self, name, getattr(self, name) or dict.fromkeys(self.agents))

    def to_dataframe(self) -> t.Frame:
        """Return a row for each period, with NaN where a figure is undefined.

        The ends of any ranges are columns such as ``modularity_low`` and ``modularity_high``.
        """
        frame = optional("pandas", "pandas").DataFrame(
            columns_of(self), [*self.agents], dtype=float
        )
        whole = ["available"] if self.ranges else self._known(("agents", "positive", "negative"))
        return frame.astype(dict.fromkeys(whole, int)).rename_axis("period")

    def _cells(self) -> list[list[str]]:
        def cell(name: str, value: float | None) -> str:
            is_mean = self.ranges and name in _EDGES
            if value is not None and (is_mean or name == "chance_edges"):
                return format_expected(value)
            return format_figure(value, ".3f" if name in _MEASURES + _POLARIZATION else ",.0f")

        def span(name: str, period: Any) -> str:
            ends = self.ranges.get(name, {}).get(period) or ()
            return " to ".join(dict.fromkeys(cell(name, end) for end in ends))

        shown = self._known((*_POLARIZATION, "agents", "artifacts", "available", *COLUMNS[1:-1]))
        rows = [["period", *(name.removeprefix("polarization_") for name in shown)]]
        for period in self.agents:
            rows.append(
                [format_period(period), *(cell(n, getattr(self, n)[period]) for n in shown)]
            )
            if any(spans := [span(name, period) for name in shown]):
                rows.append([" range", *spans])
        return rows

    def plot(self, columns: str | list[str] | None = None, ax: Axes | None = None) -> Axes:
        """Draw columns of the table as lines over the periods. An undefined figure is a gap.

        Intervals and ranges are bands. A period without a range has a hollow marker.

        Parameters
        ----------
        columns : str or list of str, optional
            By default the polarisation; or else the other measures of the groups, or the edges.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        plottable = ("polarization", *COLUMNS)
        if columns is None:
            columns = self._known(plottable[:1]) or self._known(_MEASURES) or self._known(_EDGES)
        names = [choice("column", n, plottable) for n in np.atleast_1d(columns or _EDGES).tolist()]
        if unknown := [name for name in names if not self._known([name])]:
            remedy = "Pass groups to trend() for measures of groups, and use a null model."
            is_left_out = not self._known(_EDGES) and unknown[0] != "polarization"
            raise ValueError(
                f"No period has a value for {unknown[0]!r}. {self.note if is_left_out else remedy}"
            )
        lines = {name: np.array(list(getattr(self, name).values()), dtype=float) for name in names}
        if "chance_edges" in lines and not {"positive", "negative"}.isdisjoint(lines):
            # Chance edges are of both signs, so this is the line to hold them against.
            signs = [list(self.positive.values()), list(self.negative.values())]
            lines["all_edges"] = np.array(signs, dtype=float).sum(axis=0)
        bands = {
            name: np.array([ends or (np.nan, np.nan) for ends in self.ranges[name].values()])
            for name in names
            if name in self.ranges
        }
        if "polarization" in names:
            ends = [list(getattr(self, name).values()) for name in _POLARIZATION[1:]]
            bands["polarization"] = np.array(ends, dtype=float).T
        label = (
            "Number" if set(names).isdisjoint(_MEASURES + _POLARIZATION) else "Fit of the groups"
        )
        label = "Polarization, with its 95% interval" if names == ["polarization"] else label
        return plot_trend(list(self.agents), lines, bands, ax, label)


def columns_of(table: Trend) -> dict[str, list[Any]]:
    """Return all the figures, with a column for each end of a range."""
    names = (*table._known(_POLARIZATION), *COLUMNS)
    columns = {name: list(getattr(table, name).values()) for name in names}
    if table.available:
        columns["available"] = list(table.available.values())
    for name, ranges in table.ranges.items():
        for end, word in enumerate(("low", "high")):
            columns[f"{name}_{word}"] = [ends and ends[end] for ends in ranges.values()]
    return columns


@with_clock("Comparing")
def trend(backbones: Mapping[Any, Any], groups: Any = None) -> Trend:
    """Return a table of each period's polarisation, size, edges and fit of the groups.

    More data give more edges and another modularity, even if nothing has changed. So if one period
    has over twice the artifacts of another, the edges and their measures are None, and a note says
    so. The polarisation can be compared at any size. Edges that only connect are not counted.

    Parameters
    ----------
    backbones : mapping
        Each period's backbone. The polarisation needs the graphs that `by_period` returned, which
        remember their data; copies and saved files do not.
    groups : str, mapping, list of sets or function, optional
        The groups, as in `modularity`, for agents of all periods. A function, such as
        `communities`, is called with each backbone to give its own groups; groups that are found
        in this way fit even noise fairly well, and get no polarisation.

    Returns
    -------
    Trend

    See Also
    --------
    rarefied_trend : The same table with every period cut to one size.
    changes : The ties that differ between two periods.
    compare : The backbones' edges, modularity and correlations, at any size.

    Examples
    --------
    >>> split = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.trend({2020: nx.empty_graph(3), 2021: split}, [{0, 1}, {2, 3}])
    period  agents  positive  negative  modularity  signed_modularity  frustration
    2020         3         0         0         n/a                n/a          n/a
    2021         4         2         1       0.500              0.500        0.000
    """
    return comparable(tabulate(backbones, groups))


def comparable(table: Trend) -> Trend:
    """Return the table without what follows the amount of data, if that differs much."""
    sizes = sorted(filter(None, table.artifacts.values()))
    if not sizes or sizes[-1] <= _ALIKE * sizes[0]:
        return table
    note = (
        f"The periods have from {sizes[0]:,} to {sizes[-1]:,} artifacts, so the edges and their "
        "measures are left out: they change with the amount of data alone. Compare them at one "
        "size with rarefied_trend()."
    )
    empty: dict[str, Any] = {name: dict.fromkeys(table.agents) for name in _EDGES + _MEASURES}
    return replace(table, note=note, **empty)


def with_polarization(table: Trend, backbones: Mapping[Any, Any], groups: Any) -> Trend:
    """Add it for the backbones that remember their data; ``groups`` are each one's, by period."""
    found = {}
    for period, G in backbones.items():
        if data := recall(G, "data"):
            (B, options), nodes = data(), to_network(G).nodes
            rows: Any = list(map(B.agents.find, nodes)) if B.agents.named else range(len(nodes))
            if set(rows) == set(range(B.matrix.shape[0])):  # else some agents have no group
                held = {name: options.get(name) for name in ("required", "prohibited", "tenure")}
                conditions = Conditions.read(B, options.get("strata"), **held)
                found[period] = polarization_of(B, groups[period][np.argsort(rows)], conditions)
    columns: dict[str, Any] = {
        name: {period: (found.get(period) or [None] * 3)[k] for period in backbones}
        for k, name in enumerate(_POLARIZATION)
    }
    return replace(table, **columns)


def tabulate(backbones: Mapping[Any, Any], groups: Any) -> Trend:
    """Return ``trend``'s table, with all its columns."""
    networks = named_networks(
        backbones, "trend() takes a mapping of periods to backbones, as from by_period()."
    )
    with_edges = {period: G for period, G in networks.items() if signs_or_weights(G).any()}
    group: dict[Any, Array] = {}
    if callable(groups):
        for period in with_edges:
            G = backbones[period]
            group[period] = group_numbers(to_network(G), groups(G))[0]
    elif groups is not None and (with_edges or any(recall(G, "data") for G in backbones.values())):
        group = groups_of_each(networks, groups)
    rows = {
        period: _row(network, group.get(period) if period in with_edges else None)
        for period, network in networks.items()
    }
    columns: dict[str, Any] = {
        name: {period: row[k] for period, row in rows.items()} for k, name in enumerate(COLUMNS)
    }
    table = Trend(**columns)
    return with_polarization(table, backbones, group) if group and not callable(groups) else table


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
