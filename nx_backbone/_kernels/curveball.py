"""Curveball trades: two rows pool the artifacts that only one has, and deal them out again.

The first row of a trade is drawn from ``movable`` and the second from ``owners``. Neither list
depends on the current matrix, so the chain is uniform over matrices with these margins.
"""

from typing import Any

from nx_backbone._kernels.bits import U, deposit, popcount, random_below, random_word, signed
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.jit import kernel, step


@kernel
def trade_lists(
    indptr: Array,
    indices: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    place_of: Array,
) -> None:
    """Trade on unsorted rows. ``place_of`` is scratch, one entry an artifact, never cleared."""
    state = generator[0]
    for _ in range(trades):
        state, pick = random_below(state, len(movable))
        small = movable[pick]
        state, pick = random_below(state, len(owners))
        large = owners[pick]
        if small == large:
            continue
        if indptr[small + 1] - indptr[small] > indptr[large + 1] - indptr[large]:
            small, large = large, small
        small_start, small_end = U(indptr[small]), U(indptr[small + 1])
        large_start, large_end = U(indptr[large]), U(indptr[large + 1])

        # Move the artifacts that both have to the front of each row, out of the deal.
        for entry in range(small_start, small_end):
            place_of[U(indices[entry])] = entry
        for entry in range(large_start, large_end):
            artifact = indices[entry]
            twin = U(place_of[U(artifact)])
            if twin - small_start < small_end - small_start and indices[twin] == artifact:
                indices[entry] = indices[large_start]
                indices[large_start] = artifact
                large_start += U(1)
                displaced = indices[small_start]
                indices[twin] = displaced
                place_of[U(displaced)] = twin
                indices[small_start] = artifact
                small_start += U(1)

        # A Fisher-Yates shuffle over both rests, stopped once the small row is dealt.
        for entry in range(small_start, small_end):
            left = small_end - entry
            state, pick = random_below(state, left + large_end - large_start)
            chosen = entry + pick if pick < left else large_start + pick - left
            indices[entry], indices[chosen] = indices[chosen], indices[entry]
    generator[0] = state


@step
def _random_subset(state: Any, size: int, chosen: int, mask: Array) -> Any:
    """Set exactly ``chosen`` of the first ``size`` bits, uniformly; ``chosen <= size / 2``.

    Independent bits at nearly the right density are mended at random places. No step favours a
    position, so every subset is equally likely.
    """
    thirty_seconds = U(32 * chosen) // U(size)
    last = (size - 1) >> 6
    count = 0
    for place in range(last + 1):
        word = U(0)
        for digit in range(5):
            state, fresh = random_word(state)
            word = word | fresh if (thirty_seconds >> U(digit)) & U(1) else word & fresh
        if place == last:
            word &= ~U(0) >> U(-size & 63)
        mask[place] = word
        count += popcount(word)
    wanted, missing = U(count < chosen), U(abs(chosen - count))
    while missing:
        state, bit = random_below(state, size)
        flip = ((mask[bit >> U(6)] >> (bit & U(63))) & U(1)) ^ wanted
        mask[bit >> U(6)] ^= flip << (bit & U(63))
        missing -= flip
    return state


@kernel
def trade_words(
    rows: Array,
    degrees: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    mask: Array,
) -> None:
    """Trade on rows of 64-bit words. ``mask`` is scratch, two words longer than a row."""
    state = generator[0]
    words = U(rows.shape[1])
    for _ in range(trades):
        state, pick = random_below(state, len(movable))
        small = U(movable[pick])
        state, pick = random_below(state, len(owners))
        large = U(owners[pick])
        if degrees[small] > degrees[large]:
            small, large = large, small
        pooled = signed(0)  # numba would compile a second version for a literal
        for word in range(words):
            pooled += popcount(rows[small, word] ^ rows[large, word])
        dealt = (pooled + degrees[small] - degrees[large]) >> 1
        if dealt == 0:
            continue
        state = _random_subset(state, pooled, dealt, mask)
        used = U(0)
        for word in range(words):
            ours, theirs = rows[small, word], rows[large, word]
            place, shift = used >> U(6), used & U(63)
            source = (mask[place] >> shift) | (mask[place + U(1)] << U(1) << (U(63) - shift))
            hand = deposit(source, ours ^ theirs)
            rows[small, word] = (ours & theirs) | hand
            rows[large, word] = (ours | theirs) ^ hand
            used += U(popcount(ours ^ theirs))
    generator[0] = state


@step
def project_words(rows: Array, words: int, row: int, block: Array) -> tuple[int, int]:
    """As ``sampling._project_rows``, for rows whose shared artifacts lie in the first ``words``."""
    count = U(0)
    while row < len(rows) and count + U(row) < U(block.shape[1]):
        for other in range(U(row)):
            weight = 0
            for word in range(U(words)):
                weight += popcount(rows[U(row), word] & rows[other, word])
            block[0, count], block[1, count], block[2, count] = row, other, weight
            count += U(weight > 0)
        row += 1
    return row, signed(count)
