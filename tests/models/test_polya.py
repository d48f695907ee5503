"""The Pólya filter, against SciPy's beta-binomial and against sums in high precision."""

import mpmath
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nx_backbone as nxb
from tests.models.test_weighted import graphs, weights_at_ends
from tests.support import edges_of


def star(*weights):
    return nx.Graph([(0, leaf, {"weight": w}) for leaf, w in enumerate(weights, 1)])


@given(graphs(least=0), st.sampled_from([0, 0.05, 1, 7.5]))
def test_against_scipy(G, a):
    for u, v, edge in nxb.polya(G, reinforcement=a).edges(data=True):
        w, tails = edge["weight"], []
        for end in weights_at_ends(G, u, v):
            s, k = sum(end), np.count_nonzero(end)
            if w and k > 1:
                x = np.arange(s + 1)
                urn = (
                    stats.betabinom.pmf(x, s, 1 / a, (k - 1) / a)
                    if a
                    else stats.binom.pmf(x, s, 1 / k)
                )
            tails.append((urn[w:].sum(), urn[: w + 1].sum()) if w and k > 1 else (1, 1))
        upper, lower = zip(*tails, strict=True)
        np.testing.assert_allclose(
            [edge["p_upper"], edge["p_lower"]], [min(upper), max(lower)], 1e-9
        )


@pytest.mark.parametrize("a", [1e-4, 0.3, 1e4])
def test_far_tails_of_larger_counts(a):
    weights = [1500, 900, 40, *[150] * 17]
    P, s = nxb.polya(star(*weights), reinforcement=a), sum(weights)
    with mpmath.workdps(30):
        own, rest = 1 / mpmath.mpf(a), 19 / mpmath.mpf(a)
        masses = [mpmath.beta(own, s + rest) / mpmath.beta(own, rest)]
        for x in range(s):
            masses.append(masses[-1] * (s - x) * (x + own) / ((x + 1) * (s - x - 1 + rest)))
        exact = [float(mpmath.fsum(masses[w:])) for w in weights[:4]]
    np.testing.assert_allclose(
        [P[0][leaf]["p_upper"] for leaf in (1, 2, 3, 4)], exact, 1e-8, 1e-300
    )


@pytest.mark.parametrize("a", [0.2, 1, 5])
def test_huge_counts_reach_the_beta_limit(a):
    weights = np.array([900, 50, 30, 19, 1]) * 10**11
    P = nxb.polya(star(*weights), reinforcement=a)
    limit = stats.beta.sf(weights / weights.sum(), 1 / a, 4 / a)
    np.testing.assert_allclose([p for *_, p in P.edges(data="p_upper")], limit, 1e-9)


def test_it_feeds_extract_and_checks_its_input():
    G = nx.les_miserables_graph()
    S = nxb.backbone(G, model="polya", reinforcement=0.2)
    assert edges_of(S) == edges_of(nxb.extract(nxb.polya(G, reinforcement=0.2))) != {}
    assert "a = 0.2" in nxb.narrative(S)
    for wrong in (-1, 1e-9, np.nan, "1"):
        with pytest.raises(ValueError, match="reinforcement must be 0, or lie between"):
            nxb.polya(G, reinforcement=wrong)
    with pytest.raises(ValueError, match="whole numbers"):
        nxb.polya(star(1.5, 2))
