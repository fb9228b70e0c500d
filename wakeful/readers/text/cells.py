"""Turns cells of text into numbers: values in any regional spelling, times, flags and names."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from statistics import median
from zlib import crc32

import numpy as np

from wakeful.readers.moments import Moment, as_moment
from wakeful.readers.names import Role, is_status, role_of
from wakeful.readers.table import Column
from wakeful.schemas.base import FloatArray

_MISSING = frozenset(
    [
        "",
        "!",
        "-",
        "--",
        "?",
        ".",
        "na",
        "n/a",
        "<na>",
        "nan",
        "null",
        "none",
        "nil",
        "inf",
        "-inf",
        "infinity",
    ]
)
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])? ?(?P<digits>(?:\d{1,3}(?:[ ']\d{3})+|\d+)[\d.,]*|[.,]\d+)"
    r"(?P<exponent>e[-+]?\d+)?(?P<minus>-)?(?(open)\))(?: ?(?:[mμun]?[vs]|msec|sec|bpm))?"
)
# A script that logs a serial port often writes b'512\r\n', [512] or (4, 512) for want of unpacking them.
_AS_PYTHON_PRINTS = re.compile(r"^(b'|np\.\w+\(|[(\[]'?)|(\\r)?(\\n)?'?[)\]]?$")
_SHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NV")
_CONTACT_WORDS = {
    "contact": 1.0,
    "detected": 1.0,
    "nocontact": 0.0,
    "notdetected": 0.0,
    "notsupported": math.nan,
}
_STATUS_WORDS = {
    **dict.fromkeys(("ok", "good", "valid", "normal", "connected"), 1.0),
    **dict.fromkeys(("bad", "poor", "invalid", "error", "noisy", "disconnected", "lost", "leadoff"), 0.0),
}
_FLAG_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0, **_CONTACT_WORDS}
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def bare(cell: str) -> str:
    return cell.strip().strip("\"'\0\ufeff").strip()


def is_missing(cell: str) -> bool:
    """An empty cell, a word for "no value", or a spreadsheet's error."""
    return cell.lower() in _MISSING or (cell[:1] == "#" and bool(_SHEET_ERROR.fullmatch(cell)))


def to_number(cell: str, grouping: str = "") -> float:
    """The number, or NaN. `grouping` is the mark that stands between thousands in this column."""
    if len(cell) > 60:
        return math.nan
    text = unicodedata.normalize("NFKC", bare(cell)).replace("−", "-").lower()
    match = _NUMBER.fullmatch(text) or _NUMBER.fullmatch(_AS_PYTHON_PRINTS.sub("", text))
    if not match:
        return math.nan
    digits = re.sub("[ ']", "", match["digits"])
    if "." in digits and "," in digits:
        grouping = "." if digits.find(".") < digits.find(",") else ","
    elif digits.count(".") + digits.count(",") > 1:
        grouping = "." if "." in digits else ","
    if grouping and _GROUPED[grouping].match(digits):
        digits = digits.replace(grouping, "")
    try:
        value = float(digits.replace(",", ".") + (match["exponent"] or ""))
    except ValueError:
        return math.nan
    if math.isinf(value):
        return math.nan
    return -value if match["sign"] == "-" or match["minus"] or match["open"] else value


def to_numbers(cells: Sequence[str], grouping: str = "") -> FloatArray:
    """`to_number` for many cells, and quick for those that are plain."""
    if grouping == ".":
        return np.array([to_number(cell, grouping) for cell in cells], dtype=np.float64)
    values = []
    for cell in cells:
        try:
            values.append(float(cell if grouping else cell.replace(",", ".")) if cell else math.nan)
        except ValueError:
            values.append(to_number(cell, grouping))
    return np.array(values, dtype=np.float64)


def _person_code(cell: str) -> float:
    """A number that tells people apart, so that their names need not be kept."""
    return math.nan if is_missing(bare(cell)) else crc32(bare(cell).encode())


def _word(cell: str) -> str:
    return re.sub("[ _-]", "", bare(cell).lower())


def _flag(cell: str) -> float:
    return _FLAG_WORDS.get(_word(cell), to_number(cell))


def _contact(cell: str) -> float:
    return _STATUS_WORDS.get(_word(cell), _flag(cell))


def tell_of_contact(title: str, cells: Sequence[str]) -> bool:
    found = set(map(_word, cells))
    if is_status(title):
        return not found.isdisjoint(_CONTACT_WORDS | _STATUS_WORDS)
    return not title and found <= _CONTACT_WORDS.keys()


WORD_READERS: dict[Role, Callable[[str], float]] = {
    Role.PERSON: _person_code,
    Role.LEAD_OFF: _flag,
    Role.CONTACT: _contact,
}


def words_to_numbers(role: Role, cells: Sequence[str]) -> FloatArray:
    """For a role in `WORD_READERS`. Such a column repeats a few words, and each is read once."""
    numbers = {cell: WORD_READERS[role](cell) for cell in set(cells)}
    return np.fromiter(map(numbers.__getitem__, cells), np.float64, len(cells))


def is_number(cell: str) -> bool:
    return cell.removeprefix("-").replace(".", "", 1).isdecimal() or not math.isnan(to_number(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or as_moment(cell) is not None


def grouping_mark(cells: Sequence[str]) -> str:
    """The thousands separator, if the column shows one. Among "975" and "1,020", "1,114" means 1114."""
    for mark, other in (",.", ".,"):
        marked = [cell for cell in cells if mark in cell]
        if not marked or not all(_GROUPED[mark].fullmatch(cell.partition(other)[0]) for cell in marked):
            continue
        if any(other in cell or cell.count(mark) > 1 for cell in marked):
            return mark
        plain = [abs(to_number(cell)) for cell in cells if mark not in cell and is_number(cell)]
        if plain and median(plain) > 5 * median(abs(to_number(cell)) for cell in marked):
            return mark
    return ""


@dataclass
class ClockCells:
    """Reads a column of times. All but the seconds repeats from row to row, and is parsed once."""

    first: Moment
    has_hours: bool
    ends_in_seconds: bool
    is_iso: bool
    _minutes: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def of(cells: Sequence[str]) -> "ClockCells | None":
        """The reader for a column, if most of its first cells are dates or times."""
        opening = cells[:5]
        found = [(cell, moment) for cell in opening if not is_number(cell) and (moment := as_moment(cell))]
        if len(found) <= len(opening) / 2:
            return None
        cell, first = found[0]
        ends_in_seconds = re.search(r"(^|[ T]\d+:|^\d+:)\d+:\d\d(\.\d+)?$", cell) and first.zone is None
        is_iso = re.fullmatch(r"\d{4}-\d\d-\d\d[ T][\d:.]+(Z|[+-][\d:]+)?", cell)
        return ClockCells(first, cell.count(":") > 1, bool(ends_in_seconds), bool(is_iso))

    def minute_s(self, up_to_minute: str) -> float:
        if up_to_minute not in self._minutes:
            self._minutes[up_to_minute] = self._parse(f"{up_to_minute}:00")
        return self._minutes[up_to_minute]

    def to_seconds(self, cell: str) -> float:
        cell = bare(cell)
        if self.ends_in_seconds:
            up_to_minute, _, seconds = cell.rpartition(":")
            try:
                return self.minute_s(up_to_minute) + float(seconds)
            except ValueError:
                pass
        return self._parse(cell)

    def _parse(self, cell: str) -> float:
        moment = as_moment(cell)
        if moment is None:
            return math.nan
        # One scale for the whole column: with dates only if the first one was beyond doubt.
        first_day = None if self.first.order_is_guessed else self.first.day
        day = moment.day if first_day else None
        if day and first_day and moment.order_is_guessed:
            day = min(day, day.replace(month=day.day, day=day.month), key=lambda d: abs(d - first_day))
        return Moment(day, moment.seconds, moment.zone).count_s()


def last_moment(cells: Sequence[str]) -> datetime | None:
    moments = (as_moment(bare(cell)) for cell in reversed(cells))
    return next((m.as_datetime() for m in moments if m and not m.order_is_guessed), None)


def read_column(number: int, title: str, cells: Sequence[str]) -> tuple[Column, FloatArray]:
    """Parse a column of strings from another format, such as times in JSON or names in a data frame."""
    if role_of(title) in WORD_READERS:
        return Column(number, title), words_to_numbers(role_of(title), cells)
    clock = ClockCells.of(list(islice(filter(None, cells), 5)))
    if clock is None or clock.first.seconds is None:
        return Column(number, title), to_numbers(cells)
    column = Column(number, title, is_clock=True, first_at=clock.first.as_datetime())
    column.last_at = last_moment(cells[-3:])
    return column, np.array([clock.to_seconds(cell) for cell in cells])
