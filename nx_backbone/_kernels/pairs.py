"""The sparse projection, a block of pairs at a time."""

from typing import Any

from nx_backbone._kernels.bits import U, signed
from nx_backbone._kernels.buffers import STRIDE, Array
from nx_backbone._kernels.jit import kernel


@kernel
def class_pair(a: Any, b: Any) -> Any:
    """Number an unordered pair of classes in the order of ``numpy.tril_indices``."""
    high = max(a, b)
    return U((high * (high + 1) >> 1) + min(a, b))


@kernel
def project_rows(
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
            for step in range(U(STRIDE)):
                met[length + step] = members[start + step]
            for step in range(U(STRIDE), end - start):
                met[length + step] = members[start + step]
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


@kernel
def widen_ranges(
    block: Array, count: int, classes: Array, low: Array, high: Array, pairs: Array
) -> None:
    """Track each class pair's lowest and highest weight and its number of pairs."""
    for pair in range(count):
        group = class_pair(classes[U(block[0, pair])], classes[U(block[1, pair])])
        low[group] = min(low[group], block[2, pair])
        high[group] = max(high[group], block[2, pair])
        pairs[group] += 1


@kernel
def count_weights(
    block: Array, count: int, classes: Array, windows: Array, histogram: Array
) -> None:
    """Add pairs to a histogram laid out by ``Windows``."""
    for pair in range(count):
        group = class_pair(classes[U(block[0, pair])], classes[U(block[1, pair])])
        weight = block[2, pair]
        clipped = min(max(weight, windows[group, 1]), windows[group, 2])
        histogram[U(windows[group, 0] + clipped)] += 1
        sums = U(windows[group, 0] + windows[group, 2] + 1)
        histogram[sums] += weight
        histogram[sums + U(1)] += signed(weight) * weight


@kernel
def select_sharing(
    block: Array, count: int, classes: Array, windows: Array, kept: Array, out: Array, done: int
) -> int:
    """Append (agent, earlier agent, cell) to ``out`` for the block's pairs in kept cells."""
    for pair in range(count):
        group = class_pair(classes[U(block[0, pair])], classes[U(block[1, pair])])
        cell = kept[U(windows[group, 0] + block[2, pair])]
        if cell >= 0:
            out[0, done], out[1, done], out[2, done] = block[0, pair], block[1, pair], cell
            done += 1
    return done


@kernel
def select_disjoint(
    block: Array,
    count: int,
    rows: tuple[int, int],
    classes: Array,
    by_class: Array,
    class_start: Array,
    kept: Array,
    met: Array,
    out: Array,
    done: int,
) -> int:
    """The same for pairs that share nothing, which the block leaves out."""
    pair = 0
    for row in range(rows[0], rows[1]):
        while pair < count and block[0, pair] == row:
            met[block[1, pair]] = row
            pair += 1
        for other_class in range(len(class_start) - 1):
            cell = kept[class_pair(classes[row], other_class)]
            if cell < 0:
                continue
            for place in range(class_start[other_class], class_start[other_class + 1]):
                other = by_class[place]
                if other >= row:
                    break
                if met[other] != row:
                    out[0, done], out[1, done], out[2, done] = row, other, cell
                    done += 1
    return done
