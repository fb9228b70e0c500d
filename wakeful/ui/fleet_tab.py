"""The Fleet tab: many recordings, the riskiest first."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from secrets import token_hex

import gradio as gr
from gradio.context import Context

from wakeful.batch.rows import Row
from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.templating import templates
from wakeful.ui import cards
from wakeful.ui.analyse_tab import AnalyseTab
from wakeful.ui.components import Data, Updates, drop_zone, html, render
from wakeful.ui.fields import page_terms, textbox
from wakeful.ui.fleet_jobs import plan_drop
from wakeful.ui.fleet_list import FleetList
from wakeful.ui.fleet_routes import fleet_address
from wakeful.ui.progress import Done, Tell, run_with_progress
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import Visit, Visits

_SHARED_FIELDS = ("rate", "driver", "at", "driving_minutes")
_TERMS = page_terms(*_SHARED_FIELDS)
_SAVE_EVERY_S = 5.0
_FOLLOW_EVERY_S = 1.0
_CLEAR = "clear"
"""What the table's own button picks. A row picks its key."""


class FleetTab:
    def __init__(
        self, site: PageSettings, visits: Visits, tabs: gr.Tabs, tab: gr.Tab, analyse: AnalyseTab
    ) -> None:
        self._site, self._visits, self._tabs, self._analyse = site, visits, tabs, analyse
        with gr.Row(elem_id="fleet", elem_classes="split"):
            with gr.Column(elem_classes="card pane"):
                self._files = drop_zone("Drop recordings or a manifest")
                gr.HTML(
                    "Optional, for every file of the next drop. The rate is used only where a file has none.",
                    elem_classes="muted",
                    apply_default_css=False,
                    head=_styles(),
                )
                with gr.Row(elem_classes="pairs"):
                    self._fields = {name: textbox(name) for name in _SHARED_FIELDS}
            with gr.Column():
                self._status = html()
                self._table = html(render("fleet", rows={}, waiting=0))

        on = partial(gr.on, show_progress="hidden")
        inputs, shown = {self._files, *self._fields.values()}, {self._status, self._table}
        on(self._files.upload, self.add_to_fleet, inputs, shown | {self._files}, trigger_mode="multiple")
        assert Context.root_block
        on(Context.root_block.load, self.show_fleet, outputs=shown, concurrency_limit=None)
        on(tab.select, self.refresh_fleet, outputs=shown)
        outputs = analyse.outputs | shown | {tabs}
        on(self._table.select, self.open_row, analyse.inputs, outputs, trigger_mode="multiple")

    def add_to_fleet(self, data: Data, request: gr.Request) -> Iterator[Updates]:
        visit = self._visits.of(request)
        fleet, typed = visit.fleet, {name: data[field] or "" for name, field in self._fields.items()}

        def work(tell: Tell) -> list[str]:
            remarks: list[str] = []
            dropped = self._visits.claim(visit, data[self._files] or [])
            options = self._site.options(typed).model_dump(mode="json", exclude_defaults=True)
            fleet.bring_up_to_date(tell)
            planned = plan_drop(dropped, fleet, options, remarks.append)
            for number, each in enumerate(planned, 1):
                tell(f"Analysing {number} of {len(planned)}")
                fleet.entries[each.key] = each.analyse()
            return remarks

        yield {self._files: None, self._status: cards.working("Starting")}
        yield from self._run(visit, work, "Nothing was added")

    def show_fleet(self, request: gr.Request) -> Iterator[Updates]:
        """The visit's table, for a page that has just loaded. It follows a drop that is still under way."""
        visit = self._visits.of(request)
        # A store that cannot be read is reported when the tab is chosen.
        with suppress(InputError):
            self._drop_deleted(visit)
        while steps := list(visit.fleet.steps.values()):
            yield {self._status: cards.working(steps[0]), self._table: _table(visit)}
            time.sleep(_FOLLOW_EVERY_S)
        yield {self._status: "", self._table: _table(visit)}

    def refresh_fleet(self, request: gr.Request) -> Iterator[Updates]:
        """The Drivers tab or a command may have changed the store since the rows were made."""
        visit = self._visits.of(request)
        fleet = visit.fleet

        def work(tell: Tell) -> list[str]:
            fleet.bring_up_to_date(tell)
            return []

        if fleet.entries and not fleet.steps:
            yield from self._run(visit, work, "The list may be out of date")
        else:
            yield {self._table: _table(visit)}

    def open_row(self, data: Data, event: gr.EventData, request: gr.Request) -> Iterator[Updates]:
        visit, key = self._visits.of(request), str(event.pick)
        if key == _CLEAR:
            visit.fleet = FleetList()
            not_saved = self._visits.save(visit)
            status = cards.note("Cleared", not_saved, terms=_TERMS) if not_saved else ""
            yield {self._status: status, self._table: _table(visit)}
            return
        try:
            self._drop_deleted(visit)
        except InputError as error:
            yield {self._status: cards.refusal("Not opened", error.notice, terms=_TERMS)}
            return
        if (entry := visit.fleet.entries.get(key)) is None:
            gone = "Its driver or drive was deleted, or the list was released while you were away."
            yield {self._status: cards.note("That row has left the list", gone), self._table: _table(visit)}
            return
        yield {self._tabs: gr.Tabs(selected="analyse")}
        yield from self._analyse.open_job(entry.job, key, data, visit)

    def _run(self, visit: Visit, work: Callable[[Tell], list[str]], failure: str) -> Iterator[Updates]:
        """The work goes on after a reload, so it does its own saving."""
        fleet, run_id, saved_s = visit.fleet, token_hex(4), time.monotonic()

        def work_and_save(tell: Tell) -> list[str]:
            def note(step: str) -> None:
                nonlocal saved_s
                tell(step)
                fleet.steps[run_id] = step
                if time.monotonic() - saved_s > _SAVE_EVERY_S:
                    self._visits.save(visit)
                    saved_s = time.monotonic()

            try:
                remarks = work(note)
            finally:
                not_saved = self._visits.save(visit)
                fleet.steps.pop(run_id, None)
            return [not_saved, *remarks] if not_saved else remarks

        for event in run_with_progress(work_and_save, lambda: visit.fleet is fleet):
            match event:
                case str(step):
                    yield {self._status: cards.working(step), self._table: _table(visit)}
                case InputError():
                    yield {self._status: cards.refusal(failure, event.notice, terms=_TERMS)}
                case Done(remarks):
                    status = cards.note("About these files", *remarks, terms=_TERMS) if remarks else ""
                    yield {self._status: status, self._table: _table(visit)}

    def _drop_deleted(self, visit: Visit) -> None:
        before = visit.fleet.entries.copy()
        visit.fleet.drop_deleted()
        if visit.fleet.entries != before:
            self._visits.save(visit)


def _table(visit: Visit) -> str:
    rows = visit.fleet.ranked()
    return render(
        "fleet",
        _TERMS,
        rows=rows,
        shared=_in_every(list(rows.values())),
        counts=Counter(row.peak_level for row in rows.values()),
        waiting=len(visit.fleet.waiting),
        address=fleet_address(visit),
    )


def _in_every(rows: list[Row]) -> list[Notice]:
    """The warnings that are told once, above the rows."""
    first = rows[0].cautions if len(rows) > 1 else []
    return [notice for notice in first if all(notice in row.cautions for row in rows)]


def _styles() -> str:
    """Those of this tab and the Drivers tab."""
    shared = templates("report/templates").get_template("html/history.css").render()
    return f"<style>{shared}{(Path(__file__).parent / 'static' / 'fleet.css').read_text('utf-8')}</style>"
