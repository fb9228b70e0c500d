"""The recordings that a client has open, and the calls on them."""

from collections import OrderedDict
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any, cast

from wakeful.agent.safety import screen, sentences
from wakeful.errors import InputError
from wakeful.graph.thread import MAX_QUESTION_CHARS, ConversationThread
from wakeful.nodes.state import RunContext
from wakeful.notices import Control, command_line_terms
from wakeful.schemas.analysis import Analysis
from wakeful.schemas.chat import Reply
from wakeful.schemas.options import Options
from wakeful.schemas.recording import Recording
from wakeful.settings import load_options
from wakeful.tools.background import Background, KnowledgeArgs
from wakeful.tools.knowledge import search
from wakeful.tools.registry import TOOLS, checked_args, run_tool
from wakeful.tools.trip import PlanTripArgs, plan_trip_with

# Where results may be sent is for whoever starts the server to say, not for a client's model.
CLIENT_OPTIONS = tuple(name for name in Options.model_fields if name not in ("model", "base_url"))

_SWITCHES = [name for name, field in Options.model_fields.items() if field.annotation is bool]
_MOST_OPEN = 8
_MOST_EPISODES = 5
_MOST_QUOTED = 60
_SENT_WHOLE = {
    "schema_version",
    "recording",
    "metrics",
    "withheld",
    "judged",
    "risk",
    "rest_areas",
    "warnings",
    "provenance",
}


def client_terms(control: Control) -> str | None:
    """Options as the arguments of `analyze`. A client's user can still run a command."""
    if control.type == "command":
        return f"`{command_line_terms(control)}`"
    return f"`{control.name}` {control.value}".rstrip() if control.name in CLIENT_OPTIONS else None


class Session:
    """`options` are the defaults for each analysis."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = options
        self._open: OrderedDict[str, ConversationThread] = OrderedDict()
        self._current: str | None = None
        self._numbers = count(1)

    def call(self, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        args = {key: value for key, value in given.items() if value is not None}
        if name == "analyze":
            return self._analyze(args)
        if name != "ask" and name not in TOOLS:
            tools = ", ".join(["analyze", "ask", *TOOLS])
            raise InputError(f"There is no tool named {name[:_MOST_QUOTED]!r}. The tools are: {tools}.")
        recording_id = args.pop("recording_id", self._current)
        if name == "search_knowledge":
            query = cast(KnowledgeArgs, checked_args(name, {"query": _text(args, "query", name)})).query
            return Background(articles=search(query)).compact()
        if name == "plan_trip" and recording_id is None:
            trip = cast(PlanTripArgs, checked_args(name, args))
            return plan_trip_with(self._with_defaults({}), trip, client_terms).compact(client_terms)
        if name == "ask":
            return self._ask(_text(args, "question", name), recording_id)
        conversation = self._use(recording_id)
        result = run_tool(name, args, conversation.context)
        if result.option_changes:
            conversation.rescore(result.option_changes)
        found = {"recording_id": self._current} | result.compact(client_terms)
        if result.plots:
            found["note"] = "Nothing is drawn over MCP. Wakeful's page shows plots."
        return found

    def _ask(self, question: str, recording_id: object) -> dict[str, Any]:
        sent = {"text", "answered_by", "tool_calls", "choices"}
        if not isinstance(recording_id, str) or recording_id not in self._open:
            # An emergency or a report of sleepiness is answered even with no recording open.
            found = screen(question[:MAX_QUESTION_CHARS])
            if found.emergency or found.signs:
                words = sentences(found.language)
                urgent = Reply(text=words.emergency if found.emergency else words.stop, answered_by="rules")
                return urgent.model_dump(mode="json", include=sent)
        reply = self._use(recording_id).ask(question)
        return {"recording_id": self._current} | reply.model_dump(mode="json", include=sent)

    def _analyze(self, args: dict[str, Any]) -> dict[str, Any]:
        # If this file is refused, the next call must not be answered from the one before.
        self._current = None
        with_report = args.get("report", False)
        if not isinstance(with_report, bool):
            raise InputError("report must be true or false.")
        given = {name: value for name, value in args.items() if name not in ("path", "report")}
        # Circumstances with no file are a check-in.
        path = None if given and "path" not in args else Path(_text(args, "path", "analyze"))
        conversation = ConversationThread(
            path, self._with_defaults(given), RunContext(explain=False, terms=client_terms)
        )
        # Only plots need the signal, and none is drawn here.
        conversation.recording = Recording(conversation.recording.info)
        self._current = f"r{next(self._numbers)}"
        self._open[self._current] = conversation
        if len(self._open) > _MOST_OPEN:
            self._open.popitem(last=False)
        return {"recording_id": self._current} | _summary(conversation.analysis, with_report)

    def _with_defaults(self, given: Mapping[str, Any]) -> Options:
        if unknown := [name[:_MOST_QUOTED] for name in given if name not in CLIENT_OPTIONS]:
            raise InputError(f"analyze has no option {unknown[0]!r}. It takes: {', '.join(CLIENT_OPTIONS)}.")
        if wrong := [
            name for name, value in given.items() if isinstance(value, bool) and name not in _SWITCHES
        ]:
            raise InputError(
                f"`{wrong[0]}` must be {Options.model_fields[wrong[0]].description}, not true or false."
            )
        options, own = load_options(**{**self._options, **given}), load_options(**self._options)
        return options.changed(
            offline=options.offline or own.offline, rules_only=options.rules_only or own.rules_only
        )

    def _use(self, recording_id: object) -> ConversationThread:
        if not self._open:
            raise InputError("No recording is open. Call analyze first.", kind="missing_value")
        if not isinstance(recording_id, str) or recording_id not in self._open:
            known = ", ".join(self._open)
            raise InputError(
                f"That recording is not open. Call analyze again, or give a recording_id: {known}.",
                kind="not_found",
            )
        self._current = recording_id
        self._open.move_to_end(recording_id)
        return self._open[recording_id]


def _text(args: Mapping[str, Any], name: str, tool: str) -> str:
    value = args.get(name)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{tool} needs a {name}, as text that is not empty.")
    return value


def _summary(analysis: Analysis, with_report: bool) -> dict[str, Any]:
    """The analysis less its long lists, which would fill a model's context."""
    sent = _SENT_WHOLE | {"report"} if with_report else _SENT_WHOLE
    return analysis.model_dump(
        mode="json",
        include=sent,
        exclude={"provenance": {"methods"}},
        exclude_none=True,
        context={"terms": client_terms},
    ) | {
        "usable_fraction": analysis.quality.usable_fraction,
        "beat_count": analysis.beats.count,
        "episode_count": len(analysis.episodes),
        "last_episodes": [episode.model_dump(mode="json") for episode in analysis.episodes[-_MOST_EPISODES:]],
    }
