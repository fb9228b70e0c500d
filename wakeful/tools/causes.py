"""What each metric's value is put down to: a step, one stretch, a band of the spectrum or a trend."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from wakeful.dsp.metrics import measure
from wakeful.dsp.variance import split_variance
from wakeful.schemas.base import Model
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.hrv_settings import HrvSettings
from wakeful.schemas.metrics import Metrics
from wakeful.tools.extremes import WindowMetric
from wakeful.tools.patterns import Carrier, Step, find_carrier, find_step, normal_intervals, peak_per_minute
from wakeful.tools.result import percent

Cause = Literal[
    "step", "one stretch", "drift", "lf", "breathing", "few jumps", "steady", "falling", "rising", "balanced"
]

STEADY_WITHIN_BPM = 3.0
"""A smaller change of heart rate is not called a rise, a fall or a step."""

_FASTEST_BREATH_HZ = 0.5
# RMSSD is put down to a few jumps when this part of the differences holds this share of their squares.
_FEW_JUMPS_PART = 0.05
_FEW_JUMPS_SHARE = 0.7
# Taking differences all but cancels drift, and weakens the LF band about this many times.
_LF_WEAKENED_IN_RMSSD = 10
_BALANCED_WITHIN_RATIO = 1.25


class Causes(Model):
    """The findings behind one metric. Each metric fills only those that bear on it."""

    main_cause: Cause | None = None
    variance_pct: dict[str, float] = {}
    """Slow drift, the LF band and the breathing band."""
    step: Step | None = None
    carried_by: Carrier | None = None
    first_third: dict[str, float] = {}
    last_third: dict[str, float] = {}
    largest_jumps_pct: float | None = None
    """The share of RMSSD's sum of squares in its largest twentieth of differences."""
    breathing_band_peak_per_min: float | None = None
    lf_band_peak_per_min: float | None = None


def _variance_pct(part: BeatSeries, settings: HrvSettings) -> dict[str, float]:
    """Whole numbers that add up to 100: the largest remainders are rounded up."""
    if (split := split_variance(part, settings)) is None:
        return {}
    exact = {name: 100 * share for name, share in split}
    whole = {name: math.floor(pct) for name, pct in exact.items()}
    rounded_up = sorted(exact, key=lambda name: whole[name] - exact[name])[: 100 - sum(whole.values())]
    return {name: pct + (name in rounded_up) for name, pct in whole.items()}


def _breaths_per_min(part: BeatSeries, settings: HrvSettings) -> float | None:
    return peak_per_minute(part, settings.hf_band[0], max(_FASTEST_BREATH_HZ, settings.hf_band[1]), settings)


def _outer_thirds(part: BeatSeries, metric: str, settings: HrvSettings) -> list[dict[str, float]]:
    """The metric in the first third and in the last; empty where it is withheld."""
    third_s = part.duration_s / 3
    thirds = [part.between(start_s, start_s + third_s) for start_s in (part.start_s, part.end_s - third_s)]
    measured = [measure(third, settings, time_domain_only=metric != "lf_hf") for third in thirds]
    return [one.metrics.model_dump(include={metric}, exclude_none=True) for one in measured]


def _of_sdnn(part: BeatSeries, metrics: Metrics, settings: HrvSettings) -> Causes:
    shares, step = _variance_pct(part, settings), find_step(part)
    carrier = None if step else find_carrier(*normal_intervals(part), "sdnn_ms")
    bands: tuple[Cause, ...] = ("drift", "lf", "breathing")
    band = max(bands, key=lambda name: shares[name]) if shares else None
    first, last = _outer_thirds(part, "mean_hr_bpm", settings)
    return Causes(
        main_cause="step" if step else "one stretch" if carrier else band,
        variance_pct=shares,
        step=step,
        carried_by=carrier,
        first_third=first,
        last_third=last,
        breathing_band_peak_per_min=_breaths_per_min(part, settings) if band == "breathing" else None,
    )


def _of_rmssd(part: BeatSeries, metrics: Metrics, settings: HrvSettings) -> Causes:
    jumps_ms = np.diff(part.nn_ms, prepend=np.nan)
    kept = np.isfinite(jumps_ms)
    squares = np.sort(jumps_ms[kept] ** 2)
    few = max(1, round(_FEW_JUMPS_PART * len(squares)))
    in_few = float(squares[-few:].sum() / max(squares.sum(), 1e-9))
    carrier = find_carrier(part.times_s[kept], jumps_ms[kept], "rmssd_ms")
    shares = _variance_pct(part, settings)
    mostly_lf = shares and shares["lf"] > _LF_WEAKENED_IN_RMSSD * shares["breathing"]
    band: Cause = "lf" if mostly_lf else "breathing"
    return Causes(
        main_cause="few jumps" if in_few > _FEW_JUMPS_SHARE else "one stretch" if carrier else band,
        variance_pct=shares,
        carried_by=carrier,
        largest_jumps_pct=percent(in_few),
        breathing_band_peak_per_min=_breaths_per_min(part, settings),
    )


def _of_heart_rate(part: BeatSeries, metrics: Metrics, settings: HrvSettings) -> Causes:
    first, last = _outer_thirds(part, "mean_hr_bpm", settings)
    step = find_step(part)
    if step and abs(step.hr_after_bpm - step.hr_before_bpm) >= STEADY_WITHIN_BPM:
        return Causes(main_cause="step", step=step, first_third=first, last_third=last)
    if carrier := find_carrier(*normal_intervals(part), "sdnn_ms"):
        outside = (part.times_s < carrier.start_s) | (part.times_s > carrier.end_s)
        rest_bpm = round(60_000 / float(np.nanmean(part.rr_ms[outside])), 1)
        carrier = carrier.model_copy(update={"metrics_without": {"mean_hr_bpm": rest_bpm}})
        return Causes(main_cause="one stretch", carried_by=carrier, first_third=first, last_third=last)
    course: Cause | None = None
    if first and last:
        moved_bpm = last["mean_hr_bpm"] - first["mean_hr_bpm"]
        course = "steady" if abs(moved_bpm) < STEADY_WITHIN_BPM else "rising" if moved_bpm > 0 else "falling"
    return Causes(main_cause=course, first_third=first, last_third=last)


def _of_lf_hf(part: BeatSeries, metrics: Metrics, settings: HrvSettings) -> Causes:
    ratio = metrics.lf_hf or 0.0
    stronger: Cause = "lf" if ratio > 1 else "breathing"
    first, last = _outer_thirds(part, "lf_hf", settings)
    return Causes(
        main_cause="balanced" if 1 / _BALANCED_WITHIN_RATIO <= ratio <= _BALANCED_WITHIN_RATIO else stronger,
        first_third=first,
        last_third=last,
        lf_band_peak_per_min=peak_per_minute(part, *settings.lf_band, settings),
        breathing_band_peak_per_min=peak_per_minute(part, *settings.hf_band, settings),
    )


_FINDERS: dict[WindowMetric, Callable[[BeatSeries, Metrics, HrvSettings], Causes]] = {
    "sdnn_ms": _of_sdnn,
    "rmssd_ms": _of_rmssd,
    "mean_hr_bpm": _of_heart_rate,
    "lf_hf": _of_lf_hf,
}


def find_causes(metric: WindowMetric, part: BeatSeries, metrics: Metrics, settings: HrvSettings) -> Causes:
    return _FINDERS[metric](part, metrics, settings)
