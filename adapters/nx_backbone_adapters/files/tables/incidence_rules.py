"""Rules for an incidence table: is every row an agent, and every column an artifact?"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_backbone.plugin import Array, DataWarning, Message, Sparse, is_adjacency, listing, warn
from nx_backbone_adapters.files.parsing import one_mode
from nx_backbone_adapters.files.tables.hints import Hints
from nx_backbone_adapters.files.tables.sample import is_numeric
from nx_backbone_adapters.tables.columns.options import as_list
from nx_backbone_adapters.tables.columns.table import Table
from nx_backbone_adapters.tables.id_columns import are_keys

_TOTALS = ("total", "totals", "sum", "all", "grand total")


class Cells(NamedTuple):
    """An incidence table as it was read; ``columns`` are the artifacts' positions in ``table``."""

    values: Sparse
    agents: Sequence[Hashable]
    artifacts: Sequence[Hashable]
    columns: list[int]
    table: Table
    hints: Hints


def check(cells: Cells) -> None:
    """Raise or warn of the first thing found."""
    _refuse_one_mode(cells)
    finding = identifiers(cells) or summaries(cells) or unlike_columns(cells) or unlike_rows(cells)
    if finding:
        warn(finding, DataWarning)


def _refuse_one_mode(cells: Cells) -> None:
    if cells.hints.layout is not None or isinstance(cells.hints.row_labels, bool):
        return
    rows, columns = cells.agents, cells.artifacts
    if len(rows) != len(columns) or len(rows) < 2:
        return
    # R respells the names of columns, and a diagonal may count each node's own artifacts.
    is_symmetric = (
        len(rows) >= 5 and cells.values.nnz > 2 * len(rows) and _spelt_alike(rows, columns)
    )
    if is_symmetric or is_adjacency(cells.values, rows, columns):
        assert cells.table.line_of is not None
        raise one_mode(
            cells.table.line_of(0),
            Message('rows and columns look alike (if not, pass {layout="incidence"})'),
        )


def _spelt_alike(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> bool:
    first, second = (
        ["".join(filter(str.isalnum, str(x))) for x in side] for side in (rows, columns)
    )
    same = sum(one == other and not one.isdigit() for one, other in zip(first, second, strict=True))
    return same >= 0.8 * len(rows)


def _is_settled(given: Any) -> bool:
    """An empty list says that nothing is to be set aside; a longer one may have missed some."""
    return given is not None and not as_list(given)


def _to_confirm(empty: Message, given: Any) -> Message:
    return Message("pass {}", empty) if given is None else Message("ignore this")


def identifiers(cells: Cells) -> Message | None:
    """An edge list of numbers that was saved with its row numbers has a blank corner too."""
    is_narrow = 3 <= len(cells.artifacts) <= 8 and cells.hints.kind is None
    if not is_narrow or cells.values.data.max(initial=0) <= 1:
        return None
    if not all(str(label).isdigit() for label in cells.agents):
        return None
    first, second = cells.values[:, :2].toarray().T
    if not ((first % 1 == 0).all() and (second % 1 == 0).all() and are_keys(first, second, True)):
        return None
    return Message(
        "The table was read as agents by artifacts, but {} look like identifiers. If each row is "
        "one membership, name its sides with {source=} and {target=}; if not, pass "
        '{layout="incidence"}.',
        listing(cells.artifacts[:2]),
    )


def summaries(cells: Cells) -> Message | None:
    """A row or a column that sums, counts or averages the others, whatever it is called."""
    found, is_certain = [], False
    is_binary = bool((cells.values.data == 1).all())
    filled = np.diff(cells.values.indptr), np.bincount(cells.values.indices)
    for axis, (what, labels) in enumerate((("row", cells.agents), ("column", cells.artifacts))):
        is_named = len(labels) > 2 and str(labels[-1]).lower() in _TOTALS
        # A summary has a number wherever another line has one, but perhaps for the corner.
        full = np.flatnonzero(filled[axis] >= np.count_nonzero(filled[1 - axis]) - 1)
        if len(labels) < 3 or not len(full) or (is_binary and not is_named):
            continue
        lines = cells.values if what == "row" else cells.values.T.tocsr()
        largest = int(np.argmax(lines.sum(axis=1)))
        for place in dict.fromkeys((len(labels) - 1, largest, int(full[0]), int(full[-1]))):
            named = is_named and place == len(labels) - 1
            if does := _summary_of_others(lines, place, named):
                found.append((what, labels[place], does, place))
                is_certain |= named and does == "adds up"
                break
    if not found or _is_settled(cells.hints.drop):
        return None
    said = " and ".join(f"the {what} {label!r} {does} the others" for what, label, does, _ in found)
    drop = list(dict.fromkeys([*as_list(cells.hints.drop), *(label for _, label, *_ in found)]))
    advice = Message("Leave that out with {drop=}", drop=drop)
    if not all(isinstance(label, str) for label in drop):
        advice = Message("Remove it")
    advice += Message(
        ", or {} if it is a node.", _to_confirm(Message("{drop=[]}"), cells.hints.drop)
    )
    if is_certain and cells.hints.drop is None:
        what, *_, place = found[0]
        raise cells.table.fault(place if what == "row" else None, f"{said}. " + advice)
    return Message("In the table, {}. {}", said, advice)


def _summary_of_others(lines: Sparse, place: int, is_named: bool) -> str | None:
    size = lines.shape[1]
    own, mine = np.zeros(size), slice(*lines.indptr[place : place + 2])
    own[lines.indices[mine]] = lines.data[mine]
    if not is_named and (np.count_nonzero(own) < 3 or np.isin(own, (0, 1)).all()):
        return None  # so few could match by chance
    sums = np.bincount(lines.indices, lines.data, size) - own
    counts = np.bincount(lines.indices, minlength=size) - (own != 0)
    # The corner where two margins meet may be blank.
    compared = np.arange(size) < size - (size > 3 and own[-1] == 0)
    for does, expected, rounding in (
        ("adds up", sums, 1e-8),
        ("counts", counts, 0),
        ("averages", sums / (lines.shape[0] - 1), 0.005 * (own != own.round()).any()),
    ):
        is_close = np.abs(own - expected) <= rounding + 1e-5 * np.abs(expected)
        # Counts and rounded means are small numbers, of which more must match.
        is_telling = does == "adds up" or (np.count_nonzero(own) >= 5 and own.max() > 0.1)
        if is_telling and is_close[compared].all() and (does != "averages" or rounding):
            return does
    return None


def unlike_columns(cells: Cells) -> Message | None:
    """Ages among ticks, or measurements among counts."""
    given = cells.hints.attribute_columns
    if _is_settled(given) or (cells.values.data == 1).all():
        return None
    odd = _unlike(cells.values.indices, cells.values.data, cells.values.shape[::-1])
    if not odd:
        return None
    positions = [cells.columns[place] for place in odd]
    return Message(
        "The numbers in {} are unlike those in the other columns, so they may describe the rows. "
        "{} If all columns are artifacts, {}.",
        listing(cells.table.names[column] for column in positions),
        _set_aside(cells.table, positions, cells.columns, cells.hints),
        _to_confirm(Message("{attribute_columns=[]}"), given),
    )


def unlike_rows(cells: Cells) -> Message | None:
    """A row of years or sizes above the ticks."""
    values = cells.values
    if _is_settled(cells.hints.drop) or (values.data == 1).all():
        return None
    rows = np.repeat(np.arange(values.shape[0]), np.diff(values.indptr))
    odd = [cells.agents[row] for row in _unlike(rows, values.data, values.shape)]
    if not odd or not isinstance(odd[0], str):
        return None
    return Message(
        "The numbers in {} are unlike those in the other rows, so they may describe the columns. "
        "Leave them out with {drop=}, or {} if all rows are agents.",
        listing(odd),
        _to_confirm(Message("{drop=[]}"), cells.hints.drop),
        drop=[*as_list(cells.hints.drop), *odd],
    )


def _unlike(owner: Array, values: Array, shape: tuple[int, int]) -> list[int]:
    """Return the few lines that are full of numbers of a kind that the others never have."""
    lines, length = shape
    if lines < 3 or length < 3:
        return []

    def share(among: Array) -> Array:
        shares: Array = np.bincount(owner[among], minlength=lines) / length
        return shares

    is_fraction = values != values.round()
    is_used = share(values != 0) > 0
    no_ticks = share(values != 1)
    kinds = [no_ticks, share(is_fraction | (values < 0))]
    if length < 10:  # here small counts, or a few fractions, prove nothing
        kinds = [no_ticks] if np.array_equal(share(values >= 10) > 0, no_ticks > 0) else []
    are_years = share((values >= 1800) & (values <= 2100)) == 1
    for shares in (*kinds, are_years):
        odd = shares > 0
        ordinary = int((is_used & ~odd).sum())
        if odd.any() and shares[odd].min() >= 0.4 and ordinary >= max(2, odd.sum()):
            return list(np.flatnonzero(odd).tolist())
    return []


def _set_aside(table: Table, odd: list[int], columns: list[int], hints: Hints) -> Message:
    """Attributes stand together, so a column of 0 and 1 before one is probably another."""
    early = [column for column in odd if 2 * columns.index(column) < len(columns)]
    before = [column for column in columns if column < max(early, default=0) and column not in odd]
    before = before if len(before) <= 5 else []
    names = [_name(table, column) for column in sorted(odd + before)]
    also = listing(table.names[column] for column in before)
    return Message(
        "Make node attributes of them with {attribute_columns=}{}.",
        f" (which includes {also}, standing before them; check that)" if before else "",
        attribute_columns=[*as_list(hints.attribute_columns), *names],
    )


def _name(table: Table, column: int) -> Hashable:
    name = table.names[column]
    return name if name and table.names.count(name) == 1 else column


def refuse_text_columns(table: Table, labels: int | None, columns: list[int], hints: Hints) -> None:
    """A column of words is no damaged artifact, but an attribute or the labels."""
    first = table.select(np.arange(min(table.size, max(20, 100_000 // len(table.names)))))
    worded = []
    for column in columns:
        cells = first[column].coded
        if not is_numeric([cells.values[code] for code in cells.codes if cells.values[code]]):
            worded.append(column)
            if len(worded) > 50:
                return
    if not worded or len(worded) == len(columns):
        return
    advice = _set_aside(table, worded, columns, hints)
    distinct = [c for c in worded if len(table[c].coded.values) == table.size]
    if distinct and isinstance(hints.row_labels, bool | None):
        present = None if labels is None else table[labels].coded.values
        if present is None or is_numeric(present) or len(present) < table.size:
            others = sorted({labels, *worded} - {None, distinct[0]}, key=str)
            advice = Message(
                "If {!r} holds the labels, pass {row_labels=} and {attribute_columns=}.",
                _name(table, distinct[0]),
                row_labels=_name(table, distinct[0]),
                attribute_columns=[
                    *as_list(hints.attribute_columns),
                    *(_name(table, column) for column in others if column is not None),
                ],
            )
    raise table.fault(
        None,
        Message(
            "there are words, not memberships, in {}. {} If each row is one membership, name "
            "its two sides with {source=} and {target=} instead.",
            listing(_name(table, column) for column in worded),
            advice,
        ),
    )
