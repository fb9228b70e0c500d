"""Whether a metric is high or low, set beside its causes, the removed beats and the baseline."""

from typing import Literal

import numpy as np

from wakeful.dsp.beat_list import cleaning
from wakeful.dsp.metrics import measure
from wakeful.dsp.tachogram import detrended
from wakeful.notices import Notice
from wakeful.schemas.analysis_context import AnalysisContext
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.hrv_settings import STANDARD
from wakeful.schemas.metrics import Cleaning
from wakeful.schemas.reading import Plot
from wakeful.schemas.risk import ScoredStretch
from wakeful.tools.causes import Causes, find_causes
from wakeful.tools.extremes import WindowMetric, window_values
from wakeful.tools.history import compare_with_baseline
from wakeful.tools.result import NoArgs, ToolResult
from wakeful.tools.selection import Covered, StretchArgs, covered, select
from wakeful.tools.stretches import judged_apart, measure_part

Verdict = Literal["high", "low", "in between"]

# The side on which a metric can earn points.
_DROWSY_SIDE: dict[WindowMetric, Verdict] = {"mean_hr_bpm": "low", "sdnn_ms": "high", "rmssd_ms": "high"}


class DiagnoseArgs(StretchArgs):
    metric: WindowMetric


class Diagnosis(Causes, ToolResult):
    metric: WindowMetric
    stretch: Covered
    metrics: dict[str, float] = {}
    withheld: Notice | None = None
    verdict: Verdict | None = None
    low_under: dict[str, float] = {}
    high_over: dict[str, float] = {}
    """A rough guide, except where the score has a threshold: low heart rate and high SDNN."""
    typical_minute: dict[str, float] = {}
    """The median over single minutes, for a stretch of two minutes or more."""
    removed_intervals: int = 0
    with_removed_beats: dict[str, float] = {}
    baseline: dict[str, float] = {}
    """This metric's baseline; failing that, the baseline heart rate, if only that is known."""
    judged: ScoredStretch | None = None
    whole_recording: dict[str, float] = {}
    """Given when the diagnosis is of the judged stretch, because only that one is past the threshold."""


def _limits(context: AnalysisContext, metric: WindowMetric) -> tuple[float, float]:
    """A metric's (low, high) limits: the score's thresholds where it has them, or else rough guides."""
    sdnn_ms, hr_bpm = context.thresholds.high_variability.limit, context.thresholds.low_heart_rate.limit
    return {
        "mean_hr_bpm": (hr_bpm, max(hr_bpm, 100.0)),
        "sdnn_ms": (min(30.0, sdnn_ms), sdnn_ms),
        "rmssd_ms": (20.0, 75.0),
        "lf_hf": (0.5, 2.0),
    }[metric]


def _verdict(value: float | None, low: float, high: float) -> Verdict | None:
    return None if value is None else "high" if value > high else "low" if value < low else "in between"


def _with_removed_beats(part: BeatSeries, metric: WindowMetric, removed: Cleaning) -> dict[str, float]:
    if not removed.removed_intervals or metric == "lf_hf":
        return {}
    if metric == "sdnn_ms":
        return {} if removed.sdnn_before_ms is None else {metric: removed.sdnn_before_ms}
    if metric == "rmssd_ms":
        return {metric: round(float(np.sqrt(np.nanmean(np.diff(part.raw_ms) ** 2))), 1)}
    return {metric: round(60_000 / float(np.nanmean(part.raw_ms)), 1)}


def _baseline(context: AnalysisContext, metric: WindowMetric) -> dict[str, float]:
    usual = compare_with_baseline(context, NoArgs()).baseline
    name = metric if metric in usual or metric == "lf_hf" else "mean_hr_bpm"
    return {name: usual[name]} if name in usual else {}


def _typical_minute(part: BeatSeries, metric: WindowMetric) -> dict[str, float]:
    if metric not in ("sdnn_ms", "rmssd_ms") or part.duration_s < 120:
        return {}
    values = window_values(part, metric, np.arange(part.start_s, part.end_s - 59.999, 60.0), 60.0)
    return {metric: round(float(np.nanmedian(values)), 1)} if np.isfinite(values).any() else {}


def diagnose_metric(context: AnalysisContext, args: DiagnoseArgs) -> Diagnosis:
    """Whether heart rate, SDNN, RMSSD or LF/HF really is high or low here, and why: its largest cause, the
    shares of drift, LF and breathing, a step or stretch that carries it, removed beats and the baseline."""
    metric = args.metric
    part, stretch = select(context, args)
    measured = measure_part(context, part)
    value, (low, high) = getattr(measured.metrics, metric), _limits(context, metric)
    judged = judged_apart(context) if stretch.whole_recording else None
    examined, whole, settings = part, {}, context.options.hrv
    judged_verdict = _verdict(getattr(judged, metric, None), low, high)
    if judged and judged_verdict and judged_verdict == _DROWSY_SIDE.get(metric) != _verdict(value, low, high):
        # Only the scored minute is past the threshold, so that is what the question is about.
        whole = {} if value is None else {metric: value}
        part = context.beat_series.between(judged.start_s, judged.end_s)
        stretch, measured, value = covered(context, part), measure(part), getattr(judged, metric)
        settings = STANDARD  # No setting changes the score.
        # How a slow last minute came about shows only in what went before it.
        examined = context.beat_series if metric == "mean_hr_bpm" else part
    if value is None:
        return Diagnosis(metric=metric, stretch=stretch, withheld=measured.withheld[metric], judged=judged)
    if settings.detrend and metric in ("sdnn_ms", "rmssd_ms"):
        examined = detrended(examined, settings.detrend)  # A trend that was taken out is no cause.
    causes, removed = find_causes(metric, examined, measured.metrics, settings), cleaning(part)
    powers = measured.metrics.model_dump(include={"lf_ms2", "hf_ms2"}) if metric == "lf_hf" else {}
    carrier = causes.carried_by
    return Diagnosis(
        **dict(causes),
        metric=metric,
        stretch=stretch,
        metrics={metric: value} | powers,
        verdict=_verdict(value, low, high),
        low_under={metric: low},
        high_over={metric: high},
        typical_minute=_typical_minute(examined, metric),
        removed_intervals=removed.removed_intervals,
        with_removed_beats=_with_removed_beats(part, metric, removed),
        baseline=_baseline(context, metric),
        judged=judged,
        whole_recording=whole,
        plots=[Plot(start_s=carrier.start_s, end_s=carrier.end_s)] if carrier else [],
    )
