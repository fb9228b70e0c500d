"""Times each beat at the peak of one of its waves, more finely than one sample.

Where R and S, or the two peaks of a notched R, are alike in size, taking the larger would hop between
them and read as variability. So a beat keeps to the wave that the beats before it were timed on.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.dsp.matrices import multiply
from wakeful.schemas.base import FloatArray, IndexArray

# In samples on each side.
_SEARCH = 22
_OUTLINE = 16
_KERNEL = 24
_REACH = _SEARCH + _OUTLINE

_RIVAL_SHARE = 0.35
"""A wave smaller than this share of the largest is never chosen."""
_SAME, _ALIKE = 0.9, 0.6
"""Correlations between outlines."""
_SIZE_COUNTS = 0.08
_REMEMBERED = 6


def no_outlines() -> FloatArray:
    return np.zeros((_REMEMBERED, 2 * _OUTLINE + 1))


def refine(ecg: FloatArray, centres: IndexArray, before: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Exact positions, and the outlines around them, which follow on from those of the beats `before`.

    The outlines to pass on after n of these beats are rows n to n + len(before) of the result.
    """
    windows = sliding_window_view(ecg, len(_BAND_PASS))[centres - _REACH - _KERNEL]
    waves, rows = multiply(windows, _BAND_PASS), np.arange(len(centres))
    sizes = np.abs(waves[:, _OUTLINE - 1 : 1 - _OUTLINE])
    is_top = (sizes[:, 1:-1] > sizes[:, :-2]) & (sizes[:, 1:-1] >= sizes[:, 2:])
    heights = (sizes[:, 1:-1] * is_top + 1e-200) * _PREFERENCE
    heights /= heights.max(axis=1, keepdims=True)
    tops, outlines = _choose(sliding_window_view(waves, 2 * _OUTLINE + 1, axis=1), heights, before)
    left, top, right = (sizes[rows, tops + step] for step in range(3))
    bend = np.maximum(2 * top - left - right, np.abs(right - left)) + 1e-200
    # In binary steps, so that adding a block's origin rounds nothing.
    return centres + tops - _SEARCH + np.rint(2048 * (right - left) / bend) / 4096, outlines


def _choose(views: FloatArray, heights: FloatArray, before: FloatArray) -> tuple[IndexArray, FloatArray]:
    """For each beat the place of its wave; `views` holds its outline around every place."""
    tops = heights.argmax(axis=1)
    outlines = np.vstack([before, _unit(views[np.arange(len(tops)), tops])])
    owners, places = np.nonzero(heights >= _RIVAL_SHARE)
    options, merits = _unit(views[owners, places]), _REMEMBERED * _SIZE_COUNTS * heights[owners, places]
    bounds = np.searchsorted(owners, np.arange(len(tops) + 1))
    likeness = (outlines[_REMEMBERED:] * outlines[_REMEMBERED - 1 : -1]).sum(axis=1).tolist()
    moved = -2
    for beat in np.flatnonzero(np.diff(bounds) > 1).tolist():
        if moved == beat - 1:
            likeness[beat] = (outlines[beat + _REMEMBERED] * outlines[beat + _REMEMBERED - 1]).sum()
        if likeness[beat] > _SAME:
            continue
        own = slice(bounds[beat], bounds[beat + 1])
        support = np.maximum(options[own] @ outlines[beat : beat + _REMEMBERED].T, _ALIKE).sum(axis=1)
        best = bounds[beat] + (support + merits[own]).argmax()
        if places[best] != tops[beat]:
            tops[beat], outlines[beat + _REMEMBERED], moved = places[best], options[best], beat
    return tops, outlines


def _unit(rows: FloatArray) -> FloatArray:
    return np.asarray(rows / np.sqrt(np.einsum("ij,ij->i", rows, rows) + 1e-200)[:, None])


def _band_pass() -> FloatArray:
    """A narrow bell less a wide one: it rounds off noise, and removes the slope beneath."""
    lags = np.arange(2 * (_REACH + _KERNEL) + 1)[:, None] - _KERNEL - np.arange(2 * _REACH + 1)
    narrow, wide = (np.exp(-0.5 * (lags / sd) ** 2) * (np.abs(lags) <= _KERNEL) for sd in (1.5, 14))
    return np.asarray(narrow / narrow.sum(axis=0) - wide / wide.sum(axis=0))


_BAND_PASS = _band_pass()
_LAGS = np.linspace(-1, 1, 2 * _SEARCH + 1)
_PREFERENCE = np.sqrt(np.cos(0.47 * np.pi * _LAGS)) * np.exp(-0.4 * _LAGS)
"""Near the network's estimate, and early, as R is before S."""
