"""What the error of sampled tails means for a decision."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Scalar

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
