"""Patterns in a series of intervals that can explain a metric."""

import numpy as np

from wakeful.dsp.spectrum import welch_spectrum
from wakeful.schemas.base import FloatArray, Model, Stretch
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.hrv_settings import HrvSettings
from wakeful.tools.result import percent

_MIN_INTERVALS = 20
_STEP_SIDE_BEATS = 8
# A step explains this share of the variance, and this much of the change happens right beside it.
_STEP_MIN_SHARE = 0.4
_STEP_MIN_SHARPNESS = 0.6
# A carrier lasts at most this part of the time, and without it this much of the metric is left at most.
_CARRY_PART = 0.15
_CARRY_MIN_S = 10.0
_CARRY_LEAVES = 0.7


class Step(Model):
    """One abrupt, lasting change of heart rate."""

    at_s: float
    hr_before_bpm: float
    hr_after_bpm: float
    variance_pct: float
    sdnn_without_ms: float


class Carrier(Stretch):
    """A short stretch that accounts for much of SDNN or RMSSD."""

    variance_pct: float
    metrics_without: dict[str, float]


def normal_intervals(part: BeatSeries) -> tuple[FloatArray, FloatArray]:
    """The time in seconds and the length in ms of each normal interval."""
    kept = np.isfinite(part.nn_ms)
    return part.times_s[kept], part.nn_ms[kept]


def find_step(part: BeatSeries) -> Step | None:
    """The best split into two levels, if it is sharp and fits better than a smooth curve does."""
    times_s, nn_ms = normal_intervals(part)
    count = len(nn_ms)
    if count < _MIN_INTERVALS or np.ptp(nn_ms) == 0:
        return None
    centred = nn_ms - nn_ms.mean()
    total = float(centred @ centred)
    cuts = np.arange(_STEP_SIDE_BEATS, count - _STEP_SIDE_BEATS + 1)
    explained = np.cumsum(centred)[cuts - 1] ** 2 * count / (cuts * (count - cuts))
    cut, share = int(cuts[explained.argmax()]), float(explained.max()) / total
    before_ms, after_ms = float(nn_ms[:cut].mean()), float(nn_ms[cut:].mean())
    side = 2 * _STEP_SIDE_BEATS
    jump_ms = float(nn_ms[cut : cut + side].mean() - nn_ms[max(0, cut - side) : cut].mean())
    smooth = np.polynomial.Polynomial.fit(times_s, centred, 3)(times_s)
    if share < max(_STEP_MIN_SHARE, float(smooth @ smooth) / total):
        return None
    if jump_ms / (after_ms - before_ms) < _STEP_MIN_SHARPNESS:
        return None
    return Step(
        at_s=round(float(times_s[cut - 1])),
        hr_before_bpm=round(60_000 / before_ms, 1),
        hr_after_bpm=round(60_000 / after_ms, 1),
        variance_pct=percent(share),
        sdnn_without_ms=round(float(np.sqrt(max(0.0, total * (1 - share)) / (count - 1))), 1),
    )


def find_carrier(times_s: FloatArray, values_ms: FloatArray, metric: str) -> Carrier | None:
    """The short stretch without which SDNN (of intervals) or RMSSD (of their differences) falls by 30 %."""
    if len(values_ms) < _MIN_INTERVALS:
        return None
    about_mean = metric == "sdnn_ms"
    squares = (values_ms - values_ms.mean() if about_mean else values_ms) ** 2
    running = np.concatenate([[0.0], np.cumsum(squares)])
    window_s = max(_CARRY_MIN_S, _CARRY_PART * float(times_s[-1] - times_s[0]))
    stops = np.searchsorted(times_s, times_s + window_s)
    first = int((running[stops] - running[:-1]).argmax())
    stop = int(stops[first])
    # The window has a fixed length, so trim the quiet beats at its edges.
    loud = first + np.flatnonzero(squares[first:stop] > squares.mean())
    if not loud.size:
        return None
    first, stop = int(loud[0]), int(loud[-1]) + 1
    rest_ms = np.delete(values_ms, slice(first, stop))
    if len(rest_ms) < _MIN_INTERVALS / 2:
        return None
    without_ms = float(np.std(rest_ms, ddof=1) if about_mean else np.sqrt(np.mean(rest_ms**2)))
    if without_ms > _CARRY_LEAVES * np.sqrt(squares.mean()):
        return None
    return Carrier(
        start_s=float(np.floor(times_s[first])),
        end_s=float(np.ceil(times_s[stop - 1])),
        variance_pct=percent(float((running[stop] - running[first]) / running[-1])),
        metrics_without={metric: round(without_ms, 1)},
    )


def peak_per_minute(part: BeatSeries, low_hz: float, high_hz: float, settings: HrvSettings) -> float | None:
    """The frequency, in cycles a minute, of the strongest oscillation in a band."""
    if (spectrum := welch_spectrum(part, settings)) is None:
        return None
    hz, power = spectrum
    band = (hz >= low_hz) & (hz < high_hz)
    return round(60 * float(hz[band][power[band].argmax()])) if band.any() else None
