"""Affinity on simulated data with planted effects, and what it costs."""

import numpy as np

import nx_backbone as nxb
from tests.benchmarks.analytic import ANALYTIC
from tests.benchmarks.measuring import header, row

EFFECTS, RUNS = np.array([-1.0, -0.5, 0.0, 0.5, 1.0, 2.0]), 100


def planted(artifacts, seed):
    """Sixty uneven agents. The first pairs have these log odds ratios in every artifact."""
    rng = np.random.default_rng(seed)
    log_odds = rng.normal(-1.5, 0.5, (60, 1)) + rng.normal(0, 1, artifacts)
    cells = rng.logistic(size=log_odds.shape) < log_odds
    for pair, effect in enumerate(EFFECTS):
        first, second = log_odds[2 * pair : 2 * pair + 2]
        outcomes = np.array([0 * first, first, second, first + second + effect])
        drawn = (outcomes + rng.gumbel(size=outcomes.shape)).argmax(axis=0)
        cells[2 * pair : 2 * pair + 2] = drawn % 2, drawn // 2
    return cells.astype(int)


def estimates(data):
    sets = range(0, 2 * len(EFFECTS), 2), range(1, 2 * len(EFFECTS), 2)
    G = nxb.backbone(data, between=sets, top=1.0, affinity=True, **ANALYTIC)
    edges = [G[u][u + 1] for u in sets[0]]
    return [[edge[name] for edge in edges] for name in ("affinity", "affinity_se")]


def recovery():
    biases = [f"Bias at {effect:g}" for effect in EFFECTS[[0, 2, 4, 5]]]
    header("Artifacts", *biases, "Within two SEs", "Slope of a quarter")
    for artifacts in (500, 4000):
        runs = [planted(artifacts, seed) for seed in range(RUNS)]
        found, se = np.transpose([estimates(data) for data in runs], (1, 0, 2))
        part = np.array([estimates(data[:, ::4])[0] for data in runs])
        bias = (found - EFFECTS).mean(axis=0)[[0, 2, 4, 5]]
        covered = (abs(found - EFFECTS) < 2 * se).mean()
        slope = np.polyfit(found.ravel(), part.ravel(), 1)[0]
        row(f"{artifacts:,}", *(f"{x:+.2f}" for x in bias), f"{covered:.0%}", f"{slope:.2f}")
