"""Moved to ``nx_backbone._models.weighted``."""

from nx_backbone._models.weighted import LANS

__all__ = ["LANS"]
