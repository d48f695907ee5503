"""Four mutual clustering coefficients: the neighbours that an edge's ends share, to scale.

Each ratio is one division of whole numbers, so that equal scores are equal to the last bit.
"""

from functools import partial

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.reference import Reference
from nx_backbone._kernels.buffers import run_bounds
from nx_backbone._kernels.windows import tails_at
from nx_backbone._structural.graph import Graph
from nx_backbone._structural.sparsifier import Score, Sparsifier, Steps

# fmt: off
GOLDBERG_2003 = Reference(
    "Goldberg, D. S. and Roth, F. P.", 2003,
    "Assessing experimentally derived interactions in a small world",
    "Proceedings of the National Academy of Sciences", "100", "4372-4376",
    "10.1073/pnas.0735871100",
)
# fmt: on


def _chance_of_fewer(graph: Graph) -> Array:
    """Return P(X < shared) if both ends drew their other neighbours from the other nodes."""
    from nx_backbone._kernels.tails import hypergeometric_windows

    sharing = np.flatnonzero(graph.triangles)
    others, classes = np.unique(graph.degrees - 1, return_inverse=True)
    first, second = classes[graph.source[sharing]], classes[graph.target[sharing]]
    shape = len(others), len(others), int(others[-1]) + 1
    keys = np.minimum(first, second), np.maximum(first, second), graph.triangles[sharing] - 1
    cases, case_of = np.unique(np.ravel_multi_index(keys, shape), return_inverse=True)
    a, b, fewer = np.unravel_index(cases, shape)
    tails = partial(hypergeometric_windows, graph.edges.nodes - 2)
    lower = tails_at(tails, others[a], others[b], run_bounds(cases // shape[2]), fewer)[1]
    chance = np.zeros(len(graph.source))
    chance[sharing] = np.minimum(lower, 1.0)[case_of]
    return chance


JACCARD = Score(
    "the Jaccard index of its ends' neighbours",
    lambda graph: graph.triangles / (np.add(*graph.end_degrees) - graph.triangles),
)
MEET_MIN = Score(
    "its ends' shared neighbours over the smaller of their degrees",
    lambda graph: graph.triangles / np.minimum(*graph.end_degrees),
)
GEOMETRIC = Score(
    "the square of its ends' shared neighbours over the product of their degrees",
    lambda graph: graph.triangles**2 / np.multiply(*graph.end_degrees),
)
HYPERGEOMETRIC = Score(
    "the hypergeometric probability that its ends would share fewer neighbours than they do",
    _chance_of_fewer,
)


class Jaccard(Sparsifier):
    name = "jaccard"
    title = "the Jaccard backbone"
    references = (GOLDBERG_2003,)
    steps = Steps(JACCARD, "none", "threshold")


class MeetMin(Sparsifier):
    name = "meetmin"
    title = "the meet/min backbone"
    references = (GOLDBERG_2003,)
    steps = Steps(MEET_MIN, "none", "threshold")


class Geometric(Sparsifier):
    name = "geometric"
    title = "the geometric backbone"
    references = (GOLDBERG_2003,)
    steps = Steps(GEOMETRIC, "none", "threshold")


class Hyper(Sparsifier):
    name = "hyper"
    title = "the hypergeometric neighbourhood backbone"
    references = (GOLDBERG_2003,)
    steps = Steps(HYPERGEOMETRIC, "none", "threshold")
