"""The checks that every option shares."""

import inspect
import math
import random
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from nx_backbone._data.errors import OptionError, UnknownOptionError, did_you_mean, listing


class DefaultLimit(int):
    """A limit that the user did not choose, so that it can be applied only where it is needed."""


MAX_EDGES = DefaultLimit(10_000_000)


def choice(name: str, value: object, known: Collection[str]) -> str:
    """Return the option ``name`` in lower case, or raise unless it is one of ``known``."""
    if isinstance(value, str) and value.lower() in known:
        return value.lower()
    raise OptionError(
        f"Unknown {name} {value!r}.{did_you_mean(value, known)} Choose from {listing(known)}."
    )


def keywords_of(function: Callable[..., Any]) -> tuple[str, ...] | None:
    """Return the parameters after the first, or None if any keyword is taken."""
    # Reading a signature is a good share of a small call. Only classes are sure to be hashable.
    return (_remembered_keywords if isinstance(function, type) else _keywords)(function)


def _keywords(function: Callable[..., Any]) -> tuple[str, ...] | None:
    parameters = list(inspect.signature(function).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return tuple(parameter.name for parameter in parameters)


_remembered_keywords: Callable[[Any], tuple[str, ...] | None] = lru_cache(_keywords)


def own_options(kind: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of our options that are not None, and that a plugin's class or reader takes."""
    known = keywords_of(kind)
    taken = given if known is None else given.keys() & known
    return {name: given[name] for name in taken if given[name] is not None}


def require_known(
    owner: str, options: Iterable[str], known: Collection[str] | None, hint: Callable[[str], str]
) -> None:
    """Raise for the first option that ``owner`` lacks; ``hint`` says what may have been meant."""
    for option in options:
        if known is not None and option not in known:
            own = ", ".join(f"{name}=" for name in known)
            own = f"Its own options: {own}." if known else "It has none of its own."
            raise UnknownOptionError(f"{owner} has no option {option}=.{hint(option)} {own}")


def wrong_value(name: str, value: object, rule: str) -> OptionError:
    """Return the error for an option that breaks a rule, such as "be positive"."""
    return OptionError(f"{name} must {rule}, not {value!r}.")


def whole_number(name: str, value: Any, least: int) -> int:
    """Return the option ``name`` as an int, or raise; 1e4 is as good as 10000."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise wrong_value(name, value, f"be a whole number of at least {least}")
    return int(value)


def finite_number(name: str, value: object) -> float:
    """Return ``value`` as a float."""
    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
        raise wrong_value(name, value, "be a finite number")
    return float(value)


def flag(name: str, value: object) -> bool:
    """Return the option ``name`` as a bool, or raise: the string "False" would count as true."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise wrong_value(name, value, "be True or False")
    return bool(value)


def check_size(edges: int, max_edges: int | None, way_out: str) -> None:
    """Refuse a result before it is allocated."""
    if max_edges is not None and edges > whole_number("max_edges", max_edges, 0):
        raise ValueError(
            f"The result would have at least {edges:,} edges, more than max_edges={max_edges}. "
            f"{way_out} Or raise max_edges=."
        )


# Drawn seeds stay exact in JSON and in igraph's files, which keep 15 digits.
_DRAWN_BELOW = 10**15


def resolve_seed(seed: Any) -> int:
    """Return the integer that reproduces a run; a generator is advanced by one draw."""
    if isinstance(seed, Integral) and int(seed) >= 0:
        return int(seed)
    if seed is random or isinstance(seed, random.Random):
        return int(seed.randrange(_DRAWN_BELOW))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        return int(seed.randint(_DRAWN_BELOW, dtype=np.int64))
    try:
        return int(np.random.default_rng(seed).integers(_DRAWN_BELOW))
    except (TypeError, ValueError):
        raise wrong_value("seed", seed, "be an integer of 0 or more, or a generator") from None


def rereadable(options: Mapping[str, Any]) -> dict[str, Any]:
    """Turn iterators into lists, for options that go to more than one fit."""
    return {name: list(x) if isinstance(x, Iterator) else x for name, x in options.items()}
