"""One pair's whole null distribution."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.charts import plot_distribution
from nx_backbone._api.projection import shared_columns
from nx_backbone._data.containers import Array, Tails
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import flag
from nx_backbone._data.sides import Sides
from nx_backbone._engine.affinity import Tilted
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.model import fit
from nx_backbone._engine.workers import Workers
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.methods import method_of, null_model_named
from nx_backbone._pipeline.request import Nodes, to_incidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
