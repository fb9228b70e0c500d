"""What the page saves, who can reach it, and the commands that go on with it."""

import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.ui.recordings import write_rr
from tests.ui.visitors import Visitor, result_address, serving
from wakeful.api.saved import SavedAnalysis
from wakeful.evals.grounding.server import ScriptedModel
from wakeful.nodes.state import RunContext
from wakeful.schemas.options import Options
from wakeful.store.drivers import delete_driver, list_drivers, rename_driver
from wakeful.store.recordings import recordings_folder
from wakeful.store.saved import SavedStore, saved_folder
from wakeful.ui import visits as visits_module
from wakeful.ui.site import PageSettings, Retention

LOGIN = ("sam", "secret")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WAKEFUL_HOME", str(tmp_path_factory.mktemp("home")))
        with serving(
            PageSettings(Options(), None, Retention(30)), tmp_path_factory.mktemp("page")
        ) as running:
            yield running


@pytest.fixture
def store(served, monkeypatch):
    store = served.visits.keeper.store
    monkeypatch.setenv("WAKEFUL_HOME", str(store.folder.parent))
    return store


@pytest.fixture
def visitor(served, store):
    with Visitor(served.url) as visitor:
        yield visitor


def id_of(shown):
    return result_address(shown).rpartition("/")[2]


def files_holding(text, *folders):
    files = (path for folder in folders for path in folder.rglob("*") if path.is_file())
    return [path for path in files if text.encode() in path.read_bytes()]


def test_the_command_line_goes_on_with_the_pages_conversation(visitor, store, tmp_path, call_wakeful):
    saved_id = id_of(visitor.analyse(write_rr(tmp_path / "resumed.csv", 75), **{"Time at the end": "10:00"}))
    visitor.ask("what is my heart rate?")
    listed = json.loads(call_wakeful("saved", "list", "--json").stdout)[0]
    assert (listed["id"], listed["name"], listed["level"], listed["messages"]) == (
        saved_id,
        "resumed.csv",
        "Low",
        1,
    )

    command = [sys.executable, "-m", "wakeful", "chat", "--resume", saved_id]
    said = subprocess.run(
        command, input="I slept 3 hours\n", capture_output=True, text=True, check=True
    ).stdout
    assert "what is my heart rate" in said
    reloaded = visitor.do("restore", {})
    assert "I slept 3 hours" in reloaded
    assert 'class=\\"level\\">Very High' in reloaded

    assert call_wakeful("saved", "delete", saved_id).returncode == 0
    assert not (store.folder / saved_id).exists()
    assert "resumed.csv" not in visitor.do("restore", {})
    gone = call_wakeful("chat", "--resume", saved_id)
    assert (gone.returncode, gone.stderr.count("\n")) == (2, 1)


def test_deleting_an_analysis_leaves_no_copy_of_its_upload_or_chat(served, visitor, store, tmp_path):
    path = write_rr(tmp_path / "rr.csv", 61.37)
    saved_id = id_of(visitor.analyse(path))
    visitor.ask("a private remark")
    traces = (path.read_text(), "a private remark")
    assert all(files_holding(trace, store.folder) for trace in traces)
    visitor.tap("manage_saved", "delete", saved_id)
    assert not any(files_holding(trace, store.folder, served.folder) for trace in traces)
    assert visitor.http.get(f"/wakeful/results/{saved_id}/files/report.md").status_code == 404


def test_the_switch_keeps_nothing_and_the_page_still_works(visitor, store, tmp_path):
    before = store.items()
    assert "Nothing new is saved" in visitor.tap("manage_saved", "pause")
    visitor.analyse(write_rr(tmp_path / "rr.csv", 55))
    visitor.do("add_to_fleet", {"file": visitor.upload(tmp_path / "rr.csv")})
    assert "55" in visitor.ask("what is my heart rate?")
    assert "what is my heart rate" in visitor.do("restore", {})
    assert store.items() == before
    visitor.tap("manage_saved", "resume")


def test_a_failed_save_is_told_and_costs_no_answer(visitor, store, tmp_path, monkeypatch):
    saved_id = id_of(visitor.analyse(write_rr(tmp_path / "rr.csv", 55)))

    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        shown = visitor.ask("what is my heart rate?")
    assert "could not be saved: No space left on device" in shown
    assert "get_metrics" in shown
    assert store.item(saved_id).messages == 0
    visitor.ask("why?")
    assert store.item(saved_id).messages == 2


@pytest.mark.parametrize("is_renamed", [False, True])
def test_an_analysis_opens_whole_even_when_a_class_has_been_renamed(visitor, store, tmp_path, is_renamed):
    saved_id = id_of(visitor.analyse(write_rr(tmp_path / "rr.csv", 55), **{"Hours slept": "4.5"}))
    visitor.ask("what is my heart rate?")
    before = visitor.http.get(f"/wakeful/results/{saved_id}/files/analysis.json").json()
    if is_renamed:
        with closing(sqlite3.connect(store.folder / saved_id / "item.sqlite")) as db, db:
            ((blob,),) = db.execute("SELECT checkpoint FROM checkpoints")
            db.execute("UPDATE checkpoints SET checkpoint = ?", [blob.replace(b"BeatSeries", b"OlderBeats")])
    opened = SavedAnalysis.open(store, saved_id, RunContext(), Options())
    assert opened.was_analysed_again == is_renamed
    assert opened.conversation.analysis.risk.model_dump(mode="json") == before["risk"]
    assert [turn.question for turn in opened.conversation.turns] == ["what is my heart rate?"]


def test_format_1_opens_from_its_plain_tables_alone(tmp_path):
    folder = tmp_path / ("a" * 12)
    (folder / "files" / "drop").mkdir(parents=True)
    write_rr(folder / "files" / "drop" / "rr.csv", 55)
    header = {"id": folder.name, "kind": "analysis", "name": "rr.csv", "saved_at": "2026-03-01T10:00:00Z"}
    turn = {"question": "why?", "reply": {"text": "Because.", "answered_by": "rules", "since_removed": 1}}
    content = {"files": ["drop/rr.csv"], "options": {"kss": 9, "since_removed": 1}, "turns": [turn]}
    with closing(sqlite3.connect(folder / "item.sqlite")) as db, db:
        db.executescript("PRAGMA user_version = 1; CREATE TABLE item (header TEXT, content TEXT)")
        db.execute("INSERT INTO item VALUES (?, ?)", (json.dumps(header), json.dumps(content)))
    thread = SavedAnalysis.open(SavedStore(tmp_path), folder.name, RunContext(), Options()).conversation
    assert thread.analysis.metrics.mean_hr_bpm == pytest.approx(55, abs=0.1)
    assert (thread.analysis.risk.level, thread.turns[0].reply.text) == ("Very High", "Because.")


def test_a_deleted_driver_is_not_stored_again_by_an_open_analysis(visitor, tmp_path):
    visitor.analyse(write_rr(tmp_path / "rr.csv", 55), Driver="Sam")
    delete_driver("Sam")
    assert "driver Sam" not in visitor.do("analyse", {"Driver": "Sam"})
    assert list_drivers() == []


@pytest.mark.parametrize("on_the_page", [False, True])
def test_a_deleted_driver_takes_their_analyses_along(visitor, store, tmp_path, call_wakeful, on_the_page):
    others = id_of(visitor.analyse(write_rr(tmp_path / "other.csv", 57), Driver="Kim"))
    path = write_rr(tmp_path / "rr.csv", 58.13)
    theirs = id_of(visitor.analyse(path, Driver="Jo", **{"Edited fields": "driver"}))
    rename_driver("Jo", "Joanna")
    if on_the_page:
        visitor.tap("pick_in_drivers", json.dumps({"action": "delete", "name": "Joanna"}))
    else:
        assert call_wakeful("drivers", "delete", "joanna").returncode == 0
    assert (store.item(theirs), store.item(others).name) == (None, "other.csv")
    assert not files_holding(path.read_text(), store.folder)
    delete_driver("Kim")


@pytest.mark.parametrize("on_the_page", [False, True])
def test_delete_all_takes_the_live_recordings_too(visitor, call_wakeful, on_the_page):
    for name in ("drive-2026-03-01-0330.csv", "my notes.csv"):
        (recordings_folder() / name).touch()
    assert "has kept 1 recording in" in visitor.do("refresh", {})
    visitor.tap("manage_saved", "delete_all") if on_the_page else call_wakeful("saved", "delete", "--all")
    assert [path.name for path in recordings_folder().iterdir()] == ["my notes.csv"]


def test_a_sleep_log_is_an_upload_that_is_saved_with_its_analysis(visitor, store, tmp_path):
    (tmp_path / "log.csv").write_text("start,end\n2026-03-02 03:00,2026-03-02 06:00\n")
    at = {"Time at the end": "2026-03-02 10:00"}
    saved_id = id_of(visitor.analyse(write_rr(tmp_path / "rr.csv", 75), **at))
    (log,) = visitor.upload(tmp_path / "log.csv")
    assert "Sleep log: <b>log.csv" in visitor.do(
        "add_sleep_log", {"Add a sleep log (start,end rows)": log, **at}
    )
    thread = SavedAnalysis.open(store, saved_id, RunContext(), Options()).conversation
    thread.rescore({"kss": 3})
    assert thread.context.options.sleep_log.is_relative_to(store.folder)
    assert (thread.analysis.circumstances.slept_hours, thread.analysis.risk.level) == (3, "Very High")
    assert 'class=\\"level\\">Low' in visitor.tap(
        "remove_sleep_log", "remove", **at, **{"Sleepiness (1 to 9)": "2"}
    )


def test_another_browser_on_the_private_page_can_take_up_a_fleet(served, visitor, store, tmp_path):
    visitor.do("add_to_fleet", {"file": visitor.upload(write_rr(tmp_path / "truck.csv", 55))})
    saved = store.items()[0]
    with Visitor(served.url) as other:
        other.tap("manage_saved", "fleet", saved.id)
        other.tap("manage_saved", "delete", saved.id)
        key = re.search(r'data-pick=\\"(\w{16})', other.do("refresh_fleet", {}))[1]
        assert "55.0 bpm" in other.tap("open_row", key)


@pytest.mark.parametrize("days", [0, 7])
def test_a_shared_page_keeps_work_past_the_idle_limit_only_when_told(tmp_path, monkeypatch, days):
    (tmp_path / "page").mkdir()
    site = PageSettings(Options(), ":".join(LOGIN), Retention(days))
    with (
        serving(site, tmp_path / "page") as shared,
        Visitor(shared.url, LOGIN) as owner,
        Visitor(shared.url, LOGIN) as other,
    ):
        saved_id = id_of(owner.analyse(write_rr(tmp_path / "mine.csv", 55)))
        owner.ask("a private remark")
        seen = [other.do("restore", {}), other.do("analyse", {"Shown": saved_id})]
        seen += [
            other.tap("manage_saved", pick, saved_id)
            for pick in ("open", "fleet", "delete", "delete_all", "pause")
        ]
        assert "mine.csv" not in "".join(seen)
        assert "a private remark" in owner.do("restore", {})
        assert shared.visits.keeper.is_saving

        monkeypatch.setattr(visits_module, "IDLE_S", -1)
        shared.visits.sweep()
        assert not files_holding("a private remark", tmp_path / "page")
        assert ("a private remark" in owner.tap("manage_saved", "open", saved_id)) == bool(days)
    assert len(SavedStore(saved_folder(shared=True)).items()) == bool(days)
    assert not saved_folder().exists()


def test_a_key_in_a_models_address_is_not_saved(visitor, store, tmp_path):
    with ScriptedModel() as model:
        model.play("Your heart is slow.")
        address = model.url.replace("//", "//sam:key-in-address@")
        visitor.analyse(write_rr(tmp_path / "rr.csv", 55), **{"Base URL": address, "API key": "key-in-field"})
    assert files_holding("Your heart is slow", store.folder)
    assert not files_holding("key-in-", store.folder)


def test_a_tab_that_is_behind_does_not_take_back_what_another_reported(visitor, tmp_path):
    saved_id = id_of(visitor.analyse(write_rr(tmp_path / "rr.csv", 75)))
    visitor.ask("I just fell asleep at the wheel")
    behind = {"Shown": saved_id, "Humidity": "40", "Edited fields": "humidity 1"}
    assert 'class=\\"level\\">Very High' in visitor.do("analyse", behind)
    assert 'class=\\"level\\">Low' in visitor.do("analyse", behind | {"Edited fields": "sign 2"})
