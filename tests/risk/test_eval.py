from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import wakeful
from wakeful.evals.drowsiness import suite
from wakeful.evals.drowsiness.alarms import count_alarms
from wakeful.evals.drowsiness.fit import choose, gather
from wakeful.evals.drowsiness.labels import read_labels
from wakeful.evals.drowsiness.scores import accuracy, auroc, roc
from wakeful.evals.drowsiness.sessions import Session, load_sessions
from wakeful.evals.drowsiness.slpdb import slpdb_labels
from wakeful.evals.result import EvalSettings
from wakeful.risk.adaptive.model import shipped_model
from wakeful.schemas.options import Options


@pytest.fixture(scope="module")
def nights(data):
    return load_sessions(slpdb_labels(data), Options(), print)


def test_auroc_is_mann_whitneys_u_with_ties():
    rng = np.random.default_rng(0)
    asleep = rng.random(200) < 0.3
    scores = rng.integers(0, 5, 200) + 1.0 * asleep
    expected = mannwhitneyu(scores[asleep], scores[~asleep]).statistic / asleep.sum() / (~asleep).sum()
    assert auroc(asleep, scores) == pytest.approx(expected)
    false_rates, true_rates = np.transpose(roc([(asleep, scores)]))
    assert np.trapezoid(true_rates, false_rates) == pytest.approx(expected, abs=1e-3)


def test_sensitivity_allows_one_false_alarm_in_ten():
    scores = np.r_[np.arange(10.0), 7.5, 8, 8.5, 20]
    assert accuracy([(np.arange(14) >= 10, scores)]).sensitivity == 0.5


def test_alarms_are_counted_by_the_stage_they_begin_in():
    states = np.repeat(["ignore", "awake", "drowsy", "asleep", "awake", "asleep"], [1, 8, 2, 2, 4, 4])
    night = Session("night", "Sam", None, None, states, None)
    alert = np.zeros(63, bool)
    alert[[5, 6, 30, 31]] = True
    found = count_alarms([night], [alert])
    # One alert in 6 waking minutes. Sleep begins at 270 s, and row 30 ends at 310 s.
    assert (found.per_awake_hour, found.onsets, found.delays_s) == (pytest.approx(10), 2, [40])
    assert found.drowsy_share == pytest.approx(2 / 6)


def test_the_shipped_model_is_what_the_refit_gives(nights):
    fitted, shipped = choose(gather(nights)), shipped_model()
    assert fitted.window_s == shipped.window_s
    assert fitted.weights == pytest.approx(shipped.weights, rel=0.1)
    assert fitted.intercept == pytest.approx(shipped.intercept, abs=0.05)


def test_a_held_out_persons_labels_do_not_reach_their_model(nights):
    examples = gather(nights[:5])
    flipped = replace(examples, drowsy=examples.drowsy ^ (examples.people == 1))
    assert choose(flipped.without(1)) == choose(examples.without(1))
    assert choose(flipped) != choose(examples)


def test_the_public_functions_tell_stage_1_from_wake(nights):
    night = next(night for night in nights if night.person == "slp60")
    wakeful.calibrate(
        night.calibration.raw_ms[np.isfinite(night.calibration.raw_ms)], driver="slp60", kind="rr"
    )
    rows = wakeful.analyze(
        np.diff(night.beat_series.times_s, prepend=-0.3) * 1000, driver="slp60", kind="rr"
    ).timeline
    scores = np.array([row.drowsiness for row in rows] + [None], dtype=float)[night.rows]
    kept = night.scored & np.isfinite(scores)
    assert auroc(night.states[kept] == "drowsy", scores[kept]) > 0.78


def test_slpdb_in_a_users_table_gives_the_sessions_that_the_built_in_figures_rest_on(data, nights, tmp_path):
    import wfdb

    words = {"W": "Awake", "1": "drowsy", "M": "ignore"}
    lines = ["Recording;Subject;Start (s);End (s);State"]
    for path in sorted((data / "slpdb").glob("*.st")):
        notes = wfdb.rdann(str(path.with_suffix("")), "st")
        for start_s, note in zip(np.round(notes.sample / notes.fs), notes.aux_note, strict=True):
            state = words.get(note[0], "asleep")
            lines.append(f"{path.with_suffix('.ecg')};{path.stem[:5]};{start_s:g};{start_s + 30:g};{state}")
    (tmp_path / "labels.csv").write_text("\n".join(lines))
    own = load_sessions(read_labels(tmp_path / "labels.csv", 7, print), Options(), print)
    np.testing.assert_equal(list(map(asdict, own)), list(map(asdict, nights)))


def test_the_targets_are_met(data, nights, monkeypatch):
    monkeypatch.setattr(suite, "load_sessions", lambda *_: nights)
    result = suite.run(EvalSettings(data=data, quick=True))
    assert [figure for figure in result.figures if not figure.met] == []
    assert result.figure("Awake drive, worst other start: rows at Medium or more").value <= 10
    assert result.figure("Awake drive, worst other start: alerts").value == 0
