"""Where a table starts, and how it is laid out."""

from collections import Counter

from nx_backbone.plugin import Message, listing
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.tables.edge_layout import edge_list_layout
from nx_backbone_adapters.files.tables.hints import Hints
from nx_backbone_adapters.files.tables.incidence_layout import incidence_layout
from nx_backbone_adapters.files.tables.kind_rules import find_kind
from nx_backbone_adapters.files.tables.sample import Layout, Row, Sample
from nx_backbone_adapters.tables.column_names import names_a_side, usual_ends
from nx_backbone_adapters.tables.columns.roles import IF_LISTS


def body_width(rows: list[Row]) -> int:
    """Return the usual number of cells, giving way to later rows, since titles come first."""
    return Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]


def find_layout(rows: list[Row], hints: Hints) -> Layout:
    """Work out the layout from a table's first rows, none of which is blank."""
    width = body_width(rows)
    if hints.kind is None and _is_ragged(rows, width):
        advice = Message(
            "the rows differ in length, as in {}. If that is parted wrongly, pass {delimiter=}. ",
            listing(max(rows[:3], key=lambda row: len(row[1]))[1], 6),
        )
        raise fault(rows[0][0], advice + IF_LISTS)
    if width < 2:
        advice = Message("there is only one column. Name the separator with {delimiter=}. ")
        raise fault(rows[0][0], advice + IF_LISTS)

    def is_title(cells: list[str]) -> bool:
        alone = bool(cells[0]) and not any(cells[1:])
        return alone or len(cells) not in (width, width - 1)

    first = 0
    if hints.skip_rows is None and hints.header is not False:
        first = next((place for place, (_, cells) in enumerate(rows) if not is_title(cells)), 0)
        first += _rows_above_named_columns(rows[first:]) or _is_set_apart(rows[first:], width)
    table = Sample(rows[first:], width, hints)
    layout = edge_list_layout(table) if find_kind(table) == "edgelist" else incidence_layout(table)
    if layout.header:
        return layout._replace(first=first + 1)
    if first:
        raise fault(
            rows[0][0],
            Message(
                "this may be a title or a damaged row. Skip it with {skip_rows=}, or keep it with "
                "{skip_rows=0}. {}",
                IF_LISTS,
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


def _is_set_apart(rows: list[Row], width: int) -> bool:
    """A title may have as many words as a header without its corner, but a blank line follows."""
    if len(rows) < 3 or len(rows[0][1]) != width - 1:
        return False
    (title, _), (top, names), (below, _) = rows[:3]
    return top > title + 1 and below == top + 1 and names_a_side(names[0])


def _is_ragged(rows: list[Row], width: int) -> bool:
    """Whether the rows have more lengths than titles or a few damaged rows would explain."""
    lengths = [len(cells) for _, cells in rows]
    first = lengths.index(width)
    if 2 * sum(length > 1 for length in lengths[:first]) < len(lengths) or first < 3:
        lengths = lengths[first:]
    is_uneven = len(set(lengths)) > 2 and lengths.count(width) < 0.7 * len(lengths)
    return is_uneven and not any(usual_ends(cells) for _, cells in rows[: first + 1])
