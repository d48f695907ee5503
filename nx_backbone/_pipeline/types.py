"""What editors and type checkers know of the public functions.

A function whose result depends on its input and on ``output=`` has an overload for each type of
result. Its other keywords are a TypedDict here, which a test holds to the real signature.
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
    Literal["auto", "threshold", "metric", "salience"]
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


class _Workers(TypedDict, total=False):
    n_jobs: int | None
    progress: bool | None


class _Limited(_Workers, total=False):
    max_edges: int | None


class _Sides(TypedDict, total=False):
    side: Any
    side_attr: str | None


class _Ranking(TypedDict, total=False):
    top: float | None
    connected: bool


class _Strata(TypedDict, total=False):
    strata: Any


class _Conditions(_Strata, total=False):
    agent_strata: Any
    required: Any
    prohibited: Any
    tenure: Any


class _Sampling(TypedDict, total=False):
    method: FdsmMethod
    trials: int | None
    seed: Any
    burn_in: int | None
    thinning: int | None


class _Fitting(_Conditions, total=False):
    probabilities: Probabilities


class _Cuts(TypedDict, total=False):
    upper: Threshold
    lower: Threshold
    diagonal: bool


class _Scoring(TypedDict, total=False):
    ties: Ties
    ignore_weights: bool
    score: Score | None
    normalize: Normalize | None
    filter: Filter | None


class Project(_Sides, _Limited, total=False):
    between: Sets
    keep: Keep


class Scoring(Project, total=False):
    """What the functions of all null models take."""

    pairs: Pairs
    affinity: bool
    independent: bool
    output: Output


class Edge(_Limited, total=False):
    pairs: EdgePairs


class Lans(Edge, total=False):
    rank_at: RankAt


class Polya(Edge, total=False):
    reinforcement: float


class Sparsify(_Limited, _Ranking, _Scoring, total=False):
    seed: Any


class Extract(_Workers, _Ranking, total=False):
    alpha: float
    signed: bool
    alternative: Alternative
    correction: Correction
    affinity: bool
    min_affinity: float | None


class Backbone(Extract, Project, Lans, Polya, _Fitting, _Sampling, _Cuts, _Scoring, total=False):
    """Its own keywords, and those of every built-in model."""

    model: ModelName
    independent: bool
    tails: TailMethod
    parameter: float | None
    weight: Any


class _Columns(TypedDict, total=False):
    split: Split
    where: Mapping[Any, Any] | None
    present: Mapping[Any, Any] | Literal[False] | None
    missing: Missing
    missing_values: Any
    attribute_columns: Any
    artifact_columns: Any


class _Table(_Columns, total=False):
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


class Legislature(TypedDict, total=False):
    polarization: float
    degree_spread: float
    density: float
    seed: Any
