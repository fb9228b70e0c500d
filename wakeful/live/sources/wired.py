"""A source of lines: reads a link, survives its faults and keeps time through them."""

import threading
import time
from collections import deque
from collections.abc import Iterator

from wakeful.errors import InputError
from wakeful.live.events import TICK_S, Event, Notice, Opened, RealTime, Source
from wakeful.live.sources.lines import cells as text
from wakeful.live.sources.lines.decoder import Decoder
from wakeful.live.sources.lines.layout import EcgLayout, Pace, Wishes
from wakeful.live.sources.links import NAP_S, READ_BYTES, SMALL_READ_BYTES, Link
from wakeful.live.sources.timekeeping import ECG_STALL_S, Silence
from wakeful.report.escape import one_line

_RETRY_S = 0.5
_REOPEN_AFTER_S = 15.0
_PATIENCE_S = 6.0
_GARBAGE_BYTES = 64
_BEATS_A_SECOND = 5.0
_SAMPLES_A_SECOND = 40.0
_PACE_S = 4.0
_RATE_CHECK_S = 20.0
_RATE_TOLERANCE = 0.1


class LineSource(Source):
    """A serial port, a socket or a pipe."""

    def __init__(self, link: Link, wishes: Wishes, *, is_pipe: bool = False) -> None:
        self.name = link.name
        self.can_wait = is_pipe
        self._link = link
        self._splitter = text.LineSplitter()
        self._decoder = Decoder(wishes, real_time=not is_pipe)
        self._silence: Silence | None = None
        self._held_up_s = 0.0
        self._connected = True
        self._drops = 0
        self._tried_s = self._heard_s = self._now_s()
        self._first_heard_s: float | None = None
        self._early = b""
        self._said_waiting = self._looked_in_pause = False
        self._real_time = not is_pipe
        self._pace: deque[tuple[float, float]] = deque()
        self._rate_checked = False

    def connect(self) -> None:
        self._link.open()

    def events(self, stop: threading.Event) -> Iterator[Event]:
        try:
            for event in self._events(stop):
                if isinstance(event, Opened):
                    self._silence = Silence(event.info.sampling_rate_hz, self._now_s())
                elif self._silence:
                    self._silence.note(event, self._now_s())
                began_s = time.monotonic()
                yield event
                # Time spent held back by a full buffer is no silence of the source's.
                self._held_up_s += time.monotonic() - began_s if self.can_wait else 0.0
        finally:
            self._link.close()

    def _now_s(self) -> float:
        return time.monotonic() - self._held_up_s

    def _events(self, stop: threading.Event) -> Iterator[Event]:
        self._tried_s = self._heard_s = self._now_s()
        while not stop.is_set():
            data, fault = self._gather(stop)
            if data:
                self._heard_s, self._drops = self._now_s(), 0
                self._first_heard_s = self._first_heard_s or self._heard_s
                self._early += data[: READ_BYTES - len(self._early)]
            ended = isinstance(fault, EOFError)
            yield from self._decode(self._splitter.push(data + b"\n" if ended else data), ended, bool(fault))
            if ended:
                return
            if fault:
                self._disconnect()
                self._drops += 1
                # A bridge that answers and hangs up at once is told of once.
                if self._drops == 1:
                    yield Notice("lost", f"The connection to {self.name} is lost. Trying again.")
            elif not self._connected and self._now_s() - self._tried_s >= _RETRY_S and self._reconnect():
                if self._drops <= 1:
                    yield Notice("info", f"Connected to {self.name} again.")
            elif not self.can_wait and self._now_s() - max(self._heard_s, self._tried_s) > _REOPEN_AFTER_S:
                # A bridge that lost power never closes its end.
                self._disconnect()
                self._reconnect()
            if self._silence:
                yield from self._keep_time(self._silence, bool(data))

    def _gather(self, stop: threading.Event) -> tuple[bytes, Exception | None]:
        data, until_s = b"", time.monotonic() + TICK_S
        try:
            while len(data) < READ_BYTES:
                chunk = self._link.read() if self._connected else b""
                data += chunk
                if time.monotonic() >= until_s or stop.is_set():
                    break
                if len(chunk) < SMALL_READ_BYTES:
                    time.sleep(NAP_S)
        except (OSError, EOFError) as fault:
            return data, fault
        return data, None

    def _disconnect(self) -> None:
        self._link.close()
        self._splitter.drop_half_line()
        self._connected, self._tried_s = False, self._now_s()
        if self._silence:
            self._silence.stalled = True

    def _reconnect(self) -> bool:
        try:
            self._link.open()
            self._connected = True
        except InputError:
            self._connected = False
        self._tried_s = self._now_s()
        return self._connected

    def _decode(self, lines: list[str], ended: bool, broken: bool) -> Iterator[Event]:
        if self._decoder.layout:
            yield from self._decoder.push(lines)
            return
        now_s, count = self._now_s(), len(self._decoder.held) + len(lines)
        listened_s = now_s - (self._first_heard_s or now_s)
        pace: Pace = "unknown"
        if lines and listened_s > _PACE_S and count < _BEATS_A_SECOND * listened_s:
            pace = "heart"
        elif listened_s > _PACE_S and len(lines) > _BEATS_A_SECOND and count > _SAMPLES_A_SECOND * listened_s:
            pace = "signal"
        paused = (broken or now_s - self._heard_s > ECG_STALL_S) and count > _BEATS_A_SECOND * _PACE_S
        # One look at a pause is enough, until more lines come.
        last, self._looked_in_pause = ended or (paused and not self._looked_in_pause), paused
        yield from self._decoder.push(lines, pace=pace, last=last)
        if self._decoder.layout is None:
            yield from self._explain_wait(ended, listened_s)

    def _explain_wait(self, ended: bool, listened_s: float) -> Iterator[Event]:
        held = self._decoder.held
        recent = held[-100:] or [self._early.decode("utf-8", "replace")]
        garbled = sum(len(line) for line in recent if text.is_garbage(line)) > sum(map(len, recent)) / 2
        if garbled and (ended or (listened_s > _PATIENCE_S / 2 and len(self._early) >= _GARBAGE_BYTES)):
            raise InputError(f"What {self.name} sends is not text. {self._link.garbage_mend}")
        seen = (
            f"lines such as {one_line(held[-1])[:40]!r}"
            if held
            else "no whole line"
            if self._early
            else "nothing"
        )
        if ended:
            raise InputError(
                f"There were no samples on {self.name}: it sent {seen}. Send one row of numbers a line."
            )
        if not self._said_waiting and (listened_s or self._now_s() - self._heard_s) > _PATIENCE_S:
            self._said_waiting = True
            yield Notice(
                "lost",
                f"No heart signal yet: {self.name} has sent {seen}. "
                "Check that it is the right source, that the sensor is on and that the electrodes touch.",
            )

    def _keep_time(self, silence: Silence, heard: bool) -> Iterator[Event]:
        was_stalled = silence.stalled
        if owed_s := silence.owed_s(self._now_s()):
            if not was_stalled and not heard:
                yield Notice(
                    "lost", f"Nothing is coming from {self.name}: it has stalled. The gap is marked."
                )
            yield self._decoder.gap(owed_s)
        if silence.stalled:
            self._pace.clear()
        elif heard and not (self._real_time and self._rate_checked):
            yield from self._check_pace(silence.stream_s)

    def _check_pace(self, stream_s: float) -> Iterator[Event]:
        """Hold the stream's time against the computer's."""
        now_s = time.monotonic()
        self._pace.append((now_s, stream_s))
        span_s = _RATE_CHECK_S if self._real_time else _PACE_S
        if now_s - self._pace[0][0] < span_s:
            return
        then_s, stream_then_s = self._pace.popleft()
        pace = (stream_s - stream_then_s) / (now_s - then_s)
        if not self._real_time:
            if 0.5 < pace < 1.6:
                self._real_time = True
                yield RealTime()
            return
        self._rate_checked, layout = True, self._decoder.layout
        if isinstance(layout, EcgLayout) and abs(pace - 1) > _RATE_TOLERANCE:
            rate_hz = layout.timing.rate_hz
            yield Notice(
                "warning",
                f"About {pace * rate_hz:.0f} samples come each second, not {rate_hz:g}. "
                "If this is a live sensor, its heart rate is shown wrong: check --rate.",
            )
