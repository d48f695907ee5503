"""From an adapter's arrays to checked two-mode data."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import (
    OWN_LABEL,
    SIDE_COLUMNS,
    WEIGHT_COLUMN,
    Array,
    Incidence,
    Matrix,
    Network,
    Sparse,
    runs_of,
    take,
)
from nx_backbone._data.errors import listing
from nx_backbone._data.presence import PRESENCE, complement, has_presence, presence_of, unless_full
from nx_backbone._data.sides import ONE_MODE_ADVICE, Sides, find_agents, locate, side_label
from nx_backbone._data.weights import edge_numbers, edge_place, refuse_first, require_finite

_BINARIZE = "Memberships must be 0 or 1: turn counts or ratings into those with binarize()."
_ABSENT_ADVICE = 'Pass prohibited="missing" if these are absences, or put 0 for no membership.'
_EDGE_LIST_ADVICE = "If each row is one membership (an edge list), use from_edgelist()."


def as_incidence(data: Network | Matrix, sides: Sides, *, missing: bool = False) -> Incidence:
    """Return two-mode data as an agents-by-artifacts matrix; with ``missing``, NaN is absence."""
    if isinstance(data, Matrix):
        return _from_matrix(data, sides, missing)
    return _from_network(data, sides, missing)


def agents_of(network: Network, sides: Sides) -> Network:
    """Return the agents of a two-mode graph, without building its matrix."""
    return _one_side(network, find_agents(network, sides))


def refuse_edge_table(network: Network) -> None:
    """Raise for a table of edges, which cannot mark two sides."""
    if not network.side_attrs:
        raise ValueError(f"This is a table of edges, not a matrix. {_EDGE_LIST_ADVICE}")


def _require_binary(values: Array, cells: int, where: Callable[[int], str], advice: str) -> None:
    """Raise unless the values, which stand among so many cells, are 0 or 1."""
    other = (values != 1) & (values != 0)
    if not other.any():
        return
    refuse_first(np.isnan(values), values, where, _ABSENT_ADVICE)
    require_finite(values, where)
    codes = np.unique(values[values != 0])
    # Votes are a handful of codes that fill the table, or are signed. Counts thin out gradually.
    are_few = 1 < len(codes) <= min(9, len(values) / 10) and (codes % 1 == 0).all()
    if are_few and (2 * len(values) > cells or codes[0] < 0):
        raise ValueError(
            f"The values are {listing(codes.astype(int).tolist())}, which look like codes, as of "
            "votes. Say what each means with marks= (a table's file) or where= and present= (an "
            'edge list), or recode a matrix to 1, 0 and NaN and pass prohibited="missing".'
            + f" Otherwise: {advice}"
            * bool(codes[-1] == len(codes) or codes[0] < 0)
        )
    refuse_first(values < 0, values, where, "A membership cannot be negative. " + _BINARIZE)
    refuse_first(other, values, where, advice)


def _from_network(network: Network, sides: Sides, missing: bool) -> Incidence:
    refuse_edge_table(network)
    agents = find_agents(network, sides)
    is_agent = np.zeros(len(network.nodes), dtype=bool)
    is_agent[agents] = True
    artifacts = np.flatnonzero(~is_agent)
    place = np.empty(len(network.nodes), dtype=np.int64)
    place[agents], place[artifacts] = np.arange(len(agents)), np.arange(len(artifacts))

    present = presence_of(network, agents, artifacts) if has_presence(network.node_attrs) else None
    if missing and present is None:
        raise ValueError(
            'prohibited="missing" takes NaN cells for absences, but this graph has none. Read an '
            "edge list with present= or a table with marks=, or pass a DataFrame with its NaN."
        )
    source, target = network.source, network.target
    if "weight" in network.edge_attrs:
        weights = edge_numbers(network, "weight", default=1)
        cells = len(agents) * len(artifacts)
        _require_binary(weights, cells, edge_place(network), _BINARIZE)
        source, target = source[weights != 0], target[weights != 0]
    forward = is_agent[source]
    if not forward.all():
        source, target = np.where(forward, source, target), np.where(forward, target, source)
    ends = place[source], place[target]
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
        present=unless_full(present),
    )


def _part(column: Sequence[Any], positions: Array) -> list[Any]:
    """Take these positions; a reader's sides are two unbroken stretches, which copy faster."""
    if isinstance(column, list) and len(positions) and (positions[1:] == positions[:-1] + 1).all():
        return column[positions[0] : positions[-1] + 1]
    return list(take(column, positions))


def _one_side(network: Network, positions: Array) -> Network:
    labels: list[Hashable] = _part(network.nodes, positions)
    attrs: list[Mapping[str, Any]] = (
        _part(network.node_attrs, positions) if network.node_attrs else []
    )
    if any(OWN_LABEL in own for own in runs_of(attrs)[0]):
        for place in [place for place, own in enumerate(attrs) if OWN_LABEL in own]:
            attrs[place] = own = dict(attrs[place])
            labels[place] = own.pop(OWN_LABEL)
    if has_presence(attrs):
        attrs = [{name: x for name, x in own.items() if name != PRESENCE} for own in attrs]
    of_the_table = (*SIDE_COLUMNS, WEIGHT_COLUMN)
    return Network(
        labels,
        node_attrs=attrs,
        graph_attrs={k: v for k, v in network.graph_attrs.items() if k not in of_the_table},
        kind=network.kind,
        named=network.named,
    )


def _from_matrix(data: Matrix, sides: Sides, missing: bool) -> Incidence:
    present = None
    if missing and (unknown := np.isnan(data.values.data)).any():
        absent, known = data.values.astype(bool), data.values.copy()
        absent.data, known.data[unknown] = unknown, 0
        known.eliminate_zeros()
        data, present = replace(data, values=known), complement(absent)
    values = data.values
    advice = f"{_BINARIZE} {ONE_MODE_ADVICE if len(set(values.shape)) == 1 else _EDGE_LIST_ADVICE}"
    _require_binary(values.data, len(data.rows) * len(data.columns), data.cell_name, advice)
    if not sides.given and is_adjacency(values, data.rows, data.columns):
        raise ValueError(
            f"This looks like a one-mode adjacency matrix. {ONE_MODE_ADVICE} If its rows really "
            "are agents and its columns artifacts, say so with side=0."
        )
    if sides.side_attr is not None:
        raise ValueError("A matrix has no node attributes. Use side=1 to project its columns.")

    rows, columns = (Network(x, graph_attrs=data.graph_attrs) for x in (data.rows, data.columns))
    chosen = list(sides.nodes) if isinstance(sides.nodes, Iterator) else sides.nodes
    if chosen is None:
        transposed = _wants_columns(sides.side, data.axis_names)
    else:
        transposed = set(chosen) != set(data.rows) and set(chosen) == set(data.columns)
    cells = values.data.astype(np.int32), values.indices, values.indptr
    matrix = sparse.csr_array(cells, shape=values.shape)
    if transposed:
        matrix, rows, columns = matrix.T.tocsr(), columns, rows
    order = np.arange(matrix.shape[0])
    if chosen is not None:
        order = locate(rows, chosen)
        if len(order) < matrix.shape[0]:
            raise ValueError(
                "nodes= must hold all the rows of a matrix, or all its columns. To test only "
                "some agents' pairs, pass between=(S, S)."
            )
        matrix, rows = matrix[order], replace(rows, nodes=take(rows.nodes, order))
    if present is not None:
        present = (present.T.tocsr() if transposed else present)[order]
    places = np.arange(matrix.shape[1])
    return Incidence(matrix, rows, columns, order, places, transposed, present=present)


def _wants_columns(side: Any, axis_names: tuple[Hashable, Hashable]) -> bool:
    label = side_label(side)
    if label in (None, 0, 1, "rows", "columns"):
        return label in (1, "columns")
    if axis_names.count(side) != 1:
        raise ValueError(f'For a matrix, side is 0 or "rows", or 1 or "columns", not {side!r}.')
    return bool(side == axis_names[1])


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
