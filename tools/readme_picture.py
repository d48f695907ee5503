"""Draw the README's pictures from the Senate data."""

from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import nx_backbone as nxb

DOCS = Path(__file__).resolve().parents[1] / "docs"


def parties(B: nx.Graph) -> None:
    graphs = {"Projection": nxb.project(B), "Backbone": nxb.backbone(B, signed=False)}
    figure, axes = plt.subplots(1, 2, figsize=(11, 3.7), layout="constrained", width_ratios=(2, 3))
    for ax, (title, G) in zip(axes, graphs.items(), strict=True):
        nxb.draw(G, color="party", ax=ax)
        ax.set_title(f"{title}: {G.number_of_edges():,} positive edges")
    figure.savefig(DOCS / "senate.png", dpi=110)


def direct_ties(B: nx.Graph) -> None:
    G = nxb.backbone(B, direct=True, signed=False)
    state = dict(G.nodes(data="state"))
    for u, v, edge in G.edges(data=True):
        edge["emphasis"] = 4 if state[u] == state[v] else 1
    same = sum(state[u] == state[v] for u, v in G.edges)
    figure, ax = plt.subplots(figsize=(11, 6.5), layout="constrained")
    nxb.draw(G, color="party", labels=state, width="emphasis", ax=ax)
    for text, words in zip(ax.get_legend().texts[-2:], ("two states", "one state"), strict=True):
        text.set_text(words)
    ax.set_title(f"Direct ties: {len(G.edges)} positive edges, {same} of them within a state")
    figure.savefig(DOCS / "direct.png", dpi=100)


if __name__ == "__main__":
    senate = nxb.datasets.senate114()
    parties(senate)
    direct_ties(senate)
