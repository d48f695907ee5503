"""The options that state conditions, checked against the data, and their words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse, special

from nx_backbone._data.categories import categories_of
from nx_backbone._data.containers import Array, Incidence, Sparse, take
from nx_backbone._data.errors import listing
from nx_backbone._data.periods import periods_of
from nx_backbone._data.record import Reference
from nx_backbone._engine.masks import cell_mask

# fmt: off
NEAL_2023 = Reference(
    "Neal, Z. P. and Neal, J. W.", 2023,
    "Stochastic degree sequence model with edge constraints (SDSM-EC) for backbone extraction",
    "International Conference on Complex Networks and Their Applications", "12", "127-136",
    "10.1007/978-3-031-53468-3_11", proceedings=True,
)
# fmt: on

SCOPES: dict[str, Literal["agent", "artifact", "cell"]] = {
    "strata": "artifact",
    "agent_strata": "agent",
    "required": "cell",
    "prohibited": "cell",
    "tenure": "artifact",
}
RECORD_KEYS: dict[str, type] = {
    "strata_count": int,
    "strata_by": str,
    "agent_strata_count": int,
    "agent_strata_by": str,
    "required": int,
    "prohibited": int,
    "tenure_periods": int,
    "constraint_blocks": str,
}


class Tenure(NamedTuple):
    """Each agent's first and last period, and each artifact's period, numbered from 0."""

    first: Array
    last: Array
    period: Array

    def outside(self, agents: Array, artifacts: Array) -> Array:
        """Mark the cells of these agents and artifacts in which there can be no membership."""
        period = self.period[artifacts]
        marked: Array = (period < self.first[agents, None]) | (period > self.last[agents, None])
        return marked


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each artifact's stratum and each agent's group, numbered from 0, and the fixed cells.

    ``marks`` is 1 where a membership is required and -1 where it is prohibited. None stands for a
    condition that was not given, or that holds nothing.
    """

    strata: Array | None = None
    groups: Array | None = None
    marks: Sparse | None = None
    tenure: Tenure | None = None
    record: Mapping[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(x is not None for x in (self.strata, self.groups, self.marks, self.tenure))

    @classmethod
    def read(
        cls,
        B: Incidence,
        strata: Any = None,
        agent_strata: Any = None,
        required: Any = None,
        prohibited: Any = None,
        tenure: Any = None,
    ) -> Conditions:
        """Check a user's options."""
        record: dict[str, Any] = {}
        numbers = []
        for option, given in (("strata", strata), ("agent_strata", agent_strata)):
            found = None if given is None else categories_of(B, option, given, SCOPES[option])
            numbers.append(found if found is not None and found.any() else None)
            if found is not None:
                record[f"{option}_count"] = int(found.max(initial=-1)) + 1
            if isinstance(given, str):
                record[f"{option}_by"] = given
        marks, spans = _marks(B, required, prohibited), None
        fixed = 0 if marks is None else marks.nnz
        if tenure is not None:
            periods = periods_of(B.artifacts, tenure)
            periods.require_order("tenure=")
            record["tenure_periods"] = max(len(periods.labels), 1)
            spans = Tenure(*periods.spans(B.matrix), periods.number)
            fixed = _fixed_cells(spans, marks)
            if marks is None or not (marks.data < 0).any():  # else the user knows the absences
                require_whole_periods(B, *spans)
                require_enough_memberships(B, *spans)
        if fixed:
            ones = 0 if marks is None else int((marks.data > 0).sum())
            record |= {"required": ones, "prohibited": fixed - ones}
        return cls(numbers[0], numbers[1], marks, spans if fixed else None, record)

    def among(self, agents: Array, artifacts: Array) -> Conditions:
        """Return the groups and the fixed cells of a part of one stratum."""
        first, last, period = self.tenure or (agents, agents, artifacts)
        return replace(
            self,
            strata=None,
            groups=None if self.groups is None else self.groups[agents],
            marks=None if self.marks is None else self.marks[agents][:, artifacts],
            tenure=self.tenure and Tenure(first[agents], last[agents], period[artifacts]),
        )


def _marks(B: Incidence, required: Any, prohibited: Any) -> Sparse | None:
    if required is None and prohibited is None and B.present is None:
        return None
    must, cannot = cell_mask(B, "required", required), cell_mask(B, "prohibited", prohibited)
    _refuse(B, must.multiply(cannot), "is both required and prohibited")
    _refuse(B, must - must.multiply(B.matrix), "is required but absent from the data")
    _refuse(B, cannot.multiply(B.matrix), "is prohibited but present in the data")
    return must - cannot if must.nnz or cannot.nnz else None


def _refuse(B: Incidence, cells: Sparse, fault: str) -> None:
    rows, columns = cells.nonzero()
    if len(rows):
        agent, artifact = B.agents.nodes[rows[0]], B.artifacts.nodes[columns[0]]
        more = f", as are {len(rows) - 1:,} more" if len(rows) > 1 else ""
        raise ValueError(
            f"The membership ({agent!r}, {artifact!r}) {fault}{more}. Correct the data or the "
            "constraint. A table without labels must follow the order of the data's own nodes."
        )


def _fixed_cells(tenure: Tenure, marks: Sparse | None) -> int:
    """Count the cells outside the agents' spans, and the marked ones within them."""
    before = np.append(0, np.cumsum(np.bincount(tenure.period, minlength=1)))
    outside = len(tenure.period) - (before[tenure.last + 1] - before[tenure.first])
    rows, columns = ([], []) if marks is None else marks.nonzero()
    period = tenure.period[columns]
    return int(
        outside.sum() + ((tenure.first[rows] <= period) & (period <= tenure.last[rows])).sum()
    )


def condition_sentences(record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
    """Return what a methods paragraph says of the conditions."""
    sentences = []
    for option, held, kinds in (
        ("strata", "agent's", "kinds of artifact"),
        ("agent_strata", "artifact's", "groups of agents"),
    ):
        if count := record.get(f"{option}_count"):
            by = f", by {name}" if (name := record.get(f"{option}_by")) else ""
            sentences.append(f"Each {held} degree was held within each of {count:,} {kinds}{by}.")
    if periods := record.get("tenure_periods"):
        sentences.append(
            f"Of the {periods:,} periods, each agent could have memberships only from the first to "
            "the last in which it had one."
        )
    if record.get("required") is not None:
        sentences.append(
            f"We held {record['required']:,} required and {record['prohibited']:,} prohibited "
            f"memberships fixed{cite(NEAL_2023)}."
        )
    return sentences


_LEVEL = 1e-4
#: A period is partial only if an agent has less than this share of what its neighbour suggests.
_SHARE = 0.75
_MOST_CELLS, _FEWEST = 2_000_000, 20
#: The share of the memberships that may be at an end of a tenure only because they define it.
_MOST_MARKERS = 0.15


def require_whole_periods(B: Incidence, first: Array, last: Array, period: Array) -> None:
    """Raise if agents have far fewer memberships in their first or last period than next to it."""
    periods = int(period.max(initial=0)) + 1
    lasting = np.flatnonzero((last > first) & (B.agent_degrees > 0))
    busiest = np.argsort(-B.agent_degrees[lasting], kind="stable")[: _MOST_CELLS // periods]
    if not len(agents := lasting[busiest]):
        return
    cells = B.matrix[agents].tocoo()
    counts = sparse.coo_array((cells.data, (cells.row, period[cells.col])), (len(agents), periods))
    if len(partial := agents[_partial(counts.toarray(), first[agents], last[agents])]):
        raise ValueError(
            f"Some agents, such as {listing(take(B.agents.nodes, partial[:3]))}, seem to have come "
            "or gone within a period, and tenure= would take the rest of it for a choice not to "
            "join. Use shorter periods, or read the data with present=."
        )


def require_enough_memberships(B: Incidence, first: Array, last: Array, period: Array) -> None:
    """The data always have a membership at both ends of a tenure, and a shuffle need not."""
    sizes = np.bincount(period, B.artifact_degrees)
    lasting = (last > first) & (B.agent_degrees > 0)
    first, last, degrees = first[lasting], last[lasting], B.agent_degrees[lasting]
    within = sizes.cumsum()[last] - sizes.cumsum()[first] + sizes[first]
    emptied = sum(((1 - sizes[end] / within) ** degrees).sum() for end in (first, last))
    if emptied > _MOST_MARKERS * B.matrix.nnz:
        raise ValueError(
            f"Agents have too few memberships for tenure=: about {emptied / B.matrix.nnz:.0%} of "
            "them merely mark where a tenure begins or ends, which makes false edges. Pass the "
            "periods as strata= instead."
        )


def _partial(counts: Array, first: Array, last: Array) -> Array:
    """Return the rows with a partial period, the clearest first.

    Each step from one period to the next is a log ratio, less that of all who are there in both.
    Steps in the middle of a span show how much the agents' activity varies anyway.
    """
    steps = np.arange(counts.shape[1] - 1)
    agent, step = np.nonzero((first[:, None] <= steps) & (steps < last[:, None]))
    before, after = counts[agent, step] + 0.5, counts[agent, step + 1] + 0.5
    rise = np.log(after / before * np.bincount(step, before)[step] / np.bincount(step, after)[step])
    arrives, leaves = step == first[agent], step + 1 == last[agent]
    inner = ~arrives & ~leaves

    variance = 1 / before + 1 / after
    usual = inner if inner.sum() >= _FEWEST else np.full(len(rise), True)
    # The 0.8 quantile of |z| is 1.28: robust to a few partial periods, yet alive to long tails.
    variance += max(np.quantile(rise[usual] ** 2 - 1.64 * variance[usual], 0.8) / 1.64, 0)
    owner = np.concatenate([agent[arrives], agent[leaves]])
    dip = np.concatenate([rise[arrives], -rise[leaves]])
    z = dip / np.sqrt(np.concatenate([variance[arrives], variance[leaves]]))

    # A few clear cases count, unless steps as steep are common in the middle of a span.
    cut, least = -special.ndtri(_LEVEL / len(z)), -np.log(_SHARE)
    clear = (z > cut) & (dip > least)
    steep = (np.abs(rise) > np.maximum(cut * np.sqrt(variance), least)) & inner
    by_chance = len(z) * steep.sum() / (2 * max(inner.sum(), 1))
    if not (clear.any() and special.pdtrc(clear.sum() - 1, by_chance) < _LEVEL):
        # So do many slight ones, among those who came after the start or left before the end.
        clear = np.concatenate([step[arrives] > 0, step[leaves] < steps[-1]])
        spread = max(z[clear].std(), 1) * np.sqrt(clear.sum()) if clear.any() else np.inf
        if z[clear].sum() < -special.ndtri(_LEVEL) * spread or dip[clear].mean() < least:
            clear[:] = False
    rows = owner[clear][np.argsort(-z[clear], kind="stable")]
    return np.array(list(dict.fromkeys(rows.tolist())), dtype=np.int64)
