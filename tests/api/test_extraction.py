import itertools
import json

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from statsmodels.stats.multitest import multipletests

import nx_backbone as nxb
from tests.support import (
    BIPARTITE_MODELS,
    CORRECTIONS,
    ROOT,
    as_igraph,
    as_networkx,
    edges_of,
    planted,
    quick,
    sign_counts,
    signs_of,
    uncorrected,
)


@pytest.mark.filterwarnings("ignore::nx_backbone.TooFewTrialsWarning")
@pytest.mark.parametrize("model", BIPARTITE_MODELS)
@pytest.mark.parametrize("pairs", ["all", "nonzero"])
def test_one_step_equals_two_for_every_option(model, pairs):
    options = {"pairs": pairs, **quick(model)}
    P, kept = getattr(nxb, model)(planted(), **options), 0
    tests = [("two-sided", True), ("two-sided", False), ("greater", True), ("less", True)]
    for correction, (alternative, signed) in itertools.product([None, "auto", *CORRECTIONS], tests):
        decision = {
            "alpha": 0.1,
            "correction": correction,
            "alternative": alternative,
            "signed": signed,
        }
        G = nxb.backbone(planted(), model=model, **options, **decision)
        assert nx.utils.graphs_equal(G, nxb.extract(P, **decision))
        kept += G.number_of_edges()
    assert kept > 100


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("pairs", ["all", "nonzero"])
def test_the_decision_rule(alternative, pairs):
    table = nxb.sdsm(planted(), pairs=pairs, output="pandas")
    assert (len(table) == 276) == (table.weight == 0).any() == (pairs == "all")
    both = np.minimum(1, 2 * np.minimum(table.p_upper, table.p_lower))
    p = {"two-sided": both, "greater": table.p_upper, "less": table.p_lower}[alternative]
    table["adjusted"] = multipletests(p, method="fdr_bh")[1]
    expected = table[table.adjusted < 0.05]
    found = nxb.backbone(
        planted(),
        model="sdsm",
        pairs=pairs,
        alternative=alternative,
        correction="FDR",
        output="pandas",
    )
    assert len(found) == len(expected) > 0
    assert found.p_value.tolist() == pytest.approx(expected.adjusted.tolist())
    assert found.observed.tolist() == expected.weight.tolist()
    assert (found.sign == np.where(found.observed > found.expected, 1, -1)).all()
    assert (found.weight == (found.sign > 0)).all()


def test_the_cut_is_strict_and_unsigned_only_drops_negatives():
    P = nx.Graph([(0, 1, {"weight": 3, "p_upper": 0.025, "p_lower": 1.0})])
    assert [nxb.extract(P, alpha=alpha).number_of_edges() for alpha in (0.05, 0.0501)] == [0, 1]
    signed = nxb.backbone(planted())
    assert min(sign_counts(signed)) > 0
    assert edges_of(nxb.backbone(planted(), signed=False)) == edges_of(nxb.positive(signed))


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
def test_the_input_type_changes_nothing(model):
    matrix, function = planted(), getattr(nxb, model)
    expected = edges_of(function(matrix, **quick(model)))
    B = as_networkx(matrix)
    forms = [B, as_igraph(B), as_igraph(B, names=False), matrix.tolist(), np.asfortranarray(matrix)]
    forms += [pd.DataFrame(matrix), pd.DataFrame(matrix).astype(pd.SparseDtype(int, 0))]
    forms += [
        sparse.coo_array(matrix).asformat(name) for name in ("csr", "csc", "coo", "lil", "dok")
    ]
    for form in forms:
        assert edges_of(function(form, **quick(model))) == expected


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
def test_the_node_order_changes_nothing(model):
    B, shuffled = as_networkx(planted()), nx.Graph()
    nodes = list(B.nodes(data=True))
    shuffled.add_nodes_from(nodes[i] for i in np.random.default_rng(0).permutation(len(B)))
    shuffled.add_edges_from(list(B.edges)[::-1])
    options = {"seed": 1, "method": "sample"} if model == "fdsm" else {}
    first, second = (getattr(nxb, model)(G, **options) for G in (B, shuffled))
    assert list(second) == [node for node in shuffled if node in first]
    for u, v, edge in first.edges(data=True):
        if model == "fdsm":
            assert second[u][v]["p_upper"] == pytest.approx(
                edge["p_upper"], abs=5 * 0.5 * (2 / 1e4) ** 0.5
            )
        else:
            assert second[u][v] == edge


def results(B):
    yield nxb.project(B)
    yield nxb.threshold(B, upper=np.mean, lower=1)
    yield nxb.backbone(B, alpha=1e-9)
    yield nxb.backbone(nxb.project(B), model="lans")
    yield nxb.fdsm(B, trials=50, seed=2**70)
    for model in BIPARTITE_MODELS:
        yield getattr(nxb, model)(B, **quick(model))
        yield uncorrected(B, model=model, alpha=0.3, **quick(model))


def test_every_result_exports(davis, tmp_path):
    for G in results(davis):
        values = [*G.graph.values(), *(v for attrs in edges_of(G).values() for v in attrs.values())]
        assert {type(value) for value in values} <= {bool, int, float, str}
        text = json.dumps(nx.node_link_data(G, edges="edges"), allow_nan=False)
        assert nx.utils.graphs_equal(nx.node_link_graph(json.loads(text), edges="edges"), G)
        nx.write_graphml(G, tmp_path / "G.graphml")
        assert edges_of(nx.read_graphml(tmp_path / "G.graphml")) == edges_of(G)
        nx.write_gexf(G, tmp_path / "G.gexf")
        assert edges_of(nx.read_gexf(tmp_path / "G.gexf")).keys() == edges_of(G).keys()


@pytest.mark.parametrize("model", ["sdsm", "fdsm"])
def test_saved_p_values_give_the_same_backbone(davis, tmp_path, model):
    P, path = getattr(nxb, model)(davis, **quick(model)), str(tmp_path / "P.graphml")
    expected = nxb.extract(P, alpha=0.2, correction=None)
    assert expected.number_of_edges() > 0
    nx.write_graphml(P, path)
    assert nx.utils.graphs_equal(
        nxb.extract(nx.read_graphml(path), alpha=0.2, correction=None), expected
    )
    getattr(nxb, model)(as_igraph(davis), **quick(model)).write_graphml(path)
    again = nxb.extract(ig.Graph.Read_GraphML(path), alpha=0.2, correction=None)
    assert signs_of(again) == signs_of(expected)
    assert nxb.narrative(again) == nxb.narrative(expected)


def test_format_1_still_opens_and_a_later_one_is_refused():
    P = nx.read_graphml(ROOT / "tests" / "compatibility" / "format_1.graphml")
    G = nxb.extract(P, alpha=0.2, correction=None)
    assert signs_of(G) == {frozenset("01"): 1, frozenset("23"): 1}
    assert "200 random networks" in nxb.narrative(G)
    P.graph["nx_backbone_format"] = 2
    with pytest.raises(ValueError, match="Upgrade"):
        nxb.extract(P)


def test_the_inputs_own_graph_attributes_are_not_mistaken_for_ours(davis):
    davis.graph.update(name="Davis", year=1941, trials=3, alpha="first")
    record = nxb.sdsm(davis).graph
    assert (record["name"], record["year"], record["agents"]) == ("Davis", 1941, 18)
    assert not {"trials", "alpha", "top"} & record.keys()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[({"alpha": alpha}, "alpha must") for alpha in (0, 1, 5, np.nan, "0.05")],
        ({"correction": "bonferoni"}, "Did you mean 'bonferroni'"),
        ({"alternative": "two_sided"}, "Did you mean 'two-sided'"),
        ({"alternative": "less", "signed": False}, "signed=True"),
        ({"signed": "False"}, "signed must be True or False"),
        ({"pairs": "some"}, "Unknown pairs"),
        ({"output": "numpy"}, "Unknown output 'numpy'.*'scipy'"),
        ({"model": "sdsm", "tails": "normal"}, "Unknown tails"),
        ({"aplha": 0.1}, "no option aplha=. Did you mean 'alpha'"),
        ({"model": "sdsm", "trials": 5}, "no option trials=.*model=.fdsm"),
        ({"tails": "rna"}, "no option tails=.*model=.sdsm"),
        ({"model": "fdsm", "trials": 0}, "trials must"),
        ({"model": "fdsm", "thinning": 0.5}, "thinning must"),
        ({"model": "fdsm", "seed": -1}, "seed must"),
        ({"model": "threshold", "alpha": 0.01}, "makes no test"),
        ({"model": "threshold", "upper": 1, "lower": 2}, "must not be above upper"),
        ({"model": "threshold", "upper": lambda w: np.nan}, "upper must be a finite number"),
        ({"model": "disparity", "side": 1}, "do not apply"),
    ],
)
def test_bad_options_are_named(davis, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nxb.backbone(davis, **options)


def test_extract_refuses_what_has_no_family_of_tests(davis):
    with pytest.raises(ValueError, match="no p_upper"):
        nxb.extract(nxb.project(davis))
    with pytest.raises(ValueError, match="already a backbone"):
        nxb.extract(nxb.backbone(davis))
    P = nxb.sdsm(davis)
    del P["Flora Price"]["Nora Fayette"]["p_lower"]
    with pytest.raises(ValueError, match="Flora Price.*p_lower"):
        nxb.extract(P)


def test_results_that_are_too_large_are_refused(davis):
    crowd = sparse.csr_array(np.ones((200_000, 1)))
    for function in (nxb.sdsm, nxb.fdsm, nxb.project, lambda B: nxb.sdsm(B, pairs="nonzero")):
        with pytest.raises(ValueError, match="19,999,900,000.*backbone"):
            function(crowd)
    with pytest.raises(ValueError, match="as a number"):
        nxb.threshold(crowd, upper=np.mean)
    for function in (nxb.project, nxb.threshold, nxb.sdsm, nxb.backbone):
        edges = function(planted(), max_edges=None).number_of_edges()
        assert function(planted(), max_edges=edges).number_of_edges() == edges
        with pytest.raises(ValueError, match=f"max_edges={edges - 1}"):
            function(planted(), max_edges=edges - 1)


DAVIS = nx.davis_southern_women_graph()
G = nxb.threshold(DAVIS, upper=4)
CALLS = {
    "sizes must": lambda: nxb.datasets.legislature(sizes=()),
    "polarization must": lambda: nxb.datasets.legislature(polarization=2),
    "degree_spread must": lambda: nxb.datasets.legislature(degree_spread=-1),
    "density must": lambda: nxb.datasets.legislature(density=2),
    "resolution must": lambda: nxb.communities(G, resolution=-1),
    "prohibited must hold": lambda: nxb.backbone(DAVIS, prohibited=[("a", "b", "c", "d")]),
    "Pass only one": lambda: nxb.draw(G, labels=3, with_labels=True),
    "For a colour bar": lambda: nxb.draw(G, list(range(18)), colorbar=True, palette={0: "red"}),
    "The page is HTML": lambda: nxb.explore(DAVIS, alpha=0.3, model="hyperg").save("page.png"),
}


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
@pytest.mark.parametrize("words", CALLS)
def test_a_wrong_option(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(nxb.OptionError, match=words):
        CALLS[words]()


def test_an_option_that_other_data_would_suit_is_a_plain_value_error():
    with pytest.raises(ValueError, match="no attribute 'party'") as error:
        nxb.modularity(G, "party")
    assert not isinstance(error.value, nxb.OptionError)
