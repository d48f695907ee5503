"""Which columns hold identifiers, by their names and by their values."""

import re
from collections.abc import Sequence

import numpy as np

from nx_backbone.plugin import Array, DataWarning, Matrix, listing, warn
from nx_backbone_adapters.tables import EDGE_LIST_ADVICE

_MOST_COLUMNS, _SAMPLE_ROWS = 6, 100_000
_SIDE_WORDS = re.compile(
    r"(source|target|from|to|src|dst|agent|artifact|artefact|node|vertex|row|col|column|name|id"
    r"|label|user|item|person|people|member|actor|event|group|club|author|paper|article|senator"
    r"|legislator|sponsor|bill|customer|product|movie|film|country|species|site|student|course"
    r"|director|board|company|firm|organi[sz]ation|woman|women|document|word|term|tag|plant"
    r"|pollinator|gene|disease|patient|employee|project|team|player|committee)"
    r"s?([ _.-]?(id|name))?",
    re.IGNORECASE,
)
_END_NAMES = (("source", "target"), ("from", "to"), ("agent", "artifact"))
_VALUE_WORDS = ("weight", "value", "count", "freq", "frequency", "n", "rating", "score", "amount")


def names_a_side(name: object) -> bool:
    """Whether this is a usual name for a column of agents or of artifacts."""
    return isinstance(name, str) and _SIDE_WORDS.fullmatch(name) is not None


def names_values(name: object) -> bool:
    """Whether this is a usual name for a column in which 0 means no membership."""
    return isinstance(name, str) and name.lower() in _VALUE_WORDS


def usual_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """Return the positions of a pair of names such as source and target."""
    lowered = [str(name).lower() for name in names]
    for source, target in _END_NAMES:
        if source in lowered and target in lowered:
            return lowered.index(source), lowered.index(target)
    return None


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
