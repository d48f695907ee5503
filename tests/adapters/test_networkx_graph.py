from types import SimpleNamespace

import networkx as nx
import pytest

import nx_backbone as nxb


@pytest.mark.parametrize("shell", [SimpleNamespace, nx.Graph])
def test_another_backends_graph_comes_through_its_conversion(shell, davis, tmp_path, monkeypatch):
    (tmp_path / "boxes.py").write_text("def convert_to_nx(graph): return graph.inside")
    (about := tmp_path / "boxes-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: boxes")
    (about / "entry_points.txt").write_text("[networkx.backends]\nboxes = boxes")
    monkeypatch.syspath_prepend(tmp_path)
    box = shell()
    box.__networkx_backend__, box.inside = "boxes", davis
    assert nx.utils.graphs_equal(nxb.sdsm(box), nxb.sdsm(davis))
    with pytest.raises(TypeError, match="Cannot use a SimpleNamespace"):
        nxb.sdsm(SimpleNamespace(__networkx_backend__="not installed"))
