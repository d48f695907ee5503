import pytest

import nx_backbone as nxb
from tests.support import BIPARTITE_MODELS, as_igraph, as_networkx, planted, quick


@pytest.mark.parametrize("model", BIPARTITE_MODELS)
@pytest.mark.parametrize("pair", [(0, 2), (5, 0), (3, 4)])
def test_it_agrees_with_the_edge(model, pair):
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
def test_it_needs_a_bipartite_null_model(model):
    with pytest.raises(ValueError, match="not a null model of two-mode data"):
        nxb.null_distribution(planted(), 0, 1, model=model)
