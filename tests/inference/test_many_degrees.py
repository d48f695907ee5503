"""Among very many degrees or conditions, sums go over a sample of the class pairs."""

from unittest.mock import MagicMock

import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._engine import classes as many_classes
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.distributions import Distributions
from nx_backbone._nulls.conditions import blocks
from nx_backbone._nulls.conditions import model as conditional
from nx_backbone._nulls.fdsm import approximation
from nx_backbone._nulls.fdsm import model as fdsm
from nx_backbone._nulls.fdsm import sampled as sampled_fdsm
from nx_backbone._nulls.kernels import conditioned_weights
from tests.support import edges_of, logistic, nested

DATA = logistic(150, 400, 1.2, -1)
DATA[:20, :40] = 1
ANALYTIC = {"model": "fdsm", "method": "analytic", "side": 0, "n_jobs": 1}


def lower_the_limits(monkeypatch):
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 50)
    monkeypatch.setattr(many_classes, "EVEN_SAMPLE", 2000)


@pytest.mark.parametrize(
    "options",
    [{}, {"pairs": "nonzero"}, {"between": (range(60), None)}, {"min_affinity": 0.1}],
    ids=str,
)
def test_tails_stay_and_sums_hardly_move(monkeypatch, options):
    options = {"correction": "discrete_bh", **ANALYTIC, **options}
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 50)
    whole = nxb.backbone(DATA, **options)
    lower_the_limits(monkeypatch)
    sampled = nxb.backbone(DATA, **options)
    assert sampled.graph["chance_edges"] == pytest.approx(whole.graph["chance_edges"], rel=0.05)
    assert sampled.graph["chance_edges"] != whole.graph["chance_edges"]
    found, expected = edges_of(sampled), edges_of(whole)
    assert len(found.keys() ^ expected.keys()) < 0.02 * len(expected)
    for pair in found.keys() & expected.keys():
        for name in ("p_upper", "p_lower", "z"):
            assert found[pair][name] == pytest.approx(expected[pair][name], rel=1e-8, abs=0)
        assert found[pair]["p_value"] == pytest.approx(
            expected[pair]["p_value"], rel=0.05, abs=1e-4
        )


@pytest.mark.parametrize("data", [DATA, logistic(100, 150, 2.5)], ids=["grouped", "unequal"])
def test_the_quicker_fit_moves_tails_by_under_one_per_cent(monkeypatch, data):
    def tails():
        pairs = nxb.fdsm(data, method="analytic", side=0).edges.values()
        return np.array([(pair["p_upper"], pair["p_lower"]) for pair in pairs])

    careful = tails()
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    assert 1e-6 < abs(tails() / careful - 1).max() < 0.01


def test_narrow_windows_do_not_hide_a_tail_from_the_discrete_correction(monkeypatch):
    def p_values():
        G = nxb.backbone(data, correction="discrete_bh", alpha=0.3, **ANALYTIC)
        return {pair: edge["p_value"] for pair, edge in edges_of(G).items()}

    data = logistic(25, 600, 0.8)
    data[:8, :150], data[8:, :150] = 1, data[8:, :150] * (np.arange(150) % 2)
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    narrow = p_values()
    monkeypatch.setattr(approximation, "NARROW_MARGIN", approximation.MARGIN)
    assert len(narrow) > 10
    assert narrow == pytest.approx(p_values(), rel=1e-4, abs=0)


def test_two_steps_agree_with_one(monkeypatch):
    lower_the_limits(monkeypatch)
    P, options = nxb.fdsm(DATA, method="analytic", side=0), {"correction": "discrete_bh"}
    assert edges_of(nxb.extract(P, **options)) == edges_of(
        nxb.backbone(DATA, **options, **ANALYTIC)
    )
    strong = nxb.backbone(DATA, min_affinity=0.5, **ANALYTIC)
    assert edges_of(nxb.extract(P, min_affinity=0.5)).keys() == edges_of(strong).keys()


@pytest.mark.parametrize("limit_then", [400, 10], ids=["careful", "quick"])
def test_saved_noise_stays_empty_whichever_fit_made_it(monkeypatch, limit_then):
    """Most agents have one artifact, so very many pairs share a tail."""
    rng = np.random.default_rng(1)
    degrees = np.append(np.ones(680, dtype=int), np.arange(2, 22))
    data = np.array([rng.permutation(np.arange(500) < degree) for degree in degrees])
    absent = [(699, int(data[699].argmin()))]
    monkeypatch.setattr(fdsm, "MANY_DEGREES", limit_then)
    P = nxb.fdsm(data, method="analytic", side=0, pairs="nonzero", prohibited=absent)
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    G = nxb.extract(P)
    assert (G.graph["correction"], len(G.edges)) == ("discrete_bh", 0)


def with_conditions():
    """Simulated: sparse, in four groups or with spans of periods, and two hubs that never meet."""
    rng, period = np.random.default_rng(0), np.arange(600) // 100
    matrix = logistic(260, 600, 0.7, -3.5)
    matrix[0], matrix[1] = (np.arange(600) % 5 == x for x in (0, 1))
    first = rng.integers(4, size=(260, 1)) * (np.arange(260) > 1)[:, None]
    absent = (period < first) | (period > first + 2)
    matrix[absent] = 0
    matrix[3:20:2], absent[3:20:2] = matrix[2:20:2], absent[2:20:2]
    return matrix, {"groups": {"agent_strata": np.arange(260) % 4}, "spans": {"prohibited": absent}}


@pytest.mark.parametrize("model", [ANALYTIC, {"model": "sdsm", "side": 0}], ids=["fdsm", "sdsm"])
@pytest.mark.parametrize("condition", ["groups", "spans"])
@pytest.mark.parametrize("most_listed", [10, 1500])
def test_many_classes_under_conditions_give_the_same(monkeypatch, model, condition, most_listed):
    matrix, conditions = with_conditions()
    options = {"correction": None, **model, **conditions[condition]}
    # Both go by the series, which is the more exact, and is tested apart.
    kernel = conditioned_weights.conditioned_distributions
    monkeypatch.setattr(
        conditioned_weights, "conditioned_distributions", lambda *x: kernel(*x[:-5], True, *x[-4:])
    )
    whole = nxb.backbone(matrix, **options)
    lower_the_limits(monkeypatch)
    for module in (fdsm, conditional):
        monkeypatch.setattr(module, "MANY_DEGREES", 10)
    monkeypatch.setattr(many_classes, "EVEN_SAMPLE", 1000)
    monkeypatch.setattr(many_classes, "MANY_CLASSES", most_listed)
    G = nxb.backbone(matrix, **options)
    assert G.graph["tests"] == whole.graph["tests"]
    assert G.graph["chance_edges"] == pytest.approx(whole.graph["chance_edges"], rel=0.08)
    assert G.graph["chance_edges"] != whole.graph["chance_edges"]
    assert G[0][1]["sign"] == -1
    assert edges_of(G).keys() == edges_of(whole).keys()
    for pair, edge in edges_of(whole).items():
        assert G.edges[pair] == pytest.approx(edge, rel=0.01, abs=0)


def test_a_large_fit_that_hardly_converges_is_given_up_unless_asked_for(monkeypatch):
    data = nested(200, 300, 0.02)
    monkeypatch.setattr(approximation, "_LARGE", 1000)
    monkeypatch.setattr(approximation, "_TRIED_SWEEPS", 5)
    monkeypatch.setattr(fdsm, "POOR", 1)
    monkeypatch.setattr(sampled_fdsm, "MOST_SECONDS", 0)
    assert nxb.fdsm(data, method="analytic", side=0).graph["method"] == "analytic"
    with pytest.raises(ValueError, match="many minutes"):
        nxb.backbone(data, side=0)


def test_a_huge_step_just_above_the_cut_is_not_counted_as_chance():
    def batch(*tails):
        upper = np.array([[1, tail] for tail in tails]).ravel()
        lower = np.array([[1 - tail, 1] for tail in tails]).ravel()
        none, two = np.zeros(len(tails), dtype=np.int64), np.full(len(tails), 2)
        return Distributions(none, two, none, none, upper, lower)

    tails, pairs, tie = np.array([1e-4, 1.000015e-4]), np.array([1e4, 1e8]), 1 + 1e-5
    table = MagicMock(pairs=pairs, total=pairs.sum(), tie=tie, depth=1e-12, unseen=0, shuffled=None)
    table.__iter__ = lambda _: iter([(pairs, batch(*tails))])
    upper, counts = np.append(tails, 1), np.array([100, 10_000, 10**8])
    verdict = Decision.from_options().apply(upper, np.ones(3), counts, {}, table)
    assert verdict.sign.tolist() == [1, 0, 0]
    assert verdict.record["chance_edges"] == pytest.approx(1)


def test_conditions_too_large_to_record_send_the_user_to_backbone(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_RECORDED_BLOCKS", 10)
    P = nxb.fdsm(DATA, side=0, pairs="nonzero", agent_strata=np.arange(150) % 2)
    with pytest.raises(ValueError, match=r"two-mode data to backbone\(\)"):
        nxb.extract(P)


def test_too_many_blocks_are_refused_with_advice_that_works(monkeypatch):
    monkeypatch.setattr(blocks, "MAX_BLOCKS", 50_000)
    with pytest.raises(ValueError, match="more than 50,000 blocks. Use fewer groups"):
        nxb.backbone(DATA, side=0, agent_strata=np.arange(150) % 10)
    assert nxb.backbone(DATA, side=0, agent_strata=np.arange(150) % 2).edges
