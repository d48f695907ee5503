"""One call's null networks, for ``null_samples``, ``null_test`` and ``curveball``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nx_backbone._data.containers import Incidence, Matrix, Network, Sparse
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import own_options
from nx_backbone._data.sides import Sides
from nx_backbone._engine.model import NullModel, fit
from nx_backbone._engine.registry import from_object, to_object
from nx_backbone._engine.workers import Workers
from nx_backbone._nulls.fdsm.chains import chain_lengths
from nx_backbone._nulls.fdsm.model import FDSM
from nx_backbone._pipeline.methods import method_of, null_model_named
from nx_backbone._pipeline.request import to_incidence


class Original(NamedTuple):
    """The user's data, as the adapter gave them and as they were checked."""

    given: Network | Matrix
    B: Incidence

    @classmethod
    def of(cls, graph: object, sides: Sides, prohibited: Any) -> "Original":
        given = from_object(graph)
        return cls(given, to_incidence(given, sides, prohibited=prohibited))

    def with_memberships(self, matrix: Sparse) -> Any:
        """Return an object of the input's type, with its nodes and absences and these edges."""
        given, B = self
        if isinstance(given, Matrix):
            cells = matrix[np.argsort(B.agent_ids)]
            cells = cells.T.tocsr() if B.transposed else cells
            if B.present is not None:
                cells = cells + 0 * given.values  # which leaves only its NaN
            return given.rebuild(cells)
        source, target = B.agent_ids.repeat(np.diff(matrix.indptr)), B.artifact_ids[matrix.indices]
        return to_object(replace(given, source=source, target=target, edge_attrs={}))


def fitted_for_samples(
    B: Incidence, name: str, options: Mapping[str, Any], seed: int, workers: Workers
) -> NullModel:
    """Fit the model that ``model=`` names, refusing the options that would be ignored."""
    kind = null_model_named(name)
    method_of(kind).check_options(options)
    if idle := [option for option in ("method", "trials", "tails") if option in options]:
        raise OptionError(f"{idle[0]}= is for the p-values of pairs. Leave it out here.")
    if not B.matrix.nnz:
        raise ValueError("The data have no memberships, so there is nothing to shuffle.")
    own = {"seed": seed, "method": "sample"} if kind is FDSM else own_options(kind, {"seed": seed})
    return fit(kind, B, {**options, **own}, workers)


def seeded_chains(samples: int, seed: int) -> list[tuple[np.random.SeedSequence, int]]:
    """Return each chain's seed and length, on which the workers have no say."""
    lengths = enumerate(chain_lengths(samples))
    return [(np.random.SeedSequence(seed, spawn_key=(chain,)), size) for chain, size in lengths]
