"""Gene sets: on each line a set's name, a description and its genes, parted by tabs."""

from pathlib import Path

from nx_backbone.plugin import Network
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.tables.hints import Hints
from nx_backbone_adapters.files.tables.lists import read_lists
from nx_backbone_adapters.files.tables.reading import first_rows
from nx_backbone_adapters.files.tables.sample import Row
from nx_backbone_adapters.files.text import open_text


def read(path: Path, *, encoding: str | None = None) -> Network:
    """Read the genes as agents and the sets as artifacts."""
    lines = enumerate(open_text(path, encoding), 1)
    rows = (_row(line, text) for line, text in lines if text.strip() and not text.startswith("# "))
    hints = Hints(layout="lists", header=False, row_labels=True, drop=[1])
    return read_lists(first_rows(rows), rows, hints)


def _row(line: int, text: str) -> Row:
    cells = list(map(str.strip, text.split("\t")))
    if len(cells) < 2 or not cells[0]:
        raise fault(line, "expected a set's name, a description and genes. Part them with tabs.")
    return line, cells
