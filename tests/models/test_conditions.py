"""Strata, groups and fixed cells, through the public functions."""

import io
from functools import partial

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import nx_backbone as nxb
from nx_backbone._engine import classes as many_classes
from nx_backbone._nulls.conditions import blocks, strata
from tests.support import (
    as_networkx,
    assert_matches_ensemble,
    edges_of,
    logistic,
    noise,
    same_margins,
    shared_file,
    signs_of,
    uncorrected,
)

ANALYTIC = {"model": "fdsm", "method": "analytic"}
MODELS = [ANALYTIC, {"model": "sdsm"}, {"model": "hypergeometric"}]
pytestmark = pytest.mark.filterwarnings("ignore:Analytic FDSM is a poor")


def by_kinds(agents=30, artifacts=600, kinds=4, seed=0, level=-2):
    """Simulated: independent agents, each with its own rate in each kind of artifact."""
    rng = np.random.default_rng(seed)
    kind = np.arange(artifacts) % kinds
    log_odds = rng.normal(level, 1.3, (agents, kinds))[:, kind] + rng.normal(0, 0.5, artifacts)
    return (rng.logistic(size=log_odds.shape) < log_odds).astype(int), kind


def labels(size):
    return arrays(np.int64, size, elements=st.integers(0, 1), fill=st.nothing())


@given(labels((4, 5)), labels(5), labels(4), labels((4, 5)), labels((4, 5)), st.booleans())
def test_fdsm_against_every_matrix_that_meets_the_conditions(matrix, kind, group, x, y, grouped):
    fixed, group = (x & y).astype(bool), group if grouped else 0 * group
    every = same_margins(matrix).astype(int)
    kinds, groups = np.eye(2)[kind], np.eye(2)[group].T
    meets = (every @ kinds == matrix @ kinds).all(axis=(1, 2))
    meets &= (groups @ every == groups @ matrix).all(axis=(1, 2))
    meets &= (every[:, fixed] == matrix[fixed]).all(axis=1)
    cells = {"required": fixed & (matrix == 1), "prohibited": fixed & (matrix == 0)}
    P = nxb.fdsm(matrix, method="analytic", strata=kind, agent_strata=group, **cells)
    assert_matches_ensemble(P, every[meets], rel=1e-9)


def test_the_hypergeometric_model_convolves_scipys_far_into_the_tails():
    matrix, kind = by_kinds(6, 3000, 3, level=-1)
    matrix[1], matrix[3, ::3] = matrix[0] * (np.arange(3000) < 900), 1 - matrix[2, ::3]
    P = nxb.hypergeometric(matrix, strata=kind)
    for u, v, edge in P.edges(data=True):
        pmf = np.ones(1)
        for first, second in zip(*(matrix[[u, v]] @ np.eye(3, dtype=int)[kind]), strict=True):
            pmf = np.convolve(pmf, stats.hypergeom.pmf(range(1001), 1000, first, second))
        exact = [pmf[edge["weight"] :].sum(), pmf[: edge["weight"] + 1].sum()]
        assert [edge["p_upper"], edge["p_lower"]] == pytest.approx(exact, rel=1e-8, abs=1e-270)
        null = stats.rv_discrete(values=(range(len(pmf)), pmf / pmf.sum()))
        assert edge["z"] == pytest.approx((edge["weight"] - null.mean()) / null.std())
    assert 1e-270 < P[0][1]["p_upper"] < 1e-60


def test_sdsm_holds_the_degrees_within_each_part_and_is_poisson_binomial():
    (matrix, kind), group = by_kinds(12, 90, 3, level=-0.5), np.arange(12) % 2
    absent = (matrix == 0) & noise(12, 90, 0.1).astype(bool)
    held = {"strata": kind, "agent_strata": group, "prohibited": absent}
    chance = nxb.cell_probabilities(matrix, **held)
    assert chance @ np.eye(3)[kind] == pytest.approx(matrix @ np.eye(3)[kind])
    assert np.eye(2)[group].T @ chance == pytest.approx(np.eye(2)[group].T @ matrix)
    assert not chance[absent].any()
    for u, v, edge in nxb.sdsm(matrix, **held).edges(data=True):
        pmf = np.ones(1)
        for p in chance[u] * chance[v]:
            pmf = np.convolve(pmf, [1 - p, p])
        exact = [pmf[edge["weight"] :].sum(), pmf[: edge["weight"] + 1].sum()]
        assert [edge["p_upper"], edge["p_lower"]] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_strata_remove_the_ties_that_kinds_make_and_keep_a_real_one(model):
    matrix, kind = by_kinds()
    matrix[1, :300] = matrix[0, :300]
    assert nxb.backbone(matrix, correction="holm", **model).number_of_edges() > 5
    G = nxb.backbone(matrix, correction="holm", alpha=0.001, strata=kind, **model)
    assert list(G.edges) == [(0, 1)]


def test_the_senate_by_party_matches_a_long_sample(senate):
    sampled = pd.read_csv(shared_file("reference/senate114_by_party.csv.gz"))
    P = nxb.fdsm(senate, method="analytic", agent_strata="caucus")
    found = pd.DataFrame([P[u][v] for u, v in sampled.iloc[:, :2].values])
    for tail in ("upper", "lower"):
        (column,) = [name for name in sampled if tail in name]
        ours = found[f"p_{tail}"]
        error = np.sqrt(np.maximum(ours, 1e-5) * (1 - ours) / 1e5)
        assert (abs(ours - sampled[column]) <= 0.1 * ours + 3 * error).mean() > 0.999


def test_under_fdsm_tenure_makes_no_opponents_of_wide_noise():
    year = np.arange(5000) // 1000
    matrix = noise(20, 5000, 0.5) * (year >= np.arange(20)[:, None] % 3)
    assert not nxb.backbone(matrix, tenure=year, correction="holm").edges
    with pytest.warns(nxb.BackboneWarning, match='Chance alone.*model="fdsm"'):
        G = uncorrected(matrix, tenure=year)
    assert G.graph["chance_edges"] == pytest.approx(G.number_of_edges(), rel=0.15)


def described():
    matrix, kind = by_kinds(16, 400, level=-0.5)
    matrix[1, :300] = matrix[0, :300]
    B = as_networkx(matrix)
    nx.set_node_attributes(B, {f"k{k}": "wxyz"[x] for k, x in enumerate(kind)}, "type")
    nx.set_node_attributes(B, {i: "AB"[i // 8] for i in range(16)}, "party")
    return matrix, kind, B


def test_every_way_to_give_the_labels_on_either_library():
    matrix, kind, B = described()
    party, order = np.arange(16) // 8, np.random.default_rng(0).permutation(16).tolist()
    expected = nxb.backbone(B, strata="type", agent_strata="party", **ANALYTIC)
    for data, held in (
        (ig.Graph.from_networkx(B), {"strata": "type", "agent_strata": "party"}),
        (B, {"strata": nx.get_node_attributes(B, "type"), "agent_strata": party.tolist()}),
        (matrix, {"strata": kind, "agent_strata": party, "nodes": order}),
        (pd.DataFrame(matrix), {"strata": pd.Series(kind)[::-1], "agent_strata": iter(party)}),
    ):
        found = edges_of(nxb.backbone(data, **ANALYTIC, **held))
        assert found.keys() == edges_of(expected).keys() != set()
        for pair, edge in edges_of(expected).items():
            assert found[pair] == pytest.approx(edge, rel=1e-3)
    assert "4 strata of artifacts (type), 2 strata of agents (party)" in repr(nxb.summary(expected))
    assert "degree was held within each of 4 kinds of artifact, by type" in nxb.narrative(expected)


@pytest.mark.parametrize("between", [None, (range(3), None)])
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_a_saved_result_is_cut_as_the_data_are(model, between):
    *_, B = described()
    name, options = model["model"], {"strata": "type", "between": between}
    options |= {} if name == "hypergeometric" else {"agent_strata": "party"}
    options |= {"method": "analytic"} if name == "fdsm" else {}
    file = io.BytesIO()
    nx.write_graphml(getattr(nxb, name)(B, **options), file)
    test = {"correction": "discrete_bh", "alpha": 0.3}
    again = nxb.extract(nx.read_graphml(io.BytesIO(file.getvalue()), node_type=int), **test)
    G = nxb.backbone(B, model=name, **options, **test)
    assert edges_of(again) == edges_of(G) != {}
    assert again.graph["chance_edges"] == G.graph["chance_edges"] > 0


def test_a_layout_that_is_too_large_to_record_is_not_guessed(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_RECORDED_BLOCKS", 10)
    P = nxb.hypergeometric(described()[2], strata="type")
    assert "chance_edges" not in nxb.extract(P).graph


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_one_pairs_distribution_is_the_one_behind_its_edge(model):
    *_, B = described()
    null = nxb.null_distribution(B, 0, 1, strata="type", **model)
    edge = nxb.backbone(B, strata="type", **model)[0][1]
    assert (null.p_upper, null.expected) == pytest.approx((edge["p_upper"], edge["expected"]))
    assert null.pmf.sum() == pytest.approx(1)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_strata_of_one_node_hold_everything_and_one_stratum_nothing(model):
    matrix = logistic(12, 40, 1)
    plain, one = (
        uncorrected(matrix, alpha=0.5, **model, **x) for x in ({}, {"strata": ["x"] * 40})
    )
    assert edges_of(plain) == edges_of(one) != {}
    assert nxb.backbone(matrix[:, :19], strata=range(19), **model).graph["p_smallest"] == 1
    if model["model"] != "hypergeometric":
        assert nxb.backbone(matrix, agent_strata=range(12), **model).graph["p_smallest"] == 1
    assert not nxb.backbone(0 * matrix, strata=np.arange(40) % 2, **model).edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strata": "kind"}, r"strata: No artifact has the attribute 'kind'.*artifact_columns"),
        ({"agent_strata": "type"}, r"agent_strata: No agent has .*'party'"),
        ({"strata": {"k0": 1}}, "These artifacts have no label: 'k1'"),
        ({"agent_strata": [np.nan, *range(15)]}, "These agents have no label: 0"),
        ({"strata": [1, 2]}, "2 labels for 400 artifacts"),
        ({"strata": "type", "tails": "rna"}, "need exact tails"),
        ({"strata": "type", "probabilities": "logit"}, 'only with probabilities="bicm"'),
    ],
)
def test_bad_conditions(options, message):
    with pytest.raises(ValueError, match=message):
        nxb.sdsm(described()[2], **options)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["model"])
def test_strata_too_large_for_a_table_give_the_same(model, monkeypatch):
    matrix, kind = by_kinds(artifacts=900, kinds=3, level=-1)
    matrix[1], matrix[2:6, kind == 0] = matrix[0], 0  # a very far tail, and some absentees
    options = {"strata": kind, "correction": "discrete_bh", "alpha": 0.5, **model}
    whole = nxb.backbone(matrix, **options)
    monkeypatch.setattr(strata, "MOST_WEIGHTS", 100)
    G = nxb.backbone(matrix, **options)
    assert whole.graph["p_smallest"] < 1e-40
    assert G.graph["chance_edges"] == pytest.approx(whole.graph["chance_edges"], rel=1e-5)
    assert edges_of(G).keys() == edges_of(whole).keys()
    for pair, edge in edges_of(whole).items():
        assert edges_of(G)[pair] == pytest.approx(edge, rel=1e-6, abs=0)


def crowd(kinds):
    """Simulated: sparse, with some twins, and two hubs that never meet."""
    matrix, kind = by_kinds(300, 900, kinds, level=-5.5)
    matrix[1:20:2] = matrix[:20:2]
    matrix[20], matrix[21] = (np.arange(900) // kinds % 5 == x for x in (0, 1))
    return matrix, kind


@pytest.mark.parametrize(
    "test",
    [
        {},
        {"correction": "bh", "between": (range(10, 60), None)},
        {"correction": "holm", "alternative": "less"},
        {"correction": "discrete_bh"},
        {"top": 30, "connected": True},
        {"pairs": "nonzero", "alpha": 0.01},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("model", "kinds"), [("hypergeometric", 6), ("hypergeometric", 150), ("auto", 6)]
)
def test_many_classes_give_what_the_whole_table_gives(test, model, kinds, monkeypatch):
    matrix, kind = crowd(kinds)
    whole = uncorrected(matrix, model=model, strata=kind, **test)
    monkeypatch.setattr(many_classes, "MANY_CLASSES", 10)
    G = uncorrected(matrix, model=model, strata=kind, **test)
    assert signs_of(G) == signs_of(whole) != {}
    assert G.graph["tests"] == whole.graph["tests"]
    assert G.graph["chance_edges"] == pytest.approx(whole.graph["chance_edges"], rel=0.1, abs=0.01)
    if G.graph["correction"] != "discrete_bh":
        for pair, edge in edges_of(whole).items():
            if not edge.get("connector"):
                assert edges_of(G)[pair] == pytest.approx(edge, rel=1e-8)


def test_slight_biases_do_not_add_up_over_many_strata():
    """With one artifact each, a pair meets in a stratum with a known chance."""
    one, links = np.eye(9, dtype=int)[np.arange(19) % 9], 60
    members = one.sum(axis=0)
    held = {"strata": np.arange(9 * links) // 9, "method": "analytic", "output": "pandas"}
    B = np.hstack([np.random.default_rng(link).permutation(one) for link in range(links)])
    P = nxb.fdsm(B, **held)
    exact = stats.binom(links, members @ (members - 1) / (19 * 18))
    assert P.expected.to_numpy() == pytest.approx(exact.mean(), rel=2e-3)
    assert P.p_upper.to_numpy() == pytest.approx(exact.sf(P.weight - 1), rel=0.02)


def test_the_bias_that_centring_leaves_is_warned_of():
    rng = np.random.default_rng(3)
    log_odds = np.linspace(-3, -1, 20)[:, None] + rng.normal(0, 0.5, 10)
    one = (rng.logistic(size=log_odds.shape) < log_odds).astype(int)
    few, many = (
        {
            "B": np.tile(one, n),
            "strata": np.arange(10 * n) // 10,
            "method": "analytic",
            "independent": True,
        }
        for n in (2, 200)
    )
    assert nxb.fdsm(**few).graph["overlooked_variance"] < 0.025
    with pytest.warns(nxb.BackboneWarning, match="many small strata"):
        P = nxb.fdsm(**many, output="pandas")
    sampled = nxb.fdsm(one, trials=400_000, seed=1, output="pandas")
    deviation = (P.weight - P.expected) / P.z
    assert ((200 * sampled.expected - P.expected) / deviation).abs().max() > 0.1


def test_a_node_with_two_labels_is_refused():
    matrix, party = logistic(4, 20, 1), pd.Series(list("DDRRD"), [0, 1, 2, 3, 0])
    assert nxb.sdsm(matrix, agent_strata=party).graph["agent_strata_count"] == 2
    party.iloc[-1] = "R"
    with pytest.raises(ValueError, match="agents have several labels: 0"):
        nxb.sdsm(matrix, agent_strata=party)


@pytest.mark.parametrize("run", [nxb.backbone, partial(nxb.stability, draws=3, seed=1)])
def test_coalitions_can_be_held_fixed(run):
    B = nxb.datasets.legislature()
    groups = nxb.least_frustration(nxb.backbone(B), 2, seed=1).groups
    camp = {member: number for number, group in enumerate(groups) for member in group}
    found, expected = (run(B, agent_strata=given) for given in (groups, camp))
    assert list(found.edges(data=True)) == list(expected.edges(data=True))
    with pytest.raises(ValueError, match="several labels: 'A1'"):
        run(B, agent_strata=[*groups, {"A1"}])
