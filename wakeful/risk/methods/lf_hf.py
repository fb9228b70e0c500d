"""Method E (Yu 2009): LF/HF from an autoregressive spectrum falls as a driver grows drowsy."""

import numpy as np

from wakeful.dsp.spectrum import HZ, ar_band_powers, sliding_periodograms
from wakeful.dsp.tachogram import LONGEST_BRIDGE_S, even_runs
from wakeful.models.base import FloatArray
from wakeful.models.heart import Heart
from wakeful.models.methods import LfHfTrend, MethodVerdict, Spectrogram
from wakeful.risk.methods.common import Method, latest

BLOCK_S = 120.0
TREND_S = 7200.0
"""The line is fitted to the last two hours, the length of E's drives."""
LEAST_FALL = 0.25
"""E names no limit. Ours is a fall of the line by this share of its start, and by two standard errors."""
_METHOD = Method("E", "LF/HF trend")
_LEAST_BLOCKS = 5
_STALE_S = 3 * BLOCK_S
_MOST_COLUMNS = 600


def _lines(ends_s: FloatArray, ratios: FloatArray) -> FloatArray:
    """For each block, the line through the two hours up to it: its start, its end and the slope's t."""
    size = int(TREND_S / BLOCK_S)
    index = np.arange(len(ends_s))[:, None] + np.arange(1 - size, 1)
    y = np.where(index >= 0, ratios[np.maximum(index, 0)], np.nan)
    fitted = np.flatnonzero(np.isfinite(y).sum(axis=1) >= _LEAST_BLOCKS)
    y = y[fitted]
    x = np.where(np.isfinite(y), index[fitted], np.nan)
    x -= np.nanmean(x, axis=1, keepdims=True)
    mean, spread = np.nanmean(y, axis=1), np.nansum(x**2, axis=1)
    slope = np.nansum(x * y, axis=1) / spread
    scatter = np.nansum((y - mean[:, None] - slope[:, None] * x) ** 2, axis=1) / (
        np.isfinite(y).sum(axis=1) - 2
    )
    lines = np.full((len(ends_s), 3), np.nan)
    lines[fitted, 0] = mean + slope * np.nanmin(x, axis=1)
    lines[fitted, 1] = mean + slope * np.nanmax(x, axis=1)
    lines[fitted, 2] = slope / np.sqrt(np.maximum(scatter, 1e-12) / spread)
    return lines


def trend(heart: Heart) -> LfHfTrend:
    """The bands of each two minutes that are four fifths usable, and the line through the last two hours."""
    ends_s = np.arange(heart.start_s + BLOCK_S, heart.end_s + 1e-6, BLOCK_S)
    powers_ms2 = np.full((len(ends_s), 3), np.nan)
    line = np.full(len(ends_s), np.nan)
    if len(ends_s):
        for covered, densities in sliding_periodograms(even_runs(heart, LONGEST_BRIDGE_S), ends_s, BLOCK_S):
            powers_ms2[covered] = ar_band_powers(densities)
    vlf, lf, hf = powers_ms2.T
    ratios = lf / np.where(hf >= 0.05, hf, np.nan)
    if (
        len(recent := np.flatnonzero(np.isfinite(ratios) & (ends_s > ends_s[-1:] - TREND_S + 1)))
        >= _LEAST_BLOCKS
    ):
        span = slice(recent[0], recent[-1] + 1)
        line[span] = np.polyval(np.polyfit(ends_s[recent], ratios[recent], 1), ends_s[span])
    return LfHfTrend(ends_s, vlf, lf, hf, ratios, line)


def spectrogram(heart: Heart) -> Spectrogram | None:
    """Two-minute Fourier spectra up to 0.5 Hz, every 10 s or in 600 steps. None if no window is usable."""
    step_s = max(10.0, np.ceil(heart.duration_s / _MOST_COLUMNS))
    ends_s = np.arange(heart.start_s + BLOCK_S, heart.end_s + 1e-6, step_s)
    shown = (HZ > 0) & (HZ <= 0.5)
    density = np.full((len(ends_s), shown.sum()), np.nan)
    for covered, densities in sliding_periodograms(even_runs(heart, LONGEST_BRIDGE_S), ends_s, BLOCK_S):
        density[covered] = densities[:, shown]
    return Spectrogram(ends_s, HZ[shown], density.T) if np.isfinite(density).any() else None


def score_at(heart: Heart, at_s: FloatArray) -> FloatArray:
    """How far the line fitted so far has fallen, as a share of its middle."""
    blocks = trend(heart)
    start, end, _ = _lines(blocks.end_s, blocks.lf_hf).T
    return latest(blocks.end_s, 2 * (start - end) / np.maximum(start + end, 1e-6), at_s, BLOCK_S)


def verdict(heart: Heart) -> MethodVerdict:
    """Drowsy when the line through LF/HF has clearly fallen."""
    blocks = trend(heart)
    if np.isnan(blocks.line).all():
        return _METHOD.says(None, "It follows a trend, so it needs 10 minutes of usable, regular rhythm.")
    last = np.flatnonzero(np.isfinite(blocks.lf_hf))[-1]
    if heart.end_s - blocks.end_s[last] > _STALE_S:
        return _METHOD.says(None, "The last 6 minutes hold no two minutes of usable, regular rhythm.")
    start, end, t = _lines(blocks.end_s, blocks.lf_hf)[-1]
    minutes = np.isfinite(blocks.line).sum() * BLOCK_S / 60
    falls = bool(end <= (1 - LEAST_FALL) * start and t <= -2)
    per_hour = (end - start) * 60 / (minutes - BLOCK_S / 60)
    # A straight line may dip under zero, which a ratio of powers cannot.
    start, end = round(max(start, 0), 2), round(max(end, 0), 2)
    return _METHOD.says(
        falls,
        f"Over {minutes:g} minutes the line through LF/HF goes from {start:g} to {end:g}, "
        f"which is {'a' if falls else 'no'} clear fall of a quarter or more.",
        lf_hf=round(blocks.lf_hf[last], 2),
        line_start=start,
        line_end=end,
        slope_per_hour=round(per_hour, 2),
    )
