"""From a sensor's bytes to lines, and from a line to numbers."""

import math
import re

import numpy as np

from wakeful.models.base import FloatArray

LEAD_OFF = re.compile(r"!+|(?:leads?|electrodes?)[ _-]?(?:off|disconnected)\b.*", re.IGNORECASE)
_LONGEST_LINE = 1024
_LARGEST = 1e20
_IDE_PREFIX = re.compile(r"^\d\d:\d\d:\d\d\.\d+ -> ?", re.MULTILINE)
_LABEL = re.compile(r">?([^\W\d][\w ]*)[:=] ?(\S+)")
_SPACE_AFTER_LABEL = re.compile(r"(?<=[:=]) +")


class LineSplitter:
    def __init__(self) -> None:
        self._tail = b""

    def push(self, data: bytes) -> list[str]:
        """The lines that `data` completes, less blank ones."""
        data = self._tail + data.replace(b"\r", b"\n")
        whole, _, self._tail = data.rpartition(b"\n")
        if len(self._tail) > _LONGEST_LINE:
            whole, self._tail = data, b""
        text = whole.decode("utf-8-sig", "replace")
        if "->" in text:
            text = _IDE_PREFIX.sub("", text)
        return [line for raw in text.split("\n") if (line := raw.strip(" "))]

    def drop_half_line(self) -> None:
        self._tail = b""


def cells(line: str) -> list[str]:
    if ";" in line or "\t" in line:
        # Beside these separators a comma can only be a decimal comma.
        return line.replace(",", ".").replace("\t", ";").split(";")
    if "," in line:
        return line.split(",")
    return (_SPACE_AFTER_LABEL.sub("", line) if ":" in line or "=" in line else line).split()


def number(cell: str) -> float:
    """A cell's value, also from the serial plotter's `label:value`; NaN if it has none."""
    try:
        return float(cell)
    except ValueError:
        labelled = _LABEL.fullmatch(cell.strip())
    try:
        return float(labelled[2] if labelled else cell.strip("\"' "))
    except ValueError:
        return math.nan


def label(cell: str) -> str | None:
    labelled = _LABEL.fullmatch(cell.strip())
    return labelled[1] if labelled else None


def table(lines: list[str], width: int) -> FloatArray:
    """A row for each line. One of another width, such as half a line, is all NaN."""
    split = [cells(line) for line in lines]
    blank = [math.nan] * width
    try:
        rows = np.array(split, dtype=np.float64).reshape(len(lines), width)
    except ValueError:
        numbers = [[number(cell) for cell in row] if len(row) == width else blank for row in split]
        rows = np.array(numbers).reshape(len(lines), width)
    return bounded(rows)


def bounded(rows: FloatArray) -> FloatArray:
    """No sensor sends such sizes, and arithmetic on them would overflow."""
    return np.where(np.abs(rows) < _LARGEST, rows, np.nan)


def is_garbage(line: str) -> bool:
    """Bytes that are no text, as a wrong baud rate gives."""
    return "\ufffd" in line or not line.replace("\t", " ").isprintable()
