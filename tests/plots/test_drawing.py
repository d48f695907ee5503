from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex
from scipy.spatial.distance import cdist, pdist

import nx_backbone as nxb
from tests.plots.reading import legend, overlapping, points, two_teams
from tests.support import as_igraph

pytestmark = pytest.mark.usefixtures("figures")


def colours(collection):
    return [to_hex(colour) for colour in collection.get_facecolors()]


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_hidden_isolates_are_counted_and_the_rest_keep_their_colours(convert):
    G = nx.Graph()
    G.add_nodes_from(["alone", "a", "b", "foe"])
    G.add_edges_from([("a", "b", {"sign": 1}), ("a", "foe", {"sign": -1})])
    style = {"color": list("xyzx"), "palette": {"x": "red", "y": "blue", "z": "lime"}}
    plain = nxb.draw(convert(G), isolates=False, **style)
    assert colours(plain.collections[-1]) == ["#0000ff", "#00ff00"]
    assert legend(plain) == ["y", "z", "2 isolates not shown"]
    signed = nxb.draw(convert(G), isolates=False, negative=True, labels=["foe"], **style)
    assert legend(signed)[-1] == "1 isolate not shown"
    assert (signed.texts[0].xy == points(signed)[2]).all()
    assert (signed.collections[0].get_segments()[0] == points(signed)[[0, 2]]).all()


def test_thousands_of_isolates_leave_most_of_the_height_to_the_rest():
    G = nx.disjoint_union_all([nx.path_graph(4)] * 30 + [nx.empty_graph(3000)])
    height = points(nxb.draw(G))[:, 1]
    assert np.ptp(height[:120]) > 0.65 * np.ptp(height)


@pytest.mark.parametrize("attribute", ["sign", "weight"])
def test_negative_edges_place_their_nodes(attribute):
    G = nx.Graph()
    G.add_edges_from([*combinations(range(4), 2), *combinations(range(4, 8), 2)], **{attribute: 1})
    G.add_edges_from([(0, 4), (1, 5), (2, 6), (3, 7), (0, 8), (5, 9)], **{attribute: -1})
    G.add_nodes_from(range(10, 14))
    at = points(nxb.draw(G, negative=True))
    lengths = {1: [], -1: []}
    for u, v, sign in G.edges(data=attribute):
        lengths[sign].append(np.linalg.norm(at[u] - at[v]))
    assert min(lengths[-1]) > 1.5 * max(lengths[1])
    assert at[8:10, 1].min() > at[10:, 1].max() + 1


def test_negative_edges_push_within_a_connected_group():
    G = nx.complete_graph(7)
    nx.set_edge_attributes(G, 1, "sign")
    G[0][1]["sign"] = -1
    distances = pdist(points(nxb.draw(G, negative=True)))
    assert distances[0] > 1.25 * distances[1:].max()


def test_a_common_ally_does_not_bring_foes_together():
    G = nx.Graph([(0, 1, {"sign": 1}), (1, 2, {"sign": 1}), (0, 2, {"sign": -1})])
    allies, foes, _ = pdist(points(nxb.draw(G, negative=True)))
    assert foes > 1.8 * allies


def test_no_edge_of_a_small_signed_graph_runs_through_a_stranger(davis):
    G = nxb.backbone(davis, model="fdsm", method="analytic", alpha=0.2, correction=None)
    G = nx.convert_node_labels_to_integers(G)
    at = points(nxb.draw(G, negative=True))
    for u, v in G.edges:
        gap = cdist(np.linspace(at[u], at[v], 200), np.delete(at, [u, v], axis=0)).min()
        assert gap > 0.01 * np.ptp(at, axis=0).max()


def test_a_tree_is_not_drawn_as_threads_with_knots():
    G = nx.barabasi_albert_graph(150, 1, seed=1)
    ends = np.array(G.edges).T
    at = points(nxb.draw(G))
    lengths = np.linalg.norm(at[ends[0]] - at[ends[1]], axis=1)
    assert lengths.max() < 5 * lengths.min()  # springs alone give 25 times


@pytest.mark.parametrize(
    ("values", "options", "bar"),
    [
        (np.linspace(0, 1, 12), {}, True),
        (np.arange(12) ** 2, {}, True),
        (np.arange(1990, 2002), {}, True),
        (np.arange(12), {}, False),
        (np.arange(12) % 3 * 100.0, {}, False),
        (np.arange(12), {"colorbar": True}, True),
        (np.arange(12) ** 2, {"colorbar": False}, False),
        (np.arange(12) ** 2, {"palette": "tab20"}, False),
    ],
)
def test_measurements_get_a_colour_bar_and_group_numbers_a_legend(values, options, bar):
    ax = nxb.draw(nx.path_graph(12), values, **options)
    assert (len(ax.child_axes), ax.get_legend() is None) == (bar, bar)
    if bar:
        assert ax.child_axes[0].get_ylim() == (values.min(), values.max())
        expected = colormaps["viridis"]((values - values.min()) / np.ptp(values))
        assert ax.collections[-1].get_facecolors() == pytest.approx(expected)


def test_areas_and_widths_are_proportional_and_explained():
    G = two_teams()
    nx.set_edge_attributes(G, dict(zip(G.edges, [2, -8, 4, 4, 6, 8], strict=True)), "z")
    nx.set_node_attributes(G, dict(zip(G, range(1, 7), strict=True)), "age")
    ax = nxb.draw(G, negative=True, width="z", node_size="age", title="$5_$")
    ax.figure.canvas.draw()
    foes, allies, nodes = ax.collections
    unit = foes.get_linewidths()[0] / 8
    assert allies.get_linewidths() == pytest.approx(unit * np.array([2, 4, 4, 6, 8]))
    assert nodes.get_sizes() / nodes.get_sizes()[0] == pytest.approx(range(1, 7))
    samples = dict(zip(legend(ax), ax.get_legend().legend_handles, strict=True))
    assert samples["|z| 8"].get_linewidth() == pytest.approx(8 * unit)
    assert samples["age 6"].get_markersize() ** 2 == pytest.approx(nodes.get_sizes()[-1])
    assert ax.get_title() == "$5_$"


def test_sizes_by_degree_or_as_plain_numbers():
    G = nx.star_graph(3)
    for degree in ("degree", G.degree):
        sizes = nxb.draw(G, node_size=degree).collections[-1].get_sizes()
        assert sizes / sizes[1] == pytest.approx([3, 1, 1, 1])
    edges, nodes = nxb.draw(G, node_size=30, width=2).collections
    assert (set(edges.get_linewidths()), set(nodes.get_sizes())) == ({2}, {30})


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph])
def test_a_connector_is_thin_and_dotted_and_needs_no_width(convert):
    G = nx.Graph([(0, 1, {"z": 3, "connector": False}), (1, 2, {"connector": True})])
    ax = nxb.draw(convert(G), width="z")
    dotted, solid, _ = ax.collections
    assert (dotted.get_segments()[0] == points(ax)[1:]).all()
    assert len(solid.get_segments()) == 1
    assert dotted.get_linestyle()[0][1] is not None
    assert dotted.get_linewidths()[0] < solid.get_linewidths()[0]
    assert "connector" in legend(ax)


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph, "matrix"])
def test_the_sides_of_a_two_mode_graph_differ_in_shape_and_colour(davis, convert):
    matrix = nx.bipartite.biadjacency_matrix(davis, davis.graph["top"])
    ax = nxb.draw(matrix if convert == "matrix" else convert(davis))
    _, women, events = ax.collections
    assert (len(women.get_offsets()), len(events.get_offsets())) == (18, 14)
    assert len(women.get_paths()[0]) > len(events.get_paths()[0]) == 5
    assert not set(colours(women)) & set(colours(events))
    assert legend(ax) == (["rows", "columns"] if convert == "matrix" else ["agents", "artifacts"])


def test_colours_may_cover_one_whole_side(davis):
    women, events = davis.graph["top"], davis.graph["bottom"]
    club = {woman: place % 2 for place, woman in enumerate(women)}
    nx.set_node_attributes(davis, club, "club")
    for color in ("club", club, list(club.values()), [set(women[::2]), set(women[1::2])]):
        _, agents, artifacts = nxb.draw(davis, color, palette=["red", "blue"]).collections
        assert colours(agents) == ["#ff0000", "#0000ff"] * 9
        assert set(colours(artifacts)) == {"#bbbbbb"}
    by_event = nxb.draw(davis, dict.fromkeys(events, 1), palette=["red"])
    assert set(colours(by_event.collections[-1])) == {"#ff0000"}
    with pytest.raises(ValueError, match="in no group: 'E2'"):
        nxb.draw(davis, club | {"E1": 0})
    assert len(nxb.draw(nxb.project(davis)).collections) == 2


@pytest.mark.parametrize(
    ("labels", "texts"),
    [
        (2, ["33", "0"]),
        ([5, 1], ["5", "1"]),
        ({3: "three"}, ["three"]),
        ("role", ["founder"]),
    ],
)
def test_the_ways_to_choose_labels(labels, texts):
    G = nx.karate_club_graph()
    G.nodes[0]["role"] = "founder"
    assert [text.get_text() for text in nxb.draw(G, labels=labels).texts] == texts


def test_a_named_node_among_unnamed_ones_is_outlined():
    nodes = nxb.draw(nx.path_graph(3), labels=[1]).collections[-1]
    assert list(map(to_hex, nodes.get_edgecolors())) == ["#ffffff", "#000000", "#ffffff"]


def test_labels_stay_apart_when_the_figure_is_resized():
    ax = nxb.draw(nx.les_miserables_graph(), labels=40)
    for size in [(10, 7), (6, 5)]:
        ax.figure.set_size_inches(size)
        ax.figure.canvas.draw()
        assert sum(text.get_visible() for text in ax.texts) == 40
        assert overlapping(ax.texts) == 0


def test_labels_without_room_are_left_out_with_a_warning_unless_all_are_wanted(figures):
    G = nx.relabel_nodes(nx.path_graph(30), "a rather long name {}".format)
    chosen, every = (figures.subplots(figsize=(2, 1.5))[1] for _ in range(2))
    nxb.draw(G, labels=True, ax=chosen)
    with pytest.warns(UserWarning, match="of 30 labels found no room") as caught:
        chosen.figure.canvas.draw()
    assert int(str(caught[0].message).split()[0]) == sum(not t.get_visible() for t in chosen.texts)
    assert overlapping(chosen.texts) == 0
    nxb.draw(G, with_labels=True, ax=every).figure.canvas.draw()
    assert sum(text.get_visible() for text in every.texts) == 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": ["nobody"]}, "'nobody', which is not a node"),
        ({"labels": "a"}, "put it in a list"),
        ({"labels": 0.5}, "labels must be some nodes"),
        ({"labels": ["alone"], "isolates": False}, "isolates=False hides it"),
        ({"labels": 2, "with_labels": True}, "Pass only one"),
        ({"isolates": "False"}, "True or False"),
        ({"width": "sing"}, "Did you mean 'sign'"),
        ({"width": "z"}, "has no 'z', which width names"),
        ({"width": [1, 2]}, "name of an edge attribute"),
        ({"width": 0}, "above 0"),
        ({"node_size": "age"}, "node_size must be .* no attribute 'age'"),
        ({"node_size": [-1] * 7}, "numbers of 0 or more"),
        ({"palette": "nope"}, "palette='nope' is no colormap"),
        ({"color": [0.5] * 7, "palette": "virdis"}, "Did you mean 'viridis'"),
        ({"color": "team", "colorbar": True}, "finite number for each node"),
        ({"color": [1] * 7, "colorbar": True, "palette": {1: "red"}}, "colormap's name"),
    ],
)
def test_a_bad_option_is_named_before_a_figure_is_opened(figures, options, message):
    G = two_teams()
    G.add_node("alone", team="blue")
    G["a"]["b"]["z"] = 1
    with pytest.raises(ValueError, match=message):
        nxb.draw(G, **options)
    assert not figures.get_fignums()


@pytest.mark.parametrize("picture", [nxb.draw, nxb.draw_matrix])
@pytest.mark.parametrize("size", [0, 3])
def test_a_graph_with_nothing_to_draw(picture, size):
    ax = picture(nx.empty_graph(size), isolates=False, labels=2)
    ax.figure.canvas.draw()
    assert legend(ax)[-1] == "3 isolates not shown" if size else not ax.texts


def test_negative_edges_alone_are_not_left_out_in_silence(figures):
    G = nx.Graph([(0, 1, {"sign": -1})])
    with pytest.warns(nxb.BackboneWarning, match="Pass negative=True"):
        nxb.draw(G)
    assert len(nxb.draw(G, negative=True).collections[0].get_segments()) == 1


def test_agents_without_a_group_are_grey_and_take_no_groups_colour(figures):
    ax = nxb.draw(nx.path_graph(4), ["(no group)", "(no group)", "a", "b"])
    colours = [to_hex(colour).upper() for colour in ax.collections[-1].get_facecolors()]
    assert colours == ["#999999", "#999999", "#0072B2", "#D55E00"]


@pytest.mark.parametrize("by_name", [True, False])
def test_hidden_isolates_need_no_colour_or_size(by_name):
    G = nx.empty_graph(["alone"])
    G.add_nodes_from([("a", {"team": "x", "age": 10}), ("b", {"team": "y", "age": 40})])
    G.add_edge("a", "b")
    color, size = (name if by_name else nx.get_node_attributes(G, name) for name in ("team", "age"))
    ax = nxb.draw(G, color, node_size=size, isolates=False, palette=["red", "blue"])
    nodes = ax.collections[-1]
    assert nodes.get_facecolors().tolist() == [[1, 0, 0, 1], [0, 0, 1, 1]]
    assert nodes.get_sizes()[1] == 4 * nodes.get_sizes()[0]
    G.add_edge("a", "alone")
    for options in ({"color": color}, {"node_size": size}):
        with pytest.raises(ValueError, match="'alone'"):
            nxb.draw(G, isolates=False, **options)


def test_places_in_three_dimensions_are_refused(figures):
    G = nx.path_graph(4)
    with pytest.raises(ValueError, match="an x and a y"):
        nxb.draw(G, pos=nx.spring_layout(G, dim=3, seed=1))


def test_twenty_one_communities_have_colours_that_differ_clearly():
    ax = nxb.draw(nx.path_graph(21), list(range(21)))
    grey = [0.6, 0.6, 0.6]
    assert pdist([*ax.collections[-1].get_facecolors()[:, :3], grey]).min() > 0.15
    assert legend(ax) == list(map(str, range(21)))


def test_dense_negative_edges_look_unlike_the_positive_ones_between_groups():
    def tint(sign):
        """The picture's colour midway between two groups, where all dashes have merged."""
        G = nx.complete_multipartite_graph(40, 40)
        nx.set_edge_attributes(G, sign, "sign")
        ax = nxb.draw(G, "subset", negative=True, pos={n: (n // 40, n % 40 / 40) for n in G})
        ax.figure.canvas.draw()
        pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
        x, y = ax.transData.transform((0.5, 0.5)).astype(int)
        return pixels[y - 20 : y + 20, x - 20 : x + 20, :3].mean(axis=(0, 1))

    assert np.ptp(tint(1)) < 5  # grey
    assert np.ptp(tint(-1)) > 40
