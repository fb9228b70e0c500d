"""Forecasts for a trip or a roster, made with no recording."""

from datetime import datetime, time
from typing import Any

from pydantic import Field, ValidationError, field_validator

from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.schemas.base import Level, Model
from wakeful.schemas.provenance import Provenance
from wakeful.schemas.typed_values import Hours, Minutes, parse_moment

USUAL_BREAK_MINUTES = 120
"""Of driving, between breaks."""
BREAK_MINUTES = 15


class PlanOptions(Model):
    """Each description finishes the sentence "--option must be ..."."""

    depart: datetime | time | None = Field(
        None, description='a local time such as 22:00, "2026-03-01 22:00" or now'
    )
    hours: Hours | None = Field(
        None, gt=0, le=48, description="the trip's length, above 0 and up to 48 hours"
    )
    break_every: Minutes = Field(
        USUAL_BREAK_MINUTES, le=2880, description="10 to 2880 minutes, or 0 for no breaks"
    )

    @field_validator("depart", mode="before")
    @classmethod
    def _as_moment(cls, value: object) -> object:
        moment = value if isinstance(value, datetime | time) else parse_moment(str(value))
        if isinstance(moment, datetime) and not 1900 <= moment.year <= 2200:
            raise ValueError("an unlikely year")
        return moment

    @field_validator("break_every")
    @classmethod
    def _not_hours(cls, minutes: float) -> float:
        if minutes and minutes < 10:
            raise ValueError("too often")
        return minutes


def check_plan_options(**given: Any) -> PlanOptions:
    """Options from what a user typed. None and blank text mean "not given"."""
    values = {name: value for name, value in given.items() if value is not None and str(value).strip()}
    try:
        return PlanOptions.model_validate(values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        wanted, typed = PlanOptions.model_fields[name].description, str(values[name])[:60]
        template = f"{{--{name}}} must be {{wanted}}; it was {{typed!r}}."
        raise InputError(Notice("invalid_value", template, wanted=wanted, typed=typed), needs=name) from None


class PlanPoint(Model):
    at: datetime
    kss: float
    """A typical person's sleepiness, from 1 (very alert) to 9 (fighting sleep)."""
    level: Level


class PlannedBreak(Model):
    at: datetime
    after_minutes: float
    """Since departure."""
    level: Level
    """On arriving at the break."""
    needs_sleep: bool
    """The level is High before the next break or the end, even with this one: sleep here, or hand over."""


class Departure(Model):
    """Another time to leave, and the trip's worst moment then."""

    depart: datetime
    peak_level: Level
    peak_kss: float
    awake_hours: float
    """On leaving."""
    sleep_start: datetime | None = None
    sleep_end: datetime | None = None
    """The sleep that must come first. None if the time is better without any."""


class TripPlan(Model):
    schema_version: int = 1
    depart: datetime
    arrive: datetime
    hours: float
    peak_level: Level
    peak_at: datetime
    peak_kss: float
    high_from: datetime | None
    """When the level is first High or Very High."""
    reasons: list[str]
    """What weighs most at the peak."""
    advice: list[str]
    timeline: list[PlanPoint]
    breaks: list[PlannedBreak]
    better_departures: list[Departure]
    slept_hours: float
    awake_hours: float
    """On leaving. Both are as given, or as assumed."""
    sleep_estimated: bool
    assumptions: list[Notice]
    caveat: str
    provenance: Provenance = Provenance()


class Shift(Model):
    driver: str
    start: datetime
    end: datetime
    sleep_given: bool
    """Its own row gives the sleep before it."""


class Roster(Model):
    shifts: list[Shift]
    sleeps: dict[str, list[tuple[datetime, datetime]]]
    """Each driver's known sleep, in order."""


class ShiftForecast(Model):
    driver: str
    start: datetime
    end: datetime
    peak_level: Level
    peak_at: datetime
    peak_kss: float
    sleep_estimated: bool
    slept_hours: float
    """The last main sleep before the shift, with its naps."""
    awake_hours: float
    """At its start."""
    reasons: str


class RosterPlan(Model):
    schema_version: int = 1
    shifts: list[ShiftForecast]
    assumptions: list[Notice]
    caveat: str
    provenance: Provenance = Provenance()
