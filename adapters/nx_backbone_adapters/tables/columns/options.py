"""What a user may say about a table's columns and rows."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple

from nx_backbone.plugin import Network, OptionError, choice
from nx_backbone_adapters.tables.columns.table import as_text

#: The options that each layout has no use for.
_NOT_FOR = {
    "edgelist": "row_labels drop marks",
    "incidence": "source weight split period",
    "lists": "source weight split period present marks attribute_columns",
}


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

    def refuse(self, names: str, owner: str, advice: str) -> None:
        """Raise for any of these options that was given, since ``owner`` has no use for it."""
        for name in names.split():
            if getattr(self, name) is not None and (name != "where" or self.where):
                raise OptionError(f"{name}= is not for {owner}. {advice}")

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
        if self.layout is not None:
            layout = choice("layout", self.layout, ("incidence", "edgelist", "lists"))
            object.__setattr__(self, "layout", layout)
        meanings = self.marks.values() if isinstance(self.marks, Mapping) else [...]
        if self.marks not in (None, "any") and any(x not in (1, 0, None) for x in meanings):
            raise OptionError('marks= is "any", or maps texts to 1, 0 or None (absent).')
        if kind := self.kind:
            self.refuse(_NOT_FOR[kind], f"layout={kind!r}", "Pass the options of one layout.")

    @property
    def suits_edges(self) -> bool:
        """Whether a table is an edge list if in doubt."""
        return self.artifact_columns is not None or self.present is not None

    @property
    def kind(self) -> str | None:
        """The layout that is named, or that the other options imply."""
        if self.layout or (self.source, self.weight, self.split, self.period) != (None,) * 4:
            return self.layout or "edgelist"
        describes_rows = self.attribute_columns is not None and not self.suits_edges
        of_rows = (self.row_labels, self.drop, self.marks)
        return "incidence" if describes_rows or any(x is not None for x in of_rows) else None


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
