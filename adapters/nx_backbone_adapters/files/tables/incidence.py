"""An incidence table: agents by artifacts, perhaps beside columns that describe the agents."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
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
from nx_backbone_adapters.tables.columns.edge_list import column_record, complete_rows, rows_where
from nx_backbone_adapters.tables.columns.options import TableOptions, as_list
from nx_backbone_adapters.tables.columns.rules import FOOTER, MOST_CODES, NO, are_keys, check_labels
from nx_backbone_adapters.tables.columns.table import (
    Coded,
    Notation,
    Table,
    as_numbers,
    as_text,
    is_word,
    plain_number,
)

_TOTALS = re.compile(r"(?i)((grand )?totals?|sum|all|(abund|freq)\w*|(num|freq)\S* of .*)\W*")


class Marks:
    """What each spelling among the cells means: ``numbers`` has NaN for an absence."""

    def __init__(self, codes: Array, texts: list[str], notation: Notation, marks: Any) -> None:
        is_used = np.full(len(texts), False)
        is_used[codes] = True
        self.used = {code: texts[code] for code in np.flatnonzero(is_used).tolist()}
        self.notation = notation.beside(self.used.values())
        named = marks if isinstance(marks, Mapping) else {}
        self.given = {_key(as_text(text)): meaning for text, meaning in named.items()}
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
            has_no = not NO.isdisjoint(map(str.lower, unread))
            if not advice or (0 in self.used and self.is_word.any() and not has_no):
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
    options.refuse("present", "an incidence table", 'Pass marks=, or layout="edgelist".')
    advice = 'Pass attribute_columns= and project with side=1, or pass layout="edgelist".'
    options.refuse("artifact_columns", "an incidence table, whose columns describe rows", advice)
    described = list(map(table.find, as_list(options.attribute_columns)))
    dropped, known = set(map(str, as_list(options.drop))), set(map(str, table.names))
    table = table.select(rows_where(table, options.where))
    if dropped and (label_column is not None or 0 in described):  # numbered rows go by that cell
        known.update(table[label_column or 0].values)
        table = table.select(~table[label_column or 0].rows_with(dropped.__contains__))
    if dropped - known:
        raise table.fault(f"no row or column is labelled {listing(dropped - known)}. Check drop=.")
    size, table = table.size, table.tidied([label_column, *described], options.blanks)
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

    uses = Counter(table.names)
    names = [name if name and uses[name] == 1 else c for c, name in enumerate(table.names)]

    numbers = np.nan_to_num(marks.numbers)
    found = np.divmod(np.flatnonzero((numbers != 0)[codes]), max(len(columns), 1))
    values = sparse.coo_array((numbers[codes[found]], found), shape=codes.shape)
    if options.layout is None:
        _refuse_other_tables(table, values, agents, artifacts, options)
    given = (options.drop, options.attribute_columns)
    is_confirmed = any(own is not None and not as_list(own) for own in given)
    both = [list(agents), [names[column] for column in columns]]
    if not is_confirmed and (strays := _find_strays(codes, marks, both)):
        _refuse_strays(table, strays, not marks.is_unread.any(), options)
    if options.marks != "any":
        marks.refuse_doubts(table, codes)
    if label_column is not None and len(labels.values) < table.size:
        row = (labels.codes != np.arange(table.size)).argmax()
        is_first = label_column <= min(described, default=label_column)
        own = [names[label_column]] * is_first + as_list(options.attribute_columns)
        raise table.fault(
            f"the row label {agents[row]!r} stands twice. Merge or rename them, or number the rows "
            f"with row_labels=False and attribute_columns={own!r}.",
            row,
        )
    for column, name in zip(columns, artifacts, strict=True):
        if name == "" or name in options.blanks:
            raise table.fault(f"column {column} has no label. Add one, or pass drop={[name]!r}.")
    check_unique(artifacts, table.line_of(0) - 1 if table.line_of and size else 1, "column")
    for side in (agents, artifacts):
        check_labels(table, Coded(rows, list(side)), options.missing_values is not None)

    network = two_mode_network(agents, artifacts, values.row, values.col, values.data)
    if np.isnan(marks.numbers).any():
        network = with_presence(network, len(agents), *np.nonzero(~np.isnan(marks.numbers)[codes]))
    attrs = list(network.node_attrs)
    for column in described:
        cells, name = table[column], names[column]
        name = name if isinstance(name, str) else f"column {column}"
        filled = list(filter(None, cells.values))
        meaning = dict(zip(filled, as_numbers(filled), strict=True))
        for row, code in enumerate(cells.codes.tolist()):
            if text := cells.values[code]:
                attrs[row] = {name: meaning[text], **attrs[row]}
    about = {} if label_column is None else column_record(source=table.names[label_column])
    about |= {"dropped_rows": size - table.size} if options.missing == "drop" else {}
    return replace(network, node_attrs=attrs, graph_attrs=about)


def _refuse_other_tables(
    table: Table, values: Sparse, rows: Sequence[Any], columns: Sequence[Any], options: TableOptions
) -> None:
    """Refuse a one-mode matrix, and an edge list of numbers that was saved with its row numbers."""
    if len(rows) == len(columns) > 1 and not isinstance(options.row_labels, bool):
        # R respells the names of columns, and a diagonal may count each node's own artifacts.
        first, second = ([re.sub(r"[\W_]", "", str(x)) for x in side] for side in (rows, columns))
        same = sum(x == y and not x.isdigit() for x, y in zip(first, second, strict=True))
        is_alike = same >= max(5, 0.8 * len(rows)) and values.nnz > 2 * len(rows)
        if is_alike or is_adjacency(values.tocsr(), rows, columns):
            raise one_mode(1, 'rows and columns look alike (if not, pass layout="incidence")')
    is_narrow = 3 <= len(columns) <= 8 and options.kind is None and values.data.max(initial=0) > 1
    if is_narrow and all(str(label).isdigit() for label in rows):
        ends = values.tocsr()[:, :2].toarray().T
        if (ends % 1 == 0).all() and are_keys(ends[0], ends[1], True):
            raise table.fault(
                f"{listing(columns[:2])} look like identifiers. If each row is one membership, "
                'name its sides with source= and target=; if not, pass layout="incidence".'
            )


def _find_strays(codes: Array, marks: Marks, labels: list[list[Any]]) -> dict[str, list[Any]]:
    """Return the totals and the rows or columns unlike the rest, by the option that removes them.

    ``labels`` are those of the rows and of the columns. One stray may hide another.
    """
    found: dict[str, list[Any]] = {"drop": [], "attribute_columns": []}
    searches = [(0, _totals), (1, _totals), (1, _unlike), (0, _unlike)]
    for step, (axis, find) in enumerate(2 * searches):
        if not codes.size or (step == 4 and not any(found.values())):
            break
        if lines := find(codes.T if axis else codes, marks, labels[axis], axis):
            option = "attribute_columns" if axis and find is _unlike else "drop"
            found[option] += [labels[axis][line] for line in lines]
            labels[axis] = [x for line, x in enumerate(labels[axis]) if line not in lines]
            codes = np.delete(codes, lines, axis)
    return {option: own for option, own in found.items() if own}


def _refuse_strays(
    table: Table, found: dict[str, list[Any]], is_read: bool, options: TableOptions
) -> None:
    """Refuse with advice that covers all strays.

    A list that was given may have missed some, but could not be confirmed, so then this warns.
    """
    said = f"{listing(chain(*found.values()), 12)} may be totals or attributes, unlike the rest."
    advice = [f"{x}={[*as_list(getattr(options, x)), *found[x]]!r}" for x in found]
    said += f" Set them aside with {' and '.join(advice)}"
    if "attribute_columns" in found:
        said += ", adding any in the same codes as the rest (the rows' names are row_labels=)"
    if not is_read:
        raise table.fault(f"{said}. If each row is one membership, pass source= and target=.")
    if all(getattr(options, option) is None for option in found):
        raise table.fault(f"{said}; or pass {[*found][-1]}=[] if all are nodes.")
    warn(f"In the table, {said}.", DataWarning)


def _totals(codes: Array, marks: Marks, labels: list[Any], axis: int) -> list[int]:
    """Return a row that sums or counts the others, or a footer without values."""
    numbers, (height, size) = np.nan_to_num(marks.numbers), codes.shape
    named = [p for p in {0, height - 1} if _TOTALS.fullmatch(str(labels[p]))]
    if height > 2 and FOOTER.fullmatch(str(labels[-1])) and not numbers[codes[-1]].any():
        return [height - 1]
    is_binary = np.isin(numbers, (0, 1)).all()
    if height < 3 or (is_binary and not named):
        return []
    values = numbers[codes]
    totals, filled = values.sum(axis=0), np.count_nonzero(values, axis=0)
    # A summary has a number wherever another row has one, but perhaps for the corner.
    full = np.flatnonzero(np.count_nonzero(values, axis=1) >= np.count_nonzero(filled) - 1).tolist()
    for place in dict.fromkeys([*full[-1:], *full[:1], int(values.sum(axis=1).argmax())]):
        own, length = values[place], np.count_nonzero(values[place])
        if place not in named and (length < 3 or np.isin(own, (0, 1)).all()):
            continue  # so few could match by chance
        adds_up = np.isclose(own, totals - own)
        counts = (own == filled - (own != 0)) & (length >= 5)
        averages = np.isclose(own, (totals - own) / (height - 1), atol=0.005) & (length >= 5)
        compared = slice(size - (size > 3 and own[-1] == 0))
        matches = [adds_up, counts, averages & (own % 1).any() & (own.max() > 0.1)]
        is_named = place in named and place in full and not is_binary
        if is_named or any(match[compared].all() for match in matches):
            return [place]
    return []


def _unlike(codes: Array, marks: Marks, labels: list[Any], axis: int) -> list[int]:
    """Return the rows that are full of cells of a kind that the others lack."""
    numbers, is_word = np.nan_to_num(marks.numbers), marks.is_word
    is_tick, is_number = np.isin(numbers, (0, 1)), ~is_word & (numbers != 0)
    if len(codes) < 2 or (is_tick.all() and not is_word.any()):
        return []
    codes = np.ascontiguousarray(codes[:, :: 1 + min(codes.size // 200_000, codes.shape[1] // 200)])
    (height, length), is_blank = codes.shape, np.arange(len(numbers)) == 0

    def share(kind: Array) -> Any:
        return np.count_nonzero(kind[codes], axis=1) / length

    words, amounts, blanks = share(is_word), share(is_number), share(is_blank)
    is_text = (words > amounts) & (words > 0.1)
    odd = is_text & (((words == 0) & (blanks < 1)).sum() >= max(1, is_text.sum() / 2))
    # Where the table has a handful of codes, each stands in many of its rows.
    ordered = np.sort(codes, axis=1)
    spread = np.bincount(ordered[np.diff(ordered, prepend=-1) > 0], minlength=len(numbers))
    is_code = (is_word | is_number) & (spread >= max(2, (height - odd.sum()) / 3))
    strange = share((is_word | is_number) & ~is_code)
    has_codes = share(is_code).mean() > 0.5 or (is_code & (is_word | (numbers < 0))).any()
    has_codes &= is_code.sum() <= MOST_CODES and (strange[~odd] <= 0.05).mean() >= 0.6
    if has_codes and length >= 3:
        odd |= (strange >= (0.4 if axis else 0.9)) & ~_are_numbered(labels)
    elif min(height, length) >= 3:
        kinds = [share(~is_tick), share((numbers % 1 > 0) | (numbers < 0))]
        if length < 10:  # here small counts, or a few fractions, prove nothing
            kinds = kinds[:1] if ((share(numbers >= 10) > 0) == (kinds[0] > 0)).all() else []
        are_years = share((numbers >= 1800) & (numbers <= 2100)) == 1
        # The effort of a survey is the same number all along, above counts that vary.
        is_constant = (ordered[:, 0] == ordered[:, -1]) & (numbers[ordered[:, 0]] > 1)
        is_constant &= length > 3 and np.count_nonzero(spread[is_number]) > MOST_CODES
        is_constant[1:-1] = False
        for kind in (*kinds, are_years, is_constant):
            ordinary = ((amounts > 0) & (kind == 0)).sum()
            if (kind[kind > 0] >= 0.4).all() and ordinary >= max(2, (kind > 0).sum()):
                odd |= kind > 0
    if axis and (is_text & (blanks > 0)).sum() >= max(1, (words == 0).sum()):
        odd |= (share(is_code) == 0) & (blanks == 0)  # among text and blanks, one is never blank
    if axis and odd.any():
        # Attributes stand together, so the columns before one, or before V1, are others.
        is_numbered, before = _are_numbered(labels), np.cumsum(~odd)
        leading = np.flatnonzero(odd & (before <= 5) & (2 * before < before[-1]))
        end = max(leading.max(initial=0), is_numbered.argmax())
        odd[:end] |= ~is_numbered[:end]
    return [] if odd.all() else list(np.flatnonzero(odd).tolist())


def _are_numbered(labels: list[Any]) -> Array:
    """Return a mask of the labels such as V1 and V2, if most are of that one pattern."""
    shapes = [re.sub("[0-9]+", "0", label) if isinstance(label, str) else "" for label in labels]
    ((shape, size),) = Counter(shapes).most_common(1)
    return np.array([x == shape and "0" in x and 2 * size > len(labels) for x in shapes])
