"""Direct ties and covariates: what they find, their false edges, and their speed beside IsingFit.

Run as ``python -m tests.benchmarks.direct FOLDER [SECTION ...]``, with the folder of clones that
``tests.benchmarks.validation`` takes. Data are simulated unless they come from there.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.special import expit

import nx_backbone as nxb
from nx_backbone._nulls.direct import design as terms
from nx_backbone._nulls.direct.regression import regression_ties
from nx_backbone.plugin import Network
from tests.benchmarks import workloads
from tests.benchmarks.measuring import SENATE, header, ratio, row, spell
from tests.benchmarks.validation.__main__ import locate
from tests.benchmarks.validation.real import read
from tests.benchmarks.validation.ties import school, states

ALPHA = 0.05
ISING_FIT = """
suppressMessages(library(IsingFit))
x <- as.matrix(read.table("{0}/x"))
took <- system.time(fit <- IsingFit(x, plot = FALSE, progressbar = FALSE))
write.table(fit$weiadj, "{0}/ties", row.names = FALSE, col.names = FALSE)
cat(took[["user.self"]] + took[["sys.self"]])
"""


def design_of(artifacts, covariates, strata=None):
    columns = terms.covariate_columns(artifacts, covariates)
    return terms.design_of(len(artifacts.nodes), columns, strata)


def gibbs(field, J, rng, sweeps=50):
    """Draw each artifact from the Ising model with these log odds and these ties."""
    B = (rng.random(field.shape) < expit(field)).astype(float)
    for _ in range(sweeps):
        for agent in np.flatnonzero(J.any(axis=1)):
            B[agent] = rng.random(B.shape[1]) < expit(field[agent] + J[agent] @ B)
    return B


def planted(field, pairs, strength, rng):
    """Return data with these ties, which leave their agents' degrees about the same."""
    J = np.zeros((len(field), len(field)))
    for i, j in pairs:
        J[i, j] = J[j, i] = strength
    return gibbs(field - 0.4 * J.sum(axis=1, keepdims=True), J, rng), J > 0


def couples(count):
    return np.arange(2 * count).reshape(-1, 2)


def chain(seed, agents=40, artifacts=2000, links=9):
    rng = np.random.default_rng(seed)
    field = rng.normal(-1, 0.5, (agents, 1)) + rng.normal(0, 0.5, artifacts)
    return *planted(field, [(i, i + 1) for i in range(links)], 2, rng), {}


def legislators(seed, agents=100, artifacts=3000, ties=30):
    """Two hidden dimensions, of which the first is party."""
    rng = np.random.default_rng(seed)
    party = rng.choice([-1, 1], agents) + rng.normal(0, 0.3, agents)
    views = np.column_stack([1.5 * party, rng.normal(0, 0.8, agents)])
    field = rng.normal(-1, 0.5, (agents, 1)) + rng.normal(0, 0.7, artifacts)
    return *planted(field + views @ rng.normal(size=(2, artifacts)), couples(ties), 1.5, rng), {}


def gradients(seed, sites, species=60, ties=10, strength=2.5):
    """Each species has an optimum on each of two gradients, of which one is given skewed."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(2, sites))
    width, optimum = rng.uniform(0.1, 0.6, (2, species, 1)), rng.normal(size=(2, species, 1))
    field = rng.normal(0.5, 0.5, (species, 1)) - (width * (x[:, None] - optimum) ** 2).sum(axis=0)
    design = design_of(Network(range(sites)), np.column_stack([x[0], np.exp(x[1])]))
    return *planted(field, couples(ties), strength, rng), {"design": design}


def turnover(seed, agents=40, artifacts=800, party=0.0):
    """No ties. Agents serve for a while, miss some artifacts, and are more active if later."""
    rng = np.random.default_rng(seed)
    start, date = rng.uniform(-0.4, 0.9, (agents, 1)), np.linspace(0, 1, artifacts)
    present = (start < date) & (date < start + 0.5) & (rng.random((agents, artifacts)) < 0.9)
    field = rng.normal(2 * start - 1, 1) + rng.normal(size=artifacts)
    field += party * rng.choice([-1, 1], (agents, 1)) * rng.normal(size=artifacts)
    B, truth = planted(field, [], 0, rng)
    return B * present, truth, {"present": sparse.csr_array(present)}


def harris(seed, gradients):
    """The design of Harris (2016, Ecology 97: 3308-3314): 20 species at 1,600 sites."""
    rng = np.random.default_rng(seed)
    J = np.triu(rng.exponential(size=(20, 20)) * rng.choice([-1, 1], (20, 20), p=[0.75, 0.25]), 1)
    field = rng.normal(-1, 1, (20, 1))
    field = field + gradients * rng.normal(0, 2, (20, 2)) @ rng.normal(size=(2, 1600))
    return gibbs(field, J + J.T, rng, sweeps=150), J + J.T > 0


def groups(seed, count, size, artifacts=1500, agents=100, loyalty=0.7):
    """Each group has artifacts of its own, which each of its members joins by a fixed chance."""
    rng = np.random.default_rng(seed)
    group = np.minimum(np.arange(agents) // size, count)
    owner = np.where(rng.random(artifacts) < 0.3, rng.integers(count, size=artifacts), -1)
    chance = np.where(group[:, None] == owner, loyalty, 0.05)
    truth = (group[:, None] == group) & (group < count)
    return (rng.random(chance.shape) < chance).astype(float), truth, {}


def teams(seed, agents=60, artifacts=1500, largest=4):
    """Artifacts have three to ``largest`` members, and a fifth hold one of ten couples."""
    rng = np.random.default_rng(seed)
    order = rng.random((agents, artifacts))
    with_couple = np.flatnonzero(rng.random(artifacts) < 0.2)
    order[couples(10)[rng.integers(10, size=len(with_couple))].T, with_couple] -= 1
    truth = planted(np.zeros((agents, 1)), couples(10), 1, rng)[1]
    rank = order.argsort(axis=0).argsort(axis=0)
    return (rank < rng.integers(3, largest + 1, artifacts)).astype(float), truth, {}


def house(seed=0):
    """440 legislators of two parties by 10,000 bills, with 19 sponsors on average."""
    rng = np.random.default_rng(seed)
    party = rng.choice([-1, 1], (440, 1)) + rng.normal(0, 0.3, (440, 1))
    field = rng.normal(-4.6, 0.6, (440, 1)) + rng.normal(0, 1.5, 10_000)
    return rng.random(field.shape) < expit(field + party * rng.normal(size=10_000))


def ties_of(B, direct=True, **options):
    return regression_ties(sparse.csr_array(B), direct=direct, **options)


def kept(ties):
    """Mark the edges by two-sided Benjamini-Hochberg over the whole family."""
    p = 2 * np.minimum(ties.upper, ties.lower)
    ordered = np.sort(p)
    return p <= ordered[ordered <= ALPHA * np.arange(1, len(p) + 1) / ties.family].max(initial=-1)


def true_and_false(ties, truth):
    edges = kept(ties)
    true = edges & (ties.z > 0) & truth[ties.first, ties.second]
    return int(true.sum()), int(edges.sum() - true.sum())


def average_precision(scores, true):
    """Pairs of equal score count together."""
    rank = np.searchsorted(np.sort(-scores), -scores[true], side="right")
    return np.mean(np.searchsorted(np.sort(-scores[true]), -scores[true], side="right") / rank)


def fdsm(B, function=nxb.fdsm, column="z"):
    pairs = function(sparse.csr_array(B), side=0, output="pandas", method="analytic")
    square = np.zeros((B.shape[0],) * 2)
    square[pairs.source, pairs.target] = pairs[column].fillna(0)
    return square + square.T


def rankings(B, truth, known=None):
    """Return the average precision of each score, among the ``known`` agents."""
    B = sparse.csr_array(B, dtype=float)
    weight, degree, ties = (B @ B.T).toarray(), B.sum(axis=1), ties_of(B)
    covariance = weight - np.outer(degree, degree) / B.shape[1]
    sd = np.sqrt(np.diag(covariance) + 1e-9)
    scores = {"Jaccard": weight / (degree[:, None] + degree - weight).clip(1), "FDSM's z": fdsm(B)}
    for name, ridge in ("partial correlation", 1e-6), ("the same, ridge 0.5", 0.5):
        inverse = np.linalg.inv(covariance / np.outer(sd, sd) + ridge * np.eye(len(sd)))
        scores[name] = -inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    scores["direct"] = np.zeros(weight.shape)
    scores["direct"][ties.first, ties.second] = ties.z
    known = np.arange(len(sd)) if known is None else known
    pairs = tuple(known[ends] for ends in np.triu_indices(len(known), 1))
    return {name: average_precision(each[pairs], truth[pairs]) for name, each in scores.items()}


def precision(folder):
    cases = {
        "Harris's design, mean of 20": [harris(seed, False) for seed in range(20)],
        "the same, hidden gradients": [harris(seed, True) for seed in range(20)],
        "ten cliques of 10": [groups(seed, 10, 10, loyalty=0.4)[:2] for seed in range(3)],
        "one group of 20": [groups(seed, 1, 20)[:2] for seed in range(3)],
    }
    if (files := folder / "rosalia/Harris_2015/fakedata").exists():
        for kind in ("no_env", "env"):
            cases[f"Harris's first 20 files, {kind}"] = found = []
            for name in (f"1600-{kind}{number}" for number in range(1, 21)):
                B = np.loadtxt(files / f"matrices/{name}.csv", str, delimiter=",", skiprows=1)
                truth = np.zeros((20, 20), dtype=bool)
                truth[np.tril_indices(20, -1)] = np.loadtxt(files / f"truths/{name}.txt") > 0
                found.append((B[:, 1:].T.astype(float), truth.T))
    else:
        print("Harris's own files are left out: clone davharris/rosalia into the folder.")
    if SENATE.exists():
        B, _, truth, _ = states(SENATE)
        cases["the Senate's states"] = [(B, truth)]
    if all(paths := [locate(folder, source) for source in ("contacts", "friends")]):
        B, known, truth = dict(school(*paths))["Friends: meetings"]
        cases["the high school's friends"] = [(B, truth, known)]
    for number, (name, sets) in enumerate(cases.items()):
        found = [rankings(*case) for case in sets]
        if not number:
            header("Average precision", *found[0])
        row(name, *(f"{np.mean([each[score] for each in found]):.3f}" for score in found[0]))


def recovery(_folder):
    header("Mean of 5", "Ties", "FDSM: true / false", "direct", "True / false")
    for name, simulate, modes in [
        ("a chain among 40 agents", chain, [True]),
        ("a chain through all 40", lambda seed: chain(seed, links=39), [True]),
        ("a chain among 12, 20,000 artifacts", lambda seed: chain(seed, 12, 20_000, 5), [True]),
        ("two hidden dimensions", legislators, [True]),
        ("gradients, 100 sites", lambda seed: gradients(seed, 100), [False, True]),
        ("the same, J = 4", lambda seed: gradients(seed, 100, strength=4), [False, True]),
        ("gradients, 300 sites", lambda seed: gradients(seed, 300), [False, True]),
        ("gradients, 1,000 sites", lambda seed: gradients(seed, 1000), [False, True]),
        ("ten cliques of 10", lambda seed: groups(seed, 10, 10, loyalty=0.4), [True]),
        ("one group of 20", lambda seed: groups(seed, 1, 20), [True]),
        ("teams of three or four", teams, [False, True]),
    ]:
        sets = [simulate(seed) for seed in range(5)]
        signs = [(np.triu(fdsm(B, nxb.backbone, "sign")), truth) for B, truth, _ in sets]
        true = np.mean([((sign > 0) & truth).sum() for sign, truth in signs])
        theirs = f"{true:g} / {np.mean([(sign != 0).sum() for sign, _ in signs]) - true:g}"
        for direct in modes:
            ours = [true_and_false(ties_of(B, direct, **given), truth) for B, truth, given in sets]
            count = str(np.triu(sets[0][1], 1).sum())
            row(name, count, theirs, str(direct), "{:g} / {:g}".format(*np.mean(ours, axis=0)))


def _with_an_edge(name, sets):
    found = [[kept(ties_of(B, d, **given)).any() for d in (False, True)] for B, _, given in sets]
    row(name, str(len(found)), *map(str, np.sum(found, axis=0)))


def noise(_folder):
    header("No ties", "Data sets", "With an edge: covariates alone", "direct")
    for sites, count in (100, 60), (1000, 40):
        _with_an_edge(
            f"gradients, {sites} sites", (gradients(s, sites, 40, 0) for s in range(count))
        )
    _with_an_edge("absences", map(turnover, range(40)))
    found = [
        kept(ties_of(B, **given)).any()
        for B, _, given in (turnover(s, party=1.5) for s in range(40))
    ]
    row("absences and hidden parties", "40", "", str(sum(found)))


def shuffles(folder):
    """Of each kind, take eight files of up to 400 kB, evenly spaced in the order of names."""
    if not (kinds := locate(folder, "matrices")):
        return
    header("Shuffles", "Matrices", "With an edge: size alone", "direct")
    for kind in sorted(kinds.iterdir()):
        paths = [p for p in sorted(kind.glob("*.csv")) if 600 < p.stat().st_size < 400_000]
        chosen = np.unique(np.linspace(0, len(paths) - 1, min(8, len(paths)), dtype=int))
        shuffled = (nxb.curveball(read(paths[n]), side=0, seed=n) for n in chosen.tolist())
        _with_an_edge(kind.name, ((B, None, {}) for B in shuffled))
    for name in ("medium", "large"):
        _with_an_edge(name, [(nxb.curveball(workloads.incidence(name), side=0, seed=0), None, {})])


def _cpu(call):
    started = time.process_time()
    call()
    return time.process_time() - started


def _timed(name, B):
    """Print warm CPU times on one worker, beside the default call's."""
    B = sparse.csr_array(B, dtype=int)
    default = min(_cpu(lambda: nxb.backbone(B, side=0, n_jobs=1)) for _ in range(3))
    ties_of(B[:40])
    ours = _cpu(lambda: ties_of(B))
    row(name, spell(ours), spell(default), ratio(ours, default))
    return ours


def speed(_folder):
    header("CPU time", "direct", "The default call", "Ratio")
    on_house = _timed("a House", house())
    if not SENATE.exists():
        return
    B, _, truth, _ = states(SENATE)
    ours = _timed("the Senate", B)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "x"), B.T.toarray(), fmt="%d")
        command = ["Rscript", "-e", ISING_FIT.format(Path(folder).as_posix())]
        done = shutil.which("Rscript") and subprocess.run(command, capture_output=True, text=True)
        if not done or done.returncode:
            print("\nIsingFit is left out: R or the package is not installed, or it failed.")
            return
        theirs, weights = float(done.stdout), np.loadtxt(Path(folder, "ties"))
    pairs, ties = np.triu_indices(len(truth), 1), ties_of(B)
    print(f"\nIsingFit on the Senate: {spell(theirs)}, {ratio(theirs, ours)} ours")
    print(f"and {ratio(theirs, on_house)} ours on the House.")
    for name, score in ("IsingFit", weights[pairs]), ("Ours", ties.z * kept(ties)):
        edges = truth[pairs][score > 0]
        print(f"{name}: {len(edges)} positive edges, {edges.sum()} within a state.")
    print(f"IsingFit's average precision: {average_precision(weights[pairs], truth[pairs]):.3f}")


def scale(_folder):
    header("CPU time", "direct", "The default call", "Ratio")
    for name in ("large", "huge"):
        _timed(name, workloads.incidence(name))
    if (status := Path("/proc/self/status")).exists():
        peak = int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 2**10
        print(f"\nPeak memory of this process: {peak:,.0f} MiB")


SECTIONS = {each.__name__: each for each in (precision, recovery, noise, shuffles, speed, scale)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the clones of the public data are")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    given = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # noise gives empty backbones
    for name in given.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        SECTIONS[name](given.folder)


if __name__ == "__main__":
    main()
