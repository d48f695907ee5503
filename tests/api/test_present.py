"""Absences that come with the data: ``present=`` and ``prohibited="missing"``."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from nx_backbone._data import presence
from nx_backbone._data.sides import Sides
from nx_backbone._pipeline.request import to_incidence
from nx_backbone.plugin import NullModel, Tails, cell_mask, hookimpl
from tests.support import edges_of, matrices, noise, read_text

READING = {"where": {"vote": "yea"}, "present": {"vote": ["yea", "nay"]}}
ABSENT = noise(8, 40, 0.15, seed=1).astype(bool)
ABSENT[0, 20:] = ABSENT[1, :20] = True
VOTES = pd.DataFrame(
    noise(8, 40, 0.6) * ~ABSENT, [f"m{i}" for i in range(8)], [f"b{k}" for k in range(40)]
)
PAIRS = {(f"m{i}", f"b{k}") for i, k in np.argwhere(ABSENT)}


def long_table(votes=VOTES.values, absent=ABSENT):
    """Half of the absences have a row."""
    rows = [
        (f"m{i}", f"b{k}", "away" if absent[i, k] else "yea" if vote else "nay", k // 20)
        for (i, k), vote in np.ndenumerate(votes)
        if not absent[i, k] or k % 2
    ]
    return pd.DataFrame(rows, columns=["member", "bill", "vote", "year"])


def read(table=None, **options):
    table = long_table() if table is None else table
    return nxb.from_edgelist(table, "member", "bill", **{**READING, **options})


def absences(B, **sides):
    data = to_incidence(B, Sides(**sides))
    cells = zip(*cell_mask(data, "prohibited", None).nonzero(), strict=True)
    return {(data.agents.nodes[i], data.artifacts.nodes[k]) for i, k in cells}


def assert_same(P, Q):
    assert edges_of(P).keys() == edges_of(Q).keys()
    for pair, attrs in edges_of(P).items():
        assert attrs == pytest.approx(edges_of(Q)[pair], rel=1e-6, abs=1e-6)


@pytest.mark.filterwarnings("ignore:No artifact has two")
@given(matrices(), st.integers(0, 10**6))
def test_every_other_pair_is_an_absence(matrix, seed):
    absent = (np.random.default_rng(seed).random(matrix.shape) < 0.5) & (matrix == 0)
    if matrix.any() and not (absent | (matrix == 1)).all():
        B = read(long_table(matrix, absent), weight=False)
        assert B.number_of_edges() == matrix.sum()
        assert len(B) == (~absent).any(axis=0).sum() + (~absent).any(axis=1).sum()
        pairs = {(f"m{i}", f"b{k}") for i, k in np.argwhere(absent)}
        assert absences(B) == {(u, v) for u, v in pairs if u in B and v in B}


@pytest.mark.parametrize("output", ["networkx", "igraph", "arrays"])
def test_models_take_them_as_prohibited(output):
    P = nxb.sdsm(read(output=output), output="networkx")
    assert_same(P, nxb.sdsm(VOTES, prohibited=ABSENT))
    assert presence.PRESENCE not in P.nodes["m0"]


def test_they_join_the_users_own():
    extra = next(
        (u, v) for u in VOTES.index for v in VOTES if (u, v) not in PAIRS and not VOTES[v][u]
    )
    assert_same(nxb.sdsm(read(), prohibited=[extra]), nxb.sdsm(VOTES, prohibited=PAIRS | {extra}))


def test_they_survive_subgraphs_labels_and_the_other_side():
    B, gone = read(), {"m2", "b0", "b21"}
    left = {pair for pair in PAIRS if gone.isdisjoint(pair)}
    assert absences(B.subgraph(set(B) - gone)) == left
    g = read(output="igraph")
    g.delete_vertices(gone)
    assert absences(g) == left
    assert absences(B, side=1) == {pair[::-1] for pair in PAIRS}
    assert absences(nx.relabel_nodes(B, str.upper)) == {(u.upper(), v.upper()) for u, v in PAIRS}
    B.add_nodes_from([("new", {"bipartite": 0}), ("fresh", {"bipartite": 1})])
    assert absences(B) == PAIRS


def test_with_values_and_binarize():
    table = long_table()
    table["hours"] = table["vote"].map({"yea": 5, "nay": 1})
    B = nxb.binarize(read(table, where=None, weight="hours"), above=2)
    assert (absences(B), B.number_of_edges()) == (PAIRS, VOTES.values.sum())


@pytest.mark.parametrize("name", ["votes.graphml", "votes.gexf"])
@pytest.mark.parametrize("output", ["networkx", "igraph"])
def test_saved_files(tmp_path, name, output):
    nxb.write(read(output=output), tmp_path / name)
    assert absences(nxb.read_bipartite(tmp_path / name)) == PAIRS


def test_a_table_of_edges_is_refused(tmp_path):
    with pytest.raises(ValueError, match="cannot hold the absences"):
        nxb.write(read(), tmp_path / "votes.csv")


def test_from_a_file(tmp_path):
    table = long_table().drop(columns="year")
    assert absences(read_text(tmp_path, table.to_csv(index=False), **READING)) == PAIRS
    listed = table[table["vote"] != "away"].to_csv(index=False)
    assert absences(read_text(tmp_path, listed, where={"vote": "yea"}, present={})) == PAIRS
    for layout in ({}, {"layout": "lists"}):
        with pytest.raises(ValueError, match="present= is not for"):
            read_text(tmp_path, VOTES.to_csv(), present={}, **layout)


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_by_period():
    each = nxb.by_period(long_table(), "year", source="member", target="bill", **READING)
    assert each[0].graph["prohibited"] == np.delete(ABSENT, 1, axis=0)[:, :20].sum()
    assert each[1].graph["prohibited"] == ABSENT[1:, 20:].sum()


@pytest.mark.filterwarnings("ignore:The backbone is empty|Analytic FDSM is a poor")
def test_auto_finds_no_opponents_in_absence():
    absent = np.zeros((12, 200), dtype=bool)
    absent[0, 100:] = absent[1, :100] = True
    table = long_table(noise(12, 200, 0.6) * ~absent, absent)
    assert not nxb.backbone(read(table), model="auto", correction="holm").edges
    naive = nxb.backbone(read(table, present=False), model="auto", correction="holm")
    assert naive["m0"]["m1"]["sign"] == -1


@pytest.mark.parametrize("model", ["fixed_fill", "hypergeometric"])
def test_a_model_that_cannot_is_refused(model):
    with pytest.raises(ValueError, match=f"cannot allow for the data's {len(PAIRS)} absences"):
        nxb.backbone(read(), model=model)


def test_a_plugin_gets_them_unasked(fresh_plugins):
    class Counting(NullModel):
        name, option_scopes = "counting_absences", {"prohibited": "cell"}

        def __init__(self, B, prohibited=None):
            super().__init__(B)
            self.cells = 0 if prohibited is None else cell_mask(B, "prohibited", prohibited).nnz

        def tails(self, cells):
            return Tails(self.cells, 1.0, 1.0)

    class Plugin:
        @hookimpl
        def nx_backbone_models(self):
            return [Counting]

    nxb.register_plugin(Plugin)
    assert nxb.null_distribution(read(), "m0", "m1", model=Counting.name).expected == len(PAIRS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": None}, "Say which of those rows are memberships"),
        ({"present": {"vote": "nay"}}, "a membership by where=, but an absence by present="),
        ({"present": {"vote": ["yea", "Nay"]}}, "but not 'Nay'. Check present="),
        ({"present": "vote"}, "present= maps a column"),
    ],
)
def test_wrong_calls(options, message):
    with pytest.raises(ValueError, match=message):
        read(**options)


def test_a_misspelt_value_is_noticed():
    with pytest.raises(ValueError, match="nothing is left to chance"):
        read(present={"vote": ["yea", "no"]})


@pytest.mark.parametrize("data", [[("a", "b")], {"club": ["a", "b"]}])
def test_data_without_columns_are_refused(data):
    with pytest.raises(ValueError, match="present"):
        nxb.from_edgelist(data, present={})


def test_joined_and_damaged_graphs_are_refused():
    table = long_table()
    with pytest.raises(ValueError, match="do not belong together"):
        nxb.sdsm(nx.compose(*(read(part) for _, part in table.groupby("year"))))
    # The same artifacts in another order, so that every number is still there once.
    halves = table[table["member"] < "m4"], table[table["member"] >= "m4"][::-1]
    with pytest.raises(ValueError, match="do not belong together"):
        nxb.sdsm(nx.compose(*(read(half, present={}) for half in halves)))
    B = read()
    B.add_node("copy", **B.nodes["b0"])
    with pytest.raises(ValueError, match="do not belong together"):
        nxb.sdsm(B)
    B.nodes["copy"][presence.PRESENCE] = "yes"
    with pytest.raises(ValueError, match=r"'copy'.* is damaged"):
        nxb.sdsm(B)


@pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
def test_too_many_for_one_test_may_still_suit_each_period(monkeypatch):
    monkeypatch.setattr(presence, "MOST_CELLS", 300)
    with pytest.raises(ValueError, match="one period at a time"):
        nxb.sdsm(read())
    assert len(nxb.by_period(read(period="year"), "year")) == 2


TABLES = {
    "frame": VOTES.mask(ABSENT),
    "nullable": VOTES.astype("Int64").mask(ABSENT),
    "array": VOTES.mask(ABSENT).to_numpy(),
    "masked": np.ma.array(VOTES.to_numpy(), mask=ABSENT),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("side", [0, 1])
def test_missing_cells(kind, side):
    table, before = TABLES[kind], repr(TABLES[kind])
    found = nxb.cell_probabilities(table, side=side, prohibited="missing")
    assert found == pytest.approx(nxb.cell_probabilities(VOTES, side=side, prohibited=ABSENT))
    assert repr(table) == before


def test_missing_cells_in_other_calls():
    table, order = TABLES["frame"], list(VOTES.index[::-1])
    assert_same(nxb.sdsm(table, order, prohibited="missing"), nxb.sdsm(VOTES, prohibited=ABSENT))
    assert nxb.null_distribution(table, "m0", "m1", prohibited="missing").expected == 0
    assert nxb.cell_probabilities(read(), output="pandas").loc["m0", "b39"] == 0
    with pytest.raises(ValueError, match='must be "missing", a table'):
        nxb.sdsm(VOTES, prohibited="nan")


def test_missing_in_a_graph():
    B = read(present=False)
    with pytest.raises(ValueError, match=r"this graph has none.*present="):
        nxb.sdsm(B, prohibited="missing")
    assert_same(nxb.sdsm(read(), prohibited="missing"), nxb.sdsm(VOTES, prohibited=ABSENT))


@pytest.mark.filterwarnings("ignore:.*analytic")
@pytest.mark.parametrize("model", ["sdsm", "projection"])
def test_the_page_offers_only_models_that_allow_for_them(model):
    page = nxb.explore(TABLES["frame"], prohibited="missing", model=model)
    assert {model["name"] for model in page._shown["models"]} <= {"sdsm", "fdsm", "regression"}
    assert page._shown["sidesCall"] == ', prohibited="missing"'


def test_curveball_does_not_fill_them():
    shuffled = nxb.curveball(read(), seed=1)
    assert absences(shuffled) == PAIRS
    assert not any(shuffled.has_edge(*pair) for pair in PAIRS)
    assert not all(shuffled.has_edge(*pair) for pair in read().edges)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("kind", TABLES)
def test_curveball_keeps_the_missing_cells(kind, side):
    table = TABLES[kind].T if side else TABLES[kind]
    shuffled = nxb.curveball(table, side=side, prohibited="missing", seed=1)
    assert type(shuffled) is type(table)
    found = nxb.cell_probabilities(shuffled, side=side, prohibited="missing")
    assert found == pytest.approx(nxb.cell_probabilities(VOTES, prohibited=ABSENT), abs=1e-6)


def test_the_period_may_be_among_the_artifact_columns():
    table = long_table()
    reading = {"source": "member", "target": "bill", **READING}
    with pytest.warns(nxb.BackboneWarning, match="of the 2 periods"):  # they are noise
        years = nxb.by_period(table, "year", artifact_columns=["year"], **reading)
    assert list(years) == [0, 1]


def test_rolls_that_are_numbered_afresh_need_their_period():
    table = long_table()
    table["bill"] = table["bill"].str[1:].astype(int) % 20
    table["confidence"] = np.random.default_rng(0).random(len(table))
    with pytest.raises(ValueError, match="another row says so.*period="):
        read(table.drop(columns="year"))
    assert read(table, period="year").number_of_edges() == VOTES.to_numpy().sum()
