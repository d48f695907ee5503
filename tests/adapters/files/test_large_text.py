"""pyarrow reads large edge lists, and must read them exactly as Python's csv reads small ones."""

import csv
import random
import warnings

import numpy as np

import nx_backbone as nxb
from nx_backbone.plugin import Network
from nx_backbone_adapters.files import csv_writer, delimited
from nx_backbone_adapters.files.tables import reading
from tests.support import read_text, run_python

ODD_CELLS = ["", " ", " u1", "u1\xa0", '"u,1"', ' "u,1"', '"u\n1"', '"u', 'u"1', '"a""b"', "é", "0"]
ODD_CELLS += ["1,5", "1.200", "nan", "+2", "1e3", "TRUE", "user", "a\tb", '"a::b"']


def outcome(folder, text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            B = read_text(folder, text, **options)
            found = list(B.nodes(data=True)), list(B.edges(data=True)), B.graph
        except nxb.FileFormatError as error:
            found = str(error)
    return found, [str(warning.message) for warning in caught]


def test_both_parsers_agree(tmp_path, monkeypatch):
    rng, taken, read_columns = random.Random(0), [], delimited.Text.arrow_table

    def counted(*arguments):
        taken.append(read_columns(*arguments))
        return taken[-1]

    monkeypatch.setattr(delimited.Text, "arrow_table", counted)
    monkeypatch.setattr(reading, "_SAMPLE_CELLS", 10)
    for _ in range(150):
        rows = [
            [f"u{rng.randrange(9)}", f"i{rng.randrange(9)}", rng.choice("123")] for _ in range(30)
        ]
        for _ in range(rng.randrange(3)):
            rng.choice(rows[20:])[rng.randrange(3)] = rng.choice(ODD_CELLS)
        rows.insert(
            25, rng.choice([[], [], ["", "", " "], ["u1", "i1"], ["user", "item", "n"], rows[0]])
        )
        mark, end = rng.choice([",", ";", "\t", " ", "::"]), rng.choice(["\n", "\r\n", "\r"])
        text = end.join(["# note", *map(mark.join, [["user", "item", "n"], *rows])])
        options = rng.choice(
            [{}, {"source": 1, "target": 0}, {"where": {"n": 1}}, {"missing": "drop"}]
        )
        outcomes = []
        for size in (0, 10**9):
            monkeypatch.setattr(delimited, "LARGE_BYTES", size)
            outcomes.append(outcome(tmp_path, text, **options))
        assert outcomes[0] == outcomes[1], text
    assert 40 < sum(found is not None for found in taken) < 140


def test_the_writer_writes_what_csv_would(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_writer, "_BATCH_ROWS", 2)
    nodes = ["a,b", 'say "c"', "two\nlines", 7, ("t", 1), "unused"]
    columns = {
        "p, upper": np.array([0.1, 1e-300, 0.1]),
        "n": np.arange(3),
        "note": [None, "x,", 2.5],
    }
    network = Network(nodes, np.array([0, 1, 3]), np.array([2, 4, 0]), edge_attrs=columns)
    csv_writer.write(network, tmp_path / "found.csv")
    with open(tmp_path / "expected.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [
                ["source", "target", *columns],
                [nodes[0], nodes[2], 0.1, 0, None],
                [nodes[1], nodes[4], 1e-300, 1, "x,"],
                [nodes[3], nodes[0], 0.1, 2, 2.5],
            ]
        )
    assert (tmp_path / "found.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()


def test_a_pyarrow_that_refuses_to_load_stops_only_parquet(tmp_path):
    (tmp_path / "pyarrow.py").write_text("raise ImportError('requires NumPy 2.0')")
    rows = "".join(f"user {row % 7},item number {row}\n" for row in range(100_000))
    assert (tmp_path / "B.csv").write_text("user,item\n" + rows) > delimited.LARGE_BYTES
    (tmp_path / "B.parquet").write_bytes(b"PAR1\x15")
    code = """
import nx_backbone as nxb
print(len(nxb.read_bipartite("B.csv", output="arrays").source))
try:
    nxb.read_bipartite("B.parquet")
except ImportError as error:
    print(error)
"""
    size, message = run_python(code, cwd=tmp_path).stdout.splitlines()
    assert size == "100000"
    assert "requires NumPy 2.0" in message
