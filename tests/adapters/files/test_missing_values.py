"""``missing_values=``: further spellings of a missing label."""

import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import memberships, read_text

NA = {"missing_values": ["NA"]}
PAIRS = {("a", "x"), ("b", "x")}


@pytest.mark.parametrize(
    ("text", "options", "line"),
    [
        ("user,item\na,x\nNA,x\nb,x\n", {}, 3),
        ('"user","item"\n"a","x"\n"b","x"\n"b",NA\n', {}, 4),
        ("user,item\na;NA,x\nNA,x\nNA;b,x\n", {"split": ";"}, 3),
        (",x,y,z\na,1,0,0\nNA,1,1,0\nb,1,0,0\n", {}, 3),
        ("x,a,NA,b\nNA,a\n", {"layout": "lists", "row_labels": True}, 2),
    ],
)
def test_in_every_layout_it_is_an_empty_cell(tmp_path, text, options, line):
    with pytest.raises(nxb.FileFormatError, match=f'line {line}: .*missing="drop"'):
        read_text(tmp_path, text, **options, **NA)
    B = read_text(tmp_path, text, **options, **NA, missing="drop")
    assert (memberships(B)[2], B.graph["dropped_rows"]) == (PAIRS, 1)


@pytest.mark.parametrize(
    "table",
    [
        [("a", "x"), ("NA", "x"), ("b", "x")],
        pd.DataFrame({"user": ["a", -99.0, "b"], "item": "x"}),
    ],
)
def test_in_memory(table):
    with pytest.raises(ValueError, match='missing="drop"'):
        nxb.from_edgelist(table, missing_values=["NA", -99])
    B = nxb.from_edgelist(table, missing_values=["NA", -99], missing="drop")
    assert (memberships(B)[2], B.graph["dropped_rows"]) == (PAIRS, 1)


@pytest.mark.parametrize(
    "text", ["user,item,party\na,x,NA\nb,x,red\n", ",party,x,y\na,NA,1,0\nb,red,1,0\n"]
)
def test_a_missing_attribute_is_not_set(tmp_path, text):
    layout = "incidence" if text[0] == "," else "edgelist"
    B = read_text(tmp_path, text, layout=layout, attribute_columns="party", missing_values="NA")
    assert [B.nodes[agent].get("party") for agent in "ab"] == [None, "red"]


def test_among_members_it_is_no_name():
    assert memberships(nxb.from_edgelist({"x": ["a", "NA", "b"]}, **NA))[2] == PAIRS


def test_a_column_without_a_label(tmp_path):
    text = ",x,NA,z\na,1,1,0\nb,1,0,0\n"
    with pytest.raises(nxb.FileFormatError, match=r"column 2 .* no label.*drop=\['NA'\]"):
        read_text(tmp_path, text, **NA)
    assert memberships(read_text(tmp_path, text, **NA, drop=["NA"]))[2] == PAIRS
