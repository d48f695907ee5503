"""Advice on choosing a model."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Network, Sparse, take
from nx_backbone._data.errors import listing
from nx_backbone._data.options import rereadable
from nx_backbone._data.sides import Sides, is_blank
from nx_backbone._engine.model import fit
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._pipeline.auto import one_mode_advice
from nx_backbone._pipeline.request import Nodes, Request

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
        if names := list(_telling_attributes(nodes, matrix)):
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


_MOST_MEMBERSHIPS, _SHUFFLES = 100_000, 20
#: The statistic must pass the shuffles' mean by this many of their deviations, and by this share.
_DEVIATIONS, _EXCESS = 8, 0.05


def _telling_attributes(nodes: Network, matrix: Sparse) -> Iterator[str]:
    """Yield each attribute of the columns' ``nodes`` by which the rows' memberships differ.

    The statistic is G, of the rows by the columns' labels, against that of shuffled labels.
    """
    if not nodes.node_attrs or not matrix.nnz:
        return
    if matrix.nnz > _MOST_MEMBERSHIPS:
        # Whole rows, since it is within a row that labels would recur.
        order = np.random.default_rng(0).permutation(matrix.shape[0])
        enough = np.searchsorted(np.diff(matrix.indptr)[order].cumsum(), _MOST_MEMBERSHIPS)
        matrix = matrix[order[: max(enough, 20)]]
    cells = matrix.tocoo()
    used, column = np.unique(cells.col, return_inverse=True)
    attrs = take(nodes.node_attrs, used)
    for name in dict.fromkeys(chain.from_iterable(attrs)):
        codes = _codes([own.get(name) for own in attrs]) if isinstance(name, str) else None
        if codes is not None and _differs(cells.row.astype(np.int64), column, codes):
            yield name


def _codes(values: list[Any]) -> Array | None:
    """Number the values, unless they are all alike or mostly ids. A blank is -1."""
    try:
        labels = [label for label in dict.fromkeys(values) if not is_blank(label)]
    except TypeError:
        return None  # lists, which are no strata
    place = {label: number for number, label in enumerate(labels)}
    codes = np.array([place.get(value, -1) for value in values])
    return codes if 1 < len(labels) <= (codes >= 0).sum() / 2 else None


def _differs(row: Array, column: Array, codes: Array) -> bool:
    known, rng = np.flatnonzero(codes >= 0), np.random.default_rng(0)
    labelled = codes[column] >= 0
    row, column = row[labelled], np.searchsorted(known, column[labelled])
    labels, width = codes[known], int(codes.max()) + 1

    def spread(keys: Array) -> float:
        counts = np.diff(np.flatnonzero(np.diff(np.sort(keys), prepend=-1, append=-1)))
        return float((counts * np.log(counts)).sum())

    constant = len(row) * np.log(len(row)) - spread(row)

    def g(labels: Array) -> float:
        own = labels[column]
        return float(2 * (spread(row * width + own) - spread(own) + constant))

    shuffled = np.array([g(rng.permutation(labels)) for _ in range(_SHUFFLES)])
    # On tiny data, a few shuffles may happen to agree.
    least = max(_DEVIATIONS * max(shuffled.std(), 2), _EXCESS * shuffled.mean())
    return bool(g(labels) - shuffled.mean() > least)
