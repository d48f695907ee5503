"""The two degree histograms as graph attributes, and data rebuilt from them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Network, Scalar

KEYS = ("agent_degree_counts", "artifact_degree_counts")


def margin_record(B: Incidence) -> dict[str, Scalar]:
    """Spell each histogram as "degree:nodes degree:nodes ..."."""
    counts = (np.bincount(degrees) for degrees in (B.agent_degrees, B.artifact_degrees))
    return {
        key: " ".join(f"{degree}:{nodes[degree]}" for degree in np.flatnonzero(nodes).tolist())
        for key, nodes in zip(KEYS, counts, strict=True)
    }


def with_same_margins(record: Mapping[str, Any]) -> Incidence | None:
    """Return some data with a result's degrees, if it recorded them."""
    from nx_backbone._kernels.pairs import fill_rows

    if not all(record.get(key) for key in KEYS):
        return None
    rows, columns = (
        _degrees(record, *names) for names in zip(KEYS, ("agents", "artifacts"), strict=True)
    )
    indptr, indices = np.append(0, np.cumsum(rows)), np.empty(rows.sum(), dtype=np.int64)
    at_least = np.cumsum(np.bincount(columns, minlength=2)[::-1])[::-1].copy()
    if not fill_rows(indptr, np.sort(columns)[::-1].copy(), at_least, indices):
        raise _damaged()
    ones, shape = np.ones(len(indices), dtype=np.int32), (len(rows), len(columns))
    agents, artifacts = (Network(range(size)) for size in shape)
    matrix = sparse.csr_array((ones, indices, indptr), shape=shape).sorted_indices()
    return Incidence(matrix, agents, artifacts, np.arange(shape[0]), np.arange(shape[1]))


def _degrees(record: Mapping[str, Any], key: str, side: str) -> Array:
    try:
        table = np.array([pair.split(":") for pair in record[key].split()], dtype=np.int64)
        degrees, nodes = table.T
    except (ValueError, AttributeError, OverflowError):
        raise _damaged() from None
    totals = (nodes.sum(), degrees @ nodes)
    if table.min() < 0 or totals != (record.get(side), record.get("memberships")):
        raise _damaged()
    return np.repeat(degrees, nodes)


def _damaged() -> ValueError:
    return ValueError(
        f"The graph attributes {' and '.join(KEYS)} fit no data of this size. Delete them, or run "
        "the model again."
    )
