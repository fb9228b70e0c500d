"""Stand-ins for the intervals that were left out, so that a spectrum loses no power to them.

A straight line across a hole flattens the breath in it. Here an autoregressive model of the nearby beats
carries the waves across, and says how much variance it could not foresee. The model and the stand-ins are
fitted in turn (expectation-maximisation).
"""

from typing import NamedTuple

import numpy as np

from wakeful.schemas.base import FloatArray, IndexArray

_ORDER = 12
_BLOCK = 400
"""Beats that share one model. Breathing changes over longer stretches."""
_ROUNDS = 3
_LAGS = np.arange(_ORDER + 1)
_LAG_OF = np.abs(_LAGS[:, None] - _LAGS)


class Bridged(NamedTuple):
    times_s: FloatArray
    nn_ms: FloatArray
    unseen_ms2: FloatArray
    """The autocovariance, by lag in beats, that the true intervals are expected to have beyond `nn_ms`."""


def bridged(times_s: FloatArray, nn_ms: FloatArray) -> Bridged:
    """Fill the NaN intervals of a run whose first and last are known."""
    if np.isfinite(nn_ms).all():
        return Bridged(times_s, nn_ms, np.zeros(0))
    times_s, line_ms, missing = _sinus_beats(times_s, nn_ms)
    filled_ms, padded_ms = line_ms.copy(), np.pad(line_ms, _ORDER, "reflect")
    unseen_ms2 = np.zeros(_ORDER + 1)
    edges = np.linspace(0, len(line_ms), 1 + max(1, round(len(line_ms) / _BLOCK))).astype(int)
    for first, stop, holes in zip(edges, edges[1:], np.split(missing, missing.searchsorted(edges[1:-1]))):  # noqa: B905
        if len(holes):
            filled_ms[holes], lags_ms2 = _fill(padded_ms[first : stop + 2 * _ORDER], holes - first + _ORDER)
            unseen_ms2 += lags_ms2
    return Bridged(times_s, filled_ms, unseen_ms2 / len(filled_ms))


def _sinus_beats(times_s: FloatArray, nn_ms: FloatArray) -> tuple[FloatArray, FloatArray, IndexArray]:
    """Times and intervals with as many even beats in each hole as fit there, and which beats those are.

    A false or a missed beat makes the number of intervals left out no guide.
    """
    known = np.flatnonzero(np.isfinite(nn_ms))
    times_s, nn_ms = times_s[known], nn_ms[known]
    fitting = np.rint((1000 * np.diff(times_s) - nn_ms[1:]) / ((nn_ms[:-1] + nn_ms[1:]) / 2))
    places = np.r_[0, np.cumsum(1 + np.where(np.diff(known) > 1, fitting.clip(0), 0))].astype(int)
    beats, is_missing = np.arange(places[-1] + 1), np.ones(places[-1] + 1, bool)
    is_missing[places] = False
    return np.interp(beats, places, times_s), np.interp(beats, places, nn_ms), beats[is_missing]


def _fill(line_ms: FloatArray, holes: IndexArray) -> tuple[FloatArray, FloatArray]:
    """The likeliest values at `holes`, and the sum of their errors' covariance at each lag."""
    mean_ms, count = line_ms.mean(), len(line_ms)
    values_ms, unseen_ms2 = line_ms - mean_ms, np.zeros(_ORDER + 1)
    apart = np.minimum(np.abs(holes[:, None] - holes), _ORDER + 1)
    around = holes[:, None] + np.arange(-_ORDER, _ORDER + 1)
    for _ in range(_ROUNDS):
        # Mirrored ends, since a trend that stopped dead would read as noise.
        mirrored_ms = np.concatenate([values_ms[_ORDER - 1 :: -1], values_ms, values_ms[: -_ORDER - 1 : -1]])
        products = np.correlate(mirrored_ms, values_ms)
        lags_ms2 = ((products[_ORDER:] + products[_ORDER::-1]) / 2 + unseen_ms2) / count
        lags_ms2[0] += 1e-6 * lags_ms2[0] + 1e-6  # solvable for a pure sine or a constant
        taps = np.linalg.solve(lags_ms2[_LAG_OF], _LAGS == 0)
        precision = np.correlate(taps, taps, "full") / taps[0]
        covariance = np.linalg.inv(np.append(precision[_ORDER:], 0)[apart])
        values_ms[holes] -= covariance @ (values_ms[around] @ precision)
        unseen_ms2 = np.bincount(apart.ravel(), covariance.ravel(), _ORDER + 2)[:-1] / (1 + (_LAGS > 0))
    return values_ms[holes] + mean_ms, unseen_ms2
