"""From tails to signs, by a level or by rank. Every backbone of a test is decided here."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array, Scalar
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import choice, finite_number, flag, wrong_value
from nx_backbone._data.record import AUTO
from nx_backbone._engine.chance import chance_edges
from nx_backbone._engine.corrections import (
    CORRECTIONS,
    DISCRETE,
    FAMILYWISE,
    DiscreteStepUp,
    adjust,
    critical_value,
)
from nx_backbone._engine.distributions import TIE, NullTable

_ROUNDING = 1e-10


def parse_top(top: Any) -> float | None:
    """Return a user's ``top`` as an int (a number of edges) or a float (a share)."""
    if top is None:
        return None
    if isinstance(top, Integral) and not isinstance(top, bool) and int(top) >= 1:
        return int(top)
    if isinstance(top, Real) and not isinstance(top, Integral) and 0 < float(top) <= 1:
        return float(top)
    rule = "be a share above 0 and up to 1.0, or a whole number of edges such as 100"
    raise wrong_value("top", top, rule)


def order_by(*keys: Array) -> Array:
    """Return the stable order by the first key, then the second, and so on."""
    order: Array = np.lexsort(keys[::-1])
    return order


def ranks(*keys: Array) -> Array:
    """Number the entries from 0 by the first key, then the second, and so on. Ties share a rank."""
    order = order_by(*keys)
    differs = np.zeros(len(order), dtype=bool)
    for key in keys:
        differs[1:] |= key[order[1:]] != key[order[:-1]]
    rank = np.empty(len(order), dtype=np.int64)
    rank[order] = np.cumsum(differs)
    return rank


def without_rounding(values: Array, least_scale: float = 0.0) -> Array:
    """Give one value to all that differ by rounding alone, so that they tie."""
    distinct, place = np.unique(values, return_inverse=True)
    is_new = np.diff(distinct, prepend=-np.inf) > _ROUNDING * np.maximum(abs(distinct), least_scale)
    merged: Array = distinct[is_new][np.cumsum(is_new) - 1][place]
    return merged


class Best(NamedTuple):
    """The best tests. The last of them are ``tied``, and only ``room`` of their pairs fit."""

    chosen: Array
    tied: Array
    room: int
    record: dict[str, Scalar]


def best(top: float, keys: tuple[Array, ...], counts: Array, eligible: Array) -> Best:
    """Choose among tests that each stand for ``counts`` pairs; low keys are best."""
    total = int(counts.sum())
    wanted = top if isinstance(top, int) else max(int(top * total + 0.5), 1)
    wanted = min(wanted, int(counts[eligible].sum()))
    rank = np.full(len(counts), len(counts))
    rank[eligible] = ranks(*(key[eligible] for key in keys))
    through = np.cumsum(np.bincount(rank, counts, 1)).astype(np.int64)
    last = int(np.searchsorted(through, wanted))
    tied = eligible & (rank == last)
    size = int(counts[tied].sum())
    room = wanted - int(through[last]) + size if wanted else 0
    record: dict[str, Scalar] = {"top_edges": wanted, "top_of": total}
    if room < size:
        record |= {"top_tied": size, "top_tied_kept": room}
    return Best(eligible & (rank <= last), tied, room, record)


ALTERNATIVES = ("two-sided", "greater", "less")
#: A cut that lets too many chance edges pass is divided by at least this.
_LEAST_STEP = 1.25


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
    def from_options(
        cls,
        alpha: float = 0.05,
        signed: bool = True,
        alternative: str = "two-sided",
        correction: str | None = AUTO,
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
                'alternative="less" finds only negative edges, which signed=False drops. Use '
                "signed=True."
            )
        known = (AUTO, *CORRECTIONS, "fdr")
        name = "none" if correction is None else choice("correction", correction, known)
        if (top := parse_top(top)) is not None and (alpha != 0.05 or name == DISCRETE):
            raise OptionError(
                "top= says how many edges to keep, so there is no level: leave out alpha=, and "
                'correction="discrete_bh", which depends on it.'
            )
        name = {"fdr": "bh", AUTO: AUTO if top is None else "none"}.get(name, name)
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
        return "bh" if self.correction in (AUTO, DISCRETE) else self.correction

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
        if self.correction == AUTO:
            decision = replace(self, correction=_automatic_correction(model, table))
            return decision.apply(upper, lower, counts, model, table, evidence)
        if self.top is not None:
            assert evidence is not None
            return self._ranked(upper, lower, counts, model, table, evidence)
        tail, high = self._tested_tail(upper, lower)
        tests, nonzero = int(counts.sum()), model.get("pairs") == "nonzero"
        if self.correction == DISCRETE and tests:
            table = _required(table, model)
            procedure = DiscreteStepUp(table, self.alpha, self.alternative, nonzero)
            p_value, level = procedure.adjust(self._sides * at_most(tail, model), counts)
            cut = level / self._sides
        else:
            p_value, cut = self._adjusted(tail, counts)
        significant = p_value < self.alpha
        chance = self._chance(table, cut, model)
        if self.correction == DISCRETE and table and chance and table.shuffled is not None:
            cut, chance = self._tightened(tail, significant * counts, cut, chance, table, model)
            significant &= tail <= cut
        record = self._record(tail, counts, cut, chance)
        record |= {"alpha": self.alpha, "significant": int(counts[significant].sum())}
        if tests and "trials" in model and "p_floor" in model:
            strictest = self.cut(tests) if self.familywise else cut
            record |= sampling_record(tail, counts, cut, strictest, model)
        sign = self._signs(significant, high)
        if self.correction != "none" and not counts[sign != 0].any():
            level = self.alpha / self._sides
            record["uncorrected_edges"] = int(counts[self._signs(tail < level, high) != 0].sum())
            if chance := self._chance(table, level, model):
                record["uncorrected_chance"] = self._chance_edges(chance)
        return Verdict(sign, p_value, record, None, significant & ~high)

    def _ranked(
        self,
        upper: Array,
        lower: Array,
        counts: Array,
        model: Mapping[str, Any],
        table: NullTable | None,
        evidence: tuple[Array, Array],
    ) -> Verdict:
        """Take the ``top`` tests, in place of those below a level."""
        (tail, high), (weight, excess) = self._tested_tail(upper, lower), evidence
        p_value = self._adjusted(tail, counts)[0]
        low = (p_value < self.alpha) & ~high
        if "weight_attr" in model and self._sides == 2:
            # These filters rank strong edges. One that is merely weak is no opponent.
            high, tail = ~low, np.where(low, lower, upper)
            p_value = self._adjusted(tail, counts)[0]
        keys = (tail, -abs(excess), ~high)
        if self.ranks_by_affinity:
            keys, table = (strength := np.where(high, -excess, excess), tail, ~high), None
        assert self.top is not None
        top = best(self.top, keys, counts, np.where(high, weight > 0, self.signed))
        cut = float(tail[top.chosen].max(initial=0)) * (table.tie if table else TIE)
        # The table ends where under a thousandth of an edge is left.
        chance = self._chance(table, max(cut, table.depth) if table else cut, model)
        record = self._record(tail, counts, cut, chance) | top.record
        record["top_p_value"] = float(p_value[top.chosen].max(initial=0))
        if self.ranks_by_affinity:
            record["top_affinity"] = float(-strength[top.tied].min(initial=np.inf))
        return Verdict(self._signs(top.chosen, high), p_value, record, top, low)

    def _tightened(
        self,
        tail: Array,
        passed: Array,
        cut: float,
        chance: dict[int, float],
        table: NullTable,
        model: Mapping[str, Any],
    ) -> tuple[float, dict[int, float]]:
        """Lower the cut until shuffles would give at most a share alpha of the pairs below it.

        SDSM's own distributions are not those of shuffles, and on wide data promise too much.
        """
        while (kept := passed[tail <= cut].sum()) and sum(chance.values()) > self.alpha * kept:
            weakest = tail[(tail <= cut) & (passed > 0)].max() * table.tie
            excess = sum(chance.values()) / (self.alpha * kept)
            cut = weakest if 0 < weakest < cut else cut / max(excess, _LEAST_STEP)
            table = table.reaching(cut)
            chance = self._chance(table, cut, model)
        return float(cut), chance

    def _signs(self, significant: Array, high: Array) -> Array:
        return np.where(significant, np.where(high, 1, -int(self.signed)), 0)

    def _chance(
        self, table: NullTable | None, cut: float, model: Mapping[str, Any]
    ) -> dict[int, float]:
        """Return the edges that shuffles would give at this cut, by sign, if that can be had."""
        nonzero = model.get("pairs") == "nonzero"
        return chance_edges(table, cut, self.alternative, nonzero) if table else {}

    def _chance_edges(self, chance: dict[int, float]) -> float:
        return float(f"{chance[1] + self.signed * chance[-1]:.6g}")

    def _record(
        self, tail: Array, counts: Array, cut: float, chance: dict[int, float]
    ) -> dict[str, Scalar]:
        record: dict[str, Scalar] = {
            "signed": self.signed,
            "alternative": self.alternative,
            "correction": self.correction,
            "tests": int(counts.sum()),
            "cut": cut,
            "p_smallest": float(tail.min(initial=1.0)),
        }
        if self.min_affinity is not None:
            record["min_affinity"] = self.min_affinity
        if chance:  # a cut above one half lets a pair pass in both tails
            record["chance_edges"] = min(self._chance_edges(chance), float(counts.sum()))
            record["chance_positive"] = float(f"{chance[1]:.6g}")
        return record


def _automatic_correction(model: Mapping[str, Any], table: NullTable | None) -> str:
    """Return the most powerful correction that holds the false-discovery rate of these tests."""
    if "weight_attr" in model:
        return "none"  # the p-values of a filter are a ranking, which no correction mends
    if model.get("tails") == "rna":
        raise OptionError(
            'tails="rna" is far too small in the far tails, where corrections work. Leave it '
            "out, or pass correction=None."
        )
    if table is None and model.get("pairs") == "nonzero":
        is_unrecorded = model.get("constraint_blocks") == ""
        remedy = "Pass the two-mode data to backbone()." if is_unrecorded else 'Test pairs="all".'
        raise ValueError(
            'pairs="nonzero" picks the pairs that already look tied, and this result lacks the '
            f"null distributions to correct for that. {remedy}"
        )
    return "bh" if table is None else DISCRETE


def _required(table: NullTable | None, model: Mapping[str, Any]) -> NullTable:
    if model.get("tails") == "rna":
        raise OptionError('correction="discrete_bh" needs exact tails. Leave out tails="rna".')
    if table is None:
        raise ValueError(
            'correction="discrete_bh" needs the whole null distribution of every pair, which this '
            'model does not give, or an edited result lacks. Use correction="bh".'
        )
    return table


_SAMPLED_MARGIN = 1.25


def sampling_record(
    tail: Array, counts: Array, cut: float, strictest: float, model: Mapping[str, Any]
) -> dict[str, Scalar]:
    """Count the undecided pairs, and name the trials needed if some are held up by their floor."""
    trials = int(model["trials"])
    record: dict[str, Scalar] = {"undecided": int(counts[_undecided(tail, cut, trials)].sum())}
    floor = model["p_floor_reached"]
    if floor >= cut:
        record["trials_needed"] = math.ceil((trials + 1) * floor / strictest)
    return record


def at_most(tail: Array, model: Mapping[str, Any]) -> Array:
    """Return a bound on the attainable tail that each one stands for.

    A sampled tail that fell just short of the analytic one would leave its own class pair out of
    the discrete procedure's sum. Class pairs large enough to matter there are sampled precisely.
    """
    return _SAMPLED_MARGIN * tail if "trials" in model else tail


def _undecided(tail: Array, cut: float, trials: int) -> Array:
    """Mark tails that a one-sided binomial test at 5% cannot place on either side of the cut."""
    from scipy.special import betainc

    hits = np.clip(np.round(tail * (trials + 1) - 1), 0, trials - 1)
    hits, position = np.unique(hits, return_inverse=True)
    no_more = betainc(trials - hits, hits + 1, 1 - cut)
    no_fewer = np.where(hits > 0, betainc(np.maximum(hits, 1), trials - hits + 1, cut), 1.0)
    undecided: Array = ((no_more >= 0.05) & (no_fewer >= 0.05))[position]
    return undecided
