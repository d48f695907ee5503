"""Builders, strategies and comparisons that several test modules use."""

import itertools
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import nx_backbone as nxb
from nx_backbone.plugin import hookimpl

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
CORRECTIONS = ["bonferroni", "holm", "hochberg", "hommel", "bh", "by"]
BIPARTITE_MODELS = ["hypergeometric", "sdsm", "fdsm", "fixed_column", "fixed_fill"]
WEIGHTED_MODELS = ["disparity", "lans", "marginal_likelihood", "noise_corrected", "polya"]
BOOKER, WARREN = "Booker, C. (NJ-D)", "Warren, E. (MA-D)"


def shared_file(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}, which is not part of the project")
    return SHARED / name


def quick(model):
    """Options that make a model fast and repeatable."""
    return {"trials": 200, "seed": 1, "n_jobs": 1} if model == "fdsm" else {}


def uncorrected(B, *nodes, **options):
    """The paper's test: SDSM, unless another model is named, and no correction."""
    return nxb.backbone(B, *nodes, **{"model": "sdsm", "correction": None, **options})


def flowing(text):
    return " ".join(str(text).split())


def register(*models):
    """Register a plugin with these models; the test needs the fixture ``fresh_plugins``."""

    class Models:
        @hookimpl
        def nx_backbone_models(self):
            return list(models)

    nxb.register_plugin(Models)


def matrices(largest=8):
    shapes = array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=largest)
    return arrays(np.int8, shapes, elements=st.integers(0, 1), fill=st.nothing())


def noise(agents, artifacts, density, seed=0):
    return (np.random.default_rng(seed).random((agents, artifacts)) < density).astype(np.int8)


def planted(seed=0):
    """Simulated: two groups, uneven degrees, and pairs that share nothing."""
    rng = np.random.default_rng(seed)
    same = np.arange(24)[:, None] % 2 == np.arange(160) % 2
    chance = np.where(same, 0.55, 0.02) * rng.uniform(0.3, 1.5, (24, 1))
    return (rng.random(same.shape) < chance).astype(int)


def logistic(agents, artifacts, spread, level=0, seed=0):
    """Simulated: no groups, and log odds with this spread on each side."""
    rng = np.random.default_rng(seed)
    log_odds = spread * (rng.normal(size=(agents, 1)) + rng.normal(size=artifacts)) + level
    return (rng.logistic(size=log_odds.shape) < log_odds).astype(int)


def nested(agents, artifacts, blur, seed=0):
    """Simulated: a staircase whose edge is blurred."""
    rng = np.random.default_rng(seed)
    height = np.add.outer(rng.random(agents), rng.random(artifacts))
    return (height + rng.normal(0, blur, height.shape) < 1).astype(int)


def as_networkx(matrix):
    B = nx.Graph()
    B.add_nodes_from(range(len(matrix)), bipartite=0)
    B.add_nodes_from((f"k{k}" for k in range(matrix.shape[1])), bipartite=1)
    B.add_edges_from((int(i), f"k{k}") for i, k in zip(*np.nonzero(matrix), strict=True))
    return B


def as_igraph(B, names=True):
    index = {node: i for i, node in enumerate(B)}
    g = ig.Graph(len(B), [(index[u], index[v]) for u, v in B.edges], directed=B.is_directed())
    for name in {name for _, attrs in B.nodes(data=True) for name in attrs}:
        values = [value for _, value in B.nodes(data=name)]
        g.vs["type" if name == "bipartite" else name] = values
    for name in {name for *_, attrs in B.edges(data=True) for name in attrs}:
        g.es[name] = [value for *_, value in B.edges(data=name)]
    if names:
        g.vs["name"] = list(B)
    return g


def edges_of(G):
    """Each edge's attributes by its unordered pair of labels, for either library."""
    if isinstance(G, nx.Graph):
        return {frozenset((u, v)): attrs for u, v, attrs in G.edges(data=True)}
    labels = G.vs["name"] if "name" in G.vs.attributes() else range(G.vcount())
    return {frozenset((labels[e.source], labels[e.target])): e.attributes() for e in G.es}


def signs_of(G):
    return {pair: attrs["sign"] for pair, attrs in edges_of(G).items()}


def sign_counts(G):
    signs = list(signs_of(G).values())
    return signs.count(1), signs.count(-1)


def memberships(B):
    """The agents, the artifacts and the (agent, artifact) pairs, by their own labels."""
    label = {node: attrs.get("own_label", node) for node, attrs in B.nodes(data=True)}
    agents = [node for node, side in B.nodes(data="bipartite") if side == 0]
    artifacts = [label[node] for node, side in B.nodes(data="bipartite") if side == 1]
    return agents, artifacts, {(agent, label[other]) for agent in agents for other in B[agent]}


def all_matrices(shape):
    cells = itertools.product((0, 1), repeat=shape[0] * shape[1])
    return np.array(list(cells), dtype=np.int8).reshape(-1, *shape)


def same_margins(matrix):
    """Every 0/1 matrix with these row and column sums."""
    n, every = matrix.shape[1], np.zeros((1, 0, matrix.shape[1]), dtype=np.int8)
    for degree in matrix.sum(axis=1):
        rows = [np.bincount(ones, minlength=n) for ones in itertools.combinations(range(n), degree)]
        added = np.tile(np.array(rows, dtype=np.int8), (len(every), 1))[:, None]
        every = np.hstack([every.repeat(len(rows), axis=0), added])
        every = every[(every.sum(axis=1) <= matrix.sum(axis=0)).all(axis=1)]
    return every


def assert_matches_ensemble(P, ensemble, **tolerance):
    """Compare each edge with the weights of its pair over equally likely matrices."""
    assert P.number_of_edges() == len(P) * (len(P) - 1) // 2
    for u, v, attrs in P.edges(data=True):
        weights = (ensemble[:, u] * ensemble[:, v]).sum(axis=1)
        observed = attrs["weight"]
        exact = [weights.mean(), (weights >= observed).mean(), (weights <= observed).mean()]
        found = [attrs["expected"], attrs["p_upper"], attrs["p_lower"]]
        assert found == pytest.approx(exact, **tolerance)


def run_python(code, *arguments, cwd=None, python=sys.executable, **environment):
    done = subprocess.run(
        [python, "-c", code, *map(str, arguments)],
        env={**os.environ, **environment},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done


def read_text(folder, text, name="data.csv", encode="utf-8", **options):
    path = folder / name
    path.write_bytes(text.encode(encode))
    return nxb.read_bipartite(path, **options)


def samples(page):
    """The language and the code of each fenced block that is neither output nor a directive."""
    text = page.read_text("utf-8")
    if page.suffix == ".ipynb":
        shape = {"code": "```python\n{}\n```\n", "markdown": "{}\n"}
        cells = json.loads(text)["cells"]
        text = "".join(shape[cell["cell_type"]].format("".join(cell["source"])) for cell in cells)
    blocks = re.findall(r"^```(\S*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    return [block for block in blocks if block[0] not in ("text", "{toctree}")]
