import os
import re
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

import wakeful
from tests.live.sensors import Bridge, as_lines, beat_series, counts, intervals
from tests.ui.visitors import Visitor, serving, wait_until
from wakeful.live.outputs.sound import NO_CONTACT
from wakeful.readers.load import read_recording
from wakeful.schemas.options import Options
from wakeful.ui.live import watches
from wakeful.ui.site import PageSettings, Retention

LOGIN = ("fleet", "secret")
# Notes the pitch of every tone that the page starts, what it says, and each request to keep the screen on.
LISTEN = """window.heard = []; window.said = []; window.locks = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) { heard.push(this.frequency.value); start.call(this, at); };
speechSynthesis.speak = (utterance) => said.push(utterance.text);
navigator.wakeLock.request = async () => (locks++, { release: () => locks-- });"""
# Wholly inside the window, and not under anything else.
IS_IN_VIEW = """(element) => {
  const { left, top, right, bottom } = element.getBoundingClientRect();
  const found = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
  return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight && element.contains(found);
}"""
NO_CONTACT_TWICE = f"heard.filter((hz) => hz === {NO_CONTACT.notes_hz[0]}).length >= 2"


def frame(visitor, token=""):
    return call(visitor.http, "live_frame", token)


def call(http, name, *data):
    return [*http.post(f"/gradio_api/run/{name}", json={"data": data}).json()["data"], None][0]


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    site = PageSettings(Options(), retention=Retention(days=1))
    with serving(site, tmp_path_factory.mktemp("private")) as running:
        yield running


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with serving(PageSettings(Options(), ":".join(LOGIN)), tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture(scope="module")
def tab(browser, private):
    """One page for all the drives, since loading it takes longer than any of them."""
    tab, hosts, errors = browser.new_page(), set(), []
    tab.add_init_script(LISTEN)
    tab.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    tab.on("pageerror", lambda error: errors.append(str(error)))
    tab.goto(private.url)
    yield tab
    tab.close()
    assert hosts - {None} == {"127.0.0.1"}
    assert not errors


@pytest.fixture
def live(browser, private, tab):
    """The Live tab, with a loopback sensor named in its form. Afterwards the drive is stopped."""
    bridge, form = Bridge(), tab.locator("#live-form")
    tab.evaluate("heard.length = said.length = 0")
    tab.get_by_role("tab", name="Live").click()
    tab.get_by_label("Real sensor").click()
    tab.get_by_label("Port or address").fill(bridge.address)
    if not form.get_by_label("Time of day").is_visible():
        form.get_by_role("button", name="Sleep and circumstances").click()
    form.get_by_label("Time of day").fill("10:00")
    form.get_by_label("Kind of data").fill("")
    with bridge.server, Visitor(private.url) as onlooker:
        yield SimpleNamespace(
            tab=tab,
            form=form,
            bridge=bridge,
            frame=lambda: frame(onlooker),
            screen=tab.locator(".live-screen"),
            bar=tab.locator("#live-bar"),
            acknowledge=tab.get_by_role("button", name="Acknowledge"),
            part=lambda name: tab.locator(f'[data-part="{name}"]'),
            button=lambda name: tab.locator("#live").get_by_role("button", name=name, exact=True),
        )
        browser.set_offline(False)
        call(onlooker.http, "live_control", frame(onlooker)["token"], "stop")
        wait_until(lambda: frame(onlooker)["summary"])
    expect(tab.locator(".live-screen")).to_have_attribute("data-running", "false")


@contextmanager
def driving(live):
    """Start a drive on a calm heart, which goes on beating. Yields a function that skips seconds ahead."""
    live.form.get_by_label("Kind of data").fill("rr")
    live.tab.click("#live-start")
    beats, over, lock = iter(intervals(3000)), threading.Event(), threading.Lock()
    with live.bridge.accept() as sensor:

        def send(seconds):
            with lock:
                sensor.sendall(b"".join(next(beats) for _ in range(round(seconds / 0.83))))

        def beat_on():
            while not over.wait(0.8) and sensor.fileno() >= 0:
                try:
                    send(0.8)
                except OSError:
                    return

        send(70)
        threading.Thread(target=beat_on, daemon=True).start()
        try:
            expect(live.screen).to_have_attribute("data-running", "true")
            expect(live.part("level")).to_have_text("Low")
            yield send
        finally:
            over.set()


def raise_alert(live, send):
    live.button("Nodding off").click()
    expect(live.part("level")).to_have_text("Very High")
    send(30)
    expect(live.acknowledge).to_be_visible()


def ask(live, question):
    live.tab.get_by_label("Your question about the drive").fill(question)
    live.tab.keyboard.press("Enter")
    expect(live.tab.locator("#live-log .asked").first).to_have_text(question)
    return live.tab.locator("#live-log .asked:first-child + .answer")


def photograph(tab, name):
    if folder := os.environ.get("SCREENSHOTS"):
        tab.screenshot(path=f"{folder}/{name}.png")


def test_a_reload_in_mid_alert_rejoins_the_drive_and_stop_opens_what_was_shown(live):
    with driving(live) as send:
        expect(ask(live, "<b>what</b> is my risk level?")).to_contain_text("Low")
        assert live.tab.evaluate("locks") == 1
        raise_alert(live, send)
        live.tab.wait_for_function("heard.includes(880) && said.some((text) => /Pull over/.test(text))")
        token = live.frame()["token"]

        dialogs = []
        live.tab.once("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
        live.tab.reload()
        assert dialogs == ["beforeunload"]
        expect(live.acknowledge).to_be_visible()
        expect(live.part("level")).to_be_visible()
        expect(live.tab.locator('.live-timeline [data-level="Low"]').first).to_be_visible()
        expect(live.tab.locator("#live-log .asked")).to_have_text("<b>what</b> is my risk level?")
        live.part("level").click()
        live.tab.wait_for_function("heard.some((hz) => hz >= 880)")
        live.tab.set_viewport_size({"width": 1280, "height": 900})
        photograph(live.tab, "desktop")
        live.acknowledge.click()
        expect(live.bar).to_have_attribute("data-state", "acknowledged")
        assert live.frame()["token"] == token

        live.button("Stop").click()
        expect(live.tab.locator("#verdict .verdict")).to_have_attribute("data-level", "Very High")
        expect(live.tab.locator("#verdict .verdict")).to_be_visible()
        expect(live.tab.get_by_role("link", name="Report with plots")).to_be_visible()
        expect(live.tab.locator("#inputs").get_by_label("Nodding off")).to_be_checked()
        photograph(live.tab, "stopped")
    with live.tab.expect_download() as download:
        live.bar.get_by_role("link", name="Download the recording").click()
    download.value.save_as(path := download.value.path().with_suffix(".csv"))
    timeline = wakeful.analyze(path).timeline
    assert [[row.level, row.alert] for row in timeline] == [row[:2] for row in live.frame()["rows"]]
    assert (timeline[5].level, timeline[-1].alert) == ("Low", True)
    assert live.tab.evaluate("locks") == 0

    live.tab.get_by_role("tab", name="Live").click()
    photograph(live.tab, "ended")
    kept = re.search(r"Recorded to (.*\.csv)", live.part("summary").inner_text())[1]
    assert os.path.isfile(kept)  # noqa: PTH113
    live.tab.once("dialog", lambda dialog: dialog.accept())
    live.button("Delete the recording").click()
    wait_until(lambda: live.tab.wait_for_timeout(20) or not os.path.exists(kept))  # noqa: PTH110


def test_a_cut_connection_is_told_and_heard_and_loses_nothing(live, browser):
    live.tab.set_viewport_size({"width": 360, "height": 640})
    with driving(live) as send:
        browser.set_offline(True)
        expect(live.bar).to_contain_text("No contact with the monitor")
        expect(live.part("level")).to_have_text("Unknown")
        expect(live.part("hr")).to_have_text("unknown")
        live.button("9").click()
        live.tab.evaluate("scrollTo(0, 0)")
        photograph(live.tab, "cut")
        live.tab.wait_for_function(NO_CONTACT_TWICE)
        rows = len(live.frame()["rows"])
        send(30)
        wait_until(lambda: len(live.frame()["rows"]) >= rows + 2)

        browser.set_offline(False)
        expect(live.part("facts")).to_contain_text("sleepiness 9")
        expect(live.part("level")).to_have_text("Very High")
        expect(live.bar).not_to_contain_text("No contact")
        live.button("Stop").click()
        wait_until(lambda: live.tab.wait_for_timeout(20) or live.frame()["recording"])
        expect(live.tab.locator("#verdict .verdict")).to_contain_text(live.frame()["recording"])


def test_a_frozen_page_wakes_to_the_alert_that_began_meanwhile(live, browser, private):
    with driving(live) as send, Visitor(private.url) as passenger:
        # A paused debugger stops every script and timer, as a sleeping phone does.
        session = browser.new_cdp_session(live.tab)
        session.send("Debugger.enable")
        paused = []
        session.on("Debugger.paused", paused.append)
        session.send("Debugger.pause")
        wait_until(lambda: session.send("Browser.getVersion") and paused)
        until_s = time.monotonic() + 4
        call(passenger.http, "live_control", frame(passenger)["token"], "kss 9")
        send(40)
        wait_until(lambda: live.frame()["state"] == "alert" and time.monotonic() > until_s)
        session.send("Debugger.disable")
        expect(live.screen).to_have_attribute("data-state", "alert")
        expect(live.acknowledge).to_be_visible()
        live.tab.wait_for_function("heard.some((hz) => hz >= 880)")


def test_a_second_start_leaves_the_drive_running_and_the_chat_offers_choices(live):
    with driving(live):
        token = live.frame()["token"]
        live.tab.get_by_label("Port or address").fill("")
        live.tab.click("#live-start")
        expect(live.form).to_contain_text("A drive is running already")
        assert (live.frame()["token"], live.frame()["summary"]) == (token, None)

        expect(ask(live, "blorp")).to_be_visible()
        live.tab.locator("#live-log .chip", has_text="sleepy").click()
        expect(live.part("level")).to_have_text("High")
        expect(live.button("Feeling sleepy")).to_have_attribute("aria-pressed", "true")
        live.button("Feeling sleepy").click()
        expect(live.part("level")).to_have_text("Low")


@pytest.mark.parametrize(("width", "height"), [(360, 640), (375, 667)])
def test_a_small_phone_shows_the_drive_at_a_glance_and_the_alert_everywhere(live, width, height):
    def assert_at_a_glance():
        buttons = [live.button(name) for name in ("I feel sleepy", "Mark a break", "Stop")]
        for shown in (live.part("level"), live.part("advice"), live.part("hr"), *buttons):
            wait_until(lambda shown=shown: shown.evaluate(IS_IN_VIEW))
        assert all(button.bounding_box()["height"] >= 60 for button in buttons)
        assert live.tab.evaluate("document.documentElement.scrollWidth") <= width

    live.tab.set_viewport_size({"width": width, "height": height})
    with driving(live) as send:
        photograph(live.tab, f"calm-{width}")
        assert_at_a_glance()
        raise_alert(live, send)
        photograph(live.tab, f"scrolled-{width}")
        live.tab.evaluate("scrollTo(0, 0)")
        photograph(live.tab, f"alert-{width}")
        assert_at_a_glance()
        for name in ("Analyse", "Plan", "Fleet", "Drivers", "Live"):
            live.tab.get_by_role("tab", name=name).click()
            for top in (100_000, 0):
                live.tab.evaluate(f"scrollTo(0, {top})")
                assert live.acknowledge.evaluate(IS_IN_VIEW), (name, top)
        live.acknowledge.click()
        expect(live.acknowledge).to_be_hidden()


def test_a_missing_rate_is_asked_for_in_plain_sight_and_a_taken_name_blocks_nothing(live, tmp_path):
    live.tab.set_viewport_size({"width": 360, "height": 640})
    (taken := tmp_path / "drive.csv").write_text("precious")
    live.tab.get_by_label("Record to").fill(str(taken))
    live.tab.click("#live-start")
    rate, ecg = live.form.get_by_label("Sampling rate"), counts(60)
    with live.bridge.accept() as sensor:
        sensor.sendall(as_lines(ecg[:2500]))
        expect(rate).to_be_focused()
    expect(live.part("summary")).to_contain_text("Sampling rate")
    photograph(live.tab, "rate")
    assert rate.evaluate(IS_IN_VIEW)
    assert live.part("summary").evaluate(IS_IN_VIEW)

    rate.fill("250")
    live.tab.click("#live-start")
    with live.bridge.accept() as sensor:
        sensor.sendall(as_lines(ecg))
        expect(live.bar).to_contain_text("Signal lost")
        expect(live.part("level")).to_have_text("Unknown")
        live.tab.wait_for_function("heard.includes(330)")
        live.button("Stop").click()
        wait_until(lambda: live.frame()["summary"])
    np.testing.assert_allclose(read_recording(tmp_path / "drive-2.csv").samples[: len(ecg)], ecg)
    assert taken.read_text() == "precious"


def start(visitor, **values):
    shown = visitor.do("start_monitor", values)
    token = re.search(r'"([\w-]{43})"', shown)
    return token[1] if token else shown


def test_a_shared_page_opens_no_address_or_file_of_a_visitors(shared, tmp_path):
    bridge, path = Bridge(), tmp_path / "drive.csv"
    with bridge.server, Visitor(shared.url, LOGIN) as visitor:
        with pytest.raises(AssertionError, match="error"):
            visitor.do("start_monitor", {"Source": "Real sensor", "Port or address": bridge.address})
        token = start(visitor, **{"Port or address": bridge.address, "Record to (optional)": str(path)})
        assert frame(visitor, token)["facts"].endswith("simulated sensor")
        call(visitor.http, "live_control", token, "stop")
        assert not path.exists()
        bridge.server.setblocking(False)
        with pytest.raises(BlockingIOError):
            bridge.accept()
    unknown = httpx.post(f"{shared.url}/gradio_api/run/live_frame", json={"data": [token]}, trust_env=False)
    assert unknown.status_code == 401


def test_on_a_shared_page_only_its_own_visitor_rejoins_a_drive(shared, tmp_path):
    (path := tmp_path / "rr.txt").write_bytes(as_lines(np.diff(beat_series(60).beat_times_s)))
    replay = {"Source": "Replay a recording", "Speed": 60, "Signs noticed": ["yawning"]}
    with Visitor(shared.url, LOGIN) as owner, Visitor(shared.url, LOGIN) as other:
        owner.do("upload_replay", {"file": owner.upload(path)})
        assert "no recording to replay" in start(other, **replay)
        token = start(owner, **replay)
        with Visitor(shared.url, LOGIN, owner.http.cookies) as reloaded:
            wait_until(lambda: frame(reloaded)["summary"])
            ended = frame(reloaded)
        assert (ended["token"], ended["level"]) == (token, "High")
        assert "mean heart rate 72 bpm" in ended["summary"][0]
        assert str(shared.folder) not in str(ended)
        assert frame(other) is frame(other, token) is None
        address = f"/wakeful/drives/{token}/recording.csv"
        assert [visitor.http.get(address).status_code for visitor in (owner, other)] == [200, 404]


def test_a_sleep_log_counts_in_a_live_drive_and_delete_all_takes_both(shared, tmp_path):
    (log := tmp_path / "log.csv").write_text("start,end\n2026-03-02 03:00,2026-03-02 06:00\n")
    with Visitor(shared.url, LOGIN) as visitor:
        token = start(visitor, **{"file": visitor.upload(log)[0], "Time of day": "2026-03-02 10:00"})
        wait_until(lambda: frame(visitor)["level"] == "Very High")
        assert "3 h" in " ".join(frame(visitor)["reasons"])
        call(visitor.http, "live_control", token, "stop")
        wait_until(lambda: frame(visitor)["summary"])
        visitor.tap("manage_saved", "delete_all")
        assert frame(visitor) is None
    assert not list(shared.folder.rglob("log.csv"))


def test_a_drive_that_nobody_watches_is_ended_and_says_why(shared, monkeypatch):
    monkeypatch.setattr(watches, "UNWATCHED_S", 0.0)
    with Visitor(shared.url, LOGIN) as visitor:
        start(visitor)
        wait_until(lambda: frame(visitor)["summary"])
        assert "no page had shown it" in frame(visitor)["summary"][0]
