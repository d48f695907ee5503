"""Columns of text that pyarrow holds, for files too large to visit cell by cell."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nx_backbone.plugin import Array
from nx_backbone_adapters.tables.columns.column import Coded, Column

_PARTS = 64


@dataclass(frozen=True, eq=False)
class ArrowText(Column):
    """A chunked array of strings without nulls. Spaces around a cell do not count."""

    cells: Any

    @cached_property
    def coded(self) -> Coded:
        codes, values = _encode(self.cells)
        pa.default_memory_pool().release_unused()
        stripped = list(map(str.strip, values))
        if stripped == values:
            return Coded(codes, values)
        merged = Coded.of(stripped)
        return Coded(merged.codes[codes], merged.values)

    def take(self, rows: Array) -> Column:
        if "coded" in vars(self):
            return self.coded.take(rows)
        last = int(rows.max(initial=-1))  # pyarrow joins all chunks to take from them
        return ArrowText(self.cells[: last + 1].take(as_arrow(rows)))

    def stored_numbers(self) -> Array | None:
        try:
            chunks = pc.cast(self.cells, pa.float64()).chunks
        except pa.ArrowInvalid:
            return None
        return np.concatenate([np.empty(0), *(_as_numpy(chunk, np.float64) for chunk in chunks)])


# pyarrow's own conversions import pandas, which takes longer than reading a million rows.
def as_arrow(positions: Array) -> Any:
    """Return whole numbers as a pyarrow array."""
    buffer = pa.py_buffer(np.ascontiguousarray(positions, dtype=np.int64))
    return pa.Array.from_buffers(pa.int64(), len(positions), [None, buffer])


def _as_numpy(array: Any, dtype: Any, more: int = 0) -> Array:
    if not len(array):
        return np.zeros(more, dtype)
    whole = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array) + more)
    return whole[array.offset :]


@contextmanager
def _workers() -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _encode(cells: Any) -> tuple[Array, list[str]]:
    """Number the distinct strings in order of appearance.

    One call of ``dictionary_encode`` would use one core and ignore Ctrl-C. Equal strings have
    equal sums of bytes, so those sums part the work into small independent pieces.
    """
    chunks = [chunk for chunk in cells.chunks if len(chunk)]
    if not chunks:
        return np.empty(0, dtype=np.int64), []
    starts = np.cumsum([0, *map(len, chunks)]).tolist()

    row_type = np.int32 if starts[-1] < 2**31 else np.int64

    def encode(part: int) -> tuple[Array, Array, Any, Array]:
        texts, rows = [], []
        for start, (ordered, order, bounds) in zip(starts, parted, strict=False):
            texts.append(ordered[bounds[part] : bounds[part + 1]])
            rows.append(np.add(order[bounds[part] : bounds[part + 1]], start, dtype=row_type))
        found = pa.chunked_array(texts, cells.type).dictionary_encode().combine_chunks()
        codes, places = _as_numpy(found.indices, np.int32), np.concatenate(rows)
        is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        return places, codes, found.dictionary.cast(pa.large_string()), places[is_new]

    with _workers() as pool:
        parted = list(pool.map(_sorted_by_part, chunks))
        used = np.flatnonzero(np.diff(sum(bounds for *_, bounds in parted), axis=0))
        parts = list(pool.map(encode, used.tolist()))
    parted.clear()
    order = np.argsort(np.concatenate([first_rows for *_, first_rows in parts]), kind="stable")
    rank = np.empty(len(order), dtype=np.int32)
    rank[order] = np.arange(len(order))
    codes, before = np.empty(starts[-1], dtype=np.int32), 0
    for places, own_codes, texts, _ in parts:
        codes[places] = rank[before:][own_codes]
        before += len(texts)
    distinct = pa.concat_arrays([texts for _, _, texts, _ in parts]).take(as_arrow(order))
    values: list[str] = []
    for start in range(0, len(distinct), 1 << 18):
        values += distinct[start : start + (1 << 18)].to_pylist()
    return codes, values


def _sorted_by_part(chunk: Any) -> tuple[Any, Array, Array]:
    """Return a chunk's strings part by part, the rows they had, and where each part starts."""
    offsets = _as_numpy(chunk, np.int32, more=1)
    data = np.frombuffer(chunk.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
    sums = np.zeros(len(data) + 1, np.uint8)
    np.cumsum(data, dtype=np.uint8, out=sums[1:])
    part = np.diff(sums[offsets - offsets[0]]) % np.uint8(_PARTS)
    order = np.argsort(part, kind="stable")
    bounds = np.concatenate([[0], np.cumsum(np.bincount(part, minlength=_PARTS))])
    return chunk.take(as_arrow(order)), order.astype(np.int32), bounds
