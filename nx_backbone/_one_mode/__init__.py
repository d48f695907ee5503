"""The built-in models of one-mode graphs, offered through the same hook as anyone else's."""

from nx_backbone._engine.model import Model
from nx_backbone._engine.registry import hookimpl
from nx_backbone._one_mode import sparsifiers as known
from nx_backbone._one_mode.filters import LANS, Disparity, MarginalLikelihood, NoiseCorrected, Polya
from nx_backbone._one_mode.paths import Metric, Salience


@hookimpl
def nx_backbone_models() -> list[type[Model]]:
    return [
        *(Disparity, LANS, MarginalLikelihood, NoiseCorrected, Polya),
        *(Metric, Salience, known.Skeleton, known.GlobalSimilarity, known.LocalSimilarity),
        *(known.LocalDegree, known.Jaccard, known.MeetMin, known.Geometric, known.Hyper),
        *(known.Simmelian, known.Quadrilateral, known.Custom),
    ]
