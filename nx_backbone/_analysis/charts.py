"""The palette, and the charts that results draw of themselves: distributions and trends."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#000000")
GREY = "#999999"


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Return ``ax``, or the axes of a new figure."""
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")
    return ax


_MOST_BARS = 50


def plot_distribution(
    pmf: Array,
    sign: Array,
    ax: Axes | None,
    *,
    observed: int,
    expected: float,
    alpha: float,
    model: str,
    title: str,
) -> Axes:
    """Draw the chances of the weights from 0; ``sign`` is the edge that each would give."""
    ax = axes_or_new(ax, (6.4, 4.0))
    support = np.arange(len(pmf))
    visible = [*support[pmf > pmf.max() * 1e-4], observed]
    margin = max(1, (max(visible) - min(visible)) // 20)
    left, right = max(min(visible) - margin, 0) - 0.5, max(visible) + margin + 0.5
    shown = (support > left) & (support < right)
    colours = np.array([GREY, PALETTE[0], PALETTE[1]])[sign[shown]].tolist()
    ax.bar(support[shown], pmf[shown], width=0.9, color=colours, linewidth=0, snap=False)

    level = f"at alpha {alpha:g}"
    if (sign < 0).any():
        edge = support[sign < 0].max() + 0.5
        ax.axvspan(-0.5, edge, color=PALETTE[1], alpha=0.12, lw=0, label=f"negative {level}")
    if (sign > 0).any():
        edge = support[sign > 0].min() - 0.5
        end = 100 * max(right, edge)  # past any limit that the user sets later
        ax.axvspan(edge, end, color=PALETTE[0], alpha=0.12, lw=0, label=f"positive {level}")
    ax.set(xlabel="Shared artifacts", ylabel=f"Probability under {model}", xlim=(left, right))
    ax.locator_params(axis="x", integer=True)
    return _finished(ax, pmf.max(), title, (expected, f"{expected:.1f}"), (observed, str(observed)))


def plot_statistic(
    values: Array,
    chances: Array,
    ax: Axes | None,
    *,
    observed: float,
    expected: float,
    labels: tuple[str, str, str],
) -> Axes:
    """Draw the chances of distinct values; ``labels`` are those of both axes, and the title."""
    ax = axes_or_new(ax, (6.4, 4.0))
    # Bins hold equally many steps of the values' lattice, or the bars would look like a comb.
    step = np.diff(values).min() if len(values) > 1 else max(abs(observed), 1) / 100
    width = step * np.ceil((np.ptp(values) + step) / step / _MOST_BARS)
    edges = values[0] - step / 2 + width * np.arange((np.ptp(values) + step / 2) // width + 2)
    heights = np.histogram(values, edges, weights=chances)[0]
    ax.stairs(heights, edges, fill=True, color=GREY)
    ax.use_sticky_edges = False
    ax.set_xlabel(labels[0], parse_math=False)
    ax.set_ylabel(labels[1])
    marks = ((value, f"{value:.5g}") for value in (expected, observed))
    return _finished(ax, heights.max(), labels[2], *marks)


def _finished(
    ax: Axes, highest: float, title: str, expected: tuple[float, str], observed: tuple[float, str]
) -> Axes:
    ax.axvline(expected[0], color="0.25", linestyle=":", label=f"null mean {expected[1]}")
    ax.axvline(observed[0], color="black", linewidth=2, label=f"observed {observed[1]}")
    ax.set_ylim(0, highest * 1.45)
    ax.set_title(title, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper center", ncols=2, fontsize="small", framealpha=0.95)
    return ax


_COLOURS = {
    **dict.fromkeys(("positive", "modularity"), PALETTE[0]),
    **dict.fromkeys(("negative", "frustration"), PALETTE[1]),
    **dict.fromkeys(("agents", "signed_modularity"), PALETTE[2]),
    "chance_edges": GREY,
    "artifacts": PALETTE[3],
    **dict.fromkeys(("all_edges", "polarization"), "black"),
}
_MOST_TICKS = 10


def plot_trend(
    periods: list[Any],
    lines: Mapping[str, Array],
    bands: Mapping[str, Array],
    ax: Axes | None,
    ylabel: str,
) -> Axes:
    """Draw each line with a marker at every period, so that one between two gaps shows.

    A band has a low and a high value for each period, or NaN where it has no range.
    """
    ax = axes_or_new(ax, (7.2, 4.0))
    periods = [getattr(period, "start_time", period) for period in periods]  # pandas' Period
    on_a_scale = any(all(isinstance(period, kind) for period in periods) for kind in (Real, date))
    x = np.array(periods) if on_a_scale else np.arange(len(periods))
    order = np.argsort(x)
    gaps = _gaps(x[order])
    along = np.insert(x[order], gaps, x[order][gaps])
    for name, ends in bands.items():
        low, high = np.insert(ends[order], gaps, np.nan, axis=0).T
        colour = _COLOURS[name]
        ax.fill_between(along, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.vlines(along, low, high, color=colour, alpha=0.4)  # a lone period's band has no width
        # A band that closed on such a period would make the least certain figure look the surest.
        bare = np.isnan(ends[:, 0])
        ax.scatter(x[bare], lines[name][bare], 30, "white", edgecolors=colour, zorder=3)
    for name, values in lines.items():
        ax.plot(
            along,
            np.insert(values[order], gaps, np.nan),
            "--" if name == "chance_edges" else "-",
            color=_COLOURS[name],
            marker="o",
            markersize=3.5,
            label=name.replace("_", " ") + (", both signs" if name == "chance_edges" else ""),
        )
    # Empty periods at either end stay on the axis, and so does 0.
    places = np.asarray(ax.lines[-1].get_xdata(orig=False))
    ax.update_datalim(np.column_stack([places, 0 * places]))
    if "polarization" in lines:  # on its whole scale, or noise would look like a trend
        ax.update_datalim([(places[0], 1)])
    ax.autoscale_view()
    if not on_a_scale:
        step = -(-len(x) // _MOST_TICKS)
        ax.set_xticks(x[::step], map(str, periods[::step]), parse_math=False)
    elif x.dtype.kind in "iuf":
        ax.locator_params(axis="x", integer=bool((x % 1 == 0).all()))
        ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    ax.set(xlabel="Period", ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    if list(lines) != ["polarization"]:
        ax.legend(frameon=False, ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def _gaps(x: Array) -> Array:
    """Return where periods that are mostly one step apart skip some. Months vary a little."""
    steps = np.array([getattr(step, "days", step) for step in np.diff(x)], dtype=float)
    if len(steps) < 2 or steps.min() <= 0:
        return np.empty(0, dtype=np.int64)
    is_single = steps < 1.15 * steps.min()
    is_regular = 2 * is_single.sum() >= len(steps)
    return np.flatnonzero((steps > 1.85 * steps.min()) & is_regular) + 1
