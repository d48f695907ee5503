"""Sampled FDSM: pooling, seeds, and chains or trials that fall short."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._nulls.fdsm import chains as mixing
from nx_backbone._nulls.fdsm import sampled
from tests.support import (
    edges_of,
    noise,
    planted,
    run_python,
)


def test_a_class_of_one_counts_the_observed_matrix_once():
    matrix = planted()
    degrees = Counter(matrix.sum(axis=1))
    alone = [i for i, degree in enumerate(matrix.sum(axis=1)) if degrees[degree] == 1]
    P = nxb.fdsm(matrix, trials=300, seed=4)
    for v in alone[1:5]:
        null = nxb.null_distribution(matrix, alone[0], v, model="fdsm", trials=300, seed=4)
        edge = P[alone[0]][v]
        assert edge["p_upper"] == ((null.samples >= null.observed).sum() + 1) / 301
        assert edge["p_lower"] == ((null.samples <= null.observed).sum() + 1) / 301
        assert edge["expected"] == pytest.approx(null.samples.mean())


def test_pairs_of_a_class_are_pooled():
    twins = np.repeat(np.eye(5), 2, axis=0).repeat(12, axis=1)
    P = nxb.fdsm(twins, trials=99, seed=1)
    assert P[0][1]["p_upper"] == 5 / (100 * 45)


@pytest.mark.parametrize(
    "make",
    [
        int,
        np.int32,
        np.random.default_rng,
        np.random.RandomState,
        random.Random,
        np.random.SeedSequence,
    ],
)
def test_the_same_seed_gives_the_same_result(davis, make):
    first, again, other = (nxb.fdsm(davis, trials=50, seed=make(seed)) for seed in (1, 1, 2))
    assert nx.utils.graphs_equal(first, again)
    assert edges_of(first) != edges_of(other)


def test_an_unseeded_run_records_its_seed(davis):
    P = nxb.fdsm(davis, trials=50)
    assert edges_of(nxb.fdsm(davis, trials=50, seed=P.graph["seed"])) == edges_of(P)
    assert nxb.fdsm(davis, trials=50).graph["seed"] != P.graph["seed"]


def test_too_few_trials_warn_with_a_number_that_is_enough():
    options = {"model": "fdsm", "correction": "bonferroni", "seed": 1}
    with pytest.warns(nxb.TooFewTrialsWarning, match="trials=11040") as caught:
        nxb.backbone(planted(), trials=100, **options)
    assert caught[0].filename == __file__
    with pytest.warns(nxb.TooFewTrialsWarning, match="trials=11040"):
        nxb.extract(nxb.fdsm(planted(), trials=100), correction="holm")
    assert nxb.backbone(planted(), trials=11041, **options).number_of_edges() > 0


@pytest.mark.slow
def test_the_portable_path_gives_identical_results(tmp_path):
    code = """
import hashlib, numpy as np, nx_backbone as nxb
from numba.core.registry import cpu_target
from nx_backbone._engine.kernels.bits import has_fast_deposit
rng = np.random.default_rng(0)
for shape, density in (((30, 500), 0.2), ((300, 5000), 0.002)):
    table = nxb.fdsm(rng.random(shape) < density, trials=50, seed=1, output="pandas")
    print(hashlib.sha256(table.to_numpy().tobytes()).hexdigest())
print(has_fast_deposit(cpu_target.target_context))
"""
    native = run_python(code).stdout.split()
    generic = run_python(
        code, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path)
    ).stdout.split()
    assert generic == [*native[:2], "False"]


def staircase(agents=40, artifacts=120):
    """Simulated: almost perfectly nested, with two groups along the edge."""
    rng = np.random.default_rng(0)
    height = np.add.outer(np.sort(rng.random(agents)), np.sort(rng.random(artifacts)))
    same = np.arange(agents)[:, None] % 2 == np.arange(artifacts) % 2
    return height + rng.normal(0, 0.01, height.shape) - 0.12 * (same - 0.5) < 1


def expected(**options):
    P = nxb.fdsm(staircase(), trials=600, seed=1, **options)
    return np.array([value for *_, value in P.edges(data="expected")]), P.graph


def test_slow_chains_are_lengthened():
    lengthened, record = expected()
    assert record["burn_in"] > 5 * 30 * 40
    truth = expected(burn_in=10 * record["burn_in"], thinning=3 * record["thinning"])[0]
    with pytest.warns(nxb.BackboneWarning, match="too short to mix"):
        short = expected(burn_in=0, thinning=12)[0]
    assert 3 * abs(lengthened - truth).max() < abs(short - truth).max()
    assert (expected(burn_in=record["burn_in"], thinning=record["thinning"])[0] == lengthened).all()


def test_chains_that_would_take_too_long_are_refused_with_numbers_that_suffice(monkeypatch):
    ample = {name: expected()[1][name] for name in ("burn_in", "thinning")}
    monkeypatch.setattr(mixing, "MOST_SECONDS", 0)
    with pytest.raises(
        ValueError, match="burn_in={burn_in} and thinning={thinning}".format(**ample)
    ):
        expected()
    assert "chains_mixed" not in expected(**ample)[1]
    with pytest.warns(nxb.BackboneWarning, match="too short to mix"):
        G = nxb.backbone(staircase(), trials=600, seed=1, thinning=12, burn_in=0, correction=None)
    assert "too few for the chains to mix" in nxb.narrative(G)


def test_tied_pairs_raise_each_others_floor():
    matrix = np.kron(np.eye(2), np.ones((30, 20)))
    with pytest.warns(nxb.TooFewTrialsWarning, match="trials=36000"):
        assert (
            nxb.extract(
                nxb.fdsm(matrix, trials=10_000, seed=1), correction="holm"
            ).number_of_edges()
            == 0
        )
    enough = nxb.fdsm(matrix, trials=36000, seed=1)
    assert nxb.extract(enough, correction="holm").number_of_edges() == 1770


def test_the_trials_that_we_choose_are_enough_or_refused(monkeypatch):
    matrix, options = noise(12, 300, 0.3), {"method": "sample", "correction": "holm", "seed": 1}
    assert nxb.backbone(matrix, **options).graph["trials"] == 10_000
    matrix[1, :200] = matrix[0, :200]
    G = nxb.backbone(matrix, alpha=0.005, **options)
    assert (G.graph["trials"] > 10_000, G.has_edge(0, 1)) == (True, True)
    monkeypatch.setattr(sampled, "MOST_TRIALS", 10_000)
    with pytest.raises(ValueError, match=r"too few.*trials=\d+"):
        nxb.backbone(matrix, alpha=0.005, **options)
