"""Finds heartbeats, and the stretches that cannot be trusted, in an ECG.

`stream` cuts the ECG into blocks. In each, `tiles` filters and resamples, `network` gives the odds of a beat,
`candidates` picks their peaks, `quality` and `faults` mark bad spans, and `timing` places each beat exactly.
"""

from wakeful.dsp.detector.stream import LOOK_AHEAD_S, BeatDetector, detect

__all__ = ["LOOK_AHEAD_S", "BeatDetector", "detect"]
