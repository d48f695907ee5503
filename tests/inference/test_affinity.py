"""Affinity, and the test for an affinity beyond some size."""

import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import nx_backbone as nxb
from nx_backbone._cli.main import main
from nx_backbone._engine import classes as many_classes
from tests.support import (
    edges_of,
    logistic,
    noise,
    planted,
    same_margins,
    sign_counts,
    signs_of,
    uncorrected,
)

ANALYTIC = {"model": "fdsm", "method": "analytic"}
KINDS, LOG_2 = np.arange(160) // 50, np.log(2)
MODELS = [
    *({"model": name} for name in ("hypergeometric", "fixed_column", "fixed_fill")),
    ANALYTIC,
    ANALYTIC | {"strata": KINDS},
    ANALYTIC | {"prohibited": (planted() == 0) & (noise(24, 160, 0.1) == 1)},
]
IDS = [" ".join(map(str, [options["model"], *list(options)[1:]])) for options in MODELS]


def two_rows(both, first, second, neither):
    return np.repeat([[1, 1, 0, 0], [1, 0, 1, 0]], [both, first, second, neither], axis=1)


def tilted(pmf, theta):
    with np.errstate(divide="ignore"):
        return special.softmax(np.log(pmf) + theta * np.arange(len(pmf)))


def solved(pmf, weight):
    """The affinity and its standard error, by the definition."""
    weights, (low, *_, high) = np.arange(len(pmf)), np.flatnonzero(pmf)
    mean = pmf @ weights
    target = np.clip(weight, min(low + 0.25, mean), max(high - 0.25, mean))
    theta = optimize.brentq(lambda x: tilted(pmf, x) @ weights - target, -30, 30, xtol=1e-12)
    return theta, (tilted(pmf, theta) @ (weights - target) ** 2) ** -0.5


@given(st.tuples(*[st.integers(1, 300)] * 4))
def test_under_the_hypergeometric_model_it_is_the_conditional_log_odds_ratio(table):
    edge = nxb.hypergeometric(two_rows(*table), affinity=True)[0][1]
    odds = stats.contingency.odds_ratio(np.reshape(table, (2, 2))).statistic
    assert edge["affinity"] == pytest.approx(np.log(odds), abs=1e-6)


@pytest.mark.parametrize("table", [(3000, 500, 400, 6000), (300, 4000, 5000, 200)])
def test_also_where_the_p_value_underflows(table):
    edge = nxb.hypergeometric(two_rows(*table), affinity=True)[0][1]
    assert min(edge["p_upper"], edge["p_lower"]) == 0
    odds = stats.contingency.odds_ratio(np.reshape(table, (2, 2))).statistic
    assert edge["affinity"] == pytest.approx(np.log(odds), abs=1e-6)
    G = uncorrected(two_rows(*table), model="hypergeometric", min_affinity=abs(np.log(odds)) - 0.2)
    null = stats.nchypergeom_fisher(
        sum(table), table[0] + table[1], table[0] + table[2], odds * np.exp(-0.2 * G[0][1]["sign"])
    )
    tail = min(null.sf(table[0] - 1), null.cdf(table[0]))
    assert G[0][1]["p_value"] == pytest.approx(2 * tail, rel=1e-5)


@pytest.mark.parametrize("options", MODELS, ids=IDS)
def test_affinities_and_their_test_follow_each_pairs_distribution(options):
    G = nxb.backbone(planted(), top=1.0, min_affinity=0.4, **options)
    for u, v in [(0, 1), (0, 2), (3, 4), (5, 7), (8, 22)]:
        null = nxb.null_distribution(planted(), u, v, affinity=True, **options)
        edge, weight = G[u][v], null.observed
        assert (edge["affinity"], edge["affinity_se"]) == pytest.approx(
            solved(null.pmf, weight), rel=1e-4
        )
        assert (null.affinity, null.affinity_se) == pytest.approx(
            (edge["affinity"], edge["affinity_se"]), rel=1e-4
        )
        tail = min(tilted(null.pmf, 0.4)[weight:].sum(), tilted(null.pmf, -0.4)[: weight + 1].sum())
        assert edge["p_value"] == pytest.approx(min(2 * tail, 1), rel=1e-4)
        assert edge["p_upper"] == pytest.approx(null.p_upper, rel=1e-4)


def test_at_the_ends_of_the_range_it_is_finite_and_a_constant_weight_has_none():
    for table in ((5, 0, 0, 7), (0, 5, 7, 0), (2000, 0, 0, 9000)):
        edge = nxb.hypergeometric(two_rows(*table), affinity=True)[0][1]
        assert 3 < edge["affinity"] * (1 if table[0] else -1) < 20
        assert 1 < edge["affinity_se"] < 3
    edge = nxb.hypergeometric(two_rows(4, 3, 0, 0), affinity=True)[0][1]
    assert (edge["affinity"], edge["affinity_se"]) == (0, 0)


def test_a_range_with_a_gap():
    matrix = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]])
    absent = [(0, 2), (1, 0), (2, 3), (3, 0)]
    every = same_margins(matrix)
    every = every[~every[:, *np.transpose(absent)].any(axis=1)]
    P = nxb.fdsm(matrix, method="analytic", prohibited=absent, affinity=True, side=0)
    for u, v, edge in P.edges(data=True):
        pmf = np.bincount((every[:, u] * every[:, v]).sum(axis=1)) / len(every)
        assert edge["affinity"] == pytest.approx(
            solved(pmf, edge["weight"])[0] if pmf.max() < 1 else 0, abs=1e-6
        )


def test_it_does_not_grow_with_the_data_even_beyond_the_smallest_float():
    rng = np.random.default_rng(0)
    matrix = logistic(30, 24_000, 0.5, -1)
    matrix[1] = np.where(rng.random(24_000) < 0.6, matrix[0], matrix[1])
    whole, part = (
        nxb.backbone(matrix[:, :size], affinity=True, between=(0, 1))[0][1]
        for size in (24_000, 1500)
    )
    assert whole["p_upper"] < 1e-200 < part["p_upper"]
    assert whole["affinity"] == pytest.approx(part["affinity"], abs=2 * part["affinity_se"])


def tight_group():
    """Simulated: 15 of 60 agents mostly follow one pattern."""
    rng, matrix = np.random.default_rng(0), noise(60, 1500, 0.2, seed=1)
    matrix[:15] = np.where(rng.random((15, 1500)) < 0.7, rng.random(1500) < 0.2, matrix[:15])
    return matrix


def test_a_least_affinity_leaves_the_planted_group_without_its_shadow():
    assert sign_counts(uncorrected(tight_group(), model="fdsm"))[1] > 200
    G = uncorrected(tight_group(), model="fdsm", min_affinity=LOG_2)
    assert sign_counts(G)[0] == 105 == nxb.positive(G).subgraph(range(15)).number_of_edges()
    assert sign_counts(G)[1] < 20
    assert "for an affinity beyond 0.693" in " ".join(repr(nxb.summary(G)).split())
    assert "test of an affinity beyond 0.693" in nxb.narrative(G)


def test_chance_edges_are_still_those_of_shuffles():
    small = np.array([[1, 1, 1, 1, 0], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1], [1, 0, 0, 0, 1]])
    options = {"alpha": 0.9, "min_affinity": 0.2, "side": 0, "correction": None}
    backbones = [nxb.backbone(matrix, **options) for matrix in same_margins(small)]
    mean = np.mean([G.number_of_edges() for G in backbones])
    assert backbones[0].graph["chance_edges"] == pytest.approx(mean, rel=1e-5)
    assert mean > 0.05


@pytest.mark.parametrize("correction", ["none", "holm", "bh", "discrete_bh"])
def test_a_least_affinity_of_0_is_the_plain_test(correction):
    options = {"model": "hypergeometric", "correction": correction}
    plain, zero = (nxb.backbone(planted(), **options, **x) for x in ({}, {"min_affinity": 0}))
    assert signs_of(plain) == signs_of(zero) != {}
    assert zero.graph["chance_edges"] == pytest.approx(plain.graph["chance_edges"], rel=1e-4)


@pytest.mark.parametrize("options", MODELS, ids=IDS)
def test_extract_applies_it_to_a_saved_result(options):
    own = {name: value for name, value in options.items() if name != "model"}
    nx.write_graphml(getattr(nxb, options["model"])(planted(), **own), file := io.BytesIO())
    P = nx.read_graphml(io.BytesIO(file.getvalue()), node_type=int)
    test = {"min_affinity": 0.3, "correction": "discrete_bh"}
    again, G = nxb.extract(P, **test), nxb.backbone(planted(), **options, **test)
    assert signs_of(again) == signs_of(G) != {}
    for pair, edge in edges_of(G).items():
        assert edges_of(again)[pair] == pytest.approx(edge, rel=1e-6)


def test_top_keeps_the_largest_effects():
    P = nxb.hypergeometric(planted(), affinity=True)
    G = nxb.backbone(planted(), model="hypergeometric", affinity=True, top=20)
    sizes = sorted(abs(x) for *_, x in P.edges(data="affinity"))
    assert sorted(abs(x) for *_, x in G.edges(data="affinity")) == pytest.approx(sizes[-20:])
    assert G.graph["top_affinity"] == pytest.approx(sizes[-20])
    assert "largest affinities" in nxb.narrative(G)
    assert edges_of(G).keys() != edges_of(nxb.extract(P, top=20)).keys()


def test_sampled_fdsm_takes_the_analytic_affinities():
    sampled = nxb.fdsm(planted(), trials=50, seed=1, affinity=True)[0][2]["affinity"]
    assert sampled == pytest.approx(
        nxb.fdsm(planted(), method="analytic", affinity=True)[0][2]["affinity"]
    )


def test_many_classes(monkeypatch):
    matrix, kind = logistic(250, 600, 0.7, -4), np.arange(600) % 5
    matrix[1:20:2] = matrix[:20:2]
    options = {"model": "hypergeometric", "strata": kind, "min_affinity": 1, "correction": "bh"}
    whole = nxb.backbone(matrix, **options)
    monkeypatch.setattr(many_classes, "MANY_CLASSES", 10)
    assert signs_of(nxb.backbone(matrix, **options)) == signs_of(whole) != {}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nxb.backbone(planted(), min_affinity=-1), "from 0 to 10"),
        (lambda: nxb.backbone(planted(), model="threshold", affinity=True), "need a null model"),
        (lambda: nxb.backbone(nx.les_miserables_graph(), model="auto", min_affinity=1), "two-mode"),
        (lambda: nxb.extract(nxb.lans(nx.les_miserables_graph()), affinity=True), "two-mode"),
        (lambda: nxb.backbone(planted(), model="fdsm", trials=9, min_affinity=1), "analytic"),
        (lambda: nxb.extract(nxb.fdsm(planted(), trials=9), min_affinity=1), "sampled, edited"),
        (lambda: nxb.extract(nxb.fdsm(planted()).subgraph(range(9)), affinity=True), "edited"),
        (lambda: nxb.backbone(planted(), model="sdsm", affinity=True), 'model="fdsm"'),
        (lambda: nxb.extract(nxb.sdsm(planted()), min_affinity=1), 'model="fdsm"'),
        (lambda: nxb.null_distribution(planted(), 0, 1, model="sdsm", affinity=True), "fdsm"),
    ],
)
def test_where_there_can_be_none(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_command_and_the_pictures(tmp_path, figures):
    np.savetxt(data := tmp_path / "B.csv", planted(), "%d", ",")
    assert main([str(data), "--min-affinity", "0.5", "-o", str(tmp_path / "G.graphml")]) == 0
    G = nx.read_graphml(tmp_path / "G.graphml")
    assert min(abs(x) for *_, x in G.edges(data="affinity")) > 0.5
    legend = nxb.draw(G, width="affinity").get_legend()
    assert any("affinity" in text.get_text() for text in legend.get_texts())
    assert nxb.draw_matrix(G, values="affinity").images[0].get_array().max() > 0.5


def test_a_pair_that_shares_nothing_never_attracts():
    data = np.zeros((2, 400), dtype=int)
    data[0, :3] = data[1, 3:6] = 1
    edge = nxb.hypergeometric(data, affinity=True)[0][1]
    assert edge["affinity"] == 0
    assert edge["affinity_se"] == pytest.approx(1 / stats.hypergeom(400, 3, 3).std())
