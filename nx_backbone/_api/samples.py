"""The null models' own parts: chances, random networks, and one pair's distribution."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from nx_backbone._analysis.charts import plot_distribution
from nx_backbone._api.projection import shared_columns
from nx_backbone._data.containers import Array, Incidence, Tails
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import choice, flag, resolve_seed, whole_number
from nx_backbone._data.sides import Sides
from nx_backbone._engine.affinity import Tilted
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.model import fit
from nx_backbone._engine.samples import unstacked
from nx_backbone._engine.workers import Stage, Workers, with_clock
from nx_backbone._nulls.conditions.options import Conditions
from nx_backbone._nulls.fdsm.chains import batches, plan, relaxation
from nx_backbone._nulls.fdsm.shufflers import Parts, choose_shuffler
from nx_backbone._nulls.sdsm.model import SDSM
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.dispatch import dispatchable
from nx_backbone._pipeline.methods import method_of, null_model_named
from nx_backbone._pipeline.request import Nodes, to_incidence
from nx_backbone._pipeline.sampling import Original, fitted_for_samples, seeded_chains
from nx_backbone_adapters.extras import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@with_clock("Fitting")
def cell_probabilities(
    B: Any,
    nodes: Nodes = None,
    *,
    probabilities: t.Probabilities = "bicm",
    strata: Any = None,
    agent_strata: Any = None,
    required: Any = None,
    prohibited: Any = None,
    tenure: Any = None,
    side: Any = None,
    side_attr: str | None = None,
    output: Literal["numpy", "pandas"] = "numpy",
    max_cells: int | None = 100_000_000,
) -> Any:
    """Return the chance of every membership under the stochastic degree sequence model.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    probabilities, strata, agent_strata, required, prohibited, tenure
        As in `sdsm`.
    side, side_attr
        As in `backbone`.
    output : {"numpy", "pandas"}
        An array, or a DataFrame with the labels.
    max_cells : int or None
        A larger table is refused before it is built.

    Returns
    -------
    numpy.ndarray or pandas.DataFrame
        Agents by artifacts, both in input order, or the agents in that of ``nodes``.

    See Also
    --------
    sdsm : The test that uses these chances.
    curveball : One random matrix with the exact degrees.

    Examples
    --------
    >>> nxb.cell_probabilities([[1, 1, 0], [1, 0, 1]]).round(6).tolist()
    [[1.0, 0.5, 0.5], [1.0, 0.5, 0.5]]
    """
    labelled = choice("output", output, ("numpy", "pandas")) == "pandas"
    data = to_incidence(B, Sides(nodes, side, side_attr), prohibited=prohibited)
    cells = data.matrix.shape[0] * data.matrix.shape[1]
    if max_cells is not None and cells > whole_number("max_cells", max_cells, 0):
        raise ValueError(
            f"The table would have {cells:,} cells, more than max_cells={max_cells:,}. Raise "
            "max_cells, or use sdsm() or backbone(), which never build it."
        )
    options = {"probabilities": probabilities, "strata": strata, "agent_strata": agent_strata}
    options |= {"required": required, "prohibited": prohibited, "tenure": tenure}
    table = fit(SDSM, data, options, Workers()).cell_chances()
    if not labelled:
        return table
    pandas = optional("pandas", "pandas")
    return pandas.DataFrame(table, list(data.agents.nodes), list(data.artifacts.nodes), copy=False)


@dispatchable
def curveball(
    B: t.Same,
    nodes: Nodes = None,
    *,
    seed: Any = None,
    trades: int | None = None,
    strata: Any = None,
    agent_strata: Any = None,
    required: Any = None,
    prohibited: Any = None,
    tenure: Any = None,
    side: Any = None,
    side_attr: str | None = None,
    progress: bool | None = None,
) -> t.Same:
    """Return a random two-mode graph with the same degrees, of the input's type.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    seed : int or generator, optional
        Pass one generator to successive calls to draw different graphs reproducibly.
    trades : int, optional
        The number of curveball trades. By default 30 for each agent, and more on data that mix
        slowly, as in `fdsm`.
    strata, agent_strata, required, prohibited, tenure
        As in `sdsm`.
    side, side_attr, progress
        As in `backbone`.

    Returns
    -------
    graph, matrix or DataFrame
        The same nodes with their attributes. The edges are new, so they have no attributes,
        and in a directed graph they run from agent to artifact.

    See Also
    --------
    null_samples : Many samples, from any model.
    fdsm : The test that uses such samples.
    cell_probabilities : The chances under the stochastic model.

    References
    ----------
    Strona et al. (2014), Nature Communications 5, 4114. Carstens (2015), Physical Review E 91,
    042812.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> dict(nxb.curveball(B, seed=1).degree) == dict(B.degree)
    True
    """
    workers = Workers(progress=progress)
    with workers.stage("Working"):
        original = Original.of(B, Sides(nodes, side, side_attr), prohibited)
        data = original.B
        conditions = Conditions.read(data, strata, agent_strata, required, prohibited, tenure)
        parts = Parts.of(data.matrix, conditions)
        entropy = np.random.SeedSequence(resolve_seed(seed))
        trades = _usual_trades(data, parts) if trades is None else whole_number("trades", trades, 0)
        shuffler = choose_shuffler(data.matrix, parts)(data.matrix, entropy, parts)
        with workers.stage("Curveball", trades, "trades") as stage:
            for batch in batches(trades, shuffler.nanoseconds(data.matrix, parts)[0], stage):
                shuffler.trade(len(batch))
                stage.advance(len(batch))
        return cast(t.Same, original.with_memberships(shuffler.matrix()))


def _usual_trades(B: Incidence, parts: Parts | None) -> int:
    relaxing = relaxation(B, parts)
    if (trades := plan(B, parts, 1, relaxing).burn_in) < 2 * relaxing:
        raise ValueError(
            f"These data mix so slowly that some agents need about {relaxing:,} trades to lose "
            f"their trace, which takes long. Pass trades={5 * relaxing}."
        )
    return trades


def null_samples(
    B: t.Same,
    n: int,
    *,
    model: t.NullModelName = "fdsm",
    seed: Any = None,
    nodes: Nodes = None,
    side: Any = None,
    side_attr: str | None = None,
    **options: Any,
) -> Iterator[t.Same]:
    """Yield random networks from a null model, of the input's type.

    The model is fitted once, and only a few samples are held at a time. Under FDSM they come from
    chains that are planned, and checked for mixing, as those of `fdsm` are.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    n : int
        The number of networks.
    model : str
        A null model of two-mode data, as in `backbone`. ``"auto"`` is FDSM.
    seed : int or generator, optional
        With the same seed and ``trials=n``, `null_test` sees these very networks.
    nodes, side, side_attr
        As in `backbone`.
    **options
        The model's own options, such as ``strata``, ``prohibited`` or ``thinning``.

    Returns
    -------
    iterator
        Each network has the input's nodes, their attributes and its absences. The edges have no
        attributes, and in a directed graph they run from agent to artifact.

    See Also
    --------
    null_test : Compares a statistic with that of such samples.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> [dict(R.degree) == dict(B.degree) for R in nxb.null_samples(B, 3, seed=1)]
    [True, True, True]
    """
    n, seed = whole_number("n", n, 1), resolve_seed(seed)
    original = Original.of(B, Sides(nodes, side, side_attr), options.get("prohibited"))
    chains = fitted_for_samples(original.B, model, options, seed, Workers())._chains(n)
    return (
        original.with_memberships(sample)
        for chain in seeded_chains(n, seed)
        for stack in chains.stacks(*chain, Stage())
        for sample in unstacked(stack, original.B.matrix.shape)
    )


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The weights that a null model gives one pair of agents.

    Attributes
    ----------
    u, v : node
        The two agents.
    model : str
        The model's name.
    observed : int
        The number of artifacts that they share.
    expected : float
        The null mean.
    p_upper, p_lower : float
        P(X >= observed) and P(X <= observed), as on the pair's edge.
    support, pmf : numpy.ndarray
        The weights from 0 to the last that has any probability, and their probabilities. Under
        sampled FDSM, ``pmf`` pools the pairs with these degrees, as the p-values do.
    samples : numpy.ndarray or None
        Under sampled FDSM, this pair's own weight in each trial.
    affinity, affinity_se : float or None
        The effect size and its standard error, if they were asked for.
    """

    u: Hashable
    v: Hashable
    model: str
    observed: int
    expected: float
    p_upper: float
    p_lower: float
    support: Array = field(repr=False)
    pmf: Array = field(repr=False)
    samples: Array | None = field(repr=False)
    _tails: Tails = field(repr=False)
    affinity: float | None = None
    affinity_se: float | None = None

    def plot(
        self,
        ax: Axes | None = None,
        *,
        alpha: float = 0.05,
        alternative: t.Alternative = "two-sided",
    ) -> Axes:
        """Draw the distribution, the observed weight and the rejection regions.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        alpha, alternative
            The uncorrected test whose rejection regions are marked, as in `extract`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        decision = Decision.from_options(alpha, True, alternative, None)
        ones = np.ones(len(self.support), dtype=np.int64)
        sign = decision.apply(self._tails.upper, self._tails.lower, ones, {}).sign
        effect = "" if self.affinity is None else f": affinity {self.affinity:.2f}"
        return plot_distribution(
            self.pmf,
            sign,
            ax,
            observed=self.observed,
            expected=self.expected,
            alpha=decision.alpha,
            model=self.model,
            title=f"{self.u} and {self.v}{effect}",
        )


def null_distribution(
    B: Any,
    u: Any,
    v: Any,
    nodes: Nodes = None,
    *,
    model: t.NullModelName = "auto",
    affinity: bool = False,
    independent: bool = False,
    side: Any = None,
    side_attr: str | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> NullDistribution:
    """Return the distribution of one pair's weight under a null model.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    u, v : node
        Two agents; in an igraph graph, by name or by index.
    model : str
        A null model of two-mode data, as in `backbone`. ``"auto"`` is FDSM.
    affinity, independent, side, side_attr, n_jobs, progress
        As in `backbone`.
    **options
        The model's own options.

    Returns
    -------
    NullDistribution

    See Also
    --------
    shared_artifacts : What the pair shares.
    explore : Every pair, on an interactive page.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> null = nxb.null_distribution(B, "Olivia Carleton", "Flora Price", model="hypergeometric")
    >>> null.observed, null.support.tolist(), null.pmf.round(3).tolist()
    (2, [0, 1, 2], [0.725, 0.264, 0.011])
    """
    kind = null_model_named(model)
    method_of(kind).check_options(options)
    workers = Workers(n_jobs, progress)
    with workers.stage("Working"):
        data = to_incidence(B, Sides(nodes, side, side_attr), None, options.get("prohibited"))
        observed = len(shared_columns(data, u, v))
        first, second = data.row(u), data.row(v)
        if not flag("independent", independent):
            require_independent(data)
        fitted = fit(kind, data, options, workers)
        fitted.warn_of_limits()
        pmf, tails, samples = fitted.distribution(first, second, observed)
        effect = []
        if flag("affinity", affinity):
            ends = fitted.classes[[first]], fitted.classes[[second]]
            effect = Tilted(fitted).affinities(*ends, np.array([observed]))[:, 0].tolist()
    expected, upper, lower = (float(column[observed]) for column in tails)
    pair = data.agents.nodes[first], data.agents.nodes[second]
    return NullDistribution(
        *pair,
        kind.name,
        observed,
        expected,
        upper,
        lower,
        np.arange(len(pmf)),
        pmf,
        samples,
        tails,
        *effect,
    )
