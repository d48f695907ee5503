"""``stability``, and the subsamples that it shares with ``rarefied_trend``."""

import warnings
from typing import ClassVar

import joblib
import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone.plugin import NullModel, Tails
from tests.support import as_igraph, as_networkx, edges_of, noise, planted, register, signs_of

B, QUICK = planted(), {"model": "hypergeometric", "draws": 6, "seed": 1}


@pytest.fixture
def subsamples(fresh_plugins):
    """Return the data and the options that a model is given for each subsample."""
    seen = []

    class Spy(NullModel):
        name = "spy"
        option_scopes: ClassVar = {"strata": "artifact", "age": "agent", "free": "cell"}

        def __init__(self, B, *, strata=None, age=None, free=None):
            super().__init__(B)
            seen.append((B, age, free))

        def tails(self, cells):
            return Tails(0, 0, 1)

    register(Spy)

    def run(data, draws, **options):
        nxb.stability(data, model="spy", draws=draws, seed=1, n_jobs=1, **options)
        return seen[-draws:]

    return run


def columns(parts):
    return [list(part.artifacts.nodes) for part, *_ in parts]


def shares(G):
    return {pair: edge["stability"] for pair, edge in edges_of(G).items()}


@pytest.mark.parametrize("options", [{}, {"alpha": 0.9}, {"top": 9, "connected": True}])
def test_it_is_the_share_of_separate_backbones_with_that_edge_and_sign(subsamples, options):
    data = np.vstack([np.eye(3, 160, dtype=int), B])  # these agents miss some subsamples
    options = {"model": "hypergeometric", **options}
    G = nxb.stability(data, **QUICK | options)
    whole = signs_of(nxb.backbone(data, **options))
    expected = dict.fromkeys(whole, 0)
    for some in columns(subsamples(data, 6)):
        half = as_networkx(data[:, some])
        half.remove_nodes_from(list(nx.isolates(half)))
        for pair, edge in edges_of(nxb.backbone(half, **options)).items():
            if edge["sign"] == whole.get(pair) and not edge.get("connector"):
                expected[pair] += 1 / 6
    assert signs_of(G) == whole
    assert shares(G) == pytest.approx(expected)
    assert len(set(shares(G).values())) > 2


def test_each_stratum_gives_its_share_and_each_artifact_has_one_chance(subsamples):
    strata = np.repeat([0, 1, 2, 3], [100, 50, 9, 1])
    drawn = np.zeros((400, 160), dtype=int)
    for some, row in zip(columns(subsamples(B[:4], 400, strata=strata)), drawn, strict=True):
        np.add.at(row, some, 1)
    assert drawn.max() == 1
    assert {tuple(np.bincount(strata, row)) for row in drawn} == {(50, 25, 5, 0), (50, 25, 4, 1)}
    assert drawn.mean(axis=0) == pytest.approx(0.5, abs=0.1)


def test_clusters_are_whole_even_across_strata(subsamples):
    clusters, strata = np.arange(160) // 5, (np.arange(160) > 81).astype(int)
    for some in columns(subsamples(B, 10, artifacts=40, clusters=clusters, strata=strata)):
        sizes = np.bincount(clusters[some], minlength=32)
        assert set(sizes) == {0, 5}
        assert (sizes[:16].sum(), sizes[16:].sum()) == (20, 20)


def test_an_edge_that_rests_on_one_cluster_is_stable_only_without_clusters():
    data = noise(20, 400, 0.02)
    data[:2, :40] = 1
    bills = np.maximum(np.arange(400), 39)
    options = QUICK | {"draws": 40}
    assert nxb.stability(data, **options)[0][1]["stability"] == 1
    assert 0.3 < nxb.stability(data, clusters=bills, **options)[0][1]["stability"] < 0.7


def test_graphs_of_both_libraries_and_clusters_in_each_form():
    graph, labels = as_networkx(B), {f"k{k}": k // 4 for k in range(160)}
    nx.set_node_attributes(graph, labels, "bill")
    before = graph.copy()
    expected = shares(nxb.stability(B, clusters=iter(labels.values()), **QUICK))
    assert shares(nxb.stability(graph, clusters=labels, **QUICK)) == expected
    g = nxb.stability(as_igraph(graph, names=False), clusters="bill", **QUICK)
    assert sorted(g.es["stability"]) == sorted(expected.values())
    assert nx.utils.graphs_equal(graph, before)


def test_options_are_cut_with_the_data(subsamples):
    absent = iter([(0, int(k)) for k in np.flatnonzero(B[0] == 0)])
    options = {"nodes": [*range(1, 24), 0], "age": np.arange(24) + 30, "free": absent}
    for part, age, free in subsamples(B, 2, **options):
        assert list(age) == [agent + 30 for agent in part.agents.nodes]
        assert free.sum() == 80 - part.agent_degrees[-1]


@pytest.mark.parametrize(
    "options",
    [{"model": "disparity", "alpha": 0.4}, {"between": (0, None)}, {"model": "threshold"}],
)
def test_other_models_and_chosen_pairs(options):
    G = nxb.stability(B, **QUICK | options)
    assert np.mean(list(shares(G).values())) > 0.5


@pytest.mark.filterwarnings("ignore::nx_backbone.TooFewTrialsWarning")
def test_one_seed_gives_one_result_on_any_workers():
    options = {"model": "fdsm", "trials": 50, "draws": 4, "alpha": 0.2}
    G = nxb.stability(B, n_jobs=1, **options)
    seed = G.graph["stability_seed"]
    assert nx.utils.graphs_equal(nxb.stability(B, n_jobs=2, seed=seed, **options), G)
    assert shares(nxb.stability(B, n_jobs=1, seed=seed + 1, **options)) != shares(G)


@pytest.mark.slow
def test_processes_give_the_same():
    with joblib.parallel_config("loky", n_jobs=2):
        G = nxb.stability(B, **QUICK)
    assert nx.utils.graphs_equal(G, nxb.stability(B, **QUICK))


def warned(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nxb.stability(data, **QUICK | options)
    return [str(warning.message) for warning in caught]


def test_the_subsamples_warn_once_and_only_if_the_whole_does_not():
    assert warned(B) == []
    (message,) = warned(B, artifacts=4)
    assert message.startswith("In most of the subsamples: The backbone is empty")
    (message,) = warned(B, model="threshold", upper=999)
    assert message.startswith("The backbone is empty")


def test_the_reports_say_how_it_was_measured(tmp_path):
    G = nxb.stability(B, strata=np.arange(160) // 80, clusters=np.arange(160) // 4, **QUICK)
    nxb.write(G, tmp_path / "G.graphml")
    saved, mean = nx.read_graphml(tmp_path / "G.graphml"), np.mean(list(shares(G).values()))
    how = (
        "6 subsamples of about 80 artifacts, drawn without replacement as whole clusters (out of "
        "40) within the strata (seed 1)"
    )
    assert f"mean {mean:.2f}, over {how}" in " ".join(repr(nxb.summary(saved)).split())
    assert how in nxb.narrative(saved)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"artifacts": 1.0}, nxb.OptionError, "share between 0 and 1"),
        ({"artifacts": True}, nxb.OptionError, "share between 0 and 1"),
        ({"artifacts": "half"}, nxb.OptionError, "share between 0 and 1"),
        ({"draws": 1}, nxb.OptionError, "at least 2"),
        ({"output": "scipy"}, nxb.OptionError, "no stability"),
        ({"artifacts": 160}, ValueError, "none of the 160"),
        ({"artifacts": 0.005}, ValueError, "Raise artifacts"),
        ({"clusters": [0] * 160}, ValueError, "finer clusters"),
        ({"clusters": [0, 1]}, ValueError, "In clusters: There are 2 labels"),
    ],
)
def test_wrong_calls(options, error, words):
    with pytest.raises(error, match=words):
        nxb.stability(B, **QUICK | options)


def test_the_senates_edges_replicate_between_halves(senate):
    senators = [node for node, side in senate.nodes(data="bipartite") if side == 0]
    whole = nx.bipartite.biadjacency_matrix(
        senate, senators, [x for x in senate if x not in senators]
    )
    halves = np.array_split(np.random.default_rng(1).permutation(whole.shape[1]), 2)
    first, second = (signs_of(nxb.backbone(whole[:, half])).items() for half in halves)
    assert len(first & second) / len(first) == pytest.approx(0.87, abs=0.03)
