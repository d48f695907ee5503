"""What the tests and the docstring examples share."""

import os

import matplotlib
import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import nx_backbone as nxb
from nx_backbone._engine import registry
from tests.support import shared_file

os.environ["MPLBACKEND"] = "Agg"  # for child processes
matplotlib.use("Agg")  # igraph has loaded it already
settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("NX_BACKBONE_EXAMPLES", "40")),
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    # Small or random inputs often draw these; test_caveats.py holds them.
    for start in ("The backbone is empty", "Chance alone", "The correction cannot control"):
        config.addinivalue_line("filterwarnings", f"ignore:{start}:UserWarning")


@pytest.fixture(autouse=True)
def _an_example_leaves_no_plugin_behind(request):
    yield
    if request.node.name.endswith(".register_plugin"):
        registry._manager = None
        registry._tables.cache_clear()


@pytest.fixture(autouse=True)
def _an_example_downloads_nothing(request, monkeypatch):
    if request.node.name.endswith(".senate114"):
        monkeypatch.setenv("NX_BACKBONE_DATA", str(shared_file("data/S114.csv").parent))


@pytest.fixture(autouse=True, scope="session")
def _names_for_doctests(doctest_namespace):
    doctest_namespace.update(nx=nx, np=np, nxb=nxb)
