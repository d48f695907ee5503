"""Borrowing igraph's algorithms."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nx_backbone._data.containers import Array
from nx_backbone._data.seeds import resolve_seed

_generator_lock = threading.Lock()


def bare_graph(nodes: int, source: Array, target: Array) -> Any:
    """Return an undirected igraph graph without attributes."""
    import igraph

    return igraph.Graph(nodes, list(zip(source.tolist(), target.tolist(), strict=True)))


@contextmanager
def seeded(seed: Any) -> Iterator[None]:
    """Give igraph a private generator, then its default again; it cannot say which it had."""
    import igraph

    with _generator_lock:
        igraph.set_random_number_generator(random.Random(resolve_seed(seed)))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)
