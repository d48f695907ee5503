"""The sparsifiers: each is an edge score, a normalisation and a filter."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import OptionError, listing
from nx_backbone._data.options import choice, finite_number, resolve_seed, wrong_value
from nx_backbone._data.record import Reference
from nx_backbone._engine.structure import Graph, Scores, StructuralModel
from nx_backbone._one_mode.steps import FILTERS, NORMALIZATIONS, SCORES, TESTS, Score, Standings

# fmt: off
GOLDBERG_2003 = Reference(
    "Goldberg, D. S. and Roth, F. P.", 2003,
    "Assessing experimentally derived interactions in a small world",
    "Proceedings of the National Academy of Sciences", "100", "4372-4376",
    "10.1073/pnas.0735871100",
)
SATULURI_2011 = Reference(
    "Satuluri, V. and Parthasarathy, S. and Ruan, Y.", 2011,
    "Local graph sparsification for scalable clustering",
    "ACM SIGMOD International Conference on Management of Data", "", "721-732",
    "10.1145/1989323.1989399", proceedings=True,
)
NICK_2013 = Reference(
    "Nick, B. and Lee, C. and Cunningham, P. and Brandes, U.", 2013,
    "Simmelian backbones: Amplifying hidden homophily in Facebook networks",
    "IEEE/ACM International Conference on Advances in Social Networks Analysis and Mining", "",
    "525-532", "10.1145/2492517.2492569", proceedings=True,
)
KARGER_1999 = Reference(
    "Karger, D. R.", 1999, "Random sampling in cut, flow, and network design problems",
    "Mathematics of Operations Research", "24", "383-413", "10.1287/moor.24.2.383",
)
HAMANN_2016 = Reference(
    "Hamann, M. and Lindner, G. and Meyerhenke, H. and Staudt, C. L. and Wagner, D.", 2016,
    "Structure-preserving sparsification methods for social networks",
    "Social Network Analysis and Mining", "6", "22", "10.1007/s13278-016-0332-2",
)
NOCAJ_2015 = Reference(
    "Nocaj, A. and Ortmann, M. and Brandes, U.", 2015,
    "Untangling the hairballs of multi-centered, small-world online social media networks",
    "Journal of Graph Algorithms and Applications", "19", "595-618", "10.7155/jgaa.00370",
)
# fmt: on


class Steps(NamedTuple):
    """The names of a sparsifier's score, normalisation and filter."""

    score: str
    normalize: str
    filter: str


class Sparsifier(StructuralModel):
    steps: Steps
    named_scores = SCORES
    record_keys: ClassVar[Mapping[str, type]] = {
        "parameter": float,
        "seed": int,
        "ties": str,
        "score": str,
        "normalize": str,
        "filter": str,
    }

    def __init__(
        self, graph: Graph, *, parameter: float | None = None, seed: Any = None, ties: str = "break"
    ) -> None:
        super().__init__(graph)
        score, (_, normalize, name) = self.named_scores[self.steps.score], self.steps
        if name != "threshold" or score.bounded or normalize != "none":
            self.parameter = between_0_and_1(parameter, FILTERS[name].meaning)
        elif parameter is None:
            raise wrong_value("parameter", parameter, f"be {FILTERS[name].meaning}")
        else:
            self.parameter = finite_number("parameter", parameter)
        self.record["parameter"] = self.parameter
        self.ties = choice("ties", ties, ("break", "keep"))
        if score.compute is None:
            self.record["seed"] = self.seed = resolve_seed(seed)
        elif normalize == "rank" or name == "proportion":
            self.record["ties"] = self.ties

    def scores(self) -> Scores:
        score, (_, normalize, name) = self.named_scores[self.steps.score], self.steps
        graph, break_ties = self._graph, self.ties == "break"
        raw = score.compute(graph) if score.compute else graph.hashes_by_label(self.seed)
        if normalize == "none":
            return FILTERS[name].apply(graph, Standings(raw), self.parameter, break_ties)
        entries = score.by_entry(graph) if score.by_entry else raw[graph.lists.edges]
        scores = NORMALIZATIONS[normalize].apply(graph, np.asarray(entries, float), break_ties)
        return FILTERS[name].apply(graph, scores, self.parameter, break_ties)._replace(raw=raw)

    @classmethod
    def steps_of(cls, record: Mapping[str, Any]) -> Steps:
        """Return the steps that made a result."""
        return cls.steps

    @classmethod
    def rule(cls, record: Mapping[str, Any]) -> str:
        return FILTERS[cls.steps_of(record).filter].rule.format(record["parameter"])

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        name, normalize, _ = cls.steps_of(record)
        score = cls.named_scores[name]
        seed = f" (seed {record['seed']})" if score.compute is None else ""
        then = "" if normalize == "none" else f", and {NORMALIZATIONS[normalize].phrase}"
        return [f"We scored each edge by {score.phrase}{seed}{then}."]


def between_0_and_1(parameter: object, meaning: str) -> float:
    """Return ``parameter``, or raise with its meaning."""
    if parameter is None or not 0 <= (value := finite_number("parameter", parameter)) <= 1:
        raise wrong_value("parameter", parameter, f"be {meaning}, from 0 to 1 (such as 0.5)")
    return value


class Jaccard(Sparsifier):
    name = "jaccard"
    title = "the Jaccard backbone"
    references = (GOLDBERG_2003,)
    steps = Steps("jaccard", "none", "threshold")


class MeetMin(Sparsifier):
    name = "meetmin"
    title = "the meet/min backbone"
    references = (GOLDBERG_2003,)
    steps = Steps("meetmin", "none", "threshold")


class Geometric(Sparsifier):
    name = "geometric"
    title = "the geometric backbone"
    references = (GOLDBERG_2003,)
    steps = Steps("geometric", "none", "threshold")


class Hyper(Sparsifier):
    name = "hyper"
    title = "the hypergeometric neighbourhood backbone"
    references = (GOLDBERG_2003,)
    steps = Steps("hypergeometric", "none", "threshold")


class GlobalSimilarity(Sparsifier):
    name = "gspar"
    title = "global sparsification (G-Spar)"
    references = (SATULURI_2011,)
    steps = Steps("jaccard", "none", "proportion")


class LocalSimilarity(Sparsifier):
    name = "lspar"
    title = "local sparsification (L-Spar)"
    references = (SATULURI_2011,)
    steps = Steps("jaccard", "rank", "degree")


class Simmelian(Sparsifier):
    name = "simmelian"
    title = "the Simmelian backbone"
    references = (NICK_2013,)
    steps = Steps("triangles", "embeddedness", "threshold")


class Skeleton(Sparsifier):
    name = "skeleton"
    title = "a random skeleton"
    references = (KARGER_1999,)
    steps = Steps("random", "none", "probability")


class LocalDegree(Sparsifier):
    name = "degree"
    title = "the local degree backbone"
    references = (HAMANN_2016,)
    steps = Steps("degree", "rank", "degree")


class Quadrilateral(Sparsifier):
    name = "quadrilateral"
    title = "the quadrilateral Simmelian backbone"
    references = (NOCAJ_2015,)
    steps = Steps("quadrilateral", "embeddedness", "threshold")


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
