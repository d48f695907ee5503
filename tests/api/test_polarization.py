"""Polarisation against brute force, and its interval against simulation."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.benchmarks.validation.change import parties, teams
from tests.support import logistic, noise


def within(matrix, group):
    return np.triu(matrix @ matrix.T * (group[:, None] == group), 1).sum()


def most(matrix, group, present):
    """Try every set of members for each artifact."""
    return sum(
        max(
            sum(group[u] == group[v] for u, v in combinations(members, 2))
            for members in combinations(np.flatnonzero(there), size)
        )
        for size, there in zip(matrix.sum(axis=0), present.T, strict=True)
    )


@pytest.mark.parametrize("condition", ["none", "absences", "strata", "required"])
def test_value_is_that_of_brute_force_and_sampled_fdsm(condition):
    rng, group = np.random.default_rng(0), np.repeat([0, 1, 2], [5, 4, 2])
    favoured = group[:, None] == rng.integers(3, size=120)
    odds = rng.normal(-0.8, 0.6, (11, 1)) + rng.normal(0, 0.6, 120) + 2 * favoured
    present = rng.random(odds.shape) < (0.8 if condition == "absences" else 1)
    B = (present & (rng.logistic(size=odds.shape) < odds)).astype(int)
    options = {
        "none": {},
        "absences": {"prohibited": ~present},
        "strata": {"strata": favoured[0]},
        "required": {"required": B * (rng.random(B.shape) < 0.2)},
    }[condition]
    samples = nxb.null_samples(B, 2000, seed=1, **options)
    expected = np.mean([within(sample, group) for sample in samples])
    value = (within(B, group) - expected) / (most(B, group, present) - expected)
    assert value > 0.05
    assert nxb.polarization(B, group, **options).value == pytest.approx(value, abs=0.005)


def test_the_greatest_separation_is_one_and_is_not_certain():
    B = np.kron(np.eye(2), np.ones((5, 10)))
    value, low, high = nxb.polarization(B, np.arange(10) // 5)
    assert (value, low, high) == pytest.approx((1, 1 - 3 / 20, 1))


def test_unanimous_votes_idle_agents_and_order_change_nothing():
    B, group = parties(np.random.default_rng(0), 150, 0.5)
    plain = nxb.polarization(B, group)
    unanimous = np.hstack([B, np.ones((60, 50)), np.zeros((60, 9))])
    assert nxb.polarization(unanimous, group).value == pytest.approx(plain.value)
    assert nxb.polarization(np.vstack([B, 0 * B]), np.tile(group, 2)) == pytest.approx(plain)
    assert nxb.polarization(B[::-1, ::-1], group[::-1]) == pytest.approx(plain)


def test_busy_groups_are_not_polarised():
    B = logistic(60, 2000, 1.0)
    busy = B.sum(axis=1) > np.median(B.sum(axis=1))
    assert abs(nxb.polarization(B, busy).value) < 0.02


def test_it_follows_the_gap_and_not_the_amount_of_data():
    rng = np.random.default_rng(0)

    def mean(votes, gap):
        return np.mean([nxb.polarization(*parties(rng, votes, gap)).value for _ in range(10)])

    assert mean(60, 0.5) == pytest.approx(mean(1000, 0.5), abs=0.025)
    assert (np.diff([mean(200, gap) for gap in (0, 0.4, 0.6, 0.8)]) > 0.15).all()


@pytest.mark.parametrize("source", ["parties", "one-sided", "teams", "clusters"])
def test_the_interval_covers_and_is_no_wider_than_needed(source):
    rng = np.random.default_rng(0)

    def measure(size):
        if source == "teams":
            return nxb.polarization(*teams(rng, size), independent=True)
        B, group = parties(rng, size, 0.5, repeats=5 if source == "clusters" else 1)
        if source == "one-sided":  # the degrees then explain much, and E is far from fixed
            turned = (B[group == 0].sum(0) < B[group == 1].sum(0)) & (rng.random(size) < 0.7)
            B[:, turned] = B[::-1, turned]
        clusters = np.arange(size) // 5 if source == "clusters" else None
        return nxb.polarization(B, group, clusters=clusters)

    truth = measure(20_000).value
    value, low, high = np.array([measure(200) for _ in range(100)]).T
    assert ((low < truth) & (truth < high)).mean() >= 0.89
    assert (high - low).mean() == pytest.approx(2 * 1.96 * value.std(), rel=0.25)


def test_groups_in_any_form():
    B, group = parties(np.random.default_rng(0), 100, 0.5)
    table = pd.DataFrame(B, [f"m{k}" for k in range(60)])
    plain = nxb.polarization(B, group)
    assert nxb.polarization(table, dict(zip(table.index, group, strict=True))) == plain
    assert nxb.polarization(table, [set(table.index[k::2]) for k in range(2)]) == plain
    assert nxb.polarization(table.T, group, side=1) == pytest.approx(plain)
    assert nxb.polarization(table, group, nodes=sorted(table.index)) == pytest.approx(plain)


def test_the_senate(senate):
    groups = {name: name[-2] == "R" for name, side in senate.nodes(data="bipartite") if not side}
    assert nxb.polarization(senate, groups).value == pytest.approx(0.52, abs=0.005)


def test_refusals():
    B, group = noise(30, 100, 0.3), np.arange(30) % 2
    for data, groups in ((B, 0 * group), (np.ones((30, 5)), group), (np.eye(30), group)):
        with pytest.raises(ValueError, match="undefined"):
            nxb.polarization(data, groups)
    with pytest.raises(ValueError, match="One cluster"):
        nxb.polarization(B, group, clusters=np.zeros(100))
    with pytest.raises(ValueError, match="independent=True"):
        nxb.polarization(np.tile(B, 4), group)
    clustered = nxb.polarization(np.tile(B, 4), group, clusters=np.arange(400) % 100)
    assert clustered == pytest.approx(nxb.polarization(B, group), abs=1e-6)
