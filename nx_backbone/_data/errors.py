"""Errors and warnings."""

import importlib
import sys
import warnings
from types import FrameType
from typing import Any


class FileFormatError(ValueError):
    """A file is damaged, or can be read in more than one way."""


class ConvergenceError(RuntimeError):
    """A model's fit did not converge, so it has no p-values to give."""


class TooFewTrialsWarning(UserWarning):
    """A Monte Carlo model had too few trials for some edges to pass the test."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's code that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("nx_backbone"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def optional(module: str, extra: str) -> Any:
    """Import a library that only some features need."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}. Install it with `pip install {package}`, or install "
            f"nx_backbone with its [{extra}] extra."
        ) from error
