"""The pairs of two-mode data: projected, or with a null model's tails."""

from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Tails
from nx_backbone._data.options import check_size, choice, whole_number
from nx_backbone._data.periods import PERIOD_COLUMN, busiest_apart
from nx_backbone._data.record import degree_record, edge_record
from nx_backbone._data.twins import require_independent
from nx_backbone._inference.decisions.decision import Decision
from nx_backbone._inference.decisions.ranking import without_rounding
from nx_backbone._inference.nulls.margins import margin_record
from nx_backbone._inference.nulls.model import NullModel, check_answer, checked_tails, fit
from nx_backbone._inference.nulls.table import (
    NullTable,
    observed_in_batches,
    with_many_classes,
)
from nx_backbone._inference.tally.classes import Cells, between_counts, between_record
from nx_backbone._inference.tally.counting import sharing_pairs_up_to, tally_of
from nx_backbone._kernels.buffers import class_pair_numbers
from nx_backbone._pipeline.finish import Draft
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.testing import decided, with_affinities

PAIRS = ("all", "nonzero")
_FEWER_PAIRS = "Use backbone() on the two-mode data, which holds only the edges it keeps."
#: A lower tail below this is a negative edge of the usual test without a correction.
_OPPOSED = 0.025


def run_null_model(kind: type[NullModel], request: Request) -> Draft:
    """Fit a model, give every pair its tails and, if there is a decision, make it."""
    B, pairs, decision = request.two_mode(), choice("pairs", request.pairs, PAIRS), request.decision
    if decision is None and pairs == "all":
        check_size(B.pair_count, request.max_edges, _FEWER_PAIRS)
    elif decision is None:
        _check_sharing_pairs(B, request.max_edges)
    if not request.independent:
        require_independent(B)
    model = fit(kind, B, request.options, request.workers, decision)
    model.warn_of_limits()
    scored = Scored(model, pairs, for_decision=decision is not None)
    draft = scored.draft if decision is None else scored.tested(decision)
    if decision is None and request.affinity:
        draft = with_affinities(draft, model, scored.classes)
    return replace(draft, record={**draft.record, "independent": request.independent or None})


def run_projection(request: Request) -> Draft:
    """Count the artifacts of the pairs that share any."""
    _check_sharing_pairs(B := request.two_mode(), request.max_edges)
    draft = projected(B, request, disjoint=False)
    counted = edge_record(np.sign(draft.weights), draft.tests.counts)
    return replace(draft, columns={"weight": draft.weights}, record={**draft.record, **counted})


def projected(B: Incidence, request: Request, *, disjoint: bool) -> Draft:
    """Tally the pairs by weight alone; with ``disjoint``, also those that share nothing."""
    tally = tally_of(B, np.zeros_like(B.agent_degrees), request.workers, disjoint=disjoint)
    return Draft(
        B.agents, tally, tally.cells.weight, {}, data_record(B, "projection"), between=B.between
    )


def data_record(B: Incidence, result: str | None = None) -> dict[str, Any]:
    """Return the sizes and degrees of the data. No label is kept, so a result can be anonymous."""
    return {
        "result": result,
        "agents": int(B.matrix.shape[0]),
        "artifacts": int(B.matrix.shape[1]),
        "memberships": int(B.matrix.nnz),
        **degree_record("agent", B.agent_degrees),
        **degree_record("artifact", B.artifact_degrees),
        **between_record(B),
    }


def _check_sharing_pairs(B: Incidence, max_edges: int | None) -> None:
    if max_edges is not None:
        limit = whole_number("max_edges", max_edges, 0)
        check_size(sharing_pairs_up_to(B, limit), limit, _FEWER_PAIRS)


class Scored:
    """The tails of all tested pairs, as a ``draft`` that is ready for any number of decisions."""

    def __init__(self, model: NullModel, pairs: str, *, for_decision: bool = True) -> None:
        self._model, B = model, model.B
        self._table: NullTable | None = None
        workers = model.workers.alone() if model.samples else model.workers
        strata = None if model.estimates else with_many_classes(model)
        is_bounded = for_decision and _needs_only_small_tails(model.decision)
        bounds = strata.mean_bounds if strata and is_bounded else None
        tally = tally_of(B, model.classes, workers, disjoint=pairs == "all", bounds=bounds)
        tails, sd = self._tails(tally.cells, strata)
        _refuse_absences(model, tally.cells, tails)
        columns = {"weight": tally.cells.weight, **tail_columns(tails)}
        excess = tally.cells.weight - tails.expected
        if sd is not None:
            excess = np.divide(excess, sd, out=np.zeros(len(sd)), where=sd > 0)
        if model.is_conditional and not strata:
            # Such classes follow the order of the nodes, and so do the last digits of a fit.
            columns |= {name: without_rounding(columns[name]) for name in ("p_upper", "p_lower")}
            excess = without_rounding(excess, 1.0)
        if sd is not None:
            columns["z"] = excess
        if len(tally.counts) > len(excess):  # the pairs that share nothing, as they usually would
            columns = {k: np.append(x, int(k.startswith("p_"))) for k, x in columns.items()}
        self._excess = columns.get("z", excess)
        record = data_record(B, "p-values") | margin_record(B)
        record |= {"model": model.name, "pairs": pairs, "tests": int(tally.counts.sum())}
        record |= between_counts(B, model.classes) | model.record
        self.classes = tally.cells.a, tally.cells.b
        draft = Draft(B.agents, tally, columns["weight"], columns, record, type(model))
        self.draft = replace(draft, between=B.between)

    def _tails(self, bins: Cells, strata: Any) -> tuple[Tails, Array | None]:
        """Also return the null standard deviations, if the model has them."""
        model = self._model
        if not len(bins.count):
            return Tails(*np.empty((3, 0))), np.empty(0)
        if model.estimates or not model.has_distributions:
            tails = checked_tails(model, bins)
            return tails, model.null_moments(bins.a, bins.b)[1] if model.estimates else None
        if strata or model._has_many_degrees():
            tails, sd = observed_in_batches(model, bins)
        else:
            self._table = NullTable(model, bins)
            tails, sd = self._table.observed()
        return check_answer(model, tails, len(sd)), sd

    def tested(self, decision: Decision) -> Draft:
        """Decide, without a warning and without listing a pair."""
        if self._table is None and self._model._has_many_degrees():
            self._table = NullTable(self._model)  # for the next decision too
        return decided(self.draft, self._model, self.classes, decision, self._excess, self._table)


def _refuse_absences(model: NullModel, bins: Cells, tails: Tails) -> None:
    """Raise if agents who were never active in the same period would come out as opponents."""
    gone, come = (model.classes[agents] for agents in busiest_apart(model.B))
    if not len(gone):
        return
    apart = (bins.weight == 0) & np.isin(bins.class_pair, class_pair_numbers(gone, come))
    if (tails.lower[apart] < _OPPOSED).any():
        raise ValueError(
            "Some agents were never active in the same period, and would come out as opponents. "
            f"Pass tenure={model.B.agents.graph_attrs[PERIOD_COLUMN]!r}"
            + ("." if "tenure" in model.option_scopes else ' and model="fdsm".')
        )


def _needs_only_small_tails(decision: Decision) -> bool:
    """Whether a lower tail of 1/2 or more may as well be 1."""
    return decision.alternative != "less" or (decision.alpha <= 0.5 and decision.top is None)


def tail_columns(tails: Tails) -> dict[str, Array]:
    """Return the edge attributes that every model gives."""
    return {"expected": tails.expected, "p_upper": tails.upper, "p_lower": tails.lower}
