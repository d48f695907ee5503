import csv
import io
import re
import shlex
import shutil
import stat
import sys
from importlib.metadata import entry_points
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from tests.adapters.files.test_shapes import INPUTS
from tests.support import (
    WEIGHTED_MODELS,
    edges_of,
    planted,
    signs_of,
    uncorrected,
)

NAMES = ["=1+1", "a<b>&c", "Zoë", "007", "@x", *(f"p{n}" for n in range(19))]
PAPER = "--model sdsm --correction none"
FRAME = pd.DataFrame(planted(), NAMES).rename(columns="k{}".format)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("B.csv")
    teams = pd.DataFrame({"team": ["a", "b"] * 12, "age": range(24), "code": "007"}, NAMES)
    teams.iloc[::-1].to_csv("teams.csv", sep=";")
    with pd.ExcelWriter("teams.xlsx") as writer:
        teams.to_excel(writer)
        writer.book.active["A2"].data_type = "s"  # text, though it starts with =

    def call(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return call


@pytest.mark.parametrize(("kind", "table"), [("graphml", "teams.csv"), ("gexf", "teams.xlsx")])
def test_graph_files_with_attributes_and_modularity(run, kind, table):
    status, out, err = run(f"B.csv --alpha 0.1 --attributes {table} --groups team -o G.{kind}")
    G, expected = getattr(nx, f"read_{kind}")(f"G.{kind}"), nxb.backbone(FRAME, alpha=0.1)
    assert (status, err, list(G)) == (0, "", NAMES)
    assert signs_of(G) == signs_of(expected)
    assert G.nodes["a<b>&c"].items() >= {"team": "b", "age": 1, "code": "007"}.items()
    assert f"{nxb.modularity(G, 'team'):.3f} by team" in out


def test_a_csv_table_keeps_labels_from_becoming_formulas(run):
    run("B.csv -o G.csv")
    with open("G.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {"'=1+1", "'@x", "007", "Zoë"} <= {row["source"] for row in rows}
    expected = list(edges_of(nxb.backbone(FRAME)).values())
    assert [{k: float(row[k]) for k in expected[0]} for row in rows] == expected


@pytest.mark.parametrize("model", ["fdsm", "sdsm", "fixed_fill", "disparity", "lans", "threshold"])
def test_every_model(run, model):
    options = {"fdsm": {"seed": 1, "trials": 2000}, "threshold": {"upper": 9, "lower": 1}}.get(
        model, {}
    )
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    assert run(f"B.csv --model {model} {flags} -o G.graphml")[0] == 0
    data = nxb.project(FRAME) if model in WEIGHTED_MODELS else FRAME
    assert edges_of(nx.read_graphml("G.graphml")) == edges_of(
        nxb.backbone(data, model=model, **options)
    )


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("salience --parameter 0.2", {"parameter": 0.2}),
        ("polya --option reinforcement=0", {"reinforcement": 0}),
        ("mlf --pairs missing_as_zero", {"pairs": "missing_as_zero"}),
        ("gspar --parameter 1 --option ignore_weights=1", {"parameter": 1, "ignore_weights": True}),
    ],
)
def test_one_mode_models_cut_the_projection(run, flags, options):
    assert run(f"B.csv --model {flags} -o G.graphml")[0] == 0
    expected = nxb.backbone(nxb.project(FRAME), model=flags.split()[0], **options)
    assert edges_of(nx.read_graphml("G.graphml")) == edges_of(expected)


@pytest.mark.parametrize(
    ("flags", "options"), [("--above 1", {"above": 1}), ("--binarize rca", {"method": "rca"})]
)
def test_binarizing_the_other_side_and_free_options(run, flags, options):
    counts = FRAME + FRAME.to_numpy()[::-1] + FRAME.to_numpy()[:, ::-1]
    counts.T.to_csv("B.csv")
    assert "with --binarize" in run("B.csv")[2]
    run(f"B.csv {flags} --side 1 --no-signed --alpha 0.3 --option tails=rna {PAPER} -o G.graphml")
    expected = uncorrected(nxb.binarize(counts, **options), signed=False, alpha=0.3, tails="rna")
    G = nx.read_graphml("G.graphml")
    assert signs_of(G) == signs_of(expected) != {}
    assert G.graph["binarized"] == options.get("method", "above 1")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "Give a FILE"),
        ("B.csv --aplha 1", 2, "--aplha"),
        ("B.csv --alpha x", 2, "--alpha"),
        ("nope.csv --alpha 5", 2, "--alpha must"),
        ("B.csv --model nope", 2, "'sdsm'"),
        ("B.csv --correction bonferoni", 2, "'bonferroni'"),
        ("B.csv --model sdsm --trials 5", 2, "no option --trials. It belongs to --model fdsm."),
        ("B.csv --model threshold --seed 5", 2, "no option --seed"),
        ("B.csv --model threshold --alpha 0.1", 2, "Leave out --alpha"),
        ("B.csv --model threshold --upper 1 --lower 2", 2, "--lower (2) must not"),
        ("B.csv --model fdsm --seed -1", 2, "--seed must"),
        ("B.csv --model fdsm --n-jobs 0", 2, "--n-jobs must"),
        ("B.csv --model fdsm --burn-in -1", 2, "--burn-in must"),
        ("B.csv --model metric --pairs nonzero", 2, "makes no test"),
        ("B.csv --alternative less --no-signed", 2, "which --no-signed drops. Use --signed."),
        ("B.csv --sheet 1", 2, "no option --sheet"),
        ("B.csv --source 0", 2, "both --source and --target"),
        ("B.csv --delimiter ab", 2, "--delimiter must"),
        ("B.csv --encoding nope", 2, "Unknown encoding"),
        ("B.csv --above -1", 2, "--above must"),
        ("B.csv --binarize rac", 2, "rca, biwcm, not 'rac'"),
        ("B.csv --option output=x", 2, "as --output"),
        ("B.csv --side 2", 1, "as in --side 0"),
        ("B.csv --model lans --max-edges 3", 1, "--max-edges 3"),
        ("one_mode.csv", 1, "--layout incidence"),
        ("zeros.csv --source 0 --target 1", 1, "--weight count"),
        ("nope.csv", 1, "nope.csv: No such file"),
        ("teams.csv", 1, "--source and --target"),
        ("B.csv --where year", 2, "--where takes a column"),
        ("B.csv --split ; --drop x", 2, "options of one layout"),
        ("B.csv --max-expansion 0", 2, "--max-expansion must"),
        ("B.csv -o G.jpg", 2, ".graphml, .gexf, .png"),
        ("B.csv -o nope/G.csv", 1, "no folder"),
        ("B.csv -o B.csv", 1, "an input"),
        ("B.csv --groups team", 1, "no attribute 'team'"),
        ("B.csv --side 1 --attributes teams.csv", 1, "none of the agents"),
        ("B.csv --max-edges 3", 1, "--max-edges 3"),
    ],
)
def test_failure_is_one_line(run, line, status, message):
    Path("one_mode.csv").write_text(",a,b\na,0,1\nb,1,0\n")
    Path("zeros.csv").write_text("who,what,count\nann,x,0\n")
    found, out, err = run(line)
    assert (found, out, len(err.splitlines())) == (status, "", 1)
    assert message in err
    assert not re.search(r"(?<!--option )\b\w+=|mapping", err)


@pytest.mark.parametrize(
    "line",
    [
        "--binarize B.csv",
        "B.csv --binarize",
        "--binarize threshold B.csv",
        "--binarize --row-labels B.csv",
    ],
)
def test_an_optional_value_does_not_swallow_the_file(run, line):
    status, out, err = run("B.csv")
    (3 * FRAME).to_csv("B.csv")
    assert run(line) == (
        status,
        out.replace("memberships", "memberships (binarised: above 0)"),
        err,
    )


def test_labels_that_differ_in_their_spaces_are_shown_as_they_are(run):
    Path("two.csv").write_text("hero,comic\nann,AB  7\nbo,AB 7\nann,x\nbo,x\n")
    assert "'AB  7' and 'AB 7'" in run("two.csv --header")[2]


def test_a_warning_is_one_line_and_an_empty_backbone_is_explained(run):
    line = "B.csv --model fdsm --trials 5 --seed 1 --correction holm"
    line += " --attributes teams.csv --groups team"
    status, out, err = run(line)
    assert status == 0
    assert re.fullmatch(r"nx-backbone: warning: 5 trials are too few.*--trials \d+.*\n", err)
    assert "Empty because" in out
    assert "undefined" in out


def test_help(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    assert {"--alpha", "--skip-rows", "--no-weight"} <= set(capsys.readouterr().out.split())


def test_the_demo(run):
    status, out, _ = run("--demo")
    rows = {row[1]: row[2:] for row in map(str.split, out.splitlines()) if row and row[0].isdigit()}
    assert (status, list(rows)) == (0, ["fdsm", "sdsm", "hypergeometric", "threshold"])
    G = nxb.backbone(nxb.datasets.legislature())
    assert f"{nxb.modularity(G, 'party'):.3f}" in rows["fdsm"]
    assert "simulated" in out


@pytest.mark.parametrize(
    ("line", "advice", "size"),
    [
        ("members_in_cell.csv --side authors", '--split ";"', (3, 3, 7)),
        ("attribute_column.csv", "--attribute-columns female,age", (3, 3, 5)),
        ("attribute_column.csv --above 0", '--attribute-columns ""', (3, 5, 9)),
        ("idcol.csv", "--attribute-columns name", (3, 3, 5)),
        ("sum_row.csv", "--drop Members", (3, 3, 5)),
        ("baskets.csv", "--layout lists", (5, 5, 8)),
        ("no_author.tsv --source AU --target UT", "--missing drop", (2, 2, 2)),
        ("votes.csv --source icpsr --target rollnumber", "--where cast_code=...", (2, 2, 2)),
        ("commas.csv", """--drop '"Sum, all"'""", (3, 3, 5)),
        ("titles.csv", '--split "user=;"', (3, 2, 4)),
        ("both.csv --split user=;", '--split "user=;" --split item=', (3, 2, 4)),
        ("relations.net", "--relation", (3, 2, 3)),
        ("two_networks.paj", "--network", (2, 1, 1)),
    ],
)
def test_the_advice_can_be_typed_as_it_is_printed(run, line, advice, size):
    shutil.copytree(INPUTS, ".", dirs_exist_ok=True)
    Path("commas.csv").write_text(Path("sum_row.csv").read_text().replace("Members", '"Sum, all"'))
    Path("titles.csv").write_text("user,item\na;b,One; or none\nb;c,Two\n")
    Path("both.csv").write_text("user,item\na;b,x|y\nb;c,y|z\n")
    line += " --model threshold --lower 99"
    assert advice in run(line)[2]
    typed = {"--relation": "--relation for", "--network": "--network 1"}.get(advice, advice)
    status, out, err = run(f"{line} {typed.replace('...', '1,2,3')}")
    assert (status, err) == (0, "")
    assert "{} agents, {} artifacts, {} memberships".format(*size) in out
    assert bool(re.search("Dropped rows +1", out)) == ("drop" in advice.split())


def test_the_default_is_the_librarys(run):
    _, out, err = run("B.csv --n-jobs 2 --no-progress -o G.graphml")
    assert ("FDSM" in out, "chance alone would give" in out, err) == (True, True, "")
    assert edges_of(nx.read_graphml("G.graphml")) == edges_of(nxb.backbone(FRAME))
    assert "Use --tails exact." in run("B.csv --model sdsm --tails rna --correction bh")[2]
    assert "100%" in run("B.csv --progress")[2]


@pytest.fixture
def no_test(monkeypatch):
    """Make the test itself fail, to show that an error comes before it."""
    monkeypatch.setattr(nxb, "backbone", lambda *_, **__: pytest.fail("computed"))


def test_agents_without_a_group_do_not_cost_the_result(run):
    teams = pd.Series(["a", "b"] * 12, NAMES, name="team")
    teams["p0"] = None
    teams.iloc[:-2].to_csv("teams.csv", index_label="name")
    status, out, err = run("B.csv --attributes teams.csv --groups team -o G.graphml -o G.svg")
    assert (status, len(err.splitlines())) == (0, 1)
    assert "no row for 2 of the agents: 'p17', 'p18'. There is no 'team' for 3 of" in err
    G = nx.read_graphml("G.graphml")
    assert signs_of(G) == signs_of(nxb.backbone(FRAME))
    parts = [{node for node, team in G.nodes(data="team") if team == name} for name in "ab"]
    expected = nx.community.modularity(G.subgraph(set.union(*parts)), parts)
    assert f"{expected:.3f} by team, among the 21 agents" in out
    assert "(no group)" in Path("G.svg").read_text("utf-8")


def test_pictures_and_the_narrative(run):
    status, out, err = run("B.csv --narrative -o G.PNG -o G.pdf")
    assert (status, err, out.count("Saved")) == (0, "", 2)
    assert [Path(name).read_bytes()[1:4] for name in ("G.PNG", "G.pdf")] == [b"PNG", b"PDF"]
    assert out.endswith(f"\n\n{nxb.narrative(nxb.backbone(FRAME))}\n")


@pytest.mark.usefixtures("no_test")
def test_a_picture_without_matplotlib_fails_first(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, err = run("B.csv -o G.png")
    assert (status, "pip install matplotlib" in err) == (1, True)


@pytest.mark.usefixtures("no_test")
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--attributes odd.csv -o G.gexf", "control character in 'te\\x01am'"),
        ("--attributes odd.csv -o G.graphml", "control character in 'te\\x01am'"),
        ("--attributes teams.csv --groups taem", "no attribute 'taem' (they have: 'bipartite', 't"),
    ],
)
def test_what_is_wrong_with_the_agents_is_said_first(run, flags, message):
    pd.Series("a", NAMES, name="te\x01am").to_csv("odd.csv", index_label="name")
    status, _, err = run(f"B.csv {flags}")
    assert (status, message in err) == (1, True)


def test_one_failed_output_costs_neither_the_others_nor_the_report(run, monkeypatch):
    monkeypatch.setattr(nxb, "draw", lambda *_, **__: 1 / 0)
    status, out, err = run("B.csv -o G.png -o G.csv")
    assert (status, re.findall("Saved +(.*)", out), "positive" in out) == (1, ["G.csv"], True)
    assert ("division" in err, Path("G.csv").exists(), Path("G.png").exists()) == (
        True,
        True,
        False,
    )


def test_a_file_from_gephi_is_saved_with_its_look(run, davis):
    nx.set_node_attributes(davis, {node: {"size": 3.0} for node in davis}, "viz")
    nx.write_gexf(davis, "B.gexf")
    assert run("B.gexf --model hypergeometric --correction none -o G.graphml -o G.gexf")[::2] == (
        0,
        "",
    )
    assert nx.read_graphml("G.graphml").nodes["Flora Price"]["size"] == 3
    G = nx.read_gexf("G.gexf")
    assert G.nodes["Flora Price"]["viz"] == {"size": 3}
    assert {(own["sign"], own["weight"]) for own in G.edges.values()} == {(1, 1), (-1, -1)}


def test_a_threshold_still_saves_a_graph_without_two_sides(run):
    P = nxb.project(nx.davis_southern_women_graph())
    nx.write_graphml(P, "P.graphml")
    assert run("P.graphml --model threshold --upper 4 -o G.graphml")[0] == 0
    assert signs_of(nx.read_graphml("G.graphml")) == signs_of(nxb.threshold(P, upper=4))


def test_an_accent_matches_however_it_is_composed(run):
    Path("teams.csv").write_text(
        Path("teams.csv").read_text("utf-8").replace("ë", "e\u0308"), "utf-8"
    )
    assert run("B.csv --attributes teams.csv -o G.graphml")[::2] == (0, "")
    assert nx.read_graphml("G.graphml").nodes["Zoë"]["age"] == 2


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Run the command on agents who all share one artifact; return its exit status."""
    monkeypatch.chdir(tmp_path)
    main = entry_points(group="console_scripts")["nx-backbone"].load()

    def call(output, *flags, agents=("ann", "bob")):
        B = nx.Graph()
        B.add_nodes_from(agents, bipartite=0)
        B.add_node("club", bipartite=1)
        B.add_edges_from((agent, "club") for agent in agents)
        nx.write_graphml(B, "B.graphml")
        return main(["B.graphml", "--model", "threshold", "-o", output, *flags])

    return call


def test_no_label_in_a_csv_table_can_run_as_a_formula(save):
    formulas = ["=A1", "+A2", "-A3", "@A4", "\tA5", "\rA6", " =A7", "-1+A8"]
    harmless = ["-3", "-2.5", "a=b"]
    assert save("G.csv", agents=formulas + harmless) == 0
    with open("G.csv", encoding="utf-8", newline="") as file:
        written = {row[end] for row in csv.DictReader(file) for end in ("source", "target")}
    assert written == {*(f"'{label}" for label in formulas), *harmless}


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_a_control_character_is_refused_rather_than_saved_as_broken_xml(save, capsys, kind):
    Path("teams.csv").write_text("name,team\nann,red\nbob,dark\vblue\n", encoding="utf-8")
    assert save(f"G.{kind}", "--attributes", "teams.csv") == 1
    assert r"control character in 'dark\x0bblue'" in capsys.readouterr().err
    assert not Path(f"G.{kind}").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(save, mode):
    path = Path("G.csv")
    path.touch()
    path.chmod(mode)
    assert save("G.csv") == 0
    assert "ann" in path.read_text("utf-8")
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_a_console_without_a_letter_gets_its_escape(save, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    assert save("Zoë.csv") == 0
    assert rb"Zo\xeb.csv" in console.buffer.getvalue()


def test_the_advice_on_marks_can_be_followed(run):
    FRAME.astype(str).replace({"True": "yea", "False": "nay", "1": "yea", "0": "nay"}).assign(
        k0=["away"] * 2 + ["yea", "nay"] * 11
    ).to_csv("votes.csv")
    status, _, said = run("votes.csv --marks 1=yea --marks 0=nay")
    assert status == 1
    assert "--marks MEANING=away" in said
    assert "absent for an absence" in said
    assert run("votes.csv --marks 1=yea --marks 0=nay --marks absent=away")[0] == 0


def test_a_closed_pipe_is_no_error_to_print(run, monkeypatch):
    def closed(arguments):
        raise BrokenPipeError

    monkeypatch.setattr("nx_backbone._cli.main.run", closed)
    assert run("B.csv") == (1, "", "")
