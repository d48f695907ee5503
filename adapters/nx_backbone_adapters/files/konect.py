"""KONECT's ``out.*`` files, in which both sides are numbered from 1."""

import re
from array import array
from dataclasses import replace
from pathlib import Path

import numpy as np

from nx_backbone.plugin import (
    Array,
    DataWarning,
    Message,
    Network,
    OptionError,
    two_mode_network,
    warn,
)
from nx_backbone_adapters.files.parsing import (
    check_declared,
    content_lines,
    count_of,
    fault,
    index_of,
    one_mode,
    weight_of,
)

_KIND = re.compile(r"\s*%\s*(bip|sym|asym)(?:\s+([a-z]*)|$)")
_SIZES = re.compile(r"%\s*([0-9]+)\s+([0-9]+)\s+([0-9]+)")
_UNDECLARED, _WEIGHT_COLUMN = 2**62, 2
# The header's second word says what a weight and a repeated pair mean.
_RATINGS = ("weighted", "multiweighted")
_LATEST_COUNTS = (*_RATINGS, "dynamic")
_REPEATS_ADD_UP = ("positive", "multiposweighted", "multisigned")


def recognise(head: str) -> bool:
    return _KIND.match(head) is not None


def read(
    path: Path,
    *,
    weight: int | None = None,
    encoding: str | None = None,
    max_nodes: int | None = None,
) -> Network:
    """Read lines of agent, artifact, and perhaps a weight and a time."""
    if weight is not None and weight is not False and weight != _WEIGHT_COLUMN:
        raise OptionError(
            Message("KONECT's weights are in column 2. Pass {weight=2} or {weight=False}.")
        )
    ties, meaning, times = None, "", array("d")
    sizes = [_UNDECLARED, _UNDECLARED]
    agent_of, artifact_of, weights = array("q"), array("q"), array("d")
    line = 1
    for place, (line, text) in enumerate(content_lines(path, encoding)):
        if text.startswith("%"):
            if place == 0 and (kind := _KIND.match(text)):
                if kind[1] != "bip":
                    raise one_mode(line, f"the header says {kind[1]!r}, not 'bip'")
                meaning = kind[2] or ""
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
        if meaning in _LATEST_COUNTS:
            times.append(weight_of(words[3], line) if len(words) > 3 else 0.0)
    # The declared number counts lines or, where weights are multiplicities, their sum.
    if ties is not None and len(weights) < ties != sum(weights):
        raise fault(
            line, f"the file ends after {len(weights)} of its {ties} edges. Fetch it again."
        )

    labels, places = [], []
    for side, size in zip((np.asarray(agent_of), np.asarray(artifact_of)), sizes, strict=True):
        numbers = np.unique(side) if ties is None else np.arange(size)
        labels.append([str(number + 1) for number in numbers.tolist()])
        places.append(np.searchsorted(numbers, side))
    keys, values = places[0] * len(labels[1]) + places[1], np.asarray(weights)
    if meaning in _LATEST_COUNTS:
        keys, values = _latest(keys, values, np.asarray(times))
    elif meaning in _REPEATS_ADD_UP:
        keys, pair = np.unique(keys, return_inverse=True)
        values = np.bincount(pair, values)
    ends = np.divmod(keys, max(len(labels[1]), 1))
    if meaning == "dynamic":
        return two_mode_network(labels[0], labels[1], *ends, values > 0)  # -1 removes an edge
    if weight is False or meaning not in _RATINGS:
        return two_mode_network(labels[0], labels[1], *ends, None if weight is False else values)
    if weight is None:
        _explain_ratings(values, repeats=len(weights) - len(values))
    network = two_mode_network(labels[0], labels[1], *ends)  # in the order of the keys
    return replace(network, edge_attrs={"weight": values} if (values != 1).any() else {})


def _latest(keys: Array, values: Array, times: Array) -> tuple[Array, Array]:
    """Keep each pair's last value, by time and then by line."""
    order = np.lexsort((times, keys))
    last = order[np.diff(keys[order], append=-1) != 0]
    return keys[last], values[last]


def _explain_ratings(values: Array, repeats: int) -> None:
    """On a scale of ratings 0 is one like any other, but here a weight of 0 is no membership."""
    found = []
    if zeros := int((values == 0).sum()):
        found.append(f"Ratings of 0 ({zeros:,}) are edges of weight 0, which are no memberships.")
    if repeats:
        found.append(f"Earlier ratings of a pair ({repeats:,}) gave way to its latest.")
    if found:
        warn(
            Message(
                "{} Pass {weight=False} if having rated is the membership, or {} to keep the "
                "ratings.",
                " ".join(found),
                Message("{weight=}", weight=_WEIGHT_COLUMN),
            ),
            DataWarning,
        )
