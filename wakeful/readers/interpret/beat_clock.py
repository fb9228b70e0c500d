"""Checks RR intervals against their time stamps, which show lost beats and values that are not beats."""

from itertools import product

import numpy as np

from wakeful.notices import Notice
from wakeful.readers.interpret.clocks import is_spreadsheet_date
from wakeful.readers.interpret.timing import mended
from wakeful.readers.moments import DAY_S, from_unix
from wakeful.readers.names import SECONDS_IN
from wakeful.readers.table import Column, Table
from wakeful.schemas.base import FloatArray

BLUETOOTH_TICKS_A_MS = 1.024
CLOCK_LEFT_OUT = Notice(
    "contradiction",
    "The time column does not keep pace with the intervals, and was not used. If beats were lost, the gaps "
    "cannot be seen, and the time at the end is wrong.",
    could_change_level=True,
)
_SPARSEST = 200
"""Seconds on the clock for each second of intervals."""
_LEAST_GAP_S = 0.3
_LEAST_GAP_IN_WHOLE_SECONDS_S = 3.0  # such stamps hide the beat that they belong to
_WINDOW_BEATS = 6
_MOST_DRIFT_S = 3.0


def runs_backwards(times: FloatArray) -> bool:
    steps = np.diff(times[~np.isnan(times)])
    return bool(np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0))


def jumps_back(times: FloatArray, by: float) -> bool:
    """Whether the times fall by this much and stay behind, which one garbled stamp does not."""
    return bool(np.count_nonzero(np.fmax.accumulate(times) - times > by) > 2)


def may_number_beats(clock: Column, stamps: FloatArray) -> bool:
    """Whether a time column counts in ones and names no unit."""
    known = stamps[~np.isnan(stamps)]
    return clock.unit is None and bool(np.all(known < 1e9) and np.all(np.diff(known) == 1))


def stamps_in_seconds(table: Table, clock: Column, stamps: FloatArray, rr_s: FloatArray) -> FloatArray | None:
    """The stamps in the unit that makes them keep pace with the intervals, if one does."""
    known = np.flatnonzero(~np.isnan(stamps))
    if len(known) < 3:
        return None
    sign = -1 if runs_backwards(stamps) else 1
    stamps = stamps.copy()
    stamps[known] = sign * mended(sign * stamps[known])
    marks = known[:: max(len(known) // 20, 1)]
    ticks_a_second = abs(np.median(np.diff(stamps[marks]) / np.diff(np.cumsum(rr_s)[marks])))
    if clock.unit in SECONDS_IN and ticks_a_second * SECONDS_IN[clock.unit] < 0.5:
        return stamps * SECONDS_IN[clock.unit]  # far more rows than beats, which the caller will find
    # Where most beats were lost, only the steps between neighbours keep pace.
    between_neighbours = abs(np.median(np.diff(stamps[known]) / np.diff(np.cumsum(rr_s)[known])))
    units_s = [DAY_S] if is_spreadsheet_date(table, clock) else list(SECONDS_IN.values())
    for pace, unit_s in product((ticks_a_second, between_neighbours), units_s):
        is_minutes_by_guess = unit_s == SECONDS_IN["min"] and clock.unit != "min"
        if 0.15 < pace * unit_s < 8 and not (is_minutes_by_guess and clock.unit):
            return stamps * unit_s
    if clock.unit in SECONDS_IN and ticks_a_second * SECONDS_IN[clock.unit] < _SPARSEST:
        return stamps * SECONDS_IN[clock.unit]
    if clock.is_clock or from_unix(stamps[known[0]]):
        return stamps
    table.warnings.append(CLOCK_LEFT_OUT)
    return None


def outrun_by(times_s: FloatArray, rr_s: FloatArray) -> float:
    """The intervals' sum as a multiple of the time that passes, in the usual twentieth of the recording."""
    rows = np.flatnonzero(~np.isnan(times_s))
    marks = rows[:: max(len(rows) // 20, 40)]
    sums_s, spans_s = np.diff(np.cumsum(rr_s)[marks]), np.diff(times_s[marks])
    if len(marks) < 3:
        return 1.0
    whole = sums_s.sum() / max(spans_s[spans_s > 0].sum(), 1e-9)
    return float(min(whole, np.median(sums_s) / max(np.median(spans_s), 1e-9)))


def fixed_step_s(times_s: FloatArray, rr_s: FloatArray) -> float | None:
    """The time between rows, if it is fixed and the intervals do not keep to it: then a row is no beat."""
    steps_s = np.diff(times_s)
    if len(steps_s) < 20 or np.isnan(steps_s).any():
        return None
    step_s = float(np.median(steps_s))
    is_usual = np.abs(steps_s - step_s) < 0.05 * step_s
    if not is_usual.mean() > 0.95:
        return None
    # Near 60 bpm, true beats with stamps in whole seconds are mostly a second apart too. But between two
    # unusual steps, their sum stays with the clock.
    runs = np.split(np.cumsum(rr_s[1:] - steps_s), np.flatnonzero(~is_usual))
    drifts = any(np.ptp(run) > _MOST_DRIFT_S for run in runs if run.size)
    return step_s if drifts or abs(np.median(rr_s) / step_s - 1) > 0.1 else None


def counts_bluetooth_ticks(times_s: FloatArray, rr_s: FloatArray) -> bool:
    """Whether the intervals outrun the clock by 2.4 % in each quarter of the recording."""
    rows = np.flatnonzero(~np.isnan(times_s))
    marks = rows[np.linspace(0, len(rows) - 1, 5).astype(int)]
    spans_s, sums_s = np.diff(times_s[marks]), np.diff(np.cumsum(rr_s)[marks])
    return bool(spans_s.min() > 25 and np.all(np.abs(sums_s / spans_s - BLUETOOTH_TICKS_A_MS) < 0.008))


def lost_before_s(times_s: FloatArray, rr_s: FloatArray, by_empty_cells_s: FloatArray) -> FloatArray:
    """The seconds lost before each interval, by the clock and by the empty cells that it bears out."""
    by_clock_s = _lost_by_clock_s(times_s, rr_s)
    # With a row for each second, a slow heart leaves some empty, and the clock shows no loss.
    unexplained_s = np.nanmax(times_s) - np.nanmin(times_s) - rr_s[1:].sum() - by_clock_s.sum()
    if by_empty_cells_s[by_clock_s == 0].sum() > 2 * max(unexplained_s, 1.0):
        return by_clock_s
    return np.where(by_clock_s > 0, by_clock_s, by_empty_cells_s)


def _lost_by_clock_s(times_s: FloatArray, rr_s: FloatArray) -> FloatArray:
    """Time is lost where the clock runs ahead of the intervals' sum and stays ahead."""
    rows = np.flatnonzero(~np.isnan(times_s))
    # A stamp may mark the end of its interval or the start. The right one gives the steadier delay.
    after_end_s = (times_s - np.cumsum(rr_s))[rows]
    delay_s = min(
        [after_end_s, after_end_s + rr_s[rows]],
        key=lambda delay_s: float(np.mean(np.minimum(np.abs(np.diff(delay_s)), 0.2))),
    )
    jumps_s = np.diff(delay_s)
    # Only jitter can make the clock fall behind, so the falls measure it.
    jitter_s = float(np.percentile(np.maximum(-jumps_s, 0), 98))
    in_whole_seconds = np.all(times_s[rows] % 1 == 0)
    least_s = max(1.5 * jitter_s, _LEAST_GAP_IN_WHOLE_SECONDS_S if in_whole_seconds else _LEAST_GAP_S)
    lost_s, last_gap = np.zeros(len(rr_s)), 0
    for after in (np.flatnonzero(jumps_s > least_s) + 1).tolist():
        reach = _WINDOW_BEATS + int(min(2 * jumps_s[after - 1], 60))
        earlier = delay_s[max(after - 5 * _WINDOW_BEATS, last_gap) : after]
        later = delay_s[after : after + reach]
        shift_s = later.min() - earlier[-_WINDOW_BEATS:].min()
        if min(shift_s, np.median(later) - np.median(earlier)) > least_s:
            lost_s[rows[after]], last_gap = shift_s, after
    return lost_s
