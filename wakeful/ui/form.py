"""The Analyse tab's inputs."""

from collections.abc import Mapping
from html import escape
from pathlib import PurePath
from typing import Any

import gradio as gr

from wakeful.dsp.samples import SAMPLES
from wakeful.ui.components import Data, Updates, drop_zone, html
from wakeful.ui.fields import (
    CIRCUMSTANCES,
    FIELDS,
    OF_THE_SPECTRUM,
    Typed,
    as_typed,
    field_value,
    textbox,
    tick_boxes,
)
from wakeful.ui.site import PageSettings

_SCORINGS = ["adaptive", "classic"]
_DEVICE_CLOCK = "() => new Date().toTimeString().slice(0, 5)"


class Form:
    def __init__(self, site: PageSettings) -> None:
        self.fields: dict[str, Any] = {}
        with gr.Column(elem_id="choose", elem_classes="card pane"):
            self.files = drop_zone("Drop or choose a recording")
            self._add("rate", "driver")
            html("Or try a simulated sample", elem_classes="muted")
            self.samples = {
                gr.Button(sample.title, size="md", elem_classes="sample"): name
                for name, sample in SAMPLES.items()
            }
        with gr.Column(elem_id="settings", elem_classes="card pane"):
            with gr.Accordion("Circumstances (optional)", open=True, elem_id="circumstances"):
                self._add(*CIRCUMSTANCES)
                now = gr.Button("The recording ended just now", size="sm", elem_classes="link", elem_id="now")
                now.click(None, outputs=self.fields["at"], js=_DEVICE_CLOCK)
                self._add_reported()
                info = "Sent to Open-Meteo and Overpass, for weather and rest areas."
                self.fields["location"] = textbox("location", info=info, visible=not site.defaults.offline)
            with gr.Accordion("Reading and scoring", open=False):
                self._add("channel", "kind", "detrend")
                self.fields["scoring"] = gr.Dropdown(
                    _SCORINGS, value=site.defaults.scoring, label=FIELDS["scoring"].label
                )
            with gr.Accordion("Spectrum and DFA", open=False):
                self._add(*OF_THE_SPECTRUM)
            with gr.Accordion("Language model", open=False, visible=site.offers_model):
                info = "Optional. It words the answers; it sees numbers, never the signal."
                self.fields["model"] = textbox("model", info=info)
                self.fields["base_url"] = textbox("base_url")
                self.key = textbox("api_key")
            self.analyse = gr.Button("Analyse", variant="primary", elem_id="go")

        # page.js lists the fields that were touched here, since Gradio's `input` event misses a paste.
        self.edited = gr.Textbox("", label="Edited fields", max_lines=1, elem_id="edited")
        for name, field in self.fields.items():
            field.elem_classes = [*field.elem_classes, f"field-{name}"]
        self.blank = dict.fromkeys((*self.fields, "sleep_log"), "") | {"scoring": site.defaults.scoring}
        self.inputs = {*self.fields.values(), self.key, self.edited}
        self.outputs = {*self.fields.values(), self.edited, self.files, self.sleep_log_name}

    def _add(self, *names: str) -> None:
        with gr.Row(elem_classes="pairs"):
            self.fields |= {name: textbox(name) for name in names}

    def _add_reported(self) -> None:
        self.fields |= tick_boxes()
        # Only ever an upload: a path typed by a visitor could name any of the server's files.
        self.sleep_log = gr.UploadButton(
            "Add a sleep log (start,end rows)", size="sm", elem_classes="link", elem_id="sleep-log"
        )
        self.sleep_log_name = html(elem_id="sleep-log-name")

    def typed(self, data: Data) -> Typed:
        """The text of every field but the model's key."""
        values = as_typed({name: data[field] for name, field in self.fields.items()})
        return {name: text.strip() for name, text in values.items()}

    def edited_names(self, data: Data) -> set[str]:
        """The fields that were touched since the last analysis."""
        return self.fields.keys() & str(data[self.edited] or "").split()

    def draft(self, data: Data) -> Typed:
        edited = self.edited_names(data)
        return {name: text for name, text in self.typed(data).items() if name in edited}

    def showing(self, values: Mapping[str, str]) -> Updates:
        """Put these values in their fields. Options that have no field are passed over."""
        shown = {name: field_value(name, text) for name, text in values.items() if name in self.fields}
        # Gradio refuses every later event if a list holds what it does not offer, such as a manifest's slip.
        if "scoring" in shown:
            scoring = values["scoring"].lower()
            shown["scoring"] = scoring if scoring in _SCORINGS else self.blank["scoring"]
        updates = {self.fields[name]: value for name, value in shown.items()}
        if "sleep_log" in values:
            updates[self.sleep_log_name] = values["sleep_log"] and (
                f"Sleep log: <b>{escape(PurePath(values['sleep_log']).name)}</b> "
                '<button class="link" data-pick="remove">Remove</button>'
            )
        return updates
