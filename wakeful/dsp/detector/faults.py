"""Faults that show in the samples themselves, and the reason that each bad tile is given."""

import numpy as np

from wakeful.dsp.detector.nearby import any_near, mean_near
from wakeful.dsp.detector.tiles import TILE, Tiles
from wakeful.schemas.base import BoolArray, FloatArray, IndexArray
from wakeful.schemas.quality import BadReason

REASONS: tuple[BadReason, ...] = ("gap", "clipped", "flat", "hum", "motion", "noise")
"""In order of precedence."""

_BRIDGED_SHARE = 0.05
"""A tile may lack this share of its samples: about 12 ms."""
_RAIL_SHARE = 0.5
_SWING_RATIO = 4.0
_FLAT_RATIO = 0.03
_HUM_RATIO = 3.0
_SLOW_RATIO = 0.2
"""Slope over amplitude, per sample, of a wave near 8 Hz. Motion is slower, muscle and electronics faster."""
_SHRILL = 0.6
"""Correlation between neighbouring samples of a wave near 37 Hz."""
_CONTEXT = np.arange(-28, 3)


class Faults:
    """Each array has one entry a tile."""

    def __init__(self, tiles: Tiles, missing: BoolArray, recorded: BoolArray) -> None:
        self._tiles, self._recorded = tiles, recorded
        # Along short rows, NumPy finds an extreme's place in half the time of its value.
        raw, rows = tiles.raw, np.arange(len(tiles.raw))
        self._highs, self._lows = raw[rows, raw.argmax(axis=1)], raw[rows, raw.argmin(axis=1)]
        self._power: FloatArray = np.einsum("ij,ij->i", tiles.ecg, tiles.ecg) / tiles.ecg.shape[1]
        lacking = missing.mean(axis=1) if missing.any() else np.zeros(len(missing))
        self.gap: BoolArray = (lacking > 0) & any_near(lacking > _BRIDGED_SHARE, 1, 1)
        self._sd = np.sqrt(mean_near(self._power, recorded, 2, 1))
        self.constant: BoolArray = (self._highs == self._lows) & recorded
        self.clipped = self._find_clipped()
        self.stuck = self._find_stuck()
        # What the low-pass leaves of a pure tone above the ECG's band.
        is_shrill = np.einsum("ij,ij->i", tiles.ecg[:, 1:], tiles.ecg[:, :-1]) < _SHRILL * self._power * TILE
        self.tone: BoolArray = mean_near(is_shrill.astype(np.float64), recorded, 10, 6) > 0.8

    def swinging(self, among: BoolArray) -> BoolArray:
        """Method A's motion flag: a second whose standard deviation is far above the usual."""
        rows = np.flatnonzero(among & self._recorded)
        flags = np.zeros(len(among), bool)
        flags[rows] = self._sd[rows] > _SWING_RATIO * self._usual(self._sd, rows)
        return flags

    def explain(self, bad: BoolArray, suspect: BoolArray) -> IndexArray:
        """For each tile, 0 if it is not bad, else 1 more than its reason's place in `REASONS`."""
        if not bad.any():
            return np.zeros(len(bad), np.intp)
        suspect = suspect & self._recorded
        rows = np.flatnonzero(suspect)
        hum = self.tone | (self._tiles.hum > _HUM_RATIO * self._sd)
        flat, slow = (self.constant | self.stuck) & suspect, np.zeros(len(bad), bool)
        flat[rows] |= (self._sd[rows] < _FLAT_RATIO * self._usual(self._sd, rows)) & ~hum[rows]
        slope_power = np.square(np.diff(self._tiles.smooth[rows])).mean(axis=1)
        slow[rows] = slope_power < _SLOW_RATIO**2 * self._power[rows]
        sudden = [self.gap, self.clipped, flat]
        # The filters ring around a sudden fault, and that is the same fault.
        ringing = [any_near(flags, 5, 3) for flags in sudden]
        # The others go by most of the stretch, so that the reason does not flicker.
        lasting = [mean_near(flags.astype(np.float64), suspect, 20, 6) > 0.5 for flags in (hum, slow)]
        return np.select([~bad, *sudden, *ringing, *lasting], [0, 1, 2, 3, 1, 2, 3, 4, 5], len(REASONS))

    def _find_stuck(self) -> BoolArray:
        """Seconds of no more than three levels: a dead input, with its last bit flickering."""
        raw, highs, lows = self._tiles.raw, self._highs[:, None], self._lows[:, None]

        def on_levels(samples: FloatArray, rows: slice | IndexArray) -> BoolArray:
            half = (highs[rows] - lows[rows]) / 2
            off_centre = np.abs(samples - lows[rows] - half)
            return np.asarray((np.minimum(off_centre, np.abs(half - off_centre)) <= 1e-4 * half).all(axis=1))

        coarse = on_levels(raw[:, :1], slice(None))
        rows = np.flatnonzero(coarse)
        coarse[rows] = on_levels(raw[rows], rows)
        return ~any_near(~coarse, 5, 5) & self._recorded

    def _find_clipped(self) -> BoolArray:
        """Half a tile on one value that is the highest or lowest around, and far from the usual level."""
        raw, clipped = self._tiles.raw, np.zeros(len(self._highs), bool)
        # Half a tile on one value includes its middle or both its ends, which rules out most at once.
        middle, end = raw[:, raw.shape[1] // 2], raw[:, 0]
        for rails, extreme in ((self._highs, np.max), (self._lows, np.min)):
            rows = np.flatnonzero(((middle == rails) | (end == rails)) & self._recorded)
            rows = rows[(raw[rows] == rails[rows, None]).mean(axis=1) >= _RAIL_SHARE]
            if len(rows):
                near = self._context(rows)
                span = self._highs[near].max(axis=1) - self._lows[near].min(axis=1)
                is_far = np.abs(rails[rows] - self._usual(middle, rows)) > 0.25 * span
                clipped[rows] |= is_far & (rails[rows] == extreme(rails[near], axis=1))
        return clipped

    def _context(self, rows: IndexArray) -> IndexArray:
        return np.asarray(np.clip(rows[:, None] + _CONTEXT, 0, len(self._recorded) - 1))

    def _usual(self, values: FloatArray, rows: IndexArray) -> FloatArray:
        """The median over the last seconds of signal."""
        near = self._context(rows)
        counted = (self._recorded & ~self.gap)[near]
        ranked = np.sort(np.where(counted, values[near], np.finfo(float).max / 100), axis=1)
        return np.asarray(ranked[np.arange(len(rows)), counted.sum(axis=1) // 2])
