"""What absences, chosen pairs and periods cost, each beside the plain call."""

from functools import partial

import numpy as np

import nx_backbone as nxb
from tests.benchmarks.measuring import header, matrix, once, row, seconds, spell


def assembly():
    """Simulated: 200 members who come and go, and 100 votes in each of 60 years."""
    rng = np.random.default_rng(0)
    year = np.repeat(np.arange(60), 100)
    first = np.maximum(rng.integers(-30, 45, (200, 1)), 0)
    present = (first <= year) & (year <= np.maximum(rng.integers(30, 200, (200, 1)), first))
    lean = np.outer(rng.normal(size=200), rng.normal(0, 0.7, 6000)) + rng.normal(1, 1, 6000)
    return present & (rng.logistic(size=lean.shape) < lean), year


def studies():
    def compared(work, ours, plain, other):
        row(work, spell(ours), plain, spell(other))

    header("Work", "Time", "Beside", "Its time")
    votes, year = assembly()
    call = partial(nxb.backbone, votes, output="scipy")
    absent, plain = seconds(partial(call, tenure=year), 3), seconds(call)
    compared("200 by 6,000 with `tenure=`", absent, "without it", plain)

    member, vote = np.nonzero(votes)
    table = {"member": member + 10_000, "vote": vote, "year": year[vote]}
    periods = partial(nxb.by_period, table, "year", source="member", target="vote", output="arrays")
    runs = [(once(periods), once(partial(periods, n_jobs=1))) for _ in range(6)]
    default, alone = np.median(runs[1:], axis=0)
    compared("its 60 years with `by_period`", default, "with `n_jobs=1`", alone)

    call = partial(nxb.backbone, matrix("ratings"), correction="bh", output="scipy")
    everyone = seconds(call, 3)
    for work, sets in (
        ("one agent against all", (0, None)),
        ("among 600 agents", [range(600)] * 2),
    ):
        compared(f"`ratings`, {work}", seconds(partial(call, between=sets)), "all pairs", everyone)
