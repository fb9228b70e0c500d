import compileall
import gc
import os
import shutil
import socket
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("WAKEFUL_DATA") or ROOT.parent / "shared" / "data").resolve()
SLOW_FOLDERS = ("ui", "live", "batch", "risk", "released")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_configure(config):
    # As the command does: most objects here belong to libraries, and are never garbage.
    gc.set_threshold(200_000)
    # Where Python may not write bytecode, each process that a test starts would compile Wakeful again.
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "wakeful", quiet=2)


def pytest_collection_modifyitems(items):
    """Files with slow tests come first and small ones last, so that the workers end together."""
    sizes = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.parent.name not in SLOW_FOLDERS, -sizes[item.path], item.path))


@pytest.fixture(scope="session", autouse=True)
def _no_user_settings(tmp_path_factory):
    """Keep the user's own settings, keys and stored drivers out of every test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("WAKEFUL_", "OPENAI_", "ANTHROPIC_", "OLLAMA_", "LANGSMITH_", "LANGCHAIN_")):
                patch.delenv(name)
        patch.setenv("WAKEFUL_HOME", str(tmp_path_factory.mktemp("home")))
        # A test that forgets its loopback server must fail here, not reach a real service.
        with socket.socket() as unanswered:
            unanswered.bind(("127.0.0.1", 0))
            for service in ("FORECAST", "ARCHIVE", "GEOCODING", "OVERPASS"):
                patch.setenv(f"WAKEFUL_{service}_URL", f"http://127.0.0.1:{unanswered.getsockname()[1]}/")
            yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """A fresh WAKEFUL_HOME."""
    monkeypatch.setenv("WAKEFUL_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not (DATA / "mitdb").is_dir():
        pytest.skip("needs the real recordings: set WAKEFUL_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def chromium():
    """The path of a Chromium to drive."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    pytest.skip("needs Chromium on the PATH")


@pytest.fixture
def run_wakeful():
    """Run the command in a process of its own."""

    def run(*args, **kwargs):
        command = [sys.executable, "-m", "wakeful", *map(str, args)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=240, **kwargs)

    return run


@pytest.fixture
def call_wakeful(monkeypatch, capsys):
    """Run the command in this process, which saves seconds of imports."""
    from wakeful.cli.app import main

    def call(*args):
        monkeypatch.setattr(sys, "argv", ["wakeful", *map(str, args)])
        with pytest.raises(SystemExit) as ended:
            main()
        return subprocess.CompletedProcess(args, ended.value.code or 0, *capsys.readouterr())

    return call


def _fail_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))
