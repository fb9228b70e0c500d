"""What the rest of a file says about its heart signal: flags of contact, and the device's own heart rate."""

from collections.abc import Sequence

import numpy as np

from wakeful.dsp.detector import detect
from wakeful.dsp.intervals import raw_intervals
from wakeful.dsp.pulse_wave import detect_pulses
from wakeful.notices import Notice
from wakeful.readers import shape
from wakeful.readers.names import Role, is_status, words
from wakeful.readers.table import Column, Table
from wakeful.schemas.base import BoolArray, FloatArray, Samples

_LARGEST_ERROR_MS = 100
"""Of an optical sensor's own estimate for an interval."""
_HR_AGREES = 1.2
_FEWEST_RATES = 5
_NEVER_IN_CONTACT = Notice(
    "contradiction",
    "The sensor's flag shows no contact in any row. It was taken for a flag that the sensor never sets; "
    "if the sensor was really off, this is no heart.",
    could_change_level=True,
)


def flag_columns(table: Table, signal: Column) -> list[Column]:
    """The columns that say in which of the signal's rows the sensor was off or unsure."""
    return [
        column
        for column in table.columns
        if (
            column.role in (Role.LEAD_OFF, Role.CONTACT)
            or _is_error_estimate(column)
            or is_status(column.title)
        )
        and len(table.head(column)) == len(table.head(signal))
        and (_is_error_estimate(column) or shape.is_flag(table.numbers(column)))
    ]


def _is_error_estimate(column: Column) -> bool:
    return column.unit == "ms" and "error" in words(column.title).split()


def flagged_rows(table: Table, flags: Sequence[Column], values: Sequence[Samples]) -> BoolArray:
    """The rows that any of the flags marks as bad, with a warning if there are some."""
    marks = []
    for column, cells in zip(flags, values, strict=True):
        if is_status(column.title):  # Devices differ on what 0 and 1 mean, but not on a negative code.
            marks.append((cells < 0) & (cells >= 0).any())
        elif column.role is not Role.CONTACT:
            marks.append(cells > (_LARGEST_ERROR_MS if _is_error_estimate(column) else 0))
        elif (cells > 0).any():
            marks.append(cells == 0)
        elif (cells == 0).any() and _NEVER_IN_CONTACT not in table.warnings:
            table.warnings.append(_NEVER_IN_CONTACT)
    flagged: BoolArray = np.any([np.zeros(len(values[0]), bool), *marks], axis=0)
    if flagged.any():
        cause = "The sensor flags {count} of {total} rows as out of contact or in error. They count as a gap."
        table.warnings.append(Notice("left_out", cause, count=np.count_nonzero(flagged), total=len(flagged)))
    return flagged


def device_hr_bpm(table: Table, signal: Column) -> float | None:
    """The usual heart rate at the start of the file, as the device itself worked it out."""
    for column in table.having(Role.HEART_RATE):
        if column is not signal and shape.looks_like_heart_rate(numbers := table.numbers(column)):
            seen_s = len(table.head(signal)) / signal.rate_hz if signal.rate_hz else None
            rates = numbers[: round(seen_s * column.rate_hz)] if seen_s and column.rate_hz else numbers
            if np.count_nonzero(rates) >= _FEWEST_RATES:
                return float(np.median(rates[rates != 0]))
    return table.device_hr_bpm


def waveform_hr_bpm(samples: Samples, rate_hz: float, is_pulse: bool) -> float | None:
    found = (detect_pulses if is_pulse else detect)(samples, rate_hz)
    intervals_ms = raw_intervals(found.times_s, found.bad_spans)[0] if len(found.times_s) else np.empty(0)
    return usual_hr_bpm(intervals_ms[np.isfinite(intervals_ms)] / 1000)


def usual_hr_bpm(rr_s: FloatArray) -> float | None:
    return 60 / float(np.median(rr_s)) if len(rr_s) >= _FEWEST_RATES else None


def hr_contradiction(device_bpm: float, found_bpm: float | None) -> Notice | None:
    if found_bpm is None or 1 / _HR_AGREES < found_bpm / device_bpm < _HR_AGREES:
        return None
    return Notice(
        "contradiction",
        "The device's own heart rate is about {device:.0f} bpm, but the beats as read give {found:.0f} bpm.",
        device=device_bpm,
        found=found_bpm,
        could_change_level=True,
    )
