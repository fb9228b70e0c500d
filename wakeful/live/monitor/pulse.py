"""The last seconds of the heart, as the display shows them."""

import numpy as np
from scipy.signal import butter, iirnotch, tf2sos

from wakeful.dsp.causal import CausalFilter
from wakeful.dsp.filters import HIGH_PASS_HZ, LOW_PASS_HZ
from wakeful.live.events import Notice
from wakeful.models.base import FloatArray
from wakeful.models.detection import Detection
from wakeful.models.quality import BadReason, BadSpan
from wakeful.report.wording import position_text
from wakeful.risk.methods import running

SHOWN_S = 8.0
LOST_AFTER_S = 5.0
_BACK_AFTER_BEATS = 3
_KEPT_BEATS = 60
_NOTCH_Q = 15
_PROBLEMS: dict[BadReason, str] = {
    "flat": "flat line",
    "clipped": "clipped",
    "hum": "mains hum",
    "motion": "movement",
    "noise": "noise",
    "gap": "no data",
}


class Trace:
    """The filtered ECG. Unlike the report's filter it cannot look ahead, so it lags by some milliseconds."""

    def __init__(self, rate_hz: float) -> None:
        band = butter(
            2, [HIGH_PASS_HZ, min(LOW_PASS_HZ, 0.45 * rate_hz)], "bandpass", fs=rate_hz, output="sos"
        )
        notches = [tf2sos(*iirnotch(hz, _NOTCH_Q, rate_hz)) for hz in (50, 60) if hz < rate_hz / 2]
        self._filter = CausalFilter(np.vstack([band, *notches]), 1)
        self.shown: FloatArray = np.full(round(SHOWN_S * rate_hz), np.nan)

    def push(self, ecg: FloatArray) -> FloatArray:
        filtered = self._filter.push(ecg[:, None])[:, 0]
        self.shown = np.concatenate([self.shown, filtered])[-len(self.shown) :]
        return filtered


class Pulse:
    """The latest beats, method D's running values, and whether the signal is lost."""

    def __init__(self) -> None:
        self.beats_s: FloatArray = np.empty(0)
        self.hr_bpm: float | None = None
        self.hrv_ms: float | None = None
        self.problem: str | None = "starting"
        self.lost = False
        self._final_s: FloatArray = np.empty(0)
        self._bad: BadSpan | None = None
        self._judged_s = 0.0
        self._good_s = 0.0
        self._lost_s = -1.0

    def push(self, detection: Detection) -> list[Notice]:
        """Notices of losses that came and went within one piece, as in a fast replay."""
        times_s, notices = detection.times_s, []
        for span in detection.bad_spans:
            times_s = times_s[(times_s < span.start_s) | (times_s >= span.end_s)]
            self._bad = span
            if (
                span.end_s - span.start_s >= LOST_AFTER_S
                and self._lost_s < span.start_s
                and span.end_s < detection.end_s
            ):
                stretch = f"from {position_text(span.start_s)} to {position_text(span.end_s)}"
                notices.append(Notice("lost", f"Signal lost ({_PROBLEMS[span.reason]}) {stretch}."))
        self._final_s = np.concatenate([self._final_s[-_KEPT_BEATS:], times_s])
        self._judged_s = detection.end_s
        return notices

    def update(self, now_s: float, provisional_s: FloatArray, missing_s: float) -> Notice | None:
        """`missing_s` is how long no sample has come."""
        in_bad_span = self._bad is not None and self._bad.end_s >= self._judged_s - 1e-9
        self.beats_s = np.concatenate([self._final_s, provisional_s])
        unbroken_s = self.beats_s[self.beats_s >= self._bad.end_s] if self._bad else self.beats_s
        # Amid noise the detector's first guesses are drawn, but give no number until it trusts them.
        if self._bad and in_bad_span and self._bad.reason not in ("gap", "flat"):
            unbroken_s = unbroken_s[:0]
        self._good_s = max([self._good_s, *unbroken_s[-1:]])
        beating = len(unbroken_s) > 0 and now_s - unbroken_s[-1] <= running.UNKNOWN_AFTER_S

        self.hr_bpm = self.hrv_ms = self.problem = None
        if beating:
            values = running.from_beats(unbroken_s[-running.HRV_INTERVALS - 1 :])
            self.hr_bpm, self.hrv_ms = (
                float(each[-1]) if np.isfinite(each[-1]) else None for each in (values.hr_bpm, values.hrv_ms)
            )
        elif missing_s:
            self.problem = _PROBLEMS["gap"]
        elif self._bad and in_bad_span:
            self.problem = _PROBLEMS[self._bad.reason]
        else:
            self.problem = "no beats" if self._judged_s else "starting"

        if self.lost and beating and len(unbroken_s) >= _BACK_AFTER_BEATS:
            self.lost = False
            return Notice("info", "The heart signal is back.")
        silent = missing_s >= running.UNKNOWN_AFTER_S or now_s - self._good_s >= LOST_AFTER_S
        if not self.lost and silent and self.problem not in (None, "starting"):
            self.lost, self._lost_s = True, now_s
            return Notice(
                "lost", f"Signal lost ({self.problem}). Drowsiness cannot be judged from the heart."
            )
        return None
