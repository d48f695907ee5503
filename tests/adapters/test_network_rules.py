"""The questions that are asked of every network that is read."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from tests.adapters.files.test_shapes import INPUTS, sides, size_of
from tests.support import as_networkx, noise, planted


@pytest.fixture(params=["table", "graph", "memory"])
def read(request, tmp_path):
    def call(matrix):
        if request.param == "memory":
            return nxb.from_edgelist([(f"a{i}", k) for i, k in np.argwhere(matrix)])
        if request.param == "table":
            frame = pd.DataFrame(matrix).add_prefix("k").rename("a{}".format)
            frame.to_csv(path := tmp_path / "B.csv")
        else:
            B, turned = as_networkx(matrix), nx.Graph()
            turned.add_nodes_from(reversed(list(B.nodes(data=True))))
            turned.add_edges_from(B.edges)
            nx.write_graphml(turned, path := tmp_path / "B.graphml")
        return nxb.read_bipartite(path)

    return call


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.zeros((4, 5), dtype=int), "no memberships"),
        (np.eye(4, dtype=int).repeat(2, axis=1), "No artifact has two members"),
    ],
)
def test_an_implausible_network(read, matrix, message):
    with pytest.warns(nxb.DataWarning, match=message) as caught:
        read(matrix)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "matrix",
    [
        planted(),
        noise(30, 40, 0.8),
        noise(100, 120, 0.01),
        np.eye(10, dtype=int).repeat(4, axis=0),  # teams that never meet
        np.ones((3, 4), dtype=int),
    ],
)
def test_an_ordinary_network(read, matrix):
    assert len(read(matrix).edges) == matrix.sum()


@pytest.mark.parametrize("codes", [("support", "oppose"), ("pour", "contre"), (1, 6)])
def test_the_noes_of_two_chambers_are_refused_by_their_column(codes):
    votes = pd.read_csv(INPUTS / "two_chambers.csv")
    votes["vote"] = np.where(votes["vote"] == "support", *codes)
    with pytest.raises(ValueError, match="column 'vote'.*where="):
        nxb.from_edgelist(votes, "member", "ballot")


def test_glued_names():
    with pytest.warns(nxb.DataWarning, match="No artifact has two.*'Ada LindBo Marsh'"):
        nxb.read_bipartite(INPUTS / "glued_authors.csv", **sides("Authors", "Paper"))
    nxb.read_bipartite(INPUTS / "glued_authors.csv", **sides("Authors", "Paper", split=False))


@pytest.mark.parametrize(
    ("name", "options", "size"),
    [
        ("needless_zero.csv", sides("gene", "sample"), (4, 5, 7)),
        ("final_point.csv", sides("Authors", "PMID", split=","), (4, 2, 6)),
    ],
)
def test_read_without_a_word(name, options, size):
    assert size_of(nxb.read_bipartite(INPUTS / name, **options)) == size


def test_the_points_of_initials_stay():
    B = nxb.from_edgelist([("Ash A. ; Birch B.", 1), ("Birch B. ; Ash A.", 2)], split=";")
    assert list(B) == ["Ash A.", "Birch B.", 1, 2]
