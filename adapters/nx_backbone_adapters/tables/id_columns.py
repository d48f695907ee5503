"""An edge list that is taken for a matrix has its identifiers read as values."""

import numpy as np

from nx_backbone.plugin import Array, DataWarning, Matrix, listing, warn
from nx_backbone_adapters.tables import EDGE_LIST_ADVICE
from nx_backbone_adapters.tables.column_names import names_a_side

_MOST_COLUMNS, _SAMPLE_ROWS = 6, 100_000


def check_no_ids(table: Matrix) -> None:
    """Raise or warn if a narrow table without row labels seems to list memberships."""
    is_narrow = 2 <= len(table.columns) <= _MOST_COLUMNS
    if not is_narrow or not all(isinstance(row, int) for row in table.rows[:_SAMPLE_ROWS]):
        return
    cells = table.values[:_SAMPLE_ROWS].toarray()
    whole = [c for c, column in enumerate(cells.T) if (column == column.round()).all()]
    named = [table.columns[c] for c in whole if names_a_side(table.columns[c])]
    if len(named) > 1 and table.axis_names == (None, None):
        raise ValueError(
            f"The columns {listing(named)} look like identifiers, not values. {EDGE_LIST_ADVICE} "
            "Pass its result to binarize(). If the table is a matrix, name its index."
        )
    if len(whole) < 2 or len(table.columns) < 3 or table.axis_names != (None, None):
        return
    has_header = isinstance(table.columns[0], str)
    if are_keys(cells[:, whole[0]], cells[:, whole[1]], has_header):
        warn(
            f"The columns {listing(table.columns[c] for c in whole[:2])} look like identifiers, "
            f"but were read as values. {EDGE_LIST_ADVICE} If the table is a matrix, pass it as a "
            "DataFrame with a named index.",
            DataWarning,
        )


def are_keys(first: Array, second: Array, has_header: bool) -> bool:
    """Both columns repeat their values but no pair repeats, beyond chance or in sorted rows."""
    size = len(first)
    counts = [np.unique(column, return_counts=True)[1] for column in (first, second)]
    chances = [float((n * (n - 1.0)).sum()) / max(size * (size - 1), 1) for n in counts]
    expected = chances[0] * chances[1] * size * (size - 1) / 2
    repeats = size - len(np.unique(first + 1j * second))
    if expected >= 7 and repeats <= expected / 20:
        return True
    is_sorted = has_header and size >= 4 and (np.diff(first) >= 0).all()
    return bool(is_sorted and not repeats and 4 * len(counts[0]) <= 3 * size and first.min() > 0)
