"""Incidence tables whose cells are marks or words."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_backbone as nxb
from nx_backbone._cli.arguments import parse
from nx_backbone._cli.main import main
from tests.support import edges_of, matrices, memberships, planted, read_text

PAIRS = {("a", "p"), ("a", "r"), ("b", "q")}
CELLS = planted()[:8, :40] + 2 * (np.random.default_rng(0).random((8, 40)) < 0.1)
VOTES = pd.DataFrame(np.array(["-", "+", "?", "?"])[CELLS]).add_prefix("b").rename("m{}".format)


def table(one, zero):
    return f",p,q,r\na,{one},{zero},{one}\nb,{zero},{one},{zero}\n"


@pytest.mark.parametrize("mark", ["X", "\N{CHECK MARK}", "present"])
def test_one_mark_among_blanks_is_read_at_once(tmp_path, mark):
    assert memberships(read_text(tmp_path, table(mark, "")))[2] == PAIRS


def test_a_mark_may_be_a_capital_or_not(tmp_path):
    assert memberships(read_text(tmp_path, ",p,q,r\na,X,,x\nb,,x,\n"))[2] == PAIRS


@pytest.mark.parametrize(
    ("one", "zero", "listed"),
    [("", "-", "'-'"), ("", "absent", "'absent'"), ("x", "x", "'x'"), ("y", "n", "'n', 'y'")],
)
def test_other_marks_are_listed(tmp_path, one, zero, listed):
    with pytest.raises(nxb.FileFormatError, match=f"line 2: .*hold {listed}. Pass marks="):
        read_text(tmp_path, table(one, zero), layout="incidence")


@pytest.mark.parametrize(
    ("one", "zero", "marks"),
    [
        ("y", "n", {"y": True, "n": False, "unused": None}),
        ("", "-", {"": 1, "-": 0}),
        ("1", "6.0", {6: 0}),
        ("1", "NA", {"NA": 0}),
        *(("MUT;", zero, "any") for zero in ("", "0", "NA", "-")),
        ("2.5", "0", "any"),
    ],
)
def test_marks_that_are_given(tmp_path, one, zero, marks):
    B = read_text(tmp_path, table(one, zero), marks=marks)
    assert memberships(B)[2] == PAIRS
    assert not nx.get_edge_attributes(B, "weight")


def test_a_mark_that_was_left_out_is_added_to_the_advice(tmp_path):
    with pytest.raises(nxb.FileFormatError, match=r"marks=\{'y': 1, 'n': \.\.\.\}"):
        read_text(tmp_path, table("y", "n"), marks={"y": 1})


@pytest.mark.parametrize(
    "options",
    [{"marks": "x"}, {"marks": ["x"]}, {"marks": {"x": ...}}, {"marks": "any", "layout": "lists"}],
)
def test_bad_marks(tmp_path, options):
    with pytest.raises(ValueError, match="marks= is "):
        read_text(tmp_path, table("x", ""), **options)


def test_any_text_does_not_hide_a_column_that_describes_the_rows(tmp_path):
    text = "gene,note,s1,s2,s3\na,pump,k1,,k2\nb,porin,,k3,\n"
    with pytest.raises(nxb.FileFormatError, match=r"attribute_columns=\['note'\]"):
        read_text(tmp_path, text, marks="any")
    assert len(read_text(tmp_path, text, marks="any", attribute_columns=[]).edges) == 5


def test_a_first_row_of_marks_is_no_header(tmp_path):
    B = read_text(tmp_path, "a,y,n,y\nb,n,y,n\n", marks={"y": 1, "n": 0})
    assert memberships(B)[2] == {("a", 0), ("a", 2), ("b", 1)}


def test_absences_are_those_of_a_frame_with_nan(tmp_path):
    B = read_text(tmp_path, VOTES.to_csv(), marks={"+": 1, "-": 0, "?": None})
    frame = pd.DataFrame(np.where(CELLS > 1, np.nan, CELLS), VOTES.index, VOTES.columns)
    P, Q = nxb.sdsm(B), nxb.sdsm(frame, prohibited="missing", output="networkx")
    assert P.graph["prohibited"] == (CELLS > 1).sum() > 0
    assert edges_of(P) == edges_of(Q)


@pytest.mark.filterwarnings("ignore::nx_backbone.DataWarning")
@settings(max_examples=25)
@given(matrices(), st.permutations(["x", "-", "?", "ja", "=", "Not voting", "7"]))
def test_round_trips(tmp_path, matrix, texts):
    frame = pd.DataFrame(np.array(texts)[matrix]).add_prefix("k").rename("a{}".format)
    B = read_text(tmp_path, frame.to_csv(), layout="incidence", marks={texts[0]: 0, texts[1]: 1})
    assert memberships(B)[2] == {(f"a{i}", f"k{k}") for i, k in np.argwhere(matrix)}


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_the_command(tmp_path, capsys):
    path = tmp_path / "votes.csv"
    VOTES.rename({"m0": "NA"}).to_csv(path)
    assert main([str(path)]) == 1
    assert "hold '+', '-', '?'. Pass --marks" in capsys.readouterr().err
    flags = "--marks 1=+ --marks 0=- --marks absent=? --missing-values NA --missing drop"
    assert main([str(path), *flags.split()]) == 0
    assert f"7 agents, 40 artifacts, {(CELLS[1:] == 1).sum()} mem" in capsys.readouterr().out
    assert parse(["B.csv", "--marks", "any"]).marks == "any"
    for wrong in ("--marks x=1", "--marks any --marks 0=-", "--marks 0=- --marks any"):
        assert main([str(path), *wrong.split()]) == 2
