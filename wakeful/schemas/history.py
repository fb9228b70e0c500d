"""What is stored about a driver: their drives, and the course that each one took."""

from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from itertools import groupby
from statistics import fmean
from typing import Literal, NamedTuple, get_args

from wakeful.schemas.analysis import Analysis
from wakeful.schemas.base import Level, Model, Stretch
from wakeful.schemas.drowsiness import Baseline, Calibration, Episode
from wakeful.schemas.grip import GripCalibration
from wakeful.schemas.provenance import Provenance
from wakeful.schemas.risk import Circumstances

URGENCY: tuple[Level, ...] = ("Very High", "High", "Medium", "Unknown", "Low")
"""Most urgent first. Unknown comes before Low, since what could not be judged needs a look."""
AT_RISK = URGENCY[:3]
_RISING: tuple[Level, ...] = get_args(Level)
_SLEEPS_KEPT = 10
_WARM_UP_MIN = 2.0
"""Every timeline starts as Unknown, until its windows have filled."""

Minutes = dict[Level, float]
MINUTES_COLUMNS: dict[Level, str] = {
    level: f"minutes_{level.lower().replace(' ', '_')}" for level in (*_RISING[1:], "Unknown")
}
Trend = Literal["rising", "falling", "steady"]


class _Step(NamedTuple):
    start_s: float
    end_s: float
    level: Level


class Course(Model):
    """How the level went over a whole recording."""

    peak_level: Level
    worst: Stretch
    """The longest unbroken stretch at the peak level."""
    minutes: Minutes
    minutes_by_hour: dict[int, Minutes]
    """By the hour of the day, 0 to 23. Empty if the time is unknown."""

    @staticmethod
    def of(analysis: Analysis) -> "Course":
        duration_s, clock_hours = analysis.recording.duration_s, analysis.circumstances.clock_hours
        # A row holds for the seconds that lead up to it, and the result for those after the last row.
        ends = [*((row.end_s, row.level) for row in analysis.timeline), (duration_s, analysis.risk.level)]
        starts_s = [0.0, *(end_s for end_s, _ in ends[:-1])]
        steps = [_Step(s, max(s, e), level) for s, (e, level) in zip(starts_s, ends, strict=True)]

        by_hour: dict[int, list[_Step]] = defaultdict(list)
        if clock_hours is not None:
            for step in steps:
                before_end_s = duration_s - (step.start_s + step.end_s) / 2
                by_hour[int((clock_hours - before_end_s / 3600) // 1) % 24].append(step)

        minutes = dict.fromkeys(URGENCY, 0.0) | _minutes(steps)
        peak = max((step.level for step in steps), key=_RISING.index)
        mostly_unknown = minutes["Unknown"] > max(minutes["Low"], _WARM_UP_MIN)
        if peak == "Low" and (mostly_unknown or analysis.risk.level == "Unknown"):
            peak = "Unknown"
        runs = [list(run) for level, run in groupby(steps, lambda step: step.level) if level == peak]
        longest = max(runs, key=lambda run: run[-1].end_s - run[0].start_s)
        return Course(
            peak_level=peak,
            worst=Stretch(start_s=longest[0].start_s, end_s=longest[-1].end_s),
            minutes=minutes,
            minutes_by_hour={hour: _minutes(within) for hour, within in by_hour.items()},
        )


def _minutes(steps: list[_Step]) -> Minutes:
    seconds: dict[Level, float] = defaultdict(float)
    for step in steps:
        seconds[step.level] += step.end_s - step.start_s
    return {level: round(total_s / 60, 2) for level, total_s in seconds.items()}


class StoredDrive(Model):
    """One recording in a driver's history. A drive from version 1 of the database has no course."""

    id: int = 0
    """Its number in the database, which no other drive ever gets."""
    ended_at: datetime | None = None
    """On the driver's own clock. None if the recording had no date."""
    analysed_at: datetime
    duration_s: float
    level: Level
    """At the end, like `score`."""
    peak_level: Level
    """Without a course, the least that the peak can have been."""
    score: int
    mean_hr_bpm: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    alerts: int
    peak_reasons: str | None = None
    worst: Stretch | None = None
    minutes: Minutes | None = None
    minutes_by_hour: dict[int, Minutes] = {}
    episodes: list[Episode] = []
    circumstances: Circumstances | None = None
    """At the end."""
    calibrated: bool | None = None
    """Whether it was judged against a stored baseline."""
    rate_assumed: bool = False
    provenance: Provenance | None = None

    @staticmethod
    def of(analysis: Analysis) -> "StoredDrive":
        return StoredDrive(
            **dict(Course.of(analysis)),
            ended_at=ended_at(analysis),
            analysed_at=datetime.now(UTC).replace(microsecond=0),
            duration_s=analysis.recording.duration_s,
            level=analysis.risk.level,
            score=analysis.risk.score,
            mean_hr_bpm=analysis.metrics.mean_hr_bpm,
            sdnn_ms=analysis.metrics.sdnn_ms,
            rmssd_ms=analysis.metrics.rmssd_ms,
            alerts=len(analysis.episodes),
            episodes=analysis.episodes,
            circumstances=_with_recent_sleeps(analysis.circumstances),
            calibrated=analysis.baseline is not None and analysis.baseline.source == "driver",
            rate_assumed=analysis.recording.rate_source == "assumed",
            provenance=analysis.provenance and analysis.provenance.model_copy(update={"methods": None}),
        )

    @property
    def peak_minutes(self) -> float | None:
        return self.minutes[self.peak_level] if self.minutes else None

    @property
    def worst_times(self) -> tuple[datetime, datetime] | None:
        """When the worst stretch began and ended."""
        if self.ended_at is None or self.worst is None:
            return None
        started_at = self.ended_at - timedelta(seconds=self.duration_s)
        return (
            started_at + timedelta(seconds=self.worst.start_s),
            started_at + timedelta(seconds=self.worst.end_s),
        )


def _with_recent_sleeps(now: Circumstances) -> Circumstances:
    """A sleep log may span years, which every drive need not repeat."""
    past = [sleep for sleep in now.sleeps if now.log_at is None or sleep.end <= now.log_at]
    return now.model_copy(update={"sleeps": past[-_SLEEPS_KEPT:]})


def ended_at(analysis: Analysis) -> datetime | None:
    """When the recording ended, to the second, if its date is known."""
    at = analysis.circumstances.at
    return (at + timedelta(seconds=0.5)).replace(microsecond=0) if at else None


def urgency_key(peak_level: Level, minutes: Minutes | None) -> tuple[float, ...]:
    """Sorts the worst first: by the peak level, then by the time spent at each level from the top down."""
    return URGENCY.index(peak_level), *(-(minutes or {}).get(level, 0) for level in AT_RISK)


def count_peaks(drives: list[StoredDrive]) -> dict[Level, int]:
    """How many drives peaked at each level, most urgent first."""
    counts = Counter(drive.peak_level for drive in drives)
    return {level: counts[level] for level in URGENCY if counts[level]}


def trend_of(newest_first: list[StoredDrive]) -> Trend | None:
    """How the peak level moved from the older half of the drives to the newer, by half a level or more.

    It takes four drives that have a date and could be judged.
    """
    peaks = [_RISING.index(d.peak_level) for d in newest_first if d.ended_at and d.peak_level != "Unknown"]
    if (half := len(peaks) // 2) < 2:
        return None
    change = fmean(peaks[:half]) - fmean(peaks[-half:])
    return "rising" if change >= 0.5 else "falling" if change <= -0.5 else "steady"


class StoredCalibration(Model):
    id: int
    stored_at: datetime | None
    """None for one from version 1 of the database."""
    usable_s: float
    mean_hr_bpm: float | None


class DriverSummary(Model):
    name: str
    baseline_hr_bpm: float | None
    calibrations: int
    calibrated_s: float
    drives: int
    has_grip: bool


class DriverExport(Model):
    """All that is stored about one driver."""

    format: Literal["wakeful-driver"] = "wakeful-driver"
    version: int = 2
    name: str
    baseline: Baseline | None
    grip: GripCalibration | None
    calibrations: list[Calibration]
    drives: list[StoredDrive]
    """Newest first."""
    unused_grips: list[GripCalibration] = []
    """Those of drivers who were merged into this one, which had its own."""
