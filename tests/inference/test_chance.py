"""Chance edges, z and the discrete procedure, against enumeration and the definitions."""

import io
import itertools
import json

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nx_backbone as nxb
from nx_backbone._engine import chance
from nx_backbone._engine import distributions as null_table
from nx_backbone._nulls.fdsm import approximation as fields
from nx_backbone.plugin import NullModel, Tails
from tests.support import (
    BIPARTITE_MODELS,
    edges_of,
    logistic,
    noise,
    planted,
    quick,
    register,
    same_margins,
    sign_counts,
    signs_of,
    uncorrected,
)

SMALL = np.array([[1, 1, 1, 1, 0], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1], [1, 0, 0, 0, 1]])
TESTS = [
    {},
    {"alternative": "greater"},
    {"alternative": "less"},
    {"signed": False},
    {"pairs": "nonzero"},
]


def sparse_groups(seed=0, agents=40):
    """Simulated: a few twins among agents who share little."""
    matrix = logistic(agents, 150, 0.6, -3.4, seed)
    matrix[1:12:2, :60] = matrix[0:12:2, :60]
    return matrix


@pytest.mark.parametrize("test", TESTS, ids=str)
def test_chance_edges_are_the_mean_over_every_possible_matrix(test):
    options = {"model": "fdsm", "method": "analytic", "alpha": 0.7, "side": 0, **test}
    backbones = [uncorrected(matrix, **options) for matrix in same_margins(SMALL)]
    mean = np.mean([G.number_of_edges() for G in backbones])
    assert backbones[0].graph["chance_edges"] == pytest.approx(mean, rel=1e-5)
    assert mean > 0.1


def null_cdfs(matrix, model, **options):
    """Each pair's observed weight and whole distribution, one pair at a time."""
    for u, v in itertools.combinations(range(len(matrix)), 2):
        null = nxb.null_distribution(matrix, u, v, model=model, **options)
        yield (u, v), null.observed, null.pmf


@pytest.mark.parametrize("model", ["hypergeometric", "fixed_column", "fixed_fill"])
@pytest.mark.parametrize("options", [{}, {"correction": "holm"}, {"alpha": 1e-9}], ids=str)
def test_chance_edges_and_z_follow_each_pairs_distribution(model, options):
    matrix = planted()[:8]
    G, P = uncorrected(matrix, model=model, **options), getattr(nxb, model)(matrix)
    expected = 0
    for (u, v), observed, pmf in null_cdfs(matrix, model):
        smaller = np.minimum(np.cumsum(pmf), np.cumsum(pmf[::-1])[::-1])
        expected += pmf[smaller < G.graph["cut"]].sum()
        null = stats.rv_discrete(values=(range(len(pmf)), pmf / pmf.sum()))
        assert P[u][v]["z"] == pytest.approx((observed - null.mean()) / null.std())
    assert G.graph["chance_edges"] == pytest.approx(expected, rel=1e-5, abs=0)


def test_z_under_sdsm_follows_its_own_distribution():
    P = nxb.sdsm(matrix := planted()[:8])
    for (u, v), observed, pmf in null_cdfs(matrix, "sdsm"):
        null = stats.rv_discrete(values=(range(len(pmf)), pmf / pmf.sum()))
        assert P[u][v]["z"] == pytest.approx((observed - null.mean()) / null.std())


def test_z_under_fdsm_and_where_nothing_varies():
    ensemble = same_margins(SMALL).astype(int)
    weights = (ensemble[:, 0] * ensemble[:, 1]).sum(axis=1)
    exact = (3 - weights.mean()) / weights.std()
    assert nxb.fdsm(SMALL, method="analytic")[0][1]["z"] == pytest.approx(exact)
    assert nxb.fdsm(SMALL, trials=50_000, seed=1)[0][1]["z"] == pytest.approx(exact, rel=0.03)
    for model in ("sdsm", "fdsm", "hypergeometric"):
        P = getattr(nxb, model)(np.tri(5, 9, 4), **quick(model))
        assert P[3][4]["z"] == 0
    assert "z" not in next(iter(edges_of(nxb.disparity(nxb.sdsm(SMALL))).values()))


def test_chance_under_approximate_tails_is_what_they_really_let_through(monkeypatch):
    monkeypatch.setattr(fields, "ROUGH_TOLERANCE", fields.TOLERANCE)
    matrix = logistic(10, 200, 0.5, -4)
    G, expected = uncorrected(matrix, tails="rna", alpha=1e-3, alternative="greater"), 0
    for pair, _, pmf in null_cdfs(matrix, "fdsm", method="analytic"):
        null = nxb.null_distribution(matrix, *pair, model="sdsm", tails="rna")
        claimed = np.cumsum(null.pmf[::-1])[::-1]
        expected += pmf[np.count_nonzero(claimed >= 1e-3) :].sum()
    assert G.graph["chance_edges"] == pytest.approx(expected, rel=1e-5)
    assert (
        expected > 2 * uncorrected(matrix, alpha=1e-3, alternative="greater").graph["chance_edges"]
    )


def step_up_by_definition(matrix, model, alpha, alternative):
    """Döhler, Durand and Roquain's critical values, with one distribution function a pair."""
    p_values, attainable = {}, []
    for pair, observed, pmf in null_cdfs(matrix, model):
        upper, lower = np.cumsum(pmf[::-1])[::-1], np.cumsum(pmf)
        two_sided = np.minimum(2 * np.minimum(upper, lower), 1)
        p = {"greater": upper, "less": lower, "two-sided": two_sided}[alternative]
        p_values[pair] = p[observed]
        attainable.append((p, pmf))
    levels = np.unique(np.concatenate([p for p, _ in attainable]))
    levels = levels[levels < 1 - 1e-9]
    F = np.array([(p[:, None] <= levels * (1 + 1e-10)).T @ pmf for p, pmf in attainable])
    ceiling = np.flatnonzero((F / (1 - F)).mean(axis=0) <= alpha)[-1]
    sums = (F[:, : ceiling + 1] / (1 - F[:, [ceiling]])).sum(axis=0)
    ranked = sorted(p_values, key=p_values.get)
    for k in range(len(ranked), 0, -1):
        critical = levels[: ceiling + 1][sums <= alpha * k].max(initial=0)
        if p_values[ranked[k - 1]] <= critical * (1 + 1e-10):
            return set(map(frozenset, ranked[:k]))
    return set()


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize(("seed", "alpha"), [(0, 0.05), (1, 0.1), (2, 0.3), (3, 0.5), (4, 0.2)])
def test_the_discrete_procedure_against_its_definition(seed, alpha, alternative):
    matrix = sparse_groups(seed, 16) if seed < 4 else planted()[:10, :40]
    options = {"model": "hypergeometric", "alpha": alpha, "alternative": alternative}
    G = nxb.backbone(matrix, correction="discrete_bh", **options)
    assert edges_of(G).keys() == step_up_by_definition(matrix, **options) != set()
    assert G.graph["chance_edges"] <= alpha * (G.number_of_edges() + 1)
    P = nxb.hypergeometric(matrix)
    tails = ("p_upper", "p_lower") if alternative == "two-sided" else ("p_upper",)
    below = {k for k, edge in edges_of(P).items() if min(map(edge.get, tails)) < G.graph["cut"]}
    assert below == edges_of(G).keys()


@pytest.mark.parametrize("options", [{"method": "analytic"}, {"trials": 20_000, "seed": 1}])
def test_on_sparse_data_it_finds_more_than_benjamini_hochberg(options):
    plain, discrete = (
        edges_of(nxb.backbone(sparse_groups(5), model="fdsm", correction=name, **options))
        for name in ("bh", "discrete_bh")
    )
    assert plain.keys() < discrete.keys()


@pytest.mark.parametrize(
    "options", [{"method": "analytic"}, {"trials": 300, "seed": 0, "n_jobs": 1}], ids=str
)
@pytest.mark.filterwarnings("ignore::nx_backbone.TooFewTrialsWarning")
def test_it_seldom_finds_anything_in_noise(options):
    rng, base = np.random.default_rng(0), noise(40, 60, 0.04)
    test = {"model": "fdsm", "correction": "discrete_bh", "alpha": 0.1, **options}
    runs = [nxb.backbone(nxb.curveball(base, seed=rng), **test) for _ in range(100)]
    assert sum(G.number_of_edges() > 0 for G in runs) <= stats.binom.ppf(0.99, 100, 0.1)


def through_graphml(P):
    nx.write_graphml(P, file := io.BytesIO())
    return nx.read_graphml(io.BytesIO(file.getvalue()), node_type=int)


def through_json(P):
    text = json.dumps(nx.node_link_data(P, edges="edges"))
    return nx.node_link_graph(json.loads(text), edges="edges")


@pytest.mark.parametrize("correction", [None, "by", "auto"])
@pytest.mark.parametrize(
    ("model", "options"),
    [
        *(
            (model, {"trials": 20_000, "seed": 1} if model == "fdsm" else {})
            for model in BIPARTITE_MODELS
        ),
        ("fdsm", {"method": "analytic"}),
        ("sdsm", {"probabilities": "logit"}),
        ("sdsm", {"required": [(2, 2)], "prohibited": [(0, 1), (0, 3)]}),
    ],
    ids=str,
)
def test_two_steps_equal_one_through_a_file(model, options, correction):
    matrix = planted()[:12]
    matrix[2, 2], matrix[0, [1, 3]] = 1, 0
    G = nxb.backbone(matrix, model=model, correction=correction, **options)
    P = getattr(nxb, model)(matrix, **options)
    assert G.graph["chance_edges"] > 0 < G.number_of_edges()
    for again in (P, through_graphml(P), through_json(P)):
        found = nxb.extract(again, correction=correction)
        assert (found.graph, edges_of(found)) == (G.graph, edges_of(G))


def test_through_igraphs_file(tmp_path):
    nxb.sdsm(sparse_groups(), output="igraph").write_graphml(path := str(tmp_path / "P.graphml"))
    found = nxb.extract(ig.Graph.Read_GraphML(path), correction="discrete_bh")
    G = nxb.backbone(sparse_groups(), model="sdsm")
    assert (signs_of(found), found["chance_edges"]) == (signs_of(G), G.graph["chance_edges"])


def test_small_batches_and_a_table_too_large_to_keep_change_nothing(monkeypatch):
    whole = nxb.backbone(planted(), model="sdsm")
    for name, value in (("BATCH_COST", 300), ("REMEMBERED_WEIGHTS", 500)):
        monkeypatch.setattr(null_table, name, value)
    assert nx.utils.graphs_equal(nxb.backbone(planted(), model="sdsm"), whole)


@pytest.mark.parametrize("damage", ["x", "1:1", "3:2 -1:0", "0:1 6:1 4:0", "1:2:3"])
def test_damaged_margins_are_refused(damage):
    P = nxb.hypergeometric([[1, 1, 1, 0], [0, 1, 1, 1]])
    P.graph["agent_degree_counts"] = damage
    with pytest.raises(ValueError, match="fit no data"):
        nxb.extract(P)


def without_margins(P):
    del P.graph["agent_degree_counts"]
    return P


@pytest.mark.parametrize(
    "make",
    [
        lambda: without_margins(nxb.sdsm(planted())),
        lambda: nxb.sdsm(planted()).subgraph(range(10)),
        lambda: nxb.disparity(nx.les_miserables_graph()),
    ],
    ids=["older", "edited", "weighted"],
)
def test_without_null_distributions(make):
    assert nxb.summary(nxb.extract(make(), alpha=0.3)).chance_edges is None
    assert "chance_edges" not in nxb.extract(make(), alpha=0.3).graph
    with pytest.raises(ValueError, match='whole null distribution.*correction="bh"'):
        nxb.extract(make(), correction="discrete_bh")


@pytest.mark.parametrize("correction", ["auto", "discrete_bh"])
def test_approximate_tails_are_refused(correction):
    with pytest.raises(nxb.OptionError, match='tails="rna"'):
        nxb.backbone(planted(), model="sdsm", tails="rna", correction=correction)


@given(st.floats(0.3, 0.95))
def test_a_plugin_opts_in_with_its_moments_however_heavy_its_tail(fresh_plugins, ratio):
    class Plain(NullModel):
        name = "plain"

        def tails(self, cells):
            return Tails(ratio / (1 - ratio), ratio**cells.weight, 1 - ratio ** (cells.weight + 1))

    class Knowing(Plain):
        name = "knowing"

        def null_moments(self, a, b):
            return ratio / (1 - ratio), ratio**0.5 / (1 - ratio)

    register(Plain, Knowing)
    matrix, options = (
        np.ones((3, 2000)),
        {"alternative": "greater", "alpha": 1e-4, "correction": None},
    )
    plain, knowing = (nxb.backbone(matrix, model=name, **options) for name in ("plain", "knowing"))
    assert "chance_edges" not in plain.graph
    assert knowing[0][1] == plain[0][1] | {
        "z": pytest.approx((2000 * (1 - ratio) - ratio) / ratio**0.5)
    }
    first = np.ceil(np.log(1e-4) / np.log(ratio))
    assert knowing.graph["chance_edges"] == pytest.approx(3 * ratio**first, rel=1e-5)


def test_a_sampled_tail_just_short_of_its_true_value_is_still_paid_for():
    P = nxb.fdsm(np.eye(60) + np.eye(60, k=1), trials=100_000, seed=1, side=0)
    for *_, edge in P.edges(data=True):
        edge["p_upper"] *= 0.9
    G = nxb.extract(P, correction="discrete_bh", alternative="greater", alpha=0.2)
    assert G.number_of_edges() == 0


@pytest.mark.parametrize(
    "test",
    [{}, {"alternative": "less"}, {"signed": False}, {"pairs": "nonzero"}, {"tails": "rna"}],
    ids=str,
)
def test_sdsms_chance_edges_are_the_mean_over_every_possible_matrix(test):
    backbones = [uncorrected(each, alpha=0.9, side=0, **test) for each in same_margins(SMALL)]
    mean = np.mean([G.number_of_edges() for G in backbones])
    assert backbones[0].graph["chance_edges"] == pytest.approx(mean, rel=1e-5)
    assert mean > 0.1


@pytest.mark.parametrize(
    "matrix",
    [noise(20, 5000, 0.5), logistic(50, 6000, 1), logistic(54, 24, 1), noise(200, 300, 0.02)],
    ids=["wide", "wide and uneven", "small and dense", "sparse"],
)
def test_sdsms_chance_edges_are_the_mean_of_shuffles(matrix):
    shuffles = [uncorrected(nxb.curveball(matrix, seed=seed)) for seed in range(20)]
    mean = np.mean([G.number_of_edges() for G in shuffles])
    assert uncorrected(matrix).graph["chance_edges"] == pytest.approx(mean, rel=0.15, abs=1)


def test_wide_noise_is_not_passed_off_as_opposition():
    wide = noise(9, 5000, 0.5)
    with pytest.warns(nxb.BackboneWarning, match='about 36 edges.*model="fdsm"'):
        assert sign_counts(nxb.backbone(wide, model="sdsm", correction="holm")) == (0, 36)
    assert not nxb.backbone(wide, model="sdsm").edges


@pytest.mark.filterwarnings("error::UserWarning")
def test_small_dense_data_draw_no_false_warning():
    matrix = logistic(54, 24, 0.5)
    matrix[:5] = np.arange(24) % 2
    assert uncorrected(matrix).graph["chance_edges"] < 2


def test_the_senates_are_those_of_its_shuffles(senate):
    assert uncorrected(senate).graph["chance_edges"] == pytest.approx(120, rel=0.1)


def test_a_sample_of_the_class_pairs_gives_nearly_their_whole_sum(monkeypatch):
    matrix = logistic(90, 6000, 1.2)
    monkeypatch.setattr(chance, "FIRST_SAMPLE", 30)
    sampled = uncorrected(matrix).graph["chance_edges"]
    monkeypatch.setattr(chance, "FIRST_SAMPLE", 10**6)
    whole = uncorrected(matrix).graph["chance_edges"]
    assert sampled == pytest.approx(whole, rel=0.1)
    assert sampled != whole


def test_without_a_fit_of_the_shuffles_the_figure_is_left_out(monkeypatch):
    monkeypatch.setattr(fields, "MAX_SWEEPS", 0)
    assert "chance_edges" not in uncorrected(logistic(30, 60, 1), alpha=0.3).graph
