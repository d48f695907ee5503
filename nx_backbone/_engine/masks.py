"""The ways in which a user may name some cells of the data."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Matrix, Network, Sparse, take
from nx_backbone._data.errors import DataWarning, OptionError, listing, warn
from nx_backbone._data.options import wrong_value
from nx_backbone._data.presence import complement, means_missing
from nx_backbone._data.weights import refuse_first
from nx_backbone._engine.registry import from_object


def cell_mask(B: Incidence, option: str, given: Any) -> Sparse:
    """Return the cells that an option names, as a 0/1 matrix with the shape of ``B.matrix``.

    ``given`` is (agent, artifact) pairs, a graph of them, a table laid out like the data, or None.
    The data's own absences are among the cells of ``prohibited``, which may be ``"missing"`` for
    those alone.
    """
    if option != "prohibited":
        return _given_cells(B, option, given)
    if isinstance(given, str) and not means_missing(given):
        raise wrong_value(option, given, 'be "missing", a table, or (agent, artifact) pairs')
    cells = _given_cells(B, option, None if means_missing(given) else given)
    return cells if B.present is None else ((cells != 0) + complement(B.present)).astype(np.int64)


def _given_cells(B: Incidence, option: str, given: Any) -> Sparse:
    if given is None:
        return sparse.csr_array(B.matrix.shape, dtype=np.int64)
    is_pairs = isinstance(given, list | tuple | set | frozenset) or hasattr(given, "__next__")
    # Two columns of True and False would pass for pairs of the nodes 1 and 0.
    first = given[0] if isinstance(given, list | tuple) and given else None
    if isinstance(first, list | tuple | np.ndarray) and {*map(type, first)} in ({bool}, {np.bool_}):
        given, is_pairs = np.array(given), False
    data = given if is_pairs else from_object(given)
    if isinstance(data, Matrix):
        rows, columns = _marked_cells(B, option, data)
    else:
        if isinstance(data, Network):
            data = zip(take(data.nodes, data.source), take(data.nodes, data.target), strict=True)
        rows, columns = _listed_cells(B, option, data)
    cells = sparse.coo_array((np.ones(len(rows), dtype=bool), (rows, columns)), B.matrix.shape)
    return cells.tocsr().astype(np.int64)


def _marked_cells(B: Incidence, option: str, mask: Matrix) -> tuple[Any, Any]:
    """A mask is laid out like the input: by its labels if it has any, else by position."""
    values = mask.values
    refuse_first(values.data != 1, values.data, mask.cell_name, f"A {option} mask holds 0 and 1.")
    rows, columns = values.nonzero()
    agents, artifacts, shape = mask.rows, mask.columns, values.shape
    if B.transposed:
        rows, columns, agents, artifacts, shape = columns, rows, artifacts, agents, shape[::-1]
    if not (isinstance(agents, range) and isinstance(artifacts, range)):
        return _labelled_cells(B, option, (agents, rows), (artifacts, columns))
    if shape != B.matrix.shape:
        raise ValueError(
            f"{option} has the shape {values.shape}, which is not the data's. Pass a mask of the "
            "data's shape, or a list of (agent, artifact) pairs."
        )
    return (rows if B.origin else np.argsort(B.agent_ids)[rows]), columns


def _labelled_cells(B: Incidence, option: str, *axes: tuple[Any, Array]) -> tuple[Array, Array]:
    """Look each label up once. An axis is its labels and the marked cells' places on it."""

    def found(labels: Any, places: Array, agent: bool) -> Array:
        own = [B.find(label, agent=agent) for label in labels]
        known: Array = np.array([-1 if place is None else place for place in own], dtype=np.int64)
        return known[places]

    readings = [
        (found(*first, agent=True), found(*second, agent=False))
        for first, second in (axes, axes[::-1])
    ]
    known = [(rows >= 0) & (columns >= 0) for rows, columns in readings]
    turned = int(known[1].sum() > known[0].sum())
    (rows, columns), inside = readings[turned], known[turned]
    if inside.all():
        return rows, columns
    # A table of absences may well cover nodes that had no membership, and so were never read.
    if option == "prohibited" and inside.any():
        sides = zip(axes[::-1] if turned else axes, (rows, columns), strict=True)
        others = [
            x for (labels, places), own in sides for x in take(labels, np.unique(places[own < 0]))
        ]
        warn(
            f"prohibited has labels that are not in the data: {listing(others, 5)}. They are "
            "passed over. Correct them if they are misspelt, or else drop them from the table.",
            DataWarning,
        )
        return rows[inside], columns[inside]
    # Going through the pairs names the first that is wrong.
    pairs = zip(*(take(labels, places) for labels, places in axes), strict=True)
    return _listed_cells(B, option, pairs)


def _listed_cells(B: Incidence, option: str, pairs: Iterable[Any]) -> tuple[Any, Any]:
    cells = []
    for pair in pairs:
        ends = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
        if len(ends) != 2:
            raise OptionError(f"{option} must hold (agent, artifact) pairs, not {pair!r}.")
        for agent, artifact in (ends[::-1], ends) if B.transposed else (ends, ends[::-1]):
            cell = (B.find(agent), B.find(artifact, agent=False))
            if None not in cell:
                cells.append(cell)
                break
        else:
            raise ValueError(
                f"{ends!r} in {option} is not an agent and an artifact. Check the labels."
            )
    rows, columns = np.array(cells, dtype=np.int64).reshape(-1, 2).T
    return rows, columns
