"""Columns that describe the artifacts."""

import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import noise, read_text

TEXT = "gene,tumour,type,year\ng0,t0,liver,2020\ng1,t0,,2020\ng1,t1,lung,2021\ng2,t2,,2021\n"
COLUMNS = {"gene": ["g0", "g1", "g1"], "tumour": ["t0", "t0", "t1"], "type": ["a", "a", "b"]}


def values(B, name):
    return {node: value for node, value in B.nodes(data=name) if value is not None}


def test_a_file_needs_only_the_columns_names(tmp_path):
    B = read_text(tmp_path, TEXT, artifact_columns=["type", "year"])
    assert values(B, "type") == {"t0": "liver", "t1": "lung"}
    assert values(B, "year") == {"t0": 2020, "t1": 2021, "t2": 2021}
    both = read_text(tmp_path, TEXT, artifact_columns="year", attribute_columns=["type"])
    assert values(both, "type") == {"g0": "liver", "g1": "lung"}
    numbers = read_text(tmp_path, "a,b,c\n1,5,7\n2,5,7\n2,6,8\n", artifact_columns="c")
    assert values(numbers, "c") == {"5": 7, "6": 8}


@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_tables_in_memory(kind):
    B = nxb.from_edgelist(kind(COLUMNS), artifact_columns="type")
    assert values(B, "type") == {"t0": "a", "t1": "b"}
    counted = nxb.from_edgelist(kind({**COLUMNS, "count": [1, 2, 3]}), artifact_columns="type")
    assert counted["g1"]["t1"]["weight"] == 3


def test_a_column_named_type_does_not_hide_the_sides_in_igraph():
    g = nxb.from_edgelist(COLUMNS, artifact_columns="type", output="igraph")
    assert nxb.project(g).vs["name"] == ["g0", "g1"]


def test_two_values_are_an_error_whose_advice_works():
    table = {**COLUMNS, "type": ["a", "c", "b"]}
    with pytest.raises(ValueError, match=r"'t0' has both 'a' and 'c'.*period='type'"):
        nxb.from_edgelist(table, artifact_columns="type")
    B = nxb.from_edgelist({**table, "size": [1, 2, 3]}, period="type", artifact_columns="size")
    assert values(B, "size") == {"t0 (a)": 1, "t0 (c)": 2, "t1 (b)": 3}


def test_the_side_attribute_is_not_overwritten():
    table = pd.DataFrame(COLUMNS).rename(columns={"type": "bipartite"})
    with pytest.raises(ValueError, match="'bipartite' is taken"):
        nxb.from_edgelist(table, artifact_columns="bipartite")


def test_split_cells_and_periods():
    papers = {"by": ["a;b", "b;c"], "title": ["p", "q"], "year": [1, 2], "field": ["x", "y"]}
    B = nxb.from_edgelist(papers, split=";", artifact_columns=["field", "year"])
    assert values(B, "field") == {"p": "x", "q": "y"}
    each = nxb.by_period(papers, "year", split=";", artifact_columns="field", model="threshold")
    assert list(each) == [1, 2]


def test_other_layouts(tmp_path):
    text = "club,kind,m1,m2\nchess,game,ann,bo\nchoir,music,bo,cy\n"
    B = read_text(tmp_path, text, layout="lists", row_labels=True, artifact_columns="kind")
    assert values(B, "kind") == {"chess": "game", "choir": "music"}
    assert B.number_of_edges() == 4
    text = "tumour,type,g0,g1,g2\nt0,liver,1,0,1\nt1,lung,0,1,1\nt2,lung,1,1,0\n"
    with pytest.raises(ValueError, match=r"attribute_columns= and project with side=1"):
        read_text(tmp_path, text, artifact_columns="type")
    with pytest.raises(ValueError, match=r"artifact_columns= is not for pairs"):
        nxb.from_edgelist([("a", "b")], artifact_columns="type")


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_by_period_reads_the_columns_that_a_models_options_name():
    rows = [
        (f"m{i}", f"b{k}", k // 30, k // 10, "xyz"[k % 3], "AB"[(i < 4) + (i == 4) * (k // 30)])
        for i, k in np.argwhere(noise(8, 60, 0.6))
        if i or k >= 10
    ]
    table = pd.DataFrame(rows, columns=["member", "bill", "year", "month", "topic", "party"])
    each = nxb.by_period(table, "year", tenure="month", strata="topic", agent_strata="party")
    for G in each.values():
        counts = [G.graph[x] for x in ("tenure_periods", "strata_count", "agent_strata_count")]
        assert counts == [3, 3, 2]
    assert each[0].graph["prohibited"] == 10
    assert [G.nodes["m4"]["party"] for G in each.values()] == ["A", "B"]
