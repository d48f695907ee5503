"""How far artifacts keep to groups of agents, between chance and the most that they could."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone._analysis.signed import group_numbers
from nx_backbone._data.categories import categories_of, is_sequence
from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._data.independence import require_independent
from nx_backbone._data.sides import Sides
from nx_backbone._engine.workers import with_clock
from nx_backbone._nulls.conditions.blocks import Blocks, Layout
from nx_backbone._nulls.conditions.options import Conditions
from nx_backbone._nulls.sdsm.chances import maximum_entropy
from nx_backbone._pipeline.request import Nodes, to_incidence

_RESAMPLES, _MOST_UNITS, _SWEEPS = 2_000, 2_000, 20
_TINY = 1e-9


class Polarization(NamedTuple):
    """The result of `polarization`.

    Attributes
    ----------
    value : float
        0 by chance, 1 at the greatest separation, and negative if the groups mix beyond chance.
    low, high : float
        The ends of its 95% confidence interval.
    """

    value: float
    low: float
    high: float

    def __repr__(self) -> str:
        return f"Polarization(value={self.value:.3f}, low={self.low:.3f}, high={self.high:.3f})"


@with_clock("Measuring")
def polarization(
    B: Any,
    groups: Any,
    *,
    clusters: Any = None,
    strata: Any = None,
    required: Any = None,
    prohibited: Any = None,
    tenure: Any = None,
    independent: bool = False,
    nodes: Nodes = None,
    side: Any = None,
    side_attr: str | None = None,
) -> Polarization:
    """Return how far the artifacts keep to groups of agents: 0 by chance, and 1 at the most.

    It is ``(W - E) / (M - E)``. W is the weight of all pairs within groups, E is what FDSM expects
    of it, and M is the most that the artifacts' sizes allow. Unlike a backbone's modularity it
    neither grows with the data nor saturates, so data sets and periods can be compared by it.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data, as for `backbone`. Their absences are allowed for.
    groups : str, mapping, membership list or list of sets
        Two or more groups, as in `modularity`. Groups that were found in the same data score
        above 0 even on noise.
    clusters : str, mapping or sequence, optional
        A label for each artifact, such as the bill that a vote was on. The interval resamples
        whole clusters, and without them single artifacts.
    strata, required, prohibited, tenure
        The conditions, as in `fdsm`.
    independent, nodes, side, side_attr
        As in `backbone`.

    Returns
    -------
    Polarization
        Its ``value``, and ``low`` and ``high`` for a 95% interval, which is the same in every run.

    See Also
    --------
    trend : The same for each period.
    null_test : A p-value for the weight within groups.

    Examples
    --------
    >>> nxb.polarization(nxb.datasets.legislature(), "party")
    Polarization(value=0.538, low=0.521, high=0.554)
    """
    data = to_incidence(B, Sides(nodes, side, side_attr), None, prohibited)
    if not independent and clusters is None:
        require_independent(data)
    group = group_numbers(data.agents, groups)[0]
    if data.origin is None and is_sequence(groups):
        group = group[data.agent_ids]  # nodes= may have reordered a table's rows
    conditions = Conditions.read(data, strata, None, required, prohibited, tenure)
    cluster = None if clusters is None else categories_of(data, "clusters", clusters, "artifact")
    if cluster is not None and not cluster.any():
        raise ValueError("One cluster gives no interval. Use finer clusters=.")
    if (found := polarization_of(data, group, conditions, cluster)) is None:
        raise ValueError(
            "The polarization is undefined, since chance already separates the groups as far as "
            "the artifacts allow. It needs two groups, and artifacts that some agents lack."
        )
    return found


def polarization_of(
    B: Incidence, group: Array, conditions: Conditions, cluster: Array | None = None
) -> Polarization | None:
    """Return the polarisation of checked data, or None if it is undefined."""
    if not B.matrix.nnz:
        return None
    layout, terms = Layout.of(B.matrix, conditions), np.zeros((2, B.matrix.shape[1]))
    everything = [tuple(np.arange(size) for size in B.matrix.shape)]
    by_column = B.matrix.tocsc()
    for blocks, (rows, columns) in zip(layout.strata, layout.places or everything, strict=True):
        terms[:, columns] = _beyond_chance(by_column[:, columns].tocsr()[rows], group[rows], blocks)
    if terms[1].sum() <= _TINY * B.matrix.nnz:
        return None
    if cluster is not None:
        terms = np.array([np.bincount(cluster, row) for row in terms])
    return _with_interval(terms)


def _beyond_chance(matrix: Sparse, group: Array, blocks: Blocks) -> Array:
    """Return each artifact's part of W - E, and of M - E, within one stratum."""
    agent, artifact = blocks.agent_class, blocks.artifact_class
    group, ones = np.unique(group, return_inverse=True)[1], np.ones(len(agent))
    members = sparse.csr_array((ones, (group, np.arange(len(agent))))) @ matrix
    within = (members.power(2) - members).sum(axis=0) / 2

    # From here on, a row is a group or a class of agents, and a column is a class of artifacts.
    sizes, degrees = sparse.csr_array((ones, (group, agent))), blocks.degrees
    present = (~blocks.constrained | (blocks.ones > 0)) & (degrees[0] > 0)[:, None]
    room = -np.sort(-(sizes @ present), axis=0)
    filled = np.clip(degrees[1] - room.cumsum(axis=0) + room, 0, room)
    most = (filled * (filled - 1)).sum(axis=0) / 2

    # An artifact's size is fixed, so its cells' covariances cancel their variances (Hájek).
    chance = maximum_entropy(blocks).chance
    variance = chance * (1 - chance)
    spread = blocks.agent_sizes @ variance
    every = spread**2 - blocks.agent_sizes @ variance**2

    def pair_sums(values: Array) -> Array:
        return np.asarray(((sizes @ values) ** 2 - sizes @ values**2).sum(axis=0))

    expected = (pair_sums(chance) - spread * pair_sums(variance) / np.maximum(every, 1e-300)) / 2
    expected = expected.clip(0, most)

    # An artifact also moves E through its members' degrees. These terms add up to 0, and matter
    # only to the interval. A degree's slope is that of a regression of W on both margins.
    partners, weight = sizes @ chance, variance * blocks.artifact_sizes
    gain = sizes.T @ partners / blocks.agent_sizes[:, None] - chance
    weight /= np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    level = np.zeros(len(spread))
    for _ in range(_SWEEPS):
        rest = gain - (weight * (gain - level)).sum(axis=1, keepdims=True)
        level = blocks.agent_sizes @ (variance * rest) / np.maximum(spread, 1e-300)
    slope = (partners @ weight.T)[group, agent] - (weight * (chance + level)).sum(axis=1)[agent]
    moved = slope @ matrix - (np.bincount(agent, slope) @ chance)[artifact]
    return np.asarray([within, most[artifact]] - expected[artifact] - moved)


def _with_interval(terms: Array) -> Polarization:
    """Return the ratio of two rows' sums, with a studentised bootstrap of their columns."""
    rng, value = np.random.default_rng(0), terms[0].sum() / terms[1].sum()
    terms = terms[:, np.lexsort(terms.round(6))]  # so that the artifacts' order does not matter
    if terms.shape[1] > _MOST_UNITS:
        unit = rng.permutation(terms.shape[1]) % _MOST_UNITS
        terms = np.array([np.bincount(unit, row) for row in terms])
    residual, room = terms[0] - value * terms[1], terms[1]
    error = np.linalg.norm(residual) / room.sum()
    # Even if every artifact keeps to one group, three in so many might not have.
    unseen = 3 * (room**2).sum() / room.sum() ** 2
    drawn = rng.integers(len(room), size=(_RESAMPLES, len(room)))
    residual, room = residual[drawn], room[drawn]
    with np.errstate(all="ignore"):
        shift = residual.sum(axis=1) / room.sum(axis=1)
        t = residual.sum(axis=1) / np.linalg.norm(residual - shift[:, None] * room, axis=1)
    low, high = value - error * np.quantile(np.nan_to_num(t).clip(-1e9, 1e9), [0.975, 0.025])
    low, high = max(min(low, 1 - unseen), -1), min(high, 1)
    return Polarization(float(value), float(min(low, value)), float(max(high, value)))
