"""How well and how fast `communities` finds planted camps."""

import time

import nx_backbone as nxb
from tests.analysis.planted_camps import planted_camps
from tests.benchmarks.measuring import header, row, spell

SIZES = (500, 501, 10_000, 100_000)
# The camps, each node's positive and negative edges, and the share of edges placed at random.
CASES = ((2, 0, 10, 0), (2, 0, 10, 0.4), (5, 0, 30, 0), (5, 2, 10, 0.1), (20, 8, 8, 0.3))


def planted():
    print("Simulated graphs. Signed modularity found / planted, and the time.\n")
    header("Camps", "Positive, negative degree", "Noise", *(f"{size:,} nodes" for size in SIZES))
    nxb.communities(planted_camps(600, 2, 2, 2), seed=1)  # compiles
    for camps, allies, foes, noise in CASES:
        cells = (_measure(planted_camps(size, camps, allies, foes, noise)) for size in SIZES)
        row(str(camps), f"{allies}, {foes}", f"{noise:.0%}", *cells)


def _measure(g):
    started = time.perf_counter()
    groups = nxb.communities(g, seed=1)
    elapsed = time.perf_counter() - started
    found, truth = (nxb.signed_modularity(g, either) for either in (groups, "camp"))
    return f"{found:.3f} / {truth:.3f}, {spell(elapsed)}"
