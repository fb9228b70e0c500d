"""Whether beats are a heart's. The beats of every source pass through here, as they are labelled.

Each beat is judged with the beats before it. Three things give an impostor away: intervals that are not one
for each beat, a rhythm as steady as a machine's, and a waveform that has a QRS complex and nothing else.
Weaker signs take a whole list, and the readers ask for those.
"""

from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wakeful.dsp.labelling.neighbours import AHEAD, LOOK_AHEAD_S
from wakeful.schemas.base import BoolArray, Float32Array, FloatArray, IndexArray
from wakeful.schemas.beat_series import Doubt
from wakeful.schemas.detection import OUTLINE_TIMES_S

Doubts = NDArray[np.uint8]

_WINDOW = 64
"""The intervals that a verdict rests on, once there are so many."""
_FEWEST = 7
_FEWEST_FOR_PATTERNS = 32

# A spread is the width of the middle 80 % of the intervals.
_CONSTANT_MS = 1.0
_PACED_MS = 6.0
"""The steadiest hearts at rest in the public records spread by 7.5 ms."""
_PACED_WITHOUT_MEMORY_MS = 10.0
_EXERCISE_BPM = 100.0
"""Above this a healthy heart can be as steady as a paced one."""
_SLOWEST_PACING_BPM = 59.5
_SLOWEST_STEPS_BPM = 95.0
_STEPS_SPREAD, _SLOW_STEPS_SPREAD = 0.12, 0.09
"""As a share of the interval."""
_STROLL = 120
_STROLL_PATTERN = (15.0, 27.0)
"""In a window and in a stroll's length. Random steps stay under these 19 times in 20, and 199 in 200."""
_CHAOTIC_SPREAD = 0.2
_MEMORY = 2.5
"""Standard errors by which intervals must correlate with earlier ones, as breathing and drift make them."""
_CLEAR_MEMORY = 4.5
_LAGS = 6

_STRAIGHT_STEPS, _SMOOTH_STEPS = 0.5, 0.75
"""The correlation of each step with the next. The smoothest minute in the public records has 0.74."""
_SLOW_BANDS = ((0.02, 0.14), (0.005, 0.05))
"""In cycles a value."""
_FEWEST_LINES = 24
_SMOOTH_POWER_RATIO = 300.0
_GLIDES_FOR = 56
"""Beats. One smooth change of pace is no proof."""
_ROUNDING_MS2 = 1 / 12
_REPEATED_SHARE = 0.45
_FEWEST_FOR_SLOW_GRID = 200
_SLOW_GRID_HZ = 2.0
_CLIFF_BANDS = ((0.05, 0.13), (0.13, 0.2), (0.2, 0.27), (0.42, 0.5))
_CLIFF, _LOCK, _LOCKED_CLIFF = 14.0, 8.0, 2.5
"""For 1000 values. No stretch of the public records reaches these."""

_PROOF, _MOST_BY_CHANCE = 35.0, 22.0
"""Chance gives about 10."""
_FEWEST_FOR_CHANCE = 120
_PROOF_A_BEAT, _PROOF_A_WANDERING_BEAT = 0.09, 0.06
"""The public records give less in about 1 stretch of 2000."""
_WANDERS, _ADRIFT = 0.3, 0.85
_REGULAR_STEP = 0.12

_NO_SIDE_WAVE, _FAINT_SIDE_WAVE = 0.008, 0.025
"""The height of a P or T wave, as a share of the QRS complex's. The public records' faintest is 0.012."""


class Evidence(IntEnum):
    """What the source shows beside the beats' times."""

    TIMES = 0
    PULSE_WAVE = 1
    ECG = 2


def find_doubts(
    times_s: FloatArray, intervals_ms: FloatArray, evidence: Evidence, outlines: Float32Array | None = None
) -> Doubts:
    """A `Doubt` for each beat. None looks further ahead, or further back, than the beat's label does."""
    doubts = np.zeros(len(times_s), np.uint8)
    in_sight = np.minimum(
        np.searchsorted(times_s, times_s + LOOK_AHEAD_S), np.arange(len(times_s)) + AHEAD + 1
    )
    padded = np.r_[np.full(_STROLL, np.nan), intervals_ms].astype(np.float32)
    earlier_ms = sliding_window_view(padded, _STROLL)
    windows: FloatArray = earlier_ms[in_sight, -_WINDOW:]
    rows = np.flatnonzero(np.isfinite(windows).sum(axis=1) >= _FEWEST)
    if not len(rows):
        return doubts
    windows = windows[rows]
    count, low, middle, high = _quantiles(windows)
    spread, bpm = high - low, 60_000 / middle
    is_long = count >= _FEWEST_FOR_PATTERNS

    side_waves = np.full(len(rows), np.inf)
    if outlines is not None:
        side_waves = _side_waves(outlines, np.isfinite(intervals_ms), in_sight[rows], middle / 1000)
    # In atrial fibrillation there is no P wave, and the T wave may be flat.
    is_faint = (side_waves < _FAINT_SIDE_WAVE) & (spread < _CHAOTIC_SPREAD * middle)
    is_quiet = (bpm < _EXERCISE_BPM) & (spread < _PACED_WITHOUT_MEMORY_MS) & is_long
    memory = np.zeros(len(rows))
    # An optical sensor on someone who walks locks onto the steps.
    is_brisk = (
        (evidence is Evidence.PULSE_WAVE) & (bpm > _SLOWEST_STEPS_BPM) & (spread < _STEPS_SPREAD * middle)
    )
    if (asked := is_faint | is_quiet).any():
        memory[asked] = _memory(_links(_clipped(windows[asked], 1)))

    is_constant = (spread < _CONSTANT_MS) & ((bpm < _EXERCISE_BPM) | (_range(windows) < 2 * _CONSTANT_MS))
    is_steady = is_constant | ((bpm < _EXERCISE_BPM) & (spread < np.where(is_long, 1, 0.6) * _PACED_MS))
    is_steady |= is_quiet & (memory < _MEMORY)
    if evidence is Evidence.PULSE_WAVE:
        is_steady |= is_brisk & (_memory(_links(_levelled(windows))) < _MEMORY)
        is_steady |= _are_strolls(earlier_ms[in_sight[rows]])
    found = np.where(is_steady, Doubt.PACED, Doubt.NONE)
    if evidence is Evidence.TIMES:
        found[is_constant | (is_steady & (bpm < _SLOWEST_PACING_BPM))] = Doubt.MECHANICAL
        listed = np.zeros(_GLIDES_FOR + len(times_s), np.intp)
        listed[_GLIDES_FOR + rows[is_long]] = _list_doubts(windows[is_long])
        now, earlier = listed[_GLIDES_FOR + rows], listed[rows]
        found = np.maximum(found, np.where((now != Doubt.RESAMPLED) | (earlier == now), now, Doubt.NONE))
    is_unproven = is_steady | (memory < _CLEAR_MEMORY) | (bpm > _SLOWEST_STEPS_BPM)
    found[(side_waves < _NO_SIDE_WAVE) | (is_faint & is_unproven)] = Doubt.NO_ECG_WAVES
    doubts[rows] = found
    return doubts


def doubt_about_list(intervals_ms: FloatArray) -> Doubt:
    """Whether most of a list is resampled or repeated, so that a reader can refuse it as a whole."""
    if len(intervals_ms) < _FEWEST_FOR_PATTERNS:
        return Doubt.NONE
    return Doubt(int(np.bincount(_list_doubts(_stretches(intervals_ms))).argmax()))


def is_on_slow_grid(intervals_ms: FloatArray) -> bool:
    """Whether most of a list seems resampled at about 2 Hz. A made-up heart with no noise can seem so too."""
    if len(intervals_ms) < _FEWEST_FOR_SLOW_GRID:
        return False
    return bool(np.mean([_shows_slow_grid(stretch) for stretch in _stretches(intervals_ms)]) > 0.5)


def _stretches(intervals_ms: FloatArray) -> FloatArray:
    size = min(len(intervals_ms), 16 * _WINDOW)
    return sliding_window_view(intervals_ms, size)[:: max(size // 2, len(intervals_ms) // 50)]


def _shows_slow_grid(values_ms: FloatArray) -> bool:
    """At two values a second there is no glide to see, but each way of resampling leaves its own mark."""
    steps = np.abs(np.diff(values_ms))
    is_copy = steps < 0.01
    if is_copy.all():
        return False
    # Holding the last interval gives many more copies than steps of the least size.
    copied = int(np.count_nonzero(is_copy[1:] & ~is_copy[:-1]))
    least = int(np.count_nonzero(steps[~is_copy] < 1.5 * steps[~is_copy].min() + 1))
    if copied > max(0.12 * len(steps), 3 * least):
        return True
    # A curve through the beats has next to no power above half the heart rate.
    # A sudden change looks the same in a long stretch, and a pure wave in a short one, so both must show it.
    halves = values_ms[: len(values_ms) // 2 * 2].reshape(2, -1)
    short = sliding_window_view(values_ms, 2 * _WINDOW)[:: _WINDOW // 4]
    cliff = min(float(_cliffs(halves).min()), float(np.percentile(_cliffs(short), 10)))
    # Straight lines bend only at the beats, and the values themselves tell when those come.
    bends = np.diff(_ranks(np.abs(np.diff(values_ms, 2))))
    phases = np.exp(2j * np.pi * np.cumsum(1000 / _SLOW_GRID_HZ / values_ms))[2:-1]
    blocks = np.array_split(bends * phases, len(bends) // (2 * _WINDOW))
    lock = np.mean([abs(block.sum()) ** 2 / len(block) for block in blocks]) / (bends.var() + 1e-9)
    allowance = np.sqrt(1000 / len(values_ms))
    return bool(cliff > _CLIFF * allowance or (lock > _LOCK * allowance and cliff > _LOCKED_CLIFF))


def _cliffs(windows: FloatArray) -> FloatArray:
    """For each row, the power in the weakest of the slow bands over that in the fast one."""
    cycles, power = _power(windows)
    *slow, fast = (np.median(power[:, (cycles > low) & (cycles <= high)], 1) for low, high in _CLIFF_BANDS)
    return np.asarray(np.min(slow, axis=0) / np.maximum(fast, _ROUNDING_MS2))


class Pattern(IntEnum):
    """How far a list of values differs from chance: random numbers, a random walk, or the two added."""

    CHANCE = 0
    """No heart in a regular rhythm shows so little for so long."""
    UNPROVEN = 1
    HEART = 2


def pattern_of(values_ms: FloatArray) -> Pattern:
    """Takes out what each value owes to the level before it. Of a gauge's readings that leaves plain noise.

    Of a heart's it leaves breathing and reflexes, calm and lively spells, and sudden changes.
    """
    values = values_ms[values_ms > 0][:2000]
    if (count := len(values)) < _FEWEST_FOR_PATTERNS or not np.ptp(values):
        return Pattern.UNPROVEN
    rest, carried = _innovations(values)
    sizes = np.abs(rest - np.median(rest))
    # Each term is a chi-square under chance. The first is Box and Pierce's, of the values or their ranks.
    swings = count * (_correlations(np.array([rest, _ranks(rest)]), 10) ** 2).sum(axis=0).max()
    proof = swings + count / 5 * max(_correlations(_ranks(sizes)[None], 5).sum(), 0) ** 2
    if carried > _WANDERS:  # Random numbers can have any distribution, so this tells only among walks.
        scaled = (rest - rest.mean()) / (rest.std() + 1e-12)
        proof += count * (np.mean(scaled**3) ** 2 / 6 + max(np.mean(scaled**4) - 3, 0) ** 2 / 24)
    if proof > _PROOF:
        # Prices too have jumps and lively spells, but nothing pulls them back.
        return Pattern.UNPROVEN if carried > _ADRIFT and swings < _MOST_BY_CHANCE else Pattern.HEART
    # Fibrillation is as random as dice. It is known by its spread, and its variability is withheld.
    is_regular = np.percentile(sizes, 80) < _REGULAR_STEP * np.median(values)
    owed = count * (_PROOF_A_WANDERING_BEAT if carried > _WANDERS else _PROOF_A_BEAT)
    # Under strain the reflexes fall silent, and little but the sensor's jitter is left.
    is_at_rest = np.median(values) > 60_000 / _EXERCISE_BPM
    is_chance = (
        is_regular and is_at_rest and count >= _FEWEST_FOR_CHANCE and proof < min(owed, _MOST_BY_CHANCE)
    )
    return Pattern.CHANCE if is_chance else Pattern.UNPROVEN


def _innovations(values: FloatArray) -> tuple[FloatArray, float]:
    """What the best ARMA(1, 1) model leaves, and the share of each surprise that the next value keeps."""
    fits = []
    for noise in np.arange(0, 0.75, 0.1):
        level = np.convolve(values - values.mean(), noise ** np.arange(40))[: len(values)]
        pull = max(level[1:] @ level[:-1] / (level[:-1] @ level[:-1] + 1e-12), 0)
        fits.append((level[1:] - pull * level[:-1], float(pull - noise)))
    return min(fits, key=lambda fit: float(fit[0] @ fit[0]))


def _ranks(values: FloatArray) -> FloatArray:
    """Ties share a rank."""
    ranked = np.sort(values)
    return (np.searchsorted(ranked, values) + np.searchsorted(ranked, values, "right")) / 2


def _quantiles(windows: FloatArray) -> tuple[IndexArray, FloatArray, FloatArray, FloatArray]:
    """For each row, how many values it has, and their 10th, 50th and 90th percentile."""
    ranked, count = np.sort(windows, axis=1), np.isfinite(windows).sum(axis=1)
    rows, tail = np.arange(len(windows)), count // 10
    return count, ranked[rows, tail], ranked[rows, count // 2], ranked[rows, np.maximum(count - 1 - tail, 0)]


def _range(windows: FloatArray) -> FloatArray:
    return np.asarray(np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1))


def _centred(windows: FloatArray) -> FloatArray:
    """Each row less its mean, with 0 for NaN."""
    known = np.isfinite(windows)
    means = np.sum(windows, axis=1, where=known) / np.maximum(known.sum(axis=1, dtype=windows.dtype), 1)
    return np.where(known, windows - means[:, None], 0.0)


def _correlation(windows: FloatArray, lag: int) -> FloatArray:
    centred = _centred(windows)
    products = np.einsum("ij,ij->i", centred[:, lag:], centred[:, :-lag])
    return np.asarray(products / (np.einsum("ij,ij->i", centred, centred) + 1e-9))


def _correlations(windows: FloatArray, lags: int) -> FloatArray:
    """A row for each lag from 1."""
    return np.array([_correlation(windows, lag) for lag in range(1, lags + 1)])


def _clipped(windows: FloatArray, spreads: float) -> FloatArray:
    _, low, _, high = _quantiles(windows)
    return np.asarray(np.clip(windows.T, low - spreads * (high - low), high + spreads * (high - low)).T)


def _links(windows: FloatArray, lags: int = _LAGS) -> FloatArray:
    """How an interval correlates with each of the few before it, in standard errors."""
    correlations = _correlations(windows, lags)
    # A beat that is timed late lengthens one interval and shortens the next, whatever made it.
    correlations[0] = np.maximum(correlations[0], 0)
    return np.asarray(correlations * np.sqrt(np.isfinite(windows).sum(axis=1)))


def _memory(links: FloatArray) -> FloatArray:
    return np.asarray(np.abs(links).max(axis=0))


def _levelled(windows: FloatArray) -> FloatArray:
    """Without outliers, and without a limp: one leg's steps are the longer."""
    levelled = _clipped(windows, 0.25)
    for foot in (0, 1):
        levelled[:, foot::2] = _centred(levelled[:, foot::2])
    return np.where(np.isfinite(windows), levelled, np.nan)


def _are_strolls(windows: FloatArray) -> BoolArray:
    """Most hearts are as slow as a stroll, so it takes many even, random intervals with no early beat."""
    count, low, middle, high = _quantiles(windows)
    is_even = (high - low < _SLOW_STEPS_SPREAD * middle) & (_range(windows) < 3 * (high - low))
    found: BoolArray = is_even & (count >= _FEWEST_FOR_PATTERNS)
    if found.any():
        links = _links(_levelled(windows[found]), 8)
        most = np.interp(count[found], (_WINDOW, _STROLL), _STROLL_PATTERN)
        found[found] = (links**2).sum(axis=0) + links[0] ** 2 < most
    return found


def _list_doubts(windows: FloatArray) -> IndexArray:
    return np.select([_are_repeated(windows), _are_resampled(windows)], [Doubt.REPEATED, Doubt.RESAMPLED])


def _are_repeated(windows: FloatArray) -> BoolArray:
    """Whether half of the values are copies, singly or by the packet, and not for want of finer ones."""
    count, found = np.isfinite(windows).sum(axis=1), np.zeros(len(windows), bool)
    for lag in range(1, 5):
        steps = np.abs(windows[:, lag:] - windows[:, :-lag])
        is_copy = steps < 0.01
        if len(rows := np.flatnonzero(is_copy.sum(axis=1) >= _REPEATED_SHARE * count)):
            changes = np.where(is_copy[rows], np.nan, steps[rows])
            changed, _, usual, _ = _quantiles(changes)
            found[rows] |= (changed >= 8) & (usual > 2.5 * np.fmin.reduce(changes, axis=1))
    return found


def _are_resampled(windows: FloatArray) -> BoolArray:
    """Whether the values glide from one to the next, along curves or along straight lines."""
    smoothness = _correlation(np.diff(windows), 1)
    found: BoolArray = (smoothness > _STRAIGHT_STEPS) & np.isfinite(windows).all(axis=1)
    if found.any():
        are_curves = (smoothness[found] > _SMOOTH_STEPS) & _lack_fast_changes(windows[found])
        found[found] = are_curves | _run_straight(windows[found])
    return found


def _power(windows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The frequencies in cycles a value, and each row's power at them."""
    taper = np.blackman(windows.shape[1])
    power = np.abs(np.fft.rfft(_centred(windows) * taper)) ** 2 / (taper @ taper)
    return np.asarray(np.fft.rfftfreq(len(taper)), np.float64), power


def _lack_fast_changes(windows: FloatArray) -> BoolArray:
    """Whether a whole slow band is far stronger than the fast one. Deep breathing fills only one line."""
    cycles, power = _power(windows)
    slow = power[:, (cycles > _SLOW_BANDS[0][0]) & (cycles < _SLOW_BANDS[0][1])].min(axis=1)
    for low, high in _SLOW_BANDS:
        if (band := (cycles > low) & (cycles < high)).sum() > _FEWEST_LINES:
            slow = np.maximum(slow, np.median(power[:, band], axis=1))
    fast = np.median(power[:, cycles > 0.3], axis=1)
    return np.asarray(slow > _SMOOTH_POWER_RATIO * np.maximum(fast, _ROUNDING_MS2))


def _run_straight(windows: FloatArray) -> BoolArray:
    """Whether many steps repeat the one before to the millisecond, few nearly do, and many turn a corner."""
    bends = np.abs(np.diff(windows, 2))
    straight, corners = (bends < 1.01).mean(axis=1), (bends > 3.01).mean(axis=1)
    # Between coarse values there is nothing in between, whatever made them.
    spacings = np.diff(np.sort(windows))
    is_fine = ((spacings > 0.01) & (spacings < 1.01)).sum(axis=1) > 5
    return np.asarray(
        is_fine & (straight > 0.25) & (corners > 0.25) & (straight > 2 * (1 - straight - corners))
    )


def _side_waves(outlines: Float32Array, usable: BoolArray, stops: IndexArray, rr_s: FloatArray) -> FloatArray:
    """The taller of the P and the T wave in the mean of the beats before each stop, over the QRS complex."""
    totals = np.cumsum(np.vstack([0 * outlines[:1], outlines * usable[:, None]]), axis=0, dtype=np.float64)
    beats = totals[stops] - totals[np.maximum(stops - _WINDOW // 2, 0)]
    at_s = OUTLINE_TIMES_S
    height = np.ptp(beats[:, np.abs(at_s) < 0.1], axis=1)
    # Ringing, as of a drum, is faster than either wave.
    beats[:, 1:-1] = (beats[:, :-2] + beats[:, 1:-1] + beats[:, 2:]) / 3
    before = (at_s < -0.09) & (at_s > -0.35 * rr_s[:, None])
    after = (at_s > 0.15) & (at_s < 0.7 * rr_s[:, None])
    peak = int(np.searchsorted(at_s, 0))
    bumps = _bump(beats[:, 1:peak], before[:, 1:peak]), _bump(beats[:, peak:-1], after[:, peak:-1])
    # A very fast heart leaves no room to look for them.
    return np.where((after.sum(axis=1) > 6) & (height > 0), np.maximum(*bumps) / (height + 1e-300), np.inf)


def _bump(beats: FloatArray, inside: BoolArray) -> FloatArray:
    """How far each row strays, where it is `inside`, from the straight line between the ends there."""
    rows, places = np.arange(len(beats)), np.arange(beats.shape[1])
    first = inside.argmax(axis=1)
    length = np.maximum(inside.sum(axis=1) - 1, 1)
    slope = (beats[rows, first + length] - beats[rows, first]) / length
    # With a column for each beat, NumPy's loops are long.
    line = beats[rows, first] + slope * (places[:, None] - first)
    return np.asarray(np.ptp(np.subtract(beats.T, line, out=line) * inside.T.copy(), axis=0))
