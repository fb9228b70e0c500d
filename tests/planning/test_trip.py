"""A trip's forecast, against the real analysis and the published equations."""

import json
from datetime import datetime, timedelta
from math import cos, exp, pi

import pytest

import wakeful
from tests.core.recordings import swinging_rr_ms
from wakeful.api.analysis import start_thread
from wakeful.risk.score import LEVELS
from wakeful.tools.trip import PlanTripArgs, plan_trip

HOUR = timedelta(hours=1)
CALM = swinging_rr_ms(800, 20)
NIGHT = {"depart": "2020-03-01 20:00", "hours": 9, "slept_hours": 8, "awake_hours": 13}


def test_each_level_is_the_analysis_of_a_calm_heart_at_that_moment():
    trip = wakeful.plan(**NIGHT)
    assert {point.level for point in trip.timeline} == {"Low", "Medium", "High", "Very High"}
    for point in trip.timeline[::3]:
        hours = (point.at - trip.depart) / HOUR
        driven = round(60 * hours) % (120 + 15)
        analysis = wakeful.analyze(
            CALM, at=point.at, slept_hours=8, awake_hours=13 + hours, driving_minutes=driven
        )
        assert point.level == analysis.risk.level, point.at


def test_sleepiness_follows_the_published_equations():
    trip = wakeful.plan(**NIGHT)
    for point in trip.timeline:
        hours = (point.at - trip.depart) / HOUR
        s = 2.4 + (14 - 2.4) * exp(-0.0353 * (13 + hours))
        c = 2.5 * cos(2 * pi * (20 + hours - 16.8) / 24)
        u = -0.5 + 0.5 * cos(2 * pi * (20 + hours - 19.8) / 12)
        assert point.kss == pytest.approx(10.6 - 0.6 * (s + c + u), abs=0.1)


@pytest.mark.parametrize(
    ("every", "after"), [(None, [120, 255]), ("1h40", [100, 215, 330]), (110, [110, 235]), (0, [])]
)
def test_breaks_last_15_minutes_and_never_come_on_arrival(every, after):
    trip = wakeful.plan(**NIGHT | {"hours": 6}, break_every=every)
    assert [stop.at for stop in trip.breaks] == [trip.depart + timedelta(minutes=m) for m in after]


def test_driving_on_without_a_break_is_mended_by_breaks():
    trip = wakeful.plan(depart="09:00", hours=8, slept_hours=8, awake_hours=2, break_every=0)
    assert (trip.peak_level, trip.advice[0][:12]) == ("Very High", "Take a break")


@pytest.mark.parametrize(
    "given",
    [
        NIGHT,
        NIGHT | {"depart": "2020-03-01 03:00", "hours": 2, "awake_hours": 20},
        NIGHT | {"slept_hours": 3},
    ],
)
def test_a_better_time_is_better_when_planned_for_itself(given):
    trip = wakeful.plan(**given)
    assert any(other.sleep_end for other in trip.better_departures)
    for other in trip.better_departures:
        if other.sleep_end:
            sleep = {"slept_hours": 8, "awake_hours": (other.depart - other.sleep_end) / HOUR}
        else:
            sleep = {"awake_hours": given["awake_hours"] + (other.depart - trip.depart) / HOUR}
        again = wakeful.plan(**given | sleep | {"depart": other.depart})
        assert (
            LEVELS.index(again.peak_level) == LEVELS.index(other.peak_level) < LEVELS.index(trip.peak_level)
        )


def test_no_better_time_lies_in_the_past():
    soon = datetime.now() + timedelta(minutes=5)
    trip = wakeful.plan(depart=soon, hours=8, slept_hours=8, awake_hours=16)
    assert trip.better_departures
    assert all((other.sleep_start or other.depart) > soon - HOUR for other in trip.better_departures)


@pytest.mark.parametrize(
    ("given", "lowest", "action"),
    [
        ({"sign": "nodding_off"}, "Very High", "Do not set off"),
        ({"night_shift": True}, "High", "Do not set off"),
        ({"taken": "alcohol"}, "Medium", "Do not drive after alcohol"),
    ],
)
def test_what_the_driver_reports_counts_and_waiting_does_not_clear_it(given, lowest, action):
    trip = wakeful.plan(depart="10:00", hours=1, slept_hours=8, awake_hours=3, **given)
    assert all(LEVELS.index(point.level) >= LEVELS.index(lowest) for point in trip.timeline)
    assert trip.advice[0].startswith(action)
    assert all(other.sleep_end for other in trip.better_departures)


def test_unknown_sleep_is_stated_and_never_low():
    assert wakeful.plan(depart="09:00", hours=1, slept_hours=8, awake_hours=2).peak_level == "Low"
    trip = wakeful.plan(depart="09:00", hours=1)
    assert ({point.level for point in trip.timeline}, trip.sleep_estimated) == ({"Unknown"}, True)
    assert "8 h is assumed, and 2 h awake since 07:00" in trip.assumptions[0]
    assert wakeful.plan(depart="02:00", hours=1).awake_hours == 19


def test_a_week_of_short_nights_weighs_more_than_one(tmp_path):
    def after(earlier_waking):
        nights = [f"2026-03-0{day} 00:00,{earlier_waking}" for day in range(1, 7)]
        (tmp_path / "log.csv").write_text("\n".join(["start,end", *nights, "2026-03-07 00:00,05:30"]))
        return wakeful.plan(depart="09:00", hours=1, sleep_log=tmp_path / "log.csv")

    one, week = after("08:00"), after("05:00")
    assert (week.depart, week.slept_hours, week.awake_hours) == (datetime(2026, 3, 7, 9), 5.5, 3.5)
    assert LEVELS.index(week.peak_level) > LEVELS.index(one.peak_level)


@pytest.mark.parametrize(
    ("given", "needs"),
    [
        ({"depart": "03/04/2026 10:00"}, "depart"),
        ({"hours": 0}, "hours"),
        ({"hours": None}, "hours"),
        ({"break_every": 2}, "break_every"),
    ],
)
def test_a_doubtful_value_is_refused_by_name(given, needs):
    with pytest.raises(wakeful.InputError) as refusal:
        wakeful.plan(**NIGHT | given)
    assert refusal.value.needs == needs


def test_the_tool_carries_the_conversation_on_to_the_departure():
    context = start_thread(CALM, at="18:00", slept_hours=8, awake_hours=11).context
    tonight = plan_trip(context, PlanTripArgs(depart="20:00", hours=9))
    assert [(m.level, m.kss) for m in tonight.timeline] == [
        (point.level, round(point.kss, 1)) for point in wakeful.plan(**NIGHT).timeline[::4]
    ]
    assert not any(text[:5] < "18:00" and "earlier" in text for text in tonight.better_departures)
    tomorrow = plan_trip(context, PlanTripArgs(depart="09:00", hours=1))
    assert (tomorrow.peak_level, "is assumed" in tomorrow.text) == ("Unknown", True)


def test_the_command_prints_what_python_returns(run_wakeful):
    flags = [text for name, value in NIGHT.items() for text in (f"--{name.replace('_', '-')}", str(value))]
    printed = json.loads(run_wakeful("plan", *flags, "--json").stdout)
    assert printed == wakeful.plan(**NIGHT).model_dump(mode="json")
    assert printed["timeline"][-1].keys() == {"at", "kss", "level"}
    assert (printed["timeline"][-1]["at"], printed["peak_level"]) == ("2020-03-02T05:00:00", "Very High")
