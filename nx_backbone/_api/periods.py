"""A backbone for each period."""

import os
import time
from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._api.binarizing import binarized_network
from nx_backbone._api.cell_rules import Rule
from nx_backbone._api.extraction import backbone
from nx_backbone._api.inputs import to_incidence
from nx_backbone._api.one_mode import takes_one_mode
from nx_backbone._api.period_warnings import note_other_corrections, warn_once
from nx_backbone._api.projection import project
from nx_backbone._api.windows import Windows
from nx_backbone._data.between import refuse_between
from nx_backbone._data.containers import Incidence, Network
from nx_backbone._data.errors import (
    ConvergenceError,
    Held,
    OptionError,
    warnings_held,
)
from nx_backbone._data.incidence import checked_incidence
from nx_backbone._data.messages import did_you_mean
from nx_backbone._data.options import MAX_EDGES, keywords_of, require_known, whole_number
from nx_backbone._data.periods import periods_of
from nx_backbone._data.seeds import resolve_seed
from nx_backbone._data.sides import Sides
from nx_backbone._inference.progress import Stage
from nx_backbone._inference.record import remember_time
from nx_backbone._inference.workers import Workers, joblib_is_configured
from nx_backbone._plugins.registry import check_output, from_object, to_object

#: A quicker period spends its time in Python, where threads only hold each other up.
SECONDS_QUICK = 0.03


def by_period(
    data: Any,
    period: Any,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    window: int = 1,
    binarize: Mapping[str, Any] | None = None,
    output: str | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> dict[Any, Any]:
    """Return a backbone for each period, such as each year or each session.

    Each is tested by itself, with its own null model and its own correction. An agent without a
    membership in a period is not in its backbone.

    Parameters
    ----------
    data : table or graph
        A long table with one membership a row, as for `from_edgelist`, or a two-mode graph.
    period : str or mapping
        The table's column of periods, or the attribute of the graph's artifacts that holds them.
        For a graph, also a mapping of artifact to period.
    source, target : column name or position, optional
        The table's columns of agents and of artifacts.
    window : int
        Pool this many consecutive periods of those that occur, moving on by one at a time.
    binarize : dict, optional
        Options of `binarize`, such as ``{"method": "rca"}``, to apply within each period.
    output : {"networkx", "igraph", "pandas", "arrays"}, optional
        The type of each backbone, as in `backbone`.
    n_jobs, progress
        As in `backbone`. The workers take one period each. By default, very quick periods run
        one after another.
    **options
        Any option of `backbone`, and for a table any of `from_edgelist`, such as ``where``, or
        ``attribute_columns=["party"]``. A model of one-mode graphs is given each projection.

    Returns
    -------
    dict
        Each period's backbone, earliest first; a window stands under its last period. Their graph
        attributes ``period_first`` and ``period_last`` say what they cover.

    Warns
    -----
    BackboneWarning
        Once, for all that `backbone` would warn of, naming the periods.

    See Also
    --------
    trend : Tabulates and plots the result.
    sdsm : With ``tenure=``, pools all periods into one backbone.

    Examples
    --------
    >>> votes = {
    ...     "member": ["Ash", "Birch", "Ash", "Cole"],
    ...     "bill": ["b1", "b1", "b2", "b2"],
    ...     "year": [2020, 2020, 2021, 2021],
    ... }
    >>> backbones = nxb.by_period(votes, "year", source="member", target="bill", model="threshold")
    >>> {year: list(G.edges) for year, G in backbones.items()}
    {2020: [('Ash', 'Birch')], 2021: [('Ash', 'Cole')]}
    """
    window, workers = whole_number("window", window, 1), Workers(n_jobs, progress)
    if (output := check_output(output)) == "scipy":
        raise OptionError(
            "Each period has its own agents, and a matrix would not say which. Use another output."
        )
    if options.get("seed") is not None:
        options["seed"] = resolve_seed(options["seed"])  # a generator must not be shared by threads
    with workers.stage("Reading"):
        network, period = _dated(data, period, source, target, options)
        sides = Sides(*(options.pop(field.name, None) for field in fields(Sides)))
        if sides.nodes is not None:
            sides = replace(sides, nodes=list(sides.nodes))
        if binarize is not None:
            network = _binarized(network, period, sides, binarize, workers)
        whole = to_incidence(network, sides, options.pop("between", None))
        windows = Windows(whole, periods_of(whole.artifacts, period), window, options)

    results, warned = {}, {}
    chosen: dict[str, list[Any]] = {}
    with workers.stage("Periods", len(windows.numbers), "periods") as stage:
        outcomes = _outcomes(windows, workers, n_jobs, stage)
        for last, outcome in zip(windows.numbers, outcomes, strict=True):
            label = windows.labels[last]
            correction = str(outcome.network.graph_attrs.get("correction"))
            chosen.setdefault(correction, []).append(label)
            results[label], warned[label] = to_object(outcome.network, output), outcome.warnings
            remember_time(results[label], outcome.seconds)
            stage.advance(1)
    note_other_corrections(chosen, warned)
    warn_once(warned)
    return results


def _dated(
    data: Any, period: Any, source: Any, target: Any, options: dict[str, Any]
) -> tuple[Network, Any]:
    """Return a graph and what names its periods. A table's own options leave ``options``."""
    from nx_backbone_adapters.tables import edge_lists
    from nx_backbone_adapters.tables.columns.options import ColumnOptions
    from nx_backbone_adapters.tables.frames import is_frame

    if isinstance(data, str | os.PathLike):
        raise TypeError(f"Read the file first, with read_bipartite(path, period={period!r}).")
    if not (is_frame(data) or isinstance(data, Mapping | list | tuple) or source is not None):
        network = from_object(data)
        if isinstance(network, Network):
            return network, period
        raise TypeError(
            "by_period() takes a long table, with a row for each membership, or a two-mode graph. "
            "For a matrix, call backbone() on each period's columns."
        )
    if not isinstance(period, Hashable) or period is None:
        raise OptionError("For a table, period must name one of its columns.")
    own = {f.name: options.pop(f.name) for f in fields(ColumnOptions) if f.name in options}
    network = edge_lists.read(
        data, ColumnOptions(**own, source=source, target=target, period=period)
    )
    # The column may have been given by its position. It is the artifacts' last attribute.
    return network, next(reversed(dict(network.node_attrs[-1]))) if network.nodes else period


def _binarized(
    network: Network, period: Any, sides: Sides, options: Mapping[str, Any], workers: Workers
) -> Network:
    if not isinstance(options, Mapping):
        raise OptionError('binarize takes the options of binarize(), as in {"method": "rca"}.')
    known = ["above", *(keywords_of(Rule.checked) or ()), "weight"]
    require_known("binarize=", options, known, lambda name: did_you_mean(name, known))
    rule = Rule.checked(**{name: value for name, value in options.items() if name != "weight"})
    shape = checked_incidence(replace(network, edge_attrs={}), sides)
    numbers = np.zeros(len(network.nodes), dtype=np.int64)
    numbers[shape.artifact_ids] = periods_of(shape.artifacts, period).number
    return binarized_network(
        network, rule, options.get("weight", "weight"), sides, workers, numbers
    )


class _Outcome(NamedTuple):
    network: Network
    warnings: Held
    seconds: float


def _outcomes(
    windows: Windows, workers: Workers, n_jobs: int | None, stage: Stage
) -> Iterator[_Outcome]:
    """Give each worker a period, unless the periods are quick or too few to go round."""
    left, quick = deque(windows.numbers), n_jobs is None and not joblib_is_configured()
    while left and (quick or len(left) < workers.count()):
        outcome = _one_period(windows, left.popleft(), n_jobs, stage)
        quick = quick and outcome.seconds < SECONDS_QUICK
        yield outcome
    if left:
        yield from workers.run(_one_period, windows, [(last, 1, stage) for last in left])


def _one_period(windows: Windows, last: int, n_jobs: int | None, stage: Stage) -> _Outcome:
    started = time.perf_counter()
    try:
        with stage.around_a_call(), warnings_held() as held:
            network = _backbone_of(*windows[last], n_jobs)
    except (ValueError, ConvergenceError) as error:
        if error.args and isinstance(error.args[0], str) and not isinstance(error, OptionError):
            error.args = (
                f"In the period {windows.labels[last]}: " + error.args[0],
                *error.args[1:],
            )
        raise
    return _Outcome(network, held, time.perf_counter() - started)


def _backbone_of(part: Incidence, options: dict[str, Any], n_jobs: int | None) -> Network:
    shared: dict[str, Any] = {"output": "arrays", "n_jobs": n_jobs, "progress": False}
    data: Any = part
    if takes_one_mode(options.get("model")):
        refuse_between(part.between)
        data = project(part, max_edges=options.get("max_edges", MAX_EDGES), **shared)
    network: Network = backbone(data, **options, **shared)
    return network
