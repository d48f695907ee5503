"""The columns of an edge list, and whether it has a header."""

import re

from nx_backbone.plugin import Message, OptionError, listing
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.sample import (
    ColumnChoice,
    Layout,
    Sample,
    is_number,
    is_numeric,
)
from nx_backbone_adapters.tables.column_names import names_values

_NUMBERED_HEADERS = re.compile(r"(v|x|var|col|column|node|id|mode)[ _.]?(0 \1[ _.]?1|1 \1[ _.]?2)")


def edge_list_layout(table: Sample) -> Layout:
    """Return the header and the columns of agents, artifacts and values."""
    hints, start = table.hints, int(table.indexed)
    if table.cornerless and not table.indexed:
        raise fault(
            table.line,
            Message(
                "this line has one cell fewer than those below. Quote labels that contain the "
                "separator, or skip a title with {skip_rows=}."
            ),
        )
    if (hints.source is None) != (hints.target is None):
        raise OptionError(Message("Pass both {source=} and {target=}, or neither."))
    named = (
        None if hints.source is None else (_find(table, hints.source), _find(table, hints.target))
    )
    ends = named or table.named_ends()
    source, target = ends or (start, start + 1)
    if source == target:
        raise OptionError(
            Message("{source} and {target} are the same column. Name two different ones.")
        )
    chosen = hints.weight is not None and hints.weight is not False
    weight = _find(table, hints.weight) if chosen else None

    spare = [column for column in range(start, table.width) if column not in (source, target)]
    spare_has_values = len(spare) == 1 and names_values(table.top[spare[0]])
    by_name = any(isinstance(column, str) for column in (hints.source, hints.weight))
    certain = by_name or table.indexed or spare_has_values or table.named_ends() is not None
    # Before the columns are chosen, the header only lends names to the message below.
    certain = certain or (not ends and table.width > 3)
    header = table.header(True if certain else _has_header(table, source, target))

    names = [cell.lower() for cell in table.top] if header else []
    unused: list[int] = []
    if hints.weight is None:
        bare_numbers = not header and spare == [2] and is_numeric(table.columns[2])
        unused = spare if bare_numbers else [c for c in spare if header and names_values(names[c])]
        if "weight" in names:
            weight, unused = names.index("weight"), []
        elif not named and len(spare) == 1 and unused:
            weight, unused = spare[0], []
    if not ends and table.width - start > 2 + (weight is not None or hints.weight is False):
        raise fault(
            table.line,
            Message(
                "the edge list has {} columns ({}). Name the agents' and the artifacts' with "
                "{source=} and {target=}, by name or position from 0.",
                table.width,
                listing(table.top, 8),
            ),
        )
    if weight in (source, target):
        raise OptionError(
            Message("That column is already one of the two sides. Pass another {weight=}.")
        )
    return Layout(0, table.width, header, None, (source, target), weight, tuple(unused))


def _find(table: Sample, column: ColumnChoice) -> int:
    if isinstance(column, str) and table.top.count(column) == 1 and table.hints.header is not False:
        return table.top.index(column)
    if isinstance(column, int) and not isinstance(column, bool) and 0 <= column < table.width:
        return column
    raise fault(
        table.line,
        f"there is no single column {column!r} among {listing(table.top)}. Give a name from the "
        f"header, or a position from 0 to {table.width - 1}.",
    )


def _has_header(table: Sample, *ends: int) -> bool | None:
    tops = [table.top[end] for end in ends]
    pairs = [(table.top[end], table.columns[end]) for end in ends]
    if table.are_side_words(*ends):
        return True
    if tops == ["0", "1"] and not any(is_numeric(column) for _, column in pairs):
        return True  # pandas' default names
    if tops == ["0", "1"] and not any("0" in column for _, column in pairs):
        return None  # those names again, or an edge
    alike = [_shape(top) in map(_shape, column) for top, column in pairs]
    if _NUMBERED_HEADERS.fullmatch(" ".join(tops).lower()) and not all(alike):
        return True
    over_numbers = any(
        len(column) > 1 and not re.search("[0-9]", top) and all(map(str.isdigit, column))
        for top, column in pairs
    )
    is_data = any(alike) or any(top and is_number(top) for top in tops)
    return None if over_numbers == is_data else over_numbers


def _shape(cell: str) -> str:
    return re.sub(r"[0-9]+", "0", cell)
