"""Moved to ``nx_backbone._models.weighted``."""

from nx_backbone._models.weighted import Disparity

__all__ = ["Disparity"]
