"""Moved to ``reading``."""

from nx_backbone._api.reading import from_edgelist

__all__ = ["from_edgelist"]
