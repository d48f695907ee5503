"""From pairs whose classes are known to a backbone, by their tails or by their affinities."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import OptionError
from nx_backbone._inference.decisions.decision import Decision
from nx_backbone._inference.nulls.affinity import Tilted
from nx_backbone._inference.nulls.model import NullModel
from nx_backbone._inference.nulls.table import NullTable, Source
from nx_backbone._pipeline.finish import Draft

#: The two classes of each test, but for a last one that stands for pairs left unlisted.
Classes: TypeAlias = tuple[Array, Array]


def table_for(model: Source, decision: Decision, table: NullTable | None = None) -> NullTable:
    """Return null distributions that reach the decision's strictest cut."""
    agents = len(model.classes)
    depth = decision.cut(agents * (agents - 1) // 2) / 1.2
    return table if table is not None and table.depth <= depth else NullTable(model, depth=depth)


def with_affinities(
    draft: Draft, model: NullModel, classes: Classes, wanted: Array | None = None
) -> Draft:
    """Add both columns, for the ``wanted`` tests or else for all that have ``classes``."""
    some = np.arange(len(classes[0])) if wanted is None else np.flatnonzero(wanted)
    values = np.zeros((2, len(draft.weights)))
    values[:, some] = Tilted(model).affinities(*(x[some] for x in (*classes, draft.weights)))
    return replace(
        draft, columns={**draft.columns, "affinity": values[0], "affinity_se": values[1]}
    )


def beyond_affinity(
    draft: Draft, model: NullModel, classes: Classes, least: float
) -> tuple[Tilted, Array]:
    """Return the model that tests for an affinity beyond ``least``, and each test's two tails."""
    tilted, tails = Tilted(model, least), np.ones((2, len(draft.weights)))
    if model.estimates:
        raise OptionError(
            'min_affinity= needs distributions that are not sampled. Use method="analytic".'
        )
    listed = slice(len(classes[0]))
    tails[:, listed] = tilted.tails(*classes, draft.weights[listed])
    return tilted, tails


def decided(
    draft: Draft,
    model: NullModel,
    classes: Classes,
    decision: Decision,
    excess: Array,
    table: NullTable | None = None,
) -> Draft:
    """Make the decision, and give the edges their affinities if it asks for them."""
    needs_all = decision.top is not None or decision.connected
    if decision.affinity and needs_all:
        draft = with_affinities(draft, model, classes)
    if decision.min_affinity is None:
        table = table_for(model, decision, table) if model.has_distributions else None
        draft = draft.tested(decision, table, excess)
    else:
        tilted, tails = beyond_affinity(draft, model, classes, decision.min_affinity)
        draft = draft.tested(decision, table_for(tilted, decision), excess, tails)
    if decision.affinity and not needs_all:
        assert draft.verdict is not None
        draft = with_affinities(draft, model, classes, draft.verdict.sign != 0)
    return draft
