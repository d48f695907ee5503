"""Every piece of advice on a sample file ends in the right network, or in another message."""

import ast
import re
import warnings

import pytest

import nx_backbone as nxb
from tests.adapters.files.test_shapes import INPUTS, sides, size_of

OPTION = r"""(\w+)=("[^"]*"|'[^']*'|\[.*?\]|\{.*?\}|True|False|\d+|)"""
#: These confirm a reading, and so change nothing.
CONFIRMATIONS = [{"weight": False}, {"split": False}, {"drop": []}, {"attribute_columns": []}]
CONFIRMATIONS += [{"present": False}, {"missing_values": []}]


def advice_in(message, known):
    """Each set of options on offer. Where a value is left open, the user must know it."""
    for piece in re.finditer(f"{OPTION}( and {OPTION})*", message):
        options = dict(re.findall(OPTION, piece[0]))
        is_open = {name: not value or "..." in value for name, value in options.items()}
        if all(name in known for name in options if is_open[name]):
            yield {k: known[k] if is_open[k] else ast.literal_eval(v) for k, v in options.items()}


def outcomes(name, options, known, depth=0):
    """The sizes that the advice leads to without a further word."""
    assert depth < 6, f"the advice goes round in circles: {options}"
    try:
        with warnings.catch_warnings(action="error", category=nxb.DataWarning):
            return {size_of(nxb.read_bipartite(INPUTS / name, **options))}
    except (nxb.FileFormatError, nxb.DataWarning) as said:
        pieces = [piece for piece in advice_in(str(said), known) if piece not in CONFIRMATIONS]
    return set().union(*(outcomes(name, options | piece, known, depth + 1) for piece in pieces))


@pytest.mark.parametrize(
    ("name", "options", "known", "size"),
    [
        (
            "two_chambers.csv",
            sides(2, 0),
            {"where": {"vote": "support"}, "present": {"vote": ["support", "oppose"]}},
            (12, 24, 72),
        ),
        ("votes.csv", sides(3, 2), {"where": {"cast_code": 1}}, (2, 2, 2)),
        ("trade_years.csv", sides("country", "product"), {}, (2, 9, 12)),
        ("long_attended.csv", sides(0, 1), {}, (2, 2, 2)),
        ("two_names_comma.csv", sides("parties", "pact"), {}, (4, 8, 16)),
        ("authors_in_cell.csv", sides("Authors", "DOI"), {}, (3, 3, 7)),
        ("no_author.tsv", sides("AU", "UT"), {}, (2, 2, 2)),
        ("abundance_row.csv", {}, {}, (4, 3, 7)),
        ("sum_row.csv", {}, {}, (3, 3, 5)),
        ("alteration_words.tsv", {}, {}, (10, 5, 9)),
        ("attendance_x.xlsx", {}, {}, (3, 2, 4)),
        ("yn_votes.csv", {}, {"marks": {"y": 1, "n": 0, "?": None}}, (4, 3, 5)),
        ("plus_minus.csv", {}, {"marks": {"+": 1, "\N{EN DASH}": 0}}, (3, 3, 5)),
        ("marks_under_title.csv", {}, {"marks": {"+": 1, "-": 0, "=": 0}}, (3, 4, 5)),
        ("na_cells.csv", {}, {"marks": {"NA": 0}}, (3, 3, 6)),
        ("locus_cells.csv", {}, {}, (3, 3, 5)),
        ("survey_two_headers.csv", {}, {}, (3, 3, 5)),
        ("otu_taxonomy.tsv", {}, {}, (3, 3, 5)),
        ("typed_header.tab", {}, {}, (3, 3, 6)),
        ("two_headers.csv", {}, {}, (3, 3, 6)),
        ("attribute_column.csv", {}, {}, (3, 3, 5)),
        ("attribute_text.csv", {}, {}, (4, 3, 7)),
        ("idcol.csv", {}, {}, (3, 3, 5)),
        ("members_in_cell.csv", {}, {}, (3, 3, 7)),
        ("baskets.csv", {}, {}, (5, 5, 8)),
        ("hyperedges.txt", {}, {}, (7, 4, 15)),
        ("weight_first.csv", {}, sides("person", "club"), (2, 2, 3)),
    ],
)
def test_all_advice_leads_to_the_right_network(name, options, known, size):
    with pytest.raises((nxb.FileFormatError, nxb.DataWarning)):
        nxb.read_bipartite(INPUTS / name, **options)
    assert outcomes(name, options, known) == {size}


def test_a_header_below_a_title_of_two_cells(tmp_path):
    path, rows = tmp_path / "export.csv", "P,Ash,1,a,b\nP,Bo,1,a,b\n"
    path.write_text("QUERY,moss,,,\n----,,,,\n\nTitle,Author,Year,Type,Place\n" + rows)
    with pytest.raises(nxb.FileFormatError, match="title.*skip_rows="):
        nxb.read_bipartite(path)
    assert outcomes(path, sides("Author", "Title"), {"skip_rows": 3}) == {(2, 1, 2)}


def test_dropping_every_row_is_not_advised(tmp_path):
    (path := tmp_path / "B.csv").write_text("person,club,weight\n,x,1\n,y,2\n")
    with pytest.raises(nxb.FileFormatError, match="'person' has no labels"):
        nxb.read_bipartite(path)


def test_papers_of_one_title(tmp_path):
    rows = [f"p{k},T{k % 29},a{k};a{k + 1}\n" for k in range(30)]
    (path := tmp_path / "B.csv").write_text("id,title,authors\n" + "".join(rows))
    options = sides("authors", "title") | {"split": ";"}
    with pytest.raises(nxb.FileFormatError, match="share a label .'T0'.*target="):
        nxb.read_bipartite(path, **options)
    assert outcomes(path, options, {"target": "id"}) == {(31, 30, 60), (31, 29, 60)}
    path.write_text("id,title,authors\n" + "".join(rows[:29] + rows[:1]))
    assert outcomes(path, options, {}) == {(30, 29, 58)}


def test_names_that_nothing_else_gives_away(tmp_path):
    rows = [f"A{k} B/C{k} D,p{k}\n" for k in range(5)]
    (path := tmp_path / "B.csv").write_text("author,paper\n" + "".join(rows))
    assert outcomes(path, {}, {"split": "/"}) == {(10, 5, 10)}
