"""The options that the commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

# Each option's placeholder (None for a switch) and help. Values stay text here, so that the library checks
# them and refuses in one voice.
_OPTIONS: dict[str, tuple[str | None, str]] = {
    "rate": ("HZ", "The sampling rate, when the file does not give it."),
    "channel": ("NAME", "The column or signal to read."),
    "kind": ("ecg|ppg|rr", "What the numbers are, when that is unclear."),
    "at": ("TIME", 'Local time at the end of the recording: 03:30, "2026-03-01 03:30" or now.'),
    "driving_minutes": ("MIN", "Minutes since the last break, at the end of the recording."),
    "baseline_hr": ("BPM", "The driver's heart rate when alert."),
    "temperature": ("°C", "Air temperature."),
    "humidity": ("%", "Relative humidity."),
    "location": ("PLACE", '"LAT,LON" or a name. Looks up weather and rest areas online.'),
    "kss": ("1-9", "Self-rated sleepiness: 1 very alert, 7 sleepy, 9 fighting sleep."),
    "slept_hours": ("H", "Length of the last sleep."),
    "awake_hours": ("H", "Hours since waking."),
    "sign": (
        "NAME",
        "A sign of sleepiness: fell_asleep, nodding_off, lane_drift, lost_miles, heavy_eyes, yawning or "
        "sleepy. May repeat.",
    ),
    "taken": ("alcohol|sedative", "What the driver has taken. May repeat."),
    "night_shift": (None, "A night shift has just ended."),
    "sleep_log": ("FILE", "The last days' sleep and naps, as start,end rows."),
    "driver": ("NAME", "Use this driver's stored baseline, and keep the result in their history."),
    "scoring": ("classic|adaptive", "Fixed thresholds, or changes from a baseline (the default)."),
    "detrend": ("LAMBDA", "Remove slow trend before the HRV metrics; 500 is usual."),
    "vlf_band": ("LOW-HIGH", "In Hz; 0.0033-0.04 by default."),
    "lf_band": ("LOW-HIGH", "In Hz; 0.04-0.15 by default."),
    "hf_band": ("LOW-HIGH", "In Hz; 0.15-0.4 by default."),
    "welch_window": ("S", "The length of the spectrum's windows; 256 by default."),
    "welch_overlap": ("%", "Their overlap; 75 by default."),
    "ar_order": ("N", "The order of the autoregressive spectrum; 16 by default."),
    "dfa_short": ("LOW-HIGH", "The boxes for DFA alpha 1, in beats; 4-16 by default."),
    "dfa_long": ("LOW-HIGH", "The boxes for DFA alpha 2; 16-64 by default."),
    "like": ("kubios|neurokit2", "Measure the spectrum and DFA as that program does."),
    "segments": (
        "FILE|COLUMN",
        "Named parts: a table with segment,start_s,end_s rows, a column of the recording, or annotations "
        "for those of an EDF+ file.",
    ),
    "cleaning": (
        "auto|labels|off",
        "Clean the intervals (the default), trust the file's own beat labels, or keep every interval.",
    ),
    "edit": (
        "EDIT",
        'Correct a beat, in seconds: "add 12.3", remove, ectopic, normal, or "exclude 100-120". May repeat.',
    ),
    "heart_model": ("FILE", "A heart model refitted by `wakeful eval --refit`."),
    "thresholds": ("FILE", "A TOML file that overrides thresholds."),
    "model": ("PROVIDER:NAME", "Let a language model word the answers."),
    "base_url": ("URL", "An OpenAI-compatible server."),
    "rules_only": (None, "Use no model."),
    "offline": (None, "Use no model and no network."),
}
_REPEATED = ("sign", "taken", "edit")

Command = Callable[..., None]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def with_options(*names: str) -> Callable[[Command], Command]:
    """Give a command the named options, or all of them. It receives those that were set as `options`."""
    chosen = names or tuple(_OPTIONS)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            given = {name: values.pop(name) for name in chosen}
            command(**values, options={k: v for k, v in given.items() if v not in (None, False, [])})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own] + [_parameter(name) for name in chosen]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    metavar, text = _OPTIONS[name]
    option = typer.Option(flag(name), metavar=metavar, help=text, show_default=False)
    kind: Any = list[str] | None if name in _REPEATED else str | None
    annotation, default = (Annotated[kind, option], None) if metavar else (Annotated[bool, option], False)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
