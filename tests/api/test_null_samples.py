"""Whole networks, cell probabilities and one pair's distribution under each null model."""

import itertools
import tracemalloc
from collections import Counter

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import nx_backbone as nxb
from nx_backbone.plugin import NullModel
from tests.support import (
    BIPARTITE_MODELS,
    all_matrices,
    as_igraph,
    as_networkx,
    edges_of,
    logistic,
    nested,
    noise,
    planted,
    quick,
    register,
)

SMALL = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 0]], dtype=np.int8)
EVERY = all_matrices(SMALL.shape)
MODELS = ["fdsm", "sdsm", "hypergeometric", "fixed_column", "fixed_fill"]


def drawn(matrix, n, **options):
    return np.array(list(nxb.null_samples(matrix, n, side=0, seed=1, **options)), dtype=np.int8)


def assert_uniform(samples, every):
    seen = Counter(sample.tobytes() for sample in samples)
    assert set(seen) == {each.tobytes() for each in every}
    assert stats.chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize(
    ("model", "axes"),
    [("fdsm", [1, 2]), ("hypergeometric", [2]), ("fixed_column", [1]), ("fixed_fill", [(1, 2)])],
)
def test_every_matrix_with_the_held_sums_is_equally_likely(model, axes):
    matrix = SMALL[:, :3] if model == "fixed_fill" else SMALL
    every = all_matrices(matrix.shape)
    for axis in axes:
        same = every.sum(axis=axis) == matrix[None].sum(axis=axis)
        every = every[same.reshape(len(every), -1).all(axis=1)]
    assert_uniform(drawn(matrix, 12 * len(every), model=model), every)


def test_the_hypergeometric_model_shuffles_within_strata():
    first = EVERY[:, :, ::2].sum(axis=2) == SMALL[:, ::2].sum(axis=1)
    every = EVERY[(first & (EVERY.sum(axis=2) == SMALL.sum(axis=1))).all(axis=1)]
    assert_uniform(drawn(SMALL, 500, model="hypergeometric", strata=list("abab")), every)


@pytest.mark.parametrize("conditioned", [False, True])
def test_sdsm_draws_independent_cells_with_its_chances(conditioned):
    matrix, options = logistic(6, 10, 0.7), {}
    if conditioned:
        absent = (matrix == 0) & (noise(6, 10, 0.2) == 1)
        options = {"strata": list("ab" * 5), "prohibited": absent}
    chances = nxb.cell_probabilities(matrix, side=0, **options).ravel()
    cells = drawn(matrix, 1500, model="sdsm", **options).reshape(1500, -1)
    free = (chances > 1e-9) & (chances < 1 - 1e-9)
    assert (cells[:, ~free] == chances[~free].round()).all()
    z = (cells[:, free] - chances[free]) / np.sqrt(chances * (1 - chances))[free]
    assert abs(z.mean(axis=0)).max() * 1500**0.5 < 4
    assert abs(np.corrcoef(z.T) - np.eye(free.sum())).max() * 1500**0.5 < 5


@pytest.mark.parametrize("model", MODELS)
def test_a_seed_gives_the_same_networks_in_every_type(model):
    matrix = logistic(7, 9, 0.5)
    B, frame = as_networkx(matrix), pd.DataFrame(matrix, index=list("abcdefg"))
    nx.set_node_attributes(B, "red", "colour")
    inputs = [matrix, sparse.csr_array(matrix), frame, B, as_igraph(B)]
    every = [nxb.null_samples(data, 3, model=model, side=0, seed=2) for data in inputs]
    for cells, compressed, table, R, g in zip(*every, strict=True):
        assert (cells != matrix).any()
        assert (compressed.toarray() == cells).all()
        assert table.equals(pd.DataFrame(cells, index=frame.index))
        assert nx.utils.edges_equal(R.edges, as_networkx(cells).edges)
        assert dict(R.nodes(data=True)) == dict(B.nodes(data=True))
        assert (np.array(g.get_biadjacency()[0]) == cells).all()
    assert nx.utils.edges_equal(B.edges, as_networkx(matrix).edges)


def test_absences_stay_in_a_table():
    table = noise(6, 12, 0.5).astype(float)
    table[0, :5] = np.nan
    for sample in nxb.null_samples(table, 5, prohibited="missing", seed=1):
        assert (np.isnan(sample) == np.isnan(table)).all()
        assert (np.nansum(sample, axis=0) == np.nansum(table, axis=0)).all()


def test_only_a_few_samples_are_held():
    matrix = sparse.csr_array(noise(50, 400, 0.3))
    next(nxb.null_samples(matrix, 1, seed=1))
    tracemalloc.start()
    for _ in itertools.islice(nxb.null_samples(matrix, 10**7, seed=1), 1000):
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * matrix.nnz * 8 / 5


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"n": 0}, nxb.OptionError, "n must be"),
        ({"model": "disparity"}, nxb.OptionError, "not a null model of two-mode data"),
        ({"model": "curveball"}, nxb.OptionError, 'curveball trades are "fdsm"'),
        ({"method": "analytic"}, nxb.OptionError, "for the p-values of pairs"),
        ({"model": "fixed_fill", "strata": "year"}, TypeError, 'works with model="fdsm"'),
        ({"B": np.zeros((3, 3))}, ValueError, "no memberships"),
    ],
)
def test_bad_input_is_refused_before_the_first_sample(options, error, message):
    with pytest.raises(error, match=message):
        nxb.null_samples(**{"B": SMALL, "n": 2, "side": 0} | options)


def test_too_few_trades_are_named_and_curveball_takes_enough():
    staircase = nested(150, 300, 0.02)
    with pytest.warns(nxb.BackboneWarning, match="thinning"):
        nxb.null_samples(staircase, 100, burn_in=1, thinning=1)
    usual, long = (nxb.curveball(staircase, seed=1, trades=n) for n in (None, 2_000_000))
    assert (usual != staircase).sum() == pytest.approx((long != staircase).sum(), rel=0.1)


@pytest.mark.usefixtures("fresh_plugins")
def test_a_plugins_model_needs_only_random_matrix():
    class Plain(NullModel):
        name = "plain"

        def tails(self, cells):
            raise AssertionError("no pair is tested")

    class Rolled(Plain):
        name = "rolled"

        def random_matrix(self, generator):
            return self.B.matrix[:, np.roll(range(4), 1)]

    class Wrong(Plain):
        name = "wrong"

        def random_matrix(self, generator):
            return 2 * self.B.matrix

    register(Plain, Rolled, Wrong)
    assert (drawn(SMALL, 3, model="rolled") == np.roll(SMALL, 1, axis=1)).all()
    with pytest.raises(nxb.OptionError, match="has no random_matrix method"):
        drawn(SMALL, 1, model="plain")
    with pytest.raises(ValueError, match="store only ones"):
        drawn(SMALL, 1, model="wrong")


def test_conditions_given_as_iterators_are_held_by_every_fit():
    nested = np.tri(12, dtype=int) ^ (np.random.default_rng(11).random((12, 12)) < 0.04)
    cells = [tuple(map(int, cell)) for cell in np.argwhere(nested == 0)[::3]]
    G = nxb.backbone(nested, prohibited=iter(cells), alpha=0.5)
    assert (G.graph["prohibited"], "trials" in G.graph) == (len(cells), True)
    assert nxb.suggest(nested, prohibited=iter(cells)).options["prohibited"] == cells
    test = {"statistic": "c_score", "model": "fdsm", "trials": 99, "seed": 1}
    data, kinds = np.random.default_rng(0).random((30, 40)) < 0.3, [0, 1] * 20
    found, expected = (nxb.null_test(data, strata=x, **test) for x in (iter(kinds), kinds))
    assert found.z == expected.z


@pytest.mark.parametrize("wrap", [np.array, sparse.csc_matrix, sparse.coo_array, pd.DataFrame])
@pytest.mark.parametrize("options", [{}, {"side": 1}, {"nodes": range(23, -1, -1)}])
def test_curveball_keeps_a_matrixs_type_and_margins(wrap, options):
    matrix = planted().astype(bool)
    shuffled = nxb.curveball(wrap(matrix), seed=1, **options)
    assert type(shuffled) is type(wrap(matrix))
    cells = shuffled.toarray() if sparse.issparse(shuffled) else np.asarray(shuffled)
    assert cells.dtype == bool
    assert (cells != matrix).mean() > 0.2
    assert all((cells.sum(axis) == matrix.sum(axis)).all() for axis in (0, 1))


def test_curveball_keeps_a_graphs_type_nodes_and_degrees(davis):
    shuffled = nxb.curveball(davis, seed=1)
    assert list(shuffled.nodes(data=True)) == list(davis.nodes(data=True))
    assert dict(shuffled.degree) == dict(davis.degree)
    assert edges_of(shuffled) != edges_of(davis) == edges_of(nxb.curveball(davis, trades=0))
    g = nxb.curveball(as_igraph(davis), seed=1)
    assert isinstance(g, ig.Graph)
    assert (edges_of(g), g.vs["type"]) == (edges_of(shuffled), as_igraph(davis).vs["type"])
    assert type(nxb.curveball(nx.MultiDiGraph(davis))) is nx.MultiDiGraph


def test_cell_probabilities_with_labels_and_a_limit(davis):
    table = nxb.cell_probabilities(davis, output="pandas")
    totals = {**table.sum(axis=1), **table.sum(axis=0)}
    assert totals == pytest.approx(dict(davis.degree))
    with pytest.raises(ValueError, match="252 cells"):
        nxb.cell_probabilities(davis, max_cells=251)


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
@pytest.mark.parametrize("pair", [(0, 2), (5, 0), (3, 4)])
def test_a_null_distribution_agrees_with_the_edge(model, pair):
    edge = getattr(nxb, model)(planted(), **quick(model)).edges[pair]
    for B in (planted(), as_igraph(as_networkx(planted()))):
        null = nxb.null_distribution(B, *pair, model=model, **quick(model))
        found = [null.observed, null.expected, null.p_upper, null.p_lower]
        assert found == pytest.approx(list(edge.values())[:4], rel=1e-11, abs=0)
        assert null.pmf.sum() == pytest.approx(1)
        assert null.pmf[null.support >= null.observed].sum() == pytest.approx(null.p_upper, 1e-9, 0)
        if model == "fdsm":
            assert len(null.samples) == 200
        else:
            assert null.samples is None
            assert null.pmf @ null.support == pytest.approx(null.expected)


@pytest.mark.parametrize("model", ["threshold", "disparity"])
def test_a_null_distribution_needs_a_bipartite_null_model(model):
    with pytest.raises(ValueError, match="not a null model of two-mode data"):
        nxb.null_distribution(planted(), 0, 1, model=model)
