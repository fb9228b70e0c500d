"""The Plan tab: the forecast for a trip or a roster, with no recording."""

import shutil
from base64 import b64encode
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import gradio as gr

from wakeful.api.planning import plan_roster
from wakeful.errors import InputError
from wakeful.notices import Control
from wakeful.report.plan_chart import chart_of
from wakeful.report.planning import roster_csv
from wakeful.risk.planning.wording import outlook_text, trip_lists
from wakeful.risk.score import LEVELS
from wakeful.schemas.options import Options
from wakeful.schemas.planning import RosterPlan, TripPlan, check_plan_options
from wakeful.tools.trip import plan_from_options
from wakeful.ui import cards
from wakeful.ui.check_in_offer import CheckInOffer
from wakeful.ui.components import Data, Updates, html, render
from wakeful.ui.fields import FIELDS, sleep_log_drop, tick_boxes
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import Visits

_FIELDS = {
    "depart": ("Leaving at", "hh:mm"),
    "hours": ("Trip length (h)", "with breaks"),
    "slept_hours": ("Hours slept", "last sleep"),
    "awake_hours": ("Hours awake", "on leaving"),
    "kss": FIELDS["kss"][:2],
    "break_every": ("Break every (min)", "120"),
}
"""Each option's label and example."""
_SHIFTS_SHOWN = 300
_WELCOME = (
    '<section class="welcome"><h2>Plan before driving</h2><p>See where a trip or a roster runs into the '
    "sleepy hours, where to break, and when it is better to leave. It needs no recording.</p></section>"
)
# On a phone the result is above the form, out of sight of the button that was pressed.
_SHOW_RESULT = """() => {
  const result = document.querySelector("#plan-result");
  if (result.getBoundingClientRect().top < 0) result.scrollIntoView({ block: "start" });
}"""


def _terms(control: Control) -> str | None:
    if control.type == "option" and control.name in _FIELDS:
        return f"“{_FIELDS[control.name][0].partition(' (')[0]}”"
    return None


class PlanTab:
    def __init__(self, site: PageSettings, visits: Visits, tab: gr.Tab) -> None:
        self._site, self._visits = site, visits
        with gr.Row(elem_id="plan", elem_classes="split"):
            with gr.Column(elem_classes="card pane"):
                html("<h2>One trip</h2>")
                offer = CheckInOffer(visits)
                with gr.Row(elem_classes="pairs"):
                    self._fields = {
                        name: gr.Textbox(label=label, placeholder=example, max_lines=1, min_width=110)
                        for name, (label, example) in _FIELDS.items()
                    }
                with gr.Accordion("Signs, drink, sleep log", open=False) as fold:
                    self._ticks = tick_boxes()
                    self._sleep_log = sleep_log_drop("plan-sleep-log")
                forecast = gr.Button("Forecast the trip", variant="primary")
                html("<h2>A roster</h2>")
                self._roster = gr.File(
                    label="Drop or choose a roster", elem_id="plan-roster", elem_classes="drop", height=104
                )
                html(
                    "CSV or Excel, with driver, start, end and, if known, sleep_start and sleep_end.",
                    elem_classes="muted",
                )
            with gr.Column():
                self._result = html(_WELCOME, elem_id="plan-result")

        # The hours awake are left out: those on leaving depend on any sleep before then.
        told = {name: self._fields[name] for name in ("slept_hours", "kss")} | self._ticks
        offer.fill_on_select(tab, told, fold)
        on = partial(gr.on, show_progress="hidden")
        own = {*self._ticks.values(), self._sleep_log}
        triggers = [forecast.click, *(field.submit for field in self._fields.values())]
        trip = on(triggers, self.forecast_trip, {*self._fields.values(), *own}, self._result)
        inputs = {self._roster, self._fields["break_every"]}
        roster = on(self._roster.upload, self.forecast_roster, inputs, {self._result, self._roster})
        for event in (trip, roster):
            event.then(None, js=_SHOW_RESULT)

    def forecast_trip(self, data: Data, request: gr.Request) -> str:
        typed = {name: data[field] for name, field in self._fields.items()}
        try:
            trip = check_plan_options(
                **{name: typed.pop(name) for name in ("depart", "hours", "break_every")}
            )
            with self._upload(data[self._sleep_log], request) as sleep_log:
                ticked = {name: data[box] for name, box in self._ticks.items()}
                options = self._options().changed(**typed, **ticked, sleep_log=sleep_log)
                return _trip_card(plan_from_options(trip, options))
        except InputError as error:
            return cards.refusal("No forecast", error.notice, terms=_terms)

    def forecast_roster(self, data: Data, request: gr.Request) -> Iterator[Updates]:
        yield {self._result: cards.working("Forecasting every shift")}
        try:
            trip = check_plan_options(break_every=data[self._fields["break_every"]])
            with self._upload(data[self._roster], request) as path:
                if path is None:
                    raise InputError("No file arrived. Drop it again.", kind="missing_value")
                card = _roster_card(plan_roster(path, trip, self._options()), path.name)
        except InputError as error:
            card = cards.refusal("No forecast", error.notice, terms=_terms)
        yield {self._result: card, self._roster: None}

    def _options(self) -> Options:
        """The host's thresholds, and none of the host's own circumstances."""
        return Options(thresholds=self._site.defaults.thresholds)

    @contextmanager
    def _upload(self, upload: str | None, request: gr.Request) -> Iterator[Path | None]:
        """The visitor's own copy of an upload, for as long as it is read."""
        if not upload:
            yield None
            return
        (path,) = self._visits.claim(self._visits.of(request), [upload])
        try:
            yield path
        finally:
            shutil.rmtree(path.parent, ignore_errors=True)


def _trip_card(plan: TripPlan) -> str:
    values = {"chart": chart_of(plan), "outlook": outlook_text(plan), "lists": trip_lists(plan)}
    return render("trip", _terms, plan=plan, levels=LEVELS, **values)


def _roster_card(plan: RosterPlan, name: str) -> str:
    riskiest = sorted(plan.shifts, key=lambda shift: (-LEVELS.index(shift.peak_level), -shift.peak_kss))
    return render(
        "roster",
        _terms,
        plan=plan,
        name=name,
        shown=riskiest[:_SHIFTS_SHOWN],
        counts=Counter(shift.peak_level for shift in riskiest).items(),
        # The download is in the link itself, so the server keeps nothing of it.
        table=b64encode(roster_csv(plan).encode()).decode(),
    )
