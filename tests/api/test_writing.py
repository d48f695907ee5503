"""What ``write`` saves, read back by other libraries."""

import csv
import datetime
import re
import sys
import warnings
from copy import deepcopy
from pathlib import Path
from unittest.mock import patch

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.support import edges_of, planted, signs_of

XML = ["graphml", "gexf"]
LOOK = {"color": {"r": 1, "g": 2, "b": 3, "a": 0.5}, "size": 4.0}
LOOK["position"] = {"x": 1.5, "y": -2.0, "z": 0.0}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def backbone(**options):
    frame = pd.DataFrame(planted(), [f"p{n}" for n in range(24)])
    return nxb.backbone(frame, model="hypergeometric", **options)


def saved(G, kind):
    nxb.write(G, f"G.{kind}")
    return getattr(nx, f"read_{kind}")(f"G.{kind}")


def path_with(name, values, on="node"):
    G = nx.path_graph("abc")
    for attrs, value in zip(getattr(G, f"{on}s").values(), values, strict=False):
        attrs[name] = value
    return G


def values_of(G, name, on="node"):
    return [attrs.get(name) for attrs in getattr(G, f"{on}s").values()]


@pytest.mark.parametrize("output", ["networkx", "igraph", "pandas", "arrays"])
def test_every_type_gives_the_same_files(output):
    G, given = backbone(), backbone(output=output)
    again = saved(given, "graphml")
    assert (edges_of(again), nxb.narrative(again)) == (edges_of(G), nxb.narrative(G))
    weights = {pair: attrs["weight"] for pair, attrs in edges_of(saved(given, "gexf")).items()}
    assert (weights, set(weights.values())) == (signs_of(G), {1, -1})
    nxb.write(given, Path("G.CSV"))
    numbers = dict.fromkeys(("expected", "p_upper", "p_lower", "p_value", "z"), float)
    table = pd.read_csv("G.CSV", converters=numbers)
    assert edges_of(nx.from_pandas_edgelist(table, edge_attr=True)) == edges_of(G)


def test_gexf_reads_back_to_the_same_analysis():
    G, groups = backbone(), [0, 1] * 12
    nx.set_node_attributes(G, 0, "bipartite")
    before = deepcopy(G)
    for again in (saved(G, "gexf"), nxb.read_bipartite("G.gexf")):
        for measure in (nxb.modularity, nxb.signed_modularity, nxb.frustration):
            assert measure(again, groups) == pytest.approx(measure(G, groups))
        assert nxb.communities(again, seed=1) == nxb.communities(G, seed=1)
        for layer in (nxb.positive, nxb.negative):
            assert list(layer(again).edges(data="weight")) == list(layer(G).edges(data="weight"))
        assert edges_of(saved(again, "gexf")) == edges_of(again)  # and without a warning
        with pytest.raises(ValueError, match="GraphML and JSON keep the record"):
            nxb.summary(again)
    assert nx.utils.graphs_equal(G, before)


def test_gexf_keeps_the_size_of_a_users_own_weights():
    G = nx.Graph([(0, 1, {"sign": -1, "weight": 2.5}), (1, 2, {"sign": -1}), (2, 3, {"weight": 7})])
    G.add_edge(3, 4, sign=1, weight=3)
    assert values_of(saved(G, "gexf"), "weight", "edge") == [-2.5, -1, 7, 3]


def test_gexf_warns_of_the_edges_that_gephi_would_delete():
    with pytest.warns(UserWarning, match="Gephi deletes edges of weight 0, and this graph has 2"):
        nxb.write(nxb.hypergeometric(np.array([[1, 1, 0], [1, 0, 0], [0, 0, 1]])), "P.gexf")


@pytest.mark.parametrize(
    ("on", "name", "values"),
    [
        *(("node", name, ["x", "x", "yz"]) for name in ("id", "parents", "viz", "spells", "pid")),
        *(("edge", name, ["x", "x"]) for name in ("id", "type", "weight", "viz", "spells", "key")),
        ("node", "parents", [2, 1, 0]),
        ("node", "start", ["early", "late", None]),
        ("edge", "end", [True, False]),
    ],
)
def test_a_name_that_gexf_reserves_is_changed_and_nothing_is_lost(on, name, values):
    G = path_with(name, values, on)
    nx.set_node_attributes(G, "taken", "id_")
    free = "id__" if (on, name) == ("node", "id") else f"{name}_"
    with pytest.warns(UserWarning, match=f"the {on} attribute '{name}' as '{free}'"):
        again = saved(G, "gexf")
    assert (list(again.edges), values_of(again, free, on)) == (list(G.edges), values)
    assert values_of(again, "id_") == ["taken"] * 3


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("viz", [LOOK, None, {"size": 2.0}]),
        ("parents", [["b", "c"], None, None]),
        ("pid", ["b", None, "b"]),
        ("label", ["Ann", "Bob", "Ann"]),
        ("start", ["2020-01-31", None, "2021-02-01"]),
        ("spells", [[(1, 2), (4, 5)], None, [(0, 9)]]),
    ],
)
def test_gexfs_own_parts_stay_what_they_are(name, values):
    assert values_of(saved(path_with(name, values), "gexf"), name) == values


def test_an_end_before_the_start_is_no_lifetime():
    G = path_with("start", [5, 5, 5])
    nx.set_node_attributes(G, 3, "end")
    with pytest.warns(UserWarning, match="'start' as 'start_', the node attribute 'end' as"):
        assert saved(G, "gexf").graph["mode"] == "static"


def test_a_position_needs_no_depth():
    again = saved(path_with("viz", [{"position": {"x": 1, "y": 2}}]), "gexf")
    assert again.nodes["a"]["viz"] == {"position": {"x": 1, "y": 2, "z": 0}}


def test_graphml_gets_gephis_look_as_plain_attributes():
    G = path_with("viz", [LOOK])
    flat = {"r": 1, "g": 2, "b": 3, "viz_a": 0.5, "size": 4, "x": 1.5, "y": -2, "z": 0}
    assert saved(G, "graphml").nodes["a"] == flat
    G.nodes["a"]["size"] = "large"
    node = saved(G, "graphml").nodes["a"]
    assert (node["size"], '"size": 4.0' in node["viz"]) == ("large", True)


@pytest.mark.parametrize("kind", XML)
@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2.5, None], [1.0, 2.5, None]),
        ([1, "x", True], ["1", "x", "True"]),
        ([2**53 + 1, 0.5, None], [str(2**53 + 1), "0.5", None]),
        ([2**70, 1, float("nan")], [str(2**70), "1", None]),
        ([30, pd.NA, pd.NaT], [30, None, None]),
        ([np.True_, False, None], [True, False, None]),
        ([["é", np.int8(1)], {"k": (1,)}, {2, 1}], ['["é", 1]', '{"k": [1]}', "[1, 2]"]),
        ([datetime.date(2020, 1, 2), {(1, 2): 3}, []], ["2020-01-02", "{(1, 2): 3}", "[]"]),
    ],
)
def test_an_attribute_has_one_type_that_the_format_knows(kind, values, expected):
    assert repr(values_of(saved(path_with("v", values), kind), "v")) == repr(expected)


@pytest.mark.parametrize("kind", XML)
def test_numpy_floats_are_declared_as_doubles(kind):
    saved(path_with("p", np.array([1e-200, 0.5]), "edge"), kind)
    assert re.findall(r' (?:attr\.)?type="(\w+)"', Path(f"G.{kind}").read_text()) == ["double"]


@pytest.mark.parametrize("kind", XML)
def test_defaults_directions_and_parallel_edges(kind):
    G = nx.MultiDiGraph([("a", "b", {"n": 1}), ("a", "b", {}), ("b", "a", {"n": 3})], top=["a"])
    G.graph["edge_default"] = {"n": 2}
    assert list(saved(G, kind).edges(data="n")) == [("a", "b", 1), ("a", "b", 2), ("b", "a", 3)]


@pytest.mark.parametrize("kind", XML)
@pytest.mark.parametrize(
    "G",
    [
        nx.Graph([("a\x01", "b")]),
        nx.Graph([("a\ud800", "b")]),
        *(path_with("a\x01", [1], on) for on in ("node", "edge")),
        *(path_with("v", ["a\x01"], on) for on in ("node", "edge")),
    ],
)
def test_xml_is_never_left_unreadable(kind, G):
    with pytest.raises(ValueError, match=r"control character in 'a\\"):
        nxb.write(G, f"G.{kind}")
    assert list(Path().iterdir()) == []


def test_control_characters_outside_plain_attributes():
    with pytest.raises(ValueError, match="control character"):
        nxb.write(nx.Graph(name="a\x01"), "G.graphml")
    with pytest.warns(UserWarning, match="'viz' as 'viz_'"):
        again = saved(path_with("viz", [{"shape": "a\x01"}]), "gexf")
    assert again.nodes["a"]["viz_"] == '{"shape": "a\\u0001"}'


NAMES = st.sampled_from(["id", "label", "pid", "parents", "viz", "spells", "start", "end", "v"])
NAMES |= st.sampled_from(["weight", "sign", "type", "key", "networkx_key"])
VALUES = st.recursive(
    st.sampled_from([None, True, 0, 1, -1, 2.5, "a", "", "2020-01-01", float("nan"), LOOK]),
    lambda x: st.lists(x | st.tuples(x, x) | st.tuples(x, x, x), max_size=2),
    max_leaves=4,
)


@given(st.lists(st.dictionaries(NAMES, VALUES, max_size=3), min_size=5, max_size=5))
def test_no_attributes_change_the_nodes_or_the_edges(attributes):
    G = nx.path_graph("abc")
    for attrs, new in zip([*G.nodes.values(), *G.edges.values()], attributes, strict=True):
        attrs.update(new)
    for kind in XML:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            again = saved(G, kind)
        assert (list(again), list(again.edges)) == (list(G), list(G.edges))


TEXTS = st.text("ab é&<>]\"'\t\n", min_size=1, max_size=4)
PLAIN = {"b": st.booleans(), "i": st.integers(-(2**63), 2**63 - 1), "f": st.floats(allow_nan=False)}
ATTRS = st.fixed_dictionaries({}, optional=PLAIN | {"key": TEXTS, '<"&\n': TEXTS})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@given(st.dictionaries(TEXTS, ATTRS, min_size=1, max_size=4), ATTRS, st.data())
def test_graphml_reads_back_as_the_file_of_networkx_does(kind, nodes, whole, data):
    G, ends = kind(**whole), st.sampled_from(list(nodes))
    G.add_nodes_from(nodes.items())
    G.add_edges_from(data.draw(st.lists(st.tuples(ends, ends, ATTRS), max_size=6)))
    nx.write_graphml(G, "theirs.graphml")
    with patch("nx_backbone_adapters.files.graph_files._BATCH_ROWS", 3):
        ours, theirs = saved(G, "graphml"), nx.read_graphml("theirs.graphml")
    for *_, attrs in theirs.edges(data=True):
        attrs.pop("id", None)  # networkx numbers each pair's edges from 0, and Gephi drops repeats
    assert (type(ours), list(ours)) == (type(theirs), list(theirs))
    if any("key" in attrs for *_, attrs in G.edges(data=True)):
        ours, theirs = (kind(list(H.edges(data=True))) for H in (ours, theirs))
        for *_, attrs in ours.edges(data=True):
            attrs.pop("id", None)
    assert nx.utils.graphs_equal(ours, theirs)


@pytest.mark.parametrize("attrs", [{}, {"key": "k"}])
def test_no_edge_id_recurs_in_graphml(attrs):
    G = nx.MultiGraph([(*pair, attrs) for pair in ("ab", "ab", "bc")])
    assert saved(G, "graphml").number_of_edges() == 3
    nxb.write(G, "G.graphml")
    ids = re.findall('<edge [^>]*id="([^"]*)', Path("G.graphml").read_text())
    assert len(set(ids)) == len(ids)


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_infinity_is_spelt_as_java_reads_it(kind):
    attrs = {"weight": np.inf, "z": -np.inf, "note": "inf"}
    G = nx.Graph([("a", "b", attrs)], name="ours")
    assert attrs.items() <= saved(G, kind)["a"]["b"].items()
    nxb.write(G, f"G.{kind}")
    text = Path(f"G.{kind}").read_text()
    assert sorted(re.findall(r'(?i)[">](-?inf\w*)', text)) == ["-Infinity", "Infinity", "inf"]
    assert " name=" not in text


def test_graphml_keeps_carriage_returns():
    G = nx.Graph([("a\r", "a\n", {"note": "one\r\ntwo"})], id="<1>")
    assert list(saved(G, "graphml").edges(data=True)) == list(G.edges(data=True))
    assert saved(G, "graphml").graph["id"] == "<1>"


@pytest.mark.parametrize("kind", [*XML, "csv"])
def test_labels_that_would_merge_are_refused(kind):
    with pytest.raises(ValueError, match="Several nodes would be saved as '1'"):
        nxb.write(nx.Graph([(1, "1")]), f"G.{kind}")


@given(st.lists(st.text("='\";\t\n -1é,", min_size=1, max_size=5), min_size=2, unique=True))
def test_csv_labels_stay_distinct_and_none_is_a_formula(labels):
    labels = list(dict.fromkeys([*labels, *(f"'{label}" for label in labels)]))
    nxb.write(nx.path_graph(labels), "G.csv")
    with open("G.csv", encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in list(csv.reader(file))[1:] for cell in row}
    assert len(cells) == len(labels)
    assert sorted(x.replace("'", "") for x in cells) == sorted(x.replace("'", "") for x in labels)
    assert [cell for cell in cells if re.search(r'(^|[;\t\n]"*) *=', cell)] == []


def test_csv_cells_that_another_separator_would_make():
    G = nx.Graph([("a;=1+1", "b;c", {"=name": "=3+3", "n": -1e-9})])
    nxb.write(G, "G.csv")
    assert Path("G.csv").read_text().splitlines() == [
        "source,target,'=name,n",
        """"a;'=1+1","b;c",'=3+3,-1e-09""",
    ]


@pytest.mark.parametrize(
    ("edge", "marked"),
    [(("Zoë", "b"), True), (("a", "b", {"note": "é"}), True), (("'t Hooft", "b"), False)],
)
def test_csv_has_a_byte_order_mark_only_if_excel_needs_one(edge, marked):
    nxb.write(nx.Graph([edge]), "G.csv")
    assert Path("G.csv").read_bytes().startswith(b"\xef\xbb\xbf") == marked
    assert pd.read_csv("G.csv")["source"].tolist() == [edge[0]]
    assert list(nxb.read_bipartite("G.csv", source="source", target="target")) == list(edge[:2])


def test_csv_holds_whole_arrays_and_leaves_missing_values_empty():
    nxb.write(path_with("v", [np.arange(2000), pd.NA], "edge"), "G.csv")
    rows = csv.DictReader(Path("G.csv").read_text().splitlines())
    assert [row["v"] for row in rows] == [str(list(range(2000))), ""]


def test_wrong_calls():
    G = path_with("source", ["web"], "edge")
    Path("folder.csv").mkdir()
    for name, message in [
        ("G.txt", "End its name in .csv, .graphml, .gexf."),
        ("G.csv.gz", "Cannot tell a format"),
        ("nope/G.csv", "no folder"),
        ("folder.csv", "is a folder"),
        ("G.csv", "Several columns would be saved as 'source'"),
    ]:
        with pytest.raises(ValueError, match=message):
            nxb.write(G, name)
    with pytest.raises(TypeError, match=r"Call write\(G, path\)"):
        nxb.write("G.csv", G)


def test_a_file_that_windows_has_locked(monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    nxb.write(G := nx.path_graph(2), "G.csv")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(Path, "open", locked)
        with pytest.raises(PermissionError, match="Close it if another program has it open"):
            nxb.write(G, "G.csv")


def test_graphml_warns_of_labels_that_igraph_would_lose():
    nxb.write(path_with("id", "abc"), "G.graphml")
    with pytest.warns(UserWarning, match="'id' in place of the labels"):
        assert values_of(saved(path_with("id", "xyz"), "graphml"), "id") == list("xyz")
    with pytest.warns(UserWarning, match="label is empty"):
        assert list(saved(nx.path_graph(["", "a"]), "graphml")) == ["", "a"]


def test_igraph_reads_the_smallest_p_values():
    # The tails of these separate edges fall from 1e-206 to 0, through the subnormal numbers.
    W = nx.Graph((2 * k, 2 * k + 1, {"weight": k}) for k in range(100, 200))
    G = nxb.backbone(W, model="marginal_likelihood", output="igraph")
    nxb.write(G, "ours.graphml")
    G.write_graphml("theirs.graphml")
    for name in ("ours.graphml", "theirs.graphml"):
        tails = ig.Graph.Read_GraphML(name).es["p_upper"]
        assert min(tails) == 0 < min(filter(None, tails)) < 1e-305
