"""--strata, --agent-strata, --tenure, --present and the columns that they name."""

import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from tests.support import noise

TICKS = noise(8, 60, 0.6)
TICKS[0, :10] = 0
TABLE = pd.DataFrame(
    [
        (f"m{i}", f"b{k}", "xyz"[k % 3], "AB"[i % 2], k // 30, k // 10)
        for i, k in np.argwhere(TICKS)
    ],
    columns=["member", "bill", "topic", "party", "year", "month"],
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(table, line, saved="out.graphml", file="in.csv"):
        table.to_csv("in.csv", index=False)
        status = main(shlex.split(f"{file} {line} -o out.graphml"))
        return capsys.readouterr().err if status else nx.read_graphml(saved).graph

    return call


def only(*columns):
    return TABLE[["member", "bill", *columns]]


@pytest.mark.parametrize(
    ("line", "strata", "groups"),
    [
        ("--strata topic --agent-strata party", 3, 2),
        ("--strata party --agent-strata topic --side 1", 2, 3),
        ("--strata party --agent-strata topic --side bill", 2, 3),
        ("--option strata=topic --attribute-columns party --layout edgelist", 3, None),
        ("--artifact-columns topic --agent-strata party", None, 2),
    ],
)
def test_naming_a_column_is_enough(run, line, strata, groups):
    record = run(only("topic", "party"), line)
    assert (record.get("strata_count"), record.get("agent_strata_count")) == (strata, groups)


def test_with_periods_and_a_table_of_attributes(run):
    TABLE[["member", "party"]].drop_duplicates().to_csv("members.csv", index=False)
    line = "--attributes members.csv --agent-strata party"
    assert run(only(), line)["agent_strata_count"] == 2
    line += " --by year --strata topic --tenure month"
    record = run(only("topic", "year", "month"), line, "out-0.graphml")
    counts = [record[name] for name in ("strata_count", "agent_strata_count", "prohibited")]
    assert counts == [3, 2, 10]
    assert run(only("year", "month"), "--period year --tenure month")["tenure_periods"] == 6


def test_other_kinds_of_file(run):
    wide = pd.DataFrame(TICKS).add_prefix("b")
    wide.insert(0, "party", list("ABABABAB"))
    wide.insert(0, "member", [f"m{i}" for i in range(8)])
    assert run(wide, "--agent-strata party")["agent_strata_count"] == 2
    assert run(wide, "--side 1 --strata party")["strata_count"] == 2
    nxb.write(nxb.from_edgelist(only("topic"), artifact_columns="topic"), "in.graphml")
    assert run(only(), "--strata topic", file="in.graphml")["strata_count"] == 3
    lists = TABLE.groupby(["bill", "topic"])["member"].agg(list).apply(pd.Series).reset_index()
    assert run(lists, "--layout lists --row-labels --strata topic")["strata_count"] == 3


def test_present(run):
    table = only().assign(vote=np.resize(["yea", "nay", "yea", "ill"], len(TABLE)))
    for flag, rows in (("''", table), ("vote=yea,nay", table[table["vote"] != "ill"])):
        record = run(table, f"--where vote=yea --present {flag}")
        assert record["prohibited"] == 8 * rows["bill"].nunique() - len(rows)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--strata topic --model fixed_fill", "has no option --strata"),
        ("--strata topc --source member --target bill", "No artifact has the attribute 'topc'"),
        ("--present topic", "--present takes a column, an equals sign"),
        ("--present topic=x", "with --where or --weight"),
        ("--agent-strata topic", "has both"),
        ("--strata year --strata topic", "--strata takes one column"),
    ],
)
def test_wrong_calls(run, line, message):
    assert message in run(only("topic"), line)


def test_the_tested_agents_keep_their_own_attributes(run):
    sets = "['m1','m2','m5']"
    line = f'--attribute-columns party --groups party --option "between=({sets},{sets})"'
    run(only("party"), f"--source member --target bill {line} --option keep=tested")
    parties = nx.read_graphml("out.graphml").nodes(data="party")
    assert dict(parties) == {"m1": "B", "m2": "A", "m5": "B"}


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("--binarize rca --counts", "--binarize biwcm"),
        ("--binarize biwcm --cell-alpha 2", "--cell-alpha must"),
        ("--binarize biwcm --cell-correction discrete_bh", "--cell-correction bh"),
    ],
)
def test_errors_of_binarizing_name_its_own_flags(run, line, flag):
    assert flag in run(only(), line)
