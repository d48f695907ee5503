"""Others' published results beside ours, on their data."""

import bz2
import math
import re

import numpy as np
import pandas as pd

import nx_backbone as nxb
from tests.benchmarks.measuring import header, row

#: Domagalski, Neal and Sagan (2021): modularity, and the correlations with the rows above.
TABLE_1 = {
    "weight above 0": (-0.005, []),
    "mean ± SD": (0.277, [0.01]),
    "hypergeometric": (0.215, [0.14, 0.47]),
    "SDSM": (0.471, [-0.01, 0.51, 0.71]),
    "FDSM, 1,000 trials": (0.468, [-0.00, 0.50, 0.73, 0.96]),
}
FINCH_TRIALS = 1_000_000


def table_1(path):
    B = nxb.datasets.senate114(path)
    backbones = [
        nxb.threshold(B, upper=0),
        nxb.threshold(B, upper=lambda w: w.mean() + w.std(), lower=lambda w: w.mean() - w.std()),
        nxb.backbone(B, model="hypergeometric", alpha=0.01, correction=None),
        nxb.backbone(B, model="sdsm", alpha=0.01, correction=None),
        nxb.backbone(B, model="fdsm", alpha=0.01, correction=None, trials=1000, seed=1),
    ]
    table = nxb.compare(dict(zip(TABLE_1, backbones, strict=True)), groups="caucus")
    header("Backbone", "Modularity, paper", "Ours", "Correlations, paper", "Ours")
    for name, (modularity, theirs) in TABLE_1.items():
        ours = list(table.correlation[name].values())[: len(theirs)]
        spelt = (", ".join(f"{r:.2f}" for r in some) for some in (theirs, ours))
        row(name, f"{modularity:.3f}", f"{table.modularity[name]:.3f}", *spelt)


def discover(folder):
    with bz2.open(folder / "discover/datasets/brca_mut.npy.bz2") as stream:
        cells, genes = np.load(stream), np.load(stream).astype(str)
    mutations = pd.DataFrame(cells, genes)
    manual = (folder / "doc/source/discover-intro.rst").read_text("utf-8")
    listed = re.findall(r"^ +\d+ +(\w+) +(\w+) +(\S+e-\d+) +\S+$", manual, re.MULTILINE)
    theirs = {frozenset(pair): float(p) for *pair, p in listed}
    common = list(genes[cells.sum(axis=1) > 25])
    test = {"alternative": "less", "alpha": 0.01, "correction": "discrete_bh"}
    G = nxb.backbone(mutations, model="sdsm", between=(common, common), **test)
    ours = {frozenset(pair): p for *pair, p in G.edges(data="p_lower")}
    gaps = [abs(ours[pair] / theirs[pair] - 1) for pair in ours.keys() & theirs.keys()]
    header("", "DISCOVER", "Ours")
    row("pairs tested", f"{int(re.search(r'tested: (.*)', manual)[1]):,}", f"{G.graph['tests']:,}")
    row("exclusive pairs", str(len(theirs)), f"{len(ours)}, with {len(gaps)} in common")
    pair = frozenset(("CDH1", "TP53"))
    row("p of CDH1 and TP53", f"{theirs[pair]:.4e}", f"{ours[pair]:.4e}")
    pathway = {"agents": ["TP53", "CDH1", "GATA3", "MAP3K1"], "alternative": "less"}
    overlap = nxb.null_test(mutations, "overlap", model="sdsm", seed=1, **pathway)
    row("p of four genes' overlap", "7.8199e-22", f"{overlap.p_value:.4e}")
    print(f"\nThe largest relative gap between the pairs' p-values is {max(gaps):.1e}.")


def read_r(path):
    """Return the table in an R file. The extra [bench] has the reader."""
    import rdata

    return rdata.read_rda(path, default_encoding="ascii")[path.stem]


def finches(path):
    table = read_r(path).to_numpy(dtype=int)
    test = nxb.null_test(table, "mean_square", trials=FINCH_TRIALS, alternative="greater", seed=1)
    error = (test.p_value / FINCH_TRIALS) ** 0.5
    header("", "Miller and Harrison", "Ours")
    row("p of the mean squared weight", "0.000467", f"{test.p_value:.6f} ± {error:.6f}")


def sipoo(path):
    birds = read_r(path).T
    nodf, c_score = (nxb.null_test(birds, name, seed=1).observed for name in ("nodf", "c_score"))
    header("", "vegan", "Ours")
    row("NODF", "57.22028", f"{nodf:.5f}")
    row("checkerboard units", "2,767", f"{c_score * math.comb(len(birds), 2):,.0f}")


def houses(folder):
    """The time limit is long, so that the table does not depend on the machine."""
    header("House", "Edges", "Frustrated, Aref and Neal", "Ours", "Lower bound")
    for house in range(97, 116):
        signs = np.loadtxt(folder / f"H{house}.csv", delimiter=",", skiprows=1, encoding="latin-1")
        found = nxb.least_frustration(signs, time_limit=600, seed=1)
        counts = np.count_nonzero(signs) // 2, found.frustrated, found.lower_bound
        edges, *ours = (f"{count:,}" for count in counts)
        row(str(house), edges, "4" if house == 97 else "", *ours)
