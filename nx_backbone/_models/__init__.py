"""The built-in models, offered through the same hook as anyone else's."""

from nx_backbone._models.fdsm.model import FDSM
from nx_backbone._models.fixed_column import FixedColumn
from nx_backbone._models.fixed_fill import FixedFill
from nx_backbone._models.hypergeometric import Hypergeometric
from nx_backbone._models.sdsm.model import SDSM
from nx_backbone._models.weighted import LANS, Disparity, MarginalLikelihood, NoiseCorrected, Polya
from nx_backbone.plugin import Model, hookimpl


@hookimpl
def nx_backbone_models() -> list[type[Model]]:
    return [
        *(Hypergeometric, SDSM, FDSM, FixedColumn, FixedFill),
        *(Disparity, LANS, MarginalLikelihood, NoiseCorrected, Polya),
    ]
