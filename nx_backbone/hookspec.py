"""The hooks through which every adapter, model and file format reaches the package.

Mark an implementation with ``nx_backbone.plugin.hookimpl``, and name its module under the
entry-point group ``nx_backbone`` or pass it to ``nx_backbone.register_plugin``. A plugin's module
is imported on the first call into this package, so it should import heavy libraries lazily.
"""

from collections.abc import Callable, Mapping, Sequence

import pluggy

from nx_backbone._data.containers import Matrix, Network
from nx_backbone._data.file_format import FileFormat
from nx_backbone._engine.model import Model

_hookspec = pluggy.HookspecMarker("nx_backbone")


@_hookspec(firstresult=True)
def nx_backbone_from_object(graph: object) -> Network | Matrix | None:
    """Describe a user's object as arrays, or return ``None`` if its type is not yours.

    Report what is there and leave the object unchanged; sides and weights are checked later.
    Set ``Network.kind`` to one of your outputs, and results come back in your type.
    """


@_hookspec
def nx_backbone_outputs() -> Mapping[str, Callable[[Network], object]] | None:
    """Return, for each name that you add to ``output=``, a function that builds that type.

    The function must copy what it keeps: the network may borrow from the user's input.
    """


@_hookspec
def nx_backbone_models() -> Sequence[type[Model]] | None:
    """Return your subclasses of ``NullModel``, ``EdgeModel`` and ``StructuralModel``.

    Each becomes a value of ``model=`` and of ``--model``. A name that is taken is an error.
    """


@_hookspec
def nx_backbone_formats() -> Sequence[FileFormat] | None:
    """Return your file formats. They outrank built-in ones with the same name or extension."""
