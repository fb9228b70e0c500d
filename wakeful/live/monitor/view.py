"""One moment of a drive, for the terminal and the page to draw."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from wakeful.live.events import StatusMessage
from wakeful.live.grip.wheel import HandNow
from wakeful.live.monitor.alarm import MESSAGES
from wakeful.live.monitor.drive import Drive
from wakeful.live.monitor.entries import REPORTS, standing
from wakeful.live.monitor.present import ALERT_LEVELS
from wakeful.live.monitor.pulse import SHOWN_S, WITH_RATE, Quality, quality_text
from wakeful.report.escape import one_line
from wakeful.report.wording import HEADLINES, position_text
from wakeful.risk.circumstances import clock_text
from wakeful.schemas.base import FloatArray, Level
from wakeful.schemas.drowsiness import TimelineRow
from wakeful.schemas.risk import Circumstances, Risk

Sound = Literal["lost", "alert 1", "alert 2", "alert 3"]
BannerState = Literal["calm", "prompt", "lost", "stop", "acknowledged", "alert"]
_ALERT_SOUNDS: tuple[Sound, ...] = ("alert 1", "alert 2", "alert 3")
_ROWS_SHOWN = 360


@dataclass(frozen=True)
class TimedNotice:
    at_s: float
    notice: StatusMessage


@dataclass(frozen=True)
class Losses:
    dropped_samples: int = 0
    damaged_lines: int = 0
    unwritten_samples: int = 0

    @property
    def any(self) -> bool:
        return bool(self.dropped_samples or self.damaged_lines or self.unwritten_samples)

    def __str__(self) -> str:
        text = f"{self.dropped_samples} samples dropped, {self.damaged_lines} lines unreadable"
        return text + (f", {self.unwritten_samples} samples not recorded" if self.unwritten_samples else "")


@dataclass(frozen=True)
class View:
    source: str
    notices: list[TimedNotice]
    losses: Losses
    ended: bool
    now_s: float = 0.0
    trace: FloatArray | None = None
    """The last `SHOWN_S` of filtered ECG; None for RR intervals."""
    beats_s: FloatArray = field(default_factory=lambda: np.empty(0))
    hr_bpm: float | None = None
    hrv_ms: float | None = None
    quality: Quality = "starting"
    lost: bool = False
    has_baseline: bool = True
    hands: list[HandNow] = field(default_factory=list)
    grip_falling: bool = False
    level: Level = "Unknown"
    advice: str = ""
    reasons: list[str] = field(default_factory=list)
    rows: list[TimelineRow] = field(default_factory=list)
    circumstances: Circumstances = field(default_factory=Circumstances)
    state: BannerState = "calm"
    banner: str = ""
    sound: Sound | None = None

    @property
    def quality_text(self) -> str:
        return quality_text(self.quality)

    @property
    def facts(self) -> str:
        """One line on the drive's circumstances."""
        now = self.circumstances
        facts = [
            position_text(self.now_s),
            "clock unknown" if now.clock_hours is None else clock_text(now.clock_hours),
            "driving time unknown"
            if now.driving_minutes is None
            else f"{int(now.driving_minutes)} min driven",
            "sleepiness unrated" if now.kss is None else f"sleepiness {now.kss}",
            *(REPORTS[name].lower() for name in standing(now)),
            *([] if self.has_baseline else ["learning the baseline"]),
            one_line(self.source),
        ]
        return " · ".join(facts)

    def beat_positions(self) -> FloatArray:
        """Where the shown beats lie, from 0 at the left edge to 1 at the right."""
        positions = 1 + (self.beats_s - self.now_s) / SHOWN_S
        return positions[(positions >= 0) & (positions <= 1)]

    def envelope(self, columns: int) -> tuple[FloatArray, FloatArray] | None:
        """The trace's lowest and highest value in each column, scaled from 0 to 1; NaN in gaps."""
        if self.trace is None:
            return None
        starts = np.arange(columns) * len(self.trace) // columns
        lows, highs = np.fmin.reduceat(self.trace, starts), np.fmax.reduceat(self.trace, starts)
        if np.isnan(lows).all():
            return lows, highs
        bottom, top = np.nanmin(lows), np.nanmax(highs)
        # What a filter leaves of a flat line must not be blown up to look like a signal.
        if top == bottom or self.quality == "flat":
            return lows * 0 + 0.5, highs * 0 + 0.5
        return (lows - bottom) / (top - bottom), (highs - bottom) / (top - bottom)


def sound_of(drive: Drive) -> Sound | None:
    if drive.alarm.stage:
        return _ALERT_SOUNDS[drive.alarm.stage - 1]
    return "lost" if drive.pulse.lost else None


def view_of(drive: Drive, waiting: View) -> View:
    """`waiting`, filled in with the drive."""
    pulse, wheel, (now, _, risk) = drive.pulse, drive.wheel, drive.present()
    state, banner = _banner(drive, risk)
    return replace(
        waiting,
        now_s=drive.now_s,
        trace=drive.trace.shown if drive.trace else None,
        beats_s=pulse.beats_s,
        hr_bpm=pulse.running.hr_bpm,
        hrv_ms=pulse.running.hrv_ms,
        quality=pulse.quality,
        lost=pulse.lost,
        has_baseline=drive.scorer.timeline.baseline is not None,
        hands=wheel.hands() if wheel else [],
        grip_falling=bool(wheel and wheel.falling),
        level=risk.level,
        advice=risk.actions[0],
        reasons=risk.reasons,
        rows=drive.scorer.rows[-_ROWS_SHOWN:],
        circumstances=now,
        state=state,
        banner=banner,
        sound=None if waiting.ended else sound_of(drive),
    )


def _banner(drive: Drive, risk: Risk) -> tuple[BannerState, str]:
    """The most urgent thing to say."""
    must_stop = risk.level in ALERT_LEVELS
    if drive.alarm.stage:
        return "alert", MESSAGES[drive.alarm.stage - 1]
    if drive.wheel and drive.wheel.holds and drive.wheel.holds.prompt:
        return "prompt", drive.wheel.holds.prompt
    if drive.pulse.lost:
        cause = "returning" if drive.pulse.quality in WITH_RATE else quality_text(drive.pulse.quality)
        return "lost", f"Signal lost ({cause}). {risk.actions[0] if must_stop else 'Check the sensor.'}"
    if drive.alarm.on:
        return "acknowledged", "Alert acknowledged. It still holds: pull over at the next safe place."
    if risk.level in ("Low", "Unknown"):
        return "calm", HEADLINES[risk.level] if drive.now_s else "Waiting for the first samples."
    return "stop" if must_stop else "calm", risk.actions[0]
