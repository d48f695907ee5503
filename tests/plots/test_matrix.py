import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import nx_backbone as nxb
from tests.plots.reading import legend, overlapping, two_teams
from tests.support import as_igraph, planted

pytestmark = pytest.mark.usefixtures("figures")


def names(labels):
    return [label.get_text() for label in labels]


def cells(ax):
    return ax.images[0].get_array().filled(0)


@pytest.fixture(scope="module")
def camps():
    return nx.relabel_nodes(nxb.backbone(planted(), model="hypergeometric", correction=None), str)


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_cells_are_the_signs_in_the_order_of_the_groups(camps, convert):
    groups = {node: "cab"[int(node) % 3] for node in camps}
    ax = nxb.draw_matrix(convert(camps), groups, palette=["red", "lime", "blue"])
    order = names(ax.get_yticklabels())
    assert order == names(ax.get_xticklabels())
    assert [groups[node] for node in order] == sorted(groups.values())
    assert (cells(ax) == nx.to_numpy_array(camps, order, weight="sign")).all()
    assert [to_hex(ax.images[0].to_rgba(sign)) for sign in (1, -1)] == ["#27364b", "#e5739b"]
    strip = ax.collections[0]
    assert list(map(to_hex, strip.get_array()[:, 0])) == ["#ff0000", "#00ff00", "#0000ff"]
    assert strip.get_coordinates()[:, 0, 1].tolist() == [-0.5, 7.5, 15.5, 23.5]
    assert legend(ax) == ["a", "b", "c", "positive edge", "negative edge"]


def test_without_groups_similar_nodes_are_neighbours_and_values_shade(camps):
    ax = nxb.draw_matrix(camps, values="z")
    order = names(ax.get_yticklabels())
    assert np.count_nonzero(np.diff([int(node) % 2 for node in order])) == 1
    assert cells(ax) == pytest.approx(nx.to_numpy_array(camps, order, weight="z"))
    assert ax.child_axes[0].get_ylabel() == "z"


def test_an_edge_whose_value_is_zero_is_drawn_with_its_sign():
    G = nx.Graph([("a", "b", {"sign": -1, "z": 0}), ("a", "c", {"sign": 1, "z": 3})])
    ax = nxb.draw_matrix(G, order=list("abc"), values="z")
    assert ax.images[0].get_array().mask[0].tolist() == [True, False, False]
    assert ax.images[0].norm(cells(ax)[0, 1]) < 0.5


def test_two_mode_and_directed_and_weighted_graphs(davis):
    ax = nxb.draw_matrix(davis)
    rows, columns = names(ax.get_yticklabels()), names(ax.get_xticklabels())
    assert (cells(ax) == nx.bipartite.biadjacency_matrix(davis, rows, columns).toarray()).all()
    assert cells(ax).shape == (18, 14)
    G = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"weight": -5})])
    ax = nxb.draw_matrix(G)
    assert (cells(ax) == nx.to_numpy_array(G, names(ax.get_yticklabels()))).all()


def test_a_connector_is_a_dot_and_no_cell():
    G = two_teams()
    G["c"]["d"]["connector"] = True
    ax = nxb.draw_matrix(G)
    order = names(ax.get_yticklabels())
    assert {order[int(x)] + order[int(y)] for x, y in ax.lines[0].get_xydata()} == {"cd", "dc"}
    assert np.count_nonzero(cells(ax)) == 10


def test_a_large_matrix_shows_every_edge_and_only_names_that_fit():
    G = nx.relabel_nodes(nx.path_graph(700), dict(enumerate(np.arange(700) * 3 % 700)))
    G = nx.compose(nx.empty_graph(700), G)
    ax = nxb.draw_matrix(G)
    row, column = cells(ax).nonzero()
    assert set(row) == set(range(len(cells(ax))))
    assert np.abs(row - column).max() <= 2
    assert not ax.get_yticklabels()
    with pytest.warns(UserWarning, match="of 30 labels found no room"):
        ax = nxb.draw_matrix(G, labels=np.arange(30) * 12)
    ax.figure.canvas.draw()
    assert len(ax.get_yticklabels()) > 3
    assert overlapping(ax.get_yticklabels()) == 0


def test_the_smallest_p_values_are_darkest_and_none_is_negative():
    G = nx.Graph()
    for other, sign, p in [("b", 1, 1e-6), ("c", -1, 1e-4), ("d", 1, 1), ("e", -1, 0)]:
        G.add_edge("a", other, sign=sign, p_value=p)
    ax = nxb.draw_matrix(G, {node: node for node in G}, values="p_value")
    assert cells(ax)[0] == pytest.approx([0, 6, -4, 0, -6], abs=1e-6)
    assert cells(ax)[0, 3] > 0
    ax.figure.canvas.draw()
    marks = list(map(float, names(ax.child_axes[0].get_yticklabels())))
    assert marks == [1e-6, 1e-4, 0.01, 1, 0.01, 1e-4, 1e-6]
    assert legend(ax)[-2:] == ["positive edge", "negative edge"]


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_an_order_overrules_the_groups_and_skips_hidden_isolates(convert):
    G = two_teams()
    G.add_node("alone")
    order = [*"fadbec", "alone"]
    ax = nxb.draw_matrix(convert(G), dict.fromkeys(G, 1) | {"f": 2}, order=order, isolates=False)
    assert names(ax.get_yticklabels()) == names(ax.get_xticklabels()) == order[:-1]
    assert (cells(ax) == nx.to_numpy_array(G, order[:-1], weight="sign")).all()


def test_an_order_of_either_side_or_by_degree(davis):
    women, events = sorted(davis.graph["top"]), sorted(davis.graph["bottom"])
    usual, by_event = nxb.draw_matrix(davis), nxb.draw_matrix(davis, order=events)
    assert names(by_event.get_xticklabels()) == events
    assert names(by_event.get_yticklabels()) == names(usual.get_yticklabels())
    matrix = nx.bipartite.biadjacency_matrix(davis, women, events).toarray()
    assert (cells(nxb.draw_matrix(davis, order=iter(events + women))) == matrix).all()
    nested = np.tri(5, 4)
    shuffled = nested[[2, 0, 4, 1, 3]][:, [1, 3, 0, 2]]
    assert (cells(nxb.draw_matrix(shuffled, order="degree")) == nested[::-1]).all()


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([*"abcde"], "leaves out 'f'"),
        ([*"abcdefg"], "'g', which is not a node"),
        ([*"abcdefa"], "'a' twice"),
        *((wrong, "a list of nodes") for wrong in ("abcdef", {*"abcdef"}, {"a": 1}, 3)),
    ],
)
def test_a_wrong_order(order, message):
    with pytest.raises(ValueError, match=message):
        nxb.draw_matrix(two_teams(), order=order)


@pytest.mark.parametrize("tall", [False, True])
def test_the_cells_of_a_long_table_fill_its_short_side(tall):
    table = np.zeros((3, 500), dtype=int)
    table[1, 7] = 1
    ax = nxb.draw_matrix(table.T if tall else table, order="degree", isolates=True)
    ax.figure.canvas.draw()
    assert np.argwhere(cells(ax)).tolist() == [[0, 0]]
    assert min(cells(ax).shape) == 3
    assert max(cells(ax).shape) < ax.bbox.size.min()  # so that the cell has a pixel


def test_an_order_may_be_a_series_but_not_groups():
    G = nx.path_graph("abc")
    ax = nxb.draw_matrix(G, order=pd.Series(list("cab")))
    assert [label.get_text() for label in ax.get_yticklabels()] == list("cab")
    with pytest.raises(TypeError, match="not groups"):
        nxb.draw_matrix(G, order=[{"a"}, {"b", "c"}])
