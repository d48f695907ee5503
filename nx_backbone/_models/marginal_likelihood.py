"""Moved to ``nx_backbone._models.weighted``."""

from nx_backbone._models.weighted import MarginalLikelihood

__all__ = ["MarginalLikelihood"]
