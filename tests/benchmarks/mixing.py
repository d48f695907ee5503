"""Whether FDSM's default burn-in and thinning suffice.

Many chains start from the observed matrix. The watched weights are those of all pairs among the
agents of highest degree, which change most slowly, and among as many drawn at random.
"""

import numpy as np

from nx_backbone._nulls.fdsm.shufflers import choose_shuffler, default_trades
from tests.benchmarks.measuring import available, header, matrix, row

CHAINS, TRIALS, WATCHED = 40, 100, 30


def _weights(cells, agents):
    rows = cells[agents]
    return (rows @ rows.T).toarray()[np.triu_indices(len(agents), 1)]


def _traces(B, agents, burn_in, thinning):
    """Return chains by trials by pairs."""
    traces = []
    for seed in np.random.SeedSequence(0).spawn(CHAINS):
        chain = choose_shuffler(B)(B, seed)
        chain.trade(burn_in)
        traces.append([])
        for _ in range(TRIALS):
            chain.trade(thinning)
            traces[-1].append(_weights(chain.matrix(), agents))
    return np.array(traces, dtype=float)


def _measures(traces, observed):
    usable = traces.var(axis=(0, 1)) > 0.05
    traces, observed = traces[:, :, usable], observed[usable]
    settled = traces[:, TRIALS // 2 :]
    mean, sd = settled.mean(axis=(0, 1)), settled.std(axis=(0, 1))
    z, start = (traces - mean) / sd, (observed - mean) / sd
    lag_one = (z[:, 1:] * z[:, :-1]).mean(axis=(0, 1)) / (z**2).mean(axis=(0, 1))
    within = traces.var(axis=1, ddof=1).mean(axis=0)
    r_hat = np.sqrt((TRIALS - 1) / TRIALS + traces.mean(axis=1).var(axis=0, ddof=1) / within)
    # How much of the observed matrix's departure from the null is left in a chain's first trial.
    left = z[:, 0] @ start / (start @ start)
    return (
        f"{lag_one.mean():.3f} / {lag_one.max():.3f}",
        f"{r_hat.max():.3f}",
        f"{left.mean():.3f} ± {left.std(ddof=1) / CHAINS**0.5:.3f}",
    )


def mixing():
    header(
        "Data", "Burn-in, thinning", "Autocorrelation, mean / worst", "Worst R-hat", "Start left"
    )
    for name in available("Senate", "medium"):
        B = matrix(name)
        ranked = np.argsort(-B.sum(axis=1))
        others = np.random.default_rng(0).choice(ranked[WATCHED:], WATCHED, replace=False)
        agents = np.concatenate([ranked[:WATCHED], others])
        burn_in, thinning = default_trades(B.shape[0])
        for label, trades in (("default", (burn_in, thinning)), ("too few", (0, thinning // 10))):
            measures = _measures(_traces(B, agents, *trades), _weights(B, agents))
            row(name, "{}: {:,}, {:,}".format(label, *trades), *measures)
