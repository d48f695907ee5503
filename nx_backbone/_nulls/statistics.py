"""Named statistics of a whole two-mode network, worked out for every sample of a stack at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.record import Reference

# fmt: off
STONE_1990 = Reference(
    "Stone, L. and Roberts, A.", 1990, "The checkerboard score and species distributions",
    "Oecologia", "85", "74-79",
)
ALMEIDA_NETO_2008 = Reference(
    "Almeida-Neto, M. and Guimarães, P. and Guimarães, P. R. and Loyola, R. D. and Ulrich, W.",
    2008,
    "A consistent metric for nestedness analysis in ecological systems: reconciling concept and "
    "measurement",
    "Oikos", "117", "1227-1239",
)
# fmt: on


class Statistic(NamedTuple):
    """``measure`` gets a stack, its number of samples, and a label for each agent of one."""

    words: str
    measure: Callable[[Sparse, int, Array], Array]
    #: The option that gives the labels.
    needs: str | None = None
    references: tuple[Reference, ...] = ()
    #: For a set of agents: which of none, one and several members make an artifact count.
    counted: tuple[int, int, int] | None = None


def _by_sample(values: Array, samples: int) -> Array:
    return np.asarray(values.reshape(samples, -1).sum(axis=1))


def _pairs(nodes: Array | int) -> Array:
    return np.asarray(nodes * (nodes - 1) // 2)


def _members(stack: Sparse) -> Array:
    return np.bincount(stack.indices, minlength=stack.shape[1])


def _squared_weights(stack: Sparse, samples: int, members: Array) -> Array:
    from nx_backbone._engine.kernels.pairs import squared_weights

    start, out = np.cumsum(members) - members, np.empty(stack.shape[0], dtype=np.int64)
    scratch = start.copy(), np.empty(stack.nnz, np.int32), np.zeros(len(out), np.int32)
    squared_weights(stack.indptr, stack.indices, start, *scratch, out)
    return _by_sample(out, samples)


def _mean_square(stack: Sparse, samples: int, _: Array) -> Array:
    return _squared_weights(stack, samples, _members(stack)) / _pairs(stack.shape[0] // samples)


def _c_score(stack: Sparse, samples: int, _: Array) -> Array:
    """Multiply out (d - w)(d' - w), of which only the sum of w**2 needs the pairs."""
    degrees, members = np.diff(stack.indptr).astype(np.int64), _members(stack)
    products = (_by_sample(degrees, samples) ** 2 - _by_sample(degrees**2, samples)) // 2
    mixed = _by_sample(degrees * (stack @ (members - 1)), samples)
    units = products - mixed + _squared_weights(stack, samples, members)
    return np.asarray(units / _pairs(len(degrees) // samples))


def _tallied(lists: Sparse, labels: Array) -> Sparse:
    """Count each row's entries by their columns' labels, in ascending order of those."""
    rows = lists.data.astype(np.int64), labels[lists.indices], lists.indptr.copy()
    counts = sparse.csr_array(rows, shape=(lists.shape[0], labels.max(initial=0) + 1))
    counts.sum_duplicates()
    return counts


def _sums(lists: Sparse, values: Array, samples: int) -> Array:
    """Add up a value of each entry, for each sample."""
    rows = sparse.csr_array((values, lists.indices, lists.indptr), shape=lists.shape)
    return _by_sample(rows.sum(axis=1), samples)


def _nested_overlap(lists: Sparse, degrees: Array, samples: int) -> Array:
    """Sum w / d over the pairs of columns whose smaller degree is d; equal degrees add nothing.

    Within a row, each column is shared with every column of a higher degree.
    """
    counts = _tallied(lists, degrees)
    running = np.append(0, np.cumsum(counts.data))
    higher = np.repeat(running[counts.indptr[1:]], np.diff(counts.indptr)) - running[1:]
    return _sums(counts, counts.data * higher / counts.indices, samples)


def _nodf(stack: Sparse, samples: int, _: Array) -> Array:
    agents = _nested_overlap(stack.T.tocsr(), np.diff(stack.indptr), samples)
    artifacts = _nested_overlap(stack, _members(stack), samples)
    return np.asarray(100 * (agents + artifacts) / _pairs(np.array(stack.shape) // samples).sum())


def _within_groups(stack: Sparse, samples: int, groups: Array) -> Array:
    counts = _tallied(stack.T.tocsr(), np.tile(groups, samples))
    total = _by_sample(_pairs(_members(stack)), samples)
    return np.asarray(_sums(counts, _pairs(counts.data), samples) / np.maximum(total, 1))


def _of_a_set(how_many: str, counted: tuple[int, int, int]) -> Statistic:
    def measure(stack: Sparse, samples: int, chosen: Array) -> Array:
        members = np.tile(chosen.astype(np.int32), samples) @ stack
        return _by_sample(np.array(counted)[np.minimum(members, 2)], samples)

    words = f"the number of artifacts with {how_many} of the chosen agents"
    return Statistic(words, measure, "agents", counted=counted)


def chances_of_counting(cells: Array, counted: tuple[int, int, int]) -> Array:
    """Return each artifact's chance to count for a set whose cells are independent."""
    none, one, several = np.ones(cells.shape[1]), 0 * cells[0], 0 * cells[0]
    for chance in cells:
        several = several + one * chance
        none, one = none * (1 - chance), one * (1 - chance) + none * chance
    return np.asarray(np.minimum(np.dot(counted, [none, one, several]), 1))


STATISTICS = {
    "within_groups": Statistic(
        "the share of the projection's weight that lies within groups", _within_groups, "groups"
    ),
    "c_score": Statistic("the C-score", _c_score, references=(STONE_1990,)),
    "nodf": Statistic("nestedness (NODF)", _nodf, references=(ALMEIDA_NETO_2008,)),
    "mean_square": Statistic("the mean square of the pairs' weights", _mean_square),
    "coverage": _of_a_set("at least one", (0, 1, 1)),
    "exclusivity": _of_a_set("exactly one", (0, 1, 0)),
    "overlap": _of_a_set("several", (0, 0, 1)),
}
