"""The page's name for each option, and messages in those words."""

from collections.abc import Mapping
from datetime import datetime, time
from pathlib import PurePath
from typing import NamedTuple

import gradio as gr

from wakeful.notices import Control, Terms


class Field(NamedTuple):
    label: str
    example: str = ""
    numeric: bool = True
    """A phone shows its number pad, which has no minus sign or colon."""


FIELDS = {
    "rate": Field("Sampling rate (Hz)", "from the file"),
    "channel": Field("Channel", "found by itself", numeric=False),
    "kind": Field("Kind of data", "ecg or rr", numeric=False),
    "at": Field("Time at the end", "hh:mm", numeric=False),
    "driving_minutes": Field("Minutes driven", "since a break"),
    "kss": Field("Sleepiness (1 to 9)", "7 is sleepy"),
    "baseline_hr": Field("Alert heart rate", "bpm"),
    "slept_hours": Field("Hours slept", "last sleep"),
    "awake_hours": Field("Hours awake", "since waking"),
    "sign": Field("Signs noticed"),
    "taken": Field("Taken today"),
    "night_shift": Field("A night shift has just ended"),
    "sleep_log": Field("Sleep log"),
    "temperature": Field("Temperature", "°C", numeric=False),
    "humidity": Field("Humidity", "%"),
    "location": Field("Place", "a town, or LAT,LON", numeric=False),
    "driver": Field("Driver", "a name", numeric=False),
    "scoring": Field("Scoring", numeric=False),
    "detrend": Field("Detrend (λ)", "none"),
    "like": Field("Measure like", "kubios or neurokit2", numeric=False),
    "vlf_band": Field("VLF band (Hz)", "0.0033-0.04", numeric=False),
    "lf_band": Field("LF band (Hz)", "0.04-0.15", numeric=False),
    "hf_band": Field("HF band (Hz)", "0.15-0.4", numeric=False),
    "welch_window": Field("Spectrum window (s)", "256"),
    "welch_overlap": Field("Overlap (%)", "75"),
    "ar_order": Field("AR order", "16"),
    "dfa_short": Field("DFA α1 boxes", "4-16", numeric=False),
    "dfa_long": Field("DFA α2 boxes", "16-64", numeric=False),
    "replace": Field("Replace their earlier calibrations"),
    "baud": Field("Baud rate"),
    "grip": Field("Grip columns"),
    "speed": Field("Speed"),
    "record": Field("Record to"),
    "model": Field("Model", "such as ollama:llama3.2", numeric=False),
    "base_url": Field("Base URL", "for an OpenAI-compatible server", numeric=False),
    "api_key": Field("API key", "never stored", numeric=False),
}
CIRCUMSTANCES = (
    *("at", "driving_minutes", "kss", "slept_hours", "awake_hours"),
    *("temperature", "humidity", "baseline_hr"),
)
MODEL = ("model", "base_url", "api_key")
READING = ("rate", "channel", "kind")
REPORTED = ("sign", "taken", "night_shift", "sleep_log")
OF_THE_DRIVER = ("driver", "kss", "slept_hours", "awake_hours", "baseline_hr", *REPORTED)
OF_ONE_RECORDING = (*READING, *CIRCUMSTANCES, *REPORTED, "driver", "location")
"""The fields that never pass to the next recording by themselves."""
OF_THE_SPECTRUM = (
    *("like", "vlf_band", "lf_band", "hf_band", "welch_window", "welch_overlap"),
    *("ar_order", "dfa_short", "dfa_long"),
)
SETTINGS = (*OF_THE_SPECTRUM, "scoring", "detrend")

Typed = dict[str, str]
"""The text of each field, by its option's name."""

CHOICES = {
    "sign": {
        "fell_asleep": "Fell asleep",
        "nodding_off": "Nodding off",
        "lane_drift": "Drifting out of lane",
        "lost_miles": "No memory of the last miles",
        "heavy_eyes": "Heavy eyes",
        "yawning": "Repeated yawning",
        "sleepy": "Feeling sleepy",
    },
    "taken": {"alcohol": "Alcohol", "sedative": "A sedative"},
}

_TABS = {
    "calibrate": "the Drivers tab",
    "drivers": "the Drivers tab",
    "batch": "the Fleet tab",
    "monitor": "the Live tab",
}


def textbox(name: str, *, info: str | None = None, visible: bool = True) -> gr.Textbox:
    """Text even for numbers, so that the library checks every value and a decimal comma works."""
    label, example, numeric = FIELDS[name]
    return gr.Textbox(
        label=label,
        placeholder=example,
        info=info,
        type="password" if name == "api_key" else "text",
        max_lines=1,
        min_width=110,
        visible=visible,
        elem_classes=["numeric"] if numeric else [],
        html_attributes=gr.InputHTMLAttributes(autocomplete="off", spellcheck=False),
    )


def tick_boxes() -> dict[str, gr.CheckboxGroup | gr.Checkbox]:
    """What a driver reports, by its option's name."""
    groups = {
        name: gr.CheckboxGroup(
            [(label, value) for value, label in labels.items()],
            label=FIELDS[name].label,
            elem_classes="ticks",
        )
        for name, labels in CHOICES.items()
    }
    return {**groups, "night_shift": gr.Checkbox(label=FIELDS["night_shift"].label, elem_classes="ticks")}


def sleep_log_drop(elem_id: str) -> gr.File:
    return gr.File(label="Sleep log (start, end)", elem_id=elem_id, elem_classes="drop", height=104)


def as_typed(options: Mapping[str, object]) -> dict[str, str]:
    """Options as a visitor would have typed them."""
    return {name: _as_text(value) for name, value in options.items()}


def _as_text(value: object) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, list | tuple):
        is_range = value and isinstance(value[0], int | float)
        return ("-" if is_range else ",").join(map(_as_text, value))
    if isinstance(value, datetime | time) and not (value.second or value.microsecond):
        return value.isoformat(timespec="minutes").replace("T", " ")
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def field_value(name: str, text: str) -> object:
    """What a field's component holds for its text."""
    if name in CHOICES:
        return [choice for choice in text.split(",") if choice in CHOICES[name]]
    return text == "True" if name == "night_shift" else text


def describe(typed: Typed) -> str:
    """Filled fields in words, such as "Hours slept: 4; Signs noticed: Heavy eyes"."""

    def worded(name: str, text: str) -> str:
        if name == "night_shift":
            return FIELDS[name].label
        if name in CHOICES:
            text = ", ".join(CHOICES[name].get(choice, choice) for choice in text.split(","))
        return f"{FIELDS[name].label}: {PurePath(text).name if name == 'sleep_log' else text}"

    return "; ".join(worded(name, text) for name, text in typed.items())


def page_terms(*fields: str) -> Terms:
    """The words of a tab that has these fields. A mend that needs any other is left out."""

    def terms(control: Control) -> str | None:
        if control.type == "command":
            return _TABS.get(control.name.partition(" ")[0])
        if control.name not in fields:
            return None
        label = f"“{FIELDS[control.name].label.partition(' (')[0]}”"
        # HZ and NAME only stand for a value, which a labelled field makes plain.
        return f"{control.value} under {label}" if control.value not in ("", "HZ", "NAME") else label

    return terms
