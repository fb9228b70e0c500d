"""The form from which a monitor is started."""

import os
from pathlib import Path
from typing import Any

import gradio as gr
from gradio.blocks import Block

from wakeful.errors import InputError
from wakeful.live.monitor import Monitor
from wakeful.live.sources.opening import DEMO, DEMO_SPEED, open_replay, open_source
from wakeful.schemas.options import Options
from wakeful.store.recordings import recordings_folder
from wakeful.ui.components import Data, drop_zone, html
from wakeful.ui.fields import (
    CHOICES,
    OF_THE_DRIVER,
    READING,
    Typed,
    as_typed,
    page_terms,
    sleep_log_drop,
    textbox,
    tick_boxes,
)

_SIMULATED, _UPLOAD, _SENSOR = "Simulated sensor", "Replay a recording", "Real sensor"
_SPEEDS = (1, 2, 5, 10, 30, 60)
_CIRCUMSTANCES = ("slept_hours", "awake_hours", "kss", "driving_minutes", "at", "driver", "baseline_hr")
_MOST_BAUD_DIGITS = 9
TERMS = page_terms(
    *READING, *_CIRCUMSTANCES, *CHOICES, "night_shift", "sleep_log", "baud", "grip", "speed", "record"
)


class Form:
    """Unless `local`, it offers no real sensor, and so takes no port, address or path."""

    def __init__(self, local: bool) -> None:
        self._local = local
        kinds = [_SIMULATED, _UPLOAD, *([_SENSOR] if local else [])]
        self._kind = gr.Radio(kinds, value=_SIMULATED, label="Source", elem_id="live-kind")
        self.files = drop_zone("Drop a recording to replay")
        self.files.visible = False
        example = "COM3, /dev/ttyUSB0, socket://HOST:PORT, ble://"
        self._address = gr.Textbox(label="Port or address", info=example, max_lines=1, visible=False)
        with gr.Row(elem_classes="pairs", visible=False) as reading:
            self._fields: dict[str, Any] = {name: _field(name) for name in READING}
        self._fields["rate"].placeholder = "such as 250"
        with gr.Column(visible=False) as sensor:
            with gr.Row(elem_classes="pairs"):
                self._baud, self._grip = _field("baud", "115200"), _field("grip", "ch0,ch1")
            self._record = gr.Textbox(
                label="Record to (optional)",
                info="Left empty, Wakeful chooses the place.",
                placeholder="~/drive.csv",
                max_lines=1,
            )
        self._speed = gr.Dropdown([(f"{n} ×", n) for n in _SPEEDS], value=int(DEMO_SPEED), label="Speed")
        self.start = gr.Button("Start", variant="primary", elem_id="live-start")
        with gr.Accordion("Sleep and circumstances (optional)", open=False) as self.circumstances:
            self._add_circumstances()
        shown = [self.files, self._address, reading, sensor, self._speed]
        self._kind.change(choose_source, self._kind, shown, show_progress="hidden")

    def _add_circumstances(self) -> None:
        with gr.Row(elem_classes="pairs"):
            self._fields |= {name: _field(name) for name in _CIRCUMSTANCES}
        self._fields["at"].label = "Time of day"
        html("Time and minutes driven give a sensor's start, or a recording's end.", elem_classes="muted")
        self._fields |= tick_boxes()
        self.sleep_log = sleep_log_drop("live-sleep-log")

    @property
    def of_the_driver(self) -> dict[str, Block]:
        return {name: field for name, field in self._fields.items() if name in OF_THE_DRIVER}

    @property
    def inputs(self) -> set[Block]:
        sensor = (self._address, self._baud, self._grip, self._record)
        return {self._kind, self._speed, self.sleep_log, *sensor, *self._fields.values()}

    def typed_options(self, data: Data) -> Typed:
        return as_typed({name: data[field] for name, field in self._fields.items()})

    def monitor(
        self, data: Data, options: Options, uploads: list[Path], folder: Path, lasts: bool
    ) -> Monitor:
        """The monitor that the form asks for, not yet started.

        It records into `folder`, unless the sensor is real and either a path is typed or saved work `lasts`.
        """
        kind, speed = data[self._kind], float(data[self._speed] or 1)
        if kind == _SIMULATED:
            return Monitor(open_source(DEMO, options, speed=speed), options, folder)
        if kind == _UPLOAD:
            if not uploads:
                raise InputError("There is no recording to replay. Drop one first.", kind="missing_value")
            return Monitor(open_replay(uploads, options, speed), options, folder)
        if not self._local:
            raise InputError(
                "On a shared page, use the simulated sensor or a recording of your own.", kind="not_allowed"
            )
        return self._sensor_monitor(data, options, (lasts and recordings_folder()) or folder)

    def _sensor_monitor(self, data: Data, options: Options, folder: Path) -> Monitor:
        address, baud, record = (_text(data, box) for box in (self._address, self._baud, self._record))
        if address in ("", "-"):
            raise InputError(
                "Name the sensor: a port such as COM3 or /dev/ttyUSB0, socket://HOST:PORT or ble://."
            )
        if baud and not (baud.isdecimal() and len(baud) <= _MOST_BAUD_DIGITS):
            raise InputError("The baud rate must be a whole number, such as 115200.")
        if record and not record.lower().endswith(".csv"):
            raise InputError("A recording is a CSV file. End its name in .csv, as in ~/drive.csv.")
        source = open_source(
            address, options, baud=int(baud) if baud else None, grip=_text(data, self._grip) or None
        )
        # In full, because the visitor cannot see which folder the server runs in.
        path = Path(os.path.expanduser(record)).absolute() if record else folder  # noqa: PTH111 (Path's raises on "~x")
        return Monitor(source, options, path)


def choose_source(kind: str) -> list[object]:
    """Show each part of the form where it applies."""
    is_sensor = kind == _SENSOR
    shown = (kind == _UPLOAD, is_sensor, kind != _SIMULATED, is_sensor, not is_sensor)
    return [gr.update(visible=each) for each in shown]


def _field(name: str, example: str = "") -> gr.Textbox:
    """Its id lets the screen point to a value that the sensor turns out to need."""
    box = textbox(name)
    box.elem_id, box.placeholder = f"live-{name}-field", example or box.placeholder
    if name == "grip":
        box.elem_classes = []
    return box


def _text(data: Data, box: gr.Textbox) -> str:
    return str(data[box] or "").strip()
