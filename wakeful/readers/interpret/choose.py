"""Picks the heart's column: by `--channel`, then by title, then by content. In doubt, the user is asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wakeful.errors import InputError
from wakeful.notices import Kind, Notice
from wakeful.readers import shape
from wakeful.readers.interpret.beat_rows import overflow
from wakeful.readers.interpret.clocks import tells_time
from wakeful.readers.interpret.kinds import HEART_RATE_ONLY, Content, content_of, is_heart_rate, is_pulse_wave
from wakeful.readers.names import Role, stem_of, ticks_a_second, words
from wakeful.readers.table import Column, ReadOptions, Table
from wakeful.schemas.base import FloatArray

_SLOWEST_ECG_HZ, _SLOWEST_PULSE_HZ = 40, 24
# Scores of `shape.find_beats`. The less a title says, the clearer the beats must be.
_UNTITLED_SCORE = 0.45
_MISTITLED_SCORE = 0.8
_LISTED_CHOICES = 12
_MOST_WAVES = 16
_WANTED = {"ecg": "an ECG", "ppg": "a pulse wave", "rr": "RR intervals", None: "an ECG or RR intervals"}
_PICK_ANOTHER = "{--channel} picks another."


@dataclass(frozen=True)
class Choice:
    content: Content
    column: Column
    minus: Column | None = None
    """The other half-wave, if the ECG is the difference of two channels."""


@dataclass(frozen=True)
class Candidate:
    """The column that a search settled on, before its kind is decided."""

    column: Column
    seen: Content | None = None
    """What the search found in it, if anything."""
    minus: Column | None = None


def choose(table: Table, request: ReadOptions) -> Choice:
    found: Candidate | None
    if request.channel is not None:
        found = Candidate(_requested_column(table, request.channel))
    else:
        found = _by_title(table, request) or _by_content(table, request) or _last_resort(table, request)
    if found is None:
        raise _nothing_fits(table, request)
    return Choice(content_of(table, found.column, request, found.seen), found.column, found.minus)


def column_named(columns: Sequence[Column], name: str) -> Column | None:
    """The column with this title, or this number from 1. An exact match comes before a looser one."""
    wanted = words(name)
    for matches in (
        lambda column: column.title == name,
        lambda column: wanted in (words(column.title), words(column.label)),
        lambda column: wanted in (str(column.number), f"column {column.number}"),
        lambda column: not wanted.isdigit() and f" {wanted} " in f" {words(column.title)} ",
    ):
        if found := list(filter(matches, columns)):
            return found[0]
    return None


def find_ecg(
    table: Table, columns: Sequence[Column], is_clear: Callable[[FloatArray, float], bool]
) -> Candidate | None:
    """The ECG among several columns: a pair of half-waves, or else the one whose beats are clearest.

    `is_clear` is given that column's values and their `shape.find_beats` score, and may turn it down.
    """
    if pair := half_waves(table, columns):
        return pair
    index, score = shape.clearest([table.head(column) for column in columns])
    return Candidate(columns[index], "ecg") if is_clear(table.head(columns[index]), score) else None


def half_waves(table: Table, columns: Sequence[Column]) -> Candidate | None:
    """Two columns that hold the upper and the lower half of one ECG."""
    is_pair = len(columns) == 2 and shape.are_half_waves(*map(table.head, columns))
    return Candidate(columns[0], "ecg", minus=columns[1]) if is_pair else None


def _requested_column(table: Table, channel: str) -> Column:
    if column := column_named(table.columns, channel):
        return column
    ending = "; their numbers count from 1." if words(channel).isdigit() else "."
    raise _ask_for_channel(table, "not_found", f"The file has no such channel{ending}", _offered(table))


def _by_title(table: Table, request: ReadOptions) -> Candidate | None:
    leads = [c for c in table.having(Role.ECG) if request.kind in (None, "ecg") and not _is_too_slow(c)]
    intervals = [
        c for c in table.having(Role.RR) if request.kind in (None, "rr") and _has_intervals(table, c)
    ]
    if leads and (not intervals or any(table.numbers(lead).size for lead in leads)):
        return _best_lead(table, leads)
    if intervals:
        numbered = [c for c in intervals if stem_of(c.title) == stem_of(intervals[0].title)]
        return Candidate(min(numbered, key=lambda column: words(column.title)), "rr")
    if request.kind in (None, "ppg"):
        waves = [c for c in table.having(Role.PPG) if table.numbers(c).size and not _is_too_slow(c)]
        if not waves and request.kind:
            waves = table.having(Role.ECG, Role.HEART_RATE)
        # An untitled column beside it may be the ECG, which is the better signal.
        others = (table.head(c) for c in table.having(Role.UNKNOWN) if not is_pulse_wave(table, c))
        if waves and (request.kind or all(shape.find_beats(v).score < _MISTITLED_SCORE for v in others)):
            return Candidate(next((c for c in waves if is_pulse_wave(table, c)), waves[0]), "ppg")
    return None


def _is_too_slow(column: Column) -> bool:
    slowest_hz = _SLOWEST_ECG_HZ if column.role is Role.ECG else _SLOWEST_PULSE_HZ
    return column.rate_hz is not None and column.rate_hz < slowest_hz


def _has_intervals(table: Table, column: Column) -> bool:
    """A column titled RR may be a breathing rate."""
    if column.unit == "samples" or ticks_a_second(column.title):
        return True
    numbers = table.numbers(column)
    numbers = np.abs(numbers[numbers != 0]) * (1e-3 if column.unit == "µs" else 1)
    return shape.interval_unit_s(numbers, share=0.5) is not None


def _best_lead(table: Table, leads: Sequence[Column]) -> Candidate:
    """The first of several leads, unless another is much clearer."""
    if len(leads) == 1:
        return Candidate(leads[0], "ecg")
    if pair := half_waves(table, leads):
        return pair
    scores = [shape.find_beats(table.head(leads[0])).score]
    if scores[0] <= shape.CLEAR_SCORE:
        scores += [shape.find_beats(table.head(lead)).score for lead in leads[1:]]
    index = next(index for index, score in enumerate(scores) if score >= 0.6 * max(scores) - 0.1)
    reason = "the first in which the beats are clear" if index else "the first"
    table.notes.append(
        Notice(
            "how_read",
            "Of {count} channels, {label} was read: {reason}.",
            _PICK_ANOTHER,
            count=len(leads),
            label=leads[index].label,
            reason=reason,
        )
    )
    return Candidate(leads[index], "ecg")


def _by_content(table: Table, request: ReadOptions) -> Candidate | None:
    """Among the columns whose titles say nothing. Beat times are preferred to a doubtful column."""
    untitled = [
        column
        for column in table.having(Role.UNKNOWN)
        if table.numbers(column).size and not tells_time(table, column) and not _is_too_slow(column)
    ]
    # Flags and switched-off inputs are no rivals to a column that moves.
    untitled = [c for c in untitled if not shape.is_flag(table.numbers(c)[:20_000])] or untitled
    rivals = [*untitled, *table.having(Role.HEART_RATE)] if request.kind in (None, "ppg") else []
    waves = [column for column in rivals[:_MOST_WAVES] if is_pulse_wave(table, column)]
    choice = _clear_candidate(table, [column for column in untitled if column not in waves], request)
    if waves and (not choice or request.kind or not shape.looks_like_ecg(table.head(choice.column))):
        return Candidate(waves[0], "ppg")
    if choice:
        return choice
    beat_times = [column for column in table.having(Role.BEAT_TIMES) if shape.is_rising(table.head(column))]
    if beat_times:
        return None if request.kind == "ecg" else Candidate(beat_times[0], "beat times")
    if len(untitled) <= 1:
        return Candidate(untitled[0]) if untitled else None
    if any(is_heart_rate(table, column) for column in table.columns):
        raise InputError(HEART_RATE_ONLY)
    cause = "No column is titled ECG or RR, and none clearly holds heartbeats."
    raise _ask_for_channel(table, "ambiguous", cause, untitled)


def _clear_candidate(table: Table, columns: Sequence[Column], request: ReadOptions) -> Candidate | None:
    """The column that shows heartbeats, or else the only one in the range of RR intervals."""
    in_range = [c for c in columns if request.kind in (None, "rr") and shape.interval_unit_s(table.head(c))]
    if len(columns) == 1:
        is_clear = in_range or shape.looks_like_ecg(table.head(columns[0]))
        return Candidate(columns[0]) if is_clear else None
    if columns and request.kind != "rr" and (found := find_ecg(table, columns, _shows_beats)):
        if not found.minus:
            cause = "No channel is titled ECG. Of {count}, {label} was read, because its beats are clearest."
            table.notes.append(
                Notice("assumed", cause, _PICK_ANOTHER, count=len(columns), label=found.column.label)
            )
        return found
    if in_range:  # a row's second and later beats are no rivals to its first
        in_range = [column for column in in_range if column not in overflow(table, in_range[0])]
    if len(in_range) == 1 and content_of(table, in_range[0], request) == "rr":
        return Candidate(in_range[0], "rr")
    return None


def _shows_beats(values: FloatArray, score: float) -> bool:
    return score >= _UNTITLED_SCORE or shape.looks_like_ecg(values)


def _last_resort(table: Table, request: ReadOptions) -> Candidate | None:
    """Columns whose titles point to something else."""
    if request.kind != "rr":
        for column in table.columns:
            mentions_ecg = {"ecg", "ekg"} & set(words(column.title).split())  # as in "ECG, patient id 7"
            if mentions_ecg and shape.find_beats(table.head(column)).score > _MISTITLED_SCORE:
                return Candidate(column, "ecg")
        if muscle := table.having(Role.MUSCLE):
            table.warnings.append(
                Notice(
                    "assumed",
                    "No channel is titled ECG. One titled EMG was read, and may hold no heartbeat.",
                    option="channel",
                    could_change_level=True,
                )
            )
            return _best_lead(table, muscle)
    if len(table.columns) == 1:
        column = table.columns[0]
        places_beats = words(column.title) in ("qrs", "beat", "beats") and shape.is_rising(table.head(column))
        if places_beats or column.role in (Role.TIME, Role.COUNTER):
            return Candidate(column)
    return None


def _nothing_fits(table: Table, request: ReadOptions) -> InputError:
    if request.kind != "ecg" and any(is_heart_rate(table, column) for column in table.columns):
        return InputError(HEART_RATE_ONLY)
    offered = _offered(table)
    if not offered:
        return InputError(
            "The recording holds no values: all are empty or NaN. Record or export it again.", kind="damaged"
        )
    if all(column.rate_hz and column.rate_hz < _SLOWEST_PULSE_HZ for column in offered):
        return InputError(
            f"This is no heart signal: it has {offered[0].rate_hz:g} values a second, too few for an ECG "
            "or a pulse wave. Give the file with the ECG, the pulse wave or the intervals.",
            kind="not_a_heart",
        )
    wanted = _WANTED[request.kind]
    cause = f"No column holds {wanted}, going by the titles and the values. Is one of these the heart's?"
    return _ask_for_channel(table, "not_a_heart", cause, offered)


def _offered(table: Table) -> list[Column]:
    filled = [column for column in table.columns if table.numbers(column).size]
    return [column for column in filled if not tells_time(table, column)] or filled


def _ask_for_channel(table: Table, kind: Kind, cause: str, columns: Sequence[Column]) -> InputError:
    every = [column.label for column in table.columns]
    # `--channel` must accept each label, so the number stands in for one that is not unique.
    labels = tuple(c.label if every.count(c.label) == 1 else f"column {c.number}" for c in columns)
    listed = ", ".join(labels[:_LISTED_CHOICES]) + (", ..." if len(labels) > _LISTED_CHOICES else "")
    notice = Notice(kind, "{cause}", "Choose with {--channel}: {listed}.", cause=cause, listed=listed)
    return InputError(notice, needs="channel", choices=labels)
