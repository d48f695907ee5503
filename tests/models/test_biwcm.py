"""The weighted configuration model, against a general optimiser and statsmodels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse, stats
from statsmodels.stats.multitest import multipletests

import nx_backbone as nxb
from nx_backbone._engine.workers import Stage
from nx_backbone._nulls import biwcm
from tests.support import as_igraph, edges_of


def flows(shape=(9, 14), spread=1.0, seed=0):
    """Simulated: uneven totals, heavy tails and empty cells."""
    rng = np.random.default_rng(seed)
    level = (
        rng.normal(size=(shape[0], 1)) + rng.normal(size=shape[1]) + 1.5 * rng.normal(size=shape)
    )
    return 20 * np.exp(spread * level) * (rng.random(shape) < 0.8)


def our_tails(W, counts):
    tails, cells = np.ones(W.shape), np.nonzero(W)
    tails[cells] = biwcm.upper_tails(W[cells], *cells, counts, Stage())
    return tails


def independent_tails(W, counts):
    def means(logs):
        rates = np.add.outer(*np.split(np.exp(logs), [len(W)]))
        return 1 / np.expm1(rates) if counts else 1 / rates

    def errors(logs):
        return np.log(np.concatenate([means(logs).sum(k) / W.sum(k) for k in (1, 0)]))

    start = -np.log(np.concatenate([W.mean(1), W.mean(0)]))
    mean = means(optimize.least_squares(errors, start, xtol=1e-14, ftol=1e-14, gtol=1e-14).x)
    return stats.geom.sf(W, 1 / (1 + mean)) if counts else stats.expon.sf(W, scale=mean)


@pytest.mark.parametrize("counts", [True, False])
@pytest.mark.parametrize("shape", [(9, 14), (14, 9)])
def test_the_tails(counts, shape):
    W = np.floor(flows(shape)) if counts else flows(shape)
    assert our_tails(W, counts) == pytest.approx(independent_tails(W, counts), rel=1e-7)


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(1, 9), st.sampled_from([0.2, 1, 4]))
def test_both_margins_are_met_on_any_scale(seed, rows, columns, spread):
    W = flows((rows, columns), spread, seed)
    for counts, values in ((False, W), (True, np.floor(W))):
        if values.any():
            cells = np.nonzero(values)
            sides = [biwcm._Side(values[cells], nodes) for nodes in cells]
            biwcm._Fit(*sides, counts, Stage()).solve()
            rates = np.add.outer(sides[0].rates, sides[1].rates)
            mean = 1 / np.expm1(rates) if counts else 1 / rates
            assert mean @ sides[1].sizes == pytest.approx(sides[0].totals, rel=1e-9)
            assert sides[0].sizes @ mean == pytest.approx(sides[1].totals, rel=1e-9)


@pytest.mark.parametrize(("name", "theirs"), [(None, None), ("auto", "fdr_bh"), ("holm", "holm")])
def test_every_type_keeps_the_significant_cells(name, theirs):
    W = flows((12, 40), seed=3)
    tails = independent_tails(W, counts=False)
    adjusted = multipletests(tails.ravel(), method=theirs)[1].reshape(W.shape) if name else tails
    expected = adjusted < 0.3
    assert expected.any()
    options = {"method": "biwcm", "alpha": 0.3, "correction": name}
    padded = np.pad(W * 1e200, (0, 30))  # neither the unit nor empty nodes matter
    assert (nxb.binarize(padded, **options) == np.pad(expected, (0, 30))).all()
    assert (nxb.binarize(sparse.csr_array(W), **options).toarray() == expected).all()
    B = nx.Graph()
    B.add_nodes_from(np.random.default_rng(0).permutation(52).tolist())  # the sides interleave
    nx.set_node_attributes(B, {node: int(node >= 12) for node in B}, "bipartite")
    B.add_weighted_edges_from((i, 12 + k, W[i, k]) for i, k in np.ndindex(W.shape))
    pairs = {frozenset((i, 12 + k)) for i, k in np.argwhere(expected)}
    for graph in (B, as_igraph(B)):
        assert edges_of(nxb.binarize(graph, **options)).keys() == pairs


def test_the_reports_name_the_test():
    table = pd.DataFrame(np.floor(flows((12, 40))))
    G = nxb.backbone(nxb.binarize(table, method="biwcm", alpha=0.2, correction="bh"))
    assert "biwcm for counts, alpha 0.2, correction bh" in " ".join(str(nxb.summary(G)).split())
    text = nxb.narrative(G)
    assert "weighted configuration model for counts (Bruno et al. 2023) at alpha = 0.2" in text
    assert "with the Benjamini-Hochberg procedure" in text
    G = nxb.backbone(nxb.binarize(table, 1.5, method="rca"))
    assert "comparative advantage was above 1.5" in nxb.narrative(G)


def test_keeping_nothing_is_warned_of():
    with pytest.warns(nxb.BackboneWarning, match="No cell is significantly large"):
        assert not nxb.binarize(np.array([[3, 4], [5, 4]]), method="biwcm").any()


def test_a_fit_that_fails_or_would_not_fit_in_memory_says_so(monkeypatch):
    monkeypatch.setattr(biwcm, "MAX_STEPS", 1)
    with pytest.raises(nxb.ConvergenceError, match="did not converge"):
        nxb.binarize(flows(), method="biwcm")
    monkeypatch.setattr(biwcm, "MOST_DISTINCT", 8)
    with pytest.raises(ValueError, match="9 and 14 distinct totals"):
        nxb.binarize(flows(), method="biwcm")


def test_counts_or_amounts():
    W = np.floor(flows((12, 40)) / 10)
    as_amounts = nxb.binarize(W / 7.3, method="biwcm", correction=None)
    assert (nxb.binarize(W, method="biwcm", counts=False, correction=None) == as_amounts).all()
    assert nxb.binarize(W, method="biwcm", correction=None).sum() < as_amounts.sum()
    W[0, 0] += 0.5
    with pytest.raises(ValueError, match="All but 1 of .* counts=False"):
        nxb.binarize(W, method="biwcm", correction=None)
    with pytest.raises(ValueError, match="1 of the values are not whole"):
        nxb.binarize(W, method="biwcm", counts=True)
