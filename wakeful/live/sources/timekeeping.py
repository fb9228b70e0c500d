"""Keeps time while a sensor says nothing."""

import numpy as np

from wakeful.live.events import EcgBlock, Event, Gap, Intervals

ECG_STALL_S = 2.0
RR_STALL_S = 4.0
"""A strap reports about once a second, so a slow heart leaves it silent for longer."""
_SHORTEST_GAP_S = 0.1


class Silence:
    """Compares the time since the last good sample with the time that the stream has accounted for."""

    def __init__(self, rate_hz: float | None, now_s: float) -> None:
        self.stalled = False
        self.stream_s = 0.0
        self._rate_hz = rate_hz
        self._heard_s = now_s
        self._counted_s = 0.0

    def note(self, event: Event, now_s: float) -> None:
        if isinstance(event, EcgBlock) and self._rate_hz:
            seconds, good = len(event.samples) / self._rate_hz, bool(np.isfinite(event.samples).any())
        elif isinstance(event, Intervals):
            seconds, good = float(event.rr_s.sum()), True
        elif isinstance(event, Gap):
            seconds, good = event.duration_s, False
        else:
            return
        self.stream_s += seconds
        self._counted_s += seconds
        if good:
            self._heard_s, self._counted_s, self.stalled = now_s, 0.0, False

    def owed_s(self, now_s: float) -> float:
        """The gap that is due now; 0 while the sensor is merely between two sendings."""
        owed_s = now_s - self._heard_s - self._counted_s
        self.stalled |= owed_s >= (ECG_STALL_S if self._rate_hz else RR_STALL_S)
        return owed_s if self.stalled and owed_s >= _SHORTEST_GAP_S else 0.0
