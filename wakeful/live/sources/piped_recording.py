"""One of the monitor's own recordings that comes through a pipe."""

import re
import tempfile
import threading
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from wakeful.live.events import TICK_S, Event, StatusMessage
from wakeful.live.sources.connection import Connection, Received
from wakeful.live.sources.links import READ_BYTES
from wakeful.live.sources.replay import Replay
from wakeful.notices import Notice
from wakeful.readers.formats.monitor_log import MARK
from wakeful.readers.load import read_recording
from wakeful.schemas.options import Options

# Version 1 holds no facts, and is read as any sensor's lines.
_WITH_FACTS = re.compile(rb"(\xef\xbb\xbf)?%b version=(?!1\b)" % re.escape(MARK.encode()))
_PATIENCE_S = 3.0
_STILL_GROWING = Notice(
    "left_out",
    "This recording is still being written, so it is read as a sensor, without the facts entered in it.",
    "Give them as options.",
    could_change_level=True,
)


def holds_facts(opening: bytes) -> bool:
    return bool(_WITH_FACTS.match(opening))


def play_piped(
    name: str, received: Received, connection: Connection, options: Options, stop: threading.Event
) -> Generator[Event, None, Received | None]:
    """Replay it as its file would be. If the pipe only trickles on, return all that has come instead."""
    with tempfile.TemporaryDirectory(prefix="wakeful-") as folder:
        path, waited_s = Path(folder, "piped.csv"), 0.0
        with path.open("wb") as file:
            file.write(received.data)
            while not (received.ended or stop.is_set()) and waited_s < _PATIENCE_S:
                received = connection.read(stop)
                file.write(received.data)
                waited_s = waited_s + TICK_S if len(received.data) < READ_BYTES else 0.0
        if stop.is_set():
            return None
        if not received.ended:
            yield StatusMessage("warning", _STILL_GROWING)
            return replace(received, data=path.read_bytes())
        recording = read_recording(path, rate=options.rate, channel=options.channel, kind=options.kind)
    replay = Replay(name, recording, speed=0)
    del recording
    yield from replay.events(stop)
    return None
