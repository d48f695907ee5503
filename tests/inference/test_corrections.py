import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import nx_backbone as nxb
from nx_backbone._engine.corrections import adjust
from tests.support import CORRECTIONS

THEIRS = {"hochberg": "simes-hochberg", "bh": "fdr_bh", "by": "fdr_by"}
p_values = st.one_of(
    st.floats(0, 1, allow_subnormal=False),
    st.floats(0, 300).map(lambda x: 10**-x),
    st.sampled_from([0.0, 0.01, 0.02, 0.03, 1.0]),
)


@pytest.fixture(autouse=True)
def _without_collecting(monkeypatch):
    """statsmodels' Holm collects garbage on every call, which is slow in a large process."""
    monkeypatch.setattr("gc.collect", lambda: 0)


@pytest.mark.parametrize("correction", CORRECTIONS)
@given(st.lists(st.tuples(p_values, st.integers(1, 9)), min_size=1, max_size=25))
def test_counts_give_what_statsmodels_gives_for_the_long_list(correction, cells):
    p, counts = map(np.array, zip(*cells, strict=True))
    expected = multipletests(np.repeat(p, counts), method=THEIRS.get(correction, correction))[1]
    np.testing.assert_allclose(np.repeat(adjust(p, counts, correction), counts), expected, 1e-12)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_billions_of_tests_are_never_listed(correction):
    adjusted = adjust(np.array([1e-15, 1.0]), np.array([1, 5 * 10**9 - 1]), correction)
    harmonic = np.log(5e9) + np.euler_gamma if correction == "by" else 1
    assert adjusted == pytest.approx([5e-6 * harmonic, 1.0])


def star(uppers, **record):
    """A graph of tests with these upper tails."""
    P = nx.Graph(nx_backbone_format=1, result="p-values", **record)
    for leaf, upper in enumerate(uppers, 1):
        P.add_edge(0, leaf, weight=leaf, p_upper=upper, p_lower=1.0)
    return P


@pytest.mark.parametrize(
    ("correction", "significant", "cut"),
    [
        (None, 3, 0.05),
        ("bonferroni", 2, 0.05 / 5),
        ("holm", 2, 0.05 / 3),
        ("hochberg", 2, 0.05 / 3),
        ("bh", 2, 0.05 * 3 / 5),
        ("by", 2, 0.05 * 3 / 5 / (137 / 60)),
    ],
)
@pytest.mark.parametrize(("alternative", "sides"), [("greater", 1), ("two-sided", 2)])
def test_the_cut_is_what_the_next_tail_had_to_beat(
    correction, significant, cut, alternative, sides
):
    uppers = np.array([1e-5, 1e-4, 0.04, 0.5, 0.9]) / sides
    found = nxb.extract(star(uppers), correction=correction, alternative=alternative).graph
    assert (found["tests"], found["significant"]) == (5, significant)
    assert (found["cut"], found["p_smallest"]) == pytest.approx((cut / sides, uppers[0]))


@pytest.mark.parametrize("correction", ["holm", "bh"])
@pytest.mark.parametrize("uppers", [[], [1e-9], [1e-9, 1e-9]])
def test_the_cut_is_alpha_when_no_test_is_left(correction, uppers):
    found = nxb.extract(star(uppers), correction=correction, alternative="greater").graph
    assert (found["cut"], found["p_smallest"]) == (0.05, min(uppers, default=1))


@pytest.mark.parametrize(("trials", "alpha"), [(200, 0.05), (12, 0.9), (20, 1e-3), (30, 5e-3)])
@pytest.mark.filterwarnings("ignore::nx_backbone.TooFewTrialsWarning")
def test_undecided_pairs_are_those_that_a_binomial_test_cannot_place(trials, alpha):
    for hits in range(min(trials, 22)):
        P = star([(hits + 1) / (trials + 1)] * 2, trials=trials, p_floor=1 / (trials + 1))
        null = stats.binom(trials, alpha)
        unsure = min(null.cdf(hits), null.sf(hits - 1)) >= 0.05
        G = nxb.extract(P, alpha=alpha, alternative="greater", correction=None)
        assert G.graph["undecided"] == 2 * unsure


@pytest.mark.parametrize(("correction", "needed"), [(None, 8), ("holm", 32), ("bh", 11)])
def test_the_trials_needed_suit_the_correction(correction, needed):
    P = star([1e-6, 1e-6, 0.5, 0.5], trials=3, p_floor=0.25)
    with pytest.warns(nxb.TooFewTrialsWarning, match=f"trials={needed}"):
        G = nxb.extract(P, alpha=0.125, alternative="greater", correction=correction)
    assert G.graph["trials_needed"] == needed


def test_a_floor_on_the_cut_is_too_high_as_the_cut_is_strict():
    P = star([0.25], trials=3, p_floor=0.25)
    with pytest.warns(nxb.TooFewTrialsWarning):
        nxb.extract(P, alpha=0.5)
    assert "trials_needed" not in nxb.extract(P, alpha=0.51).graph


@pytest.mark.parametrize("value", [-0.01, 1.01])
def test_a_tail_is_a_probability(value):
    assert nxb.extract(star([0.0, 1.0])).number_of_edges() == 1
    with pytest.raises(ValueError, match=f"{value}.*p_upper is a probability"):
        nxb.extract(star([0.5, value]))
