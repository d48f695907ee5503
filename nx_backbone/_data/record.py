"""The graph attributes that say how a result was made. Each key is declared here, or by a model."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_type_hints

import numpy as np

from nx_backbone._data.containers import Array, Incidence, Scalar
from nx_backbone._data.sides import side_label

FORMAT_KEY, FORMAT_VERSION = "nx_backbone_format", 1
#: The values of ``model=`` that name no class.
THRESHOLD, AUTO = "threshold", "auto"


class Record(dict[str, Any]):
    """A result's attributes. A declared key reads as an attribute, and as None if absent."""

    nx_backbone_format: int
    result: str
    own_attributes: str
    # The data
    agents: int
    artifacts: int
    artifacts_before: int
    memberships: int
    agent_degree_mean: float
    agent_degree_sd: float
    agent_degree_skew: float
    agent_degree_counts: str
    artifact_degree_mean: float
    artifact_degree_sd: float
    artifact_degree_skew: float
    artifact_degree_counts: str
    pairs_apart: int
    twin_artifacts: int
    twin_sets: int
    independent: bool
    weight_attr: str
    weights_ignored: bool
    input_edges: int
    # What was known of it before; see FACTS
    binarized: str
    simulated: bool
    dropped_rows: int
    period_column: str
    period_order: str
    period_first: Scalar
    period_last: Scalar
    memberships_persist: bool
    # The pairs and the model
    model: str
    chosen_by: str
    tests: int
    pairs: str
    edge_pairs: str
    between_first: int
    between_second: int
    between_both: int
    between_pairs: int
    between_counts: str
    kept_agents: int
    # The test
    alpha: float
    alternative: str
    correction: str
    signed: bool
    min_affinity: float
    significant: int
    cut: float
    p_smallest: float
    undecided: int
    trials_needed: int
    chance_edges: float
    chance_positive: float
    uncorrected_edges: int
    uncorrected_chance: float
    # Cuts without a test
    upper: float
    lower: float
    diagonal: bool
    weight_min: float
    weight_max: float
    score_max: float
    tied_edges: int
    tied_lowest: int
    top_edges: int
    top_of: int
    top_p_value: float
    top_weight: float
    top_affinity: float
    top_tied: int
    top_tied_kept: int
    # The outcome
    connected: bool
    connectors: int
    positive_edges: int
    negative_edges: int
    caveats: str
    # Its subsamples
    stability_draws: int
    stability_artifacts: int
    stability_clusters: int
    stability_seed: int

    if not TYPE_CHECKING:  # a type checker should notice a misspelt key

        def __getattr__(self, name: str) -> Any:
            if name not in KEYS:
                raise AttributeError(name)
            return self.get(name)

    @property
    def is_two_mode(self) -> bool:
        return self.artifacts is not None

    @property
    def is_of_changes(self) -> bool:
        return self.artifacts_before is not None

    @property
    def is_ranked(self) -> bool:
        """Whether ``top`` made the cut."""
        return self.top_edges is not None

    @property
    def is_structural(self) -> bool:
        return self.result == "backbone" and self.alternative is None and self.model != THRESHOLD

    @property
    def is_corrected(self) -> bool:
        return self.correction not in (None, "none")

    @property
    def keeps_negative(self) -> bool:
        return self.signed is None or bool(self.signed)

    @property
    def edges_kept(self) -> int:
        """The number of edges that a backbone was made with, less any that only connect."""
        return self.positive_edges + self.negative_edges - (self.connectors or 0)

    @property
    def pairs_on_offer(self) -> int:
        """The number of pairs that ``pairs="all"`` would have tested."""
        every = self.agents * (self.agents - 1) // 2
        return every if self.between_pairs is None else self.between_pairs


KEYS: dict[str, Any] = get_type_hints(Record)
_BINARIZED = re.compile(r"(rca )?above \d\S*|rca|biwcm for \w+, alpha \S+, correction \w+")
#: What readers, ``binarize`` and ``by_period`` know of the data, which results carry on. On a
#: user's graph it stands among the user's own attributes, and is told from them by its form.
FACTS: dict[str, Callable[[Any], object]] = {
    "binarized": lambda value: _BINARIZED.fullmatch(str(value)),
    "simulated": lambda value: side_label(value) == 1,
    "memberships_persist": lambda value: side_label(value) == 1,
    "dropped_rows": lambda value: not isinstance(value, str),
    "period_column": lambda value: True,
    "period_order": lambda value: str(value).startswith("["),
    "period_first": lambda value: False,  # no input has these
    "period_last": lambda value: False,
}


def flat(attrs: Mapping[str, Any]) -> dict[str, Scalar]:
    """Keep the attributes that GraphML and JSON can hold, as native values."""
    kept: dict[str, Scalar] = {}
    for name, value in attrs.items():
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, int) and abs(value) >= 2**63:
            value = str(value)
        if isinstance(value, int | str) or (isinstance(value, float) and np.isfinite(value)):
            kept[str(name)] = value
    return kept


def read_record(attrs: Mapping[str, Any]) -> Record:
    """Return a result's attributes, or nothing for a graph that this package did not make."""
    if FORMAT_KEY not in attrs:
        return Record()
    if float(attrs[FORMAT_KEY]) > FORMAT_VERSION:
        raise ValueError(
            f"This graph was saved in format {attrs[FORMAT_KEY]} and this nx_backbone reads up to "
            f"format {FORMAT_VERSION}. Upgrade nx_backbone."
        )
    theirs = str(attrs.get("own_attributes", "")).split()
    record = Record({name: x for name, x in _migrated(attrs).items() if name not in theirs})
    restore_integers(record, KEYS)
    return record


def _migrated(attrs: Mapping[str, Any]) -> dict[str, Scalar]:
    """Return the attributes of any release's result as this release would have written them."""
    found = flat(attrs)
    if FORMAT_KEY not in found:
        return found
    # The first two named nodes, even after the graph itself was made anonymous.
    for name in ("agent_degree_highest", "artifact_degree_highest"):
        found.pop(name, None)
    if "p_floor" in found:  # where it is not said, some pair is taken to sit on its floor
        found.setdefault("p_floor_reached", found["p_floor"])
    if "caveats" in found:
        found["caveats"] = str(found["caveats"]).replace("ties", "tied")
    return found


def restore_integers(record: Record, types: Mapping[str, Any]) -> None:
    """igraph's files turn every number into a float."""
    whole = [name for name, kind in types.items() if kind is int]
    record.update({name: int(record[name]) for name in whole if type(record.get(name)) is float})


def facts_of(attrs: Mapping[str, Any]) -> Record:
    """Return what is known of the data behind a graph, whether it is an input or a result."""
    known = read_record(attrs) or {
        name: value for name, value in flat(attrs).items() if name in FACTS and FACTS[name](value)
    }
    return Record({name: value for name, value in known.items() if name in FACTS})


def graph_attributes(
    inherited: Mapping[str, Any],
    record: Mapping[str, Any],
    reserved: Collection[str] = (),
    options: Collection[str] = (),
) -> dict[str, Scalar]:
    """Join an input's attributes and a new record.

    The input's own stay unless their names are ours or ``reserved``. Those that could still pass
    for a fact or for one of the model's ``options`` are named in ``own_attributes``.
    """
    ours = {FORMAT_KEY: FORMAT_VERSION, **facts_of(inherited), **flat(record)}
    taken = {*KEYS, *reserved} - FACTS.keys() - (set() if read_record(inherited) else {"connected"})
    theirs = {k: v for k, v in _migrated(inherited).items() if k not in taken and k not in ours}
    doubtful = {*KEYS, *options, *str(inherited.get("own_attributes", "")).split()}
    ours["own_attributes"] = " ".join(name for name in theirs if name in doubtful)
    if not ours["own_attributes"]:
        del ours["own_attributes"]
    return theirs | ours


def degree_record(side: str, degrees: Array) -> dict[str, Scalar]:
    """Return the mean, standard deviation and skewness of a degree sequence."""
    counts = np.bincount(degrees)  # sums that ignore the node order
    values = np.flatnonzero(counts)
    share = counts[values] / max(len(degrees), 1)
    mean = float((share * values).sum())
    sd = float((share * (values - mean) ** 2).sum() ** 0.5) if len(values) > 1 else 0.0
    skew = float((share * (values - mean) ** 3).sum() / sd**3) if sd else 0.0
    return {f"{side}_degree_mean": mean, f"{side}_degree_sd": sd, f"{side}_degree_skew": skew}


def edge_record(sign: Array, counts: Array | int = 1) -> dict[str, Scalar]:
    """Count a new backbone's edges, by which later edits are noticed."""
    positive, negative = (int(((sign == side) * counts).sum()) for side in (1, -1))
    return {"positive_edges": positive, "negative_edges": negative}


DEGREE_COUNTS = ("agent_degree_counts", "artifact_degree_counts")


def margin_record(B: Incidence) -> dict[str, Scalar]:
    """Return each degree histogram as "degree:nodes degree:nodes ..."."""
    counts = (np.bincount(degrees) for degrees in (B.agent_degrees, B.artifact_degrees))
    return {
        key: " ".join(f"{degree}:{nodes[degree]}" for degree in np.flatnonzero(nodes).tolist())
        for key, nodes in zip(DEGREE_COUNTS, counts, strict=True)
    }


@dataclass(frozen=True)
class Reference:
    """A published work.

    Attributes
    ----------
    authors : str
        As in BibTeX: ``"Neal, Z. P. and Sagan, B."``.
    year : int
    title, venue, volume, pages, doi : str
    proceedings : bool
        Whether the venue is a conference rather than a journal.
    """

    authors: str
    year: int
    title: str
    venue: str
    volume: str = ""
    pages: str = ""
    doi: str = ""
    proceedings: bool = False

    @property
    def _surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    def in_text(self) -> str:
        """Return the short form, such as "Neal et al. 2021"."""
        names = self._surnames
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {self.year}"

    def in_full(self) -> str:
        """Return the entry for a list of references."""
        authors = self.authors.replace(" and ", ", ", self.authors.count(" and ") - 1)
        where = ", ".join(filter(None, (f"{self.venue} {self.volume}".strip(), self.pages)))
        link = f" https://doi.org/{self.doi}" if self.doi else ""
        return f"{authors} ({self.year}). {self.title}. {where}.{link}"

    def bibtex(self) -> str:
        """Return the BibTeX entry."""
        surname = unicodedata.normalize("NFKD", self._surnames[0].lower())
        key = "".join(filter(str.isalpha, surname.encode("ascii", "ignore").decode()))
        fields = {
            "author": self.authors,
            "title": f"{{{self.title}}}",
            "booktitle" if self.proceedings else "journal": self.venue,
            "year": self.year,
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
        }
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@{'inproceedings' if self.proceedings else 'article'}{{{key}{self.year},\n{body}}}"
