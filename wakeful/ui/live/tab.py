"""The Live tab's form, chat and events."""

import asyncio
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import gradio as gr
from gradio.context import Context
from gradio.events import api

from wakeful.errors import InputError
from wakeful.live.events import TICK_S, Source
from wakeful.live.monitor import Monitor
from wakeful.live.outputs.chat import too_early
from wakeful.live.outputs.sound import TONES
from wakeful.live.sources.opening import DEMO, DEMO_SPEED, open_replay, open_source
from wakeful.models.options import Options
from wakeful.report.escape import as_text
from wakeful.report.html import markdown_html
from wakeful.ui import notices
from wakeful.ui.fields import in_page_words, textbox
from wakeful.ui.live.frames import frame_of
from wakeful.ui.live.watches import Watches
from wakeful.ui.parts import Data, Updates, drop_zone
from wakeful.ui.visits import Visits

_HERE = Path(__file__).parent
_SIMULATED, _UPLOAD, _SENSOR = "Simulated sensor", "Replay a recording", "Real sensor"
_SPEEDS = (1, 2, 5, 10, 30, 60)
_FIELDS = ("at", "driving_minutes", "rate", "channel", "driver", "baseline_hr", "slept_hours", "awake_hours")
_MESSAGES_KEPT = 40
# A browser lets a page make sound only after a click.
_UNLOCK_SOUND = "() => { (window.wakefulAudio ??= new AudioContext()).resume(); }"


def build_live_tab(local: bool, options_of: Callable[[dict[str, str]], Options], visits: Visits) -> None:
    """Fill the tab that is being built. Unless `local`, a visitor can name no port, path or address."""
    _LiveTab(local, options_of, visits)


class _LiveTab:
    def __init__(self, local: bool, options_of: Callable[[dict[str, str]], Options], visits: Visits) -> None:
        self._local, self._options_of, self._visits = local, options_of, visits
        self._watches = Watches()
        self._uploads: dict[str, list[Path]] = {}
        gr.HTML(head=f"<style>{_asset('live.css')}</style>", elem_id="live-style")
        with gr.Row(elem_id="live"):
            with gr.Column(elem_id="live-form", elem_classes="card pane"):
                start = self._build_form()
            with gr.Column(elem_id="live-main"):
                self._refusal = gr.HTML(elem_id="live-refusal", apply_default_css=False)
                self._screen = gr.HTML(
                    "",
                    html_template=_asset("live.html"),
                    js_on_load=f"const LOST_TONE = {json.dumps(asdict(TONES['lost']))};\n{_asset('live.js')}",
                    apply_default_css=False,
                    elem_id="live-screen",
                )
                with gr.Column(elem_id="live-chat", elem_classes="card pane"):
                    gr.HTML("<h2>Ask about the drive so far</h2>", apply_default_css=False)
                    question = gr.Textbox(
                        label="Your question about the drive",
                        show_label=False,
                        placeholder="Why this level?",
                        max_lines=1,
                        submit_btn="Ask",
                        elem_id="live-question",
                    )
                    self._log = gr.HTML(elem_id="live-log", apply_default_css=False)

        on = partial(gr.on, show_progress="hidden")
        inputs: set[Any] = {
            self._kind,
            self._speed,
            self._address,
            self._baud,
            self._grip,
            *self._fields.values(),
        }
        start.click(None, js=_UNLOCK_SOUND)
        on(start.click, self.start_monitor, inputs, {self._screen, self._refusal, self._log})
        on(self._files.upload, self.upload_replay, self._files, self._refusal)
        on(self._files.clear, self.forget_upload)
        on(self._kind.change, self.choose_source, self._kind, [self._files, self._sensor, self._speed])
        on(question.submit, self.ask_live, question, self._log, trigger_mode="multiple")
        question.submit(None, outputs=question, js="() => ''")
        # Past the queue, so that neither an alert nor its acknowledgement waits behind an analysis.
        api(self.frame, api_name="live_frame", queue=False)
        api(self.control, api_name="live_control", queue=False)
        assert Context.root_block
        Context.root_block.unload(self.leave_live)

    def _build_form(self) -> gr.Button:
        kinds = [_SIMULATED, _UPLOAD, *([_SENSOR] if self._local else [])]
        self._kind = gr.Radio(kinds, value=_SIMULATED, label="Source", elem_id="live-kind")
        self._files = drop_zone("Drop a recording to replay")
        self._files.visible = False
        with gr.Column(visible=False) as self._sensor:
            example = "COM3, /dev/ttyUSB0, socket://HOST:PORT, ble://"
            self._address = gr.Textbox(label="Port or address", info=example, max_lines=1)
            with gr.Row(elem_classes="pairs"):
                self._baud = gr.Textbox(label="Baud rate", placeholder="115200", max_lines=1, min_width=110)
                self._grip = gr.Textbox(
                    label="Grip columns", placeholder="ch0,ch1", max_lines=1, min_width=110
                )
        self._speed = gr.Dropdown([(f"{n} ×", n) for n in _SPEEDS], value=int(DEMO_SPEED), label="Speed")
        start = gr.Button("Start", variant="primary", elem_id="live-start")
        with gr.Accordion("Circumstances (optional)", open=False):
            with gr.Row(elem_classes="pairs"):
                self._fields = {name: textbox(name) for name in _FIELDS}
            self._fields["at"].label = "Time of day"
            hint = "Time and minutes driven give a sensor's start, or a recording's end."
            gr.HTML(hint, elem_classes="muted", apply_default_css=False)
        return start

    def choose_source(self, kind: str) -> tuple[Any, ...]:
        return tuple(
            gr.update(visible=shown) for shown in (kind == _UPLOAD, kind == _SENSOR, kind != _SENSOR)
        )

    def upload_replay(self, files: list[str] | None, request: gr.Request) -> str:
        self.forget_upload(request)
        try:
            self._uploads[str(request.session_hash)] = self._visits.claim(
                self._visits.of(request), files or []
            )
        except InputError as error:
            return notices.refusal("The recording was not kept", str(error))
        return ""

    def forget_upload(self, request: gr.Request) -> None:
        self._uploads.pop(str(request.session_hash), None)

    def start_monitor(self, data: Data, request: gr.Request) -> Updates:
        session = str(request.session_hash)

        def build() -> Monitor:
            options = self._options_of({name: str(data[field] or "") for name, field in self._fields.items()})
            return Monitor(self._source(data, options, session), options)

        try:
            token, refusal = self._watches.start(session, build).token, ""
        except InputError as error:
            token, refusal = "", notices.refusal("The monitor did not start", str(error))
        return {self._screen: token, self._refusal: refusal, self._log: ""}

    def _source(self, data: Data, options: Options, session: str) -> Source:
        kind, speed = data[self._kind], float(data[self._speed] or 1)
        if kind == _SIMULATED:
            return open_source(DEMO, options, speed=speed)
        if kind == _UPLOAD:
            if not self._uploads.get(session):
                raise InputError("There is no recording to replay. Drop one first.")
            return open_replay(self._uploads[session], options, speed)
        if not self._local:
            raise InputError("On a shared page, use the simulated sensor or a recording of your own.")
        address, baud, grip = (
            str(data[box] or "").strip() for box in (self._address, self._baud, self._grip)
        )
        if address in ("", "-"):
            raise InputError(
                "Name the sensor: a port such as COM3 or /dev/ttyUSB0, socket://HOST:PORT or ble://."
            )
        if baud and not (baud.isdecimal() and len(baud) < 10):
            raise InputError("The baud rate must be a whole number, such as 115200.")
        return open_source(address, options, baud=int(baud) if baud else None, grip=grip or None)

    async def frame(self, token: str) -> dict[str, Any] | None:
        """The wait is here because a browser slows the timers of a page in the background."""
        await asyncio.sleep(TICK_S)
        watch = self._watches.seen(str(token))
        if watch and watch.summary:
            await asyncio.sleep(5 * TICK_S)
        return await asyncio.to_thread(frame_of, watch) if watch else None

    def control(self, token: str, action: str) -> None:
        if watch := self._watches.seen(str(token)):
            monitor = watch.monitor
            actions: dict[str, Callable[[], None]] = {
                "acknowledge": monitor.acknowledge,
                "break": monitor.mark_break,
                "calibrate": monitor.calibrate_grip,
                "stop": monitor.stop,
                **{f"kss {kss}": partial(monitor.rate_sleepiness, kss) for kss in range(1, 10)},
            }
            actions.get(str(action), lambda: None)()

    def ask_live(self, question: str, request: gr.Request) -> Iterator[Any]:
        if not question.strip():
            yield gr.skip()
            return
        watch, asked = (
            self._watches.of(str(request.session_hash)),
            _message("asked", as_text(question[:2000])),
        )
        messages = watch.messages if watch else []
        yield "".join([asked, _message("muted", "Working it out…"), *messages])
        try:
            answer = (watch.chat.ask(question) if watch else too_early(question)).text
        except InputError as error:
            answer = as_text(in_page_words(str(error)))
        messages[:] = [asked, _message("answer", answer), *messages[: _MESSAGES_KEPT - 2]]
        yield "".join(messages)

    def leave_live(self, request: gr.Request) -> None:
        self._watches.release(str(request.session_hash))
        self.forget_upload(request)


def _asset(name: str) -> str:
    return (_HERE / name).read_text("utf-8")


def _message(role: str, markdown: str) -> str:
    return f'<div class="{role} document">{markdown_html(markdown)}</div>'
