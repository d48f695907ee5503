import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._engine import registry, tally
from tests.support import shared_file


@pytest.fixture(scope="session")
def senate():
    return nx.freeze(nxb.datasets.senate114(shared_file("data/S114.csv")))


@pytest.fixture
def davis():
    return nx.davis_southern_women_graph()


@pytest.fixture
def fresh_plugins(monkeypatch):
    """Let a test register plugins that no other test sees."""
    monkeypatch.setattr(registry, "_manager", None)
    registry._tables.cache_clear()
    yield
    registry._tables.cache_clear()


@pytest.fixture
def figures():
    import matplotlib.pyplot as plt

    yield plt
    plt.close("all")


@pytest.fixture(params=["dense", "sparse"])
def either_projection(request, monkeypatch):
    """Send small data through the kernels too."""
    if request.param == "sparse":
        monkeypatch.setattr(tally, "SMALL_AGENTS", -1)
