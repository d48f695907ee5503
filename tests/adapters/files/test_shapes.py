"""Small files in the shapes that people have: what is said of each, and what it then reads as."""

from pathlib import Path

import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import memberships, read_text

INPUTS = Path(__file__).parent / "inputs"
LISTS = {"layout": "lists"}


def sides(source, target, **options):
    return {"source": source, "target": target, **options}


def said_of(name, **options):
    """The error, or else the warning, that a file gives."""
    with pytest.raises((nxb.FileFormatError, nxb.DataWarning)) as caught:
        nxb.read_bipartite(INPUTS / name, **options)
    return str(caught.value)


def size_of(B):
    return tuple(map(len, memberships(B)))


@pytest.mark.parametrize(
    ("name", "first", "advice", "then", "size"),
    [
        ("long_attended.csv", sides(0, 1), "weight='attended'", {"weight": "attended"}, (2, 2, 2)),
        (
            "votes.csv",
            sides("icpsr", "rollnumber"),
            "where={'cast_code'",
            {"where": {"cast_code": [1, 2, 3]}},
            (2, 2, 2),
        ),
        ("members_in_cell.csv", {}, "split=';'", {"split": ";"}, (3, 3, 7)),
        ("authors_in_cell.csv", sides("Authors", "DOI"), "split=';'", {"split": ";"}, (3, 3, 7)),
        (
            "wide_members.csv",
            {},
            'layout="lists"',
            {**LISTS, "row_labels": True, "header": True},
            (3, 3, 6),
        ),
        ("baskets.csv", {}, 'layout="lists"', LISTS, (5, 5, 8)),
        ("hyperedges.txt", {}, 'layout="lists"', LISTS, (7, 4, 15)),
        ("relations.net", {}, "1 'for', 2 'against'", {"relation": "for"}, (3, 2, 3)),
        ("one_mode.csv", {}, "one-mode", {"layout": "edgelist"}, (3, 3, 5)),
        (
            "both_directions.csv",
            {},
            "other way round",
            {"where": {"Source": ["Ann", "Bo"]}},
            (2, 2, 3),
        ),
        ("sum_row.csv", {}, "drop=['Members']", {"drop": ["Members"]}, (3, 3, 5)),
        (
            "attribute_column.csv",
            {},
            "['female', 'age']",
            {"attribute_columns": ["female", "age"]},
            (3, 3, 5),
        ),
        (
            "attribute_text.csv",
            {},
            "attribute_columns=['party']",
            {"attribute_columns": "party"},
            (4, 3, 7),
        ),
        (
            "idcol.csv",
            {},
            "attribute_columns=['name']",
            {"row_labels": "name", "attribute_columns": ["id"]},
            (3, 3, 5),
        ),
        ("ratings.dat", {}, "layout=", sides(0, 1, weight=2), (2, 2, 3)),
        ("no_author.tsv", sides("AU", "UT"), 'missing="drop"', {"missing": "drop"}, (2, 2, 2)),
        ("two_networks.paj", {}, "'first', 'second'", {"network": "first"}, (2, 1, 2)),
        ("weight_first.csv", {}, "source= and target=", sides("person", "club"), (2, 2, 3)),
        (
            "two_headers.csv",
            {},
            "two header rows",
            {"skip_rows": 1, "row_labels": 1, "attribute_columns": [0]},
            (3, 3, 6),
        ),
    ],
)
def test_the_advice_leads_to_the_right_network(name, first, advice, then, size):
    assert advice in said_of(name, **first)
    assert size_of(nxb.read_bipartite(INPUTS / name, **first, **then)) == size


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("sets.gmt", (5, 3, 8)),
        ("x_marks.csv", (3, 3, 6)),
        ("two_clubs.csv", (4, 2, 4)),
        ("plain_header.csv", (3, 2, 4)),
        ("partition.paj", (2, 1, 2)),
        ("description.net", (2, 1, 2)),
        ("small.hif.json", (2, 1, 2)),
        ("small.gml", (1, 1, 1)),
    ],
)
def test_read_at_once(name, size):
    assert size_of(nxb.read_bipartite(INPUTS / name)) == size


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("case_labels.csv", {}, "'Chess' and 'CHESS' look alike"),
        ("nbsp_rows.csv", {}, "look alike"),
        ("trailing_stats.net", {}, "line 9: "),
        ("marks_under_title.csv", {}, "'+', '-', '='"),
        ("header_only.csv", {}, "no memberships"),
        ("baskets.csv", {}, "the rows differ in length"),
        ("wide_members.csv", sides("name", "club1"), "'club2' is not used"),
        ("wide_members.csv", LISTS, "header=True"),
        ("wide_members.csv", {**LISTS, "header": True}, "row_labels=True"),
        ("sets.gmt", {"format": "csv", **LISTS, "row_labels": True}, "drop=[1]"),
        ("attribute_column.csv", {"attribute_columns": ["female"]}, "['female', 'age']"),
        ("sum_row.csv", {"drop": "members"}, "no row or column is labelled 'members'"),
        ("votes.csv", sides(3, 2, where={"cast_code": 2}), "has '1', '6', but not 2"),
        ("votes.csv", sides(3, 2, where={"congress": 1}), "'cast_code'"),
        (
            "attribute_text.csv",
            {"attribute_columns": [1], "where": {1: ["Red", "blue"]}},
            "but not 'blue'",
        ),
        ("relations.net", {"relation": 3}, "but not 3"),
    ],
)
def test_the_cause_is_named(name, options, cause):
    assert cause in said_of(name, **options)


def test_columns_beside_the_table_and_partitions_become_node_attributes():
    B = nxb.read_bipartite(INPUTS / "idcol.csv", row_labels="name", attribute_columns=["id"])
    assert (B.nodes["Bo"], B.nodes["golf"]) == ({"bipartite": 0, "id": 2}, {"bipartite": 1})
    red = {"attribute_columns": ["party"], "where": {"party": "Red"}, "drop": ["Di", "golf"]}
    B = nxb.read_bipartite(INPUTS / "attribute_text.csv", **red)
    assert list(B.edges) == [("Ann", "chess"), ("Cy", "choir")]
    B = nxb.read_bipartite(INPUTS / "partition.paj")
    assert dict(B.nodes(data="age")) == {"Ann": 1, "Bo": 2, "chess": 0}


def test_dropped_rows_are_counted(tmp_path):
    B = nxb.read_bipartite(INPUTS / "no_author.tsv", **sides("AU", "UT", missing="drop"))
    assert nxb.project(B).graph["dropped_rows"] == 1
    B = read_text(tmp_path, "user,item\na,x\n#N/A,x\nb\nc,y\nd,y\n", missing="drop")
    assert (size_of(B), B.graph["dropped_rows"]) == ((3, 2, 3), 2)
    B = read_text(tmp_path, ",x,y,z\na,1,0,1\n,1,1,0\nb,0,1,1\n", missing="drop")
    assert (size_of(B), B.graph["dropped_rows"]) == ((2, 3, 4), 1)


def test_negative_codes_wait_for_binarize(tmp_path):
    B = nxb.read_bipartite(INPUTS / "signed.dl")
    with pytest.raises(ValueError, match="cannot be negative.*binarize"):
        nxb.project(B)
    assert len(nxb.binarize(B).edges) == 3
    for text in (",x,y,z\na,1,-1,0\nb,-1,1,1\n", "user,item,weight\na,x,1\na,y,-1\nb,y,1\nb,z,1\n"):
        assert list(nxb.binarize(read_text(tmp_path, text)).edges) == [
            *zip("abb", "xyz", strict=True)
        ]


def test_a_side_is_chosen_by_its_columns_name():
    B = nxb.read_bipartite(INPUTS / "members_in_cell.csv", split=";")
    P = nxb.project(B, side="authors")
    assert list(P) == ["Ash", "Birch", "Cole"]
    assert "source_column" not in P.graph
    assert list(nxb.project(B, side="paper")) == ["p1", "p2", "p3"]
    with pytest.raises(ValueError, match="0, 1, 'paper', 'authors'"):
        nxb.project(B, side="author")


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("1::a b::5\n1::c::3\n", sides(0, 1, weight=2), {("1", "a b"), ("1", "c")}),
        ('user::item\na::"x::y"\n', {}, {("a", "x::y")}),
        ("user||item\na||x|y\n", {"delimiter": "||"}, {("a", "x|y")}),
        ("std::map,a\nstd::set,a\n", {}, {("std::map", "a"), ("std::set", "a")}),
        ("p1,a;b\np1,b;c;d\n", {"split": ";"}, {("p1", name) for name in "abcd"}),
        ('"user","item"\n"a \\"b\\", c","x\\y"\n', {}, {('a "b", c', "x\\y")}),
        ('user,item\n"C:\\a\\",M\\"uller\n', {}, {("C:\\a\\", 'M\\"uller')}),
        ("user,item\nu,\"['a, b', 'c']\"\nv,[]\n", {"split": ","}, {("u", "a, b"), ("u", "c")}),
        (
            "user,item\na;b,x;y\n",
            {"split": {0: ";", "item": ";"}, "delimiter": ","},
            {(a, k) for a in "ab" for k in "xy"},
        ),
        (
            "user,item,v\na,x,1.0\nb,x,007\nc,x,7\n",
            {"where": {"v": [1, "007"]}},
            {("a", "x"), ("b", "x")},
        ),
        (
            "whole milk\nrye bread,whole milk\nsoy milk\n",
            LISTS,
            {("whole milk", 0), ("rye bread", 1), ("whole milk", 1), ("soy milk", 2)},
        ),
    ],
)
def test_separators_quotes_and_lists(tmp_path, text, options, pairs):
    assert memberships(read_text(tmp_path, text, **options))[2] == pairs


def test_what_cannot_be_parted_with_certainty(tmp_path):
    with pytest.raises(nxb.FileFormatError, match="both 'user' and 'item'.*split={'user': ';'}"):
        read_text(tmp_path, "user,item\na;b,x\nc,y; a subtitle\n", split=";")
    with pytest.raises(nxb.FileFormatError, match="line 2: a quotation mark"):
        read_text(tmp_path, 'user,item\n"a \\"b\\" c","C:\\d\\"\n')


def test_parquet_in_either_layout(tmp_path):
    path = tmp_path / "data"
    edges = pd.DataFrame({"user": [1, 2, 2], "item": ["x", "x", "y"], "rating": [5.0, 1.0, 2.5]})
    edges.iloc[[2, 0, 1]].to_parquet(path)
    assert set(nxb.read_bipartite(path).edges(data="weight")) == {*edges.itertuples(index=False)}
    pd.DataFrame({"paper": ["p", "q"], "authors": [["a", "b"], ["b"]]}).to_parquet(path)
    assert list(nxb.read_bipartite(path).edges) == [("p", "a"), ("p", "b"), ("q", "b")]
    table = pd.DataFrame({"party": ["l", "r"], "x": [True, False], "y": [1.0, 1.0]}, ["a", "b"])
    table.to_parquet(path)
    B = nxb.read_bipartite(path, attribute_columns=["party"])
    assert (list(B.edges), B.nodes["b"]["party"]) == ([("a", "x"), ("a", "y"), ("b", "y")], "r")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(nxb.FileFormatError, match="not a whole Parquet"):
        nxb.read_bipartite(path)
