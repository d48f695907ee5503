"""Affinity: the theta for which P(w) exp(theta w) has the observed weight as its mean."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import OptionError
from nx_backbone._engine.distributions import Distributions, batches_of
from nx_backbone._engine.kernels.buffers import (
    NO_WEIGHT,
    class_pair_numbers,
    class_pairs,
    end_to_end,
    reach,
    run_bounds,
)
from nx_backbone._engine.model import NullModel

# Any depth will do where only the moments, or some given weights, are wanted.
_SHALLOW = 0.01


class _Ratios(NamedTuple):
    """Windows of P(w + 1) / P(w), with the ``spans`` that the kernels take."""

    first: Array
    size: Array
    ratios: Array
    spans: Array


class Tilted:
    """A model's distributions, whose upper tails are those under an affinity of ``least``.

    The lower tails are those under ``-least``. To a ``NullTable`` it is a model like any other.
    """

    def __init__(self, model: NullModel, least: float = 0.0) -> None:
        if not model.has_affinities:
            raise OptionError(
                f"Model {model.name!r} gives no affinities here: they need each pair's whole null "
                "distribution, and SDSM's are so wide that they would shrink by half. Use "
                'model="fdsm".'
            )
        self._model, self._least = model, least
        self.B, self.classes, self.workers = model.B, model.classes, model.workers
        self.has_quick_tails = model.has_quick_tails

    def portable(self) -> "_Tilting":
        model = self._model
        return _Tilting(
            model.portable(), model._held_degrees(), model.B.matrix.shape[1], self._least
        )

    def distributions(self, *arguments: Any) -> Distributions:
        return self.portable().distributions(*arguments)

    def _stratified(self) -> Any:
        return self._model._stratified()

    def _has_many_degrees(self) -> bool:
        return self._model._has_many_degrees()

    def _shuffled(self) -> Any:
        return self._model._shuffled() or self._model.portable()

    def affinities(self, a: Array, b: Array, weight: Array) -> Array:
        """Return a row of these pairs' affinities, and one of their standard errors."""
        return self._in_batches(_Tilting.affinities, a, b, weight)

    def tails(self, a: Array, b: Array, weight: Array) -> Array:
        """Return a row of these pairs' upper tails, and one of their lower."""
        return self._in_batches(_Tilting.tails, a, b, weight)

    def _in_batches(self, work: Callable[..., Array], a: Array, b: Array, weight: Array) -> Array:
        numbers, out = class_pair_numbers(a, b), np.zeros((2, len(weight)))
        order = np.lexsort((weight, numbers))
        runs = run_bounds(numbers[order])
        a, b = class_pairs(numbers[order[runs[:-1]]])
        slices = batches_of(self._model, a, b)
        places = [order[runs[some.start] : runs[some.stop]] for some in slices]
        tasks = [
            (
                a[some],
                b[some],
                np.diff(runs[some.start : some.stop + 1]),
                weight[place].astype(np.int64),
            )
            for some, place in zip(slices, places, strict=True)
        ]
        with self.workers.stage("Affinities", len(tasks), "batches") as stage:
            found = self.workers.run_if_long(work, self.portable(), tasks)
            for place, values in zip(places, found, strict=True):
                out[:, place] = values
                stage.advance(1)
        return out


class _Tilting(NamedTuple):
    """What a worker needs. Each class pair of a batch has ``counts`` ascending weights."""

    source: Any
    degrees: Array | None
    artifacts: int
    least: float

    def affinities(self, a: Array, b: Array, counts: Array, weights: Array) -> Array:
        from nx_backbone._engine.kernels.tails import affinities

        found, out = self._ratios(a, b, *_ends(counts, weights)), np.zeros((2, len(weights)))
        affinities(found.ratios, found.spans, np.arange(len(a)).repeat(counts), weights, out)
        return out

    def tails(self, a: Array, b: Array, counts: Array, weights: Array) -> Array:
        found = self.distributions(a, b, *_ends(counts, weights), 1e-12)
        return np.array(found.tails_at(np.arange(len(a)).repeat(counts), weights)[1:])

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        from nx_backbone._engine.kernels.tails import tilted_probabilities

        unseen = np.full(len(a), NO_WEIGHT)
        plain = self.source.distributions(a, b, unseen, -unseen, _SHALLOW)
        # A tilt raises the variance by its odds at most, which also bounds the shift of the mean.
        odds, variance = np.exp(self.least), plain.sd**2
        distance = variance * (odds - 1) + reach(variance * odds, -np.log(min(depth, 1e-9)))
        low, high = np.minimum(low, plain.mean - distance), np.maximum(high, plain.mean + distance)
        found, sides = self._ratios(a, b, low, high), []
        for tilt in (odds, 1 / odds):
            tilted_probabilities(
                found.ratios, found.spans, tilt, pmf := np.zeros(len(found.ratios))
            )
            sides.append(Distributions.from_probabilities(found.first, found.size, pmf))
        return replace(sides[0], lower=sides[1].lower, mean=plain.mean, sd=plain.sd)

    def _ratios(self, a: Array, b: Array, low: Array, high: Array) -> _Ratios:
        """Reach so far beyond these weights that a tilt which makes them typical loses nothing."""
        from nx_backbone._engine.kernels.tails import neighbour_ratios

        low, high = (np.clip(end, 0, self.artifacts) for end in (low, high))
        low = np.maximum(low - 7 * np.sqrt(low + 1) - 6, 0).astype(np.int64)
        high = np.minimum(high + 7 * np.sqrt(high + 1) + 6, self.artifacts).astype(np.int64)
        known = self.source.distributions(a, b, low, high, _SHALLOW)
        last = known.first + known.size - 1
        low, high = np.minimum(low, known.first), np.maximum(high, last)
        runs = end_to_end(high - low + 1)
        spans, ratios = np.column_stack([low, high, runs[:-1] - low]), np.zeros(runs[-1])
        # Where degrees are free, a binomial: one agent draws all, the other from endlessly many.
        sizes: tuple[Any, ...] = (self.artifacts, 2**30, 2**40)
        if self.degrees is not None:
            sizes = (self.degrees[a], self.degrees[b], self.artifacts)
        degrees = np.column_stack([np.broadcast_to(size, len(a)) for size in sizes]).astype(float)
        windows = np.column_stack([known.first, last, known.start - known.first])
        neighbour_ratios(known.probabilities(), windows, degrees, spans, ratios)
        return _Ratios(low, high - low + 1, ratios, spans)


def _ends(counts: Array, weights: Array) -> tuple[Array, Array]:
    runs = end_to_end(counts)
    return weights[runs[:-1]], weights[runs[1:] - 1]
