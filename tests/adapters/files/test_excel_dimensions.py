import re
import zipfile

import openpyxl

import nx_backbone as nxb
from tests.support import memberships


def test_cells_beyond_a_sheets_declared_size_are_read(tmp_path):
    rows = [("ann", "chess"), ("bob", "chess"), ("bob", "choir"), ("cy", "choir")]
    book = openpyxl.Workbook()
    for row in [("source", "target"), *rows]:
        book.active.append(row)
    book.save(tmp_path / "true.xlsx")

    edits = 0
    with (
        zipfile.ZipFile(tmp_path / "true.xlsx") as true,
        zipfile.ZipFile(tmp_path / "understated.xlsx", "w") as understated,
    ):
        for name in true.namelist():
            part, count = re.subn(rb'(<dimension ref=")[^"]*', rb"\1A1:B3", true.read(name))
            understated.writestr(name, part)
            edits += count
    assert edits == 1
    assert memberships(nxb.read_bipartite(tmp_path / "understated.xlsx"))[2] == set(rows)
