"""Messages name options as Python spells them, and the command respells them as flags."""

import pickle
import shlex

import networkx as nx
import pytest

import nx_backbone as nxb
from nx_backbone._cli.arguments import parse
from nx_backbone._cli.main import main
from nx_backbone.plugin import Message, NullModel
from tests.support import register


@pytest.fixture
def said(fresh_plugins, tmp_path, capsys):
    """Return what the command prints for an error with a given text."""
    texts = []

    class Failing(NullModel):
        name = "failing"

        def __init__(self, B, *, scale=1):
            raise ValueError(texts.pop())

        def tails(self, cells):
            raise AssertionError("never built")

    register(Failing)
    nxb.write(nx.complete_bipartite_graph(2, 3), path := tmp_path / "B.graphml")

    def call(text):
        texts.append(text)
        assert main([str(path), "--model", "failing"]) == 1
        return capsys.readouterr().err.partition("error: ")[2].rstrip("\n")

    return call


@pytest.mark.parametrize(
    ("python", "command"),
    [
        ("Pass skip_rows=2.", "Pass --skip-rows 2."),
        ("Pass alpha=0.5, or alpha=1e-05.", "Pass --alpha 0.5, or --alpha 1e-05."),
        ("Name it with weight=.", "Name it with --weight."),
        ("burn_in must be small.", "--burn-in must be small."),
        ('Use layout="edgelist".', "Use --layout edgelist."),
        ("Use header=True or header=False.", "Use --header or --no-header."),
        ("Pass correction=None.", "Pass --correction none."),
        ("Pass drop=['a', 'b'].", "Pass --drop a,b."),
        ("Pass where={'vote': [...]} here.", "Pass --where vote=... here."),
        ("Raise scale=2.", "Raise --option scale=2."),
        ("Use by_period(), not trend().", "Use --by, not trend()."),
        (
            "It isn't in the data's rows. Pass side=1.",
            "It isn't in the data's rows. Pass --side 1.",
        ),
    ],
)
def test_options_become_flags(said, python, command):
    assert said(python) == command


@pytest.mark.parametrize(
    "label", ["alpha=1", "Ann's top=3", 'a "side=1" b', "' \" weight=", "by_period()", "\\' top=1"]
)
def test_quoted_text_stays_as_it_is(said, label):
    assert said(f"No node {label!r}. Pass side=1.") == f"No node {label!r}. Pass --side 1."


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("weight", "hours worked"),
        ("weight", "cost in $"),
        ("weight", False),
        ("signed", False),
        ("source", 0),
        ("delimiter", "\t"),
        ("delimiter", ";"),
        ("split", "|"),
        ("split", "\n"),
        ("split", {"user": ";", "item": False}),
        ("attribute_columns", []),
        ("attribute_columns", ["age", "first name"]),
        ("drop", ["Sum, all", 'the "rest"', "[x]"]),
        ("drop", ['Ann\'s, "all"']),
        ("missing_values", ["-", "n/a"]),
        ("missing_values", ["-99", "."]),
        ("where", {"vote": ["yea", "aye"], "year": ["2020"]}),
        ("present", {}),
        ("present", False),
        ("missing_values", []),
        ("marks", {"x": 1, "X": 1, "-": 0, "?": None}),
        ("marks", "any"),
    ],
    ids=str,
)
def test_flags_typed_as_they_are_printed_give_the_value_back(said, name, value):
    typed = shlex.split(said(f"{name}={value!r}"))
    assert getattr(parse(["in.csv", *typed]), name) == value


def test_a_plugins_message_is_text_that_the_command_respells(said):
    message = Message("Found {!r}. Pass {skip_rows=} or {header=False}.", "{x}", skip_rows=2)
    assert pickle.loads(pickle.dumps(message)) == "Found '{x}'. Pass skip_rows=2 or header=False."
    assert said(message) == "Found '{x}'. Pass --skip-rows 2 or --no-header."
