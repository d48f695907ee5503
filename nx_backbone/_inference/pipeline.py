"""Data, model, tails, decision, result: the one path that every model takes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Column, Incidence, Network, Scalar, Tails
from nx_backbone._data.messages import Message
from nx_backbone._data.one_mode import weighted_edges
from nx_backbone._data.options import check_size, choice, whole_number
from nx_backbone._data.weights import edge_numbers, refuse_first
from nx_backbone._inference.decision import Decision
from nx_backbone._inference.model import EdgeModel, NullModel, check_answer, checked_tails
from nx_backbone._inference.null_table import NullTable
from nx_backbone._inference.projection import Projection
from nx_backbone._inference.record import (
    degree_record,
    flat,
    fresh_record,
    read_record,
    two_mode_record,
)
from nx_backbone._inference.tally import Tally

PAIRS = ("all", "nonzero")
FEWER_PAIRS = (
    'Use backbone(), which holds only the edges it keeps, or pairs="nonzero", which tests only '
    "pairs that share an artifact."
)
FEWER_EDGES = Message('Keep fewer, with a {correction}, a lower {alpha} or {pairs="nonzero"}.')
_BACKBONE_ATTRS = ("sign", "observed", "p_value")


def sign_columns(sign: Array, observed: Array) -> dict[str, Column]:
    """Return a backbone's own edge attributes.

    A negative edge weighs 0, so that tools that read only ``weight`` see the positive backbone.
    """
    return {"sign": sign, "weight": (sign > 0).astype(np.int64), "observed": observed}


def _tail_columns(tails: Tails) -> dict[str, Column]:
    return {"expected": tails.expected, "p_upper": tails.upper, "p_lower": tails.lower}


def pair_network(
    B: Incidence, tally: Tally, keep: Array, columns: Mapping[str, Any], record: dict[str, Scalar]
) -> Network:
    """Give the agents an edge for each pair in a kept cell, with that cell's values."""
    source, target, cell = tally.pairs_in(keep)
    edge_attrs = {name: column[cell] for name, column in columns.items()}
    return replace(
        B.agents, source=source, target=target, edge_attrs=edge_attrs, graph_attrs=record
    )


def check_sharing_pairs(projection: Projection, max_edges: int | None, ways_out: str) -> None:
    """Refuse a result that would list too many of the pairs that share an artifact."""
    if max_edges is not None:
        limit = whole_number("max_edges", max_edges, 0)
        check_size(projection.count_up_to(limit), limit, ways_out)


def score_pairs(
    B: Incidence,
    kind: type[NullModel],
    options: Mapping[str, Any],
    *,
    pairs: str,
    decision: Decision | None,
    max_edges: int | None,
) -> Network:
    """Return the tested pairs with their p-values or, given a decision, only the backbone."""
    pairs = choice("pairs", pairs, PAIRS)
    projection = Projection(B)
    agents = B.matrix.shape[0]
    if decision is None and pairs == "all":
        check_size(agents * (agents - 1) // 2, max_edges, FEWER_PAIRS)
    elif decision is None:
        check_sharing_pairs(projection, max_edges, FEWER_PAIRS)

    model = kind(B, **options)
    model.decision = decision
    tally = Tally(projection, model.classes, disjoint=pairs == "all")
    cells = tally.cells
    if model.has_distributions and not model.estimates:
        tails = NullTable(model, cells).observed()[0]
    else:
        tails = checked_tails(model, cells) if len(cells.count) else Tails(*np.empty((3, 0)))
    record = two_mode_record(B, "p-values")
    record |= {"model": kind.name, "pairs": pairs, "tests": int(cells.count.sum())}
    record |= flat(model.record)
    if decision is None:
        columns = {"weight": cells.weight, **_tail_columns(tails)}
        return pair_network(B, tally, cells.count > 0, columns, record)

    verdict = decision.apply(tails.upper, tails.lower, cells.count, record)
    keep = verdict.sign != 0
    check_size(int(cells.count[keep].sum()), max_edges, FEWER_EDGES)
    columns = sign_columns(verdict.sign, cells.weight) | _tail_columns(tails)
    columns["p_value"] = verdict.p_value
    return pair_network(B, tally, keep, columns, record | verdict.record)


def one_mode_record(network: Network, weight: str, result: str) -> dict[str, Scalar]:
    """Start the attributes of a result made from a weighted graph."""
    ends = np.concatenate([network.source, network.target])
    return {
        **fresh_record(network.graph_attrs, result),
        "agents": len(network.nodes),
        **degree_record("agent", np.bincount(ends, minlength=len(network.nodes))),
        "weight_attr": weight,
        "tests": len(network.source),
    }


def score_edges(
    network: Network, kind: type[EdgeModel], options: Mapping[str, Any], weight: str
) -> Network:
    """Return a weighted graph with p-values beside its edges' own attributes."""
    if is_backbone(network) and weight == "weight":
        raise ValueError(
            'This is a backbone, whose weights are only 0 and 1. Pass weight="observed" to test '
            "the weights it was made from."
        )
    edges = weighted_edges(network, weight, counts=kind.counts)
    model = kind(edges, **options)
    size = len(edges.weight)
    tails = check_answer(model, model.tails(), size) if size else Tails(*np.empty((3, 0)))
    stale = _BACKBONE_ATTRS if is_backbone(network) else ()
    own = {k: column for k, column in network.edge_attrs.items() if k not in stale or k == weight}
    columns = {"weight": own.get(weight, edges.weight), **own, **_tail_columns(tails)}
    record = one_mode_record(network, weight, "p-values") | {"model": kind.name}
    return replace(
        network, edge_attrs=columns, graph_attrs=record | flat(model.record), multigraph=False
    )


def is_backbone(network: Network) -> bool:
    """Whether a graph is one of our backbones, even if a file lost its graph attributes."""
    marked = read_record(network.graph_attrs).get("result") == "backbone"
    return marked or all(name in network.edge_attrs for name in _BACKBONE_ATTRS)


def decide_edges(P: Network, decision: Decision) -> Network:
    """Return the backbone of a graph whose edges are the family of tests."""
    if is_backbone(P):
        raise ValueError(
            "This is already a backbone: the pairs it dropped are needed for another cut. Pass "
            "the result of a model function such as sdsm()."
        )
    if len(P.source) and not {"p_upper", "p_lower"} <= P.edge_attrs.keys():
        raise ValueError(
            "The edges have no p_upper and p_lower. Pass the result of a model function such as "
            'sdsm() (not with output="scipy", which holds only weights), or call backbone().'
        )
    upper, lower = (_probabilities(P, name) for name in ("p_upper", "p_lower"))
    record = read_record(P.graph_attrs) or fresh_record(P.graph_attrs, "p-values")
    verdict = decision.apply(upper, lower, np.ones(len(upper), dtype=np.int64), record)
    keep = np.flatnonzero(verdict.sign)
    kept = P.with_edges(keep)
    observed = edge_numbers(kept, str(record.get("weight_attr", "weight")))
    columns = sign_columns(verdict.sign[keep], observed)
    columns |= {name: column for name, column in kept.edge_attrs.items() if name not in columns}
    columns["p_value"] = verdict.p_value[keep]
    return replace(kept, edge_attrs=columns, graph_attrs=record | verdict.record)


def _probabilities(P: Network, name: str) -> Array:
    values = edge_numbers(P, name, default=np.nan).astype(float)
    advice = f"{name} is a probability, so it must lie between 0 and 1."
    refuse_first((values < 0) | (values > 1), values, P.edge_name, advice)
    return values
