"""From an edge list's columns to a two-mode network, for files and for tables in memory."""

import ast
import json
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from nx_backbone.plugin import (
    Array,
    DataWarning,
    Network,
    OptionError,
    listing,
    periods_of,
    side_label,
    take,
    two_mode_network,
    warn,
    with_presence,
)
from nx_backbone_adapters.tables.columns import rules
from nx_backbone_adapters.tables.columns.options import ColumnOptions, as_list
from nx_backbone_adapters.tables.columns.rules import PLACEHOLDERS, WRITTEN_LIST, Roles
from nx_backbone_adapters.tables.columns.table import (
    Coded,
    Several,
    Table,
    as_text,
    is_label,
    is_missing,
    is_word,
    number_or_nan,
)

_NO_PERIOD = PLACEHOLDERS | {"NA", "N/A", "NaN", "nan", "NaT", "NULL", "null", "None"}


def find_roles(
    table: Table, options: ColumnOptions, usual: tuple[int, int] | None, start: int = 0
) -> Roles:
    """Return the roles of the columns from ``start`` on; ``usual`` are sides known by name."""
    names, wanted = table.names, options.node_columns
    period = None if options.period is None else table.find(options.period)
    given = as_list(options.attribute_columns), as_list(options.artifact_columns)
    taken = {period, *map(table.find, chain(*given, wanted.among(names)))}
    free = [column for column in range(start, len(names)) if column not in taken]
    if options.source is not None:
        usual = table.find(options.source), table.find(options.target)
    weight = next((c for c in free if str(names[c]).lower() == "weight"), None)
    weight = None if weight in (usual or ()) else weight
    if options.weight is not None and options.weight is not False:
        weight = table.find(options.weight)
    conditions = set(map(table.find, options.conditions))
    free = [column for column in free if column != weight]
    left = free if len(free) == 2 else [column for column in free if column not in conditions]
    third = [column for column in left if column not in (usual or left[:2])]
    if options.source is None and len(third) == 1 and weight is None:
        is_valued = options.weight is None and rules.holds_values(table, third[0])
        weight = third[0] if is_valued else None
        left = left[:2] if is_valued or options.weight is False else left
    if not usual and len(left) != 2:
        raise table.fault(
            f"there are {len(names)} columns ({listing(names, 12)}). If each row is a membership, "
            f"name its sides with source= and target=, by name or position.{_other_layout(table)}"
        )
    source, target = usual or left
    weight = None if options.weight is False else weight
    used = [column for column in (source, target, weight, period) if column is not None]
    if len(set(used)) < len(used):
        raise OptionError("source=, target=, weight= and period= must name different columns.")
    is_turned = wanted.side is not None and side_label(wanted.side) in (1, names[target])
    scopes = ("artifact", "agent") if is_turned else ("agent", "artifact")
    described = []
    for own, scope in zip(given, scopes, strict=True):
        asked = [name for name in wanted.among(names, scope) if table.find(name) != period]
        described.append(tuple(dict.fromkeys(map(table.find, own + asked))))
    unused = tuple(column for column in free if column not in (*used, *conditions))
    return Roles(source, target, weight, unused, period, described[0], described[1])


def _other_layout(table: Table) -> str:
    """Return the advice for a file that may be no edge list."""
    if table.error is ValueError or len(table.names) < 3:
        return ""
    if 2 * table.names.count("") > len(table.names):
        return " If that line is a title, skip the lines above the header with skip_rows=."
    second, third = (set(filter(is_word, table.head(column).texts)) for column in (1, 2))
    if 4 * len(second & third) > len(second | third):
        return ' If each row lists the members of one artifact, pass layout="lists".'
    return ' If each row is an agent, pass layout="incidence".' * (len(table.names) > 3)


def read_edge_list(table: Table, roles: Roles, options: ColumnOptions) -> Network:
    """Return the network: choose the rows, part the cells, and refuse what is probably wrong."""
    sides = roles.source, roles.target
    dated = () if roles.period is None else (roles.period,)
    described = (*dated, *roles.of_agents, *roles.of_artifacts)
    if options.missing_values is None and options.layout != "lists":
        rules.check_footer(table, sides)
    table, options, are_chosen = _chosen_rows(table, roles, options)
    size = table.size
    table = complete_rows(table.tidied((*sides, *described), options.blanks), sides, options)
    table = complete_rows(table.tidied(dated, _NO_PERIOD), dated, options)
    # A row that is merely present has the weight 0.
    joined = rows_where(table, options.where if options.has_absences else None)
    members, weights = table.select(joined), None if joined.all() else joined.astype(float)
    if roles.weight is not None:
        weights = np.zeros(table.size)
        weights[joined] = _weights(members, roles.weight)
    if weights is not None and np.isin(weights, (-1, 0, 1)).all():
        if options.has_absences:
            rules.check_contradictions(rules.Pairs(table, roles), weights > 0)
        elif roles.weight is not None:
            confirmed = options.present is False
            if rules.check_choices(table, roles, roles.weight, weights > 0, confirmed):
                options = replace(options, present={})

    marks = _separators(table, sides, options.split)
    listed = {x: marks.get(x) for x in sides if marks.get(x) or Several in table[x].types}
    if options.split is not False:
        rules.check_unsplit(table, sides, marks)
    if options.weight is not False and roles.unused and members.size:
        rules.check_unused(members, roles, has_lists=bool(listed), are_chosen=are_chosen)
    rows, agents, artifacts = _one_pair_a_row(table, sides, listed, options)
    agents, artifacts = (Coded(x.codes, _labels(table, x)) for x in (agents, artifacts))
    for cells in (agents, artifacts):
        rules.check_labels(table, cells, options.missing_values is not None)
    if options.layout is None:
        rules.check_two_mode(table, agents, artifacts)
        if len(listed) == 1 and roles.period is None:
            other = int(roles.source in listed)
            filled = table.select(np.bincount(rows, minlength=table.size) > 0)
            rules.check_namesakes(filled, sides[other], min(listed), ("source", "target")[other])

    def of_pairs(cells: Coded) -> Coded:
        return Coded(cells.codes[rows], cells.values)

    weights = None if weights is None else weights[rows]
    about = {"dropped_rows": size - table.size} if options.missing == "drop" else {}
    periods = None if roles.period is None else of_pairs(_describing(table, roles.period))
    record: dict[str, Any] = {}
    if periods is not None:
        artifacts, record = _one_artifact_a_period(agents, artifacts, periods, weights)
    if roles.period is not None and (order := table.orders.get(table.names[roles.period])):
        record["period_order"] = json.dumps(list(map(str, order)))
    labels = agents.values, artifacts.values
    network = two_mode_network(*labels, agents.codes, artifacts.codes, weights)
    named = [*zip(("source", "target", "weight"), roles, strict=False), ("period", roles.period)]
    names = {role: table.names[column] for role, column in named if isinstance(column, int)}
    network = replace(network, graph_attrs=column_record(**names) | about | record)

    def owned(cells: Coded, side: int, owners: Coded) -> tuple[Coded, Coded]:
        if side in listed or periods is not None:
            return of_pairs(cells), owners
        return cells, table[side]  # a row with an empty list still describes its node

    for column in roles.of_agents:
        cells, owners = owned(table[column], roles.source, agents)
        network = _describe_agents(network, table.names[column], cells, owners, periods)
    # The period comes last, which is how `by_period` knows it.
    for column in sorted({*roles.of_artifacts, *dated}, key=dated.count):
        cells, owners = owned(_describing(table, column), roles.target, artifacts)
        network = _describe_artifacts(network, table.names[column], cells, owners)
    if options.has_absences:
        network = with_presence(network, len(agents.values), agents.codes, artifacts.codes)
    return network


def column_record(**names: Hashable) -> dict[str, Any]:
    """Return the graph attributes by which ``side=`` and ``binarize`` know the columns' names."""
    return {
        f"{role}_column": name
        for role, name in names.items()
        if isinstance(name, str) and name and (role, name) != ("weight", "weight")
    }


def rows_where(table: Table, where: Mapping[Any, Any] | None, option: str = "where") -> Array:
    """Return a mask of the rows in which every column named has one of its given values."""
    keep = np.full(table.size, True)
    for column, given in (where or {}).items():
        cells, wanted = table[table.find(column)], [None] if given is None else as_list(given)
        found, texts = _matching(cells, wanted), set(map(as_text, cells.values))
        folded = {text.casefold() for text in texts}
        absent = (x for x in wanted if isinstance(x, str) and x.strip() not in texts)
        misspelt = [x for x in absent if x.casefold() in folded]
        if table.size and (misspelt or not found.any()):
            raise table.fault(
                f"column {table.names[table.find(column)]!r} has {listing(cells.values, 12)}, but "
                f"not {listing(misspelt or wanted)}. Check {option}=."
            )
        keep &= found
    if table.size and not keep.any():
        raise table.fault(f"no row meets all the conditions. Check {option}=.")
    return keep


def _matching(cells: Coded, wanted: list[Any]) -> Array:
    """Text matches as written, so "1.10" is not "1.1". A whole number matches 1.0 and TRUE too."""
    texts = {"" if is_missing(x) else text for x in wanted for text in (str(x), as_text(x))}
    numbers = (number_or_nan(value) for value in wanted if not isinstance(value, str))
    whole = {number for number in numbers if number.is_integer() and abs(number) < 2**53}

    def matches(cell: Any) -> bool:
        text = "" if is_missing(cell) else str(cell)
        is_named = text in texts or text.removesuffix(".0") in texts
        return is_named or (bool(whole) and number_or_nan(cell) in whole)

    return cells.rows_with(matches)


def _chosen_rows(table: Table, roles: Roles, options: ColumnOptions) -> tuple[Table, Any, bool]:
    """Return the rows that give nodes, the options, and whether a column of choices was read."""
    where = options.where or {}
    joined, are_chosen, confirmed = rows_where(table, where), False, options.present is False
    for column in () if options.has_absences else where:
        rows = rows_where(table, others := {x: where[x] for x in where if x != column})
        some, position = table.select(rows), table.find(column)
        are_absent = rules.check_choices(some, roles, position, joined[rows], confirmed)
        are_chosen |= are_absent is not None
        options = replace(options, present=others) if are_absent else options
    if not options.has_absences:
        return table.select(joined), options, are_chosen
    present = rows_where(table, options.present or {}, "present")
    if roles.weight is None and not where:
        raise OptionError(
            "With present= alone, every agent would have joined wherever it could. Say which of "
            "those rows are memberships, with where= or weight=."
        )
    if roles.weight is None and (joined & ~present).any():
        raise table.fault(
            "this row is a membership by where=, but an absence by present=. Give present= the "
            "memberships' values too.",
            joined & ~present,
        )
    if roles.weight is None and table.size and (joined == present).all():
        raise table.fault(
            "every row that present= names is a membership, so nothing is left to chance. Add the "
            "values that mean a choice not to join, or check their spelling."
        )
    return table.select(present), options, True


def complete_rows(table: Table, columns: tuple[int, ...], options: ColumnOptions) -> Table:
    """Return the rows that have a label in these columns, or raise unless the others may go."""
    complete = np.full(table.size, True)
    for column in columns:
        cells, name = table[column], table.names[column] or column
        lacking = cells.missing()
        if options.missing == "drop" and not PLACEHOLDERS.isdisjoint(cells.texts):
            lacking |= cells.rows_with(lambda x: isinstance(x, str) and x in PLACEHOLDERS)
        if options.missing != "drop" and lacking.all() and table.size > 1:
            raise table.fault(f"column {name!r} has no labels. Fill it, or name another.")
        if options.missing != "drop" and lacking.any():
            raise table.fault(
                f"a label is missing in column {name!r}. Fill the empty or merged cell, or leave "
                f'out such rows ({lacking.sum():,} in all) with missing="drop".',
                lacking,
            )
        complete &= ~lacking
    return table.select(complete)


def _weights(table: Table, column: int) -> Array:
    weights = table.numbers(column, strict=True)
    if (is_wrong := ~np.isfinite(weights)).any():
        cell = table[column][[is_wrong.argmax()]].values[0]
        raise table.fault(
            f"the weight {cell!r} in column {table.names[column]!r} is no finite number. Give one, "
            "choose rows with where= and present=, or pass weight=False.",
            is_wrong,
        )
    return weights


def _separators(table: Table, sides: tuple[int, int], split: Any) -> dict[int, Any]:
    """Return the separator of each side that is to be split, or False where it is not to be."""
    if isinstance(split, Mapping):
        chosen = {table.find(column): mark for column, mark in split.items()}
        for column in chosen.keys() - set(sides):
            raise table.fault(f"column {table.names[column]!r} is not a side. Check split=.")
        return chosen
    holding = [side for side in sides if split and any(split in x for x in table[side].texts)]
    if split and not holding:
        return {x: split for x in sides if any(map(WRITTEN_LIST.fullmatch, table[x].texts))}
    if len(holding) == 2:
        first, second = (table.names[side] for side in sides)
        raise table.fault(
            f"both {first!r} and {second!r} have cells with {split!r}. Name the columns to split, "
            f"as in split={ {first: split}!r}."
        )
    return dict.fromkeys(holding, split)


def names_in(cell: Any, mark: str | None) -> Any:
    """Return the names in a cell, some of which may be blank."""
    if not (isinstance(cell, str) and mark):
        return cell if isinstance(cell, Several) else [cell]
    if WRITTEN_LIST.fullmatch(cell):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return [str(name).strip() for name in ast.literal_eval(cell)]
    return list(map(str.strip, cell.split(mark)))


def _names_by_cell(cells: Coded, mark: str | None) -> list[Any]:
    """A point that ends the cells, but not the names before the last, closes the list."""
    values, closed = cells.values, [text for text in cells.texts if text.endswith(".")]
    if mark and cells.types == {str} and len(closed) >= max(2, 0.9 * len(values)):
        inner = [name.rstrip().endswith(".") for text in closed for name in text.split(mark)[:-1]]
        values = [x.removesuffix(".") for x in values] if 20 * sum(inner) < len(inner) else values
    return [names_in(cell, mark) for cell in values]


def _one_pair_a_row(
    table: Table, sides: tuple[int, int], listed: dict[int, Any], options: ColumnOptions
) -> tuple[Any, Coded, Coded]:
    """Return each membership's row, agent and artifact. ``listed`` sides have their separators."""
    rows: Any = np.arange(table.size) if listed else slice(None)
    ends = [table[side] for side in sides]
    blanks = options.blanks | (PLACEHOLDERS if options.missing == "drop" else set())
    for place, side in enumerate(sides):
        if side not in listed:
            continue
        cells, other, mark = ends[place], ends[1 - place], listed[side]
        lists = cells.values if cells.types == {Several} else _names_by_cell(cells, mark)
        names = Coded.of(list(chain.from_iterable(lists)))
        lengths = np.fromiter(map(len, lists), np.int64, len(lists))
        counts = lengths[cells.codes]
        repeats = np.repeat(np.arange(len(counts)), counts)
        shifts = (np.cumsum(lengths) - lengths)[cells.codes] - (np.cumsum(counts) - counts)
        at = np.arange(len(repeats)) + shifts[repeats]
        is_blank = names.missing()
        if blanks:
            is_blank |= names.rows_with(lambda name: as_text(name) in blanks)
        at, repeats = at[~is_blank[at]], repeats[~is_blank[at]]
        # The other side keeps all its values: a row with an empty list still names a node.
        ends[place], ends[1 - place] = names[at], Coded(other.codes[repeats], other.values)
        if place and len(listed) == 2 and options.layout is None:
            sizes = (np.bincount(x, minlength=table.size) for x in (rows, rows[repeats]))
            rules.check_copies(table, *sizes)
        rows = rows[repeats]
    return rows, ends[0], ends[1]


def _labels(table: Table, cells: Coded) -> list[Hashable]:
    if cells.types <= {str, int}:
        return cells.values
    for label in cells.values:
        if not is_label(label) or is_missing(label):
            raise table.fault(f"{label!r} stands where a label belongs. Correct it.")
    return [x.item() if isinstance(x, np.number | np.str_) else x for x in cells.values]


def _describing(table: Table, column: int) -> Coded:
    """Return a column that describes artifacts; in a file, whole numbers are read as numbers."""
    cells = table[column]
    if table.notation and all(re.fullmatch("0|[1-9][0-9]{0,17}", x) for x in cells.values):
        return Coded(cells.codes, list(map(int, cells.values)))
    return cells


def _one_artifact_a_period(
    agents: Coded, artifacts: Coded, periods: Coded, weights: Array | None
) -> tuple[Coded, dict[str, Any]]:
    """Return an artifact for each label and period, and the graph attribute if members persist."""
    width, size = len(periods.values), len(agents.values)
    keys = artifacts.codes.astype(np.int64) * width + periods.codes
    keys, codes = np.unique(keys, return_inverse=True)
    label, period = np.divmod(keys, max(width, 1))
    names = take(artifacts.values, label)
    if np.diff(label).all():
        return Coded(codes, names), {}
    names = [f"{x} ({when})" for x, when in zip(names, take(periods.values, period), strict=True)]
    # Boards keep their members from year to year, and renumbered votes do not.
    joined = slice(None) if weights is None else weights != 0
    artifact, agent = np.divmod(np.unique((codes * size + agents.codes)[joined]), size)
    turns = np.bincount(label[np.unique(artifact)])
    pairs, repeats = np.unique(label[artifact] * size + agent, return_counts=True)
    chances = repeats * (turns[pairs // size] - 1)
    by_chance = chances @ np.bincount(agent)[pairs % size] / len(keys)
    persist = repeats @ (repeats - 1) - by_chance > max(0.2 * chances.sum(), 10)
    return Coded(codes, names), {"memberships_persist": True} if persist else {}


def _describe_artifacts(network: Network, name: Any, cells: Coded, artifacts: Coded) -> Network:
    """Return the network with each artifact's value of a column; blank cells say nothing."""
    if name in ("bipartite", "own_label"):
        raise ValueError(f"The node attribute {name!r} is taken. Rename the column.")
    owner, code = (x.codes[~cells.missing()] for x in (artifacts, cells))
    value = np.full(len(artifacts.values), -1)
    value[owner] = code
    for row in np.flatnonzero(value[owner] != code)[:1]:
        raise ValueError(
            f"{artifacts.values[owner[row]]!r} has both {cells.values[code[row]]!r} and "
            f"{cells.values[value[owner[row]]]!r} in column {name!r}. If these are two artifacts, "
            f"pass period={name!r}; if it describes the agents, attribute_columns={[name]!r}."
        )
    attrs, shared = list(network.node_attrs), {}
    for place, number in enumerate(value.tolist(), len(attrs) - len(value)):
        if number >= 0:
            own = network.node_attrs[place]
            if (id(own), number) not in shared:
                shared[id(own), number] = {**own, name: cells.values[number]}
            attrs[place] = shared[id(own), number]
    return replace(network, node_attrs=attrs)


def _describe_agents(
    network: Network, name: Any, cells: Coded, agents: Coded, periods: Coded | None
) -> Network:
    """Return the network with each agent's value of a column: its latest, if that changes."""
    when, labels = np.zeros(len(agents.codes), dtype=np.int64), list[Any]([None])
    if periods is not None:
        found = periods_of(Network(periods.values, graph_attrs=network.graph_attrs), periods.values)
        when, labels = found.number[periods.codes], found.labels
    rows = np.flatnonzero(~cells.missing())[::-1]
    keys = agents.codes[rows].astype(np.int64) * len(labels) + when[rows]
    keys, last, inverse = np.unique(keys, return_index=True, return_inverse=True)
    value = cells.codes[rows[last]]
    for at in np.flatnonzero(value[inverse] != cells.codes[rows])[:1]:
        both = cells.values[cells.codes[rows[at]]], cells.values[value[inverse[at]]]
        agent = agents.values[agents.codes[rows[at]]]
        clash = f"{agent!r} has both {both[0]!r} and {both[1]!r} in column {name!r}"
        if periods is None:
            raise ValueError(f"{clash}. Give it one, or name a column of periods with period=.")
        period = labels[when[rows[at]]]
        warn(f"{clash} in the period {period}, so its last row there counts.", DataWarning)
    history: dict[int, dict[Any, Any]] = {}
    for key, code in zip(keys.tolist(), value.tolist(), strict=True):
        history.setdefault(key // len(labels), {})[labels[key % len(labels)]] = cells.values[code]
    attrs, about = list(network.node_attrs), dict(network.graph_attrs)
    for agent, values in history.items():
        attrs[agent] = {**attrs[agent], name: next(reversed(values.values()))}
    if changes := {agents.values[a]: x for a, x in history.items() if len(set(x.values())) > 1}:
        about["attributes_by_period"] = {**about.get("attributes_by_period", {}), name: changes}
    return replace(network, node_attrs=attrs, graph_attrs=about)
