"""Running ``backbone`` on many parts of the data: periods, subsamples, or subsamples of periods."""

import re
import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

from nx_backbone._api.backbones.extraction import backbone
from nx_backbone._api.backbones.projection import project
from nx_backbone._data.containers import Incidence, Network
from nx_backbone._data.errors import ConvergenceError, Held, OptionError, warnings_held
from nx_backbone._data.options import MAX_EDGES
from nx_backbone._pipeline.methods import method_named
from nx_backbone._running.progress import Stage
from nx_backbone._running.workers import Workers, joblib_is_configured

#: A quicker part spends its time in Python, where threads only hold each other up.
SECONDS_QUICK = 0.03


class Source(Protocol):
    """Makes each part from its key, so that a worker is sent the data only as a whole."""

    def __getitem__(self, key: Any, /) -> tuple[Incidence, dict[str, Any]]: ...
    def name(self, key: Any, /) -> str: ...


class Outcome(NamedTuple):
    network: Network
    warnings: Held
    seconds: float


def outcomes(
    parts: Source, keys: Iterable[Any], workers: Workers, n_jobs: int | None, stage: Stage
) -> Iterator[Outcome]:
    """Give each worker a part, unless the parts are quick or too few to go round."""
    left, quick = deque(keys), n_jobs is None and not joblib_is_configured()
    while left and (quick or len(left) < workers.count()):
        outcome = _one_part(parts, left.popleft(), n_jobs, stage)
        quick = quick and outcome.seconds < SECONDS_QUICK
        yield outcome
    if left:
        yield from workers.run(_one_part, parts, [(key, 1, stage) for key in left])


def _one_part(parts: Source, key: Any, n_jobs: int | None, stage: Stage) -> Outcome:
    started = time.perf_counter()
    try:
        with stage.around_a_call(), warnings_held() as held:
            network = backbone_of(*parts[key], n_jobs)
    except (ValueError, ConvergenceError) as error:
        if error.args and isinstance(error.args[0], str) and not isinstance(error, OptionError):
            error.args = (f"In {parts.name(key)}: " + error.args[0], *error.args[1:])
        raise
    return Outcome(network, held, time.perf_counter() - started)


def backbone_of(part: Incidence, options: dict[str, Any], n_jobs: int | None) -> Network:
    """Return the backbone as arrays. A model of one-mode graphs is given the projection."""
    shared: dict[str, Any] = {"output": "arrays", "n_jobs": n_jobs, "progress": False}
    data: Any = part
    if method_named(options.get("model", "auto")).one_mode:
        options = {**options, "between": part.between}  # for the model to refuse
        data = project(part, max_edges=options.get("max_edges", MAX_EDGES), **shared)
    network: Network = backbone(data, **options, **shared)
    return network


def kind_of(warning: str) -> str:
    """Return what warnings share that differ only in their figures."""
    return re.sub(r"[0-9][0-9.,e+-]*", "", warning)


class Recurring:
    """The warnings of many subsamples of the same data. What only a few give is their own luck."""

    def __init__(self) -> None:
        self._kinds: dict[str, Held] = {}
        self._draws = 0

    def add(self, held: Held) -> None:
        self._draws += 1
        for kind, warning in {kind_of(warning[0]): warning for warning in held}.items():
            self._kinds.setdefault(kind, []).append(warning)

    def usual(self) -> Held:
        """Return the first of each kind that over half of the subsamples gave."""
        return [held[0] for held in self._kinds.values() if 2 * len(held) > self._draws]
