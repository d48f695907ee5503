"""The collector is paused while networkx graphs are read and built."""

import gc

import igraph as ig
import pytest

import nx_backbone as nxb


@pytest.fixture(params=[True, False], ids=["on", "off"])
def enabled(request):
    gc.enable() if request.param else gc.disable()
    yield request.param
    gc.enable()


def test_the_collector_is_left_as_it_was(davis, enabled):
    nxb.positive(nxb.project(davis))
    assert gc.isenabled() == enabled


def test_the_collector_is_left_as_it_was_after_an_error(enabled):
    twins = ig.Graph([(0, 1)], vertex_attrs={"name": ["ann", "ann"]})
    with pytest.raises(ValueError, match="'ann'"):
        nxb.positive(twins, output="networkx")
    assert gc.isenabled() == enabled
