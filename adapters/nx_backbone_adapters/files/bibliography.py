"""Bibliographies: RIS, Web of Science, MEDLINE and BibTeX, as a table with a row for each paper."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, partial
from html import unescape
from pathlib import Path
from typing import Any

from nx_backbone.plugin import FileFormatError, Network, listing
from nx_backbone_adapters.extras import optional
from nx_backbone_adapters.files.source import check_size, damage_as, fault, read_utf8
from nx_backbone_adapters.tables.columns.edge_list import find_roles, read_edge_list
from nx_backbone_adapters.tables.columns.options import ColumnOptions, NodeColumns
from nx_backbone_adapters.tables.columns.rules import PLACEHOLDERS
from nx_backbone_adapters.tables.columns.table import Table

#: A record's first line, and the values of each of its tags.
Record = tuple[int, dict[str, list[str]]]

_LISTS = ("authors", "full_names", "keywords", "references")
_COLUMNS = ("paper", "year", "journal", "type", "id", *_LISTS)
#: For each of those columns, the tags that may hold it, the best first.
_TAGS = {
    "ris": "TI T1 CT BT, PY Y1 DA, JF JO T2 JA J2, TY, DO AN, AU, AU, KW, CR",
    "wos": "TI, PY EA, SO, DT PT, UT DI, AU, AF AU, DE, CR",
    "medline": "TI BTI, DP, JT TA, PT, PMID, AU, FAU AU, MH OT, -",
    "bibtex": "title, year date, journal journaltitle booktitle, @, doi, author, author, "
    "author_keywords keywords keyword, cited-references references",
}
#: The tag that opens a record, and the shape of a line.
_LINES = {
    "ris": ("TY", r"\s*([A-Z][A-Z0-9]{1,3})(?:  |(?<=^..) (?=.(?: |$)))[-\u2013\u2014](.*)"),
    "wos": ("PT", r"([A-Z][A-Z0-9])(?: |$)(.*)"),
    "medline": ("PMID", r"(?=.{4}\S)([A-Z]{2,4}) *[-\u2013\u2014](?: |$)(.*)"),
}
_ONE_A_LINE = {("wos", "AU"), ("wos", "AF"), ("wos", "CR"), ("ris", "KW"), ("ris", "AU")}
_NO_NAMES = PLACEHOLDERS | {"", "others", "et al.", "et al"}
_INVALID = "this entry is not valid. Check braces and commas."


def read(
    kind: str,
    path: Path,
    *,
    source: str = "authors",
    target: str = "paper",
    where: Mapping[Any, Any] | None = None,
    missing: str | None = None,
    missing_values: Any = None,
    period: str | None = None,
    layout: str | None = None,
    split: bool | None = None,
    encoding: str | None = None,
    node_columns: NodeColumns = NodeColumns(),  # noqa: B008
) -> Network:
    """Read authors by papers, or two other columns. Papers get their year and journal."""
    text = read_utf8(path, encoding).decode().replace("\ufeff", "")  # exports are joined end to end
    text = re.sub(r"\r\n?", "\n", text.replace("\xa0", " "))
    table = _table(kind, _entries(text, split) if kind == "bibtex" else _tagged(kind, text))
    filled = [name for name, cells in zip(_COLUMNS, table.columns, strict=True) if any(cells)]
    for side in (side for side in (source, target) if side not in filled):
        raise FileFormatError(f"no record has {side!r}. Pass one of {listing(filled)} as source=.")
    about = [name for name in ("year", "journal") if name not in (source, target)]
    # Only lists on both sides leave a doubt about the layout.
    layout = layout if {source, target} <= {*_LISTS} else "edgelist"
    options = ColumnOptions(
        *(layout, source, target, False, False, where, False, missing, missing_values, period),
        attribute_columns=about if source == "paper" else None,
        artifact_columns=about if target == "paper" else None,
        node_columns=node_columns,
    )
    return read_edge_list(table, find_roles(table, options, None), options)


def _table(kind: str, records: Iterator[Record]) -> Table:
    choices = [tags.split() for tags in _TAGS[kind].split(",")]
    rows: dict[Any, list[Any]] = {}
    titles: Counter[str] = Counter()
    spellings: list[dict[str, str]] = [{} for _ in _LISTS]
    for line, record in records:
        record = {tag: list(filter(None, values)) for tag, values in record.items()}
        found = [next(filter(None, map(record.get, tags)), []) for tags in choices]
        title, date, *about = (values[0] if values else None for values in found[: -len(_LISTS)])
        title = title or f"line {line}"
        key = re.sub(r"\W", "", title.casefold()) or title
        identity = key, about[-1].casefold() if about[-1] else repr(record)
        if identity not in rows:  # searches that were exported one by one overlap
            titles[key] += 1
            year = re.search("[0-9]{4}", date or "")
            lists = [
                [first.setdefault(name.casefold(), name) for name in names if name not in _NO_NAMES]
                for first, names in zip(spellings, found[-len(_LISTS) :], strict=True)
            ]
            label = title if titles[key] == 1 else f"{title} (line {line})"
            rows[identity] = [label, year and int(year[0]), *about, *lists, line]
    if not rows:
        raise fault(1, f"there is no record of {kind}. Check the file and format=.")
    *columns, lines = zip(*rows.values(), strict=True)
    return Table(_COLUMNS, columns, len(rows), line_of=lines.__getitem__)


def _tagged(kind: str, content: str) -> Iterator[Record]:
    """A line has a tag and a value, or goes on with the value above it."""
    first, shape = _LINES[kind]
    records: list[Record] = []
    tag, is_open = "", False
    for line, text in enumerate(content.split("\n"), 1):
        if found := re.match(shape, text):
            tag = "AU" if found[1] == "A1" else found[1]  # RIS has two tags for an author
            if tag == first:
                records.append((line, {}))
            elif not is_open and tag not in ("FN", "VR", "EF", "ER"):
                raise fault(line, f"{tag} stands outside a record. Start the record with {first}.")
            if is_open := tag == first or (is_open and tag not in ("ER", "EF")):
                records[-1][1].setdefault(tag, []).append(found[2].strip())
        elif is_open and text.strip():
            values = records[-1][1][tag]
            if (kind, tag) in _ONE_A_LINE:
                values.append(text.strip())
            else:
                values[-1] = f"{values[-1]} {text.strip()}".strip()
    for line, record in records:
        for tag in {"AU", "AF"} & record.keys():  # some records add an e-mail address
            record[tag] = [re.sub(r" *\([^()@]+@[^()]+\)", "", name) for name in record[tag]]
        for tag in {"AU", "DE" if kind == "wos" else "KW"} & record.keys():
            names = re.sub(r"&#?\w+;", lambda entity: unescape(entity[0]), " ;".join(record[tag]))
            record[tag] = list(map(str.strip, names.split(";")))
        if kind == "medline" and "MH" in record:  # without subheadings, and stars on main topics
            record["MH"] = [term.partition("/")[0].lstrip("*") for term in record["MH"]]
        yield line, record


def _entries(text: str, split: bool | None) -> Iterator[Record]:
    bibtex = optional("bibtexparser", "formats")
    names = bibtex.middlewares.names
    people = names.split_multiple_persons_names
    person = partial(names.parse_single_name_into_parts, strict=False)
    latex = optional("pylatexenc.latex2text", "formats")
    decode = latex.LatexNodes2Text(math_mode="verbatim", keep_braced_groups=True)

    @cache
    def decoded(value: str) -> str:
        """Return the text of LaTeX, with the braces that keep a name whole."""
        if "\\" not in value:
            return value
        value = re.sub(r"(?<!\\)([%&])", r"\\\1", re.sub(r"\\href\s*\{[^{}]*\}", "", value))
        with damage_as("LaTeX that can be read"):
            return str(decode.latex_to_text(value))

    def plain(value: str) -> str:
        value = re.sub("[{}]", "", value).replace("~", " ")
        return unicodedata.normalize("NFC", " ".join(value.split()))

    text = re.sub(r"(?m)^([ \t]*@\w+)(\s+)\{", r"\1{\2", text)  # else it passes for a comment
    strings: dict[str, str] = {}
    size = 0
    for block in bibtex.parse_string(text, parse_stack=[]).blocks:
        # Exports repeat keys and fields, which the parser counts as errors.
        entry, line = getattr(block, "ignore_error_block", block), block.start_line + 1
        if entry is None:
            raise fault(line, _INVALID)
        if isinstance(entry, bibtex.model.String):
            strings[entry.key.lower()] = value = _joined(entry.value, strings, line)
            check_size(size := size + len(value))
        if not isinstance(entry, bibtex.model.Entry):
            continue
        record = {"@": [entry.entry_type]}
        for field in reversed(entry.fields):  # BibTeX takes the first of a repeated field
            tag = re.sub("%.*", "", field.key).strip().lower()
            value = _joined(field.value, strings, line)
            check_size(size := size + len(value))
            if tag == "author":
                authors = people(decoded(value))
                record[tag] = [plain(person(name).merge_last_name_first) for name in authors]
                for name in filter(_are_several, authors if split is not False else ()):
                    said = f"the author {name[:80]!r} seems to be several. Put 'and' between names"
                    raise fault(line, f"{said}, or pass split=False to read it as one.")
            elif "keyword" in tag or "references" in tag:
                mark = "\n" if tag == "cited-references" else ";" if ";" in value else ","
                record[tag] = [plain(decoded(part)) for part in value.split(mark)]
            elif tag in _TAGS["bibtex"]:
                record[tag] = [plain(decoded(value))]
        yield line, record


def _joined(value: str, strings: dict[str, str], line: int) -> str:
    """Join the pieces of ``lind # " and Marsh"``. The parser leaves that, and a lost comma."""
    text, start, depth, is_quoted = "", 0, 0, False
    for mark in re.finditer(r'(?<!\\)[{}"#]|(?<=[\s}"])[\w-]+\s*=|\Z', value):
        depth += (mark[0] == "{") - (mark[0] == "}")
        is_quoted ^= mark[0] == '"' and not depth
        is_outside = not (depth or is_quoted)
        if is_outside and mark[0].endswith("="):
            raise fault(line, _INVALID)
        if not mark[0] or (is_outside and mark[0] == "#"):
            piece, start = value[start : mark.start()].strip(), mark.end()
            enclosed = re.match(r'(?s)[{"](.*)[}"]', piece)
            text += enclosed[1] if enclosed else strings.get(piece.lower(), piece)
            check_size(len(text))
    return text


def _are_several(name: str) -> bool:
    """One name has a second comma only beside a suffix."""
    bare = re.sub(r"(?s)^\{.*\}$|&#?\w+;|,\s*(?i:jr|sr|jun|junior|i{2,3}|iv|\d\w*)\b", "", name)
    return ";" in bare or bare.rstrip(",").count(",") > 1
