"""Works out from a stream's first lines what each column holds."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wakeful.errors import InputError
from wakeful.live.sources.lines import cells as text
from wakeful.live.sources.lines.clock import Timing, counts_in_ones, find_timing, rising_columns, steady_step
from wakeful.live.sources.lines.columns import Columns, find_columns, named_column
from wakeful.models.base import FloatArray
from wakeful.models.options import Options
from wakeful.readers.load import read_recording
from wakeful.readers.names import Role, role_of
from wakeful.readers.shape import interval_unit_s

Pace = Literal["heart", "signal", "unknown"]
"""How fast the lines have been coming: as beats do, as samples do, or in a burst that tells nothing."""

_SIGNALS = (Role.ECG, Role.RR, Role.GRIP, Role.MUSCLE, Role.UNKNOWN)
_FEWEST_ROWS = 4
_ROWS_FOR_ONE_COLUMN = 20
_ROWS_FOR_A_CLOCK = 200
_ROWS_TO_TELL_RR = 8000


@dataclass(frozen=True)
class RrLayout:
    names: list[str]
    column: int
    unit_s: float


@dataclass(frozen=True)
class EcgLayout:
    names: list[str]
    timing: Timing
    columns: Columns
    lead_off: list[int]


@dataclass(frozen=True)
class Wishes:
    """What the user said about the stream."""

    options: Options
    grip: str | None = None


def find_layout(lines: list[str], wishes: Wishes, pace: Pace, last: bool) -> RrLayout | EcgLayout | None:
    """None when more lines are needed. `last` says that no more are coming for now."""
    names, rows = _read(lines)
    if len(rows) < (1 if last else _FEWEST_ROWS):
        return None
    options, enough, roles = wishes.options, last or pace != "unknown", [role_of(name) for name in names]
    clocks = rising_columns(rows, names) if len(names) > 1 else []
    filled = [
        index for index in range(len(names)) if index not in clocks and np.isfinite(rows[:, index]).any()
    ]
    signals = [index for index in filled if roles[index] in _SIGNALS]
    if options.channel:
        chosen = [named_column(options.channel, names, "channel")]
    elif not signals and Role.HEART_RATE in roles and not options.rate:
        raise InputError("The stream is a heart rate, which holds no variability. Send ECG or RR intervals.")
    else:
        # A lone column is read whatever is above it, which may be a greeting and no title.
        signals = signals or (filled if len(names) == 1 else [])
        chosen = [i for i in signals if roles[i] is Role.ECG and options.kind != "rr"] or signals
    if not chosen:
        return None

    if options.kind != "ecg":
        named = [index for index in chosen if roles[index] is Role.RR]
        if named or options.kind == "rr":
            return _rr_layout(rows, names, (named or chosen[::-1])[0], enough)
        if options.rate is None and len(chosen) == 1 and roles[chosen[0]] is not Role.ECG:
            verdict = _holds_intervals(rows, chosen[0], clocks, pace, enough)
            if verdict is not False:
                return _rr_layout(rows, names, chosen[0], enough) if verdict else None

    if not enough and len(rows) < (_ROWS_FOR_A_CLOCK if len(names) > 1 else _ROWS_FOR_ONE_COLUMN):
        return None
    timing = find_timing(rows, names, clocks, options.rate)
    columns = find_columns(rows, names, signals, timing.rate_hz, options.channel, wishes.grip, last)
    lead_off = [index for index, role in enumerate(roles) if role is Role.LEAD_OFF]
    return EcgLayout(names, timing, columns, lead_off) if columns else None


def _read(lines: list[str]) -> tuple[list[str], FloatArray]:
    """The columns' names, and the rows of the commonest width."""
    split = [text.cells(line) for line in lines if not line.startswith("#") and not text.is_garbage(line)]
    numeric = [any(math.isfinite(text.number(cell)) for cell in row) for row in split]
    widths = Counter(len(row) for row, is_data in zip(split, numeric, strict=True) if is_data)
    if not widths:
        return [], np.empty((0, 0))
    width = widths.most_common(1)[0][0]
    data = [row for row, is_data in zip(split, numeric, strict=True) if is_data and len(row) == width]
    names = [text.label(cell) or "" for cell in data[-1]]
    for row, is_data in zip(split[: split.index(data[len(data) // 2])], numeric, strict=False):
        if not is_data and len(row) == width and not text.LEAD_OFF.fullmatch(" ".join(row)):
            names = [cell.strip("\"' ") for cell in row]
    rows = np.array([[text.number(cell) for cell in row] for row in data])
    return names, text.bounded(rows)


def _rr_layout(rows: FloatArray, names: list[str], column: int, enough: bool) -> RrLayout | None:
    values = rows[:, column][rows[:, column] > 0]
    if unit_s := interval_unit_s(values, share=0.5):
        return RrLayout(names, column, unit_s)
    if not len(values) or (len(values) < _ROWS_FOR_ONE_COLUMN and not enough):
        return None
    raise InputError(
        f"The stream's values, around {np.median(values):g}, are no RR intervals in ms or s. "
        "For an ECG, give --kind ecg and --rate HZ.",
        needs="kind",
    )


def _holds_intervals(
    rows: FloatArray, column: int, clocks: list[int], pace: Pace, enough: bool
) -> bool | None:
    """None when it is too early to say. Bare ECG counts near 1000 look like intervals in ms."""
    if pace == "signal" or interval_unit_s(rows[:, column], share=0.5) is None:
        return False
    if pace == "heart":
        return True
    for clock in clocks:
        if _are_steps_of(rows[:, clock], rows[:, column]):
            return True
        if (
            len(rows) >= _ROWS_FOR_A_CLOCK
            and steady_step(rows[:, clock])
            and not counts_in_ones(rows[:, clock])
        ):
            return False
    if not enough and len(rows) < _ROWS_TO_TELL_RR:
        return None
    try:
        return read_recording(rows[:, column]).info.kind == "rr"
    except InputError:
        return False


def _are_steps_of(ticks: FloatArray, values: FloatArray) -> bool:
    """Whether the clock moves on by the values, in one unit or another, and swings with them."""
    steps = np.diff(ticks)
    for own in (values[1:], values[:-1]):
        known = np.isfinite(steps + own)
        if known.sum() < _FEWEST_ROWS:
            continue
        swing = np.median(np.abs(own[known] - np.median(own[known])))
        if any(np.median(np.abs(steps * scale - own)[known]) < 0.5 * swing for scale in (1e-3, 1, 1e3)):
            return True
    return False
