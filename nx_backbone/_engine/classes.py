"""Pairs of classes: their cells, those between two sets, and samples where they are many."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Between, Incidence, Scalar, Sparse
from nx_backbone._engine.kernels.buffers import (
    class_pair_numbers,
    class_pair_sizes,
    class_pairs,
    degree_classes,
    run_bounds,
)


@dataclass(frozen=True, eq=False)
class Cells:
    """The distinct questions that a null model is asked: four arrays of one length.

    Cells of one class pair are adjacent, in ascending order of weight.

    Attributes
    ----------
    a, b : numpy.ndarray
        The classes of the two agents, ``a <= b``.
    weight : numpy.ndarray
        The number of artifacts that they share.
    count : numpy.ndarray
        How many pairs of agents the cell stands for.
    """

    a: Array
    b: Array
    weight: Array
    count: Array

    @cached_property
    def class_pair(self) -> Array:
        """A number for each cell's class pair, in the order of ``numpy.tril_indices``."""
        numbers: Array = self.b * (self.b + 1) // 2 + self.a
        return numbers

    @cached_property
    def runs(self) -> Array:
        """Where each class pair's cells start, and then where the last one's end."""
        return run_bounds(self.class_pair)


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


# When few agents are alike, there are too many class pairs to go through them all.
#
# Conditions can leave too many even to list. For those, ``bounds`` is a sparse matrix of classes
# by strata, or by sets of artifacts with like absences, with an entry wherever a class is active.
# The product of two rows is at least the mean weight of those classes' pairs.

MANY_CLASSES = 1500
#: Sums over all pairs are estimated from so many.
SAMPLE = 100_000
#: Among many degrees, a costly model's sums are over so many evenly spaced class pairs.
EVEN_SAMPLE = 20_000
_ROWS_A_PRODUCT = 256


def notable_class_pairs(bounds: Sparse) -> Array:
    """Return the numbers of the class pairs whose mean may reach 1/2.

    Any other shares nothing at least half of the time (Markov), which is a two-sided p-value of 1.
    """
    norm = np.sqrt(bounds.power(2).sum(axis=1))
    order = np.argsort(-norm, kind="stable")
    ranked, norm, found = bounds[order], norm[order], [np.empty(0, dtype=np.int64)]
    for start in range(0, len(norm), _ROWS_A_PRODUCT):
        partners = np.count_nonzero(norm * norm[start] >= 0.5)  # by Cauchy and Schwarz
        if partners <= start:
            break
        means = (ranked[start : start + _ROWS_A_PRODUCT] @ ranked[start:partners].T).tocoo()
        notable = (means.data >= 0.5) & (means.row <= means.col)
        found.append(
            class_pair_numbers(*(order[start + end[notable]] for end in (means.row, means.col)))
        )
    return np.sort(np.concatenate(found))


def sampled_class_pairs(B: Incidence, classes: Array, bounds: Sparse) -> tuple[Array, Array, float]:
    """Return some class pairs' numbers, the tested pairs that each stands for, and one draw's.

    A draw picks a stratum and two of its agents. Pairs that are active in none together are left
    out: their weight cannot vary.
    """
    rng, active = np.random.default_rng(0), bounds.copy()
    active.data[:] = 1
    by_stratum, (first, second, _) = active.tocsc(), set_sizes(B, classes)
    running = [np.append(0, np.cumsum(sizes[by_stratum.indices])) for sizes in (first, second)]
    choices = np.multiply(*(np.diff(total[by_stratum.indptr]).astype(float) for total in running))
    if not choices.any():
        return np.empty(0, dtype=np.int64), np.empty(0), 0.0
    stratum = rng.choice(len(choices), SAMPLE, p=choices / choices.sum())
    ends = []
    for total in running:
        agent = rng.integers(*(total[by_stratum.indptr[stratum + side]] for side in (0, 1)))
        ends.append(by_stratum.indices[total.searchsorted(agent, side="right") - 1])
    numbers, draws = np.unique(class_pair_numbers(*ends), return_counts=True)
    a, b = class_pairs(numbers)
    ways = first[a] * second[b] + np.where(a == b, 0, first[b] * second[a])
    ways = ways * active[a].multiply(active[b]).sum(axis=1)
    each = float(choices.sum()) / SAMPLE
    pairs = draws * each * pairs_to_test(B, classes, numbers) / ways
    return numbers[pairs > 0], pairs[pairs > 0], each


def systematic_sample(guess: Array, size: int) -> tuple[Array, Array]:
    """Return ``size`` evenly spaced places, or more, and the chance that each was included."""
    possible = np.flatnonzero(guess)
    if len(possible) <= size:
        return possible, np.ones(len(possible))
    # Half of the draws ignore the guess, which may be far too low for some.
    share = (guess[possible] / guess.sum() + 1 / len(possible)) / 2
    inclusion = np.minimum(size * share, 1.0)
    drawn = np.diff(np.floor(np.cumsum(inclusion) + 0.5), prepend=0) > 0
    return possible[drawn], inclusion[drawn]
