"""Large and small inputs, input types and start-up."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import igraph as ig
import networkx as nx
import numpy as np
from scipy import sparse

import nx_backbone as nxb
from tests.benchmarks.measuring import (
    SENATE,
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

# The matrix is loaded, as making it would take more memory than the work does.
SETUP = """
import warnings, numpy as np, nx_backbone as nxb
from scipy import sparse
warnings.simplefilter("ignore")
B = sparse.load_npz({path!r})
"""
TO_MATRIX = {"model": "sdsm", "correction": "bh", "output": "scipy"}


def _time_and_peak(name, options):
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(path := str(Path(folder, "B.npz")), matrix(name), compressed=False)
        setup = f"{SETUP.format(path=path)}nxb.backbone(B[:300], **{options})"
        return in_new_process(setup, f"nxb.backbone(B, **{options})")


def against_the_product():
    header("Data", "SciPy's product", "`auto`", "Its peak memory", "SDSM with BH")
    auto = {"model": "auto", "output": "scipy"}
    for name in ("huge", "giant", "ratings", "spread, 2,000", "spread, 3,000"):
        B = matrix(name)
        calls = [lambda B=B: B @ B.T, *(partial(nxb.backbone, B, **o) for o in (auto, TO_MATRIX))]
        product, *ours = np.median([list(map(once, calls)) for _ in range(3)], axis=0)
        cells = [f"{spell(time)} ({ratio(time, product)})" for time in ours]
        row(name, spell(product), cells[0], f"{_time_and_peak(name, auto)[1]:,.0f} MiB", cells[1])


def input_types():
    header("Data", "From a matrix", "From networkx", "From igraph")
    for name in available("Senate", "medium", "huge"):
        cells = matrix(name).tocoo()
        agents, artifacts = cells.shape
        edges = list(zip(cells.row.tolist(), (cells.col + agents).tolist(), strict=True))
        B = nx.Graph()
        B.add_nodes_from(range(agents), bipartite=0)
        B.add_nodes_from(range(agents, agents + artifacts), bipartite=1)
        B.add_edges_from(edges)
        base, *graphs = (
            seconds(partial(nxb.backbone, data, correction="bh", output="scipy"), 3)
            for data in (matrix(name), B, ig.Graph.Bipartite([0] * agents + [1] * artifacts, edges))
        )
        row(name, spell(base), *(f"{spell(time)} ({ratio(time, base)})" for time in graphs))


def start_up():
    header("First run ever / later runs", "`sdsm`", "`auto`", "`fdsm`, 100 trials")
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(saved := str(Path(folder, "B.npz")), matrix("medium"))
        senate = f"nxb.read_bipartite({str(SENATE)!r})"
        sources = {
            "Senate": senate,
            "Senate, `strata=`": f"{senate}, strata=[k % 4 for k in range(3589)]",
            "Senate, `agent_strata=`": f"{senate}, agent_strata=[0, 1] * 50",
        }
        sources = sources if available("Senate") else {}
        for name, data in (sources | {"medium": f"scipy.sparse.load_npz({saved!r})"}).items():
            models = ("'sdsm'", "'auto'", "'fdsm', trials=100")
            times = (_first_and_later(f"nxb.backbone({data}, model={model})") for model in models)
            row(name, *(" / ".join(map(spell, pair)) for pair in times))


def _first_and_later(call):
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        setup = "import scipy.sparse, nx_backbone as nxb"
        run = partial(in_new_process, setup, call, sys.executable, env)
        return once(run), once(run)
