"""Two-mode Pajek networks: ``*Vertices 32 18`` makes the first 18 of 32 vertices the agents."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nx_backbone.plugin import DataWarning, FileFormatError, Network, two_mode_network, warn
from nx_backbone_adapters.files.source import (
    check_declared,
    choose,
    content_lines,
    count_of,
    fault,
    index_of,
    one_mode,
    weight_of,
)
from nx_backbone_adapters.tables.columns.options import as_list

START = r"(?i)(\s*(%|\*net|\*desc)[^\r\n]*+)*+\s*\*vertices\s"
_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|([^"\s]\S*))(?:\s.*)?)?')
_RELATION = re.compile(r'\S+?\s*:\s*([0-9]+)(?:\s+"?([^"]*))?')
_PARTS = ("*network", "*net", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_TIES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


class _Section(NamedTuple):
    """A line that starts with a star, and the lines below it."""

    kind: str
    text: str
    line: int
    lines: list[tuple[int, str]]

    @property
    def name(self) -> str:
        return self.text[len(self.kind) :].strip().strip('"')


def _parts(path: Path, encoding: str | None) -> list[list[_Section]]:
    """Return the sections of each network, partition and vector of a project, its title first."""
    parts = [[_Section("*network", "", 1, [])]]
    for line, text in content_lines(path, encoding):
        if text[0] == "*":
            section = _Section(re.split(r"[\s:]", text.lower(), maxsplit=1)[0], text, line, [])
            parts += [[]] * (section.kind in _PARTS)
            parts[-1] += [section] * (section.kind != "*description")
        elif text[0] != "%":
            parts[-1][-1].lines.append((line, text))
    return [part for part in parts if part[1:] or part[0].lines]


def read(
    path: Path,
    *,
    network: int | str | None = None,
    relation: Any = None,
    encoding: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Return one network of a file or a project, with the partitions and vectors that fit it."""
    parts = _parts(path, encoding)
    networks = [part for part in parts if part[0].kind in _PARTS[:2]]
    if not networks or any(x[0].lines or x[1].kind != "*vertices" for x in networks):
        raise fault(1, "a network starts with *Vertices. Check that this is a Pajek file.")
    chosen = networks[choose("network", [part[0].name for part in networks], network)]
    _, vertices, *sections = chosen
    sizes = [count_of(word, vertices.line) for word in vertices.text.split()[1:3]]
    check_declared(sum(sizes[:1]), max_nodes, vertices.line)
    if len(sizes) < 2:
        raise one_mode(vertices.line, "*Vertices does not give the size of a first side")
    size, agents = sizes
    if agents > size:
        raise fault(vertices.line, "the first side is larger than the network. Swap the sizes.")
    labels = _labels(vertices, size)
    if not sections:
        raise fault(vertices.line, "no *Edges, *Arcs or *Matrix follows. Is the file cut short?")
    _drop_closing_text(sections[-1])
    names: dict[int, str] = {}
    found = chain.from_iterable(_ties(section, size, agents, names) for section in sections)
    ties = np.fromiter(chain.from_iterable(found), float).reshape(-1, 4)
    ties = ties[np.isin(ties[:, 3], _relations(np.unique(ties[:, 3]), names, relation))]
    sides = _side(labels, range(agents)), _side(labels, range(agents, size))
    result = two_mode_network(*sides, ties[:, 0], ties[:, 1] - agents, ties[:, 2])
    attrs = list(result.node_attrs)
    # Nothing but its size says whose a partition is, so a twin's is known by its place.
    has_twin = sum(part[1].text.split()[1:2] == [str(size)] for part in networks) > 1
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
        if (vertex := index_of(match[1], size, line)) in labels:
            raise fault(line, f"vertex {vertex + 1} is listed twice. Is *Edges missing above?")
        labels[vertex] = (match[2] or match[3] or "").strip()
    return labels


def _drop_closing_text(section: _Section) -> None:
    """Text may follow the last tie, though among the ties it is damage."""
    ties = [n for n, (_, text) in enumerate(section.lines, 1) if text[0] in "0123456789+-."]
    if ties and (end := ties[-1]) < len(section.lines):
        line, text = section.lines[end]
        warn(f"The closing text from line {line} on ({text[:40]!r}) was skipped.", DataWarning)
        del section.lines[end:]


def _ties(
    section: _Section, size: int, agents: int, names: dict[int, str]
) -> Iterator[tuple[int, int, float, int]]:
    """Yield each tie's agent, artifact, weight and relation. Note its name in ``names``."""
    if section.kind not in _TIES:
        raise fault(section.line, f"did not expect {section.kind} here. Start with *Network.")
    numbered = _RELATION.match(section.text[:300])
    usual = count_of(numbered[1], section.line) if numbered else 0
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
            yield from ((row, column, weight_of(x, line), relation) for column, x in cells)
            continue
        if ":" in words[0]:
            number, _, rest = text.partition(":")
            relation, words = count_of(number, line), rest.split()
        if not section.kind.endswith("list"):
            if len(words) < 2:
                raise fault(line, "a tie needs two vertices. Complete or remove it.")
            # Drawing options, such as `c Red`, and times, such as [2-5], may follow the vertices.
            if words[2:] and words[2][0] != "[" and not (words[2].isalpha() and words[3:]):
                weight = weight_of(words[2], line)
            del words[2:]
        for other in words[1:]:
            first, second = index_of(words[0], size, line), index_of(other, size, line)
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
    """Add a partition or a vector to the attributes of all vertices, or of the one side it fits."""
    title, size = part[0], len(attrs)
    lines = chain.from_iterable(section.lines for section in part)
    values = [weight_of(word, line) for line, text in lines for word in text.split()]
    stretches = {(0, size), (0, agents), (agents, size)} if is_alone else {(0, size)}
    fitting = [range(*ends) for ends in stretches if ends[1] - ends[0] == len(values)]
    if len(fitting) == 1:
        name = title.name or title.kind[1:]
        name = f"{name} (line {title.line})" if any(name in own for own in attrs) else name
        for vertex, value in zip(fitting[0], values, strict=True):
            is_whole = title.kind == "*partition" and value.is_integer()
            attrs[vertex] = {name: int(value) if is_whole else value, **attrs[vertex]}
    elif is_alone:
        said = f"The {title.kind[1:]} {title.name!r} on line {title.line} fits neither the network"
        warn(f"{said} nor just one of its sides, so it was left out.", DataWarning)
