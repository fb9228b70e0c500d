"""Single keys from the terminal, also while standard input carries the sensor."""

import codecs
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

ReadKeys = Callable[[float], str]
"""Waits at most so many seconds and returns what was typed."""

_SEQUENCE = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]")


def no_keys(wait_s: float) -> str:
    time.sleep(wait_s)
    return ""


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        def read(wait_s: float) -> str:
            time.sleep(wait_s)
            typed = ""
            while msvcrt.kbhit():
                typed += msvcrt.getwch()
            return re.sub("[\x00\xe0].", "", typed)

        yield read

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        try:
            # By its own name, because macOS cannot poll /dev/tty.
            terminal = os.open(os.ttyname(sys.stdout.fileno()), os.O_RDWR | os.O_NOCTTY)
        except OSError:
            yield no_keys
            return
        before, decoder = termios.tcgetattr(terminal), codecs.getincrementaldecoder("utf-8")("ignore")

        def read(wait_s: float) -> str:
            with suppress(OSError):
                if not select.select([terminal], [], [], wait_s)[0]:
                    return ""
                if typed := os.read(terminal, 1024):
                    return _SEQUENCE.sub("", decoder.decode(typed))
            return no_keys(wait_s)

        try:
            tty.setcbreak(terminal)
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
            os.close(terminal)
