"""What a run of numbers looks like, with no rate to go by: an ECG, RR intervals, or neither."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.schemas.base import FloatArray, IndexArray, Samples

CLEAR_SCORE = 0.6
"""From this score, the beats are those of an ECG."""
LOWEST_HR_BPM, _HIGHEST_HR_BPM = 30, 220
_WARMEST_C = 39
_SHORTEST_RR_S, _LONGEST_RR_S = 0.24, 2.6
_TOWERING_STEPS = 19

# Beats are looked for in a signal thinned to about 100 Hz. The rate is unknown, so each factor is tried.
_THINNING_FACTORS = (3, 2, 5, 1, 10, 20, 40)
# Lengths in thinned samples, each about 10 ms.
_LOOKED_AT = 4000
_PEAK_REACH = 24
_QRS_REACH = 5
_BEAT_REACH = 15
_SLOW_PERIOD, _LONGEST_PERIOD = 200, 300


@dataclass(frozen=True)
class BeatGuess:
    score: float = 0.0
    """From 0 to 1: how sharp, alike and regular the strongest deflections are."""
    places: tuple[int, ...] = ()


def find_beats(values: FloatArray) -> BeatGuess:
    """The strongest repeating deflections near the start. A quick test of a column, and no detector."""
    numbers = values[~np.isnan(values)]
    if len(np.unique(numbers[:: len(numbers) // 5000 + 1])) < 8:
        return BeatGuess()
    best = BeatGuess()
    for factor in _THINNING_FACTORS:
        if len(numbers) >= 150 * factor and best.score < 0.9:
            best = max(best, _beats_when_thinned(numbers, factor), key=lambda beats: beats.score)
    return best


def clearest(channels: Sequence[FloatArray]) -> tuple[int, float]:
    """The index and the score of the first channel whose beats are nearly the clearest."""
    scores = [find_beats(channel).score for channel in channels]
    return next((index, score) for index, score in enumerate(scores) if score >= 0.9 * max(scores))


def moving_mean(values: FloatArray, width: int) -> FloatArray:
    return np.convolve(values, np.full(width, 1 / width), "same")


def _around(values: FloatArray, places: IndexArray, reach: int) -> FloatArray:
    """A row for each place, with `reach` values on either side of it."""
    return sliding_window_view(values, 2 * reach + 1)[places - reach]


def _beats_when_thinned(values: FloatArray, factor: int) -> BeatGuess:
    count = min(len(values) // factor, _LOOKED_AT)
    slope = np.gradient(values[: count * factor].reshape(count, factor).mean(axis=1))
    energy = moving_mean(moving_mean(slope, 2) ** 2, 9)
    stretches = np.arange(0, max(count - _SLOW_PERIOD + 1, 1), _SLOW_PERIOD)
    usual_peak = np.median(np.maximum.reduceat(energy, stretches))
    inner = np.arange(_PEAK_REACH, count - _PEAK_REACH)
    rising = inner[(energy[inner] > energy[inner - 1]) & (energy[inner] > 0.25 * usual_peak)]
    peaks = rising[energy[rising] >= _around(energy, rising, _PEAK_REACH).max(axis=1, initial=0)]
    if len(peaks) < 3:
        return BeatGuess()
    peaks = _at_steepest(slope, peaks)
    periods = np.diff(peaks)
    period = np.median(periods)
    if period > _LONGEST_PERIOD or _are_lone_spikes(values, peaks * factor, factor):
        return BeatGuess()
    regular = periods[(periods > 0.5 * period) & (periods < 1.6 * period)].sum() / max(count - 2 * period, 1)
    peak_energy = np.median(energy[peaks])
    background = max(np.median(energy), 1e-6 * peak_energy)  # a lead may be flat between its beats
    if not background:
        return BeatGuess()
    sharpness = np.log(max(peak_energy / background, 1)) / np.log(200)
    likeness = _likeness(_around(slope, peaks, _BEAT_REACH))
    score = likeness**2 * min(regular / 0.7, 1) * min(sharpness, 1) ** 0.75
    return BeatGuess(float(score), tuple((peaks * factor).tolist()))


def _at_steepest(slope: FloatArray, peaks: IndexArray) -> IndexArray:
    """Each peak moved to its steepest point, in the direction in which most are steepest."""
    nearby = _around(slope, peaks, _QRS_REACH)
    direction = 1 if np.median(nearby.max(axis=1) + nearby.min(axis=1)) >= 0 else -1
    return np.asarray(peaks - _QRS_REACH + (direction * nearby).argmax(axis=1))


def _likeness(beats: FloatArray) -> float:
    """The median cosine between a beat and the typical one."""
    typical = np.median(beats, axis=0)
    return float(
        np.median(beats @ typical / (np.linalg.norm(beats, axis=1) * np.linalg.norm(typical) + 1e-300))
    )


def _are_lone_spikes(values: FloatArray, places: IndexArray, factor: int) -> bool:
    """An early or a missed beat in an RR list is a spike too, but one that turns back at once."""
    steps = np.diff(sliding_window_view(values, 8 * factor)[places - 4 * factor], axis=1)
    turning = (steps[:, 1:] * steps[:, :-1]).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-300)
    return bool(np.median(turning) < -0.3)


def looks_like_ecg(values: FloatArray) -> bool:
    """Whether heartbeats show. With fewer than three, it goes by the steep slopes of a QRS complex."""
    return find_beats(values).score >= CLEAR_SCORE or has_qrs_slopes(values)


def has_qrs_slopes(values: FloatArray) -> bool:
    """Whether a few steep slopes stand out. A clean pulse wave has none."""
    numbers = values[~np.isnan(values)]
    in_fours = numbers[: len(numbers) // 4 * 4].reshape(-1, 4).mean(axis=1)
    return _has_steep_runs(np.diff(numbers), 0.4) or _has_steep_runs(np.diff(in_fours), 0.6)


def towers(values: FloatArray) -> bool:
    """Whether the values range over many times their usual step, as an ECG's do."""
    numbers = values[~np.isnan(values)]
    return bool(np.ptp(numbers) > _TOWERING_STEPS * np.percentile(np.abs(np.diff(numbers)), 75))


def _has_steep_runs(steps: FloatArray, least_correlation: float) -> bool:
    """Whether the steps have a high kurtosis, and large ones follow each other."""
    squares = steps * steps
    if len(steps) < 100 or not np.mean(squares * squares) > 8 * np.mean(squares) ** 2:
        return False
    return bool(steps[1:] @ steps[:-1] > least_correlation * (steps @ steps))


def interval_unit_s(values: FloatArray, share: float = 0.8) -> float | None:
    """The unit, seconds or milliseconds, in which most of the values are possible RR intervals."""
    numbers = values[~np.isnan(values)]
    for unit_s in (1e-3, 1.0):
        in_range = (numbers * unit_s >= _SHORTEST_RR_S) & (numbers * unit_s <= _LONGEST_RR_S)
        if numbers.size and in_range.mean() >= share:
            return unit_s
    return None


def varies_like_intervals(values: FloatArray) -> bool:
    """Whether the values change as a heart's do. A flat lead, drift and hum can lie in the same range."""
    numbers = values[~np.isnan(values)][:8192]
    if len(numbers) < 16:
        return False
    low, middle, high = np.percentile(numbers, [5, 50, 95])
    numbers = np.clip(numbers, low, high)
    step = np.mean(np.abs(np.diff(numbers)))
    power = np.sort(np.abs(np.fft.rfft((numbers - numbers.mean()) * np.hanning(len(numbers)))) ** 2)
    one_tone = len(numbers) > 1000 and power[-5:].sum() > 0.9 * power.sum()
    return bool(0.003 * middle < step < 0.5 * middle and step > 0.01 * (high - low) and not one_tone)


def depends_on_order(values: FloatArray) -> bool:
    """Whether each value correlates with the one before. RR intervals do; a list of prices does not."""
    ranks = np.argsort(np.argsort(values, kind="stable")) - (len(values) - 1) / 2
    return bool(abs(ranks[1:] @ ranks[:-1]) * np.sqrt(len(values)) > 3 * (ranks @ ranks))


def looks_like_heart_rate(values: FloatArray) -> bool:
    numbers = values[~np.isnan(values) & (values != 0)]
    in_range = len(numbers) > 2 and np.mean((numbers >= LOWEST_HR_BPM) & (numbers <= _HIGHEST_HR_BPM)) > 0.95
    # Skin and body temperatures lie in the range too.
    return bool(in_range and np.median(numbers) > _WARMEST_C) and not looks_like_ecg(values)


def is_flag(numbers: FloatArray) -> bool:
    """Whether a column only switches between a few states."""
    return len(np.unique(numbers)) <= 4


def is_rising(values: Samples) -> bool:
    """Whether the values count up as a clock's or a counter's do, wraps and repeats allowed."""
    steps = np.diff(values[~np.isnan(values)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(len(steps) >= 2 and rises >= min(len(steps), 3) and falls <= 0.07 * rises)


def counts_in_ones(values: FloatArray, share: float) -> bool:
    """Whether more than this share of the steps are exactly 1, as those of a row number are."""
    steps = np.diff(values)
    return bool(np.count_nonzero(steps == 1) > share * len(steps))


def are_half_waves(first: FloatArray, second: FloatArray) -> bool:
    """Whether two channels take turns: while one swings, the other rests at its floor."""
    if len(first) != len(second):
        return False
    pair = np.column_stack([first, second])
    pair = pair[~np.isnan(pair).any(axis=1)]
    if len(pair) < 100:
        return False
    floor, top = np.percentile(pair, [2, 99.5], axis=0)
    span = top - floor
    if span.min() <= 0.02 * span.max() or np.abs(floor).max() > 0.1 * span.max():
        return False
    if any(len(np.unique(channel)) < 8 for channel in pair.T):
        return False
    above = pair - floor
    return bool(above.min(axis=1).clip(0).mean() < 0.2 * above.max(axis=1).mean())
