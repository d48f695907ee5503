"""The edges of a one-mode graph: tested by their weights, or scored by its structure."""

from dataclasses import replace

import numpy as np

from nx_backbone._data.containers import Array, Column, Network, Scalar, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.one_mode import own_weights, plain_edges, varies, weighted_edges
from nx_backbone._data.options import choice, flag, keywords_of, whole_number
from nx_backbone._data.record import degree_record, read_record
from nx_backbone._data.weights import edge_numbers
from nx_backbone._engine.decision import Verdict, best
from nx_backbone._engine.model import EdgeModel, check_answer
from nx_backbone._engine.structure import Graph, Scores, StructuralModel
from nx_backbone._pipeline.edges import Candidates, EdgeTests, Order
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.two_mode import tail_columns

MISSING_AS_ZERO = "missing_as_zero"
#: ``"all"`` has always meant all the edges that a weighted graph has.
EDGE_PAIRS = ("all", "nonzero", MISSING_AS_ZERO)
_OF_A_BACKBONE = ("sign", "observed", "p_value")
_OF_A_STRUCTURAL_CUT = ("score", "raw_score", "connector")


def is_backbone(network: Network) -> bool:
    """Whether a graph is one of our backbones, even if a file lost its graph attributes."""
    marked = read_record(network.graph_attrs).result == "backbone"
    return marked or all(name in network.edge_attrs for name in _OF_A_BACKBONE)


def weighted_candidates(request: Request, weight: str) -> Candidates:
    """Return the pairs of a weighted graph that were asked for, with their own attributes."""
    network, pairs = request.one_mode(), choice("pairs", request.pairs, EDGE_PAIRS)
    weights, record = weighted_edges(network, weight).weight, _record(network)
    if pairs != "all":
        record |= {"edge_pairs": pairs, "input_edges": len(weights)}
    if pairs == MISSING_AS_ZERO:
        network = _completed(network, weight, request.max_edges)
    elif pairs == "nonzero":
        network = network.with_edges(np.flatnonzero(weights))
    record |= {"weight_attr": weight, "tests": len(network.source)}
    network, weights = replace(network, multigraph=False), edge_numbers(network, weight)
    return Candidates(network, EdgeTests(network), weights, network.edge_attrs, record)


def _record(network: Network) -> dict[str, Scalar]:
    ends = np.concatenate([network.source, network.target])
    degrees = np.bincount(ends, minlength=len(network.nodes))
    return {"agents": len(network.nodes), **degree_record("agent", degrees)}


def _completed(network: Network, weight: str, max_edges: int | None) -> Network:
    """Add an edge of weight 0, and without other attributes, wherever there is none."""
    size = len(network.nodes)
    pairs = size * (size - 1) // (1 if network.directed else 2)
    if max_edges is not None and pairs > whole_number("max_edges", max_edges, 0):
        raise ValueError(
            f'pairs="missing_as_zero" would list all {pairs:,} pairs, more than '
            f"max_edges={max_edges!r}. Leave it out to test only the edges, or raise max_edges=."
        )
    absent = ~np.eye(size, dtype=bool) if network.directed else ~np.tri(size, dtype=bool)
    absent[network.source, network.target] = False
    if not network.directed:
        absent[network.target, network.source] = False
    source, target = np.nonzero(absent)
    columns: dict[str, Column] = {
        name: [*(own.tolist() if isinstance(own, np.ndarray) else own), *[None] * len(source)]
        for name, own in network.edge_attrs.items()
        if name != weight
    }
    return replace(
        network,
        source=np.concatenate([network.source, source]),
        target=np.concatenate([network.target, target]),
        edge_attrs={weight: np.pad(edge_numbers(network, weight), (0, len(source))), **columns},
    )


def _weights_of(request: Request) -> Candidates:
    weight = request.options.get("weight", "weight")
    candidates = weighted_candidates(request, weight)
    if is_backbone(candidates.network) and weight == "weight":
        raise ValueError(
            'This is a backbone, whose weights are only 0 and 1. Pass weight="observed" to use '
            "the weights it was made from."
        )
    if not is_backbone(candidates.network) and -1 in candidates.network.edge_attrs.get("sign", ()):
        raise ValueError(
            "This graph has negative edges, which a filter would take for ties like any other. "
            "Pass positive(G)."
        )
    return candidates


def run_edge_model(kind: type[EdgeModel], request: Request) -> Candidates:
    """Put p-values beside the edges' own attributes and, if there is a decision, make it."""
    candidates, options = _weights_of(request), dict(request.options)
    network, weight = candidates.network, options.pop("weight", "weight")
    edges = weighted_edges(network, weight, counts=kind.counts)
    model, size = kind(edges, **options), len(edges.weight)
    tails = check_answer(model, model.tails(), size) if size else Tails(*np.empty((3, 0)))
    stale = list(_OF_A_BACKBONE) if is_backbone(network) else []
    if read_record(network.graph_attrs).pairs:
        stale.append("z")
    own = {k: column for k, column in candidates.columns.items() if k not in stale or k == weight}
    candidates = replace(
        candidates,
        columns={"weight": own.get(weight, edges.weight), **own, **tail_columns(tails)},
        record={**candidates.record, "result": "p-values", "model": kind.name, **model.record},
        model=kind,
    )
    if request.decision is None:
        return candidates
    return candidates.tested(request.decision, None, candidates.weights - tails.expected)


def run_structural(kind: type[StructuralModel], request: Request) -> Candidates:
    """Score the edges by the graph's structure, and keep those that the model or ``top`` says."""
    assert request.decision is not None
    top, options = request.decision.top, dict(request.options)
    if kind.weighted:
        candidates = _weights_of(request)
        edges = weighted_edges(candidates.network, options.pop("weight", "weight"))
    else:
        network = request.one_mode()
        ignore = flag("ignore_weights", options.pop("ignore_weights", False))
        edges = plain_edges(network, ignore_weights=ignore)
        candidates = _unweighted_candidates(network)
    if top is not None and options.get("parameter") is not None:
        raise OptionError("top= says how many edges to keep. Leave out parameter=.")
    if top is not None and "parameter" in (keywords_of(kind) or ()):
        options["parameter"] = 0  # only the scores are used
    graph = Graph(edges, candidates.network.nodes, request.workers)
    model = kind(graph, **options)
    scores = model.scores() if len(edges.weight) else Scores(np.empty(0), np.empty(0, dtype=bool))
    merits = -scores.values, -(edges.weight if scores.raw is None else scores.raw)
    verdict = _structural_verdict(scores, merits, edges.weight > 0, top)
    record = {**candidates.record, "model": kind.name, **model.record}
    if top is not None:
        record.pop("parameter", None)

    def ties(pairs: Array) -> tuple[Array, ...]:
        return -graph.hashes_by_structure[pairs[2]], -graph.hashes_by_label(0)[pairs[2]]

    stale = _OF_A_STRUCTURAL_CUT if read_record(candidates.network.graph_attrs) else ()
    columns = {name: column for name, column in candidates.columns.items() if name not in stale}
    columns |= {"score": scores.values} | ({} if scores.raw is None else {"raw_score": scores.raw})
    leading = ("sign", "weight", "observed", *_OF_A_STRUCTURAL_CUT)
    candidates = replace(candidates, columns=columns, record=record, model=kind, leading=leading)
    return candidates.cut(verdict, Order(edges.weight > 0, merits, ties))


def _unweighted_candidates(network: Network) -> Candidates:
    weights, record = own_weights(network), _record(network) | {"tests": len(network.source)}
    if varies(weights):
        record["weights_ignored"] = True
    if is_backbone(network):
        weights = edge_numbers(network, "observed", default=1)
    network = replace(network, multigraph=False)
    return Candidates(network, EdgeTests(network), weights, network.edge_attrs, record)


def _structural_verdict(
    scores: Scores, merits: tuple[Array, ...], usable: Array, top: float | None
) -> Verdict:
    """Also count the kept edges that owe their place to a tie, and those with the lowest score."""
    kept, tied, chosen = scores.kept, scores.tied, None
    record: dict[str, Scalar] = {"score_max": scores.values.max().item()} if len(kept) else {}
    most = len(kept)
    if top is not None:
        chosen = best(top, merits, np.ones(len(kept), dtype=np.int64), usable)
        kept, most = chosen.chosen, chosen.room
        tied = chosen.tied if most < chosen.tied.sum() else None
        record |= {name: chosen.record[name] for name in ("top_edges", "top_of")}
    if tied is not None and tied.any():
        raw = scores.values if scores.raw is None else scores.raw
        record["tied_edges"] = min(int(tied.sum()), most)
        if lowest := min(int((tied & (raw == raw.min())).sum()), most):
            record["tied_lowest"] = lowest
    return Verdict(kept.astype(np.int64), np.empty(0), record, chosen)
