"""Errors, warnings and their text."""

import difflib
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from string import Formatter
from types import FrameType
from typing import Any, NamedTuple, TypeAlias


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


class Option(NamedTuple):
    """An option that a message names. ``values`` has one value, or none if any will do."""

    name: str
    values: tuple[Any, ...] = ()
    assigned: bool = False

    def __str__(self) -> str:
        return f"{self.name}={''.join(map(repr, self.values))}"


class Message(str):
    """The text of an error or a warning, from a template that names options.

    The command spells ``name=`` and ``name=value`` as flags in any text, so an f-string does too.

    Parameters
    ----------
    template : str
        ``{}``, ``{!r}`` and ``{:,}`` take the values in turn, as in `str.format`. Any other
        field is an option: ``{alpha}``, ``{weight=}`` or ``{layout="edgelist"}``.
    *values
        The data to show, which never belongs in the template.
    **options
        Values for fields such as ``{weight=}``.

    Examples
    --------
    >>> from nx_backbone.plugin import Message
    >>> print(Message("Found {!r}. Pass {skip_rows=} or {header=False}.", "x", skip_rows=2))
    Found 'x'. Pass skip_rows=2 or header=False.
    """

    def __new__(cls, template: str, /, *values: Any, **options: Any) -> Any:
        formatter, remaining, text = Formatter(), iter(values), ""
        for before, field, spec, conversion in formatter.parse(template):
            text += before
            if field:
                name, _, literal = field.partition("=")
                text += f"{name}={repr(options[name]) if name in options else literal}"
            elif field is not None:
                text += format(formatter.convert_field(next(remaining), conversion), spec or "")
        return text

    @staticmethod
    def either(*, python: str, command: str) -> str:
        """Return advice in Python's words, whose options the command respells."""
        return python


def listing(values: Iterable[Any], most: int = 20) -> str:
    """Format some values for a message."""
    shown = [repr(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def did_you_mean(value: object, known: Collection[str]) -> str:
    """Return a sentence that offers the nearest known spelling, if one is near."""
    close = difflib.get_close_matches(str(value).lower(), known, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
