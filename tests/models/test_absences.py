"""Constraints as tables, and each agent's first and last period."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import nx_backbone as nxb
from tests.support import as_igraph, as_networkx, edges_of, noise

YEAR = np.repeat([1999, 2000, 2001], 40)
TERM = np.repeat(np.arange(5), 200)


def outside(matrix, period):
    mask = np.zeros(matrix.shape, dtype=bool)
    for agent, row in enumerate(matrix):
        if row.any():
            held = period[row > 0]
            mask[agent] = (period < held.min()) | (period > held.max())
    return mask


def turnover():
    """Simulated: agent 0 leaves after the first year, and agent 1 arrives for the last."""
    votes = noise(10, 120, 0.7)
    votes[0, 40:] = votes[1, :80] = 0
    return votes


def assert_same(P, Q):
    assert edges_of(P).keys() == edges_of(Q).keys()
    for attrs, others in zip(edges_of(P).values(), edges_of(Q).values(), strict=True):
        assert attrs == pytest.approx(others, rel=1e-8, abs=1e-7)


@given(st.integers(0, 10**6))
def test_tenure_is_the_list_of_cells_outside(seed):
    rng = np.random.default_rng(seed)
    period, ends = rng.integers(4, size=100), np.sort(rng.integers(4, size=(2, 6, 1)), axis=0)
    matrix = noise(6, 100, 0.6, seed) * (ends[0] <= period) * (period <= ends[1])
    cells = [tuple(cell) for cell in np.argwhere(outside(matrix, period)).tolist()]
    P = nxb.sdsm(matrix, side=0, tenure=period)
    assert_same(P, nxb.sdsm(matrix, side=0, prohibited=cells))
    assert P.graph.get("prohibited", 0) == len(cells)
    assert not nxb.cell_probabilities(matrix, side=0, tenure=period)[outside(matrix, period)].any()


def test_agents_who_never_met_are_not_opponents():
    B = as_networkx(turnover())
    nx.set_node_attributes(B, {f"k{k}": int(year) for k, year in enumerate(YEAR)}, "year")
    assert nxb.backbone(B)[0][1]["sign"] == -1
    for graph in (B, as_igraph(B)):
        G = nxb.backbone(graph, tenure="year")
        assert frozenset((0, 1)) not in edges_of(G)
        assert "Of the 3 periods, each agent" in nxb.narrative(G)
        assert "prohibited=160" in str(nxb.summary(G))
    by_mapping = nxb.sdsm(B, tenure=dict(B.nodes(data="year")), required=[(0, next(iter(B[0])))])
    assert (by_mapping.graph["required"], by_mapping.graph["prohibited"]) == (1, 160)
    two_steps = nxb.extract(nxb.fdsm(B, tenure="year"))
    assert two_steps.graph["chance_edges"] == G["chance_edges"]


def test_a_boolean_table_of_any_kind():
    votes, mask = turnover(), outside(turnover(), YEAR)
    expected = nxb.sdsm(votes, tenure=YEAR)
    labelled = pd.DataFrame(mask, columns=[f"k{k}" for k in range(120)])
    shuffled = labelled.sample(frac=1, random_state=0).iloc[:, ::-1]
    for table in (mask, mask.tolist(), sparse.csr_array(mask), shuffled, shuffled.T):
        assert_same(nxb.sdsm(as_networkx(votes), prohibited=table), expected)
    with pytest.warns(nxb.DataWarning, match="not in the data: 'x'"):
        assert_same(nxb.sdsm(as_networkx(votes), prohibited=labelled.assign(x=True)), expected)
    for wrong in ({"required": labelled.assign(x=True)}, {"prohibited": labelled.add_prefix("x")}):
        with pytest.raises(ValueError, match="is not an agent and an artifact"):
            nxb.sdsm(as_networkx(votes), **wrong)


def test_two_columns_of_flags_are_not_pairs():
    data = np.array([[1, 0], [0, 1], [0, 1]])
    P = nxb.sdsm(data, prohibited=[[False, False], [False, False], [True, False]])
    assert_same(P, nxb.sdsm(data, prohibited=[(2, 0)]))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tenure": "year"}, "No artifact has the attribute 'year'.*period=.year"),
        ({"tenure": YEAR[:5]}, "5 periods for 120 artifacts"),
        ({"tenure": {0: 1999}}, "have no period: 1, 2"),
        ({"tenure": [np.nan, *YEAR[1:]]}, "have no period: 0"),
        ({"tenure": ["May", "June", "July"] * 40}, "needs the periods in order"),
        ({"tenure": ["01/2020", "12/2019"] * 60}, "needs the periods in order"),
        ({"tenure": ["FY99", "FY00"] * 60}, "needs the periods in order"),
        ({"tenure": ["99", "00"] * 60}, "needs the periods in order"),
        ({"tenure": [1, "2"] * 60}, "needs the periods in order"),
        ({"tenure": YEAR, "probabilities": "rcn"}, "work only with"),
    ],
)
def test_wrong_periods_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        nxb.sdsm(turnover(), **options)


@pytest.mark.parametrize(
    "names",
    [
        ("99th", "101st", "100th"),
        ("2019-12", "2020-10", "2020-9"),
        ("2020.0", "2020.5", "2020.25"),
        ("2020.2", "2020.11", "2020.10"),
        ("-2", "1", "-1"),
    ],
)
def test_text_is_ordered_by_its_numbers(names):
    votes = turnover()
    votes[2, 80:] = votes[3, :40] = 0  # whether these two miss a period depends on the order
    P = nxb.sdsm(votes, tenure=np.repeat(names, 40))
    assert_same(P, nxb.sdsm(votes, tenure=np.repeat([0, 2, 1], 40)))


def test_pooled_periods_point_to_tenure():
    member, vote = np.nonzero(turnover())
    table = {"member": member + 500, "vote": vote, "year": YEAR[vote]}
    B = nxb.from_edgelist(table, "member", "vote", period="year")
    with pytest.raises(ValueError, match="never active in the same period.*tenure='year'"):
        nxb.backbone(B)
    nxb.backbone(B, model="hypergeometric", between=(502, None), signed=False)
    G = nxb.backbone(B, tenure="year")
    assert not G.has_edge(500, 501)


@pytest.mark.parametrize("away", [slice(0, 350), slice(850, None)])
def test_one_agent_who_comes_or_goes_within_a_period(away):
    votes = noise(30, 1000, 0.6)
    votes[7, away] = 0
    with pytest.raises(ValueError, match="such as 7, .*present="):
        nxb.cell_probabilities(votes, tenure=TERM)
    absent = np.zeros(votes.shape, dtype=bool)
    absent[7, away] = True
    nxb.cell_probabilities(votes, tenure=TERM, prohibited=absent)


def test_many_whose_memberships_are_too_few_to_tell_one_by_one():
    votes = noise(200, 1000, 0.06)
    votes[:80, :300] = 0
    with pytest.raises(ValueError, match="within a period"):
        nxb.cell_probabilities(votes, tenure=TERM)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("variation", [0, 0.5])
def test_whole_periods_are_quiet_however_activity_varies(seed, variation):
    rng = np.random.default_rng(seed)
    chance = 0.2 * rng.lognormal(0, variation, (40, 5)) * rng.lognormal(0, 0.3, 5)
    votes = rng.random((40, 1000)) < chance[:, TERM]
    votes[:8, :200] = votes[8:16, 600:] = False
    nxb.cell_probabilities(votes, tenure=TERM)


def test_quiet_where_lulls_are_as_common_in_the_middle():
    votes = noise(60, 1000, 0.6)
    for agent in range(10):
        votes[agent, agent % 5 * 200 :][:180] = 0
    nxb.cell_probabilities(votes, tenure=TERM)


def test_quiet_with_two_periods_between_which_everyone_varies():
    rng, half = np.random.default_rng(0), np.arange(1000) // 500
    votes = rng.random((60, 1000)) < 0.3 * rng.lognormal(0, 0.4, (60, 2))[:, half]
    nxb.cell_probabilities(votes, tenure=half)


def test_memberships_that_merely_mark_a_tenures_ends_are_refused():
    rng = np.random.default_rng(0)
    two_each = np.array([rng.permutation(np.arange(60) < 2) for _ in range(200)])
    with pytest.raises(ValueError, match="too few memberships.*strata="):
        nxb.backbone(two_each, tenure=range(60))
    assert not nxb.backbone(two_each, strata=np.arange(60) // 3).edges


def test_the_summary_names_the_tenure():
    votes = noise(30, 1000, 0.4)
    votes[:8, :200] = 0
    assert "tenure, among 5 periods" in str(nxb.summary(nxb.sdsm(votes, tenure=TERM)))
