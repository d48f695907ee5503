"""Our functions go through networkx's dispatcher, so that another backend can supply them."""

import networkx as nx
import pytest

import nx_backbone as nxb
from tests.support import as_igraph, as_networkx, planted, run_python

TOY = """
class Graph:
    __networkx_backend__ = "toy"

    def __init__(self, original):
        self.original = original

def convert_from_nx(graph, **options):
    return Graph(graph)

def convert_to_nx(graph, **options):
    return graph.original

def nx_backbone_backbone(B, nodes=None, *, alpha=0.05, **options):
    return ("toy", len(B.original), alpha)

def nx_backbone_changes(before, after, **options):
    return len(before.original), len(after.original)
"""
CALLS = """
import networkx as nx, nx_backbone as nxb, pytest, toy
B = nxb.datasets.legislature((6, 6), 200)
assert nxb.backbone(B, alpha=0.1, backend="toy") == ("toy", 212, 0.1)
assert nxb.backbone(toy.Graph(B)) == ("toy", 212, 0.05)
assert isinstance(nxb.backbone(B), nx.Graph)
later = nxb.datasets.legislature((6, 6), 100)
assert nxb.changes(B, later, backend="toy") == (212, 112)
assert nxb.changes(toy.Graph(B), after=toy.Graph(later)) == (212, 112)
with pytest.raises(NotImplementedError, match="nx_backbone_project"):
    nxb.project(B, backend="toy")
nx.config.backend_priority.generators = ["toy"]
assert nxb.backbone(B)[0] == "toy"
assert isinstance(nxb.backbone(B, backend="networkx"), nx.Graph)
assert isinstance(nxb.project(B), nx.Graph)
"""


def test_another_backend_supplies_a_function(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)
    (info := tmp_path / "toy-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: toy\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[networkx.backends]\ntoy = toy\n")
    assert run_python(CALLS + "print('done')", cwd=tmp_path).stdout == "done\n"


@pytest.mark.parametrize("backend", ["networkx", "backbone"])
@pytest.mark.parametrize("function", [nxb.backbone, nxb.project, nxb.threshold, nxb.fdsm])
def test_the_default_backend_can_be_named(function, backend):
    B = as_networkx(planted())
    assert nx.utils.graphs_equal(function(B, backend=backend), function(B))
    assert function(as_igraph(B), backend=backend).ecount() == function(planted()).size()


def test_an_unknown_backend_is_an_error():
    with pytest.raises(ImportError, match="nowhere"):
        nxb.backbone(as_networkx(planted()), backend="nowhere")


def test_a_warning_points_at_the_users_line():
    with pytest.warns(nxb.BackboneWarning, match="empty") as caught:
        nxb.backbone(nx.davis_southern_women_graph(), correction="holm")
    assert caught[0].filename == __file__
