"""Weighted memberships to 0 and 1."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from nx_backbone._data.containers import WEIGHT_COLUMN, Array, Matrix, Network
from nx_backbone._data.errors import DataWarning, OptionError, warn
from nx_backbone._data.incidence import refuse_edge_table
from nx_backbone._data.messages import Message
from nx_backbone._data.one_mode import pair_keys
from nx_backbone._data.options import choice, finite_number
from nx_backbone._data.weights import edge_numbers, require_finite, require_not_negative
from nx_backbone._plugins.registry import from_object, to_object

METHODS = ("threshold", "rca")


def binarize(B: Any, above: float = 0, *, method: str = "threshold", weight: str = "weight") -> Any:
    """Turn counts, ratings or flows into memberships, keeping the input's type.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Weighted two-mode data. Parallel edges add up, and an edge without a weight counts 1.
    above : float
        A value strictly above this is a membership.
    method : {"threshold", "rca"}
        With ``"rca"``, a membership needs a revealed comparative advantage of at least 1: its
        value times the grand total must reach its row total times its column total.
    weight : str
        The edge attribute that holds a graph's values, or the column that they were read from.

    Returns
    -------
    graph, matrix or DataFrame
        A copy with every node. Edges that stay keep their attributes, with any ``weight`` set to 1.
        A graph's attribute ``binarized``, or a DataFrame's in ``attrs``, records the rule.

    Examples
    --------
    >>> nxb.binarize(np.array([[5, 1], [2, 4]]), above=1).tolist()
    [[1, 0], [1, 1]]
    >>> nxb.binarize(np.array([[5, 1], [2, 4]]), method="rca").tolist()
    [[1, 0], [0, 1]]
    """
    method = choice("method", method, METHODS)
    if finite_number("above", above) < 0:
        raise OptionError(
            Message("{above} must be 0 or more, or every absent tie would be a membership.")
        )
    if method == "rca" and above != 0:
        raise OptionError(
            Message("Revealed comparative advantage has its own cut. Leave {above} out.")
        )
    data = from_object(B)
    rule = "rca" if method == "rca" else f"above {float(above):.12g}"
    if isinstance(data, Matrix):
        from nx_backbone_adapters.tables.id_columns import check_no_ids

        check_no_ids(data)
        cells = data.values.tocoo()
        ends = (cells.row, cells.col.astype(np.int64) + cells.shape[0])
        _check(cells.data, data.cell_name, method)
        ones = data.values.copy()
        ones.data = _members(cells.data, *ends, above, method).astype(float)
        ones.eliminate_zeros()
        table = data.rebuild(ones)
        if isinstance(getattr(table, "attrs", None), dict):
            table.attrs["binarized"] = rule
        return table
    about = {name: value for name, value in data.graph_attrs.items() if name != WEIGHT_COLUMN}
    network = _binarize_network(data, above, method, weight)
    network = replace(network, graph_attrs={**about, "binarized": rule})
    return network if isinstance(B, Network) else to_object(network)


def _binarize_network(network: Network, above: float, method: str, weight: str) -> Network:
    """Keep the edges of the pairs of nodes that are memberships."""
    refuse_edge_table(network)
    if weight not in network.edge_attrs and weight == network.graph_attrs.get(WEIGHT_COLUMN):
        weight = "weight"
    if weight != "weight" and weight not in network.edge_attrs and len(network.source):
        raise ValueError(Message("No edge has the attribute {!r}. Check {weight=}.", weight))
    values = edge_numbers(network, weight, default=1)
    _check(values, lambda edge: f"the edge {network.edge_name(edge)}", method)
    keys, pair = np.unique(pair_keys(network, directed=False), return_inverse=True)
    if weight not in network.edge_attrs and 0 < len(keys) == len(pair):
        advice = Message(
            "The edges have no values. Name the attribute or the file's column with {weight=}."
        )
        if above >= 1:
            raise ValueError(f"Nothing can be above {above:g}. " + advice)
        if method == "rca" and WEIGHT_COLUMN not in network.graph_attrs:
            warn("Every membership counts as 1. " + advice, DataWarning)
    ends = np.divmod(keys, max(len(network.nodes), 1))
    members = _members(np.bincount(pair, weights=values), *ends, above, method)
    kept = network.with_edges(np.flatnonzero(members[pair]))
    if "weight" not in kept.edge_attrs:
        return kept
    return replace(kept, edge_attrs={**kept.edge_attrs, "weight": np.ones_like(kept.source)})


def _check(values: Array, where: Callable[[int], str], method: str) -> None:
    (require_not_negative if method == "rca" else require_finite)(values, where)


def _members(values: Array, first: Array, second: Array, above: float, method: str) -> Array:
    if method == "threshold" or not len(values):
        return values > above
    totals = np.bincount(np.concatenate([first, second]), weights=np.tile(values, 2))
    # An advantage of exactly 1 must not be lost to rounding.
    reaches: Array = values * values.sum() >= totals[first] * totals[second] * (1 - 1e-12)
    return reaches & (values > 0)
