"""Incidence tables and edge lists, as text and as workbooks."""

import csv
import datetime
import gzip
import io
import re

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.support import matrices, memberships, read_text

AGENTS, ARTIFACTS = ["NA", "007", "Warren, E. (MA-D)", "Zoë"], ["chess", "choir", "007"]
FRAME = pd.DataFrame([[1, 0, 1], [1, 1, 0], [0, 1, 1], [0, 0, 1]], AGENTS, ARTIFACTS)
PAIRS = [(a, k) for a in AGENTS for k in ARTIFACTS if FRAME.loc[a, k]]
EDGES = pd.DataFrame(PAIRS, columns=["person", "club"])


def assert_is_the_sample(B):
    agents, artifacts, pairs = memberships(B)
    assert (agents, set(artifacts), pairs) == (AGENTS, set(ARTIFACTS), set(PAIRS))
    assert not any(attrs for *_, attrs in B.edges(data=True))


TEXTS = {
    "pandas": FRAME.to_csv(),
    "named corner": FRAME.to_csv(index_label="name"),
    "R write.csv": FRAME.to_csv(quoting=csv.QUOTE_NONNUMERIC),
    "R write.table": FRAME.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "no corner": FRAME.to_csv(index_label=False),
    "index and names": FRAME.reset_index(names="name").to_csv(),
    "German logical": FRAME.astype(str).replace({"0": "FALSCH", "1": "WAHR"}).to_csv(sep=";"),
    "tabs": FRAME.to_csv(sep="\t"),
    "logical": FRAME.astype(bool).to_csv().replace("True", "TRUE"),
    "floats": FRAME.astype(float).to_csv(),
    "decimal commas": FRAME.astype(float).to_csv(sep=";", decimal=","),
    "blanks": FRAME.astype(str).replace("0", "").to_csv(),
    "declared separator": "sep=|\n" + FRAME.to_csv(sep="|"),
    "edges": EDGES.to_csv(index=False),
    "edges, no header": EDGES.to_csv(index=False, header=False),
    "edges, index": EDGES.to_csv(),
    "edges, R": EDGES.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "edges, semicolons": EDGES.to_csv(sep=";", index=False),
    "edges, default names": pd.DataFrame(PAIRS).to_csv(),
    "edges, repeated": pd.concat([EDGES, EDGES]).to_csv(index=False),
    "edges, Gephi": EDGES.set_axis(["Source", "Target"], axis=1)
    .assign(Type="x", Weight=1.0)
    .to_csv(index=False),
}
TEXTS = {name: text.replace("\r\n", "\n") for name, text in TEXTS.items()}


@pytest.mark.parametrize("name", TEXTS)
def test_as_people_save_them(tmp_path, name):
    text = TEXTS[name]
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        assert_is_the_sample(read_text(tmp_path, text, encode=encoding))
    for end in ("\r\n", "\r", "\n\n", "  \n "):
        assert_is_the_sample(read_text(tmp_path, text.replace("\n", end)))
    assert_is_the_sample(read_text(tmp_path, "# exported\n" + text.rstrip("\n"), "data.txt"))
    if name not in ("edges, no header", "declared separator"):
        assert_is_the_sample(read_text(tmp_path, "Who belongs to which of the clubs\n\n" + text))
    (tmp_path / "data.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert_is_the_sample(nxb.read_bipartite(tmp_path / "data.csv.gz"))


@pytest.mark.parametrize("frame", [FRAME.reset_index(names="name"), EDGES])
def test_spreadsheet_margins_and_stray_spaces(tmp_path, frame):
    rows = [["Clubs, 2020"], [], list(frame), *frame.to_numpy().tolist(), []]
    text = io.StringIO()
    width = frame.shape[1]
    csv.writer(text).writerows(
        ["", *(f" {c} " for c in row), *[""] * (width + 1 - len(row))] for row in rows
    )
    assert_is_the_sample(read_text(tmp_path, text.getvalue()))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zoë", "Muñoz", "Søren"]),
        ("cp1251", ["Владимир Петров", "Екатерина Смирнова", "Александр Иванов"]),
    ],
)
def test_a_code_page_is_read_with_a_word_about_it(tmp_path, encoding, names):
    text = "person,club\n" + "".join(f"{name},x\n" for name in names)
    with pytest.warns(UnicodeWarning, match=f"read as {encoding}: line 2.*encoding="):
        assert memberships(read_text(tmp_path, text, encode=encoding))[0] == names
    assert memberships(read_text(tmp_path, text, encode=encoding, encoding=encoding))[0] == names


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("1 0 1\n0 1 1\n", {}, {(0, 0), (0, 2), (1, 1), (1, 2)}),
        ("a,1,0,1\nb,0,0,1\n", {}, {("a", 0), ("a", 2), ("b", 2)}),
        ("x,y,z\n1,0,0\n0,0,1\n1,0,0\n", {}, {(0, "x"), (1, "z"), (2, "x")}),
        (",0,1,2\n0,1,0,0\n1,0,0,1\n", {}, {("0", "0"), ("1", "2")}),
        ("0,1,2\n1,0,0\n0,0,1\n", {}, {(0, "0"), (1, "2")}),
        ("wer,2001,2002\n11,1,0\n12,0,1\n", {}, {("11", "2001"), ("12", "2002")}),
        ("1  2\n 1\t3\n2 2\n", {}, {("1", "2"), ("1", "3"), ("2", "2")}),
        ("wer,was\n1,2\n2,2\n", {}, {("1", "2"), ("2", "2")}),
        ("u1,i1\nu2,i2\n", {}, {("u1", "i1"), ("u2", "i2")}),
        ("source,target,count\na,x,1\nb,x,0\n", {}, {("a", "x")}),
        ("user,item,n\na,x,3\n", {"source": 0, "target": 1}, {("a", "x")}),
        (",wer,x,y\n1,101,1,0\n2,102,0,1\n", {}, {("101", "x"), ("102", "y")}),
        (",id,x,y\n1,101,1,0\n2,102,0,1\n", {}, {("101", "x"), ("102", "y")}),
        ("user,film\n1,A|B\n2,A|C\n", {"split": False}, {("1", "A|B"), ("2", "A|C")}),
        ("Members, 2020\n\nperson,club\na,x\n", {}, {("a", "x")}),
        ("A title\n\nname 1960 1961\na 1 0\nb 0 1\n", {}, {("a", "1960"), ("b", "1961")}),
        ("0 1\n0 2\n", {}, {("0", "1"), ("0", "2")}),
        ("a,x,1\nb,x,0\n", {}, {("a", "x")}),
        ("wer,was\na,x\n", {"header": True}, {("a", "x")}),
        ("b,y\na,x\n", {"header": False}, {("b", "y"), ("a", "x")}),
        ("jahr,was,wer\n1,x,a\n", {"source": "wer", "target": "was"}, {("a", "x")}),
        ("1,x,a\n2,y,a\n", {"source": 2, "target": 1}, {("a", "x"), ("a", "y")}),
        ("a title, long\na,x\na,y\n", {"skip_rows": 1}, {("a", "x"), ("a", "y")}),
        ("user,tag\n#a,#b\n", {}, {("#a", "#b")}),
        ('user,tag\n"two\nlines",b\n', {}, {("two\nlines", "b")}),
    ],
)
def test_other_layouts(tmp_path, text, options, pairs):
    assert memberships(read_text(tmp_path, text, **options))[2] == pairs


@pytest.mark.parametrize(
    ("text", "options", "weights"),
    [
        ("user,item,rating\n1,1,5\n2,1,2.5\n", {}, [5, 2.5]),
        ("land;öl;gas;erz\nA;1,5;0;0\nB;0;0;2\n", {}, [1.5, 2]),
        ("user;item;n\na;x;1.200\n", {"decimal": ","}, [1200]),
        ("user;item;n\na;x;1,200\n", {"decimal": ","}, [1.2]),
        ("user;item;n\na;x;1.200,5\nb;x;1,200.5\nc;x;1 200\n", {}, [1200.5, 1200.5, 1200]),
        ("1 1 5\n1 2 3\n", {"layout": "edgelist"}, [5, 3]),
        ("user,item,weight\na,x,5\n", {"weight": False}, [None]),
    ],
)
def test_weights(tmp_path, text, options, weights):
    assert [w for *_, w in read_text(tmp_path, text, **options).edges(data="weight")] == weights


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("a\nb\n", "delimiter="),
        ("0,1\n101,7\n102,7\n", "line 1.*header=True"),
        ("Members, 2020\nperson,club\na,x\n", "line 2.*skip_rows=1"),
        ("source,target,n,year\na,x,1,2020\nb,x,0,2020\n", "0 or less.*weight='n'"),
        (",p,q,r\na,x,o,x\nb,,x,\n", "hold 'o', 'x'.*marks="),
        (",p,q,r\na,T,F,T\nb,F,T,F\n", "hold 'F', 'T'"),
        ("wer,was\na,x\nb,y\n", "line 1.*header=True"),
        ("1 1 5\n1 2 3\n2 2 1\n", "layout="),
        ("1,0\n0,1\n1,1\n", "layout="),
        ("person,club,year\na,x,2020\n", "source= and target="),
        ("A title\na,x\na,y\n", "line 1.*skip_rows=1"),
        ("person,club\na,x\nb,\n", "line 3.*label is missing"),
        ("person,club\na,x\nWarren, E.,x\nb,y\nc,y\n", "line 3.*quote labels"),
        ('person,club\na,x\nb,"y\nc,z\nd,z\n', "line 3.*quotation"),
        ('person,club\na,x\nb,"y\n', "line 3.*quotation"),
        ("person,club\na,x\nperson,club\n", "line 3.*header stands again"),
        ("user;item;n\na;x;1,200\n", "line 2.*decimal="),
        (",x,y,z\na,1,0,1\nb,1,NA,0\n", "line 3.*'NA' is not a number"),
        (",x,y,z\na,1,0,1\nb,1,0,0\nc,1,0,0\nd,1\n", "line 5.*2 cells"),
        (",x,y,z\na,1,0,1\na,1,0,0\n", "line 3.*'a' stands twice"),
        (",x,y,x\na,1,0,1\nb,1,0,0\n", "line 1.*'x' stands twice"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "one-mode"),
        (",x,y,z\na,1,0,1\nb,1,1,0\nTotal,2,1,1\n", "'Total' may be totals"),
        ("a,x\n\0\1\2\3 and so on, and so forth, for a while\n", "none of the formats"),
    ],
)
def test_ambiguous_or_damaged_text_names_the_line_and_the_fix(tmp_path, text, message):
    with pytest.raises(nxb.FileFormatError, match=f"data.csv: .*{message}"):
        read_text(tmp_path, text)


def test_what_may_be_missing_or_zero_is_not_passed_over(tmp_path):
    with pytest.raises(nxb.FileFormatError, match="NA stands for a missing label"):
        read_text(tmp_path, '"person","event"\n"a",NA\n"b",NA\n')
    with pytest.raises(nxb.FileFormatError, match="column 2 is not used.*weight=2"):
        read_text(tmp_path, "a,x,1\nb,x,0\n", source=0, target=1)


def test_bad_options(tmp_path):
    with pytest.raises(TypeError, match="Did you mean 'delimiter'"):
        read_text(tmp_path, TEXTS["edges"], delimeter=";")
    with pytest.raises(ValueError, match="header= must be True or False"):
        read_text(tmp_path, TEXTS["edges"], header=0)
    with pytest.raises(nxb.FileFormatError, match="line 8: this is not ascii"):
        read_text(tmp_path, TEXTS["edges"], encoding="ascii")
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(TEXTS["edges"].encode())[:-12])
    with pytest.raises(nxb.FileFormatError, match="gzip"):
        nxb.read_bipartite(tmp_path / "cut.csv.gz")


def test_rows_beyond_the_sample_are_checked_too(tmp_path):
    rows = [f"u{n},i{n % 7}\n" for n in range(60_000)]
    assert read_text(tmp_path, "".join(rows)).number_of_edges() == 60_000
    with pytest.raises(nxb.FileFormatError, match="line 60001"):
        read_text(tmp_path, "".join(rows) + "u1,i1,extra\n")


@pytest.mark.parametrize(
    ("frame", "index"), [(FRAME, True), (FRAME.astype(bool), True), (EDGES, True), (EDGES, False)]
)
def test_workbooks(tmp_path, frame, index):
    path = tmp_path / "data.xlsx"
    frame.to_excel(path, index=index, startrow=2, startcol=1)
    assert_is_the_sample(nxb.read_bipartite(path))
    (tmp_path / "data.xlsx.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert_is_the_sample(nxb.read_bipartite(tmp_path / "data.xlsx.gz"))


def test_sheets_dates_formulas_and_damage(tmp_path):
    path, book = tmp_path / "data.xlsx", openpyxl.Workbook()
    for row in (["A title"], ["user", "event"], [7.0, datetime.datetime(2020, 1, 2)]):
        book.active.append(row)
    book.create_sheet("sums").append(["a", "=1+1"])
    book.save(path)
    with pytest.raises(nxb.FileFormatError, match="'Sheet', 'sums'.*sheet="):
        nxb.read_bipartite(path)
    assert memberships(nxb.read_bipartite(path, sheet=0))[2] == {("7", "2020-01-02")}
    with pytest.raises(nxb.FileFormatError, match="line 1: a formula has no stored value"):
        nxb.read_bipartite(path, sheet="sums")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(nxb.FileFormatError, match="not a whole workbook"):
        nxb.read_bipartite(path)


labels = st.text("abé中07 ,;'\"-#", min_size=1, max_size=6).map(str.strip).filter(bool)


@pytest.mark.filterwarnings("ignore::nx_backbone.DataWarning")
@given(
    matrices(), st.lists(labels, min_size=16, max_size=16, unique=True), st.sampled_from(",;\t|")
)
def test_round_trips(tmp_path, matrix, names, delimiter):
    frame = pd.DataFrame(matrix, names[: len(matrix)], names[-matrix.shape[1] :])
    pairs = {(a, k) for a in frame.index for k in frame.columns if frame.loc[a, k]}
    style = {"sep": delimiter, "quoting": csv.QUOTE_NONNUMERIC}
    table = read_text(tmp_path, frame.to_csv(**style), layout="incidence")
    assert memberships(table) == (list(frame.index), list(frame.columns), pairs)
    edges = pd.DataFrame(sorted(pairs), columns=["source", "target"]).to_csv(index=False, **style)
    confirmed = {"split": False, "missing_values": []}  # the labels are full of marks
    assert memberships(read_text(tmp_path, edges, **confirmed))[2] == pairs


@pytest.mark.filterwarnings("ignore::nx_backbone.DataWarning")
@given(st.sampled_from(sorted(TEXTS)), st.data())
def test_damage_ends_in_a_result_or_our_own_error(tmp_path, name, data):
    text = TEXTS[name]
    for _ in range(3):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.text(',;\t\n" 019a-', max_size=2))
            + text[at + data.draw(st.integers(0, 30)) :]
        )
    try:
        outcome = f"{len(read_text(tmp_path, text))} nodes"
    except nxb.FileFormatError as error:
        outcome = str(error)
    assert re.match(r"\d+ nodes|data.csv: ", outcome)
