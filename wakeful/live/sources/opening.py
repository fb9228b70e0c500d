"""From what a user typed to a source."""

import math
import os
import stat
from pathlib import Path

from wakeful.errors import InputError
from wakeful.live.events import Source
from wakeful.live.sources.demo import Demo
from wakeful.live.sources.lines.layout import Wishes
from wakeful.live.sources.links import PipeLink, SerialLink, SocketLink
from wakeful.live.sources.replay import Replay
from wakeful.live.sources.strap import Strap
from wakeful.live.sources.wired import LineSource
from wakeful.models.options import Options
from wakeful.readers.load import read_recording

DEMO = "demo"
DEMO_SPEED = 5.0
_PORT_FOLDERS = ("/dev/", "\\\\.\\")


def open_source(
    name: str,
    options: Options,
    *,
    speed: float | None = None,
    baud: int | None = None,
    grip: str | None = None,
) -> Source:
    """A serial port, `socket://HOST:PORT`, `ble://`, `-`, `demo` or a file to replay."""
    wishes, scheme = Wishes(options, grip), name.partition("://")[0].lower() if "://" in name else None
    if baud is not None and baud <= 0:
        raise InputError(f"--baud must be above 0, such as 115200; it was {baud}.", needs="baud")
    if name == DEMO:
        return Demo(checked_speed(speed, DEMO_SPEED))
    if name == "-":
        return LineSource(PipeLink(), wishes, is_pipe=True)
    if scheme == "socket":
        return LineSource(SocketLink(name), wishes)
    if scheme == "ble":
        return Strap(name.partition("://")[2])
    if scheme or not name.strip():
        raise InputError(
            f"{name!r} is no source. Give a serial port, socket://HOST:PORT, ble://, - for standard input, "
            f"a file, or {DEMO}."
        )
    try:
        path = Path(name).expanduser()
        mode = path.stat().st_mode
    except (OSError, ValueError, RuntimeError):
        path, mode = Path(name), 0
    if stat.S_ISFIFO(mode):
        return LineSource(PipeLink(path), wishes, is_pipe=True)
    # A WFDB record may be named without its suffix.
    like_a_file = path.suffix or os.path.exists(f"{path}.hea")  # noqa: PTH110
    if stat.S_ISCHR(mode) or (not mode and (baud or name.startswith(_PORT_FOLDERS) or not like_a_file)):
        return LineSource(SerialLink(str(path), baud), wishes)
    return open_replay([path], options, speed)


def open_replay(paths: list[Path], options: Options, speed: float | None) -> Replay:
    """One recording, which may be several files."""
    speed = checked_speed(speed, 1.0)
    source = paths[0] if len(paths) == 1 else paths
    recording = read_recording(source, rate=options.rate, channel=options.channel, kind=options.kind)
    return Replay(paths[0].name, recording, speed)


def checked_speed(speed: float | None, usual: float) -> float:
    if speed is not None and not (speed == 0 or 0.01 <= speed < math.inf):
        raise InputError(f"--speed must be 0 (flat out), or 0.01 or more; it was {speed:g}.", needs="speed")
    return usual if speed is None else speed
