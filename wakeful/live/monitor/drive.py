"""The monitor's work on a stream: the steps of `analyze`, a piece at a time."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from wakeful.dsp.detector import BeatDetector
from wakeful.dsp.intervals import BeatLabeller
from wakeful.dsp.labelling.neighbours import LOOK_AHEAD_S
from wakeful.live.events import EcgBlock, Gap, Intervals, Notice, Opened
from wakeful.live.grip.wheel import Wheel
from wakeful.live.monitor.alarm import Alarm
from wakeful.live.monitor.circumstances import Course
from wakeful.live.monitor.pulse import Pulse, Trace
from wakeful.live.monitor.recorder import Recorder
from wakeful.models.base import FloatArray
from wakeful.models.detection import Detection
from wakeful.models.drive import DriveSoFar
from wakeful.models.drowsiness import TimelineRow
from wakeful.models.grip import GripCalibration
from wakeful.models.heart import Heart
from wakeful.models.quality import BadSpan
from wakeful.risk.timeline import Timeline
from wakeful.risk.windows import STEP_S

_LONGEST_STEP_S = 60.0
_RECORDED_STEP_S = 1.0
_JOIN_EVERY = 100
_NO_BEATS = np.empty(0)


class Drive:
    """Has no thread and no clock of its own, so the same samples always give the same rows."""

    def __init__(
        self,
        opened: Opened,
        course: Course,
        timeline: Timeline,
        calibration: GripCalibration | None,
        recorder: Recorder | None,
        report: Callable[[TimelineRow | Notice], None],
    ) -> None:
        self.info = opened.info
        self.course = course
        self.now_s = 0.0
        self.rows: list[TimelineRow] = []
        self.pulse, self.alarm = Pulse(), Alarm()
        self._rate_hz = rate_hz = opened.info.sampling_rate_hz if opened.info.kind == "ecg" else None
        self.trace = Trace(rate_hz) if rate_hz else None
        self.wheel = Wheel(rate_hz, opened.hands, calibration) if rate_hz and opened.hands else None
        self._detector = BeatDetector(rate_hz) if rate_hz else None
        self._labeller = BeatLabeller()
        self._timeline = timeline
        self._recorder = recorder
        self._report = report
        self._width = 1 + opened.hands
        self._samples = 0
        self._heard_s = 0.0
        self._in_run = False
        self._ratings = list(opened.kss_ratings)
        self._hearts: list[Heart] = []
        self._pieces: list[Heart] = []
        self._unlabelled: list[Detection] = []
        if recorder:
            recorder.begin(rate_hz, course.at(0.0).at)

    @property
    def has_baseline(self) -> bool:
        return self._timeline.baseline is not None

    def push(self, event: EcgBlock | Intervals | Detection | Gap) -> None:
        if isinstance(event, EcgBlock):
            self._push_samples(event.samples)
        elif isinstance(event, Detection):
            self._push_beats(event)
        elif isinstance(event, Intervals):
            # The first interval of a run also tells of the beat that began it.
            times_s = self.now_s + np.cumsum(event.rr_s if self._in_run else np.r_[0.0, event.rr_s])
            self._in_run = True
            for piece_s in np.array_split(
                times_s, len(times_s) if self._recorder else 1 + len(times_s) // 60
            ):
                self._push_beats(Detection(self.now_s, float(piece_s[-1]), piece_s))
        elif self._rate_hz:
            missing = round(event.duration_s * self._rate_hz)
            self._push_samples(np.broadcast_to(np.nan, (missing, self._width)))
        elif event.duration_s > 0:
            self._in_run = False
            gap = BadSpan(start_s=self.now_s, end_s=self.now_s + event.duration_s, reason="gap")
            self._push_beats(Detection(gap.start_s, gap.end_s, _NO_BEATS, (gap,)))

    def finish(self) -> None:
        if not self.now_s:
            return
        if self._detector:
            self._take(self._detector.finish())
        self._label()
        self._judge(self._labeller.finish())

    def so_far(self) -> DriveSoFar | None:
        """None until the first seconds have been judged."""
        self._label()
        if not (self._hearts or self._pieces):
            return None
        heart = Heart.join([*self._hearts, *self._pieces])
        return DriveSoFar(
            info=self.info.model_copy(update={"duration_s": heart.end_s}),
            heart=heart,
            grip=self.wheel.summary() if self.wheel else None,
            timeline=list(self.rows),
            episodes=list(self._timeline.episodes),
        )

    def _push_samples(self, samples: FloatArray) -> None:
        assert self._rate_hz and self._detector and self.trace
        step = round((_RECORDED_STEP_S if self._recorder else _LONGEST_STEP_S) * self._rate_hz)
        for first in range(0, len(samples), step):
            piece = samples[first : first + step]
            ecg, index = piece[:, 0], self._samples
            self._samples += len(piece)
            self.now_s = self._samples / self._rate_hz
            if len(present := np.flatnonzero(np.isfinite(ecg))):
                self._heard_s = (index + int(present[-1]) + 1) / self._rate_hz
            filtered = self.trace.push(ecg)
            if self._recorder:
                self._pass_on_ratings(self._recorder)
                self._recorder.add_samples(index, piece, filtered, self.pulse.hr_bpm, self.pulse.hrv_ms)
            self._tell(self.wheel.push(piece[:, 1:]) if self.wheel else ())
            self._take(self._detector.push(ecg))
            self._look(self._detector.provisional_times_s())

    def _push_beats(self, detection: Detection) -> None:
        detection = replace(detection, start_s=self.now_s)
        self.now_s = detection.end_s
        if not any(span.end_s >= detection.end_s for span in detection.bad_spans):
            self._heard_s = detection.end_s
        self._tell(self.pulse.push(detection))
        self._look(_NO_BEATS)
        self._label(detection)
        if self._recorder:
            self._pass_on_ratings(self._recorder)
            self._recorder.add_beats(detection, self.pulse.hr_bpm, self.pulse.hrv_ms)

    def _pass_on_ratings(self, recorder: Recorder) -> None:
        """A replay that is recorded keeps the self-ratings of the original."""
        while self._ratings and self._ratings[0][0] <= self.now_s:
            recorder.mark("kss", self._ratings.pop(0)[1])

    def _take(self, detection: Detection) -> None:
        if detection.end_s > detection.start_s:
            self._tell(self.pulse.push(detection))
            self._label(detection)
            if self._recorder:
                self._recorder.add_beats(detection, None, None)

    def _label(self, detection: Detection | None = None) -> None:
        """Labelling costs as much for one beat as for ten, so beats wait for it until a row is due."""
        if detection:
            self._unlabelled.append(detection)
            if detection.end_s < (len(self.rows) + 1) * STEP_S + LOOK_AHEAD_S:
                return
        if self._unlabelled:
            waiting, self._unlabelled = Detection.join(self._unlabelled), []
            self._judge(self._labeller.push(waiting))

    def _judge(self, piece: Heart) -> None:
        if piece.duration_s <= 0 and not len(piece.times_s):
            return
        self._pieces.append(piece)
        if len(self._pieces) >= _JOIN_EVERY:
            # A piece weighs more than the few beats in it.
            self._hearts.append(Heart.join(self._pieces))
            self._pieces = []
        self._announce(self._timeline.push(piece))

    def _announce(self, rows: list[TimelineRow]) -> None:
        for row in rows:
            self.rows.append(row)
            self._report(row)
            self._tell([self.alarm.follow(row, self.now_s)])

    def _look(self, provisional_s: FloatArray) -> None:
        missing_s = self.now_s - self._heard_s
        self._tell([self.pulse.update(self.now_s, provisional_s, missing_s), self.alarm.tick(self.now_s)])

    def _tell(self, notices: Iterable[Notice | None]) -> None:
        for notice in filter(None, notices):
            self._report(notice)
