"""Moved to ``nx_backbone._analysis.groups.signed``."""

from nx_backbone._analysis.groups.signed import negative, positive, signed_weights

__all__ = ["negative", "positive", "signed_weights"]
