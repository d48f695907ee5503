"""Reading an edge list, saving, and the command from file to file, beside other tools."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from scipy import sparse

from tests.benchmarks import workloads
from tests.benchmarks.measuring import header, in_new_process, row, spell

PYARROW = "[column.dictionary_encode() for column in csv.read_csv({path!r}).columns]"
COMMAND = """
import contextlib, io
def command(*arguments):
    from nx_backbone._cli.main import main
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(arguments) == 0
"""


def write_edge_list(B, path):
    """Save a matrix as a shuffled CSV with text labels."""
    cells = B.tocoo()
    order = np.random.default_rng(0).permutation(cells.nnz)
    columns = {
        name: pc.binary_join_element_wise(name, pa.array(ends[order]).cast(pa.string()), "")
        for name, ends in (("user", cells.row), ("item", cells.col))
    }
    with open(path, "wb") as file:
        file.write(b"user,item\n")
        options = csv.WriteOptions(include_header=False, quoting_style="none")
        csv.write_csv(pa.table(columns), file, options)


def reading():
    header("Edge list", "Work", "Time", "Peak memory", "pyarrow and SciPy alone")
    with tempfile.TemporaryDirectory() as folder:
        path, saved, out = (str(Path(folder, name)) for name in ("B.csv", "B.npz", "G.csv"))
        command = f"command({path!r}, '--correction', 'bh', '-o', {out!r})"
        write_edge_list(workloads.incidence("large"), path)
        in_new_process(COMMAND, command)  # compiles the kernels
        for name in [name for name in ("huge", "giant") if name in workloads.SIZES]:
            B = workloads.incidence(name)
            write_edge_list(B, path)
            sparse.save_npz(saved, B, compressed=False)
            about = f"{name}: {B.nnz:,} rows, {Path(path).stat().st_size / 2**20:.0f} MiB"
            parse, _ = in_new_process("from pyarrow import csv", PYARROW.format(path=path))
            setup = f"from scipy import sparse; B = sparse.load_npz({saved!r})"
            product, _ = in_new_process(setup, "B @ B.T")
            for output in ("arrays", "networkx") if name == "huge" else ("arrays",):
                call = f"nxb.read_bipartite({path!r}, output={output!r})"
                time, peak = in_new_process("import networkx, nx_backbone as nxb", call)
                row(about, f"read, to {output}", spell(time), f"{peak:,.0f} MiB", spell(parse))
            time, peak = in_new_process(COMMAND, command)
            row(about, "the command", spell(time), f"{peak:,.0f} MiB", spell(parse + product))


def saving():
    header("Format", "Writer", "Time", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(saved := str(Path(folder, "B.npz")), workloads.incidence("huge"))
        setup = (
            "import networkx as nx, scipy.sparse, nx_backbone as nxb\n"
            f"G = nxb.backbone(scipy.sparse.load_npz({saved!r}), top=200_000)"
        )
        in_new_process(setup, "G")  # compiles the kernels
        for kind, writer in (
            ("csv", "nxb.write"),
            ("graphml", "nxb.write"),
            ("graphml", "nx.write_graphml"),
            ("gexf", "nxb.write"),
        ):
            time, peak = in_new_process(setup, f"{writer}(G, {str(Path(folder, 'G.' + kind))!r})")
            row(f"`.{kind}`", f"`{writer}`", spell(time), f"{peak:,.0f} MiB")
