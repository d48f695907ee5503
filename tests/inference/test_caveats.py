"""A backbone that may disappoint draws one warning, and following its advice helps."""

import ast
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import WEIGHTED_MODELS, logistic, nested, noise, planted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NOISE, DAVIS = noise(150, 200, 0.015), nx.davis_southern_women_graph()
ONCE = noise(40, 150, 0.2)
TWICE = np.tile(ONCE, 2)
FLAT = nx.gnm_random_graph(300, 900, seed=0)
nx.set_edge_attributes(FLAT, 1, "weight")


def run(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        G = nxb.backbone(data, **options)
    return G, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("data", "options", "caveat"),
    [
        (NOISE, {"correction": None}, "chance"),
        (NOISE, {"top": 300}, "chance"),
        (NOISE, {}, "empty"),
        (DAVIS, {"model": "sdsm", "correction": None}, "empty"),
        (DAVIS, {"model": "threshold", "upper": 50}, "empty"),
        (np.eye(1), {}, "empty"),
        (np.eye(2).repeat(9, 1), {"model": "hypergeometric", "signed": False}, "empty"),
        (NOISE, {"pairs": "nonzero", "correction": "bh"}, "nonzero"),
        (planted(), {"model": "sdsm", "tails": "rna", "correction": "holm"}, "rna"),
        *[(FLAT, {"model": model, "correction": "holm"}, "filter") for model in WEIGHTED_MODELS],
    ],
)
def test_one_warning_that_the_reports_repeat(data, options, caveat):
    with pytest.warns(nxb.BackboneWarning) as caught:
        G = nxb.backbone(data, **options)
    assert [warning.filename for warning in caught] == [__file__]
    assert G.graph["caveats"].split()[0] == caveat
    assert "The software warned" in nxb.narrative(G)
    assert ("Empty because" if caveat == "empty" else "Caution") in repr(nxb.summary(G))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (NOISE, {"correction": None}),
        (NOISE, {"pairs": "nonzero", "correction": "bh"}),
        (noise(9, 5000, 0.5), {"model": "sdsm", "correction": "holm"}),
        (NOISE, {}),
        (DAVIS, {"model": "threshold", "top": 13}),
        (DAVIS, {"trials": 20, "seed": 1, "correction": None}),
        (planted(), {"trials": 20, "seed": 1}),
        (planted(), {"model": "sdsm", "tails": "rna", "correction": "holm"}),
        (logistic(8, 300, 2), {"method": "analytic", "alpha": 0.5, "correction": None}),
        (nested(30, 60, 0.03), {"burn_in": 1, "thinning": 1, "trials": 300, "seed": 1}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_the_options_that_a_warning_names_end_it(data, options):
    message = run(data, **options)[1][0]
    named = re.findall(r'(\w+)=("\w+"|\d+|None)', message.rpartition(". ")[2])
    followed = options | {name: ast.literal_eval(value) for name, value in named}
    assert followed != options, message
    words = re.sub(r"\d[\d.,]*", "", message)[:40]
    assert words not in re.sub(r"\d[\d.,]*", "", " ".join(run(data, **followed)[1]))


def test_extract_warns_as_backbone_does():
    with pytest.warns(nxb.BackboneWarning, match="Chance alone"):
        nxb.extract(nxb.sdsm(NOISE), correction=None)
    with pytest.warns(nxb.BackboneWarning, match='pairs="all"'):
        nxb.extract(nxb.sdsm(NOISE, pairs="nonzero"), correction="bh")


def test_the_line_for_chance_is_drawn_at_half():
    shares = {}
    for alpha in (0.1, 0.3, 0.5, 0.7, 0.9):
        G, messages = run(planted(), model="hypergeometric", alpha=alpha, correction=None)
        shares[G.graph["chance_edges"] / G.number_of_edges()] = bool(messages)
    assert shares == {share: share > 0.5 for share in shares}
    assert len(set(shares.values())) == 2


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"model": "sdsm", "alpha": 0.01, "tails": "rna", "correction": None},
        {"model": "hypergeometric", "correction": "hommel"},
        {"pairs": "nonzero", "correction": "bh"},
        {"model": "fixed_column"},
    ],
    ids=str,
)
def test_the_senate_is_quiet(senate, options):
    assert "caveats" not in nxb.backbone(senate, **options).graph


@pytest.mark.parametrize("model", ["fdsm", "sdsm"])
def test_the_discrete_procedure_keeps_its_promise_on_nonzero_pairs(model):
    matrix = NOISE.copy()
    matrix[:2, :8] = 1
    assert list(nxb.backbone(matrix, model=model, pairs="nonzero").edges) == [(0, 1)]


@pytest.mark.parametrize("B", [TWICE, TWICE[:, 10:], np.hstack([TWICE, np.eye(40, dtype=int)])])
def test_copied_artifacts_are_refused_although_a_few_are_single(B):
    with pytest.raises(ValueError, match="look copied.*independent=True"):
        nxb.backbone(B)


def test_copies_would_make_edges_of_noise():
    assert nxb.backbone(TWICE, independent=True).edges
    assert not run(ONCE)[0].edges
    assert nxb.backbone(TWICE, model="threshold", upper=20).edges  # it makes no test


@pytest.mark.parametrize(
    "B",
    [
        pytest.param(TWICE[:, 50:], id="a third is single"),
        pytest.param(noise(7, 3000, 0.5), id="few agents allow few sets"),
        pytest.param(np.tile(ONCE[:, :10], 6), id="few different artifacts"),
        pytest.param(np.hstack([ONCE[:, :30], np.tile(ONCE[:, 30:55], 40)]), id="party lines"),
    ],
)
def test_natural_repeats_pass(B):
    assert nxb.hypergeometric(B).graph["artifacts"] == B.shape[1]


def test_missing_cells_are_not_simply_made_zeros():
    B = pd.DataFrame(np.where(np.kron(np.eye(2), np.ones((4, 30))), noise(8, 60, 0.6), np.nan))
    for function in (nxb.backbone, nxb.suggest):
        with pytest.raises(ValueError, match='prohibited="missing"'):
            function(B)
    G, _ = run(B, **nxb.suggest(B, prohibited="missing").options)
    assert (G.graph["prohibited"], G.number_of_edges()) == (240, 0)
    assert nxb.backbone(B.fillna(0)).edges


def test_a_citation_graph_is_pointed_to_coupling_and_co_citation():
    cites = np.tril(noise(30, 30, 0.4), -1)
    G = nx.DiGraph(np.argwhere(cites).tolist())
    with pytest.raises(ValueError, match=r'from_edgelist\(.*layout="edgelist"\)'):
        nxb.backbone(G)
    B = nxb.from_edgelist(G.edges(), layout="edgelist")
    assert nxb.project(B)[28][29]["weight"] == cites[28] @ cites[29]
    assert nxb.project(B, side=1)[0][1]["weight"] == cites[:, 0] @ cites[:, 1]


@pytest.mark.parametrize("held", [{"strata": range(15)}, {"agent_strata": range(10)}])
def test_strata_of_one_node_each_are_named_as_the_cause(held):
    with pytest.warns(nxb.BackboneWarning, match="nothing to shuffle"):
        nxb.backbone(noise(10, 15, 0.4), **held)
