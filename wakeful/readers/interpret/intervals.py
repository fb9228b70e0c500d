"""Builds a `Recording` from a column of RR intervals or of beat times."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wakeful.dsp.plausibility import doubt_about_list, is_on_slow_grid
from wakeful.dsp.pulse_wave import OPTICAL_CAUTION
from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers import limits
from wakeful.readers.interpret import beat_clock, cross_checks
from wakeful.readers.interpret.beat_labels import read_beat_labels
from wakeful.readers.interpret.beat_rows import one_for_each_beat
from wakeful.readers.interpret.clocks import NEWEST_FIRST, clock_change_s, find_start, time_column_for
from wakeful.readers.interpret.grip_and_kss import read_ratings
from wakeful.readers.interpret.labels import after_beat_s, read_tracks
from wakeful.readers.interpret.timing import mended
from wakeful.readers.moments import is_utc
from wakeful.readers.names import SECONDS_IN, ticks_a_second, words
from wakeful.readers.shape import interval_unit_s, looks_like_heart_rate
from wakeful.readers.table import Column, ReadOptions, Table
from wakeful.schemas.base import BoolArray, FloatArray, IndexArray
from wakeful.schemas.beat_series import Doubt
from wakeful.schemas.quality import BadSpan
from wakeful.schemas.recording import Recording, RecordingInfo

_SHORTEST_RR_S, _LONGEST_RR_S = 0.001, 10.0
_GARBAGE_TIMES_USUAL = 5000
"""No sensor waits over an hour for a beat and then calls that an interval."""
_FEWEST_EMPTY_ROWS = 3
_OUTRUNS, _DOUBLES, _UNRELATED = 1.04, 1.15, 4.5
"""The intervals' sum over the time that passes, from which it is doubted, refused, or no matter of beats."""
_LEAST_UNIX_MS = 1e11
_NOT_BEATS = (
    "not one for each beat, so its variability is not the heart's. Export the beat-to-beat intervals."
)


@dataclass(frozen=True)
class _Intervals:
    rr_s: FloatArray
    lost_before_s: FloatArray
    rows: IndexArray
    """The table's row that each came from."""
    lost_after_s: float = 0.0


def read_intervals(table: Table, column: Column, request: ReadOptions) -> Recording:
    values, rows = one_for_each_beat(table, column)
    values = _without_garbage(table, values)
    filled = np.flatnonzero(values > 0)
    if len(filled) < 2:
        raise InputError(
            "The file holds fewer than two RR intervals. Give a longer recording.", kind="too_short"
        )
    rr_s = np.maximum(values[filled] * _unit_s(table, column, values[filled], request), _SHORTEST_RR_S)
    _refuse_repeated(rr_s, len(values) / column.rate_hz if column.rate_hz else None)
    # In a column that is mostly filled, an empty cell is a lost beat. In a sparse one it is a row with none.
    empty = np.diff(filled, prepend=-1, append=len(values)) - 1
    empty[[0, -1]] *= empty[[0, -1]] >= _FEWEST_EMPTY_ROWS
    is_sparse = np.count_nonzero(empty) >= 0.2 * len(filled)
    lost_s = empty * (0.0 if is_sparse else np.median(rr_s))
    intervals = _Intervals(rr_s, lost_s[:-1], rows[filled], float(lost_s[-1]))
    is_timed = False
    if clock := time_column_for(table, column):
        checked = _checked_by_clock(table, clock, intervals, request)
        is_timed, intervals = checked is not intervals, checked
    _refuse_other_than_beats(rr_s)
    if not is_timed and is_on_slow_grid(1000 * rr_s):
        cause = f"The file's values seem to be resampled, or partly repeated. If so, they are {_NOT_BEATS}"
        _doubt_grid(table, request, cause)
    device_bpm = cross_checks.device_hr_bpm(table, column)
    if device_bpm and (found := cross_checks.hr_contradiction(device_bpm, cross_checks.usual_hr_bpm(rr_s))):
        table.warnings.append(
            Notice(
                found.kind, found, "Check that these are its beat-to-beat intervals.", could_change_level=True
            )
        )
    if set(words(column.title).split()) & {"pp", "ppi"}:
        table.warnings.append(OPTICAL_CAUTION)
    if column.unit != "samples":
        _warn_of_unused_rate(table, request)
    return _end_to_end(table, column, intervals, request)


def read_beat_times(table: Table, column: Column, request: ReadOptions) -> Recording:
    places = np.asarray(table.read([column])[0], dtype=np.float64)
    rows = np.flatnonzero(~np.isnan(places))
    in_file_order = mended(places[rows])
    places, order = np.unique(in_file_order, return_index=True)
    if len(places) < 3:
        raise InputError("The file holds fewer than three beats. Give a longer recording.", kind="too_short")
    _refuse_joined(in_file_order)
    if column.unit not in SECONDS_IN and np.all(places % 1 == 0) and places[0] < _LEAST_UNIX_MS:
        unit_s = 1 / _rate_of_beat_indices_hz(table, column, request)
    else:
        unit_s = _unit_s(table, column, np.diff(places), ReadOptions())
        _warn_of_unused_rate(table, request)
    table.notes.append(
        Notice.plain("how_read", "The file gives the times of beats; the intervals are their differences.")
    )
    # An annotation counts from the start of its record, which the header dates.
    beat_times_s = (places - (0 if column.rate_hz else places[0])) * unit_s
    recording = _recording(table, column, beat_times_s, np.diff(beat_times_s) > _LONGEST_RR_S)
    tracks = read_tracks(
        table, request, rows[order], partial(after_beat_s, beat_times_s), recording.info.duration_s
    )
    labels = read_beat_labels(table, rows[order], beat_times_s, beat_times_s) if request.beat_labels else None
    return replace(recording, tracks=tracks, beat_labels=labels)


def _rate_of_beat_indices_hz(table: Table, column: Column, request: ReadOptions) -> float:
    if rate_hz := column.rate_hz or request.rate_hz or table.rate_hz:
        return rate_hz
    raise InputError(
        Notice(
            "missing_value",
            "The values rise like the places of beats, and may count samples or milliseconds.",
            "Give their rate with {--rate} (1000 for milliseconds).",
        ),
        needs="rate",
    )


def _unit_s(table: Table, column: Column, values: FloatArray, request: ReadOptions) -> float:
    """The size of the values tells ms from s more surely than a title does."""
    if column.unit == "samples":
        if rate_hz := request.rate_hz or table.rate_hz:
            return 1 / rate_hz
        raise InputError(
            Notice("missing_value", "The intervals count samples.", "Give their rate with {--rate}."),
            needs="rate",
        )
    if ticks := ticks_a_second(column.title):
        return 1 / ticks
    to_ms = {"µs": 1e-3, "ns": 1e-6}.get(column.unit or "")
    if unit_s := interval_unit_s(values * (to_ms or 1), share=0.5):
        unit = column.unit if to_ms else {1e-3: "ms", 1.0: "s"}[unit_s]
        table.notes.append(Notice.plain("how_read", f"The values were read in {unit}."))
        return unit_s * (to_ms or 1)
    like_bpm = (
        " They look like a heart rate, which holds no variability." if looks_like_heart_rate(values) else ""
    )
    raise InputError(
        Notice(
            "not_a_heart",
            "The values (median {median:.4g}) are no RR intervals in ms or s.{like_bpm}",
            "Export the RR intervals, or give {--kind:ecg} and {--rate} if this is an ECG.",
            median=np.median(values),
            like_bpm=like_bpm,
        )
    )


def _warn_of_unused_rate(table: Table, request: ReadOptions) -> None:
    if request.rate_hz:
        table.warnings.append(
            Notice(
                "left_out",
                "{--rate} was not used: these are RR intervals.",
                "If they are an ECG, give {--kind:ecg}.",
                'If they count samples, title their column "RR (samples)".',
                could_change_level=True,
            )
        )


def _without_garbage(table: Table, values: FloatArray) -> FloatArray:
    """A long interval is a gap. But beside one that no gap explains, all impossible values are garbage."""
    usual = np.median(values[values > 0]) if (values > 0).any() else np.inf
    if not ((values > _GARBAGE_TIMES_USUAL * usual) | (values == 0xFFFF)).any():
        return values
    is_garbage = (values > 12 * usual) | (values < usual / 6)
    cause = "{count} value(s) cannot be heartbeats, and were dropped."
    table.warnings.append(Notice("left_out", cause, count=np.count_nonzero(is_garbage)))
    return np.where(is_garbage, np.nan, values)


def _refuse_other_than_beats(rr_s: FloatArray) -> None:
    doubt = doubt_about_list(1000 * rr_s)
    if doubt is Doubt.REPEATED:
        raise InputError(
            f"The file gives its RR values twice or more each, {_NOT_BEATS}", kind="not_applicable"
        )
    if doubt is Doubt.RESAMPLED:
        raise InputError(
            Notice(
                "not_a_heart",
                f"The file's values glide from one to the next, as if resampled. They are {_NOT_BEATS}",
                "If they are a waveform, give {--rate} with {--kind:ecg} or {--kind:ppg}.",
            )
        )


def _doubt_grid(table: Table, request: ReadOptions, cause: str) -> None:
    """The evidence is weaker than a glide's, so the user's word overrules it."""
    if request.kind is None:
        raise InputError(
            Notice("not_a_heart", cause, "If they are beats after all, say so with {--kind:rr}.")
        )
    table.warnings.append(Notice("weak_evidence", cause, could_change_level=True))


def _refuse_repeated(rr_s: FloatArray, duration_s: float | None) -> None:
    """A channel that holds the latest interval until the next one repeats it many times."""
    repeats = np.mean(np.diff(rr_s) == 0) > 0.85 and len(np.unique(rr_s)) > 8
    if repeats or (duration_s and rr_s.sum() > 1.1 * duration_s):
        raise InputError(
            f"The file repeats its RR values at a fixed rate, {_NOT_BEATS}", kind="not_applicable"
        )


def _refuse_joined(places: FloatArray) -> None:
    """Sorted together, the beats of two recordings would double the heart rate."""
    steps = np.diff(places)
    if not beat_clock.runs_backwards(places) and beat_clock.jumps_back(
        places, 5 * np.median(steps[steps > 0])
    ):
        raise InputError(
            "The times of the beats jump back, as when recordings are joined. "
            "Save each as a file of its own.",
            kind="ambiguous",
        )


def _checked_by_clock(table: Table, clock: Column, intervals: _Intervals, request: ReadOptions) -> _Intervals:
    stamps = np.asarray(table.read([clock])[0], dtype=np.float64)
    if len(stamps) <= intervals.rows[-1]:  # a shorter list, which belongs to something else
        return intervals
    rr_s, lost_s, rows = intervals.rr_s, intervals.lost_before_s, intervals.rows
    if beat_clock.may_number_beats(clock, stamps[rows]):
        if beat_clock.fixed_step_s(stamps[rows], rr_s):
            cause = f"By its time column the file gives one value a second. If so, they are {_NOT_BEATS}"
            _doubt_grid(table, request, cause)
        return intervals
    times_s = beat_clock.stamps_in_seconds(table, clock, stamps[rows], rr_s)
    if times_s is None:
        return intervals
    before_s, after_s = _empty_ends_s(stamps, rows, times_s, rr_s)
    if beat_clock.runs_backwards(times_s):
        before_s, after_s = after_s, before_s
        rr_s, times_s, lost_s, rows = rr_s[::-1], times_s[::-1], np.roll(lost_s[::-1], 1), rows[::-1]
        table.notes.append(NEWEST_FIRST)
    if beat_clock.counts_bluetooth_ticks(times_s, rr_s):
        rr_s = rr_s / beat_clock.BLUETOOTH_TICKS_A_MS
        table.notes.append(
            Notice.plain("how_read", "By the time column they count 1/1024 s, as Bluetooth sends them.")
        )
    if step_s := beat_clock.fixed_step_s(times_s, rr_s):
        raise InputError(
            f"The file gives one RR value every {step_s:.3g} s, {_NOT_BEATS}", kind="not_applicable"
        )
    if (outrun := beat_clock.outrun_by(times_s, rr_s)) > _UNRELATED:
        table.warnings.append(beat_clock.CLOCK_LEFT_OUT)
        return intervals
    if outrun > _OUTRUNS:
        _report_surplus(table, outrun)
    if beat_clock.jumps_back(times_s, _LONGEST_RR_S):
        table.warnings.append(
            Notice.plain(
                "assumed",
                "The time column jumps back, as when recordings are joined. The parts were put end to end, "
                "so the time at the end may be wrong.",
                could_change_level=True,
            )
        )
    lost_s = beat_clock.lost_before_s(times_s, rr_s, np.r_[0, lost_s[1:]])
    return _Intervals(rr_s, np.r_[before_s, lost_s[1:]], rows, after_s)


def _empty_ends_s(
    stamps: FloatArray, rows: IndexArray, times_s: FloatArray, rr_s: FloatArray
) -> tuple[float, float]:
    """The time that the rows with no interval cover, above the first that has one and below the last."""
    own, timed = stamps[rows], np.flatnonzero(~np.isnan(stamps))
    steps, steps_s = np.abs(np.diff(own[~np.isnan(own)])), np.abs(np.diff(times_s[~np.isnan(own)]))
    unit_s = np.median(steps_s[steps > 0] / steps[steps > 0]) if (steps > 0).any() else 0.0

    def covered_s(part: FloatArray) -> float:
        sign = -1 if beat_clock.runs_backwards(times_s) else 1
        moves = np.diff(mended(sign * part[~np.isnan(part)]))
        length_s = float(moves[moves > 0].sum() * unit_s)
        return length_s if length_s > _FEWEST_EMPTY_ROWS * np.median(rr_s) else 0.0

    return covered_s(stamps[timed[0] : rows[0] + 1]), covered_s(stamps[rows[-1] :])


def _report_surplus(table: Table, outrun: float) -> None:
    notice = Notice(
        "contradiction",
        "The intervals add up to {outrun:.2f} times the time that passes by the time column: beats were "
        "logged twice or more, or the stamps are wrong.",
        "Export each beat once; or, if the stamps are wrong, delete their column.",
        outrun=outrun,
        could_change_level=True,
    )
    if outrun > _DOUBLES:
        raise InputError(notice)
    table.warnings.append(notice)


def _end_to_end(table: Table, column: Column, intervals: _Intervals, request: ReadOptions) -> Recording:
    """Lays out each lost stretch and then its interval. An interval too long for a heart is a gap too."""
    is_bad = intervals.rr_s > _LONGEST_RR_S
    if flags := cross_checks.flag_columns(table, column):
        is_bad |= cross_checks.flagged_rows(table, flags, table.read(flags))[intervals.rows]
    lengths_s = np.column_stack([intervals.lost_before_s, intervals.rr_s]).ravel()
    is_gap = np.column_stack([intervals.lost_before_s > 0, is_bad]).ravel()
    ends_s, kept = np.cumsum(lengths_s), lengths_s > 0
    edges_s = np.concatenate([[0.0], ends_s[kept]])
    recording = _recording(table, column, edges_s, is_gap[kept], intervals.lost_after_s)
    if intervals.lost_before_s[0]:  # no beat marks the start of a gap that opens the recording
        recording = replace(recording, beat_times_s=edges_s[1:])
    beats_s = ends_s[1::2]
    ratings = read_ratings(table, intervals.rows)
    tracks = read_tracks(
        table, request, intervals.rows, partial(after_beat_s, beats_s), recording.info.duration_s
    )
    if request.beat_labels:
        labels = read_beat_labels(table, intervals.rows, beats_s, recording.beat_times_s)
        recording = replace(recording, beat_labels=labels)
    return replace(
        recording, kss_ratings=tuple((float(beats_s[beat]), kss) for beat, kss in ratings), tracks=tracks
    )


def _recording(
    table: Table, column: Column, beat_times_s: FloatArray, is_gap: BoolArray, lost_after_s: float = 0.0
) -> Recording:
    duration_s = float(beat_times_s[-1]) + lost_after_s
    limits.check_duration(duration_s)
    edges_s = np.append(beat_times_s, duration_s)
    runs = np.flatnonzero(np.diff(np.append(is_gap, lost_after_s > 0), prepend=False, append=False))
    gaps = tuple(BadSpan(start_s=a, end_s=b, reason="gap") for a, b in edges_s[runs].reshape(-1, 2).tolist())
    if gaps:
        lost_s = sum(gap.end_s - gap.start_s for gap in gaps)
        missing = f"Beats are missing in {len(gaps)} gap(s), {lost_s:.4g} s in all."
        table.notes.append(Notice.plain("how_read", missing))
        if lost_s > duration_s / 2:
            cause = "The intervals cover only {share:.0%} of the time that the file spans."
            table.warnings.append(Notice("poor_signal", cause, share=1 - lost_s / duration_s))
    started_at = find_start(table)
    info = RecordingInfo(
        kind="rr",
        channel=table.channel_name(column),
        duration_s=duration_s,
        started_at=started_at,
        clock_is_utc=is_utc(started_at),
        clock_change_s=clock_change_s(table, duration_s),
        format=table.format,
        notes=table.notes,
    )
    return Recording(info, beat_times_s=beat_times_s, gaps=gaps, warnings=tuple(table.warnings))
