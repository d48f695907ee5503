"""Moved to ``nx_backbone._structural.sparsifiers``."""

from nx_backbone._structural.sparsifiers import LocalDegree, LocalSimilarity

__all__ = ["LocalDegree", "LocalSimilarity"]
