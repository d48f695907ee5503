"""Analytic FDSM under strata, groups and absences: its speed, accuracy and error rates."""

import os
import pickle
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks import workloads
from tests.benchmarks.accuracy import both_ways
from tests.benchmarks.analytic import ANALYTIC
from tests.benchmarks.measuring import (
    SENATE,
    as_matrix,
    available,
    header,
    in_new_process,
    matrix,
    once,
    ratio,
    row,
    seconds,
    spell,
)
from tests.benchmarks.scale import SETUP

TRIALS, SHUFFLES = 40_000, 200


def tumours():
    """Simulated: 100 genes, each with its own rate in each of ten types of 400 tumours."""
    rng, kind = np.random.default_rng(0), np.arange(4000) % 10
    log_odds = rng.normal(-3.3, 1.3, (100, 10))[:, kind] + rng.normal(0, 0.7, 4000)
    return (rng.logistic(size=log_odds.shape) < log_odds).astype(int), {"strata": kind}


def roll_calls():
    """Simulated: two parties on 700 votes, with 7% absent, some for long stretches."""
    rng = np.random.default_rng(0)
    stance = np.where(np.arange(100) % 2, 1.5, -1.5) + rng.normal(0, 0.7, 100)
    log_odds = np.outer(stance, rng.normal(0, 1.2, 700)) + rng.normal(0.8, 1.2, 700)
    absent = rng.random((100, 700)) < rng.beta(0.6, 11, (100, 1))
    absent[:2, :350] = absent[2:4, 350:] = True
    yea = (rng.logistic(size=absent.shape) < log_odds) & ~absent
    return yea.astype(int), {"prohibited": absent}


def by_party(path=SENATE):
    B = nxb.datasets.senate114(path)
    caucus = [attrs["caucus"] for _, attrs in B.nodes(data=True) if attrs["bipartite"] == 0]
    return as_matrix(B), {"agent_strata": caucus}


def speed():
    header("Work", "Time", "Beside", "Its time", "Ratio")

    def compare(work, ours, beside, theirs):
        row(work, spell(ours), beside, spell(theirs), f"{ours / theirs:.2g}")

    data, held = tumours()
    run = partial(nxb.backbone, output="scipy", **ANALYTIC)
    apart = seconds(lambda: [run(data[:, held["strata"] == kind]) for kind in range(10)])
    compare(
        "100 by 4,000 in ten strata", seconds(lambda: run(data, **held)), "the ten apart", apart
    )
    senate = {"Senate by party": by_party} if available("Senate") else {}
    for name, make in (senate | {"roll calls, 7% absent": roll_calls}).items():
        data, held = make()
        holm = partial(nxb.backbone, data, correction="holm", output="scipy", **held)
        nxb.fdsm(data, trials=10, **held)  # compiles
        sampled = once(partial(holm, model="fdsm", seed=1))
        compare(f"{name}, Holm", seconds(partial(holm, **ANALYTIC)), "sampling", sampled)
    for name in ("large", "huge"):
        data = matrix(name)
        bh, strata = partial(run, data, correction="bh"), workloads.strata(data, 20)
        sharing = nxb.project(data, output="scipy").nnz // 2
        work = f"`{name}` in 20 strata, BH ({sharing:,} pairs share an artifact)"
        compare(work, seconds(partial(bh, strata=strata), 3), "without strata", seconds(bh))
    setup = "import nx_backbone as nxb; from tests.benchmarks import workloads as w\n"
    setup += "B = w.incidence('huge')"
    work = f"nxb.backbone(B, strata=w.strata(B, 20), correction='bh', output='scipy', **{ANALYTIC})"
    print(f"\nPeak memory of the last: {in_new_process(setup, work)[1]:,.0f} MiB\n")
    at_real_sizes()


def films():
    """Simulated: 21,000 actors in 6,000 films, most of them in one or two."""
    rng = np.random.default_rng(0)
    busy = rng.lognormal(0, 1.3, 30_000).clip(max=60)
    film = np.arange(6000).repeat(rng.lognormal(2.4, 0.5, 6000).astype(int) + 1)
    cast = sparse.csr_array(
        (1 + 0 * film, (rng.choice(30_000, len(film), p=busy / busy.sum()), film))
    )
    return (cast[cast.sum(axis=1) > 0] > 0).astype(np.int32)


def dense(agents, artifacts, parties=0.0):
    """Simulated: half of the cells are filled, and agents may vote by party."""
    rng = np.random.default_rng(0)
    log_odds = rng.normal(size=(agents, 1)) + rng.normal(size=artifacts)
    log_odds += rng.normal(0, parties, (6, artifacts))[np.arange(agents) % 6]
    return sparse.csr_array((rng.logistic(size=log_odds.shape) < log_odds).astype(np.int32))


def real_or(simulated, name):
    """Read a network of mjsmith037/Classifying_Bipartite_Networks, from the folder EDGELISTS."""
    if "EDGELISTS" not in os.environ:
        return simulated
    table = pd.read_csv(Path(os.environ["EDGELISTS"], name), header=None)
    ends = [pd.factorize(table[column])[0] for column in (0, 1)]
    return (sparse.csr_array((np.ones(len(table)), ends)) > 0).astype(np.int32)


def at_real_sizes():
    print("Real data, but for the last.\n" if "EDGELISTS" in os.environ else "Simulated data.\n")
    header("Work", "Size", "SciPy's product", "Plain", "Time", "Ratio", "On one worker", "Memory")
    cast = real_or(films(), "actorcollaboration/Drama_0-1950.csv")
    votes = real_or(dense(636, 1427, 1.5), "legislature/EP_2000.csv")
    periods, rng = np.arange(cast.shape[1]) * 30 // cast.shape[1], partial(np.random.default_rng, 0)
    # Simulated careers are spread over all periods, so tenure= refuses those of a few films.
    lasting = cast if "EDGELISTS" in os.environ else cast[cast.sum(axis=1) >= 5]
    for work, B, held in [
        ("films, 20 groups", cast, {"agent_strata": rng().integers(20, size=cast.shape[0])}),
        ("films, 30 periods as strata", cast, {"strata": periods}),
        ("films, tenure", lasting, {"tenure": periods}),
        ("parliament, 6 groups", votes, {"agent_strata": rng().integers(6, size=votes.shape[0])}),
        ("parliament, `min_affinity=`", votes, {"min_affinity": 0.7}),
        ("dense, two strata", dense(784, 5000), {"strata": np.arange(5000) % 2}),
    ]:
        run = partial(nxb.backbone, B, output="scipy")
        plain, time, *alone = (
            seconds(partial(run, n_jobs=jobs, **options), 3)
            for jobs in (None, 1)
            for options in ({}, held)
        )
        with tempfile.TemporaryDirectory() as folder:
            sparse.save_npz(path := str(Path(folder, "B.npz")), B, compressed=False)
            Path(folder, "held").write_bytes(pickle.dumps(held))
            setup = f"import pickle; held = pickle.load(open({str(Path(folder, 'held'))!r}, 'rb'))"
            call = "nxb.backbone(B, output='scipy', **held)"
            peak = in_new_process(f"{SETUP.format(path=path)}\n{setup}", call)[1]
        times = map(spell, (seconds(lambda B=B: B @ B.T, 3), plain, time))
        ratios = ratio(time, plain), ratio(*alone[::-1])
        row(work, "{:,} by {:,}".format(*B.shape), *times, *ratios, f"{peak:,.0f} MiB")


def against_sampling(name, data, held, trials=TRIALS):
    """Print the ratios of analytic to sampled tails, and how often shuffles have a Holm edge."""
    ours, sampled, caught = both_ways(data, trials, **held)
    near, far = (ours > 0.02) & (ours < 0.1), (ours > 1e-3) & (ours < 1e-2)
    ratios, is_upper = ours[near] / sampled[near], np.arange(len(ours)) % 2 == 0
    pooled = [
        f"{ours[tails].sum() / sampled[tails].sum():.2f}" if tails.any() else "none"
        for tails in (far & is_upper, far & ~is_upper)
    ]
    shuffles = nxb.null_samples(data, SHUFFLES, seed=1, **held)
    holm = partial(nxb.backbone, correction="holm", output="scipy", **ANALYTIC, **held)
    false = np.mean([holm(shuffled).nnz > 0 for shuffled in shuffles])
    spelt = "{:,} by {:,}".format(*data.shape), f"{ratios.min():.2f} to {ratios.max():.2f}"
    row(name, *spelt, *pooled, "yes" if caught else "no", f"{false:.1%}")


def accuracy_header():
    pooled = "0.001 to 0.01, pooled: upper", "lower"
    header("Data", "Size", "Tails from 0.02 to 0.1", *pooled, "Warned", "Any edge: holm")
