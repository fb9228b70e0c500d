"""Everything that a file says is used: its titles, flags, stamps and own heart rate."""

import gzip
import json
import struct
import zipfile

import numpy as np
import pytest

import wakeful
from tests.readers.signals import (
    assert_ecg,
    assert_rr,
    counts,
    ecg_mv,
    read_text,
    rows,
    rr_ms,
    stamps,
    start_of,
)
from wakeful.dsp.simulator import Simulation, draw_pulse_wave, simulate_beats
from wakeful.errors import InputError
from wakeful.readers.folders import find_recordings
from wakeful.readers.load import read_recording

RR = rr_ms(300)
ENDS_S = np.cumsum(RR) / 1000
BEATS_S = simulate_beats(Simulation(duration_s=40, hr_bpm=66))


def pulse_counts(rate_hz):
    noise = np.random.default_rng(0).normal(0, 3, 40 * rate_hz)
    return (600 + 250 * draw_pulse_wave(BEATS_S, rate_hz, 40) + noise).round()


def kinds_of(recording):
    return [warning.kind for warning in recording.warnings]


def lost_s(recording):
    return sum(gap.end_s - gap.start_s for gap in recording.gaps)


@pytest.mark.parametrize("title", ["rpm", "CO2", "Drehzahl", "lumens", ""])
@pytest.mark.parametrize("pull", [1.0, 0.97])
def test_a_gauge_in_the_range_of_intervals_is_refused(title, pull, tmp_path):
    values = [0.0]
    for step in np.random.default_rng(0).normal(0, 7, 500):
        values.append(pull * values[-1] + step)
    text = f"{title}\n" + rows("{:.0f}", 850 + np.array(values))
    with pytest.raises(InputError) as refusal:
        read_text(tmp_path, text)
    assert refusal.value.notice.kind == "not_a_heart"
    assert read_text(tmp_path, text, kind="rr", channel="1").info.kind == "rr"


@pytest.mark.parametrize("title", ["value", "hr", "pulse", "PPG", "ECG", "IR"])
@pytest.mark.parametrize("rate_hz", [25, 100, 500])
def test_a_pulse_wave_is_known_by_its_shape_whatever_its_title(title, rate_hz, tmp_path):
    wave = pulse_counts(rate_hz)
    timed = read_text(tmp_path, f"ms,{title}\n" + rows("{},{}", np.arange(len(wave)) * 1000 / rate_hz, wave))
    assert (timed.info.kind, timed.info.sampling_rate_hz) == ("ppg", rate_hz)
    with pytest.raises(InputError, match="pulse wave") as refusal:
        read_text(tmp_path, f"{title}\n" + rows("{}", wave))
    assert refusal.value.needs == "rate"


def test_a_pulse_wave_gives_a_rate_with_a_caution_and_no_shape():
    analysis = wakeful.analyze(pulse_counts(50), rate=50)
    assert (analysis.recording.kind, analysis.beats.count) == ("ppg", len(BEATS_S))
    assert analysis.metrics.mean_hr_bpm == pytest.approx(60 / np.diff(BEATS_S).mean(), abs=0.2)
    assert analysis.withheld["qrs_ms"].kind == "needs_ecg"
    assert next(method.verdict for method in analysis.methods if method.method == "B") == "does not apply"
    assert any("optical" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("titles", [("PLETH", "II"), ("a", "b")])
def test_an_ecg_comes_before_a_pulse_wave(titles):
    both = dict(zip(titles, [pulse_counts(250), counts(duration_s=40)], strict=True))
    assert_ecg(read_recording(both, rate=250), both[titles[1]], 250)
    np.testing.assert_array_equal(read_recording(both, rate=250, kind="ppg").samples, both[titles[0]])


@pytest.mark.parametrize("middle", [512, 2000])
def test_a_noisy_ecg_in_counts_is_not_read_as_intervals(middle):
    samples = counts(100, middle, noise_mv=0.1, duration_s=15, hum_mv=0.2, mains_hz=60, wander_mv=0.3)
    assert read_recording(samples, rate=100).info.kind == "ecg"


@pytest.mark.parametrize("unit", [("time (s)", 1), ("t", 1000), ("timestamp", 1)])
def test_sparse_intervals_keep_their_time(unit, tmp_path):
    kept = np.arange(len(RR)) % 100 < 7
    recording = read_text(tmp_path, f"{unit[0]},IBI\n" + rows("{:.3f},{}", ENDS_S[kept] * unit[1], RR[kept]))
    assert recording.info.duration_s == pytest.approx(ENDS_S[kept][-1], abs=0.01)
    assert recording.info.duration_s - lost_s(recording) == pytest.approx(RR[kept].sum() / 1000)


@pytest.mark.parametrize(("pace", "outcome"), [(0.5, "refused"), (0.92, "warned"), (0.01, "warned")])
def test_stamps_that_fall_behind_the_intervals_are_reported(pace, outcome, tmp_path):
    text = "time (s),RR\n" + rows("{:.4f},{}", pace * ENDS_S, RR)
    if outcome == "warned":
        assert "contradiction" in kinds_of(read_text(tmp_path, text))
    else:
        with pytest.raises(InputError, match="logged twice"):
            read_text(tmp_path, text)


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("blocker", 0, 1),
        ("contact", 1, 0),
        ("Skin contact", "true", "false"),
        ("error", 0, 2),
        ("valid", 1, 0),
    ],
)
def test_flagged_rows_are_a_gap(title, good, bad, tmp_path):
    flags = [bad if 200 <= row < 260 else good for row in range(3000)]
    recording = read_text(tmp_path, f"RR,{title}\n" + rows("{},{}", RR, flags[: len(RR)]))
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [pytest.approx(ENDS_S[[199, 259]])]
    samples = read_text(tmp_path, f"ECG,{title}\n" + rows("{},{}", ecg_mv(), flags), rate=250).samples
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(200, 260))


@pytest.mark.parametrize("empty", ["", "0", "NaN"])
def test_rows_with_no_interval_at_either_end_keep_their_time(empty, tmp_path):
    times = stamps(np.r_[np.arange(-100, 0), ENDS_S, ENDS_S[-1] + np.arange(1, 901)] + 100)
    recording = read_text(
        tmp_path, "time,RR\n" + rows("{},{}", times, [empty] * 100 + list(RR) + [empty] * 900)
    )
    assert start_of(recording) == "2026-03-21T03:30:00"
    assert recording.info.duration_s == pytest.approx(ENDS_S[-1] + 1000, abs=1)
    assert lost_s(recording) == pytest.approx(1000, abs=1)


def test_trailing_zeros_with_no_clock_are_lost_beats():
    assert lost_s(read_recording(np.r_[RR, np.zeros(600)], kind="rr")) == pytest.approx(0.6 * np.median(RR))


@pytest.mark.parametrize("in_rows", [False, True])
def test_the_device_s_heart_rate_shows_wrong_stamps(in_rows, tmp_path):
    def text(step_ms):
        if not in_rows:
            return "ms,ECG,HR\n" + rows("{},{},72", np.arange(3000) * step_ms, ecg_mv())
        lines = [
            f"{n * step_ms},ECG,{v}\n" + f"{n * step_ms},HR,72\n" * (n % 250 == 0)
            for n, v in enumerate(ecg_mv())
        ]
        return "".join(lines)

    assert "contradiction" not in kinds_of(read_text(tmp_path, text(4)))
    with pytest.raises(InputError, match="own heart rate") as refusal:
        read_text(tmp_path, text(6))
    assert refusal.value.needs == "rate"
    assert_ecg(read_text(tmp_path, text(6), rate=250), ecg_mv(), 250)


@pytest.mark.parametrize(
    ("before", "after", "change_h"), [("+02:00", "+01:00", -1), ("-05:00", "-04:00", 1), ("", "", -1)]
)
def test_a_recording_ends_when_its_last_stamp_says(before, after, change_h, tmp_path):
    is_later = ENDS_S > 120
    times = stamps(ENDS_S + 3600 * change_h * is_later, "2026-10-25T02:58:00")
    (path := tmp_path / "rr.csv").write_text(
        "time,RR\n" + rows("{}{},{}", times, np.where(is_later, after, before), RR)
    )
    analysis = wakeful.analyze(path)
    assert f"{analysis.circumstances.at:%H:%M}" == str(times[-1])[11:16]
    assert analysis.recording.duration_s == pytest.approx(ENDS_S[-1])


@pytest.mark.parametrize(
    ("written", "read"), [("3:23:36.0", "03:23:36"), ("03:23:36", "03:23:36"), ("late", None)]
)
def test_a_polar_start_is_read_or_its_loss_is_told(written, read, tmp_path):
    text = f"[Params]\nDate=20260321\nStartTime={written}\nInterval=238\n[HRData]\n" + rows("{:g}", RR)
    recording = read_text(tmp_path, text)
    assert start_of(recording) == (read and f"2026-03-21T{read}")
    assert kinds_of(recording) == ([] if read else ["left_out"])


@pytest.mark.parametrize("garbage", [[4294967295, 3], [65535, 0], [2e7, 70_000]])
def test_a_few_garbage_values_are_dropped(garbage):
    recording = read_recording(np.insert(RR, [50, 150], garbage), kind="rr")
    assert recording.info.duration_s - lost_s(recording) == pytest.approx(ENDS_S[-1])
    assert "2 value(s)" in recording.warnings[0]


@pytest.mark.parametrize(
    ("at", "field"),
    [
        (0, b"0\xa0"),
        (0, b"1.0"),
        (168, b"21/03/26"),
        (176, b"25.61.00"),
        (464, b"0       0       0       0       "),
        (464, b" " * 8),
    ],
)
def test_an_odd_edf_header_field_spoils_nothing(at, field, tmp_path):
    import edfio

    signals = [edfio.EdfSignal(ecg_mv(), 250, label=label) for label in ("", "ECG")]
    content = bytearray(
        edfio.Edf(signals, recording=edfio.Recording(startdate=stamps(0).item().date())).to_bytes()
    )
    content[at : at + len(field)] = field
    (path := tmp_path / "night.edf").write_bytes(content)
    assert np.corrcoef(read_recording(path).samples, ecg_mv())[0, 1] > 0.999


@pytest.mark.parametrize("start", ["10:00:00 2006", "25:00:00", "10:00:00 31/02/2006", "unknown"])
def test_an_odd_wfdb_start_spoils_nothing(start, tmp_path):
    counts().astype("<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text(f"r 1 250 3000 {start}\nr.dat 16 1/mV 16 0 0 0 0 II\n")
    assert_ecg(recording := read_recording(tmp_path / "r.hea"), counts(), 250)
    assert (start_of(recording), kinds_of(recording)) == (None, ["left_out"])


def test_strange_members_of_a_zip_are_left_out_and_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", "RR\n" + rows("{}", np.tile(RR, 700)))
        archive.writestr("b.csv", "RR\n" + rows("{}", RR))
        archive.writestr("c.csv", "spoilt later")
    path.write_bytes(path.read_bytes().replace(b"spoilt later", b"spoilt today"))
    assert_rr(recording := read_recording(path), RR)
    assert ["damaged" in recording.warnings[0], "File 1 was left out" in recording.warnings[1]] == [
        True,
        True,
    ]


def packets(values, sizes):
    return [part.astype(int).tolist() for part in np.split(values, np.cumsum(sizes)[:-1])]


@pytest.mark.parametrize(
    ("text", "rate_hz"),
    [
        (rows("{}:{:g}", np.arange(3000) * 4, counts()), None),
        ("time:ecg\n" + rows("{:.3f}: {:g}", np.arange(3000) / 250, counts()), None),
        (rows("{}:{:g}", [str(at)[11:] for at in stamps(np.arange(3000) / 250 + 1e-4)], counts()), None),
        (rows("{}", packets(counts(), [10] * 300)), 250),
        (rows("{}", packets(counts(), [73, 77] * 20)), 250),
        (rows("{}", [str(p).replace(",", "") for p in packets(counts(), [5] * 600)]), 250),
        (
            "time,ecg\n" + rows("{},{}", stamps(np.arange(120) / 10 + 1e-4), packets(counts(), [25] * 120)),
            None,
        ),
        (rows("{} ECG: {}", np.arange(120) * 100, packets(counts(), [25] * 120)), None),
    ],
    ids=range(8),
)
def test_layouts_of_an_ecg(text, rate_hz, tmp_path):
    assert_ecg(read_text(tmp_path, text, rate=rate_hz), counts(), 250, rate_within=1e-3)


def by_the_second():
    return [RR[np.ceil(ENDS_S) == second].astype(int).tolist() for second in range(1, 300)]


@pytest.mark.parametrize(
    "text",
    [
        rows("{},64,Contact,,{}", 46102 + np.arange(299) / 86400, [str(p)[1:-1] for p in by_the_second()]),
        "time,hr,rr\n" + rows("{},64,{}", stamps(np.arange(299)), by_the_second()),
        "time;hr;rr\n"
        + rows("{};64;{}", stamps(np.arange(299)), ["|".join(map(str, p)) for p in by_the_second()]),
        rows("{0};HEART_RATE;64\n{0};HEART_RATE_VARIABILITY;{1}", stamps(ENDS_S), RR),
        "time,type,value\n" + rows("{0},steps,900\n{0},ibi,{1}", stamps(ENDS_S), RR),
    ],
    ids=range(5),
)
def test_layouts_of_intervals(text, tmp_path):
    recording = read_text(tmp_path, text)
    assert len(recording.beat_times_s) >= len(RR) - 1
    assert_rr(recording, RR[: len(recording.beat_times_s) - 1])


@pytest.mark.parametrize("rate_hz", [100, 360, 4000])
@pytest.mark.parametrize("title", ["", "sample\n", "R\n"])
def test_rising_indices_are_beats_at_the_stated_rate(rate_hz, title, tmp_path):
    text = title + rows("{:.0f}", places := (ENDS_S * rate_hz).round())
    for recording in (
        read_text(tmp_path, f"# fs = {rate_hz}\n{text}"),
        read_text(tmp_path, text, rate=rate_hz),
    ):
        assert_rr(recording, 1000 * np.diff(places) / rate_hz)


@pytest.mark.parametrize("stated", [3000, 6000, 9000])
def test_ishne(stated, tmp_path):
    header = bytearray(b"ISHNE1.0".ljust(530, b"\0"))
    struct.pack_into("<4i", header, 10, 8, stated, 522, 530)
    struct.pack_into("<12h", header, 138, 21, 3, 2026, 0, 0, 0, 3, 30, 0, 2, 5, 6)
    struct.pack_into("<2h", header, 206, 5000, 2000)
    struct.pack_into("<h", header, 272, 250)
    (path := tmp_path / "day.ecg").write_bytes(header + np.c_[0 * counts(), counts()].astype("<i2").tobytes())
    assert_ecg(recording := read_recording(path), counts() * 0.002, 250)
    assert (recording.info.channel, start_of(recording)) == ("II", "2026-03-21T03:30:00")
    assert kinds_of(recording) == (["damaged"] if stated == 9000 else [])


@pytest.mark.parametrize(
    ("kind", "cardiac"), [("ecg", counts(100, duration_s=40)), ("ppg", pulse_counts(100))]
)
def test_bids_physiology(kind, cardiac, tmp_path):
    table, sidecar = tmp_path / "sub-01_physio.tsv.gz", tmp_path / "sub-01_physio.json"
    table.write_bytes(gzip.compress(rows("{:.3f}\t{}\t0", np.sin(np.arange(4000) / 60), cardiac).encode()))
    columns = ["respiratory", "cardiac", "trigger"]
    sidecar.write_text(json.dumps({"SamplingFrequency": 100, "StartTime": -2, "Columns": columns}))
    assert find_recordings([tmp_path]) == [table]
    for source in (table, sidecar, [table, sidecar]):
        info = read_recording(source).info
        assert (info.format, info.kind, info.channel, info.sampling_rate_hz) == ("BIDS", kind, "cardiac", 100)


@pytest.mark.parametrize(
    ("title", "sound", "unsound"),
    [("status", "OK", "NO_CONTACT"), ("Quality", "good", "bad"), ("ibi_status", 0, -1)],
)
def test_a_status_of_the_devices_own_marks_a_gap(title, sound, unsound, tmp_path):
    marks = [sound] * 40 + [unsound] * (len(RR) - 40)
    (gap,) = read_text(tmp_path, f"rr,{title}\n" + rows("{},{}", RR, marks)).gaps
    assert (gap.start_s, gap.end_s) == pytest.approx((RR[:40].sum() / 1000, RR.sum() / 1000))


def test_a_time_column_that_counts_in_ones_may_be_seconds(tmp_path):
    text = "time,rr\n" + rows("{},{}", np.arange(len(RR)), RR)
    with pytest.raises(InputError, match="one value a second"):
        read_text(tmp_path, text)
    assert_rr(read_text(tmp_path, text, kind="rr"), RR)


def test_a_bare_list_keeps_the_time_of_its_trailing_zeros(tmp_path):
    recording = read_text(tmp_path, rows("{:g}", np.r_[RR, np.zeros(1500)]))
    assert recording.info.duration_s == pytest.approx((RR.sum() + 1500 * np.median(RR)) / 1000)


def test_an_engine_on_the_road_passes_for_a_slow_heart_only_with_a_warning(tmp_path):
    rng = np.random.default_rng(0)
    rpm = 1500 + np.convolve(rng.normal(0, 20, 640), np.hanning(41), "valid") * 2 + rng.normal(0, 15, 600)
    assert "size alone" in read_text(tmp_path, rows("{:.0f}", rpm)).warnings[0]


@pytest.mark.parametrize(
    ("at", "field"), [(184, b"0"), (236, b""), (244, b"1,0"), (252, b"1\0\0\0"), (472, b"250\0\0\0\0\0")]
)
def test_a_misspelt_number_in_an_edf_header_spoils_nothing(at, field, tmp_path):
    from edfio import Edf, EdfSignal

    signal = EdfSignal(counts(), 250, label="ECG", physical_range=(0, 2047), digital_range=(0, 2047))
    data, width = bytearray(Edf([signal]).to_bytes()), 4 if at == 252 else 8
    data[at : at + width] = field.ljust(width)
    (path := tmp_path / "odd.edf").write_bytes(data)
    assert_ecg(read_recording(path), counts(), 250)


def test_a_bids_table_inherits_the_json_of_its_task(tmp_path):
    (folder := tmp_path / "sub-01" / "func").mkdir(parents=True)
    for task, rate_hz in (("rest", 250), ("drive", 500)):
        fields = {"SamplingFrequency": rate_hz, "Columns": ["cardiac"]}
        (tmp_path / f"task-{task}_physio.json").write_text(json.dumps(fields))
    (path := folder / "sub-01_task-rest_physio.tsv").write_text(rows("{:g}", counts()))
    assert_ecg(read_recording(path), counts(), 250)


def test_json_records_of_several_sensors_give_the_hearts(tmp_path):
    records = [
        {"type": name, "value": value} for rr in RR.tolist() for name, value in (("steps", 900), ("RR", rr))
    ]
    assert_rr(read_text(tmp_path, "\n".join(map(json.dumps, records))), RR)


def test_teleplots_lines_give_time_and_value(tmp_path):
    text = rows(">ecg:{}:{:g}", 4 * np.arange(len(counts())), counts())
    assert_ecg(read_text(tmp_path, text), counts(), 250)


@pytest.mark.parametrize("options", [{}, {"kind": "rr"}])
def test_intervals_may_run_along_full_rows(options, tmp_path):
    rr = (RR + 100 * np.sin(np.arange(len(RR)) / 5)).round()[:125]
    rr[42] *= 2
    assert_rr(read_text(tmp_path, rows("{:g} " * 5, *rr.reshape(-1, 5).T), **options), rr)
