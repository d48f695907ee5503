"""The built-in file formats, offered through the same hook as anyone else's."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from nx_backbone.plugin import FileFormat, FileFormatError, Network, hookimpl, listing
from nx_backbone_adapters.files import (
    bibliography,
    csv_writer,
    data_frames,
    delimited,
    graph_files,
    text_networks,
)
from nx_backbone_adapters.files.source import read_head

#: How files start or end that would pass for tables: binary data, markup, and other programs' text.
_OTHER_START = re.compile(
    r"(?i)(?s:.*?)[\x00-\x06]|\s*<(\?xml|!doctype|html|table)\b|%PDF|%YAML|---\s*\n(- )?[\w ]+:\s"
    r"|(\s*%.*\n)*+\s*@(relation|prefix)\s|##fileformat|label\tGroup\tnumOtus|version https://git"
    r"|\s*(%0 |RT [a-z].*\n(SR|ID|A1) )|(?s:\s*\{.*\"matrix_type\")"
)
_JSON_START = re.compile(r'\s*((\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[\s*["0-9])')
_OTHER_END = re.compile(r"\.(biom|ya?ml|cxt|ord|fasta|nex|sql|dot|gv|gdf|vna|tgf)$")
_WRITERS: dict[str, Any] = {
    "csv": (csv_writer.write, None),
    "graphml": (graph_files.write_graphml, graph_files.for_graphml),
    "gexf": (graph_files.write_gexf, graph_files.for_gexf),
}


def _format(
    name: str, extensions: str, read: Callable[..., Network], start: str = "(?!)"
) -> FileFormat:
    """Return a format that is known by a pattern for the start of its files."""
    write, check = _WRITERS.get(name, (None, None))
    ends = tuple(extensions.split())
    return FileFormat(name, ends, read, write, lambda head: bool(re.match(start, head)), check)


def _bibliography(name: str, extensions: str, record: str) -> FileFormat:
    start = f'([^"]*[\r\n\ufeff])?({record})'  # but a table may quote whole records
    return _format(name, extensions, partial(bibliography.read, name), start)


FORMATS = [
    _format("csv", ".csv", delimited.read),
    _format("json", ".json .jsonl .ndjson", data_frames.read_json),
    _bibliography("ris", ".ris", "TY {1,2}- "),
    _bibliography("wos", ".ciw .isi", r"PT [A-Z]\w*\s+(A[UFN]|B[AE]|CA|GP|TI) |FN .*\s+VR 1"),
    _bibliography("medline", ".nbib", r"PMID- ?[0-9]+\s"),
    _bibliography("bibtex", ".bib .bibtex", r"[ \t]*@\w+\s*[{(]([^,{}]*,)?\s*[\w-]+\s*="),
    _format("rdata", ".rda .rdata .rds", data_frames.read_rdata, data_frames.R_START),
    _format("stata", ".dta", data_frames.read_stata, "<stata_dta>"),
    _format("xls", ".xls", delimited.read_sheet, delimited.WORKBOOK_STARTS[0]),
    _format("ods", ".ods", delimited.read_sheet, r"(?s)PK\x03\x04.*opendocument\.spreadsheet"),
    _format("xlsx", ".xlsx .xlsm", delimited.read_sheet, r"(?s)PK\x03\x04.*(\[Content_Types|xl/)"),
    _format("parquet", ".parquet .pq", data_frames.read_parquet, "PAR1[\x15\0]"),
    _format("feather", ".feather .arrow", data_frames.read_feather, "(ARROW1|FEA1)\0"),
    _format("gmt", ".gmt", delimited.read_gmt),
    _format("pajek", ".net .paj", text_networks.read_pajek, text_networks.PAJEK_START),
    _format("ucinet", ".dl", text_networks.read_dl, text_networks.DL_START),
    _format("konect", "", text_networks.read_konect, text_networks.KONECT.pattern),
    _format("mtx", ".mtx", text_networks.read_mtx, r"(?i)\s*%%matrixmarket"),
    _format("graphml", ".graphml", graph_files.read_graphml, r"(?s)\s*(?=<).*<graphml"),
    _format("gexf", ".gexf", graph_files.read_gexf, r"(?s)\s*(?=<).*<gexf"),
    _format("gml", ".gml", graph_files.read_gml, graph_files.GML_START),
    _format("hif", ".hif", data_frames.read_hif, r'(?s)\s*\{.*"(incidences|network-type)"'),
]


@hookimpl
def nx_backbone_formats() -> list[FileFormat]:
    return FORMATS


def by_extension(path: Path, formats: list[FileFormat]) -> FileFormat | None:
    """Return the last of the formats that has this file's extension."""
    name = re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())
    return next((found for found in reversed(formats) if name.endswith(found.extensions)), None)


def recognise(path: Path, readers: dict[str, FileFormat], is_table: bool) -> FileFormat:
    """Return the reader for a file, by its content and then by its extension.

    ``is_table`` says that the user has described the file as one.
    """
    if path.is_dir() and any(map(any, map(path.rglob, ("*.parquet", "*.pq")))):
        return readers["parquet"]
    head, named = read_head(path), by_extension(path, list(readers.values()))
    for found in reversed(readers.values()):
        if found.recognise and found.recognise(head):
            return named if named and by_extension(path, [found]) else found
    if named and named not in (readers["csv"], readers["json"], readers["xls"]):
        return named
    has_other_end = _OTHER_END.search(path.name.lower()) and "\t" not in head[:200]
    if not is_table and (has_other_end or _OTHER_START.match(head)):
        raise FileFormatError(
            f"this is none of the formats that are read: {listing(readers, 99)}. Load it with "
            'another library, or pass format="csv" if it is a table of text.'
        )
    if named is readers["json"] or _JSON_START.match(head):
        return readers["hif" if re.search(rb'"incidences"\s*:', path.read_bytes()) else "json"]
    return readers["csv"]  # also text that a program saved as .xls
