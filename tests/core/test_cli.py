import io
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

import wakeful
from tests.core.recordings import write_column, write_simulated
from wakeful.evals import scenarios
from wakeful.evals.result import Figure, SuiteResult


@pytest.fixture
def ecg(tmp_path):
    write_simulated(tmp_path / "ecg.csv", hr_bpm=75, sdnn_ms=25)
    return tmp_path / "ecg.csv"


def test_json_from_a_process_equals_the_librarys(run_wakeful, ecg):
    done = run_wakeful("analyze", ecg, "--rate", 250, "--at", "2026-03-01 03:30", "--json", "--offline")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == wakeful.analyze(ecg, rate=250, at="2026-03-01T03:30").model_dump(
        mode="json"
    )


def test_help_imports_nothing_heavy():
    code = "import sys, wakeful.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "pydantic", "langgraph", "gradio"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "level"), [("normal", "Low"), ("drowsy", "Very High"), ("long-drowsy", "Very High")]
)
def test_simulate_prints_a_command_that_gives_the_samples_level(call_wakeful, tmp_path, name, level):
    command = shlex.split(
        call_wakeful("simulate", name, "--out", tmp_path / "my ecg.csv", "--seed", 7).stdout
    )
    assert command[:2] == ["wakeful", "analyze"]
    assert call_wakeful(*command[1:]).stdout.startswith(f"# Drowsiness risk: {level}\n")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "no file|not exist|not found"),
        (b"", [], "empty"),
        (np.random.default_rng(0).bytes(5000), [], "."),
        (b"Dear diary,\nnothing happened today.\n", [], "number"),
        (b"lead\n" + b"0.1\n-0.2\n0.9\n" * 2000, [], "--rate"),
        (b"800\n" * 80, ["--kss", "12"], "--kss"),
        (b"800\n" * 80, ["--out", "report.pdf"], "--out"),
    ],
    ids=["missing", "empty", "binary", "prose", "no rate", "range", "out"],
)
def test_bad_input_gets_one_line_and_exit_2(call_wakeful, tmp_path, content, options, cause):
    if content is not None:
        (tmp_path / "in.csv").write_bytes(content)
    done = call_wakeful("analyze", tmp_path / "in.csv", *options)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert re.search(cause, done.stderr, re.IGNORECASE)


def test_out_never_replaces_the_recording(call_wakeful, ecg):
    before = ecg.read_bytes()
    assert call_wakeful("analyze", ecg, "--out", ecg).returncode == 2
    assert ecg.read_bytes() == before


def test_out_writes_every_form(call_wakeful, ecg, tmp_path):
    done = call_wakeful("analyze", ecg, "--out", tmp_path / "r.md", "--out", tmp_path / "new" / "r.html")
    assert (tmp_path / "r.md").read_text(encoding="utf-8") == done.stdout
    assert (tmp_path / "new" / "r.html").read_text(encoding="utf-8").lower().startswith("<!doctype html>")


def test_ask_corrects_a_false_premise(call_wakeful, ecg):
    reply = json.loads(call_wakeful("ask", ecg, "why is SDNN high?", "--rules-only", "--json").stdout)
    assert (reply["answered_by"], "not high" in reply["text"]) == ("rules", True)
    assert set(reply["tool_calls"][0]) == {"name", "args"}


def test_chat_reads_a_question_a_line(call_wakeful, tmp_path, monkeypatch):
    rr = write_column(tmp_path / "rr.txt", 1250 + 20 * np.sin(np.arange(60)), header="")
    monkeypatch.setattr(sys, "stdin", io.StringIO("what is my pulse?\n\nquit\nwhat is RMSSD?\n"))
    done = call_wakeful("chat", rr)
    assert (done.returncode, "48" in done.stdout, "RMSSD" in done.stdout) == (0, True, False)


def test_eval_writes_its_results(call_wakeful, tmp_path):
    assert call_wakeful("eval", "scenarios", "--quick", "--out", tmp_path).returncode == 0
    run = json.loads((tmp_path / "results.json").read_text())
    assert f"commit {run['commit']}" in (tmp_path / "results.md").read_text(encoding="utf-8")
    assert len(run["suites"]["scenarios"]["figures"]) == 3


@pytest.mark.parametrize("value", [99, None])
def test_a_missed_target_exits_1(call_wakeful, monkeypatch, value):
    monkeypatch.setattr(
        scenarios, "run", lambda _: SuiteResult(figures=[Figure(name="a", value=value, target=100)])
    )
    assert call_wakeful("eval", "scenarios").returncode == 1


def test_a_suite_without_its_data_says_where_to_get_it(call_wakeful, tmp_path):
    (tmp_path / "mitdb" / "unpacked").mkdir(parents=True)
    done = call_wakeful("eval", "beats", "--data", tmp_path)
    assert (done.returncode, "physionet.org/content/mitdb" in done.stderr) == (2, True)
