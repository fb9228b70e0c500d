"""Writes every sample to CSV as it arrives."""

import math
import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np

from wakeful.errors import InputError
from wakeful.models.base import FloatArray
from wakeful.models.detection import Detection

VERSION = 1
_ECG_COLUMNS = "time_s,ECG,filtered,hr_bpm,hrv_ms,beat,grip_left,grip_right,kss,break"
_RR_COLUMNS = "time_s,rr_ms,hr_bpm,hrv_ms,beat,kss,break"
_QUEUED_PIECES = 1500
_FLAGS_KEPT_S = 30.0
_SYNC_EVERY_S = 5.0
_GAP_ROWS_AT_ONCE = 10_000


class Recorder:
    """A thread of its own writes the disk. What it cannot keep up with is counted and left as a gap."""

    def __init__(self, path: Path, can_wait: bool) -> None:
        try:
            self._file = path.open("xb", buffering=0)
        except FileExistsError:
            raise InputError(
                f"{path} exists, and a recording is never overwritten. Give a new name."
            ) from None
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}. Give another path.") from None
        self.path = path
        self.unwritten = 0
        self.failure: str | None = None
        self._can_wait = can_wait
        self._rate_hz = 0.0
        self._marks: dict[str, int] = {}
        self._size = self._rows = 0
        self._flags_at: deque[int] = deque()
        """Where in the file the latest rows have their beat flag."""
        self._last_beat_s = self._last_row_s = math.nan
        self._jobs: queue.Queue[tuple[int, Callable[[], None]] | None] = queue.Queue(_QUEUED_PIECES)
        self._thread = threading.Thread(target=self._work, name="wakeful-recorder", daemon=True)
        self._thread.start()

    def begin(self, rate_hz: float | None, started_at: datetime | None) -> None:
        """Write the header, for RR intervals if there is no rate."""
        self._rate_hz = rate_hz or 0.0
        self._flags_at = deque(maxlen=round(_FLAGS_KEPT_S * self._rate_hz))
        words = [f"version={VERSION}", f"kind=ecg rate_hz={rate_hz!r}" if rate_hz else "kind=rr"]
        words += [f"started_at={started_at.isoformat()}"] if started_at else []
        header = f"# wakeful-recording {' '.join(words)}\n{_ECG_COLUMNS if rate_hz else _RR_COLUMNS}\n"
        self._queue(0, partial(self._write, header))

    def mark(self, column: str, value: int) -> None:
        """Put a value in the `kss` or `break` column of the next row."""
        self._marks[column] = value

    def add_samples(
        self,
        first: int,
        samples: FloatArray,
        filtered: FloatArray,
        hr_bpm: float | None,
        hrv_ms: float | None,
    ) -> None:
        job = partial(self._write_samples, first, samples, filtered, _running(hr_bpm, hrv_ms), self._marked())
        if self._queue(len(samples), job):
            self._marks = {}

    def add_beats(self, detection: Detection, hr_bpm: float | None, hrv_ms: float | None) -> None:
        if not self._rate_hz:
            job = partial(self._write_beats, detection, _running(hr_bpm, hrv_ms), self._marked())
            if self._queue(len(detection.times_s), job):
                self._marks = {}
        elif len(detection.times_s):
            self._queue(0, partial(self._flag, detection.times_s))

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join()
        with suppress(OSError):
            self._file.close()
            if not self._size:
                self.path.unlink()

    def _marked(self) -> str:
        return f"{self._marks.get('kss', '')},{self._marks.get('break', '')}"

    def _queue(self, samples: int, job: Callable[[], None]) -> bool:
        try:
            self._jobs.put((samples, job), block=self._can_wait)
        except queue.Full:
            self.unwritten += samples
            return False
        return True

    def _work(self) -> None:
        synced_s = time.monotonic()
        while item := self._jobs.get():
            samples, job = item
            try:
                if not self.failure:
                    job()
                    if time.monotonic() - synced_s > _SYNC_EVERY_S:
                        os.fsync(self._file.fileno())
                        synced_s = time.monotonic()
            except OSError as error:
                self.failure = error.strerror or str(error)
            self.unwritten += samples if self.failure else 0

    def _write(self, text: str) -> None:
        data = memoryview(text.encode())
        while data:
            written = self._file.write(data)
            self._size += written
            data = data[written:]

    def _write_samples(
        self, first: int, samples: FloatArray, filtered: FloatArray, running: str, marks: str
    ) -> None:
        while self._rows < first:
            missing = np.full((min(first - self._rows, _GAP_ROWS_AT_ONCE), 1), np.nan)
            self._write_samples(self._rows, missing, missing[:, 0], ",", ",")
        count = len(samples)
        times_s = ((first + np.arange(count)) / self._rate_hz).tolist()
        ecg, *hands = [_cells(column, ".10g") for column in samples.T]
        left, right = [*hands, [""] * count, [""] * count][:2]
        heads = [
            f"{time_s:.6f},{value},{smooth},{running},"
            for time_s, value, smooth in zip(times_s, ecg, _cells(filtered, ".4g"), strict=True)
        ]
        rows = [f"{head}0,{one},{other},,\n" for head, one, other in zip(heads, left, right, strict=True)]
        rows[0] = f"{rows[0][:-2]}{marks}\n"
        starts = accumulate(map(len, rows), initial=self._size)
        self._flags_at.extend(start + len(head) for start, head in zip(starts, heads, strict=False))
        self._rows += count
        self._write("".join(rows))

    def _flag(self, times_s: FloatArray) -> None:
        """A beat is known seconds after its row was written, so its flag is set in place."""
        for time_s in times_s:
            back = self._rows - round(time_s * self._rate_hz)
            if 0 < back <= len(self._flags_at):
                self._file.seek(self._flags_at[-back])
                self._file.write(b"1")
        self._file.seek(self._size)

    def _write_beats(self, detection: Detection, running: str, marks: str) -> None:
        rows = []
        if marks != ",":
            rows.append(f"{detection.start_s:.6f},,,,0,{marks}\n")
        # A piece that the queue dropped is a gap too.
        if detection.start_s != self._last_row_s:
            self._last_beat_s = math.nan
        for time_s in detection.times_s.tolist():
            broken = any(
                self._last_beat_s < gap.end_s and gap.start_s < time_s for gap in detection.bad_spans
            )
            rr_ms = math.nan if broken else 1000 * (time_s - self._last_beat_s)
            rows.append(f"{time_s:.9f},{'' if math.isnan(rr_ms) else f'{rr_ms:.3f}'},{running},1,,\n")
            self._last_beat_s = time_s
        if any(gap.end_s > self._last_beat_s or gap.end_s == detection.end_s for gap in detection.bad_spans):
            self._last_beat_s = math.nan
            rows.append(f"{detection.end_s:.6f},,,,0,,\n")
        self._last_row_s = detection.end_s
        self._write("".join(rows))


def _running(hr_bpm: float | None, hrv_ms: float | None) -> str:
    return ",".join("" if value is None else f"{value:.1f}" for value in (hr_bpm, hrv_ms))


def _cells(values: FloatArray, form: str) -> list[str]:
    return ["" if math.isnan(value) else format(value, form) for value in values.tolist()]
