"""``direct=`` and ``covariates=``, through the public functions."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from nx_backbone._nulls.direct import regression
from tests.support import as_igraph, as_networkx, edges_of, signs_of

LINKS = {frozenset((i, i + 1)): 1 for i in range(4)}


def chain(seed=0):
    """Simulated: agents 1 to 4 each tend to follow the one before, among 15 others."""
    rng = np.random.default_rng(seed)
    B = rng.random((20, 1200)) < 0.25
    for i in range(1, 5):
        B[i] = np.where(rng.random(1200) < 0.6, B[i - 1], B[i])
    return B.astype(int)


def survey(seed=0):
    """Simulated: species with optima along pH, of which only 0 and 19 are tied."""
    rng = np.random.default_rng(seed)
    ph, optimum = rng.uniform(4, 8, 800), np.linspace(4, 8, 20)[:, None]
    log_odds = 0.5 - 0.6 * (ph - optimum) ** 2
    B = rng.logistic(size=log_odds.shape) < log_odds
    B[19] |= B[0] & (rng.random(800) < 0.4)
    return B.astype(int), ph


def as_table(B, **columns):
    rows, sites = B.nonzero()
    table = pd.DataFrame({"who": rows, "what": [f"k{k}" for k in sites]})
    return table.assign(**{name: values[sites] for name, values in columns.items()})


def test_a_friends_friend_is_no_direct_tie():
    G = nxb.backbone(chain(), direct=True)
    assert signs_of(G) == LINKS
    assert nxb.backbone(chain()).has_edge(0, 2)
    assert (G.graph["model"], G.graph["correction"], G.graph["tests"]) == ("regression", "bh", 190)
    edge = G[0][1]
    assert edge["observed"] == chain()[0] @ chain()[1] > edge["expected"]
    assert edge["affinity"] > 5 * edge["affinity_se"] > 0
    assert edge["z"] > 5
    assert edge["p_value"] < 1e-6


def test_the_senates_direct_ties_are_mostly_its_states(senate):
    G = nxb.positive(nxb.backbone(senate, direct=True))
    same = sum(u[-5:-3] == v[-5:-3] for u, v in G.edges)
    assert same >= 43
    assert G.number_of_edges() <= 2 * same


def test_a_shared_habitat_is_no_tie_in_any_form_of_the_covariate():
    B, ph = survey()
    assert nxb.backbone(B).number_of_edges() > 50
    expected = nxb.backbone(B, covariates=ph)
    assert signs_of(expected)[frozenset((0, 19))] == 1
    assert expected.number_of_edges() <= 2
    graph = as_networkx(B)
    nx.set_node_attributes(graph, {f"k{k}": str(x) for k, x in enumerate(ph)}, "pH")
    for data, covariates in [
        (B, pd.DataFrame({"pH": 1000 * ph - 7}).iloc[::-1]),
        (graph, "pH"),
        (graph, ["pH"]),
    ]:
        assert signs_of(nxb.backbone(data, covariates=covariates)) == signs_of(expected)
    assert nxb.backbone(B, covariates=ph, direct=True).has_edge(0, 19)
    assert "covariates (pH)" in nxb.narrative(nxb.backbone(graph, covariates="pH"))


def test_cuts_and_chosen_pairs():
    B = chain()
    for options in ({"top": 4}, {"top": 4, "affinity": True}, {"correction": "holm"}):
        assert signs_of(nxb.backbone(B, direct=True, **options)) == LINKS
    whole, some = (nxb.backbone(B, direct=True, between=sets) for sets in (None, (1, None)))
    assert (some.graph["tests"], set(some[1])) == (19, {0, 2})
    assert some[1][2]["z"] == pytest.approx(whole[1][2]["z"])
    assert nx.is_connected(nxb.backbone(B, direct=True, connected=True))


def test_igraph_reports_and_files(tmp_path):
    g = nxb.backbone(as_igraph(as_networkx(chain())), direct=True)
    assert signs_of(g) == LINKS
    nxb.write(g, tmp_path / "g.graphml")
    saved = nx.read_graphml(tmp_path / "g.graphml")
    assert nxb.narrative(saved) == nxb.narrative(g)
    assert "given all other agents' memberships" in nxb.narrative(g)
    assert "tilt" not in nxb.narrative(g)
    assert "direct=True" in repr(nxb.summary(g))


def test_covariates_are_cut_along_with_the_data():
    B, ph = survey()
    G = nxb.stability(B, covariates=ph[:, None], draws=3, seed=1)
    assert G[0][19]["stability"] == 1
    table = as_table(B, pH=ph, year=np.arange(800) % 2)
    years = nxb.by_period(table, "year", source="who", target="what", covariates=["pH"])
    assert [G.has_edge(0, 19) and G.number_of_edges() <= 2 for G in years.values()] == [True] * 2


def test_absent_cells_are_left_out():
    B = chain().astype(float)
    B[10, :600] = B[11, 600:] = np.nan
    period = np.arange(1200) // 300
    assert signs_of(nxb.backbone(np.nan_to_num(B), direct=True))[frozenset((10, 11))] == -1
    assert signs_of(nxb.backbone(B, direct=True, prohibited="missing")) == LINKS
    assert signs_of(nxb.backbone(np.nan_to_num(B), direct=True, tenure=period)) == LINKS
    dated = nxb.from_edgelist(as_table(B == 1, year=period), "who", "what", period="year")
    with pytest.raises(ValueError, match="never active"):
        nxb.backbone(dated, direct=True)


def test_pairs_that_were_not_fitted_count_in_the_correction(monkeypatch):
    monkeypatch.setattr(regression, "AFFORDABLE", 0)
    G = nxb.backbone(chain(), direct=True)
    assert G.graph["candidates"] < G.graph["tests"] == 190
    assert signs_of(G) == LINKS
    weakest = max(edges_of(G).values(), key=lambda edge: edge["p_value"])
    assert weakest["p_value"] == pytest.approx(2 * weakest["p_upper"] * 190 / 4, abs=0)
    with pytest.raises(ValueError, match="Leave out connected="):
        nxb.backbone(chain(), direct=True, connected=True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"agent_strata": np.arange(20) % 2}, "do not work with agent_strata="),
        ({"trials": 100}, "do not work with trials="),
        ({"min_affinity": 1}, "min_affinity="),
        ({"pairs": "nonzero"}, "pairs="),
        ({"correction": "discrete_bh"}, 'Use correction="bh"'),
        ({"model": "sdsm"}, "belongs to model='regression'"),
        ({"covariates": np.r_[np.nan, np.arange(1199)]}, "missing"),
        ({"covariates": np.arange(1200).astype(str).astype(object) + "x"}, "can carry only"),
    ],
)
def test_what_cannot_work_is_refused(options, said):
    with pytest.raises((ValueError, TypeError), match=said):
        nxb.backbone(chain(), direct=True, **options)


def test_a_continuous_variable_makes_no_strata():
    B, ph = survey()
    for strata in (
        ph,
        (300 * ph).astype(int),
        pd.DataFrame({"pH": ph, "depth": ph**2}),
        np.column_stack([ph, ph]),
    ):
        with pytest.raises(ValueError, match="covariates="):
            nxb.backbone(B, strata=strata)


def test_the_command(tmp_path, capsys):
    B, ph = survey()
    as_table(B, pH=ph.round(2)).to_csv(tmp_path / "survey.csv", index=False)
    line = [str(tmp_path / "survey.csv"), "--source", "who", "--target", "what"]
    assert main([*line, "--covariates", "pH", "--direct", "-o", str(tmp_path / "G.graphml")]) == 0
    assert "direct=True, covariates=pH" in capsys.readouterr().out
    assert signs_of(nx.read_graphml(tmp_path / "G.graphml")) == {frozenset(("0", "19")): 1}


def test_none_is_a_category_among_words_and_missing_among_numbers():
    shrubs = np.resize(["None", "Few", "Many"], 1200)
    assert signs_of(nxb.backbone(chain(), direct=True, covariates=shrubs)) == LINKS
    with pytest.raises(ValueError, match="missing"):
        nxb.backbone(chain(), covariates=np.resize(["nan", "1.5", "2"], 1200))


def test_a_covariate_of_noise_gets_no_credit():
    B, ph = survey()
    plain = nxb.backbone(B, model="regression").number_of_edges()
    G = nxb.backbone(B, covariates=np.random.default_rng(0).normal(size=len(ph)))
    assert G.graph["without_covariates"] == plain > 20
    assert f"without the covariates this test keeps {plain}" in str(nxb.summary(G))
    assert f"the same test kept {plain} of" in nxb.narrative(G)


def test_a_tables_rows_are_matched_by_label():
    B, ph = survey()
    expected = signs_of(nxb.backbone(B, covariates=ph))
    table = pd.DataFrame({"site": np.arange(len(ph)), "pH": ph}).iloc[::-1]
    with pytest.raises(ValueError, match="'site' has the same numbers as the artifacts' labels"):
        nxb.backbone(B, covariates=table)
    as_text = table.astype({"site": str}).reset_index(drop=True)
    assert signs_of(nxb.backbone(B, covariates=as_text)) == expected
    with pytest.raises(ValueError, match="column 'site' repeats a label"):
        nxb.backbone(B, covariates=pd.concat([as_text, as_text[:1]], ignore_index=True))
    as_floats = nxb.backbone(B, covariates=table.astype(float))
    assert as_floats.graph["covariates"] == "site, pH"
    frame = pd.DataFrame(B).rename(columns=str)
    assert signs_of(nxb.backbone(frame, covariates=table.set_index("site"))) == expected
