"""Networks as plain text: UCINET's DL, KONECT, Matrix Market and Pajek."""

import io
import math
import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from inspect import signature
from itertools import chain, count, islice, repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone.plugin import (
    DataWarning,
    FileFormatError,
    Network,
    OptionError,
    two_mode_network,
    warn,
)
from nx_backbone_adapters.files.source import (
    check_declared,
    check_unique,
    choose,
    content_lines,
    fault,
    one_mode,
)
from nx_backbone_adapters.tables.columns.options import as_list
from nx_backbone_adapters.tables.columns.table import Notation

PAJEK_START = r"(?i)(\s*(%|\*net|\*desc)[^\r\n]*+)*+\s*\*vertices\s"
_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|([^"\s]\S*))(?:\s.*)?)?')
_RELATION = re.compile(r':\s*([0-9]+)(?:\s+"?([^"]*))?')
_PARTS = ("*network", "*net", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_TIES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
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


def _weight_of(text: str, line: int) -> float:
    """Return a membership's value."""
    if text.isascii() and text.isdigit() and len(text) < 100:
        return float(text)
    with suppress(ValueError):
        if not math.isnan(value := Notation(None).parse(text)):
            return value
    raise fault(line, f"{text[:60]!r} is not a number. Replace it, with 0 for no membership.")


def _count_of(text: str, line: int) -> int:
    """Return a size, or a relation's number."""
    if not (text.isascii() and text.isdigit() and len(text) < 100):
        raise fault(line, f"expected a whole number, but found {text[:40]!r}. Correct it.")
    return int(text)


def _index_of(text: str, size: int, line: int) -> int:
    """Return the position for a number from 1 to ``size``."""
    if not (text.isdecimal() and len(text) < 100 and 1 <= (number := int(text)) <= size):
        raise fault(line, f"{text[:40]!r} is not among the nodes 1 to {size}. Correct it.")
    return number - 1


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
            return _index_of(token, self.size, line)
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


def _dl_header(lines: Iterator[tuple[int, str]]) -> tuple[dict[str, Any], int, str]:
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
    sizes = _count_of(header["nr"], top), _count_of(header["nc"], top)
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
    tokens = chain.from_iterable(zip(repeat(line), found) for line, found in data)
    top = islice(tokens, columns.size * columns.embedded)
    order = [columns.place(x, line, is_new=True) for line, x in top] or range(columns.size)
    seen, line, width = set(), 1, rows.embedded + columns.size
    for row in range(rows.size):
        if len(cells := list(islice(tokens, width))) < width:
            line = cells[-1][0] if cells else line
            raise fault(line, f"the data ends before {rows.size} rows do. Complete it.")
        seen.add(row := rows.place(*cells.pop(0)[::-1], is_new=True) if rows.embedded else row)
        for column, (line, token) in zip(order, cells, strict=True):
            if token != "0":
                yield row, column, _weight_of(token, line)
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
        weight = _weight_of(others.pop(), line) if form == "el2" and others[1:] else 1.0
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
            ties, *sizes = (_count_of(number, line) for number in text[1:].split())
            check_declared(sum(sizes), max_nodes, line)
        elif text[0] != "%":
            if not 2 <= len(words := text.split()) <= 4:
                raise fault(line, "expected two nodes, and perhaps a weight and a time.")
            numbers.append(_index_of(words[0], sizes[0], line))
            numbers.append(_index_of(words[1], sizes[1], line))
            numbers.append(_weight_of(words[2], line) if len(words) > 2 else 1)
            numbers.append(_weight_of(words[3], line) if len(words) > 3 else 0)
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
    sizes = [_count_of(word, top) for word in text.split()]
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


class _Section(NamedTuple):
    """A line that starts with a star, and the lines below it."""

    kind: str
    rest: str
    line: int
    lines: list[tuple[int, str]]


def _pajek_parts(path: Path, encoding: str | None) -> list[list[_Section]]:
    """Return the sections of each network, partition and vector of a project, its title first."""
    parts = [[_Section("*network", "", 1, [])]]
    for line, text in content_lines(path, encoding):
        if text[0] == "*":
            kind = re.split(r"[\s:]", text.lower(), maxsplit=1)[0]
            section = _Section(kind, text[len(kind) :].strip().strip('"'), line, [])
            parts += [[]] * (section.kind in _PARTS)
            parts[-1] += [section] * (section.kind != "*description")
        elif text[0] != "%":
            parts[-1][-1].lines.append((line, text))
    return [part for part in parts if part[1:] or part[0].lines]


def read_pajek(
    path: Path,
    *,
    network: int | str | None = None,
    relation: Any = None,
    encoding: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Return one network of a file or a project, with the partitions and vectors that fit it.

    ``*Vertices 32 18`` makes the first 18 of 32 vertices the agents.
    """
    parts = _pajek_parts(path, encoding)
    networks = [part for part in parts if part[0].kind in _PARTS[:2]]
    if not networks or any(x[0].lines or x[1].kind != "*vertices" for x in networks):
        raise fault(1, "a network starts with *Vertices. Check that this is a Pajek file.")
    chosen = networks[choose("network", [part[0].rest for part in networks], network)]
    _, vertices, *sections = chosen
    sizes = [_count_of(word, vertices.line) for word in vertices.rest.split()[:2]]
    check_declared(sum(sizes[:1]), max_nodes, vertices.line)
    if len(sizes) < 2:
        raise one_mode(vertices.line, "*Vertices does not give the size of a first side")
    size, agents = sizes
    if agents > size:
        raise fault(vertices.line, "the first side is larger than the network. Swap the sizes.")
    labels = _labels(vertices, size)
    if not sections:
        raise fault(vertices.line, "no *Edges, *Arcs or *Matrix follows. Is the file cut short?")
    names: dict[int, str] = {}
    found = chain.from_iterable(_ties(section, size, agents, names) for section in sections)
    ties = np.fromiter(chain.from_iterable(found), float).reshape(-1, 4)
    ties = ties[np.isin(ties[:, 3], _relations(np.unique(ties[:, 3]), names, relation))]
    sides = _side(labels, range(agents)), _side(labels, range(agents, size))
    result = two_mode_network(*sides, ties[:, 0], ties[:, 1] - agents, ties[:, 2])
    attrs = list(result.node_attrs)
    # Nothing but its size says whose a partition is, so a twin's is known by its place.
    has_twin = sum(part[1].rest.split()[:1] == [str(size)] for part in networks) > 1
    above = None
    for part in parts:
        above = part if part[0].kind in _PARTS[:2] else above
        if part[0].kind in ("*partition", "*vector") and (above is chosen or not has_twin):
            _add_values(attrs, part, agents, is_alone=len(networks) == 1)
    return replace(result, node_attrs=attrs)


def _labels(vertices: _Section, size: int) -> dict[int, str]:
    labels, lines = dict[int, str](), iter(vertices.lines)
    for line, text in lines:
        # A label may hold line breaks; but where a vertex starts, a quotation mark was lost.
        while re.fullmatch(r'\S+\s+"[^"]*', text) and (more := next(lines, (0, ""))[1]):
            text += '"?' if re.match(r'[0-9]+\s+"', more) else f"\n{more}"
        if not (match := _VERTEX.fullmatch(text)):
            raise fault(line, 'expected a number and a label, as in 1 "Ann". Check the quotes.')
        if (vertex := _index_of(match[1], size, line)) in labels:
            raise fault(line, f"vertex {vertex + 1} is listed twice. Is *Edges missing above?")
        labels[vertex] = (match[2] or match[3] or "").strip()
    return labels


def _ties(
    section: _Section, size: int, agents: int, names: dict[int, str]
) -> Iterator[tuple[int, int, float, int]]:
    """Yield each tie's agent, artifact, weight and relation. Note its name in ``names``."""
    if section.kind not in _TIES:
        raise fault(section.line, f"did not expect {section.kind} here. Start with *Network.")
    numbered = _RELATION.match(section.rest[:300])
    usual = _count_of(numbered[1], section.line) if numbered else 0
    if numbered and numbered[2]:
        names[usual] = numbered[2].strip()
    if section.kind == "*matrix" and len(section.lines) < agents < size:
        last = max([(section.line, ""), *section.lines])[0]
        raise fault(last, f"*Matrix ends before its {agents} rows do. Complete it.")
    for row, (line, text) in enumerate(section.lines):
        relation, words, weight = usual, text.split(), 1.0
        if section.kind == "*matrix":
            if len(words) != size - agents or row >= agents:
                raise fault(line, f"*Matrix must have {agents} rows of {size - agents} values.")
            cells = ((column, x) for column, x in enumerate(words, agents) if x != "0")
            yield from ((row, column, _weight_of(x, line), relation) for column, x in cells)
            continue
        if ":" in words[0]:
            number, _, rest = text.partition(":")
            relation, words = _count_of(number, line), rest.split()
        if not section.kind.endswith("list"):
            if len(words) < 2:
                raise fault(line, "a tie needs two vertices. Complete or remove it.")
            # Drawing options, such as `c Red`, and times, such as [2-5], may follow the vertices.
            if words[2:] and words[2][0] != "[" and not (words[2].isalpha() and words[3:]):
                weight = _weight_of(words[2], line)
            del words[2:]
        for other in words[1:]:
            first, second = _index_of(words[0], size, line), _index_of(other, size, line)
            if (first < agents) == (second < agents):
                raise fault(line, f"{words[0]} and {other} are on one side. Remove the tie.")
            yield min(first, second), max(first, second), weight, relation


def _relations(used: Any, names: dict[int, str], relation: Any) -> Any:
    """Return the numbers of the relations to read. Votes for and against must not merge."""
    known = {int(number): "" for number in used} | names
    wanted = list(map(str, as_list(relation)))
    matches = [[n for n, name in known.items() if x in (str(n), name)] for x in wanted]
    if matches and all(len(found) == 1 for found in matches):
        return [number for (number,) in matches]
    if wanted == ["all"] or (relation is None and len(used) < 2):
        return used
    listed = ", ".join(f"{n} {known[n]!r}" if known[n] else str(n) for n in sorted(known))
    lack = "" if relation is None else f", but not {relation!r}"
    raise FileFormatError(
        f"the network has the relations {listed}{lack}. Pick those that are memberships with "
        'relation=, by name or number, or pass relation="all".'
    )


def _side(labels: dict[int, str], vertices: range) -> list[str]:
    """Pajek knows a vertex by its number, so namesakes are different nodes."""
    side, renamed = dict[str, None](), []
    for vertex in vertices:
        label = labels.get(vertex) or str(vertex + 1)
        while label in side:
            renamed.append(label := f"{label} (vertex {vertex + 1})")
        side[label] = None
    if renamed:
        warn(f"Vertices that share a label stay apart, as in {renamed[0]!r}.", DataWarning)
    return list(side)


def _add_values(attrs: list[Any], part: list[_Section], agents: int, *, is_alone: bool) -> None:
    """Add a partition or a vector to all vertices, or to the one side that it fits."""
    title, size = part[0], len(attrs)
    lines = chain.from_iterable(section.lines for section in part)
    values = [_weight_of(word, line) for line, text in lines for word in text.split()]
    stretches = {(0, size), (0, agents), (agents, size)} if is_alone else {(0, size)}
    fitting = [range(*ends) for ends in stretches if ends[1] - ends[0] == len(values)]
    if len(fitting) == 1:
        name = title.rest or title.kind[1:]
        name = f"{name} (line {title.line})" if any(name in own for own in attrs) else name
        for vertex, value in zip(fitting[0], values, strict=True):
            is_whole = title.kind == "*partition" and value.is_integer()
            attrs[vertex] = {name: int(value) if is_whole else value, **attrs[vertex]}
    elif is_alone:
        warn(f"The {title.kind[1:]} {title.rest!r} fits no side, so it was left out.", DataWarning)
