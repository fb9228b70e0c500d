"""How a file's lines divide into cells."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from wakeful.readers.names import is_known_title
from wakeful.readers.text.cells import bare, is_missing, is_value
from wakeful.readers.text.preamble import is_setting

NO_SEPARATOR = "\x1f"
_ARROW = " -> "  # the Arduino IDE puts the time and this before each line
_LOG_PREFIX = re.compile(r"^(?:\x1b\[[\d;]*m)?[IWDV] \((\d+)\) [\w.-]+: ", re.MULTILINE)  # ESP-IDF's, in ms
# The label in "ecg:512", as printed for a serial plotter.
_LABEL = r"(?<![\w:.])[A-Za-z_]\w*(?: [A-Za-z_]\w*){0,3} ?[:=] *(?=[-+.\d])"
_COMMA_PAIR = re.compile(r"\s*(-?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?\s*")
_DIGIT, _WORD = re.compile(r"\d"), re.compile(r"[^\W\d]{3}")
_TERMINATOR = re.compile(r";[ \t]*$", re.MULTILINE)
_LAST_COLON = re.compile(r" *: *(?=[^:\n]*$)", re.MULTILINE)
_TIME_AND_VALUE = re.compile(r"\s*(?P<time>\d[\d.:T -]*?) ?: ?(?P<value>-?\d+(\.\d+)?)\s*")
_LONGEST_CELL = 2**31 - 1


@dataclass(frozen=True)
class Dialect:
    separator: str
    """A space stands for any run of blanks."""
    arrows: bool = False
    """Each row opens with a time and an arrow."""
    labels: tuple[str, ...] = ()
    log_prefix: bool = False
    """Each row is a line of ESP-IDF's log."""
    terminated: bool = False
    """Each row ends in a semicolon that separates nothing."""
    colon: bool = False
    """Each row is a time and a value, with a colon between them."""

    def tidy(self, text: str) -> str:
        """Rows of data, reduced to cells with one separator between them."""
        if self.terminated:
            text = _TERMINATOR.sub("", text)
        if self.colon:
            text = _LAST_COLON.sub(self.separator, text)
        if self.log_prefix:
            text = _LOG_PREFIX.sub(rf"\1{_ARROW}", text).replace("\x1b[0m", "")
        if self.arrows:
            text = text.replace(_ARROW, self.separator)
        if self.labels:
            text = re.sub(rf">?\b(?:{'|'.join(self.labels)})\s?[:=] *", "", text)
        if self.separator == " ":
            text = re.sub(r"[ \t]{2,}|\t", " ", text).replace("\n ", "\n").replace(" \n", "\n").strip(" ")
        return text

    @property
    def needs_tidying(self) -> bool:
        return self.terminated or self.colon or self.arrows or bool(self.labels) or self.separator == " "

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self.separator)
        if len(line) > csv.field_size_limit():
            csv.field_size_limit(_LONGEST_CELL)
        # Line by line, so that a stray quote cannot swallow the rows below it.
        return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))

    def cells(self, line: str) -> list[str]:
        return [bare(cell) for cell in self.split(self.tidy(line))]

    def titles(self, line: str) -> list[str]:
        line = re.sub(r"^\s*(#+|%+|//)\s*(?=[^\s,;])", "", line)
        if self.terminated:
            line = _TERMINATOR.sub("", line)
        if self.colon:
            line = _LAST_COLON.sub(self.separator, line)
        if self.separator != " ":
            return [bare(cell) for cell in self.split(line.replace(_ARROW, self.separator))]
        if "\t" in line.strip():
            return [bare(cell) for cell in line.strip().split("\t")]
        # A unit in brackets belongs to the word before it.
        return [bare(title) for title in re.findall(r"\"[^\"]*\"|'[^']*'|\S+(?: [(\[]\S*[)\]])?", line)]

    def labels_as_titles(self) -> list[str]:
        return ["time", *self.labels] if self.labels and (self.arrows or self.colon) else list(self.labels)


def data_lines(lines: Sequence[str]) -> list[str]:
    """The lines that are most likely rows of data."""
    with_digits = [line for line in lines if _DIGIT.search(line) and not line.startswith(("#", "%"))]
    numeric = [line for line in with_digits if not _WORD.search(line)]
    return numeric if len(numeric) >= 0.2 * len(with_digits) else with_digits


def find_dialect(lines: Sequence[str]) -> Dialect:
    rows = data_lines(lines)
    sample = rows[-12:]
    if _in_most(sample, lambda line: line.count(";") == 1 and _TERMINATOR.search(line)):
        # "4,512;" is two cells and a terminator, or one number with a decimal comma and an empty cell.
        inner = find_dialect([_TERMINATOR.sub("", line) for line in lines])
        if inner.separator != NO_SEPARATOR:
            return replace(inner, terminated=True)
    # Teleplot's lines are like ">ecg:1204:512".
    labels = _labels(sample) if _in_most(sample, lambda line: line.startswith(">")) else ()
    if _are_times_and_values([re.sub(f"^>{_LABEL}", "", row) for row in rows] if labels else rows):
        return Dialect("\t", labels=labels, colon=True)
    log_prefix = _in_most(sample, _LOG_PREFIX.match)
    arrows = log_prefix or _in_most(sample, lambda line: _ARROW in line)
    dialect = _with_best_separator(Dialect(NO_SEPARATOR, arrows, _labels(sample), log_prefix), sample)
    if dialect.separator == "," and _commas_are_in_numbers(lines, rows):
        return Dialect(NO_SEPARATOR)
    return dialect


def _are_times_and_values(rows: Sequence[str]) -> bool:
    """Whether the rows are like "1204:512", and not times, which end in two digits under 60."""
    found = [match for line in rows if (match := _TIME_AND_VALUE.fullmatch(line))]
    seconds = [match for match in found if re.fullmatch(r"[0-5]\d(\.\d+)?", match["value"])]
    return len(found) > 0.8 * len(rows) and len(seconds) < 0.7 * len(found) and is_value(found[-1]["time"])


def _in_most(lines: Sequence[str], holds: Callable[[str], object]) -> bool:
    return sum(bool(holds(line)) for line in lines) > len(lines) / 2


def _labels(sample: Sequence[str]) -> tuple[str, ...]:
    """The labels before the values, if every row has the same. The last row may be cut off."""
    bodies = [_LOG_PREFIX.sub("", line[:1000]) for line in sample[:-1]]
    found = {tuple(label.strip(" \t:=") for label in re.findall(_LABEL, line)) for line in bodies}
    return found.pop() if len(sample) > 8 and len(found) == 1 else ()


def _with_best_separator(unseparated: Dialect, sample: Sequence[str]) -> Dialect:
    """The separator that leaves the largest share of cells as values. A later one must do clearly better."""
    best, best_share = unseparated, 0.0
    for separator in ("\t", ";", "|", ",", NO_SEPARATOR, " "):
        if separator != NO_SEPARATOR and sum(separator in line for line in sample) <= len(sample) / 2:
            continue
        dialect = replace(unseparated, separator=separator)
        cells = [cell for line in sample for cell in dialect.cells(line)[:40] if not is_missing(cell)]
        share = sum(map(is_value, cells)) / max(len(cells), 1)
        if share > best_share + 0.15 or (share and not best_share):
            best, best_share = dialect, share
            if separator in "\t;|":  # never part of a value, so they settle it
                break
    return best


def _commas_are_in_numbers(lines: Sequence[str], rows: Sequence[str]) -> bool:
    """Whether "-41,250" is one number or two."""
    pairs = [match for line in rows if (match := _COMMA_PAIR.fullmatch(line))]
    if len(pairs) < 0.9 * len(rows):
        return False
    above = [line for line in lines[: lines.index(pairs[0].string)] if line.strip()][-1:]
    titles = [bare(cell) for line in above for cell in line.split(",")]
    if len(titles) == 2 and any(map(is_known_title, titles)) and not is_setting(above[0]):
        return False
    wholes, parts = [int(pair[1]) for pair in pairs], [pair[2] for pair in pairs if pair[2]]
    if any(pair[1] == "-0" for pair in pairs) or any(re.match(r"0\d", part) for part in parts):
        return True
    rises = sum(later > earlier for earlier, later in pairwise(wholes))
    if rises > 0.9 * (len(wholes) - 1):
        return False
    if len(titles) == 1 or set(wholes) <= {0, 1, 2} or len(parts) < 0.9 * len(pairs):
        return True
    # A second signal moves smoothly, or rests; the digits after a decimal comma are as good as random.
    after = np.array([float(f"0.{part}") for part in parts])
    return bool(after.std() > 0.2 and np.diff(after).std() > 1.1 * after.std())
