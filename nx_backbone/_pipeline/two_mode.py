"""The pairs of two-mode data: projected, or with a null model's tails."""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import check_size, choice, whole_number
from nx_backbone._data.periods import PERIOD_COLUMN, busiest_apart
from nx_backbone._data.record import degree_record, edge_record, margin_record
from nx_backbone._engine.affinity import Tilted
from nx_backbone._engine.classes import Cells, between_counts, between_record
from nx_backbone._engine.decision import Decision, without_rounding
from nx_backbone._engine.distributions import NullTable, Source, observed_tails, with_many_classes
from nx_backbone._engine.kernels.buffers import class_pair_numbers
from nx_backbone._engine.model import NullModel, check_answer, fit, model_tails
from nx_backbone._engine.tally import sharing_pairs_up_to, tally_of
from nx_backbone._pipeline.edges import Candidates
from nx_backbone._pipeline.request import Request

PAIRS = ("all", "nonzero")
_FEWER_PAIRS = "Use backbone() on the two-mode data, which holds only the edges it keeps."
#: A lower tail below this is a negative edge of the usual test without a correction.
_OPPOSED = 0.025


def run_null_model(kind: type[NullModel], request: Request) -> Candidates:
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
    scored = PairTails(model, pairs, for_decision=decision is not None)
    candidates = scored.candidates if decision is None else scored.tested(decision)
    if decision is None and request.affinity:
        candidates = with_affinities(candidates, model, scored.classes)
    return replace(
        candidates, record={**candidates.record, "independent": request.independent or None}
    )


def run_projection(request: Request) -> Candidates:
    """Count the artifacts of the pairs that share any."""
    _check_sharing_pairs(B := request.two_mode(), request.max_edges)
    candidates = tally_weights(B, request, disjoint=False)
    counted = edge_record(np.sign(candidates.weights), candidates.tests.counts)
    return replace(
        candidates, columns={"weight": candidates.weights}, record={**candidates.record, **counted}
    )


def tally_weights(B: Incidence, request: Request, *, disjoint: bool) -> Candidates:
    """Tally the pairs by weight alone; with ``disjoint``, also those that share nothing."""
    tally = tally_of(B, np.zeros_like(B.agent_degrees), request.workers, disjoint=disjoint)
    return Candidates(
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


class PairTails:
    """The tails of all tested pairs, as ``candidates`` for any number of decisions."""

    def __init__(self, model: NullModel, pairs: str, *, for_decision: bool = True) -> None:
        self._model, B = model, model.B
        self._table: NullTable | None = None
        workers = model.workers.alone() if model.samples else model.workers
        is_unlisted = not model.estimates and with_many_classes(model)
        is_many = is_unlisted or model._has_many_degrees()
        is_bounded = is_many and for_decision and _needs_only_small_tails(model.decision)
        bounds = model._mean_bounds() if is_bounded else None
        tally = tally_of(B, model.classes, workers, disjoint=pairs == "all", bounds=bounds)
        tails, sd = self._tails(tally.cells, is_many)
        refuse_absences(model, tally.cells, tails)
        columns = {"weight": tally.cells.weight, **tail_columns(tails)}
        excess = tally.cells.weight - tails.expected
        if sd is not None:
            excess = np.divide(excess, sd, out=np.zeros(len(sd)), where=sd > 0)
        if model.is_conditional and not is_unlisted:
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
        candidates = Candidates(B.agents, tally, columns["weight"], columns, record, type(model))
        self.candidates = replace(candidates, between=B.between)

    def _tails(self, cells: Cells, is_many: bool) -> tuple[Tails, Array | None]:
        """Also return the null standard deviations, if the model has them."""
        model = self._model
        if not len(cells.count):
            return Tails(*np.empty((3, 0))), np.empty(0)
        if model.estimates or not model.has_distributions:
            tails = model_tails(model, cells)
            return tails, model.null_moments(cells.a, cells.b)[1] if model.estimates else None
        if is_many:
            tails, sd = observed_tails(model, cells.a, cells.b, cells.weight)
        else:
            self._table = NullTable(model, cells)
            tails, sd = self._table.observed()
        return check_answer(model, tails, len(sd)), sd

    def tested(self, decision: Decision) -> Candidates:
        """Decide, without a warning and without listing a pair."""
        if self._table is None and self._model._has_many_degrees():
            self._table = NullTable(self._model)  # for the next decision too
        return decide(
            self.candidates, self._model, self.classes, decision, self._excess, self._table
        )


def refuse_absences(model: NullModel, cells: Cells, tails: Tails) -> None:
    """Raise if agents who were never active in the same period would come out as opponents."""
    gone, come = (model.classes[agents] for agents in busiest_apart(model.B))
    if not len(gone):
        return
    apart = (cells.weight == 0) & np.isin(cells.class_pair, class_pair_numbers(gone, come))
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


#: The two classes of each test, but for a last one that stands for pairs left unlisted.
Classes: TypeAlias = tuple[Array, Array]


def table_for(model: Source, decision: Decision, table: NullTable | None = None) -> NullTable:
    """Return null distributions that reach the decision's strictest cut."""
    agents = len(model.classes)
    depth = decision.cut(agents * (agents - 1) // 2) / 1.2
    return table if table is not None and table.depth <= depth else NullTable(model, depth=depth)


def with_affinities(
    candidates: Candidates, model: NullModel, classes: Classes, wanted: Array | None = None
) -> Candidates:
    """Add both columns, for the ``wanted`` tests or else for all that have ``classes``."""
    some = np.arange(len(classes[0])) if wanted is None else np.flatnonzero(wanted)
    values = np.zeros((2, len(candidates.weights)))
    values[:, some] = Tilted(model).affinities(*(x[some] for x in (*classes, candidates.weights)))
    return replace(
        candidates, columns={**candidates.columns, "affinity": values[0], "affinity_se": values[1]}
    )


def beyond_affinity(
    candidates: Candidates, model: NullModel, classes: Classes, least: float
) -> tuple[Tilted, Array]:
    """Return the model that tests for an affinity beyond ``least``, and each test's two tails."""
    tilted, tails = Tilted(model, least), np.ones((2, len(candidates.weights)))
    if model.estimates:
        raise OptionError(
            'min_affinity= needs distributions that are not sampled. Use method="analytic".'
        )
    listed = slice(len(classes[0]))
    tails[:, listed] = observed_tails(tilted, *classes, candidates.weights[listed])[0][1:]
    return tilted, tails


def decide(
    candidates: Candidates,
    model: NullModel,
    classes: Classes,
    decision: Decision,
    excess: Array,
    table: NullTable | None = None,
) -> Candidates:
    """Make the decision, and give the edges their affinities if it asks for them."""
    needs_all = decision.top is not None or decision.connected
    if decision.affinity and needs_all:
        candidates = with_affinities(candidates, model, classes)
    if decision.min_affinity is None:
        table = table_for(model, decision, table) if model.has_distributions else None
        candidates = candidates.tested(decision, table, excess)
    elif table is not None and table.cells is not None:  # one pass gives the tails and the sums
        table = NullTable(tilted := Tilted(model, decision.min_affinity), table.cells)
        tails = np.array(table.observed()[0][1:])
        candidates = candidates.tested(decision, table_for(tilted, decision, table), excess, tails)
    else:
        tilted, tails = beyond_affinity(candidates, model, classes, decision.min_affinity)
        candidates = candidates.tested(decision, table_for(tilted, decision), excess, tails)
    if decision.affinity and not needs_all:
        assert candidates.verdict is not None
        candidates = with_affinities(candidates, model, classes, candidates.verdict.sign != 0)
    return candidates
