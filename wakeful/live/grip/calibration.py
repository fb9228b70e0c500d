"""Leads a driver through the three holds of a grip calibration."""

import threading
from collections.abc import Callable

import numpy as np

from wakeful.dsp.grip import STEP_S, HumMeter
from wakeful.errors import InputError
from wakeful.live.events import EcgBlock, Gap, Notice, Opened, Source
from wakeful.models.base import FloatArray
from wakeful.models.grip import GripCalibration
from wakeful.risk.grip import calibrate_grip

HOLD_S = 8.0
PROMPTS = (
    "Grip calibration, 1 of 3: hold the wheel as lightly as you can.",
    "Grip calibration, 2 of 3: hold the wheel as you normally do.",
    "Grip calibration, 3 of 3: squeeze the wheel as hard as you can.",
)
_HOLD_STEPS = round(HOLD_S / STEP_S)
_SETTLING_STEPS = round(3 / STEP_S)


class Holds:
    """Collects the RMS of each hold, less the seconds that a driver needs to follow the prompt."""

    def __init__(self, hands: int) -> None:
        self._rms = np.empty((0, hands))

    @property
    def prompt(self) -> str | None:
        """What to do now; None when all three are done."""
        hold = len(self._rms) // _HOLD_STEPS
        return PROMPTS[hold] if hold < len(PROMPTS) else None

    def push(self, rms: FloatArray) -> None:
        self._rms = np.concatenate([self._rms, rms])

    def result(self) -> GripCalibration:
        starts = range(0, len(PROMPTS) * _HOLD_STEPS, _HOLD_STEPS)
        return calibrate_grip(*(self._rms[at + _SETTLING_STEPS : at + _HOLD_STEPS] for at in starts))


def calibrate_from(source: Source, tell: Callable[[str], None]) -> GripCalibration:
    """Prompt for the three holds, and measure them from the start of a source."""
    holds, meter, told, gap_shape = None, None, None, (0.0, 0)
    source.connect()
    for event in source.events(threading.Event()):
        if isinstance(event, Opened):
            if not (event.hands and event.info.sampling_rate_hz):
                raise InputError(
                    "No grip channel was found. Hold the wheel, or name them as in --grip ch0,ch1."
                )
            gap_shape = (event.info.sampling_rate_hz, event.hands)
            holds, meter = Holds(event.hands), HumMeter(*gap_shape)
        elif isinstance(event, Notice) and event.kind != "info":
            tell(event.text)
        elif holds and meter and isinstance(event, EcgBlock):
            holds.push(meter.push(event.samples[:, 1:]))
        elif holds and meter and isinstance(event, Gap):
            missing = round(min(event.duration_s, HOLD_S) * gap_shape[0])
            holds.push(meter.push(np.full((missing, gap_shape[1]), np.nan)))
        if holds and holds.prompt != told:
            if (told := holds.prompt) is None:
                return holds.result()
            tell(told)
    raise InputError(
        f"The source ended before the three holds, which take {3 * HOLD_S:g} s. Record them all."
    )
