"""Every model on threads, processes and a cluster; and progress."""

import os
import signal
import threading
import time

import joblib
import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster

import nx_backbone as nxb
from nx_backbone._engine import distributions as null_table
from nx_backbone._engine import structure as structure
from nx_backbone._engine import tally, workers
from nx_backbone._engine import tally as projection
from nx_backbone_adapters.files import delimited
from nx_backbone_adapters.files.tables import reading
from tests.cluster import Tasks
from tests.support import BIPARTITE_MODELS, WEIGHTED_MODELS, edges_of, logistic, planted

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
CALLS = [
    *({"model": model} for model in BIPARTITE_MODELS if model != "fdsm"),
    {"model": "auto", "correction": "discrete_bh"},
    {"model": "threshold", "upper": 9, "lower": 1},
]


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(tally, "SMALL_AGENTS", 0)
    monkeypatch.setattr(projection, "BLOCK_WORK", 400)
    monkeypatch.setattr(null_table, "BATCH_COST", 500)
    monkeypatch.setattr(workers, "SECONDS_ALONE", 0)


@pytest.fixture
def pools(monkeypatch):
    """The backend and the workers of each parallel run."""
    used = []

    class Recording(joblib.Parallel):
        def __call__(self, tasks):
            used.append((type(self._backend).__name__, self.n_jobs))
            return super().__call__(tasks)

    monkeypatch.setattr(joblib, "Parallel", Recording)
    return used


@pytest.mark.parametrize("options", CALLS, ids=lambda options: options["model"])
def test_the_workers_change_nothing(options, pools, request):
    whole = nxb.backbone(planted(), **options)
    assert pools == []  # a small input never waits for workers
    request.getfixturevalue("in_pieces")
    for n_jobs in (1, 3):
        assert nx.utils.graphs_equal(nxb.backbone(planted(), n_jobs=n_jobs, **options), whole)
    assert set(pools) == {("ThreadingBackend", 3)}


@pytest.mark.filterwarnings("ignore")
def test_sampling_sends_the_data_to_a_cluster_once(in_pieces):
    options = {"model": "fdsm", "trials": 300, "seed": 1}
    with (
        LocalCluster(n_workers=2, processes=False, protocol="tcp", **LOOPBACK) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        cluster.scheduler.add_plugin(tasks := Tasks())
        held, submit = [], client.submit

        def recording(function, *arguments, **keywords):
            held.extend([type(arguments[0]).__name__] if function is workers._hold else [])
            return submit(function, *arguments, **keywords)

        client.submit = recording
        G = nxb.backbone(planted(), **options)
    assert held == ["Job", "Solution"]  # the second has only the degrees' fit, for chance edges
    assert sum("run_chain" in key for key in tasks.finished) == 2
    assert nx.utils.graphs_equal(G, nxb.backbone(planted(), **options))


def test_a_backend_of_processes_is_used(in_pieces, pools):
    with joblib.parallel_config(backend="loky", n_jobs=2):
        G = nxb.backbone(planted())
    assert ("LokyBackend", 2) in pools
    assert nx.utils.graphs_equal(G, nxb.backbone(planted()))


@pytest.mark.parametrize(("tasks", "seconds", "here"), [(3, 0, True), (3, 1, False), (1, 1, True)])
def test_work_known_to_be_long_is_shared_from_its_first_task(tasks, seconds, here):
    found = workers.Workers(2).run_if_long(
        lambda _, task: (task, threading.get_ident()),
        None,
        [(task,) for task in range(tasks)],
        seconds=seconds,
    )
    order, threads = zip(*found, strict=True)
    assert order == tuple(range(tasks))
    assert (threads[0] == threading.get_ident()) == here


def test_no_block_of_a_large_projection_runs_alone(in_pieces, monkeypatch):
    threads, count = [], projection.Projection.count
    monkeypatch.setattr(
        projection.Projection,
        "count",
        lambda *block: threads.append(threading.get_ident()) or count(*block),
    )
    nxb.project(planted(), n_jobs=2)
    assert len(threads) > 1
    assert threading.get_ident() not in threads


@pytest.mark.parametrize("name", [*BIPARTITE_MODELS, *WEIGHTED_MODELS, "project", "threshold"])
def test_every_function_takes_and_checks_both_options(name):
    data = nx.les_miserables_graph() if name in WEIGHTED_MODELS else planted()[:6]
    options = {"method": "analytic"} if name == "fdsm" else {}
    function = getattr(nxb, name)
    found = function(data, n_jobs=2, progress=False, **options)
    assert edges_of(found) == edges_of(function(data, **options))
    for wrong in ({"n_jobs": 0}, {"n_jobs": 1.5}, {"progress": "yes"}):
        with pytest.raises(ValueError, match=f"{next(iter(wrong))} must"):
            function(data, **wrong)


@pytest.mark.filterwarnings("ignore")
def test_dask_with_a_worker_killed_part_way(in_pieces):
    matrix = logistic(150, 200, 0.7, -3)
    expected = nxb.backbone(matrix, model="sdsm", alpha=0.2, correction=None)
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, processes=True, **LOOPBACK) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        cluster.scheduler.add_plugin(tasks := Tasks())
        pids, done_at_kill = client.run(os.getpid), []

        def kill_the_worker_that_got_the_input():
            for _ in range(60_000):
                if len(tasks.finished) >= 8:
                    done_at_kill.append(sum("count" in key for key in tasks.finished))
                    worker = next(iter(cluster.scheduler.tasks[tasks.finished[0]].who_has))
                    os.kill(pids[worker.address], getattr(signal, "SIGKILL", signal.SIGTERM))
                    return
                time.sleep(0.001)

        (killer := threading.Thread(target=kill_the_worker_that_got_the_input)).start()
        survived = nxb.backbone(matrix, model="sdsm", alpha=0.2, correction=None)
        killer.join()
        assert set(client.run(os.getpid).values()) != set(pids.values())
    kinds = {
        kind: sum(kind in key for key in tasks.submitted) for kind in ("hold", "count", "select")
    }
    assert kinds["hold"] == 2  # the member lists, for both passes, and the fitted model
    assert 0 < done_at_kill[0] < kinds["count"]
    assert kinds["select"] > 1
    assert nx.utils.graphs_equal(survived, expected)
    assert expected.number_of_edges() > 0


@pytest.mark.filterwarnings("ignore")
def test_nothing_is_scattered_as_it_would_be_lost_with_its_worker(monkeypatch):
    cluster = {"n_workers": 2, "processes": False, "protocol": "tcp", **LOOPBACK}
    with Client(**cluster) as client, joblib.parallel_config(backend="dask"):
        scattered, scatter = [], client.scatter
        monkeypatch.setattr(
            client, "scatter", lambda *a, **k: scattered.append(a) or scatter(*a, **k)
        )
        tasks = [(np.full(1000, k),) for k in range(4)]
        found = list(workers.Workers().run(np.dot, np.ones(1000), tasks))
    assert (found, scattered) == ([0, 1000, 2000, 3000], [])


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_of_one_thread(in_pieces):
    options = {"model": "fdsm", "trials": 300, "seed": 1}
    cluster = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "processes": False,
        "protocol": "tcp",
        **LOOPBACK,
    }
    with Client(**cluster), joblib.parallel_config(backend="dask"):
        G = nxb.backbone(planted(), **options)
    assert nx.utils.graphs_equal(G, nxb.backbone(planted(), **options))


def test_the_fitted_model_travels_without_the_data(in_pieces, monkeypatch):
    sent = []
    monkeypatch.setattr(
        null_table, "_batch", lambda m, *task: sent.append(m) or m.distributions(*task)
    )
    nxb.sdsm(planted())
    assert (sent[0].B.matrix.nnz, sent[0].B.matrix.shape) == (0, planted().shape)


def test_progress_can_be_asked_for(in_pieces, capsys):
    nxb.backbone(planted(), progress=True)
    shown = capsys.readouterr().err
    assert [f"{stage}: 100%" in shown for stage in ("Projecting", "Tails", "edges")] == [True] * 3


def test_long_thinning_in_pieces_gives_the_same_chain(monkeypatch, davis):
    from nx_backbone._nulls.fdsm import chains

    whole = nxb.fdsm(davis, trials=20, thinning=500, seed=1), nxb.curveball(davis, seed=1)
    monkeypatch.setattr(chains, "_NANOSECONDS_A_CALL", 5000)
    pieces = nxb.fdsm(davis, trials=20, thinning=500, seed=1), nxb.curveball(davis, seed=1)
    assert list(map(edges_of, pieces)) == list(map(edges_of, whole))


def test_billions_of_cells_where_the_default_integer_has_32_bits(monkeypatch):
    """As on Windows with NumPy 1.26."""
    from scipy import sparse

    B = sparse.eye_array(70_000, format="csr") + sparse.eye_array(70_000, k=1, format="csr")
    models = [{"model": model} for model in ("fixed_fill", "hypergeometric", "sdsm", "auto")]
    expected = [nxb.backbone(B, side=0, output="pandas", **model).attrs for model in models]
    arange = np.arange

    def narrow(*arguments, **options):
        values = arange(*arguments, **options)
        return values.astype(np.int32) if values.dtype.kind == "i" and not options else values

    monkeypatch.setattr(np, "arange", narrow)
    assert [nxb.backbone(B, side=0, output="pandas", **model).attrs for model in models] == expected


def test_one_job_starts_no_thread(in_pieces, monkeypatch, tmp_path):
    monkeypatch.setattr(structure, "_STEPS_A_TASK", 50)
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    monkeypatch.setattr(reading, "_SAMPLE_CELLS", 10)
    rows = [f"u{agent},i{artifact}" for agent, artifact in np.argwhere(planted())]
    (path := tmp_path / "B.csv").write_text("\n".join(["user,item", *rows]))
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda one: started.append(one) or start(one))
    nxb.backbone(nxb.read_bipartite(path), n_jobs=1)
    nxb.sparsify(nx.gnm_random_graph(60, 300, seed=0), "quadrilateral", 0.5, n_jobs=1)
    assert started == []


@pytest.mark.parametrize("config", [{"backend": "loky"}, {"backend": "multiprocessing"}])
def test_tasks_that_fill_one_array_stay_in_threads(pools, monkeypatch, config):
    G = nx.gnm_random_graph(60, 300, seed=0)
    expected = edges_of(nxb.sparsify(G, "lspar", 0.5))
    monkeypatch.setattr(structure, "_STEPS_A_TASK", 50)
    with joblib.parallel_config(n_jobs=2, **config):
        assert edges_of(nxb.sparsify(G, "lspar", 0.5)) == expected
    assert set(pools) == {("ThreadingBackend", 2)}
