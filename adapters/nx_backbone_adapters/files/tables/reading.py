"""From the rows of a text file, a sheet or a typed table to their layout, and on to a network.

The layout is judged on the first rows. What is not certain is an error, never a guess.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain, count, takewhile, zip_longest
from typing import Any

import numpy as np

from nx_backbone.plugin import FileFormatError, Network, OptionError, listing, take
from nx_backbone_adapters.files.source import fault
from nx_backbone_adapters.files.tables.incidence import read_incidence
from nx_backbone_adapters.tables.columns.edge_list import find_roles, read_edge_list
from nx_backbone_adapters.tables.columns.options import ColumnOptions, TableOptions, as_list
from nx_backbone_adapters.tables.columns.rules import Roles, names_a_side, names_values, usual_ends
from nx_backbone_adapters.tables.columns.table import (
    Coded,
    Notation,
    Several,
    Table,
    as_text,
    is_word,
    plain_number,
)

#: A line's number and its stripped cells, not all of which are blank.
Row = tuple[int, list[str]]
#: Gives an edge list with these names from a line on, faster than its rows would; or None.
Shortcut = Callable[[list[Hashable], int], Table | None]
_SAMPLE_CELLS, _SAMPLE_ROWS = 100_000, 20
_IF_LISTS = 'If each row lists the members of one artifact, pass layout="lists".'
_NUMBERED_HEADERS = re.compile(r"(v|x|var|col|column|node|id|mode)[ _.]?(0 \1[ _.]?1|1 \1[ _.]?2)")


def _is_binary(cells: Collection[str]) -> bool:
    return all(plain_number(cell) in (0, 1) for cell in set(cells))


def _is_numeric(cells: Any) -> bool:
    """Whether most cells are numbers: a stray word is then reported as the fault it is."""
    some = Counter(cells[:: 1 + len(cells) // 200])
    return not some or 2 * sum(n for cell, n in some.items() if is_word(cell)) < some.total()


def _is_distinct(cells: Collection[str]) -> bool:
    return len(set(cells)) == len(cells)


def _shape(cell: str) -> str:
    return re.sub("[0-9]+", "0", cell)


class Sample:
    """A table's top row, which may be a header, and the first cells of the columns below it."""

    def __init__(self, rows: list[Row], width: int, options: TableOptions) -> None:
        (self.line, top), self.body, self.width, self.options = rows[0], rows[1:], width, options
        # R leaves out the corner cell above the row names.
        self.cornerless = len(top) == width - 1 and options.header is not False
        self.top = [*[""] * self.cornerless, *top, *[""] * width][:width]
        self.columns = list(zip_longest(*(cells for _, cells in self.body), fillvalue=""))[:width]
        self.columns += [("",) * len(self.body)] * (width - len(self.columns))
        self.first, self.blank_corner = self.columns[0], self.top[0] in ("", "Unnamed: 0")
        is_counted = _is_distinct(self.first) and "".join(self.first).isdigit()
        self.indexed = self.blank_corner and width > 2 and is_counted
        self.ends = None if options.header is False else usual_ends(self.top)

    @cached_property
    def values(self) -> set[str]:
        """The distinct cells below the top row and beside the first column."""
        return set(chain.from_iterable(self.columns[1:]))

    @cached_property
    def numeric(self) -> list[bool]:
        """Whether each column holds mostly numbers."""
        words = set(filter(is_word, self.values)) if self.width > 20 else self.values
        rest = (words.isdisjoint(cells) or _is_numeric(cells) for cells in self.columns[1:])
        return [_is_numeric(self.first), *rest]

    @cached_property
    def is_binary(self) -> bool:
        """Whether the values that are numbers are all 0 or 1, and any is one."""
        numbers = (number for number in map(plain_number, self.values) if number is not None)
        return next(numbers, None if self.values else 0) in (0, 1) and {0, 1}.issuperset(numbers)

    @cached_property
    def labels_follow_index(self) -> bool:
        """Whether a data frame with a column of names was saved with its row numbers."""
        if not self.indexed or self.width < 4 or self.name_sides(1, 2):
            return False
        labels = self.columns[1]
        stands_out = not _is_binary(labels) and all(map(_is_binary, self.columns[2:]))
        are_labels = not self.numeric[1] or self.name_sides(1) or stands_out
        return are_labels and _is_distinct(labels) and all(self.numeric[2:])

    def name_sides(self, *columns: int) -> bool:
        """Whether these cells of the top row are usual names for agents or artifacts."""
        return all(names_a_side(self.top[column]) for column in columns)

    def find(self, column: object) -> int:
        """Return the position of a column that the user gave."""
        names = range(self.width) if self.options.header is False else self.top
        return Table(names, [], 0).find(column)

    def has_header(self, found: bool | None) -> bool:
        """Return whether the top row is a header, if the user says so or ``found`` is certain."""
        if (known := found if self.options.header is None else self.options.header) is None:
            said = f"{listing(self.top, 4)} could be a header or data."
            raise fault(self.line, f"{said} Pass header=True or header=False.")
        return known


def _is_incidence(table: Sample) -> bool:
    """Tell an incidence table from an edge list. The first evidence that holds decides."""
    top, width, numeric = table.top, table.width, table.numeric
    if table.options.kind or table.labels_follow_index:
        return table.options.kind != "edgelist"
    if width == 3 and table.options.header is not False and not table.blank_corner:
        by_chance = (table.is_binary and _is_distinct(table.first)) or len(top[1]) == 1
        if top[2].lower() == "weight" or (names_values(top[2]) and not by_chance):
            return False
    if _holds_ticks(table) or _holds_marks(table):
        return True
    if not all(numeric[1:3]) or table.ends or (table.indexed and table.name_sides(1, 2)):
        return False
    if table.blank_corner and (table.is_binary or not table.indexed or width > 4):
        return True
    if width > 2 and table.is_binary:
        return True
    if table.name_sides(0, 1) or not all(numeric[1:]):
        return False
    if width > 3 and _is_distinct(table.first) and not numeric[0]:
        return True
    repeats = not _is_distinct(table.first) and not _is_binary(table.first)
    has_zeros = any(plain_number(cell) == 0 for cell in [top[1], *table.values])
    are_pairs = width == 2 and (repeats or not table.is_binary or not has_zeros)
    if are_pairs or table.options.suits_edges:
        return False
    raise fault(
        table.line,
        'this could be an edge list or an incidence table. Pass layout="edgelist" or '
        'layout="incidence", or layout="lists" if each row is a list of members.',
    )


def _holds_ticks(table: Sample) -> bool:
    """Mostly columns of 0 and 1, or of counts with many zeros, and a label for each row."""
    all_numbers = all(table.numeric[1:])
    could_be_edges = table.ends or (all_numbers and table.width < 9)
    if table.width < 4 or (could_be_edges and not (all_numbers and table.is_binary)):
        return False
    ticks, is_labelled = 0, _is_distinct(table.first)
    for cells, is_numeric in zip(table.columns[1:], table.numeric[1:], strict=True):
        is_labelled = is_labelled or (not is_numeric and _is_distinct(cells))
        is_sparse = 4 * (cells.count("0") + cells.count("0.0")) >= len(cells)
        ticks += is_numeric and (is_sparse or (_is_binary(cells) and (all_numbers or any(cells))))
    return is_labelled and ticks >= 2 and 2 * ticks >= table.width - 1


def _holds_marks(table: Sample) -> bool:
    """One word stands in most columns, and twice in a row, as no member of a list would."""
    if table.width < 3 or table.ends:
        return False
    spread = Counter(chain.from_iterable(map(set, table.columns[1:])))
    mark = next((cell for cell, n in spread.most_common(20) if n > 1 and is_word(cell)), None)
    if mark is None:
        return False
    is_usual = spread[mark] > max(2, (table.width - 1) / 2) or len(spread) <= 3 < table.width
    is_alone = set(map(str.lower, spread)) <= {"", mark.lower()}
    return is_alone or (is_usual and any(cells.count(mark) > 1 for _, cells in table.body))


def _edge_list_header(table: Sample) -> bool:
    """Return whether an edge list has a header, judged by the columns of its two sides."""
    options, start = table.options, int(table.indexed)
    if table.cornerless and not table.indexed:
        said = "this line has one cell fewer than those below. Quote labels that contain the"
        raise fault(table.line, f"{said} separator, or skip a title with skip_rows=.")
    given = [options.source, options.target, options.weight, options.period, *options.conditions]
    given += as_list(options.attribute_columns) + as_list(options.artifact_columns)
    given += options.node_columns.among(table.top)
    given += options.split if isinstance(options.split, Mapping) else ()
    ends = table.ends if options.source is None else list(map(table.find, given[:2]))
    sides = ends or (start, start + 1)
    tops, columns = [table.top[end] for end in sides], [table.columns[end] for end in sides]
    spare = [table.top[c] for c in range(start, table.width) if c not in sides]
    if "weight" in map(str.lower, tops) and spare and not ends and options.weight is None:
        raise fault(table.line, f"name the sides, of {listing(table.top)}: source= and target=.")
    # Before the columns are chosen, the header only lends names to the error that asks for them.
    is_named = any(isinstance(column, str) for column in given) or table.name_sides(*sides)
    is_named = is_named or (len(spare) == 1 and names_values(spare[0]))
    if is_named or table.indexed or table.ends or (not ends and table.width > 3):
        return table.has_header(True)
    if tops == ["0", "1"] and not any(map(_is_numeric, columns)):
        return table.has_header(True)  # pandas' default names
    if tops == ["0", "1"] and not any("0" in cells for cells in columns):
        return table.has_header(None)  # those names again, or an edge
    pairs = list(zip(tops, columns, strict=True))
    alike = [_shape(top) in map(_shape, cells) for top, cells in pairs]
    if _NUMBERED_HEADERS.fullmatch(" ".join(tops).lower()) and not all(alike):
        return table.has_header(True)
    over_numbers = any(
        len(cells) > 1 and not re.search("[0-9]", top) and all(map(str.isdigit, cells))
        for top, cells in pairs
    )
    is_data = any(alike) or any(top and plain_number(top) is not None for top in tops)
    return table.has_header(None if over_numbers == is_data else over_numbers)


def _incidence_layout(whole: Sample) -> tuple[bool, int | None, int]:
    """Return whether there is a header, the column of labels, and the first column to read."""
    options = whole.options
    given = [options.row_labels, *as_list(options.attribute_columns), *(options.where or ())]
    if options.header is None and any(isinstance(column, str) for column in given):
        options = replace(options, header=True)
    dropped = set(map(str, as_list(options.drop)))
    aside = set(map(whole.find, as_list(options.attribute_columns)))
    aside |= {c for c, name in enumerate(whole.top) if name in dropped}
    named = [] if isinstance(options.row_labels, bool | None) else [whole.find(options.row_labels)]
    kept = [*named, *(c for c in range(whole.width) if c not in aside and c not in named)]
    if not kept:
        raise fault(whole.line, "no column is left. Check attribute_columns= and drop=.")
    table = whole
    if aside or dropped or named or options is not whole.options:
        body = (row for row in zip(*whole.columns, strict=True) if row[kept[0]] not in dropped)
        rows = [whole.top, *body]
        table = Sample([(whole.line, [row[c] for c in kept]) for row in rows], len(kept), options)
    if not named and options.row_labels is not False and table.labels_follow_index:
        return table.has_header(True), kept[1], int(kept[0] == 0)
    header = table.has_header(_incidence_header(table))
    is_labelled = options.row_labels
    if is_labelled is None:  # a column that stands before the attributes is no artifact
        leads = kept[0] < min(aside, default=0) < len(kept) / 2 and _is_distinct(table.first)
        is_labelled = leads or _has_row_labels(table, header)
    return header, kept[0] if named or is_labelled else None, 0


def _incidence_header(table: Sample) -> bool | None:
    names = table.top[1:]
    numbers = [number for number in map(plain_number, names) if number is not None]
    if table.cornerless or (table.blank_corner and not _is_binary(table.first)):
        return True
    if len(numbers) < len(names) and not table.values.issuperset(names):
        could_be_data = 2 * (numbers.count(0) + numbers.count(1)) >= len(names)
        return None if could_be_data and not table.blank_corner else True
    if not _is_distinct(names) or table.name_sides(0):
        return _is_distinct(names)
    if not _is_binary(names):
        return True if _is_binary(table.values) and len(names) > 1 else None
    is_labelled = not _is_binary([table.top[0], *table.first])
    return None if table.blank_corner or (names == ["0", "1"] and is_labelled) else False


def _has_row_labels(table: Sample, header: bool) -> bool:
    labels = table.first if header else (table.top[0], *table.first)
    is_id = "id" in re.split(r"[\W_]", table.top[0].lower())
    if header and (table.blank_corner or table.name_sides(0) or is_id):
        return True
    if not _is_numeric(labels) or all(plain_number(label) is None for label in labels):
        return True
    if _is_binary(labels) or not _is_distinct(labels):
        return not _is_binary(labels) and _is_binary(table.values)
    if _is_binary(table.values) or not all(table.numeric[1:]):
        return True
    said = "the first column could be labels or values."
    raise fault(table.line, f"{said} Pass row_labels=True or row_labels=False.")


def _without_margins(head: list[Row], options: TableOptions) -> tuple[list[Row], int, int]:
    """Return the rows without the empty columns around them, how many lay left, and the width."""
    left, right = 0, max(len(row) for _, row in head)
    given = (options.source, options.weight, options.period, options.row_labels)
    if int not in map(type, given) and options.row_labels is not False:
        left = next(c for c in count() if any(row[c] for _, row in head))
    # Without a header, an empty last column may be an artifact that nobody has.
    if options.header is not False or options.kind != "incidence":
        filled = (c for c in range(right, 0, -1) if any(any(row[c - 1 : c]) for _, row in head))
        right = next(filled)
    head = [(line, row[left:right]) for line, row in head]
    lengths = [len(row) for _, row in head]
    width = Counter(reversed(lengths)).most_common(1)[0][0]  # titles come first
    below = lengths[lengths.index(width) :] if lengths.index(width) < 20 else lengths
    is_ragged = len(set(below)) > 2 and below.count(width) < 0.7 * len(below)
    if width < 2 or (is_ragged and not options.kind and not usual_ends(head[0][1])):
        said = "the rows differ in length" if is_ragged else "there is only one column"
        raise fault(head[0][0], f"{said}. {_IF_LISTS} Else check delimiter= or sheet=.")
    return head, left, width


def _title_rows(head: list[Row], width: int) -> int:
    """Return the number of rows above the table: single cells, or rows of another length."""
    fits = (len(x) in (width, width - 1) and (not x[0] or any(x[1:])) for _, x in head)
    first = next((place for place, does in enumerate(fits) if does), 0)
    # A title such as "Members, 2020" may happen to fit, but the usual names stand below it.
    needed = 1 if len(head[first][1]) < width else 2
    named = (sum(map(names_a_side, x[: 2 * needed - 1])) for _, x in head[first : first + 4])
    header = next((place for place, n in enumerate(named, first) if n >= needed), first)
    if header > first and (line := head[header][0]) == head[header - 1][0] + 1:
        if needed == 1:
            return first
        said = f"this looks like the header. Skip what is above it with skip_rows={line - 1}"
        raise fault(line, f"{said}, or pass skip_rows=0.")
    return header


def _refuse_second_header(table: Sample) -> None:
    """Refuse words in the second row that stand below merged cells, or above numbers."""
    if len(table.body) < 3 or table.options.kind == "edgelist" or table.options.drop is not None:
        return
    pairs = zip(table.top[1:], table.columns[1:], strict=True)
    below = [(top, cells[1:]) for top, cells in pairs if is_word(cells[0])]
    heads = sum(not top or (any(x) and not any(map(is_word, set(x)))) for top, x in below)
    if heads < max(2, (table.width - 1) / 2):
        return
    advice = f"use the lower with skip_rows={table.body[0][0] - 1}"
    labels = [place for place, cells in enumerate(table.columns) if not _is_numeric(cells[1:])]
    if _is_distinct(table.top) and labels:
        rows = takewhile(lambda row: not any(map(str.isdigit, row[1])), table.body)
        drop = list(filter(None, table.columns[labels[0]][: len(list(rows))]))
        advice = f"pass row_labels={table.top[labels[0]] or labels[0]!r} and drop={drop!r}"
    raise fault(table.line, f"the table has two header rows or more. Join them, or {advice}.")


def _grid(rows: Iterable[Row], width: int, least: int) -> tuple[Coded, list[int]]:
    """Return all cells, as rows by columns, and each row's line. Code 0 is the blank cell."""
    places: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    lines: list[int] = []

    def fitted() -> Iterator[list[str]]:
        for line, cells in rows:
            if len(cells) != width:
                if len(cells) < least or any(cells[width:]):
                    said = f"found {len(cells)} cells where the table has {width}. Complete the row"
                    raise fault(line, f"{said}, or quote labels with the separator. {_IF_LISTS}")
                cells = [*cells, *[""] * width][:width]
            lines.append(line)
            yield cells

    codes = np.fromiter(map(places.__getitem__, chain.from_iterable(fitted())), np.int32)
    return Coded(codes.reshape(-1, width), list(places)), lines


def read_rows(
    rows: Iterator[Row], options: TableOptions, notation: Notation, shortcut: Shortcut | None = None
) -> Network:
    """Return the network in rows of text, whatever their layout."""
    head, cells = [], 0  # the rows on which the layout is judged
    for row in rows:
        head.append(row)
        if (cells := cells + len(row[1])) > _SAMPLE_CELLS and len(head) >= _SAMPLE_ROWS:
            break
    if not head:
        raise fault(1, "there are no rows to read. Check the file and skip_rows=.")
    if options.kind == "lists":
        return read_lists([*head, *rows], options)
    head, left, width = _without_margins(head, options)
    may_have_title = options.skip_rows is None and options.header is not False
    first = _title_rows(head, width) if may_have_title else 0
    sample = Sample(head[first:], width, options)
    _refuse_second_header(sample)
    if is_incidence := _is_incidence(sample):
        if wanted := options.node_columns.among(sample.top):
            described = list(dict.fromkeys([*as_list(options.attribute_columns), *wanted]))
            sample.options = options = replace(options, attribute_columns=described)
        header, label_column, start = _incidence_layout(sample)
    else:
        header, start = _edge_list_header(sample), int(sample.indexed)
    if first and not header:
        said = f"this may be a title or a damaged row. Skip it with skip_rows={sample.line - 1}"
        raise fault(head[0][0], f"{said}, or keep it with skip_rows=0. {_IF_LISTS}")
    names = list[Hashable](sample.top if header else range(width))
    body, is_plain = head[first + header :], not (left or is_incidence)
    table = shortcut(names, body[0][0]) if shortcut and body and is_plain else None
    if table is None:
        # A cell in the left margin stays, and so makes its row too long.
        rest = ((n, x if any(x[:left]) else x[left:]) for n, x in rows) if left else rows
        grid, lines = _grid(chain(body, rest), width, width if is_incidence else 1)
        columns = [Coded(codes, grid.values) for codes in grid.codes.T]
        table = Table(names, columns, len(lines), line_of=lines.__getitem__, notation=notation)
    if is_incidence:
        return read_incidence(table, grid, label_column, start, options)
    roles = find_roles(table, options, usual_ends(names), start)
    if header and all(names[side] in table[side].values for side in roles[:2]):
        again = np.all([table[c].rows_with(names[c].__eq__) for c in range(width)], axis=0)
        if again.any():  # files that were joined end to end keep their headers
            raise table.fault("the header stands again here. Remove it.", again)
    return read_edge_list(table, roles, options)


def read_typed(table: Table, options: TableOptions) -> Network:
    """Return the network in named columns with types, which only an edge list's labels keep.

    A first column without a name is the index.
    """
    if options.header is False or options.skip_rows:
        raise OptionError("This format names its columns. Leave out header= and skip_rows=.")
    options, names = replace(options, header=True, skip_rows=0), list(map(str, table.names))
    if len(names) < 2:
        raise FileFormatError("a table needs two or more columns. Add one.")

    def rows(columns: list[Coded], start: int) -> Iterator[Row]:  # lines count as in a text
        texts = (take(list(map(as_text, x.values)), x.codes) for x in columns[start:])
        cells = chain([names[start:]], map(list, zip(*texts, strict=True)))
        return ((line, row) for line, row in enumerate(cells, 1) if any(row))

    kind = options.kind
    if kind is None:
        size = _SAMPLE_ROWS + _SAMPLE_CELLS // len(names)
        heads = [table.head(column, size) for column in range(len(names))]
        sample = Sample(list(rows(heads, 0)), len(names), options)
        is_counted = heads[0].types == {int} and not np.diff(heads[0].values, 2).any()
        if is_counted and not names[0] and not sample.is_binary:  # it says nothing of the layout
            sample = Sample(list(rows(heads, 1)), len(names) - 1, options)
        is_long = any(Several in x.types for x in heads) or (options.where and len(names) < 5)
        kind = "incidence" if not is_long and _is_incidence(sample) else "edgelist"
    if kind != "edgelist":
        return read_rows(rows([table[c] for c in range(len(names))], 0), options, Notation("."))
    if not names[0]:
        table = Table(names[1:], table.columns[1:], table.size, orders=table.orders)
    return read_edge_list(table, find_roles(table, options, usual_ends(table.names)), options)


def read_lists(rows: list[Row], options: TableOptions) -> Network:
    """Return the network of one artifact a row, as an edge list whose agents are lists."""
    described = [*as_list(options.artifact_columns), *options.node_columns.among(rows[0][1])]
    labels = [0 if x is True else x for x in as_list(options.row_labels) if x is not False]
    given = labels + described + options.conditions
    given += as_list(options.drop)
    is_named = any(isinstance(column, str) for column in given)
    top = Sample(rows[:1], len(rows[0][1]), options)
    header = top.has_header(is_named or (None if _may_be_header(rows[:2000]) else False))
    lines, lists = [line for line, _ in rows[header:]], [cells for _, cells in rows[header:]]
    names: list[Any] = top.top if header else list(range(max(map(len, lists))))
    aside = list(map(Table(names, [], 0).find, given))
    columns: list[Any] = [[]] * len(names) + [lists, np.arange(len(lists))]
    for column in sorted(set(aside), reverse=True):
        columns[column] = [cells.pop(column) if column < len(cells) else "" for cells in lists]
    _check_first_members(lists, next(c for c in count() if c not in aside), options)
    table = Table([*names, None, None], columns, len(lists), line_of=lines.__getitem__)
    members = Coded(np.arange(len(lists)), list(map(Several, lists)))
    table = replace(table, notation=Notation(None), whole={len(names): members})
    target = aside[0] if labels else len(names) + 1
    roles = Roles(len(names), target, of_artifacts=tuple(map(table.find, described)))
    plain = ColumnOptions("lists", split=False, present=False, where=options.where)
    plain = replace(plain, missing=options.missing, missing_values=options.missing_values)
    return read_edge_list(table, roles, plain)


def _may_be_header(head: list[Row]) -> bool:
    """Whether the top row has names such as item1 and item2, none of which comes again."""
    top = set(head[0][1]) - {""}
    if any(not top.isdisjoint(cells) for _, cells in head[1:]):
        return False
    later = {_shape(cell) for _, cells in head[1:20] for cell in cells}
    numbered = [_shape(cell) for cell in top if cell[-1].isdigit()]
    is_unlike = len(numbered) > 1 and bool(later) and later.isdisjoint(numbered)
    return is_unlike or any(map(names_a_side, top))


def _check_first_members(lists: list[list[str]], column: int, options: TableOptions) -> None:
    """Refuse a first cell that never recurs, and so names its row, or one that never changes."""
    leading = [cells[0] for cells in lists[:10_000] if any(cells[:1])]
    later = [cell for cells in lists[:10_000] for cell in cells[1:] if cell]
    if len(leading) < 3 or _is_distinct(later) or not set(leading).isdisjoint(later):
        return
    said = f"column {column}, with {leading[0][:60]!r}, is unlike the members after it."
    if options.row_labels is None and _is_distinct(leading):
        advice = "Pass row_labels=True if it names the row, or row_labels=False."
        raise FileFormatError(f"{said} {advice}")
    if options.row_labels and options.drop is None and len(set(leading)) in (1, len(leading)):
        raise FileFormatError(f"{said} Pass drop={[column]} if it describes the row, or drop=[].")
