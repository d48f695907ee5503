"""Memberships in memory: columns, pairs, or each artifact's members."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from nx_backbone.plugin import Network, listing, require_not_negative, two_mode_network
from nx_backbone_adapters.tables.column_names import names_a_side, names_values, zero_advice

Membership = tuple[Any, Any, Any]


def read(table: Any, source: Any, target: Any, weight: Any) -> Network:
    """Read whatever ``from_edgelist`` takes."""
    if isinstance(table, str | os.PathLike) or not isinstance(table, Iterable):
        raise TypeError(
            "from_edgelist() takes a table, pairs or a mapping. For a file use read_bipartite()."
        )
    if (source is None) != (target is None) or (source is not None and source == target):
        raise ValueError("Pass two different columns as source= and target=, or neither.")
    if isinstance(table, Set) and callable(table):
        table = table(data=True)  # networkx's G.edges, which is a mapping too
    holds_columns = isinstance(table, Mapping) and (source is not None or _has_ends(table))
    if hasattr(table, "columns") or holds_columns:
        network = _network(_from_columns(table, source, target, weight))
    elif hasattr(table, "items"):
        _require_hypergraph(table)
        network = _network(_from_members(table.items()), dict(table.items()))
    else:
        rows = table.tolist() if isinstance(table, np.ndarray) else table
        memberships = list(_from_rows(rows, source, target, weight))
        network = _network(memberships)
        if weight is None and memberships and _look_like_keys(memberships):
            raise ValueError(
                "Every pair starts with the weight 0. If these are a multigraph's keys, pass "
                "weight=False."
            )
    return network


def _network(memberships: Iterable[Membership], declared: Iterable[Hashable] = ()) -> Network:
    """Number the labels and check every row; ``declared`` artifacts stay even without members."""
    agents: dict[Hashable, int] = {}
    artifacts = {artifact: place for place, artifact in enumerate(declared)}
    agent_of, artifact_of, weights = [], [], []
    for row, (agent, artifact, value) in enumerate(memberships):
        try:
            agent_of.append(agents.setdefault(agent, len(agents)))
            artifact_of.append(artifacts.setdefault(artifact, len(artifacts)))
        except TypeError:
            raise ValueError(
                f"Row {row}, {(agent, artifact)!r}, has a list where a label belongs. Give one "
                "membership a row, or a mapping of artifact to members."
            ) from None
        if not isinstance(value, Real | np.bool_):
            raise ValueError(
                f"Row {row} has the weight {value!r}. Give a number, or pass weight=False."
            )
        weights.append(value)
    for labels, places in ((agents, agent_of), (artifacts, artifact_of)):
        for label in filter(_is_missing, labels):
            row = places.index(labels[label]) if labels[label] in places else 0
            raise ValueError(
                f"Row {row} has the missing label {label!r}. Fill it in or drop the row."
            )
    values = np.array(weights, dtype=float)
    require_not_negative(values, lambda row: f"row {row}")
    first, second = ([_native(label) for label in labels] for labels in (agents, artifacts))
    return two_mode_network(first, second, agent_of, artifact_of, values)


def _look_like_keys(memberships: list[Membership]) -> bool:
    if memberships[0][2] != 0:
        return False
    return not any({(u, v): value for u, v, value in reversed(memberships)}.values())


def _native(label: Any) -> Any:
    return label.item() if isinstance(label, np.number | np.str_) else label


def _is_missing(label: Any) -> bool:
    is_nan = isinstance(label, float | np.floating) and np.isnan(label)
    return label is None or is_nan or type(label).__name__ in ("NAType", "NaTType")


def _has_ends(names: Any) -> bool:
    return "source" in names and "target" in names


def _from_columns(table: Any, source: Any, target: Any, weight: Any) -> Iterable[Membership]:
    names = list(getattr(table, "columns", table))
    if weight is None:
        weight = next((name for name in names if str(name).lower() == "weight"), None)
    if weight is None and source is None and len(names) == 3 and names_values(names[2]):
        weight = names[2]
    weighted = weight is not None and weight is not False

    def name_of(column: Any) -> Any:
        if names.count(column) == 1:
            return column
        if isinstance(column, int) and 0 <= column < len(names) and names.count(names[column]) == 1:
            return names[column]
        raise ValueError(f"There is no single column {column!r}. Choose from {listing(names)}.")

    if source is None:
        others = [name for name in names if not (weighted and name == name_of(weight))]
        others = [name for name in others if str(name).lower() != "weight"]
        if not _has_ends(names) and len(others) != 2:
            raise ValueError(
                f"The table has {len(names)} columns ({listing(names)}). Name the agents' and the "
                "artifacts' with source= and target=."
            )
        source, target = ("source", "target") if _has_ends(names) else others
    columns = [list(table[name_of(column)]) for column in (source, target)]
    for name in filter(names_values, names if weight is None else ()):
        zeros = [row for row, x in enumerate(table[name]) if isinstance(x, Real) and x == 0]
        if zeros and name not in (name_of(source), name_of(target)):
            raise ValueError(f"In row {zeros[0]}, {zero_advice(name)}")
    values = list(table[name_of(weight)]) if weighted else [1] * len(columns[0])
    return zip(columns[0], columns[1], values, strict=True)


def _require_hypergraph(table: Any) -> None:
    if len(table) == 2 and all(map(names_a_side, dict(table.items()))):
        raise ValueError(
            f"{listing(dict(table.items()))} look like columns, not artifacts. Name them with "
            "source= and target=."
        )
    if type(getattr(table, "index", None)).__name__ == "RangeIndex":
        raise ValueError(
            "This Series may hold pairs or each artifact's members. Pass list(series) for pairs, "
            "or dict(series) for members."
        )


def _from_members(items: Iterable[tuple[Any, Any]]) -> Iterator[Membership]:
    for artifact, members in items:
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise ValueError(
                f"The members of {artifact!r} are {members!r}, not a collection. Use a list."
            )
        # A set's order changes from run to run, and with it what a seed gives.
        for agent in sorted(members, key=repr) if isinstance(members, set | frozenset) else members:
            yield agent, artifact, members[agent] if isinstance(members, Mapping) else 1


def _from_rows(rows: Iterable[Any], source: Any, target: Any, weight: Any) -> Iterator[Membership]:
    for number, row in enumerate(rows):
        try:
            if isinstance(row, str | bytes) or (source is None and len(row) not in (2, 3)):
                raise LookupError
            ends = (row[0], row[1]) if source is None else (row[source], row[target])
            if weight is None and source is None and len(row) == 3:
                value = row[2].get("weight", 1) if isinstance(row[2], Mapping) else row[2]
            else:
                value = 1 if weight is None or weight is False else row[weight]
        except (LookupError, TypeError):
            raise ValueError(
                f"Row {number}, {row!r}, is not an (agent, artifact) pair. Name its columns with "
                "source= and target=, or pass a mapping of artifact to members."
            ) from None
        yield *ends, value
