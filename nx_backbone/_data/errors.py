"""Errors and warnings."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TypeAlias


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


Held: TypeAlias = list[tuple[str, type[Warning]]]
_held: ContextVar[Held | None] = ContextVar("held warnings", default=None)
#: Each wipes a progress bar from the line that a warning is about to take.
bar_wipers: set[Callable[[], None]] = set()


@contextmanager
def warnings_held() -> Iterator[Held]:
    """List this thread's calls of ``warn``, in place of warning; filters are not thread-safe."""
    held: Held = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's code that called into this package."""
    if (held := _held.get()) is not None:
        held.append((message, category))
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("nx_backbone"):
        frame, level = frame.f_back, level + 1
    for wipe in bar_wipers.copy():
        wipe()
    warnings.warn(message, category, stacklevel=level)
