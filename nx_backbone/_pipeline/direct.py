"""Pairs that are tested one by one, by the regression behind ``direct=`` and ``covariates=``."""

from dataclasses import replace

import numpy as np

from nx_backbone._data.containers import Network, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.independence import require_independent
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.model import check_answer, fit
from nx_backbone._nulls.direct.model import Regression
from nx_backbone._pipeline.edges import Candidates, EdgeTests
from nx_backbone._pipeline.request import Request
from nx_backbone._pipeline.two_mode import data_record, refuse_absences, tail_columns

#: Up to so many cells the regression is much more cautious than FDSM, and quick to fit twice.
_SMALL = 100_000


def run_regression(request: Request) -> Candidates:
    """Test the pairs, and decide on them."""
    assert request.decision is not None
    found = regression_candidates(request)
    found = found.tested(request.decision, None, np.asarray(found.columns["z"]))
    if (
        "covariates" not in found.record
        or found.record["agents"] * found.record["artifacts"] > _SMALL
    ):
        return found
    # Otherwise the covariates would get the credit for every edge that FDSM has and this lacks.
    plain = run_regression(replace(request, options={**request.options, "covariates": None}))
    return replace(found, record={**found.record, "without_covariates": plain.outcome.edges_kept})


def regression_candidates(request: Request) -> Candidates:
    """Return each fitted pair's test, and one more for all those that were not worth a fit."""
    from nx_backbone._nulls.direct.regression import regression_ties

    B, decision = request.two_mode(), request.decision
    assert decision is not None
    if request.pairs != "all" or decision.min_affinity is not None:
        raise OptionError("direct= and covariates= take neither pairs= nor min_affinity=.")
    if not request.independent:
        require_independent(B)
    model = fit(Regression, B, request.options, request.workers, decision)
    ties = regression_ties(
        B.matrix,
        direct=bool(model.record["direct"]),
        design=model.design,
        present=model.present,
        between=B.between,
        workers=request.workers,
    )
    tests = EdgeTests(Network((), ties.first, ties.second))
    tails = check_answer(model, Tails(ties.expected, ties.upper, ties.lower), len(ties.z))
    refuse_absences(model, Cells(ties.first, ties.second, ties.observed, tests.counts), tails)
    columns = {"weight": ties.observed, **tail_columns(tails), "z": ties.z}
    columns |= {"affinity": ties.affinity, "affinity_se": ties.affinity_se}
    record = data_record(B) | {"model": model.name, "pairs": "all", **model.record}
    record["independent"] = request.independent or None
    if rest := ties.family - len(ties.z):
        if decision.connected and B.matrix.nnz:
            raise ValueError("On data this large only some pairs are fitted. Leave out connected=.")
        tests.counts, record["candidates"] = np.append(tests.counts, rest), len(ties.z)
        columns = {k: np.append(x, int(k.startswith("p_"))) for k, x in columns.items()}
    weights = columns["weight"]
    return Candidates(B.agents, tests, weights, columns, record, Regression, between=B.between)
