"""The last step of every result: its edges, their attributes, the record and the caveats.

Ties at ``top`` are settled and connectors are added here. Neither may depend on the nodes' order.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from nx_backbone._data.containers import Array, Between, Column, Network, some_nodes, take
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import check_size, keywords_of
from nx_backbone._data.record import Record, edge_record, graph_attributes, read_record
from nx_backbone._engine.decision import Decision, Verdict, order_by
from nx_backbone._engine.distributions import NullTable
from nx_backbone._engine.model import Model
from nx_backbone._engine.registry import keys_of_tests
from nx_backbone._pipeline.caveats import warn_of_caveats
from nx_backbone._pipeline.request import Request

#: From rows of source, target and test to the keys that order equal pairs, lowest first.
TieKeys: TypeAlias = Callable[[Array], tuple[Array, ...]]
_MOST_CANDIDATES = 1 << 22


class Tests(Protocol):
    """Tests that each stand for ``counts`` pairs, listed as rows of source, target and test."""

    @property
    def counts(self) -> Array: ...

    def parts_in(self, keep: Array) -> Iterator[Array]: ...

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]: ...

    def in_order(self, pairs: Array) -> tuple[Array, Array, Array]: ...


class EdgeTests:
    """A graph's edges, one test each."""

    def __init__(self, network: Network) -> None:
        self._source, self._target = network.source, network.target
        self.counts = np.ones(len(network.source), dtype=np.int64)

    def parts_in(self, keep: Array) -> Iterator[Array]:
        yield np.array(self.pairs_in(keep))

    def pairs_in(self, keep: Array) -> tuple[Array, Array, Array]:
        edges = np.flatnonzero(keep[: len(self._source)])  # a last test may stand for no edge
        return self._source[edges], self._target[edges], edges

    def in_order(self, pairs: Array) -> tuple[Array, Array, Array]:
        source, target, edges = pairs[:, np.argsort(pairs[2])]
        return source, target, edges


class Order(NamedTuple):
    """Which tests may connect, keys that put the best first, and what settles ties: else labels."""

    may_connect: Array
    merits: tuple[Array, ...]
    ties: TieKeys | None = None


def select(
    tests: Tests, nodes: Sequence[Hashable], verdict: Verdict, order: Order, *, connected: bool
) -> tuple[Array, Array, Array, Array, Array]:
    """Return each edge's source, target, test and sign, and whether it only connects."""
    sign, top, ties = verdict.sign, verdict.top, order.ties or _by_label(nodes)
    source, target, test = tests.pairs_in(sign != 0)
    if top and top.room < tests.counts[top.tied].sum():
        pairs, tied = np.array([source, target, test]), np.flatnonzero(top.tied[test])
        source, target, test = np.delete(
            pairs, tied[order_by(*ties(pairs[:, tied]))[top.room :]], 1
        )
    if not connected:
        return source, target, test, sign.take(test), np.broadcast_to(False, len(test))

    piece = components(len(nodes), source[sign[test] > 0], target[sign[test] > 0])
    candidates = order.may_connect & (sign >= 0) & (piece.max(initial=0) > 0)
    added = _spanning_forest(tests.parts_in(candidates), piece, order.merits, ties)
    source, target, test = tests.in_order(np.hstack([[source, target, test], added]))
    added_keys = added[0].astype(np.int64) * len(nodes) + added[1]
    is_added = np.isin(source.astype(np.int64) * len(nodes) + target, added_keys)
    return source, target, test, np.where(is_added, 1, sign[test]), is_added


def _by_label(nodes: Sequence[Hashable]) -> TieKeys:
    @cache
    def label_ranks() -> Array:
        labels: list[Any] = list(nodes)
        if set(map(type, labels)) not in ({int}, {str}):
            labels = list(map(repr, labels))
        return np.argsort(sorted(range(len(labels)), key=labels.__getitem__))

    def keys(pairs: Array) -> tuple[Array, ...]:
        source, target = (label_ranks().take(ends) for ends in pairs[:2])
        return np.minimum(source, target), np.maximum(source, target), source

    return keys


def _spanning_forest(
    parts: Iterator[Array], piece: Array, merits: tuple[Array, ...], ties: TieKeys
) -> Array:
    """Keep the best pairs that join the pieces, while the others stream by."""

    def forest(held: list[Array]) -> Array:
        pairs = np.concatenate(held, axis=1)
        if not pairs.size:
            return pairs
        best_first = order_by(*(merit[pairs[2]] for merit in merits), *ties(pairs))
        return pairs[:, connecting_edges(piece, pairs[0], pairs[1], best_first)]

    held, size = [np.empty((3, 0), dtype=np.int32)], 0
    for part in parts:
        held.append(part[:, piece[part[0]] != piece[part[1]]])
        if (size := size + held[-1].shape[1]) > _MOST_CANDIDATES:
            held, size = [forest(held)], 0
    return forest(held)


def components(size: int, source: Array, target: Array) -> Array:
    """Number each node's component, whatever the direction of the edges."""
    graph = sparse.coo_array((np.ones(len(source), dtype=bool), (source, target)), (size, size))
    labels: Array = csgraph.connected_components(graph, directed=False)[1]
    return labels.astype(np.int64)


def connecting_edges(piece: Array, source: Array, target: Array, order: Array) -> Array:
    """Mark the fewest edges that join all the pieces that the candidates do.

    ``piece`` is each node's component, and ``order`` lists the candidates, best first. The result
    is their maximum spanning forest, with each piece taken as one node.
    """
    size = len(piece)
    first, second = piece[source[order]], piece[target[order]]
    low, high = np.minimum(first, second), np.maximum(first, second)
    across = np.flatnonzero(low != high)
    # Only the best edge between two pieces matters, and SciPy would add the others to it.
    best = across[np.unique(low[across] * size + high[across], return_index=True)[1]]
    ends = low[best].astype(np.int32), high[best].astype(np.int32)
    forest = csgraph.minimum_spanning_tree(sparse.csr_array((best + 1.0, ends), (size, size)))
    added = np.zeros(len(source), dtype=bool)
    added[order[forest.data.astype(np.int64) - 1]] = True
    return added


@dataclass(frozen=True)
class Candidates:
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

    def cut(self, verdict: Verdict, order: Order, **changes: Any) -> Candidates:
        """Return the backbone that a verdict makes of this."""
        record = {**self.record, "result": "backbone", **verdict.record}
        return replace(self, verdict=verdict, order=order, record=record, **changes)

    def tested(
        self, decision: Decision, table: NullTable | None, excess: Array, tails: Array | None = None
    ) -> Candidates:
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


def finish(candidates: Candidates, request: Request) -> Network:
    """List the edges, record how they came about, and warn of what may mislead."""
    if request.affinity and not (
        candidates.record.get("pairs") and "affinity" in candidates.columns
    ):
        raise OptionError(
            "affinity= and min_affinity= need a null model of two-mode data, such as "
            'model="fdsm". Use one, or leave them out.'
        )
    limit = (
        request.max_edges if candidates.record.get("artifacts") is not None else request.given_limit
    )
    if candidates.verdict is None:
        check_size(int(candidates.tests.counts.sum()), limit, "Use backbone(), which keeps fewer.")
        source, target, test = candidates.tests.pairs_in(candidates.tests.counts > 0)
        first: dict[str, Column] = {}
        last: dict[str, Column] = {}
        record = dict(candidates.record)
    else:
        assert request.decision is not None
        assert candidates.order is not None
        _check_size(candidates, limit)
        connected = request.decision.connected
        source, target, test, sign, is_connector = select(
            candidates.tests,
            candidates.network.nodes,
            candidates.verdict,
            candidates.order,
            connected=connected,
        )
        # A negative edge weighs 0, so that tools that read only that see the positive backbone.
        weight = (sign > 0).astype(np.int64)
        first = {"sign": sign, "weight": weight, "observed": candidates.weights.take(test)}
        last, record = {}, {**candidates.record, **edge_record(sign)}
        if connected:
            last["connector"] = is_connector
            record |= {"connected": True, "connectors": int(is_connector.sum())}

    network = candidates.network
    if candidates.between is not None and request.keeps_only_tested:
        kept = np.flatnonzero(np.logical_or(*candidates.between))
        network, record["kept_agents"] = some_nodes(network, kept), len(kept)
        source, target = np.searchsorted(kept, [source, target])
    test = test.astype(np.intp)  # once, not for each column
    columns = {k: take(column, test) for k, column in candidates.columns.items() if k not in first}
    columns = first | columns | last
    columns = {name: columns[name] for name in candidates.leading if name in columns} | columns
    reserved = {*keys_of_tests(), *(candidates.model.record_keys if candidates.model else ())}
    options = keywords_of(candidates.model) or () if candidates.model else ()
    attrs = graph_attributes(candidates.network.graph_attrs, record, reserved, options)
    if candidates.verdict is not None:
        attrs |= warn_of_caveats(read_record(attrs))
    return replace(network, source=source, target=target, edge_attrs=columns, graph_attrs=attrs)


def _check_size(candidates: Candidates, limit: int | None) -> None:
    record = candidates.outcome
    fewer = "Keep fewer, with a correction= or a lower alpha=."
    if record.is_ranked:
        fewer = "Lower top=."
        check_size(record.top_edges, limit, fewer)
        fewer = "That counts all the pairs that tie for the last place. " + fewer
    elif record.alpha is None:
        fewer = "Use a stricter cut."
    if record.is_two_mode or not record.is_ranked:  # tied pairs have yet to be listed
        check_size(record.edges_kept, limit, fewer)
