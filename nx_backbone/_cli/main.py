"""Read, test, report, save."""

import argparse
import inspect
import io
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import nx_backbone as nxb
from nx_backbone._analysis.signed import group_numbers, signed_weights
from nx_backbone._api.reading import MAX_NODES, read_network
from nx_backbone._cli.arguments import READING, TESTING, as_flag, parse
from nx_backbone._cli.attributes import attach
from nx_backbone._cli.saving import saver
from nx_backbone._data.containers import Network
from nx_backbone._data.errors import OptionError, UnknownOptionError
from nx_backbone._data.incidence import agents_of
from nx_backbone._data.messages import Message, for_command
from nx_backbone._data.sides import Sides
from nx_backbone._inference.decision import Decision
from nx_backbone._inference.model import EdgeModel
from nx_backbone._inference.record import THRESHOLD
from nx_backbone._inference.workers import Workers
from nx_backbone._plugins.registry import ARRAYS, find_model, is_auto, models
from nx_backbone_adapters.files.attributes import read_attributes


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command; return 0, or 1 for a failure, 2 for a wrong call and 130 for Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Some consoles lack a label's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        for category in (UserWarning, UnicodeWarning, RuntimeWarning):
            warnings.simplefilter("default", category)
        warnings.showwarning = lambda message, *_, **__: _say("warning", _text(message))
        try:
            arguments = parse(argv)
            _demo() if arguments.demo else _run(arguments)
        except KeyboardInterrupt:
            _say("stopped", "interrupted")
            return 130
        except Exception as error:
            if isinstance(error, OSError) and error.filename:
                _say("error", f"{error.filename}: {error.strerror}. Check the path.")
            else:
                _say("error", _text(error) or repr(error))
            return 2 if isinstance(error, OptionError | UnknownOptionError) else 1
    return 0


def _text(problem: Any) -> str:
    """Return an error's or a warning's text, with its options spelt as flags."""
    text = next(iter(getattr(problem, "args", ())), None)
    return for_command(text, as_flag) if isinstance(text, Message) else str(problem)


def _say(kind: str, text: str) -> None:
    print(f"nx-backbone: {kind}: {' '.join(text.split())}", file=sys.stderr)


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _check_test(model: str, options: dict[str, Any]) -> None:
    """Report a wrong test before the file is read, which may take long."""
    if model.lower() != THRESHOLD and not is_auto(model):
        find_model(model)
    defaults = inspect.signature(nxb.backbone).parameters
    names = inspect.signature(Decision.checked).parameters
    Decision.checked(*(options.get(name, defaults[name].default) for name in names))


def _run(arguments: argparse.Namespace) -> None:
    options = _given(arguments, TESTING) | dict(arguments.option)
    _check_test(arguments.model, options)
    inputs = [Path(name) for name in (arguments.file, arguments.attributes) if name]
    save = saver(Path(arguments.output), inputs) if arguments.output else None
    limit = MAX_NODES if arguments.max_nodes is None else arguments.max_nodes
    reading = _given(arguments, READING)
    stage = Workers(arguments.n_jobs, arguments.progress).stage
    with stage("Reading"):
        data = read_network(
            arguments.file, arguments.format, limit, reading, arguments.max_expansion
        )
    if arguments.binarize or arguments.above is not None:
        data = nxb.binarize(data, arguments.above or 0, method=arguments.binarize or "threshold")
    agents = _described_agents(data, arguments)

    model = models().get(arguments.model.lower())
    if model and issubclass(model, EdgeModel):
        data = nxb.project(
            data,
            side=arguments.side,
            output=ARRAYS,
            **_given(arguments, ["max_edges", "n_jobs", "progress"]),
        )
    else:
        options["side"] = arguments.side
    result = nxb.backbone(data, model=arguments.model, output=ARRAYS, **options)
    if agents is not None:
        result = replace(result, node_attrs=agents.node_attrs)

    if save:
        with stage("Saving"):
            save(result)
    print(nxb.summary(result))
    if arguments.missing == "drop":
        print(f"{'Dropped rows':18}{result.graph_attrs.get('dropped_rows', 0):,}")
    if arguments.groups:
        has_value = (signed_weights(result) > 0).any()
        value = (
            f"{nxb.modularity(result, arguments.groups):.3f}"
            if has_value
            else "undefined (no positive edges)"
        )
        print(f"{'Modularity':18}{value} by {arguments.groups}")
    if save:
        print(f"{'Saved':18}{arguments.output}")


def _described_agents(data: Network, arguments: argparse.Namespace) -> Network | None:
    """Attributes and groups are checked before the test, which may take minutes."""
    if not (arguments.attributes or arguments.groups):
        return None
    agents = agents_of(data, Sides(side=arguments.side))
    if arguments.attributes:
        table = Path(arguments.attributes)
        agents = attach(agents, read_attributes(table, arguments.encoding), table.name)
    if arguments.groups:
        group_numbers(agents, arguments.groups)
    return agents


def _demo() -> None:
    B = nxb.datasets.legislature()
    members = sum(side == 0 for _, side in B.nodes(data="bipartite"))
    print(f"A simulated legislature: {members} members of two parties, {len(B) - members:,} bills.")
    print("The first run takes a few seconds longer, to compile.\n", flush=True)
    backbones = {
        "threshold": nxb.threshold(
            B,
            upper=lambda w: w.mean() + w.std(),
            lower=lambda w: w.mean() - w.std(),
            diagonal=False,
        ),
        "hypergeometric": nxb.backbone(B, model="hypergeometric", alpha=0.01),
        "sdsm": nxb.backbone(B, model="sdsm", alpha=0.01),
        "fdsm": nxb.backbone(B, model="fdsm", alpha=0.01, seed=0),
    }
    print(nxb.compare(backbones, groups="party"))
    print("\nEdges by sign, modularity by party, and correlations with the rows above.")
    print("The threshold is the mean plus or minus one SD; the null models use alpha 0.01.")
