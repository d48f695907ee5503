"""The regression behind direct ties and covariates, on plain arrays. The data are simulated."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.special import expit

import nx_backbone as nxb
from nx_backbone._nulls.direct import regression
from nx_backbone.plugin import Network, Workers
from tests.benchmarks import direct as simulated
from tests.benchmarks.direct import design_of, kept, ties_of, true_and_false

BOTH = pytest.mark.parametrize("direct", [False, True])
COLUMNS = ("observed", "expected", "z", "affinity", "affinity_se")


@pytest.fixture(params=["all", "strongest regressors", "candidates"])
def route(request, monkeypatch):
    """Send small data down the paths of large data."""
    if request.param == "candidates":
        monkeypatch.setattr(regression, "AFFORDABLE", 0)
        monkeypatch.setattr(regression, "MOST_KINDS", 40)
    elif request.param == "strongest regressors":
        monkeypatch.setattr(regression, "AFFORDABLE", 1.2e7)
        monkeypatch.setattr(regression, "MOST_REGRESSORS", 8)
    return request.param


def square(ties, column, size):
    values = np.full((size, size), np.nan)
    values[ties.first, ties.second] = values[ties.second, ties.first] = getattr(ties, column)
    return values


def sparse_noise(seed, agents, artifacts, mean, x=0.0):
    rng = np.random.default_rng(seed)
    field = rng.normal(mean, 0.8, (agents, 1)) + rng.normal(0, 0.8, artifacts)
    return rng.random(field.shape) < expit(field + rng.normal(size=(agents, 1)) * x)


@pytest.mark.parametrize("agents", [10, 60], ids=["Newton", "conjugate gradients"])
@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
def test_the_fit_agrees_with_statsmodels(agents, layout):
    sm = pytest.importorskip("statsmodels.api")
    rng = np.random.default_rng(0)
    terms = np.column_stack([np.ones(900), rng.normal(size=900)])
    others, offset = (rng.random((900, agents)) < 0.2).astype(float), rng.normal(size=900)
    count = rng.integers(1, 4, 900)
    y = rng.binomial(count, expit(offset + terms[:, 1] + 2 * others[:, 0] - 1))
    fit = regression._Fit(terms, layout(others), 1.0 * y, 1.0 * count, offset, np.array([0.1, 4]))
    X, outcomes = np.hstack([terms, others]), np.column_stack([y, count - y])
    model = sm.GLM(outcomes, X, sm.families.Binomial(), offset=offset)
    hessian = np.diag(fit.prior) - model.hessian(fit.beta)
    to_the_mode = np.linalg.solve(hessian, model.score(fit.beta) - fit.prior * fit.beta)
    np.testing.assert_allclose(to_the_mode, 0, atol=1e-4)
    np.testing.assert_allclose(fit.V, np.linalg.inv(hessian), atol=1e-10)


def test_a_pair_agrees_with_statsmodels_regressions_with_and_without_it():
    sm = pytest.importorskip("statsmodels.api")
    B, _, given = simulated.gradients(0, 3000, species=30, ties=1, strength=1)
    ties, theirs = ties_of(B, False, **given), []
    for i, j in (0, 1), (1, 0):
        X = np.column_stack([given["design"], np.vander((B.sum(axis=0) - B[i]) / 30, 3)])
        without, full = (sm.Logit(B[i], x).fit(disp=0) for x in (X, np.column_stack([X, B[j]])))
        z = np.sqrt(2 * (full.llf - without.llf))
        theirs.append([B[j] @ (B[i] - without.predict()), z, full.params[-1], full.bse[-1]])
    ours = ties.observed[0] - ties.expected[0], ties.z[0], ties.affinity[0], ties.affinity_se[0]
    np.testing.assert_allclose(ours, np.mean(theirs, axis=0), rtol=0.05)


def test_direct_affinities_agree_with_statsmodels_coefficients():
    sm = pytest.importorskip("statsmodels.api")
    B = simulated.chain(0, artifacts=4000)[0]
    ties, theirs = ties_of(B), np.zeros((40, 40))
    for i in range(10):
        X = np.column_stack([np.delete(B, i, axis=0).T, np.ones(4000)])
        theirs[i, np.arange(40) != i] = sm.Logit(B[i], X).fit(disp=0).params[:-1]
    among = ties.second < 10
    theirs = ((theirs + theirs.T) / 2)[ties.first, ties.second]
    # Ours leave to the artifacts' sizes what all of an agent's ties have in common.
    assert np.all(abs(ties.affinity - theirs)[among] < 2 * ties.affinity_se[among])
    assert ties.affinity_se[among].max() < 0.2


@pytest.mark.parametrize(("chance", "weight"), [(0.002, 1), (0.002, 2), (0.01, 5), (0.3, 28)])
def test_the_saddlepoint_agrees_with_the_binomial_far_out(chance, weight):
    y, ones, none = 1.0 * (np.arange(40) < weight), np.ones(40), np.zeros(1)
    odds = np.log(chance / (1 - chance)) * ones
    z = regression.saddlepoints(ones[None], none, y, ones, odds, chance * ones, none, none)[1, 0]
    assert stats.norm.sf(z) == pytest.approx(stats.binom.sf(weight - 1, 40, chance), rel=0.15)


@BOTH
@pytest.mark.parametrize("mean", [-0.5, -3.5], ids=["dense", "sparse"])
def test_the_tails_of_shuffles_are_valid_and_not_idle(direct, mean):
    B = sparse.csr_array(sparse_noise(0, 40, 1500, mean))
    found = [ties_of(nxb.curveball(B, side=0, seed=seed), direct) for seed in range(10)]
    upper, lower = (
        np.concatenate([getattr(t, tail) for t in found]) for tail in ("upper", "lower")
    )
    for cut in 0.05, 0.01, 0.001:
        most = stats.binom.isf(0.001, len(upper), cut)
        assert max((upper < cut).sum(), (lower < cut).sum()) <= most
    # Small counts, and the doubt about the other agents' ties, make a test conservative.
    assert (upper < 0.05).mean() > (0.01 if direct or mean < -1 else 0.03)


@BOTH
def test_very_sparse_noise_has_no_edge(direct, route):
    assert not any(kept(ties_of(sparse_noise(s, 80, 600, -5.5), direct)).any() for s in range(3))


@pytest.mark.parametrize("shape", [(40, 2000, 9), (40, 2000, 39), (12, 20_000, 5)], ids=str)
def test_a_chain_is_found_without_its_friends_of_friends(shape):
    B, truth, _ = simulated.chain(0, *shape)
    true, false = true_and_false(ties_of(B), truth)
    assert true == shape[2]
    assert false <= 1


def test_hidden_dimensions_leave_no_false_edges():
    B, truth, _ = simulated.legislators(0)
    true, false = true_and_false(ties_of(B), truth)
    assert true == 30
    assert false <= 2


@BOTH
def test_covariates_take_away_a_shared_habitat(direct, route):
    B, truth, given = simulated.gradients(1, 1000, species=40)
    true, false = true_and_false(ties_of(B, direct, **given), truth)
    assert true == 10
    assert false <= 1
    if not direct:
        assert true_and_false(ties_of(B, direct), truth)[1] > 10


def test_a_response_across_a_gap_in_the_covariate_is_no_tie():
    rng = np.random.default_rng(0)
    x = rng.normal(rng.choice([-1.5, 1.5], 1000), 0.4)
    B = rng.random((30, 1000)) < expit(rng.normal(size=(30, 1)) * x)
    assert not kept(ties_of(B, False, design=design_of(Network(range(1000)), x))).any()


@BOTH
def test_absences_are_no_ties(direct, route):
    B, _, given = simulated.turnover(0, party=1.5 * (direct and route == "all"))
    assert not kept(ties_of(B, direct, **given)).any()
    assert kept(ties_of(B, False)).sum() > 10


@BOTH
def test_a_tie_is_found_and_measured_among_absences(direct, route):
    B, truth, _ = simulated.chain(0, agents=25, links=1)
    present = np.random.default_rng(0).random(B.shape) < 0.6
    present[2], present[3], present[4] = np.arange(2000) < 900, np.arange(2000) > 1100, False
    ties = ties_of(B * present, direct, present=sparse.csr_array(present))
    assert true_and_false(ties, truth) == (1, 0)
    assert ties.affinity[0] == pytest.approx(2, abs=2.5 * ties.affinity_se[0])
    assert not np.nan_to_num(square(ties, "z", 25)[2, 3])
    assert np.isfinite(ties.z).all()


@BOTH
@pytest.mark.parametrize("absences", [False, True])
def test_neither_the_order_of_nodes_nor_the_workers_matter(direct, absences, route, monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.normal(size=500)
    B = sparse_noise(0, 60, 500, -3, x + rng.normal(size=500))
    B[50:] = B[40:50]
    present = B | (rng.random(B.shape) < 0.8)

    def run(agents, artifacts, **options):
        if absences:
            options["present"] = sparse.csr_array(present[agents][:, artifacts])
        design = design_of(Network(range(500)), x[artifacts])
        return ties_of(B[agents][:, artifacts], direct, design=design, **options)

    order, plain = rng.permutation(60), run(np.arange(60), np.arange(500))
    monkeypatch.setattr(regression, "CELLS_AT_ONCE", 5000)
    mixed = run(order, rng.permutation(500), workers=Workers(2, False))
    assert len(plain.z) >= 10
    for column in COLUMNS:
        wanted = square(plain, column, 60)[order][:, order]
        np.testing.assert_allclose(square(mixed, column, 60), wanted, rtol=1e-6, atol=1e-6)


@BOTH
def test_between_gives_the_same_tests_for_fewer_pairs(direct, route):
    B = simulated.chain(0, artifacts=800)[0]
    one, other = np.arange(40) < 5, (np.arange(40) >= 3) & (np.arange(40) < 12)
    whole, part = ties_of(B, direct), ties_of(B, direct, between=(one, other))
    wanted = np.triu(np.outer(one, other) | np.outer(other, one), 1)
    assert (whole.family, part.family) == (780, wanted.sum())
    among = wanted[whole.first, whole.second]
    np.testing.assert_array_equal(part.observed, (B @ B.T)[part.first, part.second])
    np.testing.assert_allclose(part.z, whole.z[among], atol=1e-8)


def test_candidates_give_about_the_tests_of_all_pairs(monkeypatch):
    x = np.random.default_rng(1).normal(size=3000)
    B = sparse_noise(0, 150, 3000, -5.5, x)
    B[1] |= B[0]
    design = design_of(Network(range(3000)), x)
    whole = square(ties_of(B, False, design=design), "z", 150)
    monkeypatch.setattr(regression, "AFFORDABLE", 0)
    part = ties_of(B, False, design=design)
    assert (part.first[0], part.second[0], part.family) == (0, 1, 150 * 149 // 2)
    assert len(part.z) < part.family / 10
    np.testing.assert_allclose(part.z, whole[part.first, part.second], atol=0.1)


@BOTH
@pytest.mark.parametrize(
    "B", [np.ones((1, 4)), np.ones((3, 0)), np.zeros((20, 30)), np.ones((20, 30)), np.eye(20)]
)
def test_data_without_information_give_finite_tests_and_no_edge(B, direct, route):
    ties = ties_of(B, direct)
    assert all(np.isfinite(column).all() for column in ties)
    assert not kept(ties).any()


@BOTH
def test_artifacts_of_one_size_are_refused(direct):
    with pytest.raises(ValueError, match="Every artifact has 3 members"):
        ties_of(simulated.teams(0, largest=3)[0], direct)


SITES = [f"site {number}" for number in range(60)]
TABLE = pd.DataFrame(
    {"pH": np.sin(np.arange(60)) + 6, "soil": ["clay", "sand", "peat"] * 20}, SITES
)
ARTIFACTS = Network(SITES, node_attrs=TABLE.to_dict("records"))


@pytest.mark.parametrize(
    "given",
    [
        ["pH", "soil"],
        TABLE.iloc[::-1],
        pd.concat([TABLE, pd.DataFrame({"pH": np.nan, "soil": "loam"}, ["elsewhere"])]),
        TABLE.to_numpy(),
        TABLE.to_dict(),
        TABLE.to_dict("list"),
        TABLE.assign(pH=TABLE.pH * 1e9 + 1e12),
        TABLE.assign(soil=pd.Categorical([1, 3, 2] * 20), country="same", year=2020),
    ],
)
def test_every_form_of_covariates_gives_one_design(given):
    design = design_of(ARTIFACTS, given)
    np.testing.assert_allclose(design, design_of(ARTIFACTS, TABLE), atol=1e-9)
    np.testing.assert_allclose(design[:, :2].T @ design[:, :2], 60 * np.eye(2), atol=1e-9)
    np.testing.assert_array_equal(design[:, 2:], pd.get_dummies(TABLE.soil))


def test_one_covariate_needs_no_table_and_strata_are_categories():
    for name, column in TABLE.items():
        for given in column.iloc[::-1], column.to_numpy(), list(column), column.to_dict():
            np.testing.assert_array_equal(design_of(ARTIFACTS, given), design_of(ARTIFACTS, name))
    strata = np.array([0, 2, 1] * 20)
    np.testing.assert_array_equal(design_of(ARTIFACTS, "pH", strata), design_of(ARTIFACTS, TABLE))


def test_a_table_without_labels_is_read_in_order_and_dates_are_numbers():
    polars = pytest.importorskip("polars")
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(n * n) for n in range(60)]
    wanted = design_of(ARTIFACTS, np.arange(60) ** 2)
    for given in polars.DataFrame({"day": days}), pd.Series(pd.to_datetime(days), SITES):
        np.testing.assert_allclose(design_of(ARTIFACTS, given), wanted, atol=1e-9)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (TABLE.iloc[1:], "'pH' is missing or infinite for 'site 0'"),
        *(([gap, *range(59)], "missing") for gap in (None, np.nan, pd.NA, pd.NaT, np.inf, " ")),
        (["n/a", *range(59)], "mixes numbers with 'n/a'"),
        (pd.concat([TABLE, TABLE]), "repeats a label"),
        (np.ones((59, 2)), "59 values for 60 artifacts"),
        ("ph", "attribute 'ph'. They have 'pH'"),
        (SITES, "need 59 terms, but 60 artifacts can carry only 12"),
        (np.random.default_rng(0).random((60, 7)), "need 14 terms"),
    ],
)
def test_unusable_covariates_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        design_of(ARTIFACTS, given)
