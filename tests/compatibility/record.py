"""What a release's users have saved and typed. With it installed, run this to fill a new folder."""

import json
import sys
from pathlib import Path

import igraph as ig
import networkx as nx
import numpy as np

import nx_backbone as nxb
from nx_backbone import hookspec, plugin

LOADERS = {
    "graphml": nx.read_graphml,
    "igraph.graphml": lambda path: ig.Graph.Read_GraphML(str(path)),
    "json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
}


def results():
    """One of each kind, from simulated data."""
    rng = np.random.default_rng(0)
    same = np.arange(8)[:, None] % 2 == np.arange(60) % 2
    B = (rng.random(same.shape) < np.where(same, 0.55, 0.05)).astype(int)
    return {
        "default": nxb.backbone(B, affinity=True),
        "sdsm": nxb.sdsm(B, tails="rna"),
        "sampled": nxb.fdsm(B, trials=500, seed=1),
        "strata": nxb.fdsm(B, strata=np.arange(60) // 30, between=([0, 1], None)),
        "stability": nxb.stability(B, draws=4, seed=1),
        "threshold": nxb.threshold(B, upper=6, lower=1),
        "disparity": nxb.disparity(nxb.project(B)),
        "lspar": nxb.sparsify(nx.Graph(nx.karate_club_graph().edges), "lspar", 0.2),
    }


def public_names():
    return sorted(
        f"{module.__name__}.{name}"
        for module in (nxb, nxb.datasets, plugin, hookspec)
        for name in getattr(module, "__all__", [x for x in vars(module) if x.startswith("nx_")])
    )


def reading_of(G):
    """What a user gets from a saved result."""
    if nxb.summary(G).positive is None:
        G = nxb.extract(G, alpha=0.3, correction=None)
    found, bibtex = nxb.summary(G), nxb.narrative(G, "bibtex")
    names = ("model", "agents", "artifacts", "tests", "positive", "negative", "undecided")
    paragraph = nxb.narrative(G).partition("\n")[0].partition(" The null model expects")[0]
    return {name: getattr(found, name) for name in names} | {
        "bibtex": [line for line in bibtex.splitlines() if line.startswith("@")],
        "cautions": list(found.cautions),
        "paragraph": paragraph.replace(nxb.__version__, ""),
    }


def main(folder):
    folder.mkdir()
    for name, G in results().items():
        (folder / f"{name}.json").write_text(json.dumps(nx.node_link_data(G, edges="edges")))
        nxb.write(G, folder / f"{name}.graphml")
    readings = {name: reading_of(G) for name, G in results().items()}
    (folder / "readings.txt").write_text(json.dumps(readings, indent=0))
    (folder / "names.txt").write_text("\n".join(public_names()) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
