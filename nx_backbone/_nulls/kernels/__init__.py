"""The null models' loops, compiled by numba."""
