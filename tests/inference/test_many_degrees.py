"""Among very many degrees, analytic FDSM is brisk, and sums over a sample of the class pairs."""

import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._inference.tally import many_classes
from nx_backbone._kernels import pair_weights
from nx_backbone._models.fdsm import model as fdsm
from nx_backbone._models.fdsm.analytic import fields
from nx_backbone._models.fdsm.analytic.solution import Solution
from tests.support import edges_of, logistic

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
    whole = nxb.backbone(DATA, **options)
    lower_the_limits(monkeypatch)
    monkeypatch.setattr(fdsm, "solution_of", lambda model, *_: Solution(model.B))  # not brisk
    sampled = nxb.backbone(DATA, **options)
    assert sampled.graph["chance_edges"] == pytest.approx(whole.graph["chance_edges"], rel=0.05)
    found, expected = edges_of(sampled), edges_of(whole)
    assert len(found.keys() ^ expected.keys()) < 0.02 * len(expected)
    for pair in found.keys() & expected.keys():
        for name in ("p_upper", "p_lower", "z"):
            assert found[pair][name] == pytest.approx(expected[pair][name], rel=1e-8, abs=0)
        assert found[pair]["p_value"] == pytest.approx(
            expected[pair]["p_value"], rel=0.05, abs=1e-4
        )


def test_the_decisions_of_auto_share_one_sample(monkeypatch):
    lower_the_limits(monkeypatch)
    deep, solve = [], Solution.distributions

    def counted(self, a, b, low, high, depth):
        deep.extend(a if depth < 1 else [])
        return solve(self, a, b, low, high, depth)

    monkeypatch.setattr(Solution, "distributions", counted)
    G = nxb.backbone(DATA, model="auto", side=0, n_jobs=1)
    assert G.graph["correction"] == "discrete_bh"
    assert 1900 < len(deep) <= 2000


@pytest.mark.parametrize("data", [DATA, logistic(100, 150, 2.5)], ids=["grouped", "unequal"])
def test_brisk_tails_move_by_under_one_per_cent(monkeypatch, data):
    def tails():
        pairs = nxb.fdsm(data, method="analytic", side=0).edges.values()
        return np.array([(pair["p_upper"], pair["p_lower"]) for pair in pairs])

    careful = tails()
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    assert 1e-6 < abs(tails() / careful - 1).max() < 0.01


def test_brisk_work_has_fewer_sweeps_and_weights(monkeypatch):
    def work():
        done[:] = 0
        nxb.fdsm(DATA, method="analytic", side=0, n_jobs=1)
        return done.copy()

    def counted_reply(*given):
        done[0] += 1
        return reply(*given)

    def counted_weights(*given):
        found = solve(*given)
        done[1] += found.size.sum()
        return found

    done, reply, solve = np.zeros(2), fields._reply, Solution.distributions
    monkeypatch.setattr(fields, "_reply", counted_reply)
    monkeypatch.setattr(Solution, "distributions", counted_weights)
    careful = work()
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    assert (work() < careful).all()


@pytest.mark.filterwarnings("ignore")
def test_a_brisk_fit_is_damped_once_whole_steps_overshoot(monkeypatch):
    replies, reply = [], fields._reply
    monkeypatch.setattr(fields, "_reply", lambda *given: replies.append(1) or reply(*given))
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 1)
    nxb.fdsm(logistic(5, 300, 1, -3, seed=2), method="analytic", side=0)
    assert 0 < len(replies) / 2 < 12  # whole steps alone need 23 sweeps


def test_narrow_windows_do_not_hide_a_tail_from_the_discrete_correction(monkeypatch):
    def p_values():
        G = nxb.backbone(data, correction="discrete_bh", alpha=0.3, **ANALYTIC)
        return {pair: edge["p_value"] for pair, edge in edges_of(G).items()}

    data = logistic(25, 600, 0.8)
    data[:8, :150], data[8:, :150] = 1, data[8:, :150] * (np.arange(150) % 2)
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 10)
    narrow = p_values()
    monkeypatch.setattr(pair_weights, "NARROW_MARGIN", pair_weights.MARGIN)
    assert len(narrow) > 10
    assert narrow == pytest.approx(p_values(), rel=1e-4, abs=0)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("options", [{"model": "fdsm", "trials": 50, "seed": 1}, {}], ids=str)
def test_sampling_and_sdsm_are_never_brisk(monkeypatch, options):
    before = nxb.backbone(DATA, side=0, **options)
    lower_the_limits(monkeypatch)
    assert nxb.backbone(DATA, side=0, **options).graph == before.graph


def test_a_result_saved_before_brisk_fits_gets_its_own_distributions_again(monkeypatch):
    P = nxb.fdsm(DATA, method="analytic", side=0)
    before = edges_of(nxb.extract(P, min_affinity=0.5))
    monkeypatch.setattr(fdsm, "MANY_DEGREES", 50)
    assert edges_of(nxb.extract(P, min_affinity=0.5)) == before
    assert "brisk_fit" not in P.graph
    assert nxb.fdsm(DATA, method="analytic", side=0).graph["brisk_fit"] is True


def test_two_steps_agree_with_one(monkeypatch):
    lower_the_limits(monkeypatch)
    P, options = nxb.fdsm(DATA, method="analytic", side=0), {"correction": "discrete_bh"}
    assert edges_of(nxb.extract(P, **options)) == edges_of(
        nxb.backbone(DATA, **options, **ANALYTIC)
    )
    strong = nxb.backbone(DATA, min_affinity=0.5, **ANALYTIC)
    assert edges_of(nxb.extract(P, min_affinity=0.5)).keys() == edges_of(strong).keys()
