"""The files that ``-o`` names: the backbone itself, or a view of it."""

import argparse
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import nx_backbone as nxb
from nx_backbone._analysis.signed import signs_or_weights
from nx_backbone._api.writing import check_destination, format_for, replacing, writable_formats
from nx_backbone._data.containers import Network
from nx_backbone._engine.workers import Workers
from nx_backbone._plots.subject import NO_GROUP
from nx_backbone_adapters.extras import optional


@dataclass(frozen=True)
class Outcome:
    """Everything that a report or an output may show.

    Attributes
    ----------
    data : Network
        The two-mode data, binarised if that was asked for.
    side : str or None
        The agents' side of it.
    backbone : Network
        The result, with the agents' attributes.
    groups : dict or None
        The group of each agent that has one, if groups were asked for.
    options : dict
        The model and the options that it was run with.
    names : list of str, or None
        A page's words for the two sides.
    """

    data: Network
    side: str | None
    backbone: Network
    groups: dict[Hashable, str] | None
    options: dict[str, Any]
    names: list[str] | None = None

    @property
    def colors(self) -> dict[Hashable, str] | None:
        """A group for every agent, as ``color=`` needs."""
        if self.groups is None:
            return None
        return {node: self.groups.get(node, NO_GROUP) for node in self.backbone.nodes}


class Output(NamedTuple):
    """A file to save. ``check`` raises if it could not hold these agents."""

    name: str
    save: Callable[[Outcome], None]
    check: Callable[[Network], None] | None = None


class _View(NamedTuple):
    """How to save something other than the graph, and the module and the extra that it needs."""

    save: Callable[[Outcome, Path], None]
    module: str
    extra: str


def save_figure(draw: Callable[..., object], path: Path) -> None:
    """Save what ``draw(ax=...)`` draws."""
    from matplotlib.figure import Figure

    # A figure that pyplot does not know needs no display, whatever backend is configured.
    figure = Figure(figsize=(8, 6), layout="constrained")
    draw(ax=figure.add_subplot())
    figure.savefig(path, dpi=200)


def _save_picture(outcome: Outcome, path: Path) -> None:
    only_negative = not (signs_or_weights(outcome.backbone) > 0).any()
    save_figure(
        partial(nxb.draw, outcome.backbone, outcome.colors, negative=only_negative or None), path
    )


def _save_page(outcome: Outcome, path: Path) -> None:
    options = {name: value for name, value in outcome.options.items() if name != "max_edges"}
    options |= {"side": outcome.side, "names": outcome.names}
    nxb.explore(outcome.data, outcome.colors, **options).save(path)


PICTURES, PAGE = (".png", ".svg", ".pdf"), ".html"
_VIEWS = dict.fromkeys(PICTURES, _View(_save_picture, "matplotlib.figure", "plot"))
_VIEWS[PAGE] = _View(_save_page, "matplotlib", "explore")


def endings() -> list[str]:
    """Return one extension for each kind of output."""
    return list(dict.fromkeys([*(found.extensions[0] for found in writable_formats()), *_VIEWS]))


def plan_output(name: str, inputs: list[Path]) -> Output:
    """Check an output before any long computation."""
    path = Path(name).expanduser()
    ending = path.suffix.lower()
    of_a_plugin = any(ending in found.extensions for found in writable_formats())
    view = None if of_a_plugin else _VIEWS.get(ending)
    check = None if view else format_for(path, tuple(_VIEWS)).check
    check_destination(path)
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise ValueError(f"{path.name} is an input. Choose another name for the output.")
    if view is None:
        return Output(name, lambda done: nxb.write(done.backbone, path, progress=False), check)
    optional(view.module, view.extra)

    def save(outcome: Outcome) -> None:
        with replacing(path) as temporary:
            view.save(outcome, temporary)

    return Output(name, save)


@contextmanager
def saving(jobs: Mapping[str, Callable[[], None]], progress: bool | None) -> Iterator[list[str]]:
    """Save each file, and give the names of those saved. A failure is raised on the way out."""
    saved, failures = [], []
    with Workers(progress=progress).stage("Saving"):
        for name, save in jobs.items():
            try:
                save()
                saved.append(name)
            except Exception as error:  # the other files and the report are still worth having
                failures.append(error)
    yield saved
    if failures:
        raise failures[0]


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
    if outcome.groups is not None and not arguments.changes:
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
