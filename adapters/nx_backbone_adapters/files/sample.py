"""A table's first rows, what the user said about them, and the layout to be found."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from nx_backbone.plugin import Message, OptionError, choice, listing
from nx_backbone_adapters.files.parsing import fault, plain_number
from nx_backbone_adapters.tables.column_names import names_a_side

Row = tuple[int, list[str]]
ColumnChoice = int | str | None

_END_NAMES = (("source", "target"), ("from", "to"), ("agent", "artifact"))
_MISSING = ("na", "n/a", "nan", "null", "none", "#n/a", "-", "?", ".")


@dataclass(frozen=True)
class Hints:
    """What the user said about a table; see ``read_bipartite``."""

    layout: str | None = None
    header: bool | None = None
    row_labels: bool | None = None
    source: ColumnChoice = None
    target: ColumnChoice = None
    weight: ColumnChoice = None
    skip_rows: int | None = None

    def __post_init__(self) -> None:
        for name in ("header", "row_labels"):
            # pandas users write header=0 to mean that there is one.
            if not isinstance(getattr(self, name), bool | None):
                raise OptionError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        columns = any(column is not None for column in (self.source, self.target, self.weight))
        layout = self.layout and choice("layout", self.layout, ("incidence", "edgelist"))
        is_table = layout == "incidence" or self.row_labels is not None
        if is_table and (columns or layout == "edgelist"):
            raise OptionError(
                Message(
                    "{source}, {target} and {weight} are for edge lists, and {row_labels} is for "
                    "incidence tables. Pass the options of one layout."
                )
            )
        object.__setattr__(
            self, "layout", "incidence" if is_table else "edgelist" if columns else layout
        )


class Layout(NamedTuple):
    """How to read the rows from ``first`` on. ``ends`` is None for an incidence table."""

    first: int
    width: int
    header: Row | None
    label_column: int | None = None
    ends: tuple[int, int] | None = None
    weight: int | None = None
    unused_values: tuple[int, ...] = ()


def is_number(cell: str) -> bool:
    return plain_number(cell) is not None


def is_binary(cells: list[str]) -> bool:
    return all(plain_number(cell) in (0, 1) for cell in set(cells))


def is_numeric(cells: list[str]) -> bool:
    """Mostly numbers: a stray word is then reported as the fault it is."""
    counts = Counter(cells)
    words = sum(n for c, n in counts.items() if not is_number(c) and c.lower() not in _MISSING)
    return 2 * words < len(cells) or not cells


def is_distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells)


class Sample:
    """The top row, which may be a header, and the columns below it."""

    def __init__(self, rows: list[Row], width: int, hints: Hints) -> None:
        self.line, top = rows[0]
        self.width, self.hints = width, hints
        # R leaves out the corner cell above the row names.
        self.cornerless = len(top) == width - 1 and hints.header is not False
        self.top = ([""] if self.cornerless else []) + top
        self.top += [""] * (width - len(self.top))
        body = [cells + [""] * (width - len(cells)) for _, cells in rows[1:]]
        self.columns = [[cells[column] for cells in body] for column in range(width)]
        self.values = [cell for column in self.columns[1:] for cell in column]
        self.blank_corner = self.top[0] in ("", "Unnamed: 0")
        labels = self.columns[0]
        self.indexed = (
            self.blank_corner and width > 2 and is_distinct(labels) and "".join(labels).isdigit()
        )

    def named_ends(self) -> tuple[int, int] | None:
        names = [cell.lower() for cell in self.top]
        for source, target in _END_NAMES:
            if source in names and target in names and self.hints.header is not False:
                return names.index(source), names.index(target)
        return None

    def are_side_words(self, *columns: int) -> bool:
        return all(names_a_side(self.top[column]) for column in columns)

    def labels_follow_index(self) -> bool:
        """Whether a data frame with a column of names was saved with its row numbers."""
        if not self.indexed or self.width < 4 or self.are_side_words(1, 2):
            return False
        labels, rest = self.columns[1], self.columns[2:]
        stands_out = not is_binary(labels) and all(map(is_binary, rest))
        is_labels = not is_numeric(labels) or self.are_side_words(1) or stands_out
        return is_labels and is_distinct(labels) and all(map(is_numeric, rest))

    def header(self, found: bool | None) -> Row | None:
        """Return the header, if the user says or ``found`` shows that there is one."""
        has_header = found if self.hints.header is None else self.hints.header
        if has_header is None:
            raise fault(
                self.line,
                Message(
                    "{} could be a header or data. Pass {header=True} or {header=False} (and "
                    "{skip_rows=} if it is a title).",
                    listing(self.top, 4),
                ),
            )
        return (self.line, self.top) if has_header else None
