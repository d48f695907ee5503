"""The same work by R backbone, by vegan, by the bicm package and by networkx."""

import contextlib
import importlib.util
import io
import shutil
import subprocess
import tempfile
import time
import warnings
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.io import mmwrite

import nx_backbone as nxb
from nx_backbone._engine.workers import Stage
from nx_backbone._nulls.biwcm import upper_tails
from tests.benchmarks.measuring import available, header, matrix, once, ratio, row, seconds, spell

# R tests only the pairs that share an artifact, its default and far cheaper for it; we test all.
# Loading is not timed.
R_CALL = """
suppressMessages(library(backbone))
B <- as.matrix(Matrix::readMM("{path}")) * 1
run <- function(B, trials) backbone_from_projection(
  B, model = "{model}", signed = TRUE, mtc = "{correction}", trials = trials)
invisible(run(B[1:30, 1:200], 2))
times <- replicate({repeats}, system.time(run(B, {trials}))[["elapsed"]])
cat("\\n", median(times))
"""
R_MODELS = {"hypergeometric": "fixedrow", "fixed_column": "fixedcol", "fixed_fill": "fixedfill"}
SAMPLED = {"trials": 1000, "seed": 1}
WORK = {
    "Senate": [
        ("hypergeometric", "", {}),
        ("sdsm", "", {}),
        ("sdsm", "BH, to a matrix", {"correction": "bh", "output": "scipy"}),
        ("fdsm", "1,000 trials", SAMPLED),
        ("fixed_fill", "", {}),
    ],
    "medium": [("hypergeometric", "", {}), ("sdsm", "", {}), ("fdsm", "a trial", SAMPLED)],
}


def _rscript(code):
    return subprocess.run(["Rscript", "-e", code], capture_output=True, text=True)


def r_version():
    return shutil.which("Rscript") and _rscript('cat(format(packageVersion("backbone")))').stdout


def _r_seconds(name, model, repeats, trials=1000, correction="none"):
    with tempfile.TemporaryDirectory() as folder:
        mmwrite(path := Path(folder, "B.mtx"), matrix(name))
        settings = {"model": R_MODELS.get(model, model), "repeats": repeats, "trials": trials}
        done = _rscript(R_CALL.format(path=path.as_posix(), correction=correction, **settings))
    if done.returncode:
        raise RuntimeError(done.stderr)
    return float(done.stdout.split()[-1])


@cache
def r_seconds_a_trial(name):
    """The cost of one more trial, which leaves out R's set-up."""
    return (_r_seconds(name, "fdsm", 1, 12) - _r_seconds(name, "fdsm", 1, 2)) / 10


def against_r():
    found = r_version()
    print(f"R backbone {found}\n" if found else "R has no backbone package here: ours alone.\n")
    header("Work", "R backbone", "nx_backbone", "Faster by")
    for name in available(*WORK):
        for model, work, options in WORK[name]:
            ours = seconds(partial(nxb.backbone, matrix(name), model=model, **options))
            if work == "a trial":
                ours, theirs = ours / 1000, found and r_seconds_a_trial(name)
            else:
                correction = "BH" if "correction" in options else "none"
                repeats = 5 if name == "Senate" else 1
                theirs = found and _r_seconds(name, model, repeats, correction=correction)
            compared = (spell(theirs), ratio(theirs, ours)) if theirs else ("", "")
            row(", ".join(filter(None, (name, model, work))), compared[0], spell(ours), compared[1])


def against_vegan():
    found = shutil.which("Rscript") and _rscript('cat(format(packageVersion("vegan")))').stdout
    print(f"vegan {found}\n" if found else "R has no vegan package here: ours alone.\n")
    header("Work", "vegan, the data alone", "nx_backbone, the whole test", "Faster by")
    statistics = {"c_score": "nestedchecker", "nodf": "nestednodf"} if available("Senate") else {}
    for statistic, function in statistics.items():
        ours = seconds(partial(nxb.null_test, matrix("Senate"), statistic, trials=999, seed=1))
        with tempfile.TemporaryDirectory() as folder:
            mmwrite(path := Path(folder, "B.mtx"), matrix("Senate").T)
            code = (
                f'B <- as.matrix(Matrix::readMM("{path.as_posix()}")) * 1; f <- vegan::{function}'
            )
            theirs = found and float(_rscript(f"{code}; cat(system.time(f(B))[[3]])").stdout)
        compared = (spell(theirs), ratio(theirs, ours)) if theirs else ("", "")
        row(f"Senate, {statistic}, 999 samples", compared[0], spell(ours), compared[1])
    small = np.random.default_rng(0).random((13, 17)) < 0.55  # the finches' shape and fill
    ours = seconds(partial(nxb.null_test, small, "mean_square", trials=10**6, seed=1), 1)
    row("13 by 17, simulated, a million samples", "", spell(ours), "")


def against_bicm():
    if not importlib.util.find_spec("bicm"):
        print("The bicm package is not installed; the extra [bench] has it.")
        return
    from bicm import BipartiteGraph

    warnings.filterwarnings("ignore", "First-class function type")

    def theirs(cells):
        with contextlib.redirect_stdout(io.StringIO()):
            graph = BipartiteGraph(biadjacency=cells)
            graph.compute_projection(rows=True, threads_num=2, progress_bar=False)

    header("SDSM", "bicm (Poisson approximation)", "nx_backbone (exact)", "Faster by")
    theirs(matrix("medium")[:50].toarray())
    for name in available("Senate", "medium"):
        slow = once(partial(theirs, matrix(name).toarray()))
        ours = seconds(partial(nxb.backbone, matrix(name), alternative="greater", correction="bh"))
        row(name, spell(slow), spell(ours), ratio(slow, ours))


def against_networkx():
    header("Work", "networkx", 'backend="backbone"', "Faster by")
    for name in available("Senate", "medium"):
        B = nx.bipartite.from_biadjacency_matrix(matrix(name))
        agents = range(matrix(name).shape[0])
        work = {"weighted_projected_graph": [agents]}
        if name == "Senate":
            work |= {"generic_weighted_projected_graph": [agents], "node_redundancy": [agents]}
            work |= {"clustering": [], "robins_alexander_clustering": [], "butterflies": []}
        for function in filter(partial(hasattr, nx.bipartite), work):
            call = partial(getattr(nx.bipartite, function), B, *work[function])
            theirs = first if (first := once(call)) > 2 else seconds(call)
            ours = seconds(partial(call, backend="backbone"))
            row(f"{name}, `{function}`", spell(theirs), spell(ours), ratio(theirs, ours))


def weighted_cells():
    if not importlib.util.find_spec("bicm"):
        print("The bicm package is not installed; the extra [bench] has it.")
        return
    from bicm import BipartiteGraph

    warnings.simplefilter("ignore")

    def theirs(cells, model):
        with contextlib.redirect_stdout(io.StringIO()):
            graph = BipartiteGraph(biadjacency=cells)
            graph.solve_tool(model=model)
            return graph.get_weighted_pvals_mat(), graph.avg_mat

    def simulated(rows, columns):
        rng = np.random.default_rng(0)
        scale = np.exp(rng.normal(size=(rows, 1)) + rng.normal(size=columns))
        return 10 * scale * rng.lognormal(size=scale.shape)

    header("200 by 5,000", "bicm", "nx_backbone", "Faster by", "bicm's totals off by", "Gap in p")
    for name, kind, model in (("counts", int, "biwcm_d"), ("amounts", float, "biwcm_c")):
        theirs(simulated(60, 400).astype(kind), model)  # it compiles
        cells, started = simulated(200, 5000).astype(kind), time.perf_counter()
        tails, means = theirs(cells, model)
        slow = time.perf_counter() - started
        ours = seconds(partial(nxb.binarize, cells, method="biwcm"))
        filled = np.nonzero(cells)
        gap = abs(upper_tails(cells[filled] * 1.0, *filled, kind is int, Stage()) - tails[filled])
        off = max(abs(means.sum(axis) / cells.sum(axis) - 1).max() for axis in (0, 1))
        row(name, spell(slow), spell(ours), ratio(slow, ours), f"{off:.0e}", f"{gap.max():.0e}")
