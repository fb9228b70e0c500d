import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.ui.browsing import launched_page

PATIENCE_MS = int(os.environ.get("PATIENCE_MS", 90_000))
# Gradio's hidden stopwatch asks for 60 frames a second, for as long as a page is open.
NO_STOPWATCH = """{
  const next = requestAnimationFrame;
  window.requestAnimationFrame = (step) => (new Error().stack.includes("statustracker") ? 0 : next(step));
}"""
# Playwright's own list, which a second one replaces, and the address bar, which costs a second a window.
UNUSED_FEATURES = """
    AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose HttpsUpgrades
    HttpsFirstBalancedModeAutoEnable LensOverlay MediaRouter PaintHolding
    SuppressFullscreenFromUnfocusedView ThirdPartyStoragePartitioning AvoidCorsURLLoaderRestartOnRedirect
    TcpPortRandomizationWin OptimizationHints NetworkTimeServiceQuerying AimEnabled PreconnectToSearch
    WebUIOmniboxPopup WebUIOmniboxAimPopup InitialWebUI SpareRendererForSitePerProcess
"""


def new_context(chromium, **settings):
    # A low window, so that a chart is drawn only when a test scrolls to it.
    context = chromium.new_context(viewport={"width": 1280, "height": 400}, **settings)
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(NO_STOPWATCH)
    return context


@pytest.fixture(scope="session")
def _launched(tmp_path_factory):
    """Bare `wakeful`, with no --offline to hold it back. It takes longer to start than most tests run."""
    folder = tmp_path_factory.mktemp("server")
    with launched_page(folder) as running:
        yield running
    assert not list((folder / "tmp").glob("wakeful-*")), "stopping the server must remove the uploads"


@pytest.fixture(scope="module")
def server(_launched):
    """With no saved work and no driver."""
    shutil.rmtree(_launched.folder / "home", ignore_errors=True)
    return _launched


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        # Playwright turns background networking off. No page lives long enough to repay optimised JavaScript.
        args = ["--disable-gpu", "--js-flags=--no-opt --no-maglev"]
        args.append(f"--disable-features={','.join(UNUSED_FEATURES.split())}")
        launched = playwright.chromium.launch(executable_path=chromium, args=args)
        yield new_context(launched, reduced_motion="reduce")
        launched.close()


@pytest.fixture(scope="class")
def page(browser, server):
    """A new visitor for each test or class. Afterwards: nothing left loopback, and no error was raised."""
    browser.clear_cookies()
    tab, requests, errors = browser.new_page(), [], []
    tab.on("request", lambda request: requests.append(urlsplit(request.url)))
    tab.on("pageerror", lambda error: errors.append(str(error)))
    tab.on(
        "console", lambda message: "Content Security Policy" in message.text and errors.append(message.text)
    )
    tab.goto(server.url)
    tab.wait_for_selector(".recent")
    yield tab
    tab.close()
    assert {request.hostname for request in requests if request.scheme.startswith("http")} == {"127.0.0.1"}
    assert set((server.folder / "hosts").read_text().split()) == {"127.0.0.1"}
    assert not errors
    assert (server.folder / "stderr").read_text() == ""
