"""The text of errors and warnings."""

import difflib
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any


def listing(values: Iterable[Any], most: int = 20) -> str:
    """Spell some values for a message."""
    shown = [repr(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def did_you_mean(value: object, known: Collection[str]) -> str:
    """Return a sentence that offers the nearest known spelling, if one is near."""
    close = difflib.get_close_matches(str(value).lower(), known, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
