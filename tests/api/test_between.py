"""between=: chosen pairs, against the whole run."""

from functools import partial

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import nx_backbone as nxb
from tests.support import (
    as_igraph,
    as_networkx,
    edges_of,
    matrices,
    noise,
    planted,
    uncorrected,
)

S, T = [0, 1, 2, 3, 4, 20], [3, 4, 5, 6, 7, 8, 9, 10]


def pairs_between(first, second):
    return {frozenset((u, v)) for u in first for v in second if u != v}


@pytest.mark.usefixtures("either_projection")
@given(matrices(10), st.data())
def test_each_chosen_pair_comes_out_once(matrix, data):
    some = st.sets(st.integers(0, len(matrix) - 1), min_size=1)
    first, second = data.draw(some), data.draw(some)
    if not (chosen := pairs_between(first, second)):
        return
    weights = {pair: int(matrix[list(pair)].prod(axis=0).sum()) for pair in chosen}
    table = nxb.hypergeometric(matrix, side=0, between=(first, second), output="pandas")
    rows = table[["source", "target", "weight"]].to_numpy().tolist()
    assert rows == sorted([*sorted(pair), weight] for pair, weight in weights.items())
    assert table.attrs["tests"] == len(chosen)
    projected = edges_of(nxb.project(matrix, side=0, between=(first, second)))
    assert projected == {pair: {"weight": w} for pair, w in weights.items() if w}


def test_the_correction_counts_only_the_chosen_pairs():
    whole, chosen = edges_of(nxb.sdsm(planted())), list(pairs_between(S, T))
    raw = [min(1, 2 * min(whole[p]["p_upper"], whole[p]["p_lower"])) for p in chosen]
    adjusted = dict(zip(chosen, multipletests(raw, method="holm")[1], strict=True))
    G = nxb.backbone(planted(), model="sdsm", between=(S, T), correction="holm")
    found = {pair: attrs["p_value"] for pair, attrs in edges_of(G).items()}
    assert found == pytest.approx({pair: p for pair, p in adjusted.items() if p < 0.05})
    assert found


def test_chance_edges_are_those_of_the_chosen_pairs():
    degrees, expected = planted().sum(axis=1), 0
    for u, v in pairs_between(S, T):
        tails = stats.hypergeom(160, degrees[u], degrees[v]).sf(np.arange(-1, 160))
        expected += tails[tails < 0.05].max()
    G = uncorrected(planted(), model="hypergeometric", between=(S, T), alternative="greater")
    assert G.graph["chance_edges"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "options",
    [{"model": "fdsm"}, {"model": "fixed_column"}, {"model": "sdsm", "prohibited": [(3, 0)]}],
)
def test_two_steps_through_a_file_equal_one(options, tmp_path):
    B = planted()
    B[3, 0] = 0
    one = nxb.backbone(B, between=(S, T), correction="discrete_bh", **options)
    own = {name: value for name, value in options.items() if name != "model"}
    nx.write_graphml(getattr(nxb, options["model"])(B, between=(S, T), **own), tmp_path / "P")
    two = nxb.extract(nx.read_graphml(tmp_path / "P", node_type=int), correction="discrete_bh")
    assert edges_of(two) == edges_of(one)
    assert two.graph["chance_edges"] == one.graph["chance_edges"]
    assert nxb.summary(two).edited is None


@pytest.mark.parametrize("counts", ["1:2", "x", "1:0:0:0"])
def test_damaged_counts_give_no_chance_edges(counts):
    P = nxb.sdsm(planted(), between=(S, T))
    P.graph["between_counts"] = counts
    assert nxb.summary(nxb.extract(P)).chance_edges is None


def test_only_the_chosen_pairs_count_against_max_edges():
    B = noise(30, 40, 0.3)
    assert nxb.sdsm(B, between=(7, None), max_edges=29).number_of_edges() == 29
    B[:, 0], B[7] = 1, 0
    assert nxb.project(B, between=(7, None), max_edges=5).number_of_edges() == 0
    with pytest.raises(ValueError, match="max_edges"):
        nxb.project(B, between=(8, None), max_edges=5)


def test_ways_to_name_the_sets(davis):
    one = "Nora Fayette"
    expected = {frozenset((one, other)) for other in davis.graph["top"] if other != one}
    g = as_igraph(davis)
    for B, sets in [
        (davis, (one, None)),
        (davis, [iter(davis.graph["top"]), {one}]),
        (g, (g.vs.find(one), None)),
        (g, ([g.vs.find(one).index], g.vs.select(type=0))),
    ]:
        assert edges_of(nxb.sdsm(B, between=sets)).keys() == expected
    once = iter([0, 1, 2])
    assert nxb.sdsm(planted(), between=(once, once)).number_of_edges() == 3


def test_a_threshold_and_auto_take_it_too():
    seen = []
    G = nxb.backbone(
        planted(), model="threshold", between=(S, T), upper=lambda w: seen.append(w) or 9
    )
    weights = {pair: planted()[list(pair)].prod(axis=0).sum() for pair in pairs_between(S, T)}
    assert sorted(seen[0]) == sorted(weights.values())
    assert edges_of(G).keys() == {pair for pair, weight in weights.items() if weight > 9}
    assert nxb.backbone(planted(), model="auto", between=(S, T)).graph["tests"] == len(weights)


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ((S, T), "45 pairs between a set of 6 agents and a set of 8"),
        ((S, S), "15 pairs among 6 chosen agents"),
        ((None, 3), "23 pairs between one agent and all the others"),
        ((None, [3, 4]), "45 pairs that include one of 2 chosen agents"),
    ],
)
def test_the_reports_say_which_pairs(sets, words):
    G = nxb.backbone(as_igraph(as_networkx(planted())), between=sets)
    assert words in nxb.narrative(G)
    assert words in " ".join(str(nxb.summary(G)).split())


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        (S, "two sets of agents"),
        ({1, 2}, "two sets of agents"),
        (([], T), "make no pair"),
        ((3, 3), "make no pair"),
        ((["k1"], T), "'k1' is not an agent"),
        ((np.arange(24) < 5, T), "not a mask"),
    ],
)
def test_wrong_sets_are_refused(sets, words):
    with pytest.raises(ValueError, match=words):
        nxb.backbone(as_networkx(planted()), between=sets)


@pytest.mark.parametrize("model", ["disparity", "threshold"])
def test_a_one_mode_graph_has_no_chosen_pairs(model):
    with pytest.raises(ValueError, match="one-mode graph"):
        nxb.backbone(nx.les_miserables_graph(), model=model, between=("Valjean", None))


@pytest.mark.parametrize("build", [np.asarray, as_networkx])
def test_part_of_a_side_as_nodes_points_here(build):
    with pytest.raises(ValueError, match="between="):
        nxb.backbone(build(planted()), S)


LATE = [20, 17, 9, 4], [3, 4, 12]


@pytest.mark.parametrize(
    "call",
    [
        nxb.project,
        nxb.threshold,
        nxb.sdsm,
        nxb.backbone,
        partial(nxb.backbone, model="hypergeometric", connected=True),
        partial(nxb.stability, draws=4, seed=0),
        lambda B, **options: nxb.extract(nxb.sdsm(B, **options), correction="discrete_bh"),
    ],
)
def test_keeping_the_tested_agents_changes_nothing_else(call):
    everyone, few = (call(planted(), between=LATE, keep=keep) for keep in ("all", "tested"))
    assert list(few) == [3, 4, 9, 12, 17, 20]
    assert edges_of(few) == edges_of(everyone) != {}
    assert few.graph == everyone.graph | {"kept_agents": 6}
    assert nxb.summary(few).edited is None
    assert "made with 6 nodes" in nxb.summary(few.subgraph([3, 4])).edited


def test_tested_vertices_without_names_are_matched_by_their_place_in_the_input():
    g = ig.Graph.Biadjacency(planted().astype(int).tolist())

    def compared(B):
        sets = {"one": range(1, 14), "other": range(3, 16)}
        found = {k: nxb.backbone(B, between=(x, x), keep="tested") for k, x in sets.items()}
        return nxb.compare(found).correlation

    assert compared(g) == compared(planted())


def test_keep_needs_between_and_a_known_value():
    with pytest.raises(nxb.OptionError, match="Pass both"):
        nxb.backbone(planted(), keep="tested")
    with pytest.raises(nxb.OptionError, match="Unknown keep"):
        nxb.sdsm(planted(), between=LATE, keep="some")
