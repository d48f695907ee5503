"""One function for each built-in model of weighted one-mode graphs."""

from typing import Any

from nx_backbone._api.common import deliver
from nx_backbone._api.inputs import to_weighted
from nx_backbone._inference.edge_pipeline import score_edges
from nx_backbone._inference.model import EdgeModel
from nx_backbone._inference.workers import Workers
from nx_backbone._models.disparity import Disparity
from nx_backbone._models.lans import LANS
from nx_backbone._models.marginal_likelihood import MarginalLikelihood
from nx_backbone._models.noise_corrected import NoiseCorrected


def _p_values(
    model: type[EdgeModel], G: Any, weight: str, output: str | None, workers: Workers
) -> Any:
    return deliver(lambda: score_edges(to_weighted(G), model, {}, weight), output, workers)


def disparity(
    G: Any,
    weight: str = "weight",
    *,
    output: str | None = None,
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
    output, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    References
    ----------
    Serrano, Boguñá and Vespignani (2009), PNAS 106, 6483-6488.

    Examples
    --------
    >>> P = nxb.disparity(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    9
    """
    return _p_values(Disparity, G, weight, output, Workers(n_jobs, progress))


def lans(
    G: Any,
    weight: str = "weight",
    *,
    output: str | None = None,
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
    output, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    References
    ----------
    Foti, Hughes and Rockmore (2011), PLOS ONE 6, e16431.

    Examples
    --------
    >>> P = nxb.lans(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    109
    """
    return _p_values(LANS, G, weight, output, Workers(n_jobs, progress))


def marginal_likelihood(
    G: Any,
    weight: str = "weight",
    *,
    output: str | None = None,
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
    output, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    References
    ----------
    Dianati (2016), Physical Review E 93, 012304.

    Examples
    --------
    >>> P = nxb.marginal_likelihood(nx.les_miserables_graph())
    >>> nxb.extract(P, alternative="greater").number_of_edges()
    126
    """
    return _p_values(MarginalLikelihood, G, weight, output, Workers(n_jobs, progress))


def noise_corrected(
    G: Any,
    weight: str = "weight",
    *,
    output: str | None = None,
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
    output, n_jobs, progress
        As in `backbone`. The test is one quick pass over the edges, so it uses one core.

    Returns
    -------
    graph
        A copy of ``G`` whose edges also have ``expected``, ``p_upper`` and ``p_lower``.
        Pass it to `extract`.

    References
    ----------
    Coscia and Neffke (2017), IEEE International Conference on Data Engineering, 425-436.

    Examples
    --------
    >>> P = nxb.noise_corrected(nx.les_miserables_graph())
    >>> P["Myriel"]["MmeMagloire"]["p_upper"] < 0.001
    True
    """
    return _p_values(NoiseCorrected, G, weight, output, Workers(n_jobs, progress))
