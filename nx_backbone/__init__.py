"""Signed backbones of bipartite projections, for networkx and igraph."""

from nx_backbone import datasets
from nx_backbone._analysis.comparing.comparison import Comparison, compare
from nx_backbone._analysis.comparing.trend import Trend, trend
from nx_backbone._analysis.groups.balance import Partition, least_frustration, triangle_balance
from nx_backbone._analysis.groups.communities import communities
from nx_backbone._analysis.groups.signed import (
    frustration,
    modularity,
    negative,
    positive,
    signed_modularity,
    signed_weights,
)
from nx_backbone._analysis.reports.narrative import narrative
from nx_backbone._analysis.reports.null_test import NullTest
from nx_backbone._analysis.reports.suggestion import Suggestion, suggest
from nx_backbone._analysis.reports.summary import Summary, summary
from nx_backbone._api.backbones.extraction import backbone, extract
from nx_backbone._api.backbones.periods import by_period
from nx_backbone._api.backbones.projection import project, shared_artifacts, threshold
from nx_backbone._api.backbones.rarefying import rarefied_trend
from nx_backbone._api.backbones.sparsifying import sparsify
from nx_backbone._api.backbones.stability import stability
from nx_backbone._api.data.binarizing import binarize
from nx_backbone._api.data.edge_lists import from_edgelist
from nx_backbone._api.data.reading import read_bipartite
from nx_backbone._api.data.writing import write
from nx_backbone._api.nulls.bipartite import (
    fdsm,
    fixed_column,
    fixed_fill,
    fixed_row,
    hypergeometric,
    sdsm,
)
from nx_backbone._api.nulls.building_blocks import cell_probabilities, curveball, null_samples
from nx_backbone._api.nulls.distribution import NullDistribution, null_distribution
from nx_backbone._api.nulls.testing import null_test
from nx_backbone._api.nulls.weighted import (
    disparity,
    lans,
    marginal_likelihood,
    noise_corrected,
    polya,
)
from nx_backbone._data.errors import (
    BackboneWarning,
    ConvergenceError,
    DataWarning,
    FileFormatError,
    OptionError,
    TooFewTrialsWarning,
)
from nx_backbone._plots.drawing import draw
from nx_backbone._plots.explorer.exploring import explore
from nx_backbone._plots.explorer.page import Explorer
from nx_backbone._plots.matrix import draw_matrix
from nx_backbone._plugins.registry import register_plugin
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
    "Suggestion",
    "Summary",
    "TooFewTrialsWarning",
    "Trend",
    "backbone",
    "binarize",
    "by_period",
    "cell_probabilities",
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
