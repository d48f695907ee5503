"""Real matrices of seven kinds: analytic against sampled FDSM, and the default on shuffles."""

import numpy as np
import pandas as pd
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks.accuracy import both_ways
from tests.benchmarks.measuring import header, row

EACH_KIND, TRIALS, CUT = 20, 20_000, 0.025
FEWEST_AGENTS, MOST_AGENTS, MOST_MEMBERSHIPS = 8, 400, 10_000
KINDS = {"actorcollaboration": "films", "ecologicalinteractions": "ecological interactions"}


def read(path):
    """The agents are the first column, or the second if the first has too many."""
    links = pd.read_csv(path, header=None, dtype=str, keep_default_na=False, encoding="latin-1")
    ends = [pd.factorize(links[side])[0] for side in (0, 1)]
    matrix = sparse.csr_array((np.ones(len(links), dtype=bool), ends)).astype(int)
    return matrix if matrix.shape[0] <= MOST_AGENTS else matrix.T.tocsr()


def chosen(folder):
    """Of the matrices that are quick to sample, take some evenly spaced in the order of names."""
    paths = sorted(folder.glob("*.csv"), key=lambda path: path.name)
    small = (path for path in paths if path.read_bytes().count(b"\n") <= MOST_MEMBERSHIPS)
    fit = [path for path in small if FEWEST_AGENTS <= read(path).shape[0] <= MOST_AGENTS]
    return [fit[place] for place in np.unique(np.linspace(0, len(fit) - 1, EACH_KIND, dtype=int))]


def compared(path):
    """Count, over both tails of all pairs of one matrix, where the two methods agree."""
    ours, sampled, caught = both_ways(read(path), TRIALS)
    near, far = (sampled > 0.02) & (sampled < 0.1), (ours > 1e-3) & (ours < 1e-2)
    kept, true = ours < CUT, sampled < CUT
    counts = {
        "near": near,
        "off": abs(ours[near] / sampled[near] - 1) > 0.1,
        "far_ours": ours[far],
        "far_sampled": sampled[far],
        "edges": true,
        "missed": true & ~kept,
        "added": kept & ~true,
    }
    about = {
        "kind": KINDS.get(path.parent.name, path.parent.name),
        "file": path.name,
        "warned": bool(caught),
    }
    return about | {name: values.sum() for name, values in counts.items()}


def _row(name, some):
    total = some.sum(numeric_only=True)
    row(
        name,
        str(len(some)),
        f"{total.off:,.0f} of {total.near:,.0f}",
        f"{total.far_ours / total.far_sampled:.2f}" if total.far_sampled else "none",
        *(f"{total[count]:,.0f}" for count in ("edges", "missed", "added")),
    )


def against_sampling(folder):
    paths = [path for kind in sorted(folder.iterdir()) for path in chosen(kind)]
    found = pd.DataFrame(map(compared, paths))
    quiet = found[~found.warned]
    tails = "Tails from 0.02 to 0.1 that are over 10% off", "0.001 to 0.01, pooled"
    header("Kind", "Matrices", *tails, "Sampled edges", "Missed", "Added")
    for kind, some in quiet.groupby("kind"):
        _row(kind, some)
    _row("all without a warning", quiet)
    _row("all with a warning", found[found.warned])
    worst = quiet.loc[(quiet.off / quiet.near).idxmax()]
    print(f"\nThe worst without a warning is {worst.file}: {worst.off} of {worst.near} are off.")


def shuffles(folder):
    """Every edge of a shuffle is false."""
    matrices = [read(path) for kind in sorted(folder.iterdir()) for path in chosen(kind)]
    shuffled = [nxb.curveball(B, seed=seed, side=0) for B in matrices for seed in range(2)]
    false = sum(nxb.backbone(B, side=0, output="scipy").nnz > 0 for B in shuffled)
    print(f"{false} of {len(shuffled)} shuffles of {len(matrices)} matrices keep an edge.")
