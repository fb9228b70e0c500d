"""Works out a text table's columns from its first lines: their titles, units and kinds of cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wakeful.errors import InputError
from wakeful.readers import limits
from wakeful.readers.moments import Moment, as_moment, from_unix
from wakeful.readers.names import Role, as_unit, is_about_birth, role_of
from wakeful.readers.shape import interval_unit_s, is_rising
from wakeful.readers.table import Column
from wakeful.readers.text.cells import (
    WORD_READERS,
    ClockCells,
    grouping_mark,
    is_missing,
    is_number,
    is_value,
    tell_of_contact,
    to_number,
)
from wakeful.readers.text.dialect import Dialect, data_lines, find_dialect
from wakeful.readers.text.header import NO_NUMBERS, Header, find_header
from wakeful.readers.text.preamble import Preamble, find_rate, names_the_start, read_preamble
from wakeful.readers.text.sensor_rows import SensorRows

_SAMPLED_ROWS = 30
_MOST_EXTRA_BEATS = 4


@dataclass
class Layout:
    dialect: Dialect
    first_row: int
    width: int
    """The number of cells in most rows."""
    preamble: Preamble
    header_line: str | None
    sensor_rows: SensorRows | None
    titles: list[str] = field(default_factory=list)
    """Of every column, also those of text."""
    columns: list[Column] = field(default_factory=list)
    clocks: dict[Column, ClockCells] = field(default_factory=dict)
    worded: set[Column] = field(default_factory=set)
    """Columns of names or of true and false, which `WORD_READERS` turn into numbers."""
    grouping: dict[Column, str] = field(default_factory=dict)
    """Each column's mark between thousands, or "" for none."""
    decimal_comma: bool = False
    hides_times: bool = False
    """A column is titled as a time, but its cells could not be read."""

    def thousands_mark(self, column: Column) -> str:
        """The thousands separator in the first rows. By default a comma, unless commas mark decimals."""
        return self.grouping[column] or ("" if self.decimal_comma else ",")


def find_layout(lines: Sequence[str], later_lines: Sequence[str], sensor_rows: SensorRows | None) -> Layout:
    """`later_lines` are rows from further down, which only show how numbers are spelled."""
    if sensor_rows:
        lines = ["" if sensor_rows.is_another(line) else line for line in lines]
    dialect = find_dialect(lines)
    sample = [dialect.cells(line) for line in data_lines(lines)[-_SAMPLED_ROWS:]]
    if not sample:
        raise InputError(NO_NUMBERS)
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    limits.check_columns(width)
    holds_values = [_mostly_values(_cells_at(sample, index)) for index in range(width)]
    header = find_header(lines, dialect, holds_values)
    preamble, titles = _read_header(lines, header, dialect, width)
    titles = _aligned(titles, preamble.titles, sample, width)
    limits.check_columns(len(titles))

    header_line = None if header.titles_line is None else lines[header.titles_line]
    layout = Layout(dialect, header.first_row, width, preamble, header_line, sensor_rows, titles)
    rows = [dialect.split(dialect.tidy(line)) for line in lines[header.first_row :] if line.strip()]
    later_rows = [dialect.cells(line) for line in later_lines]
    for index in range(_count_columns(titles, rows, width)):
        unit = as_unit(header.units[index]) if index < len(header.units) else None
        column = Column(index + 1, titles[index] if index < len(titles) else "", unit)
        has_words = index < width and not holds_values[index]
        if has_words and tell_of_contact(column.title, _cells_at(sample, index)):
            column.title = "contact"
        if column.role is Role.PERSON or (has_words and column.role in WORD_READERS):
            layout.columns.append(column)
            layout.worded.add(column)
        elif has_words:
            layout.hides_times |= column.role is Role.TIME
        elif (cells := _cells_at(rows, index)) or column.title:
            _add_column(layout, column, [*cells, *filter(is_number, _cells_at(later_rows, index))])
    if not layout.columns or (len(rows) < 3 and not all(holds_values)):
        raise InputError(NO_NUMBERS)
    return layout


def _cells_at(rows: Sequence[Sequence[str]], index: int) -> list[str]:
    return [cell for row in rows if index < len(row) and (cell := row[index].strip(" \"'"))]


def _mostly_values(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return sum(map(is_value, filled)) >= 0.6 * len(filled)


def _count_columns(titles: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> int:
    """Where the last column is RR, a row may have extra cells: the other beats of that second."""
    if titles:
        runs_on = role_of(titles[-1]) is Role.RR
    else:
        extra = [to_number(cell) for row in rows for cell in row[width:] if cell.strip()]
        runs_on = width > 1 and len(extra) > 2 and interval_unit_s(np.array(extra)) is not None
    longest = (
        min(max(map(len, rows), default=0), (len(titles) or width) + _MOST_EXTRA_BEATS) if runs_on else 0
    )
    return max(width, len(titles), longest)


def _read_header(
    lines: Sequence[str], header: Header, dialect: Dialect, width: int
) -> tuple[Preamble, list[str]]:
    """The settings above the table, and its titles."""
    if header.titles_line is None:
        return read_preamble(lines[: header.first_row]), dialect.labels_as_titles()
    preamble = read_preamble(lines[: header.titles_line])
    preamble.rate_hz = preamble.rate_hz or find_rate(lines[header.titles_line : header.first_row])
    titles = dialect.titles(lines[header.titles_line])
    if dialect.separator == "," and width == 2 * len(titles) > 2:
        raise InputError(
            f"The header names {len(titles)} columns but the rows have {width} cells: commas seem to stand "
            "both between columns and inside numbers. Save it with semicolons, or with decimal points.",
            kind="ambiguous",
        )
    # Empatica titles its column of elapsed seconds with the Unix time of the start.
    if started_at := from_unix(to_number(titles[0])):
        preamble.start, titles[0] = Moment.of_utc(started_at), "time (s)"
        preamble.clock_counts_from_start = True
    return preamble, titles


def _aligned(titles: list[str], listed: list[str], sample: list[list[str]], width: int) -> list[str]:
    """The titles, each at its column's place. `listed` are the channels that the preamble names."""
    used = max(index + 1 for index in range(width) if not index or _cells_at(sample, index))
    if len(titles) == 1 < used and role_of(titles[0]) is Role.ECG and not _rises(sample, 0):
        titles = []  # a heading, which does not say which column it means
    if titles and len(titles) == used - 1 and _rises(sample, 0):
        # A header that is one short leaves out the time or the row's number.
        names_the_first = role_of(titles[0]) in (Role.TIME, Role.COUNTER) and not _rises(sample, 1)
        titles = titles if names_the_first else ["", *titles]
    unlisted = used - len(listed)
    if listed and unlisted >= 0 and all(role_of(title) is Role.UNKNOWN for title in titles[unlisted:]):
        return [*titles, *[""] * used][:unlisted] + listed
    return titles


def _rises(rows: list[list[str]], index: int) -> bool:
    cells = [row[index] for row in rows if index < len(row)]
    is_clock = all(not is_number(cell) and as_moment(cell) for cell in cells[:3])
    return is_clock or is_rising(np.array([to_number(cell) for cell in cells]))


def _add_column(layout: Layout, column: Column, cells: list[str]) -> None:
    if clock := ClockCells.of(cells):
        _add_clock(layout, column, clock, cells)
        return
    if column.role is not Role.TIME:
        column.unit = column.unit or layout.preamble.unit
    layout.columns.append(column)
    layout.grouping[column] = grouping_mark(cells)
    layout.decimal_comma |= layout.grouping[column] != "," and sum("," in cell for cell in cells) > 1


def _add_clock(layout: Layout, column: Column, clock: ClockCells, cells: list[str]) -> None:
    if is_about_birth(column.title):
        return
    first, known = clock.first, layout.preamble.start
    if first.seconds is None or (first.day and not first.seconds and len(set(cells)) == 1):
        # A column of dates only gives the day to the column of times after it.
        if known.seconds is None and (not column.title or names_the_start(column.title)):
            layout.preamble.start = Moment(first.day, order_is_guessed=first.order_is_guessed)
        return
    if first.day is None and known.seconds is None and clock.has_hours and first.seconds >= 1:
        first = replace(first, day=known.day, order_is_guessed=known.order_is_guessed)
    column = Column(column.number, column.title, is_clock=True, first_at=first.as_datetime())
    if column.first_at:
        layout.preamble.start = first
    layout.columns.append(column)
    layout.clocks[column] = clock
