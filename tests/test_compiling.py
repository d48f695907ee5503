"""Kernels on their first use."""

import gc
import math
import shutil

import numba
import numpy as np
import pytest

from nx_backbone._engine.kernels.bits import larger, smaller
from nx_backbone._engine.kernels.jit import kernel
from nx_backbone._nulls.kernels.cavity import scaled, times
from tests.support import ROOT, run_python


@pytest.mark.parametrize("collecting", [True, False])
def test_the_garbage_collector_is_left_as_it_was_even_by_a_failure(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            kernel(lambda number: number.missing)(1)
        assert gc.isenabled() is collecting
    finally:
        gc.enable()


def test_the_kernels_own_min_and_max_are_pythons():
    both = numba.njit(lambda first, second: (smaller(first, second), larger(first, second)))
    pairs = [(3, -2), (np.int32(-2), 2**40), (np.uint64(2**63 + 1), np.uint64(2)), (1.5, 2)]
    for pair in [*pairs, (math.nan, 1.0), (-math.inf, 0.0)]:
        for order in (pair, pair[::-1]):
            np.testing.assert_equal(both(*order), (min(order), max(order)))


def test_the_kernels_own_complex_products_are_pythons():
    both = numba.njit(lambda z, w: (times(z, w), scaled(z, w.real)))
    z, w = 1.5 - 2j, -3 + 0.25j
    assert both(z, w) == (z * w, z * w.real)


def test_a_change_in_another_file_reaches_a_cached_kernel(tmp_path):
    kernels = tmp_path / "nx_backbone" / "_engine" / "kernels"
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "nx_backbone", kernels.parents[1], ignore=caches)
    start = "from nx_backbone._engine.kernels"
    module = start + ".jit import kernel, step\n{}\ndef {}():\n    return {}\n"
    calling = start + ".inner import inner\n@kernel"
    (kernels / "outer.py").write_text(module.format(calling, "outer", "inner()"))
    code = start + ".outer import outer as f; print(f(), len(f.stats.cache_hits))"

    def run(value):
        (kernels / "inner.py").write_text(module.format("@step", "inner", value))
        homes = dict.fromkeys(["PYTHONPATH", "HOME", "XDG_CACHE_HOME"], str(tmp_path))
        return run_python(code, cwd=tmp_path, NUMBA_CACHE_DIR="", **homes).stdout.strip()

    assert [run(1), run(1), run(22)] == ["1 0", "1 1", "22 0"]
    assert not list(kernels.rglob("*.nbi"))  # which pip uninstall would leave behind


def test_disabling_the_jit_changes_no_result_and_holds_for_other_code(tmp_path):
    code = """
import networkx as nx, numba, nx_backbone as nxb
print(list(nxb.fdsm(nx.davis_southern_women_graph(), trials=300, seed=1).edges(data="p_value")))
print(numba.njit(plain := lambda: 1) is plain)
"""
    usual = run_python(code, NUMBA_DISABLE_JIT="0").stdout.splitlines()
    disabled = run_python(code, NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path)).stdout
    assert disabled.splitlines() == [usual[0], "True"]


def test_python_does_not_end_while_a_worker_compiles():
    code = """
import threading, time
from nx_backbone._engine.kernels import jit
started = threading.Event()
def work():
    with jit._compiling():
        started.set()
        time.sleep(2)
        print("compiled", flush=True)
threading.Thread(target=work, daemon=True).start()
started.wait()
"""
    assert run_python(code).stdout.strip() == "compiled"
