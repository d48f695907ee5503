"""The speed of analytic FDSM, beside sampling and R backbone, and what its fast form costs."""

from unittest.mock import patch

import numpy as np

import nx_backbone as nxb
from nx_backbone._nulls.fdsm import approximation as fields
from nx_backbone._nulls.fdsm import model
from tests.benchmarks.measuring import header, matrix, row

ANALYTIC = {"model": "fdsm", "method": "analytic"}


def _grouped(agents, artifacts, level):
    """Simulated: unequal degrees, and tastes that give some pairs very far tails."""
    rng = np.random.default_rng(0)
    tastes = rng.normal(size=(agents, 3)) @ rng.normal(size=(3, artifacts))
    log_odds = 1.3 * (rng.normal(size=(agents, 1)) + rng.normal(size=artifacts)) + tastes / 2
    return rng.logistic(size=tastes.shape) < log_odds + level


def _tails(B):
    some = range(min(B.shape[0], 1000))
    pairs = nxb.fdsm(B, method="analytic", between=(some, some), output="pandas")
    return pairs[["p_upper", "p_lower"]].to_numpy()


def _largest_change(tails, others):
    return f"{(abs(tails - others) / np.maximum(others, 1e-290)).max():.2%}"


def fast_fit():
    """The tails among up to 1,000 agents, with and without the short cuts for many degrees."""
    header("Data", "Smallest tail", "Fast against careful", "Fast against a full fit", "Careful")
    data = {name: matrix(name) for name in ("ratings", "spread, 2,000")}
    for shape in ((900, 2_000, -1.5), (600, 20_000, -4), (500, 100_000, -1)):
        data["grouped, {:,} by {:,}".format(*shape)] = _grouped(*shape)
    for name, B in data.items():
        quick = _tails(B)
        with patch.object(model, "MANY_DEGREES", B.shape[0]):
            careful = _tails(B)
            with patch.object(fields, "TOLERANCE", 1e-8):
                full = _tails(B)
        changes = map(_largest_change, (quick, quick, careful), (careful, full, full))
        row(name, f"{full[full > 0].min():.0e}", *changes)
