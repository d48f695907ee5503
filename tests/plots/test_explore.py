"""What the page holds. test_page_in_browser.py checks what it shows."""

import base64
import json
import re
import sys
import zlib

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_backbone as nxb
from nx_backbone._plots.explorer import exploring
from tests.support import CORRECTIONS, as_igraph, edges_of, logistic, planted, signs_of

pytestmark = pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")


def held_by(page):
    def unpacked(found):
        if "bytes" not in found:
            return found
        return np.frombuffer(zlib.decompress(base64.b64decode(found["bytes"])), found["type"])

    text = re.search('application/json">(.*?)</script>', page.html)[1]
    return json.loads(text, object_hook=unpacked)


def last_null_model(held):
    return [model for model in held["models"] if model["kind"] != "regression"][-1]


@pytest.fixture
def few_alphas(monkeypatch):
    monkeypatch.setattr(exploring, "ALPHAS", (1e-6, 0.01, 0.5))


def edges_in(held, model, correction, stop, signed=True):
    """The place of each edge of a view among the page's pairs, by its agents' names."""
    passes = model["rank"] <= model["cuts"][correction][stop]["rank"]
    names, ends = held["agents"]["name"], (held["pairs"]["source"], held["pairs"]["target"])
    kept = np.flatnonzero(passes & (signed | (model["sign"] > 0)))
    return {frozenset(names[end[k]] for end in ends): k for k in kept}


def assert_as_backbone(B, held, model, correction, stop, signed=True):
    """Run the call that the page would show, and compare everything about its result."""
    call = f"{held['sidesCall']}{model['call']}{held['testCall']}"
    used = model["cuts"][correction][stop]["correction"]
    test = {"alpha": held["alphas"][stop], "correction": used, "signed": signed}
    G = eval(f"nxb.backbone(B{call}, **test)", {"nxb": nxb, "B": B, "test": test})
    G = nx.relabel_nodes(G, str)
    cut, kept = model["cuts"][correction][stop], edges_in(held, model, correction, stop, signed)
    assert {key: model["sign"][k] for key, k in kept.items()} == signs_of(G)
    assert cut["kept"][signed] == G.number_of_edges()
    assert cut["chance"][signed] == G.graph.get("chance_edges")
    edges, columns = edges_of(G), model | held["pairs"]
    for name in ["observed", "expected", "z", *["affinity", "affinity_se"] * ("affinity" in call)]:
        own = [edges[key][name] for key in kept]
        assert columns[name][list(kept.values())] == pytest.approx(own, rel=1e-6)
    assert len(cut["cautions"][signed]) == len({*G.graph.get("caveats", "").split()} - {"empty"})


@settings(max_examples=8)
@given(
    seed=st.integers(0, 99),
    correction=st.sampled_from(["none", "discrete_bh", *CORRECTIONS]),
    alternative=st.sampled_from(["two-sided", "greater", "less"]),
    pairs=st.sampled_from(["all", "nonzero"]),
    alpha=st.floats(1e-9, 0.9),
    signed=st.booleans(),
)
def test_each_cut_is_what_backbone_gives(seed, correction, alternative, pairs, alpha, signed):
    B = planted(seed)[:12, :90]
    test = {"correction": correction, "alternative": alternative, "pairs": pairs}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exploring, "ALPHAS", (1e-4,))
        held = held_by(nxb.explore(B, alpha=alpha, **test))
    for model in held["models"]:
        for stop in range(len(held["alphas"])):
            assert_as_backbone(B, held, model, correction, stop, signed or alternative == "less")


@pytest.mark.usefixtures("few_alphas")
@pytest.mark.parametrize(
    ("B", "options", "call"),
    [
        (logistic(8, 300, 2), {}, "seed=3, trials=10000"),
        (planted()[:10], {"trials": 300}, "trials=300, seed=3"),
    ],
)
def test_a_sampled_fdsm_is_repeated_by_its_call(B, options, call):
    held = held_by(nxb.explore(B, model="fdsm", seed=3, **options))
    fdsm = last_null_model(held)
    assert fdsm["call"] == f', model="fdsm", {call}'
    for correction, stop in [("none", 2), ("discrete_bh", 3), ("holm", 1)]:
        assert_as_backbone(B, held, fdsm, correction, stop)


@pytest.mark.usefixtures("few_alphas")
@pytest.mark.parametrize(
    "B",
    [planted(), nx.davis_southern_women_graph(), logistic(8, 300, 2)],
    ids=["planted", "empty", "sampled"],
)
def test_the_page_opens_on_the_backbone_without_options(B):
    held, G = held_by(nxb.explore(B)), nx.relabel_nodes(nxb.backbone(B), str)
    start, fdsm = held["start"], last_null_model(held)
    assert start["model"] == fdsm["name"] == "fdsm"
    for name in ("correction", "alpha", "signed"):
        assert start[name] == G.graph[name]
    assert fdsm["trials"] == G.graph.get("trials")
    kept = edges_in(held, fdsm, start["correction"], held["alphas"].index(start["alpha"]))
    assert {key: fdsm["sign"][k] for key, k in kept.items()} == signs_of(G)


@pytest.mark.usefixtures("few_alphas")
def test_artifacts_and_memberships_are_in_the_page_only_on_request():
    def page(memberships, **options):
        B = nx.Graph(memberships)
        nx.set_node_attributes(B, {n: int(n.startswith("secret")) for n in B}, "bipartite")
        nx.set_node_attributes(B, dict.fromkeys(B, "secret ward"), "ward")
        cells = {"strata": "ward", "required": [("a0", "secret0")]}
        return nxb.explore(B, **cells, nodes=sorted(n for n in B if n[0] == "a"), **options)

    cells = np.argwhere(np.eye(6, 9) + np.eye(6, 9, 1) + np.eye(6, 9, 3))
    memberships = [(f"a{row}", f"secret{column}") for row, column in cells]
    hidden, shown = page(memberships), page(memberships, show_artifacts=True)
    assert "secret" not in hidden.html
    artifacts = held_by(shown)["artifacts"]
    found = [[artifacts["name"][k] for k in own] for own in artifacts["of"]]
    assert sorted((f"a{k}", x) for k, own in enumerate(found) for x in own) == memberships
    assert held_by(hidden).keys() == held_by(shown).keys()
    assert held_by(hidden)["artifacts"] is None


@pytest.mark.usefixtures("few_alphas")
def test_other_memberships_with_the_same_counts_give_the_same_page():
    B = planted()[:8, :60]
    assert nxb.explore(B).html == nxb.explore(B[:, ::-1]).html


@pytest.mark.usefixtures("few_alphas")
def test_copied_artifacts_need_the_users_word():
    B = np.tile(planted(), 2)
    with pytest.raises(ValueError, match="independent=True"):
        nxb.explore(B)
    held = held_by(nxb.explore(B, independent=True))
    assert_as_backbone(B, held, last_null_model(held), "discrete_bh", 2)


@pytest.mark.usefixtures("few_alphas")
def test_models_that_cannot_hold_absences_are_not_offered():
    B = planted()[:8, :60].astype(float)
    B[0, :20] = np.nan
    held = held_by(nxb.explore(B, prohibited="missing"))
    assert [model["name"] for model in held["models"]] == ["sdsm", "fdsm", "regression"]
    for model in held["models"]:
        assert_as_backbone(B, held, model, "none", 3)


@pytest.mark.usefixtures("few_alphas")
def test_the_other_side_of_an_igraph_graph_with_given_places_and_a_models_option(davis):
    events = davis.graph["bottom"]
    pos = {event: (place, 0) for place, event in enumerate(events)}
    options = {"model": "sdsm", "tails": "rna", "correction": None, "show_artifacts": True}
    held = held_by(nxb.explore(as_igraph(davis), side=1, pos=pos, title="Events", **options))
    assert (held["agents"]["name"], held["title"]) == (events, "Events")
    assert np.allclose(held["layouts"], [[(x, 0) for x in np.linspace(-0.5, 0.5, 14)]], atol=1e-5)
    assert {held["artifacts"]["name"][k] for k in held["artifacts"]["of"][0]} == set(davis["E1"])
    assert "discrete_bh" not in held["models"][3]["cuts"]
    assert held["models"][3]["call"] == ', model="sdsm", tails="rna"'
    assert_as_backbone(davis, held, held["models"][3], "none", 3)


@pytest.mark.usefixtures("few_alphas")
@pytest.mark.parametrize(
    ("options", "offered"),
    [
        ({"agent_strata": "party"}, "hypergeometric sdsm fdsm sdsm-held fdsm-held"),
        # SDSM has no affinities.
        (
            {"strata": "home", "affinity": True},
            "hypergeometric fdsm hypergeometric-held fdsm-held regression-held",
        ),
        ({"agent_strata": "party", "min_affinity": 0.2}, "hypergeometric fdsm fdsm-held"),
    ],
)
def test_each_model_stands_without_and_with_the_conditions(options, offered):
    B = nxb.datasets.legislature((7, 6), bills=80, degree_spread=0.2)
    held = held_by(nxb.explore(B, method="analytic", **options))
    assert [m["name"] for m in held["models"]] == ["fixed_fill", "fixed_column", *offered.split()]
    assert held["trusted"] == held["start"]["model"] == "fdsm-held"
    for model in held["models"]:
        assert ("strata" in model["call"]) == model["name"].endswith("-held")
        assert_as_backbone(B, held, model, "none", 3)
    assert_as_backbone(B, held, last_null_model(held), "discrete_bh", 3)


def table(*columns):
    return nxb.from_edgelist(pd.DataFrame([("a", "x"), ("b", "x"), ("b", "y")], columns=columns))


SIDES = nx.Graph([("a", "x"), ("b", "x"), ("b", "y")])
nx.set_node_attributes(SIDES, {"a": "bee", "b": "bee", "x": "plant", "y": "plant"}, "kind")
FRAME = pd.DataFrame([[1, 0, 1], [1, 1, 0]]).rename_axis(index="species", columns="Islands")


@pytest.mark.parametrize(
    ("B", "options", "words"),
    [
        (table("Senator_ID", "bills"), {}, "senator senators bill bills"),
        (table("people", "companies"), {"side": 1}, "company companies person people"),
        (table("name", "target"), {}, "agent agents artifact artifacts"),
        (table("a", "b"), {"names": ("mouse/mice", "class")}, "mouse mice class classes"),
        (FRAME, {"side": 1}, "island islands species species"),
        (SIDES, {"side": "plant", "side_attr": "kind"}, "plant plants bee bees"),
        (SIDES, {"nodes": ["a", "b"]}, "agent agents artifact artifacts"),
    ],
)
def test_the_words_for_the_sides(monkeypatch, B, options, words):
    monkeypatch.setattr(exploring, "MODELS", ())
    monkeypatch.setattr(exploring, "ALPHAS", ())
    held = held_by(nxb.explore(B, model="hypergeometric", **options))
    assert list(held["words"].values()) == words.split()


@pytest.mark.parametrize(
    ("B", "options", "message"),
    [
        (np.eye(1001, 2), {}, "at most 1,000 agents, and these data have 1,001"),
        (np.ones((3, 70_000)), {"show_artifacts": True}, "above 200,000 memberships"),
        (planted(), {"model": "sdsm", "affinity": True}, "no affinities"),
        (np.ones((1, 4)), {}, "no pair to explore"),
        (planted(), {"model": "threshold"}, "has a threshold to drag"),
        (planted(), {"model": "disparity"}, "'disparity' is not one"),
        (planted(), {"alpha": 2}, "between 0 and 1"),
        *(
            (planted(), {"names": names}, "a word for one agent")
            for names in ("ab", ("senator",), ("senator", " "), ("a/b/c", "d"), (1, 2))
        ),
        (planted(), {"model": "fdsm", "trials": 9, "min_affinity": 1}, "not sampled"),
    ],
)
def test_what_cannot_be_explored(B, options, message):
    with pytest.raises(ValueError, match=message):
        nxb.explore(B, **options)


@pytest.mark.usefixtures("few_alphas")
def test_negative_edges_between_agents_who_share_nothing():
    B = np.kron(np.eye(2), 1 - np.eye(6, 7))
    held = held_by(nxb.explore(B, independent=True))
    assert (held["pairs"]["observed"] == 0).sum() == 36
    assert_as_backbone(B, held, held["models"][2], "none", 3)


@pytest.mark.parametrize(("model", "option"), [("sdsm", "trials"), ("projection", "tails")])
def test_an_option_of_another_model_is_refused(model, option):
    with pytest.raises(TypeError, match=f"no option {option}"):
        nxb.explore(planted(), model=model, **{option: 10})


@pytest.mark.usefixtures("few_alphas")
def test_saving(davis, tmp_path):
    page = nxb.explore(davis)
    page.save(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_bytes().decode() == nxb.explore(davis).html
    with pytest.raises(ValueError, match="End the name in .html"):
        page.save(tmp_path / "page.png")


def test_the_missing_extra_is_named(monkeypatch, davis):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"pip install matplotlib.*\[explore\]"):
        nxb.explore(davis)


@pytest.mark.usefixtures("few_alphas")
def test_direct_ties_are_offered_where_they_are_quick(monkeypatch):
    B = planted()
    B[1, :90] = B[0, :90]
    for options in ({}, {"direct": True}):
        held = held_by(nxb.explore(B, **options))
        direct = next(model for model in held["models"] if model["kind"] == "regression")
        assert set(edges_in(held, direct, "discrete_bh", 1)) == {frozenset("01")}
        assert_as_backbone(B, held, direct, "discrete_bh", 1)
        assert held["start"]["model"] == ("regression" if options else "fdsm")
    monkeypatch.setattr(exploring, "_MOST_DIRECT_WORK", 0)
    assert "regression" not in [model["kind"] for model in held_by(nxb.explore(B))["models"]]
