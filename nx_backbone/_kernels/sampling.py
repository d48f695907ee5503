"""Whole Monte Carlo trials, so that a chain seldom needs the GIL."""

from nx_backbone._kernels.bits import signed
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.curveball import project_words, trade_lists, trade_words
from nx_backbone._kernels.jit import kernel, step
from nx_backbone._kernels.pairs import count_weights, project_rows


@step
def _watched_weight(block: Array, count: int, watched: tuple[int, int]) -> int:
    weight = 0
    for pair in range(count if watched[0] >= 0 else 0):
        if block[0, pair] == watched[0] and block[1, pair] == watched[1]:
            weight = block[2, pair]
    return weight


@kernel
def sample_words(
    rows: Array,
    degrees: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    mask: Array,
    shared_words: int,
    block: Array,
    classes: Array,
    windows: Array,
    histogram: Array,
    watched: tuple[int, int],
    samples: Array,
) -> None:
    """Run one trial for each entry of ``samples``, which receives the watched pair's weight."""
    for trial in range(len(samples)):
        trade_words(rows, degrees, movable, owners, trades, generator, mask)
        row = signed(0)  # numba would compile a second version for a literal
        while row < len(rows):
            row, count = project_words(rows, shared_words, row, block)
            count_weights(block, count, classes, windows, histogram)
            samples[trial] += _watched_weight(block, count, watched)


@kernel
def sample_lists(
    indptr: Array,
    indices: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    place_of: Array,
    member_start: Array,
    member_end: Array,
    members: Array,
    met: Array,
    shared: Array,
    block: Array,
    classes: Array,
    windows: Array,
    histogram: Array,
    watched: tuple[int, int],
    samples: Array,
) -> None:
    """The same on lists of artifacts."""
    for trial in range(len(samples)):
        trade_lists(indptr, indices, movable, owners, trades, generator, place_of)
        for artifact in range(len(member_end)):
            member_end[artifact] = member_start[artifact]
        row = signed(0)
        while row < len(shared):
            row, count = project_rows(
                row, indptr, indices, member_start, member_end, members, met, shared, block
            )
            count_weights(block, count, classes, windows, histogram)
            samples[trial] += _watched_weight(block, count, watched)
