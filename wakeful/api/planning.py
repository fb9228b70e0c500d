"""Planning a trip or a roster, with no recording."""

from collections.abc import Sequence
from datetime import datetime, time
from os import PathLike
from pathlib import Path
from typing import overload

from wakeful.api.keywords import Number
from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers.hashing import files_sha256
from wakeful.readers.roster import read_roster
from wakeful.risk.planning.roster import forecast_roster
from wakeful.risk.provenance import plan_provenance
from wakeful.risk.thresholds import load_thresholds
from wakeful.schemas.options import Options
from wakeful.schemas.planning import PlanOptions, RosterPlan, TripPlan, check_plan_options
from wakeful.settings import load_options
from wakeful.tools.trip import plan_from_options

File = str | PathLike[str]


@overload
def plan(roster: File, *, break_every: Number = None, thresholds: File | None = None) -> RosterPlan: ...
@overload
def plan(
    *,
    depart: datetime | time | str,
    hours: float | str,
    slept_hours: Number = None,
    awake_hours: Number = None,
    break_every: Number = None,
    kss: int | str | None = None,
    sign: str | Sequence[str] | None = None,
    taken: str | Sequence[str] | None = None,
    night_shift: bool | None = None,
    sleep_log: File | None = None,
    thresholds: File | None = None,
) -> TripPlan: ...
def plan(
    roster: File | None = None,
    *,
    depart: datetime | time | str | None = None,
    hours: Number = None,
    slept_hours: Number = None,
    awake_hours: Number = None,
    break_every: Number = None,
    kss: int | str | None = None,
    sign: str | Sequence[str] | None = None,
    taken: str | Sequence[str] | None = None,
    night_shift: bool | None = None,
    sleep_log: File | None = None,
    thresholds: File | None = None,
) -> TripPlan | RosterPlan:
    """Forecast the drowsiness risk along a trip, or for each shift of a roster.

    Each moment gets the level that `analyze` would give for its circumstances, apart from the heart.
    Sleepiness comes from the three-process model of alertness (Åkerstedt and Folkard). It is a forecast for
    a typical person, no all-clear, and says nothing about the law on driving hours.

    Args:
        roster: A CSV or Excel table with the columns driver, start, end and, if known, sleep_start and
            sleep_end. Leave it out to plan one trip.
        depart: Local time of leaving: "22:00", "2026-03-01 22:00" or "now".
        hours: The trip's length, breaks included.
        slept_hours: The length of the last sleep. If unknown, a usual night is assumed, and the plan says
            Unknown where it would say Low.
        awake_hours: Hours awake on leaving.
        break_every: Minutes between breaks: 120 unless given, 0 for none.
        kss: Self-rated sleepiness: 1 very alert, 7 sleepy, 9 fighting sleep.
        sign: Any of fell_asleep, nodding_off, lane_drift, lost_miles, heavy_eyes, yawning and sleepy.
        taken: Either or both of alcohol and sedative.
        night_shift: A night shift has just ended.
        sleep_log: A table of sleep and naps, past or planned, with the columns start and end.
        thresholds: A TOML file that overrides thresholds.

    Returns:
        For a trip: `peak_level`, `timeline`, `breaks`, `better_departures`, `advice` and `assumptions`.
        For a roster: `shifts`, with a row for each, and `assumptions`.

    Raises:
        InputError: A value or a row cannot be used. The message names it.

    >>> import wakeful
    >>> trip = wakeful.plan(depart="2026-03-01 22:00", hours=9, slept_hours=7, awake_hours=15)
    >>> trip.peak_level, [f"{stop.at:%H:%M}" for stop in trip.breaks]
    ('Very High', ['00:00', '02:15', '04:30', '06:45'])
    """
    trip = check_plan_options(depart=depart, hours=hours, break_every=break_every)
    options = load_options(
        slept_hours=slept_hours,
        awake_hours=awake_hours,
        kss=kss,
        sign=sign,
        taken=taken,
        night_shift=night_shift,
        sleep_log=sleep_log,
        thresholds=thresholds,
    )
    if roster is None:
        return plan_from_options(trip, options)
    of_one_trip = {"depart": depart, "hours": hours, "slept_hours": slept_hours, "awake_hours": awake_hours}
    of_one_trip |= {"kss": kss, "night_shift": night_shift or None}
    given = [name for name, value in of_one_trip.items() if value is not None]
    given += [name for name, value in (("sign", sign), ("taken", taken), ("sleep_log", sleep_log)) if value]
    if given:
        cause = f"{{--{given[0]}}} is for one trip, and a roster has its own times and sleep."
        raise InputError(Notice("contradiction", cause, "Leave one of them out."))
    return plan_roster(Path(roster), trip, options)


def plan_roster(path: Path, trip: PlanOptions, options: Options) -> RosterPlan:
    remarks: list[Notice] = []
    roster = read_roster(path, remarks.append)
    thresholds, breaks = load_thresholds(options.thresholds), PlanOptions(break_every=trip.break_every)
    provenance = plan_provenance(breaks, Options(), thresholds, files_sha256([path]))
    made = forecast_roster(roster, trip.break_every, thresholds, remarks)
    return made.model_copy(update={"provenance": provenance})
