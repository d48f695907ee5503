"""p-values that were computed earlier, and may have been through a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Network
from nx_backbone._data.record import DEGREE_COUNTS, Record, read_record
from nx_backbone._data.weights import edge_numbers, refuse_first
from nx_backbone._engine.classes import with_same_sets
from nx_backbone._engine.distributions import NullTable, with_many_classes
from nx_backbone._engine.model import NullModel
from nx_backbone._engine.registry import model_of
from nx_backbone._pipeline.edges import Candidates, EdgeTests
from nx_backbone._pipeline.one_mode import is_backbone
from nx_backbone._pipeline.request import Request, to_network
from nx_backbone._pipeline.two_mode import Classes, decide

_TINY, _MATCH = 1e-12, 1e-4


def run_extraction(request: Request) -> Candidates:
    """Decide on a graph whose edges are the family of tests."""
    P, decision = to_network(request.data), request.decision
    assert decision is not None
    if is_backbone(P):
        raise ValueError(
            "This is already a backbone: the pairs it dropped are needed for another cut. Pass "
            "the result of a model function such as sdsm()."
        )
    if len(P.source) and not {"p_upper", "p_lower"} <= P.edge_attrs.keys():
        raise ValueError(
            "The edges have no p_upper and p_lower. Pass the result of a model function such as "
            'sdsm() (not with output="scipy", which holds only weights), or call backbone(). '
            "To cut by the weights themselves, use threshold()."
        )
    record = read_record(P.graph_attrs)
    columns = {**P.edge_attrs, **{name: _probabilities(P, name) for name in ("p_upper", "p_lower")}}
    weights = edge_numbers(P, record.weight_attr or "weight")
    candidates = Candidates(P, EdgeTests(P), weights, columns, record, model_of(record))
    with request.workers.stage("Fitting"):
        if model := _rebuilt(P, record):
            model.workers = request.workers
    excess = weights
    if decision.top is not None and record.pairs and "z" in P.edge_attrs:
        excess = edge_numbers(P, "z")
    elif decision.top is not None:
        excess = weights - edge_numbers(P, "expected", default=0)
    if model is None and decision.affinity and record.pairs:
        raise _not_the_pairs()
    if model is None:
        return candidates.tested(decision, None, excess)
    classes = _classes(P, model, weights) if decision.affinity else (weights[:0], weights[:0])
    return decide(candidates, model, classes, decision, excess)


def _classes(P: Network, model: NullModel, weights: Array) -> Classes:
    """Find each edge's class pair by its null mean and standard deviation."""
    from scipy.spatial import KDTree

    if not len(weights):
        return weights, weights
    if model.samples or not model.has_distributions or with_many_classes(model):
        raise _not_the_pairs()
    table = NullTable(model, every=True)
    known = np.log(np.hstack([[batch.mean, batch.sd] for _, batch in table]).T + _TINY)
    mean, z = (edge_numbers(P, name) for name in ("expected", "z"))
    own = np.log(np.array([mean, (weights - mean) / np.where(z, z, 1)]).T.clip(0) + _TINY)
    # A weight at its mean says nothing of the deviation. Its affinity is 0 under any.
    at_mean = abs(z) < _MATCH
    own[at_mean, 1] = known[KDTree(known[:, :1]).query(own[at_mean, :1])[1], 1]
    gap, found = KDTree(known).query(own)
    # Among hundreds of degrees, fits differ by more, and neighbouring distributions by less.
    if gap.max() > _MATCH * (100 if model._has_many_degrees() else 1):
        raise _not_the_pairs()
    return table.a[found], table.b[found]


def _not_the_pairs() -> ValueError:
    return ValueError(
        "Affinities need each pair's null distribution, which cannot be had again from this "
        "result: it was sampled, edited or too large to record. Pass the data to backbone()."
    )


def _rebuilt(P: Network, record: Record) -> NullModel | None:
    """Return the null model behind ``P``, if its edges are still the pairs that were tested."""
    kind, nodes = model_of(record), record.get("kept_agents", record.agents)
    whole = (len(P.nodes), len(P.source)) == (nodes, record.tests)
    if kind is None or not issubclass(kind, NullModel) or not whole:
        return None
    data = _with_same_margins(record)
    model = None if data is None else kind.rebuilt(data, record)
    if model is None or (data := with_same_sets(model.B, model.classes, record)) is None:
        return None
    model.B = data
    return model


def _probabilities(P: Network, name: str) -> Array:
    values = edge_numbers(P, name, default=np.nan).astype(float)
    advice = f"{name} is a probability, so it must lie between 0 and 1."
    refuse_first((values < 0) | (values > 1), values, P.edge_name, advice)
    return values


def _with_same_margins(record: Mapping[str, Any]) -> Incidence | None:
    """Return some data with a result's degrees, if it recorded them."""
    from nx_backbone._engine.kernels.pairs import fill_rows

    if not all(record.get(key) for key in DEGREE_COUNTS):
        return None
    rows, columns = (
        _degrees(record, *names)
        for names in zip(DEGREE_COUNTS, ("agents", "artifacts"), strict=True)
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
        f"The graph attributes {' and '.join(DEGREE_COUNTS)} fit no data of this size. Delete "
        "them, or run the model again."
    )
