"""What editors and type checkers know of the public functions.

``backbone``, ``extract``, ``project`` and the readers have an overload for each type of result.
Their other keywords are a TypedDict here, which a test holds to the real signature.
"""

import os
from collections.abc import Hashable, Mapping
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar

from nx_backbone._pipeline.request import Sets
from nx_backbone._pipeline.threshold import Threshold

if TYPE_CHECKING:
    import igraph
    import networkx
    import pandas
    import scipy.sparse


class IgLike(Protocol):
    """An igraph graph. igraph declares no types, so its own class could match any input."""

    def vcount(self) -> int: ...
    def ecount(self) -> int: ...


#: Data that come back in the type in which they were given.
Same = TypeVar("Same")

# Results, and the values of ``output=`` that ask for them. A plugin's output may be anything.
Nx: TypeAlias = "networkx.Graph[Any]"
Ig: TypeAlias = "igraph.Graph"
Frame: TypeAlias = "pandas.DataFrame"
Csr: TypeAlias = "scipy.sparse.csr_array[Any]"
ToNx: TypeAlias = Literal["networkx"]
ToIg: TypeAlias = Literal["igraph"]
ToFrame: TypeAlias = Literal["pandas"]
ToCsr: TypeAlias = Literal["scipy"]
Output: TypeAlias = Literal[ToNx, ToIg, ToFrame, ToCsr, "arrays"] | str | None

# Editors offer the names that are listed, and ``str`` admits a plugin's.
NullModelName: TypeAlias = (
    Literal["auto", "fdsm", "sdsm", "hypergeometric", "fixed_column", "fixed_fill"] | str
)
SparsifierName: TypeAlias = (
    Literal["lspar", "degree", "gspar", "skeleton", "jaccard", "meetmin", "geometric", "hyper"]
    | Literal["simmelian", "quadrilateral", "custom"]
    | str
)
ModelName: TypeAlias = (
    Literal["auto", "regression", "threshold", "metric", "salience"]
    | Literal["disparity", "lans", "marginal_likelihood", "noise_corrected", "polya"]
    | NullModelName
    | SparsifierName
)

Alternative: TypeAlias = Literal["two-sided", "greater", "less"]
Correction: TypeAlias = (
    Literal["auto", "none", "bonferroni", "holm", "hochberg", "hommel", "bh", "by", "discrete_bh"]
    | Literal["fdr", "BH", "BY"]  # as R spells them
    | None
)
StatisticName: TypeAlias = Literal[
    "within_groups", "c_score", "nodf", "mean_square", "coverage", "exclusivity", "overlap"
]
Pairs: TypeAlias = Literal["all", "nonzero"]
EdgePairs: TypeAlias = Literal[Pairs, "missing_as_zero"]
TailMethod: TypeAlias = Literal["exact", "rna"]
Probabilities: TypeAlias = Literal["bicm", "polytope", "rcn", "logit", "probit"]
FdsmMethod: TypeAlias = Literal["auto", "sample", "analytic"]
BinarizeMethod: TypeAlias = Literal["threshold", "rca", "biwcm"]
RankAt: TypeAlias = Literal["both", "source"]
Keep: TypeAlias = Literal["all", "tested"] | None
Ties: TypeAlias = Literal["break", "keep"]
Score: TypeAlias = (
    Literal["random", "betweenness", "triangles", "jaccard", "overlap", "dice", "quadrangles"]
    | Literal["quadrilateral", "degree", "meetmin", "geometric", "hypergeometric"]
)
Normalize: TypeAlias = Literal["none", "rank", "embeddedness"]
Filter: TypeAlias = Literal[
    "threshold", "proportion", "degree", "probability", "disparity", "lans", "mlf"
]

File: TypeAlias = str | os.PathLike[str] | IO[Any]
Format: TypeAlias = (
    Literal["csv", "xlsx", "parquet", "gmt", "pajek", "ucinet", "konect", "mtx"]
    | Literal["graphml", "gexf", "gml", "hif", "xls", "ods", "feather", "json", "rdata"]
    | Literal["ris", "bibtex", "wos", "medline", "stata"]
    | str
)
EdgeLayout: TypeAlias = Literal["edgelist", "lists"]
Layout: TypeAlias = Literal["incidence", EdgeLayout]
Missing: TypeAlias = Literal["error", "drop"]
Split: TypeAlias = str | Mapping[Any, Any] | Literal[False] | None


class _Running(TypedDict, total=False):
    n_jobs: int | None
    progress: bool | None
    backend: str | None


class Project(_Running, total=False):
    side: Any
    side_attr: str | None
    between: Sets
    keep: Keep
    max_edges: int | None


class Scoring(Project, total=False):
    """What the functions of all null models take."""

    pairs: Pairs
    affinity: bool
    independent: bool
    output: Output


class Filtering(_Running, total=False):
    """What the functions of all filters of weighted graphs take."""

    pairs: EdgePairs
    max_edges: int | None
    output: Output


class Extract(_Running, total=False):
    alpha: float
    signed: bool
    alternative: Alternative
    correction: Correction
    top: float | None
    connected: bool
    affinity: bool
    min_affinity: float | None


class Backbone(Extract, Project, total=False):
    """Its own keywords, and those of every built-in model."""

    model: ModelName
    pairs: EdgePairs
    independent: bool
    direct: bool
    covariates: Any
    strata: Any
    agent_strata: Any
    required: Any
    prohibited: Any
    tenure: Any
    method: FdsmMethod
    trials: int | None
    seed: Any
    burn_in: int | None
    thinning: int | None
    tails: TailMethod
    probabilities: Probabilities
    upper: Threshold
    lower: Threshold
    diagonal: bool
    weight: Any
    rank_at: RankAt
    reinforcement: float
    parameter: float | None
    ties: Ties
    ignore_weights: bool
    score: Score | None
    normalize: Normalize | None
    filter: Filter | None


class _Table(TypedDict, total=False):
    split: Split
    where: Mapping[Any, Any] | None
    present: Mapping[Any, Any] | Literal[False] | None
    missing: Missing
    missing_values: Any
    attribute_columns: Any
    artifact_columns: Any
    weight: Hashable | None
    period: Hashable | None


class EdgeList(_Table, total=False):
    layout: EdgeLayout | None


class Reading(_Table, total=False):
    """Its own keywords, and those of every built-in format."""

    format: Format | None
    max_nodes: int | None
    max_expansion: int | None
    progress: bool | None
    layout: Layout | None
    source: Hashable | None
    target: Hashable | None
    header: bool | None
    row_labels: bool | int | str | None
    drop: Any
    marks: Mapping[Any, int | None] | Literal["any"] | None
    skip_rows: int | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: int | str | None
    network: int | str | None
    member: str | None
    relation: Any
    side_attr: str | None
