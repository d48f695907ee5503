"""Redraw the figures of docs/concepts.md, conditions.md and strength.md."""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_backbone as nxb

DOCS = Path(__file__).resolve().parents[1] / "docs"
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#999999"
PLACES = {
    "A": (0, 1),
    "B": (1.1, 1.05),
    "C": (1.6, 0.1),
    "D": (1.05, -0.9),
    "E": (-0.1, -1),
    "F": (-0.55, 0),
}


def network(ax, edges, title):
    """Draw the six people; an edge is (u, v, style)."""
    people = nx.empty_graph(PLACES)
    for u, v, style in edges:
        nx.draw_networkx_edges(people, PLACES, [(u, v)], ax=ax, **style)
    nx.draw_networkx(people, PLACES, ax=ax, node_color="white", edgecolors="black", node_size=520)
    ax.set(title=title, aspect="equal", xlim=(-0.8, 1.85), ylim=(-1.25, 1.3))
    ax.spines[:].set_color("0.8")


def projection(attended, P):
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(9, 3.8), width_ratios=(3, 2), layout="constrained"
    )
    for row, events in enumerate(attended.values()):
        left.scatter(list(events), [row] * len(events), s=170, color=BLUE, zorder=2)
    left.set_yticks(range(6), [f"{name} ({len(events)})" for name, events in attended.items()])
    left.set(xticks=range(1, 13), xlabel="Event", ylabel="Person (degree)", ylim=(5.6, -0.6))
    left.set(title="The two-mode data", xlim=(0.4, 12.6))
    left.grid(color="0.9")
    weights = nx.get_edge_attributes(P, "weight")
    network(
        right,
        [(*pair, {"width": w * 0.6, "edge_color": GREY}) for pair, w in weights.items()],
        "Their projection",
    )
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}
    nx.draw_networkx_edge_labels(
        P, PLACES, weights, label_pos=0.42, rotate=False, ax=right, bbox=box
    )
    return figure


def null(B):
    figure, axes = plt.subplots(1, 3, figsize=(9, 2.9), sharey=True, layout="constrained")
    for ax, pair, colour in zip(axes, ("AB", "CD", "EF"), ("0.25", BLUE, ORANGE), strict=True):
        found = nxb.null_distribution(B, *pair, model="hypergeometric")
        chances = np.zeros(11)
        chances[found.support] = found.pmf
        ax.bar(
            range(11), chances, color=[colour if w == found.observed else "0.78" for w in range(11)]
        )
        tip = (found.observed, chances[found.observed])
        arrow = {"arrowstyle": "->", "color": colour}
        ax.annotate("observed", tip, (tip[0], 0.8), ha="center", color=colour, arrowprops=arrow)
        ax.set(title=" and ".join(pair), xlabel="Events shared", xticks=range(11), ylim=(0, 0.9))
        ax.set_xlim(-1.8, 10.8)
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel("Probability by chance")
    return figure


def cuts(B):
    styles = {
        1: {"edge_color": BLUE, "width": 3},
        -1: {"edge_color": ORANGE, "width": 3, "style": "--"},
    }
    backbones = {
        "Weights above 4": nxb.threshold(B, upper=4),
        "The backbone (dashed: negative)": nxb.backbone(B, model="hypergeometric", correction=None),
        "With Bonferroni's correction": nxb.backbone(
            B, model="hypergeometric", correction="bonferroni"
        ),
    }
    figure, axes = plt.subplots(1, 3, figsize=(9, 3.1), layout="constrained")
    for ax, (title, G) in zip(axes, backbones.items(), strict=True):
        network(ax, [(u, v, styles[sign]) for u, v, sign in G.edges(data="sign")], title)
    return figure


def strata():
    """Simulated: two of twelve independent genes, each common in one type of tumour."""
    rng, kind = np.random.default_rng(1), np.arange(200) // 100
    rates = np.vstack([[0.6, 0.08], [0.08, 0.6], np.full((10, 2), 0.25)])
    genes = rng.random((12, 200)) < rates[:, kind]
    figure, axes = plt.subplot_mosaic(
        "aa;bc", figsize=(9, 4.4), height_ratios=(1, 2), layout="constrained"
    )
    both = genes[0] & genes[1]
    for row in (0, 1):
        tumours = np.flatnonzero(genes[row])
        colours = np.where(both[tumours], ORANGE, GREY)
        axes["a"].vlines(tumours, row - 0.4, row + 0.4, colors=colours, linewidth=2.5)
    axes["a"].axvline(99.5, color="black")
    axes["a"].set_xticks([50, 150], ["100 tumours of one type", "100 of another"])
    axes["a"].set_yticks([0, 1], ["Gene A", "Gene B"])
    axes["a"].tick_params(length=0)
    axes["a"].set(title=f"Mutations; {both.sum()} tumours have both (orange)", xlim=(-1, 200))
    for key, title, held in (("b", "Pooled", None), ("c", "With the types as strata", kind)):
        found = nxb.null_distribution(genes, 0, 1, model="fdsm", method="analytic", strata=held)
        ax = axes[key]
        ax.bar(found.support, found.pmf, color="0.78")
        ax.axvline(found.observed, color=ORANGE, label="observed")
        ax.set(title=f"{title}: lower tail {found.p_lower:.1g}", xlim=(0, 35), ylim=(0, 0.25))
        ax.set(xlabel="Tumours with both", ylabel="Probability by chance")
        ax.spines[["top", "right"]].set_visible(False)
    axes["c"].legend(frameon=False)
    return figure


def strength():
    """Simulated: the three ties of the page's first sample, by three measures."""
    names = {}
    exec(re.search("```python(.*?)```", (DOCS / "strength.md").read_text("utf-8"), re.S)[1], names)
    G = nxb.stability(names["signed"], clusters=names["bill"], seed=1, affinity=True)
    ties = {"The busy pair": G[0][1], "The quiet pair": G[2][3], "One bill": G[4][5]}
    p, affinity, se, stability = (
        np.array([edge[key] for edge in ties.values()])
        for key in ("p_value", "affinity", "affinity_se", "stability")
    )
    figure, axes = plt.subplots(1, 3, figsize=(9, 2.4), sharey=True, layout="constrained")
    panels = (
        ("Significance", "Zeros in the p-value", -np.log10(p), None),
        ("Strength", "Affinity, with two standard errors", affinity, 2 * se),
        ("Stability", "Share of halves of the bills", stability, None),
    )
    for ax, (title, label, values, error) in zip(axes, panels, strict=True):
        ax.barh(list(ties), values, xerr=error, color=[BLUE, ORANGE, GREY])
        ax.set(title=title, xlabel=label, ylim=(2.6, -0.6))
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def main():
    names = {}
    for example in doctest.DocTestParser().get_examples((DOCS / "concepts.md").read_text("utf-8")):
        exec(example.source, names)
    B = names["data"]
    figures = {
        "projection": projection(names["attended"], names["P"]),
        "null": null(B),
        "cuts": cuts(B),
        "strata": strata(),
        "strength": strength(),
    }
    for name, figure in figures.items():
        figure.savefig(DOCS / "concepts" / f"{name}.png", dpi=110)


if __name__ == "__main__":
    main()
