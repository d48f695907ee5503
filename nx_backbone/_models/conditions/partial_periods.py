"""What ``tenure`` cannot see: arrivals within a period, and the ends of a sparse agent's stay."""

import numpy as np
from scipy import sparse, special

from nx_backbone.plugin import Array, Incidence, listing, take

_LEVEL = 1e-4
#: A period is partial only if an agent has less than this share of what its neighbour suggests.
_SHARE = 0.75
_MOST_CELLS, _FEWEST = 2_000_000, 20
#: The share of the memberships that may be at an end of a tenure only because they define it.
_MOST_MARKERS = 0.15


def require_whole_periods(B: Incidence, first: Array, last: Array, period: Array) -> None:
    """Raise if agents have far fewer memberships in their first or last period than next to it."""
    periods = int(period.max(initial=0)) + 1
    lasting = np.flatnonzero((last > first) & (B.agent_degrees > 0))
    busiest = np.argsort(-B.agent_degrees[lasting], kind="stable")[: _MOST_CELLS // periods]
    if not len(agents := lasting[busiest]):
        return
    cells = B.matrix[agents].tocoo()
    counts = sparse.coo_array((cells.data, (cells.row, period[cells.col])), (len(agents), periods))
    if len(partial := agents[_partial(counts.toarray(), first[agents], last[agents])]):
        raise ValueError(
            f"Some agents, such as {listing(take(B.agents.nodes, partial[:3]))}, seem to have come "
            "or gone within a period, and tenure= would take the rest of it for a choice not to "
            "join. Use shorter periods, or read the data with present=."
        )


def require_enough_memberships(B: Incidence, first: Array, last: Array, period: Array) -> None:
    """The data always have a membership at both ends of a tenure, and a shuffle need not."""
    sizes = np.bincount(period, B.artifact_degrees)
    lasting = (last > first) & (B.agent_degrees > 0)
    first, last, degrees = first[lasting], last[lasting], B.agent_degrees[lasting]
    within = sizes.cumsum()[last] - sizes.cumsum()[first] + sizes[first]
    emptied = sum(((1 - sizes[end] / within) ** degrees).sum() for end in (first, last))
    if emptied > _MOST_MARKERS * B.matrix.nnz:
        raise ValueError(
            f"Agents have too few memberships for tenure=: about {emptied / B.matrix.nnz:.0%} of "
            "them merely mark where a tenure begins or ends, which makes false edges. Pass the "
            "periods as strata= instead."
        )


def _partial(counts: Array, first: Array, last: Array) -> Array:
    """Return the rows with a partial period, the clearest first.

    Each step from one period to the next is a log ratio, less that of all who are there in both.
    Steps in the middle of a span show how much the agents' activity varies anyway.
    """
    steps = np.arange(counts.shape[1] - 1)
    agent, step = np.nonzero((first[:, None] <= steps) & (steps < last[:, None]))
    before, after = counts[agent, step] + 0.5, counts[agent, step + 1] + 0.5
    rise = np.log(after / before * np.bincount(step, before)[step] / np.bincount(step, after)[step])
    arrives, leaves = step == first[agent], step + 1 == last[agent]
    inner = ~arrives & ~leaves

    variance = 1 / before + 1 / after
    usual = inner if inner.sum() >= _FEWEST else np.full(len(rise), True)
    # The 0.8 quantile of |z| is 1.28: robust to a few partial periods, yet alive to long tails.
    variance += max(np.quantile(rise[usual] ** 2 - 1.64 * variance[usual], 0.8) / 1.64, 0)
    owner = np.concatenate([agent[arrives], agent[leaves]])
    dip = np.concatenate([rise[arrives], -rise[leaves]])
    z = dip / np.sqrt(np.concatenate([variance[arrives], variance[leaves]]))

    # A few clear cases count, unless steps as steep are common in the middle of a span.
    cut, least = -special.ndtri(_LEVEL / len(z)), -np.log(_SHARE)
    clear = (z > cut) & (dip > least)
    steep = (np.abs(rise) > np.maximum(cut * np.sqrt(variance), least)) & inner
    by_chance = len(z) * steep.sum() / (2 * max(inner.sum(), 1))
    if not (clear.any() and special.pdtrc(clear.sum() - 1, by_chance) < _LEVEL):
        # So do many slight ones, among those who came after the start or left before the end.
        clear = np.concatenate([step[arrives] > 0, step[leaves] < steps[-1]])
        spread = max(z[clear].std(), 1) * np.sqrt(clear.sum()) if clear.any() else np.inf
        if z[clear].sum() < -special.ndtri(_LEVEL) * spread or dip[clear].mean() < least:
            clear[:] = False
    rows = owner[clear][np.argsort(-z[clear], kind="stable")]
    return np.array(list(dict.fromkeys(rows.tolist())), dtype=np.int64)
