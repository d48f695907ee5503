"""Weighted memberships to 0 and 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from nx_backbone._data.containers import WEIGHT_COLUMN, Array, Matrix, Network
from nx_backbone._data.errors import BackboneWarning, OptionError, warn
from nx_backbone._data.incidence import refuse_edge_table
from nx_backbone._data.one_mode import pair_keys
from nx_backbone._data.options import choice, finite_number, flag
from nx_backbone._data.sides import Sides, find_agents
from nx_backbone._data.weights import edge_numbers, edge_place, require_finite, require_not_negative
from nx_backbone._engine.corrections import DISCRETE, adjust
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.registry import from_object, to_object
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.biwcm import upper_tails
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.request import Nodes

METHODS = ("threshold", "rca", "biwcm")
# An advantage that is exactly at the cut must not cross it by rounding.
_ROUNDING = 1e-12
_FEW_FRACTIONS = 0.1


@dataclass(frozen=True)
class Rule:
    """A user's options for ``binarize``."""

    method: str
    above: float
    test: Decision
    counts: bool | None

    @classmethod
    def from_options(
        cls,
        above: float = 0,
        method: str = "threshold",
        alpha: float = 0.05,
        correction: str | None = "auto",
        counts: bool | None = None,
    ) -> "Rule":
        """Build a rule, refusing options that its method would ignore."""
        method = choice("method", method, METHODS)
        if finite_number("above", above) < 0:
            raise OptionError(
                "above= must be 0 or more, or every absent tie would be a membership."
            )
        test = Decision.from_options(alpha, False, "greater", correction)
        if method == "biwcm" and above != 0:
            raise OptionError("A test has its own cut, alpha=. Leave above= out.")
        is_given = (test.alpha, counts) != (0.05, None) or test.correction not in ("auto", "none")
        if method != "biwcm" and is_given:
            raise OptionError('alpha=, correction= and counts= are for method="biwcm" alone.')
        if test.correction == DISCRETE:
            raise OptionError(
                'correction="discrete_bh" is for pairs. For cells use correction="bh".'
            )
        if test.correction == "auto":
            test = replace(test, correction="bh")
        return cls(method, float(above), test, None if counts is None else flag("counts", counts))

    def check(self, values: Array, where: Callable[[int], str]) -> None:
        """Refuse values that the method cannot use."""
        (require_finite if self.method == "threshold" else require_not_negative)(values, where)

    def settled(self, values: Array) -> "Rule":
        """Decide whether these are counts or amounts, unless the user has."""
        if self.method != "biwcm" or self.counts is False:
            return self
        filled = values[values > 0]
        # A float above 2**53 is whole only because it has no room for a fraction.
        others = np.count_nonzero((filled != np.floor(filled)) | (filled > 2**53))
        if others and self.counts:
            raise ValueError(
                f"{others:,} of the values are not whole. Round them, or pass counts=False."
            )
        if 0 < others < _FEW_FRACTIONS * len(filled):
            raise ValueError(
                f"All but {others:,} of the {len(filled):,} values are whole, and as amounts far "
                "more cells would pass. Round them if they are counts, or pass counts=False."
            )
        return replace(self, counts=not others)

    def as_text(self) -> str:
        """Return the rule as the graph attribute ``binarized`` has it."""
        above = f"above {self.above:.12g}"
        if self.method == "biwcm":
            kind = "counts" if self.counts else "amounts"
            return f"biwcm for {kind}, alpha {self.test.alpha:g}, correction {self.test.correction}"
        if self.method == "rca":
            return f"rca {above}" if self.above else "rca"
        return above

    def members(self, values: Array, rows: Array, columns: Array, workers: Workers) -> Array:
        """Mark the memberships among distinct cells; no row has a column's number."""
        if self.method == "threshold" or not values.any():
            return values > self.above
        if self.method == "biwcm":
            members, filled = np.zeros(len(values), dtype=bool), values > 0
            cells = values[filled], rows[filled], columns[filled]
            members[filled] = self._significant(*cells, workers)
            return members
        totals = np.bincount(np.concatenate([rows, columns]), weights=np.tile(values, 2))
        cut = self.above * (1 + _ROUNDING) if self.above else 1 - _ROUNDING
        reaches: Array = values * values.sum() >= totals[rows] * totals[columns] * cut
        return reaches & (values > 0)

    def _significant(self, values: Array, rows: Array, columns: Array, workers: Workers) -> Array:
        with workers.stage("Fitting") as stage:
            p_values = upper_tails(values, rows, columns, bool(self.counts), stage)
        # Every cell whose row and column hold anything is a test, and an empty one has p = 1.
        tests = np.count_nonzero(np.bincount(rows)) * np.count_nonzero(np.bincount(columns))
        sizes = np.ones(len(values), dtype=np.int64)
        if tests > len(values):
            p_values, sizes = np.append(p_values, 1.0), np.append(sizes, tests - len(values))
        return adjust(p_values, sizes, self.test.correction)[: len(values)] < self.test.alpha


@dispatchable
def binarize(
    B: t.Same,
    above: float = 0,
    *,
    method: t.BinarizeMethod = "threshold",
    alpha: float = 0.05,
    correction: t.Correction = "auto",
    counts: bool | None = None,
    weight: str = "weight",
    nodes: Nodes = None,
    side: Any = None,
    side_attr: str | None = None,
    progress: bool | None = None,
) -> t.Same:
    r"""Turn counts, ratings or flows into memberships, keeping the input's type.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Weighted two-mode data. Parallel edges add up, and an edge without a weight counts 1.
    above : float
        A value strictly above this is a membership. With ``method="rca"``, a number other than 0
        is the cut for the advantage.
    method : {"threshold", "rca", "biwcm"}
        With ``"rca"``, a membership needs a revealed comparative advantage of at least 1: its
        value times the grand total must reach its row total times its column total.
        With ``"biwcm"``, it must be significantly large under the bipartite weighted configuration
        model, which fits every row's and column's total. For counts,
        :math:`P(W \ge w) = (x_i y_k)^w`; for amounts it is :math:`e^{-(a_i + b_k) w}`.
    alpha, correction
        The test of ``"biwcm"``, as in `extract`. It is one-sided, and a correction counts every
        cell whose row and column are not empty. ``"auto"`` is ``"bh"``.
    counts : bool, optional
        Whether ``"biwcm"`` takes the values for counts or for amounts. By default they are counts
        if all are whole numbers.
    weight : str
        The edge attribute that holds a graph's values, or the column that they were read from.
    nodes, side, side_attr
        As in `backbone`. Only ``"biwcm"`` needs to know a graph's sides.
    progress
        As in `backbone`.

    Returns
    -------
    graph, matrix or DataFrame
        A copy with every node. Edges that stay keep their attributes, with any ``weight`` set to 1.
        A graph's attribute ``binarized``, or a DataFrame's in ``attrs``, records the rule.

    See Also
    --------
    backbone : The next step.
    by_period : Binarises each period by itself.

    References
    ----------
    Bruno, Mazzilli, Patelli, Squartini and Saracco (2023), Journal of Physics: Complexity 4(4).

    Examples
    --------
    >>> nxb.binarize(np.array([[5, 1], [2, 4]]), above=1).tolist()
    [[1, 0], [1, 1]]
    >>> nxb.binarize(np.array([[5, 1], [2, 4]]), method="rca").tolist()
    [[1, 0], [0, 1]]
    >>> int(nxb.binarize(1 + 900 * np.eye(12, dtype=int), method="biwcm").sum())
    12
    """
    rule = Rule.from_options(above, method, alpha, correction, counts)
    sides = Sides(nodes, side, side_attr)
    workers = Workers(progress=progress)
    with workers.stage("Binarising"):
        data = from_object(B)
        if isinstance(data, Matrix):
            return cast(t.Same, _binarized_matrix(data, rule, workers))
        network = binarized_network(data, rule, weight, sides, workers)
        return cast(t.Same, network if isinstance(B, Network) else to_object(network))


def _binarized_matrix(data: Matrix, rule: Rule, workers: Workers) -> Any:
    from nx_backbone_adapters.tables.columns.rules import check_no_ids

    check_no_ids(data)
    cells, ones = data.values.tocoo(), data.values.copy()
    rule.check(cells.data, data.cell_name)
    ends = (cells.row, cells.col.astype(np.int64) + cells.shape[0])
    rule = rule.settled(cells.data)
    members = rule.members(cells.data, *ends, workers)
    _warn_if_none_passed(rule, members)
    ones.data = members.astype(float)
    ones.eliminate_zeros()
    table = data.rebuild(ones)
    if isinstance(getattr(table, "attrs", None), dict):
        table.attrs["binarized"] = rule.as_text()
    return table


def binarized_network(
    network: Network,
    rule: Rule,
    weight: str,
    sides: Sides,
    workers: Workers,
    period: Array | None = None,
) -> Network:
    """Keep the edges of the pairs of nodes that are memberships.

    ``period`` numbers each artifact's period, and is 0 for agents. Each is binarised by itself.
    """
    refuse_edge_table(network)
    column = network.graph_attrs.get(WEIGHT_COLUMN)
    weight = "weight" if weight == column and weight not in network.edge_attrs else weight
    if weight != "weight" and weight not in network.edge_attrs and len(network.source):
        raise ValueError(f"No edge has the attribute {weight!r}. Check weight=.")
    values = edge_numbers(network, weight, default=1)
    rule.check(values, edge_place(network))
    keys, pair = np.unique(pair_keys(network, directed=False), return_inverse=True)
    needs_values = rule.above >= 1 if rule.method == "threshold" else column is None
    if needs_values and 0 < len(keys) == len(pair) and weight not in network.edge_attrs:
        raise ValueError("The edges have no values. Name their attribute or column with weight=.")
    values, ends = np.bincount(pair, values), np.array(np.divmod(keys, max(len(network.nodes), 1)))
    if rule.method == "biwcm":
        ends = np.where(np.isin(ends[0], find_agents(network, sides)), ends, ends[::-1])
    part = np.zeros_like(keys) if period is None else period[ends].sum(axis=0)
    order, members = np.argsort(part, kind="stable"), np.zeros(len(keys), dtype=bool)
    rule = rule.settled(values)
    for cells in np.split(order, np.flatnonzero(np.diff(part[order])) + 1):
        members[cells] = rule.members(values[cells], ends[0, cells], ends[1, cells], workers)
    _warn_if_none_passed(rule, members)

    kept = network.with_edges(np.flatnonzero(members[pair]))
    ones = {"weight": np.ones_like(kept.source)} if "weight" in kept.edge_attrs else {}
    about = {name: value for name, value in network.graph_attrs.items() if name != WEIGHT_COLUMN}
    about["binarized"] = rule.as_text()
    return replace(kept, edge_attrs={**kept.edge_attrs, **ones}, graph_attrs=about)


def _warn_if_none_passed(rule: Rule, members: Array) -> None:
    if rule.method == "biwcm" and len(members) and not members.any():
        warn(
            "No cell is significantly large, so there are no memberships. The model expects "
            "values to vary as much as their mean, which ratings on a short scale do not. Use a "
            "laxer test, a threshold, or revealed comparative advantage.",
            BackboneWarning,
        )
