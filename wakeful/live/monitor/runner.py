"""Runs a source and its processing in threads of their own. A display looks in when it has time."""

import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from wakeful.errors import InputError
from wakeful.live.events import Damaged, Event, Notice, Opened, RealTime, Source
from wakeful.live.monitor.buffer import Buffer
from wakeful.live.monitor.circumstances import Course, watch_weather
from wakeful.live.monitor.drive import Drive
from wakeful.live.monitor.recorder import Recorder
from wakeful.live.monitor.view import Losses, Said, Sound, View, sound_of, view_of
from wakeful.models.drive import DriveSoFar
from wakeful.models.drowsiness import TimelineRow
from wakeful.models.grip import GripCalibration
from wakeful.models.options import Options, check_options
from wakeful.models.risk import Circumstances
from wakeful.nodes.context import recall_driver
from wakeful.nodes.state import State
from wakeful.risk.thresholds import load_thresholds
from wakeful.risk.timeline import Timeline
from wakeful.store import drivers

_NOTICES_SHOWN = 5
_REPEAT_AFTER_S = 30.0


class Monitor:
    def __init__(self, source: Source, options: Options, record: Path | None = None) -> None:
        self.source, self.options = source, options
        self.log: list[TimelineRow | Said] = []
        """Every row and notice in order. It only grows, so a reader keeps its own place in it."""
        self.ended = threading.Event()
        self.failure: Exception | None = None
        self.real_time = False
        self._thresholds = load_thresholds(options.thresholds)
        self._driver = recall_driver(State(options=options))
        self.calibration = drivers.load_grip(options.driver) if options.driver else None
        self._buffer = Buffer(source.can_wait)
        self.recorder = Recorder(record, source.can_wait) if record else None
        self._drive: Drive | None = None
        self._lock = threading.RLock()
        self._stop = threading.Event()
        self._notices: deque[Said] = deque(maxlen=_NOTICES_SHOWN)
        self._warned_s: dict[str, float] = {}
        self._damaged = self._dropped = 0
        self._saving: threading.Thread | None = None

    def start(self) -> "Monitor":
        try:
            self.source.connect()
        except InputError:
            if self.recorder:
                self.recorder.close()
            raise
        for job in (self._read, self._process):
            _start(job)
        return self

    def stop(self) -> None:
        """Ask the source to end. What has been read is still processed; `ended` tells when."""
        self._stop.set()

    def view(self) -> View:
        with self._lock:
            losses = Losses(
                self._buffer.dropped, self._damaged, self.recorder.unwritten if self.recorder else 0
            )
            about = (self.source.name, list(self._notices), losses, self.ended.is_set())
            return view_of(self._drive, *about) if self._drive else View(*about)

    def sound(self) -> Sound | None:
        with self._lock:
            return sound_of(self._drive) if self._drive else None

    def so_far(self) -> tuple[DriveSoFar, Circumstances] | None:
        """The drive and its latest circumstances; None in its first seconds."""
        with self._lock:
            drive = self._drive.so_far() if self._drive else None
            return (drive, self._drive.course.at(self._drive.now_s)) if self._drive and drive else None

    def acknowledge(self) -> None:
        with self._lock:
            if self._drive and (notice := self._drive.alarm.acknowledge(self._drive.now_s)):
                self._report(notice)

    def mark_break(self) -> None:
        self._enter("break", 1, "Break marked: driving time starts again.", driving_minutes=0.0)

    def rate_sleepiness(self, kss: int) -> None:
        check_options({"kss": kss})
        self._enter("kss", kss, f"Sleepiness rated {kss} of 9 (KSS).", kss=kss)

    def change(self, **circumstances: Any) -> None:
        """Set fields of `Circumstances` from now on."""
        with self._lock:
            if self._drive and circumstances:
                self._drive.course.change(self._drive.now_s, **circumstances)

    def calibrate_grip(self) -> None:
        with self._lock:
            wheel = self._drive.wheel if self._drive else None
            self._report(
                wheel.calibrate() if wheel else Notice("warning", "This source has no grip channels.")
            )

    def _enter(self, column: str, value: int, text: str, **circumstances: Any) -> None:
        with self._lock:
            if self._drive is None or self.ended.is_set():
                self._report(Notice("warning", "That was not noted, because no drive is being monitored."))
                return
            self.change(**circumstances)
            self._report(Notice("info", text))
            if self.recorder:
                self.recorder.mark(column, value)

    def _read(self) -> None:
        try:
            for event in self.source.events(self._stop):
                self._buffer.put(event)
        except Exception as error:
            self.failure = error
        finally:
            self._buffer.close()

    def _process(self) -> None:
        try:
            while event := self._buffer.get():
                if isinstance(event, Opened):
                    self._open(event)
                else:
                    with self._lock:
                        self._handle(event)
            with self._lock:
                if self._drive:
                    self._drive.finish()
        except Exception as error:
            self.failure = error
        finally:
            self._stop.set()
            self._buffer.close()
            if self.recorder:
                self.recorder.close()
            if self._saving:
                self._saving.join()
            self.ended.set()

    def _open(self, opened: Opened) -> None:
        course = Course(opened, self.options)
        timeline = Timeline(
            course.at, self.options.scoring, self._driver["stored_baseline"], self._thresholds
        )
        with self._lock:
            self.real_time = opened.real_time
            self._drive = Drive(opened, course, timeline, self.calibration, self.recorder, self._report)
            self._weather_found({}, self._driver.get("warnings", {}).get("driver", []) + course.warnings)
        if course.weather_on_the_side:
            _start(lambda: watch_weather(self.options, self._now, self._weather_found, self._stop))

    def _handle(self, event: Event) -> None:
        drive = self._drive
        if isinstance(event, Notice):
            self._report(event)
        elif isinstance(event, Damaged):
            self._damaged += event.lines
            self._report(Notice("warning", "Unreadable lines came from the sensor and were skipped."))
        elif drive and isinstance(event, RealTime):
            self.real_time = True
            drive.course.follow_computer(drive.now_s)
        elif drive and not isinstance(event, Opened | RealTime):
            drive.push(event)
            if drive.wheel and (calibration := drive.wheel.calibration) and calibration != self.calibration:
                self.calibration = calibration
                self._saving = _start(lambda: self._save_grip(calibration))
            if self.recorder and self.recorder.failure:
                self._report(Notice("warning", f"Recording has stopped: {self.recorder.failure}."))
            if self._buffer.dropped > self._dropped:
                self._dropped = self._buffer.dropped
                self._report(Notice("warning", "Processing fell behind, and samples were dropped as a gap."))

    def _report(self, news: TimelineRow | Notice) -> None:
        if isinstance(news, TimelineRow):
            self.log.append(news)
            return
        now_s = self._drive.now_s if self._drive else 0.0
        if news.kind == "warning":
            if now_s < self._warned_s.get(news.text, -_REPEAT_AFTER_S) + _REPEAT_AFTER_S:
                return
            self._warned_s[news.text] = now_s
        self._notices.append(Said(now_s, news))
        self.log.append(self._notices[-1])

    def _now(self) -> Circumstances:
        return self.view().circumstances

    def _weather_found(self, weather: dict[str, Any], warnings: list[str]) -> None:
        with self._lock:
            self.change(**weather)
            for warning in warnings:
                self._report(Notice("warning", warning))

    def _save_grip(self, calibration: GripCalibration) -> None:
        notice = Notice(
            "info", "The calibration holds for this drive only. Give a driver's name to store it."
        )
        try:
            if self.options.driver:
                drivers.save_grip(self.options.driver, calibration)
                notice = Notice("info", "The calibration is stored with the driver.")
        except InputError as error:
            notice = Notice("warning", f"The calibration was not stored. {error}")
        with self._lock:
            self._report(notice)


def _start(job: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=job, name="wakeful-monitor", daemon=True)
    thread.start()
    return thread
