"""Memberships in memory: a frame, a dict of columns, rows, or each artifact's members."""

import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from nx_backbone.plugin import DataWarning, Network, OptionError, choice, listing, warn
from nx_backbone_adapters.graphs import without_collection
from nx_backbone_adapters.tables.columns.edge_list import find_roles, names_in, read_edge_list
from nx_backbone_adapters.tables.columns.options import ColumnOptions, as_list
from nx_backbone_adapters.tables.columns.rules import PLACEHOLDERS, Roles
from nx_backbone_adapters.tables.columns.table import Coded, Several, Table, as_text, is_missing
from nx_backbone_adapters.tables.frames import columns_table, frame_table, is_frame
from nx_backbone_adapters.tables.id_columns import names_a_side, names_values, usual_ends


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
    network = read_edge_list(table, roles, options)
    for column in roles.unused if len(table.names) == 3 and options.weight is None else ():
        if names_values(name := table.names[column]) and len(table.head(column).values) > 1:
            advice = f"Pass weight={name!r} to keep them, or weight=False."
            warn(f"The values in column {name!r} are not used. {advice}", DataWarning)
    return network


def _look_like_columns(data: dict[Any, Any]) -> bool:
    """Columns are of one length and, unlike members, repeat values or differ in kind."""
    if len(data) == 2 and all(map(names_a_side, data)):
        return True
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


def _require_no_columns(options: ColumnOptions) -> None:
    for name in ("where", "present", "period", "attribute_columns", "artifact_columns"):
        if getattr(options, name) is not None and (name != "where" or options.where):
            raise OptionError(f"Options like {name}= need a table, with source= and target=.")


def _read_rows(rows: list[Any], options: ColumnOptions) -> Network:
    source, target, weight = options.source, options.target, options.weight
    if source is not None and rows and _are_records(rows):
        keys = list(rows[0] if isinstance(rows[0], Mapping) else range(len(rows[0])))
        columns = ([row[key] for row in rows] for key in keys)
        named = zip(getattr(rows[0], "_fields", keys), columns, strict=True)
        return _read_table(columns_table(named), options)
    _require_no_columns(options)
    agents, artifacts, values = [], [], []
    for number, row in enumerate(rows):
        try:
            if isinstance(row, str | bytes) or (source is None and len(row) not in (2, 3)):
                raise LookupError
            agents.append(row[0 if source is None else source])
            artifacts.append(row[1 if source is None else target])
            if weight is None and source is None and len(row) == 3:
                values.append(row[2].get("weight", 1) if isinstance(row[2], Mapping) else row[2])
            elif weight is None and isinstance(row, Mapping):
                values.append(row.get("weight", 1))
            else:
                values.append(1 if weight is None or weight is False else row[weight])
        except (LookupError, TypeError):
            raise ValueError(
                f"Row {number}, {row!r}, is not an (agent, artifact) pair. Name its columns with "
                'source= and target=, or pass layout="lists" if it lists an artifact\'s members.'
            ) from None
    names = [0, 1] if source is None else [source, target]
    table = Table([*names, "weight"], [agents, artifacts, values], len(rows), ValueError)
    if source is None and Several in table[0].types | table[1].types:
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
    are_weighted = set(map(type, values)) != {int} or set(values) != {1}
    return read_edge_list(table, Roles(0, 1, 2 if are_weighted else None), options)


def _are_records(rows: list[Any]) -> bool:
    """Whether all rows have the same fields."""
    if isinstance(rows[0], Mapping):
        return all(isinstance(row, Mapping) and row.keys() == rows[0].keys() for row in rows)
    are_sequences = all(issubclass(kind, list | tuple) for kind in set(map(type, rows)))
    return are_sequences and len(set(map(len, rows))) == 1


def _read_members(lists: Iterable[tuple[Any, Any]], options: ColumnOptions) -> Network:
    """Read the members, or a mapping of member to value. An artifact without any stays."""
    _require_no_columns(options)
    if options.source is not None or isinstance(options.split, Mapping):
        raise OptionError("Lists of members have no columns for source= or split= to name.")
    agents, artifact_of, values, dropped = [], [], [], 0
    places: dict[Any, int] = {}
    blanks = options.blanks | PLACEHOLDERS
    for artifact, members in lists:
        place = places.setdefault(artifact, len(places))
        if isinstance(members, str) and options.split:
            members = filter(None, names_in(members, options.split))
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise ValueError(
                f"The members of {artifact!r} are {members!r}, not a collection. Use a list, or "
                "pass split=."
            )
        # A set's order changes from run to run, and with it what a seed gives.
        for agent in sorted(members, key=repr) if isinstance(members, set | frozenset) else members:
            if options.missing == "drop" and (is_missing(agent) or as_text(agent) in blanks):
                dropped += 1
                continue
            agents.append(agent)
            artifact_of.append(place)
            values.append(members[agent] if isinstance(members, Mapping) else 1)
    artifacts = Coded(np.array(artifact_of, dtype=np.int64), list(places))
    table = Table([0, 1, 2], [agents, [], values], len(agents), ValueError, whole={1: artifacts})
    # Members and their artifacts are two sides by construction, and a member is a single name.
    plain = replace(options, layout="lists", split=False, present=False)
    network = read_edge_list(table, Roles(0, 1, None if options.weight is False else 2), plain)
    about = {"dropped_rows": dropped} if options.missing == "drop" else {}
    return replace(network, graph_attrs=about)
