"""Pairs between two sets of agents: their numbers, their classes and their record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Between, Incidence, Scalar
from nx_backbone._kernels.buffers import (
    class_pair_numbers,
    class_pair_sizes,
    class_pairs,
    degree_classes,
)


def set_sizes(B: Incidence, classes: Array) -> tuple[Array, Array, Array]:
    """Return each class's agents in the first set, the second and both; by default all."""
    if B.between is None:
        return (np.bincount(classes),) * 3
    sets, count = (*B.between, B.between.first & B.between.second), classes.max(initial=-1) + 1
    first, second, both = (np.bincount(classes[members], minlength=count) for members in sets)
    return first, second, both


def pairs_to_test(B: Incidence, classes: Array, numbers: Array) -> Array:
    """Return the tested pairs of agents in the class pairs with these numbers."""
    (first, second, both), (a, b) = set_sizes(B, classes), class_pairs(numbers)
    within = first[a] * second[a] - both[a] * (both[a] + 1) // 2
    across = first[a] * second[b] + second[a] * first[b] - both[a] * both[b]
    pairs: Array = np.where(a == b, within, across)
    return pairs


def class_pairs_to_test(
    B: Incidence, classes: Array, among: Array | None = None
) -> tuple[Array, Array]:
    """Return the numbers of the class pairs that have tested pairs, and how many each has."""
    if among is None and B.between is None:
        sizes = class_pair_sizes(classes)
        return np.flatnonzero(sizes), sizes[sizes > 0]
    if among is None:
        first, second, _ = map(np.flatnonzero, set_sizes(B, classes))
        among = np.unique(class_pair_numbers(first[:, None], second))
    sizes = pairs_to_test(B, classes, among)
    return among[sizes > 0], sizes[sizes > 0]


class BetweenSets:
    """The two sets' agents alone, in classes that also tell which sets an agent is in.

    Those only in the second set come first and those only in the first come last, so a pair is
    tested if its later agent is in the first set and its earlier one in the second.
    """

    def __init__(self, B: Incidence, classes: Array) -> None:
        assert B.between is not None
        self.agents = agents = np.flatnonzero(B.between.first | B.between.second)
        first, second = (members[agents] for members in B.between)
        self.B = replace(B, matrix=B.matrix[agents], between=Between(first, second))
        count = classes.max(initial=0) + 1
        role = first.astype(np.int64) + ~second
        numbers, self.classes = degree_classes(role * count + classes[agents])
        #: The model's class behind each of these.
        self.model_class = numbers % count


def between_record(B: Incidence) -> dict[str, Scalar]:
    """Return the sizes of the two sets and the number of their pairs."""
    if B.between is None:
        return {}
    first, second = B.between
    sizes = {"first": first, "second": second, "both": first & second}
    record: dict[str, Scalar] = {f"between_{name}": int(x.sum()) for name, x in sizes.items()}
    return record | {"between_pairs": B.pair_count}


def between_counts(B: Incidence, classes: Array) -> dict[str, Scalar]:
    """Return each class's agents in neither set, the first, the second and both, as "0:1:2:3"."""
    if B.between is None:
        return {}
    kinds = 4 * classes + B.between.first + 2 * B.between.second
    counts = np.bincount(kinds, minlength=4 * (classes.max(initial=-1) + 1)).reshape(-1, 4)
    return {"between_counts": " ".join(":".join(map(str, row)) for row in counts.tolist())}


def with_same_sets(B: Incidence, classes: Array, record: Mapping[str, Any]) -> Incidence | None:
    """Return the data with the sets that ``between_counts`` recorded; None if they do not fit."""
    if "between_pairs" not in record:
        return B
    try:
        rows = str(record.get("between_counts")).split()
        counts = np.array([row.split(":") for row in rows], dtype=np.int64).reshape(-1, 4)
    except (ValueError, OverflowError):
        return None
    if (counts < 0).any() or not np.array_equal(counts.sum(axis=1), np.bincount(classes)):
        return None
    kind = np.empty_like(classes)
    kind[np.argsort(classes, kind="stable")] = np.repeat(np.arange(counts.size) % 4, counts.ravel())
    return replace(B, between=Between(kind % 2 == 1, kind >= 2))
