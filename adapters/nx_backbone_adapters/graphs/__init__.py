"""Graph libraries, one a module, and the networkx backend."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from nx_backbone.plugin import Column


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the cycle collector, which would scan millions of new dicts again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def native(column: Column) -> Sequence[Any]:
    """Return a column as plain Python values."""
    values: Sequence[Any] = column.tolist() if isinstance(column, np.ndarray) else column
    return values
