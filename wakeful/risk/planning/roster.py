"""The forecast for each shift of a roster."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from wakeful.notices import Notice
from wakeful.risk.circumstances import clock_hours
from wakeful.risk.planning.course import CAVEAT, Drive, peak_of
from wakeful.risk.planning.usual_sleep import DAY, FULL_SLEEP, Sleep, nap_between, sleeps_between
from wakeful.risk.sleep_log import with_sleep_log
from wakeful.schemas.planning import BREAK_MINUTES, Roster, RosterPlan, Shift, ShiftForecast
from wakeful.schemas.risk import Circumstances
from wakeful.schemas.thresholds import Thresholds

_LEAD_IN = 3 * DAY
"""Days off that are assumed before a driver's first shift."""
_REMEMBERED = 16 * DAY
"""Older sleep no longer bears on the sleep model."""
_SHORTEST_BREAK = timedelta(minutes=BREAK_MINUTES)


def forecast_roster(
    roster: Roster, break_every_minutes: float, thresholds: Thresholds, remarks: Sequence[Notice] = ()
) -> RosterPlan:
    """A forecast for each shift, in the roster's order. `remarks` are those on how it was read."""
    by_driver = defaultdict[str, list[Shift]](list)
    for shift in sorted(roster.shifts, key=lambda shift: shift.start):
        by_driver[shift.driver].append(shift)
    forecasts = {}
    for driver, shifts in by_driver.items():
        known = roster.sleeps.get(driver, [])
        estimated = _estimated_sleep(shifts, known)
        set_off, last_end = shifts[0].start, None
        for shift in shifts:
            if last_end is None or shift.start - last_end >= _SHORTEST_BREAK:
                set_off = shift.start
            drive = Drive((shift.end - set_off) / timedelta(minutes=1), break_every_minutes, thresholds)
            forecasts[shift], last_end = _forecast(shift, drive, set_off, known, estimated), shift.end
    rows = [forecasts[shift] for shift in roster.shifts]
    return RosterPlan(
        shifts=rows, assumptions=[*_assumptions(rows, break_every_minutes), *remarks], caveat=CAVEAT
    )


def _estimated_sleep(shifts: list[Shift], known: list[Sleep]) -> list[Sleep]:
    """Usual sleep in each rest. Known sleep replaces what lies near it, and its own shift's last day."""
    estimated: list[Sleep] = []
    off = min([shifts[0].start, *(start for start, _ in known[:1])]) - _LEAD_IN
    for shift in shifts:
        # The shift's own offset from UTC holds for its nights, in case the clocks have changed.
        off = off.astimezone(shift.start.tzinfo) if off.tzinfo else off
        near = [sleep for sleep in known if off - FULL_SLEEP < sleep[1] and sleep[0] < shift.start]
        woke = max((end for _, end in (*known, *estimated[-1:]) if end <= off), default=None)
        usual = sleeps_between(max(off, shift.start - _REMEMBERED), shift.start, woke)
        if woke and not usual and not any(start >= off for start, _ in near):
            usual = nap_between(off, shift.start, woke, shift.end)
        estimated += [
            (start, end)
            for start, end in usual
            if not any(start < other[1] + FULL_SLEEP and other[0] - FULL_SLEEP < end for other in near)
            and not (shift.sleep_given and end > shift.start - DAY)
        ]
        off = shift.end
    return estimated


def _forecast(
    shift: Shift, drive: Drive, set_off: datetime, known: list[Sleep], estimated: list[Sleep]
) -> ShiftForecast:
    """`set_off` is the start of the shift, or of an earlier one that runs straight into it."""
    before = sorted(sleep for sleep in (*known, *estimated) if sleep[1] <= set_off)
    sleeps = [sleep for sleep in before if sleep[1] > before[-1][1] - _REMEMBERED]
    start = with_sleep_log(Circumstances(at=set_off, clock_hours=clock_hours(set_off.time())), sleeps)
    if start.awake_hours is None:
        # The scorer takes days without sleep for a hole in a log. Here they are what the roster leaves.
        update = {"slept_hours": start.sleeps[-1].slept_hours, "log_at": None}
        start = start.model_copy(
            update=update | {"awake_hours": (set_off - sleeps[-1][1]) / timedelta(hours=1)}
        )
    peak = peak_of([point for point in drive.course(set_off, start) if point.at >= shift.start])
    last_day = [sleep for sleep in sleeps if sleep[1] > set_off - DAY] or sleeps[-1:]
    is_estimated = not shift.sleep_given and any(sleep not in known for sleep in last_day)
    reasons = [] if peak.level == "Low" else drive.reasons(set_off, start, peak.at)
    return ShiftForecast(
        driver=shift.driver,
        start=shift.start,
        end=shift.end,
        peak_level=peak.level,
        peak_at=peak.at,
        peak_kss=peak.kss,
        sleep_estimated=is_estimated,
        slept_hours=round(start.slept_hours or 0, 2),
        awake_hours=round((start.awake_hours or 0) + (shift.start - set_off) / timedelta(hours=1), 2),
        reasons=" ".join(["On estimated sleep:", *reasons] if reasons and is_estimated else reasons),
    )


def _assumptions(rows: list[ShiftForecast], break_every_minutes: float) -> list[Notice]:
    breaks = f"a break every {break_every_minutes:g} minutes" if break_every_minutes else "no breaks"
    notices = [Notice.plain("assumed", f"Each shift is taken as driving, with {breaks}.")]
    if estimated := sum(row.sleep_estimated for row in rows):
        text = (
            f"Sleep was estimated from the roster for {estimated} of {len(rows)} shifts. Real sleep may be "
            "shorter, and the risk higher: add the columns sleep_start and sleep_end."
        )
        notices.insert(0, Notice.plain("assumed", text, could_change_level=True))
    return notices
