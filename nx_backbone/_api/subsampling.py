"""Backbones of subsamples: the stability of edges, and the trend of periods at one size."""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from nx_backbone._analysis.communities import communities
from nx_backbone._analysis.comparison import is_membership_list
from nx_backbone._analysis.signed import only_connects
from nx_backbone._analysis.trend import COLUMNS, Trend, tabulate
from nx_backbone._api.by_period import (
    PeriodData,
    Recurring,
    backbone_of,
    outcomes,
    read_periods,
    warn_once,
)
from nx_backbone._data.containers import Array, Incidence, Network
from nx_backbone._data.errors import OptionError, warn, warnings_held
from nx_backbone._data.options import rereadable, resolve_seed, whole_number
from nx_backbone._data.periods import format_period
from nx_backbone._data.record import flat
from nx_backbone._data.sides import Sides
from nx_backbone._engine.registry import check_output, to_object
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import Method, method_named
from nx_backbone._pipeline.parts import (
    Subsamples,
    parse_draws,
    parse_size,
    size_among,
    with_clusters,
    with_seed,
)
from nx_backbone._pipeline.request import deliver, to_incidence


@dispatchable
def stability(
    B: Any,
    *,
    artifacts: float = 0.5,
    draws: int = 100,
    clusters: Any = None,
    seed: Any = None,
    **options: Any,
) -> Any:
    """Return the backbone, with the share of subsamples that keep each edge with its sign.

    Each subsample is drawn from the artifacts without replacement, within any ``strata``, and is
    tested as the whole data were. It has less power than they have, so a true but weak edge has a
    low stability. It is also part of them, so stability is no independent confirmation.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data, as in `backbone`.
    artifacts : float or int
        The size of a subsample: this share of the artifacts, or for an int this number.
    draws : int
        The number of subsamples. With 100, a stability has a standard error of at most 0.05.
    clusters : str, mapping or sequence, optional
        Artifacts that depend on each other, such as the amendments of one bill, to be drawn
        together. An attribute's name, a mapping of artifact to label, or a label for each. A
        subsample then has its size on average. The test itself still takes them as independent.
    seed : int or generator, optional
        Makes the result reproducible, on any number of workers. It is also the model's seed.
    **options
        Any option of `backbone`. A model of one-mode graphs is given each projection.

    Returns
    -------
    graph
        As from `backbone`, with the edge attribute ``stability``, from 0 to 1.

    Warns
    -----
    BackboneWarning
        As `backbone` does. If that is quiet, once for what most of the subsamples warn of.

    See Also
    --------
    backbone : The same edges, without their stability.
    rarefied_trend : Compares periods by subsamples of one size.

    Examples
    --------
    >>> G = nxb.stability(nxb.datasets.legislature(), draws=10, seed=1)
    >>> max(share for _, _, share in G.edges(data="stability"))
    1.0
    """
    artifacts, draws, seed = parse_size(artifacts), parse_draws(draws), resolve_seed(seed)
    options = rereadable(options)
    output, n_jobs = options.pop("output", None), options.pop("n_jobs", None)
    if check_output(output) == "scipy":
        raise OptionError("A matrix holds only the signs, and no stability. Use another output.")
    workers = Workers(n_jobs, options.pop("progress", None))
    method = method_named(options.get("model", "auto"))

    def compute() -> Network:
        sides = Sides(*(options.pop(field.name, None) for field in fields(Sides)))
        whole = to_incidence(B, sides, options.pop("between", None), options.get("prohibited"))
        size = size_among(artifacts, available := whole.matrix.shape[1])
        if size >= available:
            raise ValueError(
                f"artifacts={artifacts!r} leaves out none of the {available:,} artifacts. Lower it."
            )
        own = {"clusters": clusters, "keep": None}
        parts = Subsamples(whole, options | own, method, size, [seed])
        with warnings_held() as held:
            network = backbone_of(whole, with_seed(method, options, seed), n_jobs)
        for warning in held:
            warn(*warning)

        rows = np.arange(whole.matrix.shape[0])
        if whole.between and len(network.nodes) < len(rows):
            rows = rows[np.logical_or(*whole.between)]
        edges, recurring = _signed_pairs(network, rows, whole), Recurring()
        kept = np.zeros(len(edges))
        with workers.stage("Subsamples", draws, "draws") as stage:
            for draw, outcome in enumerate(outcomes(parts, range(draws), workers, n_jobs, stage)):
                found = _signed_pairs(outcome.network, parts.rows(draw), whole)
                if "connector" in outcome.network.edge_attrs:
                    found = found[~only_connects(outcome.network)]
                kept += np.isin(edges, found, assume_unique=True)
                recurring.add(outcome.warnings)
                stage.advance(1)
        for message, category in [] if held else recurring.usual()[:1]:
            warn("In most of the subsamples: " + message, category)
        record = {
            "stability_draws": draws,
            "stability_artifacts": size,
            "stability_clusters": None if clusters is None else parts.clusters,
            "stability_seed": seed,
        }
        return replace(
            network,
            edge_attrs={**network.edge_attrs, "stability": kept / draws},
            graph_attrs={**network.graph_attrs, **flat(record)},
        )

    return deliver(compute, output, workers)


def _signed_pairs(network: Network, rows: Array, whole: Incidence) -> Array:
    """Return a number for each edge's ends and sign; ``rows`` places its nodes in the whole."""
    low, high = np.sort([rows[network.source], rows[network.target]], axis=0).astype(np.int64)
    keys: Array = (low * whole.matrix.shape[0] + high) * np.asarray(network.edge_attrs["sign"])
    return keys


#: A range runs between these quantiles of the subsamples.
_RANGE = (0.025, 0.975)


def rarefied_trend(
    data: Any,
    period: Any,
    groups: Any = None,
    *,
    artifacts: float | None = None,
    draws: int = 100,
    seed: Any = None,
    **options: Any,
) -> Trend:
    """Tabulate each period's backbone at one number of artifacts, as means and ranges.

    More artifacts give more edges and another modularity, so `trend` leaves those out where
    the periods differ much. This draws subsamples of one size from each, as `stability` does.

    A range holds the middle 95% of a period's subsamples. It is not a confidence interval: it
    narrows as the size nears the period's own, and a period of that very size has none. To judge
    differences by the ranges, pass ``artifacts=0.5``.

    Parameters
    ----------
    data, period
        As in `by_period`.
    groups : str, mapping, list of sets or function, optional
        As in `trend`. A function is called with each subsample's backbone.
    artifacts : int or float, optional
        The size of a subsample: this number, or for a float this share of the smallest period.
        By default, all of the smallest period.
    draws : int
        The number of subsamples of each period.
    seed : int or generator, optional
        Makes the result reproducible, on any number of workers. It also seeds the model, and
        `communities` if that is ``groups``.
    **options
        Any option of `by_period`, and ``clusters`` as in `stability`, which may name a column.

    Returns
    -------
    Trend
        The means, with their ``ranges``. A measure is taken over the subsamples that have the
        edges for it, and is None unless over half do.

    Warns
    -----
    BackboneWarning
        Once, for all that most subsamples of a period warn of, naming the periods.

    See Also
    --------
    trend : The periods at their own sizes.
    stability : Subsamples behind each edge of one backbone.

    Examples
    --------
    >>> B = nxb.datasets.legislature()
    >>> bills = [node for node, side in B.nodes(data="bipartite") if side == 1]
    >>> year = {bill: 2020 if k < 300 else 2021 for k, bill in enumerate(bills)}
    >>> table = nxb.rarefied_trend(B, year, "party", draws=5, seed=1)
    >>> table.artifacts, table.ranges["modularity"][2020]
    ({2020: 300.0, 2021: 300.0}, None)
    """
    seed, output = resolve_seed(seed), check_output(options.pop("output", None))
    groups = list(groups) if isinstance(groups, Iterator) else groups
    if groups is communities:
        groups = partial(communities, seed=seed)
    elif np.iterable(groups) and not isinstance(groups, str) and is_membership_list(groups):
        raise OptionError(
            "Each subsample has its own agents, so a membership list cannot follow them. Pass a "
            "mapping of agent to group, or a node attribute's name."
        )

    def measure(label: Any, network: Network) -> Trend:
        graph = to_object(network, output) if callable(groups) else network
        return tabulate({label: graph}, groups)

    return rarefy(data, period, measure, artifacts=artifacts, draws=draws, seed=seed, **options)


def rarefy(
    data: Any,
    period: Any,
    measure: Callable[[Any, Network], Trend],
    *,
    artifacts: float | None = None,
    draws: int = 100,
    seed: Any = None,
    **options: Any,
) -> Trend:
    """As ``rarefied_trend``; ``measure`` makes a table of one row from a period's subsample."""
    artifacts = None if artifacts is None else parse_size(artifacts)
    draws, seed, n_jobs = parse_draws(draws), resolve_seed(seed), options.pop("n_jobs", None)
    workers = Workers(n_jobs, options.pop("progress", None))
    method = with_clusters(method_named(options.get("model", "auto")))
    reading = {name: options.pop(name, None) for name in ("source", "target", "binarize")}
    window = whole_number("window", options.pop("window", 1), 1)
    periods = read_periods(data, period, options, method, workers, window=window, **reading)
    parts = _Draws(periods, method, artifacts, seed)

    keys = [
        (label, draw)
        for label, own in parts.of.items()
        for draw in range(draws if own.size < own.available else 1)
    ]
    rows: dict[Any, list[Any]] = {label: [] for label in parts.of}
    recurring = {label: Recurring() for label in parts.of}
    with workers.stage("Subsamples", len(keys), "draws") as stage:
        found = outcomes(parts, keys, workers, n_jobs, stage)
        for (label, _), outcome in zip(keys, found, strict=True):
            table = measure(label, outcome.network)
            rows[label].append([getattr(table, name)[label] for name in COLUMNS])
            recurring[label].add(outcome.warnings)
            stage.advance(1)
    warn_once({label: own.usual() for label, own in recurring.items()})
    available = {label: own.available for label, own in parts.of.items()}
    note = (
        f"Means of {draws:,} subsamples of {parts.size:,} artifacts (seed {seed}). A range "
        "holds their middle 95%, and is no confidence interval."
    )
    if (half := round(min(available.values()) / 2)) < parts.size:
        note += f" To judge differences by the ranges, draw at most {half:,} artifacts."
    return replace(_summed_up(rows), available=available, note=note)


class _Draws:
    """The subsamples of every period. A key is a period and the number of a draw."""

    def __init__(
        self, periods: PeriodData, method: Method, artifacts: float | None, seed: int
    ) -> None:
        wholes = {periods.labels[last]: periods[last] for last in periods.numbers}
        if not wholes:
            raise ValueError("The data have no memberships, so there is no period. Check them.")
        sizes = {label: B.matrix.shape[1] for label, (B, _) in wholes.items()}
        smallest = min(sizes, key=sizes.__getitem__)
        self.size = sizes[smallest] if artifacts is None else size_among(artifacts, sizes[smallest])
        if sizes[smallest] < max(self.size, 2):
            raise ValueError(
                f"The period {format_period(smallest)} has only {sizes[smallest]:,} of the "
                f"{max(self.size, 2):,} artifacts that a subsample needs. Leave it out, or pool "
                "periods with window=."
            )
        self.of: dict[Any, Subsamples] = {}
        for number, (label, (B, options)) in enumerate(wholes.items()):
            try:
                self.of[label] = Subsamples(B, options, method, self.size, [seed, number])
            except ValueError as error:
                error.args = (f"In the period {format_period(label)}: " + error.args[0],)
                raise

    def __getitem__(self, key: tuple[Any, int]) -> tuple[Incidence, dict[str, Any]]:
        return self.of[key[0]][key[1]]

    def name(self, key: tuple[Any, int]) -> str:
        return f"{self.of[key[0]].name(key[1])} of the period {format_period(key[0])}"


def _summed_up(rows: dict[Any, list[Any]]) -> Trend:
    means: dict[str, Any] = {name: dict.fromkeys(rows) for name in COLUMNS}
    ranges: dict[str, Any] = {name: dict.fromkeys(rows) for name in COLUMNS}
    for label, own in rows.items():
        for name, column in zip(COLUMNS, np.array(own, dtype=float).T, strict=True):
            known = column[~np.isnan(column)]
            if 2 * len(known) > len(column):
                means[name][label] = float(known.mean())
                if len(known) > 1:
                    ranges[name][label] = tuple(np.quantile(known, _RANGE).tolist())
    return Trend(**means, ranges=ranges)
