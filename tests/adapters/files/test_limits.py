"""Files that are small but ask for much, read in a process with a cap on memory and on time."""

import gzip
import io
import json
import re
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone_adapters.files import source
from tests.support import read_text, run_python

# Far above what a linear read needs, and far below what any of these took unchecked.
CAPPED = """
import json, resource, sys, warnings
import networkx, pyarrow.feather, python_calamine, scipy.io, nx_backbone as nxb
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (500 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
def outcome(path):
    try:
        return f"{len(nxb.read_bipartite(path).edges)} edges"
    except nxb.FileFormatError as error:
        return str(error)
print(json.dumps([outcome(path) for path in sys.argv[1:]]))
"""
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
MTX = "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 "


def workbook(*pieces):
    """A workbook whose sheet has these rows."""
    openpyxl.Workbook().save(empty := io.BytesIO())
    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as part:
                if not name.endswith("sheet1.xml"):
                    part.write(old.read(name))
                    continue
                part.write(
                    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
                )
                for piece in ("<sheetData>", *pieces, "</sheetData></worksheet>"):
                    part.write(piece.encode())
    return file.getvalue()


def row(number, more=""):
    cells = (f'<c t="inlineStr"><is><t>{letter}{number}</t></is></c>' for letter in "ux")
    return f'<row r="{number}">{"".join(cells)}{more}</row>'


def cases():
    rows = range(1, 5001)
    cell = ['<row><c t="inlineStr"><is><t>', *["a" * 2**20] * 150, "</t></is></c></row>"]
    group = '<node id="a" yfiles.foldertype="group"><graph>'
    nodes = '<gexf xmlns="http://www.gexf.net/1.2draft"><graph>{}</graph></gexf>'
    doubling = '@string{s0 = "ab"}\n' + "".join(
        f"@string{{s{n + 1} = s{n} # s{n}}}\n" for n in range(40)
    )
    pd.DataFrame({"user": ["a" * 2**28], "item": "x"}).to_feather(
        feather := io.BytesIO(), compression="zstd"
    )
    return {
        "4 GiB.csv.gz": (gzip.compress(b"a,b\n" * 2**20) * 2**10, "max_expansion=100"),
        "far row.xlsx": (workbook(row(1), row(2_000_000_000)), "max_expansion=100"),
        "long cell.xlsx": (workbook(*cell), "max_expansion=100"),
        "styled.xlsx": (workbook(*(row(n, f'<c r="XFD{n}" s="0"/>') for n in rows)), "5000 edges"),
        "far cell.xlsx": (
            workbook(row(1, '<c r="XFD1"><v>1</v></c>'), *map(row, rows[1:])),
            "max_expansion=100",
        ),
        "deep.graphml": (
            GRAPHML.format(f"<graph>{group * 3000}{'</graph></node>' * 3000}</graph>"),
            "no node has the attribute",
        ),
        "deep.gexf": (
            nodes.format('<nodes><node id="a">' * 3000 + "</node></nodes>" * 3000),
            "recursion depth",
        ),
        "deep.gml": ("graph [ " + "a [ " * 3000 + "] " * 3001, "recursion depth"),
        "deep.json": ('{"incidences": ' + "[" * 100_000 + "]" * 100_000 + "}", "recursion depth"),
        "spaces.graphml": (GRAPHML.format(" " * 2_000_000 + "<graph/>"), "0 edges"),
        "digits.mtx": (MTX + "1" * 2_000_000 + "x\n", "line 3: .*not a real entry"),
        "phrases.dl": ("dl " + "nr=1 nc=1 " * 100_000 + "data: 1", "1 edges"),
        "strings.bib": (doubling + "@book{k, title=s40, author={Ash}}", "max_expansion=100"),
        "long cell.feather": (feather.getvalue(), "max_expansion=100"),
        "lists.json.gz": (gzip.compress(b"[" + b"[]," * 30_000_000 + b"[]]", 1), "max_expansion"),
        "declared.net": ("*Vertices 10000000 5000000\n*Edges\n", "10,000,000 nodes.*max_nodes"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_a_quick_refusal_or_a_linear_read(tmp_path):
    files = cases()
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    outcomes = json.loads(run_python(CAPPED, *files, cwd=tmp_path).stdout)
    for outcome, (_, expected) in zip(outcomes, files.values(), strict=True):
        assert re.search(expected, outcome)


@pytest.mark.filterwarnings("ignore:There are no memberships")
def test_the_limits_can_be_lifted(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "HARMLESS_BYTES", 1000)
    table = pd.DataFrame({"user": "a", "item": ["x"] * 20_000})
    table.to_csv(tmp_path / "B.csv.gz", index=False)
    table.to_parquet(tmp_path / "B.parquet")
    for name in ("B.csv.gz", "B.parquet"):
        with pytest.raises(nxb.FileFormatError, match="max_expansion=5"):
            nxb.read_bipartite(tmp_path / name, max_expansion=5)
        for lifted in (2000, None):
            assert len(nxb.read_bipartite(tmp_path / name, max_expansion=lifted).edges) == 1

    monkeypatch.setattr("nx_backbone._api.reading._NODES_FOR_ANY_FILE", 10)
    text = "*Vertices 1000 500\n*Edges\n"
    with pytest.raises(nxb.FileFormatError, match="raise max_nodes"):
        read_text(tmp_path, text)
    assert len(read_text(tmp_path, text, max_nodes=10_000_000)) == 1000
