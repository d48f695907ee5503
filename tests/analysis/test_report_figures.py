"""The counts and names that summary and narrative take from a backbone."""

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone.plugin import EdgeModel, Tails, hookimpl
from tests.support import planted, sign_counts

pytestmark = pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")


def flowing(text):
    return " ".join(str(text).split())


def test_the_narrative_counts_the_edges_of_each_sign(davis):
    text = nxb.narrative(nxb.threshold(davis, upper=4, lower=1))
    assert "9 positive and 14 negative edges" in text
    assert "positive if its weight was above 4 and negative if its weight was below 1" in text
    G = nxb.backbone(planted(), signed=False)
    assert f"left {sign_counts(G)[0]} edges" in nxb.narrative(G)
    assert "1 negative edge." in nxb.narrative(nxb.backbone(davis, model="hypergeometric"))


def test_a_correction_without_a_citation_leaves_no_brackets():
    text = nxb.narrative(nxb.backbone(planted(), correction="bonferroni"))
    assert "Bonferroni correction" in text
    assert "()" not in text


def test_a_model_whose_plugin_is_gone_is_still_named():
    G = nxb.backbone(planted())
    G.graph["model"] = "lost"
    assert "under the lost model." in nxb.narrative(G)
    assert "lost model" in str(nxb.summary(G))


def test_the_summary_names_the_method_and_its_options(davis):
    text = flowing(nxb.summary(nxb.threshold(davis, upper=10 / 3)))
    assert "Model universal threshold" in text
    assert "upper=3.33333 " in text
    assert "tails=rna" in flowing(nxb.summary(nxb.backbone(planted(), tails="rna")))


def test_an_empty_threshold_names_only_the_cuts_in_force(davis):
    G = nxb.threshold(davis, upper=9, lower=0)
    assert "needs one above 9 or below 0." in nxb.summary(G).why_empty
    allies = nxb.positive(nxb.threshold(davis, upper=9, lower=1))
    assert "needs one above 9." in nxb.summary(allies).why_empty


def test_nothing_to_test_is_a_reason_to_be_empty():
    G = nxb.backbone(nx.empty_graph(3), model="disparity")
    assert "no pair to test" in nxb.summary(G).why_empty
    assert nxb.summary(nxb.threshold(np.ones((2, 3)))).why_empty is None


def test_degrees_vary_only_above_a_tenth_of_their_mean():
    def advice(*degrees):
        rows = np.repeat(np.eye(2), degrees, axis=1)
        return nxb.suggest(rows).model, nxb.suggest(rows.T).model

    assert advice(9, 11) == advice(10, 10) != advice(8, 12)


def test_a_plugin_without_a_description_leaves_no_gap(fresh_plugins):
    class Terse(EdgeModel):
        name = "terse"

        def tails(self):
            return Tails(np.ones(1), np.full(1, 1e-9), np.ones(1))

    class Plugin:
        @hookimpl
        def nx_backbone_models(self):
            return [Terse]

    nxb.register_plugin(Plugin())
    G = nxb.backbone(nx.Graph([(0, 1, {"weight": 9})]), model="terse")
    assert "under the terse model." in nxb.narrative(G)
