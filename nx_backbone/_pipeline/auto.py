"""``model="auto"``: FDSM or the regression for two-mode data, and what suits a one-mode graph."""

from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Incidence, Network
from nx_backbone._data.errors import OptionError, listing
from nx_backbone._data.modes import as_one_mode
from nx_backbone._data.one_mode import own_weights, plain_edges, varies, weighted_edges
from nx_backbone._data.options import flag
from nx_backbone._data.record import AUTO, read_record
from nx_backbone._data.sides import CITATION_ADVICE
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.model import EdgeModel
from nx_backbone._engine.structure import Graph, StructuralModel
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.direct.model import Regression
from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._one_mode.filters import LANS, Disparity
from nx_backbone._one_mode.sparsifiers import LocalDegree, LocalSimilarity
from nx_backbone._pipeline.direct import run_regression
from nx_backbone._pipeline.edges import Candidates
from nx_backbone._pipeline.one_mode import is_backbone, run_edge_model, run_structural
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.two_mode import run_null_model

#: Each node keeps the square root of its number of edges.
_EXPONENT = 0.5


class OneModeAdvice(NamedTuple):
    """A model, its options and the reason for it."""

    kind: type[EdgeModel] | type[StructuralModel]
    options: dict[str, Any]
    reason: str


def one_mode_advice(request: Request) -> OneModeAdvice | None:
    """Choose a model, or return None if the request's arrays may be two-mode data."""
    network, weight = _as_graph(request), request.options.get("weight")
    return None if network is None else _advise(network, weight, request.workers)


def run_auto(request: Request) -> Candidates:
    """Run the model that suits the data."""
    request = request.adapted()
    if (advice := one_mode_advice(request)) is None:
        return _run_two_mode(request)
    request.refuse_sides(f"Model {advice.kind.name!r}")
    if issubclass(advice.kind, EdgeModel):
        candidates = run_edge_model(advice.kind, replace(request, options=advice.options))
    else:
        request.refuse_test(advice.kind.name, ("all",))
        options = advice.options if request.decision and request.decision.top is None else {}
        candidates = run_structural(advice.kind, replace(request, options=options))
    return replace(candidates, record={**candidates.record, "chosen_by": AUTO})


def _run_two_mode(request: Request) -> Candidates:
    options = {name: value for name, value in request.options.items() if value is not None}
    if not flag("direct", options.get("direct", False)) and "covariates" not in options:
        options.pop("direct", None)
        return run_null_model(FDSM, replace(request, options=options))
    options.pop("seed", None)  # that of subsamples
    if others := options.keys() - {"direct", *Regression.option_scopes}:
        raise OptionError(f"direct= and covariates= do not work with {min(others)}=. Leave it out.")
    return run_regression(replace(request, options=options))


def _as_graph(request: Request) -> Network | None:
    data, weight = request.data, request.options.get("weight")
    of_two_modes = [x for name, x in request.options.items() if name not in ("seed", "weight")]
    if (
        request.sides.given
        or isinstance(data, Incidence)
        or any(x is not None and x is not False for x in of_two_modes)
    ):
        network = None
    elif isinstance(data, Network) and (read_record(data.graph_attrs) or is_backbone(data)):
        # Of our own results, only a projection has not been tested yet.
        if read_record(data.graph_attrs).result != "projection":
            raise ValueError(
                "This graph has already been tested or cut, so there is no automatic choice for "
                'it. Use extract() on p-values, or name a model, such as model="lspar".'
            )
        network = data
    else:
        network = as_one_mode(data)
    if network is None and weight is not None:
        raise OptionError(
            "weight= is for a weighted one-mode graph, and these data may be two-mode. Leave it "
            'out, or name a model such as model="disparity".'
        )
    return network


def _advise(network: Network, weight: str | None, workers: Workers) -> OneModeAdvice:
    """Choose by trying the usual model, and seeing whether it suits the graph."""
    if weight is not None or varies(own_weights(network)):
        return _for_weights(network, weight or "weight")
    if network.directed:
        raise ValueError(
            "This is a directed one-mode graph without weights, for which there is no model. Make "
            "it undirected or, if it is a table of agents by artifacts, pass side=0. "
            + CITATION_ADVICE
        )
    _refuse_other_weights(network)
    graph = Graph(plain_edges(network, ignore_weights=False), network.nodes, workers)
    share = np.count_nonzero(graph.triangles) / max(len(graph.source), 1)
    found = (
        f"This is a one-mode graph without weights, and {share:.0%} of its edges lie in triangles."
    )
    if share >= 0.5:
        reason = (
            "L-Spar keeps each node's edges to the neighbours most like it, which shows clusters."
        )
        return OneModeAdvice(LocalSimilarity, {"parameter": _EXPONENT}, f"{found} {reason}")
    reason = (
        "That is too few to find clusters by, so each node keeps its edges to the largest hubs."
    )
    return OneModeAdvice(LocalDegree, {"parameter": _EXPONENT}, f"{found} {reason}")


def _for_weights(network: Network, weight: str) -> OneModeAdvice:
    edges = weighted_edges(network, weight)
    _, upper, lower = Disparity(edges).tails()
    decision = Decision.from_options(correction=None)
    strong = decision.apply(upper, lower, np.ones(len(upper), dtype=np.int64), {}).sign > 0
    tied, reached = (
        np.count_nonzero(np.bincount(np.concatenate([edges.source[some], edges.target[some]])))
        for some in (edges.weight > 0, strong)
    )
    reason = (
        f"This is a weighted one-mode graph. The disparity filter keeps {strong.sum():,} of its "
        f"{len(strong):,} edges as strong, which reach {reached:,} of its {tied:,} nodes with ties."
    )
    uneven = 2 * reached >= tied
    if not uneven:
        reason += " The weights are too even for it, so LANS keeps each node's heaviest edges."
    reason += (
        " Read the p-values as a ranking. If the graph is a projection, the two-mode data give a "
        "better test."
    )
    options = {} if weight == "weight" else {"weight": weight}
    return OneModeAdvice(Disparity if uneven else LANS, options, reason)


def _refuse_other_weights(network: Network) -> None:
    names = [
        name
        for name, column in network.edge_attrs.items()
        if name != "id" and all(isinstance(x, Real) for x in column) and varies(np.asarray(column))
    ]
    if names:
        raise ValueError(
            f"The graph has no weights, but its edges have numbers in {listing(names)}. Pass "
            f'weight={names[0]!r}, or name a model that uses none, such as model="lspar".'
        )
