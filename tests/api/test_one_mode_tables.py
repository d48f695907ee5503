"""One-mode graphs as other tools hand them over, and the advice when that goes wrong."""

import networkx as nx
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import edges_of


@pytest.mark.parametrize("ends", [("Source", "Target"), ("from", "to")])
def test_the_edge_tables_of_gephi_and_r(ends):
    G = nx.les_miserables_graph()
    table = nx.to_pandas_edgelist(G, *ends).rename(columns={"weight": "Weight"})
    found = nxb.backbone(table, model="metric", weight="Weight")
    assert edges_of(found).keys() == edges_of(nxb.backbone(G, model="metric")).keys()
    assert list(table.columns[:2]) == list(ends)
    with pytest.raises(ValueError, match="as in a one-mode network"):
        nxb.from_edgelist(table, *ends, weight="Weight")


def test_words_called_from_and_to_are_artifacts():
    words = pd.DataFrame({"from": [1, 1, 0], "to": [1, 1, 1]})
    assert nxb.project(words)[0][1]["weight"] == 2


def test_a_table_with_both_directions():
    table = pd.DataFrame({"source": list("aba"), "target": list("bac"), "weight": [1, 2, 3]})
    with pytest.raises(ValueError, match=r'attrs\["directed"\] = True'):
        nxb.disparity(table)
    table.attrs["directed"] = True
    assert nxb.disparity(table).is_directed()


def test_advice_on_a_result_and_on_rs_option():
    G = nx.les_miserables_graph()
    for result in (nxb.backbone(G, model="metric"), nxb.disparity(G)):
        with pytest.raises(ValueError, match="already been tested or cut"):
            nxb.backbone(result, model="auto")
    with pytest.raises(TypeError, match='pairs="missing_as_zero"'):
        nxb.backbone(G, model="disparity", missing_as_zero=True)
