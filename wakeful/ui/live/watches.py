"""The drives that the page has started. They belong to the server, and any number of pages may look on."""

import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import gradio as gr
from starlette.requests import Request

from wakeful.errors import InputError
from wakeful.live.monitor import Monitor
from wakeful.live.outputs.chat import DriveChat
from wakeful.live.outputs.summary import conclude
from wakeful.store.recordings import delete_recordings
from wakeful.ui.identity import visitor_of
from wakeful.ui.live.form import TERMS
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import Visit, Visits

_MOST_AT_ONCE = 8
UNWATCHED_S = 12 * 3600.0
"""A drive that no page has looked at for this long is ended. It is longer than a shift."""
_ENDED_KEPT_S = 2 * 3600.0
_LOOK_EVERY_S = 1.0
_THIS_COMPUTER = "this computer"


@dataclass
class Exchange:
    """One message of the chat, as HTML, with its answer once there is one."""

    question: str
    answer: str | None = None
    choices: list[str] = field(default_factory=list)


@dataclass
class Watch:
    monitor: Monitor
    chat: DriveChat
    folder: Path
    """Temporary. It holds the recording, unless that is to last."""
    exchanges: list[Exchange] = field(default_factory=list)
    chat_changes: int = 0
    summary: list[str] | None = None
    """Set once the drive has ended and its file is closed."""
    was_stopped: bool = False
    """The driver ended it, so its end needs no warning."""
    token: str = field(default_factory=secrets.token_urlsafe)
    """Names the drive, so that a tap that arrives late cannot reach the next one."""
    seen_s: float = field(default_factory=time.monotonic)
    released: threading.Event = field(default_factory=threading.Event)

    @property
    def recording(self) -> Path | None:
        """The finished file, if there is one."""
        recorder = self.monitor.recorder
        return recorder.path if recorder and self.summary and recorder.path.is_file() else None

    @property
    def is_lasting(self) -> bool:
        recorder = self.monitor.recorder
        return recorder is not None and recorder.path.parent != self.folder

    def stop(self) -> None:
        self.was_stopped = True
        self.monitor.stop()

    def delete_recording(self) -> None:
        if path := self.recording:
            with suppress(OSError):
                path.unlink()
                self.summary = [*(self.summary or []), "The recording has been deleted."]


class Watches:
    """A drive for each visitor of a shared page. A private page has one, which any browser can rejoin."""

    def __init__(self, site: PageSettings, visits: Visits) -> None:
        self._site, self._folder = site, visits.uploads.parent
        self._watches: dict[str, Watch] = {}
        self._starting: set[str] = set()
        self._lock = threading.Lock()
        visits.on_delete_all.append(self._delete_ended)

    def start(self, request: gr.Request, build: Callable[[Path], Monitor]) -> Watch:
        """`build` is given a temporary folder. An earlier drive is let go only if it has ended."""
        owner = self._owner(request)
        self._reserve(owner)
        try:
            folder = Path(tempfile.mkdtemp(prefix="drive-", dir=self._folder))
            try:
                monitor = build(folder).start()
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
            watch = Watch(monitor, DriveChat(monitor, TERMS), folder)
            with self._lock:
                if ended := self._watches.get(owner):
                    ended.released.set()
                self._watches[owner] = watch
        finally:
            with self._lock:
                self._starting.discard(owner)
        threading.Thread(
            target=self._look_after, args=(owner, watch), name="wakeful-watch", daemon=True
        ).start()
        return watch

    def of(self, request: gr.Request | Request, token: str = "") -> Watch | None:
        """The visitor's drive, which is noted as looked at. A browser without cookies has only its token."""
        with self._lock:
            watch = self._watches.get(self._owner(request))
            if watch is None and not dict(request.cookies):
                watch = next((each for each in self._watches.values() if each.token == token), None)
        if watch:
            watch.seen_s = time.monotonic()
        return watch

    def _delete_ended(self, visit: Visit) -> None:
        """Delete the visitor's ended drives. One that is running, or a file that they named, stays."""
        owner, running = _THIS_COMPUTER if self._site.local else visit.visitor, []
        with self._lock:
            if (watch := self._watches.get(owner)) and watch.summary is not None:
                del self._watches[owner]
                shutil.rmtree(watch.folder, ignore_errors=True)
                watch.released.set()
            elif watch and watch.monitor.recorder:
                running = [watch.monitor.recorder.path]
        if self._site.local:
            delete_recordings(spare=running)

    def _owner(self, request: gr.Request | Request) -> str:
        return _THIS_COMPUTER if self._site.local else visitor_of(request)

    def _reserve(self, owner: str) -> None:
        with self._lock:
            busy = self._starting | {key for key, watch in self._watches.items() if watch.summary is None}
            if owner in busy:
                raise AlreadyRunningError
            if len(busy) >= _MOST_AT_ONCE:
                raise InputError(
                    f"{_MOST_AT_ONCE} monitors are running already. Try again when one has ended.",
                    kind="over_limit",
                )
            self._starting.add(owner)

    def _look_after(self, owner: str, watch: Watch) -> None:
        """End the drive if nobody looks, sum it up, and in the end let it go."""
        monitor, why = watch.monitor, []
        while not monitor.ended.wait(_LOOK_EVERY_S):
            if time.monotonic() - watch.seen_s > UNWATCHED_S:
                why = [f"The drive was ended because no page had shown it for {UNWATCHED_S / 3600:g} hours."]
                monitor.stop()
        if failure := monitor.failure:
            why = [failure.notice if isinstance(failure, InputError) else f"The monitor failed: {failure}"]
        lines = ["The drive has ended."]
        try:
            lines = [] if why and monitor.so_far() is None else conclude(monitor, names_file=watch.is_lasting)
        finally:
            watch.summary, watch.seen_s = [*why, *lines], time.monotonic()
        while not watch.released.wait(_ENDED_KEPT_S / 10) and time.monotonic() - watch.seen_s < _ENDED_KEPT_S:
            pass
        with self._lock:
            if self._watches.get(owner) is watch:
                del self._watches[owner]
        shutil.rmtree(watch.folder, ignore_errors=True)


class AlreadyRunningError(Exception):
    """The visitor has a drive that is running, or is just starting."""
