"""What the command saves and prints, when labels, files or the console are awkward."""

import csv
import io
import stat
import sys
from importlib.metadata import entry_points
from pathlib import Path

import networkx as nx
import pytest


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
