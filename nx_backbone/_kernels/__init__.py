"""Loops compiled by numba, which is slow to load: import all but ``buffers`` inside functions."""
