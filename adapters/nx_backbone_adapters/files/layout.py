"""Where a table starts, and which kind it is. What is not certain is an error, never a guess."""

from collections import Counter

from nx_backbone.plugin import Message, listing
from nx_backbone_adapters.files.edge_layout import edge_list_layout
from nx_backbone_adapters.files.incidence_layout import incidence_layout
from nx_backbone_adapters.files.parsing import fault, plain_number
from nx_backbone_adapters.files.sample import (
    Hints,
    Layout,
    Row,
    Sample,
    is_binary,
    is_distinct,
    is_number,
    is_numeric,
)
from nx_backbone_adapters.tables.column_names import names_a_side


def body_width(rows: list[Row]) -> int:
    """Return the usual number of cells, giving way to later rows, since titles come first."""
    return Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]


def find_layout(rows: list[Row], hints: Hints) -> Layout:
    """Work out the layout from a table's first rows, none of which is blank."""
    width = body_width(rows)
    if width < 2:
        raise fault(
            rows[0][0], Message("there is only one column. Name the separator with {delimiter=}.")
        )

    def is_title(cells: list[str]) -> bool:
        alone = bool(cells[0]) and not any(cells[1:])
        return alone or len(cells) not in (width, width - 1)

    first = 0
    if hints.skip_rows is None and hints.header is not False:
        first = next((place for place, (_, cells) in enumerate(rows) if not is_title(cells)), 0)
        first += _rows_above_named_columns(rows[first:])
    table = Sample(rows[first:], width, hints)
    layout = edge_list_layout(table) if _is_edge_list(table) else incidence_layout(table)
    if layout.header:
        return layout._replace(first=first + 1)
    if first:
        raise fault(
            rows[0][0],
            Message(
                "this may be a title or a damaged row. Skip it with {skip_rows=}, or keep it with "
                "{skip_rows=0}.",
                skip_rows=rows[first][0] - 1,
            ),
        )
    return layout


def _rows_above_named_columns(rows: list[Row]) -> int:
    """Find a title that happens to have as many cells as the table, such as "Members, 2020"."""
    named = [sum(map(names_a_side, cells[:3])) > 1 for _, cells in rows[:4]]
    if not any(named) or named[0]:
        return 0
    header = named.index(True)
    line = rows[header][0]
    if line == rows[header - 1][0] + 1:
        raise fault(
            line,
            Message(
                "this looks like the header. Skip what is above it with {skip_rows=}, or pass "
                "{skip_rows=0}.",
                skip_rows=line - 1,
            ),
        )
    return header


def _refuse_marks(table: Sample) -> None:
    marks = sorted(set(table.values) - {""})
    if table.width > 3 and 0 < len(marks) <= 2 and not all(map(is_number, marks)):
        raise fault(table.line + 1, f"the cells hold {listing(marks)}. Replace them with 1 and 0.")


def _is_edge_list(table: Sample) -> bool:
    if table.hints.layout:
        return table.hints.layout == "edgelist"
    if table.labels_follow_index():
        return False
    if not is_numeric(table.values) or not any(map(plain_number, set(table.values))):
        _refuse_marks(table)
    labels, values, width = table.columns[0], table.values, table.width
    if not all(map(is_numeric, table.columns[1:3] if width > 3 else table.columns[1:])):
        return True
    binary = is_binary(values) or is_binary([c for c in values if is_number(c)] or ["2"])
    if width > 3 and binary and is_distinct(labels):
        return False
    if table.named_ends() or (table.indexed and table.are_side_words(1, 2)):
        return True
    if table.blank_corner and (binary or not table.indexed or width > 4):
        return False
    if width == 2:
        only_ones = set(filter(is_number, [table.top[1], *values])) <= {"1"}
        repeats = not is_distinct(labels) and not is_binary(labels)
        if not binary or only_ones or repeats or table.are_side_words(0, 1):
            return True
    elif binary:
        return False
    elif table.are_side_words(0, 1) or not all(map(is_numeric, table.columns[1:])):
        return True
    elif width > 3 and is_distinct(labels) and not is_numeric(labels):
        return False
    raise fault(
        table.line,
        Message(
            'this could be an edge list or an incidence table. Pass {layout="edgelist"} or '
            '{layout="incidence"}.'
        ),
    )
