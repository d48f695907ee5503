"""Our functions among networkx's, so that they take ``backend=`` and a backend can supply them."""

import sys
from collections.abc import Callable
from functools import cache, wraps
from inspect import signature
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
#: Our own backend has networkx's functions, and for ours it is the default.
_OURS = ("networkx", "backbone")


def dispatchable(function: F) -> F:
    """Offer a function of a graph to backends, as ``nx_backbone_<its name>``.

    It is registered once another backend may be asked, since only then must networkx be loaded.
    """
    data, name = next(iter(signature(function).parameters)), f"nx_backbone_{function.__name__}"

    @cache
    def dispatcher() -> Any:
        import networkx as nx

        options = {"graphs": data, "preserve_all_attrs": True, "returns_graph": True}
        return nx._dispatchable(function, name=name, **options)

    @wraps(function)
    def dispatch(*arguments: Any, backend: str | None = None, **options: Any) -> Any:
        given = arguments[0] if arguments else options.get(data)
        if backend in _OURS or (backend is None and not _is_supplied(name, given)):
            return function(*arguments, **options)
        return dispatcher()(*arguments, backend=backend, **options)

    return cast(F, dispatch)


def _is_supplied(name: str, graph: object) -> bool:
    """Whether the graph's own backend, or one that the user prefers, has this function."""
    nx, own = sys.modules.get("networkx"), getattr(graph, "__networkx_backend__", None)
    if nx is None or own is None:
        return False
    installed = nx.utils.backends.backends
    wanted = {own, *nx.config.backend_priority.generators}.intersection(installed).difference(_OURS)
    return any(hasattr(installed[backend].load(), name) for backend in wanted)
