"""A block of rows to arrays: by Arrow where it is clean, else cell by cell.

Both give the same numbers. A cell with no number is NaN, and a row with nothing in it is `BLANK`.
"""

import math
import re
from collections.abc import Sequence
from typing import Any
from zlib import crc32

import numpy as np

from wakeful.models.base import FloatArray
from wakeful.readers.names import Role
from wakeful.readers.table import Column
from wakeful.readers.text.cells import ClockCells, bare, to_number
from wakeful.readers.text.layout import Layout
from wakeful.readers.text.short_lines import ShortLines
from wakeful.readers.text.stream import decode

BLANK = math.inf
_NO_ROW = re.compile(r"\s*(#(?![A-Z])|%|//|```)|\W*(total|sum|summe|mean|average|end)\b", re.IGNORECASE)


class RowParser:
    """Parses the blocks of one table, each by the fastest way that fits it."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._short_lines = ShortLines(lambda lines: _parse_cells(decode(lines), layout, layout.columns)[0])

    def parse(self, block: bytes, columns: Sequence[Column]) -> list[FloatArray]:
        layout = self._layout
        if layout.stream:
            block = layout.stream.rows_in(block)
        if not block:
            return [np.empty(0) for _ in columns]
        if layout.dialect.needs_tidying:
            block = layout.dialect.tidy(decode(block)).encode()
        if layout.width == 1 and b"!" in block:
            block = block.replace(b"!\n", b"nan\n")  # an AD8232's lead is off
        is_lone = layout.width == len(layout.columns) == len(columns) == 1
        if is_lone and (values := self._short_lines.read(block)) is not None:
            return [values]
        return (
            _parse_clean(block, layout, columns, layout.width)
            or _parse_ragged(block, layout, columns)
            or _parse_cells(decode(block), layout, columns)
        )


def _parse_ragged(block: bytes, layout: Layout, columns: Sequence[Column]) -> list[FloatArray] | None:
    """Arrow needs rows of one length, so the short ones are filled up with empty cells."""
    if layout.width == 1 or b'"' in block or not block.endswith(b"\n"):
        return None
    text, separator = np.frombuffer(block, np.uint8), ord(layout.dialect.separator)
    ends = np.flatnonzero(text == ord("\n"))
    if not np.isin(text[np.r_[0, ends[:-1] + 1]], list(b"-0123456789")).all():
        return None
    cells = np.diff(np.searchsorted(np.flatnonzero(text == separator), ends), prepend=0) + 1
    width = max(int(cells.max()), layout.width, *(column.number for column in columns))
    if (cells == width).all() or width * len(ends) > 4 * len(block):
        return None
    return _parse_clean(
        np.insert(text, np.repeat(ends, width - cells), separator).tobytes(), layout, columns, width
    )


def _parse_clean(
    block: bytes, layout: Layout, columns: Sequence[Column], width: int
) -> list[FloatArray] | None:
    import pyarrow as pa
    from pyarrow import csv

    if any(layout.grouping.get(column) or column.number > width for column in columns):
        return None
    if any(column.role is Role.PERSON for column in columns):
        return None
    if any(_NO_ROW.match(line) for line in decode(block[-1000:]).split("\n")[-4:]):
        return None
    names = [str(column.number) for column in columns]
    types = {name: _arrow_type(layout.clocks.get(c)) for name, c in zip(names, columns, strict=True)}
    lone = layout.width == 1
    try:
        table = csv.read_csv(
            pa.py_buffer(block),
            csv.ReadOptions(
                column_names=[str(number + 1) for number in range(width)],
                use_threads=False,
                block_size=len(block) + 1,
            ),
            csv.ParseOptions(delimiter=layout.dialect.separator, ignore_empty_lines=not lone),
            csv.ConvertOptions(
                column_types=types,
                include_columns=names,
                null_values=[""],
                quoted_strings_can_be_null=not lone,
                decimal_point="," if layout.decimal_comma else ".",
                check_utf8=False,
            ),
        )
        if b'"' in block and table.num_rows != block.count(b"\n"):
            return None
        bare_row = b"\n" + layout.dialect.separator.encode() * (width - 1) + b"\n"
        if not lone and all(array.null_count for array in table.columns) and bare_row in b"\n" + block:
            return None
        return [
            _from_arrow(array.chunk(0), layout.clocks.get(column), BLANK if lone else math.nan)
            for column, array in zip(columns, table.columns, strict=True)
        ]
    except (pa.ArrowException, IndexError):
        return None


def _arrow_type(clock: ClockCells | None) -> Any:
    import pyarrow as pa

    if clock is None:
        return pa.float64()
    return pa.timestamp("ns", "UTC" if clock.first.zone else None) if clock.iso else pa.string()


def _from_arrow(array: Any, clock: ClockCells | None, empty: float) -> FloatArray:
    if clock and not clock.iso:
        return _from_clock_text(array, clock)
    # Straight from the buffers, since Arrow's own conversion imports pandas.
    valid, data = array.buffers()
    values = (
        np.frombuffer(data, np.int64, len(array)) / 1e9 if clock else np.frombuffer(data, float, len(array))
    )
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)
    if array.null_count:
        is_valid = np.unpackbits(np.frombuffer(valid, np.uint8), count=len(array), bitorder="little")
        values = np.where(is_valid, values, empty)
    return values


def _from_clock_text(array: Any, clock: ClockCells) -> FloatArray:
    if not clock.ends_in_seconds:
        return np.array([clock.to_seconds(cell) for cell in array.to_pylist()])
    from pyarrow import compute

    trimmed = compute.ascii_trim(array, "' ")
    halves = compute.split_pattern(trimmed, ":", max_splits=1, reverse=True)
    up_to_minute = compute.list_flatten(compute.list_slice(halves, 0, 1)).dictionary_encode()
    seconds = compute.list_flatten(compute.list_slice(halves, 1, 2)).cast("float64")
    if len(seconds) != len(array):
        return np.array([clock.to_seconds(cell) for cell in array.to_pylist()])
    minutes_s = np.array([clock.minute_s(text) for text in up_to_minute.dictionary.to_pylist()])
    places = np.frombuffer(up_to_minute.indices.buffers()[1], np.int32, len(array))
    return np.asarray(minutes_s[places] + _from_arrow(seconds, None, math.nan))


def _parse_cells(text: str, layout: Layout, columns: Sequence[Column]) -> list[FloatArray]:
    lines = text.removesuffix("\n").split("\n")
    nothing = f" \t\0\x1a\xa0{layout.dialect.separator}"
    if layout.width > 1:
        lines = [line for line in lines if line.strip(" \0\x1a\xa0")]
    lines = [
        line
        for line in lines
        if line[:1].isdigit() or not (line == layout.header_line or _NO_ROW.match(line))
    ]
    rows = [layout.dialect.split(line) for line in lines]
    blank = [index for index, line in enumerate(lines) if not line.strip(nothing)]
    arrays = []
    for column in columns:
        index = column.number - 1
        cells = [row[index] if index < len(row) else "" for row in rows]
        if clock := layout.clocks.get(column):
            values = np.array([clock.to_seconds(cell) for cell in cells], dtype=np.float64)
        elif column.role is Role.PERSON:  # told apart, but not kept
            values = np.array(
                [crc32(bare(cell).encode()) if cell.strip() else math.nan for cell in cells], float
            )
        else:
            values = _numbers(cells, layout.grouping[column] or ("" if layout.decimal_comma else ","), layout)
        values[np.isinf(values)] = np.nan
        values[blank] = BLANK
        arrays.append(values)
    return arrays


def _numbers(cells: Sequence[str], grouping: str, layout: Layout) -> FloatArray:
    if grouping == ".":
        return np.array([to_number(cell, grouping) for cell in cells], dtype=np.float64)
    comma_is_decimal = layout.decimal_comma and not grouping
    values = []
    for cell in cells:
        try:
            values.append(float(cell.replace(",", ".") if comma_is_decimal else cell) if cell else math.nan)
        except ValueError:
            values.append(to_number(cell, grouping))
    return np.array(values, dtype=np.float64)
