"""Communities of a signed graph."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle, islice
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._analysis.igraph_tools import bare_graph, run_seeded
from nx_backbone._analysis.signed import LabelSets, signed_weights
from nx_backbone._api.inputs import to_network
from nx_backbone._data.containers import Array, Sparse
from nx_backbone._data.options import finite_number
from nx_backbone._data.seeds import resolve_seed

# Leiden needs the negative null term as an edge between every pair of nodes.
_MOST_NODES_FOR_LEIDEN = 500
_RESTARTS = 5
_ITERATIONS = 5
# A seed keeps giving Leiden's groups unless annealing beats them by this share.
_CLEARLY_BETTER = 0.05

# Gains in signed modularity.
_NEGLIGIBLE = 1e-6
_WORTH_ANOTHER_ROUND = 2e-4

# A heat is the mean loss that a node accepts, in units of the root of its squared weights.
_FIRST_COOLING = np.linspace(0.35, 0.1, 100)
_LATER_COOLING = np.linspace(0.25, 0.05, 30)
_MOST_ROUNDS = 24
_MOST_SWEEPS = 50
_MOST_SPLITS = 16


def communities(G: Any, seed: Any = None, resolution: float = 1) -> list[set[Hashable]]:
    """Find groups that hold positive edges and keep negative ones out.

    The search is for a high `signed_modularity`, and need not reach the highest. It anneals: nodes
    move between groups, at first even at a loss, and groups are joined and split. Up to 500 nodes,
    the best of five runs of igraph's Leiden is returned instead, unless there are negative edges
    and annealing scores over 5% higher. Directions are ignored.

    Common foes count: nodes may share a group without any positive path between them.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    seed : int or generator, optional
        Makes the result reproducible. igraph's random generator is left as it was.
    resolution : float
        Above 1 it favours smaller groups.

    Returns
    -------
    list of sets
        Node labels (for igraph, names or else indices), largest group first. An isolate is a
        group of its own.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": 1}), (2, 3, {"sign": 1}), (1, 2, {"sign": -1})])
    >>> nxb.communities(G, seed=1)
    [{0, 1}, {2, 3}]
    """
    if finite_number("resolution", resolution) < 0:
        raise ValueError(f"resolution must be 0 or more, not {resolution!r}.")
    network = to_network(G)
    network.require_unique_labels()
    weights = signed_weights(network)
    if not weights.any():
        return LabelSets({node} for node in network.nodes)
    size, seed = len(network.nodes), resolve_seed(seed)
    ends = np.array([network.source, network.target], dtype=np.int64)
    graph = _SignedGraph.from_edges(size, ends, weights, resolution)
    best = _search(graph, ends, weights, seed)
    found: dict[int, set[Hashable]] = {}
    for node, group in zip(network.nodes, best.tolist(), strict=True):
        found.setdefault(group, set()).add(node)
    return LabelSets(sorted(found.values(), key=len, reverse=True))


@dataclass(frozen=True)
class _SignedGraph:
    """Symmetric ties without loops, and each node's positive and negative strength.

    The strengths are scaled so that the product of two is the weight that chance puts between them.
    """

    ties: Sparse
    allies: Array
    foes: Array

    @classmethod
    def from_edges(cls, size: int, ends: Array, weights: Array, resolution: float) -> _SignedGraph:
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

    def among(self, nodes: Array) -> _SignedGraph:
        return _SignedGraph(self.ties[nodes][:, nodes], self.allies[nodes], self.foes[nodes])

    def within(self, group: Array) -> _SignedGraph:
        """Drop the ties between groups."""
        ties = self.ties.copy()
        ties.data *= np.equal(*self.at_ends(group))
        ties.eliminate_zeros()
        return replace(self, ties=ties)

    def merged(self, part: Array) -> _SignedGraph:
        """Make one node of each part."""
        allies, foes = (np.bincount(part, strength) for strength in (self.allies, self.foes))
        return _SignedGraph(_matrix(len(allies), self.at_ends(part), self.ties.data), allies, foes)


_Shake = Callable[[_SignedGraph, Array], Array]


def _matrix(size: int, ends: Array, weights: Array) -> Sparse:
    apart = ends[0] != ends[1]
    return sparse.csr_array((weights[apart], tuple(ends[:, apart])), shape=(size, size))


def _renumbered(group: Array) -> Array:
    return np.unique(group, return_inverse=True)[1].astype(np.int64)


def _search(graph: _SignedGraph, ends: Array, weights: Array, seed: int) -> Array:
    if graph.size > _MOST_NODES_FOR_LEIDEN:
        return _by_annealing(graph, ends, weights, seed)
    leiden = run_seeded(lambda: _by_leiden(graph, ends, weights), seed)
    if (weights >= 0).all():
        return leiden
    annealed, reached = _by_annealing(graph, ends, weights, seed), graph.quality(leiden)
    margin = _CLEARLY_BETTER * abs(reached) + _NEGLIGIBLE * abs(weights).sum()
    return annealed if graph.quality(annealed) > reached + margin else leiden


def _by_leiden(graph: _SignedGraph, ends: Array, weights: Array) -> Array:
    """Maximise the gain within groups, less the products of their members' ``allies``."""
    gain = np.triu(np.outer(graph.foes, graph.foes), 1)
    np.add.at(gain, tuple(np.sort(ends, axis=0)), weights)
    links = np.nonzero(np.triu(gain, 1))
    dense = bare_graph(graph.size, *links)
    options = {"weights": gain[links].tolist(), "node_weights": graph.allies.tolist()}
    runs = [
        np.array(dense.community_leiden("CPM", n_iterations=_ITERATIONS, **options).membership)
        for _ in range(_RESTARTS)
    ]

    def quality(group: Array) -> float:
        # Rounding decides between equally good runs, so another order of sums changes results.
        allies, foes = (np.bincount(group, strength) for strength in (graph.allies, graph.foes))
        return float(2 * weights[np.equal(*group[ends])].sum() - allies @ allies + foes @ foes)

    return max(runs, key=quality)


def _by_annealing(graph: _SignedGraph, ends: Array, weights: Array, seed: int) -> Array:
    tied = np.unique(ends[:, weights != 0])
    search = _Annealing(np.random.default_rng(seed), 2 * float(abs(weights).sum()))
    group = np.arange(graph.size) + len(tied)
    group[tied] = search.best_groups(graph.among(tied))
    return group


@dataclass(frozen=True)
class _Annealing:
    """A search in steps that are linear in the edges. Quality over ``total`` is modularity."""

    rng: np.random.Generator
    total: float

    def best_groups(self, graph: _SignedGraph) -> Array:
        """Take the best of three starts, then shake it in three ways until none helps."""
        alone = np.arange(graph.size, dtype=np.int64)
        starts = (alone, _balanced_camps(graph), self._cooled(graph, alone, _FIRST_COOLING))
        best = max((self._polished(graph, start) for start in starts), key=graph.quality)
        shakes: list[_Shake] = [self._split, _with_misfits_apart, lambda _, group: group]
        failures = 0
        for shake in islice(cycle(shakes), _MOST_ROUNDS):
            group = self._polished(graph, self._cooled(graph, shake(graph, best), _LATER_COOLING))
            gain = (graph.quality(group) - graph.quality(best)) / self.total
            best = group if gain > 0 else best
            failures = 0 if gain > _WORTH_ANOTHER_ROUND else failures + 1
            if failures == len(shakes):
                break
        return best

    def _cooled(self, graph: _SignedGraph, group: Array, heats: Array) -> Array:
        """Let nodes move at a loss: greedy moves alone freeze long before sparse camps form."""
        group, unit = _renumbered(group), np.sqrt(graph.ties.power(2).sum(axis=1))
        for heat in heats:
            _sweep(graph, group, heat * unit * self.rng.standard_exponential(graph.size))
        return group

    def _settled(self, graph: _SignedGraph, group: Array) -> Array:
        group = _renumbered(group)
        for _ in range(_MOST_SWEEPS):
            if 2 * _sweep(graph, group, np.zeros(graph.size)) <= _NEGLIGIBLE * self.total:
                break
        return _renumbered(group)

    def _improved(self, graph: _SignedGraph, group: Array) -> Array:
        """Move single nodes, then ever larger parts of groups, and single nodes again."""
        group, part = self._settled(graph, group), np.arange(graph.size, dtype=np.int64)
        _sweep(graph.within(group), part, np.zeros(graph.size), only_neighbours=True)
        part = _renumbered(part)
        if part.max() + 1 > 0.9 * graph.size:
            part = group  # camps that only common foes hold together have no parts
        if part.max() + 1 == graph.size:
            return group
        group_of_part = np.empty(part.max() + 1, dtype=np.int64)
        group_of_part[part] = group
        return self._settled(graph, self._improved(graph.merged(part), group_of_part)[part])

    def _polished(self, graph: _SignedGraph, group: Array) -> Array:
        for _ in range(_ITERATIONS):
            before, group = graph.quality(group), self._improved(graph, group)
            if graph.quality(group) - before <= _WORTH_ANOTHER_ROUND * self.total:
                break
        return group

    def _split(self, graph: _SignedGraph, group: Array) -> Array:
        """Divide the largest groups where it pays. No single node gains by being first to leave."""
        group = group.copy()
        for number in np.argsort(-np.bincount(group), kind="stable")[:_MOST_SPLITS]:
            members = np.flatnonzero(group == number)
            inside = graph.among(members)
            # Under the whole graph's null model, two random halves would only join again.
            ends = inside.at_ends(np.arange(inside.size))
            alone = _SignedGraph.from_edges(inside.size, ends, inside.ties.data, 1)
            halves = self._cooled(
                alone, self.rng.integers(2, size=inside.size), _FIRST_COOLING[::3]
            )
            parts = self._improved(inside, halves)
            if inside.quality(parts) > inside.quality(np.zeros_like(parts)):
                group[members] = group.max() + 1 + parts
        return group


def _sweep(
    graph: _SignedGraph, group: Array, restlessness: Array, *, only_neighbours: bool = False
) -> float:
    from nx_backbone._kernels.regrouping import sweep

    # Of the groups that a node has no edge to, those with the most foes draw it most.
    foes = np.bincount(group, graph.foes)
    opposed = np.flatnonzero(foes).astype(np.int64)
    length = 0 if only_neighbours else max(16, 20_000 // graph.size)
    shortlist = opposed[np.argsort(-foes[opposed], kind="stable")[:length]]
    return sweep(
        *graph.lists, graph.ties.data, graph.allies, graph.foes, group, shortlist, restlessness
    )


def _with_misfits_apart(graph: _SignedGraph, group: Array) -> Array:
    """Found a group of typical size with the nodes that fit worst: a camp may be scattered."""
    strength = abs(graph.ties).sum(axis=1)
    fit = graph.within(group).ties.sum(axis=1) / np.where(strength > 0, strength, 1)
    groups = graph.size**2 / (np.bincount(group) ** 2).sum()
    group = group.copy()
    group[np.argsort(fit, kind="stable")[: int(graph.size / (groups + 1))]] = group.max() + 1
    return group


def _balanced_camps(graph: _SignedGraph) -> Array:
    """Return the two camps of each component in which no edge goes against them.

    Each node stands twice, once for each camp, and a negative edge leads from one to the other.
    """
    from scipy.sparse.csgraph import connected_components

    same, other = graph.ties > 0, graph.ties < 0
    doubled = sparse.csr_matrix(sparse.bmat([[same, other], [other, same]]))
    first, second = connected_components(doubled, directed=False)[1].reshape(2, -1)
    camp: Array = (first < second).astype(np.int64)
    return camp
