"""Check, read, test, save, report."""

import argparse
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import nx_backbone as nxb
from nx_backbone._api.binarizing import Rule
from nx_backbone._api.reading import MAX_NODES, read_network
from nx_backbone._cli.arguments import READING, SUBSAMPLING, TESTING
from nx_backbone._cli.attributes import describe_agents, with_agents
from nx_backbone._cli.outputs import PAGE, Outcome, Output, plan_output, report, saving
from nx_backbone._cli.spelling import with_flags
from nx_backbone._cli.trend import changes_between, check_rarefying, run_by_period, run_rarefied
from nx_backbone._data.containers import Network
from nx_backbone._data.errors import OptionError
from nx_backbone._data.incidence import agents_of
from nx_backbone._data.sides import Sides
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.conditions.options import SCOPES
from nx_backbone._pipeline.methods import method_named
from nx_backbone._pipeline.parts import parse_draws, parse_size, with_clusters
from nx_backbone._pipeline.request import Request
from nx_backbone._plots.explorer.names import parse_names
from nx_backbone_adapters.tables.columns.options import NodeColumns


def run(arguments: argparse.Namespace) -> None:
    """Extract a file's backbone. Whatever can be checked comes before the test, which is slow."""
    options = _given(arguments, TESTING) | dict(arguments.option)
    _check_test(arguments.model, options)
    inputs = [Path(name) for name in (arguments.file, arguments.attributes) if name]
    outputs = [plan_output(name, inputs) for name in arguments.output]
    _check_page(arguments)
    check_rarefying(arguments)
    drawing = _drawing(arguments)
    binarizing = _binarizing(arguments)
    stage = Workers(arguments.n_jobs, arguments.progress).stage
    named = with_clusters(method_named(arguments.model)).attributes_named(options | drawing)
    with stage("Reading"):
        data = _read(arguments, NodeColumns(named, arguments.side))
    if binarizing and not arguments.by:
        data = nxb.binarize(data, side=arguments.side, progress=arguments.progress, **binarizing)
    agents, groups = _checked_agents(data, arguments, outputs)
    if agents is not None and (arguments.by or named):
        data = with_agents(data, agents, arguments.side)
    if arguments.by and not arguments.changes:
        run_periods = run_rarefied if arguments.rarefy else run_by_period
        run_periods(data, arguments, {**options, **drawing, "binarize": binarizing}, inputs)
        return

    if arguments.changes:
        backbone = changes_between(data, arguments, dict(options), binarizing)
    else:
        backbone = _backbone(data, arguments, options | drawing)
    if agents is not None and not arguments.changes:
        own = dict(zip(agents.nodes, agents.node_attrs, strict=True))
        backbone = replace(backbone, node_attrs=[own[node] for node in backbone.nodes])
    options = {"model": arguments.model, **options, **_given(arguments, ["show_artifacts"])}
    outcome = Outcome(data, arguments.side, backbone, groups, options, arguments.names)
    with saving({o.name: partial(o.save, outcome) for o in outputs}, arguments.progress) as saved:
        report(outcome, arguments, saved)


def _given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _check_test(model: str, options: dict[str, Any]) -> None:
    """Report a wrong test before the file is read, which may take long."""
    method_named(model).check_options(name for name in options if name in SCOPES)
    Request.of(None, **options)


def _drawing(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the checked options of the subsamples."""
    if arguments.artifacts is not None:
        parse_size(arguments.artifacts)
    if arguments.draws is not None:
        parse_draws(arguments.draws)
    return _given(arguments, SUBSAMPLING)


def _check_page(arguments: argparse.Namespace) -> None:
    if not any(name.lower().endswith(PAGE) for name in arguments.output):
        if _given(arguments, ["names", "show_artifacts"]):
            raise OptionError("--names and --show-artifacts are for a page. Add -o page.html.")
        return
    if arguments.names is not None:
        parse_names(arguments.names)
    method = method_named(arguments.model)
    if method.one_mode or method.untested_pairs or _given(arguments, ["by", "top", "connected"]):
        raise OptionError(
            "A page shows the null models of one two-mode network at different levels. Leave out "
            "--model, --by, --top and --connected."
        )


def _read(arguments: argparse.Namespace, node_columns: NodeColumns) -> Network:
    limit = MAX_NODES if arguments.max_nodes is None else arguments.max_nodes
    reading = _given(arguments, READING)
    return read_network(
        arguments.file,
        arguments.format,
        limit,
        reading,
        arguments.max_expansion,
        period=arguments.by or arguments.period or arguments.tenure,
        node_columns=node_columns,
    )


def _binarizing(arguments: argparse.Namespace) -> dict[str, Any] | None:
    """Return the checked options of ``binarize``, if it was asked for."""
    flags = {
        "method": "binarize",
        "above": "above",
        "counts": "counts",
        "alpha": "cell_alpha",
        "correction": "cell_correction",
    }
    given = _given(arguments, list(flags.values()))
    options = {name: given[flag] for name, flag in flags.items() if flag in given}
    try:
        Rule.from_options(**options)
    except OptionError as error:  # here --alpha and the like belong to the test of the pairs
        own = {name: f"--{flag.replace('_', '-')}" for name, flag in flags.items()}
        raise OptionError(with_flags(str(error), own)) from None
    return options or None


def _checked_agents(
    data: Network, arguments: argparse.Namespace, outputs: list[Output]
) -> tuple[Network | None, dict[Hashable, str] | None]:
    """Return the agents if they get attributes or groups, and the groups."""
    checks = [output.check for output in outputs if output.check]
    is_described = bool(arguments.attributes or arguments.groups)
    if not (is_described or checks):
        return None, None
    try:
        agents = agents_of(data, Sides(side=arguments.side))
    except ValueError:
        if is_described:
            raise
        return None, None  # a threshold can do without sides, and any other model will say so
    agents, groups = describe_agents(
        agents, arguments.attributes, arguments.encoding, arguments.groups
    )
    for check in checks:
        check(agents)
    return agents if is_described else None, groups


def _backbone(data: Network, arguments: argparse.Namespace, options: dict[str, Any]) -> Network:
    if method_named(arguments.model).one_mode and not arguments.stability:
        shared = _given(arguments, ["max_edges", "n_jobs", "progress"])
        data = nxb.project(data, side=arguments.side, output="arrays", **shared)
    else:
        options = {**options, "side": arguments.side}
    extract: Callable[..., Any] = nxb.stability if arguments.stability else nxb.backbone
    backbone: Network = extract(data, model=arguments.model, output="arrays", **options)
    return backbone
