"""Beats to timeline rows, with the labeller and the timeline of `analyze`."""

from collections.abc import Callable

from wakeful.dsp.intervals import LOOK_AHEAD_S, BeatLabeller
from wakeful.risk.timeline import Timeline
from wakeful.risk.windows import STEP_S
from wakeful.schemas.beat_series import BeatSeries, Doubt
from wakeful.schemas.detection import Detection
from wakeful.schemas.drowsiness import TimelineRow

_JOIN_EVERY = 100
"""Pieces are joined at this count, since each takes more memory than the few beats in it."""


class Scorer:
    """Scores beats as they come. It keeps all the beats and rows, for the chat and the summary."""

    def __init__(self, timeline: Timeline, on_row: Callable[[TimelineRow], None]) -> None:
        self.timeline = timeline
        self.rows: list[TimelineRow] = []
        self.doubt = Doubt.NONE
        """About the latest labelled beat."""
        self._on_row = on_row
        self._labeller = BeatLabeller()
        self._unlabelled: list[Detection] = []
        self._joined: list[BeatSeries] = []
        self._pieces: list[BeatSeries] = []

    def push(self, detection: Detection) -> None:
        self._unlabelled.append(detection)
        # Labelling costs as much for one beat as for ten, so beats wait until a row is due.
        if detection.end_s >= (len(self.rows) + 1) * STEP_S + LOOK_AHEAD_S:
            self._label()

    def finish(self) -> None:
        self._label()
        self._score(self._labeller.finish())

    def beat_series(self) -> BeatSeries | None:
        """Every beat whose label is final. None in the first seconds."""
        self._label()
        pieces = [*self._joined, *self._pieces]
        return BeatSeries.join(pieces) if pieces else None

    def _label(self) -> None:
        if self._unlabelled:
            waiting, self._unlabelled = Detection.join(self._unlabelled), []
            self._score(self._labeller.push(waiting))

    def _score(self, piece: BeatSeries) -> None:
        if piece.duration_s <= 0 and not len(piece.times_s):
            return
        if len(piece.times_s):
            self.doubt = Doubt(piece.doubts[-1])
        self._pieces.append(piece)
        if len(self._pieces) >= _JOIN_EVERY:
            self._joined.append(BeatSeries.join(self._pieces))
            self._pieces = []
        for row in self.timeline.push(piece):
            self.rows.append(row)
            self._on_row(row)
