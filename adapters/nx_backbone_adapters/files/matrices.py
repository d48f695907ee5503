"""Matrices as text: UCINET's DL, KONECT and Matrix Market."""

import io
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from inspect import signature
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone.plugin import FileFormatError, Network, OptionError, two_mode_network
from nx_backbone_adapters.files.source import (
    check_declared,
    check_unique,
    content_lines,
    count_of,
    fault,
    index_of,
    one_mode,
    weight_of,
)

Lines = Iterator[tuple[int, str]]
KONECT = re.compile(r"\s*%\s*(bip|sym|asym)(?:\s+([a-z]*)|$)")
DL_START = r"(?i)\s*dl[\s,]+((n[rcm]?|format)\s*=|n[rcm]?\s+\d)"
_DL_PHRASE = re.compile(
    r"""(?ix) (?P<embedded>(?:(?:row|col|column)\s+)?labels\s*(?:=\s*)?embedded|embedded$)\s*:?
      | (?P<section>(?:(?:row|col|column|level|matrix)\s+)?labels|data)\s*:
      | (?P<setting>nr|nc|nm|n|format)\s*=\s*(?P<value>[^\s,]+)
      | (?P<usual>diagonal\s*=?\s*present)
      | "[^"]*" | [^\s,]+"""
)
_DL_FORMATS = {"fullmatrix": "fm", "edgelist2": "el2", "nodelist2": "nl2"}


class _Side:
    """A DL file's rows or columns: numbered, listed in the header, or named in the data."""

    def __init__(self, name: str, size: int, labels: list[str], embedded: bool, line: int) -> None:
        if labels and len(labels) != size:
            said = f"there are {len(labels)} {name} labels for {size} {name}s."
            raise fault(line, f"{said} Quote labels that contain spaces or commas.")
        check_unique(labels, line, name)
        self.name, self.size, self.embedded = name, size, embedded
        self.places = {label: place for place, label in enumerate(labels)}
        self.any_case = {label.upper(): place for label, place in self.places.items()}

    def place(self, token: str, line: int, *, is_new: bool = False) -> int:
        """Return a label's position. Capitals do not matter, unless it must be a new one."""
        if not self.embedded:
            return index_of(token, self.size, line)
        if token not in self.places:
            is_full = len(self.places) == self.size
            if token.upper() in self.any_case and (is_full or not is_new):
                return self.any_case[token.upper()]
            if is_full:
                raise fault(line, f"{token!r} is one {self.name} more than declared. Correct it.")
            self.places[token] = self.any_case[token.upper()] = len(self.places)
        return self.places[token]

    def labels(self) -> list[str]:
        """Return all labels. A node that the data never names gets a number that is free."""
        free = (label for label in map(str, count(1)) if label not in self.places)
        return [*self.places, *islice(free, self.size - len(self.places))]


def _tokens(text: str, line: int) -> list[str]:
    """Split on spaces and commas, keeping quoted labels whole."""
    if '"' not in text:
        return text.replace(",", " ").split()
    if text.count('"') % 2:
        raise fault(line, "a quotation mark is never closed. Close it.")
    return [token.strip('"').strip() for token in re.findall(r'"[^"]*"|[^\s",]+', text)]


def _dl_header(lines: Lines) -> tuple[dict[str, Any], int, str]:
    """Return the settings, the line of ``DATA:`` and what follows it on that line."""
    header: dict[str, Any] = {"format": "fm", "nm": "1"}
    labels, setting, line = None, "", 1
    for place, (line, text) in enumerate(lines):
        for phrase in _DL_PHRASE.finditer(text, 0 if place else 2):
            section = (phrase["embedded"] or phrase["section"] or "").lower()
            word = phrase[0].lower()
            sides = [x for x in ("row", "col") if section[:3] in (x, "lab", "emb")]
            if phrase.lastgroup:
                labels = None
            if section == "data":
                return header, line, text[phrase.end() :]
            if phrase["embedded"]:
                header |= {f"{side} embedded": True for side in sides}
            elif section == "labels":
                raise fault(line, "LABELS: names one side. Use ROW LABELS: and COLUMN LABELS:.")
            elif section:
                labels = header.setdefault(section[:3], [])
            elif phrase["setting"] or setting:
                header[setting or phrase["setting"].lower()] = (phrase["value"] or word).lower()
                setting = ""
            elif labels is not None:
                labels += _tokens(phrase[0], line)
            elif word in ("nr", "nc", "nm", "n", "format"):
                setting = word
            elif not phrase["usual"]:
                raise fault(line, f"{phrase[0][:40]!r} is not a phrase of a DL header. Remove it.")
    raise fault(line, "the file ends before DATA:. Is it cut short?")


def read_dl(path: Path, *, encoding: str | None = None, max_nodes: int | None = None) -> Network:
    """Return the one matrix of a DL file: a fullmatrix, an edgelist2 or a nodelist2."""
    lines = content_lines(path, encoding)
    header, line, rest = _dl_header(lines)
    form, top = _DL_FORMATS.get(header["format"], header["format"]), 1
    if "n" in header:
        raise one_mode(top, "the header has N= in place of NR= and NC=")
    if not {"nr", "nc"} <= header.keys() or header["nm"] != "1" or form not in _DL_FORMATS.values():
        raise fault(top, f"expected NR=, NC= and one {' or '.join(_DL_FORMATS)}. Export that.")
    sizes = count_of(header["nr"], top), count_of(header["nc"], top)
    check_declared(sum(sizes), max_nodes, top)
    rows, columns = (
        _Side(name, size, header.get(name[:3], []), f"{name[:3]} embedded" in header, line)
        for name, size in zip(("row", "column"), sizes, strict=True)
    )
    data = ((n, _tokens(text, n)) for n, text in chain([(line, rest)], lines) if text != "!")
    ties = _dl_matrix(data, rows, columns) if form == "fm" else _dl_lists(data, rows, columns, form)
    cells = np.fromiter(chain.from_iterable(ties), float).reshape(-1, 3)
    return two_mode_network(rows.labels(), columns.labels(), *cells.T)


def _dl_matrix(data: Any, rows: _Side, columns: _Side) -> Iterator[tuple[int, int, float]]:
    """Line ends mean nothing here: long rows are wrapped."""
    tokens, line = ((n, token) for n, found in data for token in found), 1

    def take() -> str:
        nonlocal line
        line, token = next(tokens, (line, None))
        if token is None:
            raise fault(line, f"the data ends before {rows.size} rows do. Complete it.")
        return str(token)

    def places(side: _Side) -> Iterator[int]:
        for expected in range(side.size):
            yield side.place(take(), line, is_new=True) if side.embedded else expected

    order, seen = list(places(columns)), set()
    for row in places(rows):
        seen.add(row)
        for column in order:
            if (token := take()) != "0":
                yield row, column, weight_of(token, line)
    if len(seen) < rows.size or len(set(order)) < columns.size:
        raise fault(line, "a row or column label stands twice above. Merge or rename them.")
    for line, _ in tokens:
        raise fault(line, f"the data goes on after {rows.size} rows. Correct NR or NC.")


def _dl_lists(
    data: Any, rows: _Side, columns: _Side, form: str
) -> Iterator[tuple[int, int, float]]:
    for line, (first, *others) in (row for row in data if row[1]):
        if form == "el2" and len(others) not in (1, 2):
            raise fault(line, "expected a row, a column and perhaps a value. Quote labels.")
        weight = weight_of(others.pop(), line) if form == "el2" and others[1:] else 1.0
        row = rows.place(first, line)
        for token in others:
            yield row, columns.place(token, line), weight


def read_konect(
    path: Path,
    *,
    weight: int | None = None,
    encoding: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Return the network in lines of agent, artifact, and perhaps a weight and a time."""
    if weight is not None and weight is not False and weight != 2:
        raise OptionError("KONECT's weights are in column 2. Pass weight=2 or weight=False.")
    ties, meaning, sizes, line = None, "", [2**53] * 2, 1
    numbers = array("d")
    for place, (line, text) in enumerate(content_lines(path, encoding)):
        if place == 0 and (kind := KONECT.match(text)):
            if kind[1] != "bip":
                raise one_mode(line, f"the header says {kind[1]!r}, not 'bip'")
            meaning = kind[2] or ""  # what a weight and a repeated pair mean
        elif place < 2 and not numbers and re.fullmatch(r"%\s*\d+\s+\d+\s+\d+", text):
            ties, *sizes = (count_of(number, line) for number in text[1:].split())
            check_declared(sum(sizes), max_nodes, line)
        elif text[0] != "%":
            if not 2 <= len(words := text.split()) <= 4:
                raise fault(line, "expected two nodes, and perhaps a weight and a time.")
            numbers.append(index_of(words[0], sizes[0], line))
            numbers.append(index_of(words[1], sizes[1], line))
            numbers.append(weight_of(words[2], line) if len(words) > 2 else 1)
            numbers.append(weight_of(words[3], line) if len(words) > 3 else 0)
    *ends, values, times = np.asarray(numbers).reshape(-1, 4).T
    # The declared number counts lines or, where weights are multiplicities, their sum.
    if ties is not None and len(values) < ties != values.sum():
        raise fault(line, f"the file ends after {len(values)} of its {ties} edges. Fetch it again.")
    nodes: Any = list(map(np.unique, ends) if ties is None else map(np.arange, sizes))
    agents, artifacts = ([str(int(number) + 1) for number in side.tolist()] for side in nodes)
    keys: Any = np.searchsorted(nodes[0], ends[0]) << 32 | np.searchsorted(nodes[1], ends[1])
    are_ratings, size = meaning in ("weighted", "multiweighted"), len(keys)
    if are_ratings or meaning == "dynamic":  # the latest line counts
        order = np.lexsort((times, keys))
        last = order[np.diff(keys[order], append=-1) != 0]
        keys, values = keys[last], values[last] if are_ratings else values[last] > 0
    elif meaning in ("positive", "multiposweighted", "multisigned"):  # repeats add up
        keys, pair = np.unique(keys, return_inverse=True)
        values = np.bincount(pair, values)
    if are_ratings and weight is None and (len(keys) < size or not values.all()):
        raise FileFormatError(
            "some ratings are 0, which is no membership here, or gave way to later ones. Pass "
            "weight=False if having rated is the membership, or weight=2 to keep the ratings."
        )
    is_plain = are_ratings or (weight is False and meaning != "dynamic")
    weights = None if is_plain else values
    network = two_mode_network(agents, artifacts, keys >> 32, keys % 2**32, weights)
    if are_ratings and weight is not False and (values != 1).any():
        return replace(network, edge_attrs={"weight": values})  # in the order of the keys
    return network


def read_mtx(
    path: Path,
    *,
    layout: str | None = None,
    encoding: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Return a Matrix Market matrix of agents by artifacts, both numbered from 0.

    SciPy allocates whatever is declared, and reads "1,5" as 1, so the text is checked first.
    """
    from scipy.io import mmread

    lines = content_lines(path, encoding)
    banner = re.fullmatch(
        r"%%matrixmarket matrix (coordinate|array) (real|double|\S*integer|pattern) (\S+)",
        " ".join(next(lines, (1, ""))[1].lower().split()),
    )
    body = [(line, text) for line, text in lines if text[0] != "%"]
    if not banner or not body or banner.group(1, 2) == ("array", "pattern"):
        raise fault(1, "expected a Matrix Market banner for a real matrix, and its size. Add them.")
    (top, text), is_listed, is_general = body[0], banner[1] == "coordinate", banner[3] == "general"
    sizes = [count_of(word, top) for word in text.split()]
    if len(sizes) != 2 + is_listed or (not is_listed and 0 in sizes):
        raise fault(top, f"expected {2 + is_listed} sizes. Correct the line.")
    check_declared(sizes[0] + sizes[1], max_nodes, top)
    if not is_general and not (layout == "incidence" and sizes[0] == sizes[1]):
        raise one_mode(1, f'the matrix is {banner[3]} (if by chance, pass layout="incidence")')
    cells = sizes[0] * sizes[1] if is_general else sizes[0] * (sizes[0] + 1) // 2
    if (entries := sizes[2] if is_listed else cells) != len(body) - 1:
        raise fault(body[-1][0], f"found {len(body) - 1} of {entries} entries. Is the file whole?")
    number = r"[-+]?(?:[0-9]{1,99}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE](?:-[0-9]+|\+?0*[0-9]{1,2}))?"
    field = "pattern" if banner[2] == "pattern" else "real"  # SciPy's versions know no other alike
    entry = re.compile(r"[ \t]+".join(["[0-9]+"] * 2 * is_listed + [number] * (field == "real")))
    for line, text in (row for row in body[1:] if not entry.fullmatch(row[1])):
        raise fault(line, f"{text[:40]!r} is not a {banner[2]} entry. Correct it.")
    start = f"%%MatrixMarket matrix {banner[1]} {field} {banner[3]}"
    plain = "\n".join([start, *"%" * (top - 2), *(text for _, text in body), ""]).replace("+", "")
    options = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    try:
        matrix = sparse.coo_array(mmread(io.BytesIO(plain.encode()), **options))
    except (ValueError, OverflowError) as error:
        raise FileFormatError(f"{str(error).lower().rstrip('.')}. Correct the file.") from None
    return two_mode_network(range(sizes[0]), range(sizes[1]), matrix.row, matrix.col, matrix.data)
