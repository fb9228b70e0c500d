"""Builds the `beats` section of an analysis: each beat's time and shape, and what cleaning removed."""

import numpy as np

from wakeful.dsp.metrics import DOUBTS, main_doubt, why_no_variability
from wakeful.notices import Notice
from wakeful.schemas.analysis import Beats
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import BeatKind, BeatSeries, Doubt
from wakeful.schemas.metrics import Cleaning

_MUCH_REMOVED = 0.2


def list_beats(beat_series: BeatSeries, *, has_shape: bool) -> Beats:
    # Not validated, since a day has 100,000 beats and each value is finite or None by construction.
    return Beats.model_construct(
        count=len(beat_series.times_s),
        times_s=beat_series.times_s.round(4).tolist(),
        r_amplitude=_listed(beat_series.r_amplitude, _decimals(beat_series.r_amplitude)) if has_shape else [],
        qrs_ms=_listed(beat_series.qrs_ms, 1) if has_shape else [],
        rs_ms=_listed(beat_series.rs_ms, 1) if has_shape else [],
        cleaning=cleaning(beat_series),
    )


def cleaning(beat_series: BeatSeries) -> Cleaning:
    """What was taken out of the intervals, and what that did to SDNN."""
    raw_ms = beat_series.raw_ms[np.isfinite(beat_series.raw_ms)]
    kinds = np.bincount(beat_series.kinds, minlength=len(BeatKind))
    after_ms = (
        None if why_no_variability(beat_series) else round(float(np.nanstd(beat_series.nn_ms, ddof=1)), 1)
    )
    return Cleaning(
        intervals=len(raw_ms),
        removed_intervals=len(raw_ms) - int(np.isfinite(beat_series.nn_ms).sum()),
        ectopic_beats=int(kinds[BeatKind.ECTOPIC]),
        extra_beats=int(kinds[BeatKind.EXTRA]),
        missed_beats=int(kinds[BeatKind.AFTER_MISSED]),
        irregular_beats=int(beat_series.irregular.sum()),
        sdnn_before_ms=round(float(raw_ms.std(ddof=1)), 1) if len(raw_ms) > 1 else None,
        sdnn_after_ms=after_ms,
    )


def cleaning_warnings(cleaned: Cleaning) -> list[Notice]:
    """Warn when variability was measured without an irregular spell, or without many of the intervals."""
    if cleaned.sdnn_after_ms is None:
        return []
    warnings = []
    if cleaned.irregular_beats:
        warnings.append(
            Notice(
                "irregular_rhythm",
                "{count} beats lie in a rhythm too irregular for HRV, and were left out of it.",
                count=cleaned.irregular_beats,
                could_change_level=True,
            )
        )
    if cleaned.removed_intervals > _MUCH_REMOVED * cleaned.intervals:
        warnings.append(
            Notice(
                "weak_evidence",
                "Cleaning removed {removed} of {total} intervals. "
                "Variability rests on the remainder, so treat it with caution.",
                removed=cleaned.removed_intervals,
                total=cleaned.intervals,
                could_change_level=True,
            )
        )
    return warnings


def doubt_warnings(beat_series: BeatSeries) -> list[Notice]:
    """Say so when the beats, or over a minute of them, failed the test of plausibility."""
    seconds = np.bincount(beat_series.doubts, np.nan_to_num(beat_series.raw_ms), len(Doubt)) / 1000
    return [
        Notice(
            reason.kind,
            "{what} for {seconds:.0f} s of the recording: {reason}.",
            what="Variability is withheld" if doubt is Doubt.PACED else "There is no proof of a heart",
            seconds=seconds[doubt],
            reason=reason,
            could_change_level=True,
        )
        for doubt, reason in DOUBTS.items()
        if seconds[doubt] > 60 or doubt is main_doubt(beat_series)
    ]


def _listed(values: FloatArray, decimals: int) -> list[float | None]:
    listed: list[float | None] = values.round(decimals).tolist()
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        listed[index] = None
    return listed


def _decimals(values: FloatArray) -> int:
    """Enough for four figures, whether the unit is volts or counts."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return int(np.clip(3 - np.floor(np.log10(np.median(sizes))), 0, 15)) if len(sizes) else 0
