"""The same work by R backbone, by the bicm package and by networkx."""

import contextlib
import importlib.util
import io
import shutil
import subprocess
import tempfile
import warnings
from functools import cache, partial
from pathlib import Path

import networkx as nx
from scipy.io import mmwrite

import nx_backbone as nxb
from tests.benchmarks.measuring import available, header, matrix, once, ratio, row, seconds, spell

# R tests only the pairs that share an artifact, its default and far cheaper for it; we test all.
# Loading is not timed.
R_CALL = """
suppressMessages(library(backbone))
B <- as.matrix(Matrix::readMM("{path}")) * 1
run <- function(B, trials) backbone_from_projection(
  B, model = "{model}", signed = TRUE, trials = trials)
invisible(run(B[1:30, 1:200], 2))
times <- replicate({repeats}, system.time(run(B, {trials}))[["elapsed"]])
cat("\\n", median(times))
"""
#: The data, R's model, and our options. R's FDSM runs 1,000 trials.
WORK = {
    "Senate, SDSM": ("Senate", "sdsm", {"model": "sdsm", "correction": None}),
    "Senate, FDSM, 1,000 trials": ("Senate", "fdsm", {"trials": 1000, "correction": None}),
    "the same, against our default": ("Senate", "fdsm", {}),
    "`medium`, SDSM": ("medium", "sdsm", {"model": "sdsm", "correction": None}),
}


def _rscript(code):
    return subprocess.run(["Rscript", "-e", code], capture_output=True, text=True)


def r_version():
    return shutil.which("Rscript") and _rscript('cat(format(packageVersion("backbone")))').stdout


@cache
def _r_seconds(name, model, repeats, trials=1000):
    with tempfile.TemporaryDirectory() as folder:
        mmwrite(path := Path(folder, "B.mtx"), matrix(name))
        settings = {"model": model, "repeats": repeats, "trials": trials}
        done = _rscript(R_CALL.format(path=path.as_posix(), **settings))
    if done.returncode:
        raise RuntimeError(done.stderr)
    return float(done.stdout.split()[-1])


def against_r():
    found = r_version()
    print(f"R backbone {found}\n" if found else "R has no backbone package here: ours alone.\n")
    header("Work", "R backbone", "nx_backbone", "Faster by")
    names = available("Senate", "medium")
    for work, (name, model, options) in WORK.items():
        if name in names:
            ours = seconds(partial(nxb.backbone, matrix(name), **options))
            theirs = found and _r_seconds(name, model, 3 if name == "Senate" else 1)
            compared = (spell(theirs), ratio(theirs, ours)) if theirs else ("", "")
            row(work, compared[0], spell(ours), compared[1])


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
    for name in available("Senate"):
        slow = once(partial(theirs, matrix(name).toarray()))
        options = {"model": "sdsm", "alternative": "greater", "correction": "bh"}
        ours = seconds(partial(nxb.backbone, matrix(name), **options))
        row(name, spell(slow), spell(ours), ratio(slow, ours))


def against_networkx():
    header("Work", "networkx", 'backend="backbone"', "Faster by")
    for name in available("Senate"):
        B = nx.bipartite.from_biadjacency_matrix(matrix(name))
        work = {"weighted_projected_graph": [range(matrix(name).shape[0])], "clustering": []}
        for function, arguments in work.items():
            call = partial(getattr(nx.bipartite, function), B, *arguments)
            theirs = first if (first := once(call)) > 2 else seconds(call)
            ours = seconds(partial(call, backend="backbone"))
            row(f"{name}, `{function}`", spell(theirs), spell(ours), ratio(theirs, ours))
