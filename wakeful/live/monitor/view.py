"""One moment of a drive, for the terminal and the page to draw."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from wakeful.live.events import Notice
from wakeful.live.grip.wheel import HandNow
from wakeful.live.monitor.alarm import MESSAGES
from wakeful.live.monitor.drive import Drive
from wakeful.live.monitor.pulse import SHOWN_S
from wakeful.models.base import FloatArray, Level
from wakeful.models.drowsiness import TimelineRow
from wakeful.models.risk import Circumstances
from wakeful.report.wording import HEADLINES
from wakeful.risk.circumstances import clock_text

Sound = Literal["lost", "alert 1", "alert 2", "alert 3"]
State = Literal["calm", "prompt", "lost", "acknowledged", "alert"]
_ALERT_SOUNDS: tuple[Sound, ...] = ("alert 1", "alert 2", "alert 3")
_ROWS_SHOWN = 360


@dataclass(frozen=True)
class Said:
    at_s: float
    notice: Notice


@dataclass(frozen=True)
class Losses:
    dropped_samples: int = 0
    damaged_lines: int = 0
    unwritten_samples: int = 0

    def __str__(self) -> str:
        text = f"{self.dropped_samples} samples dropped, {self.damaged_lines} lines unreadable"
        return text + (f", {self.unwritten_samples} samples not recorded" if self.unwritten_samples else "")


@dataclass(frozen=True)
class View:
    source: str
    notices: list[Said]
    losses: Losses
    ended: bool
    now_s: float = 0.0
    trace: FloatArray | None = None
    """The last `SHOWN_S` of filtered ECG; None for RR intervals."""
    beats_s: FloatArray = field(default_factory=lambda: np.empty(0))
    hr_bpm: float | None = None
    hrv_ms: float | None = None
    quality: str = "waiting"
    lost: bool = False
    has_baseline: bool = True
    hands: list[HandNow] = field(default_factory=list)
    grip_falling: bool = False
    level: Level = "Unknown"
    rows: list[TimelineRow] = field(default_factory=list)
    circumstances: Circumstances = field(default_factory=Circumstances)
    state: State = "calm"
    banner: str = "Waiting for the first samples."
    sound: Sound | None = None

    @property
    def facts(self) -> list[str]:
        now = self.circumstances
        return [
            "clock unknown" if now.clock_hours is None else clock_text(now.clock_hours),
            "driving time unknown"
            if now.driving_minutes is None
            else f"{int(now.driving_minutes)} min driven",
            "no KSS" if now.kss is None else f"KSS {now.kss}",
            *([] if self.has_baseline else ["learning the baseline"]),
        ]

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
        if top == bottom or self.quality == "flat line":
            return lows * 0 + 0.5, highs * 0 + 0.5
        return (lows - bottom) / (top - bottom), (highs - bottom) / (top - bottom)


def sound_of(drive: Drive) -> Sound | None:
    if drive.alarm.stage:
        return _ALERT_SOUNDS[drive.alarm.stage - 1]
    return "lost" if drive.pulse.lost else None


def view_of(drive: Drive, source: str, notices: list[Said], losses: Losses, ended: bool) -> View:
    pulse, alarm, wheel = drive.pulse, drive.alarm, drive.wheel
    level: Level = drive.rows[-1].level if drive.rows else "Unknown"
    # Rows lag by some seconds, and a Low from before the signal went must not stand meanwhile.
    if level == "Low" and pulse.lost:
        level = "Unknown"
    state: State = "calm"
    banner = HEADLINES[level]
    if alarm.stage:
        state, banner = "alert", MESSAGES[alarm.stage - 1]
    elif wheel and wheel.holds and wheel.holds.prompt:
        state, banner = "prompt", wheel.holds.prompt
    elif pulse.lost:
        state, banner = "lost", f"Signal lost ({pulse.problem or 'returning'}). Check the sensor."
    elif alarm.on:
        state, banner = (
            "acknowledged",
            "Alert acknowledged. It still holds: pull over at the next safe place.",
        )
    return View(
        source=source,
        notices=notices,
        losses=losses,
        ended=ended,
        now_s=drive.now_s,
        trace=drive.trace.shown if drive.trace else None,
        beats_s=pulse.beats_s,
        hr_bpm=pulse.hr_bpm,
        hrv_ms=pulse.hrv_ms,
        quality=pulse.problem or "good",
        lost=pulse.lost,
        has_baseline=drive.has_baseline,
        hands=wheel.hands() if wheel else [],
        grip_falling=bool(wheel and wheel.falling),
        level=level,
        rows=drive.rows[-_ROWS_SHOWN:],
        circumstances=drive.course.at(drive.now_s),
        state=state,
        banner=banner,
        sound=None if ended else sound_of(drive),
    )
