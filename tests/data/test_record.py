"""The graph attributes: declared once, listed in the manual, and apart from the user's own."""

import re

import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._data.record import KEYS
from nx_backbone._engine.registry import models
from nx_backbone._pipeline.methods import method_named
from tests.compatibility import record
from tests.support import ROOT, noise, planted

OWN = {"binarized": "no", "method": "survey", "simulated": "no", "period_first": 1930}


def listed_under(heading):
    """The names in the first column of a section's table."""
    section = (ROOT / "docs" / "results.md").read_text("utf-8").split(f"\n## {heading}\n")[1]
    cells = re.findall(r"^\| (.*?) \|", section.partition("\n## ")[0], re.MULTILINE)
    return sorted(re.findall(r"`(.*?)`", " ".join(cells)))


@pytest.mark.usefixtures("fresh_plugins")
def test_the_manual_lists_each_attribute_once():
    declared = {*KEYS, *(key for model in models().values() for key in model.record_keys)}
    # FDSM leaves this option undeclared, so that other models keep a user's attribute of the name.
    assert listed_under("Graph attributes") == sorted({*declared, "method"})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_attribute_of_a_result_is_declared():
    graphs = [
        *record.results().values(),
        nxb.backbone(noise(9, 40, 0.3)),
        nxb.backbone(planted(), top=9, connected=True),
    ]
    inherited = {"source_column", "target_column"}
    for G in graphs:
        method = method_named(G.graph.get("model", "threshold"))
        declared = {*KEYS, *method.options, *(method.model.record_keys if method.model else ())}
        assert G.graph.keys() - declared - inherited == set()


@pytest.mark.parametrize("model", ["hypergeometric", "fdsm"])
@pytest.mark.parametrize("route", ["one step", "saved"])
def test_a_users_attributes_are_not_taken_for_ours(davis, model, route, tmp_path):
    options = {"trials": 500, "seed": 1} if model == "fdsm" else {}

    def backbone_of(B):
        if route == "one step":
            return nxb.backbone(B, model=model, alpha=0.1, **options)
        nxb.write(getattr(nxb, model)(B, **options), tmp_path / "P.graphml")
        nxb.write(nxb.extract(nx.read_graphml(tmp_path / "P.graphml"), alpha=0.1), path)
        return nx.read_graphml(path)

    path = tmp_path / "G.graphml"
    plain = backbone_of(davis)
    davis.graph.update(OWN)
    G = backbone_of(davis)
    assert G.graph.items() >= OWN.items()
    # Only to FDSM, whose option it is, could "method" mean anything.
    doubtful = OWN.keys() - (set() if model == "fdsm" else {"method"})
    assert set(G.graph["own_attributes"].split()) == doubtful
    assert "own_attributes" not in plain.graph
    assert nxb.narrative(G) == nxb.narrative(plain)
    assert repr(nxb.summary(G)) == repr(nxb.summary(plain))
