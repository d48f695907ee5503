"""Our functions among networkx's, so that they take ``backend=`` and a backend can supply them."""

import sys
from collections.abc import Callable
from functools import cache, wraps
from inspect import signature
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
#: Our own backend has networkx's functions, and for ours it is the default.
_OURS = ("networkx", "backbone")
#: The parameters that take a graph.
_GRAPHS = ("B", "G", "P", "before", "after")


def dispatchable(function: F) -> F:
    """Offer a function of a graph to backends, as ``nx_backbone_<its name>``.

    It is registered once another backend may be asked, since only then must networkx be loaded.
    """
    name, parameters = f"nx_backbone_{function.__name__}", signature(function).parameters
    graphs = {key: place for place, key in enumerate(parameters) if key in _GRAPHS}

    @cache
    def dispatcher() -> Any:
        import networkx as nx

        options = {"graphs": graphs, "preserve_all_attrs": True, "returns_graph": True}
        return nx._dispatchable(function, name=name, **options)

    @wraps(function)
    def dispatch(*arguments: Any, backend: str | None = None, **options: Any) -> Any:
        given = (arguments[k] if k < len(arguments) else options.get(x) for x, k in graphs.items())
        if backend in _OURS or (backend is None and not any(_is_supplied(name, G) for G in given)):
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
