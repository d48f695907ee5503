"""Draw the README's picture from the Senate data."""

from pathlib import Path

import matplotlib.pyplot as plt

import nx_backbone as nxb


def main() -> None:
    B = nxb.datasets.senate114()
    graphs = {
        "Projection": nxb.project(B),
        "Backbone": nxb.backbone(B, signed=False),
    }
    figure, axes = plt.subplots(1, 2, figsize=(11, 3.7), layout="constrained", width_ratios=(2, 3))
    for ax, (title, G) in zip(axes, graphs.items(), strict=True):
        nxb.draw(G, color="party", ax=ax)
        ax.set_title(f"{title}: {G.number_of_edges():,} positive edges")
    figure.savefig(Path(__file__).resolve().parents[1] / "docs" / "senate.png", dpi=110)


if __name__ == "__main__":
    main()
