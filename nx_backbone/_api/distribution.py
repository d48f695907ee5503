"""Moved to ``samples``."""

from nx_backbone._api.samples import NullDistribution, null_distribution

__all__ = ["NullDistribution", "null_distribution"]
