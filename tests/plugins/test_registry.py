"""A plugin's models, graph types and formats go wherever the built-in ones do."""

from typing import ClassVar

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from nx_backbone.plugin import (
    EdgeModel,
    FileFormat,
    Network,
    NullModel,
    Scores,
    StructuralModel,
    Tails,
    hookimpl,
    two_mode_network,
)
from tests.support import as_networkx, edges_of, planted, run_python, sign_counts

pytestmark = pytest.mark.usefixtures("fresh_plugins")


class Decay(NullModel):
    name = "decay"

    def __init__(self, B, *, ratio=0.5):
        super().__init__(B)
        self.ratio = self.record["ratio"] = ratio

    def tails(self, cells):
        mean = self.ratio / (1 - self.ratio)
        return Tails(mean, self.ratio**cells.weight, 1 - self.ratio ** (cells.weight + 1))


def providing(*models):
    class Models:
        @hookimpl
        def nx_backbone_models(self):
            return models

    return Models


def test_a_model_gets_corrections_signs_and_outputs():
    nxb.register_plugin(providing(Decay))
    weights = np.triu(planted() @ planted().T, 1)
    G = nxb.backbone(planted(), model="decay", ratio=0.25, correction="bonferroni", output="igraph")
    assert sign_counts(G) == ((2 * 0.25**weights * 276 < 0.05).sum(), 0)
    assert (G["model"], G["ratio"]) == ("decay", 0.25)
    assert "the decay model" in nxb.narrative(G)
    null = nxb.null_distribution(planted(), 0, 1, model="decay")
    assert null.pmf[:3] == pytest.approx([0.5, 0.25, 0.125])


def test_a_model_of_weighted_graphs(davis):
    class Inverse(EdgeModel):
        name = "inverse"

        def tails(self):
            return Tails(1, 1 / self.edges.weight, 1)

    nxb.register_plugin(providing(Inverse))
    G = nxb.backbone(nxb.project(davis), model="inverse", alpha=0.25, alternative="greater")
    assert edges_of(G).keys() == edges_of(nxb.threshold(davis, upper=4)).keys()


def test_registering_again_replaces_and_a_taken_name_is_refused(davis):
    nxb.register_plugin(providing(Decay))
    nxb.register_plugin(providing(Decay))
    with pytest.raises(ValueError, match="'sdsm' is taken"):
        nxb.register_plugin(providing(type("Mine", (Decay,), {"name": "sdsm"})), "other")
    with pytest.raises(ValueError, match="has no hooks"):
        nxb.register_plugin(Decay.tails)
    assert nxb.backbone(davis, model="sdsm").graph["tails"] == "exact"
    with pytest.raises(ValueError, match="Did you mean 'decay'.*'sdsm'.*'disparity'"):
        nxb.backbone(davis, model="decya")


@pytest.mark.parametrize("broken", [providing(int), Decay.tails], ids=["no model", "no hooks"])
def test_a_refused_plugin_leaves_its_namesake_in_place(davis, broken):
    nxb.register_plugin(providing(Decay), "mine")
    with pytest.raises((TypeError, ValueError)):
        nxb.register_plugin(broken, "mine")
    assert nxb.backbone(davis, model="decay").graph["model"] == "decay"


@pytest.mark.parametrize("answer", [Tails(0, np.nan, 1), Tails(0, 2, 1), Tails(0, [1, 1], 1)])
def test_a_wrong_answer_names_the_model(davis, answer):
    nxb.register_plugin(providing(type("Bad", (Decay,), {"tails": lambda *_: answer})))
    with pytest.raises(ValueError, match="Model 'decay'"):
        nxb.backbone(davis, model="decay")


def test_a_graph_type_goes_in_and_comes_out():
    class Clubs(dict):
        pass

    class Adapter:
        @hookimpl
        def nx_backbone_from_object(self, graph):
            if not isinstance(graph, Clubs):
                return None
            people = sorted({person for members in graph.values() for person in members})
            ties = [
                (people.index(p), len(people) + k) for k, m in enumerate(graph.values()) for p in m
            ]
            sides = [{"bipartite": 0}] * len(people) + [{"bipartite": 1}] * len(graph)
            return Network([*people, *graph], *np.array(ties).T, sides, kind="clubs")

        @hookimpl
        def nx_backbone_outputs(self):
            return {
                "clubs": lambda net: Clubs(enumerate(map(net.edge_name, range(len(net.source)))))
            }

    nxb.register_plugin(Adapter)
    result = nxb.project(Clubs(x="ab", y="bc"))
    assert type(result) is Clubs
    assert result == {0: "('a', 'b')", 1: "('b', 'c')"}


def test_a_file_format_serves_the_reader_and_the_command(tmp_path):
    def read(path):
        words = path.read_text().split()
        letters = sorted(set("".join(words)))
        ties = [(letters.index(letter), k) for k, word in enumerate(words) for letter in word]
        return two_mode_network(letters, words, *zip(*ties, strict=True))

    class Words:
        @hookimpl
        def nx_backbone_formats(self):
            return [
                FileFormat("words", (".words",), read, lambda n, p: p.write_text(n.edge_name(0)))
            ]

    nxb.register_plugin(Words)
    (tmp_path / "in.words").write_text("ab cab")
    assert nxb.project(nxb.read_bipartite(tmp_path / "in.words"))["a"]["b"]["weight"] == 2
    files = [str(tmp_path / "in.words"), "-o", str(tmp_path / "out.words")]
    assert main([*files, "--model", "threshold", "--upper", "1"]) == 0
    assert (tmp_path / "out.words").read_text() == "('a', 'b')"


@pytest.mark.parametrize(
    "source",
    [
        "import no_such_library",
        "from nx_backbone.plugin import hookimpl\n@hookimpl\ndef nx_backbone_modles(): pass",
        "from nx_backbone.plugin import hookimpl\n@hookimpl\ndef nx_backbone_models(): 1 / 0",
        "from nx_backbone.plugin import hookimpl\n@hookimpl\ndef nx_backbone_models(x): pass",
    ],
)
def test_a_broken_plugin_is_named_and_breaks_nothing(tmp_path, source):
    (tmp_path / "broken.py").write_text(source)
    info = tmp_path / "broken_dist-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken-dist\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[nx_backbone]\nfaulty = broken\n")
    code = "import nx_backbone as nxb; print(nxb.curveball([[1, 1]]))"
    done = run_python(code, PYTHONPATH=str(tmp_path))
    assert done.stdout.strip() == "[[1, 1]]"
    assert done.stderr.count("plugin 'faulty' from broken-dist failed to load") == 1


KARATE = nx.Graph(nx.karate_club_graph().edges)


class Hubs(StructuralModel):
    name, aliases, title = "hubs", ("core",), "the hub filter"

    def __init__(self, graph, *, parameter=5, offset=0):
        super().__init__(graph)
        self.record |= {"parameter": parameter, "offset": offset}

    def scores(self):
        ends = np.array([self.edges.source, self.edges.target])
        smaller = np.bincount(ends.ravel())[ends].min(axis=0) + self.record["offset"]
        return Scores(smaller, smaller >= self.record["parameter"])

    @classmethod
    def rule(cls, record):
        return f"the edges between nodes of degree {record['parameter']:g} or more"


def between_hubs(G, least):
    return edges_of(G.subgraph(node for node, degree in G.degree if degree >= least)).keys()


def test_a_structural_model_is_cut_and_reported():
    nxb.register_plugin(providing(Hubs))
    S = nxb.sparsify(KARATE, "hubs", 6)
    assert edges_of(S).keys() == between_hubs(KARATE, 6)
    assert nx.utils.graphs_equal(S, nxb.backbone(KARATE, model="core", parameter=6))
    assert edges_of(nxb.backbone(KARATE, model="hubs", offset=1)).keys() == between_hubs(KARATE, 4)
    assert edges_of(nxb.sparsify(KARATE, "hubs", top=3)).keys() == between_hubs(KARATE, 10)
    assert nx.is_connected(nxb.sparsify(KARATE, "hubs", 6, connected=True))
    for text in (repr(nxb.summary(S)), nxb.narrative(S)):
        assert "hub filter" in text
        assert "the edges between nodes of degree 6 or more" in text
    assert "parameter=6, offset=0" in repr(nxb.summary(S))
    with pytest.raises(nxb.OptionError, match="makes no test"):
        nxb.backbone(KARATE, model="hubs", alpha=0.1)
    with pytest.warns(nxb.BackboneWarning, match="empty"):
        empty = nxb.sparsify(KARATE, "hubs", 99)
    assert nxb.summary(empty).why_empty


def test_a_structural_model_runs_from_the_command(tmp_path, capsys):
    nxb.register_plugin(providing(Hubs))
    B = as_networkx(planted()[:, :12])
    nxb.write(B, source := tmp_path / "B.graphml")
    flags = ["--model", "hubs", "--option", "parameter=9", "--option", "ignore_weights=True"]
    assert main([str(source), *flags, "-o", str(saved := tmp_path / "S.graphml")]) == 0
    assert "hub filter" in "".join(capsys.readouterr())
    P = nxb.project(nx.read_graphml(source))
    assert edges_of(nx.read_graphml(saved)).keys() == between_hubs(P, 9)
    assert 0 < len(between_hubs(P, 9)) < P.number_of_edges()


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_by_period_cuts_options_by_their_scopes():
    seen = []

    class Scoped(Decay):
        option_scopes: ClassVar = {"cost": "artifact", "age": "agent", "free": "cell"}

        def __init__(self, B, *, cost, age, free):
            super().__init__(B)
            seen.append((list(cost), list(age), free.toarray().tolist()))

    nxb.register_plugin(providing(Scoped))
    B = as_networkx(np.array([[1, 1, 0, 0], [1, 1, 1, 1], [0, 1, 1, 0], [0, 0, 0, 1]]))
    years = {"k0": 1, "k1": 2, "k2": 1, "k3": 2}
    options = {"model": "decay", "age": [30, 31, 32, 33], "free": [(3, "k3")], "n_jobs": 1}
    nxb.by_period(B, years, cost=np.array([10, 11, 12, 13]), **options)
    assert seen == [
        ([10, 12], [30, 31, 32], [[0, 0]] * 3),
        ([11, 13], [30, 31, 32, 33], [[0, 0]] * 3 + [[0, 1]]),
    ]
    with pytest.raises(ValueError, match="cost must have as many values as there are artifacts"):
        nxb.by_period(B, years, cost=[10, 11], **options)


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_a_model_has_its_workers_in_its_constructor(n_jobs):
    seen = []

    class Early(Decay):
        def __init__(self, B):
            super().__init__(B)
            seen.append(self.workers.count())

    nxb.register_plugin(providing(Early))
    nxb.backbone(planted(), model="decay", n_jobs=n_jobs)
    nxb.null_distribution(planted(), 0, 1, model="decay", n_jobs=n_jobs)
    assert seen == [n_jobs] * 2
