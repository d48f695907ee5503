"""Subsamples of the artifacts, without replacement: a model would take a copy for a tie."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.categories import categories_of
from nx_backbone._data.containers import Array, Incidence
from nx_backbone._data.options import resolve_seed, whole_number, wrong_value
from nx_backbone._data.twins import require_independent
from nx_backbone._pipeline.methods import Method
from nx_backbone._pipeline.parts import Cutter


def checked_size(artifacts: Any) -> float:
    """Return the option ``artifacts``: an int for a number of them, or a float for a share."""
    if isinstance(artifacts, Real) and not isinstance(artifacts, Integral):
        if 0 < float(artifacts) < 1:
            return float(artifacts)
    elif isinstance(artifacts, Integral) and int(artifacts) > 1:
        return int(artifacts)
    raise wrong_value("artifacts", artifacts, "be a share between 0 and 1, or an int of 2 or more")


def checked_draws(draws: Any) -> int:
    """Return the option ``draws``."""
    return whole_number("draws", draws, 2)


def size_among(artifacts: float, available: int) -> int:
    """Return the number of artifacts that a checked share or number stands for."""
    return artifacts if isinstance(artifacts, int) else round(artifacts * available)


def with_clusters(method: Method) -> Method:
    """Return the method with ``clusters`` among the options that have a value for each artifact."""
    return replace(method, scopes={**method.scopes, "clusters": "artifact"})


def seeded(method: Method, options: Mapping[str, Any], seed: Any) -> dict[str, Any]:
    """Return the options with a seed, if the model takes one."""
    if method.options is None or "seed" in method.options:
        return {**options, "seed": resolve_seed(seed)}
    return dict(options)


class Subsamples:
    """Draws of ``size`` artifacts, each settled by ``seed`` and its own number.

    Every artifact has the same chance. Whole clusters are drawn, so with those ``size`` is a mean.
    """

    def __init__(
        self, B: Incidence, options: Mapping[str, Any], method: Method, size: int, seed: list[int]
    ) -> None:
        self.size, self.available, self._seed, self._method = size, B.matrix.shape[1], seed, method
        # Subsamples part most copies, so only the whole shows them.
        if not (options.get("independent") or method.one_mode or method.untested_pairs):
            require_independent(B)
        options = {**options, "independent": True}
        self._cluster = _numbers(B, "clusters", options.pop("clusters", None))
        self.clusters = int(self._cluster.max(initial=-1)) + 1
        if size < 2:
            raise ValueError(f"A subsample needs two artifacts, not {size}. Raise artifacts=.")
        if size * self.clusters < self.available:
            raise ValueError(
                f"A subsample of {size:,} artifacts is smaller than a mean cluster, of "
                f"{self.available / self.clusters:,.0f}, and clusters are drawn whole. Raise "
                "artifacts=, or use finer clusters=."
            )
        self._stratum = np.zeros(self.clusters, dtype=np.int64)
        if options.get("strata") is not None:
            # A cluster that spans strata is drawn with the one that holds most of it.
            cells = self._cluster, _numbers(B, "strata", options["strata"])
            shares = sparse.csr_array((np.ones(self.available), cells))
            self._stratum = np.ravel(shares.argmax(axis=1))
        self._parts = Cutter(B, options, method.scopes)

    def _random(self, draw: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([purpose, draw, *self._seed])

    def columns(self, draw: int) -> Array:
        """Return a draw's artifacts, in their order in the data."""
        rng = self._random(draw, 0)
        rank = rng.permutation(self._stratum.max() + 1)[self._stratum]
        order = rng.permutation(self.clusters)
        order = order[np.argsort(rank[order], kind="stable")]
        # Even steps along the shuffled strata give each its share, rounded up or down at random.
        steps = np.arange(self.clusters + 1) * self.size + rng.integers(self.available)
        chosen = np.empty(self.clusters, dtype=bool)
        chosen[order] = np.diff(steps // self.available) > 0
        return np.flatnonzero(chosen[self._cluster])

    def __getitem__(self, draw: int) -> tuple[Incidence, dict[str, Any]]:
        part, options = self._parts.of(self.columns(draw))
        return part, seeded(self._method, options, self._random(draw, 1))

    def rows(self, draw: int) -> Array:
        """Return where the agents of a draw stand in the whole."""
        return self._parts.rows(self.columns(draw))

    def name(self, draw: int) -> str:
        return f"a subsample of {len(self.columns(draw)):,} artifacts"


def _numbers(B: Incidence, option: str, given: Any) -> Array:
    if given is None:
        return np.arange(B.matrix.shape[1])
    return categories_of(B, option, given, "artifact")
