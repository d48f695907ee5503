"""The filters of weighted one-mode graphs."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from nx_backbone._data.containers import Array, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.one_mode import WeightedEdges
from nx_backbone._data.options import choice
from nx_backbone._data.record import Reference
from nx_backbone._engine.model import EdgeModel

# fmt: off
SERRANO_2009 = Reference(
    "Serrano, M. Á. and Boguñá, M. and Vespignani, A.", 2009,
    "Extracting the multiscale backbone of complex weighted networks",
    "Proceedings of the National Academy of Sciences", "106", "6483-6488",
    "10.1073/pnas.0808904106",
)
FOTI_2011 = Reference(
    "Foti, N. J. and Hughes, J. M. and Rockmore, D. N.", 2011,
    "Nonparametric sparsification of complex multiscale networks",
    "PLOS ONE", "6", "e16431", "10.1371/journal.pone.0016431",
)
DIANATI_2016 = Reference(
    "Dianati, N.", 2016,
    "Unwinding the hairball graph: Pruning algorithms for weighted complex networks",
    "Physical Review E", "93", "012304", "10.1103/PhysRevE.93.012304",
)
COSCIA_2017 = Reference(
    "Coscia, M. and Neffke, F. M. H.", 2017, "Network backboning with noisy data",
    "IEEE 33rd International Conference on Data Engineering", "", "425-436", proceedings=True,
)
MARCACCIOLI_2019 = Reference(
    "Marcaccioli, R. and Livan, G.", 2019,
    "A Pólya urn approach to information filtering in complex networks",
    "Nature Communications", "10", "745", "10.1038/s41467-019-08667-3",
)
# fmt: on


def _either_end(source: Tails, target: Tails) -> Tails:
    """Return the tails of edges that are strong if they are at either end, and weak at both."""
    mean = np.where(source.upper < target.upper, source.expected, target.expected)
    tied = source.upper == target.upper
    return Tails(
        np.where(tied, np.minimum(source.expected, target.expected), mean),
        np.minimum(source.upper, target.upper),
        np.maximum(source.lower, target.lower),
    )


class Disparity(EdgeModel):
    name = "disparity"
    title = "the disparity filter"
    description = "which splits each node's strength at random among its edges"
    references = (SERRANO_2009,)

    def tails(self) -> Tails:
        weight = self.edges.weight
        strengths, degrees = self.edges.totals(weight), self.edges.totals(weight > 0)
        return _either_end(
            *(_disparity_at_end(weight, *end) for end in zip(strengths, degrees, strict=True))
        )


def _disparity_at_end(weight: Array, strength: Array, degree: Array) -> Tails:
    testable = (degree > 1) & (weight > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_upper = (degree - 1) * np.log1p(-weight / strength)
    return Tails(
        strength / np.maximum(degree, 1),
        np.where(testable, np.exp(log_upper), 1.0),
        np.where(testable, -np.expm1(log_upper), 1.0),
    )


class LANS(EdgeModel):
    name = "lans"
    title = "locally adaptive network sparsification (LANS)"
    description = "which ranks each edge among the other edges of its nodes"
    references = (FOTI_2011,)
    record_keys: ClassVar[Mapping[str, type]] = {"rank_at": str}

    def __init__(self, edges: WeightedEdges, *, rank_at: str = "both") -> None:
        super().__init__(edges)
        self.only_source = choice("rank_at", rank_at, ("both", "source")) == "source"
        if self.only_source:
            if not edges.directed:
                raise ValueError('An undirected edge has no source, so leave out rank_at="source".')
            self.record["rank_at"] = "source"

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        sentence = "An edge was ranked only among those that leave its source."
        return [sentence] if record.get("rank_at") else []

    def tails(self) -> Tails:
        edges = self.edges
        # In a directed graph a node's incoming edges are ranked apart from its outgoing ones.
        owner = np.concatenate(
            [edges.source, edges.target + (edges.nodes if edges.directed else 0)]
        )
        heavier = np.split(_heavier_at_owner(owner, edges.weight), 2)
        strengths, degrees = edges.totals(edges.weight), edges.totals(edges.weight > 0)
        ends = []
        for above, strength, degree in zip(heavier, strengths, degrees, strict=True):
            degree = np.maximum(degree, 1)
            upper, lower = np.where(edges.weight > 0, [above, degree - above], degree) / degree
            ends.append(Tails(strength / degree, upper, lower))
        return ends[0] if self.only_source else _either_end(*ends)


def _heavier_at_owner(owner: Array, weight: Array) -> Array:
    """For both ends of every edge, count the strictly heavier edges with the same owner."""
    rank = np.unique(weight, return_inverse=True)[1]
    keys = owner.astype(np.int64) * len(weight) + np.tile(rank, 2)
    distinct, position, ties = np.unique(keys, return_inverse=True, return_counts=True)
    owner_end = np.cumsum(np.bincount(owner))[distinct // len(weight)]
    heavier: Array = (owner_end - np.cumsum(ties))[position]
    return heavier


class MarginalLikelihood(EdgeModel):
    name = "marginal_likelihood"
    aliases = ("mlf",)
    title = "the marginal likelihood filter"
    description = "which places each unit of weight at random in proportion to the nodes' strengths"
    references = (DIANATI_2016,)
    counts = True

    def tails(self) -> Tails:
        from scipy.special import betainc, betaincc

        weight = self.edges.weight
        total = max(weight.sum(), 1.0)
        leaving, arriving = self.edges.totals(weight)
        chance = leaving * arriving / (total**2 if self.edges.directed else 2 * total**2)
        upper = betainc(np.maximum(weight, 1), total - weight + 1, chance)
        lower = betaincc(weight + 1, np.maximum(total - weight, 1), chance)
        return Tails(
            total * chance, np.where(weight > 0, upper, 1.0), np.where(weight < total, lower, 1.0)
        )


class NoiseCorrected(EdgeModel):
    name = "noise_corrected"
    title = "the noise-corrected model"
    description = "which compares each edge's lift with a Bayesian estimate of its noise"
    references = (COSCIA_2017,)
    counts = True

    def tails(self) -> Tails:
        from scipy.special import ndtr

        weight = self.edges.weight
        total = max(weight.sum() * (1 if self.edges.directed else 2), 1.0)
        leaving, arriving = self.edges.totals(weight)
        expected = leaving * arriving / total
        # If an end has none of the weight or all of it, the margins settle the edge.
        free = (expected > 0) & (np.maximum(leaving, arriving) < total)
        with np.errstate(divide="ignore", invalid="ignore"):
            prior_mean = expected / total
            prior_variance = prior_mean * (total - leaving) * (total - arriving)
            prior_variance /= total**2 * (total - 1)
            prior_size = prior_mean * (1 - prior_mean) / prior_variance - 1
            chance = (weight + prior_mean * prior_size) / (total + prior_size)
            lift = weight / expected
            lift_slope = (1 + weight / total - weight / leaving - weight / arriving) / expected
            noise = np.sqrt(total * chance * (1 - chance)) * 2 * abs(lift_slope) / (lift + 1) ** 2
            z = (lift - 1) / (lift + 1) / noise
        free &= ~np.isnan(z)
        return Tails(expected, np.where(free, ndtr(-z), 1.0), np.where(free, ndtr(z), 1.0))


#: Within this range of reinforcement the tails have eight digits; outside it they lose them.
_LEAST, _MOST = 1e-4, 1e4
_EDGES_A_CALL = 1 << 13  # Python sees Ctrl-C only in between


class Polya(EdgeModel):
    name = "polya"
    title = "the Pólya filter"
    description = "which deals each node's strength to its edges from a self-reinforcing urn"
    references = (MARCACCIOLI_2019,)
    record_keys: ClassVar[Mapping[str, type]] = {"reinforcement": float}
    counts = True

    def __init__(self, edges: WeightedEdges, *, reinforcement: float = 1.0) -> None:
        super().__init__(edges)
        given: Any = reinforcement
        if not isinstance(given, Real) or not (given == 0 or _LEAST <= float(given) <= _MOST):
            raise OptionError(
                f"reinforcement must be 0, or lie between {_LEAST:g} and {_MOST:,g}, not {given!r}."
            )
        self.record["reinforcement"] = self.reinforcement = float(given)

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        return [f"The urn's reinforcement was a = {record['reinforcement']:g}."]

    def tails(self) -> Tails:
        weight = self.edges.weight
        strengths, degrees = self.edges.totals(weight), self.edges.totals(weight > 0)
        return _either_end(*map(self._at_end, strengths, degrees))

    def _at_end(self, strength: Array, degree: Array) -> Tails:
        weight = self.edges.weight
        upper, lower = np.ones((2, len(weight)))
        testable = np.flatnonzero((degree > 1) & (weight > 0))
        for start in range(0, len(testable), _EDGES_A_CALL):
            some = testable[start : start + _EDGES_A_CALL]
            upper[some], lower[some] = self._urn_tails(weight[some], strength[some], degree[some])
        return Tails(strength / np.maximum(degree, 1), upper, lower)

    def _urn_tails(self, weight: Array, strength: Array, degree: Array) -> tuple[Array, Array]:
        from scipy.special import betainc, betaincc

        from nx_backbone._engine.kernels.tails import beta_binomial_tails

        if not self.reinforcement:
            rest = strength - weight
            return betainc(weight, rest + 1, 1 / degree), betaincc(weight + 1, rest, 1 / degree)
        upper, lower = np.empty((2, len(weight)))
        own = 1 / self.reinforcement
        beta_binomial_tails(weight, strength, own, (degree - 1) * own, upper, lower)
        return upper, lower
