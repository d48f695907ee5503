"""Two-mode UCINET DL files: fullmatrix, edgelist2 and nodelist2."""

import re
from array import array
from collections.abc import Iterator
from itertools import count, islice, repeat
from pathlib import Path

from nx_backbone.plugin import Network, two_mode_network
from nx_backbone_adapters.files.parsing import (
    check_declared,
    check_unique,
    content_lines,
    count_of,
    fault,
    index_of,
    one_mode,
    tokens,
    weight_of,
)

Lines = Iterator[tuple[int, str]]

_PHRASE = re.compile(
    r"""[\s,]*(?:
        (?P<setting>nr|nc|nm|n|format)(?:\s*(?P<equals>=)\s*|[\s,]+)(?P<value>[^\s,]+)
      | (?P<embedded>(?:(?:row|col|column)\s+)?labels\s*(?:=\s*)?embedded|embedded$)\s*:?
      | (?P<section>(?:(?:row|col|column|level|matrix)\s+)?labels|data)\s*:
      | diagonal\s*=?\s*present
    )""",
    re.IGNORECASE | re.VERBOSE,
)
# Where a list of labels ends within a line. Quoted labels are matched only to pass over them.
_END_OF_LABELS = re.compile(
    r"""  "[^"]*"
      | (?<![^\s,])(?P<phrase>
            (?:(?:row|col|column|level|matrix)\s+)?labels\s*(?::|(?:=\s*)?embedded)
          | data\s*: | format\s*=
        )""",
    re.IGNORECASE | re.VERBOSE,
)
_FORMATS = {"fullmatrix": "fm", "edgelist2": "el2", "nodelist2": "nl2"}


def recognise(head: str) -> bool:
    return (
        re.match(r"\s*dl[\s,]+((n[rcm]?|format)\s*=|n[rcm]?\s+[0-9])", head, re.IGNORECASE)
        is not None
    )


class _Side:
    """The rows or the columns: numbered, listed in the header, or named in the data."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.size: int | None = None
        self.embedded = False
        self.labels: list[str] = []
        self._places: dict[str, int] = {}
        self._any_case: dict[str, int] = {}

    def close_header(self, line: int) -> int:
        if self.size is None:
            raise fault(line, "the header must give both NR= and NC=. Add them.")
        if self.labels and len(self.labels) != self.size:
            raise fault(
                line,
                f"there are {len(self.labels)} {self.name} labels for {self.size} {self.name}s. "
                "Quote labels that contain spaces or commas.",
            )
        check_unique(self.labels, repeat(line), self.name)
        self._places = {label: place for place, label in enumerate(self.labels)}
        self._any_case = {label.upper(): place for place, label in enumerate(self.labels)}
        return self.size

    def place(self, token: str, line: int, *, is_new: bool = False) -> int:
        """Capitals do not matter in a label, unless it must be a new one."""
        if not self.embedded:
            return index_of(token, self.size or 0, line)
        if token not in self._places:
            is_full = len(self.labels) == self.size
            if token.upper() in self._any_case and (is_full or not is_new):
                return self._any_case[token.upper()]
            if is_full:
                raise fault(line, f"{token!r} is one {self.name} more than declared. Correct it.")
            self._places[token] = self._any_case[token.upper()] = len(self.labels)
            self.labels.append(token)
        return self._places[token]

    def all_labels(self) -> list[str]:
        """A declared node that the data never names is known by a number that is free."""
        free = (label for label in map(str, count(1)) if label not in self._places)
        return [*self.labels, *islice(free, (self.size or 0) - len(self.labels))]


def read(path: Path, *, encoding: str | None = None, max_nodes: int | None = None) -> Network:
    """Read one matrix."""
    lines = content_lines(path, encoding)
    rows, columns = _Side("row"), _Side("column")
    form, line, rest = _read_header(lines, rows, columns, max_nodes)
    shape = rows.close_header(line), columns.close_header(line)

    def data() -> Iterator[tuple[int, list[str]]]:
        yield line, tokens(rest, line)
        for number, text in lines:
            if text != "!":
                yield number, tokens(text, number)

    ties = (
        _matrix_ties(data(), rows, columns, shape)
        if form == "fm"
        else _listed_ties(data(), rows, columns, form)
    )
    agent_of, artifact_of, weights = array("q"), array("q"), array("d")
    for row, column, weight in ties:
        agent_of.append(row)
        artifact_of.append(column)
        weights.append(weight)
    labels = rows.all_labels(), columns.all_labels()
    return two_mode_network(*labels, agent_of, artifact_of, weights)


def _read_header(
    lines: Lines, rows: _Side, columns: _Side, max_nodes: int | None
) -> tuple[str, int, str]:
    """Return the data's format, the line of ``DATA:`` and what follows it on that line."""
    form, line = "fm", 1
    listing: list[str] | None = None
    for place, (line, text) in enumerate(lines):
        if place == 0:
            if not re.match(r"dl\b", text, re.IGNORECASE):
                raise fault(line, "a DL file starts with DL. Check the format.")
            text = text[2:]
        at = 0
        while True:
            phrase = _PHRASE.match(text, at)
            if listing is not None and (not phrase or (phrase["setting"] and not phrase["equals"])):
                ends = (x.start() for x in _END_OF_LABELS.finditer(text, at) if x["phrase"])
                end = next(ends, len(text))
                listing += tokens(text[at:end], line)
                at, phrase = end, _PHRASE.match(text, end)
            if not phrase:
                break
            at, listing = phrase.end(), None
            words = (phrase["embedded"] or phrase["section"] or "").lower()
            chosen = {"row": [rows], "col": [columns]}.get(words[:3], [rows, columns])
            if words == "data":
                return form, line, text[at:]
            if phrase["embedded"]:
                for side in chosen:
                    side.embedded = True
            elif words == "labels":
                raise fault(
                    line, "LABELS: names one side only. Use ROW LABELS: and COLUMN LABELS:."
                )
            elif phrase["section"]:
                listing = chosen[0].labels if len(chosen) == 1 else []
            elif phrase["setting"]:
                form = (
                    _apply(phrase["setting"].lower(), phrase["value"], rows, columns, line) or form
                )
                check_declared((rows.size or 0) + (columns.size or 0), max_nodes, line)
        if rest := text[at:].strip(" \t,"):
            raise fault(line, f"{rest[:40]!r} is not a phrase of a DL header. Remove it.")
    raise fault(line, "the file ends before DATA:. Is it cut short?")


def _apply(setting: str, value: str, rows: _Side, columns: _Side, line: int) -> str | None:
    """Apply a setting; return the data's format if it names one."""
    if setting == "format":
        form = _FORMATS.get(value.lower(), value.lower())
        if form not in _FORMATS.values():
            raise fault(line, f"{value!r} is not a two-mode format. Use {', '.join(_FORMATS)}.")
        return form
    number = count_of(value, line)
    if setting == "n":
        raise one_mode(line, "the header has N= in place of NR= and NC=")
    if setting != "nm":
        (rows if setting == "nr" else columns).size = number
    elif number != 1:
        raise fault(line, f"the file holds {number} matrices. Export one of them alone.")
    return None


def _matrix_ties(
    data: Iterator[tuple[int, list[str]]], rows: _Side, columns: _Side, shape: tuple[int, int]
) -> Iterator[tuple[int, int, float]]:
    """Line ends mean nothing here: long rows are wrapped."""
    line = 1

    def stream() -> Iterator[str]:
        nonlocal line
        for line, found in data:  # noqa: B007
            yield from found

    values = stream()

    def take() -> str:
        token = next(values, None)
        if token is None:
            raise fault(
                line, f"the data ends before {shape[0]} rows of {shape[1]} do. Complete it."
            )
        return token

    def places(side: _Side, size: int) -> Iterator[int]:
        for expected in range(size):
            yield side.place(take(), line, is_new=True) if side.embedded else expected

    order = list(places(columns, shape[1]))
    seen = set()
    for row in places(rows, shape[0]):
        seen.add(row)
        for column in order:
            if (token := take()) != "0":
                yield row, column, weight_of(token, line)
    if (len(seen), len(set(order))) != shape:
        raise fault(line, "a row or column label stands twice above. Merge or rename them.")
    if next(values, None) is not None:
        raise fault(
            line, f"the data goes on after {shape[0]} rows of {shape[1]}. Correct NR or NC."
        )


def _listed_ties(
    data: Iterator[tuple[int, list[str]]], rows: _Side, columns: _Side, form: str
) -> Iterator[tuple[int, int, float]]:
    for line, found in data:
        if not found:
            continue
        row = rows.place(found[0], line)
        if form == "nl2":
            for token in found[1:]:
                yield row, columns.place(token, line), 1.0
        elif len(found) in (2, 3):
            yield (
                row,
                columns.place(found[1], line),
                weight_of(found[2], line) if found[2:] else 1.0,
            )
        else:
            raise fault(
                line, "expected a row, a column and perhaps a value. Quote labels with spaces."
            )
