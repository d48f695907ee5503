"""An option that is wrong whatever the data raises OptionError, and wrong data do not."""

import networkx as nx
import pytest

import nx_backbone as nxb

DAVIS = nx.davis_southern_women_graph()
G = nxb.threshold(DAVIS, upper=4)
CALLS = {
    "sizes must": lambda: nxb.datasets.legislature(sizes=()),
    "polarization must": lambda: nxb.datasets.legislature(polarization=2),
    "degree_spread must": lambda: nxb.datasets.legislature(degree_spread=-1),
    "density must": lambda: nxb.datasets.legislature(density=2),
    "resolution must": lambda: nxb.communities(G, resolution=-1),
    "prohibited must hold": lambda: nxb.backbone(DAVIS, prohibited=[("a", "b", "c", "d")]),
    "Pass only one": lambda: nxb.draw(G, labels=3, with_labels=True),
    "For a colour bar": lambda: nxb.draw(G, list(range(18)), colorbar=True, palette={0: "red"}),
    "The page is HTML": lambda: nxb.explore(DAVIS, alpha=0.3, model="hyperg").save("page.png"),
}


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
@pytest.mark.parametrize("words", CALLS)
def test_a_wrong_option(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(nxb.OptionError, match=words):
        CALLS[words]()


def test_an_option_that_other_data_would_suit_is_a_plain_value_error():
    with pytest.raises(ValueError, match="no attribute 'party'") as error:
        nxb.modularity(G, "party")
    assert not isinstance(error.value, nxb.OptionError)
