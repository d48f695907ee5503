"""top= and connected=, against sorting and networkx's spanning trees."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from nx_backbone._engine import tally
from nx_backbone._engine import tally as projection
from nx_backbone._pipeline import edges as selection
from tests.support import (
    as_igraph,
    as_networkx,
    edges_of,
    matrices,
    noise,
    planted,
    sign_counts,
    signs_of,
    uncorrected,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*chosen by their labels alone")


def shuffled(G, seed):
    rng, H = np.random.default_rng(seed), type(G)()
    nodes, edges = list(G.nodes(data=True)), list(G.edges(data=True))
    H.add_nodes_from(nodes[k] for k in rng.permutation(len(nodes)))
    H.add_edges_from(edges[k] for k in rng.permutation(len(edges)))
    return H


@pytest.mark.parametrize(("top", "edges"), [(0.1, 28), (40, 40), (1, 1), (1e-9, 1), (1.0, 276)])
def test_the_smallest_tails_are_kept(top, edges):
    P = nxb.sdsm(planted())
    tail = {pair: min(a["p_upper"], a["p_lower"]) for pair, a in edges_of(P).items()}
    G = nxb.extract(P, top=top)
    assert sorted(tail[pair] for pair in edges_of(G)) == sorted(tail.values())[:edges]
    for attrs in edges_of(G).values():
        assert attrs["sign"] == (1 if attrs["p_upper"] <= attrs["p_lower"] else -1)
    assert nx.utils.graphs_equal(uncorrected(planted(), top=top), G)


def test_only_edges_that_can_be_kept_compete():
    G = nxb.backbone(planted(), top=50, signed=False)
    assert list(signs_of(G).values()) == [1] * 50
    G = nxb.backbone(planted(), top=1.0, alternative="greater")
    assert edges_of(G).keys() == edges_of(nxb.project(planted())).keys()
    with pytest.warns(nxb.BackboneWarning, match="no pair could be a positive edge"):
        nxb.threshold(np.eye(3, 4), top=2)


def test_equal_p_values_go_by_z():
    P = nxb.fdsm(planted(), trials=5, seed=1)
    floor = min(a["p_upper"] for a in edges_of(P).values())
    z = sorted(a["z"] for a in edges_of(P).values() if a["p_upper"] == floor)
    assert z[-1] > z[0]
    G = nxb.extract(P, top=1, alternative="greater")
    assert sorted(a["z"] for a in edges_of(G).values()) == z[-1:]


def test_chance_edges_are_those_of_the_cut_reached():
    by_alpha = nxb.backbone(planted(), alpha=0.2, correction=None)
    by_top = nxb.backbone(planted(), top=by_alpha.number_of_edges())
    assert by_top.graph["chance_edges"] == pytest.approx(by_alpha.graph["chance_edges"], rel=0.1)
    assert nxb.backbone(planted(), top=1.0).graph["chance_edges"] <= 276
    with pytest.warns(nxb.BackboneWarning, match="Chance alone .* a lower top"):
        nxb.backbone(noise(30, 60, 0.3), top=0.3)


@pytest.mark.parametrize("model", ["hypergeometric", "threshold"])
@given(matrices(9), st.integers(1, 12), st.booleans())
def test_the_order_of_the_nodes_does_not_matter(model, matrix, top, connected):
    B, options = as_networkx(matrix), {"model": model, "top": top, "connected": connected}
    G = nxb.backbone(B, **options)
    assert (
        edges_of(nxb.backbone(as_igraph(shuffled(B, top)), **options)).keys() == edges_of(G).keys()
    )
    assert G.number_of_edges() - G.graph.get("connectors", 0) == G.graph["top_edges"] <= top
    if model != "threshold":
        two_steps = nxb.extract(nxb.hypergeometric(B), top=top, connected=connected)
        assert edges_of(two_steps) == edges_of(G)


def test_ties_for_the_last_place():
    G = nx.star_graph(9)
    nx.set_edge_attributes(G, {(0, k): 1 + (k > 7) for k in range(1, 10)}, "weight")
    with pytest.warns(nxb.BackboneWarning, match="2 of the 4 .* 7 pairs .* top=9"):
        H = nxb.threshold(G, weight="weight", top=4)
    assert list(H[0]) == [1, 2, 8, 9]
    assert "down to 1; of the 7 that tied for the last place, labels chose 2" in nxb.narrative(H)
    with pytest.raises(ValueError, match="tie for the last place"):
        nxb.threshold(np.ones((9, 1)), top=2, max_edges=10)
    with pytest.raises(ValueError, match="Lower top"):
        nxb.backbone(planted(), top=20, max_edges=10)


@pytest.mark.parametrize("options", [{"model": "disparity"}, {"model": "threshold", "upper": 9}])
def test_connectors_come_from_the_maximum_spanning_forest(options):
    G = nx.disjoint_union(nx.les_miserables_graph(), nx.karate_club_graph())
    for place, (_, _, attrs) in enumerate(G.edges(data=True)):
        attrs["weight"] += place / 1000
    plain, H = (nxb.backbone(G, connected=flag, **options) for flag in (False, True))
    marked = {pair for pair, attrs in edges_of(H).items() if attrs["connector"]}
    assert edges_of(H).keys() - marked == edges_of(plain).keys()
    assert marked <= edges_of(nx.maximum_spanning_tree(G)).keys()
    assert nx.number_connected_components(nxb.positive(H)) == 2
    assert len(marked) == nx.number_connected_components(nxb.positive(plain)) - 2
    assert f"({len(marked)} only to connect)" in str(nxb.summary(H))
    assert f"Of the positive edges, {len(marked)} did not pass the cut" in nxb.narrative(H)
    assert edges_of(nxb.backbone(as_igraph(G), connected=True, **options)) == edges_of(H)


def test_connectors_are_found_while_pairs_stream_by(monkeypatch):
    B = noise(60, 80, 0.04)
    whole = nxb.extract(nxb.fdsm(B), connected=True)
    pieces = nx.number_connected_components(nxb.project(B))
    assert nx.number_connected_components(nxb.positive(whole)) == pieces > 1
    monkeypatch.setattr(tally, "SMALL_AGENTS", 0)
    monkeypatch.setattr(projection, "BLOCK_WORK", 40)
    monkeypatch.setattr(selection, "_MOST_CANDIDATES", 10)
    assert nx.utils.graphs_equal(nxb.backbone(B, connected=True), whole)
    assert whole.graph["connectors"] > 0


def test_a_significantly_low_pair_connects_last_and_never_as_a_negative_edge():
    P = nx.Graph()
    for u, v, weight, lower in (("a", "b", 9, 0.001), ("b", "c", 2, 0.5), ("a", "c", 1, 0.5)):
        P.add_edge(u, v, weight=weight, p_upper=1 - lower, p_lower=lower)
    assert not nxb.extract(P, signed=False, connected=True).has_edge("a", "b")
    P.remove_edge("a", "c")
    assert nxb.extract(P, connected=True)["a"]["b"]["sign"] == -1
    assert nxb.extract(P, signed=False, connected=True)["a"]["b"]["connector"]


def test_connectors_do_not_hide_an_empty_backbone(davis):
    with pytest.warns(nxb.BackboneWarning, match="empty but for its connectors"):
        assert nx.is_tree(uncorrected(davis, connected=True))


def test_the_record_survives_a_file(tmp_path):
    G = nxb.backbone(planted(), top=0.1, connected=True, output="igraph")
    G.write_graphml(str(tmp_path / "G"))
    back = type(G).Read_GraphML(str(tmp_path / "G"))
    assert "kept the 28 of 276 with the smallest p-values" in nxb.narrative(back)
    assert str(nxb.summary(back)) == str(nxb.summary(G))
    again = nxb.disparity(G, "observed")
    assert "connector" not in again.es.attributes()
    assert "connector" not in nxb.threshold(G, weight="observed").es.attributes()
    assert not {"connectors", "top_edges"} & set(again.attributes())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(({"top": top}, "top must be a share") for top in (0, -1, 1.5, 10.0, True, "10%", np.nan)),
        ({"top": 5, "alpha": 0.01}, "there is no level"),
        ({"top": 5, "correction": "discrete_bh"}, "there is no level"),
        ({"top": 5, "model": "threshold", "upper": 2}, "sets the threshold"),
        ({"connected": "no"}, "connected must be True or False"),
    ],
)
def test_wrong_options(options, words):
    with pytest.raises(ValueError, match=words):
        nxb.backbone(planted(), **options)


def test_the_top_of_a_weighted_graph_is_its_strong_edges():
    W = nx.les_miserables_graph()
    G, strong = (
        nxb.backbone(W, model="disparity", top=0.6, alternative=x) for x in ("two-sided", "greater")
    )
    assert signs_of(G) == signs_of(strong)
    G = nxb.backbone(W, model="marginal_likelihood", pairs="missing_as_zero", top=1.0)
    assert sign_counts(G)[1] == 6


def test_a_top_that_cuts_through_equal_scores_is_warned_of():
    with pytest.warns(nxb.BackboneWarning, match="ties chose 5 of the 5 .* equal scores"):
        G = nxb.backbone(nx.Graph(list(nx.les_miserables_graph().edges)), model="degree", top=5)
    assert "the rule for ties, not the score" in nxb.narrative(G)
    G = nxb.backbone(nx.les_miserables_graph(), model="metric", top=50)
    assert "highest scores and, among equals, the largest weights" in nxb.narrative(G)


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
@pytest.mark.parametrize("top", [3, 11, 25])
def test_under_constraints_rounding_settles_no_tie(top):
    half = noise(6, 20, 0.5) | np.tile(np.eye(6, dtype=int), 4)[:, :20]
    twins = np.block([[half, np.eye(6, 20)], [np.eye(6, 20), half]])  # each pair has a mirror image
    ties, absent = (
        [(f"a{i:02}", f"k{k}") for i, k in np.argwhere(cells)]
        for cells in (twins, (twins == 0) & np.tile(noise(6, 20, 0.3, seed=1), (2, 2)))
    )
    found = set()
    for seed in range(5):
        B = nxb.from_edgelist(np.random.default_rng(seed).permutation(ties).tolist())
        found.add(frozenset(edges_of(uncorrected(B, prohibited=absent, top=top))))
    assert len(found) == 1
