"""The picture of one pair's null distribution."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._plots.style import GREY, PALETTE, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    ax.axvline(expected, color="0.25", linestyle=":", label=f"null mean {expected:.1f}")
    ax.axvline(observed, color="black", linewidth=2, label=f"observed {observed}")

    ax.set(xlabel="Shared artifacts", ylabel=f"Probability under {model}")
    ax.set(xlim=(left, right), ylim=(0, pmf.max() * 1.45))
    ax.set_title(title, parse_math=False)
    ax.locator_params(axis="x", integer=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper center", ncols=2, fontsize="small", framealpha=0.95)
    return ax
