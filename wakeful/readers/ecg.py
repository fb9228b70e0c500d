"""A table's ECG column to a `Recording`."""

import numpy as np

from wakeful.errors import InputError
from wakeful.models.base import Samples
from wakeful.models.recording import Recording, RecordingInfo
from wakeful.readers import limits
from wakeful.readers.choose import Choice
from wakeful.readers.clocks import clock_for, find_start
from wakeful.readers.companions import read_grip, read_ratings
from wakeful.readers.names import VOLTAGES, Role, is_known_title
from wakeful.readers.plausibility import doubt_about_rate
from wakeful.readers.rates import find_rate_of
from wakeful.readers.sample_rows import one_for_each_stamp
from wakeful.readers.shape import is_rising
from wakeful.readers.table import HEAD_ROWS, Column, Request, Table
from wakeful.readers.timing import Timing, find_timing, mended, onto_grid

_FOOTER_ROWS = 10


def read_ecg(table: Table, choice: Choice, request: Request) -> Recording:
    signal = choice.column
    clock = None if signal.rate_hz else clock_for(table, signal)
    samples, timing = _samples(table, choice, clock)
    rate = find_rate_of(table, signal, clock, timing.step if timing else None, request)
    lost = timing.lost if timing else ()
    limits.check_duration((len(samples) + sum(count for _, count in lost)) / rate.hz)
    if timing:
        samples = onto_grid(samples, timing)
        _tell_of_timing(table, timing, rate.hz)
    _tell_of_missing(table, samples, rate.hz)
    if not rate.vouched_for and (doubt := doubt_about_rate(samples[:HEAD_ROWS].astype(np.float64), rate.hz)):
        table.warnings.append(doubt)
    channel = signal.label if is_known_title(signal.title) or len(table.columns) > 1 else None
    if choice.minus:
        channel = f"{signal.label} minus {choice.minus.label}"
        table.notes.append("The two channels are opposite half-waves; the ECG is their difference.")
    grip = read_grip(table, signal, timing, rate.hz)
    started_at, clock_is_utc = find_start(table)
    info = RecordingInfo(
        kind="ecg",
        channel=channel,
        sampling_rate_hz=rate.hz,
        duration_s=len(samples) / rate.hz,
        started_at=started_at,
        clock_is_utc=clock_is_utc,
        format=table.format,
        unit=signal.unit if signal.unit in VOLTAGES else None,
        rate_source=rate.source,
        notes=table.notes,
    )
    ratings = tuple(
        ((row + sum(count for after, count in lost if after <= row)) / rate.hz, kss)
        for row, kss in read_ratings(table)
    )
    return Recording(info, samples, warnings=tuple(table.warnings), grip=grip, kss_ratings=ratings)


def _samples(table: Table, choice: Choice, clock: Column | None) -> tuple[Samples, Timing | None]:
    """The signal row by row, and its clock's grid. The clock's own column is let go on return."""
    rows = len(table.head(choice.column))
    lead_off = [column for column in table.having(Role.LEAD_OFF) if _flags_some_rows(table, column, rows)]
    wanted = [column for column in (choice.column, choice.minus, clock, *lead_off) if column]
    read = dict(zip(wanted, table.read(wanted), strict=True))
    samples = read[choice.column]
    if choice.minus:
        samples = samples - read[choice.minus].astype(samples.dtype)
    has_missing = not samples.size or np.isnan(samples.min())
    if has_missing and np.isnan(samples).all():
        raise InputError("The ECG's column holds no values. Check the leads, and record or export it again.")
    is_missing = np.isnan(samples) if has_missing else np.zeros(len(samples), bool)
    for column in lead_off:
        samples = samples.copy()
        samples[read[column] > 0] = np.nan
    if clock is None or len(read[clock]) != len(samples):
        footer = int(np.argmin(is_missing[::-1][: _FOOTER_ROWS + 1]))
        return samples[: len(samples) - footer], None
    times = np.asarray(read.pop(clock), dtype=np.float64)
    if has_missing or np.isnan(times[[0, -1]]).any():
        # Rows of other sensors, and rows that are no part of the table, take no place on the grid.
        lone_gaps = np.count_nonzero(is_missing[1:] != is_missing[:-1])
        drop = is_missing if lone_gaps > 0.02 * len(samples) and is_missing.mean() > 0.3 else None
        drop = is_missing & np.isnan(times) if drop is None else drop
        # A count of samples above the rows, or a total below them, has no time.
        if len(times) > 3:
            drop[[0, -1]] |= np.isnan(times[[0, -1]]) & ~np.isnan(times[[1, -2]])
        samples, times = samples[~drop], times[~drop]
    if is_rising(-times[:20_000]):
        samples, times = samples[::-1].copy(), times[::-1]
        table.notes.append("The rows run from newest to oldest, and were turned round.")
    samples, times = one_for_each_stamp(table, clock, samples, times)
    return samples, find_timing(mended(times))


def _flags_some_rows(table: Table, column: Column, rows: int) -> bool:
    return len(table.head(column)) == rows and len(np.unique(table.numbers(column))) <= 4


def _tell_of_timing(table: Table, timing: Timing, rate_hz: float) -> None:
    if timing.restarts:
        table.warnings.append(
            f"The time column jumps back {timing.restarts} time(s), as when recordings are joined. The parts "
            "were put end to end with a short gap between, so the time at the end may be wrong."
        )
    if gaps := len(timing.lost) - timing.restarts:
        lost_s = sum(count for _, count in timing.lost) / rate_hz
        table.notes.append(f"The time column shows {gaps} gap(s), {lost_s:.4g} s in all.")
    if timing.anchors is not None:
        table.warnings.append("The sampling rate wanders, so the signal was resampled by its time column.")


def _tell_of_missing(table: Table, samples: Samples, rate_hz: float) -> None:
    if np.isnan(samples.min()):
        missing = np.count_nonzero(np.isnan(samples))
        table.notes.append(f"{missing} sample(s) ({missing / rate_hz:.4g} s) are missing, and count as gaps.")
