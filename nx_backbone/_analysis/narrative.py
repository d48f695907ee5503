"""A methods paragraph from a backbone's record."""

import html
from typing import Any, Literal

from nx_backbone._analysis.null_test import NullTest
from nx_backbone._analysis.provenance import (
    DOMAGALSKI_2021,
    ZELEN_1971,
    binarising_clause,
    cautions_of,
    chance_of,
    choice_sentences,
    connector_sentences,
    correction_clause,
    count,
    edits,
    input_edges,
    kind_of_network,
    mean_stability,
    model_title,
    period_phrase,
    provenance,
    sets_of_changes,
    sets_phrase,
    stability_sentences,
    structural_sentences,
    tested_pairs,
    top_phrase,
)
from nx_backbone._analysis.signed import signs_or_weights
from nx_backbone._data.containers import Network
from nx_backbone._data.options import choice
from nx_backbone._data.record import THRESHOLD, Record, Reference
from nx_backbone._engine.registry import model_of, structural_model
from nx_backbone._engine.workers import with_clock
from nx_backbone._pipeline.caveats import format_expected
from nx_backbone._version import __version__

_AFFINITY = (
    "An edge's affinity is the exponential tilt of its null distribution that makes the observed "
    "weight the mean, which generalises the conditional log odds ratio."
)
_ALTERNATIVES = {
    "two-sided": "a two-sided test",
    "greater": "a one-sided test for high weights",
    "less": "a one-sided test for low weights",
}


@with_clock("Summarising")
def narrative(G: Any, format: Literal["text", "bibtex"] = "text") -> str:
    """Write the methods paragraph for a backbone, true to the options that made it.

    Parameters
    ----------
    G : graph, edge table or NullTest
        A backbone, fresh or read back from GraphML or JSON, or the result of `null_test`.
    format : {"text", "bibtex"}
        The paragraph with its references, or those references as BibTeX.

    Returns
    -------
    str
        It also reports binarising, any caveat that was warned of, and later edits of the graph.

    See Also
    --------
    summary : The same facts in a few lines.

    Examples
    --------
    >>> G = nxb.backbone(nxb.datasets.legislature(), correction="holm")
    >>> "Holm's procedure (Holm 1979)" in nxb.narrative(G)
    True
    """
    as_bibtex = choice("format", format, ("text", "bibtex")) == "bibtex"
    citing = _Citing()
    if isinstance(G, NullTest):
        sentences = G._sentences(citing.cite)
    else:
        network, record = provenance(G)
        citing = writer = _Writer(record)
        sentences = writer.backbone(network)
    cited = sorted(citing.cited, key=lambda work: (work.authors, work.year))
    if as_bibtex:
        return _Text("\n\n".join(work.bibtex() for work in cited))
    return _Text("\n\n".join([" ".join(sentences), *(work.in_full() for work in cited)]))


class _Text(str):
    """A string that a notebook shows as it reads, not in quotes with its line ends escaped."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return f'<div style="white-space: pre-wrap">{html.escape(self)}</div>'

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class _Citing:
    def __init__(self) -> None:
        self.cited: set[Reference] = set()

    def cite(self, *cited: Reference) -> str:
        self.cited.update(cited)
        return f" ({'; '.join(work.in_text() for work in cited)})" if cited else ""


class _Writer(_Citing):
    def __init__(self, record: Record) -> None:
        super().__init__()
        self.record = record

    def backbone(self, network: Network) -> list[str]:
        record = self.record
        if record.result != "backbone":
            raise ValueError(
                "This is not a backbone yet. Pass the result of extract() or backbone()."
            )
        weights = signs_or_weights(network)
        edges = int((weights > 0).sum()), int((weights < 0).sum())
        is_tilt = record.is_two_mode and "direct" not in record  # else it is a coefficient
        return [
            self.data(),
            *(self.threshold() if record.model == THRESHOLD else self.test()),
            *self.outcome(*edges, edits(network, record)),
            *connector_sentences(record),
            *([_AFFINITY] if is_tilt and "affinity_se" in network.edge_attrs else []),
            *stability_sentences(record, mean_stability(network, record)),
            *(f"The software warned that {caveat}." for caveat in cautions_of(record)),
        ]

    def data(self) -> str:
        record, software = self.record, f"nx_backbone {__version__}"
        if not record.is_two_mode:
            return (
                f"We used {software} to extract the backbone of {kind_of_network(record)} "
                f"network of {count(record.agents, 'node')} and "
                f"{count(input_edges(record), 'edge')}{period_phrase(record)}."
            )
        simulated = "simulated " if record.simulated else ""
        if record.is_of_changes:
            purpose = f"find the ties that changed {sets_of_changes(record)}"
        else:
            purpose = f"extract the backbone of this projection{self.cite(DOMAGALSKI_2021)}"
        return (
            f"Our {simulated}data tie {count(record.agents, 'agent')} to "
            f"{count(record.artifacts, 'artifact')}{period_phrase(record)}"
            f"{binarising_clause(record, self.cite)}. We weighted each pair of agents "
            f"by the number of artifacts they share, and used {software} to {purpose}."
        )

    def threshold(self) -> list[str]:
        if self.record.is_ranked:
            return [f"Of the ties{sets_phrase(self.record)}, we kept {top_phrase(self.record)}."]
        rules = [
            f"{sign} if its weight was {word} {self.record[name]:g}"
            for name, sign, word in (("upper", "positive", "above"), ("lower", "negative", "below"))
            if name in self.record
        ]
        sets = sets_phrase(self.record)
        if self.record.edge_pairs is not None:
            sets = f" among the {tested_pairs(self.record)}"
        return [f"Under a universal threshold, a tie{sets} was {' and '.join(rules)}."]

    def test(self) -> list[str]:
        record, model = self.record, model_of(self.record)
        if record.is_structural:
            return structural_sentences(structural_model(record), record, self.cite)
        pairs = count(record.tests, "pair") if record.is_two_mode else tested_pairs(record)
        tested = f"each of the {pairs}"
        tested += sets_phrase(record)
        if record.pairs == "nonzero" or record.is_of_changes:
            tested += " with at least one shared artifact"
        described = f", {model.description}" if model and model.description else ""
        sentences = [
            f"We assessed the weight of {tested} under {model_title(record)}{described}"
            f"{self.cite(*model.references) if model else ''}.",
            *(model.methods_sentences(record, self.cite) if model else ()),
        ]
        if record.is_of_changes:
            sentences.append(
                "We fitted the model to each set and, among the agents in both, tested whether a "
                "pair's affinity was the same, given the sum of its two weights"
                f"{self.cite(ZELEN_1971)}. {_AFFINITY}"
            )
        sentences += choice_sentences(record)
        if record.independent:
            sentences.append("We took all artifacts for separate evidence, even where they repeat.")
        test = _ALTERNATIVES[record.alternative]
        if record.min_affinity is not None:
            test += f" of an affinity beyond {record.min_affinity:.3g}"
        corrected = correction_clause(record.correction, self.cite)
        if record.is_ranked:
            ranked = f"We ranked them by {test}, {corrected}, and kept {top_phrase(record)}."
            if record.top_affinity is not None:
                ranked = f"We kept {top_phrase(record)}."
            return [*sentences, ranked]
        return [*sentences, f"We applied {test} at alpha = {record.alpha:g}, {corrected}."]

    def outcome(self, positive: int, negative: int, edited: str | None) -> list[str]:
        edges = f"{positive:,} positive and {count(negative, 'negative edge')}"
        if edited:
            return [f"The graph was edited: {edited}", f"What remains has {edges}."]
        sentence = f"The backbone has {edges}"
        if self.record.is_of_changes:
            sentence = f"In all, {count(positive, 'tie')} grew and {negative:,} faded"
        elif not self.record.keeps_negative:
            sentence = f"Keeping only positive ties left {count(positive, 'edge')}"
        if (chance := chance_of(self.record)) is not None:
            return [f"{sentence}.", f"The null model expects {format_expected(chance)} by chance."]
        return [f"{sentence}."]
