"""The universal threshold: one cut for every pair, and no null model."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from nx_backbone._data.containers import Array, Network, Scalar
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import finite_number, flag
from nx_backbone._data.record import THRESHOLD, read_record
from nx_backbone._data.sides import has_odd_cycle, side_attribute
from nx_backbone._engine.decision import Verdict, best
from nx_backbone._pipeline.edges import Candidates, Order
from nx_backbone._pipeline.one_mode import MISSING_AS_ZERO, weighted_candidates
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.two_mode import tally_weights

Threshold: TypeAlias = float | Callable[[Array], float] | None


def run_threshold(request: Request) -> Candidates:
    """Cut every pair of a projection, or only the edges of a weighted graph."""
    assert request.decision is not None
    top, signed, request = request.decision.top, request.decision.signed, request.adapted()
    cuts = {k: cut for k in ("upper", "lower") if (cut := request.options.get(k)) is not None}
    if top is not None and cuts:
        raise OptionError("top= sets the threshold. Leave out upper= and lower=.")
    if not signed and "lower" in cuts:
        raise OptionError("lower= makes negative edges, which signed=False drops. Pass only one.")
    if _is_one_mode(request):
        request.refuse_sides("A threshold of a weighted graph")
        candidates = weighted_candidates(request, request.options.get("weight") or "weight")
        candidates = replace(candidates, leading=tuple(candidates.columns))
        weights = seen = candidates.weights.astype(float)
    else:
        candidates, seen = _two_mode_weights(request, by_function=any(map(callable, cuts.values())))
        weights = candidates.weights

    record: dict[str, Scalar] = {"model": THRESHOLD}
    if top is not None:
        chosen = best(
            top, (-weights,), np.where(weights != 0, candidates.tests.counts, 0), weights > 0
        )
        sign = chosen.chosen.astype(np.int64)
        record |= chosen.record | {"top_weight": float(weights[chosen.tied].max(initial=0))}
    else:
        chosen, numbers = None, _numbers(cuts or {"upper": 0}, seen, empty=not len(weights))
        sign = (weights > numbers.get("upper", np.inf)).astype(np.int64)
        sign -= weights < numbers.get("lower", -np.inf)
        record |= numbers
    if len(weights):
        record |= {"weight_min": weights.min().item(), "weight_max": weights.max().item()}
    return candidates.cut(
        Verdict(sign, np.empty(0), record, chosen), Order(weights > 0, (-weights,))
    )


def _is_one_mode(request: Request) -> bool:
    data = request.data
    if request.options.get("weight") is not None or request.pairs == MISSING_AS_ZERO:
        return True
    if request.sides.given or not isinstance(data, Network) or "weight" not in data.edge_attrs:
        return False
    if read_record(data.graph_attrs):
        return True
    if (attribute := side_attribute(data)) is not None:
        return len(set(map(repr, data.node_column(attribute)))) == 1
    if not has_odd_cycle(data):
        raise ValueError(
            'This weighted graph could have two sides. Pass weight="weight" to cut its own edges, '
            "or name the agents with nodes=."
        )
    return True


def _two_mode_weights(request: Request, *, by_function: bool) -> tuple[Candidates, Array]:
    """Also return the weights that a threshold function gets to see."""
    B, limit = request.two_mode(), request.max_edges
    diagonal = flag("diagonal", request.options.get("diagonal", True)) and B.between is None
    if by_function and limit is not None and B.pair_count > limit:
        raise ValueError(
            f"A threshold function would be shown the weights of all {B.pair_count:,} pairs, more "
            f"than max_edges={limit:,}. Pass the threshold as a number, or raise max_edges."
        )
    candidates = tally_weights(B, request, disjoint=True)
    record, seen = {**candidates.record, "tests": B.pair_count}, candidates.weights
    if by_function:
        record["diagonal"] = diagonal
        if B.between is not None:
            seen = np.repeat(candidates.weights, candidates.tests.counts)
        else:
            seen = (B.matrix @ B.matrix.T).toarray().astype(np.int64)
            seen = seen if diagonal else seen[~np.tri(len(seen), dtype=bool)]
    return replace(candidates, record=record), seen


def _numbers(cuts: dict[str, Threshold], seen: Array, *, empty: bool) -> dict[str, float]:
    numbers = {
        name: finite_number(name, cut(seen.copy()) if callable(cut) else cut)
        for name, cut in cuts.items()
        if not (empty and callable(cut))
    }
    high, low = numbers.get("upper", np.inf), numbers.get("lower", -np.inf)
    if low > high:
        raise OptionError(f"lower= ({low:g}) must not be above upper= ({high:g}). Swap them.")
    return numbers
