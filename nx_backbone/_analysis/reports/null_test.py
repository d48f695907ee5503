"""The result of testing one statistic of a whole network."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from nx_backbone._analysis.reports.phrases import count
from nx_backbone._data.containers import Array
from nx_backbone._inference.nulls.model import NullModel
from nx_backbone._inference.statistics import STATISTICS
from nx_backbone._plots.distribution import plot_statistic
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
