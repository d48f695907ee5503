"""What the public functions share: the type of ``nodes``, and the last step."""

import time
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from nx_backbone._data.containers import Network
from nx_backbone._inference.record import remember_time
from nx_backbone._plugins.registry import check_output, to_object

Nodes: TypeAlias = Iterable[Any] | None


def deliver(compute: Callable[[], Network], output: str | None, earlier: float | None = 0.0) -> Any:
    """Compute a result and build the user's object; ``earlier`` is time already spent on it."""
    output = check_output(output)
    started = time.perf_counter()
    result = to_object(compute(), output)
    if earlier is not None:
        remember_time(result, earlier + time.perf_counter() - started)
    return result
