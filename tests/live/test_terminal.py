import io
import os
import re
import sys
import termios
import threading
import time
from contextlib import ExitStack, suppress

import pytest
from rich.console import Console

from tests.live.sensors import as_lines, beat_series, counts, intervals, played, rows, running, said, wait_for
from wakeful.live.monitor import Monitor
from wakeful.live.outputs.screen import frame
from wakeful.live.outputs.summary import conclude
from wakeful.live.outputs.terminal import watch
from wakeful.live.sources import timekeeping
from wakeful.live.sources.opening import open_source
from wakeful.live.sources.replay import Replay
from wakeful.nodes import context
from wakeful.schemas.options import Options
from wakeful.schemas.recording import Recording, RecordingInfo
from wakeful.store.drives import list_drives


def replay(duration_s):
    info = RecordingInfo(kind="ecg", sampling_rate_hz=250, duration_s=duration_s)
    return Replay("drive\x1b[2J.csv", Recording(info, beat_series(duration_s).ecg), 0)


@pytest.fixture(scope="module")
def view():
    return played(replay(30)).view()


@pytest.mark.parametrize(("width", "height"), [(120, 40), (80, 24), (30, 8)])
def test_a_frame_fits_the_terminal_and_marks_each_beat(view, width, height):
    drawn = frame(Console(file=io.StringIO(), width=width, height=height), view, None, None)
    lines = re.sub(r"\x1b\[[\d;]*[HKm]", "", drawn).split("\n")
    assert len(lines) == height
    assert max(map(len, lines)) < width
    assert "\x1b[2J" not in drawn
    if height > 20:
        assert drawn.count("▼") == sum(beat_series(30).beat_times_s >= 22)


def test_the_keys_work_on_a_real_terminal(bridge, monkeypatch):
    keys, terminal = os.openpty()
    before, shown = termios.tcgetattr(terminal), bytearray()
    options = Options(kind="rr", at="10:00", driving_minutes=50)
    monitor = Monitor(open_source(bridge.address, options), options)

    def look():
        with suppress(OSError):
            while data := os.read(keys, 1 << 16):
                shown.extend(data)

    def after(typed, words):
        os.write(keys, typed)
        wait_for(lambda: words in shown)

    with os.fdopen(terminal, "w", encoding="utf-8") as screen, ExitStack() as stack:
        monkeypatch.setattr(sys, "stdout", screen)
        monkeypatch.setenv("TERM", "xterm")
        showing = threading.Thread(
            target=lambda: watch(monitor, as_json=False, plain=False, mute=True), daemon=True
        )
        showing.start()
        threading.Thread(target=look, daemon=True).start()
        sensor = stack.enter_context(bridge.accept())
        sensor.sendall(b"".join(intervals(80, 75)[:50]))
        after(b"", b"50 min driven")
        after(b"8", b"sleepiness 8")
        sensor.sendall(b"".join(intervals(80, 75)[50:]))
        after(b"", b"Press space")
        after(b" ", b"acknowledged")
        after(b"b", b" 0 min driven")
        after(b"?what was my mean heart rate\n", b"Esc closes")
        wait_for(lambda: re.search(rb"7[45]\.\d bpm", shown))
        after(b"q", b"Summary:")
        showing.join(60)
        assert termios.tcgetattr(terminal) == before
    os.close(keys)


def test_an_alert_does_not_wait_for_the_weather(bridge, monkeypatch):
    answered, locate = threading.Event(), context.locate

    def slow_locate(state):
        if state["options"].location:
            answered.wait(90)
        return locate(state)

    monkeypatch.setattr(context, "locate", slow_locate)
    with (
        running(bridge.address, kind="rr", kss=8, location="Oslo", offline=True) as monitor,
        bridge.accept() as sensor,
    ):
        sensor.sendall(b"800\n" * 60)
        wait_for(lambda: monitor.sound())
        assert "alert" in monitor.sound()
        assert "offline" not in said(monitor)
        answered.set()
        wait_for(lambda: "offline" in said(monitor))


def test_a_place_that_cannot_be_is_told_and_the_drive_goes_on(bridge):
    with (
        running(bridge.address, kind="rr", location="95,10", offline=True) as monitor,
        bridge.accept() as sensor,
    ):
        sensor.sendall(b"800\n" * 30)
        wait_for(lambda: "weather is unknown" in said(monitor) and rows(monitor))


def test_a_sleepy_rating_raises_the_level_before_the_next_row():
    info = RecordingInfo(kind="rr", duration_s=68)
    recording = Recording(info, beat_times_s=beat_series(68).beat_times_s, kss_ratings=((65, 7),))
    monitor = played(Replay("drive", recording, 0))
    assert (rows(monitor)[-1].level, monitor.view().level) == ("Low", "High")


@pytest.mark.parametrize(("name", "silent"), [("sensor", False), ("demo", True)])
def test_speed_0_silences_a_replay_but_never_a_sensor(bridge, call_wakeful, monkeypatch, name, silent):
    muted = []
    monkeypatch.setattr("wakeful.live.outputs.terminal.watch", lambda *_, mute, **__: muted.append(mute))
    call_wakeful("monitor", bridge.address if name == "sensor" else name, "--speed", 0)
    assert muted == [silent]


def test_an_ended_drive_joins_its_drivers_history():
    assert "mean heart rate 72 bpm" in conclude(played(replay(30), driver="Test"))[0]
    (drive,) = list_drives("Test")
    assert (drive.duration_s, drive.mean_hr_bpm) == pytest.approx((30, 72), abs=1)


def test_a_pipe_at_a_sensors_pace_takes_the_computers_clock(tmp_path, monkeypatch):
    monkeypatch.setattr(timekeeping, "_PIPE_CHECK_S", 1.0)
    os.mkfifo(path := tmp_path / "sensor")
    lines, sent = as_lines(counts(120)).splitlines(keepends=True), 0
    with running(str(path), rate=250) as monitor, path.open("wb", buffering=0) as pipe:
        began_s = time.monotonic()

        def send_what_is_due():
            nonlocal sent
            due = int(250 * (time.monotonic() - began_s))
            pipe.write(b"".join(lines[sent:due]))
            sent = due
            return monitor.view().circumstances.at

        assert abs(wait_for(send_what_is_due).timestamp() - time.time()) < 30
