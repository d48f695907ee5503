"""A measure of whole networks."""

from nx_backbone._kernels.bits import U
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.jit import kernel


@kernel
def squared_weights(
    indptr: Array,
    indices: Array,
    start: Array,
    end: Array,
    members: Array,
    shared: Array,
    out: Array,
) -> None:
    """Sum each row's squared weights with the rows before it, without listing the pairs.

    A row joins its columns' ``members`` after its turn. ``shared`` is zero before and after.
    """
    for row in range(len(out)):
        total = 0
        for entry in range(U(indptr[row]), U(indptr[row + 1])):
            column = U(indices[entry])
            for place in range(U(start[column]), U(end[column])):
                other = U(members[place])
                total += 2 * shared[other] + 1
                shared[other] += 1
        for entry in range(U(indptr[row]), U(indptr[row + 1])):
            column = U(indices[entry])
            for place in range(U(start[column]), U(end[column])):
                shared[U(members[place])] = 0
            members[U(end[column])] = row
            end[column] += 1
        out[row] = total
