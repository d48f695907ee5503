"""What a user may say about a table's columns and rows."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple

from nx_backbone.plugin import Network, OptionError, choice
from nx_backbone_adapters.tables.columns.table import as_text

NO_PRESENCE = (
    "present= is for an edge list with a row for each pair that could be a membership. For an "
    'incidence table, pass marks=, or a DataFrame with NaN and prohibited="missing".'
)


class NodeColumns(NamedTuple):
    """Node attributes that a model will ask for, to be read from any columns of those names.

    Each is a name and ``"agent"`` or ``"artifact"``. ``side`` is the one that will be projected.
    """

    wanted: Sequence[tuple[str, str]] = ()
    side: Any = None

    def among(self, names: Sequence[Hashable], scope: str | None = None) -> list[str]:
        """Return those that are columns, of one side or of both."""
        return [name for name, own in self.wanted if name in names and scope in (None, own)]


@dataclass(frozen=True)
class ColumnOptions:
    """The options that ``from_edgelist`` and ``read_bipartite`` share, and ``node_columns``."""

    layout: str | None = None
    source: Hashable | None = None
    target: Hashable | None = None
    weight: Hashable | None = None
    split: str | Mapping[Any, Any] | Literal[False] | None = None
    where: Mapping[Any, Any] | None = None
    present: Mapping[Any, Any] | Literal[False] | None = None
    missing: str | None = None
    missing_values: Any = None
    period: Hashable | None = None
    attribute_columns: Any = None
    artifact_columns: Any = None
    node_columns: NodeColumns = NodeColumns()  # noqa: RUF009

    def __post_init__(self) -> None:
        if (self.source is None) != (self.target is None):
            raise OptionError("Pass both source= and target=, or neither.")
        if self.missing is not None:
            object.__setattr__(self, "missing", choice("missing", self.missing, ("error", "drop")))
        for name, given in (("where", self.where), ("present", self.present or None)):
            if not isinstance(given, Mapping | None):
                raise OptionError(f"{name}= maps a column to the values to keep, not {given!r}.")
        marks = self.split.values() if isinstance(self.split, Mapping) else [self.split]
        if not all(x is None or x is False or (isinstance(x, str) and x) for x in marks):
            raise OptionError(f"split= is what stands between two names, not {self.split!r}.")

    @property
    def has_absences(self) -> bool:
        """Whether ``present`` names rows."""
        return isinstance(self.present, Mapping)

    @property
    def blanks(self) -> set[str]:
        """The user's spellings of a missing label."""
        return set(map(as_text, as_list(self.missing_values)))

    @property
    def conditions(self) -> list[Any]:
        """The columns by which rows are chosen."""
        return list({**(self.where or {}), **(self.present or {})})


@dataclass(frozen=True)
class TableOptions(ColumnOptions):
    """The options of ``read_bipartite`` that every format of tables has."""

    header: bool | None = None
    row_labels: bool | int | str | None = None
    drop: Any = None
    skip_rows: int | None = None
    marks: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.header, bool | None):  # in pandas, header=0 means that there is one
            raise OptionError(f"header= must be True or False, not {self.header!r}.")
        if not isinstance(self.row_labels, int | str | None):
            raise OptionError(f"row_labels= is True, False or a column, not {self.row_labels!r}.")
        if self.layout is not None:
            layout = choice("layout", self.layout, ("incidence", "edgelist", "lists"))
            object.__setattr__(self, "layout", layout)
        if self.marks is not None and (self.kind != "incidence" or not _are_marks(self.marks)):
            raise OptionError(
                'marks= is for the cells of an incidence table. Give it "any", or map their texts '
                "to 1, 0 or None (absent). In an edge list, use where= and present=."
            )
        if self._is_for_edges and (self._is_for_rows or self.layout not in (None, "edgelist")):
            raise OptionError(
                "source=, target=, weight=, split= and period= are for edge lists, and row_labels= "
                "and drop= for other tables. Pass the options of one layout."
            )

    @property
    def _is_for_edges(self) -> bool:
        given = (self.source, self.weight, self.split, self.period)
        return self.layout == "edgelist" or any(option is not None for option in given)

    @property
    def _is_for_rows(self) -> bool:
        return any(option is not None for option in (self.row_labels, self.drop, self.marks))

    @property
    def suits_edges(self) -> bool:
        """Whether a table is an edge list if in doubt."""
        return self.artifact_columns is not None or self.present is not None

    @property
    def kind(self) -> str | None:
        """The layout that is named, or that the other options imply."""
        if self.layout or self._is_for_edges:
            return self.layout or "edgelist"
        describes_rows = self.attribute_columns is not None and not self.suits_edges
        return "incidence" if self._is_for_rows or describes_rows else None


def _are_marks(marks: Any) -> bool:
    if isinstance(marks, Mapping):
        return all(meaning in (1, 0, None) for meaning in marks.values())
    return isinstance(marks, str) and marks == "any"


def with_table_options(read: Callable[..., Network]) -> Callable[..., Network]:
    """Return ``read(path, options, *, its own)`` as a reader that has all options as keywords."""
    names = [field.name for field in fields(TableOptions)]

    def reader(path: Path, **given: Any) -> Network:
        options = TableOptions(**{name: given.pop(name) for name in names if name in given})
        return read(path, options, **given)

    path, _, *own = inspect.signature(read).parameters.values()
    shared = [inspect.Parameter(x, inspect.Parameter.KEYWORD_ONLY, default=None) for x in names]
    vars(reader)["__signature__"] = inspect.Signature([path, *shared, *own])
    return reader


def as_list(given: Any) -> list[Any]:
    """Return an option that takes one value or several as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
