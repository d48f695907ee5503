"""Reports on a graph that has changed since it was made, and their other forms."""

import json
import pickle

import networkx as nx
import pytest

import nx_backbone as nxb
from tests.support import ROOT, planted, sign_counts, uncorrected


def without_an_edge(G):
    G.remove_edge(*next(iter(G.edges)))
    return G


def with_a_sign_flipped(G):
    next(edge for edge in G.edges.values() if edge["sign"] > 0)["sign"] = -1
    return G


@pytest.mark.parametrize(
    ("edit", "evidence"),
    [
        (lambda G: G.subgraph(range(10)), "made with 24 nodes and"),
        (lambda G: nx.union(G, nx.empty_graph(["new"])), "now has 25."),
        (without_an_edge, "edges, and now has"),
        (with_a_sign_flipped, "positive edges, and now has"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"model": "threshold", "upper": 9, "lower": 1}], ids=str)
def test_an_edit_is_noticed(edit, evidence, options):
    G = edit(nxb.backbone(planted(), **options))
    found = nxb.summary(G)
    assert evidence in found.edited
    assert ((found.positive, found.negative), found.chance_edges) == (sign_counts(G), None)
    assert repr(found).startswith("Edited")
    assert found.edited in nxb.narrative(G)
    assert "The backbone has" not in nxb.narrative(G)


def test_a_negative_edge_made_positive_is_noticed():
    G = nxb.backbone(planted())
    next(edge for edge in G.edges.values() if edge["sign"] < 0)["sign"] = 1
    assert nxb.summary(G).edited


def test_edits_before_the_cut_of_a_projection_and_of_an_older_file():
    P = without_an_edge(nxb.sdsm(planted()))
    assert "276 edges, and now has 275" in nxb.summary(P).edited
    assert "only 275 of the 276 pairs" in nxb.summary(nxb.extract(P)).edited
    assert nxb.summary(without_an_edge(nxb.project(planted()))).edited
    old = nx.read_graphml(ROOT / "tests/compatibility/release_0.1.0/backbone.graphml")
    assert nxb.summary(old).edited is None
    assert "13 edges, and now has 12" in nxb.summary(without_an_edge(old)).edited


def test_all_edges_removed():
    G = nxb.backbone(planted())
    G.clear_edges()
    assert nxb.summary(G).why_empty == "its edges were removed."


def test_the_positive_part_is_no_edit_and_has_its_own_chance():
    kept, unsigned = nxb.positive(nxb.backbone(planted())), nxb.backbone(planted(), signed=False)
    assert nxb.summary(kept).to_dict() == nxb.summary(unsigned).to_dict()
    assert nxb.summary(kept).edited is None
    assert nxb.summary(kept).chance_edges < nxb.summary(nxb.backbone(planted())).chance_edges


def test_a_summary_as_a_dict_and_its_account_of_the_cut():
    G = uncorrected(planted())
    values = json.loads(json.dumps(nxb.summary(G).to_dict()))
    assert (values["chance_edges"], values["agents"]) == (G.graph["chance_edges"], 24)
    assert values["agent_degrees"]["mean"] == pytest.approx(planted().sum() / 24)
    assert "below 0.025: half of alpha" in repr(nxb.summary(G))
    assert "half" not in repr(nxb.summary(uncorrected(planted(), alternative="greater")))


def test_a_narrative_shows_as_text_and_is_still_a_string():
    text = nxb.narrative(nxb.backbone(planted()))
    assert "pre-wrap" in text._repr_html_()
    assert "\n\n" in text._repr_html_()
    assert (type(pickle.loads(pickle.dumps(text))), json.loads(json.dumps(text))) == (str, text)


@pytest.mark.parametrize(
    ("options", "words"), [({"above": 1}, "value was above 1"), ({"method": "rca"}, "advantage")]
)
def test_binarising_is_reported(options, words):
    cells = zip(*planted().nonzero(), strict=True)
    B = nxb.from_edgelist([(f"a{i}", f"k{k}", 1 + (i + k) % 3) for i, k in cells])
    G = nxb.backbone(nxb.binarize(B, **options))
    assert words in nxb.narrative(G)
    assert "binarised" in repr(nxb.summary(G))
