import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex

import nx_backbone as nxb
from tests.plots.reading import legend, points, two_teams
from tests.support import as_igraph, planted

pytestmark = pytest.mark.usefixtures("figures")


@pytest.mark.parametrize("palette", [["red", "blue"], {"blue": "blue", "_red": "red"}, "bwr_r"])
@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_groups_colour_nodes_and_their_own_edges(figures, palette, convert):
    ax = figures.subplots()[1]
    assert nxb.draw(convert(two_teams()), color="team", palette=palette, ax=ax) is ax
    edges, nodes = ax.collections
    red, blue = "#ff0000", "#0000ff"
    assert [to_hex(c) for c in nodes.get_facecolors()] == [red] * 3 + [blue] * 3
    assert [to_hex(c) for c in edges.get_colors()] == [red, red, "#999999", blue, blue]
    assert len(legend(ax)) == 2


def test_negative_edges_are_optional_and_move_nothing_unless_drawn():
    plain, signed = (nxb.draw(two_teams(), "team", negative=flag) for flag in (False, True))
    assert len(signed.collections[0].get_segments()) == 1
    assert legend(signed) == [*legend(plain), "negative edge"]
    assert (points(plain) == points(nxb.draw(nxb.positive(two_teams())))).all()
    assert (points(plain) != points(nxb.draw(two_teams(), seed=5))).any()


def test_isolates_do_not_squash_the_picture():
    G = nx.karate_club_graph()
    G.add_nodes_from(range(34, 64))
    found = points(nxb.draw(G))
    assert np.ptp(found[:34], axis=0).max() > 0.8 * np.ptp(found, axis=0).max()
    assert len(np.unique(found, axis=0)) == 64


def test_many_groups_no_edges_and_given_positions():
    G = nx.empty_graph(36)
    ax = nxb.draw(G, {n: n for n in G}, pos={n: (n, 0) for n in G}, with_labels=True)
    ax.figure.canvas.draw()
    assert legend(ax)[-1] == "12 more"
    assert points(ax)[:, 0].tolist() == [int(text.get_text()) for text in ax.texts] == list(G)
    with pytest.raises(ValueError, match="no colour for 'blue'"):
        nxb.draw(two_teams(), "team", palette=["red"])


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_the_distribution_marks_the_rejection_regions(figures, alternative):
    null, ax = nxb.null_distribution(planted(), 0, 2), figures.subplots()[1]
    assert null.plot(ax, alpha=0.1, alternative=alternative) is ax
    assert ax.lines[-1].get_xdata()[0] == null.observed
    level = 0.05 if alternative == "two-sided" else 0.1
    for bar in ax.containers[0]:
        weight = round(bar.get_center()[0])
        high = null.pmf[weight:].sum() < level
        low = null.pmf[: weight + 1].sum() < level and alternative == "two-sided"
        assert bar.get_height() == pytest.approx(null.pmf[weight])
        assert to_hex(bar.get_facecolor()) == (
            "#0072b2" if high else "#d55e00" if low else "#999999"
        )
    assert len(legend(ax)) == 3 + (alternative == "two-sided")


# Between dollar signs matplotlib reads mathematics, and fails on this.
PRICE = "$5_$"


def test_dollar_signs_in_a_nodes_label_are_text():
    ax = nxb.draw(nx.Graph([(PRICE, "b")]), with_labels=True)
    ax.figure.canvas.draw()
    assert ax.texts[0].get_text() == PRICE


def test_dollar_signs_in_the_legend_are_text():
    ax = nxb.draw(nx.path_graph(2), {0: PRICE, 1: PRICE})
    ax.figure.canvas.draw()
    assert [name.replace("\\", "") for name in legend(ax)] == [PRICE]


def test_dollar_signs_in_the_title_are_text(davis):
    B = nx.relabel_nodes(davis, {"Flora Price": PRICE})
    ax = nxb.null_distribution(B, PRICE, "Nora Fayette").plot()
    ax.figure.canvas.draw()
    assert ax.get_title() == f"{PRICE} and Nora Fayette"
