"""What a driver enters: its effect on the display and the chat, and its place in the recording."""

import csv
import os
from dataclasses import replace

import numpy as np
import pytest

import wakeful
from tests.live.sensors import as_lines, beat_series, counts, played, rows, running, said, wait_for
from wakeful.live.events import EcgBlock, Gap, Intervals, Opened, Source
from wakeful.live.monitor import entries
from wakeful.live.outputs.chat import DriveChat
from wakeful.live.outputs.controls import Controls
from wakeful.live.outputs.summary import conclude
from wakeful.live.sources import piped_recording
from wakeful.live.sources.replay import Replay
from wakeful.readers.load import read_recording
from wakeful.schemas.recording import Recording, RecordingInfo
from wakeful.store.drives import list_drives

MORNING = {"at": "2026-03-01 10:00"}


class Stepped(Source):
    """A sensor whose time moves only when the test says so."""

    name, can_wait = "stepped", False

    def __init__(self, kind="rr", rr_s=None):
        self._kind, self._due = kind, []
        self._rr_s, self._sent = iter(rr_s or np.diff(beat_series(400, 50).beat_times_s)), 0

    def events(self, stop):
        rate_hz = 250 if self._kind == "ecg" else None
        yield Opened(RecordingInfo(kind=self._kind, sampling_rate_hz=rate_hz, duration_s=0), real_time=True)
        while not stop.wait(0.005):
            while self._due:
                yield self._due.pop(0)

    def advance(self, monitor, seconds, gap=False):
        if gap:
            event = Gap(seconds)
        elif self._kind == "ecg":
            self._sent += 250 * seconds
            event = EcgBlock(counts(240)[self._sent - 250 * seconds : self._sent, None].astype(float))
        else:
            event = Intervals(np.array([next(self._rr_s) for _ in range(max(1, round(seconds * 1.2)))]))
            seconds = event.rr_s.sum()
        until_s = monitor.view().now_s + seconds - 1e-3
        self._due.append(event)
        wait_for(lambda: monitor.view().now_s >= until_s)
        return monitor.view()


def eventful_drive(path, kind, **options):
    sensor = Stepped(kind)
    with running(sensor, path, **MORNING, slept_hours=6.5, driving_minutes=170, **options) as monitor:
        chat = DriveChat(monitor)
        steps = [
            monitor.mark_break,
            lambda: chat.ask("I keep nodding off"),
            lambda: monitor.enter(entries.sleep(1 / 3)),
            lambda: chat.ask("I have been awake for 21 hours"),
            lambda: monitor.enter(entries.report("alcohol")),
            lambda: monitor.rate_sleepiness(8),
        ]
        for step in steps:
            sensor.advance(monitor, 35)
            step()
    return monitor


@pytest.mark.parametrize(("kind", "scoring"), [("rr", "adaptive"), ("ecg", "adaptive"), ("rr", "classic")])
def test_a_recording_opened_with_no_options_is_what_was_shown(tmp_path, kind, scoring):
    monitor = eventful_drive(path := tmp_path / "drive.csv", kind, scoring=scoring)
    assert len({row.level for row in rows(monitor)}) >= 3
    analysis = wakeful.analyze(path)
    assert analysis.timeline == rows(monitor)
    assert analysis.episodes == monitor.so_far().episodes
    # The rating came after the last sample.
    end = analysis.circumstances
    assert (analysis.risk.level, end.kss, end.signs, end.taken) == ("Very High", 8, [], ["alcohol"])
    assert end.slept_hours == pytest.approx(6.5 + 1 / 3)
    assert not [warning for warning in analysis.warnings if warning.kind == "damaged"]

    again = played(str(path), copy := tmp_path / "copy.csv")
    assert rows(again) == rows(monitor) == wakeful.analyze(copy).timeline
    assert again.view().level == "Very High"


def test_a_recording_holds_the_calibration_the_thresholds_and_the_sleep_log(tmp_path):
    wakeful.calibrate(1000 * np.diff(beat_series(400, 50, 88).beat_times_s), driver="Quick Heart")
    (rules := tmp_path / "rules.toml").write_text("[levels]\nmedium = 10\nhigh = 20\nvery_high = 150")
    (log := tmp_path / "sleep.csv").write_text("start,end\n2026-03-01 01:00,2026-03-01 06:30\n")
    sensor, path = Stepped(), tmp_path / "drive.csv"
    with running(
        sensor, path, at="2026-03-01 10:00", driver="Quick Heart", thresholds=rules, sleep_log=log
    ) as monitor:
        view = sensor.advance(monitor, 200)
        assert view.level in DriveChat(monitor).ask("what is my risk level?").text
    analysis = wakeful.analyze(path)
    assert analysis.timeline == rows(monitor) == rows(played(str(path)))
    assert (analysis.baseline.source, analysis.circumstances.slept_hours) == ("driver", 5.5)
    assert "Quick" not in path.read_text()
    conclude(monitor)
    wakeful.analyze(path, driver="Quick Heart")
    assert [drive.level for drive in list_drives("Quick Heart")] == [analysis.risk.level]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    sensor, path = Stepped(), tmp_path_factory.mktemp("drive") / "drive.csv"
    with running(sensor, path, **MORNING, slept_hours=8) as monitor:
        sensor.advance(monitor, 80)
        monitor.enter(entries.report("yawning"))
        sensor.advance(monitor, 40)
    return path


def test_a_piped_recording_keeps_its_facts(recorded, monkeypatch):
    with recorded.open() as piped:
        monkeypatch.setattr("sys.stdin", piped)
        timeline = rows(played("-"))
    assert timeline == wakeful.analyze(recorded).timeline
    assert (timeline[5].level, timeline[-1].level) == ("Low", "High")


def test_a_piped_recording_that_does_not_end_is_read_as_a_sensor_and_says_so(recorded, tmp_path, monkeypatch):
    monkeypatch.setattr(piped_recording, "_PATIENCE_S", 0.1)
    os.mkfifo(path := tmp_path / "pipe")
    with running(str(path)) as monitor, path.open("wb", buffering=0) as pipe:
        pipe.write(recorded.read_bytes())
        wait_for(lambda: len(rows(monitor)) >= 10)
    assert "without the facts entered in it" in said(monitor)


def test_options_override_a_recording_and_a_sign_in_it_can_be_slept_off(recorded):
    def levels(**options):
        timeline = wakeful.analyze(recorded, **options).timeline
        return timeline[5].level, timeline[-1].level

    assert levels() == ("Low", "High")
    assert levels(slept_hours=3) == levels(sign=["lane_drift"]) == ("Very High", "Very High")
    conversation = wakeful.chat(recorded)
    conversation.ask("I just had a 20 minute nap")
    assert (conversation.analysis.circumstances.signs, conversation.analysis.risk.level) == ([], "Low")


def test_a_recording_survives_a_spreadsheet_and_damage_is_told(recorded, tmp_path):
    with recorded.open() as file, (saved := tmp_path / "saved.csv").open("w", newline="") as out:
        out.write("sep=,\r\n")
        csv.writer(out, quoting=csv.QUOTE_ALL).writerows(csv.reader(file))
    assert wakeful.analyze(saved).timeline == wakeful.analyze(recorded).timeline
    for old, new in [("yawning", "yaw"), ("'slept_hours':8.0", "'slept_hours':-8.0"), ("@", "")]:
        saved.write_text(recorded.read_text().replace(old, new))
        assert "are damaged" in " ".join(read_recording(saved).warnings)


def test_a_break_shows_at_once_ends_its_alert_and_clears_no_sign():
    sensor = Stepped()
    with running(sensor, **MORNING, driving_minutes=300) as monitor:
        assert sensor.advance(monitor, 70).state == "alert"
        monitor.mark_break()
        seen = [monitor.view(), *(sensor.advance(monitor, 3) for _ in range(15))]
        assert {(view.level, view.state, view.sound) for view in seen} == {("Low", "calm", None)}

        monitor.enter(entries.report("heavy_eyes"))
        monitor.mark_break()
        assert (monitor.view().level, monitor.view().state) == ("High", "stop")
        assert sensor.advance(monitor, 40).state == "alert"
        monitor.enter(entries.sleep(1 / 3))
        assert (monitor.view().level, monitor.view().sound) == ("Low", None)


@pytest.mark.parametrize(("kind", "dropout_s"), [("rr", 8), ("rr", 40), ("ecg", 14)])
def test_after_a_dropout_the_level_returns_to_low_once(kind, dropout_s):
    sensor = Stepped(kind)
    with running(sensor, **MORNING) as monitor:
        assert sensor.advance(monitor, 79).level == "Low"
        levels = [sensor.advance(monitor, dropout_s, gap=True).level]
        levels += [sensor.advance(monitor, 2).level for _ in range(30)]
    assert (levels[0], levels[-1]) == ("Unknown", "Low")
    assert set(levels[levels.index("Low") :]) == {"Low"}


def test_low_never_stands_under_an_alert_as_a_drowsy_heart_recovers():
    slow_s = 1.15 + 0.15 * np.sin(np.arange(90) * 1.3) + np.random.default_rng(0).normal(0, 0.02, 90)
    sensor = Stepped(rr_s=[*slow_s, *np.diff(beat_series(400, 50, 80).beat_times_s)])
    with running(sensor, **MORNING, baseline_hr=66) as monitor:
        seen = [sensor.advance(monitor, 4) for _ in range(50)]
    assert any(row.alert and row.level == "Low" for row in rows(monitor))
    assert "Low" not in {view.level for view in seen if view.state == "alert"}
    assert (seen[-1].level, seen[-1].state) == ("Low", "calm")


@pytest.mark.parametrize(("unusable_s", "level"), [(0, "Low"), (3, "Low"), (14, "Unknown"), (70, "Unknown")])
def test_analyze_and_the_monitor_agree_on_an_unusable_end(unusable_s, level):
    ecg = beat_series(148).ecg.copy()
    ecg[len(ecg) - 250 * unusable_s :] = 0
    recording = Recording(RecordingInfo(kind="ecg", sampling_rate_hz=250, duration_s=148), ecg)
    assert (
        wakeful.analyze(recording).risk.level == played(Replay("drive", recording, 0)).view().level == level
    )
    with_sign = replace(recording, kss_ratings=((145, 7),))
    assert (
        wakeful.analyze(with_sign).risk.level == played(Replay("drive", with_sign, 0)).view().level == "High"
    )


def test_the_chat_agrees_with_the_display():
    def assert_agrees(level):
        assert monitor.view().level == level
        text = chat.ask("what is my risk level?").text
        assert [
            name for name in ("Unknown", "Low", "Very High") if f"**{name}" in text or f"is {name}" in text
        ] == [level]

    sensor = Stepped()
    with running(sensor, **MORNING) as monitor:
        chat, view = DriveChat(monitor), sensor.advance(monitor, 70)
        assert_agrees("Low")
        for question in ("what is my heart rate now?", "what is my heart rate?", "what's my HRV right now"):
            text = chat.ask(question).text
            assert text.startswith(f"Right now your heart rate is **{view.hr_bpm:.0f} bpm**")
            assert f"**{view.hrv_ms:.0f} ms**" in text
        sensor.advance(monitor, 5, gap=True)
        assert_agrees("Unknown")
        assert "bpm" not in chat.ask("what is my heart rate now?").text
        monitor.rate_sleepiness(9)
        assert_agrees("Very High")

        clock = monitor.circumstances().clock_hours
        chat.ask("I'm yawning a lot")
        chat.ask("I just took a break")
        assert monitor.circumstances().signs == ["yawning"]
        chat.ask("I just had a 20 minute nap")
        now = monitor.circumstances()
        assert (now.signs, now.kss, now.clock_hours) == ([], None, clock)
        assert_agrees("Unknown")


def test_falling_asleep_is_heard_before_the_first_beats(bridge, tmp_path):
    path = tmp_path / "drive.csv"
    with running(bridge.address, path, rate=250, **MORNING) as monitor, bridge.accept() as sensor:
        chat = DriveChat(monitor)
        assert "emergency" in chat.ask("I have chest pain").text.lower()
        text = chat.ask("I just fell asleep at the wheel").text
        assert text.lstrip("*").startswith("Stop")
        assert "Very High" in text
        assert (monitor.view().level, monitor.view().state) == ("Very High", "stop")
        sensor.sendall(as_lines(counts(40)))
        wait_for(lambda: monitor.view().state == "alert")
    assert {row.level for row in wakeful.analyze(path).timeline} == {"Very High"}


def test_keys_report_signs_and_sleep_and_take_a_choice():
    with running(Stepped(), **MORNING) as monitor:
        controls = Controls(monitor)

        def after(keys):
            for key in keys:
                controls.press(key)
            now = monitor.circumstances()
            return list(entries.standing(now)), now.kss

        assert after("s2s8s0b") == (["yawning", "alcohol", "night_shift"], None)
        assert after("s8z9") == (["yawning", "night_shift"], None)
        assert after("8z5") == ([], None)
        after("?blorp\n")
        wait_for(lambda: "Tab chooses" in controls.answer)
        while after("\t") and "sleepy" not in controls.typed:
            pass
        after("\n")
        wait_for(lambda: monitor.circumstances().signs == ["sleepy"])
    monitor.mark_break()
    assert "the drive has ended" in said(monitor)
