"""A backbone for each period, and the running of many such parts of the data."""

import os
import re
import time
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from nx_backbone._api.backbone import backbone
from nx_backbone._api.binarizing import Rule, binarized_network
from nx_backbone._api.projection import project
from nx_backbone._data.containers import Incidence, Network
from nx_backbone._data.errors import (
    BackboneWarning,
    ConvergenceError,
    Held,
    OptionError,
    did_you_mean,
    warn,
    warnings_held,
)
from nx_backbone._data.incidence import as_incidence
from nx_backbone._data.options import (
    MAX_EDGES,
    keywords_of,
    require_known,
    resolve_seed,
    whole_number,
)
from nx_backbone._data.periods import Periods, format_period, periods_of
from nx_backbone._data.record import flat, graph_attributes
from nx_backbone._data.sides import Sides
from nx_backbone._engine.registry import check_output, from_object, to_object
from nx_backbone._engine.workers import Stage, Workers, joblib_is_configured
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.methods import Method, method_named
from nx_backbone._pipeline.parts import Splitter
from nx_backbone._pipeline.request import remember, to_incidence

#: A quicker part spends its time in Python, where threads only hold each other up.
SECONDS_QUICK = 0.03


class Source(Protocol):
    """Makes each part from its key, so that a worker is sent the data only as a whole."""

    def __getitem__(self, key: Any, /) -> tuple[Incidence, dict[str, Any]]: ...
    def name(self, key: Any, /) -> str: ...


class Outcome(NamedTuple):
    network: Network
    warnings: Held
    seconds: float


def outcomes(
    parts: Source, keys: Iterable[Any], workers: Workers, n_jobs: int | None, stage: Stage
) -> Iterator[Outcome]:
    """Give each worker a part, unless the parts are quick or too few to go round."""
    left, quick = deque(keys), n_jobs is None and not joblib_is_configured()
    while left and (quick or len(left) < workers.count()):
        outcome = _one_part(parts, left.popleft(), n_jobs, stage)
        quick = quick and outcome.seconds < SECONDS_QUICK
        yield outcome
    if left:
        yield from workers.run(_one_part, parts, [(key, 1, stage) for key in left])


def _one_part(parts: Source, key: Any, n_jobs: int | None, stage: Stage) -> Outcome:
    started = time.perf_counter()
    try:
        with stage.around_a_call(), warnings_held() as held:
            network = backbone_of(*parts[key], n_jobs)
    except (ValueError, ConvergenceError) as error:
        if error.args and isinstance(error.args[0], str) and not isinstance(error, OptionError):
            error.args = (f"In {parts.name(key)}: " + error.args[0], *error.args[1:])
        raise
    return Outcome(network, held, time.perf_counter() - started)


def backbone_of(part: Incidence, options: dict[str, Any], n_jobs: int | None) -> Network:
    """Return the backbone as arrays. A model of one-mode graphs is given the projection."""
    shared: dict[str, Any] = {"output": "arrays", "n_jobs": n_jobs, "progress": False}
    data: Any = part
    if method_named(options.get("model", "auto")).one_mode:
        options = {**options, "between": part.between}  # for the model to refuse
        data = project(part, max_edges=options.get("max_edges", MAX_EDGES), **shared)
    network: Network = backbone(data, **options, **shared)
    return network


def kind_of(warning: str) -> str:
    """Return what warnings share that differ only in their figures."""
    return re.sub(r"[0-9][0-9.,e+-]*", "", warning)


class Recurring:
    """The warnings of many subsamples of the same data. What only a few give is their own luck."""

    def __init__(self) -> None:
        self._kinds: dict[str, Held] = {}
        self._draws = 0

    def add(self, held: Held) -> None:
        self._draws += 1
        for kind, warning in {kind_of(warning[0]): warning for warning in held}.items():
            self._kinds.setdefault(kind, []).append(warning)

    def usual(self) -> Held:
        """Return the first of each kind that over half of the subsamples gave."""
        return [held[0] for held in self._kinds.values() if 2 * len(held) > self._draws]


def by_period(
    data: Any,
    period: Any,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    window: int = 1,
    binarize: Mapping[str, Any] | None = None,
    output: t.Output = None,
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
        ``strata``, ``agent_strata`` and ``tenure`` may name columns of the table.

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
    trend : Tabulates and plots the result, with each period's polarisation.
    changes : The ties that differ between two periods.
    fdsm : With ``tenure=``, pools all periods into one backbone.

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
    method = method_named(options.get("model", "auto"))
    parts = read_periods(data, period, options, method, workers, source, target, window, binarize)

    results, warned = {}, {}
    with workers.stage("Periods", len(parts.numbers), "periods") as stage:
        found = outcomes(parts, parts.numbers, workers, n_jobs, stage)
        for last, outcome in zip(parts.numbers, found, strict=True):
            label = parts.labels[last]
            results[label], warned[label] = to_object(outcome.network, output), outcome.warnings
            remember(results[label], seconds=outcome.seconds, data=partial(parts.__getitem__, last))
            stage.advance(1)
    warn_once(warned)
    return results


def read_periods(
    data: Any,
    period: Any,
    options: dict[str, Any],
    method: Method,
    workers: Workers,
    source: Hashable | None = None,
    target: Hashable | None = None,
    window: int = 1,
    binarize: Mapping[str, Any] | None = None,
) -> "PeriodData":
    """Read and check the data as a whole. The options that say how to read leave ``options``."""
    with workers.stage("Reading"):
        network, period = _dated(data, period, source, target, options, method)
        sides = Sides(*(options.pop(field.name, None) for field in fields(Sides)))
        if sides.nodes is not None:
            sides = replace(sides, nodes=list(sides.nodes))
        if binarize is not None:
            network = _binarized(network, period, sides, binarize, workers)
        whole = to_incidence(
            network, sides, options.pop("between", None), options.get("prohibited")
        )
        return PeriodData(
            Splitter(whole, options, method.scopes), periods_of(whole.artifacts, period), window
        )


def _dated(
    data: Any, period: Any, source: Any, target: Any, options: dict[str, Any], method: Method
) -> tuple[Network, Any]:
    """Return a graph and what names its periods. A table's own options leave ``options``."""
    from nx_backbone_adapters.tables import edge_lists
    from nx_backbone_adapters.tables.columns.options import ColumnOptions, NodeColumns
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
    own["node_columns"] = NodeColumns(method.attributes_named(options))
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
    known = ["above", *(keywords_of(Rule.from_options) or ()), "weight"]
    require_known("binarize=", options, known, lambda name: did_you_mean(name, known))
    rule = Rule.from_options(**{name: value for name, value in options.items() if name != "weight"})
    shape = as_incidence(replace(network, edge_attrs={}), sides)
    numbers = np.zeros(len(network.nodes), dtype=np.int64)
    numbers[shape.artifact_ids] = periods_of(shape.artifacts, period).number
    return binarized_network(
        network, rule, options.get("weight", "weight"), sides, workers, numbers
    )


class PeriodData:
    """The data and the options of each window, which is known by the number of its last period."""

    def __init__(self, parts: Splitter, periods: Periods, size: int) -> None:
        if size > 1:
            periods.require_order("window=")
        if size > max(len(periods.labels), 1):
            raise ValueError(
                f"window={size!r} is longer than the data's {len(periods.labels):,} periods. "
                "Shorten it."
            )
        self.labels, self.numbers = periods.labels, range(size - 1, len(periods.labels))
        self._parts, self._period, self._size = parts, periods.number, size

    def name(self, last: int) -> str:
        return f"the period {self.labels[last]}"

    def __getitem__(self, last: int) -> tuple[Incidence, dict[str, Any]]:
        first = last - self._size + 1
        part, options = self._parts.of(
            np.flatnonzero((first <= self._period) & (self._period <= last))
        )
        ends = {"period_first": self.labels[first], "period_last": self.labels[last]}
        spelt = {name: format_period(label) for name, label in ends.items()}
        attrs = graph_attributes(part.agents.graph_attrs, spelt | flat(ends))
        if self._size == 1:
            attrs.pop("memberships_persist", None)
        agents = _as_then(part.agents, self.labels[first : last + 1])
        return replace(part, agents=replace(agents, graph_attrs=attrs)), options


def _as_then(agents: Network, periods: list[Hashable]) -> Network:
    """Give agents whose attributes changed the values that they last had in these periods."""
    attrs = list(agents.node_attrs)
    for name, changes in agents.graph_attrs.get("attributes_by_period", {}).items():
        for agent, values in changes.items():
            known = [values[period] for period in periods if period in values]
            if known and (place := agents.find(agent)) is not None:
                attrs[place] = {**attrs[place], name: known[-1]}
    return replace(agents, node_attrs=attrs)


def warn_once(warned: Mapping[Any, Held]) -> None:
    """Gather the warnings that differ only in their figures, and quote the first of each kind."""
    kinds: dict[str, tuple[str, list[Any]]] = {}
    for label, held in warned.items():
        for message, _ in held:
            kinds.setdefault(kind_of(message), (message, []))[1].append(format_period(label))
    if not kinds:
        return
    count = sum(map(bool, warned.values()))
    text = f"There are warnings for {count:,} of the {len(warned):,} periods."
    for message, labels in kinds.values():
        where = ", ".join(map(str, labels[:8])) + (", ..." if len(labels) > 8 else "")
        if len(labels) > 1:
            where = f"{len(labels):,} periods ({where}), as in {labels[0]}"
        text += f"\n- In {where}: " + message
    categories = {category for held in warned.values() for _, category in held}
    is_one = len(categories) == 1 and issubclass(next(iter(categories)), BackboneWarning)
    warn(text, categories.pop() if is_one else BackboneWarning)
