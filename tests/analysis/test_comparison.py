from xml.etree import ElementTree

import igraph as ig
import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from tests.support import planted, sign_counts


def test_the_table_in_every_form():
    groups = {node: node % 2 for node in range(24)}
    first, second = nxb.backbone(planted()), nxb.threshold(planted(), upper=15, lower=1)
    reordered = nx.Graph()
    reordered.add_nodes_from(range(23, -1, -1))
    reordered.add_edges_from(second.edges(data=True))
    empty = nxb.threshold(planted(), upper=999, output="igraph")
    table = nxb.compare({"a <b>": first, "copy": reordered, "empty": empty}, groups)

    matrices = [nx.to_numpy_array(G, weight="sign").ravel() for G in (first, second)]
    r = np.corrcoef(matrices)[0, 1]
    frame = table.to_dataframe()
    assert frame.loc["copy", "r(a <b>)"] == table.correlation["a <b>"]["copy"] == pytest.approx(r)
    assert tuple(frame.loc["a <b>", ["positive", "negative"]]) == sign_counts(first)
    assert table.modularity["copy"] == pytest.approx(nxb.modularity(second, groups))
    assert table.modularity["empty"] is table.correlation["empty"]["copy"] is None
    assert [seconds is None for seconds in table.seconds.values()] == [False, True, False]

    assert str(table).splitlines()[2].split()[-2:] == ["n/a", f"{r:.2f}"]
    cells = [cell.text for cell in ElementTree.fromstring(table._repr_html_()).iter()]
    assert {"1 a <b>", f"{r:.2f}"} <= set(cells)


def test_members_may_differ():
    whole, other = nxb.backbone(planted()), nxb.threshold(planted(), upper=15, lower=1)
    early, late = whole.subgraph(range(18)), nx.empty_graph(range(23, 5, -1))
    late.add_edges_from(other.subgraph(late).edges(data=True))
    groups = {node: node % 2 for node in whole}
    table = nxb.compare({"early": early, "late": late, "apart": nx.path_graph([90, 91])})
    cells = [nx.to_numpy_array(G, range(6, 18), weight="sign").ravel() for G in (early, late)]
    assert table.correlation["early"]["late"] == pytest.approx(np.corrcoef(cells)[0, 1])
    assert table.correlation["early"]["apart"] is None
    assert table.to_dataframe()["agents"].tolist() == [18, 18, 2]
    assert str(table).split()[1] == "agents"
    for form in (groups, [set(range(0, 24, 2)), set(range(1, 24, 2))]):
        found = nxb.compare({"early": early, "late": late}, form).modularity["late"]
        assert found == pytest.approx(nxb.modularity(late, groups))
    with pytest.raises(ValueError, match="membership list follows the first"):
        nxb.compare({"early": early, "late": late}, [0, 1] * 9)


@pytest.mark.parametrize("build", [ig.Graph.Ring, lambda size: 1 - np.eye(size)])
def test_nodes_without_labels_cannot_be_matched(build):
    with pytest.raises(ValueError, match="no labels to match"):
        nxb.compare({"a": build(3), "b": build(4)})


def test_it_takes_a_mapping():
    with pytest.raises(TypeError, match="mapping"):
        nxb.compare([nx.path_graph(3)])
    with pytest.raises(TypeError, match="mapping"):
        nxb.compare({})


def test_without_groups_there_is_no_modularity():
    table = nxb.compare({"path": nx.path_graph(3)})
    assert table.modularity == {"path": None}
    assert "modularity" not in str(table)


def test_a_loop_stays_out_of_the_correlation():
    looped = nx.Graph([(0, 1), (1, 2), (2, 2)])
    table = nxb.compare({"path": nx.path_graph(3), "looped": looped})
    assert table.correlation["path"]["looped"] == pytest.approx(1)


def test_a_membership_list_follows_the_first_backbones_order():
    first, reordered = nx.Graph([(0, 1), (2, 3)]), nx.empty_graph([0, 2, 1, 3])
    reordered.add_edges_from(first.edges)
    assert nxb.compare({"a": first, "b": reordered}, [0, 0, 1, 1]).modularity["b"] == 0.5


def test_correlations_that_would_mean_nothing_are_not_given():
    whole = nxb.backbone(planted())
    with pytest.raises(ValueError, match="no labels"):
        nxb.compare({"a": whole, "b": nxb.backbone(planted()[3:])})
    part = nxb.compare({"a": whole, "b": whole.subgraph(range(20))})
    assert part.correlation["a"]["b"] == pytest.approx(1)
    table = nxb.compare({"a": whole, "b": nxb.backbone(planted(), between=(0, None))})
    assert (table.correlation["a"]["b"], table.correlation["b"]["b"]) == (None, pytest.approx(1))


def test_backbones_of_different_data_point_to_the_test_of_change():
    first = nxb.backbone(planted())
    assert "changes()" in str(nxb.compare({"a": first, "b": nxb.backbone(planted(1))}))
    assert not nxb.compare({"a": first, "b": nxb.backbone(planted(), model="sdsm")}).note


def test_a_partition_serves_graphs_with_other_nodes():
    whole = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    graphs, best = {1: whole.subgraph([0, 1, 2]), 2: whole}, nxb.least_frustration(whole)
    assert str(nxb.trend(graphs, best)) == str(nxb.trend(graphs, best.groups))
