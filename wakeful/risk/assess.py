"""The one scorer: the graph, what-if questions and the evals all call it."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import Final

from wakeful.models.analysis import Assessment
from wakeful.models.base import Scoring
from wakeful.models.drowsiness import Baseline, TimelineRow
from wakeful.models.heart import Heart
from wakeful.models.risk import Circumstances, Judged
from wakeful.models.thresholds import Thresholds
from wakeful.risk.adaptive.points import adaptive_factors
from wakeful.risk.baseline import LEARNING_S, with_chart_windows
from wakeful.risk.circumstances import floors
from wakeful.risk.classic import WINDOW_S, classic_factors, classic_signs, heart_is_known, judge
from wakeful.risk.forecast import forecast
from wakeful.risk.score import score_risk
from wakeful.risk.timeline import Timeline, alert_hr_bpm

NO_BASELINE_WARNING: Final = (
    "There is no personal baseline (a calibration, or over 5 usable minutes), "
    "so the heart was scored by the classic thresholds, which are the same for everybody."
)
"""Every short recording has this one, so a page may show it less prominently than the others."""
_SHORT_S = 25.0


def assess(
    heart: Heart,
    now: Circumstances,
    scoring: Scoring,
    stored_baseline: Baseline | None,
    thresholds: Thresholds,
) -> Assessment:
    """Score a recording whose end lies at `now`."""
    timeline = Timeline(_circumstances_at(heart, now), scoring, stored_baseline, thresholds)
    rows = timeline.push(heart) + timeline.finish()
    baseline, latest = timeline.baseline, timeline.latest
    if scoring == "adaptive" and latest:
        end_s = float(latest.windows.ends_s[0])
        judged, factors = judge(heart.between(end_s - WINDOW_S, end_s)), adaptive_factors(latest)
        known = bool(latest.windows.known[0]) and heart_is_known(heart, judged)
        risk = score_risk("adaptive", factors, known, now, thresholds)
    else:
        judged = judge(heart)
        factors = classic_factors(judged, alert_hr_bpm(now, baseline), thresholds)
        risk = score_risk("classic", factors, heart_is_known(heart, judged), now, thresholds)
    warnings = _cautions(heart, judged)
    if judged and risk.scoring != scoring:
        warnings.append(_why_classic(heart, baseline))
    if baseline and baseline.learnt_by_s is not None:
        baseline = with_chart_windows(baseline, [heart.between(heart.start_s, baseline.learnt_by_s)])
        warnings += _doubts(baseline, rows, now, thresholds) if risk.scoring == "adaptive" else []
    return Assessment(
        risk=risk,
        judged=judged,
        timeline=rows,
        episodes=timeline.episodes,
        baseline=baseline,
        forecast=forecast(now),
        warnings=warnings,
    )


def _circumstances_at(heart: Heart, now: Circumstances) -> Callable[[float], Circumstances]:
    if not now.kss_ratings and now.shifted(1) == now:
        return lambda _: now
    return lambda at_s: now.shifted(at_s - heart.end_s)


def _why_classic(heart: Heart, baseline: Baseline | None) -> str:
    if baseline:
        cause = "Too little signal can be set against the baseline"
    elif heart.usable_s > 2 * LEARNING_S:
        cause = "No 5 minutes of this recording could serve as an alert baseline"
    else:
        return NO_BASELINE_WARNING
    return f"{cause}, so the heart was scored by the classic thresholds, which are the same for everybody."


def _doubts(
    baseline: Baseline, rows: Sequence[TimelineRow], now: Circumstances, thresholds: Thresholds
) -> list[str]:
    """Signs that the minutes which served as the baseline were not alert ones."""
    slow, variable, _ = classic_signs(baseline.mean_hr_bpm, baseline.sdnn_ms, None, thresholds)
    rates_bpm = [row.mean_hr_bpm for row in rows if row.drowsiness is not None and row.mean_hr_bpm]
    if slow and variable:
        sign = f"were already slow and variable ({baseline.mean_hr_bpm:g} bpm, SDNN {baseline.sdnn_ms:g} ms)"
    elif rates_bpm and median(rates_bpm) - baseline.mean_hr_bpm >= thresholds.below_baseline.limit:
        sign = (
            f"were much slower than the rest ({baseline.mean_hr_bpm:g} against {median(rates_bpm):.0f} bpm)"
        )
    elif floors(now.shifted(-rows[-1].end_s), thresholds):
        sign = "came from a driver who reports sleepiness, short sleep or a long day"
    else:
        return []
    return [
        f"The first 5 minutes, which serve as the baseline, {sign}. If the driver was drowsy from the start, "
        "the heart's score is too low. Calibrate on an alert recording to be sure."
    ]


def _cautions(heart: Heart, judged: Judged | None) -> list[str]:
    if judged is None:
        return ["No stretch of this recording gives a heart rate, so the heart adds no evidence either way."]
    cautions = []
    if judged.usable_fraction < 0.9:
        cautions.append(
            f"Only {judged.usable_fraction:.0%} of the judged stretch was usable. "
            "Treat the result with caution: the true risk may be higher."
        )
    if (judged.end_s - judged.start_s) * judged.usable_fraction < _SHORT_S:
        cautions.append(
            "So short a recording shows less variability than a full minute. Record 60 s or more."
        )
    if (stale_s := heart.end_s - judged.end_s) >= WINDOW_S / 2:
        cautions.append(
            f"The last {stale_s:.0f} s are not usable, so the heart was judged on an earlier stretch."
        )
    return cautions
