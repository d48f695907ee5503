"""Edge tables and sparse matrices as results."""

import pickle

import networkx as nx
import pandas as pd
import pytest
from scipy import sparse

import nx_backbone as nxb
from tests.support import planted


def test_an_edge_table_holds_the_whole_result(davis):
    G, table = (nxb.backbone(davis, alpha=0.2, output=kind) for kind in ("networkx", "pandas"))
    assert list(table)[:2] == ["source", "target"]
    assert table.to_dict("records") == nx.to_pandas_edgelist(G).to_dict("records") != []
    assert list(table.attrs["nodes"]) == list(G)
    assert b"nx_backbone_adapters" not in pickle.dumps(table)
    assert list(nxb.backbone(davis, alpha=1e-9, output="pandas")) == list(table)


def test_p_values_survive_a_csv_file(davis, tmp_path):
    nxb.sdsm(davis, output="pandas").to_csv(tmp_path / "P.csv", index=False)
    found = nxb.extract(pd.read_csv(tmp_path / "P.csv"), alpha=0.2, correction=None)
    assert nx.utils.edges_equal(
        found.edges, nxb.backbone(davis, model="sdsm", alpha=0.2, correction=None).edges
    )


def test_a_matrix_holds_signs_for_a_backbone_and_otherwise_weights():
    for function, attribute in (
        (nxb.backbone, "sign"),
        (nxb.sdsm, "weight"),
        (nxb.project, "weight"),
    ):
        found = function(planted(), output="scipy")
        assert isinstance(found, sparse.csr_array)
        assert (found.toarray() == nx.to_numpy_array(function(planted()), weight=attribute)).all()
        assert found.data.all()


def test_relabelling_an_edge_table_does_not_double_its_nodes(davis):
    table = nxb.project(davis, output="pandas")
    assert len(nxb.positive(table.head(1), output="networkx")) == 18
    for end in ("source", "target"):
        table[end] = table[end].str.upper()
    with pytest.warns(nxb.DataWarning, match="out of date"):
        assert len(nxb.positive(table, output="networkx")) == 18
