"""Backbones of graphs without weights."""

from typing import Any

from nx_backbone._api import types as t
from nx_backbone._data.errors import OptionError, UnknownOptionError
from nx_backbone._data.options import choice
from nx_backbone._pipeline.methods import method_names, method_of, run
from nx_backbone._plugins.registry import structural_models


def sparsify(
    G: Any,
    model: t.SparsifierName,
    parameter: float | None = None,
    *,
    top: float | None = None,
    seed: Any = None,
    connected: bool = False,
    ties: t.Ties = "break",
    ignore_weights: bool = False,
    score: t.Score | None = None,
    normalize: t.Normalize | None = None,
    filter: t.Filter | None = None,
    output: t.Output = None,
    max_edges: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Return the backbone of a graph without weights: the edges that matter to its structure.

    Each model scores the edges, may compare a score with its neighbours', and keeps the best. The
    result does not depend on the order of the nodes.

    Parameters
    ----------
    G : graph, symmetric matrix or edge table
        An undirected one-mode graph, without self-loops or parallel edges.
    model : str
        ``"lspar"`` brings out clusters and ``"degree"`` hubs. The others are ``"gspar"``,
        ``"skeleton"``, ``"jaccard"``, ``"meetmin"``, ``"geometric"``, ``"hyper"``,
        ``"simmelian"``, ``"quadrilateral"`` and ``"custom"``.
    parameter : float
        From 0 to 1. Under ``"lspar"`` and ``"degree"``, a node of degree :math:`d` keeps its best
        ``floor(d ** parameter)`` edges. ``"gspar"`` keeps this share of the edges, and
        ``"skeleton"`` each edge with this probability. The rest keep the edges whose score is
        strictly above it, so that a higher value keeps fewer.
    top : float or int, optional
        In place of ``parameter``, keep this share of the edges, or for an int this number.
    seed : int or generator, optional
        For ``"skeleton"``. An edge's draw depends on the seed and on the labels of its ends.
    connected : bool
        Add the fewest edges, best first, that join what was joined in ``G``.
    ties : {"break", "keep"}
        What happens where a quota ends among equal scores. ``"break"`` picks by a hash of the
        graph around each edge, and keeps together only edges whose surroundings are alike.
        ``"keep"`` keeps them all, beyond the quota.
    ignore_weights : bool
        Count every edge of a weighted graph alike, without a warning.
    score : str, optional
        For ``"custom"``: ``"random"``, ``"betweenness"``, ``"triangles"``, ``"jaccard"``,
        ``"overlap"``, ``"dice"``, ``"quadrangles"``, ``"quadrilateral"``, ``"degree"``,
        ``"meetmin"``, ``"geometric"`` or ``"hypergeometric"``.
    normalize : {"none", "rank", "embeddedness"}, optional
        For ``"custom"``. By default none.
    filter : str, optional
        For ``"custom"``: ``"threshold"``, ``"proportion"``, ``"degree"``, ``"probability"``, or a
        test at the level ``parameter``: ``"disparity"``, ``"lans"`` or ``"mlf"``.
    output, max_edges, n_jobs, progress
        As in `backbone`. The workers are always threads.

    Returns
    -------
    graph
        Every node of ``G``. Edges keep their attributes and have ``score``, on which the cut was
        made; ``raw_score``, if that was normalised; ``sign`` and ``weight``, both 1; ``observed``,
        their weight in ``G``; and, if ``connected``, ``connector``.

    Warns
    -----
    DataWarning
        If the edges' weights differ.
    BackboneWarning
        If the backbone is empty, or the rule for ties chose most of it.

    See Also
    --------
    backbone : For weighted graphs and two-mode data. It also takes these models.
    suggest : Advises on a model.

    References
    ----------
    Karger (1999), Mathematics of Operations Research 24, 383-413: skeleton.

    Satuluri, Parthasarathy and Ruan (2011), ACM SIGMOD, 721-732: gspar and lspar.

    Hamann et al. (2016), Social Network Analysis and Mining 6, 22: degree.

    Goldberg and Roth (2003), PNAS 100, 4372-4376: jaccard, meetmin, geometric and hyper.

    Nick, Lee, Cunningham and Brandes (2013), IEEE/ACM ASONAM, 525-532: simmelian.

    Nocaj, Ortmann and Brandes (2015), Journal of Graph Algorithms and Applications 19, 595-618:
    quadrilateral.

    Examples
    --------
    >>> G = nx.Graph(nx.karate_club_graph().edges)
    >>> nxb.sparsify(G, "lspar", 0.5).number_of_edges()
    41
    >>> round(nxb.sparsify(G, "jaccard", 0.4)[32][33]["score"], 3)
    0.526
    """
    sparsifiers = {name: kind for name, kind in structural_models().items() if not kind.weighted}
    if model not in list(sparsifiers) and model in method_names():
        raise OptionError(f"Model {model!r} is no sparsifier. Use backbone(G, model={model!r}).")
    method = method_of(sparsifiers[choice("model", model, sparsifiers)])
    given = {"parameter": parameter, "seed": seed, "ties": None if ties == "break" else ties}
    given |= {"score": score, "normalize": normalize, "filter": filter}
    options = {name: value for name, value in given.items() if value is not None}
    try:
        method.check_options(options)
    except UnknownOptionError as error:  # they are this function's own, so it is no TypeError
        raise OptionError(*error.args) from None
    shared = {"G": G, "output": output, "max_edges": max_edges, "top": top, "connected": connected}
    shared |= {"ignore_weights": ignore_weights, "n_jobs": n_jobs, "progress": progress}
    return run(method, shared | options)
