"""One drive: the steps of `analyze`, a piece at a time.

A drive has no thread and no clock of its own, so the same samples always give the same rows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wakeful.dsp.detector import BeatDetector
from wakeful.dsp.pulse_wave import PulseDetector
from wakeful.live.events import EcgBlock, Gap, Intervals, Opened, Signal, StatusMessage
from wakeful.live.grip.wheel import Wheel
from wakeful.live.monitor.alarm import Alarm
from wakeful.live.monitor.circumstances import Course
from wakeful.live.monitor.entries import Entry
from wakeful.live.monitor.present import ALERT_LEVELS, Judge, Present
from wakeful.live.monitor.pulse import Pulse, Trace
from wakeful.live.monitor.record_file import Mark
from wakeful.live.monitor.recorder import Recorder
from wakeful.live.monitor.scorer import Scorer
from wakeful.risk.alerts import RELEASE_AFTER_ROWS
from wakeful.risk.classic import ends_usable
from wakeful.risk.recorded import with_recorded_rules
from wakeful.risk.score import Scorecard
from wakeful.risk.timeline import Timeline
from wakeful.risk.windows import STEP_S
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.detection import Detection
from wakeful.schemas.drive import DriveSoFar
from wakeful.schemas.drowsiness import Baseline, TimelineRow
from wakeful.schemas.grip import GripCalibration
from wakeful.schemas.journal import Journal
from wakeful.schemas.options import Options
from wakeful.schemas.quality import BadSpan
from wakeful.schemas.thresholds import Thresholds

_LONGEST_PIECE_S = 60.0
_RECORDED_PIECE_S = 1.0
"""A recording holds the running heart rate, which is worked out once for each piece."""
_MOST_BEATS_A_PIECE = 60
_NO_BEATS = np.empty(0)

Report = Callable[[TimelineRow | StatusMessage], None]


@dataclass(frozen=True)
class Setup:
    """What is known before the source opens."""

    options: Options
    thresholds: Thresholds
    baseline: Baseline | None
    grip_calibration: GripCalibration | None
    recorder: Recorder | None


def start_drive(opened: Opened, setup: Setup, report: Report) -> "Drive":
    if opened.info.kind != "rr" and (rate_hz := opened.info.sampling_rate_hz):
        return _EcgDrive(opened, setup, report, rate_hz)
    return _RrDrive(opened, setup, report)


class Drive(ABC):
    def __init__(self, opened: Opened, setup: Setup, report: Report) -> None:
        self.now_s = 0.0
        options, recorded = setup.options, opened.journal or Journal()
        thresholds = with_recorded_rules(setup.thresholds, options, opened.journal)
        are_built_in = not (options.thresholds or options.heart_model or recorded.thresholds)
        self._settings = settings = Journal(
            scoring=options.scoring
            if "scoring" in options.model_fields_set or not opened.journal
            else recorded.scoring,
            thresholds=None if are_built_in else thresholds,
            baseline=setup.baseline if options.driver else recorded.baseline,
        )
        self.course = Course(opened, options)
        timeline = Timeline(self.course.at, settings.scoring, settings.baseline, thresholds)
        self.scorer = Scorer(timeline, self._announce)
        self.pulse = Pulse()
        self.alarm = Alarm()
        self.trace: Trace | None = None
        self.wheel: Wheel | None = None
        self._judge = Judge(timeline, Scorecard(settings.scoring, thresholds))
        self._judged: tuple[object, Present] | None = None
        self._ends_usable: bool | None = None
        """Set when the drive is over."""
        self._info = opened.info
        self._recorder = setup.recorder
        self._report = report
        self._heard_s = 0.0
        """The end of the last sample or interval that was not missing."""
        self._spells_recorded = 0
        if self._recorder:
            end = self.course.at(opened.info.duration_s)
            self._recorder.begin(opened.info, self.course.at(0.0).at, end, settings)
            self._record_spells()

    def push(self, event: Signal) -> None:
        self._take(event)
        self._record_spells()
        if self.alarm.on and self.present().risk.level == "Low":
            self._tell(self.alarm.end())

    def enter(self, entry: Entry) -> None:
        """Change the circumstances from this moment on."""
        if not (values := entry.changes(self.course.at(self.now_s))):
            return
        before = self.present().risk.level
        self.course.change(self.now_s, values)
        self._record_spells()
        if self._recorder and values.get("kss"):
            self._recorder.mark(Mark(self.now_s, "kss", values["kss"]))
        if self._recorder and values.get("driving_minutes") == 0:
            self._recorder.mark(Mark(self.now_s, "break"))
        if entry.confirmation:
            self._tell(StatusMessage("info", entry.confirmation))
        level = self.present().risk.level
        if level == "Low" or (before in ALERT_LEVELS and level not in ALERT_LEVELS):
            self._tell(self.alarm.end())

    def finish(self) -> None:
        self.scorer.finish()
        beat_series = self.scorer.beat_series()
        self._ends_usable = beat_series is not None and ends_usable(beat_series)
        self._judge.row = self.scorer.timeline.last_usable
        self._record_spells()

    def present(self) -> Present:
        """The level to show. It is worked out afresh each second, and when anything is entered."""
        points, rows = self.scorer.timeline.last_points, self.scorer.rows
        # Rows lag, so after a loss Low waits for one that has seen the signal back.
        fresh = bool(rows) and not self.pulse.lost and rows[-1].end_s > self.pulse.lost_until_s
        known = bool(points and points.known and (fresh if self._ends_usable is None else self._ends_usable))
        state = (int(self.now_s), len(rows), self.course.begun_by(self.now_s), known, self._ends_usable)
        if self._judged is None or self._judged[0] != state:
            self._judged = state, self._judge.present(self.course.at(self.now_s), known)
        return self._judged[1]

    def so_far(self) -> DriveSoFar:
        """In the first seconds it has no beats and no length."""
        beat_series = self.scorer.beat_series() or BeatSeries.beatless(0.0, 0.0)
        spells = self.course.spells[: self.course.begun_by(self.now_s)]
        return DriveSoFar(
            info=self._info.model_copy(update={"duration_s": beat_series.end_s}),
            beat_series=beat_series,
            grip=self.wheel.summary() if self.wheel else None,
            timeline=list(self.scorer.rows),
            episodes=list(self.scorer.timeline.episodes),
            journal=self._settings.model_copy(update={"spells": spells}),
        )

    @abstractmethod
    def _take(self, event: Signal) -> None: ...

    def _record_spells(self) -> None:
        due = self.course.spells[self._spells_recorded : self.course.begun_by(self.now_s)]
        if due and self._recorder and self._recorder.add_spells(due):
            self._spells_recorded += len(due)

    def _announce(self, row: TimelineRow) -> None:
        self._report(row)
        # An alert outlasts its cause by a few rows. Its heart stands until then, so that it is never Low.
        if not (self.alarm.on and row.alert and row.level in ("Low", "Unknown")):
            self._judge.row = self.scorer.timeline.last_usable
        changed_s = self.course.spells[self.course.begun_by(self.now_s) - 1].from_s
        if row.alert and changed_s and row.end_s < changed_s + RELEASE_AFTER_ROWS * STEP_S:
            # The row may not know yet of a break or a sleep that has removed its cause.
            level = self.present().risk.level
            row = row.model_copy(update={"level": level, "alert": self.alarm.on or level in ALERT_LEVELS})
        self._tell(self.alarm.follow(row, self.now_s))

    def _update(self, provisional_s: FloatArray) -> None:
        """Bring the pulse and the alarm up to the present."""
        missing_s = self.now_s - self._heard_s
        self._tell(self.pulse.update(self.now_s, provisional_s, missing_s, self.scorer.doubt))
        self._tell(self.alarm.tick(self.now_s))

    def _tell(self, *notices: StatusMessage | None) -> None:
        for notice in filter(None, notices):
            self._report(notice)


class _EcgDrive(Drive):
    trace: Trace

    def __init__(self, opened: Opened, setup: Setup, report: Report, rate_hz: float) -> None:
        super().__init__(opened, setup, report)
        self.trace = Trace(rate_hz)
        self.wheel = Wheel(rate_hz, opened.hands, setup.grip_calibration) if opened.hands else None
        self._rate_hz = rate_hz
        self._channels = 1 + opened.hands
        self._detector = PulseDetector(rate_hz) if opened.info.kind == "ppg" else BeatDetector(rate_hz)
        self._count = 0

    def _take(self, event: Signal) -> None:
        assert isinstance(event, EcgBlock | Gap)
        if isinstance(event, Gap):
            samples = np.broadcast_to(np.nan, (round(event.duration_s * self._rate_hz), self._channels))
        else:
            samples = event.samples
        size = round((_RECORDED_PIECE_S if self._recorder else _LONGEST_PIECE_S) * self._rate_hz)
        for first in range(0, len(samples), size):
            self._take_samples(samples[first : first + size])

    def finish(self) -> None:
        self._take_beats(self._detector.finish())
        super().finish()

    def _take_samples(self, samples: FloatArray) -> None:
        ecg, first = samples[:, 0], self._count
        self._count += len(samples)
        self.now_s = self._count / self._rate_hz
        if len(present := np.flatnonzero(np.isfinite(ecg))):
            self._heard_s = (first + int(present[-1]) + 1) / self._rate_hz
        filtered = self.trace.push(ecg)
        if self._recorder:
            self._recorder.add_samples(first, samples, filtered, self.pulse.running)
        if self.wheel:
            self._tell(*self.wheel.push(samples[:, 1:]))
        self._take_beats(self._detector.push(ecg))
        self._update(self._detector.provisional_times_s())

    def _take_beats(self, detection: Detection) -> None:
        if detection.end_s > detection.start_s:
            self._tell(*self.pulse.push(detection))
            self.scorer.push(detection)
            if self._recorder:
                self._recorder.flag_beats(detection.times_s)


class _RrDrive(Drive):
    _in_run = False
    """The next interval begins at the last beat, and not after a gap."""

    def _take(self, event: Signal) -> None:
        if isinstance(event, Detection):
            self._take_beats(replace(event, start_s=self.now_s))
        elif isinstance(event, Intervals):
            # The first interval of a run also tells of the beat that began it.
            times_s = self.now_s + np.cumsum(event.rr_s if self._in_run else np.r_[0.0, event.rr_s])
            self._in_run = True
            size = 1 if self._recorder else _MOST_BEATS_A_PIECE
            for first in range(0, len(times_s), size):
                piece_s = times_s[first : first + size]
                self._take_beats(Detection(self.now_s, float(piece_s[-1]), piece_s))
        elif isinstance(event, Gap) and event.duration_s > 0:
            self._in_run = False
            gap = BadSpan(start_s=self.now_s, end_s=self.now_s + event.duration_s, reason="gap")
            self._take_beats(Detection(gap.start_s, gap.end_s, _NO_BEATS, (gap,)))

    def _take_beats(self, detection: Detection) -> None:
        self.now_s = detection.end_s
        if not any(span.end_s >= detection.end_s for span in detection.bad_spans):
            self._heard_s = detection.end_s
        self._tell(*self.pulse.push(detection))
        self._update(_NO_BEATS)
        self.scorer.push(detection)
        if self._recorder:
            self._recorder.add_beats(detection, self.pulse.running)
