"""Wakeful's figures beside power that is known, a report of Kubios's, and NeuroKit2."""

from pathlib import Path

import numpy as np

from wakeful.dsp.metrics import measure
from wakeful.evals.result import Cell, Figure, SuiteResult, Table
from wakeful.evals.tables import neurokit
from wakeful.readers.load import read_recording
from wakeful.schemas.base import FloatArray
from wakeful.schemas.beat_series import BeatSeries
from wakeful.schemas.options import check_options

KUBIOS_FILE = "rr_list__pyhrv_for_kubios_ms.txt"
# As Kubios HRV Standard 3.1 printed them for that file, with no detrending and no correction:
# SampleReport.txt in github.com/PGomes92/kubios.
KUBIOS = {
    "mean_rr_ms": 707.5437, "sdnn_ms": 92.7945, "rmssd_ms": 56.8586, "sd1_ms": 40.2534, "sd2_ms": 124.9836,
    "triangular_index": 11.75, "stress_index": 7.7198, "vlf_ms2": 4076.6279, "lf_ms2": 5673.0207,
    "hf_ms2": 1873.5143, "lf_hf": 3.0280, "lf_nu": 75.1232, "hf_nu": 24.8094, "lf_peak_hz": 0.086667,
    "hf_peak_hz": 0.196667, "sample_entropy": 0.7436, "dfa_alpha1": 1.3137, "dfa_alpha2": 0.8112,
}  # fmt: skip
_AMPLITUDE_MS = 40.0
# A sine in LF: its frequency, the recording's length, and the part of it in which the sine is on.
_KNOWN = {
    "0.10 Hz, 5 min": (0.1, 300, (0, 1)),
    "0.045 Hz, 5 min": (0.045, 300, (0, 1)),
    "0.14 Hz, 2 min": (0.14, 120, (0, 1)),
    "0.10 Hz in the middle third of 5 min": (0.1, 300, (1 / 3, 2 / 3)),
    "0.10 Hz in the last third of 5 min": (0.1, 300, (2 / 3, 1)),
    "0.10 Hz in the last third of 30 min": (0.1, 1800, (2 / 3, 1)),
}


def _ours(rr_ms: FloatArray, **options: object) -> dict[str, float]:
    """With every interval taken as normal, as the other tools take them."""
    times_s, intervals_ms = np.r_[0, np.cumsum(rr_ms)] / 1000, np.r_[np.nan, rr_ms]
    kinds, none = np.zeros(len(times_s), np.uint8), np.full(len(times_s), np.nan)
    beats = BeatSeries(
        0,
        times_s[-1],
        [],
        times_s,
        kinds,
        intervals_ms,
        intervals_ms,
        intervals_ms,
        kinds > 0,
        none,
        none,
        none,
    )
    return measure(beats, check_options(options).hrv).metrics.model_dump(exclude_none=True)


def _intervals_ms(path: Path) -> FloatArray:
    return 1000 * np.diff(read_recording(path).beat_times_s)


def _off_pct(value: float, truth: float) -> float:
    return round(100 * (value / truth - 1), 1) or 0.0


def _sine_ms(hz: float, length_s: float, on: tuple[float, float]) -> FloatArray:
    time_s, rr_ms = 0.0, []
    while time_s < length_s:
        is_on = on[0] <= time_s / length_s < on[1]
        rr_ms.append(
            850 + is_on * _AMPLITUDE_MS * np.sin(2 * np.pi * hz * time_s) + 20 * np.sin(np.pi * time_s / 2)
        )
        time_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def on_known_power(quick: bool) -> SuiteResult:
    rows: list[list[Cell]] = []
    for name, (hz, length_s, on) in _KNOWN.items():
        rr_ms, truth_ms2 = _sine_ms(hz, length_s, on), (on[1] - on[0]) * _AMPLITUDE_MS**2 / 2
        found = [_ours(rr_ms), _ours(rr_ms, welch_window=64), _ours(rr_ms, like="kubios")]
        found += [neurokit.measure_with_neurokit(rr_ms)] if neurokit.IS_INSTALLED and not quick else []
        rows.append([name, *(_off_pct(one["lf_ms2"], truth_ms2) for one in found), None][:5])
    columns = ["Sine", "Wakeful", "Windows of 64 s", "Like Kubios", "NeuroKit2"]
    return SuiteResult(
        figures=[], tables=[Table(title="LF against the true power, %", columns=columns, rows=rows)]
    )


def against_kubios(exports: Path) -> SuiteResult:
    rr_ms = _intervals_ms(exports / KUBIOS_FILE)
    plain, alike, steady = _ours(rr_ms), _ours(rr_ms, like="kubios"), _ours(rr_ms, detrend=256)
    rows: list[list[Cell]] = [
        [name, value, plain[name], alike[name], steady.get(name)] for name, value in KUBIOS.items()
    ]
    furthest = max(abs(_off_pct(alike[name], value)) for name, value in KUBIOS.items())
    columns = ["Metric", "Kubios", "Wakeful", "Like Kubios", "Wakeful, λ = 256"]
    return SuiteResult(
        figures=[Figure(name="Like Kubios, furthest metric", value=furthest, unit="%")],
        tables=[Table(title="Beside a report of Kubios's", columns=columns, rows=rows)],
    )


def against_neurokit(exports: Path) -> SuiteResult:
    if not neurokit.IS_INSTALLED:
        return SuiteResult(figures=[])
    lists = [_intervals_ms(path) for path in sorted(exports.glob("rr_list__*"))]
    theirs = [neurokit.measure_with_neurokit(rr_ms) for rr_ms in lists]
    ours = [[_ours(rr_ms, like=like) for rr_ms in lists] for like in (None, "neurokit2")]

    def spread(found: list[dict[str, float]], name: str) -> str:
        off = [_off_pct(one[name], other[name]) for one, other in zip(found, theirs, strict=True)]
        return f"{min(off):+g} to {max(off):+g}"

    rows: list[list[Cell]] = [[name, *(spread(found, name) for found in ours)] for name in theirs[0]]
    title = f"Against NeuroKit2 on {len(lists)} real lists, %"
    return SuiteResult(
        figures=[], tables=[Table(title=title, columns=["Metric", "Wakeful", "Like NeuroKit2"], rows=rows)]
    )
