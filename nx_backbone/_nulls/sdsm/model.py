"""Cell probabilities, then Poisson-binomial tails."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from nx_backbone._data.containers import Array, Incidence, Sparse, Tails
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import choice
from nx_backbone._data.record import Reference
from nx_backbone._engine.classes import Cells
from nx_backbone._engine.distributions import Distributions
from nx_backbone._nulls.conditions.blocks import Blocks
from nx_backbone._nulls.conditions.model import ConditionalModel
from nx_backbone._nulls.conditions.options import RECORD_KEYS
from nx_backbone._nulls.conditions.strata import Stratified
from nx_backbone._nulls.draws import ColumnDraws
from nx_backbone._nulls.fdsm.approximation import Effort
from nx_backbone._nulls.fdsm.solution import QUICK_STEPS, solution_of
from nx_backbone._nulls.poisson_binomial import Trials, are_few
from nx_backbone._nulls.sdsm.chances import degree_product, logit, maximum_entropy, probit
from nx_backbone._nulls.sdsm.family import Family

# fmt: off
NEAL_2014 = Reference(
    "Neal, Z. P.", 2014,
    "The backbone of bipartite projections: Inferring relationships from co-authorship, "
    "co-sponsorship, co-attendance and other co-behaviors",
    "Social Networks", "39", "84-97", "10.1016/j.socnet.2014.06.001",
)
SARACCO_2015 = Reference(
    "Saracco, F. and Di Clemente, R. and Gabrielli, A. and Squartini, T.", 2015,
    "Randomizing bipartite networks: The case of the World Trade Web",
    "Scientific Reports", "5", "10595", "10.1038/srep10595",
)
GOTELLI_2000 = Reference(
    "Gotelli, N. J.", 2000, "Null model analysis of species co-occurrence patterns",
    "Ecology", "81", "2606-2621",
)
HONG_2013 = Reference(
    "Hong, Y.", 2013,
    "On computing the distribution function for the Poisson binomial distribution",
    "Computational Statistics and Data Analysis", "59", "41-51", "10.1016/j.csda.2012.10.006",
)
# fmt: on

# Past this, exact distributions would take away the speed for which tails="rna" is chosen.
_MOST_EXACT_WORK = 50_000_000
_REGRESSIONS = {"rcn": degree_product, "logit": logit, "probit": probit}
_FIT_WORDS: dict[str, tuple[str, tuple[Reference, ...]]] = {
    "bicm": ("the maximum-entropy bipartite configuration model", (SARACCO_2015,)),
    "rcn": ("the product of the two degrees over the total, capped at 1", (GOTELLI_2000,)),
    "logit": ("a logistic regression on the two degrees", ()),
    "probit": ("a probit regression on the two degrees", ()),
}


def fitted_trials(blocks: Blocks, fit: str = "bicm") -> Trials:
    """Fit the chances of one stratum. Each group of agents is a matrix of its own."""
    sizes = blocks.artifact_sizes
    if fit != "bicm":
        chance = _REGRESSIONS[fit](blocks)
    elif blocks.group.any():
        chance = np.empty(blocks.ones.shape)
        for group in np.unique(blocks.group):
            chance[blocks.group == group] = maximum_entropy(blocks.of_group(group)).chance
    else:
        chance = (fitted := maximum_entropy(blocks)).chance
        if fitted.free.any() and not are_few(len(chance), sizes):
            return Family(chance, sizes, fitted.rectangle())
    return Trials(chance, chance, sizes)


class SDSM(ConditionalModel):
    name = "sdsm"
    title = "the stochastic degree sequence model (SDSM)"
    description = "which fills each cell independently with a chance set by the two nodes' degrees"
    references = (NEAL_2014,)
    needs_data = False
    record_keys: ClassVar = {"probabilities": str, "tails": str, **RECORD_KEYS}

    def __init__(
        self,
        B: Incidence,
        *,
        tails: str = "exact",
        probabilities: str = "bicm",
        strata: Any = None,
        agent_strata: Any = None,
        required: Any = None,
        prohibited: Any = None,
        tenure: Any = None,
    ) -> None:
        tails = choice("tails", tails, ("exact", "rna"))
        fit = choice("probabilities", probabilities, ("bicm", *_REGRESSIONS, "polytope"))
        fit = "bicm" if fit == "polytope" else fit
        super().__init__(B, strata, agent_strata, required, prohibited, tenure)
        layout = self.whole_layout
        # A saved layout is no condition: that of a probit fit holds only its classes.
        given = None if strata is layout else strata, agent_strata, required, prohibited, tenure
        if fit != "bicm" and any(option is not None for option in given):
            raise OptionError(
                "strata=, agent_strata=, required=, prohibited= and tenure= work only with "
                'probabilities="bicm".'
            )
        if tails == "rna" and layout.within is not None:
            raise OptionError('strata= need exact tails. Leave out tails="rna".')
        self.record = {"tails": tails, "probabilities": fit} | self.record
        if fit == "probit":  # the degrees do not settle it
            self.record["constraint_blocks"] = layout.as_text()
        self.estimates, self._layout, self._fit = tails == "rna", layout, fit

    @cached_property
    def _trials(self) -> Trials | Stratified:
        if self._layout.within is None:
            return fitted_trials(self._layout.strata[0], self._fit)
        return Stratified(self._layout, fitted_trials, self.workers)

    @property
    def has_quick_tails(self) -> bool:
        return isinstance(self._trials, Stratified) or self._trials.is_quick

    @property
    def has_affinities(self) -> bool:
        return False

    def portable(self) -> Any:
        assert self._trials  # fitted here, while the data are at hand
        return super().portable()

    @classmethod
    def _saved_options(cls, record: Mapping[str, Any]) -> dict[str, Any]:
        return {name: record[name] for name in ("tails", "probabilities")}

    @cached_property
    def _chances(self) -> tuple[Sparse, Array]:
        """Each agent's chance for each kind of artifact, and each artifact's kind."""
        agents, artifacts = self.B.matrix.shape
        places = self._layout.places or [(np.arange(agents), np.arange(artifacts))]
        # Kind 0 is for the strata without memberships.
        kind, tables = np.zeros(artifacts, dtype=np.int64), [sparse.coo_array((agents, 1))]
        for blocks, (rows, columns) in zip(self._layout.strata, places, strict=True):
            kind[columns] = kind.max(initial=0) + 1 + blocks.artifact_class
            own = sparse.coo_array(fitted_trials(blocks, self._fit).chances[blocks.agent_class])
            shape = agents, own.shape[1]
            tables.append(sparse.coo_array((own.data, (rows[own.row], own.col)), shape))
        return sparse.hstack(tables, format="csr"), kind

    def cell_chances(self, rows: Array | slice = slice(None)) -> Array:
        """Return the chance of every membership of these agents."""
        chances, kind = self._chances
        return np.asarray(chances[rows].toarray().take(kind, axis=1))

    @cached_property
    def _draws(self) -> ColumnDraws:
        chances, kind = self._chances
        return ColumnDraws(self.B.matrix.shape, kind, chances.tocoo().row, chances.indices)

    def random_matrix(self, generator: np.random.Generator) -> Sparse:
        counts = generator.binomial(self._draws.size, np.minimum(self._chances[0].data, 1))
        return self._draws.matrix(counts, generator)

    def null_moments(self, a: Array, b: Array) -> tuple[Array, Array]:
        return self._trials.moments(a, b)

    def tails(self, cells: Cells) -> Tails:
        if not self.estimates or isinstance(self._trials, Stratified):
            return super().tails(cells)
        normal = self._trials.normal(cells.a, cells.b)
        return Tails(normal.mean, normal.tail(cells.weight, 1), normal.tail(cells.weight, -1))

    def distributions(
        self, a: Array, b: Array, low: Array, high: Array, depth: float
    ) -> Distributions:
        exact = self._trials.distributions(a, b, low, high, depth)
        if not self.estimates or isinstance(self._trials, Stratified):
            return exact
        return replace(exact, estimate=self._trials.normal(a, b).tail)

    def _held_degrees(self) -> None:
        return None

    def _mean_bounds(self) -> Sparse | None:
        if isinstance(self._trials, Stratified):
            return self._trials.mean_bounds
        return self.layout and self.layout.strata[0].mean_bounds(self._trials.chances)

    def _shuffled(self) -> Any:
        # The chances are fitted afresh to each matrix, so they do not say how often the test errs.
        return solution_of(self, QUICK_STEPS, Effort(rough=True))

    @property
    def has_distributions(self) -> bool:
        ones = self._layout.strata[0].ones
        return not self.estimates or len(ones) * ones.size <= _MOST_EXACT_WORK

    @classmethod
    def methods_sentences(cls, record: Mapping[str, Any], cite: Callable[..., str]) -> list[str]:
        source, cited = _FIT_WORDS[record["probabilities"]]
        tails = "computed exactly"
        if record["tails"] == "rna":
            tails = f"taken from the refined normal approximation{cite(HONG_2013)}"
        tails = f", and the Poisson-binomial tails were {tails}" if "tests" in record else ""
        return [
            f"The chances came from {source}{cite(*cited)}{tails}.",
            *super().methods_sentences(record, cite),
        ]
