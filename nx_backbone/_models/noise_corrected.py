"""Moved to ``nx_backbone._models.weighted``."""

from nx_backbone._models.weighted import NoiseCorrected

__all__ = ["NoiseCorrected"]
