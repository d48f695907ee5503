"""The test for ties that differ between two sets of artifacts."""

from itertools import combinations

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nx_backbone as nxb
from tests.support import (
    as_igraph,
    as_networkx,
    logistic,
    nested,
    noise,
    planted,
    same_margins,
    signs_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
EVERY = {"alpha": 0.999, "correction": None}


def given_total(first, second, total):
    """The chances of the second weight, from two functions for the weights' own."""
    weights = np.arange(total + 1)
    chances = first(total - weights) * second(weights)
    return chances / chances.sum()


def assert_exact(G, before, after, distribution):
    tested = 0
    for u, v in combinations(range(len(before)), 2):
        earlier, later = int(before[u] @ before[v]), int(after[u] @ after[v])
        pmf = given_total(distribution(0, u, v), distribution(1, u, v), earlier + later)
        upper, lower = pmf[later:].sum(), pmf[: later + 1].sum()
        assert G.has_edge(u, v) == (2 * min(upper, lower) < 0.999)
        if G.has_edge(u, v):
            edge, tested = G[u][v], tested + 1
            assert (edge["observed_before"], edge["observed"]) == (earlier, later)
            assert (edge["p_upper"], edge["p_lower"]) == pytest.approx((upper, lower), 1e-6, 0)
            assert edge["expected"] == pytest.approx(pmf @ np.arange(len(pmf)))
            assert edge["sign"] == (1 if upper < lower else -1)
    assert tested


def tied(matrix, u, v, share):
    """Let v copy u on this share of the artifacts."""
    matrix, some = matrix.copy(), int(share * matrix.shape[1])
    matrix[v, :some] = matrix[u, :some]
    return matrix


@pytest.fixture(scope="module")
def periods():
    """0 and 1 come together, 2 and 3 part, and 4 and 5 stay close."""
    before = tied(tied(noise(30, 400, 0.3, seed=1), 2, 3, 0.6), 4, 5, 0.8)
    return before, tied(tied(noise(30, 700, 0.3, seed=2), 0, 1, 0.6), 4, 5, 0.8)


def labelled(matrix, prefix):
    columns = [f"{prefix}{k}" for k in range(matrix.shape[1])]
    return pd.DataFrame(matrix, [f"a{k}" for k in range(len(matrix))], columns)


@pytest.mark.parametrize(("sizes", "density"), [((9, 20), 0.4), ((300, 500), 0.4), ((90, 40), 0.1)])
def test_hypergeometric_tails_are_zelens(sizes, density):
    sets = [noise(9, size, density, seed=size).astype(int) for size in sizes]
    sets[1] = tied(sets[1], 0, 1, 0.9)  # a tail far beyond what either weight's window reaches

    def distribution(which, u, v):
        return stats.hypergeom(sizes[which], *sets[which][[u, v]].sum(axis=1)).pmf

    assert_exact(nxb.changes(*sets, model="hypergeometric", **EVERY), *sets, distribution)


def test_fdsm_tails_are_those_of_all_matrices_with_the_margins():
    before = np.array([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 1, 1]])
    after = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0], [0, 1, 0, 0]])
    ensembles = [np.array(list(same_margins(matrix))) for matrix in (before, after)]

    def distribution(which, u, v):
        weights = (ensembles[which][:, u] * ensembles[which][:, v]).sum(axis=1)
        return np.bincount(weights, minlength=9).__getitem__

    assert_exact(nxb.changes(before, after, **EVERY), before, after, distribution)


def test_planted_changes_are_found_and_a_strong_tie_that_stays_is_not(periods):
    G = nxb.changes(*periods)
    assert list(G.edges(data="sign")) == [(0, 1, 1), (2, 3, -1)]
    assert G.graph["correction"] == "discrete_bh"
    for name, matrix in zip(("before", "after"), periods, strict=True):
        P = nxb.fdsm(matrix, affinity=True)
        assert P[4][5]["p_upper"] < 1e-30
        for u, v, affinity in G.edges(data=f"affinity_{name}"):
            assert affinity == pytest.approx(P[u][v]["affinity"], abs=1e-3)


def test_swapping_the_sets_turns_the_signs(periods):
    G, H = nxb.changes(*periods), nxb.changes(*periods[::-1])
    assert signs_of(H) == {pair: -sign for pair, sign in signs_of(G).items()}
    assert H[0][1]["p_lower"] == pytest.approx(G[0][1]["p_upper"], 1e-6, 0)
    assert list(nxb.changes(*periods, alternative="greater").edges) == [(0, 1)]


@pytest.mark.parametrize("share", [0.5, 0.15])
@pytest.mark.parametrize("level", [0, -4])
def test_random_splits_seldom_keep_an_edge(share, level):
    rng, B = np.random.default_rng(0), logistic(40, 600, 0.7, level)
    for u in range(0, 10, 2):
        B = tied(B, u, u + 1, 0.5)
    splits = (rng.random(600) < share for _ in range(30))
    assert sum(nxb.changes(B[:, x], B[:, ~x]).number_of_edges() > 0 for x in splits) <= 4


def test_the_discrete_correction_finds_what_the_plain_one_loses_on_sparse_data():
    before, after = noise(400, 1500, 0.004, seed=1), noise(400, 1500, 0.004, seed=2)
    before[0, :8] = before[1, 8:16] = after[0, :5] = after[1, :5] = 1
    G, plain = nxb.changes(before, after), nxb.changes(before, after, correction="bh")
    assert (list(G.edges), list(plain.edges)) == ([(0, 1)], [])
    both = np.hstack([before, after])[list(G)]
    assert G.graph["tests"] == np.count_nonzero(np.triu(both @ both.T, 1))


def test_chance_edges_are_the_sum_of_the_conditional_chances():
    sets = [noise(12, 60, 0.4, seed=seed) for seed in (1, 2)]
    expected = 0
    for u, v in combinations(range(12), 2):
        own = (stats.hypergeom(60, *x[[u, v]].sum(axis=1)).pmf for x in sets)
        pmf = given_total(*own, sum(x[u] @ x[v] for x in sets))
        expected += pmf[(pmf.cumsum() < 0.025) | (pmf[::-1].cumsum()[::-1] < 0.025)].sum()
    G = nxb.changes(*sets, model="hypergeometric", correction=None)
    assert G.graph["chance_edges"] == pytest.approx(expected, 1e-4)


def test_many_tasks_give_the_result_of_one(periods, monkeypatch):
    one = nxb.changes(*periods, **EVERY)
    monkeypatch.setattr(f"{nxb.changes.__module__}._TASK_WEIGHT", 3_000)
    many = nxb.changes(*periods, **EVERY, n_jobs=2)
    assert list(many.edges(data="sign")) == list(one.edges(data="sign"))
    assert many.graph["tests"] == one.graph["tests"] == 435


def test_agents_are_matched_by_label_and_the_others_stay_in_the_null_model(periods):
    before, after = labelled(periods[0], "x"), labelled(periods[1], "y")
    G = nxb.changes(before.drop("a7"), after.drop("a8").iloc[::-1])
    assert set(G) == set(before.index) - {"a7", "a8"}
    assert list(G.edges(data="sign")) == [("a0", "a1", 1), ("a2", "a3", -1)]
    whole = nxb.fdsm(before.drop("a7"), affinity=True)["a2"]["a3"]["affinity"]
    assert G["a2"]["a3"]["affinity_before"] == pytest.approx(whole, abs=1e-4)


def test_a_whole_number_is_one_agent_however_it_is_written(periods):
    before, after = (pd.DataFrame(matrix) for matrix in periods)
    G = nxb.changes(before.rename(index=str), after.rename(index="{}.0".format))
    assert list(G.edges) == [("0", "1"), ("2", "3")]


def test_reports_pictures_and_files_know_the_result(periods, tmp_path, figures):
    G = nxb.changes(*periods)
    nxb.write(G, tmp_path / "G.graphml")
    saved = nx.read_graphml(tmp_path / "G.graphml")
    assert saved["0"]["1"]["affinity_after"] == G[0][1]["affinity_after"]
    assert str(nxb.summary(saved)) == str(nxb.summary(G))
    assert "from 400 artifacts to 700 others" in str(nxb.summary(G))
    assert nxb.summary(G).edited is None
    for words in ("Zelen 1971", "1 tie grew and 1 faded", "analytic approximation"):
        assert words in nxb.narrative(saved)
    legend = [text.get_text().strip() for text in nxb.draw(saved).get_legend().get_texts()]
    assert legend == ["tie that grew", "tie that faded"]


def test_between_tests_its_pairs_alone_and_may_name_an_agent_of_one_set(periods):
    before, after = labelled(periods[0], "x"), labelled(periods[1], "y")
    G = nxb.changes(before.drop("a7"), after, between=(["a3", "a7"], None))
    assert (list(G.edges), G.graph["tests"]) == ([("a2", "a3")], 28)
    with pytest.raises(ValueError, match="not an agent"):
        nxb.changes(before, after, between=(["nobody"], None))


def test_graphs_give_their_own_type(periods):
    graphs = [as_networkx(matrix) for matrix in periods]
    G = nxb.changes(*graphs)
    assert isinstance(G, nx.Graph)
    assert G.number_of_edges() == nxb.changes(*map(as_igraph, graphs)).ecount() == 2


def test_absences_are_no_change(periods):
    before, after = noise(30, 400, 0.5, seed=1), noise(30, 400, 0.5, seed=2).astype(float)
    after[:2, :200] = np.nan
    assert nxb.changes(before, np.nan_to_num(after)).has_edge(0, 1)
    G = nxb.changes(before, after, prohibited="missing")
    assert (G.number_of_edges(), G.graph["prohibited"]) == (0, 400)
    pairs = [(f"a{u}", f"y{k}") for u in range(2) for k in range(200)]
    tables = labelled(before, "x"), labelled(np.nan_to_num(after), "y")
    assert nxb.changes(*tables, prohibited=pairs).graph["p_smallest"] == G.graph["p_smallest"]


def test_another_mix_of_strata_is_no_change():
    rng, kinds = np.random.default_rng(0), np.repeat([0, 1, 0, 1], [600, 0, 300, 300])
    B = rng.random((20, 1200)) < np.where((np.arange(20) < 3)[:, None] & (kinds == 0), 0.3, 0.95)
    assert nxb.changes(B[:, :600], B[:, 600:]).has_edge(0, 1)
    assert not nxb.changes(B[:, :600], B[:, 600:], strata=kinds).number_of_edges()


def test_agents_who_never_met_are_refused():
    rows = [
        (f"a{u}", f"b{k}", k // 100)
        for u, k in zip(*noise(12, 200, 0.6).nonzero(), strict=True)
        if u > 1 or u == k // 100
    ]
    table = pd.DataFrame(rows, columns=["member", "bill", "year"])
    B = nxb.from_edgelist(table, source="member", target="bill", period="year")
    with pytest.raises(ValueError, match="tenure="):
        nxb.changes(B, B)
    assert not nxb.changes(B, B, tenure="year").number_of_edges()


def test_copied_artifacts_are_refused(periods):
    copied = np.tile(periods[1], 3)
    with pytest.raises(ValueError, match="independent=True"):
        nxb.changes(periods[0], copied)
    assert nxb.changes(periods[0], copied, independent=True).graph["independent"]


def test_a_poor_approximation_is_warned_of_and_recorded():
    with pytest.warns(nxb.BackboneWarning) as caught:
        G = nxb.changes(nested(30, 60, 0.05), noise(30, 60, 0.5))
    assert "may be missed" in str(caught[0].message)
    assert G.graph["overlooked_variance"] > 0.025


def test_a_fit_that_fails_names_another_model(periods, monkeypatch):
    monkeypatch.setattr("nx_backbone._nulls.fdsm.approximation.MAX_SWEEPS", 0)
    with pytest.raises(ValueError, match="hypergeometric"):
        nxb.changes(*periods)


def test_an_empty_result_names_its_smallest_tail():
    sets = noise(5, 30, 0.5, seed=1), noise(5, 30, 0.5, seed=2)
    edges = nxb.changes(*sets, **EVERY).edges.values()
    smallest = min(min(edge["p_upper"], edge["p_lower"]) for edge in edges)
    assert nxb.changes(*sets, alpha=1e-4).graph["p_smallest"] == smallest < 1


def test_no_tail_is_subnormal():
    for size in range(512, 548, 4):
        first = np.arange(size) % 2
        before, after = np.array([first, first]), np.array([first, 1 - first])
        tail = nxb.changes(before, after, model="hypergeometric")[0][1]["p_lower"]
        assert tail == 0 or 1e-307 <= tail < 1e-290


def test_sets_in_which_no_pair_shares_anything():
    with pytest.warns(nxb.BackboneWarning, match="no pair to test"):
        assert nxb.changes(np.eye(4), np.eye(4)).number_of_nodes() == 4


def test_refusals(periods):
    before, after = periods
    with pytest.raises(ValueError, match="no labels"):
        nxb.changes(before, after[1:])
    with pytest.raises(ValueError, match="Fewer than two agents"):
        nxb.changes(labelled(before, "x")[:15], labelled(after, "y")[14:])
    with pytest.raises(ValueError, match="not backbones"):
        nxb.changes(*map(nxb.backbone, periods))
    with pytest.raises(ValueError, match="max_edges"):
        nxb.changes(before, after, max_edges=1)
    with pytest.raises(nxb.OptionError, match="affinities"):
        nxb.changes(before, after, model="sdsm")
    for options in ({"method": "sample"}, {"trials": 100}, {"top": 3}):
        with pytest.raises(TypeError, match="has no option"):
            nxb.changes(before, after, **options)


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_graphs_from_networkx_are_matched_by_their_labels_in_igraph():
    before, after = as_networkx(planted()), nx.Graph()
    after.add_nodes_from(sorted(before.nodes(data=True), key=lambda node: str(node[0])))
    after.add_edges_from(before.edges)
    both = [ig.Graph.from_networkx(B) for B in (before, after)]
    assert nxb.changes(*both).ecount() == 0
    table = nxb.compare(dict(zip("ab", map(nxb.backbone, both), strict=True)))
    assert table.correlation["a"]["b"] == pytest.approx(1)
