"""The forecast for a trip that has not begun."""

from datetime import date, datetime, timedelta

from pydantic import Field

from wakeful.errors import InputError
from wakeful.notices import Control, Notice, Terms, command_line_terms
from wakeful.readers.hashing import files_sha256
from wakeful.readers.sleep_log import read_sleep_log
from wakeful.risk.circumstances import clock_hours, clock_text
from wakeful.risk.planning import wording
from wakeful.risk.planning.course import Drive
from wakeful.risk.planning.trip import forecast_trip
from wakeful.risk.planning.usual_sleep import HOUR, sleeps_between
from wakeful.risk.provenance import plan_provenance
from wakeful.risk.thresholds import load_thresholds
from wakeful.schemas.analysis_context import AnalysisContext
from wakeful.schemas.base import Level, Model
from wakeful.schemas.options import Options
from wakeful.schemas.planning import PlanOptions, TripPlan, check_plan_options
from wakeful.schemas.risk import Circumstances
from wakeful.schemas.thresholds import Thresholds
from wakeful.tools.result import ToolResult

_NIGHT_AHEAD = 5 * HOUR
"""With time for this much usual sleep before leaving, today's hours awake no longer hold."""
_MESSAGES = {"slept_hours": "“I slept … hours”", "awake_hours": "“I have been awake for … hours”"}


class PlanTripArgs(Model):
    depart: str | None = Field(None, description='Local time of leaving: HH:MM, "YYYY-MM-DD HH:MM" or now.')
    hours: float = Field(description="The trip's length, breaks included.")
    slept_hours: float | None = Field(None, description="Hours of the last sleep before leaving.")
    awake_hours: float | None = Field(None, description="Hours awake on leaving.")
    break_every: float | None = Field(
        None, description="Minutes between breaks: 120 unless told, 0 for none."
    )


class TripMoment(Model):
    time_of_day: str
    kss: float
    level: Level


class TripOutlook(ToolResult):
    depart: str
    arrive: str
    trip_hours: float
    peak_level: Level
    peak_time: str
    peak_kss: float
    high_from: str | None
    reasons: list[str]
    advice: list[str]
    breaks: list[str]
    better_departures: list[str]
    timeline: list[TripMoment]
    assumptions: list[Notice]
    caveat: str
    text: str = Field("", exclude=True)
    """The whole outlook as markdown."""


def plan_trip(context: AnalysisContext, args: PlanTripArgs) -> TripOutlook:
    """Forecast a trip not yet begun: the risk along the way, where to break, and better times to leave."""
    now = context.analysis.circumstances
    depart = args.depart
    if now.clock_hours is not None and (depart or "now").strip().lower() == "now":
        depart = clock_text(now.clock_hours)
    trip = check_plan_options(depart=depart, hours=args.hours, break_every=args.break_every)
    given = Options().changed(slept_hours=args.slept_hours, awake_hours=args.awake_hours)
    wait = _wait(now, trip)
    driver, remarks = _on_leaving(now, wait, given)
    driver = driver.model_copy(
        update=given.model_dump(include={"slept_hours", "awake_hours"}, exclude_none=True)
    )
    terms = _in_a_message if context.terms is command_line_terms else context.terms
    return _outlook(_forecast(trip, driver, context.thresholds, [], remarks, wait), terms)


def _in_a_message(control: Control) -> str:
    """No flag can be given in the middle of a conversation."""
    return _MESSAGES.get(control.name) or command_line_terms(control)


def plan_trip_with(options: Options, args: PlanTripArgs, terms: Terms = command_line_terms) -> TripOutlook:
    """`plan_trip` where there is no conversation."""
    trip = check_plan_options(depart=args.depart, hours=args.hours, break_every=args.break_every)
    given = args.model_dump(include={"slept_hours", "awake_hours"}, exclude_none=True)
    return _outlook(plan_from_options(trip, options.changed(**given)), terms)


def plan_from_options(trip: PlanOptions, options: Options) -> TripPlan:
    remarks: list[Notice] = []
    sleep_log = read_sleep_log(options.sleep_log, remarks.append) if options.sleep_log else []
    driver = Circumstances(
        kss=options.kss,
        slept_hours=options.slept_hours,
        awake_hours=options.awake_hours,
        signs=list(options.sign),
        taken=list(options.taken),
        night_shift=options.night_shift,
    )
    thresholds = load_thresholds(options.thresholds)
    plan = _forecast(trip, driver, thresholds, sleep_log, remarks)
    sha256 = files_sha256([options.sleep_log] if options.sleep_log else [])
    settled = trip.model_copy(update={"depart": plan.depart})
    return plan.model_copy(update={"provenance": plan_provenance(settled, options, thresholds, sha256)})


def _forecast(
    trip: PlanOptions,
    driver: Circumstances,
    thresholds: Thresholds,
    sleep_log: list[tuple[datetime, datetime]],
    remarks: list[Notice],
    time_left: timedelta | None = None,
) -> TripPlan:
    if trip.depart is None:
        notice = Notice("missing_value", "A trip needs its time of leaving.", "Give it with {--depart}.")
        raise InputError(notice, needs="depart")
    if trip.hours is None:
        notice = Notice("missing_value", "A trip needs its length.", "Give it with {--hours}.")
        raise InputError(notice, needs="hours")
    drive = Drive(round(60 * trip.hours, 6), trip.break_every, thresholds)
    plan = forecast_trip(drive, trip.depart, driver, sleep_log, time_left)
    return plan.model_copy(update={"assumptions": [*plan.assumptions, *remarks]})


def _on_leaving(
    now: Circumstances, wait: timedelta | None, given: Options
) -> tuple[Circumstances, list[Notice]]:
    """What the conversation knows of the driver, carried on to the departure."""
    kept = {"kss", "signs", "taken", "night_shift", "slept_hours", "awake_hours", "sleep_debt_hours"}
    driver = Circumstances(**now.model_dump(include=kept))
    if wait is None or now.clock_hours is None:
        if now.awake_hours is None or given.awake_hours is not None:
            return driver, []
        cause = "The time now is unknown, so you are taken to leave after the same {hours:g} h awake."
        return driver, [Notice("assumed", cause, hours=round(now.awake_hours, 1), could_change_level=True)]
    moment = datetime.combine(date(2000, 1, 1), datetime.min.time()) + now.clock_hours * HOUR
    # A night ahead is one that begins after now: who is up at 03:00 has not shown that they will sleep.
    nights = [
        sleep for sleep in sleeps_between(moment - 3 * HOUR, moment + wait) if sleep[0] > moment - 2 * HOUR
    ]
    if not any(end - start >= _NIGHT_AHEAD for start, end in nights):
        awake_hours = None if now.awake_hours is None else max(0.0, now.awake_hours + wait / HOUR)
        return driver.model_copy(update={"awake_hours": awake_hours}), []
    if given.slept_hours is not None:
        return Circumstances(taken=now.taken, sleep_debt_hours=now.sleep_debt_hours), []
    update = {"slept_hours": None, "awake_hours": None, "night_shift": False}
    remarks = [Notice("assumed", "What you reported still counts, until you say how long you will sleep.")]
    return driver.model_copy(update=update), remarks if now.signs or now.kss else []


def _wait(now: Circumstances, trip: PlanOptions) -> timedelta | None:
    """From the conversation's time to the departure."""
    if trip.depart is None or now.clock_hours is None:
        return None
    if isinstance(trip.depart, datetime) and now.at is not None:
        return trip.depart.replace(tzinfo=None) - now.at.replace(tzinfo=None)
    clock = trip.depart.time() if isinstance(trip.depart, datetime) else trip.depart
    # A time within the last quarter of an hour is now, and not tomorrow.
    return HOUR * max(0.0, (clock_hours(clock) - now.clock_hours + 0.25) % 24 - 0.25)


def _outlook(plan: TripPlan, terms: Terms) -> TripOutlook:
    hourly = [p for p in plan.timeline if not (p.at - plan.depart) % HOUR or p.at == plan.arrive]
    return TripOutlook(
        depart=f"{plan.depart:%H:%M}",
        arrive=f"{plan.arrive:%H:%M}",
        trip_hours=plan.hours,
        peak_level=plan.peak_level,
        peak_time=f"{plan.peak_at:%H:%M}",
        peak_kss=round(plan.peak_kss, 1),
        high_from=f"{plan.high_from:%H:%M}" if plan.high_from else None,
        reasons=plan.reasons,
        advice=plan.advice,
        breaks=[wording.break_text(stop) for stop in plan.breaks],
        better_departures=[wording.departure_text(departure, plan) for departure in plan.better_departures],
        timeline=[
            TripMoment(time_of_day=f"{p.at:%H:%M}", kss=round(p.kss, 1), level=p.level) for p in hourly
        ],
        assumptions=plan.assumptions,
        caveat=plan.caveat,
        text=wording.trip_markdown(plan, terms),
    )
