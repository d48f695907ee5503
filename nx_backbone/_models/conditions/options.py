"""The options that state conditions, checked against the data, and their words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from nx_backbone._models.conditions.partial_periods import (
    require_enough_memberships,
    require_whole_periods,
)
from nx_backbone.plugin import (
    Array,
    Incidence,
    Reference,
    Sparse,
    categories_of,
    cell_mask,
    periods_of,
)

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
