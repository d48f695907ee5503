"""How far the approximation is likely to be off.

It holds the other agents' degrees only on average. Holding them exactly would take away a share of
the variance of a pair's weight, and that share predicts the error. For normal cells, a weight is a
linear part and an uncorrelated remainder. The share is what a regression on the degrees explains.

``POOR`` was set by ``rectangle_error``. ``OverlookedVariance`` serves any pair, but on nested
rectangles its shares are lower, so it cannot take that one's place.
"""

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array
from nx_backbone._nulls.fdsm.components import Decomposition, Margin, chunks

#: Above this share, some tail above 0.002 was often off by more than 15%; below it, none was.
POOR = 0.025
_MOST_GROUPS, _PLACES, _AGENTS_CHECKED, _DIRECTIONS = 40, 16, 128, 12
# Keeps a weight that hardly varies from having a share.
_LEAST_VARIANCE = 1e-3


def rectangle_error(agents: Margin, artifacts: Margin, chance: Array) -> float:
    """Return the largest share among pairs of similar degree, where it peaks, and the two ends."""
    classes = len(agents.sizes)
    group = np.arange(classes) * min(classes, _MOST_GROUPS) // classes
    variance = chance * (1 - chance)
    pooled = np.add.reduceat(variance * agents.sizes, np.flatnonzero(np.diff(group, prepend=-1)), 1)
    places = np.unique([*np.linspace(0, classes - 1, _PLACES).astype(int), max(classes - 2, 0)])
    pairs = {(a, b) for a in places.tolist() for b in (a, a + 1, a + 2) if b < classes}
    tested = [(a, b) for a, b in pairs | {(0, classes - 1)} if a != b or agents.sizes[a] > 1]
    both = np.array(tested, dtype=np.int64).reshape(-1, 2)
    # By pair, artifact class and group: the other agents' variance.
    others, sizes = np.repeat(pooled[None], len(both), axis=0), artifacts.sizes
    for end in both.T:
        others[np.arange(len(both)), :, group[end]] -= variance.T[end]
    column = np.maximum(others, 0, out=others).sum(axis=2) + 1e-300
    # A place that the pair takes in an artifact is taken from the groups in these shares.
    lost, own, partner = others / column[..., None], variance.T[both], chance.T[both[:, ::-1]]
    spread = own * sizes
    total = spread.sum(axis=2, keepdims=True)
    covariance = spread * (partner - (spread * partner).sum(axis=2, keepdims=True) / total)
    weight = own.prod(axis=1) @ sizes + (covariance * partner).sum(axis=(1, 2))
    shift, linked = spread @ lost, covariance.sum(axis=1, keepdims=True) @ lost
    totals = lost.swapaxes(1, 2) * (spread.sum(axis=1) - sizes * column)[:, None] @ lost
    totals -= shift.swapaxes(1, 2) @ (shift / total)
    # The totals have a fixed sum, and a group may be empty: a ridge pins those directions.
    totals += np.eye(pooled.shape[1]) * ((1 + 1e-9) * (sizes @ others) + 1e-12)[:, None]
    explained = linked @ np.linalg.solve(totals, linked.swapaxes(1, 2))
    return float((explained.ravel() / (weight + 1e-12)).max(initial=0))


class _Regression:
    """The regression of pairs' weights on the degrees of one component."""

    def __init__(self, agent_sizes: Array, artifact_sizes: Array, variance: Array) -> None:
        """``variance`` is that of one cell in each block."""
        self._sizes, variance = artifact_sizes, variance * artifact_sizes + 1e-100
        self.spread = np.sqrt(agent_sizes @ variance)
        #: How much of each artifact class's variance is an agent's, in units of its spread.
        self.exposure = variance / self.spread
        totals = variance.sum(axis=1)
        # A place that an agent takes is lost to others, who feel it as far as they vary little.
        felt = (agent_sizes / totals) @ (self.exposure / self.spread) ** 2
        self.coarseness = variance @ felt / totals
        rows = self.exposure * np.sqrt(agent_sizes / totals)[:, None]
        if len(rows) > len(self.spread):
            rows = np.linalg.qr(rows, mode="r")
        self.directions = _explaining(rows)

    def variances(self, own: Array, partner: Array) -> tuple[Array, Array]:
        """Return the linear part's variance given the pair's and the artifacts' degrees, and all.

        For each pair and each of its two agents, ``own`` has the variances of the cells, and
        ``partner`` what each adds to the weight.
        """
        own = own * self._sizes
        total = own.sum(axis=2, keepdims=True) + 1e-100
        effect = partner - (own * partner).sum(axis=2, keepdims=True) / total
        linked = (own * effect).sum(axis=1) / self.spread
        left = (own * effect**2).sum(axis=(1, 2)) - (linked**2).sum(axis=1)
        by_pair = _explaining(own / np.sqrt(total) / self.spread) @ linked[:, :, None]
        by_all = linked @ self.directions.T
        return left - (by_pair**2).sum(axis=(1, 2)), left - (by_all**2).sum(axis=1)


def _explaining(rows: Array) -> Array:
    """Return a matrix whose product with a covariance has the square that these agents explain.

    Each agent held lowers the covariance of the artifacts' degrees by one outer product, which
    Woodbury's identity inverts. The ridge pins the total, which is held twice.
    """
    values, vectors = np.linalg.eigh(rows @ rows.swapaxes(-1, -2))
    explaining: Array = vectors.swapaxes(-1, -2) @ rows / np.sqrt(1 + 1e-9 - values)[..., None]
    return explaining


class OverlookedVariance:
    """The share of any pair under groups and fixed cells, given each block's chance."""

    def __init__(self, parts: Decomposition, chance: Array) -> None:
        self._parts, self._chance, self._variance = parts, chance, chance * (1 - chance)
        self._regressions = []
        #: By agent class: how far its row depends on the others' degrees beyond the linear part.
        #: Where all cells are alike, it is one over their total variance.
        self.coarseness = np.zeros(len(chance))
        for rows, columns, free, agents, artifacts in parts.components:
            regression = _Regression(
                agents.sizes, artifacts.sizes, self._variance[rows][:, columns]
            )
            self._regressions.append(regression)
            if not free.all() or np.ptp(artifacts.degrees):  # else all rows are equally likely
                self.coarseness[rows] = regression.coarseness

    def shares(self, a: Array, b: Array) -> Array:
        """Return the share of each class pair."""
        return np.concatenate([self._shares(pairs) for pairs in chunks(a, b, self._chance)])

    def _shares(self, pairs: Array) -> Array:
        variance, chance = self._variance[pairs], self._chance[pairs]
        lost, kept = np.zeros(len(pairs)), variance.prod(axis=1) @ self._parts.artifact_sizes
        component = self._parts.component[pairs]
        for number in set(component.ravel().tolist()) - {-1}:
            inside, regression = component == number, self._regressions[number]
            some, columns = inside.any(axis=1), self._parts.components[number].columns
            own = np.where(inside[some, :, None], variance[some][:, :, columns], 0)
            partner = chance[some][:, ::-1, columns]
            given_pair, given_all = regression.variances(own, partner)
            lost[some] += given_pair - given_all
            kept[some] += given_pair
        shares: Array = lost / (kept + _LEAST_VARIANCE)
        return shares

    def worst_pairs(self, cells: Array) -> tuple[Array, Array]:
        """Return class pairs, the likeliest first to have a large share.

        They are ranked by one agent's cells and the regression's main directions alone, which
        takes only products of matrices. Others tie an agent down where it has few companions.
        Artifact classes that are alike to a component have one number in its row of ``cells``.
        """
        chance, sizes, found = self._chance.T.copy(), self._parts.artifact_sizes, []
        total = self._variance @ sizes + 1e-100
        for cell, part, fit in zip(cells, self._parts.components, self._regressions, strict=False):
            _, first, which = np.unique(cell[part.columns], return_index=True, return_inverse=True)
            # Each set of alike classes acts as so many copies of its first.
            copies = sizes[part.columns] / sizes[kinds := part.columns[first]][which]
            pool = sparse.csr_array((copies, (which, part.columns)), (len(first), len(sizes)))
            pooled, leverage = pool @ chance, (fit.exposure**2).sum(axis=1) / total[part.rows]
            chosen = np.argsort(-leverage)[: 2 + _AGENTS_CHECKED * len(leverage) // len(total)]
            own = part.rows[chosen]
            mean = self._variance[own][:, kinds] * sizes[kinds] @ pooled / total[own, None]
            moved = fit.exposure[chosen][:, first] * fit.directions[-_DIRECTIONS:, None, first]
            linked = np.tensordot(moved, pooled, 1) - mean * (moved @ pool.sum(axis=1))[..., None]
            whole = mean * (1 - mean) * total[own, None] + _LEAST_VARIANCE
            found.append((own, (linked**2).sum(axis=0) / whole))
        own, rough = map(np.concatenate, zip(*found, strict=True))
        row, b = np.divmod(np.argsort(-rough, axis=None), len(total))
        return np.minimum(own[row], b), np.maximum(own[row], b)
