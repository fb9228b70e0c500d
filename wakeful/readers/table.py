"""The `Table` that every format is read into, before anything is decided about its columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wakeful.dsp.filters import LARGEST_SAMPLE
from wakeful.notices import Notice
from wakeful.readers import limits
from wakeful.readers.names import Role, is_known_title, public_title, role_of, unit_in
from wakeful.readers.shape import is_rising
from wakeful.schemas.base import FloatArray, IndexArray, Samples
from wakeful.schemas.segments import Tracks

HEAD_ROWS = 120_000
"""The rows that are looked at to tell what a column holds."""
LONG_ROWS = 2_000_000
"""From this length a signal may be kept as float32."""
WHOLE_RECORDING_VALUES = 1000
"""From this length, a list in a cell or under a key is a recording, and not a packet of one."""
_FLOAT32_ROUNDING = 6e-8

CUT_OFF = Notice("damaged", "The file is cut off; the part that is there was read.", could_change_level=True)
NO_START = Notice(
    "left_out",
    "The start time in the file's header cannot be read, so the time of day is unknown.",
    "Give the time at the end with {--at}.",
    could_change_level=True,
)
JOINED_WITHOUT_TIMES = Notice(
    "assumed",
    "The file seems to hold several recordings, with no times to tell them apart. They were read as one; "
    "for a sound result, save each as a file of its own.",
    could_change_level=True,
)


@dataclass(frozen=True)
class ReadOptions:
    """What the user said about the file."""

    rate_hz: float | None = None
    channel: str | None = None
    kind: str | None = None
    described: "Description | None" = None
    label_titles: tuple[str, ...] = ()
    """Columns to read as named segments, besides those with the usual titles."""
    beat_labels: bool = False
    """Read the file's own label for each beat."""


@dataclass(frozen=True)
class Description:
    """What a file beside the table says about it."""

    format: str
    rate_hz: float
    titles: tuple[str, ...]


@dataclass(eq=False)
class Column:
    number: int
    """Its place in the file, from 1."""
    title: str = ""
    unit: str | None = None
    rate_hz: float | None = None
    is_clock: bool = False
    """The cells were times or dates, and are now seconds."""
    first_at: datetime | None = None
    """The moment in a clock's first cell."""
    last_at: datetime | None = None
    """The moment in its last cell, once the whole column has been read."""

    def __post_init__(self) -> None:
        self.unit = "s" if self.is_clock else self.unit or unit_in(self.title)

    @property
    def role(self) -> Role:
        return Role.TIME if self.is_clock else role_of(self.title)

    @property
    def label(self) -> str:
        return public_title(self.title) or f"column {self.number}"


class Labels(NamedTuple):
    """A column as text: row i holds `names[codes[i]]`."""

    codes: IndexArray
    names: list[str]


Fetch = Callable[[Sequence[Column], int | None], list[Samples]]
"""Reads at least so many rows of the columns, or all rows for None. Only the first may be float32."""


@dataclass
class Table:
    """Columns that are read on demand, and what the file says about them. Their lengths may differ."""

    format: str
    columns: list[Column]
    fetch: Fetch
    rate_hz: float | None = None
    started_at: datetime | None = None
    notes: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    clock_counts_from_start: bool = False
    """The time column is 0 at `started_at`, however late the first row is."""
    may_assume_rate: bool = False
    """The format has no place for a rate, and no time column was passed over."""
    device_hr_bpm: float | None = None
    """The usual heart rate in rows of the device's own, which are no part of the table."""
    pulse_waves: dict[Column, bool] = field(default_factory=dict)
    """Which of the columns looked at so far have the shape of one."""
    labels: dict[str, Callable[[], Labels]] = field(default_factory=dict)
    """By title, what reads a column as text. It may be one that `columns` leaves out."""
    tracks: Tracks = field(default_factory=dict)
    """Segments that the file marks outside its columns."""
    kss_ratings: tuple[tuple[float, int], ...] = ()
    """Likewise, self-ratings with their times in seconds."""
    _heads: dict[Column, FloatArray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        limits.check_columns(len(self.columns))

    def head(self, column: Column) -> FloatArray:
        """A column's first rows: enough to tell what it holds."""
        if column not in self._heads:
            values = self.fetch([column], HEAD_ROWS)[0][:HEAD_ROWS]
            self._heads[column] = _only_measurements(values).astype(np.float64)
        return self._heads[column]

    def numbers(self, column: Column) -> FloatArray:
        """The column's first rows, without missing values."""
        head = self.head(column)
        return head[~np.isnan(head)]

    def read(self, columns: Sequence[Column]) -> list[Samples]:
        """Whole columns, with NaN for whatever is no finite measurement."""
        return [_only_measurements(values) for values in self.fetch(columns, None)]

    def describe(self, described: Description) -> None:
        self.format, self.rate_hz = described.format, described.rate_hz
        for column in self.columns:
            if column.number <= len(described.titles):
                column.title = described.titles[column.number - 1]

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def channel_name(self, column: Column) -> str | None:
        """What the report calls a column. None for a table's only column, unless its title is a known one."""
        return column.label if is_known_title(column.title) or len(self.columns) > 1 else None


def _only_measurements(values: Samples) -> Samples:
    low, high = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    if max(-low, high) < LARGEST_SAMPLE:
        return values
    return np.where(np.abs(values) < LARGEST_SAMPLE, values, np.nan)


def one_at_a_time(load: Callable[[Column, int | None], Samples]) -> Fetch:
    """A `Fetch` for a format that reads each column by itself."""
    return lambda columns, rows: [load(column, rows) for column in columns]


def table_of(
    format: str,
    arrays: Mapping[Column, Samples],
    rate_hz: float | None = None,
    started_at: datetime | None = None,
) -> Table:
    """A table of columns that are already in memory."""
    fetch = one_at_a_time(lambda column, rows: arrays[column][:rows])
    return Table(format, list(arrays), fetch, rate_hz, started_at)


def sample_type(head: Samples, rows: float) -> type[np.float32 | np.float64]:
    """float32 for a long signal, if its rounding stays under a thousandth of the signal's spread."""
    numbers = head[np.abs(head) < LARGEST_SAMPLE]
    if rows < LONG_ROWS or not numbers.size or is_rising(numbers) or is_rising(-numbers):  # a clock will grow
        return np.float64
    return np.float32 if np.abs(numbers).max() * _FLOAT32_ROUNDING <= 1e-3 * numbers.std() else np.float64
