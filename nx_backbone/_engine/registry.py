"""Finding plugins, the built-in ones included, and asking them."""

from __future__ import annotations

import threading
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

import nx_backbone.hookspec as hookspec
from nx_backbone._data.containers import Matrix, Network
from nx_backbone._data.errors import warn
from nx_backbone._data.file_format import FileFormat
from nx_backbone._data.options import choice
from nx_backbone._data.record import AUTO, THRESHOLD, Record
from nx_backbone._engine.model import EdgeModel, Model, NullModel
from nx_backbone._engine.structure import StructuralModel

GROUP = "nx_backbone"
DISTRIBUTION = "nx-bipartite-backbone"
#: Marks a function as the implementation of the hook with its name.
hookimpl = pluggy.HookimplMarker(GROUP)
_loading = threading.RLock()
_manager: pluggy.PluginManager | None = None


def _plugins() -> pluggy.PluginManager:
    global _manager
    with _loading:
        if _manager is None:
            # Assigned first, because a plugin may call this package while it is imported.
            _manager = manager = pluggy.PluginManager(GROUP)
            manager.add_hookspecs(hookspec)
            try:
                _load_installed(manager)
            except BaseException:
                _manager = None  # Ctrl-C must not leave half of the plugins loaded for good
                raise
        return _manager


def _load_installed(manager: pluggy.PluginManager) -> None:
    points = {(getattr(p.dist, "name", ""), p.name): p for p in entry_points(group=GROUP)}
    # Ours go first, so that pluggy asks them last.
    for package, name in sorted(points, key=lambda key: (key[0] != DISTRIBUTION, key)):
        try:
            _add(manager, points[package, name].load(), f"{package}:{name}")
        except Exception as error:
            warn(
                f"The nx_backbone plugin {name!r} from {package} failed to load and is left out "
                f"({type(error).__name__}: {error}). Upgrade or uninstall {package}.",
                RuntimeWarning,
            )


def _add(manager: pluggy.PluginManager, plugin: object, name: str) -> None:
    """Register a plugin and try its hooks; leave no trace of it if that fails."""
    try:
        manager.register(plugin, name)
        manager.check_pending()
        _tables.cache_clear()
        _tables()
    except Exception:
        if manager.get_plugin(name) is plugin:
            manager.unregister(name=name)
        _tables.cache_clear()
        raise


@cache
def _tables() -> tuple[dict[str, type[Model]], dict[str, FileFormat]]:
    hooks = _plugins().hook
    named: dict[str, type[Model]] = {}
    for model in (model for provided in reversed(hooks.nx_backbone_models()) for model in provided):
        kinds = NullModel | EdgeModel | StructuralModel
        if not (isinstance(model, type) and issubclass(model, kinds)):
            raise TypeError(f"{model!r} is no subclass of NullModel, EdgeModel or StructuralModel.")
        for name in map(str.lower, (model.name, *model.aliases)):
            if name in (THRESHOLD, AUTO, *named):
                raise ValueError(f"The model name {name!r} is taken. Choose another.")
            named[name] = model
    formats = {f.name: f for provided in reversed(hooks.nx_backbone_formats()) for f in provided}
    return named, formats


def register_plugin(plugin: object, name: str | None = None) -> None:
    """Use a plugin without installing it, as from a notebook.

    Parameters
    ----------
    plugin : module, class or instance
        Anything with functions marked by ``nx_backbone.plugin.hookimpl``.
    name : str, optional
        Registering under a name again replaces the earlier plugin, so a cell can be run twice.
        By default the name of the module or class.

    See Also
    --------
    nx_backbone.hookspec : The hooks that a plugin may implement.

    Examples
    --------
    >>> from nx_backbone.plugin import hookimpl
    >>> class Counting:
    ...     @hookimpl
    ...     def nx_backbone_outputs(self):
    ...         return {"edge_count": lambda network: len(network.source)}
    >>> nxb.register_plugin(Counting)
    >>> nxb.project(nx.davis_southern_women_graph(), output="edge_count")
    139
    """
    if isinstance(plugin, type):
        plugin = plugin()
    name = name or getattr(plugin, "__name__", type(plugin).__name__)
    manager = _plugins()
    earlier = manager.unregister(name=name) if manager.has_plugin(name) else None
    try:
        _add(manager, plugin, name)
        if not manager.get_hookcallers(plugin):
            manager.unregister(name=name)
            raise ValueError(f"{name} has no hooks. Mark them with nx_backbone.plugin.hookimpl.")
    except Exception:
        if earlier is not None:
            _add(manager, earlier, name)
        raise


def models() -> dict[str, type[Model]]:
    """Return every model by name and by alias."""
    _plugins()
    return _tables()[0]


def structural_models() -> dict[str, type[StructuralModel]]:
    """Return the models that cut without a test, by name."""
    return {kind.name: kind for kind in models().values() if issubclass(kind, StructuralModel)}


def structural_model(record: Record) -> type[StructuralModel]:
    """Return the class behind a structural cut, or their base class if its plugin is gone."""
    return structural_models().get(record.model) or StructuralModel


def model_of(record: Record) -> type[Model] | None:
    """Return the class behind a result, unless it was a threshold or its plugin is gone."""
    return models().get(str(record.model).lower())


def keys_of_tests() -> set[str]:
    """Return the attributes that any model which makes a test may record."""
    tests = (model for model in models().values() if not issubclass(model, StructuralModel))
    return {key for model in tests for key in model.record_keys}


def file_formats() -> dict[str, FileFormat]:
    """Return every file format by name; later ones outrank earlier ones."""
    _plugins()
    return _tables()[1]


def from_object(graph: object) -> Network | Matrix:
    """Turn a user's object into arrays."""
    if isinstance(graph, Network | Matrix):
        return graph
    data: Network | Matrix | None = _plugins().hook.nx_backbone_from_object(graph=graph)
    if data is None:
        raise TypeError(
            f"Cannot use a {type(graph).__name__} as a graph. Pass a networkx or igraph graph, a "
            "NumPy array, a SciPy sparse matrix or a DataFrame; for a file use read_bipartite(), "
            "and for pairs or a mapping use from_edgelist()."
        )
    return data


def check_output(output: str | None) -> str | None:
    """Check ``output=`` before any long computation."""
    return None if output is None else choice("output", output, sorted(_writers()))


def _writers() -> dict[str, Any]:
    provided = reversed(_plugins().hook.nx_backbone_outputs())
    return {name: writer for writers in provided for name, writer in writers.items()}


def to_object(network: Network, output: str | None = None) -> Any:
    """Build the user's object; by default of the network's own kind."""
    writers = _writers()
    own = network.kind if network.kind in writers else "networkx"  # a plugin may only read its type
    return writers[own if output is None else choice("output", output, sorted(writers))](network)
