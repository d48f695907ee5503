"""Monte Carlo tails, pooled over the pairs of each class pair."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from nx_backbone._kernels.buffers import Windows, class_pair_sizes
from nx_backbone._models.fdsm.chains import Job, run_chains
from nx_backbone._models.fdsm.shufflers import default_trades
from nx_backbone.plugin import (
    Array,
    Cells,
    Distribution,
    Incidence,
    Message,
    NullModel,
    Reference,
    Tails,
    Workers,
    resolve_seed,
    whole_number,
)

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

DEFAULT_TRIALS = 10_000
#: An event unseen in 3 / p trials is rarer than p, with 95% confidence.
RULE_OF_THREE = 3
MOST_AUTOMATIC_TRIALS = 10_000_000
MOST_ADAPTIVE_TRIALS = 1_000_000


class FDSM(NullModel):
    name = "fdsm"
    title = "the fixed degree sequence model (FDSM)"
    description = "which fixes every agent's and every artifact's degree exactly"
    references = (ZWEIG_2011,)
    record_keys: ClassVar = {
        "trials": int,
        "seed": int,
        "burn_in": int,
        "thinning": int,
        "p_floor": float,
    }

    def __init__(
        self,
        B: Incidence,
        *,
        trials: int | None = None,
        seed: Any = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        burn_in: int | None = None,
        thinning: int | None = None,
    ) -> None:
        super().__init__(B)
        default_burn_in, default_thinning = default_trades(B.matrix.shape[0])
        self._trials = None if trials is None else whole_number("trials", trials, 1)
        self._burn_in = whole_number("burn_in", default_burn_in if burn_in is None else burn_in, 0)
        self._thinning = whole_number(
            "thinning", default_thinning if thinning is None else thinning, 1
        )
        self._seed = resolve_seed(seed)
        self.workers = Workers(n_jobs, progress)
        self._sizes = class_pair_sizes(self.classes)
        self.record = {"seed": self._seed, "burn_in": self._burn_in, "thinning": self._thinning}

    def tails(self, cells: Cells) -> Tails:
        decision = self.decision
        if self._trials is not None or decision is None:
            return self._sample(cells, self._trials or DEFAULT_TRIALS)[0]
        if decision.familywise or decision.correction == "none":
            trials = _trials_for(decision.cut(int(cells.count.sum())))
            if trials > MOST_AUTOMATIC_TRIALS:
                raise ValueError(
                    Message(
                        "This decision needs {:,} FDSM trials, more than are started unasked "
                        '({:,}). Use {model="sdsm"}, {correction="bh"} or a higher alpha, or pass '
                        "{trials=}.",
                        trials,
                        MOST_AUTOMATIC_TRIALS,
                        trials=trials,
                    )
                )
            return self._sample(cells, trials)[0]

        # A false-discovery cut depends on the p-values, so a short run shows how long one must be.
        trials = DEFAULT_TRIALS
        while True:
            tails = self._sample(cells, trials)[0]
            needed = _trials_for(decision.cut_reached(tails.upper, tails.lower, cells.count))
            if trials >= min(needed, MOST_ADAPTIVE_TRIALS):
                return tails
            trials = min(max(needed, 2 * trials), 10 * trials, MOST_ADAPTIVE_TRIALS)

    def distribution(self, u: int, v: int, observed: int) -> Distribution:
        seen = self.observed_cells()
        a, b = sorted(self.classes[[u, v]])
        ours = (seen.a == a) & (seen.b == b)
        weights = np.arange(self.degrees[a] + 1)
        counts = np.zeros_like(weights)
        counts[seen.weight[ours]] = seen.count[ours]
        cells = Cells(np.full_like(weights, a), np.full_like(weights, b), weights, counts)
        tails, samples = self._sample(cells, self._trials or DEFAULT_TRIALS, (u, v))
        tails = Tails(*(column[tails.upper > 0] for column in tails))
        return Distribution(-np.diff(tails.upper, append=0), tails, samples)

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        if "trials" not in record:
            return []
        trials, thinning = record["trials"], record["thinning"]
        return [
            f"We drew {trials:,} random network{'s' * (trials != 1)} with the curveball algorithm"
            f"{cite(STRONA_2014)}, {thinning:,} trade{'s' * (thinning != 1)} apart after a burn-in "
            f"of {record['burn_in']:,} (seed {record['seed']}), pooling pairs with the same "
            "degrees and counting the observed network as one more draw."
        ]

    def _sample(
        self, cells: Cells, trials: int, pair: tuple[int, int] | None = None
    ) -> tuple[Tails, Array]:
        # Only the tails at the cells' weights matter, so a window just around them is enough.
        group, runs = cells.class_pair, cells.runs
        low, high = np.zeros_like(self._sizes), np.zeros_like(self._sizes)
        low[group[runs[:-1]]] = np.maximum(cells.weight[runs[:-1]] - 1, 0)
        high[group[runs[:-1]]] = cells.weight[runs[1:] - 1] + 1
        windows = Windows(low, high)
        # With the agents in class order, one agent's pairs fall in one stretch of the histogram,
        # which stays in the processor's cache.
        order = np.argsort(self.classes, kind="stable")
        earlier, later = sorted(np.argsort(order)[list(pair)].tolist()) if pair else (-1, -1)
        job = Job(
            self.B.matrix[order],
            self.classes[order],
            windows.table,
            windows.slots,
            self._burn_in,
            self._thinning,
            self._seed,
            (later, earlier),
        )
        histogram, samples = run_chains(job, trials, self.workers)

        size = self._sizes[group]
        mean = histogram[windows.sum_slots[group]] / (trials * size)
        histogram[windows.sum_slots] = 0
        slot = windows.base[group] + cells.weight
        histogram[slot] += cells.count  # the observed matrix is one more sample
        running = np.cumsum(histogram)
        above = running[windows.sum_slots[group]] - running[slot]
        draws = (trials + 1) * size
        # Pairs that share nothing were never counted: they are whatever is not above.
        upper = np.where(cells.weight > 0, (above + histogram[slot]) / draws, 1.0)
        self.record |= {"trials": trials, "p_floor": 1 / int(draws.min())}
        return Tails(mean, upper, (draws - above) / draws), samples


def _trials_for(cut: float) -> int:
    return max(DEFAULT_TRIALS, math.ceil(round(RULE_OF_THREE / cut, 6)))
