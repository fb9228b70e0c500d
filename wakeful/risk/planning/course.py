"""The level and the sleepiness along one drive."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from math import ceil

from wakeful.risk.score import LEVELS, Scorecard, level_of, score_without_heart
from wakeful.risk.sleep import predicted_kss
from wakeful.schemas.base import Level
from wakeful.schemas.planning import BREAK_MINUTES, PlanPoint
from wakeful.schemas.risk import Circumstances
from wakeful.schemas.thresholds import Thresholds

STEP_MINUTES = 15
CAVEAT = (
    "This is a forecast for a typical person, and no all-clear: if you feel sleepy, stop. "
    "It says nothing about the law on driving hours."
)


def is_high(level: Level) -> bool:
    return LEVELS.index(level) >= LEVELS.index("High")


@dataclass(frozen=True)
class Drive:
    """A drive of so many minutes, breaks included."""

    minutes: float
    break_every_minutes: float
    """Of driving, from one break's end to the next one's start. 0 for no breaks."""
    thresholds: Thresholds

    @cached_property
    def _scorecard(self) -> Scorecard:
        return Scorecard("adaptive", self.thresholds)

    def level(self, now: Circumstances) -> Level:
        """The scorer's level for someone whose heart adds no points."""
        return level_of(self._scorecard.points(now), True, [], self.thresholds)

    @cached_property
    def breaks_after_minutes(self) -> list[float]:
        every = self.break_every_minutes
        count = ceil(round((self.minutes + BREAK_MINUTES) / (every + BREAK_MINUTES), 6)) if every else 0
        return [(every + BREAK_MINUTES) * n - BREAK_MINUTES for n in range(1, count)]

    def after(self, start: Circumstances, minutes: float) -> Circumstances:
        """The circumstances that far into the drive. At a break, they are those on arriving."""
        ends = (at + BREAK_MINUTES for at in self.breaks_after_minutes if at < minutes - 1e-3)
        driven_minutes = max(0, minutes - max(ends, default=0))
        return start.shifted(60 * minutes).model_copy(update={"driving_minutes": driven_minutes})

    def course(self, depart: datetime, start: Circumstances) -> list[PlanPoint]:
        """Every quarter of an hour, each break and the end. `start` needs the clock and the time awake."""
        steps = {*range(0, ceil(self.minutes), STEP_MINUTES), *self.breaks_after_minutes, self.minutes}
        points = []
        for minutes in sorted(steps):
            now = self.after(start, minutes)
            kss = predicted_kss(now)
            assert kss is not None
            at, level = depart + timedelta(minutes=minutes), self.level(now)
            points.append(PlanPoint(at=at, kss=round(kss, 2), level=level))
        return points

    def reasons(self, depart: datetime, start: Circumstances, at: datetime) -> list[str]:
        now = self.after(start, (at - depart) / timedelta(minutes=1))
        return score_without_heart(now, self.thresholds).reasons


def peak_of(course: list[PlanPoint]) -> PlanPoint:
    """The sleepiest moment at the highest level, with the highest KSS of the whole course."""
    worst = max(course, key=lambda point: (LEVELS.index(point.level), point.kss))
    return worst.model_copy(update={"kss": max(point.kss for point in course)})
