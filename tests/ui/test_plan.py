"""The Plan tab, on a small phone."""

import csv

from playwright.sync_api import expect

from tests.ui.browsing import ask


def test_a_trip_and_a_roster(page, tmp_path):
    page.set_viewport_size({"width": 320, "height": 640})
    page.get_by_role("tab", name="Plan").click()
    tab, result = page.locator("#plan"), page.locator("#plan-result")
    tab.get_by_label("Leaving at").fill("20:00")
    tab.get_by_role("button", name="Forecast the trip").click()
    expect(result).to_contain_text("Give it with “Trip length”")

    (tmp_path / "log.csv").write_text("start,end\n2026-03-13 03:00,06:00")
    tab.get_by_label("Trip length").fill("3")
    tab.get_by_text("Signs, drink").click()
    tab.locator("#plan-sleep-log input[type=file]").set_input_files(tmp_path / "log.csv")
    expect(tab.locator("#plan-sleep-log .file-preview")).to_be_visible()
    tab.get_by_role("button", name="Forecast the trip").click()
    expect(result.locator(".level")).to_have_text("Very High")
    expect(result.locator(".next-step")).to_be_in_viewport(ratio=1)
    expect(result.locator(".course rect")).to_have_count(12)

    (tmp_path / "week.csv").write_text("driver;start;end\n<i>Zoë;13.03.2026 22:00;06:00", "cp1252")
    tab.locator("#plan-roster input[type=file]").set_input_files(tmp_path / "week.csv")
    expect(result.locator("tbody")).to_contain_text("<i>Zoë")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    with page.expect_download() as download:
        result.get_by_role("link", name="CSV").click()
    (row,) = csv.DictReader(download.value.path().read_text("utf-8").splitlines())
    assert (row["driver"], row["end"], row["sleep_estimated"]) == ("<i>Zoë", "2026-03-14 06:00:00", "True")

    # A check-in comes along, and what is changed here afterward stands.
    page.get_by_role("tab", name="Analyse").click()
    ask(page, "I slept 4 hours")
    for name in ("Plan", "Live"):
        page.get_by_role("tab", name=name).click()
        expect(page.locator(f"#{name.lower()}").get_by_label("Hours slept")).to_have_value("4")
    page.locator("#live").get_by_label("Hours slept").fill("5")
    page.get_by_role("tab", name="Analyse").click()
    ask(page, "I have been awake for 12 hours")
    page.get_by_role("tab", name="Live").click()
    expect(page.locator("#live").get_by_label("Hours awake")).to_have_value("12")
    expect(page.locator("#live").get_by_label("Hours slept")).to_have_value("5")
