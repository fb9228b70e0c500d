"""The Live tab's layout, and what its events do."""

import asyncio
import json
import secrets
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from html import escape
from pathlib import Path

import gradio as gr
from gradio.context import Context
from gradio.events import api

from wakeful.errors import InputError
from wakeful.graph.thread import MAX_QUESTION_CHARS
from wakeful.live.events import TICK_S
from wakeful.live.monitor import Monitor, entries
from wakeful.live.outputs.sound import NO_CONTACT
from wakeful.report.escape import as_text
from wakeful.report.html import markdown_html
from wakeful.ui import cards
from wakeful.ui.analyse_tab import AnalyseTab
from wakeful.ui.check_in_offer import CheckInOffer
from wakeful.ui.components import Data, Updates
from wakeful.ui.live.form import TERMS, Form
from wakeful.ui.live.frames import frame_of
from wakeful.ui.live.watches import AlreadyRunningError, Exchange, Watch, Watches
from wakeful.ui.site import PageSettings
from wakeful.ui.visits import Visit, Visits

_HERE = Path(__file__).parent
_EXCHANGES_KEPT = 20
# A browser lets a page make sound only after a click.
_UNLOCK_SOUND = "() => { (window.wakefulAudio ??= new AudioContext()).resume(); }"
_ENTRIES = {
    "break": entries.a_break(),
    **{f"kss {kss}": entries.rating(kss) for kss in range(1, 10)},
    **{f"report {name}": entries.report(name) for name in entries.REPORTS},
    **{f"clear {name}": entries.report(name, stands=False) for name in entries.REPORTS},
    **{f"slept {words}": entries.sleep(hours) for words, hours in entries.SLEEPS_HOURS.items()},
}


class LiveTab:
    def __init__(
        self,
        site: PageSettings,
        visits: Visits,
        watches: Watches,
        tabs: gr.Tabs,
        tab: gr.Tab,
        analyse: AnalyseTab,
    ) -> None:
        self._site, self._visits, self._watches = site, visits, watches
        self._tabs, self._analyse = tabs, analyse
        self._uploads: dict[str, list[Path]] = {}
        visits.on_end.append(self._forget_upload)
        visits.on_delete_all.append(self._forget_upload)
        settings = {
            "noContact": asdict(NO_CONTACT),
            "reports": entries.REPORTS,
            "sleeps": [*entries.SLEEPS_HOURS],
        }
        script = [
            f"const SETTINGS = {json.dumps(settings)};",
            *map(_asset, ("alarm.js", "draw.js", "live.js")),
        ]
        gr.HTML(head=f"<style>{_asset('live.css')}</style>", elem_id="live-style")
        with gr.Row(elem_id="live"):
            with gr.Column(elem_id="live-form", elem_classes="card pane"):
                self._refusal = gr.HTML(elem_id="live-refusal", apply_default_css=False)
                offer = CheckInOffer(visits)
                self._form = form = Form(site.local)
            self._screen = gr.HTML(
                "",
                html_template=_asset("live.html"),
                js_on_load="\n".join(script),
                apply_default_css=False,
                elem_id="live-screen",
            )

        on = partial(gr.on, show_progress="hidden")
        offer.fill_on_select(tab, form.of_the_driver, form.circumstances)
        form.start.click(None, js=_UNLOCK_SOUND)
        on(form.start.click, self.start_monitor, form.inputs, {self._screen, self._refusal})
        on(form.files.upload, self.upload_replay, form.files, self._refusal)
        on(form.files.clear, self.forget_upload)
        on(self._screen.submit, self.open_drive, analyse.inputs, analyse.outputs | {tabs})
        assert Context.root_block
        Context.root_block.load(None, js=_asset("rejoin.js"))
        # Past the queue, so that neither an alert nor its acknowledgement waits behind an analysis.
        api(self.frame, api_name="live_frame", queue=False)
        api(self.control, api_name="live_control", queue=False)
        api(self.ask, api_name="live_ask", queue=False)
        api(self.exchanges, api_name="live_chat", queue=False)

    def upload_replay(self, files: list[str] | None, request: gr.Request) -> str:
        visit = self._visits.of(request)
        self._forget_upload(visit)
        try:
            self._uploads[visit.visitor] = self._visits.claim(visit, files or [])
        except InputError as error:
            return cards.refusal("The recording was not kept", error.notice, terms=TERMS)
        return ""

    def forget_upload(self, request: gr.Request) -> None:
        self._forget_upload(self._visits.of(request))

    def _forget_upload(self, visit: Visit) -> None:
        self._visits.discard(visit, self._uploads.pop(visit.visitor, []))

    def start_monitor(self, data: Data, request: gr.Request) -> Updates:
        visit, keeper = self._visits.of(request), self._visits.keeper
        uploads = self._uploads.get(visit.visitor, [])

        def build(folder: Path) -> Monitor:
            typed = self._form.typed_options(data)
            if log := data[self._form.sleep_log]:
                # It stays with the drive, which may outlast the visit.
                (claimed,) = self._visits.claim(visit, [log])
                typed["sleep_log"] = str(claimed.parent.rename(folder / "sleep") / claimed.name)
            options = self._site.options(typed)
            return self._form.monitor(data, options, uploads, folder, keeper.is_lasting and keeper.is_saving)

        try:
            return {self._screen: self._watches.start(request, build).token, self._refusal: ""}
        except AlreadyRunningError:
            note = cards.note("A drive is running already", "It goes on. To start another, stop it first.")
            # Any new value makes the screen look for the drive.
            return {
                self._screen: secrets.token_hex(4),
                self._refusal: f'<div class="while-running">{note}</div>',
            }
        except InputError as error:
            return {self._refusal: cards.refusal("The monitor did not start", error.notice, terms=TERMS)}

    def open_drive(self, data: Data, request: gr.Request) -> Iterator[Updates]:
        """Show an ended drive's analysis."""
        watch = self._watches.of(request)
        if watch is None or (path := watch.recording) is None or (drive := watch.monitor.so_far()) is None:
            yield {self._tabs: gr.skip()}
            return
        fields: dict[str, str] = {"scoring": drive.journal.scoring} if drive.journal else {}
        # A simulated drive is nobody's.
        if watch.monitor.options.driver and drive.info.format != "simulated":
            fields["driver"] = watch.monitor.options.driver
        yield {self._tabs: gr.Tabs(selected="analyse")}
        yield from self._analyse.open_drive(path.name, path, fields, data, self._visits.of(request))

    async def frame(self, token: str, request: gr.Request) -> dict[str, object] | None:
        """The wait is here because a browser slows the timers of a page in the background."""
        await asyncio.sleep(TICK_S)
        watch = self._watches.of(request, str(token))
        return await asyncio.to_thread(frame_of, watch) if watch else None

    def control(self, token: str, action: str, request: gr.Request) -> None:
        if (watch := self._named(token, request)) is None:
            return
        actions: dict[str, Callable[[], None]] = {
            "acknowledge": watch.monitor.acknowledge,
            "calibrate": watch.monitor.calibrate_grip,
            "stop": watch.stop,
            "delete": watch.delete_recording,
        }
        if entry := _ENTRIES.get(str(action)):
            watch.monitor.enter(entry)
        elif act := actions.get(str(action)):
            act()

    def ask(self, token: str, question: str, request: gr.Request) -> None:
        """The answer stays with the drive, so a page that reloads meanwhile still gets it."""
        if (watch := self._named(token, request)) is None or not (question := str(question).strip()):
            return
        exchange = Exchange(escape(question[:MAX_QUESTION_CHARS]))
        watch.exchanges = [exchange, *watch.exchanges[: _EXCHANGES_KEPT - 1]]
        watch.chat_changes += 1
        text = "That could not be answered. If you feel sleepy, stop."
        try:
            reply = watch.chat.ask(question)
            text, exchange.choices = reply.text, reply.choices
        except InputError as error:
            text = as_text(error.notice.in_terms(TERMS))
        finally:
            exchange.answer = str(markdown_html(text))
            watch.chat_changes += 1

    def exchanges(self, token: str, request: gr.Request) -> list[dict[str, object]]:
        """The chat, newest first."""
        watch = self._named(token, request)
        return [asdict(exchange) for exchange in watch.exchanges] if watch else []

    def _named(self, token: str, request: gr.Request) -> Watch | None:
        watch = self._watches.of(request, str(token))
        return watch if watch and watch.token == token else None


def _asset(name: str) -> str:
    return (_HERE / name).read_text("utf-8")
