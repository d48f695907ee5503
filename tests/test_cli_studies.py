"""Periods, subsamples, --top, --connected, pages and the rules for weighted cells."""

import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from tests.support import edges_of, planted, signs_of


@pytest.fixture
def votes(tmp_path, monkeypatch):
    """Simulated: m0 leaves after the 9th session, m1 comes for the 10th, and m2 changes party."""
    monkeypatch.chdir(tmp_path)
    rows = [
        (
            f"m{i}",
            f"b{session}-{k}",
            session,
            "AB"[(i + (i == 2) * session // 10) % 2],
            1 + k * i % 17,
        )
        for session in (10, 9)
        for i, k in np.argwhere(planted(session))
        if (i, session) not in ((0, 10), (1, 9))
    ]
    table = pd.DataFrame(rows, columns=["member", "bill", "session", "party", "hours"])
    table.to_csv("votes.csv", index=False)
    return table


@pytest.fixture
def run(capsys):
    def call(line, file="votes.csv --source member --target bill"):
        status = main(shlex.split(f"{file} {line}"))
        return status, *capsys.readouterr()

    return call


def in_python(votes, **options):
    return nxb.by_period(votes, "session", source="member", target="bill", **options)


def test_the_trend_and_its_files(votes, run):
    files = "-o G.graphml -o G.csv -o G.png"
    status, out, err = run(f"--by session --attribute-columns party --groups party {files}")
    expected = in_python(votes, attribute_columns=["party"])
    assert (status, err) == (0, "")
    assert out.startswith(str(nxb.trend(expected, "party")))
    edges = pd.read_csv("G.csv")
    for session, G in expected.items():
        assert signs_of(nx.read_graphml(f"G-{session}.graphml")) == signs_of(G)
        rows = nx.from_pandas_edgelist(edges[edges.period == session], edge_attr="sign")
        assert signs_of(rows) == signs_of(G)
    assert Path("G.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore:Chance alone")
def test_changes_between_two_periods(votes, run):
    options = "--attribute-columns party --groups party --correction none"
    status, out, _ = run(f"--by session --changes 9,10 {options} -o G.graphml -o G.png")
    sets = (nxb.from_edgelist(votes[votes.session == k], "member", "bill") for k in (9, 10))
    G = nxb.changes(*sets, correction=None)
    assert (status, "Changes" in out, "9 to 10" in out) == (0, True, True)
    assert signs_of(nx.read_graphml("G.graphml")) == signs_of(G) != {}


def test_a_table_of_attributes_matches_whole_numbers_however_written(votes, run):
    votes.assign(member=votes.member.str[1:] + ".0").to_csv("votes.csv", index=False)
    pd.DataFrame({"id": range(24), "side": [0, 1] * 12}).to_csv("sides.csv", index=False)
    status, out, err = run("--by session --attributes sides.csv --groups side")
    assert (status, err, "polarization" in out) == (0, "", True)


def test_a_graph_file_a_window_and_a_table_of_attributes(votes, run):
    nxb.write(nxb.from_edgelist(votes, "member", "bill", period="session"), "B.graphml")
    Path("teams.csv").write_text("who,team\n" + "".join(f"m{i},{i % 2}\n" for i in range(2, 24)))
    options = (
        "--by session --window 2 --tenure session --attributes teams.csv --groups team --narrative"
    )
    status, out, err = run(options, "B.graphml")
    G = in_python(votes, window=2, tenure="session")[10]
    grouped = G.subgraph(f"m{i}" for i in range(2, 24))
    modularity = nxb.modularity(grouped, {node: int(node[1:]) % 2 for node in grouped})
    assert out.splitlines()[1].split()[6:10:3] == [
        str(G.graph["positive_edges"]),
        f"{modularity:.3f}",
    ]
    assert (status, "in the periods 9 to 10" in out, "no row for 2" in err) == (0, True, True)


def test_periods_make_safe_and_distinct_file_names(votes, run):
    votes.assign(session=votes.session.map({9: "a/b", 10: "A:b"})).to_csv("votes.csv", index=False)
    assert run("--by session -o G.gexf")[0] == 0
    assert sorted(path.name for path in Path().glob("G*")) == ["G-A_b.gexf", "G-a_b_.gexf"]


def test_a_periods_file_never_replaces_the_input(votes, run):
    nxb.write(nxb.from_edgelist(votes, "member", "bill", period="session"), "B-9.graphml")
    before = Path("B-9.graphml").read_bytes()
    status, _, err = run("--by session -o B.graphml", "B-9.graphml")
    assert (status, "is an input" in err, Path("B-9.graphml").read_bytes()) == (1, True, before)


@pytest.mark.parametrize(
    ("line", "options", "cells"),
    [
        ("--correction none", {"correction": None}, None),
        ("--top 0.1 --connected", {"top": 0.1, "connected": True}, None),
        ("--top 5", {"top": 5}, None),
        ("--top 20%", {"top": 0.2}, None),
        ("--binarize rca --above 1.2", {}, {"method": "rca", "above": 1.2}),
        ("--binarize biwcm --cell-alpha 0.3", {}, {"method": "biwcm", "alpha": 0.3}),
    ],
)
def test_flags_are_the_librarys_options(votes, run, line, options, cells):
    assert run(f"{line} --tenure session {'--weight hours' * bool(cells)} -o G.graphml")[0] == 0
    B = nxb.from_edgelist(votes, "member", "bill", period="session", weight=cells and "hours")
    G = nxb.backbone(nxb.binarize(B, **cells) if cells else B, tenure="session", **options)
    assert edges_of(nx.read_graphml("G.graphml")) == edges_of(G)


def test_pooled_periods_point_to_tenure(votes, run):
    status, _, err = run("--period session")
    assert (status, "Pass --tenure session." in err) == (1, True)


def test_each_period_is_binarised_by_itself(votes, run):
    out = run("--by session --weight hours --binarize rca")[1]
    assert out.startswith(
        str(nxb.trend(in_python(votes, weight="hours", binarize={"method": "rca"})))
    )


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        *(
            (f"{flag} -o page.html", 2, "A page shows")
            for flag in ("--by session", "--top 3", "--model lans")
        ),
        ("--names a,b", 2, "Add -o page.html"),
        ("--names a -o page.html", 2, "such as --names "),
        ("--rarefy", 2, "needs --by"),
        ("--stability --by session", 2, "use --rarefy"),
        ("--draws 5", 2, "needs --stability or --rarefy"),
        ("--stability --artifacts 1.5", 2, "--artifacts must be a share"),
        ("--by session --rarefy -o G.graphml", 2, "no backbone"),
        ("--changes 9,10", 2, "--changes needs --by"),
        ("--by session --changes 9", 2, "two periods"),
        ("--by session --changes 9,11", 1, "no period '11'"),
        ("--by session --changes 9,10 --top 3", 2, "no option --top"),
        ("--window 2", 2, "--window needs --by"),
        ("--by session --window 0", 2, "--window must"),
        ("--by session --period party", 2, "the same column"),
        ("--cell-alpha 0.1", 2, "need --binarize biwcm"),
        ("--top 1.5", 2, "--top must be a share"),
        ("--by year", 1, "no single column 'year'"),
        ("--by session --window 3", 1, "--window 3 is longer"),
        ("--tenure session --model fixed_fill", 2, "works with --model fdsm"),
    ],
)
def test_wrong_calls(votes, run, line, status, words):
    found = run(line)
    assert (found[0], words in found[2]) == (status, True), found[2]


def test_a_page_is_the_librarys(votes, run):
    options = "--attribute-columns party --where session=9 --groups party --alpha 0.2"
    options += " --names senator,law --affinity"
    assert run(f"{options} --model hypergeometric -o page.html")[::2] == (0, "")
    rows = votes[votes.session == 9]
    colors = dict(zip(rows.member, rows.party, strict=True))
    B = nxb.from_edgelist(rows, "member", "bill")
    own = {"names": ("senator", "law"), "affinity": True}
    nxb.explore(B, colors, model="hypergeometric", alpha=0.2, **own).save("own.html")
    assert Path("page.html").read_bytes() == Path("own.html").read_bytes()


DRAWN = "--clusters topic --draws 4 --seed 1"


def with_topics(votes):
    table = votes.assign(topic=[int(bill.split("-")[1]) // 4 for bill in votes.bill])
    table.to_csv("votes.csv", index=False)
    return table


@pytest.mark.parametrize("model", ["hypergeometric", "lans"])
def test_stability(votes, run, model):
    votes = with_topics(votes[votes.session == 9])
    status, out, _ = run(f"--model {model} --alpha 0.2 --stability {DRAWN} -o G.graphml")
    B = nxb.from_edgelist(votes, source="member", target="bill", artifact_columns=["topic"])
    G = nxb.stability(B, model=model, alpha=0.2, clusters="topic", draws=4, seed=1)
    assert (status, "4 subsamples of about 80" in out) == (0, True)
    assert edges_of(nx.read_graphml("G.graphml")) == edges_of(G)


def test_the_note_on_sizes_leads_to_the_rarefied_trend(votes, run, figures):
    votes = with_topics(votes[(votes.session == 9) | votes.bill.str.fullmatch("b10-[1-3]?.")])
    line = "--model hypergeometric --by session --attribute-columns party --groups party"
    assert run(line)[1].count("--rarefy") == 1
    status, out, err = run(f"{line} --rarefy {DRAWN} -o table.csv -o bands.png")
    options = {"model": "hypergeometric", "clusters": "topic", "draws": 4, "seed": 1}
    table = nxb.rarefied_trend(
        votes,
        "session",
        "party",
        source="member",
        target="bill",
        attribute_columns=["party"],
        **options,
    )
    assert (status, err, out.startswith(repr(table))) == (0, "", True)
    saved = pd.read_csv("table.csv", index_col="period")
    pd.testing.assert_frame_equal(saved, table.to_dataframe())
    assert Path("bands.png").exists()
