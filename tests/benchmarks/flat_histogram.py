"""One pair's FDSM distribution far into its tails, by a swap chain biased to visit them.

Any bias gives a consistent estimate once it is divided out. So this check is independent of the
analytic method, though it takes its bias from there.
"""

import numba
import numpy as np
from scipy import sparse

BATCHES = 8


@numba.njit(nogil=True)
def _run(cells, rows, columns, own, u, v, log_bias, steps, visits, seed):
    np.random.seed(seed)
    weight = (cells[u] & cells[v]).sum()
    for _ in range(steps):
        # Half of the swaps involve the pair. A membership keeps its row, so that is symmetric.
        mine = np.random.random() < 0.5
        first = own[np.random.randint(len(own))] if mine else np.random.randint(len(rows))
        second = np.random.randint(len(rows))
        i, j, k, m = rows[first], rows[second], columns[first], columns[second]
        if not (cells[i, m] or cells[j, k]):
            before = int(cells[u, k] & cells[v, k]) + int(cells[u, m] & cells[v, m])
            cells[i, k], cells[j, m], cells[i, m], cells[j, k] = False, False, True, True
            after = (
                weight - before + int(cells[u, k] & cells[v, k]) + int(cells[u, m] & cells[v, m])
            )
            if after == weight or np.log(np.random.random()) < log_bias[after] - log_bias[weight]:
                weight, columns[first], columns[second] = after, m, k
            else:
                cells[i, k], cells[j, m], cells[i, m], cells[j, k] = True, True, False, False
        visits[weight] += 1


def sampled_tails(matrix, u, v, pmf, depth, steps, seed=0):
    """Return the upper and lower tails at each weight, and their jackknife relative errors.

    ``pmf`` is a guess at the distribution, by which the histogram is flattened down to ``depth``.
    """
    cells = sparse.csr_array(matrix).astype(bool).toarray()
    rows, columns = np.nonzero(cells)
    own = np.flatnonzero((rows == u) | (rows == v))
    guess = np.zeros(max(len(pmf), len(own) + 1))
    guess[: len(pmf)] = pmf
    log_bias = -np.log(np.maximum(guess, depth))
    visits = np.zeros((BATCHES + 1, len(guess)))
    for batch, seen in enumerate(visits):
        _run(cells, rows, columns, own, u, v, log_bias, steps // BATCHES, seen, seed + batch)
    unbiased = visits[1:] * np.exp(-log_bias)  # the first batch is the burn-in

    def tails(mass):
        both = np.cumsum(mass[::-1])[::-1], np.cumsum(mass)
        return np.array(both)[:, : len(pmf)] / mass.sum()

    whole = tails(unbiased.sum(axis=0))
    left_out = np.array([tails(unbiased.sum(axis=0) - batch) for batch in unbiased])
    with np.errstate(invalid="ignore"):
        return whole, (BATCHES - 1) ** 0.5 * left_out.std(axis=0) / whole
