"""A logistic regression of each agent's row, and the test of each other agent in it.

    logit P(B_ik = 1 | the rest) = a_i + s_i f(c_k - B_ik) + x_k g_i + sum_j J_ij B_jk

For covariates alone, every J is held at 0. docs/methods.md has the mathematics.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse, special
from scipy.cluster.vq import vq
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs
from scipy.sparse.linalg import aslinearoperator, eigsh
from threadpoolctl import threadpool_limits

from nx_backbone._data.containers import Array, Sparse
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.kernels.regression import add_products, saddlepoints

#: The priors' standard deviations.
INTERCEPT_SD, SLOPE_SD, COVARIATE_SD, TIE_SD = 10.0, 0.5, 3.0, 0.6
#: The work, in about nanoseconds, up to which all agents are regressors, and all pairs tested.
AFFORDABLE, MOST_PAIRS = 3e10, 2_500_000
MOST_REGRESSORS, MOST_FACTORS, MOST_KINDS = 30, 8, 300
#: A hidden dimension involves at least so many agents. Fewer may as well be tied to each other.
FEWEST_IN_FACTOR = 15
CELLS_AT_ONCE = 2_000_000


class Ties(NamedTuple):
    """The tested pairs, in order, of a ``family`` whose other pairs have p = 1."""

    first: Array
    second: Array
    observed: Array
    expected: Array
    z: Array
    upper: Array
    lower: Array
    affinity: Array
    affinity_se: Array
    family: int


def regression_ties(
    matrix: Sparse,
    *,
    direct: bool,
    design: Array | None = None,
    present: Sparse | None = None,
    between: tuple[Array, Array] | None = None,
    workers: Workers | None = None,
) -> Ties:
    """Return the tests of pairs given the ``design`` and, if ``direct``, the other agents.

    ``matrix`` is agents by artifacts, ``present`` marks the cells in which a membership was
    possible, and ``between`` marks two sets of agents.
    """
    workers = workers or Workers(1, False)
    one, other = between or (np.ones(matrix.shape[0], dtype=bool),) * 2
    both = int((one & other).sum())
    family = int(one.sum()) * int(other.sum()) - both * (both + 1) // 2
    if not family or not matrix.count_nonzero():
        return Ties._make([np.empty(0, dtype=np.int64)] * 3 + [np.empty(0)] * 6 + [family])
    data = _Regressions(matrix, present, design, direct, family)
    agents = np.flatnonzero(one | other)
    size = max(1, CELLS_AT_ONCE // data.cells) if data.tested is None else 100
    tasks = [(agents[start : start + size],) for start in range(0, len(agents), size)]
    found = [np.empty((6, 0))]
    # On matrices this small, BLAS's threads mostly wait for each other, on the workers' cores.
    with threadpool_limits(1, "blas"), workers.stage("Regressions", len(agents), "agents") as stage:
        for number, parts in enumerate(
            workers.run_if_long(_test_agents, (data, one, other), tasks)
        ):
            found += parts
            stage.advance(len(tasks[number][0]))
    # Each pair was tested from both ends.
    order = np.argsort(np.concatenate([part[0] for part in found]), kind="stable").reshape(-1, 2)
    key, observed, excess, z, affinity, precision = (
        np.concatenate([part[row] for part in found])[order] for row in range(6)
    )
    first, second = np.divmod(key[:, 0].astype(np.int64), matrix.shape[0])
    degrees, weight, z = np.diff(data.matrix.indptr), observed[:, 0].astype(np.int64), z.mean(1)
    expected = np.clip(weight - excess.mean(1), 0, np.minimum(degrees[first], degrees[second]))
    estimate = np.average(affinity, axis=1, weights=precision), precision.mean(1) ** -0.5
    tails = special.ndtr(-z), special.ndtr(z)
    return Ties(first, second, weight, expected, z, *tails, *estimate, family)


class _Regressions:
    """What all agents' regressions share. None stands for all cells, regressors or pairs."""

    def __init__(
        self, matrix: Sparse, present: Sparse | None, design: Any, direct: bool, family: int
    ) -> None:
        agents, artifacts = matrix.shape
        self.matrix, self.present = _ones(matrix), None if present is None else _ones(present)
        self.by_artifact = self.matrix.T.tocsr()
        self.design = np.empty((artifacts, 0)) if design is None else design
        self.cells = agents * artifacts if self.present is None else self.present.nnz
        self.is_sparse = present is None and self.matrix.nnz < 0.15 * self.cells
        sizes = self.matrix.sum(axis=0)
        if 1 < sizes.min() == sizes.max() < agents:
            raise ValueError(
                f"Every artifact has {sizes[0]:.0f} members, so each agent's memberships follow "
                "from the others', and no tie can show. Leave out direct= and covariates=."
            )
        self.offset, self.curve = _size_effect(self.matrix, self.present)
        self.loadings, self.scores = np.empty((agents, 0)), np.empty((artifacts, 0))
        if direct:
            self.loadings, self.scores = _factors(self.matrix, self.present, self.design)
        deviations = [INTERCEPT_SD, SLOPE_SD, *[1.0] * self.scores.shape[1]]
        self.prior = np.array(deviations + [COVARIATE_SD] * self.design.shape[1]) ** -2

        fits = self.cells * (100 + len(self.prior) ** 2 / 6)
        hessians = agents * (sizes @ sizes if self.is_sparse else self.cells * (25 + agents / 20))
        all_regressors = direct and fits + hessians + agents**4 / 10 <= AFFORDABLE
        tests = 6 * family * self.cells / agents
        all_pairs = all_regressors or (family <= MOST_PAIRS and fits + tests <= AFFORDABLE)
        self.regressors = None if direct else sparse.csr_array((agents, agents))
        self.tested, self.kind = None, None
        if not all_pairs:
            most = MOST_REGRESSORS if direct else agents
            chosen = _candidates(self.matrix, self.present, most, 1.5 * math.log(agents))
            self.regressors, self.tested = chosen if direct else self.regressors, chosen + chosen.T
            if present is None:
                self._merge_artifacts(sizes)
        elif direct and not all_regressors:
            self.regressors = _candidates(self.matrix, self.present, MOST_REGRESSORS, 2.0)

    def _merge_artifacts(self, sizes: Array) -> None:
        """Sort the artifacts into kinds, each of which is one row for agents who hold none."""
        terms = self._terms(0, np.arange(len(sizes)), np.zeros(len(sizes), dtype=int))
        distinct, self.kind, by_kind = _classes(terms.round(6))
        if len(distinct) > (most := MOST_KINDS + 10 * self.design.shape[1]):
            mass = np.cumsum(by_kind.T @ (sizes + 1))
            centres = distinct[np.searchsorted(mass, (np.arange(most) + 0.5) / most * mass[-1])]
            _, self.kind, by_kind = _classes(vq(distinct, centres)[0][self.kind])
        self.kind_counts = by_kind.sum(axis=0)
        self.kind_terms = by_kind.T @ terms / self.kind_counts[:, None]

    def _terms(self, agent: int, artifacts: Array, y: Array) -> Array:
        """Return the offset and the terms other than agents. None may depend on the own row."""
        scores = self.scores[artifacts] - y[:, None] * self.loadings[agent]
        size = self.offset[y, artifacts], np.ones(len(y)), self.curve[y, artifacts]
        return np.column_stack([*size, scores, self.design[artifacts]])

    def rows(self, agent: int, others: Array) -> tuple[Array, Array, Array, Array]:
        """Return the artifacts that have a row each, and all rows' terms, responses and counts."""
        if self.kind is not None:
            artifacts = np.unique(_entries(self.matrix, np.append(others, agent))[0])
        elif self.present is not None:
            artifacts = _row(self.present, agent)
        else:
            artifacts = np.arange(self.matrix.shape[1])
        y = np.zeros(len(artifacts), dtype=int)
        y[np.searchsorted(artifacts, _row(self.matrix, agent))] = 1
        terms, count = self._terms(agent, artifacts, y), np.ones(len(y))
        if self.kind is not None:
            listed = np.bincount(self.kind[artifacts], minlength=len(self.kind_counts))
            terms, y = np.vstack([terms, self.kind_terms]), np.append(y, 0 * listed)
            count = np.append(count, self.kind_counts - listed)
        return artifacts, terms, y.astype(float), count

    def columns(self, agents: Array, artifacts: Array, terms: Array, y: Array) -> tuple[Any, Array]:
        """Return these agents' rows as regressors, and the weight of each with ``y``."""
        if self.is_sparse and self.kind is None and len(agents) > MOST_REGRESSORS:
            columns = self.by_artifact[:, agents]
        else:
            columns = _dense(self.matrix, agents, artifacts, len(y))
        weights = columns.T @ y
        if self.present is not None:
            # Less what size and factors predict, and 0 where absent: an absence is not a "no".
            there = _dense(self.present, agents, artifacts, len(y))
            base = terms[:, : 2 + self.scores.shape[1]]
            gram = np.stack([there.T @ (base * term[:, None]) for term in base.T], axis=1)
            fit = np.linalg.solve(gram + 1e-3 * np.eye(len(base.T)), (columns.T @ base)[..., None])
            columns -= there * (base @ fit[..., 0].T)
        return columns, weights


def _ones(matrix: Sparse) -> Sparse:
    return sparse.csr_array(matrix != 0, dtype=float).sorted_indices()


def _row(matrix: Sparse, agent: int) -> Any:
    return matrix.indices[matrix.indptr[agent] : matrix.indptr[agent + 1]]


def _entries(matrix: Sparse, agents: Array) -> tuple[Array, Array]:
    """Return the column of each entry in these rows, and its row's place among them."""
    lengths = matrix.indptr[agents + 1] - matrix.indptr[agents]
    place = np.repeat(np.arange(len(agents)), lengths)
    shift = matrix.indptr[agents + 1] - np.cumsum(lengths)
    return matrix.indices[np.arange(len(place)) + shift[place]], place


def _dense(matrix: Sparse, agents: Array, artifacts: Array, height: int) -> Any:
    """Return a column for each agent, with a row for each of these artifacts and then zeros."""
    if len(artifacts) == height > matrix.shape[1] / 8:
        return matrix[agents].toarray().take(artifacts, axis=1).T
    held, place = _entries(matrix, agents)
    at = np.searchsorted(artifacts, held)
    listed = np.append(artifacts, -1)[at] == held
    columns = np.zeros((len(agents), height))
    columns[place[listed], at[listed]] = 1
    return columns.T


def _classes(*columns: Array) -> tuple[Array, Any, Sparse]:
    """Return the distinct rows, each row's number among them, and that as a 0/1 matrix."""
    distinct, number = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return distinct, number.ravel(), sparse.eye_array(len(distinct), format="csr")[number.ravel()]


def _size_effect(matrix: Sparse, present: Sparse | None) -> tuple[Array, Array]:
    """Return f and its smooth part at each artifact, for outsiders (row 0) and members (row 1)."""
    agents, artifacts = matrix.shape
    room = np.full(artifacts, agents) if present is None else present.sum(axis=0)
    span = np.full(agents, artifacts) if present is None else present.sum(axis=1)
    sizes, size, by_size = _classes(matrix.sum(axis=0), np.maximum(room, 1))
    degrees, _, by_degree = _classes(matrix.sum(axis=1), span)
    if present is None:
        cells = sparse.csr_array(np.outer(by_degree.sum(axis=0), by_size.sum(axis=0)))
    else:
        cells = by_degree.T @ present @ by_size
    ones = by_degree.T @ matrix @ by_size
    table = sparse.hstack([cells - ones, ones]).tocoo()
    room = np.tile(sizes[:, 1], 2)
    others = np.clip(np.append(sizes[:, 0], sizes[:, 0] - 1), 0, room - 1)
    odds = special.logit((others + 0.5) / room)
    knots, width = np.linspace(odds.min(), odds.max(), 6), max(np.ptp(odds), 1) / 5
    bumps = np.exp(-(((odds[:, None] - knots) / width) ** 2) / 2)
    ends = [count == few for count in (others, room - 1 - others) for few in range(4)]
    basis = np.column_stack([odds, np.ones(len(odds)), bumps, *ends])
    prior = np.repeat([1.0, 0.1], 8)
    beta, intercepts = np.zeros(len(prior)), np.zeros(len(degrees))

    def derivatives(by: Array, length: int) -> list[Array]:
        p = special.expit(intercepts[table.row] + (odds + basis @ beta)[table.col])
        both = (table.col >= len(sizes)) - p, p * (1 - p)
        return [np.bincount(by, table.data * each, length) for each in both]

    for _ in range(100):
        score, weight = derivatives(table.row, len(degrees))
        intercepts += np.clip((score - 0.1 * intercepts) / (weight + 0.1), -1, 1)
        score, weight = derivatives(table.col, len(odds))
        step = np.linalg.solve(_hessian(basis, weight, prior), basis.T @ score - prior * beta)
        moved = np.abs(basis @ step).max()
        beta += step / max(1, moved)
        if moved < 1e-3:
            break
    curve, at = odds + basis[:, :8] @ beta[:8], np.array([size, size + len(sizes)])
    return (odds + basis @ beta)[at], (curve - np.average(curve, weights=weight + 1e-12))[at]


def _factors(matrix: Sparse, present: Sparse | None, design: Array) -> tuple[Array, Array]:
    """Return the agents' loadings on hidden dimensions, and the artifacts' scores.

    A hidden dimension, such as party, gives all pairs a slight tie. As a term of its own, it takes
    that over. The first factor is a plain count, which takes over what all pairs have in common.
    """
    agents, artifacts = matrix.shape
    loadings = np.full((agents, 1), 0.5 / math.sqrt(agents))
    room = agents if present is None else present.sum(axis=0)
    share = (matrix.sum(axis=0) + 0.5) / (room + 1)

    def centred(values: Sparse) -> Sparse:
        if present is None:
            return values
        return values - present * (values.sum(axis=1) / present.sum(axis=1).clip(1))[:, None]

    if agents > FEWEST_IN_FACTOR:
        sd = np.sqrt(share * (1 - share))
        rows = (centred(matrix if present is None else matrix - present * share) / sd).tocsr()
        known = rows @ linalg.orth(np.column_stack([1 / sd, share / sd, sd, design * sd[:, None]]))
        spread = np.sqrt((rows * rows).sum(axis=1) - (known**2).sum(axis=1) + 1)[:, None]
        rows, known = (rows / spread).tocsr(), known / spread
        if agents <= 500:
            values, vectors = np.linalg.eigh((rows @ rows.T).toarray() - known @ known.T)
        else:
            whole, part, unit = map(aslinearoperator, (rows, known, sparse.eye_array(agents)))
            shifted = whole @ whole.T - part @ part.T + unit  # ARPACK fails on a matrix of zeros
            values, vectors = eigsh(shifted, MOST_FACTORS + 1, v0=spread[:, 0], tol=1e-8)
            values -= 1
        # A factor counts as far as it stands out from noise, and from the slow decay of a chain's.
        noise = max((1 + math.sqrt(agents / artifacts)) ** 2, values[-MOST_FACTORS - 1])
        strength = values / (1.2 * noise) - 1
        keep = (strength > 0) & ((vectors**4).sum(axis=0) < 1 / FEWEST_IN_FACTOR)
        found = vectors[:, keep] * np.sign((vectors[:, keep] ** 3).sum(axis=0) + 1e-12) / spread
        found *= np.sqrt(0.75 * strength[keep]) / np.linalg.norm(found, axis=0)
        loadings = np.hstack([loadings, found])
    return loadings, centred(matrix).T @ loadings


def _candidates(matrix: Sparse, present: Sparse | None, most: int, least: float) -> Sparse:
    """Mark each agent's ``most`` partners of highest Poisson deviance, if it exceeds ``least``."""
    agents = matrix.shape[0]
    degrees, sizes = matrix.sum(axis=1), matrix.sum(axis=0)
    if present is None:
        rate = sizes @ (sizes - 1) / max(degrees.sum(), 1) ** 2
        # Only with the most active agents can sharing nothing be a surprise.
        active = degrees > np.sort(degrees)[-min(MOST_REGRESSORS + 1, agents)]
        left, right = (sparse.hstack([matrix, x[:, None]]) for x in (np.ones(agents), active))
    else:
        left = present * (sizes / present.sum(axis=0).clip(1))
        left = right = left * (degrees / left.sum(axis=1).clip(1e-9))[:, None]
    left, right, by_artifact = sparse.csr_array(left), sparse.csr_array(right.T), matrix.T.tocsr()
    batch = np.cumsum(_ones(left) @ np.diff(right.indptr)) // CELLS_AT_ONCE
    pairs = []
    for block in np.split(np.arange(agents), np.flatnonzero(np.diff(batch)) + 1):
        options, weights = (left[block] @ right).tocoo(), matrix[block] @ by_artifact
        if not options.nnz:
            continue
        row, column = block[options.row], options.col
        expected = rate * (degrees[row] * degrees[column]) if present is None else options.data
        weight = weights.sorted_indices()[options.row, column]
        deviance = 2 * special.kl_div(weight, expected).astype(np.float32)
        order = np.flatnonzero((deviance > least) & (row != column))
        order = order[np.lexsort((-deviance[order], row[order]))]
        row, column, deviance = row[order], column[order], deviance[order]
        # Those that tie with the first one left out go too, so that the nodes' order is no matter.
        out = np.minimum(np.searchsorted(row, row) + most, len(row))
        keep = (np.append(row, -1)[out] != row) | (deviance > np.append(deviance, 0)[out])
        pairs.append([row[keep], column[keep]])
    ends = np.hstack([np.empty((2, 0), dtype=int), *pairs])
    return sparse.csr_array((np.ones(ends.shape[1], dtype=bool), tuple(ends)), (agents, agents))


def _test_agents(shared: tuple[_Regressions, Array, Array], agents: Array) -> list[Array]:
    return [part for agent in agents for part in _test_agent(*shared, agent)]


def _test_agent(data: _Regressions, one: Array, other: Array, agent: int) -> Iterator[Array]:
    """Yield, for batches of an agent's partners, the pairs' keys, weights and tests."""
    total = len(one)
    others = np.delete(np.arange(total), agent) if data.tested is None else _row(data.tested, agent)
    regressors = others if data.regressors is None else _row(data.regressors, agent)
    wanted = (one[agent] & other[others]) | (other[agent] & one[others])
    if not wanted.any():
        return
    artifacts, terms, y, count = data.rows(agent, others)
    offset, terms = terms[:, 0], terms[:, 1:]
    columns, weights = data.columns(regressors, artifacts, terms, y)
    fit = _Fit(terms, columns, y, count, offset, data.prior)

    def labelled(partners: Array, *results: Array) -> Array:
        key = np.minimum(agent, partners) * float(total) + np.maximum(agent, partners)
        return np.vstack([key, *results])

    place = np.searchsorted(others, regressors)
    if (chosen := np.flatnonzero(wanted[place])).size:
        yield labelled(regressors[chosen], weights[chosen], fit.test_fitted(len(terms.T) + chosen))
    wanted[place] = False
    rest, size = others[wanted], max(1, CELLS_AT_ONCE // (len(y) + 1))
    for start in range(0, len(rest), size):
        columns, weights = data.columns(rest[start : start + size], artifacts, terms, y)
        yield labelled(rest[start : start + size], weights, fit.test_added(columns))


class _Fit:
    """One penalised logistic regression. A row stands for ``count`` artifacts."""

    def __init__(
        self, terms: Array, agents: Any, y: Array, count: Array, offset: Array, prior: Array
    ) -> None:
        if sparse.issparse(agents):
            self.X = sparse.hstack([sparse.csr_array(terms), agents], format="csr")
        else:
            self.X = np.hstack([terms, agents])
        self.y, self.count, self.terms = y, count, len(prior)
        self.prior = np.append(prior, np.full(agents.shape[1], TIE_SD**-2))
        self.beta, self.eta = _maximise(self.X, y, count, offset, self.prior)
        self.p = special.expit(self.eta)
        self.w = count * self.p * (1 - self.p)
        hessian = _hessian(self.X, self.w, self.prior)
        lower = dpotri(dpotrf(hessian, lower=True)[0], lower=True)[0]
        self.V = lower + np.tril(lower, -1).T
        # Fitted chances understate the variance, most of all in a small category.
        leverage = (terms @ np.linalg.inv(hessian[: self.terms, : self.terms]) * terms).sum(axis=1)
        leverage *= self.w / np.maximum(count, 1)
        self.understated = self.w * leverage / (1 - leverage)

    def test_fitted(self, at: Array) -> Array:
        """Test the regressors in these places."""
        own, variance = (at, np.arange(len(at))), self.V[at, at]
        contrasts = self.V[:, at] / variance
        others = contrasts.copy()
        others[own] = 0
        ties = self.beta[at]
        return self._test(contrasts, others, ties, ties / variance, 1 / variance - self.prior[at])

    def test_added(self, columns: Any) -> Array:
        """Test regressors that were left out."""
        cross = (columns.T @ (self.X * self.w[:, None])).T
        contrasts, score = -self.V @ cross, columns.T @ (self.y - self.count * self.p)
        variance = (columns * columns).T @ self.w + (cross * contrasts).sum(axis=0)
        return self._test(contrasts, contrasts, 0 * score, score, variance, columns)

    def _test(
        self, C: Array, others: Array, ties: Array, score: Array, variance: Array, added: Any = None
    ) -> Array:
        """Return the excess weight, z, the coefficient and its precision.

        ``X @ C + added`` is each regressor, less what the ``others`` predict of it. Its ``score``
        at J = 0 and that score's ``variance`` have one part from the data and one from the priors.
        """
        doubt = self.prior @ others**2
        variance = np.maximum(variance, doubt) + 1e-12
        pull = ties * doubt - (self.prior * self.beta) @ others
        # The data's part is free of shrinkage, but vanishes where only the priors tell regressors
        # apart. So the priors' part counts by its share of the variance.
        share = doubt / variance
        score, information = score - (1 - share) * pull, variance - (1 - share) * doubt
        corrected = np.sign(score) * np.maximum(np.abs(score) - 0.5, np.abs(score) / 2)
        z, estimate = corrected / np.sqrt(information), corrected / information
        # Ties that are stronger than the prior expects add to the doubt.
        strong = np.maximum((self.prior * self.beta) ** 2 - self.prior, 0)[self.terms :]
        more = (1 - share) * doubt + share * (strong @ others[self.terms :] ** 2)
        curvature = information.copy()
        if (far := np.flatnonzero(np.abs(z) > 2)).size:
            r = self.X @ C[:, far] if added is None else self.X @ C[:, far] + added[:, far]
            r = np.ascontiguousarray(r.T)
            more[far] += r**2 @ self.understated
            priors = (share * pull)[far], (share * doubt)[far]
            found = saddlepoints(r, ties[far], self.y, self.count, self.eta, self.p, *priors)
            score[far], z[far], estimate[far], curvature[far] = found
        z *= np.sqrt(information / (information + more))
        return np.array([score, z, estimate, curvature**2 / (curvature + more)])


def _maximise(X: Any, y: Array, count: Array, offset: Array, prior: Array) -> tuple[Array, Array]:
    """Return the coefficients and the log odds at the posterior's mode.

    With few terms this is Newton's method. With many, one Hessian serves for many steps of
    conjugate gradients.
    """
    beta, transposed = np.zeros(len(prior)), X.T
    beta[0] = math.log((y.sum() + 0.5) / (count @ special.expit(offset) + 0.5))
    eta, direction, last_step, last_gain = offset + beta[0], 0 * beta, 0 * beta, 1.0
    for iteration in range(400):
        p = special.expit(eta)
        w, gradient = count * p * (1 - p), transposed @ (y - count * p) - prior * beta
        if iteration % (1 if len(beta) < 50 else 40) == 0:
            factor, direction = dpotrf(_hessian(X, w, prior), lower=True)[0], 0 * beta
        step = dpotrs(factor, gradient, lower=True)[0]
        if (gain := gradient @ step) < 1e-7:
            break
        direction = step + max(0, (gain - gradient @ last_step) / last_gain) * direction
        last_step, last_gain, change = step, gain, X @ direction
        length = gradient @ direction / (w @ change**2 + prior @ direction**2)
        length /= max(1, np.abs(length * change).max(initial=0) / 3)
        beta, eta = beta + length * direction, eta + length * change
    return beta, eta


def _hessian(X: Any, w: Array, prior: Array) -> Any:
    if sparse.issparse(X):
        lower = np.diag(prior)
        add_products(X.indptr.astype(np.uint32), X.indices.astype(np.uint32), X.data, w, lower)
        return lower + np.tril(lower, -1).T
    scaled = X * np.sqrt(w)[:, None]
    return scaled.T @ scaled + np.diag(prior)
