"""The two ends of a call: the user's arguments and data, and the result as the user's type."""

from __future__ import annotations

import time
import weakref
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

from nx_backbone._data.between import restrict
from nx_backbone._data.containers import Incidence, Matrix, Network
from nx_backbone._data.errors import OptionError
from nx_backbone._data.incidence import as_incidence
from nx_backbone._data.one_mode import from_adjacency
from nx_backbone._data.options import MAX_EDGES, DefaultLimit, choice, flag
from nx_backbone._data.presence import means_missing
from nx_backbone._data.record import AUTO, read_record
from nx_backbone._data.sides import Sides
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.registry import check_output, from_object, to_object
from nx_backbone._engine.workers import Workers

Nodes: TypeAlias = Iterable[Any] | None
Sets: TypeAlias = tuple[Any, Any] | None
_OF_A_DECISION = [field.name for field in fields(Decision)]


@dataclass(frozen=True)
class Request:
    """The arguments of one call. Without a ``decision``, every tested pair is wanted."""

    data: Any
    workers: Workers = field(default_factory=Workers)
    decision: Decision | None = None
    #: The model's own.
    options: Mapping[str, Any] = field(default_factory=dict)
    sides: Sides = field(default_factory=Sides)
    between: Sets = None
    pairs: str = "all"
    max_edges: int | None = MAX_EDGES
    #: The user's word that artifacts which repeat are separate evidence.
    independent: bool = False
    affinity: bool = False
    keep: str | None = None

    def __post_init__(self) -> None:
        sets = self.data.between if isinstance(self.data, Incidence) else self.between
        if self.keeps_only_tested and sets is None:
            raise OptionError('keep="tested" keeps the agents that between= names. Pass both.')

    @property
    def keeps_only_tested(self) -> bool:
        return self.keep is not None and choice("keep", self.keep, ("all", "tested")) == "tested"

    @classmethod
    def of(cls, data: Any, /, **given: Any) -> Request:
        """Sort a public function's keywords. Those that no model shares are the model's own."""
        test = {name: given.pop(name) for name in _OF_A_DECISION if name in given}
        decision = Decision.from_options(**test)
        return cls(
            data,
            decision=decision if test.keys() - {"affinity"} else None,
            affinity=decision.affinity,
            independent=flag("independent", given.pop("independent", False)),
            sides=Sides(*(given.pop(name, None) for name in ("nodes", "side", "side_attr"))),
            workers=Workers(given.pop("n_jobs", None), given.pop("progress", None)),
            **{k: given.pop(k) for k in ("between", "keep", "pairs", "max_edges") if k in given},
            options=given,
        )

    @property
    def given_limit(self) -> int | None:
        """``max_edges``, if the user chose it. The default is for results that outgrow inputs."""
        return None if isinstance(self.max_edges, DefaultLimit) else self.max_edges

    def refuse_sides(self, method: str) -> None:
        """Raise if a method for one-mode graphs was told anything about two sides."""
        if self.between is not None or self.sides.given:
            raise OptionError(
                f"{method} works on the edges of a one-mode graph, so nodes, side, side_attr and "
                "between do not apply. For two-mode data, call project() first, or use a model "
                "such as 'fdsm'."
            )

    def refuse_test(self, model: str, pairs: tuple[str, ...]) -> None:
        """Raise if a model that makes no test was given one, or other pairs than these."""
        test = self.decision
        assert test is not None
        is_default = (test.alpha, test.alternative) == (0.05, "two-sided") and self.pairs in pairs
        if not is_default or test.correction not in (AUTO, "none"):
            raise OptionError(
                f"Model {model!r} makes no test. Leave out alpha=, alternative=, correction= and "
                "pairs=."
            )

    def adapted(self) -> Request:
        """Return the request with its data as arrays, for those who look at them twice."""
        return (
            self if isinstance(self.data, Incidence) else replace(self, data=from_object(self.data))
        )

    def two_mode(self) -> Incidence:
        """Return the data as agents by artifacts."""
        return to_incidence(self.data, self.sides, self.between, self.options.get("prohibited"))

    def one_mode(self) -> Network:
        """Return the data as a graph that is about to be tested or cut afresh."""
        network = to_network(self.data)
        if read_record(network.graph_attrs).connectors is None:
            return network
        # An earlier cut's marks would pass for the next one's.
        own = {name: column for name, column in network.edge_attrs.items() if name != "connector"}
        return replace(network, edge_attrs=own)


def to_incidence(
    graph: object, sides: Sides, between: Sets = None, prohibited: Any = None
) -> Incidence:
    """Return any supported two-mode object as an agents-by-artifacts matrix.

    ``prohibited`` is the user's option, which may say that NaN cells are absences.
    """
    if isinstance(graph, Incidence):
        return graph  # a part of data that were checked as a whole
    B = as_incidence(from_object(graph), sides, missing=means_missing(prohibited))
    return restrict(B, between)


def to_network(graph: object) -> Network:
    """Return any supported object as a graph; a matrix is read as an adjacency matrix."""
    data = from_object(graph)
    return from_adjacency(data) if isinstance(data, Matrix) else data


# Not graph attributes: two runs with one seed give equal files, and no file holds memberships.
_remembered: dict[int, dict[str, Any]] = {}


def deliver(
    compute: Callable[[], Network],
    output: str | None,
    workers: Workers | None = None,
    earlier: float | None = 0.0,
) -> Any:
    """Compute a result and build the user's object; ``earlier`` is time already spent on it."""
    output = check_output(output)
    started = time.perf_counter()
    stage = (workers or Workers()).stage
    with stage("Working"):
        network = compute()
        with stage("Building the result"):
            result = to_object(network, output)
    if earlier is not None:
        remember(result, seconds=earlier + time.perf_counter() - started)
    return result


def remember(result: object, **facts: Any) -> None:
    """Note a result's running time, or where its data are, for as long as the object lives."""
    with suppress(TypeError):  # a plugin's type that cannot be weakly referenced
        weakref.finalize(result, _remembered.pop, id(result), None)
        _remembered[id(result)] = facts


def recall(result: object, fact: str) -> Any:
    """Return what was noted of a result, or None unless it was made in this process."""
    return _remembered.get(id(result), {}).get(fact)
