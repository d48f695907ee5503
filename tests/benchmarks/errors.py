"""How often the corrections err, on shuffled and on planted data. Name files to use your own."""

import sys
import warnings

import numpy as np
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks.measuring import as_matrix, header, row
from tests.support import logistic

ANALYTIC = {"model": "fdsm", "method": "analytic", "side": 0}
CORRECTIONS = ("holm", "bh", "discrete_bh")
SHUFFLES, PLANTINGS = 400, 50
CASES = {
    "sparse": lambda: logistic(600, 900, 0.8, -6.2),
    "dense": lambda: logistic(60, 200, 0.7, -1),
}


def _backbones(matrix):
    for correction in CORRECTIONS:
        yield nxb.backbone(matrix, correction=correction, output="pandas", **ANALYTIC)


def on_shuffles(name, matrix):
    """Every edge of a shuffled matrix is false."""
    rng, with_edges, kept = np.random.default_rng(0), np.zeros(len(CORRECTIONS)), []
    for _ in range(SHUFFLES):
        shuffled = nxb.curveball(sparse.csr_array(matrix), seed=rng, side=0)
        with_edges += [len(edges) > 0 for edges in _backbones(shuffled)]
        kept.append(len(edges := nxb.backbone(shuffled, correction=None, output="pandas")))
    uncorrected = f"{np.mean(kept):,.0f} / {edges.attrs['chance_edges']:,.0f}"
    row(name, uncorrected, *(f"{share:.1%}" for share in with_edges / SHUFFLES))


def _planted(matrix, rng, pairs):
    """Move part of every second agent's memberships onto its neighbour's artifacts."""
    matrix = nxb.curveball(matrix, seed=rng, side=0)
    for leader, follower in matrix[: 2 * pairs].reshape(pairs, 2, -1):
        own, offered = np.flatnonzero(follower > leader), np.flatnonzero(leader > follower)
        moved = rng.binomial(min(len(own), len(offered)), 0.6)
        follower[rng.choice(own, moved, replace=False)] = 0
        follower[rng.choice(offered, moved, replace=False)] = 1
    return matrix


def on_plantings(name, matrix):
    """Any edge but a positive one between a leader and its follower is false."""
    rng, pairs, found = np.random.default_rng(0), len(matrix) // 3, []
    for _ in range(PLANTINGS):
        for edges in _backbones(_planted(matrix, rng, pairs)):
            source, target, sign = edges[["source", "target", "sign"]].to_numpy().T
            true = ((source // 2 == target // 2) & (source < 2 * pairs) & (sign > 0)).sum()
            found.append([(len(edges) - true) / max(len(edges), 1), true / pairs])
    means = np.reshape(found, (PLANTINGS, len(CORRECTIONS), 2)).mean(axis=0)
    row(name, *(f"{false:.1%} / {power:.0%}" for false, power in means))


def _shuffled(cases):
    header("Shuffled", "Uncorrected edges / chance_edges", *(f"Any edge: {c}" for c in CORRECTIONS))
    with warnings.catch_warnings(action="ignore"):
        for name, matrix in cases:
            on_shuffles(name, matrix)


def errors():
    _shuffled((name, make()) for name, make in CASES.items())
    print()
    header("Planted", *(f"False / found: {correction}" for correction in CORRECTIONS))
    with warnings.catch_warnings(action="ignore"):
        for name, make in CASES.items():
            on_plantings(name, make())


if __name__ == "__main__":
    _shuffled((path, as_matrix(nxb.read_bipartite(path))) for path in sys.argv[1:])
