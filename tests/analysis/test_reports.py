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
    planted,
    quick,
    sign_counts,
    signs_of,
)


def flowing(text):
    return " ".join(str(text).split())


@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas"])
def test_summary(output):
    matrix = planted()
    found = nxb.summary(nxb.backbone(matrix, output=output))
    assert (found.model, found.agents, found.artifacts, found.tests) == ("sdsm", 24, 160, 276)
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
    few, many = (nxb.backbone(planted(), model="fdsm", trials=n, seed=1) for n in (300, 30_000))
    changed = len(signs_of(few).items() ^ signs_of(many).items())
    assert changed <= nxb.summary(few).undecided < 60
    assert nxb.summary(many).undecided < nxb.summary(few).undecided / 3


def test_why_a_backbone_is_empty(davis):
    smallest = nxb.sdsm(davis, output="pandas")[["p_upper", "p_lower"]].min().min()
    text = flowing(nxb.summary(nxb.backbone(davis, correction="holm")))
    assert f"is {smallest:.3g}, and the cut is {0.025 / 153:.3g}" in text
    with pytest.warns(nxb.TooFewTrialsWarning):
        G = nxb.backbone(davis, model="fdsm", trials=20, correction="holm", seed=1)
    assert "20 trials are too few" in nxb.summary(G).why_empty
    assert (
        "from 0 to 7, and an edge needs one above 9"
        in nxb.summary(nxb.threshold(davis, upper=9)).why_empty
    )
    G = nxb.backbone(np.repeat(np.eye(2), 9, axis=1), model="hypergeometric", signed=False)
    assert "negative, and were dropped" in nxb.summary(G).why_empty


@pytest.mark.parametrize("report", [nxb.summary, nxb.narrative])
def test_a_foreign_graph_has_no_record(report):
    with pytest.raises(ValueError, match="does not record"):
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
        ({"signed": False}, ["only positive"], ["negative"]),
        ({"prohibited": [("Flora Price", "E1")]}, ["1 prohibited", "Neal and Neal 2023"], []),
        ({"model": "fdsm", "trials": 500, "seed": 8}, ["500 random", "seed 8", "Strona"], ["SDSM"]),
        ({"model": "threshold", "upper": 3}, ["above 3"], ["below", "alpha"]),
    ],
)
def test_the_narrative_is_true_to_the_options(davis, options, said, unsaid):
    text = nxb.narrative(nxb.backbone(davis, **options))
    assert text == nxb.narrative(nxb.backbone(as_igraph(davis), **options))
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
