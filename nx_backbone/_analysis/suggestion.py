"""Advice on choosing a model."""

import textwrap
from dataclasses import dataclass
from typing import Any

from nx_backbone._api.common import Nodes
from nx_backbone._api.inputs import to_incidence
from nx_backbone._data.containers import Array, Incidence
from nx_backbone._data.sides import Sides
from nx_backbone._models.fdsm.sampled import DEFAULT_TRIALS
from nx_backbone._models.fdsm.shufflers import choose_shuffler, default_trades

#: Degrees "vary" when their standard deviation is more than this share of their mean.
MEANINGFUL_VARIATION = 0.1


@dataclass(frozen=True, repr=False)
class Suggestion:
    """The result of `suggest`.

    Attributes
    ----------
    model : str
        A value for ``backbone(model=...)``.
    reason : str
        Why, with the graph's own figures.
    """

    model: str
    reason: str

    def __repr__(self) -> str:
        return textwrap.fill(f'model="{self.model}": {self.reason}', 88)


def suggest(
    B: Any, nodes: Nodes = None, *, side: Any = None, side_attr: str | None = None
) -> Suggestion:
    """Apply the advice of Domagalski, Neal and Sagan (2021): control for the degrees that vary.

    They give no number; here degrees vary if their standard deviation is over a tenth of their
    mean. Whether that variation matters to your question is for you to judge.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    nodes : iterable, optional
        The agents, as in `backbone`.
    side, side_attr
        As in `backbone`.

    Returns
    -------
    Suggestion

    Examples
    --------
    >>> nxb.suggest(nx.davis_southern_women_graph()).model
    'sdsm'
    """
    data = to_incidence(B, Sides(nodes, side, side_attr))
    agents, artifacts = _variation(data.agent_degrees), _variation(data.artifact_degrees)
    model, advice = {
        (False, False): (
            "threshold",
            "Neither varies much, so one cut can serve every pair; choose it from theory.",
        ),
        (True, False): ("hypergeometric", "Only the agents' degrees need controlling for."),
        (False, True): ("fixed_column", "Only the artifacts' degrees need controlling for."),
        (True, True): (
            "sdsm",
            f"Both need controlling for, which SDSM does on average. {_on_fdsm(data)}",
        ),
    }[agents > MEANINGFUL_VARIATION, artifacts > MEANINGFUL_VARIATION]
    return Suggestion(
        model,
        f"The standard deviation of the degrees is {agents:.0%} of the mean for agents and "
        f"{artifacts:.0%} for artifacts. {advice}",
    )


def _variation(degrees: Array) -> float:
    return float(degrees.std() / degrees.mean()) if degrees.any() else 0.0


def _on_fdsm(data: Incidence) -> str:
    trade, projection = choose_shuffler(data.matrix).nanoseconds(data.matrix)
    seconds = DEFAULT_TRIALS * (default_trades(data.matrix.shape[0])[1] * trade + projection) / 1e9
    size = "{:,} agents by {:,} artifacts".format(*data.matrix.shape)
    if seconds < 60:
        return (
            f'At {size}, model="fdsm", which does so exactly, is practical too and takes seconds.'
        )
    return (
        f'At {size}, model="fdsm", which does so exactly, would take roughly {seconds / 60:,.0f} '
        "minutes on one core, and far longer with a correction."
    )
