"""Belief propagation between the row sums and the column sums of a block, by degree class."""

from collections import deque
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from nx_backbone._models.fdsm.analytic.components import Margin
from nx_backbone.plugin import Array, ConvergenceError

#: "brisk" gives up a few digits for speed. "rough" gives up more, and serves only sums over pairs.
Effort: TypeAlias = Literal["careful", "brisk", "rough"]

MAX_SWEEPS = 1000
#: The largest change left in an agent's cell chances, as a share of the variance of its degree.
TOLERANCE, ROUGH_TOLERANCE = 1e-4, 3e-2
_DAMPING = 0.3
# Nested data converge slowly, so later sweeps are extrapolated from the ones before.
_PLAIN_SWEEPS, _REMEMBERED, _LONGEST_STEP = 20, 20, 5.0


class Transforms(NamedTuple):
    """Sums of independent cells, one a row; see the kernel ``transforms``."""

    chance: Array
    factor: Array
    points: Array
    terms: Array


class Fields(NamedTuple):
    """By artifact class and agent class: the odds that the agents send, and the cell's chance."""

    odds: Array
    chance: Array


def characteristic_functions(odds: Array, sizes: Array, totals: Array) -> Transforms:
    """Return the characteristic function of each row's sum, once it is centred on its total."""
    from nx_backbone._kernels.cavity import POINTS, transforms

    points, terms = np.zeros((2, len(odds), POINTS), dtype=complex)
    found = Transforms(np.empty(odds.shape), np.empty(len(odds)), points, terms)
    transforms(np.ascontiguousarray(odds), sizes, totals, *found)
    return found


def _reply(odds: Array, senders: Margin, receivers: Margin) -> Array:
    from nx_backbone._kernels.cavity import leave_one_out

    level, out = np.empty(odds.shape[1]), np.empty(odds.shape)
    leave_one_out(*characteristic_functions(odds, senders.sizes, receivers.degrees), level, out)
    return out


def _anderson_step(history: deque[tuple[Array, Array]], weight: Array) -> Array:
    """Return the mixture of recent sweeps (before, after) that would change least."""
    after = np.array([later.ravel() for _, later in history])
    changes = np.array([((later - earlier) * weight).ravel() for earlier, later in history])
    shares = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-9)[0]
    step: Array = (shares @ np.diff(after, axis=0)).reshape(weight.shape)
    return history[-1][1] - step / max(1.0, abs(step).max() / _LONGEST_STEP)


@np.errstate(all="ignore")  # a fit that breaks down is reported below
def propagate(
    agents: Margin, artifacts: Margin, free: Array | None = None, effort: Effort = "careful"
) -> Fields:
    """Return the fields at which the cell chances settle. Degrees count only ``free`` cells.

    A fast fit takes whole steps for as long as each halves what is left.
    """
    if free is None:
        free = np.ones((len(artifacts.sizes), len(agents.sizes)), dtype=bool)
    start = np.log(agents.degrees / (artifacts.sizes @ free - agents.degrees))
    log_odds = np.tile(start - start.mean(), (len(artifacts.degrees), 1))
    history: deque[tuple[Array, Array]] = deque(maxlen=_REMEMBERED)
    undamped, before = effort == "brisk", np.inf
    for sweep in range(MAX_SWEEPS):
        odds = np.where(free, np.exp(log_odds), 0)
        reply = np.where(free, _reply(odds, agents, artifacts), 0)
        chance = odds * reply / (1 + odds * reply)
        answer = _reply(reply.T, artifacts, agents).T
        variance = chance * (1 - chance)
        # The messages have a free scale, which must neither drift nor count as a change.
        change = np.where(free, np.log(answer) - log_odds, 0)
        change -= (variance * change).sum() / variance.sum()
        left = (artifacts.sizes @ (variance * abs(change)) / (artifacts.sizes @ variance)).max()
        if left < (ROUGH_TOLERANCE if effort == "rough" else TOLERANCE):
            return Fields(odds, chance)
        if not np.isfinite(left):
            break
        undamped, before = undamped and left < before / 2, left
        earlier, log_odds = log_odds, log_odds + (1 if undamped else 1 - _DAMPING) * change
        if sweep >= _PLAIN_SWEEPS:
            history.append((earlier, log_odds))
            if len(history) > 1:
                log_odds = _anderson_step(history, np.sqrt(variance))
    raise ConvergenceError(
        'Analytic FDSM did not converge, as on almost perfectly nested data. Use method="sample".'
    )
