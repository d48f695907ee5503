"""Two-mode Pajek networks: ``*Vertices 32 18`` makes the first 18 of 32 vertices the agents."""

import re
from array import array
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
    weight_of,
)

_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|([^"\s]\S*))(?:\s.*)?)?')
_TIE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def recognise(head: str) -> bool:
    return (
        re.match(r"(\s*(%|\*network).*[\r\n])*\s*\*vertices\s", head.replace("\r", "\n"), re.I)
        is not None
    )


def read(path: Path, *, encoding: str | None = None, max_nodes: int | None = None) -> Network:
    """Read the vertices and every section of ties."""
    parser, line = _Parser(max_nodes), 1
    for line, text in content_lines(path, encoding):
        if text.startswith("*"):
            parser.start_section(text.split(), line)
        elif not text.startswith("%"):
            parser.read_line(text, line)
    return parser.finish(line)


class _Parser:
    def __init__(self, max_nodes: int | None) -> None:
        self.max_nodes = max_nodes
        self.section = ""
        self.size = self.agents = self.matrix_cells = 0
        self.labels: dict[int, tuple[str, int]] = {}
        self.rows, self.columns, self.weights = array("q"), array("q"), array("d")

    def start_section(self, words: list[str], line: int) -> None:
        name = words[0].lower()
        self._end_matrix(line)
        if name == "*vertices" and not self.section:
            sizes = [count_of(word, line) for word in words[1:3]]
            check_declared(sizes[0] if sizes else 0, self.max_nodes, line)
            if len(sizes) < 2:
                raise one_mode(line, "*Vertices does not give the size of a first side")
            self.size, self.agents = sizes
            if self.agents > self.size:
                raise fault(line, "the first side is larger than the network. Swap the two sizes.")
        elif name == "*network" and not self.section:
            return
        elif name not in _TIE_SECTIONS or not self.section:
            raise fault(
                line,
                f"did not expect {words[0]} here. A file holds one *Vertices section and then "
                "*Edges, *Arcs, their lists or *Matrix; save the network alone.",
            )
        self.section, self.matrix_cells = name, 0

    def read_line(self, text: str, line: int) -> None:
        words = text.split()
        if not self.section:
            raise fault(line, "expected *Vertices first. Check that this is a Pajek file.")
        if self.section == "*vertices":
            self._read_vertex(text, line)
        elif self.section == "*matrix":
            self._read_cells(words, line)
        elif self.section.endswith("list"):
            for other in words[1:]:
                self._add(words[0], other, 1.0, line)
        elif len(words) < 2:
            raise fault(line, "a tie needs two vertices. Complete or remove it.")
        else:
            # Drawing options, such as `c Red`, may follow the vertices directly.
            has_weight = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
            self._add(words[0], words[1], weight_of(words[2], line) if has_weight else 1.0, line)

    def _read_vertex(self, text: str, line: int) -> None:
        match = _VERTEX.fullmatch(text)
        if match is None:
            raise fault(line, 'expected a number and a label, as in 1 "Ann". Check the quotes.')
        vertex = index_of(match[1], self.size, line)
        if vertex in self.labels:
            raise fault(line, f"vertex {vertex + 1} is listed twice. Is *Edges missing above?")
        self.labels[vertex] = ((match[2] or match[3] or "").strip() or str(vertex + 1), line)

    def _add(self, first: str, second: str, weight: float, line: int) -> None:
        agent, artifact = sorted(index_of(end, self.size, line) for end in (first, second))
        if not agent < self.agents <= artifact:
            raise fault(
                line, f"{first} and {second} are on one side. Remove the tie, or correct *Vertices."
            )
        self.rows.append(agent)
        self.columns.append(artifact - self.agents)
        self.weights.append(weight)

    def _read_cells(self, words: list[str], line: int) -> None:
        artifacts = self.size - self.agents
        if len(words) != artifacts or self.matrix_cells >= self.agents * artifacts:
            raise fault(
                line, f"*Matrix must have {self.agents} rows of {artifacts} values. Correct it."
            )
        for column, word in enumerate(words):
            if word != "0":
                self.rows.append(self.matrix_cells // artifacts)
                self.columns.append(column)
                self.weights.append(weight_of(word, line, doubtful=""))
        self.matrix_cells += artifacts

    def _end_matrix(self, line: int) -> None:
        if self.section == "*matrix" and self.matrix_cells < self.agents * (
            self.size - self.agents
        ):
            raise fault(line, f"*Matrix ends before its {self.agents} rows do. Complete it.")

    def finish(self, line: int) -> Network:
        self._end_matrix(line)
        if self.section not in _TIE_SECTIONS:
            raise fault(line, "the file ends before any *Edges, *Arcs or *Matrix. Is it cut short?")
        sides = []
        for vertices in (range(self.agents), range(self.agents, self.size)):
            labels = [self.labels[v][0] if v in self.labels else str(v + 1) for v in vertices]
            check_unique(labels, (self.labels.get(v, ("", line))[1] for v in vertices), "vertex")
            sides.append(labels)
        return two_mode_network(sides[0], sides[1], self.rows, self.columns, self.weights)
