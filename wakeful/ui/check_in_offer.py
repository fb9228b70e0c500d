"""Brings a check-in that was just made into another tab's form, so that the driver need not repeat it."""

from collections.abc import Mapping
from typing import Any

import gradio as gr

from wakeful.ui.components import Data, Updates
from wakeful.ui.fields import Typed, field_value
from wakeful.ui.visits import Visits

_NOTE = '<span class="muted">Your check-in is filled in below. Change what no longer holds.</span>'


class CheckInOffer:
    """Make it where its note belongs."""

    def __init__(self, visits: Visits) -> None:
        self._visits = visits
        self._note = gr.HTML(_NOTE, apply_default_css=False, visible=False)
        self._offered = gr.State({})

    def fill_on_select(self, tab: gr.Tab, fields: Mapping[str, Any], fold: gr.Accordion) -> None:
        def take_check_in(data: Data, request: gr.Request) -> Updates:
            last, offered = self._visits.of(request).selection, data[self._offered]
            typed: Typed = last.typed if last and last.is_recent_check_in else offered
            said = {name: typed.get(name, "") for name in fields}
            # Only what has changed since the last time, so that the visitor's own edits stand.
            news = {name: text for name, text in said.items() if text != offered.get(name, "")}
            if not news:
                return {self._offered: said}
            filled = {fields[name]: field_value(name, text) for name, text in news.items()}
            shown = {self._note: gr.update(visible=any(said.values())), fold: gr.update(open=True)}
            return filled | shown | {self._offered: said}

        outputs = [*fields.values(), self._note, self._offered, fold]
        gr.on(tab.select, take_check_in, {self._offered}, outputs, show_progress="hidden")
