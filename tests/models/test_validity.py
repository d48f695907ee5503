"""No model invents structure in data drawn from its own null."""

import numpy as np
import pytest
from scipy import stats

import nx_backbone as nxb
from tests.support import BIPARTITE_MODELS, noise, planted

BASE = planted()[:10, :80]
DRAWS = 400


def draw(model, rng):
    if model == "sdsm":
        return rng.random(BASE.shape) < nxb.cell_probabilities(BASE)
    if model == "fdsm":
        return nxb.curveball(BASE, seed=rng, trades=3000)
    return rng.permuted(BASE, axis={"hypergeometric": 1, "fixed_column": 0}.get(model))


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
@pytest.mark.slow
def test_p_values_are_valid(model):
    rng = np.random.default_rng(0)
    options = {"trials": 39, "seed": rng, "n_jobs": 1} if model == "fdsm" else {}
    edges = [getattr(nxb, model)(draw(model, rng), **options)[0][2] for _ in range(DRAWS)]
    for tail in ("p_upper", "p_lower"):
        p = np.array([edge[tail] for edge in edges])
        for level in (0.025, 0.1, 0.3):
            assert (p <= level).sum() <= stats.binom.ppf(0.9995, DRAWS, level)
        assert (p <= 0.3).sum() > DRAWS * 0.05  # valid, but not by being always 1


@pytest.mark.parametrize("seed", range(3))
def test_sdsm_with_benjamini_hochberg_keeps_nothing_of_noise(seed):
    matrix = noise(1000, 500, 0.01, seed)
    G = nxb.backbone(matrix, model="sdsm", correction="bh")
    assert (len(G), G.number_of_edges()) == (1000, 0)
    assert nxb.backbone(matrix, model="sdsm", correction="bh", tails="rna").number_of_edges() > 100
