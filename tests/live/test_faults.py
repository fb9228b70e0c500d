import itertools
import threading
import time

import numpy as np
import pytest

from tests.live.sensors import as_lines, counts, intervals, rows, running, said, six_channels, wait_for
from wakeful.errors import InputError
from wakeful.live.events import EcgBlock, Gap, Opened
from wakeful.live.monitor import recorder
from wakeful.live.monitor.buffer import Buffer
from wakeful.live.monitor.record_file import RecordFile
from wakeful.live.sources import connection, timekeeping, wired
from wakeful.live.sources.opening import open_source
from wakeful.live.sources.timekeeping import PaceCheck
from wakeful.readers.load import read_recording
from wakeful.schemas.options import Options
from wakeful.schemas.recording import RecordingInfo


def test_a_serial_sensor_survives_an_unplugged_cable(cable, tmp_path):
    path = tmp_path / "drive.csv"
    with running(str(cable.path), path, {"baud": 921_600}, at="10:00") as monitor:
        cable.send(six_channels(12, first_us=50_000_000) + b"6200")
        wait_for(lambda: monitor.view().now_s >= 12)
        cable.unplug()
        wait_for(lambda: monitor.view().state == "lost")
        assert (monitor.view().hr_bpm, monitor.view().level) == (None, "Unknown")
        cable.plug()
        wait_for(lambda: "Connected" in said(monitor))
        cable.send(b"\xfe\x00ets Jun 8 2016\r\n" + six_channels(12))
        wait_for(lambda: "signal is back" in said(monitor))
        wait_for(lambda: np.isfinite(read_recording(path).samples).sum() == 24_000)
    assert all(words in said(monitor) for words in ("is lost", "reset", "Unreadable"))
    samples = read_recording(path).samples
    np.testing.assert_allclose(samples[np.isfinite(samples)], np.tile(counts(12, 1000), 2), atol=1e-3)
    assert np.isnan(samples[12_000:13_500]).all()


def test_a_stall_moves_time_on_and_rows_read_unknown(bridge):
    with running(bridge.address, rate=250, at="10:00") as monitor, bridge.accept() as sensor:
        sensor.sendall(as_lines(counts(41)) + b"!\n" * 250 * 12)
        row = wait_for(lambda: [row for row in rows(monitor) if row.end_s == 50])[0]
        wait_for(lambda: "stalled" in said(monitor))
    assert (row.level, row.usable, row.mean_hr_bpm) == ("Unknown", False, None)
    assert rows(monitor)[3].level == "Low"
    assert monitor.view().now_s >= 55


def test_a_dropped_socket_is_reconnected_and_the_gap_marked(bridge):
    with running(bridge.address, kind="rr") as monitor:
        with bridge.accept() as sensor:
            sensor.sendall(b"780\n820\n" * 10 + b"8")
        with bridge.accept() as sensor:
            sensor.sendall(b"980\n1020\n" * 9 + b"1000\n" * 2)
            wait_for(lambda: monitor.view().hr_bpm == pytest.approx(60))
    beat_series = monitor.so_far().beat_series
    assert len(beat_series.times_s) == 42
    assert beat_series.bad_spans[0].start_s == pytest.approx(16)
    assert set(beat_series.raw_ms[np.isfinite(beat_series.raw_ms)].round()) == {780, 820, 980, 1000, 1020}


def test_a_bridge_that_went_silent_without_closing_is_dialled_again(bridge, monkeypatch):
    monkeypatch.setattr(connection, "_REOPEN_AFTER_S", 0.5)
    with running(bridge.address, rate=250) as monitor, bridge.accept(), bridge.accept() as second:
        second.sendall(as_lines(counts(6)))
        wait_for(lambda: monitor.view().now_s >= 6)


def test_bare_intervals_are_known_by_their_pace(cable, monkeypatch):
    monkeypatch.setattr(wired, "_PACE_S", 0.5)
    with running(str(cable.path)) as monitor:
        lines = itertools.cycle([b"398\n", b"402\n", b"400\n"])
        wait_for(lambda: cable.send(next(lines)) or time.sleep(0.4) or monitor.view().hr_bpm)
        assert monitor.view().hr_bpm == pytest.approx(150, abs=1)


@pytest.mark.parametrize(
    ("jitter_ms", "quality", "hr_bpm"), [(0, "no proof of a heart", None), (1.5, "too even", 75)]
)
def test_the_display_doubts_what_the_rows_doubt(bridge, jitter_ms, quality, hr_bpm):
    even_ms = (800 + np.random.default_rng(0).normal(0, jitter_ms, 80)).round()
    with running(bridge.address, kind="rr", at="10:00") as monitor, bridge.accept() as sensor:
        sensor.sendall(as_lines(even_ms))
        view = wait_for(lambda: (view := monitor.view()).now_s > 63 and view)
        assert (view.quality, view.level, view.hrv_ms) == (quality, "Unknown", None)
        assert view.hr_bpm == pytest.approx(hr_bpm, abs=1)
        sensor.sendall(b"".join(intervals(90)))
        wait_for(lambda: monitor.view().quality == "good" and not monitor.view().lost)


def test_a_wrong_baud_rate_is_named(cable):
    noise = np.random.default_rng(0)
    with running(str(cable.path), how={"baud": 9600}, rate=250) as monitor:
        wait_for(lambda: cable.send(noise.bytes(20)) or monitor.ended.is_set())
    assert "baud rate is probably not 9600" in str(monitor.failure)


def test_a_silent_port_is_told_and_kept_open(cable, monkeypatch):
    monkeypatch.setattr(wired, "_PATIENCE_S", 0.3)
    with running(str(cable.path), rate=250) as monitor:
        wait_for(lambda: "has sent nothing" in said(monitor))
        assert not monitor.ended.is_set()


def test_a_rate_that_the_arrivals_belie_is_told(bridge, monkeypatch):
    monkeypatch.setattr(timekeeping, "_RATE_CHECK_S", 0.5)
    with running(bridge.address, rate=1000) as monitor, bridge.accept() as sensor:
        wait_for(lambda: sensor.sendall(as_lines(counts()[:5])) or "check --rate" in said(monitor))


@pytest.mark.parametrize(("true_hz", "told_at_s"), [(500, [20, 41, 62]), (255, [])])
def test_a_wrong_rate_is_told_for_as_long_as_it_lasts(true_hz, told_at_s):
    check = PaceCheck(250, real_time=True)
    notices = {at_s: notice for at_s in range(70) if (notice := check.follow(at_s, at_s * true_hz / 250))}
    assert list(notices) == told_at_s
    assert all("About 500 samples" in notice.text for notice in notices.values())


@pytest.mark.parametrize(("pace", "told"), [(1.1, False), (40, True)])
def test_intervals_that_outrun_the_clock_are_told(pace, told):
    check = PaceCheck(None, real_time=True)
    check.follow(0, 0)
    assert bool(check.follow(20, 20 * pace)) == told


def test_wrong_sources_are_refused_with_their_cause(cable, bridge, tmp_path):
    bridge.server.close()
    for name, cause in [
        (str(tmp_path / "ttyUSB9"), "no serial port"),
        (bridge.address, "refused"),
        ("socket://127.0.0.1", "socket://HOST:PORT"),
        ("tcp://127.0.0.1:1", "is no source"),
    ]:
        with pytest.raises(InputError, match=cause):
            open_source(name, Options()).connect()
    with running(str(cable.path)), pytest.raises(InputError, match="in use"):
        open_source(str(cable.path), Options()).connect()
    with pytest.raises(InputError, match="--speed"):
        open_source("demo", Options(), speed=-1)


def test_a_full_buffer_counts_what_it_drops_and_keeps_time():
    buffer = Buffer(can_wait=False, capacity=200)
    buffer.put(Opened(RecordingInfo(kind="ecg", sampling_rate_hz=100, duration_s=0)))
    for _ in range(5):
        buffer.put(EcgBlock(np.zeros((100, 1))))
    buffer.close()
    events = list(iter(buffer.get, None))
    assert [type(event) for event in events] == [Opened, EcgBlock, EcgBlock, Gap]
    assert (buffer.dropped, events[-1].duration_s) == (300, 3)


def test_a_stuck_disk_holds_nothing_up_and_its_losses_are_counted(bridge, tmp_path, monkeypatch):
    free, write = threading.Event(), RecordFile._write
    monkeypatch.setattr(recorder, "_QUEUED_JOBS", 4)
    monkeypatch.setattr(RecordFile, "_write", lambda self, text: free.wait(90) and write(self, text))
    with running(bridge.address, tmp_path / "drive.csv", rate=250) as monitor, bridge.accept() as sensor:
        sensor.sendall(as_lines(counts(20)))
        wait_for(lambda: rows(monitor))
        free.set()
        wait_for(lambda: monitor.view().now_s > 22)
    losses, written = monitor.view().losses, read_recording(tmp_path / "drive.csv").samples
    assert losses.dropped_samples == 0
    assert losses.unwritten_samples >= 5000 - np.isfinite(written).sum() > 0
    assert len(written) > 5000
