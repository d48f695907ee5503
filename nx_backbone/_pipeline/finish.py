"""The last step of every result: which edges, their attributes, the record and the caveats."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Between, Column, Network, take
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import check_size, keywords_of
from nx_backbone._data.record import Record, edge_record, graph_attributes, read_record
from nx_backbone._inference.decisions.decision import Decision, Verdict
from nx_backbone._inference.nulls.model import Model
from nx_backbone._inference.nulls.table import NullTable
from nx_backbone._pipeline.caveats import warn_of_caveats
from nx_backbone._pipeline.parts import some_nodes
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.selection import Order, Tests, select
from nx_backbone._plugins.registry import keys_of_tests


@dataclass(frozen=True)
class Draft:
    """A result whose pairs are not listed yet. Each of its ``tests`` stands for some pairs.

    ``network`` gives the nodes and the input's attributes. ``weights`` and ``columns`` have a value
    for each test. With a ``verdict`` it is a backbone, and ``order`` settles what that leaves open.
    """

    network: Network
    tests: Tests
    weights: Array
    columns: Mapping[str, Column]
    record: Mapping[str, Any]
    model: type[Model] | None = None
    verdict: Verdict | None = None
    order: Order | None = None
    #: Edge attributes that come first, where that is not ``sign``, ``weight`` and ``observed``.
    leading: tuple[str, ...] = ()
    between: Between | None = None

    def cut(self, verdict: Verdict, order: Order, **changes: Any) -> Draft:
        """Return the backbone that a verdict makes of this."""
        record = {**self.record, "result": "backbone", **verdict.record}
        return replace(self, verdict=verdict, order=order, record=record, **changes)

    def tested(
        self, decision: Decision, table: NullTable | None, excess: Array, tails: Array | None = None
    ) -> Draft:
        """Cut by ``tails``, or else by ``p_upper`` and ``p_lower``; ``excess`` ranks equal ones."""
        upper, lower = (np.asarray(self.columns[name]) for name in ("p_upper", "p_lower"))
        by_affinity = decision.ranks_by_affinity and "affinity" in self.columns
        evidence = self.weights, np.asarray(self.columns["affinity"]) if by_affinity else excess
        high, low = (upper, lower) if tails is None else (tails[0], tails[1])
        verdict = decision.apply(high, low, self.tests.counts, self.record, table, evidence)
        columns = {**self.columns, "p_value": verdict.p_value}
        columns |= {k: columns.pop(k) for k in ("z", "affinity", "affinity_se") if k in columns}
        assert verdict.low is not None
        order = Order(self.weights > 0, (verdict.low, -self.weights, upper))
        return self.cut(verdict, order, columns=columns)

    @property
    def outcome(self) -> Record:
        """A backbone's record, with its edges counted but not listed."""
        assert self.verdict is not None
        return Record({**self.record, **edge_record(self.verdict.sign, self.tests.counts)})


def finish(draft: Draft, request: Request) -> Network:
    """List a draft's edges, record how they came about, and warn of what may mislead."""
    if request.affinity and not (draft.record.get("pairs") and "affinity" in draft.columns):
        raise OptionError(
            "affinity= and min_affinity= need a null model of two-mode data, such as "
            'model="fdsm". Use one, or leave them out.'
        )
    limit = request.max_edges if draft.record.get("artifacts") is not None else request.given_limit
    if draft.verdict is None:
        check_size(int(draft.tests.counts.sum()), limit, "Use backbone(), which keeps fewer.")
        source, target, test = draft.tests.pairs_in(draft.tests.counts > 0)
        first: dict[str, Column] = {}
        last: dict[str, Column] = {}
        record = dict(draft.record)
    else:
        assert request.decision is not None
        assert draft.order is not None
        _check_size(draft, limit)
        connected = request.decision.connected
        source, target, test, sign, is_connector = select(
            draft.tests, draft.network.nodes, draft.verdict, draft.order, connected=connected
        )
        # A negative edge weighs 0, so that tools that read only that see the positive backbone.
        weight = (sign > 0).astype(np.int64)
        first = {"sign": sign, "weight": weight, "observed": draft.weights.take(test)}
        last, record = {}, {**draft.record, **edge_record(sign)}
        if connected:
            last["connector"] = is_connector
            record |= {"connected": True, "connectors": int(is_connector.sum())}

    network = draft.network
    if draft.between is not None and request.keeps_only_tested:
        kept = np.flatnonzero(np.logical_or(*draft.between))
        network, record["kept_agents"] = some_nodes(network, kept), len(kept)
        source, target = np.searchsorted(kept, [source, target])
    test = test.astype(np.intp)  # once, not for each column
    columns = {k: take(column, test) for k, column in draft.columns.items() if k not in first}
    columns = first | columns | last
    columns = {name: columns[name] for name in draft.leading if name in columns} | columns
    reserved = {*keys_of_tests(), *(draft.model.record_keys if draft.model else ())}
    options = keywords_of(draft.model) or () if draft.model else ()
    attrs = graph_attributes(draft.network.graph_attrs, record, reserved, options)
    if draft.verdict is not None:
        attrs |= warn_of_caveats(read_record(attrs))
    return replace(network, source=source, target=target, edge_attrs=columns, graph_attrs=attrs)


def _check_size(draft: Draft, limit: int | None) -> None:
    record = draft.outcome
    fewer = "Keep fewer, with a correction= or a lower alpha=."
    if record.is_ranked:
        fewer = "Lower top=."
        check_size(record.top_edges, limit, fewer)
        fewer = "That counts all the pairs that tie for the last place. " + fewer
    elif record.alpha is None:
        fewer = "Use a stricter cut."
    if record.is_two_mode or not record.is_ranked:  # tied pairs have yet to be listed
        check_size(record.edges_kept, limit, fewer)
