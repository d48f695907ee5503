"""KONECT's ``out.*`` files, in which both sides are numbered from 1."""

import re
from array import array
from pathlib import Path

import numpy as np

from nx_backbone.plugin import Network, two_mode_network
from nx_backbone_adapters.files.parsing import (
    check_declared,
    content_lines,
    count_of,
    fault,
    index_of,
    one_mode,
    weight_of,
)

_KIND = re.compile(r"\s*%\s*(bip|sym|asym)(\s|$)")
_SIZES = re.compile(r"%\s*([0-9]+)\s+([0-9]+)\s+([0-9]+)")
_UNDECLARED = 2**62


def recognise(head: str) -> bool:
    return _KIND.match(head) is not None


def read(path: Path, *, encoding: str | None = None, max_nodes: int | None = None) -> Network:
    """Read lines of agent, artifact, and perhaps a weight and a time, which is not used."""
    ties = None
    sizes = [_UNDECLARED, _UNDECLARED]
    agent_of, artifact_of, weights = array("q"), array("q"), array("d")
    line = 1
    for place, (line, text) in enumerate(content_lines(path, encoding)):
        if text.startswith("%"):
            if place == 0 and (kind := _KIND.match(text)) and kind[1] != "bip":
                raise one_mode(line, f"the header says {kind[1]!r}, not 'bip'")
            if place < 2 and not weights and (declared := _SIZES.fullmatch(text)):
                ties, *sizes = (count_of(number, line) for number in declared.groups())
                check_declared(sum(sizes), max_nodes, line)
            continue
        words = text.split()
        if not 2 <= len(words) <= 4:
            raise fault(line, "expected two nodes, and perhaps a weight and a time. Correct it.")
        agent_of.append(index_of(words[0], sizes[0], line))
        artifact_of.append(index_of(words[1], sizes[1], line))
        weights.append(weight_of(words[2], line) if len(words) > 2 else 1.0)
    # The declared number counts lines or, where weights are multiplicities, their sum.
    if ties is not None and len(weights) < ties != sum(weights):
        raise fault(
            line, f"the file ends after {len(weights)} of its {ties} edges. Fetch it again."
        )

    labels, places = [], []
    for ends, size in zip((np.asarray(agent_of), np.asarray(artifact_of)), sizes, strict=True):
        numbers = np.unique(ends) if ties is None else np.arange(size)
        labels.append([str(number + 1) for number in numbers.tolist()])
        places.append(np.searchsorted(numbers, ends))
    return two_mode_network(labels[0], labels[1], places[0], places[1], weights)
