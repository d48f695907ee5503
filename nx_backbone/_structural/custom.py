"""A sparsifier put together from any score, normalisation and filter."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import OptionError
from nx_backbone._data.messages import listing
from nx_backbone._data.options import choice
from nx_backbone._inference.structure import Graph
from nx_backbone._structural.sparsifiers import Sparsifier, Steps
from nx_backbone._structural.steps import FILTERS, NORMALIZATIONS, SCORES, TESTS, Score

_BITS_KEPT = 32


def _betweenness(graph: Graph) -> Array:
    import igraph

    ends = zip(graph.source.tolist(), graph.target.tolist(), strict=True)
    # The last bits of these sums depend on the order of the nodes, and would decide ties.
    fraction, exponent = np.frexp(igraph.Graph(graph.edges.nodes, ends).edge_betweenness())
    rounded: Array = np.ldexp(np.round(fraction * 2**_BITS_KEPT), exponent - _BITS_KEPT)
    return rounded


# Only this model may use a graph library.
_SCORES = SCORES | {"betweenness": Score("its betweenness", _betweenness, bounded=False)}


class Custom(Sparsifier):
    name = "custom"
    title = "a custom sparsifier"
    named_scores = _SCORES

    def __init__(
        self,
        graph: Graph,
        *,
        parameter: float | None = None,
        seed: Any = None,
        ties: str = "break",
        score: str | None = None,
        normalize: str = "none",
        filter: str | None = None,
    ) -> None:
        if score is None or filter is None:
            raise OptionError(
                f'model="custom" needs score=, one of {listing(_SCORES)}, and filter=, one of '
                f"{listing(FILTERS)}."
            )
        names = {
            "score": choice("score", score, _SCORES),
            "normalize": choice("normalize", normalize, ("none", *NORMALIZATIONS)),
            "filter": choice("filter", filter, FILTERS),
        }
        self.steps = self.steps_of(names)
        _require_fitting(self.steps)
        super().__init__(graph, parameter=parameter, seed=seed, ties=ties)
        self.record |= names

    @classmethod
    def steps_of(cls, record: Mapping[str, Any]) -> Steps:
        return Steps(record["score"], record["normalize"], record["filter"])

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        sentences = super().methods_sentences(record, cite)
        if test := TESTS.get(record["filter"]):
            sentences.append(f"The scores then went through {test.title}{cite(*test.references)}.")
        return sentences


def _require_fitting(steps: Steps) -> None:
    score, normalize, name = steps
    counts = _SCORES[score].counts and normalize == "none"
    if name == "degree" and normalize != "rank":
        need = 'normalize="rank"'
    elif name == "probability" and (score != "random" or normalize != "none"):
        need = 'score="random" and normalize="none"'
    elif name in TESTS and TESTS[name].counts and not counts:
        need = 'counts, such as score="triangles" with normalize="none"'
    else:
        return
    raise OptionError(f'filter="{name}" needs {need}.')
