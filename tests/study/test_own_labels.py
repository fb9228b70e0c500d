"""`wakeful eval --labels`, on a simulated study in which drowsy hearts slow down."""

import csv
import json

import numpy as np
import pytest

import wakeful
from wakeful.dsp.simulator import Simulation, simulate
from wakeful.errors import InputError
from wakeful.evals.drowsiness import run
from wakeful.evals.drowsiness.labels import read_labels
from wakeful.evals.drowsiness.sessions import load_sessions
from wakeful.evals.result import EvalSettings
from wakeful.mcp_server.session import Session
from wakeful.report.files import write_ecg_csv
from wakeful.schemas.options import Options

PEOPLE = ("ann", "bo", "cy", "di")
HEADER = "file,person,start_s,end_s,label"
# Drowsy in the middle, so that the time alone tells nothing.
STRETCHES = ((0, 600, "awake"), (600, 1200, "drowsy"), (1200, 1500, "awake"))


def intervals_ms(seed, slowing_ms=150):
    rng, time_s, values = np.random.default_rng(seed), 0.0, []
    while time_s < 1505:
        mean_ms = 760 + 20 * seed + slowing_ms * np.interp(time_s, [560, 600, 1140, 1180], [0, 1, 1, 0])
        values.append(mean_ms + 20 * np.sin(1.6 * time_s) + 15 * np.sin(0.6 * time_s) + rng.normal(0, 8))
        time_s += values[-1] / 1000
    return np.round(values)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "rr").mkdir()
    for seed, person in enumerate(PEOPLE):
        np.savetxt(folder / "rr" / f"{person}.csv", intervals_ms(seed), "%d", header="rr_ms", comments="")
    return folder


def table(folder, *rows, header=HEADER, people=(), stretches=STRETCHES):
    usual = [f"{person}.csv,{person},{a},{b},{label}" for person in people for a, b, label in stretches]
    (path := folder / "labels.csv").write_text("\n".join([header, *usual, *rows]), encoding="utf-8")
    return path


def test_a_study_is_scored_refitted_and_reported(folder, tmp_path, call_wakeful):
    labels, model = table(folder, people=PEOPLE), tmp_path / "ours.json"
    done = call_wakeful("eval", "--labels", labels, "--refit", model, "--quick", "--json", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    suite = json.loads(done.stdout)["suites"]["drowsiness"]
    figures = {figure["name"]: figure["value"] for figure in suite["figures"]}
    assert figures["AUROC, mean within person"] > 0.9
    # Ten awake epochs come before the twenty drowsy ones, and ten after.
    assert figures["Elapsed time alone: AUROC, mean within person"] == 0.5
    assert any("so the heart tells more" in note for note in suite["notes"])
    page = (tmp_path / "results.html").read_text(encoding="utf-8")
    assert page.count("<svg") == len(suite["curves"]) > 10
    assert "Alerts per awake hour" in page

    rows = wakeful.analyze(intervals_ms(7), kind="rr", heart_model=model).timeline
    assert rows[50].drowsiness < 0.3 < 0.7 < rows[100].drowsiness
    again = run(EvalSettings(labels=labels, quick=True, options=Options(heart_model=model)))
    assert "fitted on 4 of these recordings" in " ".join(again.notes)


@pytest.fixture
def always_drowsy(tmp_path):
    """A model with a window of its own, whose answer is 1 / (1 + e^-2) whatever the heart does."""
    (path := tmp_path / "model.json").write_text('{"window_s": 30, "intercept": 2, "weights": {"calm": 0}}')
    return path


def test_a_heart_model_reaches_a_calibrated_driver_and_the_monitor(folder, always_drowsy, call_wakeful):
    wakeful.calibrate(intervals_ms(0, slowing_ms=0)[:500], driver="Ann", kind="rr")
    path = folder / "rr" / "ann.csv"
    rows = wakeful.analyze(path, driver="Ann", heart_model=always_drowsy).timeline
    assert rows[10].drowsiness == pytest.approx(0.8808)
    done = call_wakeful(
        "monitor", path, "--speed", 0, "--json", "--driver", "Ann", "--heart-model", always_drowsy
    )
    shown = [row for row in map(json.loads, done.stdout.splitlines()) if "drowsiness" in row]
    assert shown[10]["drowsiness"] == pytest.approx(0.8808)


def test_a_heart_model_reaches_a_batch_and_an_mcp_client(folder, always_drowsy, call_wakeful, tmp_path):
    np.savetxt(path := tmp_path / "steady.csv", intervals_ms(0, slowing_ms=0), "%d", header="rr", comments="")
    expected = wakeful.analyze(path, heart_model=always_drowsy)
    assert expected.risk.score > wakeful.analyze(path).risk.score
    call_wakeful("batch", path, "--heart-model", always_drowsy, "--workers", 1, "--out", tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (int(row["score"]), row["settings"]) == (expected.risk.score, expected.provenance.settings_text)
    told = Session({"heart_model": str(always_drowsy)}).call("analyze", {"path": str(path)})
    assert told["risk"]["score"] == expected.risk.score
    assert told["provenance"]["settings"]["heart_model"].startswith("refitted")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("rr_ms", "no JSON"), ('{"format_version": 2}', "newer Wakeful"), ('{"window_s": 1}', "window_s")],
)
def test_a_wrong_heart_model_is_refused(always_drowsy, text, cause):
    always_drowsy.write_text(text)
    with pytest.raises(InputError, match=cause):
        wakeful.analyze(intervals_ms(0), kind="rr", heart_model=always_drowsy)


@pytest.mark.parametrize(
    ("people", "stretches", "cause"),
    [
        (PEOPLE[:2], STRETCHES, "only 2 of the people"),
        (PEOPLE[:3], [(0, 1500, "awake")], "every epoch after the baselines is awake"),
        (PEOPLE[:1], [(0, 1500, "drowsy")], "ann.csv was left out: it has no baseline"),
    ],
)
def test_too_little_gets_no_figure(folder, people, stretches, cause):
    with pytest.raises(InputError, match=f"No figure can be given.*{cause}"):
        run(EvalSettings(labels=table(folder, people=people, stretches=stretches)))


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("bo.csv,bo,0,60,dozy", "the label 'dozy' is none of"),
        ("bo.csv,bo,0,60,7", "column titled kss"),
        ("bo.csv,bo,60,30,awake", "not after its start"),
        ("bo.csv,bo,soon,30,awake", "start_s must be seconds"),
        ("bo.csv,,0,30,awake", "names no person"),
        ("nobody.csv,bo,0,30,awake", "no file is named 'nobody.csv'"),
        ("ann.csv,bo,1500,1510,awake", "another person"),
        ("ann.csv,ann,1300,1600,drowsy", "overlaps row 4"),
        ("bo.csv,bo,0,600000,awake", "bo.csv ends at 150"),
    ],
)
def test_a_bad_label_names_its_row(folder, row, problem):
    with pytest.raises(InputError, match=f"^Row 5: .*{problem}"):
        run(EvalSettings(labels=table(folder, row, people=["ann"])))


def test_a_rating_covers_the_five_minutes_before_it_and_never_reaches_the_level(folder):
    rows = ["ann.csv,Ann,5:00,3", "ann.csv,ann ,0:15:00,6", "ann.csv,ANN,960,8.0"]
    labels = read_labels(table(folder, *rows, header="file,subject,time_s,KSS"), 7, print)
    found = [(label.person, label.start_s, label.end_s, label.state) for label in labels]
    assert found == [("Ann", 0, 300, "awake"), ("Ann", 600, 900, "awake"), ("Ann", 900, 960, "drowsy")]
    assert read_labels(folder / "labels.csv", 6, print)[1].state == "drowsy"
    (session,) = load_sessions(labels, Options(kss=9, sign="nodding_off"), print)
    assert (session.drowsy.tolist(), session.circumstances.kss) == ([False] * 10 + [True] * 2, None)
    assert session.circumstances.signs == []


def test_a_baseline_may_be_another_recording_of_the_person(folder):
    labels = read_labels(table(folder, "ann.csv,ann,0,450,baseline", "bo.csv,ann,0,600,drowsy"), 7, print)
    (session,) = load_sessions(labels, Options(), print)
    assert (session.name, round(session.calibration.duration_s), session.drowsy.sum()) == ("bo.csv", 450, 20)
    assert np.nanmean(session.calibration.rr_ms) == pytest.approx(760, abs=3)


def test_an_ecgs_baseline_keeps_its_labels_and_needs_its_rate(folder):
    made = simulate(Simulation(duration_s=360, rate_hz=125, hr_bpm=66))
    write_ecg_csv(folder / "ecg.csv", made.ecg)
    labels = read_labels(table(folder, "ecg.csv,ed,0,300,baseline", "ecg.csv,ed,300,360,drowsy"), 7, print)
    with pytest.raises(InputError, match=r"Row 2: ecg\.csv"):
        load_sessions(labels, Options(), print)
    edit = f"ectopic {made.beat_times_s[50]:.2f}"
    (session,) = load_sessions(labels, Options(rate=125, edit=edit), print)
    assert np.flatnonzero(np.isnan(session.calibration.nn_ms)).tolist() == [0, 50, 51]
