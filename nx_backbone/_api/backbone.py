"""From p-values, or straight from the data, to a backbone."""

import inspect
from typing import Any, Unpack, overload

from nx_backbone._data.options import MAX_EDGES
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import EXTRACTION, method_named, run
from nx_backbone._pipeline.request import Nodes, Request, Sets, deliver, recall


@overload
def extract(P: t.IgLike, *, output: None = ..., **kw: Unpack[t.Extract]) -> t.Ig: ...
@overload
def extract(P: Any, *, output: t.ToNx | None = ..., **kw: Unpack[t.Extract]) -> t.Nx: ...
@overload
def extract(P: Any, *, output: t.ToIg, **kw: Unpack[t.Extract]) -> t.Ig: ...
@overload
def extract(P: Any, *, output: t.ToFrame, **kw: Unpack[t.Extract]) -> t.Frame: ...
@overload
def extract(P: Any, *, output: t.ToCsr, **kw: Unpack[t.Extract]) -> t.Csr: ...
@overload
def extract(P: Any, *, output: t.Output, **kw: Unpack[t.Extract]) -> Any: ...
@dispatchable  # type: ignore[misc]  # it is this that takes ``backend``
def extract(
    P: Any,
    *,
    alpha: float = 0.05,
    signed: bool = True,
    alternative: t.Alternative = "two-sided",
    correction: t.Correction = "auto",
    top: float | None = None,
    connected: bool = False,
    affinity: bool = False,
    min_affinity: float | None = None,
    output: t.Output = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Keep the edges whose weights are significantly high (+1) or low (-1).

    The edges of ``P`` are the family of tests, so ``P`` may have been read back from a file.

    Parameters
    ----------
    P : graph or edge table
        The result of a model function such as `fdsm`.
    alpha : float
        The significance level. An edge is kept if its ``p_value`` is strictly below it.
    signed : bool
        If False, negative edges are dropped; the test stays the same.
    alternative : {"two-sided", "greater", "less"}
        Which tails are tested. Two-sided doubles the smaller tail.
    correction : str or None
        The correction for multiple tests, in any letter case: ``"bonferroni"``, ``"holm"``,
        ``"hochberg"``, ``"hommel"``, ``"bh"`` (or ``"fdr"``), ``"by"``, or None for none.
        ``"discrete_bh"`` controls the false discovery rate as ``"bh"`` does, with far more power
        on sparse data. ``"auto"`` is that if the null distributions are known, and else ``"bh"``;
        it is none for the filters of weighted graphs, and with ``top``.
    top : float or int, optional
        In place of ``alpha``, keep the edges with the smallest p-values: this share of the tests,
        or for an int this number. Equal p-values go by ``z`` (or the distance from ``expected``),
        and then by the nodes' labels. With ``signed=False``, only positive edges compete.
        In a weighted graph, an edge competes as negative only if it is significantly low.
    connected : bool
        Add the fewest edges that leave the positive edges as connected as ``P``, heaviest first:
        those of its maximum spanning forest that are needed. They are positive, and have
        ``connector`` True. A negative edge is never made one.
    affinity : bool
        Give each edge its ``affinity``, an effect size on the scale of a log odds ratio that does
        not grow with the data, and ``affinity_se``. ``top`` then keeps the largest effects.
        SDSM has none.
    min_affinity : float, optional
        Test for an affinity beyond this, either way, such as ``log(2)``. It implies ``affinity``.
    output, n_jobs, progress
        As in `backbone`.

    Returns
    -------
    graph
        Every node of ``P``. Edges have ``sign``, ``observed`` (the tested weight), ``expected``,
        ``p_upper``, ``p_lower``, ``p_value`` (sided and adjusted) and, from two-mode data, ``z``.
        ``weight`` is 1 on a positive edge and 0 on a negative one, so that networkx's own
        modularity and Louvain, which ignore ``sign``, see the positive backbone. The graph
        attribute ``chance_edges`` is the number of edges that the null model expects.

    Warns
    -----
    BackboneWarning
        If the backbone is empty or mostly chance, or the correction cannot keep its promise.
    TooFewTrialsWarning
        If the ``trials`` that ``P`` was given are too few for some pairs to pass.

    See Also
    --------
    backbone : Tests and cuts in one step, in less memory.
    sdsm, fdsm, disparity : Give the p-values.

    Examples
    --------
    >>> P = nxb.fdsm(nxb.datasets.legislature())
    >>> [nxb.extract(P, alpha=alpha).number_of_edges() for alpha in (0.05, 0.01)]
    [2670, 1610]
    """
    test = {"alpha": alpha, "signed": signed, "alternative": alternative, "correction": correction}
    test |= {"top": top, "connected": connected, "affinity": affinity, "min_affinity": min_affinity}
    request = Request.of(P, **test, max_edges=None, n_jobs=n_jobs, progress=progress)
    return deliver(
        lambda: EXTRACTION.result(request), output, request.workers, recall(P, "seconds")
    )


@overload
def backbone(
    B: t.IgLike, nodes: Nodes = ..., *, output: None = ..., **kw: Unpack[t.Backbone]
) -> t.Ig: ...
@overload
def backbone(
    B: Any, nodes: Nodes = ..., *, output: t.ToNx | None = ..., **kw: Unpack[t.Backbone]
) -> t.Nx: ...
@overload
def backbone(B: Any, nodes: Nodes = ..., *, output: t.ToIg, **kw: Unpack[t.Backbone]) -> t.Ig: ...
@overload
def backbone(
    B: Any, nodes: Nodes = ..., *, output: t.ToFrame, **kw: Unpack[t.Backbone]
) -> t.Frame: ...
@overload
def backbone(B: Any, nodes: Nodes = ..., *, output: t.ToCsr, **kw: Unpack[t.Backbone]) -> t.Csr: ...
@overload
def backbone(B: Any, nodes: Nodes = ..., *, output: t.Output, **kw: Unpack[t.Backbone]) -> Any: ...
@overload  # with a plugin's own options
def backbone(
    B: Any,
    nodes: Nodes = ...,
    *,
    model: str,
    alternative: t.Alternative = ...,
    correction: t.Correction = ...,
    **kw: Any,
) -> Any: ...
@dispatchable
def backbone(
    B: Any,
    nodes: Nodes = None,
    *,
    model: t.ModelName = "auto",
    alpha: float = 0.05,
    signed: bool = True,
    alternative: t.Alternative = "two-sided",
    correction: t.Correction = "auto",
    top: float | None = None,
    connected: bool = False,
    affinity: bool = False,
    min_affinity: float | None = None,
    pairs: t.EdgePairs = "all",
    between: Sets = None,
    keep: t.Keep = None,
    independent: bool = False,
    side: Any = None,
    side_attr: str | None = None,
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Any:
    """Return the signed backbone: ``extract(model(B))`` without holding the pairs it drops.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts. Or, for
        the models that take one, a one-mode graph or its adjacency matrix.
    nodes : iterable, optional
        The agents. By default, the nodes whose side attribute is 0 or False, or a table's rows.
    model : str
        ``"fdsm"``, ``"sdsm"``, ``"hypergeometric"``, ``"fixed_column"``, ``"fixed_fill"``,
        ``"threshold"`` or a plugin's model. For a weighted one-mode graph: ``"disparity"``,
        ``"lans"``, ``"marginal_likelihood"``, ``"noise_corrected"`` or ``"polya"``; or, without a
        test, ``"metric"`` (the edges that are shortest paths) or ``"salience"`` (those that over a
        share ``parameter=0.5`` of the nodes use). For one without weights: a model of `sparsify`.
        ``"auto"`` is FDSM for two-mode data, or ``"regression"`` if it is given ``direct`` or
        ``covariates``. For a one-mode graph it is what `suggest` advises.
    alpha, signed, alternative, correction, top, connected, affinity, min_affinity
        The test and the cut, as in `extract`.
    pairs : {"all", "nonzero", "missing_as_zero"}
        Test every pair of agents, or only those that share an artifact. In a weighted graph,
        ``"all"`` is every edge, ``"nonzero"`` leaves out those of weight 0, and
        ``"missing_as_zero"`` is every pair of nodes, with weight 0 where there is no edge.
    between : two collections of agents, optional
        Test only the pairs with one end in each, and correct for those alone. The null model still
        sees all the data. Either may be one agent, or None for all of them; one set given twice
        chooses the pairs within it.
    keep : {"all", "tested"}, optional
        With ``between``: whether the result has every agent (the default), or those in either set.
    independent : bool
        Your word that artifacts which look copied, or whose members last from period to period,
        are separate evidence. Without it such data are refused.
    side : optional
        The agents' value of the side attribute, such as 1 or "senator"; 1 for a table's columns.
    side_attr : str, optional
        The side attribute, if not ``bipartite`` (networkx) or ``type`` (igraph).
    output : {"networkx", "igraph", "pandas", "scipy", "arrays"}, optional
        The result's type. By default igraph for an igraph graph, otherwise networkx.
    max_edges : int or None
        A result with more edges is refused before it is built. The default applies to two-mode
        data, whose result can be far larger than they are.
    n_jobs : int, optional
        joblib's workers, which never change the result. By default what
        ``joblib.parallel_config`` says, or else a thread for each core.
    progress : bool, optional
        By default a bar appears after a second, in a terminal or notebook.
    direct : bool, optional
        Keep only the ties that the other agents do not explain. Edges then have the regression's
        coefficient as ``affinity``. Members of a clique explain each other, and get no ties.
    covariates : str, list of str, DataFrame or array, optional
        Keep only the ties that these properties of the artifacts do not explain: names of their
        attributes, or a row for each. Numbers get a curved response, and text is a category.
    **options
        ``backend``, as in networkx, and the model function's own options, such as ``strata`` for
        `fdsm`. For a weighted graph, ``weight`` names the edge attribute that is tested.

    Returns
    -------
    graph
        As from `extract`.

    See Also
    --------
    extract : The second of its two steps, for several cuts of one test.
    summary : What was tested and kept.
    positive : The allies alone, for functions that know no signs.
    by_period : A backbone for each period.

    Examples
    --------
    >>> G = nxb.backbone(nxb.datasets.legislature())
    >>> round(nxb.modularity(G, "party"), 1)
    0.5
    """
    method = method_named(model)
    method.check_options(options, others=_KEYWORDS)
    test = {"alpha": alpha, "signed": signed, "alternative": alternative, "correction": correction}
    test |= {"top": top, "connected": connected, "affinity": affinity, "min_affinity": min_affinity}
    data = {"nodes": nodes, "side": side, "side_attr": side_attr, "independent": independent}
    data |= {"pairs": pairs, "between": between, "keep": keep, "max_edges": max_edges}
    return run(method, B, output, n_jobs=n_jobs, progress=progress, **test, **data, **options)


_KEYWORDS = tuple(inspect.signature(backbone).parameters)
