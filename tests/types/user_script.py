"""What a user's type checker should say. ``mypy.ini`` checks this; an unused ignore fails too."""

from typing import Any, assert_type

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

import nx_backbone as nxb


def results(B: "nx.Graph[Any]", g: ig.Graph, table: pd.DataFrame, cells: NDArray[np.int64]) -> None:
    assert_type(nxb.backbone(B), "nx.Graph[Any]")
    assert_type(nxb.backbone(B, model="fdsm", trials=100, correction="bh"), "nx.Graph[Any]")
    assert_type(nxb.trend({1: B}).to_dataframe(), pd.DataFrame)
    assert_type(nxb.backbone(table), "nx.Graph[Any]")
    assert_type(nxb.backbone(cells, side=1), "nx.Graph[Any]")
    assert_type(nxb.backbone(g, model="auto"), ig.Graph)
    assert_type(nxb.backbone(g, output="networkx"), "nx.Graph[Any]")
    assert_type(nxb.backbone(B, output="igraph"), ig.Graph)
    assert_type(nxb.backbone(g, output="pandas"), pd.DataFrame)
    assert_type(nxb.backbone(B, output="scipy"), csr_array[Any])
    assert_type(nxb.extract(nxb.project(g), top=0.1), ig.Graph)
    assert_type(nxb.from_edgelist(table, "a", "b", missing="drop"), "nx.Graph[Any]")
    assert_type(nxb.from_edgelist(table, output="igraph"), ig.Graph)
    assert_type(nxb.read_bipartite("votes.csv", layout="lists", skip_rows=1), "nx.Graph[Any]")
    assert_type(nxb.read_bipartite("votes.csv", output="igraph"), ig.Graph)
    assert_type(nxb.binarize(table, method="rca"), pd.DataFrame)
    assert_type(nxb.curveball(cells), NDArray[np.int64])


def a_plugins_names(B: "nx.Graph[Any]") -> None:
    assert_type(nxb.backbone(B, model="mine"), "nx.Graph[Any]")
    assert_type(nxb.backbone(B, model="mine", own_option=1), Any)
    assert_type(nxb.read_bipartite("votes.mine", format="mine"), "nx.Graph[Any]")
    assert_type(nxb.read_bipartite("votes.mine", own_option=1), Any)
    assert_type(nxb.project(B, output="mine"), Any)


def mistakes(B: "nx.Graph[Any]", g: ig.Graph) -> None:
    nxb.backbone(B, alpah=0.1)  # type: ignore[call-overload]
    nxb.backbone(B, model="fdsm", correction="hlom")  # type: ignore[call-overload]
    nxb.extract(B, alternative="two.sided")  # type: ignore[call-overload]
    nxb.from_edgelist(B, missing="skip")  # type: ignore[call-overload]
    nxb.binarize(B, method="rac")  # type: ignore[arg-type]
    nxb.narrative(B, "latex")  # type: ignore[arg-type]
    nxb.backbone(B).vcount()  # type: ignore[attr-defined]
