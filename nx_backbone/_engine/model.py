"""What a model must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Network, Scalar, Sparse, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.one_mode import WeightedEdges
from nx_backbone._data.presence import MISSING
from nx_backbone._data.record import Reference
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.decision import Decision
from nx_backbone._engine.distributions import Distributions
from nx_backbone._engine.kernels.buffers import degree_classes, weights_of
from nx_backbone._engine.samples import Chains, Independent
from nx_backbone._engine.tally import tally_of
from nx_backbone._engine.workers import Workers

Fitted = TypeVar("Fitted", bound="NullModel")


class Distribution(NamedTuple):
    """One pair's null distribution, at every weight from 0 up to the last that matters."""

    pmf: Array
    tails: Tails
    samples: Array | None = None


class Model:
    """What all kinds of model share.

    Attributes
    ----------
    name : str
        What users pass as ``model=``.
    aliases : tuple of str
        Other names for it.
    title : str
        A noun phrase for summaries, such as "the fixed column model".
    description : str
        A clause that follows the title in a methods paragraph, such as "which fixes ...".
    references : tuple of Reference
        What a methods paragraph cites for it.
    record_keys : mapping
        The type of each value that ``record`` may hold, by name. An input's own attributes of
        these names are not carried over, and whole numbers are restored after a file made them
        floats.
    option_scopes : mapping
        ``"agent"``, ``"artifact"`` or ``"cell"`` for each option that has a value for each of
        those. Where the data are cut, as into periods, such an option is cut along with them.
        A model that lists ``prohibited``, and reads it by ``cell_mask``, gets the data's absences.
    record : dict
        Flat values, such as the options used, that become graph attributes of the result.
    """

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    title: ClassVar[str] = ""
    description: ClassVar[str] = ""
    references: ClassVar[tuple[Reference, ...]] = ()
    record_keys: ClassVar[Mapping[str, type]] = {}
    option_scopes: ClassVar[Mapping[str, Literal["agent", "artifact", "cell"]]] = {}
    record: dict[str, Scalar]

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        """Return what a methods paragraph should say of the options in a result's ``record``.

        ``cite(*references)`` lists those works, and returns text such as " (Neal 2014)".
        """
        return []

    @classmethod
    def cautions(cls, record: Mapping[str, Any]) -> list[str]:
        """Return a clause, such as "the fit is poor", for each warning that ``record`` shows."""
        return []


class NullModel(Model, ABC):
    """A null model for two-mode data. Its options are keywords of its constructor.

    Attributes
    ----------
    B : Incidence
        The data.
    classes : numpy.ndarray
        Each agent's class, numbered from 0. Agents of one class must be interchangeable under
        the model. By default there is one class for each distinct degree.
    degrees : numpy.ndarray
        The degree of each default class.
    workers : Workers
        The user's ``n_jobs`` and ``progress``.
    needs_data : bool
        Whether ``tails`` reads more of ``B`` than its shape. If not, a cluster is not sent it.
    """

    workers = Workers()
    # The test that will follow, or else the default one. Not part of the plugin interface.
    decision = Decision.from_options()
    # Whether ``tails`` only estimates the tails of ``distributions``.
    estimates = False
    # Whether ``tails`` sends the data to the workers, and does far more there than project it once.
    samples = False
    # Whether more than the degrees is held, so that the classes follow the order of the nodes.
    is_conditional = False
    needs_data: ClassVar[bool] = True

    def __init__(self, B: Incidence) -> None:
        self.B = B
        self.degrees, self.classes = degree_classes(B.agent_degrees)
        self.record = {}

    @abstractmethod
    def tails(self, cells: Cells) -> Tails:
        """Return the null mean and both tails for every cell."""

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Optional: return the mean and the standard deviation of these class pairs' weights.

        With this, edges get ``z``, a backbone gets ``chance_edges``, and ``"discrete_bh"`` works.
        ``tails`` is then also asked, from several threads, for weights that no pair has.
        """
        raise NotImplementedError

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        """Return these class pairs' tails over windows of weights; by default through ``tails``.

        Each window reaches the weights from ``low`` to ``high``, and tails below ``depth``.
        """

        def tails(a: Array, b: Array, first: Array, runs: Array) -> tuple[Array, Array]:
            size, weight = np.diff(runs), weights_of(first, runs)
            return model_tails(self, Cells(a.repeat(size), b.repeat(size), weight, 0 * weight))[1:]

        moments, most = self.null_moments(a, b), self.B.matrix.shape[1]
        return Distributions.from_windows(tails, a, b, low, high, depth, moments, most)

    @property
    def has_distributions(self) -> bool:
        """Whether ``distributions`` works."""
        return type(self).null_moments is not NullModel.null_moments

    @property
    def has_quick_tails(self) -> bool:
        """Whether a class pair's tails take only a few steps a weight, so batches can be large."""
        return False

    @property
    def has_affinities(self) -> bool:
        """Whether tilting its distributions measures a pair's affinity."""
        return self.has_distributions

    @classmethod
    def rebuilt(cls, B: Incidence, record: Mapping[str, Any]) -> NullModel | None:
        """Optional: return the model behind a saved result, given other data with its degrees.

        With this, `extract` can do what ``null_moments`` lets `backbone` do.
        """
        return None

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        """Optional: draw one network from the model, as a sparse 0/1 matrix like ``B.matrix``.

        With this, `null_samples` and `null_test` work. It is called from several threads.
        """
        raise NotImplementedError

    def _chains(self, samples: int) -> Chains:
        """Return the source of so many samples, and note in ``record`` how they are drawn."""
        if type(self).random_matrix is NullModel.random_matrix:
            raise OptionError(
                f"Model {self.name!r} cannot draw networks, for it has no random_matrix method. "
                'Use a model such as "fdsm".'
            )
        return Independent(self.random_matrix, self.B.matrix)

    def _shuffled(self) -> Any:
        """Return something with the ``distributions`` that shuffles follow, if not our own."""
        return None

    def _held_degrees(self) -> Array | None:
        """Return each class's degree, if the model holds it exactly."""
        return None

    def _mean_bounds(self) -> Sparse | None:
        """Return a row for each class, so that the product of two is at least their mean weight."""
        return None

    def _has_many_degrees(self) -> bool:
        """Whether the class pairs are so many and costly that each is solved only for its tails.

        Sums over them then go by a sample, and tails need agree to only five digits across windows.
        """
        return False

    def portable(self) -> Any:
        """Return what workers need of this model: something with its ``distributions``."""
        if self.needs_data:
            return self
        light, nobody, nowhere = copy(self), Network(()), np.empty(0, dtype=np.int64)
        light.B = Incidence(sparse.coo_array(self.B.matrix.shape), nobody, nobody, nowhere, nowhere)
        vars(light.B)["agent_degrees"] = self.B.agent_degrees  # batches are cut by them
        return light

    def warn_of_limits(self) -> None:
        """Optional: warn if the model suits these data poorly. Called once, before its tails."""

    def observed_cells(self) -> Cells:
        """Count every pair of agents in the data by its classes and its weight."""
        everyone = replace(self.B, between=None)
        return tally_of(everyone, self.classes, self.workers, disjoint=True).cells

    def distribution(self, u: int, v: int, observed: int) -> Distribution:
        """Return the distribution for the agents in rows u and v, worked out from ``tails``."""
        a, b = sorted(self.classes[[u, v]])
        top = 2 * observed + 16
        while True:
            top = min(top, self.B.matrix.shape[1])
            ones = np.ones(top + 1, dtype=np.int64)
            tails = model_tails(self, Cells(a * ones, b * ones, np.arange(top + 1), ones))
            if tails.upper[-1] == 0 or top == self.B.matrix.shape[1]:
                break
            top *= 2
        size = max(observed, np.flatnonzero(tails.upper).max(initial=0)) + 1
        expected, upper, lower = (column[:size] for column in tails)
        # Differences of the smaller tail keep their precision.
        pmf = np.where(lower < upper, np.diff(lower, prepend=0), -np.diff(upper, append=0))
        return Distribution(np.maximum(pmf, 0.0), Tails(expected, upper, lower))


class EdgeModel(Model, ABC):
    """A null model for a weighted one-mode graph. Its options are keywords of its constructor.

    Attributes
    ----------
    edges : WeightedEdges
        The data.
    counts : bool
        Whether the model needs weights that are whole numbers.
    """

    counts: ClassVar[bool] = False

    def __init__(self, edges: WeightedEdges) -> None:
        self.edges = edges
        self.record = {}

    @abstractmethod
    def tails(self) -> Tails:
        """Return the null mean and both tails for every edge."""


def fit(
    kind: type[Fitted],
    B: Incidence,
    options: Mapping[str, Any],
    workers: Workers,
    decision: Decision | None = None,
) -> Fitted:
    """Build a null model that has its workers and its test from the start, and the absences."""
    if B.present is not None and "prohibited" not in kind.option_scopes:
        absences = B.matrix.shape[0] * B.matrix.shape[1] - B.present.nnz
        raise ValueError(
            f"Model {kind.name!r} cannot allow for the data's {absences:,} absences, and would "
            'take each for a choice not to join. Use model="fdsm".'
        )
    if B.present is not None and options.get("prohibited") is None:
        options = {**options, "prohibited": MISSING}
    model = kind.__new__(kind)
    model.workers, model.decision = workers, decision or kind.decision
    with workers.stage("Fitting"):
        kind.__init__(model, B, **options)
    return model


def model_tails(model: NullModel, cells: Cells) -> Tails:
    """Ask a null model for its tails and check them."""
    return check_answer(model, model.tails(cells), len(cells.weight))


# igraph cannot read a subnormal number, and its own writer rounds the smallest normal one to that.
SMALLEST_TAIL = 1e-307


def check_answer(model: Model, answer: Tails, size: int) -> Tails:
    """Refuse tails that would silently become wrong edges."""
    columns = [np.asarray(column, dtype=float) for column in answer]
    if len(columns) != 3 or any(column.shape not in ((), (size,)) for column in columns):
        raise ValueError(
            f"Model {model.name!r} must return Tails of three arrays of length {size}."
        )
    expected, upper, lower = (c if c.ndim else np.full(size, c) for c in columns)
    lowest = np.minimum(upper.min(initial=0.5), lower.min(initial=0.5))
    highest = np.maximum(upper.max(initial=0.5), lower.max(initial=0.5))
    if not (lowest >= 0 and highest <= 1 + 1e-9 and np.isfinite(expected).all()):
        raise ValueError(
            f"Model {model.name!r} returned a mean that is not finite or a tail outside [0, 1]. "
            "Report this to the model's author."
        )
    if highest > 1:
        upper, lower = np.minimum(upper, 1.0), np.minimum(lower, 1.0)
    if lowest < SMALLEST_TAIL:
        upper, lower = (np.where(tail < SMALLEST_TAIL, 0.0, tail) for tail in (upper, lower))
    return Tails(*map(np.ascontiguousarray, (expected, upper, lower)))
