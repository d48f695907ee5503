"""The functions for one-mode graphs: tests of weights, and sparsifiers."""

from typing import Any, Unpack

from nx_backbone._data.errors import OptionError, UnknownOptionError
from nx_backbone._data.options import choice
from nx_backbone._engine.registry import structural_models
from nx_backbone._one_mode.filters import LANS, Disparity, MarginalLikelihood, NoiseCorrected, Polya
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import method_names, method_of, p_values, run


@dispatchable
def disparity(G: Any, weight: str = "weight", **options: Unpack[t.Filtering]) -> Any:
    """Test each edge's share of its nodes' strength.

    At a node of strength :math:`s` and degree :math:`k`, the upper tail of weight :math:`w` is
    :math:`(1 - w/s)^{k-1}`. An edge takes the smaller value of its two ends.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    **options
        ``pairs``, ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    See Also
    --------
    backbone : The test and the cut in one call.
    sparsify : For a graph without weights.

    References
    ----------
    Serrano, Boguñá and Vespignani (2009), PNAS 106, 6483-6488.

    Examples
    --------
    >>> P = nxb.disparity(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    9
    """
    return p_values(Disparity, G, options, t.Filtering, weight=weight)


@dispatchable
def lans(
    G: Any,
    weight: str = "weight",
    *,
    rank_at: t.RankAt = "both",
    **options: Unpack[t.Filtering],
) -> Any:
    """Rank each edge among its nodes' edges (locally adaptive network sparsification).

    At a node, ``p_upper`` is the share of its edges that are *strictly* heavier. An edge takes
    the smaller value of its two ends, so every node keeps its heaviest edge at any level: these
    are ranks, and a correction gives them no error rate.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    rank_at : {"both", "source"}
        In a directed graph, ``"both"`` ranks an edge among those that leave its source and among
        those that reach its target. ``"source"`` does only the first, as R backbone does.
    **options
        ``pairs``, ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    See Also
    --------
    backbone : The test and the cut in one call.
    sparsify : For a graph without weights.

    References
    ----------
    Foti, Hughes and Rockmore (2011), PLOS ONE 6, e16431.

    Examples
    --------
    >>> P = nxb.lans(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    109
    """
    return p_values(LANS, G, options, t.Filtering, weight=weight, rank_at=rank_at)


@dispatchable
def marginal_likelihood(G: Any, weight: str = "weight", **options: Unpack[t.Filtering]) -> Any:
    """Test each edge's count against its nodes' strengths.

    With total weight :math:`T`, an edge's weight is binomial with :math:`T` trials and chance
    :math:`s_i s_j / (2T^2)`; if directed, :math:`s^{out}_i s^{in}_j / T^2`. Weights must be whole.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    **options
        ``pairs``, ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    See Also
    --------
    backbone : The test and the cut in one call.
    sparsify : For a graph without weights.

    References
    ----------
    Dianati (2016), Physical Review E 93, 012304.

    Examples
    --------
    >>> P = nxb.marginal_likelihood(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    126
    """
    return p_values(MarginalLikelihood, G, options, t.Filtering, weight=weight)


@dispatchable
def noise_corrected(G: Any, weight: str = "weight", **options: Unpack[t.Filtering]) -> Any:
    """Test each edge's lift against the noise in measuring it.

    With :math:`L` the weight over its expectation, the score :math:`(L-1)/(L+1)` is divided by
    its posterior standard deviation and read off the normal distribution. Weights must be whole.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    **options
        ``pairs``, ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    See Also
    --------
    backbone : The test and the cut in one call.
    sparsify : For a graph without weights.

    References
    ----------
    Coscia and Neffke (2017), IEEE International Conference on Data Engineering, 425-436.

    Examples
    --------
    >>> P = nxb.noise_corrected(nx.les_miserables_graph())
    >>> P["Myriel"]["MmeMagloire"]["p_upper"] < 0.001
    True
    """
    return p_values(NoiseCorrected, G, options, t.Filtering, weight=weight)


@dispatchable
def polya(
    G: Any,
    weight: str = "weight",
    *,
    reinforcement: float = 1.0,
    **options: Unpack[t.Filtering],
) -> Any:
    """Test each edge's count against a Pólya urn at each of its nodes.

    At a node of strength :math:`s` and degree :math:`k`, the weight is beta-binomial with
    :math:`s` trials and shapes :math:`1/a` and :math:`(k-1)/a`. An edge takes the smaller upper
    tail of its two ends. Weights must be whole, and the tails are exact however large they are.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    reinforcement : float
        The paper's :math:`a`, from 0.0001 to 10,000: how strongly an edge that has weight attracts
        more. A higher value tolerates more uneven weights. 1 comes close to `disparity` on large
        counts, and 0 is the binomial test.
    **options
        ``pairs``, ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    See Also
    --------
    backbone : The test and the cut in one call.
    disparity : Its counterpart for weights that are not counts.

    References
    ----------
    Marcaccioli and Livan (2019), Nature Communications 10, 745.

    Examples
    --------
    >>> P = nxb.polya(nx.les_miserables_graph(), reinforcement=0.2)
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    18
    """
    return p_values(Polya, G, options, t.Filtering, weight=weight, reinforcement=reinforcement)


@dispatchable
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
    shared: dict[str, Any] = {
        "output": output,
        "max_edges": max_edges,
        "top": top,
        "connected": connected,
    }
    shared |= {"ignore_weights": ignore_weights, "n_jobs": n_jobs, "progress": progress}
    return run(method, G, **shared, **options)
