"""Reads a table in text into a `Table`. Of a long one, only the wanted columns are read, in blocks."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import cast

import numpy as np

from wakeful.dsp.threads import map_ahead
from wakeful.notices import Notice
from wakeful.readers import limits
from wakeful.readers.moments import guessed_date_warning
from wakeful.readers.names import Role
from wakeful.readers.table import JOINED_WITHOUT_TIMES, Column, Labels, Table, sample_type
from wakeful.readers.text.cells import is_missing, last_moment, to_number
from wakeful.readers.text.dialect import NO_SEPARATOR, Dialect
from wakeful.readers.text.layout import Layout, find_layout
from wakeful.readers.text.rows import BLANK, RowParser
from wakeful.readers.text.sensor_rows import SensorRows, heart_rate_in
from wakeful.readers.text.source import BLOCK_BYTES, TextSource, decode
from wakeful.schemas.base import FloatArray, IndexArray, Samples

_FIRST_LINES = 600
_HEAD_BLOCKS, _BLOCKS_AT_ONCE = 3, 3
_MOST_LABELS = 5000
_LAST_LINE_CUT = Notice("damaged", "The file's last line is cut off, and was left out.")
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


def first_lines(source: TextSource) -> list[str]:
    """Enough opening lines to hold a few hundred with values. A lead may be off for the first minute."""
    opening, count = _opening(source), _FIRST_LINES
    while True:
        pieces = opening.split(b"\n", count)
        lines = decode(b"\n".join(pieces[:count])).split("\n")
        filled = sum(not is_missing(line.strip(' ,;\t"')) for line in lines)
        if len(pieces) <= count or filled > _FIRST_LINES / 2:
            return lines
        count *= 4


def _opening(source: TextSource) -> bytes:
    return b"".join(islice(source.blocks(), 2))


def _later_lines(source: TextSource, lines: Sequence[str]) -> list[str]:
    """The rows in which a point or a comma first turns up, if the first lines' numbers have none.

    After a flat start "1,250" may be a decimal, and after ten fast minutes "1.020" may be 1020 ms.
    """
    last_rows = "".join(lines[-100:])
    rest = b"".join(_opening(source).split(b"\n", len(lines))[len(lines) :])
    later: list[str] = []
    for mark in ".,":
        if mark not in last_rows and (at := rest.find(mark.encode())) >= 0:
            start = rest.rfind(b"\n", 0, at) + 1
            later += decode(rest[start : start + 30_000]).split("\n")[:-1]
    return later


def read_delimited(
    source: TextSource, lines: Sequence[str], format: str | None = None, sensor_rows: SensorRows | None = None
) -> Table:
    """`format` names the file's format, if the text was made from another."""
    layout = find_layout(lines, _later_lines(source, lines), sensor_rows)
    preamble, separator = layout.preamble, layout.dialect.separator
    body = _Body(source, layout)
    plain = "CSV" if separator in (",", ";") or layout.header_line else "text"
    started_at = preamble.start.as_datetime()
    table = Table(
        format or preamble.format or plain,
        layout.columns,
        body.fetch,
        preamble.rate_hz,
        started_at,
        body.notes,
        body.warnings,
        clock_counts_from_start=preamble.clock_counts_from_start,
        may_assume_rate=not layout.hides_times,
        labels={title: partial(body.labels, index) for index, title in enumerate(layout.titles)},
    )
    if format is None and (separator not in (",", NO_SEPARATOR) or layout.decimal_comma):
        between = f"{_SEPARATORS[separator]} between columns" if separator in _SEPARATORS else ""
        marks = filter(None, [between, "decimal commas" if layout.decimal_comma else ""])
        table.notes.append(Notice.plain("how_read", f"The text has {' and '.join(marks)}."))
    if started_at and preamble.start.order_is_guessed:
        table.warnings.append(guessed_date_warning(started_at))
    if sensor_rows:
        table.device_hr_bpm = heart_rate_in(decode(_opening(source)).split("\n"))
        table.notes.append(
            Notice.plain(
                "how_read",
                f"The rows of several sensors take turns; those marked {sensor_rows.label} were read.",
            )
        )
    return table


class _Body:
    """The rows of data. The head is parsed at once; for a short file that is all of it."""

    def __init__(self, source: TextSource, layout: Layout) -> None:
        self.notes: list[Notice] = []
        self.warnings: list[Notice] = []
        self._source, self._layout, self._parser = source, layout, RowParser(layout)
        self._is_short = source.size <= _HEAD_BLOCKS * BLOCK_BYTES
        blocks = list(islice(self._blocks(), None if self._is_short else _HEAD_BLOCKS))
        parsed = [self._parser.parse(block, layout.columns) for block in blocks]
        head = [np.concatenate([[], *(part[i] for part in parsed)]) for i in range(len(layout.columns))]
        self._expected_rows = len(head[0]) * source.size / max(sum(map(len, blocks)), 1)
        limits.check_samples(0.8 * self._expected_rows)
        if self._is_short and _opens_with_its_length(head):
            head = [values[1:] for values in head]
        if _is_joined_without_times(blocks, layout):
            self.warnings.append(JOINED_WITHOUT_TIMES)
        self._head = dict(zip(layout.columns, self._without_blank_rows(head, self._is_short), strict=True))

    def fetch(self, columns: Sequence[Column], rows: int | None) -> list[Samples]:
        if rows is not None or self._is_short:
            return [self._head[column] for column in columns]
        types = [sample_type(self._head[columns[0]], self._expected_rows), *[np.float64] * len(columns[1:])]
        # Pages that are never written take no memory, so the guess may be generous.
        arrays = [cast(Samples, np.empty(int(self._expected_rows * 1.2) + 1, dtype)) for dtype in types]
        count = 0
        for parts in self._parsed_blocks(columns):
            end = count + len(parts[0])
            limits.check_samples(end)
            for array, part in zip(arrays, parts, strict=True):
                if end > len(array):
                    array.resize(int(end * 1.3), refcheck=False)
                with np.errstate(over="ignore"):
                    array[count:end] = part
            count = end
        return self._without_blank_rows([array[:count] for array in arrays], is_whole=True)

    def labels(self, index: int) -> Labels:
        numbers, parts = {"": 0}, [np.empty(0)]
        for block in self._blocks():
            (first,) = self._parser.parse(block, self._layout.columns[:1])
            cells = self._parser.texts(block, index, len(first))
            for cell in set(cells):
                numbers.setdefault(cell, len(numbers))
            if len(numbers) > _MOST_LABELS:
                raise ValueError("measurements, and no labels")
            codes = np.fromiter(map(numbers.__getitem__, cells), np.float64, len(cells))
            parts.append(np.where(first == BLANK, BLANK, codes))
        (kept,) = self._without_blank_rows([np.concatenate(parts)], is_whole=False)
        return Labels(np.nan_to_num(kept).astype(np.intp), list(numbers))

    def _parsed_blocks(self, columns: Sequence[Column]) -> Iterator[list[FloatArray]]:
        may_be_timed = len(columns) == 2 and not self._layout.sensor_rows
        step = _even_step(self._head[columns[1]]) if may_be_timed else None

        def parse(block: bytes) -> list[FloatArray]:
            quick = _parse_with_even_times(block, self._parser, columns, step) if step else None
            return quick or self._parser.parse(block, columns)

        # Threads that parse short blocks mostly wait for the interpreter. Times are checked block by block.
        return map_ahead(parse, self._blocks(1 if step else _BLOCKS_AT_ONCE))

    def _blocks(self, joined: int = 1) -> Iterator[bytes]:
        """The rows of data. A last line that was cut off is left out."""
        skip, previous = self._layout.first_row, b""
        for block in self._source.blocks(joined):
            if skip:
                *skipped, block = block.split(b"\n", skip)
                skip -= len(skipped)
            if block and not block.endswith(b"\n"):
                if _is_cut(decode(block), decode(previous[-4096:]).split("\n")[1:-1], self._layout.dialect):
                    self._add_once(self.warnings, _LAST_LINE_CUT)
                    return
                block += b"\n"
            if block:
                yield block
                previous = block
        last_rows = [
            self._layout.dialect.cells(line) for line in decode(previous[-4096:]).split("\n")[1:][-4:]
        ]
        for clock in self._layout.clocks:
            clock.last_at = last_moment(
                [row[clock.number - 1] for row in last_rows if len(row) >= clock.number]
            )

    def _without_blank_rows(self, arrays: Sequence[Samples], is_whole: bool) -> list[Samples]:
        """In a lone column an empty cell is an empty line, so a gap must be told from mere spacing."""
        if np.fmax.reduce(arrays[0], initial=0) != BLANK:
            return list(arrays)
        is_blank = arrays[0] == BLANK
        end = 0 if is_blank.all() else len(is_blank) - int(np.argmin(is_blank[::-1]))
        arrays, blank = [array[:end] for array in arrays], np.flatnonzero(is_blank[:end])
        if _are_spacing(blank, end):
            return [array[~is_blank[:end]] if blank.size else array for array in arrays]
        for array in arrays:
            array[blank] = np.nan
        if is_whole:
            note = Notice("how_read", "{count} empty rows were read as missing values.", count=len(blank))
            self._add_once(self.notes, note)
        return list(arrays)

    @staticmethod
    def _add_once(messages: list[Notice], message: Notice) -> None:
        """A long file may be read several times, and must not repeat its notices."""
        if message not in messages:
            messages.append(message)


def _are_spacing(blank: IndexArray, rows: int) -> bool:
    """Whether empty rows are few or evenly placed, and come no more than three together."""
    run_starts = blank[np.diff(blank, prepend=-2) > 1]
    few = len(blank) <= max(3, rows / 2000) and len(blank) <= 3 * len(run_starts)
    evenly = len(run_starts) > 3 and np.ptp(np.diff(run_starts)) == 0 and len(blank) <= 2 * len(run_starts)
    return bool(few or evenly)


def _is_joined_without_times(blocks: Sequence[bytes], layout: Layout) -> bool:
    """Whether the titles come again further down, with no time column to show what lies between."""
    if not layout.header_line or any(column.role is Role.TIME for column in layout.columns):
        return False
    titles = layout.header_line.encode()
    # Looking for one byte is far quicker, and rules out most blocks.
    return any(titles[:1] in block and b"\n%s\n" % titles in block for block in blocks)


def _opens_with_its_length(arrays: Sequence[FloatArray]) -> bool:
    """Whether the first row counts the rows below it, and is no value like theirs."""
    first = np.array([values[0] for values in arrays if len(values) > 20])
    if not first.size or not np.isfinite(first).any():
        return False
    below = arrays[int(np.argmax(np.isfinite(first)))][1:]
    below = below[np.isfinite(below)]
    counts = below.size and np.all(first[np.isfinite(first)] == len(below))
    return bool(counts and not 0.9 * below.min() <= len(below) <= 1.1 * below.max())


def _even_step(times: Samples) -> float | None:
    """The step of a column whose every value lies within half a step of an even count."""
    step = float(times[-1] - times[0]) / (len(times) - 1) if len(times) > 1000 else 0.0
    return step if step > 0 and np.ptp(times - step * np.arange(len(times))) < step / 2 else None


def _parse_with_even_times(
    block: bytes, parser: RowParser, columns: Sequence[Column], step: float
) -> list[FloatArray] | None:
    """A signal and its times, parsing only the first and last time. None if those show a gap."""
    outer_lines = block[: block.find(b"\n") + 1] + block[block.rfind(b"\n", 0, -1) + 1 :]
    (ends,) = parser.parse(outer_lines, columns[1:])
    if len(ends) != 2 or not np.isfinite(ends).all():
        return None
    (values,) = parser.parse(block, columns[:1])
    if abs(ends[1] - ends[0] - step * (len(values) - 1)) > step / 2 or BLANK in values:
        return None
    return [values, np.linspace(ends[0], ends[1], len(values))]


def _decimal_part_length(cell: str) -> int:
    return len(re.sub(r"^[^.,]*", "", cell))


def _is_cut(line: str, above: Sequence[str], dialect: Dialect) -> bool:
    """Whether a last line with no line end stops short of the lines above it."""
    rows = [dialect.cells(other) for other in above if other.strip()]
    cells = dialect.cells(line)
    if len(rows) < 3 or not re.search(r"[-\d]", line):
        return False
    if len(cells) < min(map(len, rows)):
        return True
    last, others = cells[-1], [row[len(cells) - 1] for row in rows if len(row) >= len(cells)]
    decimals = set(map(_decimal_part_length, others))
    if len(decimals) == 1 and _decimal_part_length(last) < min(decimals):
        return True
    shorter = len(last) < min(map(len, others), default=0)
    return shorter and not abs(to_number(last)) >= 0.5 * min(abs(to_number(cell)) for cell in others)
