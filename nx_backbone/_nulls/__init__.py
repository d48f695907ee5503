"""The null models of two-mode data, offered through the same hook as anyone else's."""

from nx_backbone._engine.model import Model
from nx_backbone._engine.registry import hookimpl
from nx_backbone._nulls.direct.model import Regression
from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._nulls.sdsm.model import SDSM
from nx_backbone._nulls.simple import FixedColumn, FixedFill, Hypergeometric


@hookimpl
def nx_backbone_models() -> list[type[Model]]:
    return [FDSM, SDSM, Hypergeometric, FixedColumn, FixedFill, Regression]
