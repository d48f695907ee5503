"""The memberships that were possible. Every other pair of an agent and an artifact is an absence.

A graph carries them in one attribute of its nodes, which survives subgraphs, new labels and files.
Each artifact has a number, as in ``"5d41402a#17"``, and each agent the numbers of those that it
could have joined, as in ``"5d41402a:0-12,40"``. The prefix tells one reading from another.
"""

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise, repeat
from operator import contains
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Network, Sparse
from nx_backbone._data.sides import is_blank

PRESENCE = "nx_backbone_presence"
#: The value of ``prohibited`` that stands for the data's own absences.
MISSING = "missing"
MOST_CELLS = 300_000_000
_RANGE = "[0-9]{1,15}(?:-[0-9]{1,15})?"
_MARK = re.compile(f"([0-9a-f]+)(?:#([0-9]{{1,15}})|:((?:{_RANGE}(?:,{_RANGE})*)?))")


def means_missing(prohibited: Any) -> bool:
    """Whether this is ``prohibited="missing"``."""
    return isinstance(prohibited, str) and prohibited.lower() == MISSING


def with_presence(network: Network, agents: int, rows: Array, columns: Array) -> Network:
    """Note that only these pairs could be memberships in what ``two_mode_network`` built.

    ``agents`` is their number, and ``rows`` and ``columns`` are positions within each side.
    """
    artifacts = len(network.nodes) - agents
    reading = f"{zlib.crc32(ascii(network.nodes[agents:]).encode()):08x}"
    # A spare column keeps one agent's last run apart from the next one's first.
    keys = np.sort(rows.astype(np.int64) * (artifacts + 1) + columns)
    row, first = np.divmod(keys[np.diff(keys, prepend=-2) > 1], artifacts + 1)
    last = keys[np.diff(keys, append=keys[-1:] + 2) > 1] % (artifacts + 1)
    runs = [
        f"{a}-{b}" if a < b else str(a) for a, b in zip(first.tolist(), last.tolist(), strict=True)
    ]
    bounds = pairwise(np.searchsorted(row, np.arange(agents + 1)).tolist())
    marks = [f"{reading}:{','.join(runs[a:b])}" for a, b in bounds]
    marks += [f"{reading}#{number}" for number in range(artifacts)]
    attrs = [{PRESENCE: mark, **own} for mark, own in zip(marks, network.node_attrs, strict=True)]
    return replace(network, node_attrs=attrs)


def has_presence(attrs: Sequence[Mapping[str, Any]]) -> bool:
    """Whether any of these nodes carries the attribute."""
    return any(map(contains, attrs, repeat(PRESENCE)))


def presence_of(network: Network, agents: Array, artifacts: Array) -> Sparse:
    """Return the possible cells that a graph's nodes record. A node added later has no absence."""
    marks = [_parsed(*x) for x in zip(network.nodes, network.node_column(PRESENCE), strict=True)]
    sides = [[marks[node] for node in side.tolist()] for side in (agents, artifacts)]
    turned = any(m and m[2] for m in sides[0]) or any(m and not m[2] for m in sides[1])
    listing, numbered = sides[::-1] if turned else sides
    numbers = np.array([int(m[2] or -1) if m else -1 for m in numbered], dtype=np.int64)
    order = np.argsort(numbers, kind="stable")
    numbers, added = numbers[order], numbered.count(None)
    if (
        len({m[1] for m in marks if m}) > 1
        or any(m and m[2] for m in listing)
        or (np.diff(numbers[added:], prepend=-1) == 0).any()
    ):
        raise ValueError(
            "The absences on these nodes do not belong together, as when graphs that were read "
            "apart are joined. Join the tables, and read them at once with present=."
        )

    def ranges(mark: re.Match[str] | None) -> list[tuple[int, int]]:
        if mark is None:
            return [(-1, 10**15)]
        parts = (run.partition("-") for run in mark[3].split(",") if run)
        return [(-1, -1), *((int(a), int(b or a)) for a, _, b in parts)]

    runs = list(map(ranges, listing))
    first, last = np.array(list(chain.from_iterable(runs)), dtype=np.int64).reshape(-1, 2).T
    start = np.searchsorted(numbers, first)
    lengths = np.maximum(np.searchsorted(numbers, last, side="right") - start, 0)
    _check_size(int(lengths.sum()))
    rows = np.repeat(np.repeat(np.arange(len(runs)), list(map(len, runs))), lengths)
    columns = order[np.arange(len(rows)) + np.repeat(start + lengths - lengths.cumsum(), lengths)]
    shape = len(listing), len(numbered)
    cells = sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape)
    return cells.T.tocsr() if turned else cells


def _parsed(node: Any, value: Any) -> re.Match[str] | None:
    if is_blank(value):
        return None
    if mark := _MARK.fullmatch(str(value)):
        return mark
    raise ValueError(
        f"The attribute {PRESENCE!r} of {node!r}, which holds its absences, is damaged. Read the "
        "table again with present=."
    )


def complement(cells: Sparse) -> Sparse:
    """Return the absences for the possible cells, or the other way round."""
    _check_size(cells.shape[0] * cells.shape[1])
    return sparse.csr_array(~cells.toarray())


def unless_full(present: Sparse | None) -> Sparse | None:
    """Return None in place of possible cells that leave no absence."""
    is_full = present is None or present.nnz == present.shape[0] * present.shape[1]
    return None if is_full else present


def _check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise ValueError(
            f"Absences can be held among {MOST_CELLS:,} pairs of an agent and an artifact, and "
            f"here are {cells:,}. Test one period at a time, with by_period()."
        )
