"""A reload, a lost connection, a second tab, a restart and a second visitor, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.ui.browsing import ask, drop, field, launched_page
from tests.ui.conftest import new_context
from tests.ui.recordings import write_ecg, write_rr


@pytest.fixture
def visit(browser):
    """Opens the page in a browser that has never seen it."""
    contexts = []

    def open_page(url, **settings):
        contexts.append(new_context(browser.browser, reduced_motion="reduce", **settings))
        page = contexts[-1].new_page()
        page.goto(url)
        page.wait_for_selector(".recent")
        return page

    yield open_page
    for context in contexts:
        context.close()


def expect_the_work(page, messages):
    expect(page.locator(".source")).to_contain_text("night.csv")
    expect(page.locator(".level")).to_have_text("Very High")
    expect(field(page, "Hours slept")).to_have_value("3")
    expect(field(page, "Alcohol")).to_be_checked()
    expect(page.locator("#log .trail")).to_have_count(messages)


def expect_the_fleet(page):
    page.get_by_role("tab", name="Fleet").click()
    expect(page.locator(".fleet .name")).to_have_text(["truck.csv"])


def test_work_comes_back_after_a_reload_a_lost_connection_and_a_kill(visit, tmp_path):
    with launched_page(tmp_path) as first:
        page = visit(first.url)
        page.get_by_role("tab", name="Fleet").click()
        drop(page, write_rr(tmp_path / "truck.csv", 66), zone="#fleet")
        expect_the_fleet(page)
        page.get_by_role("tab", name="Analyse").click()
        field(page, "Alcohol").check()
        drop(page, write_ecg(tmp_path / "night.csv", hr_bpm=75))
        expect(page.locator(".level")).to_be_visible()
        ask(page, "I slept 3 hours")
        with page.expect_response("**/run/**"):
            field(page, "Humidity").fill("40")

        page.reload()
        expect_the_work(page, 1)
        expect(field(page, "Humidity")).to_have_value("40")
        expect(page.locator(".edited")).to_be_visible()

        second_tab = page.context.new_page()
        second_tab.goto(first.url)
        expect_the_work(second_tab, 1)
        page.context.set_offline(True)
        page.context.set_offline(False)
        ask(second_tab, "show the ECG")
        expect_the_work(second_tab, 2)
        # Each tab goes on with what it shows, whatever the other has turned to.
        drop(second_tab, write_rr(tmp_path / "other.csv", 90))
        expect(second_tab.locator(".source")).to_contain_text("other.csv")
        second_tab.close()
        page.context.set_offline(True)
        page.context.set_offline(False)
        expect_the_work(page, 2)
        expect(ask(page, "what is my heart rate?")).to_contain_text("75")
        first.process.kill()

    with launched_page(tmp_path, port=first.port) as second:
        page.reload()
        expect_the_work(page, 3)
        expect_the_fleet(page)
        page.get_by_role("button", name="truck.csv", exact=True).click()
        expect(page.locator(".tiles")).to_contain_text("66.0 bpm")
        page.close()

        page = visit(second.url)
        page.locator(".recent .open", has_text="night.csv").click()
        expect_the_work(page, 3)
        expect(page.locator("#log [data-src*=ecg] .js-plotly-plot")).to_be_attached()
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Delete night.csv").click()
        expect(page.locator(".welcome").first).to_be_visible()
        expect(field(page, "Hours slept")).to_have_value("")
        assert not list((tmp_path / "home").rglob("night.csv"))
    assert (tmp_path / "stderr").read_text() == ""


def test_two_visitors_of_a_shared_page_each_get_back_their_own(visit, tmp_path):
    with launched_page(tmp_path, "ui", "--login", "fleet:secret") as shared:
        login = {"username": "fleet", "password": "secret"}
        pages = {name: visit(shared.url, http_credentials=login) for name in ("ana", "ben")}
        for name, page in pages.items():
            drop(page, write_rr(tmp_path / f"{name}.csv", 70))
            expect(page.locator(".level")).to_be_visible()
        for name, page in pages.items():
            page.reload()
            expect(page.locator(".source")).to_contain_text(f"{name}.csv")
            expect(page.locator(".recent .open b")).to_have_text([f"{name}.csv"])
        anas_report = pages["ana"].get_by_role("link", name="Markdown").evaluate("link => link.href")
        statuses = [
            page.evaluate("url => fetch(url).then(got => got.status)", anas_report) for page in pages.values()
        ]
        assert statuses == [200, 404]
    assert not list(tmp_path.glob("*/**/ana.csv"))
