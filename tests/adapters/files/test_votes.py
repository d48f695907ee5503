"""Simulated roll calls with turnover are refused until their absences are marked."""

import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.adapters.files.test_following_advice import advice_in
from tests.adapters.files.test_shapes import INPUTS, size_of
from tests.support import read_text

YEA = np.random.default_rng(0).random((12, 24)) < 0.6
SEATED = np.full(YEA.shape, True)
SEATED[:2, 12:] = SEATED[2:4, :12] = False
SIZE = (12, 24, (YEA & SEATED).sum())
VOTES = pd.DataFrame(
    [
        (f"m{i}", f"r{k}", 2020 + k // 12, "yea" if YEA[i, k] else "nay")
        for i, k in np.argwhere(SEATED)
    ],
    columns=["member", "roll", "year", "vote"],
)
YEAS = {"where": {"vote": "yea"}}


@pytest.fixture(params=["file", "memory"])
def read(request, tmp_path):
    def call(frame, **options):
        if request.param == "memory":
            return nxb.from_edgelist(frame, "member", "roll", **options)
        text = frame.to_csv(index=False)
        return read_text(tmp_path, text, source="member", target="roll", **options)

    return call


def absences(B):
    return nxb.backbone(B, model="sdsm", correction=None, alpha=0.5).graph.get("prohibited", 0)


def wide(yea, nay, absent):
    cells = np.where(SEATED, np.where(YEA, yea, nay), absent)
    return pd.DataFrame(cells).add_prefix("r").rename("m{}".format).to_csv()


@pytest.mark.parametrize(
    ("frame", "options"),
    [(VOTES, YEAS), (VOTES.assign(vote=(VOTES.vote == "yea") * 1), {"weight": "vote"})],
)
def test_pairs_without_a_row(read, frame, options):
    with pytest.raises(ValueError, match="48 pairs have no row.*present={.*present=False"):
        read(frame, **options)
    B = read(frame, present={}, **options)
    assert (size_of(B), absences(B)) == (SIZE, 48)
    assert absences(read(frame, present=False, **options)) == 0


def test_a_third_code(read):
    full = VOTES[VOTES.member >= "m4"].copy()
    assert read(full, **YEAS).number_of_edges() == (full.vote == "yea").sum()
    full.iloc[::17, 3] = "away"
    with pytest.raises(ValueError, match="'away'.*present={'vote'"):
        read(full, **YEAS)
    B = read(full, present={"vote": ["yea", "nay"]}, **YEAS)
    assert absences(B) == (full.vote == "away").sum()


def test_a_year_or_a_chamber_needs_nothing(read):
    yeas = VOTES[VOTES.vote == "yea"].drop(columns="vote")
    assert read(yeas, where={"year": 2020}).number_of_edges() == (yeas.year == 2020).sum()
    yeas = yeas.assign(chamber=np.where(yeas.member < "m4", "upper", "lower"))
    assert len(read(yeas, where={"chamber": "upper"}).edges) == (yeas.chamber == "upper").sum()
    twice = pd.concat([yeas.assign(wave="first"), yeas[5:].assign(wave="second")])
    assert read(twice, where={"wave": "first"}).number_of_edges() == len(yeas)


@pytest.mark.parametrize("options", [{}, {"present": {}}])
def test_roll_numbers_that_recur(read, options):
    frame = VOTES.assign(roll=VOTES.roll.str[1:].astype(int) % 12)
    with pytest.raises(ValueError, match="another row says so.*period="):
        read(frame, **YEAS, **options)
    assert size_of(read(frame, period="year", present={}, **YEAS)) == SIZE
    one_year = read(frame, where={"vote": "yea", "year": 2020})
    assert one_year.number_of_edges() == (YEA & SEATED)[:, :12].sum()


@pytest.mark.parametrize(
    ("cells", "marks", "lacking"),
    [
        (("1", "0", ""), {}, ""),
        (("y", "n", ""), {"y": 1, "n": 0}, ""),
        (("1", "6", "0"), {1: 1, 6: 0}, "0"),
    ],
)
def test_a_second_spelling_of_no_membership(tmp_path, cells, marks, lacking):
    with pytest.raises(nxb.FileFormatError, match=f"'{lacking}' may be an absence.*marks="):
        read_text(tmp_path, wide(*cells), marks=marks or None)
    B = read_text(tmp_path, wide(*cells), marks=marks | {lacking: None})
    assert (size_of(B), absences(B)) == (SIZE, 48)


def test_ones_among_blanks_are_read_at_once(tmp_path):
    assert size_of(read_text(tmp_path, wide("1", "", ""))) == SIZE


def test_codes_are_not_taken_for_counts(tmp_path):
    for data in (read_text(tmp_path, wide(1, 6, 9)), np.where(YEA, 1, 6)):
        with pytest.raises(ValueError, match="values are 1, 6.*marks=") as caught:
            nxb.project(data)
        assert "binarize" not in str(caught.value)
    assert size_of(read_text(tmp_path, wide(1, 6, 9), marks={1: 1, 6: 0, 9: None})) == SIZE


@pytest.mark.parametrize(
    ("name", "marks", "size"),
    [
        ("deputies_party_code.csv", {1: 1, 2: 0, 3: None, 4: None, 0: None}, (15, 14, 94)),
        ("opinion_votes_with_counts.csv", {1: 1, -1: 0, 0: None, "": None}, (30, 12, 184)),
    ],
)
def test_advice_covers_every_column_that_is_unlike_the_votes(name, marks, size):
    with pytest.raises(nxb.FileFormatError) as caught:
        nxb.read_bipartite(INPUTS / name, layout="incidence")
    advice = next(advice_in(str(caught.value), {}))
    assert size_of(nxb.read_bipartite(INPUTS / name, marks=marks, **advice)) == size


def test_roll_calls_as_rows_below_two_rows_that_describe_the_members(tmp_path):
    table = pd.DataFrame(np.where(SEATED, np.where(YEA, "Y", "N"), "").T, ["Motion"] * 24)
    table.loc["District"], table.loc["Party"] = list(map(str, range(12))), ["Red", "Blue"] * 6
    table = table.iloc[[24, 25, *range(24)]].set_axis(list("abcdefghijkl"), axis=1)
    text, options = table.to_csv(index_label="Name"), {"marks": {"Y": 1, "N": 0, "": None}}
    for _ in range(2):
        with pytest.raises(nxb.FileFormatError) as caught:
            read_text(tmp_path, text, **options)
        options |= next(advice_in(str(caught.value), {}))
    assert size_of(read_text(tmp_path, text, **options)) == (24, 12, SIZE[2])


@pytest.mark.parametrize("options", [{}, {"where": {"vote": 1}}])
def test_five_generations_of_members_who_miss_many_votes(read, options):
    rng = np.random.default_rng(0)
    rows = [
        (f"m{seat + k // 2 - (seat + k // 2) % 40} {seat}", k)
        for seat in range(40)
        for k in range(320)
    ]
    frame = pd.DataFrame(rows, columns=["member", "roll"]).sample(frac=0.7, random_state=0)
    with pytest.raises(ValueError, match="most pairs|pairs have no row"):
        read(frame.assign(vote=rng.choice([1, 6], len(frame))), **options)


@pytest.mark.parametrize(
    ("frame", "options"),
    [(VOTES, YEAS), (VOTES.assign(vote=(VOTES.vote == "yea") * 1), {"weight": "vote"})],
)
def test_members_who_miss_whole_periods_are_absent_from_them(read, frame, options):
    B = read(frame, period="year", **options)
    assert (size_of(B), absences(B)) == (SIZE, 48)
    with pytest.raises(ValueError, match="1 pairs have no row"):
        read(frame[1:], period="year", **options)


def test_other_conditions_choose_the_data_when_periods_are_missed(read):
    frame = pd.concat([VOTES.assign(house="a"), VOTES.assign(house="b", member=VOTES.member + "b")])
    B = read(frame, period="year", where={"vote": "yea", "house": "a"})
    assert (size_of(B), absences(B)) == (SIZE, 48)


def test_a_whole_number_is_one_member_however_it_is_written(read):
    ids = VOTES.member.str[1:] + np.where(VOTES.year == 2021, ".0", "")
    mixed = VOTES.assign(member=ids)[VOTES.member >= "m2"]
    assert size_of(read(mixed, present={}, **YEAS))[0] == VOTES.member[mixed.index].nunique()
