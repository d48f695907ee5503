import ast
import pickle

import pytest

from nx_backbone._cli.arguments import as_flag
from nx_backbone._data.messages import for_command
from nx_backbone.plugin import Message
from tests.support import ROOT


@pytest.mark.parametrize(
    ("message", "python", "command"),
    [
        (Message("{alpha} {:.1f} {!r}", 0.25, "{x}"), "alpha 0.2 '{x}'", "--alpha 0.2 '{x}'"),
        (Message("{skip_rows=}"), "skip_rows=", "--skip-rows"),
        (Message("{weight=}", weight="a b"), 'weight="a b"', '--weight "a b"'),
        (
            Message("{header=True} {header=False}"),
            "header=True header=False",
            "--header --no-header",
        ),
        (Message("{scale=2}"), "scale=2", "--option scale=2"),
        ("a " + Message("{}", Message('{pairs="all"}')) + ".", 'a pairs="all".', "a --pairs all."),
        (Message.either(python="f()", command=Message("{groups}")), "f()", "--groups"),
    ],
)
def test_both_spellings_survive_another_process(message, python, command):
    for text in (message, pickle.loads(pickle.dumps(ValueError(message))).args[0]):
        assert (text, for_command(text, as_flag)) == (python, command)


def test_every_template_is_fixed_text_that_fits_its_values():
    calls = [
        node
        for folder in ("nx_backbone", "adapters")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"
    ]
    assert len(calls) > 40
    for call in calls:
        template, *values = call.args
        text = ast.literal_eval(template)
        Message(text, *[1] * len(values))
        if values:
            with pytest.raises(StopIteration):
                Message(text, *[1] * (len(values) - 1))
