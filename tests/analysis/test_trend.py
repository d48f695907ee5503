from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.support import planted, sign_counts

PARTY = {node: node % 2 for node in range(24)}


@pytest.fixture(scope="module")
def backbones():
    few, many = nxb.backbone(planted()[:20]), nxb.backbone(planted(1), output="igraph")
    return {2000: few, 2001: nx.empty_graph(3), 2002: many, 2004: nx.Graph([(0, 1, {"sign": -1})])}


def test_a_row_for_each_period(backbones):
    table = nxb.trend(backbones, PARTY)
    frame = table.to_dataframe()
    for year in (2000, 2002):
        G = backbones[year]
        measures = [f(G, PARTY) for f in (nxb.modularity, nxb.signed_modularity, nxb.frustration)]
        found = [nxb.summary(G).agents, *sign_counts(G), nxb.summary(G).chance_edges, *measures]
        assert frame.loc[year].tolist() == pytest.approx([*found, 160])
    assert frame.loc[2001].isna().tolist() == [False] * 3 + [True] * 5
    assert (table.modularity[2004], table.frustration[2004]) == (None, 0)
    assert "<th" in table._repr_html_()
    assert "modularity" not in str(nxb.trend(backbones))


def test_groups_from_a_function(backbones):
    found = nxb.trend(backbones, lambda G: nxb.communities(G, seed=0))
    assert found.modularity[2000] == pytest.approx(nxb.modularity(backbones[2000], PARTY))
    assert found.modularity[2001] is None


def test_an_empty_or_a_missing_period_is_a_gap(backbones, figures):
    table = nxb.trend(backbones, PARTY)
    lines = {line.get_label(): line for line in table.plot().lines}
    assert list(lines) == ["modularity", "signed modularity", "frustration"]
    x, y = lines["frustration"].get_data()
    assert (x[~np.isnan(y)].tolist(), np.isnan(y).tolist()) == (
        [2000, 2002, 2004],
        [False, True, False, True, False],
    )
    assert table.plot("modularity").get_xlim()[1] > 2004
    assert len(nxb.trend(backbones).plot().lines) == 4


@pytest.mark.parametrize("labels", [["$a$", "b"], [date(2020, 1, 1), date(2021, 1, 1)]])
def test_periods_that_are_no_numbers(labels, figures):
    ax = nxb.trend(dict.fromkeys(labels, nx.path_graph(3))).plot("positive")
    ax.figure.canvas.draw()
    assert ax.lines[0].get_ydata().tolist() == [2, 2]
    assert ax.get_xticklabels()[0].get_text()[:3] in ("$a$", "202")


def test_bad_input(backbones):
    with pytest.raises(TypeError, match="mapping of periods"):
        nxb.trend(list(backbones.values()))
    with pytest.raises(ValueError, match="Pass groups to trend"):
        nxb.trend(backbones).plot("modularity")
    with pytest.raises(ValueError, match="Did you mean 'modularity'"):
        nxb.trend(backbones).plot(["modularty"])


@pytest.mark.parametrize("kind", [lambda year: date(year, 1, 1), lambda year: pd.Period(str(year))])
def test_a_skipped_year_is_a_gap_among_dates_too(kind, figures):
    table = nxb.trend({kind(year): nx.path_graph(3) for year in (1962, 1963, 1965, 1966)})
    assert np.isnan(table.plot("positive").lines[0].get_ydata()).tolist() == [0, 0, 1, 0, 0]


def test_connectors_are_no_findings():
    plain, joined = ({1: nxb.backbone(planted(), connected=flag)} for flag in (False, True))
    assert joined[1].graph["connectors"]
    assert nxb.trend(joined, PARTY) == nxb.trend(plain, PARTY)
    assert nxb.compare({"a": plain[1], "b": joined[1]}).correlation["a"]["b"] == pytest.approx(1)


def test_a_missing_group_names_its_period(backbones):
    with pytest.raises(ValueError, match="In 2002: These nodes are in no group: 20"):
        nxb.trend(backbones, dict.fromkeys(range(20), 0))


def test_periods_that_differ_over_threefold_point_to_the_rarefied_trend():
    found = {size: nxb.backbone(planted()[:, :size]) for size in (50, 150, 151)}
    table = nxb.trend({2000: found[50], 2001: found[150], 2002: nx.path_graph(3)})
    assert table.artifacts == {2000: 50, 2001: 150, 2002: None}
    with pytest.warns(nxb.BackboneWarning, match=r"50 in 2001 to 151 in 2000.*rarefied_trend\(\)"):
        nxb.trend({2000: found[151], 2001: found[50]})
