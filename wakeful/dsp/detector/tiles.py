"""Brings an ECG of any rate to one grid: tiles of about 256 ms, each of 64 low-passed samples."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.dsp.filters import HIGH_PASS_HZ, LOW_PASS_HZ, MAINS_HZ
from wakeful.dsp.matrices import multiply
from wakeful.schemas.base import FloatArray
from wakeful.schemas.detection import WAVE_RATE_HZ

TILE = 64
TILE_S = TILE / WAVE_RATE_HZ
_BASELINE_REACH = 4
"""Tiles on each side from which the baseline is taken."""
_KERNEL_REACH_S = 0.1


@dataclass(frozen=True)
class Tiles:
    """One row a tile."""

    raw: FloatArray
    smooth: FloatArray
    """Low-passed, on the common grid."""
    ecg: FloatArray
    """The same without its baseline."""
    hum: FloatArray
    """Amplitude of the stronger mains frequency."""


class Tiler:
    """A tile holds a whole number of input samples, so one matrix resamples and filters them all."""

    def __init__(self, rate_hz: float) -> None:
        self.size = max(1, round(rate_hz * TILE_S))
        self.tile_s = self.size / rate_hz
        self._reach = min(self.size, int(np.ceil(_KERNEL_REACH_S * rate_hz)))
        input_s = np.arange(-self._reach, self.size + self._reach) / rate_hz
        lag_s = input_s[:, None] - np.arange(TILE) * self.tile_s / TILE
        self._matrix = np.hstack([_low_pass(lag_s, rate_hz), _mains_probes(input_s)])
        lag = np.arange(-_BASELINE_REACH, _BASELINE_REACH + 1)[:, None] + 0.5 - np.arange(TILE) / TILE
        # A Hann window passes half the amplitude at one cycle in its length.
        hann = np.cos(np.pi * np.clip(lag * TILE_S * HIGH_PASS_HZ, -0.5, 0.5)) ** 2
        self._baseline = hann / hann.sum(axis=0)

    def cut(self, samples: FloatArray) -> Tiles:
        """The tiles of finite samples. The first and last tile given serve only as margins."""
        size, reach = self.size, self._reach
        windows = sliding_window_view(samples[size - reach : len(samples) - size + reach], size + 2 * reach)
        product = multiply(windows[::size], self._matrix)
        smooth, probes = product[:, :TILE], product[:, TILE:]
        levels = np.pad(np.einsum("ij->i", smooth) / TILE, _BASELINE_REACH, mode="edge")
        baseline = multiply(sliding_window_view(levels, len(self._baseline)), self._baseline)
        hum = np.hypot(probes[:, :2], probes[:, 2:])
        raw = samples[size:-size].reshape(-1, size)
        return Tiles(raw, smooth, np.subtract(smooth, baseline, out=baseline), np.maximum(*hum.T))


def _low_pass(lag_s: FloatArray, rate_hz: float) -> FloatArray:
    """A windowed sinc without delay that is over 50 dB down at both mains frequencies."""
    cut_hz = min(0.95 * LOW_PASS_HZ, 0.33 * rate_hz)
    inside = np.clip(1 - (lag_s / _KERNEL_REACH_S) ** 2, 0, None)
    kernel = np.sinc(2 * cut_hz * lag_s) * (np.i0(6.0 * np.sqrt(inside)) - 1)
    return np.asarray(kernel / kernel.sum(axis=0))


def _mains_probes(input_s: FloatArray) -> FloatArray:
    """Columns that give the cosine parts of the mains frequencies, then the sine parts."""
    window = np.hanning(len(input_s) + 2)[1:-1, None]
    phase = 2 * np.pi * input_s[:, None] * np.array(MAINS_HZ)
    probes = 2 * np.hstack([np.cos(phase), np.sin(phase)]) * window / window.sum()
    return np.asarray(probes - probes.mean(axis=0))
