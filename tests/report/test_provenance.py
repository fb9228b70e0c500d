import csv
import hashlib
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import wakeful
from wakeful.api.analysis import start_thread
from wakeful.report.export import render_export
from wakeful.report.period import load_period
from wakeful.report.period_export import export_period
from wakeful.report.planning import render_trip


@pytest.fixture
def path(tmp_path):
    rr_ms = 800 + 30 * np.sin(1.3 * np.arange(150)) + np.random.default_rng(0).normal(0, 8, 150)
    np.savetxt(path := tmp_path / "rr.csv", rr_ms, "%d", header="rr_ms", comments="")
    return path


def test_every_export_names_the_version_the_input_and_the_settings(path):
    thread = start_thread(path, detrend=500, edit="exclude 10-20", taken="alcohol")
    texts = {
        form: render_export(form, thread.context, thread.recording)
        for form in ("json", "markdown", "html", "timeline", "beats")
    }
    for text in texts.values():
        assert hashlib.sha256(path.read_bytes()).hexdigest() in text
        assert wakeful.__version__ in text
    assert json.loads(texts["json"])["provenance"]["settings"] == {
        "taken": "alcohol",
        "detrend": "500",
        "edit": "exclude 10-20",
    }
    assert all("detrend=500" in texts[form] for form in ("markdown", "html", "timeline"))
    # What the driver took changes no beat, and that table is the one that gets passed around.
    assert {row["settings"] for row in csv.DictReader(texts["beats"].splitlines())} == {"edit=exclude 10-20"}


def test_a_later_change_is_named_too(path):
    thread = start_thread(path)
    before = thread.analysis.provenance
    thread.rescore({"kss": 8})
    assert (before.settings, thread.analysis.provenance.settings) == ({}, {"kss": "8"})
    assert thread.analysis.provenance.input_sha256 == before.input_sha256


def test_a_file_of_settings_is_named_by_what_it_changes(path, tmp_path):
    (rules := tmp_path / "sam.toml").write_text("[levels]\nmedium = 21\n")
    assert wakeful.analyze(path, thresholds=rules).provenance.settings == {"thresholds.levels.medium": "21"}


def test_the_methods_paragraph_follows_the_settings(path):
    usual = wakeful.analyze(path).provenance.methods
    assert "not detrended" in usual
    assert "LF (0.04–0.15 Hz)" in usual
    changed = wakeful.analyze(
        path, detrend=500, lf_band="0.05-0.15", cleaning="off", ar_order=12
    ).provenance.methods
    for words in ("λ = 500", "LF (0.05–0.15 Hz)", "not screened", "0 of 150 intervals", "order 12"):
        assert words in changed


def test_a_batch_names_each_input(path, tmp_path, call_wakeful):
    call_wakeful("batch", path, "--detrend", 500, "--workers", 1, "--out", tmp_path / "table.csv")
    (row,) = csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["input_sha256"], row["settings"]) == (
        hashlib.sha256(path.read_bytes()).hexdigest(),
        "detrend=500",
    )


def test_a_plan_names_its_input_and_its_settings(tmp_path, call_wakeful):
    (rules := tmp_path / "rules.toml").write_text("[levels]\nmedium = 21\n")
    (roster := tmp_path / "roster.csv").write_text(
        "driver,start,end\nAnn,2026-03-02 22:00,2026-03-03 04:00\n"
    )
    for name in ("out.csv", "out.json", "out.md"):
        call_wakeful("plan", roster, "--break-every", 90, "--thresholds", rules, "--out", tmp_path / name)
        text = (tmp_path / name).read_text("utf-8")
        assert hashlib.sha256(roster.read_bytes()).hexdigest() in text
        assert wakeful.__version__ in text
        assert "thresholds.levels.medium" in text
    trip = wakeful.plan(depart="2026-03-02 22:00", hours=3, kss=7, break_every=90)
    expected = {"depart": "2026-03-02 22:00:00", "hours": "3", "break_every": "90", "kss": "7"}
    assert trip.provenance.settings == expected
    assert "kss=7" in render_trip(trip)


def test_the_report_for_a_period_names_each_drives_input(path):
    wakeful.analyze(path, driver="Ann", at="2026-03-02 10:00", detrend=500)
    period, sha256 = load_period(None, None), hashlib.sha256(path.read_bytes()).hexdigest()
    titles, cells = openpyxl.load_workbook(io.BytesIO(export_period(period, ".xlsx")))["Drives"].values
    row = dict(zip(titles, cells, strict=True))
    assert (row["wakeful_version"], row["input_sha256"]) == (wakeful.__version__, sha256)
    page = export_period(period, ".html").decode()
    assert (sha256 in page, "detrend=500" in page, "detrend=500" in row["settings"]) == (True, True, True)


def test_the_citation_is_of_this_version():
    assert f"\nversion: {wakeful.__version__}\n" in (Path(__file__).parents[2] / "CITATION.cff").read_text()
