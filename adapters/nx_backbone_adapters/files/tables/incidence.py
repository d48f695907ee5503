"""An incidence table: agents by artifacts, perhaps beside columns that describe the agents."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone.plugin import (
    Array,
    DataWarning,
    Network,
    Sparse,
    is_adjacency,
    listing,
    two_mode_network,
    warn,
    with_presence,
)
from nx_backbone_adapters.files.source import check_unique, one_mode
from nx_backbone_adapters.tables.columns.edge_list import (
    check_labels,
    column_record,
    complete_rows,
    rows_where,
)
from nx_backbone_adapters.tables.columns.options import NO_PRESENCE, TableOptions, as_list
from nx_backbone_adapters.tables.columns.rules import FOOTER, MOST_CODES, NO
from nx_backbone_adapters.tables.columns.table import (
    Coded,
    Notation,
    Table,
    as_numbers,
    as_text,
    is_word,
    plain_number,
)
from nx_backbone_adapters.tables.id_columns import are_keys

_TOTALS = re.compile(r"(?i)((grand )?totals?|sum|all|(abund|freq)\w*|(num|freq)\S* of .*)\W*")


class Marks:
    """What each spelling among the cells means: ``numbers`` has NaN for an absence."""

    def __init__(self, codes: Array, texts: list[str], notation: Notation, marks: Any) -> None:
        is_used = np.full(len(texts), False)
        is_used[codes] = True
        self.used = {code: texts[code] for code in np.flatnonzero(is_used).tolist()}
        self.notation = notation.beside(self.used.values())
        self.given = (
            {_key(as_text(x)): marks[x] for x in marks} if isinstance(marks, Mapping) else {}
        )
        # One mark among blanks needs no explanation.
        mark, *others = {text.casefold() for text in self.used.values() if text} or {""}
        is_tick = marks is None and is_used[0] and not others and is_word(mark) and mark not in NO
        self.numbers = np.zeros(len(texts))
        self.is_word, self.is_unread = np.full((2, len(texts)), False)
        for code, text in self.used.items():
            number = np.nan
            with suppress(ValueError):
                number = self.notation.parse(text)
            self.is_word[code] = number != number and is_word(text)
            if is_tick or marks == "any":
                number = float(self.is_word[code] or bool(plain_number(text)))
            self.is_word[code] &= not is_tick and _key(text) not in self.given
            self.is_unread[code] = number != number and _key(text) not in self.given
            self.numbers[code] = 0 if self.is_unread[code] else self.given.get(_key(text), number)

    def refuse_doubts(self, table: Table, codes: Array) -> None:
        """Refuse cells that cannot be read, and a second spelling of "no membership"."""
        unread = [text for code, text in self.used.items() if self.is_unread[code]]
        if unread:
            row, column = np.argwhere(self.is_unread[codes])[0]
            try:
                self.notation.parse(text := self.used[codes[row, column]])
            except ValueError as error:
                raise table.fault(str(error), row) from None
            advice = self._advice(unread) if len(unread) <= MOST_CODES else ""
            if not advice or (0 in self.used and self.is_word.any()):
                advice += ' Pass marks="any" if every text is a membership.'
            held = listing(sorted(text[:60] for text in unread), MOST_CODES)
            raise table.fault(f"{text[:60]!r} is not a number. The cells hold {held}.{advice}", row)
        nones = {_key(text) for code, text in self.used.items() if self.numbers[code] == 0}
        are_votes = not (abs(self.numbers) > 1).any() and not (self.numbers % 1 > 0).any()
        # A 0 may be "not in office" where another number, such as 6, is a vote against.
        has_other_zero = any(plain_number(key) for key in nones)
        for key in [""] * are_votes + ["0"] * has_other_zero:
            if key in nones - self.given.keys() and len(nones) > 1:
                raise table.fault(
                    f"the cells hold {listing(sorted(nones))} for no membership, but {key!r} may "
                    f"be an absence, which would pass for opposition.{self._advice([key])}"
                )

    def _advice(self, texts: list[str]) -> str:
        entries = [f"{text!r}: {meaning}" for text, meaning in self.given.items()]
        entries += [f"{text!r}: ..." for text in sorted(texts)]
        meanings = "1 for a membership, 0 for none or None for an absence"
        return f" Pass marks={{{', '.join(entries)}}}, with {meanings}."


def _key(text: str) -> str:
    return re.sub(r"[.,]0+$", "", text)


def read_incidence(
    table: Table, grid: Coded, label_column: int | None, start: int, options: TableOptions
) -> Network:
    """Return the network in the columns from ``start`` on. ``grid`` has all the table's cells."""
    if options.present is not None:
        raise table.fault(f'{NO_PRESENCE} If this is an edge list, pass layout="edgelist".')
    if options.artifact_columns is not None:
        raise table.fault(
            "this is read as an incidence table, whose columns can describe only its rows. Pass "
            f"attribute_columns={as_list(options.artifact_columns)!r} and project with side=1, "
            'or pass layout="edgelist".'
        )
    described = list(map(table.find, as_list(options.attribute_columns)))
    dropped, known = set(map(str, as_list(options.drop))), set(map(str, table.names))
    table = table.select(rows_where(table, options.where))
    if label_column is not None:
        known.update(table[label_column].values)
        table = table.select(~table[label_column].rows_with(dropped.__contains__))
    if dropped - known:
        raise table.fault(f"no row or column is labelled {listing(dropped - known)}. Check drop=.")
    size, table = table.size, table.blanked([label_column, *described], options.blanks)
    table = complete_rows(table, () if label_column is None else (label_column,), options)
    rows = np.arange(table.size) if table.rows is None else table.rows
    aside = {label_column, *described, *(c for c, x in enumerate(table.names) if str(x) in dropped)}
    columns = [column for column in range(start, len(table.names)) if column not in aside]
    codes = (grid.codes if table.rows is None else grid.codes[rows]).take(columns, axis=1)
    marks = Marks(codes, grid.values, table.notation or Notation(None), options.marks)
    labels = Coded(rows, rows.tolist()) if label_column is None else table[label_column]
    agents = [labels.values[code] for code in labels.codes] if labels.texts else labels.values
    has_header = isinstance(table.names[0], str)
    artifacts = [table.names[c] for c in columns] if has_header else list(range(len(columns)))

    values = _values(codes, np.nan_to_num(marks.numbers))
    if options.layout is None:
        _refuse_other_tables(table, values, agents, artifacts, options)
    _refuse_strays(table, codes, marks, agents, label_column, columns, options)
    if options.marks != "any":
        marks.refuse_doubts(table, codes)
    if label_column is not None and len(labels.values) < table.size:
        row = (labels.codes != np.arange(table.size)).argmax()
        own = as_list(options.attribute_columns) or [_name(table, label_column)]
        raise table.fault(
            f"the row label {agents[row]!r} stands twice. Merge or rename them, or number the rows "
            f"with row_labels=False and attribute_columns={own!r}.",
            row,
        )
    for column, name in zip(columns, artifacts, strict=True):
        if name == "" or name in options.blanks:
            raise table.fault(
                f"column {column} has no label. Give it one, or pass drop={[name]!r}."
            )
    check_unique(artifacts, table.line_of(0) - 1 if table.line_of and size else 1, "column")
    for side in (agents, artifacts):
        check_labels(table, Coded(rows, list(side)), options)

    found = values.tocoo()
    network = two_mode_network(agents, artifacts, found.row, found.col, found.data)
    if np.isnan(marks.numbers).any():
        network = with_presence(network, len(agents), *np.nonzero(~np.isnan(marks.numbers)[codes]))
    attrs = list(network.node_attrs)
    for column in described:
        cells, name = table[column], _name(table, column)
        name = name if isinstance(name, str) else f"column {column}"
        filled = list(filter(None, cells.values))
        meaning = dict(zip(filled, as_numbers(filled), strict=True))
        for row, code in enumerate(cells.codes.tolist()):
            if text := cells.values[code]:
                attrs[row] = {name: meaning[text], **attrs[row]}
    about = {} if label_column is None else column_record(source=table.names[label_column])
    about |= {"dropped_rows": size - table.size} if options.missing == "drop" else {}
    return replace(network, node_attrs=attrs, graph_attrs=about)


def _values(codes: Array, numbers: Array) -> Sparse:
    filled = np.flatnonzero((numbers != 0)[codes])
    rows, places = np.divmod(filled, max(codes.shape[1], 1))
    indptr = np.searchsorted(rows, np.arange(len(codes) + 1))
    return sparse.csr_array((numbers[codes.ravel()[filled]], places, indptr), shape=codes.shape)


def _name(table: Table, column: int) -> Hashable:
    name = table.names[column]
    return name if name and table.names.count(name) == 1 else column


def _refuse_other_tables(
    table: Table, values: Sparse, rows: Sequence[Any], columns: Sequence[Any], options: TableOptions
) -> None:
    """Refuse a one-mode matrix, and an edge list of numbers that was saved with its row numbers."""
    if len(rows) == len(columns) > 1 and not isinstance(options.row_labels, bool):
        # R respells the names of columns, and a diagonal may count each node's own artifacts.
        first, second = ([re.sub(r"[\W_]", "", str(x)) for x in side] for side in (rows, columns))
        same = sum(x == y and not x.isdigit() for x, y in zip(first, second, strict=True))
        is_alike = same >= max(5, 0.8 * len(rows)) and values.nnz > 2 * len(rows)
        if is_alike or is_adjacency(values, rows, columns):
            raise one_mode(1, 'rows and columns look alike (if not, pass layout="incidence")')
    is_narrow = 3 <= len(columns) <= 8 and options.kind is None and values.data.max(initial=0) > 1
    if is_narrow and all(str(label).isdigit() for label in rows):
        ends = values[:, :2].toarray().T
        if (ends % 1 == 0).all() and are_keys(ends[0], ends[1], True):
            raise table.fault(
                f"{listing(columns[:2])} look like identifiers. If each row is one membership, "
                'name its sides with source= and target=; if not, pass layout="incidence".'
            )


def _refuse_strays(
    table: Table,
    codes: Array,
    marks: Marks,
    agents: Sequence[Any],
    label_column: int | None,
    columns: list[int],
    options: TableOptions,
) -> None:
    """Refuse totals, and rows or columns unlike the rest, with advice that covers all of them.

    An empty ``drop`` or ``attribute_columns`` confirms the table. A longer one may have missed
    some, but could not be confirmed, so then this only warns.
    """
    given = {"drop": options.drop, "attribute_columns": options.attribute_columns}
    if any(own is not None and not as_list(own) for own in given.values()) or not codes.size:
        return
    labels = [list(agents), [_name(table, column) for column in columns]]
    found: dict[str, list[Any]] = {"drop": [], "attribute_columns": []}
    reasons = []
    for axis, find in [(0, _totals), (1, _totals), (1, _unlike), (0, _unlike)] * 2:
        lines = find(codes.T if axis else codes, marks, labels[axis], axis)
        if not lines or (axis == 0 and label_column is None and find is _unlike):
            continue
        own = [labels[axis][line] for line in lines]
        found["attribute_columns" if axis and find is _unlike else "drop"] += own
        does = "totals or notes" if find is _totals else "cells unlike the rest"
        reasons.append(f"there are {does} in {('row', 'column')[axis]} {listing(own, 8)}")
        codes = np.delete(codes, lines, axis)
        labels[axis] = [label for label in labels[axis] if label not in own]
    if not reasons:
        return
    is_open = all(given[option] is None for option in found if found[option])
    advice = []
    if label_column is None or len(set(agents)) < len(agents):
        for name in found["attribute_columns"]:
            if len((cells := table[table.find(name)]).values) == table.size and any(
                map(is_word, cells.texts)
            ):
                advice.append(f"row_labels={name!r}")
                found["attribute_columns"].remove(name)
                found["attribute_columns"] += (
                    [] if label_column is None else [_name(table, label_column)]
                )
                break
    advice += [f"{x}={[*as_list(given[x]), *found[x]]!r}" for x in found if found[x]]
    message = f"{', and '.join(reasons)}. Set that aside with {' and '.join(advice)}"
    if found["attribute_columns"]:
        message += ", adding any column that describes the rows in the same codes as the rest"
    if marks.is_unread.any():
        raise table.fault(f"{message}. If each row is one membership, pass source= and target=.")
    if is_open:
        option = "attribute_columns" if found["attribute_columns"] else "drop"
        raise table.fault(f"{message}; or pass {option}=[] if all are nodes.")
    warn(f"In the table, {message}, unless all are nodes.", DataWarning)


def _totals(codes: Array, marks: Marks, labels: list[Any], axis: int) -> list[int]:
    """Return a row that sums, counts or averages the others, or a footer without values."""
    numbers, (height, size) = np.nan_to_num(marks.numbers), codes.shape
    named = [p for p in {0, height - 1} if height > 2 and _TOTALS.fullmatch(str(labels[p]))]
    if height > 2 and FOOTER.fullmatch(str(labels[-1])) and not numbers[codes[-1]].any():
        return [height - 1]
    is_binary = np.isin(numbers, (0, 1)).all()
    if height < 3 or (is_binary and not named):
        return []
    lines = _values(np.ascontiguousarray(codes), numbers)
    totals, filled = lines.sum(axis=0), np.bincount(lines.indices, minlength=size)
    # A summary has a number wherever another row has one, but perhaps for the corner.
    full = np.flatnonzero(np.diff(lines.indptr) >= np.count_nonzero(filled) - 1).tolist()
    for place in dict.fromkeys([*full[-1:], *full[:1], int(lines.sum(axis=1).argmax())]):
        own = numbers[codes[place]]
        if place in named and place in full and not is_binary:
            return [place]
        if place not in named and (np.count_nonzero(own) < 3 or np.isin(own, (0, 1)).all()):
            continue  # so few could match by chance
        # Counts and rounded means are small numbers, of which more must match.
        is_long = int(np.count_nonzero(own)) >= 5
        compared = slice(size - (size > 3 and own[-1] == 0))
        candidates = [(totals - own, 1e-8), *[(filled - (own != 0), 0)] * is_long]
        if is_long and own.max() > 0.1 and (own % 1).any():
            candidates.append(((totals - own) / (height - 1), 0.005))
        if any(np.allclose(own[compared], x[compared], atol=slack) for x, slack in candidates):
            return [place]
    return []


def _unlike(codes: Array, marks: Marks, labels: list[Any], axis: int) -> list[int]:
    """Return the rows that are full of cells of a kind that the others lack."""
    numbers, is_word = np.nan_to_num(marks.numbers), marks.is_word
    if len(codes) < 2 or (np.isin(numbers, (0, 1)).all() and not is_word.any()):
        return []
    codes = codes[:, :: 1 + codes.size // 2_000_000] if codes.shape[1] > 1000 else codes
    height, length = codes.shape
    is_number = ~is_word & (numbers != 0)
    words, amounts = is_word[codes].mean(axis=1), is_number[codes].mean(axis=1)
    odd = (words > amounts) & (words > 0.1)  # text, if the others hold numbers
    odd &= (~odd & (words == 0) & (codes != 0).any(axis=1)).sum() >= max(1, odd.sum() / 2)

    # Where the table has a handful of codes, each stands in many of its rows.
    spread = np.bincount(np.concatenate([np.unique(row) for row in codes]), minlength=len(numbers))
    is_usual = (spread >= max(2, (height - odd.sum()) / 3)) | ~(is_word | is_number)
    usual = is_usual & (is_word | is_number)
    is_dense = usual[codes].mean() > 0.5 or (usual & (is_word | (numbers < 0))).any()
    strange = (~is_usual)[codes].mean(axis=1)
    if (
        is_dense
        and length >= 3
        and usual.sum() <= MOST_CODES
        and (strange[~odd] <= 0.05).mean() >= 0.6
    ):
        odd |= (strange >= (0.4 if axis else 0.9)) & ~_are_numbered(labels)
    elif height >= 3 and length >= 3:
        is_tick, is_year = np.isin(numbers, (0, 1)), (numbers >= 1800) & (numbers <= 2100)
        shares = [
            (~is_tick)[codes].mean(axis=1),
            ((numbers % 1 > 0) | (numbers < 0))[codes].mean(axis=1),
        ]
        if length < 10:  # here small counts, or a few fractions, prove nothing
            shares = shares[
                : int(np.array_equal((numbers >= 10)[codes].any(axis=1), shares[0] > 0))
            ]
        # The effort of a survey is the same number all along, above counts that vary.
        is_constant = (codes == codes[:, :1]).all(axis=1) & (numbers[codes[:, 0]] > 1)
        shares += [
            is_year[codes].all(axis=1),
            is_constant & (length > 3) & (usual.size > MOST_CODES),
        ]
        for share in shares:
            ordinary = ((amounts > 0) & (share == 0)).sum()
            if (share[share > 0] >= 0.4).all() and ordinary >= max(2, (share > 0).sum()):
                odd |= share > 0
    if axis and ((words > amounts) & (codes == 0).any(axis=1)).sum() >= max(1, (words == 0).sum()):
        is_apart = ~usual[codes].any(axis=1)
        odd |= is_apart & (codes != 0).all(axis=1)  # among text and blanks, one is never blank
    if axis and odd.any():
        odd = _with_neighbours(odd, _are_numbered(labels))
    return [] if odd.all() else list(np.flatnonzero(odd).tolist())


def _are_numbered(labels: list[Any]) -> Array:
    """Return a mask of the labels such as V1 and V2, if most are of that one pattern."""
    shapes = [re.sub("[0-9]+", "0", label) if isinstance(label, str) else "" for label in labels]
    ((shape, size),) = Counter(shapes).most_common(1)
    return np.array([x == shape and "0" in x and 2 * size > len(labels) for x in shapes])


def _with_neighbours(odd: Array, are_numbered: Array) -> Array:
    """Attributes stand together, so the columns before one, or before V1, are probably others."""
    ordinary = np.cumsum(~odd)
    leading = np.flatnonzero(odd & (ordinary <= 5) & (2 * ordinary < ordinary[-1]))
    end = max(leading.max(initial=-1), are_numbered.argmax() - 1)
    with_those: Array = odd | ((np.arange(len(odd)) <= end) & ~are_numbered)
    return with_those
