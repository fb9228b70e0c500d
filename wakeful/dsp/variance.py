"""What SDNN is made of: drift, slow waves or breathing."""

import numpy as np

from wakeful.dsp.metrics import why_no_variability
from wakeful.dsp.tachogram import RATE_HZ, even_runs
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.hrv_settings import STANDARD, HrvSettings
from wakeful.schemas.metrics import VarianceSplit

_SHORTEST_RUN_S = 8.0
_LEAST_S = 20.0


def split_variance(beat_series: BeatSeries, settings: HrvSettings = STANDARD) -> VarianceSplit | None:
    """Split the NN intervals' variance by frequency. None without 20 s of intervals that vary."""
    runs = [] if why_no_variability(beat_series) else even_runs(beat_series, _SHORTEST_RUN_S)
    if sum(run.duration_s for run in runs) < _LEAST_S:
        return None
    mean_ms = np.concatenate([run.nn_ms for run in runs]).mean()
    energy = np.zeros(3)
    for run in runs:
        # Cosines need no taper, so every beat weighs as it does in SDNN and a trend stays in the slow terms.
        by_term = _cosine_energy(run.nn_ms - mean_ms)
        hz = np.arange(len(by_term)) * RATE_HZ / (2 * len(by_term))
        band = np.searchsorted([settings.lf_band[0], settings.hf_band[0]], hz, side="right")
        energy += np.bincount(band, by_term, minlength=3)
    if energy.sum() < 1e-3:
        return None
    drift, lf, breathing = (energy / energy.sum()).tolist()
    return VarianceSplit(drift=drift, lf=lf, breathing=breathing)


def _cosine_energy(values: FloatArray) -> FloatArray:
    """The squares of the orthonormal cosine transform, which is the FFT of the values and their mirror."""
    energy: FloatArray = np.abs(np.fft.rfft(np.r_[values, values[::-1]])[:-1]) ** 2 / (2 * len(values))
    energy[0] /= 2
    return energy
