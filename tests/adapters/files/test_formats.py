"""Tables and graphs in the formats of other programs, and formats that are only named."""

import bz2
import datetime
import io
import json
import lzma
import sys
import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from nx_backbone.plugin import FileFormat, hookimpl, two_mode_network
from nx_backbone_adapters.files import source
from tests.support import memberships, read_text

FILES = Path(__file__).parent / "formats"
CLUBS = {("ada", "chess"), ("Zoë", "chess"), ("Zoë", "choir"), ("cy", "choir")}
TEXT = 'office:value-type="string"'
LONG = pd.DataFrame(sorted(CLUBS), columns=["person", "club"])


def pairs(path, **options):
    return memberships(nxb.read_bipartite(path, **options))[2]


def refused(path, cause, **options):
    with pytest.raises(nxb.FileFormatError, match=cause):
        nxb.read_bipartite(path, **options)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return io.BytesIO(file.getvalue())


def ods(*sheets, method=zipfile.ZIP_DEFLATED):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(
        f'<table:table table:name="s{n}">{rows}</table:table>' for n, rows in enumerate(sheets)
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    content = f"<office:document-content {spaces}>{body}</office:document-content>"
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped({zipfile.ZipInfo("mimetype"): kind, **parts}, method)


def ods_row(*cells, times=1):
    """A cell is its text, or that and its XML attributes."""
    both = (cell if isinstance(cell, tuple) else (cell, TEXT if cell else "") for cell in cells)
    row = "".join(
        f"<table:table-cell {own}><text:p>{x}</text:p></table:table-cell>" for x, own in both
    )
    return f'<table:table-row table:number-rows-repeated="{times}">{row}</table:table-row>'


@pytest.mark.parametrize("name", ["m", "graph", "nested$wide", "nested$ticks", "pairs"])
def test_r_objects(name):
    B = nxb.read_bipartite(FILES / "several.rda", network=name)
    assert memberships(B)[2] == CLUBS
    assert B["Zoë"]["choir"].get("weight") == (None if name in ("nested$ticks", "pairs") else 2)


def test_r_columns_and_missing_values():
    path, options = FILES / "several.rda", {"network": "long", "weight": False}
    refused(path, r"'m', 'long', 'graph', 'gap', 'nested\$ticks'.*network=")
    refused(path, "NA", network="gap")
    refused(path, "row 4.*missing", source="who", target="club", **options)
    refused(path, "row 2.*missing", source="code", target="club", **options)
    B = nxb.read_bipartite(
        path, source="who", target="club", missing="drop", period="term", **options
    )
    assert (memberships(B)[2], B.graph["period_order"]) == (CLUBS, '["spring", "autumn"]')
    assert (7, datetime.date(2021, 3, 1)) in pairs(path, source="id", target="day", **options)
    with pytest.raises(ValueError, match="side_attr"):
        nxb.read_bipartite(path, network="graph", where={"a": 1})
    assert pairs(FILES / "matrix.rds") == CLUBS
    assert len(pairs(FILES / "birds.rda")) == 4
    refused(FILES / "sequence.rds", "max_expansion=100")


def test_r_vertices_of_one_name_keep_their_numbers():
    B = nxb.read_bipartite(FILES / "several.rda", network="twins")
    assert [B.nodes[node]["name"] for node in "123"] == ["ada", "ada", "cy"]


def test_zip():
    assert pairs(FILES / "pairs.zip") == {("ada", "chess"), ("bo", "chess")}
    files = {"d/a.csv": LONG.to_csv(index=False), "README.txt": "?", "__MACOSX/d/._a.csv": "?"}
    assert pairs(zipped(files)) == CLUBS
    files["d/b.parquet"] = LONG[:1].to_parquet()
    refused(zipped(files), "holds 'd/a.csv', 'd/b.parquet'. Pick one with member=")
    refused(zipped(files), "no single one is 'c'", member="c")
    assert pairs(zipped(files), member="b.parquet") == {("Zoë", "chess")}
    refused(zipped(files, zipfile.ZIP_BZIP2), "Unpack it", member="d/a.csv")
    with pytest.raises(ValueError, match="no zip archive"):
        nxb.read_bipartite(FILES / "refs.ris", member="a")


def test_the_command_takes_a_member_and_a_source(tmp_path, capsys):
    files = {"a.ris": (FILES / "refs.ris").read_text(), "b.csv": "?"}
    (path := tmp_path / "both.zip").write_bytes(zipped(files).read())
    assert not main([str(path), "--member=a.ris", "--source=authors", "--model=hypergeometric"])
    assert "3 agents" in capsys.readouterr().out


def test_limits_on_what_is_packed(monkeypatch):
    monkeypatch.setattr(source, "HARMLESS_BYTES", 1000)
    table = pd.DataFrame({"user": "a", "item": ["x"] * 5000})
    text = table.to_csv(index=False).encode()
    table.astype("category").to_feather(feather := io.BytesIO(), compression="zstd")
    sheet = ods_row("user", "item") + ods_row("a", "x", times=2000)
    contents = [bz2.compress(text), lzma.compress(text), feather.getvalue(), ods(sheet).read()]
    contents += [zipped({"a": inner}).read() for inner in (text, contents[0])]
    for content in contents:
        refused(io.BytesIO(content), "max_expansion=", max_expansion=5)
        assert pairs(io.BytesIO(content), max_expansion=None) == {("a", "x")}
    unlike = json.dumps([{f"field {n}": 1} for n in range(500)])
    refused(io.StringIO(unlike), "max_expansion=100")


def test_json(tmp_path):
    assert pairs(FILES / "records.json", where={"answer": 1}) == {(0, 1), (1, 0), (1, 2), (2, 1)}
    records = LONG.to_dict("records")
    wide = pd.crosstab(LONG.person, LONG.club).reset_index()
    for text in (
        json.dumps(records, indent=1),
        json.dumps({"result": {"count": 4, "rows": records}}),
        LONG.to_json(orient="records", lines=True),
        wide.to_json(orient="records"),
    ):
        assert pairs(io.StringIO(text)) == CLUBS
    two = json.dumps({"old": records[:1], "new": records})
    refused(io.StringIO(two), "'old', 'new'.*network=")
    assert pairs(io.StringIO(two), network="new") == CLUBS
    nested = [
        {"club": {"name": club}, "members": [{"name": who} for who in rows.person]}
        for club, rows in LONG.groupby("club")
    ]
    sides = {"source": "members.name", "target": "club.name"}
    assert pairs(io.StringIO(json.dumps(nested)), **sides) == CLUBS
    refused(io.StringIO('{"a": 1, "b": 2}\n{"a": 1,\n'), "not valid JSON.*line 3")
    refused(io.StringIO('{"nodes": [{"id": 1}], "links": [{"source": 1}]}'), "nodes and links")
    late = {"metadata": {"note": "x" * 5000}, "incidences": [{"node": "a", "edge": "x"}]}
    assert list(read_text(tmp_path, json.dumps(late), "B.json").edges) == [("a", "x")]


@pytest.mark.parametrize("kind", ["parquet", "feather"])
def test_what_pandas_keeps_in_the_metadata(kind):
    def saved(frame):
        table, file = pa.Table.from_pandas(frame), io.BytesIO()
        if kind == "parquet":
            frame.to_parquet(file)
        else:
            with pa.ipc.new_file(file, table.schema) as writer:
                writer.write(table)
        return io.BytesIO(file.getvalue())

    ticks = pd.DataFrame({"x": [1, 0, 1], "y": [0, 1, 1], "z": [0, 0, 0]}, pd.RangeIndex(1, 4))
    assert pairs(saved(ticks)) == {("1", "x"), ("2", "y"), ("3", "x"), ("3", "y")}
    long = pd.DataFrame({"item": ["x", "y"]}, pd.RangeIndex(5, 9, 2, name="user"))
    assert pairs(saved(long)) == {(5, "x"), (7, "y")}
    long["term"] = pd.Categorical(["fall", "spring"], ["spring", "fall"], ordered=True)
    long["quarter"] = pd.period_range("2021Q1", periods=2, freq="Q")
    sides = {"source": "user", "target": "item", "weight": False}
    B = nxb.read_bipartite(saved(long), period="term", artifact_columns="quarter", **sides)
    assert (B.graph["period_order"], B.nodes["x"]["quarter"]) == ('["spring", "fall"]', "2021Q1")
    assert pairs(saved(LONG)) == pairs(saved(LONG.set_axis(range(1, 5)))) == CLUBS


def test_a_slice_of_numbered_pairs_is_still_an_edge_list():
    table = pd.DataFrame({"a": [1, 1, 2, 3, 3, 4], "b": [5, 6, 5, 7, 5, 6]})[1:]
    assert pairs(io.BytesIO(table.to_parquet())) == set(zip(table.a, table.b, strict=True))


def test_feather_from_polars():
    pl.DataFrame(LONG.to_dict("list")).write_ipc(file := io.BytesIO(), compression="zstd")
    assert pairs(io.BytesIO(file.getvalue())) == CLUBS


def test_a_folder_of_parquet(tmp_path):
    LONG.to_parquet(folder := tmp_path / "clubs", partition_cols=["club"])
    (folder / "_SUCCESS").touch()
    assert pairs(folder) == CLUBS
    LONG.add_prefix("other_").to_parquet(folder / "other.parquet")
    refused(folder, "other columns")
    (folder / "_delta_log").mkdir()
    refused(folder, "old versions")
    LONG.rename_axis("id").to_parquet(tmp_path / "indexed", partition_cols=["club"])
    refused(tmp_path / "indexed", "the index 'id' does not fit")


def test_xls(tmp_path):
    path = FILES / "clubs.xls"
    refused(path, "'long', 'error'.*sheet=")
    dated = {("Zoë", "7"), ("ada", "7"), ("ada", "2021-03-01")}
    assert pairs(path, sheet="long") == pairs(io.BytesIO(path.read_bytes()), sheet=0) == dated
    refused(path, "line 3.*#N/A", sheet="error", layout="incidence")
    assert memberships(read_text(tmp_path, LONG.to_csv(sep="\t", index=False), "B.xls"))[2] == CLUBS


def test_ods():
    ones = ("100%", 'office:value="1" table:number-columns-repeated="2"')
    rows = ods_row("", "chess", "a<text:s/>b") + ods_row("", times=3) + ods_row("ada", ones)
    rows += ods_row("<text:span>b</text:span>o", "", ("TRUE", 'office:boolean-value="true"'))
    padding = ods_row(("", 'table:number-columns-repeated="16384"'), times=1_000_000)
    assert pairs(ods(padding, rows + padding)) == {("ada", "chess"), ("ada", "a b"), ("bo", "a b")}
    refused(ods(rows + ods_row("cy", "", "#N/A")), "line 7.*#N/A", row_labels=True)
    refused(
        ods(ods_row(("x", TEXT + ' table:number-columns-repeated="16384"'), times=10**6)),
        "max_expansion",
    )


@pytest.mark.parametrize(
    ("name", "module"),
    [("refs.bib", "bibtexparser"), ("birds.rda", "rdata")],
)
def test_a_missing_parser_is_named(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setitem(sys.modules, f"{module}.parser", None)
    with pytest.raises(ImportError, match=rf"pip install {module}.*\[formats\]"):
        nxb.read_bipartite(FILES / name)


@pytest.mark.parametrize(
    "name", ["table.biom", "boards.yaml", "context.cxt", "levels.shared", "votes.ord"]
)
def test_other_formats_are_refused(name):
    for options in ({}, {"layout": "lists"}):
        refused(FILES / name, "none of the formats that are read: 'csv'", **options)


def test_a_table_is_read_whatever_its_name(tmp_path):
    text = "label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\tA\t2\t1\t0\n0.03\tB\t2\t1\t1\n"
    B = read_text(tmp_path, text, "B.shared", row_labels="Group", drop=["label", "numOtus"])
    assert len(B.edges) == 3
    assert len(read_text(tmp_path, LONG.to_csv(index=False), "B.yaml", format="csv").edges) == 4
    refused(io.StringIO("<!DOCTYPE html>\n<p>Not found, sorry</p>"), "none of the formats")


@pytest.mark.parametrize("name", ["refs.ris", "table.biom", "pairs.zip"])
def test_a_plugin_keeps_its_extension(fresh_plugins, name):
    class Plugin:
        @hookimpl
        def nx_backbone_formats(self):
            found = two_mode_network(["a"], ["x"], [0], [0])
            return [FileFormat("own", (".ris", ".biom", ".zip"), lambda path: found)]

    nxb.register_plugin(Plugin())
    assert pairs(FILES / name) == {("a", "x")}


def test_pajek_times_and_line_breaks(tmp_path):
    assert ("Ada", "Club;\nnote") in pairs(FILES / "label_newline.net")
    B = read_text(tmp_path, "*Vertices 3 2\n*Edges\n1 3 2 [1-5]\n2 3 [2]\n")
    assert list(B.edges(data="weight")) == [("1", "3", 2), ("2", "3", 1)]
    refused(io.StringIO('*Vertices 2 1\n1 "Ada\n2 "Club"\n*Edges\n1 2\n'), "line 2.*quotes")


def test_gml_weights_as_gephi_keeps_them(tmp_path):
    nodes = "".join(f'node [ id {n} label "{x}" type {n // 2} ]' for n, x in enumerate("abx"))
    text = f"graph [ {nodes} edge [ source 0 target 2 value 1.0 ] edge [ source 1 target 2 @ ] ]"
    assert not nxb.project(read_text(tmp_path, text.replace("@", "value 0.0"))).edges
    assert nxb.project(read_text(tmp_path, text.replace("@", 'value "none"'))).edges


@pytest.mark.parametrize("name", ["name", "label"])
def test_graphml_labels_as_cytoscape_and_gephi_keep_them(tmp_path, name):
    B = nx.complete_bipartite_graph(1, 1)
    B.graph.clear()
    nx.set_node_attributes(B, {0: "ada", 1: "chess"}, name)
    for named, expected in ((True, ["ada", "chess"]), (False, ["0", "1"])):
        nx.write_graphml(B, tmp_path / "B.graphml", named_key_ids=named)
        assert list(nxb.read_bipartite(tmp_path / "B.graphml")) == expected


GEXF = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph {graph}><attributes class="node"><attribute id="s" title="bipartite" type="integer"/>
</attributes><attributes class="node" mode="{mode}"><attribute id="v" title="v" type="{type}"/>
</attributes><nodes><node id="a"><attvalues><attvalue for="s" value="0"/>
<attvalue for="v" value="{value}" {time}/></attvalues>{look}</node>
<node id="x"><attvalues><attvalue for="s" value="1"/></attvalues></node></nodes>
<edges><edge source="a" target="x" {edge}/></edges></graph></gexf>"""
PLAIN = dict.fromkeys(("graph", "time", "look", "edge"), "") | {"mode": "static"}
PLAIN |= {"type": "integer", "value": "7"}
DAY = "2021-03-01T10:00:00"


@pytest.mark.parametrize(
    ("parts", "attrs"),
    [
        ({"type": "short"}, {"v": 7}),
        ({"type": "bigdecimal", "value": "0.5"}, {"v": 0.5}),
        ({"type": "listinteger", "value": "[1, 2]"}, {"v": "[1, 2]"}),
        ({"mode": "dynamic", "time": 'timestamp="3"'}, {"v": [(7, 3, 3)]}),
        (
            {"graph": 'timeformat="dateTime"', "mode": "dynamic", "time": f'timestamp="{DAY}"'},
            {"v": [(7, DAY, DAY)]},
        ),
        (
            {"look": '<viz:color hex="#FF7700"/>'},
            {"viz": {"color": {"r": 255, "g": 119, "b": 0, "a": 1}}},
        ),
        ({"edge": 'type="directed"'}, {"v": 7}),
    ],
)
def test_gexf_1_3(tmp_path, parts, attrs):
    B = read_text(tmp_path, GEXF.format(**PLAIN | parts))
    assert list(B.edges) == [("a", "x")]
    assert attrs.items() <= B.nodes["a"].items()


@pytest.mark.parametrize(
    "text",
    [
        "% note\n@relation x\n@attribute a {0,1}\n@data\n1,0\n",
        "##fileformat=VCFv4.2\n#CHROM\tPOS\ts1\n1\t2\t0/1\n",
        "RT Journal Article\nSR Electronic(1)\nA1 Bell, A\n",
        '[["ada", "chess"], ["cy", "chess"]]',
    ],
)
def test_more_formats_that_pass_for_tables(text):
    refused(io.StringIO(text), "Load it with another library")


def test_a_table_below_a_foreign_header_can_be_read():
    text = "@relation x\n@data\n" + LONG.to_csv(index=False)
    assert pairs(io.StringIO(text), skip_rows=2) == CLUBS


def test_the_line_under_a_markdown_header_is_no_row():
    rows = "".join(f"| {person} | {club} |\n" for person, club in CLUBS)
    assert pairs(io.StringIO("| person | club |\n|:---|---:|\n" + rows)) == CLUBS


def test_a_null_among_records_does_not_hide_their_list():
    text = json.dumps({"meta": [{"a": 1, "b": 2}], "data": [None, *LONG.to_dict("records")]})
    refused(io.StringIO(text), "'meta', 'data'")
    assert pairs(io.StringIO(text), network="data") == CLUBS


def test_json_with_numbers_as_text():
    text = LONG.assign(weight=["0", "2.5", "1", "1"]).to_json(orient="records")
    assert sorted(w for *_, w in nxb.read_bipartite(io.StringIO(text)).edges(data="weight")) == [
        1,
        1,
        2.5,
    ]
    with pytest.warns(nxb.DataWarning, match="7 and '7' look alike"):
        pairs(io.StringIO('[{"user": 7, "item": "x"}, {"user": "7", "item": "x"}]'))


def test_a_sheet_of_notes():
    book = (
        ods_row("Notes") + ods_row("see the next sheet"),
        ods_row("user", "item") + ods_row("a", "x"),
    )
    refused(ods(*book), "only one column.*sheet=", sheet=0)
    assert pairs(ods(*book), sheet=1) == {("a", "x")}


def test_the_pages_of_a_web_service_pair_up_one_by_one():
    records = LONG.to_dict("records")
    pages = [{"results": records[:2]}, {"results": records[2:]}]
    assert pairs(io.StringIO("\n".join(map(json.dumps, pages)))) == CLUBS
    numbered = json.dumps([{"page": n, **page} for n, page in enumerate(pages, 1)])
    assert pairs(io.StringIO(numbered), source="results.person", target="results.club") == CLUBS


def test_a_time_from_r_keeps_its_local_date():
    B = nxb.read_bipartite(FILES / "local_time.rds", source="who", target="what", period="when")
    days = {time.date() for _, time in B.nodes(data="when") if time}
    assert min(days) == datetime.date(2021, 1, 1)


def test_a_sparse_matrix_from_r_gets_advice():
    refused(FILES / "sparse_baskets.rds", "Matrix::writeMM")


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    table = pd.DataFrame({"v1": [1, 6, 1], "v2": [6, 1, None], "v3": [1, 1, 9]}, list("abc"))
    table.to_stata(path := tmp_path / "votes.dta", version=version)
    found = pairs(path, marks={1: 1, 6: 0, 9: None, "": None})
    assert found == {("a", "v1"), ("c", "v1"), ("b", "v2"), ("a", "v3"), ("b", "v3")}


def test_all_relations_of_a_pajek_network():
    refused(FILES / "roles.net", 'relation="all"')
    assert len(pairs(FILES / "roles.net", relation="all")) == 5
