"""A result in a few lines."""

import textwrap
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._analysis.provenance import (
    cautions_of,
    chance_of,
    edges_then,
    edits,
    mean_stability,
    model_title,
    options_of,
    period_span,
    provenance,
    sets_of_changes,
    sets_phrase,
    structural_lines,
    subsamples_phrase,
    tested_pairs,
    top_phrase,
)
from nx_backbone._analysis.signed import signs_or_weights
from nx_backbone._data.containers import Array, Matrix, Network
from nx_backbone._data.modes import as_one_mode
from nx_backbone._data.presence import MISSING
from nx_backbone._data.record import Record, facts_of, read_record
from nx_backbone._data.sides import Sides, side_attribute
from nx_backbone._engine.registry import from_object, structural_model
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline.caveats import CAVEATS, format_expected, why_empty
from nx_backbone._pipeline.request import to_incidence
from nx_backbone._pipeline.two_mode import data_record

_ONLY_EDGES = "Its edges are counted as they are now; the data and degrees are the original's."


class Degrees(NamedTuple):
    """The mean, standard deviation and skewness of a degree sequence."""

    mean: float
    sd: float
    skew: float


@dataclass(frozen=True, repr=False)
class Summary:
    """The result of `summary`: it prints as a few lines.

    Attributes
    ----------
    model : str or None
        None for two-mode data, or a plain projection.
    agents, artifacts, memberships : int
        The last two are None for a one-mode input.
    agent_degrees, artifact_degrees : tuple
        The ``mean``, ``sd`` and ``skew`` of each side's degrees.
    tests : int or None
        The number of pairs or edges tested.
    positive, negative : int or None
        The edges kept; None if the result is not yet a backbone.
    undecided : int or None
        Under FDSM, the pairs that more trials could move across the cut. Pooling is not
        credited, so this errs on the high side.
    why_empty : str or None
        Why a backbone has no edges.
    chance_edges : float or None
        The number of edges that the null model expects at this cut; None if that is not known.
    edited : str or None
        How the graph has changed since it was made. If it has, ``positive`` and ``negative``
        count its present edges, and the data and degrees are the original's.
    cautions : tuple of str
        What was warned of when it was made.
    stability : float or None
        The mean over the edges, for a result of `stability`.
    """

    model: str | None
    agents: int
    artifacts: int | None
    memberships: int | None
    agent_degrees: Degrees | None
    artifact_degrees: Degrees | None
    tests: int | None
    positive: int | None
    negative: int | None
    undecided: int | None
    why_empty: str | None
    _record: Record
    chance_edges: float | None = None
    edited: str | None = None
    cautions: tuple[str, ...] = ()
    stability: float | None = None
    #: Of two-mode data: each side's labels of highest degree, with their degrees.
    _highest: dict[str, list[tuple[str, int]]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain values, with each side's degrees as a dict."""
        values = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return {k: v._asdict() if isinstance(v, Degrees) else v for k, v in values.items()}

    def _lines(self) -> dict[str, str]:
        record = self._record
        lines = {"Edited": f"{self.edited} {_ONLY_EDGES}"} if self.edited else {}
        if record.result is not None:
            lines["Model"] = model_title(record).removeprefix("the ").removeprefix("a ")
        if record.chosen_by is not None:
            lines["Model"] += ", chosen automatically"
        if options := [f"{name}={_format(value)}" for name, value in options_of(record).items()]:
            lines["Options"] = ", ".join(options)
        if held := _strata(record):
            lines["Held within"] = held
        lines["Data"] = f"{self.agents:,} nodes"
        if self.artifacts is not None:
            lines["Data"] = (
                f"{self.agents:,} agents, {self.artifacts:,} artifacts, "
                f"{self.memberships:,} memberships"
            )
        if record.is_of_changes:
            lines["Changes"] = f"{sets_of_changes(record)}; positive ties grew, negative ones faded"
        if period := period_span(record):
            lines["Period"] = period
        if record.binarized is not None:
            lines["Data"] += f" (binarised: {record.binarized})"
        first = "Degrees" if self.artifacts is None else "Agent degrees"
        for side, found, kind in (
            (first, self.agent_degrees, "agent"),
            ("Artifact degrees", self.artifact_degrees, "artifact"),
        ):
            if found:
                lines[side] = f"mean {found.mean:.1f}, SD {found.sd:.1f}, skew {found.skew:.2f}"
            if highest := self._highest.get(kind):
                lines[f"Top {kind}s"] = ", ".join(f"{x!r} ({degree:,})" for x, degree in highest)
        if record.is_structural:
            lines |= structural_lines(structural_model(record), record)
        elif self.tests is not None:
            one_mode = self.artifacts is None
            lines["Tests"] = tested_pairs(record) if one_mode else f"{self.tests:,} pairs"
            lines["Tests"] += sets_phrase(record)
        if record.alpha is not None:
            lines["Tests"] += (
                f", {record.alternative}, alpha {record.alpha:g}, correction {record.correction}"
            )
            lines["Cut"] = _cut(record)
        elif record.top_p_value is not None:
            lines["Tests"] += f", {record.alternative}, correction {record.correction}"
        if record.min_affinity is not None:
            lines["Tests"] += f", for an affinity beyond {record.min_affinity:.3g}"
        if record.is_ranked:
            lines["Cut"] = top_phrase(record)
        if self.positive is not None:
            connectors = record.connectors if not self.edited else None
            among = f" ({connectors:,} only to connect)" if connectors is not None else ""
            lines["Edges"] = f"{self.positive:,} positive{among}, {self.negative:,} negative"
        if self.chance_edges is not None:
            lines["Edges"] += (
                f"; chance alone would give about {format_expected(self.chance_edges)}"
            )
        if (without := record.get("without_covariates")) is not None:
            lines["Edges"] += f"; without the covariates this test keeps {without:,}"
        if record.stability_draws is not None:
            mean = "" if self.stability is None else f"mean {self.stability:.2f}, "
            lines["Stability"] = f"{mean}over {subsamples_phrase(record)}"
        if caveats := [text for text in self.cautions if text != CAVEATS["empty"].sentence]:
            lines["Caution"] = "; ".join(caveats)
        if self.undecided:
            lines["Undecided"] = (
                f"up to {self.undecided:,} pairs, within Monte Carlo error of the cut"
            )
        if self.why_empty:
            lines["Empty because"] = self.why_empty
        return lines

    def __repr__(self) -> str:
        return "\n".join(
            textwrap.fill(text, 88, initial_indent=f"{name:18}", subsequent_indent=" " * 18)
            for name, text in self._lines().items()
        )


def _strata(record: Record) -> str:
    phrases = []
    for option, side in (("strata", "artifacts"), ("agent_strata", "agents")):
        if number := record.get(f"{option}_count"):
            by = f" ({name})" if (name := record.get(f"{option}_by")) else ""
            phrases.append(f"{number:,} {'stratum' if number == 1 else 'strata'} of {side}{by}")
    if periods := record.get("tenure_periods"):
        phrases.append(f"each agent's tenure, among {periods:,} periods")
    return ", ".join(phrases)


def _cut(record: Record) -> str:
    cut = f"a tail below {record.cut:.3g}"
    if record.alternative == "two-sided":
        level = "alpha" if record.correction == "none" else "the corrected alpha"
        return f"{cut}: half of {level}, which two tails share"
    return cut


def _format(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


@with_clock("Summarising")
def summary(G: Any, *, side: Any = None, side_attr: str | None = None) -> Summary:
    """Describe a result: the model, the data, the tests and the edges, or why there are none.

    Given two-mode data, it lists their sizes, degrees and each side's three labels of highest
    degree. A label that is no node, such as ``NA``, tends to stand there.

    Parameters
    ----------
    G : graph, edge table or matrix
        A result of this package, fresh or read back from GraphML or JSON. Or two-mode data.
    side, side_attr
        For two-mode data, as in `backbone`.

    Returns
    -------
    Summary

    See Also
    --------
    narrative : The same facts as a methods paragraph.
    compare : Several backbones side by side.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> nxb.summary(B)
    Data              18 agents, 14 artifacts, 89 memberships
    Agent degrees     mean 4.9, SD 2.1, skew 0.15
    Top agents        'Evelyn Jefferson' (8), 'Nora Fayette' (8), 'Theresa Anderson' (8)
    Artifact degrees  mean 6.4, SD 3.5, skew 0.87
    Top artifacts     'E8' (14), 'E9' (12), 'E7' (10)
    >>> nxb.summary(nxb.backbone(B, correction=None))  # a correction leaves little of so few
    Model             fixed degree sequence model (FDSM)
    Options           method=analytic
    Data              18 agents, 14 artifacts, 89 memberships
    Agent degrees     mean 4.9, SD 2.1, skew 0.15
    Artifact degrees  mean 6.4, SD 3.5, skew 0.87
    Tests             153 pairs, two-sided, alpha 0.05, correction none
    Cut               a tail below 0.025: half of alpha, which two tails share
    Edges             1 positive, 8 negative; chance alone would give about 1.1
    """
    data = G if isinstance(G, dict) else from_object(G)
    if side is not None or side_attr is not None or _is_two_mode(data):
        B = to_incidence(
            data,
            Sides(None, side, side_attr),
            prohibited=MISSING if isinstance(data, Matrix) else None,
        )
        network, record = Network(()), Record(facts_of(B.agents.graph_attrs) | data_record(B))
        highest = {
            "agent": _highest(B.agent_degrees, B.agents),
            "artifact": _highest(B.artifact_degrees, B.artifacts),
        }
    else:
        (network, record), highest = provenance(data), {}
    is_backbone = record.result == "backbone"
    weights, edited = signs_or_weights(network), edits(network, record) if record.result else None

    def degrees(side: str) -> Degrees | None:
        names = [f"{side}_degree_{moment}" for moment in Degrees._fields]
        return Degrees(*(record[name] for name in names)) if names[0] in record else None

    return Summary(
        model=record.model,
        agents=record.agents,
        artifacts=record.artifacts,
        memberships=record.memberships,
        agent_degrees=degrees("agent"),
        artifact_degrees=degrees("artifact"),
        tests=record.tests,
        positive=int((weights > 0).sum()) if is_backbone else None,
        negative=int((weights < 0).sum()) if is_backbone else None,
        undecided=record.undecided,
        why_empty=_why_empty(record, edited) if is_backbone and not len(weights) else None,
        _record=record,
        chance_edges=None if edited else chance_of(record),
        edited=edited,
        cautions=tuple(cautions_of(record)),
        stability=mean_stability(network, record),
        _highest=highest,
    )


def _why_empty(record: Record, edited: str | None) -> str:
    if edited and edges_then(record):
        return "its edges were removed."
    return why_empty(record)


def _is_two_mode(data: Network | Matrix | dict[Any, Any]) -> bool:
    """A result that lost its record may happen to have two sides, but still has its signs."""
    if isinstance(data, dict) or read_record(data.graph_attrs):
        return False
    if isinstance(data, Matrix):
        values = data.values
        is_symmetric = values.shape[0] == values.shape[1] and not (values != values.T).nnz
        return not is_symmetric
    has_sides = not data.side_attrs or side_attribute(data) is not None
    return has_sides and "sign" not in data.edge_attrs and as_one_mode(data) is None


def _highest(degrees: Array, side: Network) -> list[tuple[str, int]]:
    least = max([1, *np.sort(degrees)[-3:][:1]])
    nodes = np.flatnonzero(degrees >= least)
    if len(nodes) > 1000:  # none of so many equals stands out
        nodes = np.flatnonzero(degrees > least)
    best = sorted((-int(degrees[node]), str(side.nodes[node])[:40]) for node in nodes.tolist())
    return [(label, -degree) for degree, label in best[:3]]
