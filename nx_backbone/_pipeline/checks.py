"""What every model must do, tried on small simulated data. A check's docstring is its advice."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import wraps
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Network
from nx_backbone._data.errors import ConvergenceError, warnings_held
from nx_backbone._data.options import keywords_of
from nx_backbone._data.record import KEYS, flat
from nx_backbone._data.two_mode import two_mode_network
from nx_backbone._engine.model import EdgeModel, Model, NullModel
from nx_backbone._engine.structure import StructuralModel
from nx_backbone._pipeline.methods import EXTRACTION, method_of, run

_ROUNDING = 1e-9
_rng = np.random.RandomState(0)  # its stream never changes
_chance = np.where(np.arange(14)[:, None] % 2 == np.arange(40) % 2, 0.6, 0.04)
#: Two groups with uneven degrees, and pairs that share nothing.
_SAMPLE = 1 * (_chance * _rng.uniform(0.4, 1.4, (14, 1)) > _rng.random_sample((14, 40)))


class _Trial:
    """Runs a model as its public function would, and keeps the first instance that is made."""

    def __init__(self, kind: type[Any], options: Mapping[str, Any]) -> None:
        self.kind, self.options, made = kind, options, []

        @wraps(kind.__init__)
        def watched(model: Any, *arguments: Any, **keywords: Any) -> None:
            kind.__init__(model, *arguments, **keywords)
            made.append(model)

        self._method = method_of(type(kind.__name__, (kind,), {"__init__": watched}))
        self._method.check_options(options)
        self.expected, self.model = self.result(), made[0]

    def data(self, matrix: Array = _SAMPLE, *, shuffled: bool = False) -> Network:
        """Return a 0/1 matrix as a graph or, for a one-mode model, its projection."""
        order: Any = np.random.RandomState(1).permutation if shuffled else np.arange
        rows, columns = map(order, matrix.shape)
        matrix, agents = matrix[np.ix_(rows, columns)], [f"a{row}" for row in rows]
        if issubclass(self.kind, NullModel):
            return two_mode_network(agents, [f"k{k}" for k in columns], *matrix.nonzero())
        weights = np.triu(matrix @ matrix.T, 1)
        weights = weights if getattr(self.kind, "weighted", True) else np.sign(weights)
        source, target = weights.nonzero()
        return Network(agents, source, target, edge_attrs={"weight": weights[source, target]})

    def result(self, data: Network | None = None, **given: Any) -> Network:
        """Return the p-values; or a backbone, given a test or a structural model."""
        if issubclass(self.kind, StructuralModel):
            given["connected"] = False
        shared = {"output": "arrays", "progress": False, "n_jobs": 1, **given, **self.options}
        found: Network = run(self._method, data or self.data(), **shared)
        return found


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def _require_same(found: Network, expected: Network, fault: str, *, whole: bool = True) -> None:
    """Compare the edges by their labels. Unless ``whole``, some may be missing."""

    def rows(network: Network) -> dict[frozenset[Any], Array]:
        table = np.array([network.edge_attrs[name] for name in expected.edge_attrs], dtype=float)
        edges = zip(network.source, network.target, table.T, strict=True)
        return {frozenset((network.nodes[u], network.nodes[v])): row for u, v, row in edges}

    ours, theirs = rows(found), rows(expected)
    _require(ours.keys() == theirs.keys() if whole else ours.keys() <= theirs.keys(), fault)
    _require(all(np.allclose(ours[k], theirs[k], 1e-12, 1e-12) for k in ours), fault)


def _record_keys(trial: _Trial) -> None:
    """Record only finite numbers and text, and declare each key's type in record_keys."""
    record, declared = trial.model.record, trial.kind.record_keys
    for name, value in record.items():
        _require(name not in KEYS, f"{name!r} is one of the package's own attributes")
        _require(name in flat(record), f"{name}={value!r} cannot be saved in a file")
        if name in declared:
            kinds = (int, float) if declared[name] is float else declared[name]
            _require(isinstance(flat(record)[name], kinds), f"{name}={value!r} has another type")
        else:
            _require(name in (keywords_of(trial.kind) or ()), f"{name!r} is not declared")


def _option_scopes(trial: _Trial) -> None:
    """Map keywords of the constructor to "agent", "artifact" or "cell"."""
    keywords = keywords_of(trial.kind)
    for name, scope in trial.kind.option_scopes.items():
        _require(keywords is None or name in keywords, f"{name!r} is no option")
        _require(scope in ("agent", "artifact", "cell"), f"{scope!r} is no scope")


def _tails(trial: _Trial) -> None:
    """Return P(X >= weight) and P(X <= weight), in that order; each includes the weight itself."""
    total = np.add(trial.expected.edge_attrs["p_upper"], trial.expected.edge_attrs["p_lower"])
    _require((total >= 1 - _ROUNDING).all(), "the two tails add up to less than 1")
    if isinstance(trial.model, NullModel):
        cells = trial.model.observed_cells()
        _, upper, lower, _ = np.broadcast_arrays(*trial.model.tails(cells), cells.weight)
        _require((upper[cells.weight == 0] >= 1 - _ROUNDING).all(), "P(X >= 0) is less than 1")
        order = np.lexsort((cells.weight, cells.b, cells.a))
        alike = (np.diff(cells.a[order]) == 0) & (np.diff(cells.b[order]) == 0)
        steps = np.diff([-upper[order], lower[order]])[:, alike]
        _require((steps >= -_ROUNDING).all(), "a tail grows towards its own end")


def _scores(trial: _Trial) -> None:
    """Return Scores of two arrays, with a finite score and a Boolean for each edge."""
    values, kept = trial.model.scores()[:2]
    _require(values.shape == kept.shape == trial.model.edges.weight.shape, "a length is wrong")
    _require(np.isfinite(values).all(), "a score is not finite")
    _require(kept.dtype == bool, "kept is not Boolean")


def _data_unchanged(trial: _Trial) -> None:
    """Copy an array before writing to it: the data may be the user's own."""
    if isinstance(model := trial.model, NullModel):
        found = model.B.matrix.toarray(), model.B.agent_degrees, model.B.artifact_degrees
        given: Any = _SAMPLE, _SAMPLE.sum(axis=1), _SAMPLE.sum(axis=0)
    else:
        found, data = model.edges[:3], trial.data()
        given = data.source, data.target, data.edge_attrs["weight"]
    _require(all(map(np.array_equal, found, given)), "they changed")


def _node_order(trial: _Trial) -> None:
    """Use no node's or edge's position, and put only interchangeable agents in one class."""
    if "seed" in trial.expected.graph_attrs and not issubclass(trial.kind, StructuralModel):
        return  # other samples are drawn
    _require_same(trial.result(trial.data(shuffled=True)), trial.expected, "shuffled nodes differ")


def _degenerate_data(trial: _Trial) -> None:
    """Allow for degrees of 0 and for full data. A fit that cannot must raise ConvergenceError."""
    for name, cells in {
        "no memberships": np.zeros((3, 4)),
        "every membership": np.ones((3, 4)),
        "one agent": np.ones((1, 3)),
        "one pair and an isolate": np.array([[1, 0], [1, 0], [0, 0]]),
        "a star": np.vstack([np.ones(3), np.eye(3)]),
    }.items():
        try:
            with suppress(ConvergenceError):
                trial.result(trial.data(cells.astype(np.int64)), connected=False)
        except Exception as error:
            raise AssertionError(f"with {name}, {error!r}") from error


def _pickling(trial: _Trial) -> None:
    """Hold nothing that cannot be pickled, and leave needs_data True if tails reads B."""
    # Like joblib's pickler, and unlike Python's, this allows lambdas and local classes.
    sent, cells = deepcopy(trial.model.portable()), trial.model.observed_cells()
    if isinstance(sent, NullModel):
        both = zip(sent.tails(cells), trial.model.tails(cells), strict=True)
        same = all(np.allclose(found, own, _ROUNDING, 0) for found, own in both)
        _require(same, "a worker's copy gives other tails")


def _workers(trial: _Trial) -> None:
    """Let nothing depend on n_jobs or on an earlier call. For a random model, pass its seed."""
    _require_same(trial.result(n_jobs=2), trial.expected, "two runs differ")


def _two_steps(trial: _Trial) -> None:
    """Give the same tails whether or not a test follows."""
    test: dict[str, Any] = {"alpha": 0.5, "correction": None}
    later = run(EXTRACTION, trial.expected, "arrays", **test)
    _require_same(trial.result(**test), later, "backbone() and extract() differ")


def _chosen_pairs(trial: _Trial) -> None:
    """Work out each cell's tails from the data, not from the other cells that are asked about."""
    choices: dict[str, Any] = {"pairs": "nonzero", "between": (["a0", "a1"], None)}
    for name, value in choices.items():
        found = trial.result(**{name: value})
        _require_same(found, trial.expected, f"{name}= changes the p-values", whole=False)


_TESTS = (NullModel, EdgeModel)
#: Each check, and the kinds of model that it is for.
_CHECKS: dict[Callable[[_Trial], None], Any] = {
    _record_keys: Model,
    _option_scopes: Model,
    _tails: _TESTS,
    _scores: StructuralModel,
    _data_unchanged: Model,
    _node_order: Model,
    _degenerate_data: Model,
    _pickling: NullModel,
    _workers: Model,
    _two_steps: _TESTS,
    _chosen_pairs: NullModel,
}


def run_checks(kind: type[Model], options: Mapping[str, Any]) -> None:
    """Raise one AssertionError for all the checks that fail."""
    if not (isinstance(kind, type) and issubclass(kind, (*_TESTS, StructuralModel))):
        raise TypeError(f"{kind!r} is no subclass of NullModel, EdgeModel or StructuralModel.")
    failed = {}
    with warnings_held():
        trial = _Trial(kind, options)  # an error on ordinary data is best read in its own traceback
        for check, kinds in _CHECKS.items():
            try:
                if issubclass(kind, kinds):
                    check(trial)
            except Exception as error:
                fault = error if isinstance(error, AssertionError) else repr(error)
                failed[f"- {check.__name__[1:]}: {fault}. {inspect.getdoc(check)}"] = error
    if failed:
        report = "\n".join([f"Model {kind.name!r} failed these checks:", *failed])
        raise AssertionError(report) from next(iter(failed.values()))
