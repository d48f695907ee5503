"""What users saved with any release opens whole, and its names and flags are still there."""

import json
from pathlib import Path

import pytest

import nx_backbone as nxb
from nx_backbone._cli.arguments import build_parser
from tests.compatibility import record
from tests.support import edges_of

HERE = Path(__file__).parent
SAVED = [path for path in sorted(HERE.glob("release_*/*")) if path.suffix != ".txt"]
# A release's results stand, though later ones may warn about them.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def load(path):
    return record.LOADERS[path.name.partition(".")[2]](path)


def test_public_names():
    then = {name for path in HERE.glob("*/names.txt") for name in path.read_text().split()}
    assert then
    assert then <= set(record.public_names())


def test_the_commands_flags():
    parser, lines = build_parser(), (HERE / "commands.txt").read_text().splitlines()
    assert {parser.parse_args(line.split()).file for line in lines} == {"B.csv"}


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_saved_results(path):
    then = json.loads((path.parent / "readings.txt").read_text())[path.name.partition(".")[0]]
    now = record.reading_of(load(path))
    assert {key: now[key] for key in then} == then


@pytest.mark.parametrize("name", ["strata.json", "absences.igraph.graphml", "analytic.json"])
def test_saved_p_values_take_the_default_test_and_lose_the_labels_in_their_record(name):
    P = load(HERE / "release_b7e6d36" / name)
    G = nxb.extract(P, affinity=True, output="networkx")
    assert G.graph["correction"] == "discrete_bh"
    assert len(edges_of(G)) >= len(edges_of(nxb.extract(P, correction="bh")))
    assert "agent_degree_highest" not in G.graph


def test_saved_p_values_of_copied_data_are_not_cut_in_silence():
    P = load(HERE / "release_b7e6d36" / "strata.json")
    P.graph |= {"twin_artifacts": 60, "twin_sets": 30}
    with pytest.warns(nxb.BackboneWarning, match="repeated artifacts"):
        nxb.extract(P)


def test_saved_data_keep_their_absences_and_periods():
    B = nxb.read_bipartite(HERE / "two_mode_b7e6d36.graphml")
    about = nxb.sdsm(B).graph
    assert (about["memberships"], about["prohibited"], about["period_column"]) == (15, 4, "year")
