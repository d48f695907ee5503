"""All the cells of a table of text, each spelling kept once."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from nx_backbone.plugin import Array, Message
from nx_backbone_adapters.files.parsing import fault
from nx_backbone_adapters.files.tables.sample import Layout, Row
from nx_backbone_adapters.tables.columns.cells import Notation
from nx_backbone_adapters.tables.columns.column import Coded
from nx_backbone_adapters.tables.columns.roles import IF_LISTS
from nx_backbone_adapters.tables.columns.table import Table

_BATCH_CELLS = 1 << 15


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i has ``lengths[i]`` cells from ``codes[starts[i]]`` on. Code 0 is the blank cell."""

    codes: Array
    starts: Array
    lengths: Array
    lines: Array
    texts: list[str]

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Grid:
        """Take in rows of any lengths."""
        places: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        batches, lengths, lines = [], array("q"), array("q")
        batch: list[str] = []

        def number_the_batch() -> None:
            batches.append(np.fromiter(map(places.__getitem__, batch), np.int32, len(batch)))
            batch.clear()

        for line, cells in rows:
            batch += cells
            lengths.append(len(cells))
            lines.append(line)
            if len(batch) > _BATCH_CELLS:
                number_the_batch()
        number_the_batch()
        sizes = np.asarray(lengths)
        starts = np.cumsum(sizes) - sizes
        return cls(np.concatenate(batches), starts, sizes, np.asarray(lines), list(places))

    def select(self, rows: Array) -> Grid:
        """Keep these rows."""
        return replace(
            self, starts=self.starts[rows], lengths=self.lengths[rows], lines=self.lines[rows]
        )

    def column(self, position: int) -> Coded:
        """Return a column, blank where a row is too short."""
        codes = self.codes.take(self.starts + position, mode="clip")
        return Coded.tidied(np.where(self.lengths > position, codes, 0), self.texts)

    def block(self, width: int) -> Array:
        """Return the codes of the first columns, which every row must have."""
        if len(self.codes) == len(self.starts) * width:
            return self.codes.reshape(-1, width)
        windows: Array = np.lib.stride_tricks.sliding_window_view(self.codes, width)[self.starts]
        return windows

    def filled(self) -> tuple[Array, Array, Array]:
        """Return the row, the column and the code of each cell that is not blank."""
        rows = np.repeat(np.arange(len(self.lengths)), self.lengths)
        columns = np.arange(len(rows)) - (np.cumsum(self.lengths) - self.lengths)[rows]
        codes = self.codes[self.starts[rows] + columns]
        return rows[codes > 0], columns[codes > 0], codes[codes > 0]

    def table(self, layout: Layout, notation: Notation | None, top_line: int) -> Table:
        """Return the grid as named columns."""
        line = layout.header[0] if layout.header else top_line
        return Table(
            layout.names,
            len(self.starts),
            self.column,
            lambda row: int(self.lines[row]),
            notation,
            heading=f"line {line}: ",
        )

    def check_widths(self, needed: int, width: int) -> None:
        """Refuse a row that is too short, or has something beyond the table."""
        is_wrong = self.lengths < needed
        if len(longer := np.flatnonzero(self.lengths > width)):
            rows, columns, _ = self.select(longer).filled()
            is_wrong[longer[rows[columns >= width]]] = True
        if is_wrong.any():
            row = is_wrong.argmax()
            raise fault(int(self.lines[row]), wrong_width(int(self.lengths[row]), width))


def wrong_width(found: int, width: int) -> Message:
    """Spell the fault of a row that does not fit."""
    return Message(
        "found {} cells where the table has {}. Complete the row, or quote labels that contain the "
        "separator. {}",
        found,
        width,
        IF_LISTS,
    )
