"""Curveball trades: two rows pool the artifacts that only one has, and share them out again.

The first row of a trade is drawn from ``movable`` and the second from ``owners``. Neither list
depends on the current matrix, so the chain is uniform over matrices with these margins.

Without conditions ``parts`` is None, and numba compiles their branches away. Otherwise a row is an
agent within a stratum, and ``parts`` is (table, free, kind, path): a table of the rows, the two
arrays that say which cells can change (``free`` is empty if no cell is fixed), and scratch
for loops.

Whole trials run in one kernel, so that a chain seldom needs the GIL. There, ``trading`` holds the
arguments of ``trade_words`` or ``trade_lists``, and ``counting`` the last of ``_count_weights``.
"""

from typing import Any

from nx_backbone._engine.kernels.bits import (
    U,
    deposit,
    larger,
    popcount,
    random_below,
    random_word,
    signed,
    smaller,
)
from nx_backbone._engine.kernels.buffers import STRIDE, Array
from nx_backbone._engine.kernels.jit import kernel, step

# The columns of ``table``: a row's entries or words, its agent, its offset in ``free``, its moves
# for each loop, and the start and length of its part's stretch of ``owners`` and of ``table``.
START, STOP, AGENT, OFFSET, LOOPS, FIRST_OWNER, OWNERS, FIRST_PEER, PEERS = range(9)


@step
def _draw(state: Any, movable: Array, owners: Array, parts: Any) -> tuple[Any, Any, Any, bool]:
    """Return the next state, two rows of one part, and whether a loop takes the trade's place."""
    state, pick = random_below(state, len(movable))
    if parts is None:
        state, other = random_below(state, len(owners))
        return state, U(movable[pick]), U(owners[other]), False
    table = parts[0]
    state, other = random_below(state, table[pick, OWNERS])
    state, turn = random_below(state, table[pick, LOOPS])
    loops = (table[pick, LOOPS] > 0) & (turn == 0)
    return state, pick, U(owners[U(table[pick, FIRST_OWNER]) + other]), loops


@step
def _place(table: Array, row: int, artifact: int, indices: Any, words: Any) -> int:
    """Return the entry or the word in which a row has an artifact, or -1."""
    if indices is not None:
        for entry in range(table[row, START], table[row, STOP]):
            if indices[U(entry)] == artifact:
                return entry
    if words is not None:
        agent, word = table[row, AGENT], artifact >> 6
        if (words[U(agent), U(word)] >> U(artifact & 63)) & U(1):
            return word
    return -1


@step
def _loop(state: Any, row: int, parts: Any, indices: Any, words: Any) -> Any:
    """Pass artifacts round a loop of rows, for fixed cells can bar every way there by trades.

    A walk goes from a row to one of its artifacts and on to a row that lacks it, until it meets a
    row again. The margins fix the number of choices at each step, so the walk that undoes a loop
    is as likely as the one that made it. One of ``indices`` and ``words`` is None.
    """
    table, free, kind, path = parts
    length = 0
    while path[2, row] >= length or path[0, path[2, row]] != row:
        start, size = table[row, START], table[row, STOP] - table[row, START]
        artifact = -1
        while artifact < 0 or not free[table[row, OFFSET] + kind[artifact]]:
            if indices is not None:
                state, pick = random_below(state, size)
                artifact = indices[U(start) + pick]
            if words is not None:
                state, pick = random_below(state, 64 * size)
                artifact = 64 * start + signed(pick)
                artifact = artifact if _place(table, row, artifact, indices, words) >= 0 else -1
        path[0, length], path[1, length], path[2, row] = row, artifact, length
        length += 1
        first_peer, peers = table[row, FIRST_PEER], table[row, PEERS]
        while (
            not free[table[row, OFFSET] + kind[artifact]]
            or _place(table, row, artifact, indices, words) >= 0
        ):
            state, pick = random_below(state, peers)
            row = first_peer + signed(pick)

    first, taken = path[2, row], path[1, length - 1]
    if first > 0 and path[1, first - 1] == taken:
        return state  # the way into the loop would be gone, and with it the way back
    for turn in range(first, length):
        row, given = path[0, turn], path[1, turn]
        if indices is not None:
            indices[_place(table, row, given, indices, words)] = taken
        if words is not None:
            words[table[row, AGENT], given >> 6] ^= U(1) << U(given & 63)
            words[table[row, AGENT], taken >> 6] ^= U(1) << U(taken & 63)
        taken = given
    return state


@step
def _set_aside(indices: Array, row: Any, partner: Any, parts: Any) -> tuple[Any, Any]:
    """Move to a row's front what is fixed for its partner; return the bounds of the rest."""
    table, free, kind, _ = parts
    start, end = U(table[row, START]), U(table[row, STOP])
    for entry in range(start, end if len(free) else start):
        artifact = indices[entry]
        if not free[U(table[partner, OFFSET] + kind[U(artifact)])]:
            indices[entry] = indices[start]
            indices[start] = artifact
            start += U(1)
    return start, end


@kernel
def trade_lists(
    indptr: Array,
    indices: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    place_of: Array,
    parts: Any,
) -> None:
    """Trade on unsorted rows. ``place_of`` is scratch, one entry an artifact, never cleared."""
    state = generator[0]
    for _ in range(trades):
        state, small, large, loops = _draw(state, movable, owners, parts)
        if parts is None:
            small_start, small_end = U(indptr[small]), U(indptr[small + U(1)])
            large_start, large_end = U(indptr[large]), U(indptr[large + U(1)])
        elif loops:
            state = _loop(state, signed(small), parts, indices, None)
            continue
        else:
            small_start, small_end = _set_aside(indices, small, large, parts)
            large_start, large_end = _set_aside(indices, large, small, parts)
        if small == large:
            continue
        if small_end - small_start > large_end - large_start:
            small_start, large_start = large_start, small_start
            small_end, large_end = large_end, small_end

        # Move the artifacts that both have to the front of each row, out of the trade.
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

        # A Fisher-Yates shuffle over both rests, stopped once the small row is full.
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


@step
def _pool(rows: Array, free: Any, one: Any, other: Any, word: Any) -> Any:
    """Return the artifacts that just one of two agents has, and that are fixed for neither."""
    pool = rows[one, word] ^ rows[other, word]
    return pool if free is None else pool & free[one, word] & free[other, word]


@kernel
def trade_words(
    rows: Array,
    degrees: Array,
    movable: Array,
    owners: Array,
    trades: int,
    generator: Array,
    mask: Array,
    parts: Any,
    free: Any,
) -> None:
    """Trade on rows of 64-bit words. ``mask`` is scratch, two words longer than a row.

    With ``parts``, ``free`` is laid out as ``rows``, and clear at the fixed cells.
    """
    state = generator[0]
    for _ in range(trades):
        state, small, large, loops = _draw(state, movable, owners, parts)
        if parts is None:
            start, stop = U(0), U(rows.shape[1])
        elif loops:
            state = _loop(state, signed(small), parts, None, rows)
            continue
        else:
            table = parts[0]
            start, stop = U(table[small, START]), U(table[small, STOP])
            small, large = U(table[small, AGENT]), U(table[large, AGENT])
        pooled = taken = signed(0)  # numba would compile a second version for a literal
        for word in range(start, stop):
            pool = _pool(rows, free, small, large, word)
            pooled += popcount(pool)
            if parts is not None:
                taken += popcount(pool & rows[small, word])
        if parts is None:
            taken = (pooled + degrees[small] - degrees[large]) >> 1
        if 2 * taken > pooled:
            small, large, taken = large, small, pooled - taken
        if taken == 0:
            continue
        state = _random_subset(state, pooled, taken, mask)
        used = U(0)
        for word in range(start, stop):
            pool = _pool(rows, free, small, large, word)
            place, shift = used >> U(6), used & U(63)
            source = (mask[place] >> shift) | (mask[place + U(1)] << U(1) << (U(63) - shift))
            changed = deposit(source, pool) ^ (rows[small, word] & pool)
            rows[small, word] ^= changed
            rows[large, word] ^= changed
            used += U(popcount(pool))
    generator[0] = state


@step
def _project_lists(
    row: int,
    indptr: Array,
    indices: Array,
    member_start: Array,
    member_end: Array,
    members: Array,
    met: Array,
    shared: Array,
    block: Array,
) -> tuple[int, int]:
    """Fill ``block`` with (agent, earlier agent, weight); return the next row and the count.

    Each row joins its artifacts' member lists after its turn, so it meets only earlier rows,
    and the rows need not be sorted. ``shared`` is all zero before and after.
    """
    agents = len(indptr) - 1
    later, earlier, weight = block[0], block[1], block[2]
    count = U(0)
    while row < agents and count + U(row) < U(block.shape[1]):
        # Copying a fixed stride, and keeping only what counts, spares the processor a wrong guess
        # at the end of each short member list.
        length = U(0)
        for entry in range(U(indptr[row]), U(indptr[row + 1])):
            artifact = U(indices[entry])
            start, end = U(member_start[artifact]), U(member_end[artifact])
            for place in range(U(STRIDE)):
                met[length + place] = members[start + place]
            for place in range(U(STRIDE), end - start):
                met[length + place] = members[start + place]
            length += end - start
            members[end] = row
            member_end[artifact] += 1
        first = count
        for place in range(length):
            other = U(met[place])
            earlier[count] = other
            count += U(shared[other] == 0)
            shared[other] += 1
        for pair in range(first, count):
            other = U(earlier[pair])
            later[pair] = row
            weight[pair] = shared[other]
            shared[other] = 0
        row += 1
    return row, signed(count)


@step
def _project_words(rows: Array, words: int, row: int, block: Array) -> tuple[int, int]:
    """As ``_project_lists``, for rows whose shared artifacts lie in the first ``words``."""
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


@step
def _count_weights(
    block: Array, count: int, classes: Array, windows: Array, histogram: Array, watched: Any
) -> int:
    """Add pairs to a histogram laid out by ``HistogramLayout``; return the watched one's weight."""
    for pair in range(count):
        a, b = classes[U(block[0, pair])], classes[U(block[1, pair])]
        high, weight = larger(a, b), block[2, pair]
        group = U((high * (high + 1) >> 1) + smaller(a, b))
        clipped = smaller(larger(weight, windows[group, 1]), windows[group, 2])
        histogram[U(windows[group, 0] + clipped)] += 1
        sums = U(windows[group, 0] + windows[group, 2] + 1)
        histogram[sums] += weight
        histogram[sums + U(1)] += signed(weight) * weight
    for pair in range(count if watched[0] >= 0 else 0):
        if block[0, pair] == watched[0] and block[1, pair] == watched[1]:
            return int(block[2, pair])
    return 0


@kernel
def sample_words(trading: Any, words: int, block: Array, counting: Any, samples: Array) -> None:
    """Run one trial for each entry of ``samples``, which receives the watched pair's weight."""
    rows = trading[0]
    for trial in range(len(samples)):
        trade_words(*trading)
        row = signed(0)  # numba would compile a second version for a literal
        while row < len(rows):
            row, count = _project_words(rows, words, row, block)
            samples[trial] += _count_weights(block, count, *counting)


@kernel
def sample_lists(trading: Any, lists: Any, block: Array, counting: Any, samples: Array) -> None:
    """As ``sample_words``. ``lists`` are the scratch arrays of ``member_lists``."""
    indptr, indices, (start, end, members, met, shared) = trading[0], trading[1], lists
    for trial in range(len(samples)):
        trade_lists(*trading)
        for artifact in range(len(end)):
            end[artifact] = start[artifact]
        row = signed(0)
        while row < len(shared):
            row, count = _project_lists(
                row, indptr, indices, start, end, members, met, shared, block
            )
            samples[trial] += _count_weights(block, count, *counting)


@kernel
def stack_words(trading: Any, artifact_of: Array, artifacts: int, stack: Array) -> None:
    """Trade, and list the memberships, for each row of ``stack``. Samples share no artifact."""
    rows = trading[0]
    for sample in range(len(stack)):
        trade_words(*trading)
        entry = U(0)
        for row in range(rows.shape[0]):
            for place in range(rows.shape[1]):
                word = rows[row, place]
                while word:
                    bit = 64 * place + popcount(~word & (word - U(1)))
                    stack[sample, entry] = artifact_of[U(bit)] + sample * artifacts
                    word &= word - U(1)
                    entry += U(1)


@kernel
def stack_lists(trading: Any, artifacts: int, stack: Array) -> None:
    """As ``stack_words``."""
    indices = trading[1]
    for sample in range(len(stack)):
        trade_lists(*trading)
        for entry in range(len(indices)):
            stack[sample, entry] = indices[entry] + sample * artifacts
