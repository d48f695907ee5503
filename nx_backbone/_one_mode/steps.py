"""The three steps of a sparsifier: edge scores, their normalisations, and filters.

Each ratio is one division of whole numbers, so that equal scores are equal to the last bit.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._engine.kernels.buffers import run_bounds, tails_at
from nx_backbone._engine.model import EdgeModel
from nx_backbone._engine.structure import Graph, Scores
from nx_backbone._one_mode.filters import LANS, Disparity, MarginalLikelihood


class Score(NamedTuple):
    """A measure of an edge's strength.

    ``compute`` returns one for each edge; None stands for a random number. ``by_entry`` is for a
    score that differs between an edge's ends. ``counts`` scores are whole numbers, and
    ``bounded`` ones lie between 0 and 1.
    """

    phrase: str
    compute: Callable[[Graph], Array] | None
    by_entry: Callable[[Graph], Array] | None = None
    counts: bool = False
    bounded: bool = True


def _chance_of_fewer(graph: Graph) -> Array:
    """Return P(X < shared) if both ends drew their other neighbours from the other nodes."""
    from nx_backbone._engine.kernels.tails import hypergeometric_windows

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


def _quadrangles(graph: Graph) -> Array:
    from nx_backbone._engine.kernels.graphs import count_quadrangles

    quadrangles = np.zeros(len(graph.source), dtype=np.int64)
    paths, reached = np.zeros((2, graph.edges.nodes + 1), dtype=np.int32)
    arrays = *graph.lists, graph.place, paths, reached, quadrangles
    # A cycle adds to edges of other nodes too, so threads would overwrite each other's counts.
    graph.over_nodes(
        "Counting 4-cycles",
        lambda first, stop: count_quadrangles(first, stop, *arrays),
        in_parallel=False,
    )
    return quadrangles


def _scaled_quadrangles(graph: Graph) -> Array:
    cycles = _quadrangles(graph).astype(float)
    first, second = graph.edges.totals(cycles)
    # The root comes last, so that equal scores are equal to the last bit.
    scaled: Array = np.sqrt(cycles**2 / np.maximum(first * second, 1))
    return scaled


def _overlap(graph: Graph) -> Array:
    others = np.add(*graph.end_degrees) - graph.triangles - 2
    overlap: Array = graph.triangles / np.maximum(others, 1)
    return overlap


SCORES = {
    "random": Score("a uniform random number", None),
    "triangles": Score(
        "its number of triangles", lambda graph: graph.triangles, counts=True, bounded=False
    ),
    "jaccard": Score(
        "the Jaccard index of its ends' neighbours",
        lambda graph: graph.triangles / (np.add(*graph.end_degrees) - graph.triangles),
    ),
    "overlap": Score("the Jaccard index of its ends' other neighbours", _overlap),
    "dice": Score(
        "the Dice index of its ends' neighbours",
        lambda graph: 2 * graph.triangles / np.add(*graph.end_degrees),
    ),
    "quadrangles": Score("its number of 4-cycles", _quadrangles, counts=True, bounded=False),
    "quadrilateral": Score(
        "its number of 4-cycles over the geometric mean of its ends' totals", _scaled_quadrangles
    ),
    "degree": Score(
        "the degree of the node that it leads to",
        lambda graph: np.maximum(*graph.end_degrees),
        by_entry=lambda graph: graph.degrees.astype(float)[graph.lists.neighbours],
        counts=True,
        bounded=False,
    ),
    "meetmin": Score(
        "its ends' shared neighbours over the smaller of their degrees",
        lambda graph: graph.triangles / np.minimum(*graph.end_degrees),
    ),
    "geometric": Score(
        "the square of its ends' shared neighbours over the product of their degrees",
        lambda graph: graph.triangles**2 / np.multiply(*graph.end_degrees),
    ),
    "hypergeometric": Score(
        "the hypergeometric probability that its ends would share fewer neighbours than they do",
        _chance_of_fewer,
    ),
}


class Standings(NamedTuple):
    """Each edge's score; after ranking, also the least score that any order of ties gives it."""

    values: Array
    least: Array | None = None


class Normalization(NamedTuple):
    """``apply`` takes a value for each entry of the adjacency lists, and whether to break ties."""

    apply: Callable[[Graph, Array, bool], Standings]
    phrase: str


def _ranks(graph: Graph, values: Array, break_ties: bool) -> Array:
    """Return a row of each entry's rank, and one of the worst that ties could give it."""
    from nx_backbone._engine.kernels.graphs import rank_entries

    hashes = graph.hashes_by_structure[graph.lists.edges] if break_ties else values
    ranks = np.zeros((2, len(values)), dtype=np.int32)

    def rank(first: int, stop: int) -> None:
        rank_entries(first, stop, graph.lists.starts, values, hashes, graph.sorting_space(), *ranks)

    graph.over_nodes("Ranking", rank)
    return ranks


def _rank(graph: Graph, values: Array, break_ties: bool) -> Standings:
    """Return 1 - log rank / log degree at the better end, which is 1 for a node's best edge."""
    from nx_backbone._engine.kernels.graphs import best_standing

    logs = np.log(np.arange(graph.degrees.max() + 2).clip(min=1))
    starts, _, edges = graph.lists
    standings = np.zeros((2, len(graph.source)))
    for ranks, best in zip(_ranks(graph, values, break_ties), standings, strict=True):
        best_standing(starts, edges, ranks, logs, best)
    return Standings(*standings)


def _embeddedness(graph: Graph, values: Array, break_ties: bool) -> Standings:
    """Neighbours of equal strength share a rank by definition, so there are no ties to break."""
    from nx_backbone._engine.kernels.graphs import best_overlaps

    ranks = _ranks(graph, values, break_ties=False)[0]
    start = np.repeat(graph.lists.starts[:-1], graph.degrees)
    within = np.cumsum(np.bincount(start + ranks - 1, minlength=len(ranks))) - start
    arrays = *graph.lists, graph.place, ranks, within.astype(np.int32)
    overlaps = np.zeros(len(graph.source))

    def compare(first: int, stop: int) -> None:
        marks, entering, levels = np.zeros((3, graph.edges.nodes + 1), dtype=np.int32)
        space = graph.sorting_space()
        best_overlaps(first, stop, *arrays, marks, entering, levels, space, overlaps)

    graph.over_nodes("Comparing neighbours", compare)
    return Standings(overlaps)


NORMALIZATIONS = {
    "rank": Normalization(_rank, "ranked each node's edges by that"),
    "embeddedness": Normalization(
        _embeddedness,
        "rescored it by the highest Jaccard index of its ends' k strongest neighbours, over all k",
    ),
}


#: Lets 8 ** (1 / 3) count as 2, and 0.35 * 10 as 3.5, whichever way they were rounded.
_ROUNDING = 1e-12


class Filter(NamedTuple):
    """``meaning`` is the parameter's, and ``rule`` a template that follows "We kept"."""

    apply: Callable[[Graph, Standings, float, bool], Scores]
    meaning: str
    rule: str


def _past(scores: Standings, bar: float) -> Scores:
    kept = scores.values > bar
    return Scores(
        scores.values, kept, None if scores.least is None else kept & (scores.least <= bar)
    )


def _threshold(graph: Graph, scores: Standings, parameter: float, break_ties: bool) -> Scores:
    return _past(scores, parameter)


def _degree(graph: Graph, scores: Standings, parameter: float, break_ties: bool) -> Scores:
    """rank <= degree ** parameter is the same as 1 - log rank / log degree >= 1 - parameter."""
    return _past(scores, 1 - parameter - _ROUNDING)


def _probability(graph: Graph, scores: Standings, parameter: float, break_ties: bool) -> Scores:
    return _past(scores, 1 - parameter)


def _proportion(graph: Graph, scores: Standings, parameter: float, break_ties: bool) -> Scores:
    values = scores.values
    quota = int(parameter * len(values) * (1 + _ROUNDING) + 0.5)
    if not quota:
        return Scores(values, np.zeros(len(values), dtype=bool))
    last = np.partition(values, -quota)[-quota]
    kept, level = values >= last, np.flatnonzero(values == last)
    surplus = int(np.count_nonzero(kept)) - quota
    if surplus and break_ties:
        hashes = graph.hashes_by_structure[level]
        kept[level] = hashes >= np.partition(hashes, surplus)[surplus]
    return Scores(values, kept, kept & (values == last) if surplus else None)


def _tested_by(model: type[EdgeModel]) -> Filter:
    def apply(graph: Graph, scores: Standings, parameter: float, break_ties: bool) -> Scores:
        weighted = graph.edges._replace(weight=scores.values.astype(float))
        return Scores(scores.values, model(weighted).tails().upper < parameter)

    rule = f"the edges whose scores, taken as weights, had p < {{:g}} under {model.title}"
    return Filter(apply, "the significance level", rule)


TESTS: dict[str, type[EdgeModel]] = {
    "disparity": Disparity,
    "lans": LANS,
    "mlf": MarginalLikelihood,
}
FILTERS = {
    "threshold": Filter(_threshold, "the score to exceed", "the edges with a score above {:g}"),
    "proportion": Filter(
        _proportion,
        "the share of the edges to keep",
        "the share {:g} of the edges that scored highest",
    ),
    "degree": Filter(
        _degree,
        "the exponent e, with which a node of degree d keeps d^e edges",
        "the best d^{:g} edges of each node of degree d, rounded down",
    ),
    "probability": Filter(
        _probability, "each edge's chance to be kept", "each edge with probability {:g}"
    ),
    **{name: _tested_by(model) for name, model in TESTS.items()},
}
