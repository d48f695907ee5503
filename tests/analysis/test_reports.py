"""summary, narrative and suggest."""

import re

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import nx_backbone as nxb
from tests.support import (
    BIPARTITE_MODELS,
    CORRECTIONS,
    WEIGHTED_MODELS,
    as_igraph,
    as_networkx,
    flowing,
    planted,
    quick,
    sign_counts,
    signs_of,
    uncorrected,
)


@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas"])
def test_summary(output):
    matrix = planted()
    found = nxb.summary(nxb.backbone(matrix, output=output))
    assert (found.model, found.agents, found.artifacts, found.tests) == ("fdsm", 24, 160, 276)
    assert (found.positive, found.negative) == sign_counts(nxb.backbone(matrix))
    for ours, degrees in (
        (found.agent_degrees, matrix.sum(1)),
        (found.artifact_degrees, matrix.sum(0)),
    ):
        assert ours == pytest.approx((degrees.mean(), degrees.std(), stats.skew(degrees)))
    assert found.undecided is found.why_empty is None
    assert nxb.summary(nxb.sdsm(matrix, output=output)).positive is None
    assert "weighted projection" in str(nxb.summary(nxb.project(matrix, output=output)))


def test_undecided_pairs_bound_what_more_trials_change():
    few, many = (uncorrected(planted(), model="fdsm", trials=n, seed=1) for n in (300, 30_000))
    changed = len(signs_of(few).items() ^ signs_of(many).items())
    assert changed <= nxb.summary(few).undecided < 60
    assert nxb.summary(many).undecided < nxb.summary(few).undecided / 3


def test_why_a_backbone_is_empty(davis):
    smallest = nxb.sdsm(davis, output="pandas")[["p_upper", "p_lower"]].min().min()
    text = flowing(nxb.summary(nxb.backbone(davis, model="sdsm", correction="holm")))
    assert f"is {smallest:.3g}, and the cut is {0.025 / 153:.3g}" in text
    with pytest.warns(nxb.TooFewTrialsWarning):
        G = nxb.backbone(davis, trials=20, correction="holm", seed=1)
    assert "trials were too few" in flowing(nxb.summary(G))
    assert "from 0 to 7" in nxb.summary(nxb.threshold(davis, upper=9)).why_empty
    G = nxb.backbone(np.repeat(np.eye(2), 9, axis=1), model="hypergeometric", signed=False)
    assert "signed=False" in nxb.summary(G).why_empty
    assert nxb.summary(nxb.threshold(np.ones((2, 3)))).why_empty is None


@pytest.mark.parametrize("report", [nxb.summary, nxb.narrative])
def test_a_foreign_graph_has_no_record(report):
    with pytest.raises(ValueError, match="does not record|side attribute"):
        report(nx.path_graph(3))


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        (
            {},
            ["SDSM", "Neal 2014", "Saracco", "exactly", "two-sided", "without correcting"],
            ["Hong"],
        ),
        (
            {"tails": "rna", "probabilities": "rcn"},
            ["Hong 2013", "Gotelli"],
            ["Saracco", "exactly"],
        ),
        (
            {"alpha": 0.01, "correction": "fdr"},
            ["alpha = 0.01", "Benjamini and Hochberg"],
            ["without"],
        ),
        (
            {"pairs": "nonzero", "alternative": "greater"},
            ["139 pairs with", "one-sided"],
            ["two-sided"],
        ),
        ({"correction": "hochberg"}, ["Biometrika 75, 800-802"], []),
        ({"correction": "bonferroni"}, ["Bonferroni correction"], ["()"]),
        ({"signed": False}, ["only positive"], ["negative"]),
        ({"prohibited": [("Flora Price", "E1")]}, ["1 prohibited", "Neal and Neal 2023"], []),
        ({"model": "fdsm", "trials": 500, "seed": 8}, ["500 random", "seed 8", "Strona"], ["SDSM"]),
        ({"model": "threshold", "upper": 3}, ["above 3"], ["below", "alpha"]),
    ],
)
def test_the_narrative_is_true_to_the_options(davis, options, said, unsaid):
    text = nxb.narrative(uncorrected(davis, **options))
    assert text == nxb.narrative(uncorrected(as_igraph(davis), **options))
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


@pytest.mark.filterwarnings("ignore::nx_backbone.TooFewTrialsWarning")
@pytest.mark.parametrize(
    ("model", "correction"),
    list(zip(BIPARTITE_MODELS + WEIGHTED_MODELS, CORRECTIONS * 2, strict=False)),
)
def test_citations_references_and_bibtex_match(davis, model, correction):
    data = nxb.project(davis) if model in WEIGHTED_MODELS else davis
    G = nxb.backbone(data, model=model, correction=correction, **quick(model))
    paragraph, *listed = nxb.narrative(G).split("\n\n")
    bibtex = nxb.narrative(G, "bibtex")
    cited = re.findall(r"[(;] ?([A-Z][a-z]+)[^();]*? (\d{4})(?=[;)])", paragraph)
    keys = re.findall(r"@\w+\{(\w+),", bibtex)
    assert sorted(keys) == sorted(name.lower() + year for name, year in cited)
    assert len(listed) == len(set(keys)) > 0
    assert bibtex.count("{") == bibtex.count("}")


def test_a_narrative_needs_a_backbone_and_owns_up_to_simulation(davis):
    with pytest.raises(ValueError, match="not a backbone yet"):
        nxb.narrative(nxb.sdsm(davis))
    assert "simulated data" in nxb.narrative(nxb.backbone(nxb.datasets.legislature()))


def test_suggest_follows_the_degrees(davis):
    stars = np.repeat(np.eye(4), [1, 2, 4, 8], axis=1)
    inputs = (np.eye(5), stars, stars.T, davis, as_igraph(davis))
    found = [nxb.suggest(B).model for B in inputs]
    assert found == ["threshold", "hypergeometric", "fixed_column", "sdsm", "sdsm"]
    assert "42% of their mean among agents" in nxb.suggest(davis).reason


def test_the_narrative_counts_the_edges_of_each_sign(davis):
    text = nxb.narrative(nxb.threshold(davis, upper=4, lower=1))
    assert "9 positive and 14 negative edges" in text
    assert "positive if its weight was above 4 and negative if its weight was below 1" in text
    G = nxb.backbone(planted(), signed=False)
    assert f"left {sign_counts(G)[0]} edges" in nxb.narrative(G)
    assert "1 negative edge." in nxb.narrative(uncorrected(davis, model="hypergeometric"))


def test_a_model_whose_plugin_is_gone_is_still_named():
    G = nxb.backbone(planted())
    G.graph["model"] = "lost"
    assert "under the lost model." in nxb.narrative(G)
    assert "lost model" in str(nxb.summary(G))


def test_the_summary_names_the_method_and_its_options(davis):
    text = flowing(nxb.summary(nxb.threshold(davis, upper=10 / 3)))
    assert "Model universal threshold" in text
    assert "upper=3.33333 " in text
    assert "tails=rna" in flowing(nxb.summary(uncorrected(planted(), tails="rna")))


def test_degrees_vary_only_above_a_tenth_of_their_mean():
    def advice(*degrees):
        rows = np.repeat(np.eye(2), degrees, axis=1)
        return nxb.suggest(rows).model, nxb.suggest(rows.T).model

    assert advice(9, 11) == advice(10, 10) != advice(8, 12)


KIND = np.arange(200) % 2


def described(matrix):
    B, rng = as_networkx(matrix), np.random.default_rng(0)
    for number, node in enumerate(B):
        B.nodes[node].update(id=f"n{number}", coin=int(rng.integers(2)), tags=[number])
    nx.set_node_attributes(B, {f"k{k}": "xy"[kind] for k, kind in enumerate(KIND) if k}, "kind")
    return B


def by_kind(strength):
    chance = 0.4 + strength * (np.arange(20)[:, None] % 2 == KIND)
    return (np.random.default_rng(1).random(chance.shape) < chance).astype(int)


def test_suggest_names_the_attribute_and_leaves_the_choice():
    B = described(by_kind(0.4))
    for graph in (B, as_igraph(B)):
        found = nxb.suggest(graph)
        assert ' strata="kind"' in found.reason
        assert "agent_strata" not in found.reason
    assert found.options == nxb.suggest(by_kind(0.4)).options
    assert 'agent_strata="kind"' in nxb.suggest(B, side=1).reason


def test_noise_ids_and_sides_are_not_named():
    assert "strata" not in nxb.suggest(described(by_kind(0))).reason


def test_ids_are_not_named_for_a_few_duplicates():
    title = np.arange(200) % 140
    B = as_networkx(by_kind(0)[:, title])
    nx.set_node_attributes(B, {f"k{k}": int(number) for k, number in enumerate(title)}, "title")
    assert "strata" not in nxb.suggest(B).reason
