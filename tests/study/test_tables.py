import hashlib
from functools import partial

import numpy as np
import pandas as pd
import pytest
from edfio import Edf, EdfAnnotation, EdfSignal
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import wakeful
from tests.hrv.hearts import swinging_ms
from wakeful import InputError
from wakeful.cli.app import app
from wakeful.dsp.simulator import draw_ecg
from wakeful.readers.formats.edf_annotations import segments_of
from wakeful.readers.load import read_recording
from wakeful.readers.segment_files import read_segments
from wakeful.schemas.segments import Segment, find_mentions
from wakeful.study.stretches import Windows, windows_in

REST, DRIVE = (
    swinging_ms(150, 900, (0.25, 40), seed=0).round(),
    swinging_ms(200, 800, (0.25, 15), seed=1).round(),
)


def rmssd(rr_ms):
    return round(float(np.sqrt(np.mean(np.diff(rr_ms) ** 2))), 1)


def frame(**more):
    def column(rest, drive):
        return [rest] * len(REST) + [drive] * len(DRIVE)

    return pd.DataFrame({"rr_ms": np.r_[REST, DRIVE]} | {name: column(*pair) for name, pair in more.items()})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study").mkdir()
    for name in ("p1", "p2"):
        frame().to_csv(f"study/{name}.csv", index=False)
    return tmp_path / "study"


def segments_file(folder, text):
    (folder / "segments.csv").write_text(text)
    return folder / "segments.csv"


def command(*args):
    return CliRunner().invoke(app, ["hrv", *map(str, args)])


WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "txt": lambda table, path: table.to_csv(
        path, index=False, sep=";", decimal=",", quoting=2, encoding="utf-16"
    ),
    "xlsx": lambda table, path: table.to_excel(path, index=False),
    "parquet": lambda table, path: table.to_parquet(path),
}


@pytest.mark.parametrize("form", [*WRITERS, "frame"])
def test_a_condition_column_gives_the_arithmetic_of_its_own_rows(form):
    source = frame(Condition=("rest", "drive 1"), participant=("P07", "P07"), KSS=(3, 7))
    if form in WRITERS:
        WRITERS[form](source, f"r.{form}")
        source = f"r.{form}"
    table = wakeful.hrv(source, segments="condition")
    assert table[["segment", "condition", "subject", "kss"]].values.tolist() == [
        ["rest", "rest", "P07", 3],
        ["drive 1", "drive 1", "P07", 7],
    ]
    assert table.rmssd_ms.tolist() == [rmssd(REST), rmssd(DRIVE)]
    assert table.nn_intervals.tolist() == [len(REST), len(DRIVE)]


def test_a_sign_tells_two_conditions_apart():
    segments = [Segment(name=name, start_s=0, end_s=1) for name in ("CS+", "CS-")]
    assert [m.segments[0].name for m in find_mentions("compare cs- with CS+", segments)] == ["CS-", "CS+"]


def test_thousands_in_a_segments_file_are_not_decimals(folder):
    (row,) = read_segments(segments_file(folder, 'segment,start_s,end_s\ndrive,200,"1,420"'))
    assert row.segment.end_s == 1420


@pytest.mark.parametrize("missing", ["n/a", "NA", ""])
def test_a_first_row_without_an_interval_is_no_header(folder, missing):
    header, rows = frame(condition=("rest", "drive")).to_csv(index=False).split("\n", 1)
    (folder / "r.csv").write_text(f"{header}\n{missing},rest\n{rows}")
    assert wakeful.hrv(folder / "r.csv", segments="condition").rmssd_ms.tolist() == [
        rmssd(REST),
        rmssd(DRIVE),
    ]


def test_any_column_can_name_the_segments_and_a_wrong_one_is_refused():
    frame(road=(1, 2), condition=("a", "b")).to_csv("r.csv", index=False)
    assert wakeful.hrv("r.csv", segments="road").segment.tolist() == ["1", "2"]
    with pytest.raises(InputError, match=r"no segments in 'raod'\. It has them in: condition"):
        wakeful.hrv("r.csv", segments="raod")


def test_markers_in_an_ecg_hold_until_the_next_and_keep_their_time_across_a_gap():
    ecg = draw_ecg(np.cumsum(REST[:70]) / 1000, 125, 60)
    table = pd.DataFrame({"time_s": np.arange(len(ecg)) / 125, "ECG": ecg.round(3), "marker": ""})
    table.loc[[5 * 125, 40 * 125], "marker"] = ["rest", "drive"]
    table.drop(range(20 * 125, 25 * 125)).to_csv("e.csv", index=False)
    rows = wakeful.hrv("e.csv", segments="marker")
    assert rows[["segment", "start_s", "end_s"]].values.tolist() == [["rest", 5, 40], ["drive", 40, 60]]
    assert rows.usable_fraction[0] <= 30 / 35


def test_labels_stay_on_their_rows_amid_comments_and_in_a_long_file():
    rows = [
        f"{rr:g},{'ab'[number >= 150_000]}" for number, rr in enumerate(np.tile(REST / 2, 1200)[:180_000])
    ]
    rows[100:100] = ["# a pause", ""]
    with open("long.csv", "w") as file:  # noqa: PTH123
        file.write("\n".join(["rr_ms,phase", *rows, ""]))
    first, second = read_recording("long.csv").tracks["phase"]
    assert (
        first.end_s
        == second.start_s
        == pytest.approx(np.tile(REST / 2, 1200)[:150_000].sum() / 1000, abs=0.01)
    )


def test_edf_annotations_are_segments():
    ecg = draw_ecg(np.cumsum(REST[:70]) / 1000, 125, 60)
    marks = [EdfAnnotation(2, 28, "rest"), EdfAnnotation(30, None, "drive")]
    Edf([EdfSignal(ecg, 125, label="ECG")], annotations=marks).write("e.edf")
    table = wakeful.hrv("e.edf", segments="annotations")
    assert table[["segment", "start_s", "end_s"]].values.tolist() == [["rest", 2, 30], ["drive", 30, 60]]
    assert table.mean_rr_ms.tolist() == pytest.approx([900, 900], abs=5)


def test_a_start_and_an_end_annotation_make_one_segment():
    texts = {
        0: "Recording starts",
        5: "rest start",
        9: "cough",
        20: "Rest end",
        30: "Start of drive",
        50: "stop",
    }
    found = segments_of([(at_s, None, text) for at_s, text in texts.items()], 60)
    assert [(s.name, s.start_s, s.end_s) for s in found] == [
        ("rest", 5, 20),
        ("cough", 9, 20),
        ("drive", 30, 50),
    ]


def test_a_window_has_a_condition_only_if_it_lies_inside_it():
    table = wakeful.hrv(frame(condition=("rest", "drive")), window=60)
    assert table.start_s.tolist() == [0, 60, 120, 180, 240]
    assert table.condition.tolist() == ["rest", "rest", None, "drive", "drive"]
    inside = wakeful.hrv(frame(condition=("rest", "drive")), window=60, segments="condition")
    assert inside.segment.tolist() == ["rest"] * 2 + ["drive"] * 3


def test_a_withheld_value_is_empty_with_its_reason(folder):
    row = wakeful.hrv(folder / "p1.csv", window=90).iloc[0]
    assert np.isnan(row.lf_ms2) and row.hf_ms2 > 0
    assert "lf_hf" in row.withheld and "needs 120 s of usable signal" in row.withheld
    (short,) = wakeful.hrv(folder / "p1.csv", window=600).itertuples()
    assert np.isnan(short.sdnn_ms) and short.withheld == "all: the stretch is shorter than a window of 600 s"


def test_the_whole_recording_agrees_with_its_analysis_and_names_its_origin(folder):
    options = {"detrend": 500, "hf_band": (0.15, 0.5)}
    row = wakeful.hrv(folder / "p1.csv", **options).iloc[0]
    metrics = wakeful.analyze(folder / "p1.csv", **options).metrics.model_dump(exclude_none=True)
    assert row[list(metrics)].tolist() == list(metrics.values())
    assert row.input_sha256 == hashlib.sha256((folder / "p1.csv").read_bytes()).hexdigest()
    assert (row.wakeful_version, row.settings) == (wakeful.__version__, "detrend=500; hf_band=0.15-0.5")


@pytest.mark.parametrize(
    "text",
    [
        "segment,start_s,end_s\nrest,30,120",
        "Name;Start (min);End (min)\nrest;0,5;2",
        "onset\tduration\ttrial_type\n30\t90\trest",
        "condition,start,end\nrest,0:30,00:02:00",
        "file,segment,start_s,end_s\nP1,rest,30,120\np2.csv,other,0,10",
        "subject,segment,start_s,end_s\np1,rest,30,120\np2,other,0,10",
    ],
)
def test_a_segments_file_is_read_however_it_was_written(folder, text):
    table = wakeful.hrv(folder / "p1.csv", segments=segments_file(folder, text))
    assert table[["segment", "start_s", "end_s"]].values.tolist() == [["rest", 30, 120]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("p1,b,50,40,", "not after its start"),
        ("p1,b,soon,40,", "start_s is 'soon'"),
        ("p1,b,-5,40,", "start_s is '-5'"),
        ("p1,b,10,,", "end_s is empty"),
        ("p1,,10,40,", "has no name"),
        (",b,10,40,", "which recording"),
        ("p1,b,10,40,12", "from 1 to 9"),
        ("p9,b,10,40,", "no recording is named 'p9'"),
        ("p1,b,900,960,", "after the recording's end"),
    ],
)
def test_a_bad_segment_is_refused_by_its_row(folder, row, cause):
    path = segments_file(folder, f"file,segment,start_s,end_s,kss\np1,a,0,60,\n{row}")
    with pytest.raises(InputError, match=f"Row 3.*{cause}"):
        wakeful.hrv(folder / "p1.csv", segments=path)


def test_a_folder_goes_to_one_table_and_a_fault_spoils_only_its_own_row(folder):
    (folder / "p3.csv").write_text("")
    lines = ["p1,=rest,0,140,2,wet", "p1,late,900,990,,", "p2,drive,200,500,8,dry", "p3,rest,0,60,,"]
    path = segments_file(folder, "\n".join(["file,segment,start_s,end_s,KSS,road", *lines]))
    (folder / "manifest.csv").write_text("file,participant\np1.csv,A\np2.csv,B\np3.csv,C")
    args = (folder, "--segments", path, "--manifest", folder / "manifest.csv", "--workers", 1)
    done = command(*args, "--out", folder / "out.csv")
    assert done.exit_code == 1 and "Row 3 of the segments: 'late'" in done.stderr
    table = pd.read_csv(folder / "out.csv").astype(object).fillna("")
    assert table[["subject", "segment", "kss", "road"]].values.tolist() == [
        ["A", "'=rest", 2, "wet"],
        ["A", "late", "", ""],
        ["B", "drive", 8, "dry"],
        ["C", "", "", ""],
    ]
    assert [bool(error) for error in table.error] == [False, True, False, True]
    assert "Row 4" in table.warnings[2] and table.end_s[2] < 352


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_each_format_holds_the_table_and_is_never_taken_for_a_recording(folder, suffix):
    out = folder / f"hrv.{suffix}"
    assert command(folder / "p1.csv", "--window", 120, "--step", 60, "--out", out).exit_code == 0
    written = {
        "csv": pd.read_csv,
        "xlsx": partial(pd.read_excel, engine="openpyxl"),
        "parquet": pd.read_parquet,
    }[suffix](out)
    segments_file(folder, "segment,start_s,end_s\nrest,300,900\ndrive,900,1200")
    with pytest.warns(UserWarning, match="earlier results|table of segments"):
        again = wakeful.hrv(folder, window=120, step=60)
    assert list(written) == list(again) and again.file.nunique() == 2
    assert written.rmssd_ms.tolist() == again.rmssd_ms[:4].tolist()


def test_a_cluster_gives_the_same_table(folder):
    distributed = pytest.importorskip("distributed")
    path = segments_file(folder, "file,segment,start_s,end_s\np1,a,0,100\np2,b,100,300")
    on_loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **on_loopback) as cluster:
        table = wakeful.hrv(folder, segments=path, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(table, wakeful.hrv(folder, segments=path))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 0}, "--window must be"),
        ({"window": "nan"}, "--window must be"),
        ({"window": 60, "step": -1}, "--step must be"),
        ({"step": 60}, "Give its length with --window"),
        ({"hf_band": "0.4-0.15"}, "--hf-band must be"),
        ({"lf_band": "0.04-0.2"}, "do not overlap"),
        ({"segments": "missing.csv"}, "does not exist"),
    ],
)
def test_bad_settings_are_refused(folder, options, message):
    with pytest.raises(InputError, match=message):
        wakeful.hrv(folder, **options)


@given(length_s=st.integers(1, 2000), window=st.integers(5, 99), step=st.integers(1, 300))
def test_windows_are_whole_and_none_is_missed(length_s, window, step):
    found = windows_in(Segment(name="", start_s=7, end_s=7 + length_s), Windows(window=window, step=step))
    assert [(w.start_s, w.end_s) for w in found] == [
        (7 + start, 7 + start + window) for start in range(0, length_s - window + 1, step)
    ]


def test_five_minutes_of_intervals_fill_a_window_though_they_end_on_a_beat():
    assert len(windows_in(Segment(name="", start_s=0, end_s=299.3), Windows(window=300, step=60))) == 1


def test_a_rating_among_edf_annotations_is_no_segment(tmp_path):
    from edfio import Edf, EdfAnnotation, EdfSignal

    from tests.readers.signals import ecg_mv

    marks = [EdfAnnotation(*mark) for mark in ((0, None, "rest"), (20, None, "drive"), (30, None, "KSS=7"))]
    Edf([EdfSignal(ecg_mv(duration_s=40), 250, label="ECG")], annotations=marks).write(tmp_path / "a.edf")
    table = wakeful.hrv(tmp_path / "a.edf", segments="annotations")
    assert table[["segment", "end_s"]].to_numpy().tolist() == [["rest", 20], ["drive", 40]]
    assert (table.kss.isna()[0], table.kss[1]) == (True, 7)
