"""How a result was made: read back from its record, and put into words."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from nx_backbone._analysis.signed import signs_or_weights
from nx_backbone._data.containers import Network
from nx_backbone._data.options import keywords_of
from nx_backbone._data.periods import format_period
from nx_backbone._data.record import THRESHOLD, Record, Reference, read_record, restore_integers
from nx_backbone._engine.registry import model_of
from nx_backbone._engine.structure import StructuralModel
from nx_backbone._nulls.biwcm import BRUNO_2023
from nx_backbone._pipeline.caveats import caveats_of
from nx_backbone._pipeline.one_mode import MISSING_AS_ZERO
from nx_backbone._pipeline.request import to_network

# fmt: off
DOMAGALSKI_2021 = Reference(
    "Domagalski, R. and Neal, Z. P. and Sagan, B.", 2021,
    "Backbone: An R package for extracting the backbone of bipartite projections",
    "PLOS ONE", "16", "e0244363", "10.1371/journal.pone.0244363",
)
BENJAMINI_1995 = Reference(
    "Benjamini, Y. and Hochberg, Y.", 1995,
    "Controlling the false discovery rate: a practical and powerful approach to multiple testing",
    "Journal of the Royal Statistical Society Series B", "57", "289-300",
    "10.1111/j.2517-6161.1995.tb02031.x",
)
BENJAMINI_2001 = Reference(
    "Benjamini, Y. and Yekutieli, D.", 2001,
    "The control of the false discovery rate in multiple testing under dependency",
    "Annals of Statistics", "29", "1165-1188", "10.1214/aos/1013699998",
)
DOHLER_2018 = Reference(
    "Döhler, S. and Durand, G. and Roquain, E.", 2018,
    "New FDR bounds for discrete and heterogeneous tests",
    "Electronic Journal of Statistics", "12", "1867-1900", "10.1214/18-EJS1441",
)
HOCHBERG_1988 = Reference(
    "Hochberg, Y.", 1988, "A sharper Bonferroni procedure for multiple tests of significance",
    "Biometrika", "75", "800-802", "10.1093/biomet/75.4.800",
)
HOLM_1979 = Reference(
    "Holm, S.", 1979, "A simple sequentially rejective multiple test procedure",
    "Scandinavian Journal of Statistics", "6", "65-70",
)
HOMMEL_1988 = Reference(
    "Hommel, G.", 1988,
    "A stagewise rejective multiple test procedure based on a modified Bonferroni test",
    "Biometrika", "75", "383-386", "10.2307/2336190",
)
ZELEN_1971 = Reference(
    "Zelen, M.", 1971, "The analysis of several 2 x 2 contingency tables",
    "Biometrika", "58", "129-137", "10.1093/biomet/58.1.129",
)
# fmt: on


def provenance(G: Any) -> tuple[Network, Record]:
    """Return a result and its record, or raise if it has none."""
    if isinstance(G, dict):
        raise TypeError(
            "Pass one backbone, not a dict of them. trend() and compare() describe several."
        )
    network = to_network(G)
    record = read_record(network.graph_attrs)
    if record.agents is None:
        raise ValueError(
            "This graph does not record how it was made. Pass a result of nx_backbone, as a graph "
            "or an edge table; GraphML and JSON keep the record, but GEXF and matrices do not."
        )
    if model := model_of(record):
        restore_integers(record, model.record_keys)
    return network, record


def edits(network: Network, record: Record) -> str | None:
    """Say how a graph differs from the result that its record describes, if it does."""
    then, now = [], []
    if len(network.nodes) != (nodes := record.get("kept_agents", record.agents)):
        then, now = [f"{nodes:,} nodes"], [f"{len(network.nodes):,}"]
    signs = np.sign(signs_or_weights(network)) if record.result == "backbone" else None
    expected, found = edges_then(record), len(network.source)
    if expected is not None and found != expected:
        then, now = [*then, f"{expected:,} edges"], [*now, f"{found:,}"]
    elif signs is not None and (signs > 0).sum() != record.get("positive_edges", (signs > 0).sum()):
        then = [*then, f"{record.positive_edges:,} positive edges"]
        now = [*now, f"{(signs > 0).sum():,}"]
    if then:
        return f"it was made with {' and '.join(then)}, and now has {' and '.join(now)}."
    pairs = record.pairs_on_offer
    if record.pairs == "all" and record.tests != pairs:
        return f"only {record.tests:,} of the {pairs:,} pairs that were scored were tested."
    return None


def edges_then(record: Record) -> int | None:
    """Return the number of edges that a result was made with, if its record tells."""
    if record.result != "backbone":
        return record.positive_edges if record.tests is None else record.tests
    signed = record.keeps_negative
    if record.positive_edges is not None:
        return record.positive_edges + (record.negative_edges if signed else 0)
    return record.significant if signed else None  # all that an older file can tell


def chance_of(record: Record) -> float | None:
    """Return the expected number of edges, of the signs that the graph still has."""
    return record.chance_edges if record.keeps_negative else record.chance_positive


def mean_stability(network: Network, record: Record) -> float | None:
    """Return the mean over the edges that the graph has now, if it was measured for them all."""
    shares = np.asarray(network.edge_attrs.get("stability", ()) if record.stability_draws else ())
    return float(shares.mean()) if len(shares) and shares.dtype.kind in "fi" else None


def options_of(record: Record) -> dict[str, Any]:
    """Return the recorded values that are options of the method."""
    names = ["upper", "lower", "diagonal"]
    if model := model_of(record):
        keywords = keywords_of(model) or ()
        names = [name for name in (*model.record_keys, *keywords) if name in keywords]
    return {name: record[name] for name in names if name in record}


def model_title(record: Record) -> str:
    """Return a noun phrase for the method."""
    if record.model is None:
        return "none (a weighted projection)"
    if record.model == THRESHOLD:
        return "a universal threshold"
    model = model_of(record)
    return model.title if model and model.title else f"the {record.model} model"


def cautions_of(record: Record) -> list[str]:
    """Return a clause for each thing that was warned of: the model's first, then the test's."""
    model = model_of(record)
    return [*(model.cautions(record) if model else ()), *caveats_of(record)]


_CORRECTIONS: dict[str, tuple[str, tuple[Reference, ...]]] = {
    "bonferroni": ("the Bonferroni correction", ()),
    "holm": ("Holm's procedure", (HOLM_1979,)),
    "hochberg": ("Hochberg's procedure", (HOCHBERG_1988,)),
    "hommel": ("Hommel's procedure", (HOMMEL_1988,)),
    "bh": ("the Benjamini-Hochberg procedure", (BENJAMINI_1995,)),
    "discrete_bh": (
        "the step-up false-discovery procedure for discrete tests",
        (DOHLER_2018,),
    ),
    "by": ("the Benjamini-Yekutieli procedure", (BENJAMINI_2001,)),
}


def correction_clause(correction: str, cite: Callable[..., str]) -> str:
    """Return the clause that ends a sentence about a test."""
    if correction == "none":
        return "without correcting for multiple tests"
    procedure, cited = _CORRECTIONS[correction]
    return f"adjusting the p-values with {procedure}{cite(*cited)}"


def count(number: int, noun: str) -> str:
    """Return "1 edge" or "2 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choice_sentences(record: Record) -> list[str]:
    """Return what a methods paragraph says of ``model="auto"``."""
    return ["The software chose this method by its automatic rule."] if record.chosen_by else []


def top_phrase(record: Record) -> str:
    """Return what was kept, such as "the 10 of 45 with the smallest p-values, up to 0.01"."""
    best = "with the highest scores"
    if record.weight_attr is not None:
        best += " and, among equals, the largest weights"
    if record.top_affinity is not None:
        best = f"with the largest affinities, down to {record.top_affinity:.2g}"
    elif record.top_p_value is not None:
        best = f"with the smallest p-values, up to {record.top_p_value:.2g}"
    elif record.top_weight is not None:
        best = f"with the largest weights, down to {record.top_weight:g}"
    phrase = f"the {record.top_edges:,} of {record.top_of:,} {best}"
    if record.top_tied is None:
        return phrase
    return (
        f"{phrase}; of the {record.top_tied:,} that tied for the last place, labels chose "
        f"{record.top_tied_kept:,}"
    )


def connector_sentences(record: Record) -> list[str]:
    """Return what a methods paragraph says of ``connected``."""
    if record.connectors is None:
        return []
    if not record.connectors:
        return ["No edge had to be added to keep it connected."]
    return [
        f"Of the positive edges, {record.connectors:,} did not pass the cut, but came from a "
        "maximum spanning forest, to keep the backbone as connected as the whole network."
    ]


_TESTED_CELLS = re.compile(r"biwcm for (\w+), alpha (\S+), correction (\w+)")


def sets_phrase(record: Record) -> str:
    """Return what follows "pairs" if only some were chosen, such as " among 20 chosen agents"."""
    if record.between_pairs is None:
        return ""
    first, second, both = record.between_first, record.between_second, record.between_both
    if first == second == both:
        return f" among {both:,} chosen agents"
    few, many = sorted((first, second))
    others = "all the others" if many == record.agents else f"a set of {many:,}"
    if many == record.agents and few > 1:
        return f" that include one of {few:,} chosen agents"
    return f" between {'one agent' if few == 1 else f'a set of {few:,} agents'} and {others}"


def sets_of_changes(record: Record) -> str:
    """Return what ``changes`` compared, such as "from 90 artifacts to 120 others"."""
    after = record.artifacts - record.artifacts_before
    return f"from {count(record.artifacts_before, 'artifact')} to {count(after, 'other')}"


def period_span(record: Record) -> str:
    """Return "1990", "1990 to 1992", or nothing for data that were not cut into periods."""
    ends = (end for end in (record.period_first, record.period_last) if end is not None)
    return " to ".join(dict.fromkeys(map(format_period, ends)))


def period_phrase(record: Record) -> str:
    """Return what follows the data of one period, such as " in the period 1990"."""
    several = record.period_first != record.period_last
    return (
        period_span(record)
        and f" in the {'periods' if several else 'period'} {period_span(record)}"
    )


def binarising_clause(record: Record, cite: Callable[..., str]) -> str:
    """Return the clause that says which values counted as ties, if the data were binarised."""
    if record.binarized is None:
        return ""
    rule = str(record.binarized)
    if rule.startswith("rca"):
        cut = rule.removeprefix("rca ") if rule != "rca" else "at least 1"
        return f", counting a tie where its revealed comparative advantage was {cut}"
    if test := _TESTED_CELLS.fullmatch(rule):
        return (
            ", counting a tie where its value was significantly large under the bipartite weighted "
            f"configuration model for {test[1]}{cite(BRUNO_2023)} at alpha = {test[2]}, "
            f"{correction_clause(test[3], cite)}"
        )
    return f", counting a tie where its value was {rule}"


def kind_of_network(record: Record) -> str:
    """Return what goes before "network"."""
    weighted = record.weight_attr is not None or record.weights_ignored
    return "a weighted" if weighted else "an unweighted"


def input_edges(record: Record) -> int:
    """Return the number of edges of the graph that was cut."""
    return int(record.get("input_edges", record.tests))


def tested_pairs(record: Record) -> str:
    """Return the number of a weighted graph's tests, and what they were."""
    kinds = {
        MISSING_AS_ZERO: "pair{} of nodes (a missing edge had weight 0)",
        "nonzero": "edge{} of positive weight",
    }
    kind = kinds.get(record.get("edge_pairs", ""), "edge{}")
    return f"{record.tests:,} {kind.format('' if record.tests == 1 else 's')}"


def _rule(method: type[StructuralModel], record: Record) -> str:
    return top_phrase(record) if record.is_ranked else method.rule(record)


def _ties(record: Record) -> str:
    tied = int(record.get("tied_edges", 0))
    if not tied:
        return ""
    edges = count(tied, "edge")
    if record.get("ties") == "keep" and not record.is_ranked:
        return f"all edges that tied at the cut were kept, which concerned {edges}"
    return f"among equal scores at the cut, a hash of the surrounding graph chose {edges}"


def structural_lines(method: type[StructuralModel], record: Record) -> dict[str, str]:
    """Return a summary's lines on a structural cut."""
    ignored = ", whose weights were ignored" if record.weights_ignored else ""
    lines = {"Scored": f"{record.tests:,} edges{ignored}", "Cut": _rule(method, record)}
    return lines | ({"Ties": ties} if (ties := _ties(record)) else {})


def structural_sentences(
    method: type[StructuralModel], record: Record, cite: Callable[..., str]
) -> list[str]:
    """Return a methods paragraph's sentences on a structural cut."""
    ignored = ", which ignores the weights" if record.weights_ignored else ""
    ties = _ties(record)
    return [
        f"The method was {method.title or record.model}{cite(*method.references)}{ignored}.",
        *choice_sentences(record),
        *method.methods_sentences(record, cite),
        f"We kept {_rule(method, record)}{f'; {ties}' if ties else ''}.",
    ]


def subsamples_phrase(record: Record) -> str:
    """Say how the subsamples behind ``stability`` were drawn."""
    about, how = "", "without replacement"
    if record.stability_clusters is not None:
        about, how = "about ", f"{how} as whole clusters (out of {record.stability_clusters:,})"
    if record.get("strata_count", 0) > 1:
        how += " within the strata"
    return (
        f"{record.stability_draws:,} subsamples of {about}{record.stability_artifacts:,} "
        f"artifacts, drawn {how} (seed {record.stability_seed})"
    )


def stability_sentences(record: Record, mean: float | None) -> list[str]:
    """Say how stability was measured, if it was."""
    if record.stability_draws is None:
        return []
    return [
        f"We repeated the extraction on {subsamples_phrase(record)}.",
        "An edge's stability is the share of them that kept it with its sign"
        + ("." if mean is None else f", and its mean is {mean:.2f}."),
    ]
