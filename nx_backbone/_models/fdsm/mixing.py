"""How long the chains must be, which depends on how often a trade changes anything."""

from typing import NamedTuple

import numpy as np

from nx_backbone._models.conditions.blocks import Blocks, group_cells
from nx_backbone._models.conditions.options import Conditions
from nx_backbone._models.fdsm.chains import chain_lengths
from nx_backbone._models.fdsm.parts import Parts
from nx_backbone._models.fdsm.shufflers import choose_shuffler, default_trades, partners
from nx_backbone._models.sdsm.entropy import maximum_entropy
from nx_backbone.plugin import Array, ConvergenceError, Incidence

#: Slow chains are lengthened unasked until a run takes about this long on one core.
MOST_SECONDS = 60
#: Only so many parts are examined: those with most rows, where a partner is hardest to find.
MOST_FITTED_PARTS = 50


class Plan(NamedTuple):
    """A run's trades, whether they are enough, and its time on a typical core."""

    burn_in: int
    thinning: int
    mixes: bool
    seconds: float


def relaxation(B: Incidence, parts: Parts | None = None) -> int:
    """Return the relaxation time of the slowest agent's memberships, in trades."""
    if parts:
        largest = np.argsort(-np.bincount(parts.part), kind="stable")[:MOST_FITTED_PARTS]
        return max((_part_relaxation(parts, part) for part in largest), default=0)
    movable, owners = partners(B.agent_degrees, B.artifact_degrees)
    if not len(movable):
        return 0
    try:
        blocks = group_cells(B.matrix, Conditions())
    except ValueError:
        return 0  # too many to fit
    sizes = blocks.agent_sizes
    first, second = (
        np.bincount(blocks.agent_class[drawn], minlength=len(sizes)) / sizes / len(drawn)
        for drawn in (movable, owners)
    )
    return _slowest(blocks, first, second)


def _part_relaxation(parts: Parts, part: int) -> int:
    blocks, rows = parts.blocks(part)
    first, weight = np.full(len(rows), 1 / len(parts.agent)), parts.weight[rows]
    looping = first[0] / loops if (loops := parts.loops[rows[0]]) else 0
    return _slowest(blocks, first, weight / (weight @ blocks.agent_sizes), looping)


def _slowest(blocks: Blocks, first: Array, second: Array, looping: float = 0) -> int:
    """Return the relaxation, given an agent's chances to be drawn first, second, and for a loop.

    A trade moves xy / (x + y) of an agent's memberships, if x are its alone and y its partner's
    alone. They decay at the rate of such moves over their variance. SDSM supplies both.
    """
    try:
        chance = maximum_entropy(blocks).chance
    except (ConvergenceError, ValueError):
        return 0  # sampling needs no fit, and must not fail for want of one
    free, sizes = ~blocks.constrained, blocks.agent_sizes
    alone = (chance * free * blocks.artifact_sizes) @ ((1 - chance) * free).T
    varies = np.diag(alone) > 1e-9
    meets = (np.outer(first, second) + np.outer(second, first)) * (sizes - np.eye(len(sizes)))
    moved = (meets * alone * alone.T / np.maximum(alone + alone.T, 1e-300)).sum(axis=1)
    if looping:  # an agent that shares at most one free artifact with any other cannot trade
        shared = (free * blocks.artifact_sizes.astype(float)) @ free.T
        moved[~((shared > 1) & (meets > 0)).any(axis=1)] = looping
    return int((np.diag(alone)[varies] / moved[varies]).max(initial=0))


def ample_trades(agents: int, parts: Parts | None, relaxing: int) -> tuple[int, int]:
    """Return a burn-in and a thinning that suffice; the defaults unless the chains are slow."""
    burn_in, thinning = default_trades(agents, parts)
    return max(burn_in, 5 * relaxing), max(thinning, relaxing // 2)


def plan(
    B: Incidence,
    parts: Parts | None,
    trials: int,
    relaxing: int,
    burn_in: int | None = None,
    thinning: int | None = None,
) -> Plan:
    """Return a run's plan, with any trades that were given. It never depends on the machine."""
    trade, projection = choose_shuffler(B.matrix, parts).nanoseconds(B.matrix, parts)
    chains, budget = len(chain_lengths(trials)), MOST_SECONDS * 1e9 / trade
    agents = B.matrix.shape[0]
    least, ample = default_trades(agents, parts), ample_trades(agents, parts, relaxing)
    if burn_in is None:
        burn_in = int(np.clip(budget / 2 / chains, least[0], ample[0]))
    if thinning is None:
        thinning = int(np.clip((budget - chains * burn_in) / trials, least[1], ample[1]))
    mixes = burn_in + thinning >= 2 * relaxing and 20 * thinning >= relaxing
    seconds = ((chains * burn_in + trials * thinning) * trade + trials * projection) / 1e9
    return Plan(burn_in, thinning, mixes, seconds)
