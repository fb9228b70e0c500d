"""The NN intervals as an evenly sampled signal, and the removal of its slow trend."""

from dataclasses import dataclass, replace

import numpy as np

from wakeful.dsp.bridging import bridged
from wakeful.dsp.spline import cubic_spline
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import BeatSeries

RATE_HZ = 4.0
LONGEST_BRIDGE_S = 5.0
"""Enough for an ectopic couplet at rest. A longer hole in the NN intervals ends a run."""
_LONGEST_TREND_BRIDGE_S = 30.0
_TREND_REACH = 60
"""Times the root of λ: the values over which the trend's filter fades to under 1e-18."""


@dataclass(frozen=True)
class Run:
    """An unbroken stretch of the NN intervals, sampled at `RATE_HZ`."""

    start_s: float
    nn_ms: FloatArray
    end_s: float
    """The time of its last beat."""
    beat_s: float
    """The mean time between its beats."""
    unseen_ms2: FloatArray
    """See `Bridged`."""

    @property
    def duration_s(self) -> float:
        return len(self.nn_ms) / RATE_HZ

    def unseen_density(self, hz: FloatArray) -> FloatArray:
        """What the intervals that were left out are expected to add to the spectrum, in ms²/Hz."""
        if not len(self.unseen_ms2):
            return np.zeros(len(hz))
        turns = hz * self.beat_s
        cosine = np.cos(2 * np.pi * turns)
        by_beat = 2 * np.polynomial.chebyshev.chebval(cosine, self.unseen_ms2) - self.unseen_ms2[0]
        spline_gain = 3 * np.sinc(turns) ** 4 / (2 + cosine)
        return np.asarray(2 * self.beat_s * by_beat.clip(0) * spline_gain**2)


def _run_edges(beat_series: BeatSeries, bridge_s: float) -> list[tuple[int, int]]:
    """The first and last beat of each run of NN intervals with no hole longer than `bridge_s`."""
    known = np.flatnonzero(np.isfinite(beat_series.nn_ms))
    if not len(known):
        return []
    holes_s = np.diff(beat_series.times_s[known]) - beat_series.nn_ms[known[1:]] / 1000
    breaks = np.flatnonzero(holes_s > bridge_s)
    return list(zip(known[np.r_[0, breaks + 1]].tolist(), known[np.r_[breaks, -1]].tolist(), strict=True))


def even_runs(beat_series: BeatSeries, shortest_s: float, *, keep_power: bool = False) -> list[Run]:
    """Every run that lasts `shortest_s` or more, resampled by a cubic spline.

    Holes are bridged by straight lines, or, to `keep_power`, by a model of the beats around them.
    """
    runs = []
    for first, last in _run_edges(beat_series, LONGEST_BRIDGE_S):
        times_s, nn_ms = beat_series.times_s[first : last + 1], beat_series.nn_ms[first : last + 1]
        if times_s[-1] - times_s[0] >= shortest_s:
            start_s, end_s, unseen_ms2 = float(times_s[0]), float(times_s[-1]), np.zeros(0)
            if keep_power:
                times_s, nn_ms, unseen_ms2 = bridged(times_s, nn_ms)
            beat_s = (end_s - start_s) / (len(times_s) - 1)
            runs.append(Run(start_s, resample(times_s, nn_ms), end_s, beat_s, unseen_ms2))
    return runs


def resample(times_s: FloatArray, intervals_ms: FloatArray) -> FloatArray:
    """Intervals at `RATE_HZ`, from the first beat to the last. NaN intervals are bridged."""
    known = np.isfinite(intervals_ms)
    # Straight lines fill the holes first, because a spline left to itself overshoots in them.
    filled_ms = np.interp(times_s, times_s[known], intervals_ms[known])
    grid_s = np.arange(times_s[0], times_s[-1], 1 / RATE_HZ)
    return cubic_spline(times_s, filled_ms, grid_s)


def detrended(beat_series: BeatSeries, smoothing: float) -> BeatSeries:
    """A copy with the smoothness-priors trend taken out of `nn_ms`. The mean stays the same.

    `smoothing` is λ at 4 Hz, as in Kubios: 500 removes what is slower than about 0.035 Hz.
    """
    nn_ms = beat_series.nn_ms.copy()
    for first, last in _run_edges(beat_series, _LONGEST_TREND_BRIDGE_S):
        times_s, run_ms = beat_series.times_s[first : last + 1], nn_ms[first : last + 1]
        run_ms -= np.nanmean(run_ms)
        if times_s[-1] - times_s[0] > 1:
            trend_ms = smooth_trend(resample(times_s, run_ms), smoothing)
            run_ms -= np.interp(times_s, times_s[0] + np.arange(len(trend_ms)) / RATE_HZ, trend_ms)
    if np.isfinite(nn_ms).any():
        nn_ms += np.nanmean(beat_series.nn_ms) - np.nanmean(nn_ms)
    return replace(beat_series, nn_ms=nn_ms)


def smooth_trend(values: FloatArray, smoothing: float) -> FloatArray:
    """Solve (I + λ² DᵀD) trend = values, with D the second difference.

    For the values joined to their mirror image, that is a filter. Mirroring adds one difference at each end,
    which Woodbury's formula takes out again. SciPy's banded solver takes longer to import than this runs.
    """
    count, ends = len(values), np.zeros(len(values))
    ends[:2] = 1, -1
    # The filter forgets within its reach, so the mirror image can be cut to a length that is quick.
    reach = int(_TREND_REACH * (1 + np.sqrt(smoothing)))
    size = min(2 * count, 1 << (count + 2 * reach).bit_length())
    before = (size - count) // 2
    rows = np.pad([values, ends], ((0, 0), (before, size - count - before)), "symmetric")
    gain = 1 / (1 + smoothing**2 * (2 * np.sin(np.pi * np.arange(size // 2 + 1) / size)) ** 4)
    mirrored, first = np.fft.irfft(np.fft.rfft(rows) * gain)[:, before : before + count]
    responses, at_ends = np.array([first, first[::-1]]), np.array([ends, ends[::-1]])
    coupling = np.eye(2) / smoothing**2 - at_ends @ responses.T
    return np.asarray(mirrored + np.linalg.solve(coupling, at_ends @ mirrored) @ responses)
