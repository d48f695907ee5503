"""Moved to ``nx_backbone._models.weighted``."""

from nx_backbone._models.weighted import Polya

__all__ = ["Polya"]
