"""What kind of signal a column holds. `signal_kind` decides it, for files and live streams alike."""

from typing import Literal, cast

import numpy as np

from wakeful.dsp.detector import detect
from wakeful.dsp.plausibility import Pattern, pattern_of
from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers import shape
from wakeful.readers.interpret.clocks import is_spreadsheet_date, time_column_for
from wakeful.readers.limits import MIN_RATE_HZ
from wakeful.readers.moments import DAY_S
from wakeful.readers.names import SECONDS_IN, VOLTAGES, Role, is_known_title, words
from wakeful.readers.pulse_shape import looks_like_pulse
from wakeful.readers.table import Column, ReadOptions, Table
from wakeful.schemas.base import FloatArray

SignalKind = Literal["ecg", "ppg", "rr"]
Content = SignalKind | Literal["beat times"]
HEART_RATE_ONLY = Notice(
    "not_applicable",
    "This is a heart-rate series (beats a minute), which holds no beat-to-beat variability. "
    "Export the ECG or the RR intervals instead.",
)
_LIKE_CHANCE = Notice(
    "weak_evidence",
    "The intervals vary as random numbers do, with no trace of breathing or reflexes.",
    "Check that they are a heart's, and in their order. If they are not, the level means nothing.",
    could_change_level=True,
)
_KIND_OF_ROLE: dict[Role, SignalKind] = {Role.ECG: "ecg", Role.MUSCLE: "ecg", Role.PPG: "ppg", Role.RR: "rr"}
_FEW_VALUES = 1000  # as an ECG they would last only seconds
_SHOWS_A_PATTERN = 100  # nine hearts in ten do within so many beats
_SLOW_HEART_MS = 1500  # rare in a heart, and usual for the revolutions of an engine
_SHORTEST_ECG_S, _SHORT_ECG_S = 4, 20
_LIKELY_RATES_HZ = (100.0, 250.0, 500.0)
_SLOWEST_WAVE_HZ = 10
_HEART_WORDS = {"beat", "beats", "heartbeat", "heart", "hr", "bpm", "pulse"}
_INTERVAL_UNITS = ("s", "ms", "µs", "ns", "samples")


def signal_kind(
    table: Table, column: Column, request: ReadOptions, seen: SignalKind | None = None
) -> SignalKind:
    """By the `--kind` option, then by what was `seen`, then by the title and the unit, and last the values.

    Every heart signal passes through here before it is read. `seen` is what the caller has already found
    out: that the column shows heartbeats, say, or that a sensor sends one row for each beat.
    """
    said = stated_kind(column, request)
    if request.kind is None:
        said = "ppg" if said == "ppg" else seen or said
        # Sketches for a pulse sensor often keep the title "ECG".
        if said in (None, "ecg") and column.unit not in SECONDS_IN and is_pulse_wave(table, column):
            return "ppg"
    if said:
        return said
    if column.unit in VOLTAGES or column.rate_hz:
        return "ecg"
    return _by_values(table, column, request.rate_hz or table.rate_hz)


def stated_kind(column: Column, request: ReadOptions) -> SignalKind | None:
    """The kind that the `--kind` option states, or else the column's title."""
    if request.kind:
        return cast(SignalKind, request.kind)
    return _KIND_OF_ROLE.get(column.role)


def content_of(table: Table, column: Column, request: ReadOptions, seen: Content | None = None) -> Content:
    """A file's column may also list the times of beats. Heart rates and bare clocks are refused."""
    if seen == "beat times":
        return seen
    if seen is None and stated_kind(column, request) not in ("ecg", "ppg"):
        if is_heart_rate(table, column):
            raise InputError(HEART_RATE_ONLY)
        numbers = table.numbers(column)
        rises = shape.is_rising(numbers)
        rises_by_beats = rises and _rises_by_beats(numbers, request.rate_hz or table.rate_hz)
        if rises_by_beats or column.role is Role.BEAT_TIMES:
            return "beat times"
        if column.role in (Role.TIME, Role.COUNTER) and (column.is_clock or rises):
            raise InputError(
                "That column holds only times or row numbers. Give a file with the ECG or RR intervals.",
                kind="not_a_heart",
            )
    return signal_kind(table, column, request, seen)


def _rises_by_beats(numbers: FloatArray, rate_hz: float | None) -> bool:
    """Whether the steps can be intervals: in s, in ms, or in samples. A counter's steps are all alike."""
    steps = np.diff(numbers)
    if len(steps) < 5 or shape.interval_unit_s(steps):
        return len(steps) >= 5
    count_samples = np.all(numbers % 1 == 0) and len(np.unique(steps)) > 2
    rates_hz = [rate_hz] if rate_hz else [64, 250, 2000]
    return bool(count_samples) and any(shape.interval_unit_s(steps / hz) == 1 for hz in rates_hz)


def doubt_intervals(table: Table, column: Column, request: ReadOptions) -> None:
    """Refuses or warns if only their size says that the values are RR intervals: prices can be as large.

    The more the file points elsewhere, the more like a heart's the values must behave.
    """
    names_another, numbers = column.role is Role.OTHER, table.numbers(column)
    in_ms = numbers * 1000 * (shape.interval_unit_s(numbers, share=0.5) or 1e-3)
    pattern = pattern_of(in_ms)
    is_stated = request.kind or column.role not in (Role.UNKNOWN, Role.OTHER)
    is_confirmed = request.channel or column.unit in _INTERVAL_UNITS or time_column_for(table, column)
    is_among_hearts = any(_HEART_WORDS & set(words(other.title).split()) for other in table.columns)
    if is_stated and pattern is Pattern.CHANCE:
        table.warnings.append(_LIKE_CHANCE)
    if is_stated or (
        not names_another and (is_confirmed or is_among_hearts) and pattern is not Pattern.CHANCE
    ):
        return
    follows_words = column.number > len(table.columns)  # A column of words is no column of the table.
    # A section's name, as in "[CUSTOM1]", is no title.
    is_titled = any(map(str.isalpha, column.title)) and not column.title.startswith("[")
    if names_another or (is_titled and not is_known_title(column.title)):
        is_heart = pattern is Pattern.HEART
    else:
        is_heart = pattern is not Pattern.CHANCE and (not follows_words or shape.depends_on_order(numbers))
    if not is_heart:
        raise InputError(
            Notice(
                "not_a_heart",
                "No column is titled ECG or RR, and the values do not follow one another as a heart's do.",
                "If column {number} does hold RR intervals, say so with {--kind:rr}.",
                number=column.number,
            ),
        )
    is_slow = np.count_nonzero(in_ms > _SLOW_HEART_MS) > len(in_ms) / 4
    if is_titled or is_slow or (pattern is Pattern.UNPROVEN and len(numbers) >= _SHOWS_A_PATTERN):
        table.warnings.append(
            Notice(
                "assumed",
                "No column is titled ECG or RR. The values were taken for RR intervals by their size alone, "
                "so check that this is a heart recording.",
                option="kind",
                could_change_level=True,
            )
        )


def is_heart_rate(table: Table, column: Column) -> bool:
    """The title alone is not enough: a column titled "pulse" may be a waveform."""
    if column.role is not Role.HEART_RATE:
        return False
    numbers = table.numbers(column)
    return bool(np.any(numbers >= shape.LOWEST_HR_BPM)) and not (
        shape.looks_like_ecg(numbers) or is_pulse_wave(table, column)
    )


def is_pulse_wave(table: Table, column: Column) -> bool:
    """By its shape, unless the rows are too far apart for one."""
    if column not in table.pulse_waves:
        clock = None if column.rate_hz else time_column_for(table, column)
        is_slow = clock is not None and clock.unit in SECONDS_IN and _rows_are_apart(table, clock, 0.2, 1e6)
        is_slow |= (column.rate_hz or np.inf) < _SLOWEST_WAVE_HZ
        numbers = table.numbers(column)
        # Movement gives a pulse wave steep slopes too, but not all along.
        parts = np.array_split(numbers[:20_000], 1 if column.role is Role.ECG else 5)
        is_ecg = all(map(shape.has_qrs_slopes, parts))
        is_sampled = clock or column.rate_hz or column.role in (Role.ECG, Role.PPG)
        may_be_rr = not is_sampled and shape.interval_unit_s(numbers) is not None
        table.pulse_waves[column] = not (is_slow or is_ecg) and looks_like_pulse(numbers, may_be_rr)
    return table.pulse_waves[column]


def _by_values(table: Table, column: Column, rate_hz: float | None) -> SignalKind:
    """Bare ECG counts near 1000 lie in the range of RR intervals, and an RR list may claim a rate."""
    numbers, clock = table.numbers(column), time_column_for(table, column)
    unit_s = shape.interval_unit_s(numbers[numbers != 0])
    if unit_s is None:
        is_slow = clock is None or _rows_are_apart(table, clock, 0.5, 100)
        if not rate_hz and is_slow and shape.looks_like_heart_rate(numbers):
            raise InputError(
                Notice(
                    "not_applicable", HEART_RATE_ONLY, "If it is an ECG after all, say so with {--kind:ecg}."
                )
            )
        return "ecg"
    if column.unit in SECONDS_IN:
        return "rr"
    # A heart that is startled slows or speeds as steeply as a QRS complex rises, but not as far.
    is_short_list = not (clock or rate_hz) and len(numbers) <= _FEW_VALUES
    is_steep = shape.has_qrs_slopes(numbers) and (not is_short_list or shape.towers(numbers))
    if is_steep or shape.find_beats(numbers).score >= shape.CLEAR_SCORE:
        return "ecg"
    if clock:
        rr_s = float(np.median(numbers)) * unit_s
        return "rr" if _rows_are_apart(table, clock, 0.3 * rr_s, 30 * rr_s) else "ecg"
    if _detector_finds_ecg(numbers, rate_hz):
        return "ecg"
    likely_rr = shape.varies_like_intervals(numbers[numbers != 0])
    if not rate_hz:
        if likely_rr or len(numbers) <= _FEW_VALUES:
            return "rr"
        raise InputError(
            Notice(
                "ambiguous",
                "The values could be RR intervals or the counts of an ECG with no clear beats.",
                "Say which with {--kind:rr}, or with {--rate} and {--kind:ecg} or {--kind:ppg}.",
            ),
            needs="kind",
            choices=("ecg", "ppg", "rr"),
        )
    if likely_rr and len(numbers) / rate_hz < _SHORT_ECG_S:
        return "rr"
    if likely_rr:
        table.warnings.append(
            Notice(
                "assumed",
                "The values were read as an ECG.",
                "If they are RR intervals, give {--kind:rr}.",
                could_change_level=True,
            )
        )
    return "ecg"


def _detector_finds_ecg(numbers: FloatArray, rate_hz: float | None) -> bool:
    """The beat detector sees through hum and noise that hide an ECG from the quick tests of shape."""
    for hz in [rate_hz] if rate_hz else _LIKELY_RATES_HZ:
        if hz >= MIN_RATE_HZ and len(numbers) >= _SHORTEST_ECG_S * hz:
            found = detect(numbers[: round(_SHORT_ECG_S * hz)], hz)
            usable = 1 - sum(span.end_s - span.start_s for span in found.bad_spans) / found.end_s
            periods_s = np.diff(found.times_s)
            if usable > 0.4 and len(periods_s) >= max(found.end_s / 2, 4 if rate_hz else 8):
                # The early beats in a list of intervals are spikes too, but they come at random.
                is_even = np.abs(periods_s / np.median(periods_s) - 1) < 0.15
                if is_even.mean() > (0.6 if rate_hz else 0.9):
                    return True
    return False


def _rows_are_apart(table: Table, clock: Column, least_s: float, most_s: float) -> bool:
    """Whether the usual time from row to row can lie in this range. With no unit, s and ms are tried."""
    times = table.numbers(clock)
    lag = max(min(10, len(times) // 2), 1)  # several rows may share a stamp
    step = abs(np.median(times[lag:] - times[:-lag])) / lag
    units_s = [SECONDS_IN[clock.unit]] if clock.unit in SECONDS_IN else [1.0, 1e-3]
    if is_spreadsheet_date(table, clock):
        units_s = [DAY_S]
    return any(least_s <= step * unit_s <= most_s for unit_s in units_s)
