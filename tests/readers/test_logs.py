"""What boards, scripts and regional settings put round the numbers."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.readers.signals import assert_ecg, assert_rr, counts, read_text, rows, rr_ms, start_of
from wakeful.errors import InputError

ECG = counts(200).astype(int)
TIME_MS = 310 + 5 * np.arange(len(ECG))
BOOT = (
    "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\nmode:DIO, clock div:1\nentry 0x400806b4\n"
)


@pytest.mark.parametrize(
    ("above", "pattern"),
    [
        (BOOT, "{},{}"),
        ("", "I ({}) ad8232: {}"),
        ("", "\x1b[0;32mI ({}) main: ecg={}\x1b[0m"),
        ("", "({}, {})"),
        ("time,ecg\n", "{},b'{}\\r\\n'"),
        ("time,ecg\n", "{},[{}]"),
    ],
)
def test_a_boards_log(above, pattern, tmp_path):
    assert_ecg(read_text(tmp_path, above + rows(pattern, TIME_MS, ECG)), ECG, 200)


@pytest.mark.parametrize(
    "spelling", ["%d.%m.%Y %H.%M.%S", "%Y年%m月%d日 %H:%M:%S", "%Y%m%d%H%M%S", "%Y%m%d%H%M%S000", "%H%M%S"]
)
def test_times_in_other_spellings_cross_midnight_with_no_gap(spelling, tmp_path):
    intervals = rr_ms(duration_s=240)
    start = datetime(2026, 3, 21, 23, 57, 40)
    times = [f"{start + timedelta(milliseconds=ms):{spelling}}" for ms in np.cumsum(intervals) - intervals[0]]
    recording = read_text(tmp_path, "time;rr\n" + rows("{};{}", times, intervals))
    assert_rr(recording, intervals)
    assert start_of(recording) == (start.isoformat() if "%Y" in spelling else None)


def test_a_start_with_a_point_before_its_seconds(tmp_path):
    text = "[HEADER]\nSTARTTIME=21.03.2026 03:30.12\n[CUSTOM1]\n" + rows("{:.0f}", rr_ms())
    assert start_of(read_text(tmp_path, text)) == "2026-03-21T03:30:12"


@pytest.mark.parametrize("line", ["Näytetaajuus,200 hertsiä", "อัตรา,200 เฮิรตซ์", "معدل,200 هرتز"])
def test_hertz_in_other_languages(line, tmp_path):
    assert_ecg(read_text(tmp_path, f"{line}\n\n" + rows("{}", ECG)), ECG, 200)


@pytest.mark.parametrize(
    ("lines", "rate_hz"),
    [
        ("Sampling rate: 1 000 Hz", 1000),
        ("Abtastrate: 1.024 Hz", 1024),
        ("Sampling interval (ms): 5", 200),
        ("Sample rate (acc): 52\nSample rate: 200", 200),
        ("Sample rate: 100\nECG sample rate: 200", 200),
    ],
)
def test_a_rate_above_the_values(lines, rate_hz, tmp_path):
    assert_ecg(read_text(tmp_path, f"{lines}\nMLII\n" + rows("{}", ECG)), ECG, rate_hz)


@pytest.mark.parametrize("line", ["ACC sample rate: 52 Hz", "Gyroscope 104 Hz", "Notch filter 100 Hz"])
def test_another_things_rate_is_not_the_ecgs(line, tmp_path):
    with pytest.raises(InputError, match="rate is unknown"):
        read_text(tmp_path, f"{line}\nMLII\n" + rows("{}", ECG))


@pytest.mark.parametrize("header", ["", "time_ms,ecg\n", "time_ms,ecg;\n"])
@pytest.mark.parametrize("row", ["{},{};", "{} {};"])
def test_a_semicolon_that_ends_each_row_separates_nothing(header, row, tmp_path):
    counts = (ECG * 200 + 500).astype(int)
    text = header.replace(",", row[2]) + rows(row, range(0, 4 * len(ECG), 4), counts)
    assert_ecg(read_text(tmp_path, text), counts, 250)
