"""Signed backbones of bipartite projections, for networkx and igraph."""

from nx_backbone import datasets
from nx_backbone._analysis.balance import Partition, least_frustration, triangle_balance
from nx_backbone._analysis.communities import communities
from nx_backbone._analysis.comparison import Comparison, compare
from nx_backbone._analysis.narrative import narrative
from nx_backbone._analysis.null_test import NullTest, null_test
from nx_backbone._analysis.polarization import Polarization, polarization
from nx_backbone._analysis.signed import (
    frustration,
    modularity,
    negative,
    positive,
    signed_modularity,
    signed_weights,
)
from nx_backbone._analysis.suggestion import Suggestion, suggest
from nx_backbone._analysis.summary import Summary, summary
from nx_backbone._analysis.trend import Trend, trend
from nx_backbone._api.backbone import backbone, extract
from nx_backbone._api.binarizing import binarize
from nx_backbone._api.by_period import by_period
from nx_backbone._api.changes import changes
from nx_backbone._api.nulls import fdsm, fixed_column, fixed_fill, fixed_row, hypergeometric, sdsm
from nx_backbone._api.one_mode import (
    disparity,
    lans,
    marginal_likelihood,
    noise_corrected,
    polya,
    sparsify,
)
from nx_backbone._api.projection import project, shared_artifacts, threshold
from nx_backbone._api.reading import from_edgelist, read_bipartite
from nx_backbone._api.samples import (
    NullDistribution,
    cell_probabilities,
    curveball,
    null_distribution,
    null_samples,
)
from nx_backbone._api.subsampling import rarefied_trend, stability
from nx_backbone._api.writing import write
from nx_backbone._data.errors import (
    BackboneWarning,
    ConvergenceError,
    DataWarning,
    FileFormatError,
    OptionError,
    TooFewTrialsWarning,
)
from nx_backbone._engine.registry import register_plugin
from nx_backbone._plots.drawing import draw
from nx_backbone._plots.explorer.exploring import explore
from nx_backbone._plots.explorer.page import Explorer
from nx_backbone._plots.matrix import draw_matrix
from nx_backbone._version import __version__ as __version__

__all__ = [
    "BackboneWarning",
    "Comparison",
    "ConvergenceError",
    "DataWarning",
    "Explorer",
    "FileFormatError",
    "NullDistribution",
    "NullTest",
    "OptionError",
    "Partition",
    "Polarization",
    "Suggestion",
    "Summary",
    "TooFewTrialsWarning",
    "Trend",
    "backbone",
    "binarize",
    "by_period",
    "cell_probabilities",
    "changes",
    "communities",
    "compare",
    "curveball",
    "datasets",
    "disparity",
    "draw",
    "draw_matrix",
    "explore",
    "extract",
    "fdsm",
    "fixed_column",
    "fixed_fill",
    "fixed_row",
    "from_edgelist",
    "frustration",
    "hypergeometric",
    "lans",
    "least_frustration",
    "marginal_likelihood",
    "modularity",
    "narrative",
    "negative",
    "noise_corrected",
    "null_distribution",
    "null_samples",
    "null_test",
    "polarization",
    "polya",
    "positive",
    "project",
    "rarefied_trend",
    "read_bipartite",
    "register_plugin",
    "sdsm",
    "shared_artifacts",
    "signed_modularity",
    "signed_weights",
    "sparsify",
    "stability",
    "suggest",
    "summary",
    "threshold",
    "trend",
    "triangle_balance",
    "write",
]
