"""From tails to signs. ``extract`` and ``backbone`` both end here, so they cannot differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Scalar
from nx_backbone._data.errors import OptionError, TooFewTrialsWarning, warn
from nx_backbone._data.messages import Message
from nx_backbone._data.options import choice, finite_number, flag, wrong_value
from nx_backbone._inference.corrections import CORRECTIONS, FAMILYWISE, adjust, critical_value

ALTERNATIVES = ("two-sided", "greater", "less")


class Verdict(NamedTuple):
    """Each test's sign (0: no edge) and p-value, and the graph attributes of the decision."""

    sign: Array
    p_value: Array
    record: dict[str, Scalar]


@dataclass(frozen=True)
class Decision:
    """The test that a user asked for."""

    alpha: float
    signed: bool
    alternative: str
    correction: str

    @classmethod
    def checked(
        cls, alpha: float, signed: bool, alternative: str, correction: str | None
    ) -> Decision:
        """Build a decision from a user's arguments."""
        if not 0 < finite_number("alpha", alpha) < 1:
            raise wrong_value("alpha", alpha, "lie strictly between 0 and 1")
        alternative = choice("alternative", alternative, ALTERNATIVES)
        if not flag("signed", signed) and alternative == "less":
            raise OptionError(
                Message(
                    '{alternative="less"} finds only negative edges, which {signed=False} drops. '
                    "Use {signed=True}."
                )
            )
        known = (*CORRECTIONS, "fdr")
        name = "none" if correction is None else choice("correction", correction, known)
        return cls(float(alpha), bool(signed), alternative, "bh" if name == "fdr" else name)

    @property
    def familywise(self) -> bool:
        """Whether the correction controls the chance of any false edge."""
        return self.correction in FAMILYWISE

    @property
    def _sides(self) -> int:
        return 2 if self.alternative == "two-sided" else 1

    def cut(self, tests: int, rejected: int = 0) -> float:
        """Return the value that a single tail must fall below."""
        return critical_value(self.alpha, self.correction, tests, rejected) / self._sides

    def _test(self, upper: Array, lower: Array, counts: Array) -> tuple[Array, Array, Array]:
        """Return the tail that is tested, whether it is the upper one, and its p-value."""
        high = upper <= lower if self._sides == 2 else np.full(len(upper), True)
        if self.alternative == "less":
            high = ~high
        tail = np.where(high, upper, lower)
        return tail, high, adjust(np.minimum(self._sides * tail, 1.0), counts, self.correction)

    def cut_reached(self, upper: Array, lower: Array, counts: Array) -> float:
        """Return the cut at which a stepwise correction stops on these tails."""
        rejected = counts[self._test(upper, lower, counts)[2] < self.alpha].sum()
        return self.cut(int(counts.sum()), int(rejected))

    def apply(self, upper: Array, lower: Array, counts: Array, model: Mapping[str, Any]) -> Verdict:
        """Decide tests that each stand for ``counts`` pairs; ``model`` is the model's record."""
        tail, high, p_value = self._test(upper, lower, counts)
        significant = p_value < self.alpha
        tests, rejected = int(counts.sum()), int(counts[significant].sum())
        cut = self.cut(tests, rejected)
        record: dict[str, Scalar] = {
            "result": "backbone",
            "alpha": self.alpha,
            "signed": self.signed,
            "alternative": self.alternative,
            "correction": self.correction,
            "tests": tests,
            "significant": rejected,
            "cut": cut,
            "p_smallest": float(tail.min(initial=1.0)),
        }
        if tests and "trials" in model and "p_floor" in model:
            trials, floor = int(model["trials"]), float(model["p_floor"])
            record["undecided"] = int(counts[_undecided(tail, cut, trials)].sum())
            # Files of the first release do not say whether any pair was held up by its floor.
            floor = float(model.get("p_floor_reached", floor))
            if floor >= cut:
                strictest = self.cut(tests) if self.familywise else cut
                record["trials_needed"] = needed = math.ceil((trials + 1) * floor / strictest)
                warn(
                    Message(
                        "{:,} trials are too few: some pairs cannot get a p-value below {:.3g}, "
                        'and the test needs one below {:.3g}. Use {method="analytic"}, which '
                        "needs no trials, or at least {trials=}.",
                        trials,
                        floor,
                        cut,
                        trials=needed,
                    ),
                    TooFewTrialsWarning,
                )
        sign = np.where(high, 1, -1 if self.signed else 0) * significant
        return Verdict(sign, p_value, record)


def _undecided(tail: Array, cut: float, trials: int) -> Array:
    """Mark tails that a one-sided binomial test at 5% cannot place on either side of the cut."""
    from scipy.special import betainc

    hits = np.clip(np.round(tail * (trials + 1) - 1), 0, trials - 1)
    hits, position = np.unique(hits, return_inverse=True)
    at_most = betainc(trials - hits, hits + 1, 1 - cut)
    at_least = np.where(hits > 0, betainc(np.maximum(hits, 1), trials - hits + 1, cut), 1.0)
    undecided: Array = ((at_most >= 0.05) & (at_least >= 0.05))[position]
    return undecided
