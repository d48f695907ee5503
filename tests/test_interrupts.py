"""Ctrl-C stops a call soon, and leaves the process in working order."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._engine.signals import ctrl_c_held
from tests.support import run_python


@pytest.fixture(autouse=True)
def _pythons_own_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_stops_calls_that_would_take_hours():
    code = """
import signal, warnings, numpy as np, nx_backbone as nxb
signal.signal(signal.SIGINT, signal.default_int_handler)
warnings.simplefilter("ignore")
small = np.random.default_rng(0).random((20, 30)) < 0.3
dense = np.random.default_rng(0).random((300, 60_000)) < 0.5
nxb.backbone(small, model="fdsm", trials=2), nxb.sdsm(small), nxb.curveball(small)
for call in (
    lambda: nxb.curveball(small, trades=10**12, progress=True),
    lambda: nxb.fdsm(small, trials=2, thinning=10**12, progress=True),
    lambda: nxb.backbone(dense, model="sdsm", probabilities="rcn", progress=True),
):
    try:
        call()
    except KeyboardInterrupt:
        print("stopped", flush=True)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        # This is only a guard against hanging.
        (watchdog := threading.Timer(120, process.kill)).start()
        try:
            for stage in (b"Curveball", b"FDSM", b"Tails"):
                seen = b""
                while seen.count(stage) < 4 and process.poll() is None:
                    seen += process.stderr.read1()
                process.send_signal(signal.SIGINT)
                assert process.stdout.readline().strip() == b"stopped", seen.decode()[-2000:]
            assert process.wait() == 0
        finally:
            watchdog.cancel()
            process.kill()


def test_a_held_ctrl_c_takes_effect_when_the_outer_block_ends():
    reached = []

    @ctrl_c_held()
    def outer():
        press()
        with ctrl_c_held():
            reached.append("inner")
        reached.append("after")

    with pytest.raises(KeyboardInterrupt):
        outer()
    assert reached == ["inner", "after"]


def test_other_threads_and_an_ignored_signal_are_left_alone():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(ctrl_c_held()(lambda: 1)).result() == 1
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    with ctrl_c_held():
        inside = signal.getsignal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is inside is signal.SIG_IGN


@pytest.mark.parametrize("module", ["numba.core.registry", "numba.np.linalg"])
def test_ctrl_c_while_numba_sets_itself_up_does_no_harm(module):
    code = f"""
import signal, sys, networkx as nx, nx_backbone as nxb
signal.signal(signal.SIGINT, signal.default_int_handler)
B, seen = nx.davis_southern_women_graph(), []
def audit(event, arguments):
    if event == "import" and arguments[0] == {module!r} and not seen:
        seen.append(event)
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(audit)
for _ in range(2):
    try:
        print(len(nxb.hypergeometric(B)))
    except KeyboardInterrupt:
        print("stopped", {module!r} in sys.modules)
"""
    assert run_python(code).stdout.split() == ["stopped", "True", "18"]


def test_leiden_is_stopped_only_between_its_iterations(monkeypatch):
    finished, leiden = [], igraph.Graph.community_leiden

    def pressed(*arguments, **options):
        press()
        finished.append(options["n_iterations"])
        return leiden(*arguments, **options)

    monkeypatch.setattr(igraph.Graph, "community_leiden", pressed)
    with pytest.raises(KeyboardInterrupt):
        nxb.communities(nx.Graph([(0, 1, {"sign": 1})]))
    assert finished == [1]
