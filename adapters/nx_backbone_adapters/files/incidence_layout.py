"""Whether an incidence table has labels on its rows and on its columns."""

from nx_backbone.plugin import Message
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.sample import (
    Layout,
    Sample,
    is_binary,
    is_distinct,
    is_number,
    is_numeric,
)


def incidence_layout(table: Sample) -> Layout:
    """Return the header and the column of labels, where there are any."""
    if table.hints.row_labels is not False and table.labels_follow_index():
        return Layout(0, table.width, table.header(True), label_column=1)
    header = table.header(_has_header(table))
    labels, row_labels = table.columns[0], table.hints.row_labels
    if row_labels is None:
        labels = labels if header else [table.top[0], *labels]
        corner = bool(header) and (table.blank_corner or table.are_side_words(0))
        if corner or not is_numeric(labels) or not any(map(is_number, labels)):
            row_labels = True
        elif is_binary(labels) or not is_distinct(labels):
            row_labels = not is_binary(labels) and is_binary(table.values)
        elif is_binary(table.values):
            row_labels = True
        else:
            raise fault(
                table.line,
                Message(
                    "the first column could be labels or values. Pass {row_labels=True} or "
                    "{row_labels=False}."
                ),
            )
    return Layout(0, table.width, header, 0 if row_labels else None)


def _has_header(table: Sample) -> bool | None:
    names = table.top[1:]
    numbers = [cell for cell in names if is_number(cell)]
    if table.cornerless or (table.blank_corner and not is_binary(table.columns[0])):
        return True
    if len(numbers) < len(names):
        looks_like_data = 2 * sum(is_binary([cell]) for cell in numbers) >= len(names)
        return None if looks_like_data and not table.blank_corner else True
    if not is_distinct(names):
        return False
    if table.are_side_words(0):
        return True
    if not is_binary(names):
        return True if is_binary(table.values) and len(names) > 1 else None
    labels = [table.top[0], *table.columns[0]]
    if table.blank_corner or (names == ["0", "1"] and not is_binary(labels)):
        return None
    return False
