"""Our functions among networkx's, so that they take ``backend=`` and a backend can supply them."""

import sys
from collections.abc import Callable
from functools import cache, wraps
from inspect import Signature, signature
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
#: Our own backend has networkx's functions, and for ours it is the default.
_OURS = ("networkx", "backbone")


def dispatchable(function: F) -> F:
    """Offer a function of a graph to backends, as ``nx_backbone_<its name>``.

    It is registered at its first call with a graph, since only then must networkx be loaded.
    """
    parameters = [x for x in signature(function).parameters.values() if x.name != "backend"]
    data = parameters[0].name

    @cache
    def dispatcher() -> Any:
        import networkx as nx

        default: Any = wraps(function)(lambda *given, **named: function(*given, **named))
        default.__signature__ = Signature(parameters)  # networkx adds ``backend`` itself
        name = f"nx_backbone_{function.__name__}"
        options = {"graphs": data, "preserve_all_attrs": True, "returns_graph": True}
        return nx._dispatchable(default, name=name, **options)

    @wraps(function)
    def dispatch(*arguments: Any, backend: str | None = None, **options: Any) -> Any:
        given = arguments[0] if arguments else options.get(data)
        is_graph = "networkx" in sys.modules and hasattr(given, "__networkx_backend__")
        if not is_graph and backend in (None, *_OURS):
            return function(*arguments, **options)
        return dispatcher()(
            *arguments, backend="networkx" if backend in _OURS else backend, **options
        )

    return cast(F, dispatch)
