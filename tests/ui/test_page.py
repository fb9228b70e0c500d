"""The page in a real browser, as a visitor uses it."""

import json
import re

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

from tests.ui.browsing import ask, drop, field
from tests.ui.recordings import write_ecg, write_rr


def expect_heart_rate(page, hr_bpm):
    expect(page.locator(".tiles")).to_contain_text(re.compile(rf"rate({hr_bpm - 1}|{hr_bpm})\.\d bpm"))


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
    expect(page.locator(".why")).to_contain_text("9")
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

    drop(page, write_ecg(tmp_path / "bare.csv", header="", rate_hz=500, hr_bpm=75, sdnn_ms=20))
    page.locator("#analyse .prompt").get_by_label("Sampling rate").fill("500")
    page.keyboard.press("Enter")
    expect_heart_rate(page, 75)
    expect(page.locator(".level")).to_have_text("Low")

    drop(page, write_ecg(tmp_path / "next.csv", rate_hz=500, hr_bpm=80, sdnn_ms=20))
    expect(field(page, "Sampling rate")).to_have_value("")
    page.get_by_role("button", name="Same rate: 500").click()
    expect_heart_rate(page, 80)

    # The same value, typed again, is meant for the next file.
    field(page, "Sampling rate").fill("500")
    drop(page, write_ecg(tmp_path / "third.csv", rate_hz=500, hr_bpm=85, sdnn_ms=20))
    expect_heart_rate(page, 85)

    drop(page, tmp_path / "next.csv", write_rr(tmp_path / "strap.csv", 65))
    page.get_by_role("button", name="strap.csv", exact=True).click()
    expect_heart_rate(page, 65)

    ecg = np.loadtxt(write_ecg(tmp_path / "own.csv", hr_bpm=50, sdnn_ms=20), skiprows=1)[:, np.newaxis]
    wfdb.wrsamp("own", 250, ["mV"], ["ECG"], p_signal=ecg, fmt=["16"], write_dir=str(tmp_path))
    drop(page, tmp_path / "own.dat")
    expect(page.get_by_role("alert")).to_contain_text("drop the other files")
    drop(page, tmp_path / "own.hea")
    expect_heart_rate(page, 50)
    expect(page.get_by_label("Sampling rate").first).to_have_value("")

    page.get_by_text("Reading and scoring").click()
    page.get_by_label("Channel").first.fill("no such lead")
    page.keyboard.press("Enter")
    page.get_by_role("radio", name="ECG").check()
    page.get_by_role("button", name="Continue").click()
    expect_heart_rate(page, 50)


def test_a_check_in_takes_three_taps_and_its_signs_are_never_dropped_in_silence(page, tmp_path):
    page.set_viewport_size({"width": 360, "height": 640})
    for answer in ("2 Very alert", "8 h"):
        expect(page.get_by_role("button", name=answer, exact=True)).to_be_in_viewport(ratio=1)
        page.get_by_role("button", name=answer, exact=True).click()
    page.locator(".taps [data-pick=awake_hours]:is([data-value='1'], [data-value^='1.'])").first.click()
    # The real clock sets the level, which with no heart is never Low.
    expect(page.locator(".level")).to_have_text(re.compile("Unknown|Medium|High"))

    expect(ask(page, "I just fell asleep at the wheel")).to_contain_text(re.compile("stop", re.IGNORECASE))
    expect(page.locator(".level")).to_have_text("Very High")
    drop(page, write_rr(tmp_path / "mine.csv", 75))
    expect(page.locator(".source")).to_contain_text("mine.csv")
    expect(page.locator(".level")).to_have_text("Very High")
    expect(field(page, "Time at the end")).to_have_value("")
    for part in (".level", ".next-step", ".why"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    ask(page, "it is 3am")
    expect(field(page, "Time at the end")).to_have_value("03:00")
    drop(page, write_rr(tmp_path / "whose.csv", 76))
    expect(page.locator(".level")).to_have_text("Low")
    expect(field(page, "Time at the end")).to_have_value("")
    expect(page.locator(".left-behind", has_text="Fell asleep")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Same driver").click()
    expect(page.locator(".level")).to_have_text("Very High")
    expect(field(page, "Time at the end")).to_have_value("")


def test_the_chat_stops_a_driver_with_no_recording_and_keeps_its_talk_through_a_change(page):
    page.set_viewport_size({"width": 360, "height": 640})
    ask(page, "blorp the snarf")
    page.locator("#suggestions .choice", has_text="sleepy").click()
    reply = page.locator("#log .message.bot:has(.trail)").nth(1)
    expect(reply).to_contain_text(re.compile("stop", re.IGNORECASE))
    expect(reply).to_be_in_viewport()
    expect(field(page, "Feeling sleepy")).to_be_checked()

    field(page, "Nodding off").check()
    page.locator("#go").click()
    expect(page.locator(".level")).to_have_text("Very High")
    expect(page.locator(".level")).to_be_in_viewport()
    expect(page.locator("#log .trail")).to_have_count(2)
