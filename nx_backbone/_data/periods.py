"""Which period each artifact belongs to, and the order of the periods."""

import json
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.categories import node_values
from nx_backbone._data.containers import Array, Incidence, Network, Sparse
from nx_backbone._data.errors import listing

_NUMBER = re.compile(r"([0-9]+)(?:st|nd|rd|th)?")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)(\.(0|[0-9]*[1-9]))?")
#: The graph attributes that name the column of periods and, as JSON, any order that it declares.
PERIOD_COLUMN, PERIOD_ORDER = "period_column", "period_order"


class Periods(NamedTuple):
    """The periods of some artifacts.

    Attributes
    ----------
    labels : list
        The distinct periods, earliest first.
    number : numpy.ndarray
        Each artifact's place in ``labels``.
    ordered : bool
        False for words whose order cannot be told. They stay in order of appearance.
    """

    labels: list[Hashable]
    number: Array
    ordered: bool

    def spans(self, matrix: Sparse) -> tuple[Array, Array]:
        """Return the number of each row's first and last period; an empty row spans them all."""
        active = np.diff(matrix.indptr) > 0
        held, starts = self.number[matrix.indices], matrix.indptr[:-1][active]
        first = np.zeros(len(active), dtype=np.int64)
        last = first + max(len(self.labels) - 1, 0)
        first[active] = np.minimum.reduceat(held, starts)
        last[active] = np.maximum.reduceat(held, starts)
        return first, last

    def require_order(self, purpose: str) -> None:
        """Raise unless it is known which period follows which."""
        if not self.ordered:
            raise ValueError(
                f"{purpose} needs the periods in order, which cannot be told from "
                f"{listing(self.labels, 4)}. Give them as numbers (years in full), dates, an "
                "ordered category, or text like 2020-03."
            )


def periods_of(artifacts: Network, given: Any) -> Periods:
    """Return the artifacts' periods.

    Parameters
    ----------
    artifacts : Network
        The nodes, as in ``Incidence.artifacts``.
    given : str, mapping or sequence
        A node attribute's name, a mapping of artifact to period, or one period for each artifact.
    """
    values, distinct = node_values(artifacts, given, "artifact", "period")
    labels = _as_declared(distinct, artifacts.graph_attrs) or in_time_order(distinct)
    place = {label: number for number, label in enumerate(labels or distinct)}
    number = np.fromiter(map(place.__getitem__, values), np.int64, len(values))
    return Periods(list(map(_native, place)), number, labels is not None)


def _native(label: Any) -> Any:
    """Years become floats in a column that once had a missing value."""
    label = label.item() if isinstance(label, np.number | np.str_) else label
    return int(label) if isinstance(label, float) and label.is_integer() else label


def format_period(label: Any) -> str:
    """Format a period for a table, a message or a file's name."""
    return str(_native(label)).removesuffix(" 00:00:00")


def _as_declared(labels: list[Any], attrs: Mapping[str, Any]) -> list[Any] | None:
    try:
        order = json.loads(attrs[PERIOD_ORDER])
        return sorted(labels, key=lambda label: order.index(str(label)))
    except (KeyError, ValueError):
        return None


def in_time_order(labels: Sequence[Any]) -> list[Any] | None:
    """Sort distinct periods, or return None if their order is not certain."""
    if len(labels) < 2 or not all(isinstance(label, str) for label in labels):
        try:
            return sorted(labels)
        except TypeError:
            return None
    # In "2020.10", what follows the point is a month.
    if all(map(_DECIMAL.fullmatch, labels)):
        return sorted(labels, key=float)
    parts = [_NUMBER.split(label) for label in labels]
    numbers = [tuple(map(int, part[1::2])) for part in parts]
    same_words = len({tuple(part[::2]) for part in parts}) == 1
    # With several numbers, only a leading year shows that the first counts most.
    if not same_words or any(len(n) > 1 and n[0] < 1000 for n in numbers):
        return None
    leading = sorted(n[0] for n in numbers)
    if leading[-1] < 100 and np.diff(leading).max() > 50:
        return None  # years of two digits, on both sides of a century's end
    return [label for _, label in sorted(zip(numbers, labels, strict=True))]


def busiest_apart(B: Incidence) -> tuple[Array, Array]:
    """Return, for each change of period, the busiest agent gone before it and come after it.

    Only data that were read with periods in a known order have any.
    """
    nobody = np.empty(0, dtype=np.int64)
    try:
        periods = periods_of(B.artifacts, B.agents.graph_attrs[PERIOD_COLUMN])
    except (KeyError, ValueError):  # the periods may belong to the side that is projected
        return nobody, nobody
    order = np.argsort(-B.agent_degrees, kind="stable")
    first, last = (end[order] for end in periods.spans(B.matrix))
    changes = np.arange(1, len(periods.labels) if periods.ordered else 0)
    gone = np.searchsorted(-np.minimum.accumulate(last), -changes, side="right")
    come = np.searchsorted(np.maximum.accumulate(first), changes)
    found = np.maximum(gone, come) < len(order)
    return order[gone[found]], order[come[found]]
