"""Every chart by name, and which of them a recording has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from wakeful.models.base import Stretch
from wakeful.models.case import Case
from wakeful.models.recording import Recording
from wakeful.report.plots import drive, methods, signal
from wakeful.risk.methods import lf_hf, running

_SHORTEST_VIEW_S = 0.1
_FEWEST_TIMELINE_ROWS = 12


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    draw: Callable[[Case, Recording, Stretch], go.Figure]
    applies: Callable[[Case, Recording], object]
    """True if the recording has what the chart needs."""
    zooms: bool = True
    """Its x axis is time in the recording."""


CHARTS = {
    "timeline": Chart(
        "Risk over time",
        "A point every 10 s, each from what came before it.",
        drive.draw_timeline,
        lambda case, _: len(case.analysis.timeline) >= _FEWEST_TIMELINE_ROWS,
    ),
    "forecast": Chart(
        "The hours ahead",
        "Self-rated sleepiness, from 1 to 9, that the three-process model expects of people in general.",
        drive.draw_forecast,
        lambda case, _: case.analysis.forecast,
        zooms=False,
    ),
    "ecg": Chart(
        "ECG",
        "As recorded and after filtering. The first view is the stretch that was judged.",
        signal.draw_ecg,
        lambda _, recording: len(recording.samples),
    ),
    "intervals": Chart(
        "Time between beats",
        "Higher is a slower heart; wider swings are more variability.",
        signal.draw_intervals,
        lambda case, _: np.isfinite(case.heart.raw_ms).any(),
    ),
    "poincare": Chart(
        "Poincaré plot",
        "Each interval against the next. The ellipse reaches SD1 across the diagonal and SD2 along it.",
        signal.draw_poincare,
        lambda case, _: case.analysis.metrics.sd1_ms is not None,
        zooms=False,
    ),
    "spectrum": Chart(
        "Spectrum of the intervals",
        "By Welch's method. A band is filled when the recording is long enough to measure it.",
        signal.draw_spectrum,
        lambda case, _: case.analysis.metrics.hf_ms2 is not None,
        zooms=False,
    ),
    "method_B": Chart(
        "Method B",
        "Each beat's interval and QRS width, against the method's limits.",
        methods.draw_qrs_shape,
        lambda case, _: np.isfinite(case.heart.qrs_ms).any(),
    ),
    "method_C": Chart(
        "Method C",
        "How far each 3 minutes lie from the alert baseline. Over 1 twice in a row is drowsy.",
        methods.draw_control_chart,
        lambda case, _: any(m.method == "C" and m.verdict != "does not apply" for m in case.analysis.methods),
    ),
    "method_D": Chart(
        "Method D",
        "Heart rate over the last 5 intervals, and the spread of the last 20.",
        methods.draw_running,
        lambda case, _: (
            case.analysis.metrics.sdnn_ms is not None and len(case.heart.times_s) > running.HRV_INTERVALS + 1
        ),
    ),
    "method_E": Chart(
        "Method E",
        "LF/HF of each 2 minutes, and the spectrogram: brighter is more power.",
        methods.draw_lf_hf,
        lambda case, _: (
            case.heart.duration_s >= 2 * lf_hf.BLOCK_S and case.analysis.metrics.lf_hf is not None
        ),
    ),
}


def charts_of(case: Case, recording: Recording) -> dict[str, Chart]:
    """The charts that this recording supports, by name."""
    return {name: chart for name, chart in CHARTS.items() if chart.applies(case, recording)}


def draw(name: str, case: Case, recording: Recording, view: Stretch | None = None) -> go.Figure:
    """One chart, over the part of `view` that lies in the recording, or else over its opening view."""
    # All of a long ECG is a solid band, so it opens where the beats can be seen.
    view = view or (case.analysis.judged if name == "ecg" else None)
    whole_s = max(case.heart.end_s, _SHORTEST_VIEW_S)
    start_s, end_s = (view.start_s, view.end_s) if view else (0.0, whole_s)
    start_s = min(max(start_s, 0.0), whole_s - _SHORTEST_VIEW_S)
    end_s = min(max(end_s, start_s + _SHORTEST_VIEW_S), whole_s)
    figure = CHARTS[name].draw(case, recording, Stretch(start_s=start_s, end_s=end_s))
    return figure.update_layout(meta={"whole_s": whole_s, "zooms": CHARTS[name].zooms})
