"""Testing one statistic of a whole network against a null model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_backbone._analysis.charts import plot_statistic
from nx_backbone._analysis.provenance import count
from nx_backbone._analysis.signed import group_numbers
from nx_backbone._data.between import chosen_agents
from nx_backbone._data.containers import Array, Incidence, Sparse
from nx_backbone._data.errors import BackboneWarning, OptionError, TooFewTrialsWarning, warn
from nx_backbone._data.independence import require_independent
from nx_backbone._data.options import choice, flag, rereadable, resolve_seed, whole_number
from nx_backbone._data.record import facts_of
from nx_backbone._data.sides import Sides
from nx_backbone._engine.decision import ALTERNATIVES
from nx_backbone._engine.model import NullModel
from nx_backbone._engine.samples import Chains, unstacked
from nx_backbone._engine.workers import Stage, Workers
from nx_backbone._nulls.poisson_binomial import Trials
from nx_backbone._nulls.sdsm.model import SDSM
from nx_backbone._nulls.statistics import STATISTICS, Statistic, chances_of_counting
from nx_backbone._pipeline import types as t
from nx_backbone._pipeline.request import Nodes
from nx_backbone._pipeline.sampling import Original, fitted_for_samples, seeded_chains
from nx_backbone._version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TESTS = {
    "two-sided": "two-sided",
    "greater": "one-sided, for a high value",
    "less": "one-sided, for a low value",
}


@dataclass(frozen=True, eq=False)
class NullTest:
    """One statistic of a network, beside what a null model gives. `narrative` words it.

    Attributes
    ----------
    statistic : str
        Its name, or the function's followed by ``()``.
    model, alternative : str
        As they were asked for.
    observed : float
        The data's value.
    expected, sd : float
        The null mean and standard deviation.
    z : float
        ``(observed - expected) / sd``, or 0 if the statistic cannot vary.
    p_value : float
        For a two-sided test, twice the smaller tail, and at most 1.
    samples : numpy.ndarray or None
        The value in each trial. None if the distribution was computed exactly.
    """

    statistic: str
    model: str
    alternative: str
    observed: float
    expected: float
    sd: float
    z: float
    p_value: float
    samples: Array | None = field(repr=False)
    #: The null distribution's values and their chances.
    _null: tuple[Array, Array] = field(repr=False)
    _kind: type[NullModel] = field(repr=False)
    _record: Mapping[str, Any] = field(repr=False)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution and the observed value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        name = self._words().removeprefix("the ")
        labels = name[0].upper() + name[1:], f"Probability under {self.model}", self._outcome()
        return plot_statistic(
            *self._null, ax, labels=labels, observed=self.observed, expected=self.expected
        )

    def _words(self) -> str:
        named = STATISTICS.get(self.statistic)
        return named.words if named else f"the value of {self.statistic}"

    def _outcome(self) -> str:
        """A p-value that no sample came up to is only a bound."""
        tails = 2 if self.alternative == "two-sided" else 1
        floor = 0 if self.samples is None else tails / (len(self.samples) + 1)
        if self.p_value == 0:
            return f"z = {self.z:.3g}, p < 1e-300"
        return f"z = {self.z:.3g}, p {'=' if self.p_value > floor else '≤'} {self.p_value:.3g}"

    def _sentences(self, cite: Callable[..., str]) -> list[str]:
        record, kind, named = self._record, self._kind, STATISTICS.get(self.statistic)
        how = []
        if self.samples is None:
            how = ["The statistic is Poisson binomial under this model, and was not sampled."]
        elif "trials" not in record:
            how = [
                f"We drew {count(len(self.samples), 'independent random network')} (seed "
                f"{record['seed']}), counting the observed network as one more draw."
            ]
        return [
            f"Our {'simulated ' if record['simulated'] else ''}data tie "
            f"{count(record['agents'], 'agent')} to {count(record['artifacts'], 'artifact')}. We "
            f"used nx_backbone {__version__} to compare {self._words()}"
            f"{cite(*named.references) if named else ''} with its distribution under "
            f"{kind.title or f'the model {kind.name}'}"
            f"{f', {kind.description}' if kind.description else ''}{cite(*kind.references)}.",
            *kind.methods_sentences(record, cite),
            *how,
            f"It was {self.observed:.5g}, against a null mean of {self.expected:.5g} (SD "
            f"{self.sd:.3g}; {self._outcome()}, {_TESTS[self.alternative]}).",
            *(f"The software warned that {each}." for each in kind.cautions(record)),
        ]


#: Gives a value for each sample of a stack.
Measure = Callable[[Sparse], Array]
#: Values that differ by no more than so many roundings are ties, as in SciPy.
_ROUNDINGS = 100
#: A sound test rejects more than this share of so many shuffles once in 200 times.
_MOST_REJECTED, _SHUFFLES = 0.11, 100


def null_test(
    B: t.Same,
    statistic: t.StatisticName | Callable[[t.Same], Any],
    *,
    trials: int = 9999,
    alternative: t.Alternative = "two-sided",
    model: t.NullModelName = "fdsm",
    groups: Any = None,
    agents: Any = None,
    seed: Any = None,
    independent: bool = False,
    nodes: Nodes = None,
    side: Any = None,
    side_attr: str | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> NullTest:
    r"""Test whether a statistic of the whole network is beyond what a null model gives.

    A tail is :math:`(b + 1) / (n + 1)` if :math:`b` of :math:`n` samples are at least as extreme
    as the data. Values that differ only by rounding are ties, and count in both tails.

    Parameters
    ----------
    B : graph, matrix or DataFrame
        Two-mode data: a networkx or igraph graph, or a 0/1 table of agents by artifacts.
    statistic : str or callable
        A function that returns a number for a network of the input's type. It gets the data as
        it gets the samples, without edge attributes, and may run in several threads. A name is
        far faster. With :math:`w` for a pair's weight, and :math:`d \ge d'` for its degrees:

        - ``"within_groups"``: the share of the sum of all :math:`w` that lies within ``groups``.
        - ``"c_score"``: the mean of :math:`(d - w)(d' - w)` over the pairs of agents.
        - ``"mean_square"``: their mean of :math:`w^2`.
        - ``"nodf"``: the mean of :math:`100 w / d'` over the pairs of agents and those of
          artifacts, in which a pair with :math:`d = d'` or :math:`d' = 0` counts as 0.
        - ``"coverage"``, ``"exclusivity"``, ``"overlap"``: the artifacts with at least one, exactly
          one, or several of ``agents``. Under SDSM these are computed exactly, without trials.
    trials : int
        The number of random networks.
    alternative : {"two-sided", "greater", "less"}
        Which tail counts. A two-sided p-value is twice the smaller.
    model : str
        A null model of two-mode data, as in `backbone`. ``"auto"`` is FDSM. Under SDSM, the test
        is refused if it would also reject mere shuffles of the data, as it often does.
    groups : str, mapping or list
        For ``"within_groups"``: the agents' groups, as in `modularity`. They must not have been
        found in these same data, or the test means nothing.
    agents : iterable
        For a set's statistics: at least two agents.
    seed : int or generator, optional
        One seed gives one result, on any number of workers.
    independent, nodes, side, side_attr, n_jobs, progress
        As in `backbone`.
    **options
        The model's own options, such as ``strata``, ``prohibited`` or ``thinning``.

    Returns
    -------
    NullTest

    See Also
    --------
    null_samples : The random networks themselves.
    null_distribution : The same for one pair's weight.

    References
    ----------
    Stone and Roberts (1990), Oecologia 85, 74-79. Almeida-Neto et al. (2008), Oikos 117,
    1227-1239.

    Examples
    --------
    >>> B = nx.davis_southern_women_graph()
    >>> test = nxb.null_test(B, "c_score", trials=999, alternative="greater", seed=1)
    >>> round(test.observed, 2), test.p_value
    (7.49, 0.001)
    """
    trials, seed = whole_number("trials", trials, 1), resolve_seed(seed)
    tested, options = choice("alternative", alternative, ALTERNATIVES), rereadable(options)
    if callable(statistic):
        name = getattr(statistic, "__name__", "statistic").replace("<lambda>", "statistic") + "()"
    else:
        name = choice("statistic", statistic, STATISTICS)
    named, workers = STATISTICS.get(name), Workers(n_jobs, progress)
    with workers.stage("Working"):
        original = Original.of(B, Sides(nodes, side, side_attr), options.get("prohibited"))
        data = original.B
        labels = _labels(data, name, named, groups, agents)
        if not flag("independent", independent):
            require_independent(data)
        fitted = fitted_for_samples(data, model, options, seed, workers)
        measure: Measure = partial(_by_function, statistic, original)
        if named:
            measure = partial(_by_name, named, labels)
        observed = measure(data.matrix)[0]
        samples = None
        if named and named.counted and isinstance(fitted, SDSM):
            cells = fitted.cell_chances(np.flatnonzero(labels))
            null, moments, tails = _exactly(chances_of_counting(cells, named.counted), observed)
        else:
            samples = _sampled(fitted._chains(trials), measure, trials, seed, workers)
            null, moments, tails = _summarised(samples, observed)
        expected, sd = moments
        if isinstance(fitted, SDSM) and sd:
            held = {key: value for key, value in options.items() if key in SDSM.option_scopes}
            shuffles = fitted_for_samples(data, "fdsm", held, seed, workers)._chains(_SHUFFLES)
            z_shuffled = (_sampled(shuffles, measure, _SHUFFLES, seed, workers) - expected) / sd
            # SDSM lets the degrees vary, and that alone shifts most statistics of a whole network.
            if (share := np.mean(abs(z_shuffled) > 1.96)) > _MOST_REJECTED:
                raise ValueError(
                    f"Under SDSM, {name} is significant even in {share:.0%} of plain shuffles of "
                    'the data, so this test would mislead. Use model="fdsm".'
                )
    if not sd and (samples is None or trials > 1) and min(tails) == 1:
        warn(
            f"This test can show nothing: {name} is {observed:.5g} in every null network. The "
            "model holds it fixed, or leaves nothing to shuffle. Hold less fixed.",
            BackboneWarning,
        )
    p_value = {"greater": tails[0], "less": tails[1], "two-sided": min(2 * min(tails), 1)}[tested]
    if samples is not None and min(tails) == 1 / (trials + 1) and 0.05 <= p_value <= 2 * min(tails):
        warn(
            f"No sample came up to the data, but {trials} trials cannot give a p-value below 0.05. "
            "Use trials=999 or more.",
            TooFewTrialsWarning,
        )
    z = float(observed - expected) / sd if sd else 0.0
    simulated = facts_of(data.agents.graph_attrs).simulated
    record = {**fitted.record, "seed": seed, "simulated": simulated}
    record |= dict(zip(("agents", "artifacts"), data.matrix.shape, strict=True))
    numbers = float(observed), expected, sd, z, float(p_value)
    return NullTest(name, fitted.name, tested, *numbers, samples, null, type(fitted), record)


def _labels(B: Incidence, name: str, named: Statistic | None, groups: Any, agents: Any) -> Array:
    """Return each agent's group, or whether it is in the set."""
    for option, given in (("groups", groups), ("agents", agents)):
        if named and named.needs == option and given is None:
            raise OptionError(f"The statistic {name!r} needs {option}=.")
        if given is not None and not (named and named.needs == option):
            raise OptionError(f"The statistic {name!r} takes no {option}=. Leave it out.")
    if named and len(B.agent_ids) < 2:
        raise ValueError(f"The statistic {name!r} needs two agents. Check that side= names them.")
    if groups is not None:
        return group_numbers(B.agents, groups)[0]
    chosen = chosen_agents(B, agents, "agents")
    if named and chosen.sum() < 2:
        raise ValueError(f"The statistic {name!r} is of a set: name at least two different agents.")
    return chosen


def _by_name(named: Statistic, labels: Array, stack: Sparse) -> Array:
    return named.measure(stack, stack.shape[0] // len(labels), labels)


def _by_function(function: Any, original: Original, stack: Sparse) -> Array:
    values = []
    for sample in unstacked(stack, original.B.matrix.shape):
        value = function(original.with_memberships(sample))
        value = value[()] if isinstance(value, np.ndarray) else value
        if not isinstance(value, Real | np.bool_) or not np.isfinite(float(value)):
            raise ValueError(
                f"The statistic must return one finite number for the data and for every null "
                f"network, not {value!r:.80}."
            )
        values.append(value if isinstance(value, np.floating) else float(value))
    return np.array(values)


def _sampled(chains: Chains, measure: Measure, trials: int, seed: int, workers: Workers) -> Array:
    found = []
    with workers.stage("Sampling", trials, "trials") as stage:
        tasks = [(*chain, stage) for chain in seeded_chains(trials, seed)]
        for values, reported in workers.run(_measure_chain, (chains, measure), tasks):
            found.append(values)
            stage.advance(len(values) - reported)
    return np.concatenate(found)


def _measure_chain(
    shared: tuple[Chains, Measure], seed: np.random.SeedSequence, samples: int, stage: Stage
) -> tuple[Array, int]:
    (chains, measure), found, reported = shared, [np.empty(0)], 0
    for stack in chains.stacks(seed, samples, stage):
        try:
            with stage.around_a_call():
                found.append(measure(stack))
        except Exception as error:
            error.add_note("The statistic worked on the data, and failed on a null network.")
            raise
        reported += stage.advance(len(found[-1]))
    return np.concatenate(found), reported


#: The values and their chances; the mean and the standard deviation; the upper and lower tail.
_NullSummary = tuple[tuple[Array, Array], tuple[float, float], tuple[float, float]]


def _summarised(samples: Array, observed: Any) -> _NullSummary:
    precision = np.finfo(observed.dtype if observed.dtype.kind == "f" else float).eps
    rounding = _ROUNDINGS * precision * max(abs(observed), np.median(abs(samples)))
    upper, lower = (
        (1 + int((sign * (samples - observed) >= -rounding).sum())) / (len(samples) + 1)
        for sign in (1, -1)
    )
    sd = float(samples.std(ddof=1)) if np.ptp(samples) > rounding else 0.0
    ordered = np.sort(samples)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > rounding)
    null = ordered[starts], np.diff(starts, append=len(samples)) / len(samples)
    return null, (float(samples.mean()), sd), (upper, lower)


def _exactly(chances: Array, observed: Any) -> _NullSummary:
    """Summarise the number of successes in independent trials."""
    distinct, sizes = np.unique(chances, return_counts=True)
    only, at = np.zeros(1, dtype=np.int64), np.array([observed], dtype=np.int64)
    trials = Trials(distinct[None, :], np.ones((1, len(distinct))), sizes)
    found = trials.distributions(only, only, at, at, 1e-6)
    _, upper, lower = found.tails_at(only, at)
    pmf = found.probabilities()
    likely = np.flatnonzero(pmf > 1e-4 * pmf.max())
    moments = float(found.mean[0]), float(found.sd[0])
    return (found.first[0] + likely, pmf[likely]), moments, (float(upper[0]), float(lower[0]))
