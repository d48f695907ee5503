"""Analytic FDSM with groups of agents and fixed cells, against enumeration and sampling."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import nx_backbone as nxb
from nx_backbone._nulls.conditions.blocks import Blocks
from nx_backbone._nulls.fdsm import approximation, solution
from nx_backbone._nulls.fdsm import approximation as fields
from nx_backbone._nulls.fdsm.error import POOR
from tests.support import logistic, matrices, nested, noise, same_margins, shared_file


class Solved:
    """A matrix's solution, asked by agent."""

    def __init__(self, matrix, fixed=None, group=None, *, fast=False):
        self.matrix = matrix = np.asarray(matrix, dtype=np.int64)
        self.fixed = fixed = np.zeros(matrix.shape, dtype=bool) if fixed is None else fixed
        self.group = group = np.zeros(len(matrix), dtype=int) if group is None else 1 * group
        pattern, by_group = fixed * (1 + matrix), matrix.T @ np.eye(group.max() + 1)[group]
        (_, agent, rows), (_, artifact, columns) = (
            np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
            for keys in ([matrix.sum(axis=1), group, pattern], [by_group, pattern.T])
        )
        self.rows, columns = rows.ravel(), columns.ravel()
        ones = np.zeros((len(agent), len(artifact)), dtype=np.int64)
        np.add.at(ones, (self.rows[:, None], columns), matrix)
        sizes = np.bincount(self.rows), np.bincount(columns)
        constrained = fixed[np.ix_(agent, artifact)]
        blocks = Blocks(self.rows, columns, *sizes, ones, constrained, group[agent])
        self.solution = solution.Solution(blocks, effort=approximation.Effort(fast=fast))
        self.pairs = np.triu_indices(len(matrix), 1)

    def distributions(self, pairs=None, low=0, high=10**6, depth=1e-300):
        a, b = np.sort(self.rows[np.array(self.pairs if pairs is None else pairs)], axis=0)
        return self.solution.distributions(a, b, low + 0 * a, high + 0 * a, depth)

    def tails(self, pairs=None):
        """By pair, the upper tail at each weight and then the lower."""
        found, weights = self.distributions(pairs), np.arange(self.matrix.shape[1] + 1)
        pair = np.arange(len(found.size)).repeat(len(weights))
        _, *tails = found.tails_at(pair, np.tile(weights, len(found.size)))
        return np.hstack([tail.reshape(-1, len(weights)) for tail in tails])

    def tails_among(self, ensemble):
        weights = (ensemble @ ensemble.transpose(0, 2, 1))[:, *self.pairs]
        counts = [np.bincount(pair, minlength=self.matrix.shape[1] + 1) for pair in weights.T]
        return both_tails(np.array(counts))

    def every_matrix(self):
        every = same_margins(self.matrix)
        members = np.eye(self.group.max() + 1)[self.group].T
        every = every[(members @ every == members @ self.matrix).all(axis=(1, 2))]
        return every[(every == self.matrix)[:, self.fixed].all(axis=1)]

    def traded(self, chains, rounds):
        """Run many curveball chains side by side, trading only free cells within a group."""
        rng, cells = np.random.default_rng(0), np.tile(self.matrix.astype(bool), (chains, 1, 1))
        pairs = [(i, j) for i, j in zip(*self.pairs, strict=True) if self.group[i] == self.group[j]]
        for i, j in rng.permutation(pairs * rounds):
            free = np.flatnonzero(~self.fixed[i] & ~self.fixed[j])
            first, second = cells[:, i, free], cells[:, j, free]
            differ = first ^ second
            keys = np.where(differ, rng.random(differ.shape), 2)
            bounds = np.column_stack([np.sort(keys), np.full(chains, 2)])
            takes = keys < bounds[np.arange(chains), (first & differ).sum(axis=1), None]
            cells[:, i, free] = first = (first & ~differ) | takes
            cells[:, j, free] = first ^ differ
        return cells.astype(np.int16)


def both_tails(pmf):
    pmf = pmf / pmf.sum(axis=-1, keepdims=True)
    return np.hstack([pmf[..., ::-1].cumsum(axis=-1)[..., ::-1], pmf.cumsum(axis=-1)])


def with_absences(matrix, share, required=0.0):
    fixed = noise(*matrix.shape, share, seed=7) > 0
    return np.where(fixed, noise(*matrix.shape, required, seed=8), matrix), fixed


def with_spans(matrix, spans):
    artifact = np.arange(matrix.shape[1])
    fixed = np.array([(artifact < start) | (artifact >= stop) for start, stop in spans])
    return matrix * ~fixed, fixed


def with_tenure(matrix, periods):
    spans = np.sort(np.random.default_rng(3).integers(0, periods, (len(matrix), 2)))
    return with_spans(matrix, (spans + np.arange(2)) * matrix.shape[1] // periods)


@st.composite
def conditions(draw, shapes):
    matrix = draw(shapes)
    seldom = st.sampled_from([False, False, False, True])
    fixed = draw(arrays(bool, matrix.shape, elements=seldom, fill=st.nothing()))
    groups = st.integers(0, draw(st.integers(0, 2)))
    return matrix, fixed, draw(arrays(int, len(matrix), elements=groups, fill=st.nothing()))


def too_many(*_):
    raise solution.TooManyError


@given(conditions(matrices(5).filter(lambda matrix: matrix.size <= 20)))
def test_small_data_are_exact(case):
    solved = Solved(*case)
    assert (solved.solution.exact, solved.solution.error) == (True, 0)
    assert solved.tails() == pytest.approx(solved.tails_among(solved.every_matrix()), rel=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_small_data_with_much_freedom_are_exact(seed):
    matrix = noise(*[(4, 5), (6, 4), (8, 3)][seed % 3], 0.5, seed)
    fixed = noise(*matrix.shape, 0.15 * (seed % 4 > 0), seed + 100) > 0
    solved = Solved(matrix, fixed, np.arange(len(matrix)) % (1 + (seed % 2 == 0)))
    assert solved.tails() == pytest.approx(solved.tails_among(solved.every_matrix()), rel=1e-12)


def test_matrices_that_no_trade_reaches_count_too():
    # Three agents on an empty diagonal can only turn all at once. A fourth holds two artifacts.
    matrix = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0], [1, 1, 0]])
    solved = Solved(matrix, np.vstack([np.eye(3), np.ones(3)]) > 0)
    assert solved.distributions().mean.tolist() == [0, 0, 0.5, 0, 0.5, 1]


def test_a_group_without_fixed_cells_is_plain_fdsm():
    matrix, group = logistic(50, 70, 0.7), np.arange(50) >= 30
    matrix[0], matrix[1] = 0, 1
    plain = nxb.fdsm(matrix[:30], method="analytic", side=0)
    u, v, weight = np.array(list(plain.edges(data="weight")), dtype=int).T
    fixed = group[:, None] & (noise(50, 70, 0.2) > 0)
    found = Solved(matrix, fixed, group).distributions((u, v)).tails_at(np.arange(len(u)), weight)
    assert found.upper == pytest.approx([p for *_, p in plain.edges(data="p_upper")], rel=1e-9)


def multiplied_out(solved, a, b):
    """The approximation's own formula, with every polynomial multiplied out."""
    parts, classes = solved.solution._parts, solved.rows[[a, b]]
    weights = np.ones((len(parts.artifact_sizes), 2, 2))
    held, free = parts.full[classes], np.zeros((2, len(weights)), dtype=bool)
    for component in parts.components:
        odds = fields.propagate(component.agents, component.artifacts, component.free.T).odds
        mine = component.rows == classes[:, None]
        free[:, component.columns] |= (inside := mine @ component.free)
        others = component.agents.sizes - mine.sum(axis=0)
        for k, column in enumerate(component.columns):
            symmetric = np.pad(np.atleast_1d(np.poly(-odds[k].repeat(others))), 2)
            taken = np.add.outer([0, 1 * inside[0, k]], [0, 1 * inside[1, k]])
            weights[column] *= symmetric[component.artifacts.degrees[k] + 2 - taken]
    possible = free[:, :, None] | (held[:, :, None] == np.array([False, True]))
    weights *= possible[0][:, :, None] & possible[1][:, None, :]
    first, second = solved.matrix[[a, b]].sum(axis=1)
    table = np.zeros((first + 1, second + 1, min(first, second) + 1))
    table[0, 0, 0] = 1
    for g in weights.repeat(parts.artifact_sizes, axis=0):
        table, earlier = g[0, 0] * table, table
        table[1:] += g[1, 0] * earlier[:-1]
        table[:, 1:] += g[0, 1] * earlier[:, :-1]
        table[1:, 1:, 1:] += g[1, 1] * earlier[:-1, :-1, :-1]
        table /= table.max()
    pmf = table[-1, -1] / table[-1, -1].sum()
    return np.pad(pmf, (0, solved.matrix.shape[1] + 1 - len(pmf)))


def short_terms():
    """Agents 0 and 1 never overlap, 0 and 2 do thrice, and 3 to 5 have degrees 0, 1 and all."""
    matrix, fixed = with_spans(
        logistic(14, 70, 0.8), [(0, 30), (30, 70), (27, 70), *[(0, 70)] * 11]
    )
    matrix[3], matrix[4], matrix[5] = 0, np.arange(70) == 9, 1
    matrix[:, 28] = ~fixed[:, 28]
    matrix[3, 28] = 0
    return matrix, fixed


@pytest.mark.parametrize(
    "case",
    [
        with_absences(logistic(30, 90, 0.8), 0.1),
        with_absences(logistic(30, 120, 0.7, -2.5), 0.2),
        with_absences(logistic(20, 50, 0.7, 2.5), 0.2, required=0.5),
        with_absences(nested(20, 50, 0.25), 0.1),
        with_absences(logistic(4, 70, 0.5), 0.1),
        (logistic(30, 90, 1), None, np.arange(30) % 2),
        (logistic(12, 60, 1), None, np.arange(12) == 0),
        (*with_absences(logistic(18, 60, 0.7), 0.3, required=0.4), np.arange(18) % 3),
        short_terms(),
    ],
    ids=["absent", "sparse", "dense", "nested", "few", "groups", "loner", "both", "short terms"],
)
def test_the_saddlepoint_agrees_with_multiplying_out(case, monkeypatch):
    monkeypatch.setattr(solution, "Listing", too_many)
    monkeypatch.setattr(approximation, "_CORRECTED_FROM", 1)
    solved = Solved(*case)
    pairs = [*itertools.combinations(range(min(len(solved.matrix), 6)), 2)]
    for pair, found in zip(pairs, solved.tails(np.transpose(pairs)), strict=True):
        exact = both_tails(multiplied_out(solved, *pair))
        assert ((found > 0) == (exact > 0)).all()
        assert found[exact > 1e-30] == pytest.approx(exact[exact > 1e-30], rel=0.05, abs=0)


def sparse_cases(seed):
    matrix, group = logistic(300, 1200, 0.4, -5.5, seed), np.arange(300) % 3
    first = np.random.default_rng(seed).integers(3, size=300) * 200
    matrix[0] = np.arange(1200) % 6 == 0  # too busy for the series
    return [(matrix, None, group), with_spans(matrix, [(x, x + 800) for x in first])]


@pytest.mark.parametrize("case", [*sparse_cases(0), *sparse_cases(1)], ids=["groups", "spans"] * 2)
def test_the_series_for_sparse_pairs_is_closer_still(case, monkeypatch):
    monkeypatch.setattr(approximation, "_CORRECTED_FROM", 1)
    quick, careful, errors = Solved(*case, fast=True), Solved(*case), []
    pairs = [(a, b) for a, b in itertools.combinations(range(6), 2) if (b - a) % 3]
    for pair in pairs:
        exact = multiplied_out(careful, *pair)[::-1].cumsum()[::-1][:4]
        weights, possible = np.arange(4), exact > 0
        for solved in (quick, careful):
            found = solved.distributions(np.transpose([pair]), high=3, depth=1e-6)
            upper = found.tails_at(0 * weights, weights).upper
            assert not upper[~possible].any()
            errors.append(abs(upper[possible] / exact[possible] - 1).max())
    series, saddlepoint = np.reshape(errors, (-1, 2)).T
    busy = np.array([a == 0 for a, _ in pairs])
    assert series[~busy].max() < 0.002 < saddlepoint[~busy].max()
    assert series[busy].max() < 0.02


@pytest.mark.parametrize("case", sparse_cases(0), ids=["groups", "spans"])
def test_a_tail_is_the_same_whether_or_not_its_window_outruns_the_series(case):
    """The discrete correction looks for each observed tail among those of deeper windows."""
    case[0][1:30] |= noise(29, 1200, 0.015) & (1 if case[1] is None else ~case[1][1:30])
    solved, pairs = Solved(*case, fast=True), np.triu_indices(40, 1)
    pair = np.arange(len(pairs[0]))
    whole = solved.distributions(pairs)
    for weight in range(1, 7):
        short = solved.distributions(pairs, low=weight, high=weight, depth=1.0)
        assert short.size.sum() < whole.size.sum()
        tails = [np.array(x.tails_at(pair, weight + 0 * pair)[1:]) for x in (short, whole)]
        assert tails[0] == pytest.approx(tails[1], rel=1e-5, abs=0)


def test_a_quick_fit_settles_in_a_few_sweeps_where_few_terms_overlap(monkeypatch):
    case = with_spans(
        logistic(200, 600, 0.5, -2.5),
        [(x, x + 100) for x in range(0, 501, 50)] * 18 + [(0, 100)] * 2,
    )
    careful = Solved(*case).solution._fits[-1].chances
    monkeypatch.setattr(approximation, "MAX_SWEEPS", 8)
    assert Solved(*case, fast=True).solution._fits[-1].chances == pytest.approx(careful, rel=0.005)
    with pytest.raises(nxb.ConvergenceError):
        Solved(*case)


def test_merging_artifact_classes_hardly_matters(monkeypatch):
    case = *with_absences(logistic(20, 400, 0.8), 0.1), np.arange(20) % 2
    merged = Solved(*case).tails()
    monkeypatch.setattr(approximation, "BAND_WIDTH", 0.1)
    apart = Solved(*case).tails()
    assert np.allclose(merged[apart > 1e-30], apart[apart > 1e-30], rtol=0.05, atol=0)
    assert (merged != apart).any()


def test_far_tails_where_the_answer_is_known():
    # Each group has two agents who share out the artifacts, so a pair across is hypergeometric.
    halves = np.arange(2000) < np.array([[700], [1100]])
    solved = Solved(np.vstack([halves, ~halves]), None, np.array([0, 1, 0, 1]))
    exact = both_tails(stats.hypergeom.pmf(np.arange(2001), 2000, 700, 1100))
    [found] = solved.tails(([0], [1]))
    assert found[exact > 1e-250] == pytest.approx(exact[exact > 1e-250], rel=0.02, abs=0)


@pytest.mark.parametrize(
    "case",
    [
        with_absences(logistic(12, 40, 0.7), 0.15, required=0.3),
        (logistic(16, 50, 0.7), None, np.arange(16) % 2),
        (*with_absences(logistic(16, 50, 0.5), 0.1), np.arange(16) % 2),
        with_tenure(logistic(10, 300, 0.5), 5),
        short_terms(),
    ],
    ids=["fixed cells", "groups", "both", "tenure", "short terms"],
)
def test_against_sampling(case):
    solved, chains = Solved(*case), 4000
    assert 0 < solved.solution.error <= POOR
    found, seen = solved.tails(), solved.tails_among(solved.traded(chains, 4))
    assert (abs(found - seen) <= 0.1 * found + 4 * np.sqrt(found / chains) + 2 / chains).all()


def test_the_senate_by_party(senate):
    reference = pd.read_csv(shared_file("reference/senate114_by_party.csv.gz"))
    senators = [node for node, side in senate.nodes(data="bipartite") if side == 0]
    matrix = nx.bipartite.biadjacency_matrix(senate, senators).toarray()
    solved = Solved(matrix, None, np.array([name.endswith("-R)") for name in senators]))
    pairs = [reference[end].map(senators.index) for end in "uv"]
    weight = reference.weight.to_numpy()
    found = solved.distributions(pairs, weight, weight, 1e-7)
    assert solved.solution.error <= POOR
    assert found.sd == pytest.approx(reference.sd.to_numpy(), rel=0.015)
    _, *tails = found.tails_at(np.arange(len(weight)), weight)
    for ours, seen in zip(tails, (reference.upper, reference.lower), strict=True):
        error = np.sqrt(np.maximum(ours, seen) / 100_000)
        assert (abs(ours - seen) <= 0.1 * ours + 3 * error).all()


def test_the_variance_that_other_degrees_take_is_taken_away(monkeypatch):
    case = with_tenure(logistic(10, 300, 0.5), 5)
    mended = Solved(*case)
    monkeypatch.setattr(approximation, "_CORRECTED_FROM", 1)
    ours, unmended = mended.distributions().sd, Solved(*case).distributions().sd
    cells = mended.traded(4000, 4)
    seen, most = (
        (cells @ cells.transpose(0, 2, 1))[:, *mended.pairs].std(axis=0),
        unmended > 1.03 * ours,
    )
    assert most.sum() >= 3
    assert (ours[most] / seen[most]).mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "case",
    [with_absences(nested(30, 90, 0.06), 0.1), with_absences(nested(30, 90, 0.12), 0.1)],
    ids=["nested", "less so"],
)
def test_a_poor_approximation_says_so(case):
    assert Solved(*case).solution.error > POOR


def test_coarse_data_are_listed_for_longer_or_else_say_so(monkeypatch):
    case = with_absences(noise(6, 6, 0.5), 0.1)
    monkeypatch.setattr(solution, "FIRST_STEPS", 1)
    listed = Solved(*case)
    monkeypatch.setattr(solution, "Listing", too_many)
    approximated = Solved(*case)
    assert listed.solution.exact
    assert approximated.solution.error > POOR
    exact = listed.tails()
    assert approximated.tails()[exact > 0.002] != pytest.approx(exact[exact > 0.002], rel=0.15)


def test_a_short_term_among_nearly_unanimous_votes_is_no_cause_for_alarm():
    matrix = logistic(50, 300, 0.3, 4)
    assert 0 < Solved(*with_spans(matrix, [(0, 8), *[(0, 300)] * 49])).solution.error <= POOR


def test_windows_reach_the_depth_and_the_observed_weights_and_little_further():
    solved = Solved(*with_absences(noise(8, 1500, 0.5), 0.1))
    whole, found = solved.distributions(), solved.distributions(low=2**40, high=-1, depth=1e-7)
    assert (found.size < whole.size / 2).all()
    assert found.lower[found.start].max() < 1e-7
    assert found.upper[found.start + found.size - 1].max() < 1e-7
    every = np.arange(len(found.size))
    for weight in (150, 480):
        found = solved.distributions(low=weight, high=weight, depth=1.0)
        expected, tails = (np.array(d.tails_at(every, weight + 0 * every)) for d in (whole, found))
        assert 0 < expected.min() < 1e-50
        assert tails == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_copy_gives_the_same_from_many_threads():
    solved = Solved(*with_absences(logistic(24, 60, 0.7), 0.1), np.arange(24) < 4)
    expected = solved.tails()
    solved.solution = pickle.loads(pickle.dumps(solved.solution))
    with ThreadPoolExecutor(4) as pool:
        pieces = pool.map(solved.tails, np.array_split(np.array(solved.pairs), 12, axis=1))
    assert np.vstack(list(pieces)) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_fit_that_has_not_converged_is_an_error_unless_listing_is_within_reach(monkeypatch):
    monkeypatch.setattr(fields, "MAX_SWEEPS", 1)
    with pytest.raises(nxb.ConvergenceError, match='method="sample"'):
        Solved(*with_absences(logistic(30, 60, 1), 0.1))
    monkeypatch.setattr(solution, "FIRST_STEPS", 1)
    assert Solved(*with_absences(noise(6, 6, 0.5), 0.1)).solution.exact


def test_agents_of_two_groups_can_meet_where_neither_is_now():
    """Each trades with one companion, so each holds the last artifact half of the time."""
    B = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0], [0, 0, 1]])
    held = {"agent_strata": [0, 0, 1, 1], "prohibited": [(0, 1), (2, 0)]}
    pair = nxb.fdsm(B, method="analytic", **held)[0][2]
    assert (pair["expected"], pair["p_lower"]) == pytest.approx((0.25, 0.75))
