"""Users' covariates, as the terms of a regression."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import compress
from numbers import Number
from typing import Any

import numpy as np
from scipy import special

from nx_backbone._data.containers import Array, Network
from nx_backbone._data.errors import listing

ARTIFACTS_PER_TERM, MOST_TERMS, MOST_CELLS = 5, 200, 30_000_000
#: How Python, R, NumPy and pandas print what is no usable value.
MISSING = {"", "NA", "None", "nan", "NaN", "NaT", "<NA>", "inf", "-inf"}
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")


def covariate_columns(artifacts: Network, covariates: Any) -> dict[Any, Array]:
    """Return each covariate's values: floats for numbers and dates, and text for categories.

    ``covariates`` are names of attributes, a table or an array.
    """
    columns = {}
    for name, given in _labelled(artifacts, _by_name(artifacts, covariates)).items():
        values = _values(artifacts, name, given)
        ordered = [isinstance(value, Number | date | np.datetime64) for value in values]
        if str(getattr(given, "dtype", "")) == "category":
            columns[name] = np.array([f"category {value}" for value in values])
        elif any(ordered) and not all(ordered):
            odd = values[ordered.index(False)]
            raise ValueError(f"The covariate {name!r} mixes numbers with {odd!r}. Use one kind.")
        elif any(ordered) and not isinstance(values[0], Number):
            columns[name] = np.array(values, dtype="datetime64[us]").astype(float)
        else:
            try:
                columns[name] = np.array(values, dtype=float)  # a file may leave numbers as text
            except (TypeError, ValueError):
                columns[name] = np.array(list(map(str, values)))
    return columns


def design_of(count: int, columns: Mapping[Any, Array], strata: Array | None = None) -> Array:
    """Return a row for each of so many artifacts, and a column for each term.

    Numbers get a curve, and categories and ``strata``, numbered from 0, a term for each.
    """
    numbers = [x for x in columns.values() if x.dtype == float]
    categories = [] if strata is None else [strata]
    categories += [
        np.unique(x, return_inverse=True)[1] for x in columns.values() if x.dtype != float
    ]
    most = min(count // ARTIFACTS_PER_TERM, MOST_TERMS, MOST_CELLS // max(count, 1))
    indicators = sum(int(levels.max(initial=0)) for levels in categories)
    # The more artifacts there are, the smaller the misfit that would pass for a tie.
    for each in range(int(np.clip(4 * np.log10(count + 1) - 5, 2, 8)), 1, -1):
        terms = [min(each, len(np.unique(x)) - 1) for x in numbers]
        if indicators + sum(terms) <= most:
            curves = [_curve(x, size) for x, size in zip(numbers, terms, strict=True) if size]
            marks = [levels[:, None] == np.unique(levels) for levels in categories if levels.any()]
            return np.hstack([np.empty((count, 0)), *curves, *marks])
    raise ValueError(
        f"The covariates and strata need {indicators + sum(terms):,} terms, but {count:,} "
        f"artifacts can carry only {most:,}. Use fewer covariates, or merge categories."
    )


def _curve(values: Array, size: int) -> Array:
    """Return standardised, orthogonal terms: powers of the values and of their normal scores.

    The scores follow a response to a skewed variable, and the values one across a gap.
    """
    _, rank, counts = np.unique(values, return_inverse=True, return_counts=True)
    share = (np.cumsum(counts) - counts / 2)[rank] / len(rank)
    s = special.ndtri(0.02 + 0.96 * share)  # drawn in, or a few extremes would set the curve
    x = (values - np.median(values)) / np.ptp(values)
    powers = [s**0, s, s**2, x, x**2, s**3, s**4, s**5, s**6][: size + 1]
    basis, triangle = np.linalg.qr(np.column_stack(powers))
    terms: Array = (basis * np.sign(np.diag(triangle)))[:, 1:] * np.sqrt(len(rank))
    return terms


def _by_name(artifacts: Network, given: Any) -> Mapping[Any, Any]:
    """Return each covariate's values, as a sequence or by the artifacts' labels."""
    import narwhals as nw

    if given is None:
        return {}
    if hasattr(given, "items"):
        columns = dict(given.items())
        if not all(np.iterable(x) and not isinstance(x, str) for x in columns.values()):
            return {getattr(given, "name", None) or 0: given}
        return columns
    if isinstance(frame := nw.from_native(given, pass_through=True), nw.DataFrame):
        return frame.to_dict(as_series=False)
    array = np.atleast_1d(np.asarray(given, dtype=object))
    if array.ndim > 1:
        return dict(enumerate(array.reshape(len(array), -1).T))
    known = dict.fromkeys(name for attrs in artifacts.node_attrs for name in attrs)
    if not all(isinstance(x, str) for x in array) or (
        len(array) == len(artifacts.nodes) > 1 and array[0] not in known
    ):
        return {0: array}
    if unknown := [name for name in array if name not in known]:
        have = listing(known) or "none"
        raise ValueError(f"No artifact has the attribute {unknown[0]!r}. They have {have}.")
    return {name: artifacts.node_column(name) for name in array}


def _labelled(artifacts: Network, columns: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Return the columns by label, if one of them holds the artifacts' labels."""
    if len(columns) < 2 or isinstance(next(iter(columns.values())), Mapping):
        return columns
    labels = set(map(str, artifacts.nodes))
    for name, column in columns.items():
        if set(map(str, column)) != labels:
            continue
        if not all(isinstance(x, str) for x in column):
            raise ValueError(
                f"The covariate {name!r} has the same numbers as the artifacts' labels. Make it "
                "text if it labels the rows, or floats if it is a covariate."
            )
        if len(column) > len(labels):
            raise ValueError(f"The column {name!r} repeats a label. Give each artifact one row.")
        return {k: dict(zip(column, x, strict=True)) for k, x in columns.items() if k != name}
    return columns


def _values(artifacts: Network, name: Any, given: Any) -> list[Any]:
    """Return one covariate's value for each artifact, or raise."""
    if hasattr(given, "items"):
        by_label = dict(given.items())
        if len(by_label) < len(given):
            raise ValueError(f"The covariate {name!r} repeats a label. Give each artifact one row.")
        as_text = {str(label): x for label, x in by_label.items()}  # a file's labels are text
        given = [by_label.get(node, as_text.get(str(node))) for node in artifacts.nodes]
    values = list(given)
    if len(values) != len(artifacts.nodes):
        raise ValueError(
            f"The covariate {name!r} has {len(values):,} values for {len(artifacts.nodes):,} "
            "artifacts. Give one row for each artifact."
        )
    # Among other words, "None" is a category like "Few" and "Many".
    words = {x.strip() for x in values if isinstance(x, str)} - MISSING
    are_categories = not all(map(_NUMBER.fullmatch, words))
    missing = (
        not x.strip() if are_categories and isinstance(x, str) else str(x).strip() in MISSING
        for x in values
    )
    if lacking := list(compress(artifacts.nodes, missing)):
        raise ValueError(
            f"The covariate {name!r} is missing or infinite for {listing(lacking, 5)}. "
            "Give each a value under its label, or drop them."
        )
    return values
