"""Tests of one statistic of a whole network."""

import itertools

import joblib
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import nx_backbone as nxb
from tests.support import as_igraph, as_networkx, logistic, matrices, noise, planted, same_margins

SMALL = np.array([[1, 1, 1, 0, 0], [1, 1, 0, 0, 0], [0, 0, 1, 1, 1], [0, 1, 0, 1, 0]])


def pairs(matrix):
    rows = itertools.combinations(np.asarray(matrix, dtype=int), 2)
    return [(u.sum(), v.sum(), u @ v) for u, v in rows]


def c_score(matrix):
    return np.mean([(d - w) * (e - w) for d, e, w in pairs(matrix)])


def nodf(matrix):
    both = pairs(matrix) + pairs(matrix.T)
    return np.mean([100 * w / min(d, e) if w and d != e else 0 for d, e, w in both])


def within_groups(matrix):
    within = sum(w for rows in (matrix[::2], matrix[1::2]) for *_, w in pairs(rows))
    return within / max(sum(w for *_, w in pairs(matrix)), 1)


BY_DEFINITION = {
    "c_score": c_score,
    "nodf": nodf,
    "within_groups": within_groups,
    "mean_square": lambda matrix: np.mean([w**2 for *_, w in pairs(matrix)]),
    "coverage": lambda matrix: (matrix[:3].sum(axis=0) > 0).sum(),
    "exclusivity": lambda matrix: (matrix[:3].sum(axis=0) == 1).sum(),
    "overlap": lambda matrix: (matrix[:3].sum(axis=0) > 1).sum(),
}
OF_A_SET = ["coverage", "exclusivity", "overlap"]


def named(matrix, name, **options):
    if name in OF_A_SET:
        options["agents"] = range(min(3, len(matrix)))
    if name == "within_groups":
        options["groups"] = {row: row % 2 for row in range(len(matrix))}
    return nxb.null_test(matrix, name, side=0, seed=1, **options)


@pytest.mark.filterwarnings("ignore:This test can show nothing", "ignore:No sample came up")
@given(matrices().filter(np.any))
def test_named_statistics_follow_their_definitions_on_the_very_samples(matrix):
    for model in ("fdsm", "fixed_fill"):
        samples = list(nxb.null_samples(matrix, 3, model=model, side=0, seed=1))
        for name, definition in BY_DEFINITION.items():
            test = named(matrix, name, model=model, trials=3, n_jobs=1)
            expected = [definition(each) for each in (matrix, *samples)]
            assert [test.observed, *test.samples] == pytest.approx(expected)


@pytest.mark.parametrize("name", BY_DEFINITION)
def test_tails_match_enumeration(name):
    values = np.array([BY_DEFINITION[name](each) for each in same_margins(SMALL)]).round(9)
    observed = round(BY_DEFINITION[name](SMALL), 9)
    upper, lower = (values >= observed).mean(), (values <= observed).mean()
    exact = {"greater": upper, "less": lower, "two-sided": min(1, 2 * min(upper, lower))}
    for alternative, p_value in exact.items():
        test = named(SMALL, name, trials=20_000, alternative=alternative)
        assert test.p_value == pytest.approx(p_value, abs=0.025)
    assert test.expected == pytest.approx(values.mean(), abs=0.04 * values.std())
    assert test.sd == pytest.approx(values.std(), rel=0.03)
    assert test.z == (test.observed - test.expected) / test.sd


@pytest.mark.parametrize("name", OF_A_SET)
def test_a_sets_statistics_are_exact_under_sdsm(name):
    matrix = logistic(120, 300, 0.8)
    matrix[1] = np.where(np.arange(300) < 200, 1 - matrix[0], matrix[1])
    cells = nxb.cell_probabilities(matrix, side=0)[:3]
    chances = sum(
        BY_DEFINITION[name](column) * np.where(column, cells, 1 - cells).prod(axis=0)
        for column in np.array(list(itertools.product((0, 1), repeat=3)))[:, :, None]
    )
    pmf = np.ones(1)
    for chance in chances:
        pmf = np.convolve(pmf, [1 - chance, chance])
    for alternative in ("greater", "less"):
        test = named(matrix, name, model="sdsm", alternative=alternative)
        tail = (
            pmf[int(test.observed) :] if alternative == "greater" else pmf[: int(test.observed) + 1]
        )
        assert test.p_value == pytest.approx(tail.sum(), rel=1e-6)
    assert test.samples is None
    assert [test.expected, test.sd**2] == pytest.approx([chances.sum(), chances @ (1 - chances)])


def test_noise_gets_uniform_p_values():
    tests = (named(logistic(12, 30, 0.8, seed=seed), "c_score", trials=99) for seed in range(80))
    assert stats.kstest([test.p_value for test in tests], "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("matrix", "name"),
    [
        (noise(6, 3000, 0.5), "c_score"),
        (noise(6, 3000, 0.5), "coverage"),
        (noise(60, 100, 0.02, seed=1), "within_groups"),
    ],
)
def test_sdsm_is_refused_where_it_would_find_structure_in_noise(matrix, name):
    with pytest.raises(ValueError, match='plain shuffles .* model="fdsm"'):
        named(matrix, name, model="sdsm", trials=499)
    assert abs(named(matrix, name, model="fdsm", trials=499).z) < 3


def test_too_few_trials_are_named():
    with pytest.warns(nxb.TooFewTrialsWarning, match="10 trials cannot give"):
        named(planted(), "c_score", trials=10)


def test_the_data_count_as_a_sample():
    test = named(planted(), "within_groups", trials=99, alternative="greater")
    assert test.samples.max() < test.observed
    assert test.p_value == 0.01


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_values_that_differ_by_rounding_are_ties(kind):
    shares = np.random.default_rng(0).random(30).astype(kind)

    def constant(matrix):
        return np.cumsum((matrix.astype(kind) * shares).ravel())[-1]

    with pytest.warns(nxb.BackboneWarning, match=r"can show nothing: constant\(\) is"):
        test = nxb.null_test(noise(10, 30, 0.5), constant, trials=50, side=0, seed=1)
    assert len(set(test.samples)) > 1
    assert (test.p_value, test.sd, test.z) == (1, 0, 0)


def test_a_function_gets_the_inputs_type():
    B = as_networkx(SMALL)
    of_networkx = nxb.null_test(B, lambda R: len(R[0].keys() & R[1].keys()), trials=40, seed=1)
    of_igraph = nxb.null_test(as_igraph(B), lambda g: g.cocitation(0)[0][1], trials=40, seed=1)
    of_matrix = nxb.null_test(SMALL, lambda cells: cells[0] @ cells[1], trials=40, seed=1)
    assert of_networkx.observed == of_igraph.observed == 2
    assert of_networkx.samples.tolist() == of_igraph.samples.tolist() == of_matrix.samples.tolist()


def test_groups_and_agents_go_by_label_in_both_libraries():
    B = as_networkx(SMALL)
    nx.set_node_attributes(B, {row: "ab"[row % 2] for row in range(4)}, "party")
    B = nx.relabel_nodes(B, dict(enumerate("wxyz")))
    for graph in (B, as_igraph(B)):
        assert nxb.null_test(graph, "within_groups", groups="party").observed == within_groups(
            SMALL
        )
        assert nxb.null_test(graph, "overlap", agents=["w", "x"]).observed == 2


@pytest.mark.parametrize("model", ["fdsm", "sdsm"])
def test_one_seed_gives_one_result_on_any_workers(model):
    matrix = logistic(10, 20, 0.5)
    alone = named(matrix, "nodf", model=model, trials=1100, n_jobs=1).samples
    assert (named(matrix, "nodf", model=model, trials=1100, n_jobs=2).samples == alone).all()


def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    from tests.cluster import Tasks

    matrix, options = logistic(10, 20, 0.5), {"trials": 1100, "seed": 1, "side": 0}
    with distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client:
        client.register_plugin(Tasks())
        with joblib.parallel_config(backend="dask"):
            far = nxb.null_test(matrix, lambda cells: cells[0] @ cells[1], **options)
        assert len(client.cluster.scheduler.plugins["tasks"].finished) > 1
    near = nxb.null_test(matrix, lambda cells: cells[0] @ cells[1], n_jobs=1, **options)
    assert (far.samples == near.samples).all()


@pytest.mark.parametrize(
    ("statistic", "options", "error", "message"),
    [
        ("cscore", {}, nxb.OptionError, "c_score"),
        ("within_groups", {}, nxb.OptionError, "needs groups="),
        ("overlap", {}, nxb.OptionError, "needs agents="),
        ("nodf", {"agents": [0, 1]}, nxb.OptionError, "takes no agents="),
        (c_score, {"groups": "party"}, nxb.OptionError, "takes no groups="),
        ("overlap", {"agents": [1, 1]}, ValueError, "at least two different agents"),
        ("nodf", {"trials": 0}, nxb.OptionError, "trials must be"),
        ("nodf", {"B": SMALL[:1]}, ValueError, "needs two agents"),
        (lambda cells: cells[0], {}, ValueError, "one finite number"),
        (lambda cells: np.nan, {}, ValueError, "one finite number"),
    ],
)
def test_bad_input(statistic, options, error, message):
    with pytest.raises(error, match=message):
        nxb.null_test(statistic=statistic, **{"B": SMALL, "side": 0} | options)


def test_a_failure_on_a_null_network_says_so():
    with pytest.raises(ZeroDivisionError) as caught:
        nxb.null_test(SMALL, lambda cells: 1 / int(cells[0, 0]), seed=1)
    assert "failed on a null network" in caught.value.__notes__[0]


@pytest.mark.filterwarnings("ignore:No sample came up")
def test_the_methods_paragraph():
    text = nxb.narrative(named(planted(), "c_score", trials=99, strata=[0, 0, 1, 1] * 40))
    for part in (
        "24 agents to 160 artifacts",
        "99 random networks",
        "p ≤ 0.02",
        "Oecologia",
        "2 kinds of artifact",
    ):
        assert part in text
    assert "pooling" not in text
    assert "was not sampled" in nxb.narrative(named(planted(), "overlap", model="sdsm"))
    uneven = logistic(30, 60, 0.5)
    assert "9 independent" in nxb.narrative(named(uneven, "mean_square", model="sdsm", trials=9))


@pytest.mark.parametrize("model", ["fdsm", "sdsm"])
def test_the_picture_holds_all_the_chance_and_the_observed_value(figures, model):
    test = named(planted(), "exclusivity", model=model, trials=200)
    ax = test.plot()
    assert ax.patches[0].get_data().values.sum() == pytest.approx(1, abs=1e-3)
    assert [line.get_xdata()[0] for line in ax.lines] == [test.expected, test.observed]
    assert ax.get_xlim()[0] < test.observed < ax.get_xlim()[1]


def test_copied_artifacts_are_refused():
    twice = np.repeat(noise(30, 100, 0.3), 2, axis=1)
    with pytest.raises(ValueError, match="independent=True"):
        nxb.null_test(twice, "c_score", trials=99, seed=1)
    assert nxb.null_test(twice, "c_score", trials=99, seed=1, independent=True).z > 3


def test_pooled_memberships_that_persist_are_refused():
    members = [(f"d{i}", f"b{k}") for i, k in np.argwhere(noise(30, 12, 0.2))]
    rows = [(*member, year) for member in members for year in range(4)]
    table = dict(zip(("director", "board", "year"), zip(*rows, strict=True), strict=True))
    B = nxb.from_edgelist(table, "director", "board", period="year")
    with pytest.raises(ValueError, match="period after period"):
        nxb.null_test(B, "c_score", trials=99, seed=1)
