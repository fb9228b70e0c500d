"""Questions about the drive so far."""

import threading
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from wakeful.graph.thread import ConversationThread
from wakeful.live.monitor import Monitor, entries
from wakeful.live.monitor.view import View
from wakeful.nodes.state import RunContext
from wakeful.notices import Terms, command_line_terms
from wakeful.risk.recorded import FIELDS_OF_OPTION, LISTS
from wakeful.schemas.chat import Reply, Turn
from wakeful.schemas.drive import DriveSoFar
from wakeful.schemas.journal import Journal, Spell
from wakeful.schemas.options import Options
from wakeful.schemas.reading import ParsedQuestion
from wakeful.schemas.risk import Circumstances

_CHAT_ONLY_OPTIONS = ("location", "detrend")
"""Options that a chat message can change and that only the chat uses."""
_ON_DISPLAY = {"mean_hr_bpm", "sdnn_ms"}
_MOST_DRIVING_MINUTES = 2880.0
_WITH_THE_CLOCK = ("log_at", "slept_hours", "awake_hours", "sleep_debt_hours")


class DriveChat:
    """Answers in the caller's thread from a copy of the drive, so that no alert waits for an answer."""

    def __init__(self, monitor: Monitor, terms: Terms = command_line_terms) -> None:
        self._run = RunContext(explain=False, remember=False, terms=terms)
        self._monitor = monitor
        self._conversation: ConversationThread | None = None
        self._kept: dict[str, object] = {}
        self._one_at_a_time = threading.Lock()

    def ask(self, question: str) -> Reply:
        if self._one_at_a_time.locked():
            self._note_signs(question)
        with self._one_at_a_time:
            drive, view = self._monitor.snapshot()
            options = without_facts(self._monitor.options.changed(**self._kept), drive)
            drive, options = _at_present(drive, options, view.circumstances)
            if self._conversation:
                self._conversation.follow(drive, options)
            else:
                self._conversation = ConversationThread(drive, options, self._run)
            reply = self._conversation.ask(question)
            changed = reply.option_changes
            self._kept |= {name: changed[name] for name in _CHAT_ONLY_OPTIONS if name in changed}
            self._monitor.enter(
                _entry(changed, view.circumstances, self._conversation.analysis.circumstances)
            )
            return _beside_display(reply, self._conversation.turns[-1], view)

    def _note_signs(self, question: str) -> None:
        """A report of sleepiness must not wait behind a model's answer to the message before."""
        from wakeful.agent.safety import screen

        for sign in screen(question).signs:
            self._monitor.enter(entries.report(sign))


def without_facts(options: Options, drive: DriveSoFar) -> Options:
    """The options less those that gave the drive's start. Its journal holds them, and all that followed."""
    blank = {name: Options.model_fields[name].default for name in FIELDS_OF_OPTION}
    return options.model_copy(update=blank | ({"scoring": drive.journal.scoring} if drive.journal else {}))


def _at_present(drive: DriveSoFar, options: Options, now: Circumstances) -> tuple[DriveSoFar, Options]:
    """The beats lag by some seconds. An analysis of them is given the circumstances of this moment."""
    at: object = now.at
    if at is None and now.clock_hours is not None:
        at = (datetime.min + timedelta(seconds=round(now.clock_hours * 3600))).time()
    minutes = now.driving_minutes and min(now.driving_minutes, _MOST_DRIVING_MINUTES)
    # These three travel as options, which the chat can clear. What a journal holds of them would come back.
    given = {"at": at, "driving_minutes": minutes, "kss": now.kss}
    blank = Circumstances()
    rest = now.model_copy(
        update={field: getattr(blank, field) for n in given for field in FIELDS_OF_OPTION[n]}
    )
    spell = Spell(from_s=0, at_s=drive.info.duration_s, circumstances=rest)
    journal = (drive.journal or Journal()).model_copy(update={"spells": [spell]})
    return replace(drive, journal=journal), options.model_copy(update=given)


def _entry(changed: Iterable[str], before: Circumstances, after: Circumstances) -> entries.Entry:
    """What the driver has just stated in the chat, for the monitor."""
    fields = {field for name in changed for field in FIELDS_OF_OPTION.get(name, ())}
    if fields and after.sleeps:
        fields |= set(_WITH_THE_CLOCK)

    def changes(now: Circumstances) -> dict[str, Any]:
        values = {field: getattr(after, field) for field in fields}
        # A button may have been pressed while the answer was being worked out.
        for field in fields.intersection(LISTS):
            since = [each for each in getattr(now, field) if each not in getattr(before, field)]
            values[field] = list(dict.fromkeys([*values[field], *since]))
        return values

    return entries.Entry(changes, "Noted from the chat." if fields else "")


def _beside_display(reply: Reply, turn: Turn, view: View) -> Reply:
    """Give the display's own figures where the question is about this moment's heart."""
    if (plan := turn.plan) is None:
        return reply
    asked = [question for question in plan.questions if _is_about_pulse(question)]
    parts = [reply.text]
    if asked and not view.ended:
        only_now = len(asked) == len(plan.questions) and all(q.now and q.intent == "value" for q in asked)
        # With a report of sleepiness in the same message, its stop stays first.
        parts = [_pulse_text(view), *([] if only_now else parts)]
        if reply.option_changes or turn.suspected:
            parts = [reply.text, _pulse_text(view)]
        elif only_now:
            reply = reply.model_copy(
                update={"answered_by": "rules", "model_text": None, "facts": [], "plots": []}
            )
    if view.lost and not view.ended:
        parts.append("**The heart signal is lost.** What is said of the heart rests on the time before that.")
    return reply.model_copy(update={"text": "\n\n".join(parts)})


def _is_about_pulse(question: ParsedQuestion) -> bool:
    of_this_moment = question.now or not question.spans
    is_figure = question.intent in ("value", "judge", "diagnose")
    return is_figure and of_this_moment and bool(_ON_DISPLAY.intersection(question.metrics))


def _pulse_text(view: View) -> str:
    if view.hr_bpm is None:
        return f"Your heart rate and HRV are **unknown** right now (signal: {view.quality_text})."
    unknown = "withheld: the rhythm is too even" if view.quality == "too even" else "not known yet"
    hrv = unknown if view.hrv_ms is None else f"**{view.hrv_ms:.0f} ms** over the last 20 beats"
    return f"Right now your heart rate is **{view.hr_bpm:.0f} bpm**, and your HRV is {hrv}."
