"""``suggest``, and ``model="auto"``, which follows it."""

import warnings

import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._api import advice
from nx_backbone._models.fdsm.analytic import fields
from tests.support import as_igraph, edges_of, logistic, noise, signs_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ANALYTIC = {"model": "fdsm", "method": "analytic"}
SAMPLED = {"model": "fdsm", "method": "sample", "seed": 0}


def with_twins(matrix, shared):
    matrix[1, :shared] = matrix[0, :shared] = 1
    return matrix


def few_and_unequal():
    matrix = logistic(8, 300, 2)
    matrix[1::2, :150] = matrix[::2, :150]
    return matrix


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (nx.davis_southern_women_graph(), ANALYTIC, "likely to be real"),
        (with_twins(noise(150, 200, 0.015), 8), ANALYTIC | {"correction": "discrete_bh"}, "needed"),
        (few_and_unequal(), SAMPLED, "so it is sampled"),
    ],
)
def test_auto_does_what_is_suggested_and_records_it(data, options, reason):
    suggestion, G = nxb.suggest(data), nxb.backbone(data, model="auto")
    assert suggestion.options == options
    assert reason in suggestion.reason
    assert repr(suggestion).startswith('model="fdsm", method=')
    by_hand = nxb.backbone(data, **options)
    assert edges_of(G) == edges_of(by_hand) != {}
    assert G.graph == by_hand.graph | {"chosen_by": "auto"}
    assert "chosen automatically" in repr(nxb.summary(G))
    assert "automatic rule" in nxb.narrative(G)


def test_a_given_test_is_respected(davis):
    matrix = with_twins(noise(150, 200, 0.015), 8)
    assert nxb.backbone(matrix, model="auto", correction="holm").graph["correction"] == "holm"
    with pytest.warns(nxb.BackboneWarning, match="Chance alone"):
        assert nxb.backbone(matrix, model="auto", correction="none").graph["correction"] == "none"
    options = {"alpha": 0.04, "signed": False, "pairs": "nonzero", "correction": "none"}
    g = nxb.backbone(as_igraph(davis), model="AUTO", **options)
    assert signs_of(g) == signs_of(nxb.backbone(davis, **ANALYTIC, **options))
    assert nxb.backbone(few_and_unequal(), model="auto", seed=5).graph["seed"] == 5
    with pytest.raises(TypeError, match="no option 'trials'.*model=\"fdsm\""):
        nxb.backbone(davis, model="auto", trials=10)


def test_when_sampling_would_take_too_long_the_approximation_warns(monkeypatch):
    monkeypatch.setattr(advice, "MOST_SECONDS", 0)
    assert 'but method="sample" would take' in nxb.suggest(few_and_unequal()).reason
    with pytest.warns(nxb.BackboneWarning, match="poor approximation"):
        assert nxb.backbone(few_and_unequal(), model="auto").graph["method"] == "analytic"


def test_without_a_fit_it_samples(davis, monkeypatch):
    monkeypatch.setattr(fields, "MAX_SWEEPS", 1)
    assert nxb.suggest(davis).options == SAMPLED
    G = nxb.backbone(davis, model="auto")
    assert (G.graph["trials"], "chance_edges" in G.graph) == (10_000, False)


def test_a_few_edges_more_than_twice_the_chance_are_not_taken_for_real():
    for seed in range(100):
        matrix = noise(20, 30, 0.3, seed)
        with warnings.catch_warnings(action="ignore"):
            G = nxb.backbone(matrix, **ANALYTIC)
        if 2 < G.number_of_edges() / G.graph["chance_edges"] < 2.5:
            assert nxb.suggest(matrix).options["correction"] == "discrete_bh"
            return
    pytest.fail("no such noise")


def test_a_level_that_sampling_cannot_reach_is_left_to_the_approximation(monkeypatch):
    monkeypatch.setattr(advice, "MOST_SECONDS", 1e9)
    with pytest.warns(nxb.BackboneWarning, match='poor.*model="fdsm" with method="sample"'):
        G = nxb.backbone(few_and_unequal(), model="auto", alpha=1e-7)
    assert "the approximation is poor" in nxb.summary(G).cautions[0]
