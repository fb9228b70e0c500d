"""What the keys do."""

import threading

from wakeful.errors import InputError
from wakeful.live.monitor import Monitor
from wakeful.live.outputs.chat import DriveChat
from wakeful.report.escape import as_text

HELP = "space acknowledge · b break · 1-9 KSS · g calibrate grip · ? ask · q quit"
_ESCAPE = "\x1b"
_BACKSPACE = ("\x7f", "\b")


class Controls:
    def __init__(self, monitor: Monitor) -> None:
        self.typed: str | None = None
        """The question being typed, if one is."""
        self.answer: str | None = None
        """Markdown."""
        self._monitor = monitor
        self._chat = DriveChat(monitor)

    def press(self, key: str) -> None:
        if self.typed is not None:
            self._type(self.typed, key)
            # The banner asks for the space bar, whatever is being typed.
            if key == " ":
                self._monitor.acknowledge()
        elif key in " aA\r\n":
            self._monitor.acknowledge()
        elif key in "bB":
            self._monitor.mark_break()
        elif key in "123456789":
            self._monitor.rate_sleepiness(int(key))
        elif key in "gG":
            self._monitor.calibrate_grip()
        elif key in "?/":
            self.typed = ""
        elif key in "qQ":
            self._monitor.stop()
        elif key == _ESCAPE:
            self.answer = None

    def _type(self, typed: str, key: str) -> None:
        if key in ("\r", "\n", _ESCAPE):
            self.typed = None
            if typed.strip() and key != _ESCAPE:
                self.answer = f"**{as_text(typed)}**\n\nWorking on it…"
                threading.Thread(target=self._ask, args=(typed,), name="wakeful-chat", daemon=True).start()
        elif key in _BACKSPACE:
            self.typed = typed[:-1]
        elif key.isprintable():
            self.typed = typed + key

    def _ask(self, question: str) -> None:
        try:
            text = self._chat.ask(question).text
        except InputError as error:
            text = as_text(error)
        self.answer = f"**{as_text(question)}**\n\n{text}"
