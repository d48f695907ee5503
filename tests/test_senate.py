"""The paper's results, and the reference values, on the paper's data."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import (
    BOOKER,
    WARREN,
    as_igraph,
    edges_of,
    shared_file,
    sign_counts,
    uncorrected,
)

PAPER = {"alpha": 0.01, "correction": None}
MEAN_AND_SD = {"upper": lambda w: w.mean() + w.std(), "lower": lambda w: w.mean() - w.std()}


@pytest.fixture(scope="module", params=["networkx", "igraph"])
def B(request, senate):
    return senate if request.param == "networkx" else as_igraph(senate)


@pytest.fixture(scope="module")
def reference():
    return pd.read_csv(shared_file("reference/senate114_pairs.csv.gz"))


def column(P, reference, name):
    edges = edges_of(P)
    assert len(edges) == len(reference)
    return np.array([edges[frozenset(pair)][name] for pair in reference[["u", "v"]].to_numpy()])


@pytest.mark.slow
def test_table_1(B):
    table = nxb.compare(
        {
            "zero": nxb.threshold(B, upper=0),
            "sd": nxb.threshold(B, **MEAN_AND_SD),
            "hypergeometric": nxb.backbone(B, model="hypergeometric", **PAPER),
            "sdsm": nxb.backbone(B, model="sdsm", **PAPER),
            "fdsm": nxb.backbone(B, model="fdsm", method="sample", seed=1, **PAPER),
        },
        groups="caucus",
    )
    assert list(table.positive.values())[:4] == [4949, 566, 3410, 1416]
    assert list(table.negative.values())[:4] == [0, 441, 31, 1901]
    assert [round(q, 3) for q in table.modularity.values()][:4] == [-0.005, 0.277, 0.215, 0.471]
    assert table.modularity["fdsm"] == pytest.approx(0.468, abs=0.003)
    assert table.positive["fdsm"] == pytest.approx(1710, abs=20)
    assert table.negative["fdsm"] == pytest.approx(1910, abs=20)
    rows = [list(row.values())[:place] for place, row in enumerate(table.correlation.values())]
    assert [[round(r, 2) for r in row] for row in rows[1:4]] == [
        [0.01],
        [0.14, 0.47],
        [-0.01, 0.51, 0.71],
    ]
    # The paper's FDSM row is itself a Monte Carlo result, from 1,000 trials.
    assert rows[4] == pytest.approx([0.00, 0.50, 0.73, 0.96], abs=0.01)


def test_other_reference_backbones(B):
    pairs_only = nxb.threshold(B, diagonal=False, **MEAN_AND_SD)
    approximate = uncorrected(B, tails="rna", alpha=0.01)
    assert sign_counts(pairs_only) == (747, 666)
    assert round(nxb.modularity(pairs_only, "caucus"), 3) == 0.337
    assert sign_counts(approximate) == (1416, 1899)
    assert round(nxb.modularity(approximate, "caucus"), 3) == 0.471
    as_r = uncorrected(B, tails="rna", pairs="nonzero", alternative="greater")
    assert sign_counts(as_r) == (1812, 0)


@pytest.mark.parametrize(
    ("model", "options", "prefix", "rtol", "atol"),
    [
        ("hypergeometric", {}, "hypergeometric", 1e-9, 0),
        ("sdsm", {"tails": "rna"}, "sdsm_rna", 0, 1e-6),
        ("sdsm", {}, "sdsm", 1e-6, 0),
        ("fixed_column", {}, "fixed_column", 1e-6, 0),
    ],
)
def test_p_values(senate, reference, model, options, prefix, rtol, atol):
    P = getattr(nxb, model)(senate, **options)
    assert (column(P, reference, "weight") == reference.weight).all()
    for tail in ("upper", "lower"):
        found = column(P, reference, f"p_{tail}")
        np.testing.assert_allclose(found, reference[f"{prefix}_{tail}"], rtol, atol)
    if model == "sdsm":
        np.testing.assert_allclose(column(P, reference, "expected"), reference.sdsm_expected, 1e-6)


@pytest.mark.slow
def test_fdsm_is_within_monte_carlo_error(senate, reference):
    P = nxb.fdsm(senate, trials=10_000, seed=2)
    for tail in ("upper", "lower"):
        p = reference[f"fdsm_{tail}"].to_numpy()
        error = np.sqrt((p * (1 - p) + 1e-3) * (1 / 10_000 + 1 / 100_000))
        z = (column(P, reference, f"p_{tail}") - p) / error
        assert abs(z).max() < 5
        assert z.std() < 1
    shift = column(P, reference, "expected") - reference.fdsm_expected
    assert abs(shift / np.sqrt(reference.fdsm_expected / 10_000)).max() < 5


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"model": "hypergeometric"}, "3584/82 2923/0 2973/0 2973/0 2979/0 3551/70 3313/17"),
        ({"tails": "rna"}, "1687/2060 651/1362 688/1376 688/1376 710/1385 1635/2027 1249/1772"),
        ({}, "1689/2064 602/1134 645/1187 645/1187 676/1234 1640/2030 1243/1770"),
    ],
)
def test_corrections(senate, options, expected):
    names = [None, "bonferroni", "holm", "hochberg", "hommel", "bh", "by"]
    counts = [sign_counts(uncorrected(senate, correction=name, **options)) for name in names]
    assert " ".join(f"{plus}/{minus}" for plus, minus in counts) == expected


def test_networkx_reads_the_signed_backbone_as_it_is(senate):
    G = nxb.backbone(senate, model="sdsm", **PAPER)
    parties = [{n for n, caucus in G.nodes(data="caucus") if caucus == c} for c in "DR"]
    assert round(nx.community.modularity(G, parties), 3) == 0.471


def test_communities_are_the_parties(B, senate):
    found = nxb.communities(nxb.backbone(B), seed=1)
    caucus = nx.get_node_attributes(senate, "caucus")
    assert len(found) == 2
    in_majority = sum(max(sum(caucus[n] == c for n in group) for c in "DR") for group in found)
    assert in_majority >= 98


def test_booker_and_warren(senate):
    null = nxb.null_distribution(senate, BOOKER, WARREN, model="fdsm", trials=1000, seed=1)
    assert null.observed == len(nxb.shared_artifacts(senate, BOOKER, WARREN)) == 98
    assert null.samples.mean() == pytest.approx(61, abs=1)


def test_fixed_fill_is_finite_and_positive(senate):
    table = nxb.fixed_fill(senate, output="pandas")
    assert ((table[["p_upper", "p_lower"]] > 0) & (table[["p_upper", "p_lower"]] <= 1)).all().all()


def test_analytic_fdsm(senate, reference):
    P = nxb.fdsm(senate, method="analytic")
    assert round(nxb.modularity(nxb.extract(P, **PAPER), "caucus"), 3) == 0.468
    for side in ("upper", "lower"):
        sampled = reference[f"fdsm_{side}"].to_numpy()
        ours = column(P, reference, f"p_{side}")
        assert ours[sampled > 0.01] == pytest.approx(sampled[sampled > 0.01], rel=0.15)


def test_analytic_fdsm_far_into_the_tails(senate):
    table = pd.read_csv(shared_file("reference/senate114_fdsm_far_tails.csv"))
    assert table["p"].min() < 1e-49
    for (u, v), rows in table.groupby(["u", "v"]):
        pmf = nxb.null_distribution(senate, u, v, model="fdsm", method="analytic").pmf
        upper, lower = np.cumsum(pmf[::-1])[::-1][rows["weight"]], np.cumsum(pmf)[rows["weight"]]
        ratio = np.where(rows["tail"] == "upper", upper, lower) / rows["p"]
        assert (abs(ratio - 1) <= 0.1 + 2 * rows["relative_se"]).all()
