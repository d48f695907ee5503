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

    It is registered at its first call with a graph, since only then must networkx be loaded.
    """
    data = next(iter(signature(function).parameters))

    @cache
    def dispatcher() -> Any:
        import networkx as nx

        name = f"nx_backbone_{function.__name__}"
        options = {"graphs": data, "preserve_all_attrs": True, "returns_graph": True}
        return nx._dispatchable(function, name=name, **options)

    @wraps(function)
    def dispatch(*arguments: Any, backend: str | None = None, **options: Any) -> Any:
        given = arguments[0] if arguments else options.get(data)
        is_graph = "networkx" in sys.modules and hasattr(given, "__networkx_backend__")
        if not is_graph and backend in (None, *_OURS):
            return function(*arguments, **options)
        chosen = "networkx" if backend in _OURS else backend
        return dispatcher()(*arguments, backend=chosen, **options)

    return cast(F, dispatch)
