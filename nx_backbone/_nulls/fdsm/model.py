"""The model that users name, which works by sampling or analytically."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Sparse, Tails
from nx_backbone._data.errors import BackboneWarning, ConvergenceError, OptionError, warn
from nx_backbone._data.options import choice, resolve_seed
from nx_backbone._data.record import Reference
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.model import Distribution, NullModel
from nx_backbone._nulls.conditions.model import MANY_DEGREES, ConditionalModel
from nx_backbone._nulls.conditions.options import RECORD_KEYS
from nx_backbone._nulls.fdsm.approximation import Effort
from nx_backbone._nulls.fdsm.chains import Walk
from nx_backbone._nulls.fdsm.error import POOR
from nx_backbone._nulls.fdsm.sampled import Sampler
from nx_backbone._nulls.fdsm.solution import MOST_STEPS, QUICK_STEPS, solution_of

# fmt: off
ZWEIG_2011 = Reference(
    "Zweig, K. A. and Kaufmann, M.", 2011,
    "A systematic approach to the one-mode projection of bipartite graphs",
    "Social Network Analysis and Mining", "1", "187-218", "10.1007/s13278-011-0021-0",
)
STRONA_2014 = Reference(
    "Strona, G. and Nappo, D. and Boccacci, F. and Fattorini, S. and San-Miguel-Ayanz, J.", 2014,
    "A fast and unbiased procedure to randomize ecological binary matrices with fixed row and "
    "column totals",
    "Nature Communications", "5", "4114", "10.1038/ncomms5114",
)
# fmt: on


class FDSM(ConditionalModel):
    name = "fdsm"
    title = "the fixed degree sequence model (FDSM)"
    description = "which fixes every agent's and every artifact's degree exactly"
    references = (ZWEIG_2011,)
    # Not "method": inputs often have an attribute of that name, which results carry over.
    record_keys: ClassVar = {
        "trials": int,
        "trials_chosen": bool,
        "seed": int,
        "burn_in": int,
        "thinning": int,
        "p_floor": float,
        "p_floor_reached": float,
        "chains_mixed": bool,
        "overlooked_variance": float,
        "brisk_fit": bool,
        **RECORD_KEYS,
    }

    def __init__(
        self,
        B: Incidence,
        *,
        method: str = "auto",
        trials: int | None = None,
        seed: Any = None,
        burn_in: int | None = None,
        thinning: int | None = None,
        strata: Any = None,
        agent_strata: Any = None,
        required: Any = None,
        prohibited: Any = None,
        tenure: Any = None,
    ) -> None:
        super().__init__(B, strata, agent_strata, required, prohibited, tenure)
        method = choice("method", method, ("auto", "sample", "analytic"))
        seed = None if seed is None else resolve_seed(seed)
        is_planned = (trials, burn_in, thinning) != (None, None, None)
        self._sampler: Sampler | None = None
        self._may_sample, self._may_hurry = method == "auto", True
        if method == "analytic" and is_planned:
            raise OptionError(
                'method="analytic" draws no samples. Leave out trials=, burn_in= and thinning=.'
            )
        if method == "sample" or is_planned:
            self._sampler = Sampler(self, trials, seed, burn_in, thinning)
        elif method == "auto" and (not self.has_distributions or self.is_poor):
            vars(self).pop("solution", None)  # a saved result must be able to find the same one
            self._sampler = Sampler(self, seed=0 if seed is None else seed, unasked=True)
        self.estimates = self.samples = self._sampler is not None

    @cached_property
    def solution(self) -> Any:
        """The distributions without sampling."""
        # Sampling uses them only for sums over all pairs, which are not worth a long count.
        steps = QUICK_STEPS if self._sampler else MOST_STEPS
        fast = self._may_hurry and self._has_many_degrees()
        return solution_of(self, steps, Effort(fast=fast, impatient=self._may_sample))

    @property
    def is_poor(self) -> bool:
        """Whether the analytic solution is likely to be off."""
        return bool(self.solution.error > POOR)

    def warn_of_limits(self) -> None:
        if self._sampler:
            self._sampler.require_few_classes()
            return
        self.record["method"] = "analytic"
        if not self.solution.exact:
            self.record["overlooked_variance"] = round(self.solution.error, 4)
            if self._has_many_degrees():
                self.record["brisk_fit"] = True
        if self.is_poor:
            warn(
                "Analytic FDSM is a poor approximation here, as on nested data, a few very "
                "unequal agents or many small strata, so some p-values may be off by over 15%. "
                'Use method="sample".',
                BackboneWarning,
            )

    def tails(self, cells: Cells) -> Tails:
        return self._sampler.tails(cells) if self._sampler else super().tails(cells)

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel | None:
        # The discrete correction must find the saved tails among this model's, to five digits.
        if isinstance(model := super().rebuilt(B, record), FDSM):
            model._may_hurry = bool(record.get("brisk_fit"))
        return model

    @classmethod
    def _saved_options(cls, record: Mapping[str, Any]) -> dict[str, Any]:
        # Samples cannot be had again, so a sampled result too is given the analytic distributions.
        return {"method": "analytic"} if record.get("seed") is None else {"trials": 1}

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        if self._sampler:
            return self._sampler.null_moments(a, b)
        found = self.distributions(a, b, np.full(len(a), self.B.matrix.shape[1]), 0 * a, 1.0)
        return found.mean, found.sd

    @property
    def has_distributions(self) -> bool:
        try:
            return bool(self.solution)
        except ConvergenceError:
            return False  # sampling does without

    @property
    def has_quick_tails(self) -> bool:
        return not (self.layout and any(x.constrained.any() for x in self.layout.strata))

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        found: Distributions = self.solution.distributions(a, b, low, high, depth)
        return found

    def _mean_bounds(self) -> Sparse | None:
        return self.layout and self.solution.mean_bounds

    def _has_many_degrees(self) -> bool:
        return not self._sampler and bool(self.classes.max(initial=0) >= MANY_DEGREES)

    def _chains(self, samples: int) -> Walk:
        assert self._sampler
        return self._sampler.walk(samples)

    def portable(self) -> Any:
        return self.solution

    def distribution(self, u: int, v: int, observed: int) -> Distribution:
        if self._sampler:
            return self._sampler.distribution(u, v, observed)
        return super().distribution(u, v, observed)

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        return [*super().methods_sentences(record, cite), *cls._how(record, cite)]

    @staticmethod
    def _how(record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        if "trials" in record:
            return _sampling_sentences(record, cite)
        if "seed" in record:
            return []  # there was no pair to sample for
        if "overlooked_variance" not in record:
            return ["Its distributions were found exactly, by counting the possible networks."]
        return [
            "We did not sample from it, but used nx_backbone's own analytic approximation, which "
            "holds the two agents' and all artifacts' degrees exactly and the other agents' "
            "approximately, by belief propagation and a saddlepoint expansion."
        ]

    @classmethod
    def cautions(cls, record: Mapping[str, Any]) -> list[str]:
        if record.get("overlooked_variance", 0) > POOR:
            return ["the approximation is poor on these data, so p-values may be off by over 15%"]
        if not record.get("chains_mixed", True):
            return ["the trades were too few for the chains to mix"]
        return []


def _sampling_sentences(record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
    trials, thinning = record["trials"], record["thinning"]
    networks, trades = (
        "network" if trials == 1 else "networks",
        "trade" if thinning == 1 else "trades",
    )
    pooling = "pooling pairs with the same degrees and " if "tests" in record else ""
    return [
        f"We drew {trials:,} random {networks} with the curveball algorithm{cite(STRONA_2014)}, "
        f"{thinning:,} {trades} apart after a burn-in of {record['burn_in']:,} (seed "
        f"{record['seed']}), {pooling}counting the observed network as one more draw."
    ]
