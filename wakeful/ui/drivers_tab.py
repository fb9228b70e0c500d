"""The Drivers tab: calibrations, each driver's history, and the report for a period."""

from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from secrets import token_hex

import gradio as gr
from gradio.context import Context

from wakeful.api.drivers import calibrate
from wakeful.errors import InputError
from wakeful.notices import Control
from wakeful.report.period import load_period
from wakeful.risk.calibration import baseline_of
from wakeful.store import drivers as store
from wakeful.store.drives import delete_drive
from wakeful.ui import cards
from wakeful.ui.components import Data, Updates, drop_zone, html, render
from wakeful.ui.drivers_views import Pick, driver_view, drivers_view, period_view
from wakeful.ui.fields import FIELDS, READING, page_terms, textbox
from wakeful.ui.option_prompt import OptionPrompt, option_to_ask
from wakeful.ui.progress import Done, Tell, run_with_progress
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import Selection, Visits

_FIELD_TERMS = page_terms(*READING, "driver", "replace")
_OWN_TERMS = {"from": "“From”", "to": "“To”", "drivers merge": "“Merge into” on the driver's page"}


def _terms(control: Control) -> str | None:
    # The other commands would only point to this very tab.
    return _OWN_TERMS.get(control.name) or (_FIELD_TERMS(control) if control.type == "option" else None)


class DriversTab:
    def __init__(self, site: PageSettings, visits: Visits, tab: gr.Tab) -> None:
        self._site, self._visits = site, visits
        with gr.Row(elem_id="drivers", elem_classes="split"):
            with gr.Column(elem_classes="side"):
                with gr.Column(elem_classes="card pane", visible=False) as self._renaming:
                    html("<h2>Rename this driver</h2>")
                    self._new_name = gr.Textbox(
                        label="Call them", info="Another driver's name offers a merge.", max_lines=1
                    )
                    rename = gr.Button("Rename")
                with gr.Column(elem_classes="card pane"):
                    html("<h2>Calibrate a driver</h2>")
                    self._files = drop_zone("Drop an alert recording")
                    self._ready = html(elem_classes="muted")
                    with gr.Row(elem_classes="pairs"):
                        self._name = gr.Textbox(label="Name", max_lines=1)
                        self._rate = textbox("rate")
                    self._replace = gr.Checkbox(label=FIELDS["replace"].label)
                    button = gr.Button("Calibrate", variant="primary")
                with gr.Column(elem_classes="card pane"):
                    html("<h2>Report for a period</h2>")
                    with gr.Row(elem_classes="pairs"):
                        self._first = gr.Textbox(label="From", placeholder="two weeks back", max_lines=1)
                        self._last = gr.Textbox(label="To", placeholder="the latest drive", max_lines=1)
                    report = gr.Button("Show the report")
            with gr.Column():
                self._status = html()
                self._prompt = OptionPrompt()
                self._list = html()

        self._shown = gr.Textbox(visible=False)
        """The name of the driver whose page is open."""

        inputs = {self._name, self._rate, self._replace}
        outputs = {self._files, self._ready, self._rate, self._replace, self._status, self._list}
        outputs |= {
            self._renaming,
            self._new_name,
            self._shown,
            self._first,
            self._last,
            *self._prompt.outputs,
        }
        on = partial(gr.on, outputs=outputs, show_progress="hidden")
        on(tab.select, self.show_drivers)
        on(self._files.upload, self.take_calibration, {self._files})
        on(
            [button.click, self._name.submit, *self._prompt.answered],
            self.calibrate,
            inputs | self._prompt.inputs,
        )
        on([self._list.select, self._status.select], self.pick_in_drivers, trigger_mode="multiple")
        on([rename.click, self._new_name.submit], self.rename_driver, {self._shown, self._new_name})
        on([report.click, self._first.submit, self._last.submit], self.show_period, {self._first, self._last})
        assert Context.root_block
        on(Context.root_block.load, self.show_drivers)

    def show_drivers(self) -> Updates:
        return self._showing(drivers_view)

    def show_period(self, data: Data) -> Updates:
        try:
            period = load_period(data.get(self._first), data.get(self._last))
        except InputError as error:
            return {self._status: cards.refusal("No report", error.notice, terms=_terms)}
        return self._showing(partial(period_view, period)) | {self._status: _reveal_view()}

    def pick_in_drivers(self, event: gr.EventData) -> Updates:
        # A link inside a row picks nothing, so that it does not open the row too.
        if not event.pick:
            return {self._status: gr.skip()}
        pick = Pick.model_validate_json(event.pick)
        if pick.action == "period":
            return self.show_period({})
        try:
            status, name = _carry_out(pick, self._visits)
        except InputError as error:
            status, name = cards.refusal("Nothing was changed", error.notice, terms=_terms), ""
        return {self._status: status} | (
            self._showing_driver(name, pick.skip) if name else self.show_drivers()
        )

    def rename_driver(self, data: Data) -> Updates:
        name, new_name = data[self._shown] or "", (data[self._new_name] or "").strip()
        try:
            if not new_name:
                raise InputError("Give the new name.", kind="missing_value")
            if (taken := store.find_name(new_name)) and taken != store.stored_name(name):
                merge = Pick(action="merge", name=name, other=taken).model_dump_json()
                return {self._status: render("drivers_merge", name=name, other=taken, merge=merge)}
            store.rename_driver(name, new_name)
        except InputError as error:
            return {self._status: cards.refusal("Not renamed", error.notice, terms=_terms)}
        return {self._status: cards.note(f"{name} is now {new_name}")} | self._showing_driver(new_name)

    def _showing_driver(self, name: str, skip: int = 0) -> Updates:
        return self._showing(partial(driver_view, name, skip), name)

    def _showing(self, view: Callable[[], str], driver: str = "") -> Updates:
        try:
            shown = view()
        except InputError as error:
            shown, driver = cards.refusal("This cannot be shown", error.notice, terms=_terms), ""
        renaming = {self._renaming: gr.update(visible=bool(driver)), self._new_name: "", self._shown: driver}
        return {self._list: shown} | renaming | self._prompt.hidden()

    def take_calibration(self, data: Data, request: gr.Request) -> Updates:
        visit = self._visits.of(request)
        try:
            visit.calibration = Selection.of_files(self._visits.claim(visit, data[self._files] or []))
            # Said beside the form, which on a phone lies far below the place for answers.
            status, ready = "", escape(f"Ready: {visit.calibration.name}. Give the name, then calibrate.")
        except InputError as error:
            visit.calibration, status, ready = None, cards.refusal("Not calibrated", error.notice), ""
        return {self._files: None, self._status: status, self._ready: ready} | self._prompt.hidden()

    def calibrate(self, data: Data, request: gr.Request) -> Iterator[Updates]:
        visit, name = self._visits.of(request), (data[self._name] or "").strip()
        selection = visit.calibration
        if selection is None or not name:
            mend = "Give the driver's name." if selection else "Drop a recording made while wide awake."
            yield {self._status: cards.refusal("Not calibrated", mend)}
            return
        if selection.needs and (answer := self._prompt.answer(data)):
            selection.own_fields[selection.needs] = answer
        yield {self._status: cards.working("Calibrating", selection.name)} | self._prompt.hidden()

        def work(tell: Tell) -> str:
            options = self._site.options(
                {"rate": data[self._rate] or "", "driver": name} | selection.own_fields
            )
            done = calibrate(
                selection.source, replace=bool(data[self._replace]), **options.model_dump(exclude_none=True)
            )
            return cards.note(f"Calibrated {done.driver}", done.message, *done.warnings, terms=_terms)

        for event in run_with_progress(work, lambda: visit.calibration is selection):
            match event:
                case InputError():
                    selection.needs = option_to_ask(event)
                    status = cards.refusal("Not calibrated", event.notice, terms=_terms)
                    yield {self._status: status} | self._prompt.asking(event)
                case Done(status):
                    visit.calibration = None
                    cleared = {self._ready: "", self._rate: "", self._replace: False}
                    yield {self._status: status} | cleared | self.show_drivers()


def _carry_out(pick: Pick, visits: Visits) -> tuple[str, str]:
    """Do what a button asks. Returns what to say, and the driver whose page to show, if any."""
    match pick.action:
        case "delete":
            visits.erase_driver(pick.name)
            return cards.note(
                f"Deleted {pick.name}", "Their baseline, history and saved analyses are gone."
            ), ""
        case "delete_drive":
            delete_drive(pick.name, pick.number)
            return cards.note("Deleted the drive"), pick.name
        case "delete_calibration":
            baseline = store.delete_calibration(pick.name, pick.number, baseline_of)
            left = (
                f"The baseline is now {baseline.mean_hr_bpm:g} bpm." if baseline else "No baseline is left."
            )
            return cards.note("Deleted the calibration", left), pick.name
        case "merge":
            store.merge_drivers(pick.name, pick.other, baseline_of)
            return cards.note(f"Merged {pick.name} into {pick.other}"), pick.other
    return _reveal_view(), pick.name


def _reveal_view() -> str:
    """With nothing to say, the view itself is the answer that the page brings into sight."""
    return f'<span data-reveal="{token_hex(4)}" data-target="#drivers :is(.sheet, .status)"></span>'
