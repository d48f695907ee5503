"""What each format's specification allows, beyond what its usual writers produce."""

import json
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import mmwrite

import nx_backbone as nxb
from tests.support import as_igraph, memberships, read_text

SIDE = '<key id="s" for="{}" attr.name="bipartite" attr.type="int">{}</key>'


def weights_of(B):
    label = {node: attrs.get("own_label", node) for node, attrs in B.nodes(data=True)}
    return {(u, label[v]): weight for u, v, weight in B.edges(data="weight")}


def graphml(*graphs, keys=None):
    start = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    return f"{start}{keys or SIDE.format('node', '')}{''.join(graphs)}</graphml>"


def graph(agent, artifact, inner=""):
    return (
        f'<graph id="of {agent}" edgedefault="undirected">'
        f'<node id="{agent}"><data key="s">0</data></node>'
        f'<node id="{artifact}"><data key="s">1</data>{inner}</node>'
        f'<edge source="{agent}" target="{artifact}"/></graph>'
    )


def test_graphml_with_several_and_nested_graphs(tmp_path):
    text = graphml(graph("a", "x"), graph("b", "y"))
    with pytest.raises(nxb.FileFormatError, match="'of a', 'of b'.*network="):
        read_text(tmp_path, text)
    for network in (1, "of b"):
        assert list(read_text(tmp_path, text, network=network).edges) == [("b", "y")]
    nested = graphml(graph("a", "x", graph("b", "y", graph("c", "z"))))
    assert memberships(read_text(tmp_path, nested))[2] == {("a", "x"), ("b", "y"), ("c", "z")}


@pytest.mark.parametrize("domain", ['for="all"', ""])
def test_graphml_defaults_for_all(tmp_path, domain):
    keys = SIDE.format("all", "<default>1</default>").replace('for="all"', domain)
    keys += f'<key id="w" {domain} attr.name="weight" attr.type="double"><default>2</default></key>'
    B = read_text(
        tmp_path, graphml(graph("a", "x").replace('<data key="s">1</data>', ""), keys=keys)
    )
    assert (B.nodes["x"]["bipartite"], weights_of(B)) == (1, {("a", "x"): 2})


@pytest.mark.parametrize("address", ["http://gexf.net/1.3", "http://www.gexf.net/1.3"])
def test_gexf_as_gephi_writes_it(davis, tmp_path, address):
    text = "\n".join(nx.generate_gexf(davis)).replace("http://www.gexf.net/1.2draft", address)
    B = read_text(tmp_path, text.replace('version="1.2"', 'version="1.3"'))
    assert memberships(B) == memberships(davis)


def test_gml_from_networkx_igraph_and_a_keyboard(davis, tmp_path):
    davis.graph.clear()
    nx.write_gml(davis, tmp_path / "networkx")
    as_igraph(davis).write_gml(str(tmp_path / "igraph"))
    for name in ("networkx", "igraph"):
        assert memberships(nxb.read_bipartite(tmp_path / name)) == memberships(davis)
    nodes = 'node [ id 1 label "Zoë" kind 0 ]\r\nnode [ id 2 label "Zoë" kind 1 ]'
    text = f"graph\r\n[\r\n{nodes} {'edge [ source 1 target 2 ] ' * 2}]"
    assert memberships(read_text(tmp_path, text, side_attr="kind"))[2] == {("Zoë", "Zoë")}


def test_hif_keeps_isolates_weights_and_attributes(tmp_path):
    document = {
        "metadata": {"name": "clubs"},
        "nodes": [{"node": "cy", "attrs": {"age": 30}}],
        "edges": [{"edge": "golf", "weight": 2}],
        "incidences": [
            {"node": 1, "edge": 1, "weight": 2.5, "direction": "head"},
            {"node": "bo", "edge": 1, "direction": "tail"},
        ],
    }
    text = json.dumps(document)
    with pytest.raises(nxb.FileFormatError, match="directed.*where="):
        read_text(tmp_path, text, "clubs.json")
    B = read_text(tmp_path, text, "clubs.json", where={"direction": ["head", "tail"]})
    assert memberships(B)[:2] == (["cy", 1, "bo"], ["golf", 1])
    assert (B.name, B.nodes["cy"]["age"], B.nodes["golf"]["weight"]) == ("clubs", 30, 2)
    assert weights_of(B) == {(1, 1): 2.5, ("bo", 1): 1}
    tails = read_text(tmp_path, text, "clubs.json", where={"direction": "tail"})
    assert memberships(tails)[2] == {("bo", 1)}
    with pytest.warns(nxb.DataWarning, match="'cy' and 'Cy' look alike"):
        read_text(tmp_path, text.replace("bo", "Cy"), "clubs.json", where={"direction": "tail"})
    for damaged, cause in (
        ("[1]", "not HIF"),
        ('{"incidences": [{"node": 1}]}', "entry 0.*'edge'"),
    ):
        with pytest.raises(nxb.FileFormatError, match=cause):
            read_text(tmp_path, damaged, "clubs.json")


def test_excel_errors_escapes_and_damage(tmp_path):
    path, book = tmp_path / "data.xlsx", openpyxl.Workbook()
    for row in (
        ["user", "item"],
        ["ann_x000D_", "x"],
        ["ann", "y"],
        ["#N/A", "x"],
        ["bo", "#REF!"],
    ):
        book.active.append(row)
    book.save(path)
    with pytest.raises(nxb.FileFormatError, match="#N/A.*missing label"):
        nxb.read_bipartite(path)
    assert list(nxb.read_bipartite(path, missing="drop").edges) == [("ann", "x"), ("ann", "y")]
    with zipfile.ZipFile(path) as archive:
        part = archive.getinfo("xl/worksheets/sheet1.xml")
    data = bytearray(path.read_bytes())
    data[part.header_offset + 30 + len(part.filename)] = 0xFF  # no kind of deflate block
    path.write_bytes(data)
    with pytest.raises(nxb.FileFormatError, match="not a whole workbook"):
        nxb.read_bipartite(path)


@pytest.mark.parametrize(
    ("kind", "lines", "weights"),
    [
        ("positive", "1 1 1 5|1 1 1 6|2 1 1 7", {"1": 2, "2": 1}),
        ("positive", "1 1|2 1", {"1": None, "2": None}),
        ("unweighted", "1 1|1 1", {"1": None}),
        ("multiposweighted", "1 1 2|1 1 3", {"1": 5}),
        ("signed", "1 1 -1|2 1 +1", {"1": -1, "2": 1}),
        ("dynamic", "1 1 -1 9|1 1 +1 2|2 1 +1 3", {"2": None}),
    ],
)
def test_konect_weights_mean_what_the_header_says(tmp_path, kind, lines, weights):
    B = read_text(tmp_path, f"% bip {kind}\n" + lines.replace("|", "\n"))
    assert weights_of(B) == {(agent, "1"): weight for agent, weight in weights.items()}


def test_konect_ratings(tmp_path):
    text = "% bip multiweighted\n1 1 2 900\n1 1 5 100\n2 1 0 100\n"
    with pytest.raises(nxb.FileFormatError, match="ratings are 0.*weight=False.*weight=2"):
        read_text(tmp_path, text)
    assert weights_of(read_text(tmp_path, text, weight=2)) == {("1", "1"): 2, ("2", "1"): 0}
    assert nxb.project(read_text(tmp_path, text, weight=False))["1"]["2"] == {"weight": 1}


@pytest.mark.parametrize(
    "text",
    [
        'dl nr=2 nc=2 row labels: Ann,"Bo data: B" col labels: x y data: 1 1 0 1',
        'DL NR 2, NC 2 FORMAT EL2 LABELS EMBEDDED DATA:\nAnn x\nANN y\n"Bo data: B" Y\n',
        'dl nr=2 nc=2\nrow labels:\nAnn "Bo data: B"\ncol labels:\nx y\nlabels embedded\n'
        'data:\nY X\n"BO DATA: B" 1 0\nann 1 1\n',
    ],
)
def test_dl_headers_on_one_line_and_labels_in_any_case(tmp_path, text):
    pairs = {("Ann", "x"), ("Ann", "y"), ("Bo data: B", "y")}
    assert memberships(read_text(tmp_path, text)) == (["Ann", "Bo data: B"], ["x", "y"], pairs)


def test_dl_labels_that_look_like_settings_or_differ_only_in_case(tmp_path):
    text = "dl nr=3 nc=2\nrow labels:\nNC SC N\ncol labels embedded\ndata:\na A\n1 0\n0 1\n1 1\n"
    assert memberships(read_text(tmp_path, text))[:2] == (["NC", "SC", "N"], ["a", "A"])


def test_matrix_market_with_unsigned_and_signed_numbers(tmp_path):
    mmwrite(tmp_path / "B.mtx", sparse.coo_array(np.array([[0, 3, 1]], np.uint64)))
    assert weights_of(nxb.read_bipartite(tmp_path / "B.mtx")) == {(0, 1): 3, (0, 2): 1}
    text = "%%MatrixMarket matrix coordinate real general\n1 2 2\n1 1 +1.0\n1 2 -2.5e+1\n"
    assert weights_of(read_text(tmp_path, text)) == {(0, 0): 1, (0, 1): -25}


def test_pajek_projects(tmp_path):
    text = (
        "*Network friends\n*Vertices 2\n*Edges\n1 2\n*Partition theirs\n*Vertices 2\n1\n1\n"
        '*Network votes\n*Vertices 4 2\n*Arcs :1 "for"\n1 3\n*Arcs :2 "against"\n1 4\n*Edges\n1: 2 '
        "4\n*Vector age\n*Vertices 4\n1.5\n2\n0\n0\n*Permutation order\n*Vertices 4\n4\n3\n2\n1\n"
    )
    B = read_text(tmp_path, text, network="votes", relation=1)
    assert (list(B.edges), B.nodes["1"]) == ([("1", "3"), ("2", "4")], {"bipartite": 0, "age": 1.5})
    assert len(read_text(tmp_path, text, network=1, relation=["for", 2]).edges) == 3
    with pytest.raises(nxb.FileFormatError, match="line 2.*one-mode"):
        read_text(tmp_path, text, network=0)
    with pytest.raises(nxb.FileFormatError, match="line 4: 'l' is not among"):
        read_text(tmp_path, "*Vertices 3 2\n*Edges\n1 3\nl 3\n2 3\n")
    with pytest.warns(nxb.DataWarning, match="'odd'.*left out"):
        read_text(tmp_path, "*Vertices 5 2\n*Edges\n1 3\n*Partition odd\n*Vertices 1\n1\n")
