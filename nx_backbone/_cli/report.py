"""What the command prints about a backbone."""

import argparse
from collections.abc import Hashable, Mapping
from contextlib import suppress

import numpy as np

import nx_backbone as nxb
from nx_backbone._analysis.groups.signed import signs_or_weights
from nx_backbone._cli.outputs import Outcome
from nx_backbone._data.containers import Network


def report(outcome: Outcome, arguments: argparse.Namespace, saved: list[str]) -> None:
    """Print the summary, and whatever else was asked for."""
    backbone = outcome.backbone
    print(nxb.summary(backbone))
    with suppress(ValueError):  # a threshold can do without sides
        data = nxb.summary(outcome.data, side=outcome.side)
        for name, text in data._lines().items():
            if name.startswith("Top "):  # where a misread label tends to show
                line(name, text)
    if arguments.missing == "drop":
        line("Dropped rows", f"{backbone.graph_attrs.get('dropped_rows', 0):,}")
    if outcome.groups is not None:
        text = f"{_modularity(backbone, outcome.groups)} by {arguments.groups}"
        if len(outcome.groups) < len(backbone.nodes):
            text += f", among the {len(outcome.groups):,} agents that have one"
        line("Modularity", text)
    for name in saved:
        line("Saved", name)
    if arguments.narrative:
        print(f"\n{nxb.narrative(backbone)}")


def line(name: str, text: str) -> None:
    print(f"{name:18}{text}")


def among(backbone: Network, groups: Mapping[Hashable, str]) -> Network:
    """Drop the edges of agents that have no group. They then add nothing, wherever they are put."""
    has_group = np.array([node in groups for node in backbone.nodes], dtype=bool)
    return backbone.with_edges(
        np.flatnonzero(has_group[backbone.source] & has_group[backbone.target])
    )


def _modularity(backbone: Network, groups: dict[Hashable, str]) -> str:
    grouped = among(backbone, groups)
    if not (signs_or_weights(grouped) > 0).any():
        return "undefined (no positive edges)"
    return f"{nxb.modularity(grouped, [groups.get(node, '') for node in grouped.nodes]):.3f}"
