"""The text of errors and warnings."""

import difflib
from collections.abc import Collection, Iterable
from itertools import islice
from string import Formatter
from typing import Any, NamedTuple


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
    """Spell some values for a message."""
    shown = [repr(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def did_you_mean(value: object, known: Collection[str]) -> str:
    """Return a sentence that offers the nearest known spelling, if one is near."""
    close = difflib.get_close_matches(str(value).lower(), known, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
