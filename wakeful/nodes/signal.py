"""From a file to labelled beats and their metrics."""

import numpy as np
from langgraph.runtime import Runtime

from wakeful.dsp.detector import detect
from wakeful.dsp.intervals import cleaning, label_beats
from wakeful.dsp.metrics import measure
from wakeful.models.analysis import Beats
from wakeful.models.base import FloatArray
from wakeful.models.detection import Detection
from wakeful.models.drive import DriveSoFar
from wakeful.models.metrics import Cleaning
from wakeful.models.recording import Recording
from wakeful.nodes.state import Run, State
from wakeful.readers.load import read_recording
from wakeful.risk.thresholds import load_thresholds

_MUCH_REMOVED = 0.2


def load(state: State, runtime: Runtime[Run]) -> State:
    runtime.context.tell("Reading the recording")
    source, options = state["source"], state["options"]
    update = State(thresholds=load_thresholds(options.thresholds))
    if isinstance(source, DriveSoFar):
        update["heart"], recording = source.heart, Recording(source.info)
    elif isinstance(source, Recording):
        recording = source
    else:
        recording = read_recording(source, rate=options.rate, channel=options.channel, kind=options.kind)
    update["kss_ratings"] = sorted(recording.kss_ratings)
    return update | State(
        recording=recording, info=recording.info, warnings={"load": list(recording.warnings)}
    )


def filter_signal(state: State, runtime: Runtime[Run]) -> State:
    """Filter the ECG, mark its bad spans and find its beats: one pass, block by block."""
    runtime.context.tell("Filtering the ECG and finding beats")
    recording = state["recording"]
    assert recording.info.sampling_rate_hz
    return State(detection=detect(recording.samples, recording.info.sampling_rate_hz))


def features(state: State, runtime: Runtime[Run]) -> State:
    runtime.context.tell("Measuring heart rate and variability")
    recording = state["recording"]
    heart = state.get("heart") or label_beats(
        state.get("detection")
        or Detection(0.0, recording.info.duration_s, recording.beat_times_s, recording.gaps)
    )
    has_shape = recording.info.kind == "ecg"
    beats = Beats.model_construct(
        count=len(heart.times_s),
        times_s=heart.times_s.round(4).tolist(),
        r_amplitude=_listed(heart.r_amplitude, _decimals(heart.r_amplitude)) if has_shape else [],
        qrs_ms=_listed(heart.qrs_ms, 1) if has_shape else [],
        rs_ms=_listed(heart.rs_ms, 1) if has_shape else [],
        cleaning=cleaning(heart),
    )
    measured = measure(heart, detrend=state["options"].detrend)
    return State(
        heart=heart,
        beats=beats,
        measured=measured,
        detection=None,
        warnings={"features": _cleaning_warnings(beats.cleaning)},
    )


def grip(state: State) -> State:
    if isinstance(source := state["source"], DriveSoFar):
        return State(grip=source.grip)
    signal, driver = state["recording"].grip, state["options"].driver
    if signal is None:
        return State(grip=None)
    from wakeful.risk.grip import summarise_grip
    from wakeful.store.drivers import load_grip

    return State(grip=summarise_grip(signal, load_grip(driver) if driver else None))


def _cleaning_warnings(cleaned: Cleaning) -> list[str]:
    if cleaned.sdnn_after_ms is None:
        return []
    warnings = []
    if cleaned.irregular_beats:
        warnings.append(
            f"{cleaned.irregular_beats} beats lie in a rhythm too irregular for HRV, and were left out of it."
        )
    if cleaned.removed_intervals > _MUCH_REMOVED * cleaned.intervals:
        warnings.append(
            f"Cleaning removed {cleaned.removed_intervals} of {cleaned.intervals} intervals. "
            "Variability rests on the remainder, so treat it with caution."
        )
    return warnings


def _listed(values: FloatArray, decimals: int) -> list[float | None]:
    listed: list[float | None] = np.where(np.isfinite(values), values.round(decimals), None).tolist()  # type: ignore[call-overload]
    return listed


def _decimals(values: FloatArray) -> int:
    """Enough for four figures, whether the unit is volts or counts."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return int(np.clip(3 - np.floor(np.log10(np.median(sizes))), 0, 15)) if len(sizes) else 0
