"""The forecast for one trip."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from wakeful.notices import Notice
from wakeful.risk.circumstances import clock_hours
from wakeful.risk.planning.course import CAVEAT, Drive, is_high, peak_of
from wakeful.risk.planning.departures import better_departures
from wakeful.risk.planning.usual_sleep import DAY, HOUR, Sleep, bedtime_before, sleeps_between
from wakeful.risk.score import LEVELS
from wakeful.risk.sleep import USUAL_SLEEP_HOURS
from wakeful.risk.sleep_log import about_sleep_log, with_sleep_log
from wakeful.schemas.base import Level
from wakeful.schemas.planning import (
    BREAK_MINUTES,
    USUAL_BREAK_MINUTES,
    Departure,
    PlannedBreak,
    PlanPoint,
    TripPlan,
)
from wakeful.schemas.risk import Circumstances

_NIGHT_SHIFT, _STAYING_UP = 9 * HOUR, 4 * HOUR
_JUST_NOW = timedelta(minutes=15)


def forecast_trip(
    drive: Drive,
    when: datetime | time,
    driver: Circumstances,
    sleep_log: Sequence[Sleep] = (),
    time_left: timedelta | None = None,
) -> TripPlan:
    """`driver` is what is known of them at departure. Unknown sleep is assumed, and the plan says so.

    `time_left` runs from now to the departure. No better time that is offered begins before now.
    """
    dated = when if isinstance(when, datetime) else None
    clock = when.time() if isinstance(when, datetime) else when
    known = with_sleep_log(
        driver.model_copy(update={"at": dated, "clock_hours": clock_hours(clock)}), sleep_log
    )
    now = datetime.now().astimezone() if dated and dated.tzinfo else datetime.now()
    depart = dated or _next(clock, known.sleeps[-1].end if known.sleeps else now - _JUST_NOW)
    start, assumptions = _with_usual_sleep(known, depart)

    course = drive.course(depart, start)
    peak = peak_of(course)
    if time_left is None and dated and dated >= now - _JUST_NOW:
        time_left = dated - now
    earliest = None if time_left is None else depart - max(time_left, timedelta())
    departures = better_departures(drive, depart, start, peak, earliest)
    breaks = _breaks(drive, course)
    advice = _advice(drive, start, course, breaks, departures)

    def shown(level: Level) -> Level:
        return "Unknown" if level == "Low" and known.slept_hours is None else level

    return TripPlan(
        depart=depart,
        arrive=course[-1].at,
        hours=round(drive.minutes / 60, 4),
        peak_level=shown(peak.level),
        peak_at=peak.at,
        peak_kss=peak.kss,
        high_from=next((point.at for point in course if is_high(point.level)), None),
        reasons=[] if peak.level == "Low" else drive.reasons(depart, start, peak.at),
        advice=advice,
        timeline=[point.model_copy(update={"level": shown(point.level)}) for point in course],
        breaks=[stop.model_copy(update={"level": shown(stop.level)}) for stop in breaks],
        better_departures=[
            d if d.sleep_end else d.model_copy(update={"peak_level": shown(d.peak_level)}) for d in departures
        ],
        slept_hours=round(start.slept_hours or 0, 2),
        awake_hours=round(start.awake_hours or 0, 2),
        sleep_estimated=bool(assumptions),
        assumptions=[*map(_about_departure, about_sleep_log(known)), *assumptions],
        caveat=CAVEAT,
    )


def _next(clock: time, after: datetime) -> datetime:
    moment = datetime.combine(after.date(), clock.replace(tzinfo=None))
    return moment if moment >= after else moment + DAY


def _about_departure(notice: Notice) -> Notice:
    """A plan takes its time from the departure."""
    if notice.option != "at":
        return notice
    cause = Notice.from_data(notice.to_data() | {"sentences": notice.to_data()["sentences"][:1]})
    return Notice(notice.kind, cause, "Give the date with {--depart}.", could_change_level=True)


def _with_usual_sleep(known: Circumstances, depart: datetime) -> tuple[Circumstances, list[Notice]]:
    if known.slept_hours is not None and known.awake_hours is not None:
        return known, []
    if known.awake_hours is not None:
        slept_hours, awake_hours = USUAL_SLEEP_HOURS, known.awake_hours
    else:
        # Nobody has been to bed during a night shift, and few before leaving in the small hours.
        up_by = depart - _NIGHT_SHIFT if known.night_shift else depart
        if up_by - bedtime_before(up_by) < _STAYING_UP:
            up_by = bedtime_before(up_by)
        asleep, woke = sleeps_between(up_by - 3 * DAY, up_by)[-1]
        slept_hours = (woke - asleep) / HOUR if known.slept_hours is None else known.slept_hours
        awake_hours = (depart - woke) / HOUR
    if known.slept_hours is not None:
        cause = "The time awake was not given, so waking at {woke:%H:%M} is assumed."
        mend = "Give it with {--awake-hours}."
    elif known.awake_hours is not None:
        cause, mend = "Sleep was not given, so {slept:.2g} h is assumed.", "Give it with {--slept-hours}."
    else:
        cause = (
            "Sleep was not given, so {slept:.2g} h is assumed, and {awake:.3g} h awake since {woke:%H:%M}."
        )
        mend = "Give it with {--slept-hours} and {--awake-hours}."
    woke = depart - awake_hours * HOUR
    notice = Notice(
        "assumed", cause, mend, could_change_level=True, slept=slept_hours, awake=awake_hours, woke=woke
    )
    update = {"slept_hours": slept_hours, "awake_hours": awake_hours, "log_at": None}
    return known.model_copy(update=update), [notice]


def _breaks(drive: Drive, course: list[PlanPoint]) -> list[PlannedBreak]:
    depart, stops = course[0].at, []
    for minutes in drive.breaks_after_minutes:
        at = depart + timedelta(minutes=minutes)
        arriving, first_after = [point for point in course if point.at >= at][:2]
        # Later in a long leg, High can come from the time at the wheel alone, which a break does mend.
        rested_minutes = min(drive.break_every_minutes, USUAL_BREAK_MINUTES)
        rested_until = max(first_after.at, at + timedelta(minutes=BREAK_MINUTES + rested_minutes))
        needs_sleep = any(is_high(point.level) for point in course if at < point.at <= rested_until)
        stops.append(
            PlannedBreak(at=at, after_minutes=minutes, level=arriving.level, needs_sleep=needs_sleep)
        )
    return stops


def _advice(
    drive: Drive,
    start: Circumstances,
    course: list[PlanPoint],
    breaks: list[PlannedBreak],
    departures: list[Departure],
) -> list[str]:
    """What to do, the action first."""
    advice = []
    if start.taken:
        advice.append("Do not drive after alcohol or a sedative. Get a lift, or wait until it has worn off.")
    if is_high(course[0].level):
        return [*advice, "Do not set off like this. Sleep first, get a lift, or let someone else drive."]
    if not 0 < drive.break_every_minutes <= USUAL_BREAK_MINUTES and drive.minutes > USUAL_BREAK_MINUTES:
        with_breaks = replace(drive, break_every_minutes=USUAL_BREAK_MINUTES).course(course[0].at, start)
        if _worst(with_breaks) < _worst(course):
            advice.append("Take a break at least every two hours. That alone lowers the risk.")
            course, breaks = with_breaks, []
    if high := next((point for point in course if is_high(point.level)), None):
        stop = next((stop.at for stop in breaks if stop.needs_sleep and stop.at < high.at), None)
        sleep = f"stop to sleep at {stop:%H:%M}" if stop else f"stop to sleep before {high.at:%H:%M}"
        other_time = "leave at a better time, " if departures else ""
        advice.insert(bool(start.taken), f"Change this plan: {other_time}share the driving, or {sleep}.")
        advice.append(
            "Coffee and a nap of 15 to 20 minutes are only a stopgap. A break does not repay sleep."
        )
    elif not start.taken and (medium := next((point for point in course if point.level == "Medium"), None)):
        advice.append(f"Take extra care from {medium.at:%H:%M}, and leave time to stop for a nap.")
    return advice or ["Take a break at least every two hours, and stop if you feel sleepy."]


def _worst(course: list[PlanPoint]) -> int:
    return LEVELS.index(peak_of(course).level)
