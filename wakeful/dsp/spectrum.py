"""Spectra of the NN intervals, by Welch's method and by autoregression."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeful.dsp.tachogram import RATE_HZ, Run, even_runs
from wakeful.schemas.base import FloatArray, IndexArray
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.hrv_settings import STANDARD, HrvSettings


class Band(NamedTuple):
    low_hz: float
    high_hz: float
    needs_s: float
    """The unbroken signal that it takes to measure this band."""


def bands_of(settings: HrvSettings) -> dict[str, Band]:
    """LF and HF need four of their slowest waves, if that is longer than is usually asked."""
    return {
        "vlf": Band(*settings.vlf_band, 300.0),
        "lf": Band(*settings.lf_band, max(120.0, math.ceil(4 / settings.lf_band[0]))),
        "hf": Band(*settings.hf_band, max(60.0, math.ceil(4 / settings.hf_band[0]))),
    }


BANDS = bands_of(STANDARD)
LEAST_WINDOW_SHARE = 0.4
"""Of the signal that a band needs. A shorter window cannot tell the band from the one beside it."""
EDGE_SLACK_S = 6.0
"""The intervals of a recording span a few beats less than the recording does."""
_FFT = 1024 + 256
HZ: FloatArray = np.asarray(np.fft.rfftfreq(_FFT, 1 / RATE_HZ), float)
_SHOWN_UP_TO_HZ = 0.5
_LEAST_COVER = 0.8
_BATCH = 128
_TURN_WITHIN_S = 6.0
_Windows = tuple[FloatArray, IndexArray, FloatArray]
"""Every window that could be taken, those that are, and their weights."""


def periodograms(windows_ms: FloatArray, points: int = _FFT) -> FloatArray:
    """One-sided density in ms²/Hz at `HZ` for each row, less its mean and under a Hann taper.

    NaN samples get no weight, so nothing is made up for a gap. Other `points` give other frequencies.
    """
    taper = np.hanning(windows_ms.shape[1] + 2)[1:-1]
    known = np.isfinite(windows_ms)
    centred_ms = np.where(known, windows_ms, 0.0)
    centred_ms -= (centred_ms.sum(axis=1) / known.sum(axis=1))[:, None]
    centred_ms *= known * taper
    spectra = np.fft.rfft(centred_ms, points)
    return np.asarray((spectra.real**2 + spectra.imag**2) * (2 / RATE_HZ / (known @ taper**2))[:, None])


def sliding_periodograms(
    runs: Sequence[Run], ends_s: FloatArray, window_s: float
) -> Iterator[tuple[IndexArray, FloatArray]]:
    """In batches: which windows `runs` cover by four fifths or more, and their densities."""
    size = int(window_s * RATE_HZ)
    for first in range(0, len(ends_s), 256):
        batch_s = ends_s[first : first + 256]
        origin_s = batch_s[0] - window_s
        starts = np.rint((batch_s - batch_s[0]) * RATE_HZ).astype(int)
        grid_ms = np.full(starts[-1] + size, np.nan)
        for run in runs:
            at = round((run.start_s - origin_s) * RATE_HZ)
            if -len(run.nn_ms) < at < len(grid_ms):
                grid_ms[max(at, 0) : at + len(run.nn_ms)] = run.nn_ms[max(-at, 0) : len(grid_ms) - at]
        known = np.r_[0, np.cumsum(np.isfinite(grid_ms))]
        covered = np.flatnonzero(known[starts + size] - known[starts] >= _LEAST_COVER * size)
        if len(covered):
            yield first + covered, periodograms(sliding_window_view(grid_ms, size)[starts[covered]])


def band_share(hz: FloatArray, low_hz: float, high_hz: float) -> FloatArray:
    """How many Hz of each bin of an even grid lie in the band: `density @ band_share(...)` is its power."""
    half_hz = (hz[1] - hz[0]) / 2
    return np.asarray(np.minimum(hz + half_hz, high_hz) - np.maximum(hz - half_hz, low_hz)).clip(0)


def ar_band_powers(densities: FloatArray, settings: HrvSettings = STANDARD) -> FloatArray:
    """VLF, LF and HF power of the Yule-Walker model of each row of `periodograms`.

    The model's spectrum is integrated exactly, through its poles: paced breathing gives a peak
    so sharp that a sum over a grid would miss it.
    """
    order = settings.ar_order
    lags = np.fft.irfft(densities)[:, : order + 1] * (RATE_HZ / 2)
    # A trace of white noise keeps the equations solvable for a pure sine or a constant.
    lags[:, 0] += 1e-9 * lags[:, 0] + 1e-12
    taps = np.arange(order)
    weights = np.linalg.solve(lags[:, np.abs(taps[:, None] - taps)], lags[:, 1:, None])[..., 0]
    companion = np.tile(np.eye(order, k=-1), (len(lags), 1, 1))
    companion[:, 0] = weights
    poles = np.linalg.eigvals(companion).astype(complex)
    # The autocovariance at lag k is the sum of residue · poleᵏ. Coinciding poles mean no signal at all.
    innovation = lags[:, :1] - (weights * lags[:, 1:]).sum(axis=1, keepdims=True)
    apart = poles[:, :, None] - poles[:, None, :] + np.eye(order)
    divisor = (apart * (1 - poles[:, :, None] * poles[:, None, :])).prod(axis=2)
    residues = (innovation * poles ** (order - 1) / np.where(divisor == 0, 1, divisor))[..., None]
    # The model smears VLF down to 0 Hz, where a window without its mean has no power of its own.
    edges_hz = [0, settings.vlf_band[1], *settings.lf_band, *settings.hf_band]
    angles = 2 * np.pi * np.array(edges_hz) / RATE_HZ
    turned = poles[..., None] * np.exp(1j * angles), poles[..., None] * np.exp(-1j * angles)
    sines = (residues * (np.log(1 - turned[1]) - np.log(1 - turned[0]))).sum(axis=1).imag
    return np.asarray(np.diff(lags[:, :1] * angles + sines)[:, ::2].clip(0) / np.pi)


class BandPower(NamedTuple):
    welch_ms2: float
    ar_ms2: float
    peak_hz: float
    """Where Welch's density is highest."""


@dataclass(frozen=True)
class _RunSpectrum:
    hz: FloatArray
    density: FloatArray
    length_s: float
    window_s: float

    def serves(self, band: Band) -> bool:
        is_long_enough = self.length_s >= band.needs_s - EDGE_SLACK_S
        return is_long_enough and self.window_s >= LEAST_WINDOW_SHARE * band.needs_s


def spectral_runs(beat_series: BeatSeries) -> list[Run]:
    """The runs that are long enough for a spectrum."""
    return even_runs(beat_series, BANDS["hf"].needs_s - EDGE_SLACK_S, keep_power=True)


def _welch(run: Run, settings: HrvSettings) -> _RunSpectrum:
    count = len(run.nn_ms)
    size = min(round(settings.welch_window * RATE_HZ), count) if settings.welch_window else count // 2
    hop = size * (1 - settings.welch_overlap / 100)
    windows_ms, starts, weights = (
        _from_start(run, size, hop, settings) if settings.like else _even(run, size, hop)
    )
    # The padding keeps the autoregressive model's lags from wrapping round.
    points = 2 * size if settings.like == "neurokit2" else max(_FFT, 256 * math.ceil(size / 256 + 1))
    hz = np.arange(points // 2 + 1) * RATE_HZ / points
    density = run.unseen_density(hz)
    for first in range(0, len(starts), _BATCH):
        batch = slice(first, first + _BATCH)
        density += weights[batch] @ periodograms(windows_ms[starts[batch]], points)
    return _RunSpectrum(hz, density, run.duration_s, size / RATE_HZ)


def _even(run: Run, size: int, hop: float) -> _Windows:
    """Windows centred from the run's first sample to its last, over its mirror image beyond them.

    A taper weighs its middle most. Placed so, and overlapping by two thirds or more, they weigh all alike.
    """
    nn_ms = run.nn_ms[_first_turn(run.nn_ms) : len(run.nn_ms) - _first_turn(run.nn_ms[::-1])]
    steps = math.ceil(len(nn_ms) / hop)
    mirrored_ms = np.pad(nn_ms, (size // 2, size - size // 2), "reflect")
    weights = np.r_[0.5, np.ones(steps - 1), 0.5] / steps
    return sliding_window_view(mirrored_ms, size), np.arange(steps + 1) * (len(nn_ms) - 1) // steps, weights


def _first_turn(nn_ms: FloatArray) -> int:
    """The first crest or trough, if one comes soon. Mirrored on a slope, a wave leaks into other bands."""
    rises = np.diff(nn_ms[: round(_TURN_WITHIN_S * RATE_HZ)]) > 0
    return int(np.argmax(rises != rises[0]))


def _from_start(run: Run, size: int, hop: float, settings: HrvSettings) -> _Windows:
    """Kubios and NeuroKit2 step evenly from the start, and leave out what is over at the end."""
    spare = len(run.nn_ms) - size
    count = 1 + int(spare / hop + 1e-9) if settings.welch_window else _neurokit_windows(run, settings)
    starts = np.minimum(np.arange(count) * hop, spare).astype(int)
    return sliding_window_view(run.nn_ms, size), starts, np.full(count, 1 / count)


def _neurokit_windows(run: Run, settings: HrvSettings) -> int:
    """How many windows of half the run NeuroKit2 fits in. The last is lost when its rounding goes so."""
    count = math.ceil((run.end_s + 0.01 - run.start_s) / 0.01)  # its samples, at 100 Hz
    size = min(int(2 / (200 / (count / 2)) * 100), count // 2)
    return 1 + (count - size) // (size - int(size * settings.welch_overlap / 100))


def _power(spectrum: _RunSpectrum, band: Band, settings: HrvSettings) -> float:
    hz, density = spectrum.hz, spectrum.density
    if settings.like != "neurokit2":
        return float(density @ band_share(hz, band.low_hz, band.high_hz))
    # It joins only the bins inside the band, and has none below two waves a window.
    inside = density[(hz >= max(band.low_hz, 1.99 / spectrum.window_s)) & (hz < band.high_hz)]
    return float((inside[1:] + inside[:-1]).sum() * hz[1] / 2)


def _mean_density(spectra: Sequence[_RunSpectrum], hz: FloatArray) -> FloatArray:
    densities = [np.interp(hz, spectrum.hz, spectrum.density) for spectrum in spectra]
    return np.asarray(np.average(densities, axis=0, weights=[spectrum.length_s for spectrum in spectra]))


def band_powers(runs: Sequence[Run], settings: HrvSettings = STANDARD) -> dict[str, BandPower]:
    """Each band that some run is long enough for: the mean over such runs, weighted by their lengths."""
    spectra = [_welch(run, settings) for run in runs]
    modelled = [ar_band_powers(spectrum.density[None], settings)[0] for spectrum in spectra]
    powers = {}
    for column, (name, band) in enumerate(bands_of(settings).items()):
        if used := [number for number, spectrum in enumerate(spectra) if spectrum.serves(band)]:
            both = [(_power(spectra[n], band, settings), modelled[n][column]) for n in used]
            lengths_s = np.array([spectra[n].length_s for n in used])
            welch_ms2, ar_ms2 = (lengths_s @ np.array(both) / lengths_s.sum()).tolist()
            hz = HZ[(band.low_hz <= HZ) & (band.high_hz > HZ)]
            peak_hz = float(hz[_mean_density([spectra[n] for n in used], hz).argmax()])
            powers[name] = BandPower(welch_ms2, ar_ms2, peak_hz)
    return powers


def welch_spectrum(
    beat_series: BeatSeries, settings: HrvSettings = STANDARD
) -> tuple[FloatArray, FloatArray] | None:
    """Frequencies in Hz and density in ms²/Hz, from the lowest band that can be measured to beyond HF."""
    spectra = [_welch(run, settings) for run in spectral_runs(beat_series)]
    edges_hz = [HZ[1], settings.lf_band[0], settings.hf_band[0], max(_SHOWN_UP_TO_HZ, settings.hf_band[1])]
    pieces = []
    for number, band in enumerate(bands_of(settings).values()):
        if used := [spectrum for spectrum in spectra if spectrum.serves(band)]:
            hz = HZ[(edges_hz[number] <= HZ) & (edges_hz[number + 1] > HZ)]
            pieces.append(np.array([hz, _mean_density(used, hz)]))
    if not pieces:
        return None
    hz, density = np.hstack(pieces)
    return hz, density
