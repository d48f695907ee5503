"""When few agents are alike, there are too many class pairs to go through them all.

Strata can leave too many even to list. For those, ``bounds`` is a sparse matrix of classes by
strata with an entry wherever a class is active. The product of two rows is at least the mean
weight of those classes' pairs.
"""

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._inference.tally.between import pairs_to_test, set_sizes
from nx_backbone._kernels.buffers import class_pair_numbers, class_pairs

MANY_CLASSES = 1500
#: Sums over all pairs are estimated from so many.
SAMPLE = 100_000
#: Among many degrees, a costly model's sums are over so many evenly spaced class pairs.
EVEN_SAMPLE = 20_000
_ROWS_A_PRODUCT = 256


def notable_class_pairs(bounds: Sparse) -> Array:
    """Return the numbers of the class pairs whose mean may reach 1/2.

    Any other shares nothing at least half of the time (Markov), which is a two-sided p-value of 1.
    """
    norm = np.sqrt(bounds.power(2).sum(axis=1))
    order = np.argsort(-norm, kind="stable")
    ranked, norm, found = bounds[order], norm[order], [np.empty(0, dtype=np.int64)]
    for start in range(0, len(norm), _ROWS_A_PRODUCT):
        partners = np.count_nonzero(norm * norm[start] >= 0.5)  # by Cauchy and Schwarz
        if partners <= start:
            break
        means = (ranked[start : start + _ROWS_A_PRODUCT] @ ranked[start:partners].T).tocoo()
        notable = (means.data >= 0.5) & (means.row <= means.col)
        found.append(
            class_pair_numbers(*(order[start + end[notable]] for end in (means.row, means.col)))
        )
    return np.sort(np.concatenate(found))


def sampled_class_pairs(B: Incidence, classes: Array, bounds: Sparse) -> tuple[Array, Array, float]:
    """Return some class pairs' numbers, the tested pairs that each stands for, and one draw's.

    A draw picks a stratum and two of its agents. Pairs that are active in none together are left
    out: their weight cannot vary.
    """
    rng, active = np.random.default_rng(0), bounds.copy()
    active.data[:] = 1
    by_stratum, (first, second, _) = active.tocsc(), set_sizes(B, classes)
    running = [np.append(0, np.cumsum(sizes[by_stratum.indices])) for sizes in (first, second)]
    choices = np.multiply(*(np.diff(total[by_stratum.indptr]).astype(float) for total in running))
    if not choices.any():
        return np.empty(0, dtype=np.int64), np.empty(0), 0.0
    stratum = rng.choice(len(choices), SAMPLE, p=choices / choices.sum())
    ends = []
    for total in running:
        agent = rng.integers(*(total[by_stratum.indptr[stratum + side]] for side in (0, 1)))
        ends.append(by_stratum.indices[total.searchsorted(agent, side="right") - 1])
    numbers, draws = np.unique(class_pair_numbers(*ends), return_counts=True)
    a, b = class_pairs(numbers)
    ways = first[a] * second[b] + np.where(a == b, 0, first[b] * second[a])
    ways = ways * active[a].multiply(active[b]).sum(axis=1)
    each = float(choices.sum()) / SAMPLE
    pairs = draws * each * pairs_to_test(B, classes, numbers) / ways
    return numbers[pairs > 0], pairs[pairs > 0], each


def systematic_sample(guess: Array, size: int) -> tuple[Array, Array]:
    """Return ``size`` evenly spaced places, or more, and the chance that each was included."""
    possible = np.flatnonzero(guess)
    if len(possible) <= size:
        return possible, np.ones(len(possible))
    # Half of the draws ignore the guess, which may be far too low for some.
    share = (guess[possible] / guess.sum() + 1 / len(possible)) / 2
    inclusion = np.minimum(size * share, 1.0)
    drawn = np.diff(np.floor(np.cumsum(inclusion) + 0.5), prepend=0) > 0
    return possible[drawn], inclusion[drawn]
