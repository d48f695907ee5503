"""The built-in models that cut a one-mode graph by its structure, offered as a plugin."""

from nx_backbone._structural import sparsifiers as known
from nx_backbone._structural.custom import Custom
from nx_backbone._structural.paths import Metric, Salience
from nx_backbone.plugin import Model, hookimpl


@hookimpl
def nx_backbone_models() -> list[type[Model]]:
    return [
        *(Metric, Salience, known.Skeleton, known.GlobalSimilarity, known.LocalSimilarity),
        *(known.LocalDegree, known.Jaccard, known.MeetMin, known.Geometric, known.Hyper),
        *(known.Simmelian, known.Quadrilateral, Custom),
    ]
