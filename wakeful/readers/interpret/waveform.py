"""Builds a `Recording` from an ECG or a pulse wave: the samples on an even grid, with NaN in the gaps."""

import numpy as np

from wakeful.dsp.pulse_wave import OPTICAL_CAUTION
from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers import limits, shape
from wakeful.readers.interpret import cross_checks
from wakeful.readers.interpret.choose import Choice
from wakeful.readers.interpret.clocks import NEWEST_FIRST, clock_change_s, clock_for, find_start
from wakeful.readers.interpret.grip_and_kss import read_grip, read_ratings
from wakeful.readers.interpret.labels import read_tracks
from wakeful.readers.interpret.rate_check import doubt_about_rate
from wakeful.readers.interpret.rates import Rate, settle_rate
from wakeful.readers.interpret.sample_rows import one_for_each_stamp
from wakeful.readers.interpret.timing import Timing, find_timing, mended, onto_grid
from wakeful.readers.moments import is_utc
from wakeful.readers.names import VOLTAGES
from wakeful.readers.table import HEAD_ROWS, Column, ReadOptions, Table
from wakeful.schemas.base import BoolArray, FloatArray, IndexArray, Samples
from wakeful.schemas.recording import Recording, RecordingInfo

_FOOTER_ROWS = 10


def read_waveform(table: Table, choice: Choice, request: ReadOptions) -> Recording:
    signal, is_pulse = choice.column, choice.content == "ppg"
    clock = None if signal.rate_hz else clock_for(table, signal)
    samples, rows, timing = _samples_in_order(table, choice, clock)
    rate = settle_rate(table, signal, clock, timing.step if timing else None, request, is_pulse)
    limits.check_duration((len(samples) + (timing.lost_samples if timing else 0)) / rate.hz)
    if timing:
        samples = onto_grid(samples, timing)
        _report_timing(table, timing, rate.hz)
    if _has_nan(samples):
        missing = np.count_nonzero(np.isnan(samples))
        table.notes.append(
            Notice.plain(
                "how_read", f"{missing} sample(s) ({missing / rate.hz:.4g} s) are missing, and count as gaps."
            )
        )
    if is_pulse:
        table.warnings.append(OPTICAL_CAUTION)
    elif not rate.is_confirmed and (
        doubt := doubt_about_rate(samples[:HEAD_ROWS].astype(np.float64), rate.hz)
    ):
        if rate.source == "assumed":
            cause = "The file gives no sampling rate, and the usual one does not fit."
            raise InputError(Notice("missing_value", cause, doubt), needs="rate")
        table.warnings.append(doubt)
    if device_bpm := cross_checks.device_hr_bpm(table, signal):
        _check_by_device(
            table, device_bpm, cross_checks.waveform_hr_bpm(samples[:HEAD_ROWS], rate.hz, is_pulse), rate
        )
    if choice.minus:
        table.notes.append(
            Notice.plain("how_read", "The two channels are opposite half-waves; the ECG is their difference.")
        )
    grip = read_grip(table, signal, rows, timing, rate.hz)
    ratings = table.kss_ratings + tuple(
        ((timing.place_of(index) if timing else index) / rate.hz, kss)
        for index, kss in read_ratings(table, rows)
    )
    started_at = find_start(table)
    info = RecordingInfo(
        kind="ppg" if is_pulse else "ecg",
        channel=f"{signal.label} minus {choice.minus.label}" if choice.minus else table.channel_name(signal),
        sampling_rate_hz=rate.hz,
        duration_s=len(samples) / rate.hz,
        started_at=started_at,
        clock_is_utc=is_utc(started_at),
        clock_change_s=clock_change_s(table, len(samples) / rate.hz),
        format=table.format,
        unit=signal.unit if signal.unit in VOLTAGES else None,
        rate_source=rate.source,
        notes=table.notes,
    )
    tracks = read_tracks(
        table, request, rows, lambda row: (timing.place_of(row) if timing else row) / rate.hz, info.duration_s
    )
    return Recording(
        info, samples, warnings=tuple(table.warnings), grip=grip, kss_ratings=ratings, tracks=tracks
    )


def _check_by_device(table: Table, device_bpm: float, found_bpm: float | None, rate: Rate) -> None:
    """A rate that was only worked out or assumed does not stand against the device's own heart rate."""
    if not found_bpm or not (contradiction := cross_checks.hr_contradiction(device_bpm, found_bpm)):
        return
    notice = Notice(
        "contradiction",
        contradiction,
        "So the {source} may be wrong: it gives {hz:.4g} Hz, where about {fitting:.3g} Hz would fit.",
        "Give the true rate with {--rate}.",
        source={"assumed": "assumed rate"}.get(rate.source, rate.source),
        hz=rate.hz,
        fitting=rate.hz * device_bpm / found_bpm,
        could_change_level=True,
    )
    if rate.source in ("time column", "assumed"):
        raise InputError(notice, needs="rate")
    table.warnings.append(notice)


def _samples_in_order(
    table: Table, choice: Choice, clock: Column | None
) -> tuple[Samples, IndexArray | None, Timing | None]:
    """The samples, their rows (None if none was moved or dropped), and the grid behind their stamps.

    The stamps are twice the size of the samples, so they are freed on return.
    """
    samples, times = _read_columns(table, choice, clock)
    if clock is None or times is None or len(times) != len(samples):
        footer = int(np.argmin(np.isnan(samples[::-1][: _FOOTER_ROWS + 1])))
        return samples[: len(samples) - footer], None, None
    rows = None
    if (_has_nan(samples) or _has_nan(times[[0, -1]])) and (strays := _stray_rows(samples, times)).any():
        rows = np.flatnonzero(~strays)
        samples, times = samples[rows], times[rows]
    if shape.is_rising(-times[:20_000]):
        rows = (np.arange(len(times)) if rows is None else rows)[::-1]
        samples, times = samples[::-1].copy(), times[::-1]
        table.notes.append(NEWEST_FIRST)
    if (kept := one_for_each_stamp(table, clock, samples, times)) is not None:
        rows = kept if rows is None else rows[kept]
        samples, times = samples[kept], times[kept]
    return samples, rows, find_timing(mended(times))


def _read_columns(table: Table, choice: Choice, clock: Column | None) -> tuple[Samples, FloatArray | None]:
    """The signal, with NaN where a lead is flagged as off, and its stamps. The file is read once for all."""
    flags = cross_checks.flag_columns(table, choice.column)
    wanted = [column for column in (choice.column, choice.minus, clock, *flags) if column]
    read = dict(zip(wanted, table.read(wanted), strict=True))
    samples = read[choice.column]
    if choice.minus:
        samples = samples - read[choice.minus].astype(samples.dtype)
    if np.isnan(samples[:1]).all() and np.isnan(samples).all():
        raise InputError(
            "The signal's column holds no values. Check the leads, and record or export it again.",
            kind="damaged",
        )
    if flags:
        samples = np.where(cross_checks.flagged_rows(table, flags, [read[c] for c in flags]), np.nan, samples)
    return samples, np.asarray(read[clock], dtype=np.float64) if clock else None


def _has_nan(values: Samples) -> bool:
    return bool(np.isnan(values.min(initial=0)))  # with no mask the size of the recording


def _stray_rows(samples: Samples, times: FloatArray) -> BoolArray:
    """Rows of other sensors, and rows that are no part of the table. They take no place on the grid."""
    is_empty, is_untimed = np.isnan(samples), np.isnan(times)
    turns = np.count_nonzero(is_empty[1:] != is_empty[:-1])
    sensors_take_turns = turns > 0.02 * len(samples) and is_empty.mean() > 0.3
    strays: BoolArray = is_empty if sensors_take_turns else is_empty & is_untimed
    if len(times) > 3:  # a count of samples above the rows, or a total below them, has no time
        strays[[0, -1]] |= is_untimed[[0, -1]] & ~is_untimed[[1, -2]]
    return strays


def _report_timing(table: Table, timing: Timing, rate_hz: float) -> None:
    if timing.restarts:
        table.warnings.append(
            Notice.plain(
                "assumed",
                f"The time column jumps back {timing.restarts} time(s), as when recordings are joined. "
                "The parts were put end to end with a short gap between, "
                "so the time at the end may be wrong.",
                could_change_level=True,
            )
        )
    if gaps := len(timing.gaps) - timing.restarts:
        table.notes.append(
            Notice.plain(
                "how_read",
                f"The time column shows {gaps} gap(s), {timing.lost_samples / rate_hz:.4g} s in all.",
            )
        )
    if timing.drift:
        table.warnings.append(
            Notice.plain(
                "how_read", "The sampling rate wanders, so the signal was resampled by its time column."
            )
        )
