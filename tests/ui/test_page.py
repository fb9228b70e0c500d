"""The page in a real browser, as a visitor uses it."""

import json
import re

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

from tests.ui.recordings import write_ecg, write_rr


def drop(page, *paths, zone="#choose"):
    page.locator(f"{zone} input[type=file]").set_input_files(paths)


def ask(page, question):
    answered = page.locator("#log .trail").count()
    page.get_by_placeholder("Ask a question").fill(question)
    page.keyboard.press("Enter")
    expect(page.locator("#log .trail")).to_have_count(answered + 1)
    return page.locator("#log .message.bot").last


def test_a_real_ecg_gets_its_level_and_an_answer_from_its_own_numbers(page, data, tmp_path):
    ecg = wfdb.rdrecord(data / "mitdb" / "123", sampto=60 * 360).p_signal[:, 0]
    np.savetxt(tmp_path / "123.csv", ecg, fmt="%.3f", header="ECG", comments="")
    page.get_by_label("Sampling rate").fill("360")
    drop(page, tmp_path / "123.csv")

    expect(page.locator(".level")).to_have_text("High")
    expect(page.locator(".gauge")).to_have_accessible_name("Gauge: score 65 of 175")
    reply = ask(page, "why is SDNN high?").inner_text()
    assert float(re.search(r"([\d.]+) ms", reply)[1]) == pytest.approx(93.2, rel=0.15)

    # Dragging across the trace brings the file's own samples for that stretch.
    plot = page.locator("#details [data-src$=ecg]")
    plot.scroll_into_view_if_needed()
    expect(plot).to_have_attribute("aria-busy", "false")
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 360, box["y"] + 80, steps=3)
    with page.expect_response(re.compile(r"ecg\?start_s=")):
        page.mouse.up()
    expect(plot).to_have_attribute("aria-busy", "false")
    times_s, values = plot.locator(".js-plotly-plot").evaluate(
        "plot => [Array.from(plot._fullData[0].x), Array.from(plot._fullData[0].y)]"
    )
    first = round(times_s[0] * 360)
    assert 1000 < len(values) < 4000
    assert values == pytest.approx(ecg[first : first + len(values)], abs=1e-3)


def test_a_sample_can_be_questioned_rescored_and_downloaded_on_a_phone(page, browser, tmp_path):
    page.set_viewport_size({"width": 320, "height": 640})
    page.get_by_role("button", name="Alert driver").click()
    expect(page.locator(".level")).to_have_text("Low")
    expect(page.locator(".next-step")).to_be_in_viewport(ratio=1)
    expect(page.get_by_label("Minutes driven").first).to_have_value("30")

    page.get_by_role("button", name="Why is my risk Low?").click()
    expect(page.locator("#log .trail")).to_contain_text("explain_score")
    expect(ask(page, "plot the first 10 seconds").locator(".js-plotly-plot").first).to_be_in_viewport()
    trace = page.locator("#details [data-src$=intervals]")
    trace.scroll_into_view_if_needed()
    expect(trace.locator(".js-plotly-plot")).to_be_visible()
    ask(page, "I have been driving for three hours")
    expect(page.locator(".level")).to_have_text("Medium")
    expect(page.get_by_label("Minutes driven").first).to_have_value("180")
    trace.scroll_into_view_if_needed()
    expect(trace.locator(".js-plotly-plot")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 320

    for link, name in (("JSON", "analysis.json"), ("Report with plots", "report.html")):
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        assert download.value.suggested_filename == f"Alert driver, mid-morning (simulated)-{name}"
        download.value.save_as(tmp_path / name)
    assert json.loads((tmp_path / "analysis.json").read_text("utf-8"))["risk"]["score"] == 40

    report, requests = browser.new_page(), []
    report.on("request", lambda request: requests.append(request.url))
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".level")).to_have_text("Medium")
    expect(report.locator(".chart:has(.trace)")).to_have_count(report.locator(".chart").count())
    assert report.locator(".chart").count() >= 4
    assert requests == [report.url]
    report.close()

    # What was said about the sample does not pass to the visitor's own recording.
    drop(page, write_rr(tmp_path / "own.csv", 75))
    expect(page.locator(".source")).to_contain_text("own.csv")
    expect(page.locator(".level")).to_have_text("Low")
    expect(page.locator(".edited")).to_be_hidden()
    page.get_by_label("Sleepiness").first.fill("99")
    expect(page.locator(".edited")).to_be_visible()
    page.keyboard.press("Enter")
    page.locator("#analyse .prompt").get_by_label("Sleepiness").fill("9")
    page.keyboard.press("Enter")
    expect(page.locator(".level")).to_have_text("Very High")
    expect(page.locator(".verdict")).to_contain_text("sleepiness is 9 of 9")
    expect(page.locator(".edited")).to_be_hidden()
    # The widest level must not push anything out of the card.
    for part in (".next-step", ".gauge"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_each_file_replaces_the_last_result_and_inherits_nothing_silently(page, tmp_path):
    page.get_by_role("button", name="long night drive").click()
    expect(page.locator(".level")).to_have_text("Very High")

    (tmp_path / "notes {{1}} ${2}.txt").write_text("<img src=x> nothing but words\n")
    drop(page, tmp_path / "notes {{1}} ${2}.txt")
    expect(page.get_by_role("alert")).to_contain_text("No result for notes")
    expect(page.locator(".level, .factors, #log .trail")).to_have_count(0)
    expect(page.get_by_label("Time at the end").first).to_have_value("")

    drop(page, write_ecg(tmp_path / "bare.csv", header="", rate_hz=500, hr_bpm=75, sdnn_ms=0))
    page.locator("#analyse .prompt").get_by_label("Sampling rate").fill("500")
    page.keyboard.press("Enter")
    expect(page.locator(".tiles")).to_contain_text("75.0 bpm")
    expect(page.locator(".level")).to_have_text("Low")

    drop(page, write_ecg(tmp_path / "next.csv", rate_hz=500, hr_bpm=80, sdnn_ms=0))
    expect(page.locator(".tiles")).to_contain_text("80.0 bpm")
    expect(page.locator(".verdict")).to_contain_text("the last file's 500 Hz was used")

    ecg = np.loadtxt(write_ecg(tmp_path / "own.csv", hr_bpm=50, sdnn_ms=0), skiprows=1)[:, np.newaxis]
    wfdb.wrsamp("own", 250, ["mV"], ["ECG"], p_signal=ecg, fmt=["16"], write_dir=str(tmp_path))
    drop(page, tmp_path / "own.dat", tmp_path / "own.hea")
    expect(page.locator(".tiles")).to_contain_text("50.0 bpm")
    expect(page.get_by_label("Sampling rate").first).to_have_value("")

    page.get_by_text("Reading and scoring").click()
    page.get_by_label("Channel").first.fill("no such lead")
    page.keyboard.press("Enter")
    page.get_by_role("radio", name="ECG").check()
    page.get_by_role("button", name="Continue").click()
    expect(page.locator(".tiles")).to_contain_text("50.0 bpm")


class TestASafetyOfficer:
    """One visit serves both, since they use different tabs."""

    def test_the_fleet_lists_the_riskiest_first_and_opens_a_row(self, page, tmp_path):
        (tmp_path / "flat.csv").write_text("ECG\n" + "0\n" * 15_000)
        (tmp_path / "words.txt").write_text("nothing but words\n")
        (tmp_path / "manifest.csv").write_text("file,at,scoring\nnight.csv,03:30,Classic\n")
        for name, hr_bpm in (("alert.csv", 75), ("night.csv", 55), ("slow.csv", 50)):
            write_rr(tmp_path / name, hr_bpm)
        page.get_by_role("tab", name="Fleet").click()
        drop(page, *tmp_path.glob("*.*"), zone="#fleet")

        names = page.locator(".fleet .name")
        expect(names).to_have_text(["night.csv", "slow.csv", "flat.csv", "words.txt", "alert.csv"])
        expect(page.locator(".fleet .badge")).to_have_text(
            ["Very High", "Medium", "Unknown", "No result", "Low"]
        )
        page.get_by_role("button", name="Heart rate").click()
        expect(names).to_have_text(["flat.csv", "words.txt", "alert.csv", "night.csv", "slow.csv"])

        expect(page.locator(".fleet tbody tr").nth(3)).to_contain_text("Time of day +40; Slow heart rate +30")

        page.get_by_role("button", name="night.csv").press("Enter")
        expect(page.locator(".verdict")).to_be_focused()
        expect(page.locator(".gauge")).to_have_accessible_name("Gauge: score 70 of 175")
        expect(ask(page, "what is my heart rate?")).to_contain_text("55")

        ask(page, "I have been driving for three hours")
        page.get_by_role("tab", name="Fleet").click()
        expect(page.locator(".fleet tr", has_text="night.csv").locator("[data-label=Score]")).to_have_text(
            "110"
        )

    def test_a_driver_is_calibrated_exported_and_deleted(self, page, tmp_path):
        name = 'Zoë <b>"${1+1}" & {{co}}'
        page.get_by_role("tab", name="Drivers").click()
        tab = page.locator("#drivers")
        drop(page, write_rr(tmp_path / "alert.csv", 70, beats=500), zone="#drivers")
        expect(tab).to_contain_text("Ready: alert.csv")
        tab.get_by_label("Name").fill(name)
        tab.get_by_role("button", name="Calibrate").click()
        expect(tab.locator("tbody td").first).to_have_text(name)
        expect(tab.locator("tbody")).to_contain_text("70 bpm")

        with page.expect_download() as download:
            tab.get_by_role("link", name="Export").click()
        assert name in json.loads(download.value.path().read_text("utf-8")).values()

        page.once("dialog", lambda dialog: dialog.accept())
        tab.get_by_role("button", name="Delete").click()
        expect(tab).to_contain_text(f"Deleted {name}")
        expect(tab.locator("tbody")).to_have_count(0)
