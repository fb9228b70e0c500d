"""A sensor that sends lines of text over a serial port, a socket or a pipe."""

import threading
import time
from collections.abc import Iterator

from wakeful.errors import InputError
from wakeful.live.events import Event, Opened, Source, StatusMessage
from wakeful.live.sources.connection import Connection, Received
from wakeful.live.sources.lines.cells import LineSplitter, is_garbage
from wakeful.live.sources.lines.decoder import Decoder
from wakeful.live.sources.lines.layout import Pace, StreamOptions
from wakeful.live.sources.links import READ_BYTES, Link
from wakeful.live.sources.piped_recording import holds_facts, play_piped
from wakeful.live.sources.timekeeping import ECG_STALL_S, PaceCheck, Silence
from wakeful.notices import Notice
from wakeful.report.escape import one_line

_PATIENCE_S = 6.0
_GARBAGE_BYTES = 64
_RECENT_LINES = 100
_PACE_S = 4.0
"""How long lines must have been coming before their pace counts."""
_MOST_BEATS_A_SECOND = 5.0
_FEWEST_SAMPLES_A_SECOND = 40.0


class WiredSensor(Source):
    """Reads a link's lines. It carries on after a stall or a broken link, and marks that time as a gap."""

    def __init__(self, link: Link, given: StreamOptions) -> None:
        self.name = link.name
        self.can_wait = link.is_pipe
        self._link, self._options = link, given.options
        self._decoder = Decoder(given, real_time=not link.is_pipe)
        self._silence: Silence | None = None
        self._pace_check: PaceCheck | None = None
        self._held_up_s = 0.0

    def connect(self) -> None:
        self._link.open()

    def events(self, stop: threading.Event) -> Iterator[Event]:
        try:
            for event in self._events(stop):
                if isinstance(event, Opened):
                    self._silence = Silence(event.info.sampling_rate_hz, self._now_s())
                    self._pace_check = PaceCheck(event.info.sampling_rate_hz, event.real_time)
                elif self._silence:
                    self._silence.note(event, self._now_s())
                began_s = time.monotonic()
                yield event
                if self.can_wait:
                    self._held_up_s += time.monotonic() - began_s
        finally:
            self._link.close()

    def _now_s(self) -> float:
        """Less the time spent waiting for room in the buffer, which is no silence of the sensor's."""
        return time.monotonic() - self._held_up_s

    def _events(self, stop: threading.Event) -> Iterator[Event]:
        connection, splitter = Connection(self._link), LineSplitter()
        start = _LayoutSearch(self._link, self._decoder)
        may_be_recording = self._link.is_pipe
        while not stop.is_set():
            received = connection.read(stop)
            if may_be_recording and holds_facts(received.data):
                so_far = yield from play_piped(self.name, received, connection, self._options, stop)
                if so_far is None:
                    return
                received = so_far
            may_be_recording &= not received.data
            lines = splitter.push(received.data + b"\n" if received.ended else received.data)
            yield from self._decoder.push(lines) if self._decoder.layout else start.push(received, lines)
            if received.ended:
                return
            if received.broken:
                splitter = LineSplitter()
            if received.notice:
                yield received.notice
            yield from self._keep_time(received)

    def _keep_time(self, received: Received) -> Iterator[Event]:
        silence, pace_check = self._silence, self._pace_check
        if silence is None or pace_check is None:
            return
        silence.stalled |= received.broken
        was_stalled = silence.stalled
        if owed_s := silence.owed_s(self._now_s()):
            if not was_stalled and not received.data:
                yield StatusMessage(
                    "lost",
                    Notice.plain(
                        "service_failed",
                        f"Nothing is coming from {self.name}: it has stalled. The gap is marked.",
                        could_change_level=True,
                    ),
                )
            yield self._decoder.gap(owed_s)
        if silence.stalled:
            pace_check.restart()
        elif received.data and (finding := pace_check.follow(time.monotonic(), silence.stream_s)):
            yield finding


class _LayoutSearch:
    """The time until the layout is known: tells the decoder how lines come, and the user what is amiss."""

    def __init__(self, link: Link, decoder: Decoder) -> None:
        self._link = link
        self._decoder = decoder
        self._heard_s = time.monotonic()
        self._first_heard_s: float | None = None
        self._first_bytes = b""
        self._was_paused = False
        self._said_waiting = False

    def push(self, received: Received, lines: list[str]) -> Iterator[Event]:
        now_s = time.monotonic()
        if received.data:
            self._heard_s, self._first_heard_s = now_s, self._first_heard_s or now_s
            self._first_bytes += received.data[: READ_BYTES - len(self._first_bytes)]
        listened_s, silent_s = now_s - (self._first_heard_s or now_s), now_s - self._heard_s
        count = len(self._decoder.held) + len(lines)
        paused = (received.broken or silent_s > ECG_STALL_S) and count > _MOST_BEATS_A_SECOND * _PACE_S
        # One look at a pause is enough, until more lines come.
        last = received.ended or (paused and not self._was_paused)
        self._was_paused = paused
        yield from self._decoder.push(lines, pace=_pace(len(lines), count, listened_s), last=last)
        if self._decoder.layout:
            return
        self._refuse_if_unreadable(received.ended, listened_s)
        if not self._said_waiting and max(listened_s, silent_s) > _PATIENCE_S:
            self._said_waiting = True
            yield StatusMessage(
                "lost",
                Notice.plain(
                    "poor_signal",
                    f"No heart signal yet: {self._link.name} has sent {self._what_came()}. "
                    "Check that it is the right source, that the sensor is on and that the electrodes touch.",
                    could_change_level=True,
                ),
            )

    def _refuse_if_unreadable(self, ended: bool, listened_s: float) -> None:
        name = self._link.name
        recent = self._decoder.held[-_RECENT_LINES:] or [self._first_bytes.decode("utf-8", "replace")]
        garbled = sum(len(line) for line in recent if is_garbage(line)) > sum(map(len, recent)) / 2
        heard_enough = listened_s > _PATIENCE_S / 2 and len(self._first_bytes) >= _GARBAGE_BYTES
        if garbled and (ended or heard_enough):
            raise InputError(
                Notice("damaged", "What {name} sends is not text.", self._link.garbage_mend, name=name)
            )
        if ended:
            raise InputError(
                f"There were no samples on {name}: it sent {self._what_came()}. "
                "Send one row of numbers a line.",
                kind="too_short",
            )

    def _what_came(self) -> str:
        if held := self._decoder.held:
            return f"lines such as {one_line(held[-1])[:40]!r}"
        return "no whole line" if self._first_bytes else "nothing"


def _pace(new_lines: int, all_lines: int, listened_s: float) -> Pace:
    if not new_lines or listened_s <= _PACE_S:
        return "unknown"
    if all_lines < _MOST_BEATS_A_SECOND * listened_s:
        return "heart"
    # A backlog of intervals is also many lines, but then only one or two come in each tick.
    if all_lines > _FEWEST_SAMPLES_A_SECOND * listened_s and new_lines > _MOST_BEATS_A_SECOND:
        return "signal"
    return "unknown"
