"""Moved to ``nx_backbone._analysis.groups.signed``."""

from nx_backbone._analysis.groups.signed import (
    frustration,
    modularity,
    modularity_of,
    signed_modularity,
)

__all__ = ["frustration", "modularity", "modularity_of", "signed_modularity"]
