import numpy as np
import pytest
from hypothesis import given

import nx_backbone as nxb
from nx_backbone._engine import tally
from nx_backbone._engine import tally as projection
from nx_backbone._engine.kernels import buffers
from tests.support import edges_of, matrices, planted, run_python


@pytest.mark.usefixtures("either_projection")
@given(matrices(12))
def test_every_pair_comes_out_once_with_its_weight(matrix):
    weights = matrix.astype(int) @ matrix.T
    rows, columns = np.triu_indices(len(matrix), 1)
    table = nxb.hypergeometric(matrix, side=0, output="pandas")
    assert table[["source", "target", "weight"]].to_numpy().tolist() == [
        [u, v, weights[u, v]] for u, v in zip(rows, columns, strict=True)
    ]
    np.fill_diagonal(weights, 0)
    assert (nxb.project(matrix, side=0, output="scipy").toarray() == weights).all()


@pytest.mark.parametrize("options", [{}, {"model": "fdsm", "trials": 100, "seed": 1}])
def test_streaming_in_small_blocks_changes_nothing(monkeypatch, options):
    whole = nxb.backbone(planted(), **options)
    assert any(attrs["observed"] == 0 for attrs in edges_of(whole).values())
    monkeypatch.setattr(buffers, "BLOCK_PAIRS", 7)
    monkeypatch.setattr(tally, "SMALL_AGENTS", 0)
    monkeypatch.setattr(projection, "BLOCK_WORK", 300)
    assert edges_of(nxb.backbone(planted(), **options)) == edges_of(whole)


def test_a_shape_that_could_never_be_dense_works():
    code = """
import numpy as np, nx_backbone as nxb
from scipy import sparse
size = 400_000
rows = np.concatenate([np.arange(size), [1] * 9, [2] * 9])
columns = np.concatenate([np.arange(size) + 9, np.arange(9), np.arange(9)])
B = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size + 9))
table = nxb.backbone(B, correction="holm", output="pandas")
print(table[["source", "target"]].values.tolist(), table.attrs["tests"])
"""
    assert run_python(code).stdout.strip() == "[[1, 2]] 79999800000"


def test_a_histogram_that_is_merged_on_the_way(monkeypatch):
    whole = edges_of(nxb.hypergeometric(planted()))
    monkeypatch.setattr(tally, "SMALL_AGENTS", 0)
    monkeypatch.setattr(projection, "BLOCK_WORK", 30)
    monkeypatch.setattr(tally, "_MOST_UNMERGED", 10)
    assert edges_of(nxb.hypergeometric(planted())) == whole


def test_a_small_projection_needs_no_compiler():
    code = """
import sys, networkx as nx, nx_backbone as nxb
print(nxb.project(nx.davis_southern_women_graph()).number_of_edges(), "numba" in sys.modules)
"""
    assert run_python(code).stdout.strip() == "139 False"


def test_a_small_projection_holds_weights_beyond_16_bits():
    assert nxb.project(np.ones((2, 40_000)))[0][1] == {"weight": 40_000}
