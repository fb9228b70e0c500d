"""A drive that is still being monitored."""

from dataclasses import dataclass

from wakeful.models.base import Model
from wakeful.models.drowsiness import Episode, TimelineRow
from wakeful.models.grip import GripSummary
from wakeful.models.heart import Heart
from wakeful.models.recording import RecordingInfo


class Shown(Model):
    """What the monitor showed. Scored again from the end, it would forget what the driver told on the way."""

    timeline: list[TimelineRow]
    episodes: list[Episode]


@dataclass(frozen=True)
class DriveSoFar:
    """What the monitor hands to the chat."""

    info: RecordingInfo
    heart: Heart
    grip: GripSummary | None
    timeline: list[TimelineRow]
    episodes: list[Episode]
