"""Memberships in memory: a frame, a dict of columns, rows, or each artifact's members."""

import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import replace
from itertools import chain, count, zip_longest
from numbers import Number
from operator import itemgetter
from typing import Any

import numpy as np

from nx_backbone.plugin import Network, OptionError, choice, listing
from nx_backbone_adapters.graphs import without_collection
from nx_backbone_adapters.tables.columns.edge_list import find_roles, names_in, read_edge_list
from nx_backbone_adapters.tables.columns.options import ColumnOptions, as_list
from nx_backbone_adapters.tables.columns.rules import Roles, names_a_side, names_values, usual_ends
from nx_backbone_adapters.tables.columns.table import Coded, Several, Table
from nx_backbone_adapters.tables.frames import columns_table, frame_table, is_frame

_OF_COLUMNS = "where present period attribute_columns artifact_columns"


@without_collection()
def read(data: Any, options: ColumnOptions) -> Network:
    """Return the network in whatever ``from_edgelist`` takes."""
    layout = options.layout and choice("layout", options.layout, ("edgelist", "lists"))
    if is_frame(data):
        if layout == "lists":
            raise OptionError('A frame is an edge list: leave out layout="lists".')
        return _read_table(frame_table(data), options)
    if isinstance(data, str | os.PathLike) or not isinstance(data, Iterable):
        raise TypeError(
            "from_edgelist() takes a table, pairs or a mapping. For a file use read_bipartite()."
        )
    if isinstance(data, Set) and callable(data):
        data = data(data=True)  # networkx's G.edges, which is a mapping too
    if layout == "lists":
        return _read_members(data.items() if hasattr(data, "items") else enumerate(data), options)
    if not hasattr(data, "items"):
        return _read_rows(data.tolist() if isinstance(data, np.ndarray) else list(data), options)
    named = [x for x in (options.period, *as_list(options.artifact_columns)) if x is not None]
    are_columns = layout or options.source is not None or any(name in data for name in named)
    if isinstance(data, Mapping) and (are_columns or {"source", "target"} <= data.keys()):
        return _read_table(columns_table(data.items()), options)
    if _look_like_columns(dict(data.items())):
        raise ValueError(
            f"{listing(data.keys())} look like columns, not artifacts. Name them with source= and "
            'target=, or pass layout="lists" if each lists the members of one artifact.'
        )
    if type(getattr(data, "index", None)).__name__ == "RangeIndex":
        raise ValueError(
            "This Series may hold pairs or each artifact's members. Pass list(series) for pairs, "
            "or dict(series) for members."
        )
    return _read_members(data.items(), options)


def _read_table(table: Table, options: ColumnOptions) -> Network:
    # Two columns are the agents and the artifacts, in that order, whatever else they are called.
    by_name = len(table.names) > 3 or {"source", "target"} <= set(table.names)
    roles = find_roles(table, options, usual_ends(table.names) if by_name else None)
    return read_edge_list(table, roles, options)


def _look_like_columns(data: dict[Any, Any]) -> bool:
    """Columns are of one length and, unlike members, repeat values or differ in kind."""
    lists = list(data.values())
    is_ordered = all(isinstance(x, Sized) and not isinstance(x, Set | Mapping | str) for x in lists)
    if not (1 < len(data) <= 100 and is_ordered and len(set(map(len, lists))) == 1):
        return False
    if not all(isinstance(name, str) for name in data) or len(lists[0]) < 2:
        return False
    columns = [Coded.of(list(cells)) for cells in lists]
    kinds = {frozenset(issubclass(kind, Number) for kind in column.types) for column in columns}
    return (
        sum(names_a_side(name) or names_values(name) for name in data) > 1
        or any(len(column.values) < len(column.codes) for column in columns)
        or kinds == {frozenset([True]), frozenset([False])}
    )


def _read_rows(rows: list[Any], options: ColumnOptions) -> Network:
    if options.source is not None and rows and hasattr(rows[0], "keys"):
        records = list(map(dict, rows))
        names = dict.fromkeys(chain.from_iterable(records))
        columns = ((name, [record.get(name) for record in records]) for name in names)
        return _read_table(columns_table(columns), options)
    kinds = (kind for kind in set(map(type, rows)) if hasattr(kind, "__getitem__"))
    usable = {kind for kind in kinds if not issubclass(kind, str | bytes | Mapping | np.generic)}
    for number, row in enumerate(rows):
        if type(row) not in usable or (options.source is None and not 2 <= len(row) <= 3):
            raise ValueError(
                f"Row {number}, {row!r}, is not an (agent, artifact) pair. Name its columns with "
                'source= and target=, or pass layout="lists" if it lists an artifact\'s members.'
            )
    if options.source is not None and rows:
        fields = getattr(rows[0], "_fields", count())
        return _read_table(columns_table(zip(fields, zip_longest(*rows), strict=False)), options)
    options.refuse(_OF_COLUMNS, "pairs", "Name columns with source= and target=.")
    weight, ends = options.weight, [list(map(itemgetter(end), rows)) for end in (0, 1)]
    is_weighted = bool(weight) or (weight is None and 3 in map(len, rows))
    values = [row[2] if len(row) == 3 else 1 for row in rows] if is_weighted else []
    values = [x.get("weight", 1) if isinstance(x, dict) else x for x in values]
    table = Table([0, 1, "weight"], [*ends, values], len(rows), ValueError)
    if Several in table[0].types | table[1].types:
        raise table.fault(
            "a list stands where a label belongs. Say which side it is with source= and target=, "
            "or pass a mapping of artifact to members."
        )
    if weight is None and values[:1] == [0]:
        pairs = table[0].codes << 32 | table[1].codes
        if not table.numbers(2)[np.unique(pairs, return_index=True)[1]].any():
            raise ValueError(
                "Every pair starts with the weight 0. If these are a multigraph's keys, pass "
                "weight=False."
            )
    return read_edge_list(table, Roles(0, 1, table.find(weight or 2) if values else None), options)


def _read_members(lists: Iterable[tuple[Any, Any]], options: ColumnOptions) -> Network:
    """Read an edge list whose agents are lists. An artifact without members stays."""
    options.refuse(f"source {_OF_COLUMNS}", "lists of members", "Pass a table.")
    artifacts, cells = [], []
    for artifact, members in lists:
        if isinstance(members, str) and isinstance(options.split, str):
            members = names_in(members, options.split)
        if isinstance(members, str | bytes | Mapping) or not isinstance(members, Iterable):
            raise ValueError(
                f"The members of {artifact!r} are {members!r:.80}, not a list or a set. Use one, "
                "or pass split=."
            )
        artifacts.append(artifact)
        # A set's order changes from run to run, and with it what a seed gives.
        is_set = isinstance(members, set | frozenset)
        cells.append(Several(sorted(members, key=repr) if is_set else members))
    table = Table([0, 1], [Coded(np.arange(len(cells)), cells), artifacts], len(cells), ValueError)
    # Members and their artifacts are two sides by construction, and a member is a single name.
    plain = replace(options, layout="lists", split=False, present=False)
    return read_edge_list(table, Roles(0, 1), plain)
