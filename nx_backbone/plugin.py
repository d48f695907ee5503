"""What a plugin needs. The hooks themselves are described in ``nx_backbone.hookspec``."""

import pluggy

from nx_backbone._data.containers import Incidence, Matrix, Network, Tails
from nx_backbone._data.one_mode import WeightedEdges
from nx_backbone._data.reference import Reference
from nx_backbone._data.two_mode import two_mode_network
from nx_backbone._inference.model import EdgeModel, Model, NullModel
from nx_backbone._inference.tally import Cells
from nx_backbone._plugins.file_format import FileFormat

__all__ = [
    "Cells",
    "EdgeModel",
    "FileFormat",
    "Incidence",
    "Matrix",
    "Model",
    "Network",
    "NullModel",
    "Reference",
    "Tails",
    "WeightedEdges",
    "hookimpl",
    "two_mode_network",
]

#: Marks a function as the implementation of the hook with its name.
hookimpl = pluggy.HookimplMarker("nx_backbone")
