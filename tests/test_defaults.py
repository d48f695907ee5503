"""The call without options is right, or refuses and names the option that settles it."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_backbone as nxb
from tests.support import logistic, nested, noise, planted, sign_counts, signs_of


def unequal(seed):
    """Simulated noise that is so nested that the analytic method is poor."""
    log_odds = np.add.outer(np.linspace(-8, 8, 15), np.linspace(-8, 8, 60))
    return (np.random.default_rng(seed).logistic(size=log_odds.shape) < log_odds).astype(int)


def test_the_senate_has_two_parties(senate, recwarn):
    G = nxb.backbone(senate)
    assert (G.graph["model"], G.graph["correction"]) == ("fdsm", "discrete_bh")
    groups = nxb.communities(G, seed=1)
    assert len(groups) == 2
    for group in groups:
        assert (
            pd.Series([G.nodes[n]["caucus"] for n in group]).value_counts().iloc[0]
            >= len(group) - 2
        )
    assert not recwarn.list


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: noise(300, 600, 0.01, seed),
        lambda seed: logistic(30, 200, 1, -1, seed),
        lambda seed: noise(9, 3000, 0.5, seed),
    ],
    ids=["sparse", "uneven", "wide"],
)
@pytest.mark.parametrize("model", ["auto", "sdsm"])
def test_noise_seldom_keeps_an_edge(make, model):
    kept = [nxb.backbone(make(seed), model=model).number_of_edges() > 0 for seed in range(40)]
    assert sum(kept) <= 5  # at a rate of 5%, more happen once in 70 times


def test_sdsm_needs_its_tighter_cut_on_wide_noise_and_still_finds_a_tie():
    B = noise(9, 3000, 0.5)
    with pytest.warns(nxb.BackboneWarning, match="Chance alone"):
        assert nxb.backbone(B, model="sdsm", correction="bh").number_of_edges() > 10
    B[1, :900] = B[0, :900]
    G = nxb.backbone(B, model="sdsm")
    assert signs_of(G)[frozenset((0, 1))] == 1
    assert G.graph["chance_edges"] <= 0.05 * G.number_of_edges()


@pytest.mark.parametrize(
    "B", [planted(), noise(200, 300, 0.02), np.vstack([unequal(0), unequal(0)[[7]]])],
    ids=["planted", "sparse", "sampled"],
)  # fmt: skip
def test_two_steps_equal_one(B):
    assert nx.utils.graphs_equal(nxb.extract(nxb.fdsm(B)), nxb.backbone(B))


def test_a_poor_approximation_is_sampled_with_a_fixed_seed():
    P = nxb.fdsm(unequal(0))
    assert (P.graph["seed"], "method" in P.graph) == (0, False)
    assert nx.utils.graphs_equal(P, nxb.fdsm(unequal(0), n_jobs=1))
    assert nxb.suggest(unequal(0)).options["method"] == "sample"
    assert nxb.fdsm(planted()).graph["method"] == "analytic"


@pytest.mark.parametrize("option", [{"trials": 500}, {"burn_in": 900}, {"thinning": 90}])
def test_planning_the_chains_asks_for_sampling(option):
    assert option.items() <= nxb.fdsm(planted(), **option).graph.items()


def test_what_neither_method_can_do_is_refused():
    B = nested(200, 400, 0.01)
    with pytest.raises(ValueError, match='poor approximation.*method="analytic"'):
        nxb.backbone(B)
    with pytest.warns(nxb.BackboneWarning, match="poor approximation"):
        nxb.backbone(B, method="analytic")
    with pytest.raises(ValueError, match='min_affinity= cannot be sampled.*method="analytic"'):
        nxb.backbone(unequal(0), min_affinity=1)


def test_too_few_trials_are_refused_if_we_chose_them_and_warned_of_if_not():
    ours, theirs = (nxb.fdsm(planted(), method="sample", seed=1, trials=n) for n in (None, 10_000))
    with pytest.raises(ValueError, match=r"trials are too few.*trials=\d+"):
        nxb.extract(ours, alpha=0.001, correction="holm")
    with pytest.warns(nxb.TooFewTrialsWarning):
        nxb.extract(theirs, alpha=0.001, correction="holm")


@pytest.mark.parametrize(
    ("options", "correction"),
    [
        ({}, "discrete_bh"),
        ({"model": "hypergeometric"}, "discrete_bh"),
        ({"model": "fixed_fill"}, "discrete_bh"),
        ({"top": 5}, "none"),
        ({"correction": None}, "none"),
    ],
)
def test_the_automatic_correction(options, correction):
    assert nxb.backbone(planted(), **options).graph["correction"] == correction


def test_the_automatic_correction_without_distributions():
    P = nxb.fdsm(planted())
    assert nxb.extract(P.subgraph(range(20))).graph["correction"] == "bh"
    assert nxb.backbone(nx.les_miserables_graph()).graph["correction"] == "none"
    with pytest.raises(ValueError, match='pairs="all"'):
        nxb.extract(nxb.fdsm(planted(), pairs="nonzero").subgraph(range(20)))
    with pytest.raises(nxb.OptionError, match="correction=None"):
        nxb.backbone(planted(), model="sdsm", tails="rna")


def test_every_entry_has_the_same_defaults():
    B = planted()
    G = nxb.backbone(B)
    table = pd.DataFrame(np.argwhere(B), columns=["who", "what"]).assign(year=2020)
    table["what"] = "k" + table["what"].astype(str)
    period = nxb.by_period(table, "year", source="who", target="what")[2020]
    assert signs_of(period) == signs_of(nxb.stability(B, draws=2, seed=1)) == signs_of(G)
    u, v, edge = next(iter(G.edges(data=True)))
    assert nxb.null_distribution(B, u, v).p_upper == pytest.approx(edge["p_upper"], rel=1e-3)
    rarefied = nxb.rarefied_trend(table, "year", source="who", target="what", draws=2, seed=1)
    assert (rarefied.positive[2020], rarefied.negative[2020]) == sign_counts(G)


def test_tested_cells_are_corrected():
    counts = np.random.default_rng(0).geometric(0.1, (40, 60)) - 1
    assert nxb.binarize(counts, method="biwcm", correction=None).sum() > 50
    with pytest.warns(nxb.BackboneWarning, match="No cell"):
        assert not nxb.binarize(counts, method="biwcm").any()


def test_an_empty_result_says_what_no_correction_would_keep(davis):
    plain = nxb.backbone(davis, correction=None)
    with pytest.warns(nxb.BackboneWarning, match="correction=None would keep 9 edges.* about 1.1"):
        G = nxb.backbone(davis, correction="bh")
    assert G.graph["uncorrected_chance"] == plain.graph["chance_edges"]
    assert "would keep 9 edges" in nxb.summary(G).why_empty


def test_sdsm_has_no_affinities():
    for call in (
        lambda: nxb.backbone(planted(), model="sdsm", affinity=True),
        lambda: nxb.backbone(planted(), model="sdsm", min_affinity=1),
        lambda: nxb.sdsm(planted(), affinity=True),
        lambda: nxb.extract(nxb.sdsm(planted()), affinity=True),
        lambda: nxb.null_distribution(planted(), 0, 1, model="sdsm", affinity=True),
    ):
        with pytest.raises(nxb.OptionError, match='model="fdsm"'):
            call()


@pytest.mark.parametrize(
    "call",
    [
        nxb.backbone,
        nxb.fdsm,
        nxb.hypergeometric,
        lambda B, **options: nxb.stability(B, draws=2, **options),
        lambda B, **options: nxb.null_distribution(B, 0, 1, **options),
        lambda B, **options: nxb.null_test(B, "c_score", trials=99, **options),
    ],
)
def test_copied_artifacts_need_the_users_word(call):
    B = np.tile(noise(20, 40, 0.3), 2)
    with pytest.raises(ValueError, match="look copied.*independent=True"):
        call(B)
    assert call(B, independent=True) is not None


@pytest.mark.filterwarnings("ignore:There are warnings")
def test_lasting_memberships_need_the_users_word():
    seats = np.argwhere(noise(30, 15, 0.2))
    rows = [(f"d{i}", f"board {k}", year) for year in range(4) for i, k in seats[year:]]
    table = pd.DataFrame(rows, columns=["who", "board", "year"])
    B = nxb.from_edgelist(table, "who", "board", period="year")
    with pytest.raises(ValueError, match="period after period.*independent=True"):
        nxb.backbone(B)
    assert "separate evidence" in nxb.narrative(nxb.backbone(B, independent=True))
    assert len(nxb.by_period(B, "year")) == 4


def test_agents_who_never_met_are_no_opponents():
    B = noise(20, 400, 0.3)
    B[0, 200:] = B[1, :200] = 0
    table = pd.DataFrame(np.argwhere(B), columns=["who", "what"])
    table = table.assign(year=table["what"] // 100, what="k" + table["what"].astype(str))
    dated = nxb.from_edgelist(table, "who", "what", period="year")
    for call in (nxb.backbone, nxb.fdsm):
        with pytest.raises(ValueError, match="never active in the same period.*tenure='year'"):
            call(dated)
    for held in ("tenure", "strata"):
        assert not nxb.backbone(dated, **{held: "year"}).has_edge(0, 1)


@pytest.mark.filterwarnings("ignore:There are warnings")
def test_a_result_names_no_node_in_its_record():
    rows, columns = planted().nonzero()
    table = {"who": [f"secret{i}" for i in rows], "what": [f"private{k}" for k in columns]}
    B = nxb.from_edgelist(table | {"year": list(columns % 2)}, "who", "what", period="year")
    few = [f"secret{i}" for i in range(5)]
    for G in (
        nxb.project(B),
        nxb.fdsm(B, strata="year", between=(few, None)),
        nxb.backbone(B, prohibited=[("secret0", f"private{planted()[0].argmin()}")]),
        *nxb.by_period(B, "year").values(),
    ):
        assert "secret" not in json.dumps(G.graph)
        assert "private" not in json.dumps(G.graph)
    busiest = f"'secret{planted().sum(axis=1).argmax()}' ({planted().sum(axis=1).max()})"
    assert busiest in repr(nxb.summary(B))
    assert nxb.summary(sparse.csr_array(planted())).memberships == planted().sum()


def test_a_filter_does_not_take_opponents_for_allies():
    G = nx.les_miserables_graph()
    nx.set_edge_attributes(G, 1, "sign")
    G["Valjean"]["Javert"]["sign"] = -1
    with pytest.raises(ValueError, match="negative edges.*positive"):
        nxb.backbone(G)
    assert not nxb.backbone(nxb.positive(G)).has_edge("Valjean", "Javert")
