"""The characteristic function of a sum of independent cells that come in groups."""

from nx_backbone._kernels.bits import U
from nx_backbone._kernels.buffers import Array
from nx_backbone._kernels.jit import kernel


@kernel
def products_less_one(chance: Array, sizes: Array, bits: int, steps: Array, out: Array) -> None:
    """Write the product over groups of (1 + chance * step) ** size, less 1, to zeros in ``out``.

    ``chance`` is by group and sum. ``steps`` and ``out`` are by part (real, imaginary), point and
    sum. There is one squaring for each of the sizes' bits. Without the 1, a rounding error is not
    raised to the power too.
    """
    for point in range(steps.shape[1]):
        x, y, real, imag = steps[0, point], steps[1, point], out[0, point], out[1, point]
        for bit in range(bits - 1, -1, -1):
            for i in range(U(len(x))):
                r, m = real[i], imag[i]
                real[i], imag[i] = r * (2.0 + r) - m * m, 2.0 * m * (1.0 + r)
            for group in range(len(sizes)):
                for i in range(U(len(x) * (sizes[group] >> bit & 1))):
                    r, m = chance[group, i] * (1.0 + real[i]), chance[group, i] * imag[i]
                    real[i], imag[i] = (
                        real[i] + (r * x[i] - m * y[i]),
                        imag[i] + (r * y[i] + m * x[i]),
                    )
