"""Containers, their checks, and errors and warnings."""
