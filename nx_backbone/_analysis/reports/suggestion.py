"""Advice on choosing a model."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from nx_backbone._analysis.reports.attributes import telling_attributes
from nx_backbone._data.containers import Array, Incidence
from nx_backbone._data.messages import listing
from nx_backbone._data.options import rereadable
from nx_backbone._data.sides import Sides
from nx_backbone._inference.nulls.model import fit
from nx_backbone._models.fdsm.model import FDSM
from nx_backbone._pipeline.auto import one_mode_advice
from nx_backbone._pipeline.request import Nodes, Request
from nx_backbone._running.workers import Workers

#: Degrees "vary" when their standard deviation is more than this share of their mean.
MEANINGFUL_VARIATION = 0.1


@dataclass(frozen=True, repr=False)
class Suggestion:
    """The result of `suggest`.

    Attributes
    ----------
    model : str
        The simplest model that allows for the degrees that vary, by the rule of Domagalski, Neal
        and Sagan (2021). The advice itself is in ``options``. For a one-mode graph, the model
        that is advised.
    reason : str
        Why, with the data's own figures.
    options : dict
        The advice, for ``backbone(B, **options)``. ``model="auto"`` does the same.
    """

    model: str
    reason: str
    options: dict[str, Any] = field(default_factory=dict, hash=False)

    def __repr__(self) -> str:
        options = self.options or {"model": self.model}
        call = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return f"{call}\n{textwrap.fill(self.reason, 88)}"


def suggest(
    B: Any,
    nodes: Nodes = None,
    *,
    side: Any = None,
    side_attr: str | None = None,
    weight: str | None = None,
    prohibited: Any = None,
) -> Suggestion:
    """Return the model that `backbone` would choose, and the reason.

    The advice for two-mode data is FDSM, which allows for both sides' degrees: analytic, or
    sampled where that is a poor approximation. The reason also names any node attribute by which
    memberships differ far more than chance. Whether to hold that fixed depends on the question,
    so it is not among the options.

    For a weighted one-mode graph the advice is the disparity filter, or LANS if that would leave
    most nodes without an edge. For one without weights it is L-Spar, or the local degree backbone
    if most edges are in no triangle. What could be two-mode data is never read as one-mode.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts. Or a
        one-mode graph, or its adjacency matrix.
    nodes : iterable, optional
        The agents, as in `backbone`.
    side, side_attr
        As in `backbone`.
    weight : str, optional
        The edge attribute that holds a one-mode graph's weights, if not ``"weight"``.
    prohibited : optional
        The absences, as in `sdsm`: ``"missing"`` for a table's NaN cells. The advice keeps them.

    Returns
    -------
    Suggestion

    See Also
    --------
    backbone : Follows the advice by default.

    Examples
    --------
    >>> nxb.suggest(nx.davis_southern_women_graph()).options
    {'model': 'fdsm', 'method': 'analytic'}
    >>> nxb.suggest(nx.florentine_families_graph()).options
    {'model': 'degree', 'parameter': 0.5}
    """
    with (workers := Workers()).stage("Working"):
        sides = Sides(nodes, side, side_attr)
        held = {} if prohibited is None else rereadable({"prohibited": prohibited})
        request = Request(B, workers, options={"weight": weight, **held}, sides=sides).adapted()
        if found := one_mode_advice(request):
            return Suggestion(
                found.kind.name, found.reason, {"model": found.kind.name, **found.options}
            )
        data = request.two_mode()
        samples = fit(FDSM, data, held, workers).samples
    options: dict[str, Any] = {"model": "fdsm", **held}
    options |= {"method": "sample", "seed": 0} if samples else {"method": "analytic"}
    simplest, reason = _on_degrees(data)
    if samples:
        reason += " The analytic method is a poor approximation on these data, so it is sampled."
    return Suggestion(simplest, " ".join([reason, *_on_attributes(data)]), options)


def _on_attributes(data: Incidence) -> Iterator[str]:
    for side, nodes, matrix, option in (
        ("artifacts", data.artifacts, data.matrix, "strata"),
        ("agents", data.agents, data.matrix.T.tocsr(), "agent_strata"),
    ):
        if names := list(telling_attributes(nodes, matrix)):
            yield (
                f"Memberships differ far more than chance by the {side}' {listing(names)}. If "
                f'that is not what you are looking for, {option}="{names[0]}" would hold it fixed.'
            )


def _variation(degrees: Array) -> float:
    return float(degrees.std() / degrees.mean()) if degrees.any() else 0.0


def _on_degrees(data: Incidence) -> tuple[str, str]:
    agents, artifacts = _variation(data.agent_degrees), _variation(data.artifact_degrees)
    simplest = {
        (False, False): "threshold",
        (True, False): "hypergeometric",
        (False, True): "fixed_column",
        (True, True): "sdsm",
    }[agents > MEANINGFUL_VARIATION, artifacts > MEANINGFUL_VARIATION]
    return simplest, (
        "Busy agents and popular artifacts make ties by chance: here the degrees vary by "
        f"{agents:.0%} of their mean among agents and by {artifacts:.0%} among artifacts. FDSM "
        f'allows for both exactly; the simplest model that might do is "{simplest}".'
    )
