"""Moved to ``nx_backbone._analysis.groups.communities``."""

from nx_backbone._analysis.groups.communities import bare_graph, run_seeded

__all__ = ["bare_graph", "run_seeded"]
