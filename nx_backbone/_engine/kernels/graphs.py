"""Loops over one-mode graphs: short cycles, ranks, shortest paths and signed modularity."""

import numpy as np
from numpy.typing import NDArray

from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel, step

# Short cycles through the edges of a simple undirected graph.
#
# A node's entries run from ``starts[node]`` to ``starts[node + 1]``. Each names a neighbour and the
# edge that leads to it. An edge is worked on from its busier end, which scans the other end's
# neighbours, so that a hub costs no more than its edges do. Results and working arrays are passed
# in, filled with zeros, because allocating them here would double the time to compile. One call
# does the nodes from ``first`` up to ``stop``.

#: Up to this degree, comparing all pairs in vector registers is quicker than sorting.
_FEW_ENOUGH_TO_COMPARE = 128


@kernel
def list_neighbours(
    source: Array, target: Array, free: Array, neighbours: Array, edges: Array
) -> None:
    """Fill in every node's entries; ``free`` begins as a copy of ``starts``."""
    for edge in range(len(source)):
        u, v = source[edge], target[edge]
        neighbours[free[u]], edges[free[u]] = v, edge
        neighbours[free[v]], edges[free[v]] = u, edge
        free[u] += 1
        free[v] += 1


@kernel
def count_triangles(
    first: int,
    stop: int,
    starts: Array,
    neighbours: Array,
    edges: Array,
    place: Array,
    marked: Array,
    triangles: Array,
) -> None:
    """Count each edge's triangles. ``place`` orders the nodes by degree."""
    for v in range(first, stop):
        for entry in range(starts[v], starts[v + 1]):
            marked[neighbours[entry]] = 1
        for entry in range(starts[v], starts[v + 1]):
            u = neighbours[entry]
            if place[u] < place[v]:
                shared = 0
                for further in range(starts[u], starts[u + 1]):
                    shared += marked[neighbours[further]]
                triangles[edges[entry]] = shared
        for entry in range(starts[v], starts[v + 1]):
            marked[neighbours[entry]] = 0


@kernel
def count_quadrangles(
    first: int,
    stop: int,
    starts: Array,
    neighbours: Array,
    edges: Array,
    place: Array,
    paths: Array,
    reached: Array,
    quadrangles: Array,
) -> None:
    """Count each edge's cycles of length 4, with or without chords.

    Each cycle is two paths v-u-w from its last node v to the opposite one.
    """
    for v in range(first, stop):
        found, last = 0, place[v]
        for entry in range(starts[v], starts[v + 1]):
            u = neighbours[entry]
            if place[u] < last:
                for further in range(starts[u], starts[u + 1]):
                    w = neighbours[further]
                    earlier = place[w] < last
                    reached[found] = w
                    found += earlier & (paths[w] == 0)
                    paths[w] += earlier
        for entry in range(starts[v], starts[v + 1]):
            u = neighbours[entry]
            if place[u] < last:
                cycles = 0
                for further in range(starts[u], starts[u + 1]):
                    others = paths[neighbours[further]] - 1
                    if others > 0:
                        quadrangles[edges[further]] += others
                        cycles += others
                quadrangles[edges[entry]] += cycles
        for index in range(found):
            paths[reached[index]] = 0


@step
def _comes_first(values: Array, hashes: Array, a: int, b: int) -> bool:
    first: bool = (values[a] > values[b]) | ((values[a] == values[b]) & (hashes[a] > hashes[b]))
    return first


@step
def _sorted(values: Array, hashes: Array, start: int, size: int, space: Array) -> int:
    """Merge-sort ``size`` positions by falling value and hash; return their row of ``space``.

    numba's own sorts take one key and allocate on each call, which costs more than a short sort.
    """
    row, width = 0, 1
    for index in range(size):
        space[row, index] = start + index
    while width < size:
        for low in range(0, size, 2 * width):
            middle, high = min(low + width, size), min(low + 2 * width, size)
            left, right = low, middle
            for index in range(low, high):
                a, b = space[row, min(left, middle - 1)], space[row, min(right, high - 1)]
                later = (left == middle) | ((right < high) & _comes_first(values, hashes, b, a))
                space[1 - row, index] = b if later else a
                right += later
                left += 1 - later
        row, width = 1 - row, 2 * width
    return row


@kernel
def rank_entries(
    first: int,
    stop: int,
    starts: Array,
    values: Array,
    hashes: Array,
    space: Array,
    ranks: Array,
    worst: Array,
) -> None:
    """Rank each node's entries from 1, highest value first, then highest hash.

    Entries equal in both share the better rank. ``worst`` is the last rank that any order of
    equal values could give.
    """
    for node in range(first, stop):
        start, end = starts[node], starts[node + 1]
        size = end - start
        if size <= _FEW_ENOUGH_TO_COMPARE:
            own_values, own_hashes = values[start:end], hashes[start:end]
            for index in range(size):
                value, own_hash, ahead, level = own_values[index], own_hashes[index], 0, 0
                for other in range(size):
                    equal = own_values[other] == value
                    ahead += (own_values[other] > value) | (equal & (own_hashes[other] > own_hash))
                    level += own_values[other] >= value
                ranks[start + index], worst[start + index] = ahead + 1, level
            continue
        row = _sorted(values, hashes, start, size, space)
        rank = last = 0
        for index in range(size):
            entry = space[row, index]
            if index == 0 or _comes_first(values, hashes, space[row, index - 1], entry):
                rank = index + 1
            ranks[entry] = rank
        for index in range(size - 1, -1, -1):
            entry = space[row, index]
            if index == size - 1 or values[entry] != values[space[row, index + 1]]:
                last = index + 1
            worst[entry] = last


@kernel
def best_standing(starts: Array, edges: Array, ranks: Array, logs: Array, best: Array) -> None:
    """Find each edge's 1 - log rank / log degree at the end where that is higher."""
    for node in range(len(starts) - 1):
        log_degree = logs[max(starts[node + 1] - starts[node], 2)]
        for entry in range(starts[node], starts[node + 1]):
            best[edges[entry]] = max(best[edges[entry]], 1 - logs[ranks[entry]] / log_degree)


@kernel
def best_overlaps(
    first: int,
    stop: int,
    starts: Array,
    neighbours: Array,
    edges: Array,
    place: Array,
    ranks: Array,
    within: Array,
    rank_at_v: Array,
    entering: Array,
    levels: Array,
    space: Array,
    overlaps: Array,
) -> None:
    """Find each edge's highest Jaccard index of its ends' neighbours of rank k or better.

    The ends themselves are left out. The index can peak only at a k where a shared neighbour
    has just entered both lists, so only those are tried. ``within[starts[node] + k - 1]`` is the
    number of the node's entries of rank k or better.
    """
    for v in range(first, stop):
        for entry in range(starts[v], starts[v + 1]):
            rank_at_v[neighbours[entry]] = ranks[entry]
        for entry in range(starts[v], starts[v + 1]):
            u = neighbours[entry]
            if place[u] > place[v]:
                continue
            found = rank_of_v = 0
            for further in range(starts[u], starts[u + 1]):
                w = neighbours[further]
                if w == v:
                    rank_of_v = ranks[further]
                elif rank_at_v[w]:
                    k = max(rank_at_v[w], ranks[further])
                    levels[found] = k
                    found += entering[k] == 0
                    entering[k] += 1
            row = _sorted(levels, levels, 0, found, space)
            shared, best = 0, 0.0
            for index in range(found - 1, -1, -1):
                k = levels[space[row, index]]
                shared += entering[k]
                entering[k] = 0
                at_v = within[starts[v] + k - 1] - (ranks[entry] <= k)
                at_u = within[min(starts[u] + k, starts[u + 1]) - 1] - (rank_of_v <= k)
                best = max(best, shared / (at_v + at_u - shared))
            overlaps[edges[entry]] = best
        for entry in range(starts[v], starts[v + 1]):
            rank_at_v[neighbours[entry]] = 0


@kernel
def count_trees(
    distances: Array,
    source: Array,
    target: Array,
    length: Array,
    directed: bool,
    tolerance: float,
    counts: Array,
) -> None:
    """Add up, for each edge, the roots that reach it and those with a shortest path along it."""
    for root in range(len(distances)):
        for edge in range(len(source)):
            near, far = distances[root, source[edge]], distances[root, target[edge]]
            if not directed:
                near, far = min(near, far), max(near, far)
            reached = near < np.inf
            counts[0, edge] += reached
            counts[1, edge] += (
                reached & (near < far) & (near + length[edge] <= far * (1 + tolerance))
            )


Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


@kernel
def sweep(
    starts: Integers,
    neighbours: Integers,
    weights: Reals,
    allies: Reals,
    foes: Reals,
    group: Integers,
    shortlist: Integers,
    restlessness: Reals,
    most_groups: int,
) -> float:
    """Move each node in turn to its best group, in place; return the sum of the gains.

    A node is worth, to a group, its weight to the members, less the product of their ``allies``,
    plus that of their ``foes``. The last term can draw it to a group that it has no edge to, so
    the ``shortlist`` is tried too, besides its neighbours' groups and an empty one. A node leaves
    even at a loss, if that is below its ``restlessness``. It founds none beyond ``most_groups``.
    """
    size = len(group)
    members = np.zeros(size, np.int64)
    group_allies, group_foes = np.zeros(size), np.zeros(size)
    for node in range(size):
        members[group[node]] += 1
        group_allies[group[node]] += allies[node]
        group_foes[group[node]] += foes[node]
    empty, empties = np.empty(size, np.int64), 0
    for number in range(size):
        if members[number] == 0:
            empty[empties] = number
            empties += 1

    tie = np.zeros(size)
    listed_for = np.full(size, -1)
    candidates = np.empty(size + len(shortlist), np.int64)
    gained = 0.0
    for node in range(size):
        own, count = group[node], 0
        for edge in range(starts[node], starts[node + 1]):
            other = group[neighbours[edge]]
            tie[other] += weights[edge]
            if listed_for[other] != node:
                listed_for[other] = node
                candidates[count] = other
                count += 1
        if foes[node] > 0 or most_groups < size:
            for other in shortlist:
                if members[other]:
                    candidates[count] = other
                    count += 1

        staying = (
            tie[own]
            - allies[node] * (group_allies[own] - allies[node])
            + foes[node] * (group_foes[own] - foes[node])
        )
        best, most = own, staying - restlessness[node]
        if members[own] > 1 and most < 0 and size - empties < most_groups:
            best, most = empty[empties - 1], 0.0
        for place in range(count):
            other = candidates[place]
            worth = tie[other] - allies[node] * group_allies[other] + foes[node] * group_foes[other]
            if worth > most and other != own:
                best, most = other, worth
        for place in range(count):
            tie[candidates[place]] = 0.0
        if best == own:
            continue

        gained += most - staying
        group[node] = best
        if members[best] == 0:
            empties -= 1
        members[best] += 1
        group_allies[best] += allies[node]
        group_foes[best] += foes[node]
        members[own] -= 1
        group_allies[own] -= allies[node]
        group_foes[own] -= foes[node]
        if members[own] == 0:
            empty[empties] = own
            empties += 1
    return gained
