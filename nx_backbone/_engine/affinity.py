"""Affinity: the theta for which P(w) exp(theta w) has the observed weight as its mean."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Array
from nx_backbone._data.errors import OptionError
from nx_backbone._engine.distributions import Distributions, for_each_weight
from nx_backbone._engine.kernels.buffers import end_to_end, reach
from nx_backbone._engine.model import NullModel

# Any depth will do where only the moments, or some given weights, are wanted.
_SHALLOW = 0.01
# Chances below exp(-this) are about to underflow.
_DEEPEST = 660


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
        self._mean_bounds, self._has_many_degrees = model._mean_bounds, model._has_many_degrees

    def portable(self) -> "_Tilting":
        model = self._model
        return _Tilting(
            model.portable(), model._held_degrees(), model.B.matrix.shape[1], self._least
        )

    def distributions(self, *arguments: Any) -> Distributions:
        return self.portable().distributions(*arguments)

    def _shuffled(self) -> Any:
        return self._model._shuffled() or self._model.portable()

    def affinities(self, a: Array, b: Array, weight: Array) -> Array:
        """Return a row of these pairs' affinities, and one of their standard errors."""
        return for_each_weight(_Tilting.affinities, self, "Affinities", a, b, weight)[:2]


class _Tilting(NamedTuple):
    """What a worker needs."""

    source: Any
    degrees: Array | None
    artifacts: int
    least: float

    def affinities(self, a: Array, b: Array, pair: Array, weights: Array, *ends: Array) -> Array:
        from nx_backbone._engine.kernels.tails import affinities

        found, out = self.ratios(a, b, *ends), np.zeros((2, len(weights)))
        affinities(found.ratios, found.spans, pair, weights, out)
        return out

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        from nx_backbone._engine.kernels.tails import tilted_probabilities

        odds, nats = np.exp(self.least), -np.log(min(depth, 1e-12 if depth == 1 else 1e-9))
        first, second, artifacts = self._sizes(a, b)
        variance = first * second * (1 - first / artifacts) * (1 - second / artifacts) / artifacts
        ends, reached = self._widened(a, b, low, high), 0.0
        while True:  # the hypergeometric variance is only a first guess
            # A tilt raises the variance by its odds at most, which also bounds the mean's shift.
            distance = variance * (odds - 1) + reach(variance * odds, nats)
            # So far out, it raises a weight's log chance by the distance times the tilt at most.
            needed = min(nats + self.least * distance.max(initial=0), _DEEPEST)
            if reached >= needed:
                break
            plain = self.source.distributions(a, b, *ends, np.exp(-needed))
            variance, reached = plain.sd**2, needed
        if reached == _DEEPEST:  # the rest is extrapolated
            wider = np.minimum(low, plain.mean - distance), np.maximum(high, plain.mean + distance)
            ends = self._widened(a, b, *wider)
        found, sides = self._ratios_of(plain, a, b, *ends), []
        for tilt in (odds, 1 / odds):
            tilted_probabilities(
                found.ratios, found.spans, tilt, pmf := np.zeros(len(found.ratios))
            )
            sides.append(Distributions.from_probabilities(found.first, found.size, pmf))
        return replace(sides[0], lower=sides[1].lower, mean=plain.mean, sd=plain.sd)

    def _sizes(self, a: Array, b: Array) -> Array:
        """Return rows of the two degrees and the number of artifacts."""
        # Where degrees are free, a binomial: one agent draws all, the other from endlessly many.
        sizes: tuple[Any, ...] = (self.artifacts, 2**30, 2**40)
        if self.degrees is not None:
            sizes = (self.degrees[a], self.degrees[b], self.artifacts)
        return np.array(np.broadcast_arrays(*sizes, a)[:3], dtype=float)

    def _widened(self, a: Array, b: Array, low: Array, high: Array) -> Array:
        """Reach so far beyond these weights that a tilt which makes them typical loses nothing."""
        first, second, artifacts = self._sizes(a, b)
        least, most = np.maximum(first + second - artifacts, 0), np.minimum(first, second)
        ends = np.clip([low, high], 0, self.artifacts)
        # A tilted variance is at most the mean's distance from the nearer end of its range.
        beyond = 7 * np.sqrt(np.minimum(ends - least, most - ends).clip(0) + 1) + 6
        wider: Array = np.clip(ends + [[-1], [1]] * beyond, 0, self.artifacts)
        return wider.astype(np.int64)

    def ratios(self, a: Array, b: Array, low: Array, high: Array) -> _Ratios:
        """Return the ratios around these weights."""
        ends = self._widened(a, b, low, high)
        return self._ratios_of(self.source.distributions(a, b, *ends, _SHALLOW), a, b, *ends)

    def _ratios_of(
        self, known: Distributions, a: Array, b: Array, low: Array, high: Array
    ) -> _Ratios:
        from nx_backbone._engine.kernels.tails import neighbour_ratios

        last = known.first + known.size - 1
        low, high = np.minimum(low, known.first), np.maximum(high, last)
        runs = end_to_end(high - low + 1)
        spans, ratios = np.column_stack([low, high, runs[:-1] - low]), np.zeros(runs[-1])
        degrees = self._sizes(a, b).T.copy()
        windows = np.column_stack([known.first, last, known.start - known.first])
        neighbour_ratios(known.probabilities(), windows, degrees, spans, ratios)
        return _Ratios(low, high - low + 1, ratios, spans)
