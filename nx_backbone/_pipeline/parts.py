"""Two-mode data cut to a period or a subsample, and a model's options cut along with them."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from nx_backbone._data.categories import categories_of, is_sequence
from nx_backbone._data.containers import Array, Between, Incidence, some_nodes, take
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import resolve_seed, whole_number, wrong_value
from nx_backbone._data.presence import unless_full
from nx_backbone._engine.masks import cell_mask
from nx_backbone._nulls.direct.design import covariate_columns
from nx_backbone._pipeline.methods import Method


class Splitter:
    """``scopes`` says which of the options have a value for each agent, artifact or cell."""

    def __init__(self, B: Incidence, options: Mapping[str, Any], scopes: Mapping[str, str]) -> None:
        self.B, self._by_column, self._options = B, B.matrix.tocsc(), dict(options)
        self._scopes, self._present = {}, None if B.present is None else B.present.tocsc()
        for name, scope in scopes.items():
            given: Any = options.get(name)
            # An attribute's name and a mapping of labels suit any part as they are.
            if scope == "cell" and given is not None:
                # Each part has its own absences, which may be far too many for the whole.
                cells = cell_mask(replace(B, present=None), name, given)
                self._options[name], self._scopes[name] = cells.tocsc(), scope
            elif name == "covariates" and given is not None:
                self._options[name], self._scopes[name] = (
                    covariate_columns(B.artifacts, given),
                    "table",
                )
            elif is_sequence(given):
                values = given if isinstance(given, np.ndarray) else list(given)
                if len(values) != B.matrix.shape[scope == "artifact"]:
                    raise wrong_value(
                        name, len(values), f"have as many values as there are {scope}s"
                    )
                if scope == "agent" and B.origin is None:
                    values = take(values, B.agent_ids)  # nodes= may have reordered a table's rows
                self._options[name], self._scopes[name] = values, scope

    def rows(self, columns: Array) -> Array:
        """Return the agents that have any of these artifacts."""
        return np.flatnonzero(np.bincount(self._by_column[:, columns].indices))

    def of(self, columns: Array) -> tuple[Incidence, dict[str, Any]]:
        """Return the data and the options for these artifacts, and the agents that have any."""
        B, cells = self.B, self._by_column[:, columns].tocsr()
        rows = np.flatnonzero(np.diff(cells.indptr))
        present = None if self._present is None else self._present[:, columns].tocsr()[rows]
        part = Incidence(
            cells[rows],
            some_nodes(B.agents, rows),
            some_nodes(B.artifacts, columns),
            np.arange(len(rows)),
            np.arange(len(columns)),
            between=B.between and Between(B.between.first[rows], B.between.second[rows]),
            present=unless_full(present),
        )
        options = dict(self._options)
        for name, scope in self._scopes.items():
            if scope == "cell":
                options[name] = options[name][:, columns].tocsr()[rows]
            elif scope == "table":
                options[name] = {key: values[columns] for key, values in options[name].items()}
            else:
                options[name] = take(options[name], rows if scope == "agent" else columns)
        return part, options


def parse_size(artifacts: Any) -> float:
    """Return the option ``artifacts``: an int for a number of them, or a float for a share."""
    if isinstance(artifacts, Real) and not isinstance(artifacts, Integral):
        if 0 < float(artifacts) < 1:
            return float(artifacts)
    elif isinstance(artifacts, Integral) and int(artifacts) > 1:
        return int(artifacts)
    raise wrong_value("artifacts", artifacts, "be a share between 0 and 1, or an int of 2 or more")


def parse_draws(draws: Any) -> int:
    """Return the option ``draws``."""
    return whole_number("draws", draws, 2)


def size_among(artifacts: float, available: int) -> int:
    """Return the number of artifacts that a checked share or number stands for."""
    return artifacts if isinstance(artifacts, int) else round(artifacts * available)


def with_clusters(method: Method) -> Method:
    """Return the method with ``clusters`` among the options that have a value for each artifact."""
    return replace(method, scopes={**method.scopes, "clusters": "artifact"})


def with_seed(method: Method, options: Mapping[str, Any], seed: Any) -> dict[str, Any]:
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
        self._cluster = _category_numbers(B, "clusters", options.pop("clusters", None))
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
            cells = self._cluster, _category_numbers(B, "strata", options["strata"])
            shares = sparse.csr_array((np.ones(self.available), cells))
            self._stratum = np.ravel(shares.argmax(axis=1))
        self._parts = Splitter(B, options, method.scopes)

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
        return part, with_seed(self._method, options, self._random(draw, 1))

    def rows(self, draw: int) -> Array:
        """Return where the agents of a draw stand in the whole."""
        return self._parts.rows(self.columns(draw))

    def name(self, draw: int) -> str:
        return f"a subsample of {len(self.columns(draw)):,} artifacts"


def _category_numbers(B: Incidence, option: str, given: Any) -> Array:
    if given is None:
        return np.arange(B.matrix.shape[1])
    return categories_of(B, option, given, "artifact")
