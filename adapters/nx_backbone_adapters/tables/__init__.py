"""Matrices and tables in memory, one library a module."""
