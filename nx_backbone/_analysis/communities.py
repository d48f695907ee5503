"""Communities: by igraph's Leiden, or by annealing where there are negative edges."""

from __future__ import annotations

import random
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle, islice
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from nx_backbone._analysis.signed import label_sets, signs_or_weights
from nx_backbone._data.categories import LabelSets
from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import finite_number, resolve_seed
from nx_backbone._engine.signals import ctrl_c_held
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline.request import to_network

_LEIDEN_RUNS = 5
_LEIDEN_ITERATIONS = 5


@with_clock("Finding communities")
def communities(G: Any, seed: Any = None, resolution: float = 1) -> list[set[Hashable]]:
    """Find groups that hold positive edges and keep negative ones out.

    The search is for a high `signed_modularity`, and need not reach the highest. Without negative
    edges it is the best of five runs of igraph's Leiden. With them it anneals: nodes move between
    groups, at first even at a loss, and groups are joined and split. Edges count by their weights,
    as in `signed_modularity`. Directions are ignored.

    Common foes count: nodes may share a group without any positive path between them.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    seed : int or generator, optional
        Makes the result reproducible. igraph's default random generator is left as it was. One
        that you gave igraph stays in place, and advances by two draws.
    resolution : float
        Above 1 it favours smaller groups.

    Returns
    -------
    list of sets
        Node labels (for igraph, names or else indices), largest group first. An isolate is a
        group of its own.

    See Also
    --------
    signed_modularity : What it maximises.
    least_frustration : Groups that the fewest edges go against, with a proof.
    draw : Colours the nodes by these groups.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.communities(G, seed=1)
    [{0, 1}, {2, 3}]
    """
    if finite_number("resolution", resolution) < 0:
        raise OptionError(f"resolution must be 0 or more, not {resolution!r}.")
    network = to_network(G)
    network.require_unique_labels()
    weights = signs_or_weights(network)
    if not weights.any():
        return LabelSets({node} for node in network.nodes)
    size, seed = len(network.nodes), resolve_seed(seed)
    ends = np.array([network.source, network.target], dtype=np.int64)
    graph = SignedGraph.from_edges(size, ends, weights, resolution)
    if (weights < 0).any():
        return label_sets(network, _by_annealing(graph, ends, weights, seed))
    return label_sets(network, run_seeded(lambda: _by_leiden(graph), seed))


def _by_leiden(graph: SignedGraph) -> Array:
    """Return the best groups of several runs, for a graph without negative edges."""
    ties = sparse.triu(graph.ties).tocoo()
    leiden = bare_graph(graph.size, ties.row, ties.col).community_leiden
    # With these sizes, the constant Potts model is modularity.
    options = {"weights": ties.data.tolist(), "node_weights": graph.allies.tolist()}

    def run() -> Array:
        group = None
        for _ in range(_LEIDEN_ITERATIONS):
            with ctrl_c_held():  # interrupted, the Leiden of igraph 1.0.0 can abort the process
                found = leiden("CPM", initial_membership=group, n_iterations=1, **options)
            group = found.membership
        return np.array(group, dtype=np.int64)

    return max((run() for _ in range(_LEIDEN_RUNS)), key=graph.quality)


T = TypeVar("T")

_generator_lock = threading.Lock()


def bare_graph(nodes: int, source: Array, target: Array) -> Any:
    """Return an undirected igraph graph without attributes."""
    import igraph

    return igraph.Graph(nodes, list(zip(source.tolist(), target.tolist(), strict=True)))


def run_seeded(work: Callable[[], T], seed: Any) -> T:
    """Return ``work()``, for which igraph has a private generator. ``work`` may be pickled.

    igraph's one generator can be set but not read. Its default, the ``random`` module, can be put
    back. Any other would be lost, so the work then goes to another process, with the same result.
    """
    seed = resolve_seed(seed)
    with _generator_lock:
        if _has_default_generator():
            return _with_private_generator(work, seed)
    from joblib import Parallel, delayed

    # With n_jobs=1, joblib would stay in this process.
    results: list[T] = Parallel(n_jobs=2, backend="loky")(
        [delayed(_with_private_generator)(work, seed)]
    )
    return results[0]


def _with_private_generator(work: Callable[[], T], seed: int) -> T:
    import igraph

    igraph.set_random_number_generator(random.Random(seed))
    try:
        return work()
    finally:
        igraph.set_random_number_generator(random)


def _has_default_generator() -> bool:
    """Make a trial draw. It is taken back from the default generator, but advances any other."""
    import igraph

    before = random.getstate()
    igraph.Graph(1).layout_random()
    if random.getstate() == before:
        return False
    random.setstate(before)
    return True


@dataclass(frozen=True)
class SignedGraph:
    """Symmetric ties without loops, and each node's positive and negative strength.

    The strengths are scaled so that the product of two is the weight that chance puts between them.
    """

    ties: Sparse
    allies: Array
    foes: Array

    @classmethod
    def from_edges(cls, size: int, ends: Array, weights: Array, resolution: float) -> SignedGraph:
        def strength(layer: Array) -> Array:
            total = np.bincount(ends.ravel(), weights=np.tile(layer, 2), minlength=size)
            scaled: Array = total / (np.sqrt(total.sum()) or 1.0) * resolution**0.5
            return scaled

        ties = _matrix(size, ends, weights)
        return cls(ties + ties.T, *(strength(np.maximum(sign * weights, 0)) for sign in (1, -1)))

    @property
    def size(self) -> int:
        return len(self.allies)

    @cached_property
    def lists(self) -> tuple[Array, Array]:
        """Where each node's neighbours start, and the neighbours, in the kernel's one type."""
        return self.ties.indptr.astype(np.int64), self.ties.indices.astype(np.int64)

    def at_ends(self, values: Array) -> Array:
        """Return, in two rows, the values of each tie's two nodes."""
        return np.array([np.repeat(values, np.diff(self.ties.indptr)), values[self.ties.indices]])

    def quality(self, group: Array) -> float:
        """Return the signed modularity times twice the total weight, but for what loops add."""
        allies, foes = (np.bincount(group, strength) for strength in (self.allies, self.foes))
        within = self.ties.data[np.equal(*self.at_ends(group))].sum()
        return float(within - (allies**2).sum() + (foes**2).sum())

    def among(self, nodes: Array) -> SignedGraph:
        return SignedGraph(self.ties[nodes][:, nodes], self.allies[nodes], self.foes[nodes])

    def within(self, group: Array) -> SignedGraph:
        """Drop the ties between groups."""
        ties = self.ties.copy()
        ties.data *= np.equal(*self.at_ends(group))
        ties.eliminate_zeros()
        return replace(self, ties=ties)

    def merged(self, part: Array) -> SignedGraph:
        """Make one node of each part."""
        allies, foes = (np.bincount(part, strength) for strength in (self.allies, self.foes))
        return SignedGraph(_matrix(len(allies), self.at_ends(part), self.ties.data), allies, foes)


def _matrix(size: int, ends: Array, weights: Array) -> Sparse:
    apart = ends[0] != ends[1]
    return sparse.csr_array((weights[apart], tuple(ends[:, apart])), shape=(size, size))


# Gains in signed modularity.
_NEGLIGIBLE = 1e-6
_WORTH_ANOTHER_ROUND = 2e-4
# A heat is the mean loss that a node accepts, in units of the root of its squared weights.
_FIRST_COOLING = np.linspace(0.35, 0.1, 100)
_LATER_COOLING = np.linspace(0.25, 0.05, 30)
_MOST_ROUNDS = 24
_MOST_SWEEPS = 50
_MOST_SPLITS = 16
_MOST_POLISHES = 5


def _by_annealing(graph: SignedGraph, ends: Array, weights: Array, seed: int) -> Array:
    """Return each node's group; a node without edges is alone."""
    tied = np.unique(ends[:, weights != 0])
    search = Annealing(np.random.default_rng(seed), 2 * float(abs(weights).sum()))
    group = np.arange(graph.size) + len(tied)
    group[tied] = search.best_groups(graph.among(tied))
    return group


@dataclass(frozen=True)
class Annealing:
    """A search in steps that are linear in the edges. Quality over ``total`` is modularity."""

    rng: np.random.Generator
    total: float
    #: `cooled` and `polished` keep to this many groups, if they are given no more.
    most_groups: int | None = None

    def best_groups(self, graph: SignedGraph) -> Array:
        """Take the best of three starts, then shake it in three ways until none helps."""
        alone = np.arange(graph.size, dtype=np.int64)
        starts = (alone, balanced_camps(graph), self.cooled(graph, alone, _FIRST_COOLING))
        best = max((self.polished(graph, start) for start in starts), key=graph.quality)
        shakes: list[Callable[[SignedGraph, Array], Array]]
        shakes = [self._split, _with_misfits_apart, lambda _, group: group]
        failures = 0
        for shake in islice(cycle(shakes), _MOST_ROUNDS):
            group = self.polished(graph, self.cooled(graph, shake(graph, best), _LATER_COOLING))
            gain = (graph.quality(group) - graph.quality(best)) / self.total
            best = group if gain > 0 else best
            failures = 0 if gain > _WORTH_ANOTHER_ROUND else failures + 1
            if failures == len(shakes):
                break
        return best

    def cooled(self, graph: SignedGraph, group: Array, heats: Array) -> Array:
        """Let nodes move at a loss: greedy moves alone freeze long before sparse camps form."""
        group, unit = _renumbered(group), np.sqrt(graph.ties.power(2).sum(axis=1))
        for heat in heats:
            self._sweep(graph, group, heat * unit * self.rng.standard_exponential(graph.size))
        return group

    def _settled(self, graph: SignedGraph, group: Array) -> Array:
        group = _renumbered(group)
        for _ in range(_MOST_SWEEPS):
            if 2 * self._sweep(graph, group, np.zeros(graph.size)) <= _NEGLIGIBLE * self.total:
                break
        return _renumbered(group)

    def _improved(self, graph: SignedGraph, group: Array) -> Array:
        """Move single nodes, then ever larger parts of groups, and single nodes again."""
        group, part = self._settled(graph, group), np.arange(graph.size, dtype=np.int64)
        self._sweep(graph.within(group), part, np.zeros(graph.size), only_neighbours=True)
        part = _renumbered(part)
        if part.max() + 1 > 0.9 * graph.size:
            part = group  # camps that only common foes hold together have no parts
        if part.max() + 1 == graph.size:
            return group
        group_of_part = np.empty(part.max() + 1, dtype=np.int64)
        group_of_part[part] = group
        return self._settled(graph, self._improved(graph.merged(part), group_of_part)[part])

    def polished(self, graph: SignedGraph, group: Array) -> Array:
        for _ in range(_MOST_POLISHES):
            before, group = graph.quality(group), self._improved(graph, group)
            if graph.quality(group) - before <= _WORTH_ANOTHER_ROUND * self.total:
                break
        return group

    def _split(self, graph: SignedGraph, group: Array) -> Array:
        """Divide the largest groups where it pays. No single node gains by being first to leave."""
        group = group.copy()
        for number in np.argsort(-np.bincount(group), kind="stable")[:_MOST_SPLITS]:
            members = np.flatnonzero(group == number)
            inside = graph.among(members)
            # Under the whole graph's null model, two random halves would only join again.
            ends = inside.at_ends(np.arange(inside.size))
            alone = SignedGraph.from_edges(inside.size, ends, inside.ties.data, 1)
            halves = self.cooled(alone, self.rng.integers(2, size=inside.size), _FIRST_COOLING[::3])
            parts = self._improved(inside, halves)
            if inside.quality(parts) > inside.quality(np.zeros_like(parts)):
                group[members] = group.max() + 1 + parts
        return group

    def _sweep(
        self, graph: SignedGraph, group: Array, restless: Array, *, only_neighbours: bool = False
    ) -> float:
        from nx_backbone._engine.kernels.graphs import sweep

        # Of the groups that a node has no edge to, those with the most foes draw it most. If it
        # may found no group, any of them is a refuge.
        draw = np.bincount(group, None if self.most_groups else graph.foes)
        drawing = np.flatnonzero(draw).astype(np.int64)
        length = 0 if only_neighbours else max(16, 20_000 // graph.size)
        shortlist = drawing[np.argsort(-draw[drawing], kind="stable")[:length]]
        arrays = *graph.lists, graph.ties.data, graph.allies, graph.foes
        return sweep(*arrays, group, shortlist, restless, self.most_groups or graph.size)


def _renumbered(group: Array) -> Array:
    return np.unique(group, return_inverse=True)[1].astype(np.int64)


def _with_misfits_apart(graph: SignedGraph, group: Array) -> Array:
    """Found a group of typical size with the nodes that fit worst: a camp may be scattered."""
    strength = abs(graph.ties).sum(axis=1)
    fit = graph.within(group).ties.sum(axis=1) / np.where(strength > 0, strength, 1)
    groups = graph.size**2 / (np.bincount(group) ** 2).sum()
    group = group.copy()
    group[np.argsort(fit, kind="stable")[: int(graph.size / (groups + 1))]] = group.max() + 1
    return group


def balanced_camps(graph: SignedGraph) -> Array:
    """Return the two camps of each component in which no edge goes against them.

    Each node stands twice, once for each camp, and a negative edge leads from one to the other.
    """
    from scipy.sparse.csgraph import connected_components

    same, other = graph.ties > 0, graph.ties < 0
    doubled = sparse.csr_matrix(sparse.bmat([[same, other], [other, same]]))
    first, second = connected_components(doubled, directed=False)[1].reshape(2, -1)
    camp: Array = (first < second).astype(np.int64)
    return camp
