"""Moved to ``nx_backbone._inference.structure.model``."""

from nx_backbone._inference.structure.model import Graph

__all__ = ["Graph"]
