"""Moved to ``solution``."""

from nx_backbone._models.fdsm.analytic.solution import StratifiedSolution, solution_of

__all__ = ["StratifiedSolution", "solution_of"]
