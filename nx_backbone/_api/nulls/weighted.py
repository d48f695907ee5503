"""One function for each built-in model of weighted one-mode graphs."""

from typing import Any

from nx_backbone._api import types as t
from nx_backbone._data.options import MAX_EDGES
from nx_backbone._models.weighted import LANS, Disparity, MarginalLikelihood, NoiseCorrected, Polya
from nx_backbone._pipeline.methods import method_of, run


def disparity(
    G: Any,
    weight: str = "weight",
    *,
    pairs: t.EdgePairs = "all",
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Test each edge's share of its nodes' strength.

    At a node of strength :math:`s` and degree :math:`k`, the upper tail of weight :math:`w` is
    :math:`(1 - w/s)^{k-1}`. An edge takes the smaller value of its two ends.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    pairs, output, max_edges, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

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
    given = {"G": G, "weight": weight, "pairs": pairs}
    shared = {"output": output, "max_edges": max_edges, "n_jobs": n_jobs, "progress": progress}
    return run(method_of(Disparity), given | shared)


def lans(
    G: Any,
    weight: str = "weight",
    *,
    rank_at: t.RankAt = "both",
    pairs: t.EdgePairs = "all",
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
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
    pairs, output, max_edges, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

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
    given = {"G": G, "weight": weight, "rank_at": rank_at, "pairs": pairs}
    shared = {"output": output, "max_edges": max_edges, "n_jobs": n_jobs, "progress": progress}
    return run(method_of(LANS), given | shared)


def marginal_likelihood(
    G: Any,
    weight: str = "weight",
    *,
    pairs: t.EdgePairs = "all",
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Test each edge's count against its nodes' strengths.

    With total weight :math:`T`, an edge's weight is binomial with :math:`T` trials and chance
    :math:`s_i s_j / (2T^2)`; if directed, :math:`s^{out}_i s^{in}_j / T^2`. Weights must be whole.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    pairs, output, max_edges, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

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
    given = {"G": G, "weight": weight, "pairs": pairs}
    shared = {"output": output, "max_edges": max_edges, "n_jobs": n_jobs, "progress": progress}
    return run(method_of(MarginalLikelihood), given | shared)


def noise_corrected(
    G: Any,
    weight: str = "weight",
    *,
    pairs: t.EdgePairs = "all",
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Test each edge's lift against the noise in measuring it.

    With :math:`L` the weight over its expectation, the score :math:`(L-1)/(L+1)` is divided by
    its posterior standard deviation and read off the normal distribution. Weights must be whole.

    Parameters
    ----------
    G : graph, square matrix or edge table
        A weighted one-mode graph, directed or not, without self-loops or parallel edges.
    weight : str
        The edge attribute to test.
    pairs, output, max_edges, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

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
    given = {"G": G, "weight": weight, "pairs": pairs}
    shared = {"output": output, "max_edges": max_edges, "n_jobs": n_jobs, "progress": progress}
    return run(method_of(NoiseCorrected), given | shared)


def polya(
    G: Any,
    weight: str = "weight",
    *,
    reinforcement: float = 1.0,
    pairs: t.EdgePairs = "all",
    output: t.Output = None,
    max_edges: int | None = MAX_EDGES,
    n_jobs: int | None = None,
    progress: bool | None = None,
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
    pairs, output, max_edges, n_jobs, progress
        As in `backbone`. The test is one pass over the edges, and uses one core.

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
    given = {"G": G, "weight": weight, "reinforcement": reinforcement, "pairs": pairs}
    shared = {"output": output, "max_edges": max_edges, "n_jobs": n_jobs, "progress": progress}
    return run(method_of(Polya), given | shared)
