"""From probabilities to tails."""

import math

from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.extremes import smaller
from nx_backbone._kernels.jit import kernel


@kernel
def tails_of(pmf: Array, sizes: Array, moments: Array, upper: Array, lower: Array) -> None:
    """Turn runs of probabilities into both tails, and each run's mean place and deviation."""
    start = 0
    for run in range(len(sizes)):
        stop, total, mean, square = start + sizes[run], 0.0, 0.0, 0.0
        for place in range(stop - 1, start - 1, -1):
            total += pmf[place]
            upper[place] = total
            mean += pmf[place] * (place - start)
        mean, running = mean / total, 0.0
        for place in range(start, stop):
            running += pmf[place]
            upper[place] /= total
            lower[place] = smaller(running / total, 1.0)
            square += pmf[place] * (place - start - mean) * (place - start - mean)
        lower[stop - 1] = 1.0
        moments[0, run], moments[1, run] = mean, math.sqrt(square / total)
        start = stop
