"""The rules by which an edge list is refused, because its network would probably be wrong.

Each goes by content. Its error names the option that changes the reading, and the one that
confirms it.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from nx_backbone.plugin import Array, DataWarning, Matrix, listing, warn
from nx_backbone_adapters.tables import EDGE_LIST_ADVICE
from nx_backbone_adapters.tables.columns.table import (
    Coded,
    Several,
    Table,
    is_missing,
    is_word,
    number_or_nan,
)

#: What spreadsheets, databases and bibliographies write where they have no name.
PLACEHOLDERS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}
PLACEHOLDERS |= {"#CALC!", "\\N", "[Anonymous]", "[No author name available]"}
PLACEHOLDERS |= {"[No author id available]"}
#: A list as pandas saves it, or as JSON.
WRITTEN_LIST = re.compile(r"""\[\s*(?:['"].*['"]|[0-9][0-9,\s]*)?\s*\]""", re.DOTALL)
FOOTER = re.compile(r"(?i)(sources?|notes?)\s*:.*|(grand )?totals?\W*")
#: A column with no more values than this holds codes.
MOST_CODES = 12
NO = {"no", "n", "nay", "false", "f", "against", "absent", "declined", "rejected", "nein", "non"}
_YES = {"yes", "y", "yea", "aye", "true", "t", "for", "present", "attended", "accepted"}
_YES |= {"ja", "oui"}
_FULL_NAME = re.compile(r"[^\W\da-z]\S*( \S+){1,3}")
_SIDE_WORDS = re.compile(
    r"(source|target|from|to|src|dst|agent|artifact|artefact|node|vertex|row|col|column|name|id"
    r"|label|user|item|person|people|member|actor|event|group|club|author|paper|article|senator"
    r"|legislator|sponsor|bill|customer|product|movie|film|country|species|site|student|course"
    r"|director|board|company|firm|organi[sz]ation|woman|women|document|word|term|tag|plant"
    r"|pollinator|gene|disease|patient|employee|project|team|player|committee)"
    r"s?([ _.-]?(id|name))?",
    re.IGNORECASE,
)
_END_NAMES = (("source", "target"), ("from", "to"), ("agent", "artifact"))
_VALUE_WORDS = ("weight", "value", "count", "freq", "frequency", "n", "rating", "score", "amount")
_SAMPLE_LABELS, _SAMPLE_ROWS, _PROBES = 20_000, 100_000, 15


class Roles(NamedTuple):
    """The positions of an edge list's columns."""

    source: int
    target: int
    weight: int | None = None
    unused: tuple[int, ...] = ()
    period: int | None = None
    of_agents: tuple[int, ...] = ()
    of_artifacts: tuple[int, ...] = ()


class Pairs:
    """The agent and the artifact of each row, as numbers."""

    def __init__(self, table: Table, roles: Roles) -> None:
        self.table, self.roles = table, roles
        self.agents, self.artifacts = table[roles.source].codes, table[roles.target].codes
        if roles.period is not None:
            dated = self.artifacts.astype(np.int64) << 32 | table[roles.period].codes
            self.artifacts = np.unique(dated, return_inverse=True)[1]

    @cached_property
    def numbers(self) -> Array:
        """The number of each row's pair, from 0."""
        keys = self.agents.astype(np.int64) << 32 | self.artifacts
        return np.asarray(np.unique(keys, return_inverse=True)[1])

    def describe_a_side(self, cells: Array, repeats: int = 0, slack: float = 0) -> bool:
        """Whether a column has one value for each agent or artifact, but for a share of them."""
        for side in (self.agents, self.artifacts):
            own = np.empty(side.max() + 1, cells.dtype)
            own[side] = cells
            differs = (own[side] != cells) & (cells == cells)
            varying = np.count_nonzero(np.bincount(side[differs]))
            if len(side) - len(own) >= repeats and varying <= slack * len(own):
                return True
        return False

    @cached_property
    def coverage(self) -> float:
        """Around a typical row, the share of an agent's artifacts that its fellows have too."""
        rows = len(self.agents)
        # Over the years a chamber's members change, but each vote has about as many rows.
        for sizes in map(np.bincount, (self.agents, self.artifacts)):
            is_even = sizes.var() < sizes.mean() / 2  # by chance alone it would be the mean
            if is_even and len(sizes) >= 10 and rows >= 20 * len(sizes):
                return 1
        cells = sparse.csr_array((np.ones(rows, dtype=bool), (self.agents, self.artifacts)))
        if cells.nnz < 30:  # small blocks are full by chance
            return float(min(cells.shape) > 1 and cells.nnz == np.prod(cells.shape))
        probes = np.linspace(0, rows - 1, _PROBES).astype(int)
        fellows = cells[:, self.artifacts[probes]].T.astype(np.int32)
        own = cells[self.agents[probes]]
        height, width = fellows.sum(axis=1) - 1, own.sum(axis=1) - 1
        filled = (fellows @ cells).multiply(own).sum(axis=1) - height - width - 1
        return float(np.median(filled / np.maximum(height * width, 1)))


def _codes(table: Table, column: int) -> Coded | None:
    """Return a column if it takes a few values, more than one, and they are no years."""
    head = table.head(column)
    if len(head.values) > MOST_CODES or head.types & {dict, Several}:
        return None
    cells = table[column]
    are_years = all(re.match(r"(18|19|20)\d\d", str(value)) for value in cells.values)
    return cells if 1 < len(cells.values) <= MOST_CODES and not are_years else None


def check_choices(table: Table, roles: Roles, column: int, joined: Array, confirmed: bool) -> Any:
    """Return whether agents miss whole periods, and refuse any other absence that is not marked.

    Return None if the column does not record a choice for most pairs: a year or a chamber
    describes a side, or tells the rows of one pair apart. ``joined`` marks the memberships.
    """
    cells = _codes(table, column)
    if cells is None or joined.all():
        return None
    pairs = Pairs(table, roles)
    most = 0.3 if column == roles.weight or _assent(cells) else 0.5
    if pairs.describe_a_side(cells.codes, slack=0.05) or pairs.coverage < most:
        return None
    size = pairs.numbers.max() + 1
    distinct = np.count_nonzero(np.bincount(pairs.numbers * len(cells.values) + cells.codes))
    if 10 * size < 9 * table.size and 20 * distinct > 19 * table.size:
        return None
    if confirmed:
        return False
    check_contradictions(pairs, joined, ", or pass present=False")
    name, others = table.names[column], cells[~joined].values
    period = 0 * pairs.agents if roles.period is None else table[roles.period].codes
    ends = (period.astype(np.int64) << 32 | side for side in (pairs.agents, pairs.artifacts))
    lacking = np.dot(*(np.bincount(np.unique(keys) >> 32) for keys in ends)) - size
    if len(others) > 1 or lacking:
        raise table.fault(
            f"column {name!r} also holds {listing(others)}, and {lacking:,} pairs have no row. An "
            f"absence would pass for opposition, so pass present={{{name!r}: [...]}} with every "
            "value that is a choice, for or against, or present=False if there is no absence."
        )
    return (int(pairs.agents.max()) + 1) * (int(pairs.artifacts.max()) + 1) > size


def check_contradictions(pairs: Pairs, joined: Array, otherwise: str = "") -> None:
    """Refuse a pair that is both a membership and none."""
    both = ~joined & (np.bincount(pairs.numbers, joined)[pairs.numbers] > 0)
    if both.any():
        table, row = pairs.table, both.argmax()
        agent, artifact = (table[side][[row]].values[0] for side in pairs.roles[:2])
        raise table.fault(
            f"{agent!r} did not join {artifact!r}, but another row says so ({both.sum():,} such "
            "rows). If artifacts share a name, as roll calls that are numbered afresh do, tell "
            f"them apart with period=; else correct the rows{otherwise}.",
            row,
        )


def check_unused(table: Table, roles: Roles, *, has_lists: bool, are_chosen: bool) -> None:
    """Refuse a column that is not used, but may say which rows are memberships.

    ``are_chosen`` says that a column of choices has been read already.
    """
    pairs, repeats = Pairs(table, roles), 0 if has_lists else 3
    found = ((_deciding(pairs, c, repeats, are_chosen), table.names[c]) for c in roles.unused)
    for (_, evidence, advice), name in sorted((x for x in found if x[0]), key=lambda x: x[0][0]):
        raise table.fault(
            f"column {name!r} is not used, but {evidence}. {advice}, or pass weight=False if "
            "every row is a membership."
        )


def _deciding(pairs: Pairs, column: int, repeats: int, are_chosen: bool) -> Any:
    """Return the rank of the evidence, the evidence and the advice, or None."""
    table, cells = pairs.table, _codes(pairs.table, column)
    name, head = table.names[column], table.head(column)
    if cells and (yes := _assent(cells)) and not pairs.describe_a_side(cells.codes, repeats):
        return 0, f"holds {listing(cells.values)}", f"Keep some rows with where={ {name: yes}!r}"
    for side in pairs.roles[:2]:
        if _continues(table, column, side):
            advice = 'Read a file with layout="lists", or melt a frame'
            return 4, f"seems to hold more of what {table.names[side]!r} holds", advice
    if pairs.roles.weight is not None:
        return None
    are_all_pairs = not are_chosen and len(head.values) > 1
    numeric = head.rows_with(lambda value: not np.isnan(number_or_nan(value)))
    numbers = table.numbers(column) if 2 * numeric.sum() > (~head.missing()).sum() else None
    empty = np.full(1, False) if numbers is None else numbers <= 0
    if cells and not empty.any() and are_all_pairs:
        if pairs.describe_a_side(cells.codes, slack=0.05) or pairs.coverage < 0.6:
            return None
        evidence = f"most pairs have a row, and it holds {listing(cells.values)}"
        return 1, evidence, f"Name the values that are memberships with where={{{name!r}: [...]}}"
    if numbers is None:
        return None
    advice, is_flag = f"Use it with weight={name!r}", bool(cells and len(cells.values) <= 4)
    # Among measurements, a few zeros are measurements too.
    has_zeros = empty.sum() >= (1 if is_flag else max(2, 0.05 * table.size)) and not empty.all()
    has_zeros = has_zeros and not pairs.describe_a_side(numbers, repeats if is_flag else 0)
    if has_zeros or ((numbers == 0).any() and holds_values(table, column)):
        return 2, f"is 0 or less in {empty.sum():,} of {table.size:,} rows", advice
    are_times = (numbers >= 1800).all() and (np.ptp(numbers) < 300 or np.diff(numbers).min() >= 0)
    is_open = are_all_pairs and not are_times and not pairs.describe_a_side(numbers, slack=0.05)
    if is_open and pairs.coverage >= 0.75:
        return 3, "nearly every pair has a row, and only its numbers tell them apart", advice
    return None


def holds_values(table: Table, column: int) -> bool:
    """Whether a column has a name like ``count``, or is the third of three numbers without one."""
    if table.notation is None or list(table.names) != [0, 1, 2] or column != 2:
        return names_values(table.names[column])
    return bool(2 * np.isnan(table.numbers(column)).sum() < table.size)


def _assent(cells: Coded) -> list[Any]:
    """Return the words of assent if they stand beside dissent, or the tick among blanks."""
    words = {value: str(value).casefold() for value in cells.values if not is_missing(value)}
    if len(words) == 1 and set(words.values()) <= {"1", "1.0", "x", *_YES}:
        return list(words)
    return [x for x in words if words[x] in _YES] if NO.intersection(words.values()) else []


def _continues(table: Table, column: int, side: int) -> bool:
    """Whether a column holds more of a side, as club2 does beside club1."""
    own, other = table.head(column), table.head(side)
    stem, other_stem = (re.sub(r"[\W_]*[0-9]+$", "", str(table.names[c])) for c in (column, side))
    words = {text for text in own.texts if text and not text.replace(".", "").isdigit()}
    shared = words and words.intersection(table[side].texts[:_SAMPLE_LABELS])
    if not (len(stem) > 3 and stem == other_stem) and len(shared) < max(2, len(words) / 2):
        return False
    both = Coded.of([*own.values, *other.values]).codes
    differs = (both[own.codes] != both[len(own.values) + other.codes])[~own.missing()]
    return bool(2 * differs.sum() > len(differs))


def check_footer(table: Table, sides: tuple[int, int]) -> None:
    """Refuse a last row whose labels stand nowhere else, and are a note or of another kind."""
    ends = [table[side] for side in sides]
    if table.size < 4 or table.notation is None:
        return
    if any(cells.codes[-1] <= cells.codes[:-1].max() for cells in ends):
        return
    for cells in ends:
        kinds, last = set(map(is_word, cells.texts[-1000:-1])), cells.values[-1]
        is_other = len(cells.values) > 3 and kinds == {not is_word(str(last))}
        if isinstance(last, str) and (is_other or FOOTER.fullmatch(last)):
            raise table.fault(
                f"{last!r} looks like a footer or a total. Leave the row out with "
                f'missing_values={[last]!r} and missing="drop", or keep it with missing_values=[].',
                table.size - 1,
            )


def check_labels(table: Table, labels: Coded, confirmed: bool) -> None:
    """Warn of lookalikes; refuse a label such as ``#N/A``, which ties all rows that lack one."""
    if not confirmed and (found := PLACEHOLDERS.intersection(labels.texts)):
        raise table.fault(
            f'{listing(sorted(found))} stands for a missing label. Leave it out with missing="drop"'
            ", or keep it as a node with missing_values=[]."
        )
    if labels.texts:
        warn_of_lookalikes(labels.values)


def check_unsplit(table: Table, sides: tuple[int, int], marks: Mapping[int, str | bool]) -> None:
    """Refuse a side whose cells seem to hold several names; ``marks`` has those decided on."""
    for side, other in (sides, sides[::-1]):
        labels = [] if side in marks else table[side].texts[:_SAMPLE_LABELS]
        if mark := _separator(labels):
            name, decided = table.names[side], {table.names[c]: own for c, own in marks.items()}
            is_plain = not marks and not any(mark in text for text in table[other].texts)
            example = next(label for label in labels if mark in label)[:80]
            raise table.fault(
                f"cells of column {name!r} seem to hold several names, as in {example!r}. Part "
                f"them with split={mark if is_plain else {**decided, name: mark}!r}, or pass "
                f"split={ {**decided, name: False} if marks else False } if each is one label."
            )


def _separator(labels: list[str]) -> str | None:
    joined, whole = "\0".join(labels), set(labels)
    if "," in joined and 2 * sum(bool(WRITTEN_LIST.fullmatch(x)) for x in labels) > len(labels):
        return ","
    for mark in (mark for mark in (";", "|", "\n", ",", " and ", "/", "+") if mark in joined):
        cells = (re.sub(r"&#?\w{1,8};", "&", x).split(mark) for x in labels if mark in x)
        lists = [list(filter(None, map(str.strip, parts))) for parts in cells]
        if (lists := [x for x in lists if len(x) > 1]) and _are_names(lists, whole, mark):
            return mark
    return None


def _are_names(lists: list[list[str]], labels: set[str], mark: str) -> bool:
    """Whether parts behave like names. Labels have commas of their own, so those need more."""
    uses = Counter(part for parts in lists for part in set(parts))
    recurs = any(count > 1 or part in labels for part, count in uses.items())
    is_common, lengths = 20 * len(lists) >= len(labels), len(set(map(len, lists)))
    if mark in ";|" and (2 * len(lists) > len(labels) > 1 or (is_common and recurs)):
        return True
    # A name stands alone, or moves about in the lists; so may the number of a journal's issue.
    placed = {(p > 0 if x.isdigit() else p, x) for parts in lists for p, x in enumerate(parts)}
    varies = lengths > 1 or not labels.isdisjoint(uses)
    moving = {x for x, count in Counter(x for _, x in placed).items() if count > 1 and varies}
    if sum(map((labels | moving).issuperset, lists)) >= 0.3 * len(lists):
        return is_common or len(lists) > 2
    if mark not in (";", "|", ",", " and ") or not (is_common and varies and recurs):
        return False
    full_names = sum(all(map(_FULL_NAME.fullmatch, parts)) for parts in lists)
    with_a_label = sum(not labels.isdisjoint(parts) for parts in lists)
    return max(full_names, with_a_label if moving else 0) >= 0.7 * len(lists)


def check_copies(table: Table, agents: Array, memberships: Array) -> None:
    """Refuse lists on both sides. Both arrays are counts for each row."""
    if memberships[(agents > 1) & (memberships > agents)].sum() > max(20, memberships.sum() / 10):
        raise table.fault(
            "both sides hold lists, so a row's agents would meet once for each of its artifacts, "
            "which turns noise into edges. Name the column that identifies each row as target=, "
            'or confirm with layout="edgelist".'
        )


def check_namesakes(table: Table, side: int, listed: int, option: str) -> None:
    """Refuse a label with two lists where nearly all have one: two papers called "Editorial"."""
    labels = table[side]
    if 0 < 20 * (table.size - len(labels.values)) <= table.size:
        distinct = np.unique(labels.codes.astype(np.int64) << 32 | table[listed].codes) >> 32
        if shared := [labels.values[c] for c in np.flatnonzero(np.bincount(distinct) > 1)]:
            raise table.fault(
                f"rows with different lists share a label ({listing(shared, 3)}). Pass a column "
                f'that tells them apart as {option}=, or layout="edgelist" if each is one node.'
            )


def check_two_mode(table: Table, agents: Coded, artifacts: Coded) -> None:
    """Refuse two columns that seem to hold the same kind of node."""
    first, second = agents.values[:_SAMPLE_ROWS], artifacts.values[:_SAMPLE_ROWS]
    if not (shared := set(first).intersection(second)):
        return
    merged = Coded.of([*first, *second]).codes
    source, target = agents.codes[:_SAMPLE_ROWS], artifacts.codes[:_SAMPLE_ROWS]
    known = (source < len(first)) & (target < len(second))
    source, target = merged[source[known]], merged[len(first) + target[known]]
    names = [label for label in second if label in shared and np.isnan(number_or_nan(label))]
    has_no_loop = len(source) >= 6 and not (source == target).any()
    # Among numbered users and items, user 7 would now and then have item 7.
    loops = np.bincount(source, minlength=len(merged)) @ np.bincount(target, minlength=len(merged))
    if has_no_loop and np.isin(source << 32 | target, target << 32 | source).all():
        evidence = "every row also stands the other way round"
    elif len(names) >= max(2, min(len(first), len(second)) / 10):
        evidence = f"labels such as {listing(names, 3)} stand in both columns"
    elif has_no_loop and loops >= 10 * len(source):
        evidence = "both columns have the same numbers, and no row has one number twice"
    else:
        return
    raise table.fault(
        f"{evidence}, as in a one-mode network. Keep the rows from an agent to an artifact with "
        'where=, or pass layout="edgelist" to read each label as two nodes.'
    )


def warn_of_lookalikes(labels: list[Any]) -> None:
    """Warn of labels that differ only in spaces, capitals, a final point or their type."""
    # Folding all labels as one text is many times faster than one by one.
    joined = "\0".join(map(str, labels)) + "\0"
    text = joined if joined.isascii() else unicodedata.normalize("NFKC", joined)
    text = text if text.isascii() else re.sub("[\u00ad\u200b\u2060\ufeff]", "", text)
    text = " ".join(text.lower().split()).replace(" \0", "\0").replace("\0 ", "\0")
    text = text.replace(".\0", "\0")
    if text == joined and len(set(map(type, labels))) < 2:
        return
    keys, first = text.split("\0")[:-1], dict[str, Any]()
    if len(keys) != len(labels) or len(set(keys)) == len(keys):
        return
    for key, label in zip(keys, labels, strict=True):
        twin = first.setdefault(key, label)
        # Capitals matter in single letters, and in random identifiers such as aZ3k.
        are_words = any(re.fullmatch(r"\w([^a-z]+|[^A-Z]+|.* .*)", str(x)) for x in (twin, label))
        if twin is not label and (are_words or str(twin).split() == str(label).split()):
            said = f"The labels {twin!a} and {label!a} look alike but are two nodes."
            warn(f"{said} If they are one, spell them alike.", DataWarning)
            return


def names_a_side(name: object) -> bool:
    """Whether this is a usual name for a column of agents or of artifacts."""
    return isinstance(name, str) and _SIDE_WORDS.fullmatch(name) is not None


def names_values(name: object) -> bool:
    """Whether this is a usual name for a column in which 0 means no membership."""
    return isinstance(name, str) and name.lower() in _VALUE_WORDS


def usual_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """Return the positions of a pair of names such as source and target."""
    lowered = [str(name).lower() for name in names]
    for source, target in _END_NAMES:
        if source in lowered and target in lowered:
            return lowered.index(source), lowered.index(target)
    return None


def check_no_ids(table: Matrix) -> None:
    """Raise or warn if a narrow table without row labels seems to list memberships."""
    is_narrow = 2 <= len(table.columns) <= 6 and table.axis_names == (None, None)
    if not is_narrow or not all(isinstance(row, int) for row in table.rows[:_SAMPLE_ROWS]):
        return
    cells = table.values[:_SAMPLE_ROWS].toarray().T
    whole = {
        x: own for x, own in zip(table.columns, cells, strict=True) if (own == own.round()).all()
    }
    said = f"look like identifiers. {EDGE_LIST_ADVICE} If this is a matrix, give it a named index."
    if len(named := list(filter(names_a_side, whole))) > 1:
        raise ValueError(f"The columns {listing(named)} {said}")
    ends, has_header = list(whole)[:2], isinstance(table.columns[0], str)
    if len(ends) == 2 < len(cells) and are_keys(whole[ends[0]], whole[ends[1]], has_header):
        warn(f"The columns {listing(ends)} {said}", DataWarning)


def are_keys(first: Array, second: Array, has_header: bool) -> bool:
    """Both columns repeat their values but no pair repeats, beyond chance or in sorted rows."""
    size = len(first)
    counts = [np.unique(column, return_counts=True)[1] for column in (first, second)]
    chances = [float((n * (n - 1.0)).sum()) / max(size * (size - 1), 1) for n in counts]
    expected = chances[0] * chances[1] * size * (size - 1) / 2
    repeats = size - len(np.unique(first + 1j * second))
    if expected >= 7 and repeats <= expected / 20:
        return True
    is_sorted = has_header and size >= 4 and (np.diff(first) >= 0).all()
    return bool(is_sorted and not repeats and 4 * len(counts[0]) <= 3 * size and first.min() > 0)
