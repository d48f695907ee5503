"""The guards go by content: each fires under any column name, and not on ordinary data."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import planted, read_text

RNG = np.random.default_rng(0)
LONG = pd.DataFrame(np.argwhere(planted()[:, :60] | np.eye(24, 60, dtype=int)), columns=["p", "q"])
LONG = LONG.iloc[RNG.permutation(len(LONG))].reset_index(drop=True)
SIZE = len(LONG)
GRID = pd.DataFrame([(p, q) for p in range(8) for q in range(100, 110)], columns=["p", "q"])
# Twenty-five members at a time, of whom one leaves at each vote.
CHAMBER = pd.DataFrame([(p + q, q + 500) for q in range(60) for p in range(25)], columns=["p", "q"])
TICKS = pd.DataFrame(planted()[:12, :8]).rename(index="r{}".format, columns="c{}".format)
COUNTS = TICKS * RNG.integers(1, 30, TICKS.shape)


@pytest.fixture(params=["file", "memory"])
def read(request, tmp_path):
    """Both ways in, since they share their rules."""

    def call(frame, **options):
        if request.param == "memory":
            return nxb.from_edgelist(frame, "p", "q", **options)
        return read_text(tmp_path, frame.to_csv(index=False), source="p", target="q", **options)

    return call


def some(values, size=SIZE):
    return np.random.default_rng(1).choice(values, size)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (LONG.assign(z=some([0, 1])), "is 0 or less.*weight='z'"),
        (LONG.assign(z=some([True, False])), "holds .*where={'z': "),
        (LONG.assign(z=some([-1, 1])), "0 or less"),
        (LONG.assign(z=some(np.arange(8) / 2)), "0 or less"),
        (LONG.assign(z=some(["Yea", "Nay", "Paired"])), r"where={'z': \['Yea'\]}"),
        (LONG.assign(z=some(["x", None])), r"where={'z': \['x'\]}"),
        (GRID.assign(z=some([1, 6, 9], 80)), "most pairs.*where="),
        (GRID.assign(y=some(range(20), 80), z=some(["u", "v"], 80)), "'z' is not used, but most"),
        (GRID.assign(z=RNG.random(80) + 1), "nearly every pair.*weight='z'"),
        (CHAMBER.assign(z=some([1, 6], 1500)), "most pairs"),
        (LONG.assign(q=some(list("abcdef")), z=some(list("fedcba"))), "more of what 'q' holds"),
    ],
)
def test_an_unused_column_that_may_decide_the_memberships(read, frame, message):
    with pytest.raises(ValueError, match=message):
        read(frame)
    read(frame, weight=False)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.assign(row=range(SIZE)),
        LONG.assign(female=LONG.p % 2, longitude=-LONG.q, open=np.where(LONG.q % 2, "yes", "no")),
        LONG.assign(year=some(range(1990, 2020)), role=some(["chair", "member", None])),
        LONG.assign(stars=some([1, 2, 3, 4, 5]), language=some(["no", "en", "de"])),
        LONG.assign(q=LONG.q.map("k{}".format), copy=LONG.q.map("k{}".format)),
        GRID.assign(party=GRID.p % 2, chamber="upper").sample(frac=0.85, random_state=0),
        LONG.assign(depth=some(np.arange(50) / 2)),
        pd.concat([GRID.iloc[::3]] * 4).assign(minute=lambda t: RNG.random(len(t)) + 1),
    ],
)
def test_ordinary_columns_pass_in_silence(read, frame):
    assert len(read(frame).edges) == len(frame[["p", "q"]].drop_duplicates())


def test_rows_that_were_chosen_need_no_other_measurement(read):
    votes = GRID.assign(cast=some([1] * 9 + [6], 80), prob=np.linspace(50, 100, 80)[::-1] ** 2 % 97)
    assert len(read(votes, where={"cast": 1}).edges) == (votes.cast == 1).sum()
    with pytest.raises(ValueError, match="weight='prob'"):  # one year of a complete table
        read(votes.assign(cast=1), where={"cast": 1})


def with_labels(labels):
    return pd.DataFrame({"p": labels, "q": [*range(len(labels) - 1), 0]})


@pytest.mark.parametrize(
    ("labels", "mark"),
    [
        (["Ash A.; Birch B.", "Cole C.; Dale D."], ";"),
        (["Crime|Drama", "Drama", "War", "Noir", "Western"], "|"),
        (["Ann Ash, Bo Birch", "Cy Cole, Ann Ash, Di Dale", "Ed Elm"], ","),
        (["US/UK", "US", "UK", "Chile"], "/"),
        (["Ash, A. and Birch, B.", "Birch, B. and Cole, C. and Ash, A."], " and "),
        (["Avia, Borea", "Avia, Calda", "Avia", "Avia, Borea, Calda", "Avia, Dorne"], ","),
        (["['a', 'b']", "['c']"], ","),
    ],
)
def test_several_names_in_a_cell(read, labels, mark):
    with pytest.raises(ValueError, match=re.escape(f"split={mark!r}")):
        read(with_labels(labels))
    assert len(read(with_labels(labels), split=mark).edges) > len(labels)
    assert len(read(with_labels(labels), split=False).edges) == len(labels)


@pytest.mark.parametrize(
    "labels",
    [
        ["Lee, Ann", "Lee, Bo", "James, Lee", "Cole, James", "Cole, Ann"],
        ["Springfield, IL", "Springfield, MA", "Chicago, IL", "Boston"],
        ["Pride and Prejudice", "Pride", "Tom Ash and the Owl", "Tom Ash and the Elm"],
        ["A 1/2", "A 1", "M/A 2/2", "M/A 3/2", "A 4/2", "A 4", "A 5"],
        ["1/2/2020", "2/1/2020", "2/2/2021"],
        ["Ash &amp; Sons", "Birch &amp; Sons"],
        ["a", "A", "aZ3kq", "Az3Kq"],
    ],
)
def test_labels_with_marks_and_capitals_of_their_own(read, labels):
    assert list(read(with_labels(labels)))[: len(labels)] == labels


@pytest.mark.parametrize(
    "labels",
    [
        ["Ann Lee", "Ann  Lee"],
        ["Lee", "Le\u200be"],
        ["Zoë B", "Zoe\u0308\xa0B"],
        ["Smith J", "Smith J."],
        ["Bo", "BO"],
        ["TP53A", "Tp53a"],
    ],
)
def test_labels_that_look_alike_stay_as_written(read, labels):
    with pytest.warns(nxb.DataWarning, match="look alike"):
        assert list(read(with_labels(labels)))[:2] == labels


def test_one_mode_lists_of_numbers(read):
    first, second = np.nonzero(np.triu(RNG.random((40, 40)) < 0.8, 1))
    for frame, message in (
        (pd.DataFrame({"p": [1, 2, 2, 3, 3, 1], "q": [2, 1, 3, 2, 1, 3]}), "other way round"),
        (
            pd.DataFrame({"p": [*first[::2], *second[1::2]], "q": [*second[::2], *first[1::2]]}),
            "same numbers",
        ),
    ):
        with pytest.raises(ValueError, match=message):
            read(frame)
        read(frame, layout="edgelist")
    films = [f"film {n}" for n in range(30)]
    read(pd.DataFrame({"p": [f"actor {n}" for n in range(30)] + films[:2], "q": films + films[:2]}))


def with_row(frame, name, values):
    return pd.concat([frame, pd.DataFrame([list(values)], [name], frame.columns)])


MARGINS = with_row(COUNTS.assign(n=COUNTS.sum(axis=1)), "m", [*COUNTS.sum(), None])


@pytest.mark.parametrize(
    ("frame", "option", "labels"),
    [
        (with_row(COUNTS, "m", COUNTS.sum()).iloc[::-1], "drop", ["m"]),
        (with_row(COUNTS, "m", TICKS.sum()), "drop", ["m"]),
        (with_row(COUNTS, "m", COUNTS.mean().round(2)), "drop", ["m"]),
        (TICKS.assign(n=TICKS.sum(axis=1)), "drop", ["n"]),
        (COUNTS.assign(Abund=range(5, 17)), "drop", ["Abund"]),
        (MARGINS, "drop", ["m", "n"]),
        (with_row(TICKS, "founded", range(1990, 1998)), "drop", ["founded"]),
        (with_row(COUNTS, "plots", [25] * 8).iloc[::-1], "drop", ["plots"]),
        (TICKS.assign(wing=some([2, 3], 12)), "attribute_columns", ["wing"]),
        (COUNTS.assign(depth=RNG.random(12)), "attribute_columns", ["depth"]),
        (COUNTS.assign(born=range(1950, 1962)), "attribute_columns", ["born"]),
    ],
)
def test_rows_and_columns_that_are_no_nodes(tmp_path, frame, option, labels):
    with pytest.raises(nxb.FileFormatError) as caught:
        read_text(tmp_path, frame.to_csv())
    assert f"{option}={labels}" in str(caught.value)
    B = read_text(tmp_path, frame.to_csv(), **{option: labels})
    assert (len(B), len(B.edges)) == (20, TICKS.to_numpy().sum())
    assert len(read_text(tmp_path, frame.to_csv(), drop=[], attribute_columns=[])) == sum(
        frame.shape
    )


def test_naming_the_layout_does_not_hide_a_second_attribute(tmp_path):
    text = TICKS.assign(kind="u", legs=some([2, 4], 12)).to_csv()
    with pytest.warns(nxb.DataWarning, match=r"\['kind', 'legs'\]"):
        read_text(tmp_path, text, layout="incidence", attribute_columns=["kind"])


@pytest.mark.parametrize(
    "text",
    [
        COUNTS.to_csv(),
        (COUNTS / 7).to_csv(),
        ",x,y,z\na,1,0,0\nb,0,1,1\nc,1,1,1\n",
        ",x,y,z\na,3,1,0\nb,2,0,1\nc,4,1,1\n",
    ],
)
def test_ordinary_tables_pass_in_silence(tmp_path, text):
    read_text(tmp_path, text)


def test_a_wide_table_of_counts_with_numbered_rows(tmp_path):
    text = COUNTS.set_axis(range(300, 312)).to_csv(index_label="Plot ID")
    assert len(read_text(tmp_path, text).edges) == TICKS.to_numpy().sum()


def test_a_projection_whose_names_were_respelt(tmp_path):
    names = [f"Site {letter}" for letter in "abcdef"]
    shared = pd.DataFrame(np.ones((6, 6), int), names, [name.replace(" ", ".") for name in names])
    with pytest.raises(nxb.FileFormatError, match="one-mode"):
        read_text(tmp_path, shared.to_csv())


def test_an_edge_list_of_numbers_that_was_saved_with_its_index(tmp_path):
    text = LONG.assign(stars=some([1, 2, 3]), time=some(range(1000, 2000))).to_csv()
    with pytest.raises(nxb.FileFormatError, match="'p', 'q' look like identifiers"):
        read_text(tmp_path, text)
    assert len(read_text(tmp_path, text, source="p", target="q").edges) == SIZE


@pytest.mark.parametrize(
    "text", ["user\titem\tn\na\tx\t1,5\nb\tx\t1.200\n", "\tx\ty\tz\na\t1,5\t0\t1.200\n"]
)
def test_a_point_beside_decimal_commas(tmp_path, text):
    with pytest.raises(nxb.FileFormatError, match="'1.200'.*decimal="):
        read_text(tmp_path, text)


def test_a_column_of_marks_is_not_advised_as_an_attribute(tmp_path):
    text = "party,v1,v2,v3\nred,n,y,n\nred,n,y,y\nblue,y,n,y\n"
    options = {"marks": {"y": 1, "n": 0}, "attribute_columns": ["party"]}
    with pytest.raises(nxb.FileFormatError, match=r"row_labels=False.*=\['party'\]\.$"):
        read_text(tmp_path, text, **options)
    assert read_text(tmp_path, text, row_labels=False, **options).number_of_edges() == 5


def test_where_tells_long_numbers_apart(read):
    stamp = 1234567890123456789
    frame = LONG.assign(t=stamp + np.arange(SIZE) % 2)
    assert len(read(frame, where={"t": stamp}, present=False).edges) == (frame.t == stamp).sum()


def test_records_of_unlike_shape_keep_their_weights():
    rows = [{"u": u, "i": "x", "weight": w} for u, w in (("a", 0), ("b", 3), ("c", 1))]
    alike = nxb.from_edgelist(rows, source="u", target="i")
    unlike = nxb.from_edgelist([{**rows[0], "note": "n"}, *rows[1:]], source="u", target="i")
    assert list(unlike.edges(data="weight")) == list(alike.edges(data="weight"))
    assert alike["b"]["x"]["weight"] == 3


def test_placeholders_are_dropped_from_lists_too(tmp_path):
    text = "author,paper\nA;#N/A,p\nB;#N/A,q\nA;B,r\n"
    members = {"p": ["A", "#N/A"], "q": ["B", "#N/A"], "r": ["A", "B"]}
    assert set(read_text(tmp_path, text, split=";", missing="drop")) == set("ABpqr")
    assert set(nxb.from_edgelist(members, missing="drop")) == set("ABpqr")


def test_an_archive_s_licensees_are_not_its_licence(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
        for name in ("LICENSE.txt", "licensees.csv", "old.csv"):
            archive.writestr(name, LONG.to_csv(index=False))
    with pytest.raises(nxb.FileFormatError, match="holds 'licensees.csv', 'old.csv'"):
        nxb.read_bipartite(path)


def test_a_placeholder_is_refused_until_it_is_dropped_or_kept(read):
    frame = with_labels(["Ann", "Bo", "#REF!"])
    with pytest.raises(ValueError, match=r'#REF!.*missing="drop".*missing_values=\[\]'):
        read(frame)
    assert ("#REF!" in read(frame, missing="drop"), "#REF!" in read(frame, missing_values=[])) == (
        False,
        True,
    )


@pytest.mark.parametrize("last", ["Source: a survey,2020", "Total,6", "Ash and others,2020"])
def test_a_footer(tmp_path, last):
    text = f"person,club\na,x\nb,x\nb,y\nc,y\nd,x\nd,z\n{last}\n"
    with pytest.raises(nxb.FileFormatError, match="line 8: .*footer"):
        read_text(tmp_path, text)
    assert len(read_text(tmp_path, text, missing_values=[]).edges) == 7
    left_out = {"missing_values": last.split(",")[:1], "missing": "drop"}
    assert len(read_text(tmp_path, text, **left_out).edges) == 6


def test_a_column_of_zeros_alone_is_not_advised_as_the_weight(read):
    assert len(read(LONG.assign(link=0)).edges) == SIZE


def test_where_matches_text_as_text(read):
    frame = LONG.assign(version=np.where(LONG.q % 2, "1.1", "1.10"))
    assert len(read(frame, where={"version": "1.10"}).edges) == (LONG.q % 2 == 0).sum()


def test_names_are_parted_before_a_papers_counts_are_judged(read):
    frame = pd.DataFrame({"p": ["a; b", "b; c", "a; c"], "q": list("xyz"), "cited": [0, 0, 1]})
    with pytest.raises(ValueError, match="several names"):
        read(frame)
    assert len(read(frame, split=";").edges) == 6


def test_someone_who_gives_one_rating_throughout_is_an_agent(tmp_path):
    ratings = COUNTS % 6
    ratings.iloc[[0, 5]] = 3
    assert len(read_text(tmp_path, ratings.to_csv()).edges) == np.count_nonzero(ratings)
