"""One function for each built-in null model of two-mode data."""

from typing import Any, Unpack

from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._nulls.sdsm.model import SDSM
from nx_backbone._nulls.simple import FixedColumn, FixedFill, Hypergeometric
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import p_values
from nx_backbone._pipeline.request import Nodes


@dispatchable
def hypergeometric(
    B: Any,
    nodes: Nodes = None,
    *,
    strata: Any = None,
    **options: Unpack[t.Scoring],
) -> Any:
    r"""Test each pair against a null model that fixes the agents' degrees.

    Two agents with :math:`r` and :math:`s` of the :math:`n` artifacts share :math:`k` with
    probability :math:`\binom{r}{k}\binom{n-r}{s-k} / \binom{n}{s}`. Also called ``fixed_row``.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    strata
        As in `sdsm`. With them, this is the exact test of Mantel and Haenszel.
    **options
        ``pairs``, ``between``, ``keep``, ``affinity``, ``independent``, ``side``, ``side_attr``,
        ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        Every agent, and each tested pair with its p-values, as from `sdsm`. Pass it to `extract`.

    See Also
    --------
    fixed_column : Fixes the artifacts' degrees instead.
    sdsm, fdsm : Allow for both sides' degrees.

    References
    ----------
    Tumminello et al. (2011), PLOS ONE 6, e17994. Neal (2013), Social Network Analysis and
    Mining 3, 915-924.

    Examples
    --------
    >>> P = nxb.hypergeometric(nx.davis_southern_women_graph())
    >>> round(P["Olivia Carleton"]["Flora Price"]["p_upper"], 4)
    0.011
    """
    return p_values(Hypergeometric, B, options, t.Scoring, nodes=nodes, strata=strata)


fixed_row = hypergeometric


@dispatchable
def sdsm(
    B: Any,
    nodes: Nodes = None,
    *,
    tails: t.TailMethod = "exact",
    probabilities: t.Probabilities = "bicm",
    strata: Any = None,
    agent_strata: Any = None,
    required: Any = None,
    prohibited: Any = None,
    tenure: Any = None,
    **options: Unpack[t.Scoring],
) -> Any:
    """Test each pair against the stochastic degree sequence model.

    Both degree sequences are fixed on average. Agent :math:`i` has artifact :math:`k` with
    probability :math:`p_{ik} = x_i y_k / (1 + x_i y_k)`, so a pair's weight is Poisson binomial
    with parameters :math:`p_{ik} p_{jk}`.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    tails : {"exact", "rna"}
        Exact tails, or the refined normal approximation, which fails far out.
    probabilities : {"bicm", "polytope", "rcn", "logit", "probit"}
        The maximum-entropy matrix (under two names), row sum times column sum over the total,
        or a regression on the two degrees.
    strata : str, mapping or sequence, optional
        Kinds of artifact, such as types of tumour: a node attribute's name, a mapping of artifact
        to label, or a label for each artifact. Each agent's degree is held within each kind.
    agent_strata : str, mapping or sequence, optional
        Groups of agents, such as parties, given in the same ways. Each artifact's degree is held
        within each group, so that an edge is a tie beyond the groups.
    required, prohibited : pairs, graph or mask, optional
        Memberships that must or cannot exist: (agent, artifact) pairs, a graph of them, or a
        Boolean table, labelled or laid out like the data. ``prohibited="missing"`` takes a
        table's NaN cells. The other cells are fitted by maximum entropy.
    tenure : str, mapping or sequence, optional
        The artifacts' periods: a node attribute such as ``"year"``, a mapping of artifact to
        period, or one for each artifact. Every membership outside an agent's first and last period
        is prohibited, so agents who never met do not come out as opponents.
    **options
        ``pairs``, ``between``, ``keep``, ``independent``, ``side``, ``side_attr``, ``output``,
        ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        Every agent, and an edge for each tested pair with ``weight``, ``expected``,
        ``p_upper`` = P(X >= weight) and ``p_lower`` = P(X <= weight), and ``z``, the weight's
        distance from ``expected`` in null standard deviations. Pass it to `extract`.

    Raises
    ------
    ConvergenceError
        If the fit does not converge.

    See Also
    --------
    fdsm : Fixes the degrees exactly.
    backbone : Tests and cuts in one step.
    cell_probabilities : The fitted chances.

    References
    ----------
    Neal (2014), Social Networks 39, 84-97. Neal and Neal (2023), Complex Networks and Their
    Applications 12, 127-136.

    Examples
    --------
    >>> P = nxb.sdsm(nx.davis_southern_women_graph())
    >>> edge = P["Evelyn Jefferson"]["Nora Fayette"]
    >>> edge["weight"], round(edge["expected"], 2), round(edge["p_lower"], 3)
    (2, 5.15, 0.036)
    """
    held = {"strata": strata, "agent_strata": agent_strata, "tenure": tenure}
    held |= {"required": required, "prohibited": prohibited}
    held |= {"tails": tails, "probabilities": probabilities}
    return p_values(SDSM, B, options, t.Scoring, nodes=nodes, **held)


@dispatchable
def fdsm(
    B: Any,
    nodes: Nodes = None,
    *,
    method: t.FdsmMethod = "auto",
    trials: int | None = None,
    seed: Any = None,
    burn_in: int | None = None,
    thinning: int | None = None,
    strata: Any = None,
    agent_strata: Any = None,
    required: Any = None,
    prohibited: Any = None,
    tenure: Any = None,
    **options: Unpack[t.Scoring],
) -> Any:
    """Test each pair against the fixed degree sequence model.

    All 0/1 matrices with the data's row and column sums are equally likely. Ties count as extreme.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    method : {"auto", "analytic", "sample"}
        ``"analytic"`` works the tails out, usually to within a few per cent. ``"sample"`` draws
        random matrices. Pairs with the same two degrees are pooled, and the observed matrix
        counts as one more sample, so a p-value is never 0. ``"auto"`` is analytic, but samples
        with a fixed seed where that is poor; ``trials``, ``burn_in`` or ``thinning`` ask for
        sampling too.
    trials : int, optional
        The number of random matrices. By default at least 10,000, and enough for the default
        test of `extract`; `backbone` takes enough for its own.
    seed : int or generator, optional
        A sampled result depends on this alone, not on the workers. The graph attribute ``seed``
        reproduces any run.
    burn_in, thinning : int, optional
        Trades before a chain's first trial, and between trials: 30 and 3 for each agent, and more
        on data that mix slowly.
    strata, agent_strata, required, prohibited, tenure
        What else to hold fixed, as in `sdsm`.
    **options
        ``pairs``, ``between``, ``keep``, ``affinity``, ``independent``, ``side``, ``side_attr``,
        ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        Every agent, and each tested pair with its p-values, as from `sdsm`. Pass it to `extract`.

    Raises
    ------
    ValueError
        If the analytic method is poor on these data, and sampling would take too long.

    Warns
    -----
    BackboneWarning
        If the method or the chains that you asked for are poor on these data.

    See Also
    --------
    sdsm : Fixes the degrees on average.
    backbone : Tests and cuts in one step.
    null_distribution : One pair's whole distribution.

    References
    ----------
    Zweig and Kaufmann (2011), Social Network Analysis and Mining 1, 187-218. Strona et al.
    (2014), Nature Communications 5, 4114.

    Examples
    --------
    >>> P = nxb.fdsm(nx.davis_southern_women_graph())
    >>> round(P["Evelyn Jefferson"]["Nora Fayette"]["p_lower"], 4)
    0.0031
    """
    held = {"strata": strata, "agent_strata": agent_strata, "tenure": tenure}
    held |= {"required": required, "prohibited": prohibited}
    sampling = {"trials": trials, "seed": seed, "burn_in": burn_in, "thinning": thinning}
    return p_values(FDSM, B, options, t.Scoring, nodes=nodes, method=method, **sampling, **held)


@dispatchable
def fixed_column(B: Any, nodes: Nodes = None, **options: Unpack[t.Scoring]) -> Any:
    """Test each pair against a null model that fixes the artifacts' degrees.

    An artifact with :math:`c` of the :math:`m` agents joins a given pair with probability
    :math:`c(c-1) / (m(m-1))`. The Poisson-binomial tails are exact.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    **options
        ``pairs``, ``between``, ``keep``, ``affinity``, ``independent``, ``side``, ``side_attr``,
        ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        Every agent, and each tested pair with its p-values, as from `sdsm`. Pass it to `extract`.

    See Also
    --------
    hypergeometric : Fixes the agents' degrees instead.
    sdsm, fdsm : Allow for both sides' degrees.

    References
    ----------
    Neal, Domagalski and Sagan (2021), Scientific Reports 11, 23929.

    Examples
    --------
    >>> P = nxb.fixed_column(nx.davis_southern_women_graph())
    >>> round(P["Olivia Carleton"]["Flora Price"]["expected"], 2)
    2.1
    """
    return p_values(FixedColumn, B, options, t.Scoring, nodes=nodes)


@dispatchable
def fixed_fill(B: Any, nodes: Nodes = None, **options: Unpack[t.Scoring]) -> Any:
    """Test each pair against a null model that fixes only the number of memberships.

    Every matrix with the data's shape and number of ones is equally likely. The tails are exact.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    **options
        ``pairs``, ``between``, ``keep``, ``affinity``, ``independent``, ``side``, ``side_attr``,
        ``output``, ``max_edges``, ``n_jobs`` and ``progress``, as in `backbone`.

    Returns
    -------
    graph
        Every agent, and each tested pair with its p-values, as from `sdsm`. Pass it to `extract`.

    See Also
    --------
    hypergeometric, fixed_column : Allow for one side's degrees.
    sdsm, fdsm : Allow for both sides' degrees.

    References
    ----------
    Neal, Domagalski and Sagan (2021), Scientific Reports 11, 23929.

    Examples
    --------
    >>> P = nxb.fixed_fill(nx.davis_southern_women_graph())
    >>> round(P["Olivia Carleton"]["Flora Price"]["expected"], 2)
    1.73
    """
    return p_values(FixedFill, B, options, t.Scoring, nodes=nodes)
