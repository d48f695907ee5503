"""Workers, progress and interruption."""

import io
import os
import signal
import subprocess
import sys
import threading
import time
import types

import joblib
import pytest
from distributed import Client, LocalCluster

import nx_backbone as nxb
from nx_backbone._engine import workers as progress_module
from nx_backbone._nulls.fdsm import chains
from tests.cluster import Tasks
from tests.support import edges_of, noise, planted, run_python


def result(**options):
    return edges_of(nxb.fdsm(planted(), trials=1000, seed=7, **options))


@pytest.mark.parametrize("backend", ["threading", "loky", "sequential"])
def test_the_backend_and_n_jobs_change_nothing(backend):
    with joblib.parallel_config(backend=backend):
        assert result(n_jobs=2) == result(n_jobs=1)


def test_a_backend_that_cannot_stream_results():
    code = """
import joblib, multiprocessing, networkx as nx, nx_backbone as nxb
B = nx.davis_southern_women_graph()
with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
    pooled = nxb.fdsm(B, trials=300, seed=1)
print(nx.utils.graphs_equal(pooled, nxb.fdsm(B, trials=300, seed=1)))
"""
    assert run_python(code).stdout.strip() == "True"


def test_all_cores_by_default_unless_configured(monkeypatch):
    asked = []

    class Recording(joblib.Parallel):
        def __call__(self, tasks):
            asked.append((type(self._backend).__name__, self.n_jobs))
            return super().__call__(tasks)

    monkeypatch.setattr(joblib, "Parallel", Recording)
    brief = result()
    assert asked == []
    monkeypatch.setattr("nx_backbone._engine.workers.SECONDS_ALONE", 0)
    assert result() == brief
    with joblib.parallel_config(n_jobs=3):
        result()
        result(n_jobs=2)
    with joblib.parallel_config(backend="loky", n_jobs=1):
        result()
    threads = "ThreadingBackend"
    assert asked == [(threads, -1), (threads, 3), (threads, 2), ("LokyBackend", 1)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_dask_with_a_worker_killed_part_way():
    matrix, options = noise(60, 1500, 0.1), {"trials": 6000, "seed": 3, "thinning": 1500}
    expected = edges_of(nxb.fdsm(matrix, **options))
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        tasks = Tasks()
        cluster.scheduler.add_plugin(tasks)
        on_cluster = result()
        assert sum("run_chain" in key for key in tasks.submitted) == len(chains.chain_lengths(1000))
        assert sum("hold" in key for key in tasks.submitted) == 1

        pids, done_at_kill = client.run(os.getpid), []
        assert os.getpid() not in pids.values()
        tasks.finished.clear()

        def kill_the_worker_that_got_the_input():
            for _ in range(6000):
                if len(tasks.finished) >= 8:
                    job = cluster.scheduler.tasks[tasks.finished[0]]
                    done_at_kill.append(len(tasks.finished))
                    for worker in list(job.who_has)[:1]:
                        os.kill(pids[worker.address], getattr(signal, "SIGKILL", signal.SIGTERM))
                    return
                time.sleep(0.01)

        killer = threading.Thread(target=kill_the_worker_that_got_the_input)
        killer.start()
        survived = edges_of(nxb.fdsm(matrix, **options))
        killer.join()
        assert set(client.run(os.getpid).values()) != set(pids.values())
    assert done_at_kill[0] < len(chains.chain_lengths(6000)) / 2
    assert survived == expected
    assert on_cluster == result()


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "notebook", "progress", "shown"),
    [
        (Terminal, False, None, True),
        (Terminal, False, False, False),
        (io.StringIO, False, None, False),
        (io.StringIO, True, None, True),
        (io.StringIO, False, True, True),
    ],
)
def test_the_bar_shows_only_where_someone_watches(monkeypatch, stream, notebook, progress, shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress_module, "SECONDS_BEFORE_BAR", 0)
    if notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    result(progress=progress)
    assert "1000/1000" in sys.stderr.getvalue() if shown else sys.stderr.getvalue() == ""


def test_the_bar_counts_chains_in_other_processes(capsys):
    with joblib.parallel_config(backend="loky", n_jobs=2):
        result(progress=True)
    assert "1000/1000" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_every_chain(n_jobs):
    code = f"""
import signal, threading, networkx as nx, nx_backbone as nxb
signal.signal(signal.SIGINT, signal.default_int_handler)
B = nx.davis_southern_women_graph()
nxb.fdsm(B, trials=10)
try:
    nxb.fdsm(B, trials=10**7, thinning=10**5, n_jobs={n_jobs}, progress=True)
except KeyboardInterrupt:
    for thread in threading.enumerate():
        if "worker" in thread.name:
            thread.join()
    print("stopped")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            seen = b""
            while seen.count(b"FDSM") < 3 and process.poll() is None:
                seen += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            # A chain takes minutes, so this is only a guard against hanging.
            assert process.communicate(timeout=60)[0].strip() == b"stopped"
        finally:
            process.kill()
