"""A slow call shows a bar in a terminal, and a quick one does not."""

import io
import re
import sys
import time
import warnings
from functools import partialmethod
from unittest.mock import MagicMock

import pytest
from matplotlib.figure import Figure
from tqdm import notebook

import nx_backbone as nxb
from nx_backbone._data import errors
from nx_backbone._engine import workers
from nx_backbone._engine import workers as progress
from nx_backbone._nulls.fdsm import approximation
from nx_backbone._nulls.sdsm import model as sdsm_model
from nx_backbone_adapters.graphs import networkx_graph
from tests.support import logistic, planted


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_slow_stage_of_any_kind_shows_and_a_quick_call_does_not(monkeypatch):
    nxb.backbone(planted(), model="sdsm")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 60)
    nxb.backbone(planted(), model="sdsm")
    assert screen.getvalue() == ""
    fit = sdsm_model.fitted_trials

    def slow(*arguments):
        for _ in range(3000):
            if ": 00:0" not in screen.getvalue():
                time.sleep(0.01)
        return fit(*arguments)

    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 0.01)
    monkeypatch.setattr(sdsm_model, "fitted_trials", slow)
    nxb.backbone(planted(), model="sdsm")
    assert re.search(r"(Working|Fitting): 00:0", screen.getvalue())


def test_a_large_fit_under_conditions_counts_its_steps(monkeypatch):
    monkeypatch.setattr(approximation, "_LARGE", 10)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    nxb.backbone(logistic(30, 200, 1), agent_strata=[0, 1] * 15, progress=True)
    assert re.search(r"Fitting: +50%.* 16/32", screen.getvalue())


def test_slow_reading_shows(monkeypatch):
    class Slow(io.BytesIO):
        def read(self, *size):
            for _ in range(3000):
                if "Reading" not in screen.getvalue():
                    time.sleep(0.01)
            return super().read(*size)

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 0.01)
    assert len(nxb.read_bipartite(Slow(b"user,item\nann,x\n"))) == 2
    assert "Reading: 00:0" in screen.getvalue()


@pytest.mark.parametrize(
    ("title", "call"),
    [
        ("Summarising", nxb.summary),
        ("Measuring", lambda G: nxb.modularity(G, [set(G)])),
        ("Comparing", lambda G: nxb.compare({"one": G})),
        ("Finding communities", nxb.communities),
        ("Summarising", nxb.narrative),
        ("Comparing", lambda G: nxb.trend({2020: G})),
        ("Drawing", lambda G: nxb.draw(G, ax=Figure().subplots())),
        ("Drawing", lambda G: nxb.draw_matrix(G, ax=Figure().subplots())),
    ],
)
def test_slow_analysis_shows_unless_an_outer_call_decides(monkeypatch, davis, title, call):
    G, read, waits = nxb.threshold(davis), networkx_graph.read, []

    def slow(graph):
        for _ in range(waits[-1]):
            if title not in screen.getvalue():
                time.sleep(0.01)
        return read(graph)

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 0.01)
    monkeypatch.setattr(networkx_graph, "read", slow)
    waits.append(10)
    with workers.Workers(progress=False).stage("Saving"):
        call(G)
    assert screen.getvalue() == ""
    waits.append(1000)
    call(G)
    assert f"{title}: 00:0" in screen.getvalue()


def test_a_warning_does_not_land_on_the_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "SECONDS_A_FRAME", 60)
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 60)
    display = progress.Display(None)
    with warnings.catch_warnings(action="always"), display.stage("Reading"):
        warnings.showwarning = lambda message, *_: screen.write(str(message))
        display._draw()
        errors.warn("Mind this.")
        assert re.search(r"Reading: 00:00\r +\rMind this.$", screen.getvalue())
    assert not errors.bar_wipers


def test_slow_saving_shows(monkeypatch, tmp_path, davis):
    class Slow:
        def __str__(self):
            for _ in range(3000):
                if "Saving" not in screen.getvalue():
                    time.sleep(0.01)
            return "slow"

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 0.01)
    nxb.write(davis, tmp_path / "G.graphml", progress=False)
    assert screen.getvalue() == ""
    davis.nodes["E1"]["note"] = Slow()
    nxb.write(davis, tmp_path / "G.graphml")
    assert "Saving: 00:0" in screen.getvalue()


def test_a_notebook_is_left_with_no_bar(monkeypatch):
    bars = []

    def widget(*_):
        bars.append(MagicMock(children=[MagicMock(), MagicMock(bar_style=""), MagicMock()]))
        return bars[-1]

    monkeypatch.setattr(notebook.tqdm, "status_printer", widget)
    monkeypatch.setattr(progress, "import_module", lambda _: notebook)
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 60)
    monkeypatch.setattr(
        notebook.tqdm, "__init__", partialmethod(notebook.tqdm.__init__, display=False)
    )
    display = progress.Display(None)
    with display.stage("Tails", 10) as stage:
        display._draw()
        stage.advance(10)
    assert [(bar.children[1].bar_style, bar.close.called) for bar in bars] == [("", True)]
