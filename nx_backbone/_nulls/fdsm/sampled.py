"""Monte Carlo tails, pooled over the pairs of each class pair."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Tails
from nx_backbone._data.errors import BackboneWarning, warn
from nx_backbone._data.options import resolve_seed, whole_number
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.kernels.buffers import HistogramLayout, class_pair_sizes
from nx_backbone._engine.model import Distribution
from nx_backbone._nulls.conditions.model import ConditionalModel
from nx_backbone._nulls.fdsm.chains import (
    Job,
    Plan,
    Walk,
    ample_trades,
    plan,
    relaxation,
    run_chains,
)
from nx_backbone._nulls.fdsm.shufflers import Parts

DEFAULT_TRIALS = 10_000
#: An event unseen in 3 / p trials is rarer than p, with 95% confidence.
RULE_OF_THREE = 3
MOST_TRIALS = 10_000_000
#: The longest run that we choose, on one typical core so that every machine chooses alike. Ten
#: times as long if the user asked for sampling.
MOST_SECONDS = 120
#: Conditions can leave each agent a class of its own, and a class pair takes some 200 bytes.
MOST_CLASS_PAIRS = 5_000_000
_POOR = "Analytic FDSM is a poor approximation on these data, and "
_ACCEPT = 'Pass method="analytic" to accept p-values that may be off by over 15%.'


class Sampler:
    """Runs a model's trials, and notes them in its record.

    If it is ``unasked``, it stands in for a poor analytic solution.
    """

    def __init__(
        self,
        model: ConditionalModel,
        trials: Any = None,
        seed: Any = None,
        burn_in: Any = None,
        thinning: Any = None,
        *,
        unasked: bool = False,
    ) -> None:
        self._model, self._unasked, B = model, unasked, model.B
        self._trials = None if trials is None else whole_number("trials", trials, 1)
        self._burn_in = None if burn_in is None else whole_number("burn_in", burn_in, 0)
        self._thinning = None if thinning is None else whole_number("thinning", thinning, 1)
        self._seed = resolve_seed(seed)
        self._parts = Parts.of(B.matrix, model.conditions, model.layout)
        self._relaxing = relaxation(B, self._parts)
        self._note(self._plan(self._trials or DEFAULT_TRIALS))

    def require_few_classes(self) -> None:
        """Raise if the pairs cannot be tested, before they are tallied."""
        classes = int(self._model.classes.max(initial=0)) + 1
        if self._model.conditions and classes * (classes + 1) // 2 > MOST_CLASS_PAIRS:
            fault = f"conditions leave {classes:,} kinds of agent, too many to sample for."
            if self._unasked:
                raise ValueError(f"{_POOR}the {fault} {_ACCEPT}")
            raise ValueError(f'The {fault} Use method="analytic".')
        if self._unasked and not self._is_affordable(DEFAULT_TRIALS):
            raise ValueError(f"{_POOR}sampling would take many minutes. {_ACCEPT}")
        if self._unasked and self._model.decision.min_affinity is not None:
            raise ValueError(f"{_POOR}min_affinity= cannot be sampled. {_ACCEPT}")

    @cached_property
    def _sizes(self) -> Array:
        return class_pair_sizes(self._model.classes)

    def walk(self, samples: int) -> Walk:
        """Plan the chains for so many whole networks."""
        self._note(chosen := self._mixing_plan(samples))
        self._model.record["trials"] = samples
        return Walk(self._model.B.matrix, self._parts, chosen.burn_in, chosen.thinning)

    def _plan(self, trials: int) -> Plan:
        given = self._burn_in, self._thinning
        return plan(self._model.B, self._parts, trials, self._relaxing, *given)

    def _note(self, chosen: Plan) -> None:
        self._model.record |= {
            "seed": self._seed,
            "burn_in": chosen.burn_in,
            "thinning": chosen.thinning,
        }

    def _is_affordable(self, trials: int) -> bool:
        chosen, seconds = self._plan(trials), MOST_SECONDS * (1 if self._unasked else 10)
        mixes = chosen.mixes or (self._burn_in, self._thinning) != (None, None)
        return trials <= MOST_TRIALS and chosen.seconds <= seconds and mixes

    def _mixing_plan(self, trials: int) -> Plan:
        """Return the plan. Chains that would not mix are refused, unless the user planned them."""
        if (chosen := self._plan(trials)).mixes or "chains_mixed" in self._model.record:
            return chosen
        burn_in, thinning = ample_trades(self._model.B.matrix.shape[0], self._parts, self._relaxing)
        text = (
            "The chains are too short to mix, so p-values may be far too large: some agents need "
            f"about {self._relaxing:,} trades to lose the trace of the data. Pass "
            f"burn_in={burn_in} and thinning={thinning}."
        )
        if (self._burn_in, self._thinning) == (None, None):
            raise ValueError(text)
        self._model.record["chains_mixed"] = False
        warn(text, BackboneWarning)
        return chosen

    def tails(self, cells: Cells) -> Tails:
        """Sample the trials asked for, or else until no pair is held back by their number."""
        if self._trials is not None:
            return self._sample(cells, self._trials)[0]
        record, trials = self._model.record, DEFAULT_TRIALS
        record["trials_chosen"] = True
        while True:
            tails = self._sample(cells, trials)[0]
            cut = self._model.decision.cut_reached(tails.upper, tails.lower, cells.count)
            needed = math.ceil(RULE_OF_THREE * trials * float(record["p_floor_reached"]) / cut)
            # The cut rises as more pairs pass, so one longer run is tried in any case.
            is_hopeless = trials > DEFAULT_TRIALS and not self._is_affordable(needed)
            more = min(max(needed, 2 * trials), 10 * trials)
            if needed <= trials or is_hopeless or not self._is_affordable(more):
                return tails
            trials = more

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Those of the last run's trials."""
        mean, square = self._powers[:, b * (b + 1) // 2 + a]
        return mean, np.sqrt(np.maximum(square - mean**2, 0))

    def distribution(self, u: int, v: int, observed: int) -> Distribution:
        seen = self._model.observed_cells()
        a, b = sorted(self._model.classes[[u, v]])
        ours = (seen.a == a) & (seen.b == b)
        weights = np.arange(self._model.B.agent_degrees[[u, v]].min() + 1)
        counts = np.zeros_like(weights)
        counts[seen.weight[ours]] = seen.count[ours]
        cells = Cells(np.full_like(weights, a), np.full_like(weights, b), weights, counts)
        tails, samples = self._sample(cells, self._trials or DEFAULT_TRIALS, (u, v))
        tails = Tails(*(column[tails.upper > 0] for column in tails))
        return Distribution(-np.diff(tails.upper, append=0), tails, samples)

    def _sample(
        self, cells: Cells, trials: int, pair: tuple[int, int] | None = None
    ) -> tuple[Tails, Array]:
        cells, asked = self._with_classmates(cells)
        self._note(chosen := self._mixing_plan(trials))
        # Only the tails at the cells' weights matter, so a window just around them is enough.
        group, runs = cells.class_pair, cells.runs
        low, high = np.zeros_like(self._sizes), np.zeros_like(self._sizes)
        low[group[runs[:-1]]] = np.maximum(cells.weight[runs[:-1]] - 1, 0)
        high[group[runs[:-1]]] = cells.weight[runs[1:] - 1] + 1
        windows = HistogramLayout(low, high)
        # With the agents in class order, one agent's pairs fall in one stretch of the histogram,
        # which stays in the processor's cache.
        order = np.argsort(self._model.classes, kind="stable")
        place = np.argsort(order)
        earlier, later = sorted(place[list(pair)].tolist()) if pair else (-1, -1)
        job = Job(
            self._model.B.matrix[order],
            self._parts and replace(self._parts, agent=place[self._parts.agent]),
            chosen.burn_in,
            chosen.thinning,
            self._model.classes[order],
            windows.table,
            windows.slots,
            self._seed,
            (later, earlier),
        )
        histogram, samples = run_chains(job, trials, self._model.workers)

        size = self._sizes[group]
        self._powers = windows.take_sums(histogram) / np.maximum(trials * self._sizes, 1)
        mean = self._powers[0, group]
        slot = windows.base[group] + cells.weight
        histogram[slot] += cells.count  # the observed matrix is one more sample
        running = np.cumsum(histogram)
        above = running[windows.sum_slots[group]] - running[slot]
        draws = (trials + 1) * size
        # Pairs that share nothing were never counted: they are whatever is not above.
        upper = np.where(cells.weight > 0, (above + histogram[slot]) / draws, 1.0)
        tails = Tails(mean, upper, (draws - above) / draws)
        reached = float(_floors_reached(cells, tails, draws, size)[:, asked].max(initial=0.0))
        floor = max(1 / int(draws.min()), reached)
        self._model.record |= {"trials": trials, "p_floor": floor, "p_floor_reached": reached}
        return Tails(*(column[asked] for column in tails)), samples

    def _with_classmates(self, cells: Cells) -> tuple[Cells, Array]:
        """Add the untested pairs of the cells' class pairs, which are pooled with them.

        Also return where the given cells are among the result.
        """
        if self._model.B.between is None:
            return cells, np.arange(len(cells.count))
        seen = self._model.observed_cells()
        ours = np.isin(seen.class_pair, cells.class_pair)
        pooled = Cells(seen.a[ours], seen.b[ours], seen.weight[ours], seen.count[ours])
        keys = (some.class_pair * (seen.weight.max() + 1) + some.weight for some in (pooled, cells))
        return pooled, np.searchsorted(next(keys), next(keys))


def _floors_reached(cells: Cells, tails: Tails, draws: Array, size: Array) -> Array:
    """Return the floor under each tail that owes more to the data than to all the trials, else 0.

    The data are one of the samples, so pairs of a class that are tied raise each other's floor.
    """
    runs, running = cells.runs, np.cumsum(cells.count)
    through = np.repeat(running[runs[1:] - 1], np.diff(runs))
    at_least = through - running + cells.count
    own = np.concatenate([at_least, size - at_least + cells.count])
    draws = np.tile(draws, 2)
    on_floor = np.rint(np.concatenate([tails.upper, tails.lower]) * draws) < 2 * own
    return np.where(on_floor, own / draws, 0.0).reshape(2, -1)
