"""Communities of a signed graph."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_backbone._analysis.igraph_tools import bare_graph, run_seeded
from nx_backbone._analysis.signed import LabelSets, signed_weights
from nx_backbone._api.inputs import to_network
from nx_backbone._data.containers import Array, Network
from nx_backbone._data.options import finite_number

_RESTARTS = 5
_ITERATIONS = 5
_MOST_NODES_IN_ONE_PASS = 500


def communities(G: Any, seed: Any = None, resolution: float = 1) -> list[set[Hashable]]:
    """Find groups that hold positive edges and keep negative ones out, by igraph's Leiden.

    Leiden maximises `signed_modularity`, and the best of five runs is kept. One of its terms,
    the negative edges that chance would put within a group, involves every pair of nodes. Above
    500 nodes it is therefore left out at first, and counted in a second pass that joins allied
    groups. Directions are ignored.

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
    search = _Search(network, weights, resolution)
    best = run_seeded(
        lambda: max((search.run() for _ in range(_RESTARTS)), key=search.quality), seed
    )
    found: dict[int, set[Hashable]] = {}
    for node, group in zip(network.nodes, best.tolist(), strict=True):
        found.setdefault(group, set()).add(node)
    return LabelSets(sorted(found.values(), key=len, reverse=True))


class _Search:
    def __init__(self, network: Network, weights: Array, resolution: float) -> None:
        self.ends = np.array([network.source, network.target], dtype=np.int64)
        self.weights = weights
        # Scaled so that the product of two is the weight that chance puts between them.
        self.allies, self.foes = (
            self._strength(np.maximum(sign * weights, 0), len(network.nodes)) * resolution**0.5
            for sign in (1, -1)
        )

    def _strength(self, weights: Array, size: int) -> Array:
        strength = np.bincount(self.ends.ravel(), weights=np.tile(weights, 2), minlength=size)
        scaled: Array = strength / (np.sqrt(strength.sum()) or 1.0)
        return scaled

    def quality(self, group: Array) -> float:
        """Return a multiple of the signed modularity."""
        within = self.weights[np.equal(*group[self.ends])].sum()
        allies, foes = (np.bincount(group, strength) for strength in (self.allies, self.foes))
        return float(2 * within - allies @ allies + foes @ foes)

    def run(self) -> Array:
        """Return each node's group."""
        if len(self.foes) > _MOST_NODES_IN_ONE_PASS:
            return self._in_two_passes()
        gain = np.triu(np.outer(self.foes, self.foes), 1)
        np.add.at(gain, tuple(np.sort(self.ends, axis=0)), self.weights)
        links = np.nonzero(np.triu(gain, 1))
        return _leiden(np.array(links), gain[links], self.allies)

    def _in_two_passes(self) -> Array:
        group = _leiden(self.ends, self.weights, self.allies)
        allies, foes = (np.bincount(group, strength) for strength in (self.allies, self.foes))
        ends = np.sort(group[self.ends], axis=0)
        between = ends[0] != ends[1]
        keys, link = np.unique(
            ends[0, between] * len(allies) + ends[1, between], return_inverse=True
        )
        links, weights = np.array(np.divmod(keys, len(allies))), self.weights[between]
        allied = np.bincount(link, weights > 0) > 0
        gain = np.bincount(link, weights) + allied * foes[links[0]] * foes[links[1]]
        joined: Array = _leiden(links, gain, allies)[group]
        return joined


def _leiden(ends: Array, weights: Array, sizes: Array) -> Array:
    """Maximise the weight within groups less the products of their members' sizes."""
    found = bare_graph(len(sizes), *ends).community_leiden(
        "CPM", weights=weights.tolist(), node_weights=sizes.tolist(), n_iterations=_ITERATIONS
    )
    return np.array(found.membership, dtype=np.int64)
