"""JSON of any shape: the values under one path of keys are a column."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from wakeful.errors import InputError
from wakeful.readers import limits
from wakeful.readers.formats.base import TextFormat, opening_of
from wakeful.readers.names import Role, role_of, words
from wakeful.readers.table import (
    HEAD_ROWS,
    JOINED_WITHOUT_TIMES,
    WHOLE_RECORDING_VALUES,
    Column,
    ReadOptions,
    Table,
    table_of,
)
from wakeful.readers.text.cells import read_column
from wakeful.readers.text.preamble import read_preamble
from wakeful.readers.text.source import TextSource
from wakeful.schemas.base import FloatArray, Samples

_WIDEST_ROW = 16
_LONGEST_RR_PACKET = 30
_HEARTS = {Role.ECG, Role.RR, Role.PPG}
_COMMENT_OR_FENCE = re.compile(r"^[ \t]*(//|```).*", re.MULTILINE)
_NUMBER_LIST = re.compile(r"\[[-+0-9.eE, \t\nnulNa]{100,}+\]")
_SLICE_CHARS = 1 << 20
_ARRAY_KEY = "\0array"
_OPENING = re.compile(r'\s*(\{\s*"|\[\s*[\[{]|\[\s*-?[\d.]+\s*,)')

Keys = tuple[str, ...]
_NESTED = (dict, list, np.ndarray)


@dataclass
class _Series:
    values: list[object] = field(default_factory=list)
    """Single values, and arrays that stand for many."""
    count: int = 0
    packets: list[int] = field(default_factory=list)
    """The length of each list that the values came in."""


def _opens_like_json(lines: Sequence[str]) -> bool:
    return bool(_OPENING.match(_without_comments(opening_of(lines))))


def _without_comments(text: str) -> str:
    return _COMMENT_OR_FENCE.sub("", text) if "/" in text or "`" in text else text


def read_json(source: TextSource, request: ReadOptions) -> Table | None:
    """The table, or None for text that only opens like JSON."""
    document = _parse(source.whole())
    if document is None:
        return None
    found: dict[Keys, _Series] = defaultdict(_Series)
    _gather(document, (), found)
    series = {path: entry for path, entry in found.items() if entry.count > 1}
    if not series:
        raise InputError(
            "The JSON holds no list of numbers. Export the ECG or the RR intervals.", kind="not_a_heart"
        )
    packets = max(series.values(), key=lambda entry: entry.count).packets
    arrays: dict[Column, Samples] = {}
    for number, (path, entry) in enumerate(series.items(), 1):
        column, values = _as_column(number, path, entry)
        is_for_each_packet = column.role in (Role.TIME, Role.PERSON) and len(values) == len(packets)
        arrays[column] = np.repeat(values, packets) if is_for_each_packet else values
    preamble = read_preamble(
        [f"{words(' '.join(path[-2:]))}: {s.values[0]}" for path, s in found.items() if s.count == 1]
    )
    table = table_of("JSON", arrays, preamble.rate_hz, preamble.start.as_datetime())
    has_times = any(not np.isnan(arrays[column]).all() for column in table.having(Role.TIME))
    are_sessions = len(packets) > 1 and max(packets) > _LONGEST_RR_PACKET and not table.having(Role.ECG)
    if table.having(Role.RR) and are_sessions and not has_times:
        table.warnings.append(JOINED_WITHOUT_TIMES)
    return table


def _parse(text: str) -> object:
    text = _without_comments(text)
    # A list that was inside a string cannot be taken out: its stand-in's quotes then spoil the JSON.
    with suppress(ValueError):
        return _documents(*_take_out_arrays(text))
    try:
        return _documents(text, [])
    except ValueError:
        if '":' in text[:1000]:
            raise InputError("The JSON is cut off or damaged. Export it again.", kind="damaged") from None
        return None


def _documents(text: str, arrays: Sequence[FloatArray]) -> object:
    """One document, or one on each line, with the `arrays` back in their places."""

    def put_back(record: dict[str, Any]) -> object:
        return arrays[record[_ARRAY_KEY]] if _ARRAY_KEY in record else record

    decode = json.JSONDecoder(object_hook=put_back if arrays else None).decode
    try:
        return decode(text)
    except ValueError:
        return [decode(line) for line in text.split("\n") if line.strip()]


def _take_out_arrays(text: str) -> tuple[str, list[FloatArray]]:
    """Long lists of numbers become arrays, which take a fifth of the memory of Python's own."""
    pieces: list[str] = []
    arrays: list[FloatArray] = []
    done = 0
    for match in _NUMBER_LIST.finditer(text):
        start, end = match.span()
        if (count := text.count(",", start, end) + 1) > _WIDEST_ROW:
            pieces += [text[done:start], json.dumps({_ARRAY_KEY: len(arrays)})]
            arrays.append(_numbers(text, start + 1, end - 1, count))
            done = end
    return "".join([*pieces, text[done:]]), arrays


def _numbers(text: str, start: int, end: int, count: int) -> FloatArray:
    """The `count` values between a list's brackets, parsed a slice at a time."""
    numbers, filled = np.empty(count), 0
    while start < end:
        comma = text.find(",", start + _SLICE_CHARS, end)
        stop = end if comma < 0 else comma
        values = json.loads(f"[{text[start:stop]}]")
        numbers[filled : filled + len(values)] = values
        start, filled = stop + 1, filled + len(values)
    if filled < count:
        raise ValueError("a comma with no value after it")
    return numbers


def _gather(node: object, path: Keys, found: dict[Keys, _Series]) -> None:
    if isinstance(node, dict) and len(node) > _WIDEST_ROW and all(map(str.isdigit, node)):
        node = list(node.values())  # pandas keys a column's values by their row
    if isinstance(node, dict):
        for key, value in node.items():
            _gather(value, (*path, key), found)
    elif isinstance(node, np.ndarray):
        _add_packet([node], len(node), path, found)
    elif not isinstance(node, list):
        entry = found[path]
        entry.values.append(node)
        entry.count += 1
    elif node and isinstance(node[0], list) and len(node[0]) <= _WIDEST_ROW:  # rows, such as [time, value]
        for row in node:
            _gather({str(place): value for place, value in enumerate(row, 1)}, path, found)
    elif node and isinstance(node[0], _NESTED):
        node, path = _heart_records(node, path)
        blanks = _blank_record(node)
        for item in node:
            is_record = isinstance(item, dict) and not blanks.keys().isdisjoint(item)
            _gather(blanks | item if is_record else item, path, found)
    else:
        # A list among single values is one cell, however long it is.
        cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in node]
        _add_packet(cells, len(node), path, found)
    limits.check_columns(len(found))


def _heart_records(items: list[Any], path: Keys) -> tuple[list[Any], Keys]:
    """Where the records of several named sensors take turns: the heart's, under its name."""
    first = items[0] if isinstance(items[0], dict) else {}
    for key in (key for key, value in first.items() if isinstance(value, str)):
        marks = Counter(str(item.get(key)) for item in items[:HEAD_ROWS] if isinstance(item, dict))
        if 1 < len(marks) <= min(_WIDEST_ROW, len(items) / _WIDEST_ROW) and _HEARTS.isdisjoint(
            map(role_of, first)
        ):
            for mark in sorted(marks, key=lambda mark: role_of(mark).value):
                if role_of(mark) in _HEARTS:
                    return [item for item in items if isinstance(item, dict) and item.get(key) == mark], (
                        *path,
                        mark,
                    )
    return items, path


def _add_packet(values: Sequence[object], count: int, path: Keys, found: dict[Keys, _Series]) -> None:
    if count >= WHOLE_RECORDING_VALUES and path in found:  # another recording, not the next packet
        path = (*path, str(len(found)))
    found[path].values.extend(values)
    found[path].count += count
    found[path].packets.append(count)


def _blank_record(items: list[object]) -> dict[str, None]:
    """None for each key that many records have, so that a record without it leaves a gap."""
    records = [item for item in items if isinstance(item, dict)]
    nested = {key for record in records for key, value in record.items() if isinstance(value, _NESTED)}
    counts = Counter(key for record in records for key in record)
    return {key: None for key, count in counts.items() if count > _WIDEST_ROW and key not in nested}


def _as_column(number: int, path: Keys, series: _Series) -> tuple[Column, FloatArray]:
    # A key such as "samples" takes its meaning from the one above it.
    key = path[-1] if path else ""
    stands_alone = role_of(key) is not Role.UNKNOWN or (
        key.isdigit() and series.count < WHOLE_RECORDING_VALUES
    )
    title = key if stands_alone else " ".join(path[-2:])
    runs: list[Any] = []
    for are_arrays, run in groupby(series.values, lambda value: isinstance(value, np.ndarray)):
        values = list(run)
        runs += values if are_arrays else [values]
    if all(value is None or isinstance(value, int | float | np.ndarray) for value in series.values):
        arrays = [np.asarray(run, dtype=np.float64) for run in runs]
        return Column(number, title), arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    return read_column(number, title, ["" if cell is None else str(cell) for run in runs for cell in run])


FORMATS = (TextFormat(read_json, (".json", ".jsonl"), _opens_like_json),)
