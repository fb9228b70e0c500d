"""From a sensor's lines to samples or intervals."""

from collections.abc import Iterator

import numpy as np

from wakeful.errors import InputError
from wakeful.live.events import Damaged, EcgBlock, Event, Gap, Intervals, Notice, Opened
from wakeful.live.sources.lines import cells as text
from wakeful.live.sources.lines.columns import column_name
from wakeful.live.sources.lines.grid import Grid
from wakeful.live.sources.lines.layout import EcgLayout, Pace, RrLayout, Wishes, find_layout
from wakeful.models.recording import RecordingInfo
from wakeful.report.escape import one_line

_MOST_HELD_LINES = 1_500_000
_LOOK_AGAIN = 1.2
_FEW_LINES = 30
_RR_LIMITS_S = (0.05, 10.0)
_LOST_BEAT_S = 1.0
_RESTART_GAP_S = 1.0


class Decoder:
    """Holds the first lines until it knows their layout, then decodes them too."""

    def __init__(self, wishes: Wishes, real_time: bool) -> None:
        self.layout: RrLayout | EcgLayout | None = None
        self.held: list[str] = []
        self._wishes = wishes
        self._real_time = real_time
        self._looked_at = 0
        self._grid: Grid | None = None
        self._lead_off = False

    def push(self, lines: list[str], *, pace: Pace = "unknown", last: bool = False) -> Iterator[Event]:
        if self.layout is None:
            self.held += lines
            # Each look reads all the lines held, so with many of them the looks grow rarer.
            wanted = self._looked_at * (_LOOK_AGAIN if self._looked_at > _FEW_LINES else 1)
            if len(self.held) <= wanted and not last:
                return
            self._looked_at = len(self.held)
            self.layout = find_layout(self.held, self._wishes, pace, last)
            if self.layout is None:
                if len(self.held) > _MOST_HELD_LINES:
                    raise InputError("The stream holds no samples that Wakeful can read. See docs/live.md.")
                return
            yield from self._opened(self.layout)
            lines, self.held = _from_first_row(self.held, len(self.layout.names)), []
        lines = [line for line in lines if line[0] != "#"]
        if isinstance(self.layout, RrLayout):
            yield from self._intervals(lines, self.layout)
        elif lines:
            yield from self._samples(lines, self.layout)

    def gap(self, seconds: float) -> Gap:
        """Let time pass with no data."""
        if isinstance(self.layout, EcgLayout):
            samples = round(seconds * self.layout.timing.rate_hz)
            seconds = samples / self.layout.timing.rate_hz
            if self._grid:
                self._grid.skip(samples)
        return Gap(seconds)

    def _opened(self, layout: RrLayout | EcgLayout) -> Iterator[Event]:
        if isinstance(layout, RrLayout):
            yield Opened(RecordingInfo(kind="rr", duration_s=0, format="live"), real_time=self._real_time)
            yield Notice("info", f"Reading RR intervals in {'s' if layout.unit_s == 1 else 'ms'}.")
            return
        timing, columns = layout.timing, layout.columns
        if timing.column is not None:
            self._grid = Grid(timing.tick_s, timing.rate_hz)
        ecg = [columns.ecg] if columns.minus is None else [columns.ecg, columns.minus]
        channel = " minus ".join(one_line(column_name(layout.names, index)) for index in ecg)
        info = RecordingInfo(
            kind="ecg",
            channel=channel,
            sampling_rate_hz=timing.rate_hz,
            duration_s=0,
            format="live",
            rate_source="option" if timing.rate_hz == self._wishes.options.rate else "time column",
        )
        yield Opened(info, len(columns.grip), real_time=self._real_time)
        grip = " and ".join(one_line(column_name(layout.names, index)) for index in columns.grip)
        where = f" from {channel}" if len(layout.names) > 1 else ""
        yield Notice("info", f"Reading ECG at {timing.rate_hz:g} Hz{where}{grip and f', grip from {grip}'}.")
        if timing.warning:
            yield Notice("warning", timing.warning)

    def _intervals(self, lines: list[str], layout: RrLayout) -> Iterator[Event]:
        rr_s = text.table(lines, len(layout.names))[:, layout.column] * layout.unit_s
        start = 0
        for end in [*np.flatnonzero(~((rr_s >= _RR_LIMITS_S[0]) & (rr_s <= _RR_LIMITS_S[1]))), len(rr_s)]:
            if end > start:
                yield Intervals(rr_s[start:end])
            if end < len(rr_s):
                if np.isnan(rr_s[end]) and not text.LEAD_OFF.fullmatch(lines[end]):
                    yield Damaged(1)
                # A beat went by unmeasured, so no interval or difference may reach across it.
                yield Gap(_LOST_BEAT_S if end == 0 or end > start else 0.0)
            start = end + 1

    def _samples(self, lines: list[str], layout: EcgLayout) -> Iterator[Event]:
        rows, columns, clock = text.table(lines, len(layout.names)), layout.columns, layout.timing.column
        samples = rows[:, [columns.ecg, *columns.grip]]
        if columns.minus is not None:
            samples[:, 0] -= rows[:, columns.minus]
        unread = np.isnan(rows).all(axis=1) if clock is None else np.isnan(rows[:, clock])
        odd = [lines[index] for index in np.flatnonzero(unread)]
        marks = sum(1 for line in odd if text.LEAD_OFF.fullmatch(line))
        flagged = (rows[:, layout.lead_off] > 0).any(axis=1)
        samples[flagged, 0] = np.nan

        was_off, self._lead_off = self._lead_off, bool(marks or flagged.any())
        if self._lead_off and not was_off:
            yield Notice("warning", "The sensor says that a lead is off. Check the electrodes.")
        if len(odd) > marks:
            yield Damaged(len(odd) - marks)
        if self._grid and clock is not None:
            yield from self._grid.push(np.column_stack([rows[:, clock], samples])[~unread])
            return
        # With no clock, each line stands for one sample, and only a repeated header shows a reset.
        start = 0
        for index in np.flatnonzero(unread):
            if [cell.strip("\"' ") for cell in text.cells(lines[index])] == layout.names:
                yield EcgBlock(samples[start:index])
                yield Notice(
                    "warning", "The sensor sent its header again, as after a reset. The gap is marked."
                )
                yield Gap(_RESTART_GAP_S)
                start = int(index) + 1
        yield EcgBlock(samples[start:])


def _from_first_row(lines: list[str], width: int) -> list[str]:
    """Time starts with the first sample or lead-off mark, not with a banner or header."""
    for index, line in enumerate(lines):
        if text.LEAD_OFF.fullmatch(line) or (line[0] != "#" and np.isfinite(text.table([line], width)).any()):
            return lines[index:]
    return []
