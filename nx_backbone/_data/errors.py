"""Errors and warnings."""

import sys
import warnings
from types import FrameType


class FileFormatError(ValueError):
    """A file is damaged, or can be read in more than one way."""


class OptionError(ValueError):
    """An option is wrong whatever the data. The command exits with status 2."""


class UnknownOptionError(TypeError):
    """A model or a format was given an option that it does not have."""


class ConvergenceError(RuntimeError):
    """A model's fit did not converge, so it has no p-values to give."""


class BackboneWarning(UserWarning):
    """A result may mislead. The message names the cause and the call to try next."""


class DataWarning(UserWarning):
    """An input may not mean what it was read as. The message names the option that settles it."""


class TooFewTrialsWarning(BackboneWarning):
    """A Monte Carlo model had too few trials for some edges to pass the test."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's code that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("nx_backbone"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
