"""The engine's loops, compiled by numba, and the buffers that they work in."""
