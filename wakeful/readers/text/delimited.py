"""A table in text, of any length, read in blocks."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import cast

import numpy as np

from wakeful.models.base import FloatArray, Samples
from wakeful.readers import limits
from wakeful.readers.moments import DAY_OR_MONTH, is_utc
from wakeful.readers.table import Column, Table, sample_type
from wakeful.readers.text.cells import is_missing, to_number
from wakeful.readers.text.dialect import NO_SEPARATOR, find_dialect
from wakeful.readers.text.interleaved import Stream
from wakeful.readers.text.layout import Layout, find_layout
from wakeful.readers.text.rows import BLANK, RowParser
from wakeful.readers.text.stream import BLOCK_BYTES, TextSource, decode

_HEAD_BLOCKS = 3
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


def first_lines(source: TextSource, wanted: int = 600) -> list[str]:
    """The lines up to the `wanted` one that holds something. A lead may be off for the first minute."""
    block = b"".join(islice(source.blocks(), 2))
    count = wanted
    while True:
        pieces = block.split(b"\n", count)
        lines = decode(b"\n".join(pieces[:count])).split("\n")
        if len(pieces) <= count or sum(not is_missing(line.strip(' ,;\t"')) for line in lines) > wanted / 2:
            return lines
        count *= 4


def read_delimited(
    source: TextSource, lines: Sequence[str], format: str | None = None, stream: Stream | None = None
) -> Table:
    layout = _layout_of(lines, stream)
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
        is_utc(started_at),
        body.notes,
        body.warnings,
        may_assume_rate=not layout.hides_times,
    )
    if format is None and (separator not in (",", NO_SEPARATOR) or layout.decimal_comma):
        between = f"{_SEPARATORS[separator]} between columns" if separator in _SEPARATORS else ""
        marks = filter(None, [between, "decimal commas" if layout.decimal_comma else ""])
        table.notes.append(f"The text has {' and '.join(marks)}.")
    if started_at and preamble.start.order_is_guessed:
        table.warnings.append(DAY_OR_MONTH.format(started_at))
    if stream:
        table.notes.append(f"The rows of several sensors take turns; those marked {stream.label} were read.")
    return table


def _layout_of(lines: Sequence[str], stream: Stream | None) -> Layout:
    if stream is None:
        return find_layout(lines, find_dialect(lines))
    own = ["" if stream.is_another(line) else line for line in lines]
    layout = find_layout(own, find_dialect(own))
    layout.stream = stream
    return layout


class _Body:
    def __init__(self, source: TextSource, layout: Layout) -> None:
        self.source, self.layout = source, layout
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._is_short = source.size <= _HEAD_BLOCKS * BLOCK_BYTES
        blocks = list(islice(self._blocks(), None if self._is_short else _HEAD_BLOCKS))
        self._parser = RowParser(layout)
        parsed = [self._parser.parse(block, layout.columns) for block in blocks]
        whole = [np.concatenate([[], *(part[i] for part in parsed)]) for i in range(len(layout.columns))]
        self._expected_rows = len(whole[0]) * source.size / max(sum(map(len, blocks)), 1)
        if not self._is_short:
            limits.check_samples(0.8 * self._expected_rows)
        if self._is_short and _opens_with_its_length(whole):
            whole = [values[1:] for values in whole]
        self._head = dict(zip(layout.columns, self._without_blank_rows(whole, self._is_short), strict=True))

    def fetch(self, columns: Sequence[Column], rows: int | None) -> list[Samples]:
        if rows is not None or self._is_short:
            return [self._head[column] for column in columns]
        types = [sample_type(self._head[columns[0]], self._expected_rows), *[np.float64] * len(columns[1:])]
        # Pages that are never written take no memory, so the guess may be generous.
        arrays: list[Samples] = [np.empty(int(self._expected_rows * 1.2) + 1, dtype) for dtype in types]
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
        return self._without_blank_rows([array[:count] for array in arrays], True)

    def _parsed_blocks(self, columns: Sequence[Column]) -> Iterator[list[FloatArray]]:
        step = _even_step(self._head[columns[1]]) if len(columns) == 2 and not self.layout.stream else None

        def parse(block: bytes) -> list[FloatArray]:
            by_ends = _parse_by_ends(block, self._parser, columns, step) if step else None
            return by_ends or self._parser.parse(block, columns)

        with ThreadPoolExecutor(2) as pool:
            waiting: deque[Future[list[FloatArray]]] = deque()
            for block in self._blocks():
                waiting.append(pool.submit(parse, block))
                if len(waiting) > 4:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)

    def _blocks(self) -> Iterator[bytes]:
        """The rows of data. A last line that was cut off is left out."""
        skip, previous = self.layout.first_row, b""
        for block in self.source.blocks():
            if skip:
                *skipped, block = block.split(b"\n", skip)
                skip -= len(skipped)
            if block and not block.endswith(b"\n"):
                if _is_cut(decode(block), decode(previous[-4096:]).split("\n")[1:-1], self.layout):
                    self.warnings.append("The file's last line is cut off, and was left out.")
                    return
                block += b"\n"
            if block:
                yield block
                previous = block

    def _without_blank_rows(self, arrays: Sequence[Samples], tell: bool) -> list[Samples]:
        """In a lone column an empty cell is an empty line, so a gap must be told from mere spacing."""
        if np.fmax.reduce(arrays[0], initial=0) != BLANK:
            return list(arrays)
        blank = np.flatnonzero(arrays[0] == BLANK)
        end = len(arrays[0]) - int(np.sum(blank == np.arange(-len(blank), 0) + len(arrays[0])))
        arrays, blank = [array[:end] for array in arrays], blank[blank < end]
        if not blank.size:
            return list(arrays)
        run_starts = blank[np.diff(blank, prepend=-2) > 1]
        few = len(blank) <= max(3, end / 2000) and len(blank) <= 3 * len(run_starts)
        evenly = (
            len(run_starts) > 3 and np.ptp(np.diff(run_starts)) == 0 and len(blank) <= 2 * len(run_starts)
        )
        if few or evenly:
            return [cast(Samples, np.delete(array, blank)) for array in arrays]
        for array in arrays:
            array[blank] = np.nan
        if tell:
            self.notes.append(f"{len(blank)} empty rows were read as missing values.")
        return list(arrays)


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


def _parse_by_ends(
    block: bytes, parser: RowParser, columns: Sequence[Column], step: float
) -> list[FloatArray] | None:
    """A signal and its even clock, if the first and last stamps fit the count of rows between them."""
    outer_lines = block[: block.find(b"\n") + 1] + block[block.rfind(b"\n", 0, -1) + 1 :]
    (ends,) = parser.parse(outer_lines, columns[1:])
    if len(ends) != 2 or not np.isfinite(ends).all():
        return None
    (values,) = parser.parse(block, columns[:1])
    if abs(ends[1] - ends[0] - step * (len(values) - 1)) > step / 2 or BLANK in values:
        return None
    return [values, np.linspace(ends[0], ends[1], len(values))]


def _is_cut(line: str, above: Sequence[str], layout: Layout) -> bool:
    """Whether a last line with no line end stops short of the lines above it."""
    rows = [layout.dialect.cells(other) for other in above if other.strip()]
    cells = layout.dialect.cells(line)
    if len(rows) < 3 or not re.search(r"[-\d]", line):
        return False
    if len(cells) < min(map(len, rows)):
        return True
    last, others = cells[-1], [row[len(cells) - 1] for row in rows if len(row) >= len(cells)]
    decimals = {len(re.sub(r"^[^.,]*", "", cell)) for cell in others}
    if len(decimals) == 1 and len(re.sub(r"^[^.,]*", "", last)) < min(decimals):
        return True
    shorter = len(last) < min(map(len, others), default=0)
    return shorter and not abs(to_number(last)) >= 0.5 * min(abs(to_number(cell)) for cell in others)
