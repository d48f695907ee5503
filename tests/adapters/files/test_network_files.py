"""Pajek, UCINET DL, KONECT, Matrix Market, GraphML and GEXF."""

import gzip
import io
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite

import nx_backbone as nxb
from tests.support import as_igraph, edges_of, matrices, memberships, planted, read_text


def forms(matrix):
    """The matrix in every form, with the labels that each should give."""
    m, n = matrix.shape
    cells = np.argwhere(matrix).tolist()
    agents, artifacts = [f"Ann, {i}" for i in range(m)], [f"é{k}" for k in range(n)]
    numbers = [[str(i + 1) for i in range(size)] for size in (m, n)]
    quoted = [f'"{label}"' for label in agents]
    grid = [" ".join(map(str, row)) for row in matrix]
    pairs = [f"{i + 1} {k + 1}" for i, k in cells]
    pajek = ["% note", "*Network x", f"*Vertices {m + n} {m}"]
    pajek += [f"{i + 1} {label} 0.1 0.2 box" for i, label in enumerate(quoted + artifacts)]
    dl, listed = (
        f"DL NR={m}, NC = {n}",
        ["ROW LABELS:", *quoted, "col labels: " + ",".join(artifacts)],
    )
    lists = [[i + 1, *(np.flatnonzero(row) + 1)] for i, row in enumerate(matrix)]
    named = {
        "pajek edges": [
            *pajek,
            "*Arcs",
            "*Edges",
            *(f"{k + m + 1} {i + 1} 1 c Red" for i, k in cells),
        ],
        "pajek lists": [
            *pajek,
            "*edgeslist",
            *(" ".join(map(str, [i, *(k + m for k in ks)])) for i, *ks in lists),
        ],
        "pajek matrix": [*pajek, "*Matrix", *grid],
        "dl matrix": [
            dl,
            "FORMAT = FULLMATRIX DIAGONAL PRESENT",
            *listed,
            "LEVEL LABELS:",
            "x",
            "DATA:",
            *grid,
        ],
        "dl embedded": [
            dl,
            "row labels embedded",
            "column labels embedded",
            "data:",
            *artifacts,
            *map(" ".join, zip(quoted, grid, strict=True)),
        ],
        "dl edges": [f"{dl} format=edgelist2", *listed, "data:", *pairs],
        "dl named edges": [
            dl,
            "format=el2",
            *listed,
            "labels embedded:",
            "data:",
            *(f"{quoted[i]} {artifacts[k]} 1" for i, k in cells),
        ],
    }
    numbered = {
        "dl lists": [dl, "format=nodelist2 data:", *(" ".join(map(str, row)) for row in lists)],
        "konect": [
            "% bip unweighted",
            f"% {len(cells)} {m} {n}",
            *(f"{pair}\t1 1234 " for pair in pairs),
        ],
    }
    found = {name: ("\n".join(lines) + "\n", agents, artifacts) for name, lines in named.items()}
    found |= {name: ("\n".join(lines) + "\n", *numbers) for name, lines in numbered.items()}
    for name, data in (("mtx", sparse.coo_array(matrix.astype(int))), ("mtx array", matrix * 1.0)):
        mmwrite(file := io.BytesIO(), data, symmetry="general")
        found[name] = (file.getvalue().decode(), list(range(m)), list(range(n)))
    return found


SAMPLES = forms(np.array([[1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 0]]))


@pytest.mark.filterwarnings("ignore:There are no memberships|No artifact has two")
@pytest.mark.parametrize("name", SAMPLES)
@given(
    matrices(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
)
def test_round_trips_whatever_the_file_is_called(tmp_path, name, matrix, encoding, end):
    text, agents, artifacts = forms(matrix)[name]
    B = read_text(tmp_path, text.replace("\n", end), "out.data", encoding)
    pairs = {(agents[i], artifacts[k]) for i, k in np.argwhere(matrix)}
    assert memberships(B) == (agents, artifacts, pairs)


@pytest.mark.filterwarnings("ignore::nx_backbone.DataWarning")
@pytest.mark.parametrize("name", SAMPLES)
@given(st.data())
def test_damage_ends_in_a_result_or_our_own_error(tmp_path, name, data):
    text = SAMPLES[name][0]
    for _ in range(2):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.text('\n" 019a-*%=:,.²', max_size=2))
            + text[at + data.draw(st.integers(0, 12)) :]
        )
    try:
        kind = {"dl": "ucinet"}.get(name.split()[0], name.split()[0])
        outcome = f"{len(read_text(tmp_path, text, 'f', format=kind))} nodes"
    except nxb.FileFormatError as error:
        outcome = str(error)
    assert re.match(r"\d+ nodes|f: line \d+: |f: .*(network|relation)=", outcome)


MTX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 1000000000 5\n*Edges\n", "line 1.*1,000,000,000 nodes.*max_nodes"),
        ("DL NR=1000000000 NC=2\nDATA:\n", "line 1.*max_nodes"),
        ("% bip unweighted\n% 1 1000000000 2\n1 1\n", "line 2.*max_nodes"),
        (MTX + "1000000000 2 0\n", "line 2.*max_nodes"),
        (MTX + "2 2 1000000000000\n1 1 1\n", "line 3.*found 1 of"),
        (MTX + "2 2 1\n1 1 1,5\n", "line 3"),
        (MTX + "2 2 1\n3 1 1\n", "line 3"),
        (MTX + "2 2 1\n1 1 1e999\n", "line 3.*not a real entry"),
        (MTX.replace("general", "symmetric") + "2 2 1\n2 1 1\n", "one-mode"),
        ("*Vertices 3\n*Edges\n1 2\n", "line 1.*one-mode"),
        ("DL N=2\nDATA:\n0 1\n1 0\n", "line 1.*one-mode"),
        ("% sym unweighted\n1 2\n", "line 1.*one-mode"),
        ("*Vertices 3 2\n*Edges\n1 2\n", "line 3.*one side"),
        ("*Vertices 3 2\n*Edges\n1 4\n", "line 3.*not among the nodes"),
        ('*Vertices 3 2\n1 "a"\n1 "b"\n*Edges\n', "line 3.*twice"),
        ('*Vertices 3 2\n1 "a"\n', "cut short"),
        ("*Vertices 4 2\n*Matrix\n1 0\n", "line 3.*ends before"),
        ("DL NR=2 NC=2\nDATA:\n0 1\n1\n", "line 4.*ends before"),
        ("DL NR=1 NC=2\nDATA:\n0 1\n1 1\n", "line 4.*goes on"),
        ("DL NR=1 NC=1\nROW LABELS:\nAnn Lee\nDATA:\n1\n", "2 row labels for 1"),
        ("% bip unweighted\n% 3 2 2\n1 1\n", "line 3.*1 of its 3"),
        ("% bip unweighted\n0 1\n", "line 2.*not among the nodes"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(nxb.FileFormatError, match=message):
        read_text(tmp_path, text, "data")


def test_the_size_limit_can_be_moved_and_weights_are_kept(tmp_path):
    text = "*Vertices 3 1\n*Edges\n1 2 2.5\n1 3 0\n"
    assert list(read_text(tmp_path, text, max_nodes=3).edges(data="weight")) == [("1", "2", 2.5)]
    with pytest.raises(nxb.FileFormatError, match="max_nodes=2"):
        read_text(tmp_path, text, max_nodes=2)
    B = read_text(tmp_path, "dl nr=3 nc=1 format=el2 labels embedded\ndata:\n2 x\n3 x\n")
    assert memberships(B)[0] == ["2", "3", "1"]
    B = read_text(tmp_path, "% bip positive\n5 5 2\n5 9 1\n")
    assert memberships(B) == (["5"], ["5", "9"], {("5", "5"), ("5", "9")})


def test_matrix_market_reads_as_the_matrix_in_memory(tmp_path):
    mmwrite(tmp_path / "B.mtx", sparse.coo_array(planted()))
    assert edges_of(nxb.sdsm(nxb.read_bipartite(tmp_path / "B.mtx"))) == edges_of(
        nxb.sdsm(planted())
    )


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_xml_from_networkx(davis, tmp_path, kind):
    davis.graph.clear()
    davis.add_node("Zoë <&>", bipartite=0, age=30)
    path = tmp_path / f"B.{kind}"
    getattr(nx, f"write_{kind}")(davis, path)
    text = path.read_text("utf-8")
    (tmp_path / "B.gz").write_bytes(gzip.compress(text.encode()))
    for B in (nxb.read_bipartite(tmp_path / "B.gz"), read_text(tmp_path, text, "B.xml", "utf-16")):
        assert memberships(B) == memberships(davis)
        assert B.nodes["Zoë <&>"] == {"bipartite": 0, "age": 30}
    with pytest.raises(nxb.FileFormatError, match=r"not valid .*line \d+"):
        read_text(tmp_path, text[:900], f"cut.{kind}")
    renamed = text.replace('"bipartite"', '"mode"')
    with pytest.raises(nxb.FileFormatError, match="'mode'.*side_attr="):
        read_text(tmp_path, renamed, "B.xml")
    assert memberships(read_text(tmp_path, renamed, "B.xml", side_attr="mode")) == memberships(
        davis
    )


def test_files_from_igraph(davis, tmp_path):
    g = as_igraph(davis)
    g.vs["type"] = [bool(side) for side in g.vs["type"]]
    g.vs[18]["name"] = g.vs[0]["name"]
    g.write_graphml(str(tmp_path / "B.graphml"))
    g.vs["id"] = g.vs["name"]
    g.write_pajek(str(tmp_path / "B.net"))
    for name in ("B.graphml", "B.net"):
        B = nxb.read_bipartite(tmp_path / name)
        assert edges_of(nxb.project(B)) == edges_of(nxb.project(davis))
        assert next(iter(nxb.project(B, side=1))) == "Evelyn Jefferson"


def test_pajek_keeps_namesakes_apart(tmp_path):
    text = '*Net boards\n*Vertices 3 2\n1 "Lee"\n2 "Lee"\n3 "x"\n*Edges\n1 3\n2 3\n'
    with pytest.warns(nxb.DataWarning, match="share a label"):
        B = read_text(tmp_path, text, "data")
    assert list(nxb.project(B).edges) == [("Lee", "Lee (vertex 2)")]
