"""Sampled FDSM knows when its chains or its trials fall short."""

import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._models.fdsm import mixing, sampled
from tests.support import noise, planted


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
    with pytest.warns(nxb.BackboneWarning, match="have not mixed"):
        short = expected(burn_in=0, thinning=12)[0]
    assert 3 * abs(lengthened - truth).max() < abs(short - truth).max()
    assert (expected(burn_in=record["burn_in"], thinning=record["thinning"])[0] == lengthened).all()


def test_chains_that_would_take_too_long_warn_with_numbers_that_suffice(monkeypatch):
    ample = expected()[1]
    monkeypatch.setattr(mixing, "MOST_SECONDS", 0)
    advice = f"burn_in={ample['burn_in']} and thinning={ample['thinning']}"
    with pytest.warns(nxb.BackboneWarning, match=advice):
        G = nxb.backbone(staircase(), model="fdsm", trials=600, seed=1)
    assert "too few for the chains to mix" in nxb.narrative(G)
    assert "chains to mix" in repr(nxb.summary(G))
    with pytest.warns(nxb.BackboneWarning, match=advice):
        nxb.null_distribution(staircase(), 20, 21, model="fdsm", trials=600)


def test_tied_pairs_raise_each_others_floor():
    matrix = np.kron(np.eye(2), np.ones((30, 20)))
    with pytest.warns(nxb.TooFewTrialsWarning, match='method="analytic".*trials=36000'):
        assert nxb.extract(nxb.fdsm(matrix, seed=1), correction="holm").number_of_edges() == 0
    enough = nxb.fdsm(matrix, trials=36000, seed=1)
    assert nxb.extract(enough, correction="holm").number_of_edges() == 1770


def test_at_the_cap_only_pairs_that_the_trials_hold_up_are_warned_of(monkeypatch):
    monkeypatch.setattr(sampled, "DEFAULT_TRIALS", 200)
    monkeypatch.setattr(sampled, "MOST_ADAPTIVE_TRIALS", 400)
    matrix, options = noise(12, 300, 0.3), {"model": "fdsm", "correction": "bh", "seed": 1}
    G = nxb.backbone(matrix, **options)
    assert G.graph["p_floor"] > G.graph["cut"]
    assert "trials_needed" not in G.graph
    matrix[1, :200] = matrix[0, :200]
    with pytest.warns(nxb.TooFewTrialsWarning, match="400 trials.*analytic") as caught:
        nxb.backbone(matrix, **options)
    assert "None" not in str(caught[0].message)


def test_a_long_run_says_so_before_it_starts(monkeypatch):
    monkeypatch.setattr(sampled, "run_chains", None)
    with pytest.raises(UserWarning, match=r'take about \d+ (hours|days).*method="analytic"'):
        nxb.fdsm(planted(), trials=10**10, n_jobs=1)


def test_the_refusal_points_to_the_analytic_method(davis):
    with pytest.raises(ValueError, match='needs 918,000,000 FDSM trials.*method="analytic"'):
        nxb.backbone(davis, model="fdsm", alpha=1e-6, correction="bonferroni")


def test_the_announcement_goes_by_this_machines_speed(monkeypatch):
    monkeypatch.setattr(sampled, "run_chains", None)
    monkeypatch.setattr(mixing.timeit, "repeat", lambda *_, **__: [10.0])  # a thousand times slower
    with pytest.raises(UserWarning, match="will take about . hours"):
        nxb.fdsm(planted(), trials=1_000_000, n_jobs=1)
