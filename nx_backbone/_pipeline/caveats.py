"""Warnings: of a backbone that is true but may disappoint, or of a risk that was chosen by name.

All that apply are recorded with the backbone, and the first is warned of.
"""

from collections.abc import Callable
from typing import NamedTuple

from nx_backbone._data.errors import BackboneWarning, TooFewTrialsWarning, warn
from nx_backbone._data.record import Record
from nx_backbone._engine.corrections import DISCRETE
from nx_backbone._engine.registry import structural_model

#: Leaving out up to this share of the pairs hardly changes a correction.
_FEW_LEFT_OUT = 0.1
#: Up to these shares of the edges may owe their place to a tie, among tests and among scores.
_FEW_BY_LABEL, _FEW_BY_HASH = 0.25, 0.5
_NO_CONTROL = "The correction cannot control its error rate"


class Caveat(NamedTuple):
    """``sentence`` completes "The software warned that ..." in a methods paragraph.

    ``advice`` gives the warning for a record, or nothing if the caveat does not apply.
    """

    sentence: str
    advice: Callable[[Record], str | None] = lambda record: None
    category: type[Warning] = BackboneWarning


def _few_trials(record: Record) -> str | None:
    if record.trials_needed is None:
        return None
    text = (
        f"{int(record['trials']):,} trials are too few: some pairs cannot get a p-value below "
        f"{record['p_floor_reached']:.3g}, and the test needs one below {record.cut:.3g}. Run the "
        f"model with trials={record.trials_needed}."
    )
    if record.get("trials_chosen"):  # the user took no such risk
        raise ValueError(text)
    return text


def _selected_pairs(record: Record) -> str | None:
    if record.pairs != "nonzero" or record.correction in ("none", DISCRETE):
        return None
    if record.tests >= (1 - _FEW_LEFT_OUT) * record.pairs_on_offer:
        return None
    return (
        f'{_NO_CONTROL}: pairs="nonzero" picks the {record.tests:,} of {record.pairs_on_offer:,} '
        'pairs that already look tied. Use pairs="all".'
    )


def _approximate_tails(record: Record) -> str | None:
    if not record.is_corrected or record.get("tails") != "rna":
        return None
    return f'{_NO_CONTROL}: tails="rna" is far too small in the far tails. Use tails="exact".'


def _weighted_filter(record: Record) -> str | None:
    """Only the marginal likelihood filter has exact tails for pairs without an edge."""
    exact = record.edge_pairs == "missing_as_zero" and record.model == "marginal_likelihood"
    if not record.is_corrected or record.weight_attr is None or exact:
        return None
    return (
        f"{_NO_CONTROL}: the p-values of a filter for weighted graphs are too small even on "
        "noise. Leave out correction= and read them as a ranking."
    )


def _dependent(record: Record) -> str | None:
    """Such data are refused, so only p-values that an earlier release saved have these marks."""
    is_marked = record.memberships_persist or record.twin_sets or record.pairs_apart
    if record.agent_degree_counts is None or record.independent or not is_marked:
        return None
    if not (record.memberships_persist or record.twin_sets) and "prohibited" in record:
        return None
    return (
        "These p-values take repeated artifacts for fresh evidence, or absence for opposition. "
        "Run the model on the data again."
    )


def _mostly_chance(record: Record) -> str | None:
    if not 0 < record.edges_kept < 2 * (record.chance_edges or 0):
        return None
    remedy = 'model="fdsm" and correction="auto"' if record.model != "fdsm" else 'correction="auto"'
    return (
        f"Chance alone would give about {format_expected(record.chance_edges)} edges at this cut, "
        f"against the {record.edges_kept:,} kept, so most of them may mean nothing. Use "
        f"{'a lower top=' if record.is_ranked else remedy}."
    )


def _tied(record: Record) -> str | None:
    if record.is_structural:
        # Without ``top``, ties among high scores are harmless, and common: any clique has them.
        tied = (record.tied_edges if record.is_ranked else record.tied_lowest) or 0
        if tied <= _FEW_BY_HASH * record.edges_kept:
            return None
        return (
            f"The rule for ties chose {tied:,} of the {record.edges_kept:,} edges kept, from among "
            "equal scores. Keep fewer, or try another model=."
        )
    if record.top_tied is None or record.top_tied_kept <= _FEW_BY_LABEL * record.top_edges:
        return None
    return (
        f"{record.top_tied_kept:,} of the {record.top_edges:,} edges were chosen by their labels "
        f"alone, from {record.top_tied:,} pairs that tie for the last place. To keep all of those, "
        f"pass top={record.top_edges - record.top_tied_kept + record.top_tied}."
    )


def _empty(record: Record) -> str | None:
    only_a_forest = record.is_structural and record.connectors and record.get("parameter") == 0
    if record.edges_kept or only_a_forest:
        return None
    apart = " but for its connectors" if record.connectors else ""
    text = f"The backbone is empty{apart}: {why_empty(record)}"
    if (without := record.get("without_covariates")) is not None:
        text += f" Without the covariates this test keeps {without:,}."
    return text


def why_empty(record: Record) -> str:
    """Return the reason that a backbone was made without edges."""
    if not record.tests:
        return "there was no pair to test." if record.is_two_mode else "the graph has no edges."
    if record.is_ranked:
        return "no pair could be a positive edge."
    if record.is_structural:
        rule = structural_model(record).rule(record)
        return f"the highest score is {record.score_max:.3g}, and the rule keeps {rule}."
    if record.alpha is None:
        return (
            f"the weights run from {record.weight_min:g} to {record.weight_max:g}, inside the cut."
        )
    if record.significant:
        return f"all {record.significant:,} significant pairs are negative, and signed=False."
    if record.p_smallest == 1:
        return "every tested tail is 1, as when what is held fixed leaves nothing to shuffle."
    reason = f"the smallest tail is {record.p_smallest:.3g}, and the cut is {record.cut:.3g}."
    if record.p_smallest < record.cut:
        reason = "the smallest tail is within the error of sampling of the cut."
    if (edges := record.uncorrected_edges) is None:
        return reason
    reason += f" correction=None would keep {edges:,} edge{'' if edges == 1 else 's'}"
    if edges and record.uncorrected_chance is not None:
        reason += (
            f", where chance alone would give about {format_expected(record.uncorrected_chance)}"
        )
    return reason + "."


def format_expected(edges: float) -> str:
    """Return an expected number of edges as text."""
    return f"{edges:,.0f}" if edges >= 10 else f"{edges:.2g}"


_NO_PROMISE = "the correction does not control its error rate"
CAVEATS = {
    "trials": Caveat(
        "the trials were too few for some pairs to reach significance",
        _few_trials,
        TooFewTrialsWarning,
    ),
    "nonzero": Caveat(f"{_NO_PROMISE} when so many pairs are left untested", _selected_pairs),
    "rna": Caveat(f"{_NO_PROMISE} with approximate tails", _approximate_tails),
    "filter": Caveat(f"{_NO_PROMISE} for a filter of weighted graphs", _weighted_filter),
    "dependent": Caveat("the artifacts repeat, or some agents were absent", _dependent),
    "chance": Caveat("chance accounts for over half of the edges", _mostly_chance),
    "tied": Caveat("many edges were chosen from among equals by their labels alone", _tied),
    "empty": Caveat("the backbone is empty", _empty),
    # Only saved results have these.
    "persist": Caveat("memberships that last several periods were counted once in each"),
    "repeated": Caveat("nearly every sizeable artifact has an exact twin, and was counted again"),
    "absent": Caveat("some agents were never active at the same time, which looks like opposition"),
    "quarter": Caveat("chance accounts for over a quarter of the edges"),
}


def warn_of_caveats(record: Record) -> dict[str, str]:
    """Warn of the first caveat that applies to a new result; return the record of them all."""
    found = {name: text for name, caveat in CAVEATS.items() if (text := caveat.advice(record))}
    for name, text in found.items():
        warn(text, CAVEATS[name].category)
        return {"caveats": " ".join(found)}
    return {}


def caveats_of(record: Record) -> list[str]:
    """Return the sentence of each caveat that was recorded."""
    sentences = {name: caveat.sentence for name, caveat in CAVEATS.items()}
    if record.is_structural:
        sentences["tied"] = "the rule for ties, not the score, chose over half of the edges"
    return [sentences[name] for name in (record.caveats or "").split() if name in sentences]
