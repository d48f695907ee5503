"""How often a backbone's edges recur in subsamples of the artifacts."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from nx_backbone._analysis.groups.signed import only_connects
from nx_backbone._api.backbones.parts import Recurring, backbone_of, outcomes
from nx_backbone._data.containers import Array, Incidence, Network
from nx_backbone._data.errors import OptionError, warn, warnings_held
from nx_backbone._data.options import rereadable, resolve_seed
from nx_backbone._data.record import flat
from nx_backbone._data.sides import Sides
from nx_backbone._pipeline.delivery import deliver
from nx_backbone._pipeline.methods import method_named
from nx_backbone._pipeline.request import to_incidence
from nx_backbone._pipeline.subsamples import (
    Subsamples,
    checked_draws,
    checked_size,
    seeded,
    size_among,
)
from nx_backbone._plugins.registry import check_output
from nx_backbone._running.workers import Workers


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
    artifacts, draws, seed = checked_size(artifacts), checked_draws(draws), resolve_seed(seed)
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
            network = backbone_of(whole, seeded(method, options, seed), n_jobs)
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
