"""What a plugin needs. The hooks themselves are described in ``nx_backbone.hookspec``."""

from nx_backbone._data.categories import categories_of
from nx_backbone._data.containers import (
    Array,
    Column,
    Incidence,
    Matrix,
    Network,
    Sparse,
    Tails,
    take,
)
from nx_backbone._data.errors import (
    BackboneWarning,
    ConvergenceError,
    DataWarning,
    FileFormatError,
    Message,
    Option,
    OptionError,
    listing,
    warn,
)
from nx_backbone._data.file_format import FileFormat
from nx_backbone._data.incidence import is_adjacency
from nx_backbone._data.one_mode import WeightedEdges
from nx_backbone._data.options import choice, flag, resolve_seed, whole_number
from nx_backbone._data.periods import Periods, periods_of
from nx_backbone._data.presence import has_presence, with_presence
from nx_backbone._data.record import Reference
from nx_backbone._data.sides import side_label
from nx_backbone._data.two_mode import separate_sides, two_mode_network
from nx_backbone._data.weights import edge_numbers, require_not_negative
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.masks import cell_mask
from nx_backbone._engine.model import Distribution, EdgeModel, Model, NullModel
from nx_backbone._engine.registry import from_object, hookimpl
from nx_backbone._engine.structure import Scores, StructuralModel
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline.checks import run_checks

__all__ = [
    "Array",
    "BackboneWarning",
    "Cells",
    "Column",
    "ConvergenceError",
    "DataWarning",
    "Distribution",
    "Distributions",
    "EdgeModel",
    "FileFormat",
    "FileFormatError",
    "Incidence",
    "Matrix",
    "Message",
    "Model",
    "Network",
    "NullModel",
    "Option",
    "OptionError",
    "Periods",
    "Reference",
    "Scores",
    "Sparse",
    "StructuralModel",
    "Tails",
    "WeightedEdges",
    "Workers",
    "categories_of",
    "cell_mask",
    "check_model",
    "choice",
    "edge_numbers",
    "flag",
    "from_object",
    "has_presence",
    "hookimpl",
    "is_adjacency",
    "listing",
    "periods_of",
    "require_not_negative",
    "resolve_seed",
    "separate_sides",
    "side_label",
    "take",
    "two_mode_network",
    "warn",
    "whole_number",
    "with_presence",
]


def check_model(cls: type[Model], /, **options: object) -> None:
    """Run the checks that every model must pass. It need not be registered.

    They try small simulated data, and cannot tell whether the formula is the one you meant.

    Parameters
    ----------
    cls : type
        A subclass of `NullModel`, `EdgeModel` or `StructuralModel`.
    **options
        Its own options, which must suit data of any shape. A random model needs its seed.

    Raises
    ------
    AssertionError
        Naming each check that failed, and the fix. An error on ordinary data is raised as it is.
    """
    run_checks(cls, options)
