"""The last seconds of the heart, as the display shows them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.signal import butter, iirnotch, tf2sos

from wakeful.dsp.causal import CausalFilter
from wakeful.dsp.filters import HIGH_PASS_HZ, LOW_PASS_HZ, MAINS_HZ
from wakeful.live.events import StatusMessage
from wakeful.notices import Notice
from wakeful.report.wording import BAD_REASONS, position_text
from wakeful.risk.methods.running import HRV_INTERVALS, UNKNOWN_AFTER_S, from_beats
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import Doubt
from wakeful.schemas.detection import Detection
from wakeful.schemas.quality import BadReason, BadSpan

SHOWN_S = 8.0
_LOST_AFTER_S = 5.0
_BACK_AFTER_BEATS = 3
_KEPT_BEATS = 60
_NOTCH_Q = 15

Quality = BadReason | Literal["good", "starting", "no beats", "too even", "no proof of a heart"]
WITH_RATE: tuple[Quality, ...] = ("good", "too even")


def quality_text(quality: Quality) -> str:
    return next((words for reason, words in BAD_REASONS.items() if reason == quality), quality)


class Trace:
    """The filtered ECG. Unlike the report's filter it cannot look ahead, so it lags by some milliseconds."""

    def __init__(self, rate_hz: float) -> None:
        band = butter(
            2, [HIGH_PASS_HZ, min(LOW_PASS_HZ, 0.45 * rate_hz)], "bandpass", fs=rate_hz, output="sos"
        )
        notches = [tf2sos(*iirnotch(hz, _NOTCH_Q, rate_hz)) for hz in MAINS_HZ if hz < rate_hz / 2]
        self._filter = CausalFilter(np.vstack([band, *notches]), 1)
        self.shown: FloatArray = np.full(round(SHOWN_S * rate_hz), np.nan)

    def push(self, ecg: FloatArray) -> FloatArray:
        filtered = self._filter.push(ecg[:, None])[:, 0]
        self.shown = np.concatenate([self.shown, filtered])[-len(self.shown) :]
        return filtered


@dataclass(frozen=True)
class Running:
    """Method D's running values. None when unknown."""

    hr_bpm: float | None = None
    hrv_ms: float | None = None


class Pulse:
    """The latest beats, their running values, and whether the signal is lost."""

    def __init__(self) -> None:
        self.beats_s: FloatArray = np.empty(0)
        self.running = Running()
        self.quality: Quality = "starting"
        self.lost = False
        self.lost_until_s = 0.0
        """The last moment at which the signal was lost."""
        self._final_s: FloatArray = np.empty(0)
        self._last_bad: BadSpan | None = None
        self._judged_s = 0.0
        self._last_trusted_s = 0.0
        self._told_lost_s = -1.0

    def push(self, detection: Detection) -> list[StatusMessage]:
        """Take final beats. Returns notices of losses that came and went within them, as in a fast replay."""
        times_s, notices = detection.times_s, []
        for span in detection.bad_spans:
            times_s = times_s[(times_s < span.start_s) | (times_s >= span.end_s)]
            self._last_bad = span
            untold = self._told_lost_s < span.start_s and span.end_s < detection.end_s
            if untold and span.end_s - span.start_s >= _LOST_AFTER_S:
                stretch = f"from {position_text(span.start_s)} to {position_text(span.end_s)}"
                notices.append(
                    StatusMessage(
                        "lost",
                        Notice.plain(
                            "poor_signal",
                            f"Signal lost ({BAD_REASONS[span.reason]}) {stretch}.",
                            could_change_level=True,
                        ),
                    )
                )
        self._final_s = np.concatenate([self._final_s[-_KEPT_BEATS:], times_s])
        self._judged_s = detection.end_s
        return notices

    def update(
        self, now_s: float, provisional_s: FloatArray, missing_s: float, doubt: Doubt = Doubt.NONE
    ) -> StatusMessage | None:
        """`provisional_s` are the detector's first guesses; `missing_s` is how long no sample has come."""
        self.beats_s = np.concatenate([self._final_s, provisional_s])
        trusted_s = self._trusted_s()
        if doubt <= Doubt.PACED:
            self._last_trusted_s = max([self._last_trusted_s, *trusted_s[-1:]])
        if len(trusted_s) and now_s - trusted_s[-1] <= UNKNOWN_AFTER_S:
            self.running, self.quality = _latest_running(trusted_s), "good"
            if doubt is Doubt.PACED:
                self.running, self.quality = Running(self.running.hr_bpm), "too even"
            elif doubt:
                self.running, self.quality = Running(), "no proof of a heart"
        else:
            self.running = Running()
            self.quality = (
                "gap" if missing_s else self._fault or ("no beats" if self._judged_s else "starting")
            )

        if self.lost:
            self.lost_until_s = now_s
        if self.lost and self.quality in WITH_RATE and len(trusted_s) >= _BACK_AFTER_BEATS:
            self.lost = False
            return StatusMessage("info", "The heart signal is back.")
        silent = missing_s >= UNKNOWN_AFTER_S or now_s - self._last_trusted_s >= _LOST_AFTER_S
        if not self.lost and silent and self.quality not in (*WITH_RATE, "starting"):
            self.lost, self._told_lost_s = True, now_s
            cause = quality_text(self.quality)
            return StatusMessage(
                "lost",
                Notice.plain(
                    "poor_signal",
                    f"Signal lost ({cause}). Drowsiness cannot be judged from the heart.",
                    could_change_level=True,
                ),
            )
        return None

    @property
    def _fault(self) -> BadReason | None:
        """What is wrong with the last moment that the detector has judged."""
        bad = self._last_bad
        return bad.reason if bad and bad.end_s >= self._judged_s - 1e-9 else None

    def _trusted_s(self) -> FloatArray:
        """The beats since the last bad span. Amid noise, first guesses are drawn but give no number."""
        if self._fault not in (None, "gap", "flat"):
            return self.beats_s[:0]
        return self.beats_s[self.beats_s >= self._last_bad.end_s] if self._last_bad else self.beats_s


def _latest_running(beats_s: FloatArray) -> Running:
    series = from_beats(beats_s[-HRV_INTERVALS - 1 :])
    latest = (float(series.hr_bpm[-1]), float(series.hrv_ms[-1]))
    return Running(*(value if np.isfinite(value) else None for value in latest))
