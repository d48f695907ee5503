"""Simulated signed graphs with known camps, for the tests and the benchmark."""

import igraph as ig
import numpy as np


def planted_camps(nodes, camps, allies, foes, noise=0.0, seed=0):
    """Return an igraph graph with the vertex attribute ``camp``.

    A node has on average ``allies`` positive edges within its camp and ``foes`` negative ones to
    other camps, but a share ``noise`` of both go to any node.
    """
    rng = np.random.RandomState(seed)
    signs = np.repeat([1, -1], [nodes * allies // 2, nodes * foes // 2])
    source, anyone = rng.randint(nodes, size=(2, len(signs)))
    camp = (source + (signs < 0) * rng.randint(1, camps, len(signs))) % camps
    member = rng.randint(nodes // camps, size=len(signs)) * camps + camp
    target = np.where(rng.rand(len(signs)) < noise, anyone, member)
    place = rng.permutation(nodes)  # so that the order gives nothing away
    edges = zip(place[source].tolist(), place[target].tolist(), strict=True)
    g = ig.Graph(nodes, list(edges), edge_attrs={"sign": signs.tolist()})
    g.vs["camp"] = (np.argsort(place) % camps).tolist()
    return g.simplify(combine_edges="first")
