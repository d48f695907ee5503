"""Refusing data whose artifacts repeat each other: every null model counts each as evidence."""

import numpy as np
from scipy.special import binom

from nx_backbone._data.containers import Array, Incidence
from nx_backbone._data.record import facts_of

#: Fewer different artifacts than this may all repeat by nature.
_FEWEST = 20
_NEARLY_ALL = 0.9
#: A size counts if it allows this many times more sets of agents than it has artifacts.
_ROOM = 5


def require_independent(B: Incidence) -> None:
    """Raise if memberships last from period to period, or if the artifacts look copied."""
    if facts_of(B.agents.graph_attrs).memberships_persist:
        raise ValueError(
            "The same agents belong to the same artifacts period after period, so pooling counts "
            "the same evidence again. Test one period at a time with by_period(), or pass "
            "independent=True if each period's memberships were chosen afresh."
        )
    if len(copies := _copies(B)):
        raise ValueError(
            f"The artifacts look copied, as by a bad join: {copies.sum():,} of them have only "
            f"{len(copies):,} different sets of agents, and copies turn noise into edges. Keep "
            "one of each, or pass independent=True if they are separate evidence."
        )


def _copies(B: Incidence) -> Array:
    """Return how often each repeated set of agents occurs, if nearly all sizeable sets repeat.

    Each set counts once, so that one vote along party lines may be repeated any number of times.
    """
    counts = np.bincount(B.artifact_degrees, minlength=1)
    sizes = np.arange(len(counts))
    is_sizeable = (sizes > 1) & (binom(np.count_nonzero(B.agent_degrees), sizes) >= _ROOM * counts)
    # Equal sets add the same numbers in the same order, and other sets all but never tie.
    sums = B.matrix.T @ np.random.default_rng(0).random(B.matrix.shape[0])
    copies = np.unique(sums[is_sizeable[B.artifact_degrees]], return_counts=True)[1]
    repeated = copies[copies > 1]
    return repeated if len(repeated) >= max(_FEWEST, _NEARLY_ALL * len(copies)) else repeated[:0]
