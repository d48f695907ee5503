"""From an adapter's arrays to checked two-mode data."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import OWN_LABEL, Array, Incidence, Matrix, Network, Sparse, take
from nx_backbone._data.messages import Message
from nx_backbone._data.sides import ONE_MODE_ADVICE, Sides, find_agents, locate, side_label
from nx_backbone._data.weights import edge_numbers, refuse_first, require_not_negative

_BINARIZE = "Memberships must be 0 or 1: turn counts or ratings into those with " + Message.either(
    python="binarize().", command=Message("{binarize}.")
)
_EDGE_LIST_ADVICE = "If each row is one membership (an edge list), use from_edgelist()."


def checked_incidence(data: Network | Matrix, sides: Sides) -> Incidence:
    """Return two-mode data as an agents-by-artifacts matrix."""
    return _from_matrix(data, sides) if isinstance(data, Matrix) else _from_network(data, sides)


def refuse_edge_table(network: Network) -> None:
    """Raise for a table of edges, which cannot mark two sides."""
    if not network.side_attrs:
        raise ValueError(f"This is a table of edges, not a matrix. {_EDGE_LIST_ADVICE}")


def _require_binary(values: Array, where: Callable[[int], str], advice: str) -> None:
    other = (values != 1) & (values != 0)
    if other.any():
        require_not_negative(values, where)
        refuse_first(other, values, where, advice)


def _from_network(network: Network, sides: Sides) -> Incidence:
    refuse_edge_table(network)
    agents = find_agents(network, sides)
    is_agent = np.zeros(len(network.nodes), dtype=bool)
    is_agent[agents] = True
    artifacts = np.flatnonzero(~is_agent)
    place = np.empty(len(network.nodes), dtype=np.int64)
    place[agents], place[artifacts] = np.arange(len(agents)), np.arange(len(artifacts))

    weights = edge_numbers(network, "weight", default=1)
    _require_binary(weights, lambda edge: f"the edge {network.edge_name(edge)}", _BINARIZE)
    source, target = network.source[weights != 0], network.target[weights != 0]
    forward = is_agent[source]
    ends = place[np.where(forward, source, target)], place[np.where(forward, target, source)]
    ones = np.ones(len(source), dtype=np.int32)
    matrix = sparse.csr_array((ones, ends), shape=(len(agents), len(artifacts)))
    matrix.data[:] = 1
    return Incidence(
        matrix,
        _one_side(network, agents),
        _one_side(network, artifacts),
        agents,
        artifacts,
        origin=network,
    )


def _one_side(network: Network, positions: Array) -> Network:
    labels: list[Hashable] = take(network.nodes, positions)
    attrs: list[Mapping[str, Any]] = (
        take(network.node_attrs, positions) if network.node_attrs else []
    )
    for place in [place for place, own in enumerate(attrs) if OWN_LABEL in own]:
        labels[place] = attrs[place][OWN_LABEL]
        attrs[place] = {name: value for name, value in attrs[place].items() if name != OWN_LABEL}
    return Network(
        labels,
        node_attrs=attrs,
        graph_attrs=network.graph_attrs,
        kind=network.kind,
        named=network.named,
    )


def _from_matrix(data: Matrix, sides: Sides) -> Incidence:
    values = data.values
    advice = _BINARIZE
    if values.shape[1] in (2, 3):
        advice += f" {_EDGE_LIST_ADVICE}"
    if values.shape[0] == values.shape[1]:
        advice += f" {ONE_MODE_ADVICE}"
    _require_binary(values.data, data.cell_name, advice)
    if not sides.given and is_adjacency(values, data.rows, data.columns):
        raise ValueError(
            f"This looks like a one-mode adjacency matrix. {ONE_MODE_ADVICE} If its rows really "
            "are agents and its columns artifacts, say so with side=0."
        )
    if sides.side_attr is not None:
        raise ValueError("A matrix has no node attributes. Use side=1 to project its columns.")

    rows, columns = Network(data.rows), Network(data.columns)
    chosen = None if sides.nodes is None else _reusable(sides.nodes)
    if chosen is None:
        transposed = _wants_columns(sides.side)
    else:
        transposed = set(chosen) != set(data.rows) and set(chosen) == set(data.columns)
    matrix = values.astype(np.int32)
    if transposed:
        matrix, rows, columns = matrix.T.tocsr(), columns, rows
    order = np.arange(matrix.shape[0])
    if chosen is not None:
        order = locate(rows, chosen)
        if len(order) < matrix.shape[0]:
            raise ValueError(
                "nodes= must hold all the rows of a matrix, or all its columns. To leave agents "
                "out of the null model, select the rows first."
            )
        matrix, rows = matrix[order], replace(rows, nodes=take(rows.nodes, order))
    return Incidence(matrix, rows, columns, order, np.arange(matrix.shape[1]), transposed)


def _reusable(nodes: Any) -> Any:
    return list(nodes) if iter(nodes) is nodes else nodes


def _wants_columns(side: Any) -> bool:
    label = side_label(side)
    if label not in (None, 0, 1, "rows", "columns"):
        raise ValueError(f'For a matrix, side is 0 or "rows", or 1 or "columns", not {side!r}.')
    return label in (1, "columns")


def is_adjacency(values: Sparse, rows: Sequence[Hashable], columns: Sequence[Hashable]) -> bool:
    """Whether both axes have the same names, or a symmetry too large for chance and no diagonal.

    The same numbers on both axes prove nothing: user 1 and item 1 are different things.
    """
    if len(rows) != len(columns) or len(rows) < 2:
        return False
    if set(rows) == set(columns) and not all(str(label).isdigit() for label in rows):
        return True
    sizeable = len(rows) >= 5 and 6 <= values.nnz < len(rows) * (len(rows) - 1)
    return sizeable and not values.diagonal().any() and (values != values.T).nnz == 0
