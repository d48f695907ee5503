"""From tails to signs. ``extract`` and ``backbone`` both end here, so they cannot differ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Scalar
from nx_backbone._data.errors import OptionError
from nx_backbone._data.messages import Message
from nx_backbone._data.options import choice, finite_number, flag, wrong_value
from nx_backbone._inference.decisions.chance import chance_edges
from nx_backbone._inference.decisions.corrections import (
    CORRECTIONS,
    DISCRETE,
    FAMILYWISE,
    adjust,
    critical_value,
)
from nx_backbone._inference.decisions.discrete import DiscreteStepUp
from nx_backbone._inference.decisions.monte_carlo import at_most, sampling_record
from nx_backbone._inference.decisions.ranking import Best, best, checked_top
from nx_backbone._inference.nulls.table import TIE, NullTable

ALTERNATIVES = ("two-sided", "greater", "less")


class Verdict(NamedTuple):
    """Each test's sign (0: no edge) and p-value, and the graph attributes of the decision."""

    sign: Array
    p_value: Array
    record: dict[str, Scalar]
    #: Set if the best tests were taken. ``sign`` then still includes all that tie for last place.
    top: Best | None = None
    #: The significantly low tests, whether or not they are kept.
    low: Array | None = None


@dataclass(frozen=True)
class Decision:
    """The test that a user asked for."""

    alpha: float
    signed: bool
    alternative: str
    correction: str
    top: float | None = None
    connected: bool = False
    affinity: bool = False
    min_affinity: float | None = None

    @classmethod
    def checked(
        cls,
        alpha: float = 0.05,
        signed: bool = True,
        alternative: str = "two-sided",
        correction: str | None = None,
        top: float | None = None,
        connected: bool = False,
        affinity: bool = False,
        min_affinity: float | None = None,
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
        if (top := checked_top(top)) is not None and (alpha != 0.05 or name == DISCRETE):
            raise OptionError(
                Message(
                    "{top} says how many edges to keep, so there is no level: leave out {alpha}, "
                    'and {correction="discrete_bh"}, which depends on it.'
                )
            )
        name = "bh" if name == "fdr" else name
        if min_affinity is not None and not 0 <= finite_number("min_affinity", min_affinity) <= 10:
            raise wrong_value("min_affinity", min_affinity, "lie from 0 to 10, as log(2) does")
        least = None if min_affinity is None else float(min_affinity)
        wanted = flag("connected", connected), flag("affinity", affinity) or least is not None
        return cls(float(alpha), bool(signed), alternative, name, top, *wanted, least)

    @property
    def ranks_by_affinity(self) -> bool:
        """Whether ``top`` takes the largest effects, and not the smallest p-values."""
        return self.top is not None and self.affinity and self.min_affinity is None

    @property
    def familywise(self) -> bool:
        """Whether the correction controls the chance of any false edge."""
        return self.correction in FAMILYWISE

    @property
    def _sides(self) -> int:
        return 2 if self.alternative == "two-sided" else 1

    @property
    def _classical(self) -> str:
        """The correction itself, or the one that stands in for it when trials are planned."""
        return "bh" if self.correction == DISCRETE else self.correction

    def cut(self, tests: int, rejected: int = 0) -> float:
        """Return the value that a single tail must fall below."""
        return critical_value(self.alpha, self._classical, tests, rejected) / self._sides

    def _tested_tail(self, upper: Array, lower: Array) -> tuple[Array, Array]:
        """Return the tail that is tested, and whether it is the upper one."""
        high = upper <= lower if self._sides == 2 else np.full(len(upper), True)
        if self.alternative == "less":
            high = ~high
        return np.where(high, upper, lower), high

    def _adjusted(self, tail: Array, counts: Array) -> tuple[Array, float]:
        """Return the p-values, and the cut at which the correction stopped."""
        p_value = adjust(np.minimum(self._sides * tail, 1.0), counts, self._classical)
        return p_value, self.cut(int(counts.sum()), int(counts[p_value < self.alpha].sum()))

    def cut_reached(self, upper: Array, lower: Array, counts: Array) -> float:
        """Return the cut at which a stepwise correction stops on these tails."""
        return self._adjusted(self._tested_tail(upper, lower)[0], counts)[1]

    def apply(
        self,
        upper: Array,
        lower: Array,
        counts: Array,
        model: Mapping[str, Any],
        table: NullTable | None = None,
        evidence: tuple[Array, Array] | None = None,
    ) -> Verdict:
        """Decide tests that each stand for ``counts`` pairs; ``model`` is the model's record.

        ``top`` needs ``evidence``: the weights, and their z, excess over chance or affinity.
        """
        tail, high = self._tested_tail(upper, lower)
        tests, nonzero = int(counts.sum()), model.get("pairs") == "nonzero"
        if self.correction != DISCRETE or not tests:
            p_value, cut = self._adjusted(tail, counts)
        else:
            procedure = DiscreteStepUp(
                _required(table, model), self.alpha, self.alternative, nonzero
            )
            p_value, level = procedure.adjust(self._sides * at_most(tail, model), counts)
            cut = level / self._sides
        significant, top = p_value < self.alpha, None
        low = significant & ~high
        if self.top is not None:
            assert evidence is not None
            weight, excess = evidence
            if "weight_attr" in model and self._sides == 2:
                # These filters rank strong edges. One that is merely weak is no opponent.
                high, tail = ~low, np.where(low, lower, upper)
                p_value = self._adjusted(tail, counts)[0]
            eligible = np.where(high, weight > 0, self.signed)
            keys = (tail, -abs(excess), ~high)
            if self.ranks_by_affinity:
                keys, table = (strength := np.where(high, -excess, excess), tail, ~high), None
            top = best(self.top, keys, counts, eligible)
            significant, cut = top.chosen, float(tail[top.chosen].max(initial=0))
            cut *= table.tie if table else TIE
        record: dict[str, Scalar] = {
            "alpha": self.alpha,
            "signed": self.signed,
            "alternative": self.alternative,
            "correction": self.correction,
            "tests": tests,
            "significant": int(counts[significant].sum()),
            "cut": cut,
            "p_smallest": float(tail.min(initial=1.0)),
        }
        if self.min_affinity is not None:
            record["min_affinity"] = self.min_affinity
        if top:
            del record["alpha"], record["significant"]
            record |= top.record | {"top_p_value": float(p_value[significant].max(initial=0))}
            if self.ranks_by_affinity:
                record["top_affinity"] = float(-strength[top.tied].min(initial=np.inf))
        elif tests and "trials" in model and "p_floor" in model:
            strictest = self.cut(tests) if self.familywise else cut
            record |= sampling_record(tail, counts, cut, strictest, model)
        # The table ends where under a thousandth of an edge is left.
        reach = max(cut, table.depth) if top and table else cut
        if table is not None and (by_sign := chance_edges(table, reach, self.alternative, nonzero)):
            chance = by_sign[1] + by_sign[-1] if self.signed else by_sign[1]
            if top:  # a cut above one half lets a pair pass in both tails
                chance = min(chance, tests)
            record["chance_edges"] = float(f"{chance:.6g}")
            record["chance_positive"] = float(f"{by_sign[1]:.6g}")
        sign = np.zeros(len(high), dtype=np.int64)
        sign[significant] = np.where(high[significant], 1, -1 if self.signed else 0)
        return Verdict(sign, p_value, record, top, low)


def _required(table: NullTable | None, model: Mapping[str, Any]) -> NullTable:
    if model.get("tails") == "rna":
        raise OptionError(
            Message('{correction="discrete_bh"} needs exact tails. Leave out {tails="rna"}.')
        )
    if table is None:
        raise ValueError(
            Message(
                '{correction="discrete_bh"} needs the whole null distribution of every pair, which '
                'this model does not give{}. Use {correction="bh"}, or run a two-mode model such '
                'as {model="fdsm"} on the data.',
                Message.either(python=", or an older or edited result lacks", command=""),
            )
        )
    return table
