"""Structural balance: the groups that the fewest edges go against, and balanced triangles."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from nx_backbone._analysis.communities import Annealing, SignedGraph, balanced_camps
from nx_backbone._analysis.signed import label_sets, signs_or_weights
from nx_backbone._data.containers import Array, Network, Sparse
from nx_backbone._data.errors import BackboneWarning, warn
from nx_backbone._data.options import resolve_seed, whole_number, wrong_value
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline.edges import components
from nx_backbone._pipeline.request import to_network

_PATHS_A_BATCH = 1 << 22


@dataclass(frozen=True, repr=False)
class Partition:
    """The result of `least_frustration`.

    Attributes
    ----------
    groups : list of sets
        Node labels (for igraph, names or else indices), largest group first.
    frustrated : int
        The number of negative edges within these groups and positive edges between them.
    lower_bound : int
        No partition into the allowed number of groups leaves fewer.
    optimal : bool
        Whether the two numbers meet. Other partitions may be equally good.
    """

    groups: list[set[Hashable]]
    frustrated: int
    lower_bound: int

    @property
    def optimal(self) -> bool:
        return self.frustrated == self.lower_bound

    def __repr__(self) -> str:
        return (
            f"<Partition: {len(self.groups)} group{'s' * (len(self.groups) != 1)}, "
            f"frustrated={self.frustrated}, lower_bound={self.lower_bound}, optimal={self.optimal}>"
        )


@with_clock("Minimising frustration")
def least_frustration(
    G: Any, k: int | None = None, *, time_limit: float = 60, seed: Any = None
) -> Partition:
    """Find the groups that the fewest edges go against, and prove that none do better.

    An edge is frustrated if it is negative within a group, or positive between two. As in
    `frustration`, each edge counts once, whatever its weight and direction. Annealing finds the
    groups. Cycles that must hold a frustrated edge give a lower bound, and integer programming
    closes the gap. The problem is NP-hard, so see whether the result is ``optimal``.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.
    k : int, optional
        The most groups allowed. With 2, ``frustrated`` is the frustration index; a node without
        edges is then in either group. By default there is no limit, and positive edges connect
        each group, so a node without allies is alone.
    time_limit : float
        After about this many seconds, return the best groups and bound so far. The first search
        always runs to its end, in about linear time, so 0 suits a very large graph. Ctrl-C
        waits for the solver's current round.
    seed : int or generator, optional
        Makes the result reproducible, unless the time runs out.

    Returns
    -------
    Partition

    See Also
    --------
    frustration : The share of frustrated edges, for any groups.
    communities : Groups that are denser than the degrees explain, even without negative edges.
    triangle_balance : A measure of balance that needs no groups.

    References
    ----------
    Aref and Neal (2021), Scientific Reports, doi:10.1038/s41598-021-98139-w.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"sign": -1}), (1, 2, {"sign": -1}), (0, 2, {"sign": -1})])
    >>> nxb.least_frustration(G).groups
    [{0}, {1}, {2}]
    >>> nxb.least_frustration(G, 2)
    <Partition: 2 groups, frustrated=1, lower_bound=1, optimal=True>
    """
    if not isinstance(time_limit, Real) or isinstance(time_limit, bool) or not time_limit >= 0:
        raise wrong_value("time_limit", time_limit, "be a number of seconds, 0 or more")
    deadline, rng = time.monotonic() + time_limit, np.random.default_rng(resolve_seed(seed))
    k = None if k is None else whole_number("k", k, 1)
    network = to_network(G)
    network.require_unique_labels()
    problem = Conflicts.of(network, _signs(network), k)
    proof = Proof(problem, rng, deadline)
    proof.close()
    group = proof.best if k else problem.joined_by(np.equal(*proof.best[problem.edges[0]]))
    return Partition(label_sets(network, group), problem.cost(group), proof.bound)


@with_clock("Measuring")
def triangle_balance(G: Any) -> float:
    """Return the share of triangles that have an even number of negative edges.

    In those, a friend's friend and an enemy's enemy are friends. Directions and loops are
    ignored, and several edges of one sign between two nodes count as one. Two nodes with edges of
    both signs, or a graph without triangles, raise ``ValueError``.

    Parameters
    ----------
    G : graph, matrix of signs or edge table
        A backbone.

    Returns
    -------
    float
        1 if the graph splits into two camps without frustration.

    See Also
    --------
    least_frustration : Takes the longer cycles into account too.

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> nx.set_edge_attributes(G, {edge: -1 if edge == (0, 1) else 1 for edge in G.edges}, "sign")
    >>> nxb.triangle_balance(G)
    0.5
    """
    network = to_network(G)
    signs = _signs(network)
    ties, edges = (Conflicts.of(network, each, None).graph.ties for each in (signs, abs(signs)))
    if (mixed := abs(ties) != edges).nnz:
        u, v = (network.nodes[ends[0]] for ends in mixed.nonzero())
        raise ValueError(
            f"{u!r} and {v!r} have both a positive and a negative edge, so their triangles have no "
            "sign. Keep one edge for each pair."
        )
    # Edges that point to the end of higher degree list each triangle once, and spare the hubs.
    order = np.argsort(np.diff(ties.indptr), kind="stable")
    upwards = sparse.triu(ties[order][:, order].sign(), format="csr")
    surplus, triangles = _closed_paths(upwards), _closed_paths(abs(upwards))
    if not triangles:
        raise ValueError(
            "The graph has no triangle, so their balance is undefined. least_frustration(G, 2) "
            "measures the balance of cycles of any length."
        )
    return (triangles + surplus) / (2 * triangles)


def _signs(network: Network) -> Array:
    signs: Array = np.sign(signs_or_weights(network))
    if signs.any() and signs.min() >= 0:
        warn(
            "No edge is negative, so the graph is perfectly balanced whatever its shape. Pass a "
            "signed backbone, from backbone() or extract(), or edges whose 'sign' is 1 or -1.",
            BackboneWarning,
        )
    return signs


def _closed_paths(ties: Sparse) -> float:
    """Sum the products of two steps and the tie that spans them, a few rows at a time."""
    batch = np.cumsum(abs(ties) @ np.diff(ties.indptr)) // _PATHS_A_BATCH
    bounds = pairwise([0, *np.flatnonzero(np.diff(batch)) + 1, len(batch)])
    return float(sum((ties[a:b] @ ties).multiply(ties[a:b]).sum() for a, b in bounds))


_COOLING = np.linspace(0.5, 0.02, 60)
_WORK_A_BATCH = 1 << 22
_CYCLES_A_ROUND = 2000


@dataclass(frozen=True)
class Conflicts:
    """Ties that are sums of signs. With every node alone, ``apart`` edges are frustrated."""

    graph: SignedGraph
    apart: int
    k: int | None

    @classmethod
    def of(cls, network: Network, signs: Array, k: int | None) -> Conflicts:
        ends = np.array([network.source, network.target], dtype=np.int32)
        apart = np.where(ends[0] == ends[1], signs < 0, signs > 0).sum()
        return cls(SignedGraph.from_edges(len(network.nodes), ends, signs, 0), int(apart), k)

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        """Each tie's two ends, in two rows, and its weight."""
        upper = sparse.triu(self.graph.ties).tocoo()
        real = upper.data != 0
        return np.array([upper.row, upper.col], dtype=np.int32)[:, real], upper.data[real]

    @property
    def unavoidable(self) -> int:
        """The cost of loops and of parallel edges that disagree."""
        return self.apart - int(np.maximum(self.edges[1], 0).sum())

    def cost(self, group: Array) -> int:
        ends, weights = self.edges
        return self.apart - int(weights[np.equal(*group[ends])].sum())

    def joined_by(self, chosen: Array) -> Array:
        """Number the parts that the positive ones among these ties connect."""
        ends, weights = self.edges
        return components(self.graph.size, *ends[:, chosen & (weights > 0)])

    def following(self, kept: Array) -> Array:
        """Return groups that suit the ``kept`` ties: if k is 2 or None, all of them if any do."""
        if self.k == 2:
            ends, weights = self.edges
            graph = SignedGraph.from_edges(self.graph.size, ends[:, kept], weights[kept], 0)
            return balanced_camps(graph)
        part = self.joined_by(kept)
        rank = np.argsort(np.argsort(-np.bincount(part), kind="stable"))
        return rank[part] % min(self.k or len(part), len(part))

    def searched(self, rng: np.random.Generator, start: Array | None = None) -> Array:
        """Improve groups by greedy moves, or anneal new ones."""
        size = self.graph.size
        search = Annealing(rng, 1, self.k and min(self.k, size))
        if start is None:
            start = rng.permutation(size) % (search.most_groups or size)
            start = search.cooled(self.graph, start, _COOLING)
        return search.polished(self.graph, start)

    def broken_cycles(self, shares: Array, rng: np.random.Generator, deadline: float) -> Sparse:
        """Return cycles, as rows of ties, whose ``shares`` of frustration must sum to 1 and do not.

        Each is a negative tie and a shortest path over positive ones. For two groups the path may
        have an even number of negative ties, so these lead to a copy of the graph and back.
        """
        (ends, weights), size = self.edges, self.graph.size
        ties, arcs = np.arange(len(weights)), ends + np.outer([0, size], weights < 0)
        if self.k == 2:
            ties, arcs = np.tile(ties, 2), np.hstack([arcs, (arcs + size) % (2 * size)])
        else:
            ties, arcs = ties[weights > 0], arcs[:, weights > 0]
        size, ties = size * (1 + (self.k == 2)), np.tile(ties, 2)
        arcs = np.hstack([arcs, arcs[::-1]]).astype(np.int32)
        tie_at = sparse.csr_array((ties + 1, tuple(arcs)), (size, size))
        # A little noise keeps the paths short, and spreads them over the ties.
        length = shares + rng.uniform(1, 2, len(weights)) * 1e-6 / size
        lengths = sparse.csr_array((length[ties], tuple(arcs)), (size, size))

        closing = np.flatnonzero((weights < 0) & (shares < 1))
        roots = rng.permutation(np.unique(ends[0, closing]))
        batch = _WORK_A_BATCH // (size + len(ties)) + 1
        found, count = [np.empty((2, 0), dtype=np.int64)], 0
        for start in range(0, len(roots), batch):
            if count >= _CYCLES_A_ROUND or time.monotonic() > deadline:
                break
            some = np.sort(roots[start : start + batch])
            distance, before = dijkstra(lengths, indices=some, return_predecessors=True, limit=1)
            last = closing[np.isin(ends[0, closing], some)]
            row, node = np.searchsorted(some, ends[0, last]), ends[1, last]
            total = distance[row, node] + length[last]
            chosen = np.argsort(total)[: min((total < 1 - 1e-4).sum(), _CYCLES_A_ROUND)]
            row, node, cycle = row[chosen], node[chosen], count + np.arange(len(chosen))
            found.append(np.array([cycle, last[chosen]]))
            count += len(chosen)
            while len(cycle):
                step = before[row, node]
                found.append(np.array([cycle, tie_at[step, node] - 1]))
                row, node, cycle = (each[step != some[row]] for each in (row, step, cycle))
        cells = np.hstack(found).astype(np.int32)
        return sparse.csr_array((np.ones(cells.shape[1]), tuple(cells)), (count, len(weights)))


_STEPS_A_ROUND = 200
#: The bound has stalled if the later half of the rounds gained less than this share of the gap.
_STALLED = 0.1
#: More than the solver's rounding errors.
_MARGIN = 1e-4
#: Beyond this many constraints on the nodes' groups, the solver would not keep to its time limit.
_MOST_CONSTRAINTS = 200_000


class Proof:
    """The ``best`` groups so far, their ``cost``, and a ``bound`` that no groups go below.

    Each tie has a variable, 1 if it is frustrated, and some cycles must hold such a tie. Those that
    a solution breaks are added, round by round: first to a linear programme, then an integer one.
    """

    def __init__(self, problem: Conflicts, rng: np.random.Generator, deadline: float) -> None:
        self.problem, self.rng, self.deadline = problem, rng, deadline
        self.best = problem.following(problem.edges[1] != 0)
        self.cost = problem.cost(self.best)
        self.bound = self.cost if problem.k == 1 else problem.unavoidable

    def close(self) -> None:
        for start in (self.best, None):
            if self.bound < self.cost:
                self._offer(self.problem.searched(self.rng, start))
        if (cycles := self._linear_rounds()) is not None:
            self._integer_rounds(cycles)

    @property
    def _is_open(self) -> bool:
        return self.bound < self.cost and time.monotonic() < self.deadline

    def _offer(self, group: Array) -> None:
        if (cost := self.problem.cost(group)) < self.cost:
            self.best, self.cost = group, cost

    def _learn(self, least: float, frustration: Array) -> None:
        """Take a programme's bound, and search both from its solution and afresh."""
        self.bound = max(self.bound, self.problem.unavoidable + math.ceil(least - _MARGIN))
        for start in (self.problem.following(frustration < 0.5), None):
            if self._is_open:
                self._offer(self.problem.searched(self.rng, start))

    def _linear_rounds(self) -> Sparse | None:
        """Raise the bound. If it stalls, return the cycles that hold it up."""
        problem, weights = self.problem, abs(self.problem.edges[1])
        cycles, prices = sparse.csr_array((0, len(weights))), np.zeros(0)
        shares, bounds = np.zeros(len(weights)), [0.0]
        while self._is_open:
            broken = problem.broken_cycles(shares, self.rng, self.deadline)
            cycles = sparse.vstack([cycles[prices > 0], broken], format="csr")
            prices = np.append(prices[prices > 0], np.zeros(broken.shape[0]))
            used = np.flatnonzero(cycles.sum(axis=0) + shares)
            shares[used], prices = _relaxed(cycles[:, used], weights[used], shares[used], prices)
            # Any prices give a bound: their sum, less what they ask of ties beyond their weights.
            least = max(bounds[-1], prices.sum() - (prices @ cycles - weights).clip(0).sum())
            bounds.append(least)
            self._learn(least, shares)
            gap = self.cost - problem.unavoidable - least
            if least - bounds[len(bounds) // 2 - 1] <= _STALLED * min(gap, least):
                return cycles
        return None

    def _integer_rounds(self, cycles: Sparse) -> None:
        """With ``k``, each node also has a variable for each group, and one round is enough."""
        from scipy.optimize import milp

        (ends, weights), size, k = self.problem.edges, self.problem.graph.size, self.problem.k
        k, count = k if k and k < size else 0, len(weights)
        if k * count > _MOST_CONSTRAINTS:
            return
        # For each group, a positive tie needs f >= u - v, and a negative one f >= u + v - 1.
        nodes, signs, groups = sparse.eye_array(size, format="csr"), np.sign(weights), np.eye(k)
        pairs = sparse.kron(groups, sparse.diags_array(signs) @ nodes[ends[1]] - nodes[ends[0]])
        ties = sparse.hstack([sparse.kron(np.ones((k, 1)), sparse.eye_array(count)), pairs])
        once = sparse.hstack([sparse.csr_array((size, count)), *[nodes] * k])
        rules = [(ties, np.tile(signs.clip(max=0), k), np.inf), (once, 1, 1)] if k else []
        # The groups are interchangeable, so the i-th strongest node is in one of the first i.
        rank = np.argsort(np.argsort(-abs(self.problem.graph.ties).sum(axis=1)))
        upper = np.append(np.ones(count), np.arange(k)[:, None] <= rank)
        costs = np.append(abs(weights), np.zeros(k * size))
        while self._is_open:
            cycles.resize(cycles.shape[0], len(costs))
            rules.append((cycles, 1, np.inf))
            limits = {"time_limit": max(self.deadline - time.monotonic(), 0), "mip_rel_gap": 0}
            found = milp(costs, integrality=1, bounds=(0, upper), constraints=rules, options=limits)
            if found.x is None:
                return
            if k:
                self._offer(found.x[count:].reshape(k, size).argmax(axis=0))
            self._learn(max(found.mip_dual_bound, 0), found.x[:count])
            if k or not found.success:
                return
            cycles = self.problem.broken_cycles(found.x[:count].round(), self.rng, self.deadline)


def _relaxed(cycles: Sparse, weights: Array, shares: Array, prices: Array) -> tuple[Array, Array]:
    """Move the ties' fractional frustration and the cycles' prices towards the linear optimum.

    These primal-dual steps go on from the last round, where SciPy's solver would start afresh.
    """
    through, means = cycles.T.tocsr(), (np.zeros(len(shares)), np.zeros(len(prices)))
    down, up = 4 / through.sum(axis=1).clip(1), 1 / 4 / cycles.sum(axis=1)
    for step in range(_STEPS_A_ROUND):
        before, shares = shares, (shares - down * (weights - through @ prices)).clip(0, 1)
        prices = np.maximum(prices + up * (1 - cycles @ (2 * shares - before)), 0)
        if (later := step - _STEPS_A_ROUND // 2) > 0:
            means = means[0] + (shares - means[0]) / later, means[1] + (prices - means[1]) / later
    return means
