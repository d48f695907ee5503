"""The p-values that tests can attain, and their chances, for the discrete correction."""

from nx_backbone._engine.kernels.bits import U
from nx_backbone._engine.kernels.buffers import Array
from nx_backbone._engine.kernels.jit import kernel


@kernel
def attainable(
    tail: Array,
    way: int,
    runs: Array,
    untested: Array,
    between: tuple[float, float],
    below: Array,
    found: Array,
    pair: Array,
) -> int:
    """List the tails between two limits over their chances, and their windows; return how many.

    Tails grow in the direction ``way``, and a window's end takes the mass beyond it. The chances up
    to the lower limit are added to ``below``. The first weight of an ``untested`` window has none.
    """
    count = 0
    for window in range(len(untested)):
        start, stop, before, low = runs[window], runs[window + 1], 0.0, 0.0
        place = start if way > 0 else stop - 1
        while start <= place < stop and tail[U(place)] < between[1]:
            mass, before = tail[U(place)] - before, tail[U(place)]
            if mass > 0 and not (place == start and untested[window]):
                if before <= between[0]:
                    low += mass
                else:
                    found[0, U(count)], found[1, U(count)], pair[U(count)] = before, mass, window
                    count += 1
            place += way
        below[window] += low
    return count


@kernel
def add_at_levels(p: Array, mass: Array, start: Array, levels: Array, sums: Array) -> None:
    """Add each mass at the first level that is not below its p, looking from ``start`` on."""
    for entry in range(len(p)):
        place = U(start[entry])
        while levels[place] < p[entry]:
            place += U(1)
        sums[place] += mass[entry]
