"""Each visitor's own analyses, fleet and uploads, and their release."""

import os
import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import gradio as gr
from starlette.requests import Request

from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.store.erasing import erase_driver
from wakeful.store.saved import link_or_copy
from wakeful.ui.fields import Typed
from wakeful.ui.fleet_list import FleetList
from wakeful.ui.identity import visitor_of
from wakeful.ui.keeping import Keeper, fleet_id, uploads_of
from wakeful.ui.selection import Selection
from wakeful.ui.site import PageSettings

__all__ = ["IDLE_S", "Selection", "Visit", "Visits"]

IDLE_S = 2 * 3600.0
_UNCLAIMED_S = 600.0
_KEPT_OPEN = 2
"""Selections in memory for one browser. Its other tabs open theirs again from the saved copy."""


@dataclass
class Visit:
    """All that belongs to one browser. Replacing a selection or the fleet stops the work on it."""

    visitor: str
    """The same after a reload and in every tab."""
    folder: Path
    selection: Selection | None = None
    """The one that was last worked on, which a reload shows."""
    opened: dict[str, Selection] = field(default_factory=dict)
    draft: Typed = field(default_factory=dict)
    """The form as it was last edited, if that has not been analysed yet."""
    keys: dict[tuple[str, str], str] = field(default_factory=dict, repr=False)
    """Each key that was typed, by its model and address. A reload never sends one back to the browser."""
    fleet: FleetList = field(default_factory=FleetList)
    fleet_files: set[Path] = field(default_factory=set)
    """As of the fleet's last save."""
    is_fleet_saved: bool = False
    calibration: Selection | None = None
    token: str = field(default_factory=secrets.token_urlsafe)
    """The secret in the address of the fleet's download."""
    uploads: set[Path] = field(default_factory=set)
    seen_s: float = 0.0
    is_new: bool = True
    """No page has been drawn for it yet."""
    lock: threading.RLock = field(default_factory=threading.RLock)


class Visits:
    """Every visit, by its visitor. Their files lie under `folder`."""

    def __init__(self, site: PageSettings, folder: Path) -> None:
        self.uploads = folder / "uploads"
        """Where Gradio puts them. It files them by content, so two visitors may share one."""
        self.uploads.mkdir()
        self.keeper = Keeper(site, folder)
        self.on_end: list[Callable[[Visit], None]] = []
        """Called when a visit ends, by tabs that hold something of their own for it."""
        self.on_delete_all: list[Callable[[Visit], None]] = []
        self._folder = folder
        self._visits: dict[str, Visit] = {}
        self._lock = threading.RLock()

    def of(self, request: gr.Request | Request) -> Visit:
        with self._lock:
            visitor = visitor_of(request)
            if (visit := self._visits.get(visitor)) is None:
                visit = self._visits[visitor] = Visit(visitor, self._folder / secrets.token_hex(8))
                with suppress(InputError):
                    visit.fleet = self.keeper.open_fleet(visitor, fleet_id(visitor))
                    visit.is_fleet_saved = visit.fleet != FleetList()
            visit.seen_s = time.monotonic()
            return visit

    def visit_with(self, token: str) -> Visit | None:
        with self._lock:
            return next((visit for visit in self._visits.values() if visit.token == token), None)

    def open(self, visit: Visit, selection_id: str) -> Selection:
        """The visitor's selection: from memory, unless its saved copy is newer or was deleted."""
        with visit.lock:
            if (selection := visit.opened.get(selection_id)) and not self._is_outdated(selection):
                return selection
            was_current = selection is not None and visit.selection is selection
            if selection:
                self._close(visit, selection)
            selection = self.keeper.open_analysis(visit.visitor, selection_id)
            if was_current:
                visit.selection = selection
            self._hold(visit, selection)
            return selection

    def find(self, visit: Visit, selection_id: str) -> Selection | None:
        try:
            return self.open(visit, selection_id)
        except InputError:
            return None

    def latest(self, visit: Visit) -> Selection | None:
        """What a reload shows. After a restart, that is what the browser worked on within the idle limit."""
        is_new, visit.is_new = visit.is_new, False
        if visit.selection:
            return self.find(visit, visit.selection.id)
        for item in self.keeper.items(visit.visitor) if is_new else []:
            is_recent = (datetime.now(UTC) - item.saved_at).total_seconds() < IDLE_S
            if item.kind == "analysis" and item.owner == visit.visitor and is_recent:
                return self.find(visit, item.id)
        return None

    def turn_to(self, visit: Visit, selection: Selection | None) -> None:
        with visit.lock:
            if selection is not visit.selection:
                visit.selection, visit.draft, visit.is_new = selection, {}, False
            if selection:
                self._hold(visit, selection)

    def keep(self, visit: Visit, selection: Selection) -> None:
        """Save a selection that has changed, and pass the change on to its row in the fleet."""
        with selection.lock:
            if selection.id not in visit.opened:
                return
            dropped = selection.source
            self.keeper.save_analysis(visit.visitor, selection)
            if selection.fleet_key is None:
                self.discard(visit, set(dropped) - set(selection.source))
            elif selection.has_result and selection.conversation:
                visit.fleet.settle(selection.fleet_key, selection.conversation.context)
        if selection.fleet_key:
            self.save(visit)

    def save(self, visit: Visit) -> Notice | None:
        """Save the fleet after a change. Returns why it was not saved, if that failed."""
        with visit.lock:
            files = uploads_of(visit.fleet)
            failure = self.keeper.save_fleet(visit.visitor, visit.fleet)
            self.discard(visit, visit.fleet_files - files)
            visit.fleet_files = files
            visit.is_fleet_saved = self.keeper.store.revision(fleet_id(visit.visitor)) is not None
            return failure

    def adopt_fleet(self, visit: Visit, item_id: str) -> Notice | None:
        """Add the rows of a list that another browser saved to this one's."""
        if item_id == fleet_id(visit.visitor):
            return None
        visit.fleet.entries |= self.keeper.open_fleet(visit.visitor, item_id).entries
        failure = self.save(visit)
        if failure is None and self.keeper.is_saving:
            # Its rows now rest on this browser's own copies of the files.
            visit.fleet = self.keeper.open_fleet(visit.visitor, fleet_id(visit.visitor))
        return failure

    def delete(self, visit: Visit, item_id: str) -> None:
        """Delete an analysis or a fleet with its uploads, from the disk and from memory."""
        if selection := visit.opened.get(item_id):
            self._close(visit, selection)
        if item_id == fleet_id(visit.visitor):
            visit.fleet = FleetList()
            self.save(visit)
        # Waiting for the lock lets a save that is under way finish first.
        with selection.lock if selection else nullcontext():
            if self.keeper.item(visit.visitor, item_id):
                self.keeper.store.delete(item_id)
        self._release_uploads(visit)

    def delete_all(self, visit: Visit) -> None:
        saved = [item.id for item in self.keeper.items(visit.visitor)]
        for item_id in dict.fromkeys([*visit.opened, fleet_id(visit.visitor), *saved]):
            self.delete(visit, item_id)
        for delete in self.on_delete_all:
            delete(visit)

    def erase_driver(self, driver: str) -> None:
        """With their analyses and their rows in a fleet, whoever made them."""
        erase_driver(driver, self.keeper.store)
        with self._lock:
            visits = list(self._visits.values())
        for visit in visits:
            for selection in list(visit.opened.values()):
                if selection.revision and self.keeper.store.revision(selection.id) is None:
                    self.delete(visit, selection.id)
            rows = len(visit.fleet.entries)
            visit.fleet.drop_deleted()
            if len(visit.fleet.entries) < rows:
                self.save(visit)
                self._release_uploads(visit)

    def claim(self, visit: Visit, uploads: Sequence[str | Path]) -> list[Path]:
        """The files of one drop, side by side in a folder of the visitor's, as a WFDB record needs them."""
        if not uploads:
            raise InputError("No file arrived. Drop it again.", kind="missing_value")
        with self._lock:
            visit.uploads.update(path for path in map(Path, uploads) if path.is_relative_to(self.uploads))
        try:
            visit.folder.mkdir(exist_ok=True)
            folder = Path(tempfile.mkdtemp(dir=visit.folder))
            return [_link_into(folder, Path(upload)) for upload in uploads]
        except OSError as error:
            raise InputError(
                f"The upload could not be kept: {error.strerror}. Upload it again.", kind="cannot_write"
            ) from None

    def discard(self, visit: Visit, paths: Iterable[Path]) -> None:
        """Remove files that `claim` gave. Any other path is left alone."""
        for path in paths:
            if path.is_relative_to(visit.folder):
                self._remove(path)

    def end(self, visitor: str) -> None:
        with self._lock:
            if (visit := self._visits.pop(visitor, None)) is None:
                return
            visit.selection, visit.calibration, visit.opened, visit.fleet = None, None, {}, FleetList()
        self._release_uploads(visit)
        for release in self.on_end:
            release(visit)
        self.keeper.release(visitor)
        shutil.rmtree(visit.folder, ignore_errors=True)

    def sweep(self) -> None:
        """End the visits that have long been idle, and remove what has passed its limits or was deleted."""
        self.keeper.store.prune()
        with self._lock:
            visits = list(self._visits.values())
        for visit in visits:
            if time.monotonic() - visit.seen_s > IDLE_S:
                self.end(visit.visitor)
            elif visit.is_fleet_saved and self.keeper.store.revision(fleet_id(visit.visitor)) is None:
                self.delete(visit, fleet_id(visit.visitor))
        for path in [Path(folder, name) for folder, _, names in os.walk(self.uploads) for name in names]:
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _UNCLAIMED_S:
                    self._remove(path)

    def _is_outdated(self, selection: Selection) -> bool:
        # One that is being worked on is about to be the newest.
        if not selection.lock.acquire(blocking=False):
            return False
        try:
            return selection.revision not in (None, self.keeper.store.revision(selection.id))
        finally:
            selection.lock.release()

    def _hold(self, visit: Visit, selection: Selection) -> None:
        visit.opened.pop(selection.id, None)
        visit.opened[selection.id] = selection
        spare = [other for other in visit.opened.values() if other not in (visit.selection, selection)]
        for other in spare[: max(0, len(visit.opened) - _KEPT_OPEN)]:
            self._close(visit, other)

    def _close(self, visit: Visit, selection: Selection) -> None:
        with visit.lock:
            visit.opened.pop(selection.id, None)
            if visit.selection is selection:
                visit.selection, visit.draft = None, {}
        if selection.fleet_key is None:
            log = selection.typed.get("sleep_log")
            self.discard(visit, [*selection.source, *([Path(log)] if log else [])])

    def _release_uploads(self, visit: Visit) -> None:
        with self._lock:
            own, visit.uploads = visit.uploads, set()
            for upload in own.difference(*(other.uploads for other in self._visits.values())):
                self._remove(upload)

    def _remove(self, upload: Path) -> None:
        with suppress(OSError):
            upload.unlink()
            if upload.parent != self.uploads:
                upload.parent.rmdir()


def _link_into(folder: Path, upload: Path) -> Path:
    path = folder / upload.name
    if path.exists():
        path = Path(tempfile.mkdtemp(dir=folder)) / upload.name
    link_or_copy(upload, path)
    return path
