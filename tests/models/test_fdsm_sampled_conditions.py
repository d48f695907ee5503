"""Both shufflers against enumeration, plain and under strata, groups and fixed cells."""

from collections import Counter

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import nx_backbone as nxb
from nx_backbone._nulls.fdsm import chains, sampled
from nx_backbone._nulls.fdsm.shufflers import ListShuffler, WordShuffler
from tests.support import (
    assert_matches_ensemble,
    edges_of,
    matrices,
    noise,
    same_margins,
    shared_file,
)


def table(text):
    """Read rows of 0 and 1, with x for a prohibited cell and R for a required one."""
    cells = np.array([list(row) for row in text.split()])
    masks = {"required": cells == "R", "prohibited": cells == "x"}
    return np.isin(cells, ["1", "R"]).astype(int), {k: v for k, v in masks.items() if v.any()}


def case(text, **options):
    matrix, masks = table(text)
    return matrix, masks | options


CASES = {
    "sparse": case("11110 11000 00101 10000"),
    "dense": case("00001 00111 11010 01111"),
    "tall": case("1101 1100 1010 1000 0010"),
    "strata": case("110100 011001 100011", strata=list("ababab")),
    "groups": case("1100 0110 0011 1001 1000", agent_strata=list("ababa")),
    "cells": case("R1x10 0110x x0R01 10010"),
    # A known absence lets so few memberships have a tenure.
    "tenure": case("11000 01010 10101 x0101", tenure=[0, 1, 1, 2, 2]),
    "all": case(
        "10R100 011001 1x0010 010110 100101",
        strata=list("aaabbb"),
        agent_strata=list("ababa"),
        tenure=[0, 0, 1, 1, 1, 1],
    ),
    "fixed outside any part": case("R10 x01"),
    # Trades alone reach only some matrices of these.
    "empty diagonal": case("x10 0x1 10x"),
    "ring": case("10xxx x10xx xx10x xxx10 0xxx1"),
    "band": case("110xx x110x xx110 0xx11 10xx1"),
    "uneven loops": case("x1010x 0x1xx1 10xxxx xxx01x 1xxxx0"),
}


@pytest.fixture(params=[ListShuffler, WordShuffler])
def kind(request, monkeypatch):
    monkeypatch.setattr(chains, "choose_shuffler", lambda *_: request.param)
    return request.param


def drawn(matrix, n, trades, **options):
    chains = {"burn_in": trades, "thinning": trades, "seed": 0, "side": 0}
    return np.array(list(nxb.null_samples(matrix, n, **chains, **options)), dtype=np.int8)


def obeys(others, matrix, options):
    """Tell for each of a stack of matrices whether it keeps all that the options hold."""
    change = others - matrix
    strata = np.array(options.get("strata", [0] * matrix.shape[1]))
    groups = np.array(options.get("agent_strata", [0] * len(matrix)))
    fixed = np.zeros(matrix.shape, bool) | options.get("required", False)
    fixed |= options.get("prohibited", False)
    if "tenure" in options:
        period = np.array(options["tenure"])
        fixed |= period < np.where(matrix, period, np.inf).min(axis=1, keepdims=True)
        fixed |= period > np.where(matrix, period, -np.inf).max(axis=1, keepdims=True)
    faults = [change[:, :, strata == each].sum(axis=2) for each in set(strata)]
    faults += [change[:, groups == each].sum(axis=1) for each in set(groups)]
    faults += [change[:, fixed], (others > 1).sum(axis=1)]
    return ~np.hstack(faults).any(axis=1)


def ensemble(matrix, options):
    every = same_margins(matrix)
    return every[obeys(every, matrix, options)]


@pytest.mark.filterwarnings("ignore:The chains are too short")
@given(
    matrices(), st.integers(1, 40), st.lists(st.booleans(), min_size=5, max_size=5), st.randoms()
)
def test_what_is_held_never_changes(kind, matrix, copies, used, random):
    matrix, rng = np.tile(matrix, copies), np.random.default_rng(random.getrandbits(32))
    marked = rng.random(matrix.shape) < 0.2
    every = {
        "strata": rng.integers(3, size=matrix.shape[1]),
        "agent_strata": rng.integers(2, size=len(matrix)),
        "required": marked & (matrix == 1),
        "prohibited": marked & (matrix == 0),
        "tenure": np.sort(rng.integers(8, size=matrix.shape[1])),
    }
    options = {name: every[name] for name, use in zip(every, used, strict=True) if use}
    assume(matrix.any())
    if "tenure" in options:  # only a known absence lets so few memberships have a tenure
        assume(every["prohibited"].any())
        options["prohibited"] = every["prohibited"]
    assert obeys(drawn(matrix, 3, 200, **options), matrix, options).all()


@pytest.mark.parametrize("name", CASES)
def test_every_matrix_is_equally_likely(kind, name):
    matrix, options = CASES[name]
    seen = Counter(each.tobytes() for each in drawn(matrix, 2000, 600, **options))
    assert len(seen) > 1
    assert set(seen) == {each.tobytes() for each in ensemble(*CASES[name])}
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("name", ["sparse", "dense", "tall", "all", "cells", "empty diagonal"])
def test_enumeration(kind, name):
    matrix, options = CASES[name]
    P = nxb.fdsm(matrix, trials=100_000, seed=1, **options)
    assert_matches_ensemble(P, ensemble(matrix, options), abs=4 * 0.7 / 100_000**0.5)


def test_one_pairs_distribution():
    matrix, options = CASES["all"]
    every = ensemble(matrix, options)
    null = nxb.null_distribution(matrix, 4, 1, model="fdsm", trials=100_000, seed=1, **options)
    exact = np.bincount((every[:, 4] * every[:, 1]).sum(axis=1)) / len(every)
    assert np.bincount(null.samples) / 100_000 == pytest.approx(exact, abs=0.007)
    assert null.pmf == pytest.approx(exact, abs=0.007)


@pytest.mark.parametrize("degree", [3, 70, 100])
def test_a_trade_across_several_words_favours_no_artifact(kind, degree):
    first, share = np.arange(200) < degree, degree / 200
    total = drawn(np.array([first, ~first]).astype(int), 2000, 300)[:, 0].sum(axis=0)
    statistic = ((total - 2000 * share) ** 2).sum() / (2000 * share * (1 - share))
    assert 1e-3 < stats.chi2.sf(statistic, 199) < 1 - 1e-3


def test_strata_of_several_words_favour_no_artifact(kind):
    strata, first = np.arange(450) % 3, np.arange(450) < 120
    matrix, prohibited = np.array([first, ~first]).astype(int), np.zeros((2, 450), bool)
    prohibited[0, 300::2] = True
    total = drawn(matrix, 1000, 100, strata=strata, prohibited=prohibited)[:, 0].sum(axis=0)
    share = 40 / 125
    statistic = ((total[~prohibited[0]] - 1000 * share) ** 2).sum() / (1000 * share * (1 - share))
    assert 1e-3 < stats.chi2.sf(statistic, 372) < 1 - 1e-3


def test_every_one_of_many_tiny_strata_is_shuffled():
    matrix, strata = np.tile(np.eye(2, dtype=int), 2000), np.arange(4000) // 2
    shuffled = nxb.curveball(matrix, strata=strata, seed=1)
    assert (shuffled[0, ::2] + shuffled[0, 1::2] == 1).all()
    assert stats.binomtest(int(shuffled[0, ::2].sum()), 2000).pvalue > 1e-3


@pytest.mark.parametrize("name", ["all", "empty diagonal"])
def test_curveball_draws_every_matrix(name):
    matrix, options = CASES[name]
    found = [nxb.curveball(matrix, seed=seed, **options) for seed in range(80)]
    every = {each.tobytes() for each in ensemble(matrix, options)}
    assert {each.astype(np.int8).tobytes() for each in found} == every


def test_short_tenures_lengthen_the_chains():
    period, joined = np.arange(400) // 4, np.arange(200)[:, None] // 2
    matrix = noise(200, 400, 0.5) * (abs(period - joined) < 2)
    options = {"tenure": period, "trials": 10, "seed": 1}
    assert nxb.fdsm(matrix, **options).graph["thinning"] > 3 * 3 * 200
    with pytest.warns(nxb.BackboneWarning, match="too short to mix"):
        nxb.fdsm(matrix, burn_in=3000, thinning=100, **options)


def test_the_workers_change_nothing(monkeypatch):
    monkeypatch.setattr("nx_backbone._engine.workers.SECONDS_ALONE", 0)
    matrix, options = CASES["all"]
    alone = edges_of(nxb.fdsm(matrix, trials=1000, seed=1, n_jobs=1, **options))
    for backend in ("threading", "loky"):
        with joblib.parallel_config(backend=backend):
            assert edges_of(nxb.fdsm(matrix, trials=1000, seed=1, n_jobs=2, **options)) == alone


def test_too_many_classes_are_refused(monkeypatch):
    monkeypatch.setattr(sampled, "MOST_CLASS_PAIRS", 14)
    with pytest.raises(ValueError, match='5 kinds of agent.*method="analytic"'):
        nxb.fdsm(CASES["all"][0], method="sample", **CASES["all"][1])


@pytest.mark.slow
def test_the_senate_by_party(senate):
    reference = pd.read_csv(shared_file("reference/senate114_by_party.csv.gz"))
    party = {name: name.endswith("R)") for name in {*reference.u, *reference.v}}
    P = nxb.fdsm(senate, agent_strata=party, trials=10_000, seed=1)
    found = pd.DataFrame([P[u][v] for u, v in zip(reference.u, reference.v, strict=True)])
    error = (1 / 10_000 + 1 / 100_000) ** 0.5
    assert (abs(found.expected - reference.expected) < 5 * error * reference.sd + 5e-4).all()
    for tail in ("upper", "lower"):
        p = reference[tail][reference[tail].between(0.01, 0.5)]
        z = (found[f"p_{tail}"][p.index] - p) / (error * np.sqrt(p * (1 - p)))
        assert abs(z).max() < 5
        assert abs(z.mean()) < 0.15
