"""``--by``: a backbone for each period, their trend, and their files."""

import argparse
import csv
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import nx_backbone as nxb
from nx_backbone._analysis.signed import group_numbers
from nx_backbone._analysis.trend import columns_of, comparable, tabulate, with_polarization
from nx_backbone._api.by_period import read_periods
from nx_backbone._api.subsampling import rarefy
from nx_backbone._api.writing import replacing
from nx_backbone._cli.attributes import groups_by
from nx_backbone._cli.outputs import PICTURES, among, line, plan_output, save_figure, saving
from nx_backbone._cli.spelling import with_flags
from nx_backbone._data.containers import Network
from nx_backbone._data.errors import OptionError, listing
from nx_backbone._data.periods import format_period
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline.methods import method_named


def run_by_period(
    data: Network, arguments: argparse.Namespace, options: Mapping[str, Any], inputs: list[Path]
) -> None:
    """Test, save and report."""
    backbones = nxb.by_period(data, arguments.by, output="arrays", **_shared(arguments), **options)
    if not backbones:
        raise ValueError("The file has no memberships, so there is no period. Check the file.")
    table = _trend(backbones, arguments.groups)
    jobs: dict[str, Callable[[], None]] = {}
    for name in arguments.output:
        jobs |= _files(Path(name).expanduser(), backbones, table, inputs)
    with saving(jobs, arguments.progress) as saved:
        _report(table, data, arguments, saved)
        if arguments.narrative:
            print(f"\n{nxb.narrative(next(reversed(backbones.values())))}")


def check_rarefying(arguments: argparse.Namespace) -> None:
    """Refuse what needs a backbone, before the file is read."""
    endings = {Path(name).suffix.lower() for name in arguments.output}
    if arguments.rarefy and (arguments.narrative or endings - {".csv", *PICTURES}):
        raise OptionError(
            "--rarefy gives a table and no backbone. Save it as .csv or as a picture, and leave "
            "out --narrative."
        )


def run_rarefied(
    data: Network, arguments: argparse.Namespace, options: Mapping[str, Any], inputs: list[Path]
) -> None:
    """Draw subsamples, and save and print their table."""

    def measure(period: Any, backbone: Network) -> nxb.Trend:
        return _trend({period: backbone}, arguments.groups)

    table = rarefy(data, arguments.by, measure, **_shared(arguments), **options)
    paths = [Path(name).expanduser() for name in arguments.output]
    jobs = {str(path): partial(_save_table, table, path) for path in paths}
    with saving(jobs, arguments.progress) as saved:
        _report(table, data, arguments, saved)


def changes_between(
    data: Network, arguments: argparse.Namespace, options: dict[str, Any], binarize: Any
) -> Network:
    """Return the ties that differ between the two periods that ``--changes`` names."""
    options["side"], method = arguments.side, method_named(arguments.model)
    workers, window = Workers(arguments.n_jobs, arguments.progress), _shared(arguments)["window"]
    parts = read_periods(data, arguments.by, options, method, workers, None, None, window, binarize)
    number = {format_period(parts.labels[last]): last for last in parts.numbers}
    if unknown := [name for name in arguments.changes if name not in number]:
        raise ValueError(f"There is no period {unknown[0]!r}. Choose from {listing(number)}.")
    before, after = (parts[number[name]][0] for name in arguments.changes)
    found: Network = nxb.changes(before, after, model=arguments.model, output="arrays", **options)
    return found


def _shared(arguments: argparse.Namespace) -> dict[str, Any]:
    window = 1 if arguments.window is None else arguments.window
    return {"window": window, "model": arguments.model, "side": arguments.side}


def _report(
    table: nxb.Trend, data: Network, arguments: argparse.Namespace, saved: list[str]
) -> None:
    print(replace(table, note=with_flags(table.note, {})))
    if arguments.missing == "drop":
        line("Dropped rows", f"{data.graph_attrs.get('dropped_rows', 0):,}")
    for name in saved:
        line("Saved", name)


def _save_table(table: nxb.Trend, path: Path) -> None:
    with replacing(path) as temporary:
        if path.suffix.lower() in PICTURES:
            save_figure(table.plot, temporary)
            return
        columns = {"period": list(map(format_period, table.agents)), **columns_of(table)}
        with temporary.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def _trend(backbones: Mapping[Any, Network], group_by: str | None) -> nxb.Trend:
    table = tabulate(backbones, None)
    if group_by is None:
        return comparable(table)
    grouped, numbers = {}, {}
    for period, G in backbones.items():
        groups = groups_by(G, group_by)
        # An agent without a group is one by itself, and its edges are left out.
        labels = [groups.get(node, k) for k, node in enumerate(G.nodes)]
        grouped[period], numbers[period] = among(G, groups), group_numbers(G, labels)[0]
    by_id = {id(G): numbers[period] for period, G in grouped.items()}
    counts = {name: getattr(table, name) for name in ("positive", "negative", "chance_edges")}
    table = replace(tabulate(grouped, lambda G: by_id[id(G)]), **counts)
    return comparable(with_polarization(table, backbones, numbers))


def _files(
    path: Path, backbones: Mapping[Any, Network], table: nxb.Trend, inputs: list[Path]
) -> dict[str, Callable[[], None]]:
    """Return one picture of the trend, one table of all edges, or a graph for each period."""

    def write(backbone: Network, name: str) -> None:
        plan_output(name, inputs)  # a period's name may be that of an input
        nxb.write(backbone, name, progress=False)

    if path.suffix.lower() in PICTURES:
        return {str(path): partial(_save_table, table, path)}
    if path.suffix.lower() == ".csv":
        return {str(path): lambda: nxb.write(_stacked(backbones), path, progress=False)}
    files: dict[str, Callable[[], None]] = {}
    for period, backbone in backbones.items():
        stem = f"{path.stem}-" + re.sub(r"[^\w.-]+", "_", format_period(period))
        while str(path.with_stem(stem)).lower() in map(str.lower, files):
            stem += "_"
        name = str(path.with_stem(stem))
        files[name] = partial(write, backbone, name)
    return files


def _stacked(backbones: Mapping[Any, Network]) -> Network:
    """Return the edges of all periods, with the column ``period``."""
    places: dict[Any, int] = {}
    ends = []
    for G in backbones.values():
        place = np.array([places.setdefault(node, len(places)) for node in G.nodes], dtype=np.int64)
        ends.append([place[G.source], place[G.target]])
    parts = list(backbones.values())
    columns: dict[str, Any] = {
        "period": [period for period, G in backbones.items() for _ in range(len(G.source))]
    }
    for name in dict.fromkeys(name for G in parts for name in G.edge_attrs):
        cells = (G.edge_attrs.get(name, [None] * len(G.source)) for G in parts)
        columns[name] = [cell for some in cells for cell in np.asarray(some).tolist()]
    source, target = np.concatenate(ends, axis=1)
    return Network(list(places), source, target, edge_attrs=columns, multigraph=True)
