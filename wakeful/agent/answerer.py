"""The rules: `plan` turns a message into tool calls, and `write` turns their results into words."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import get_args

from wakeful.agent.replies import (
    advice,
    background,
    comparisons,
    diagnosis,
    drive,
    figures,
    limits,
    rescoring,
    score,
    signal,
)
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks
from wakeful.agent.replies.rescoring import noted
from wakeful.agent.rules.calls import calls_for
from wakeful.agent.rules.spans import Frame
from wakeful.agent.rules.understand import Situation, understand
from wakeful.agent.suggest import suggested_questions
from wakeful.errors import InputError
from wakeful.risk.circumstances import clock_text
from wakeful.schemas.analysis_context import AnalysisContext
from wakeful.schemas.chat import Turn
from wakeful.schemas.reading import Changes, Intent, ParsedQuestion, Pending, Plan, Span
from wakeful.tools.result import ToolResult
from wakeful.tools.scoring import CIRCUMSTANCE_OF_OPTION

__all__ = ["noted", "plan", "write"]

_TURNS_REMEMBERED = 6
_MOST_SUGGESTED = 3
_ROLE_OF_OPTION = {"kss": "kss", "slept_hours": "slept", "awake_hours": "awake", "driving_minutes": "driven"}
_NEED_A_RECORDING: tuple[Intent, ...] = (
    "value", "diagnose", "judge", "extreme", "beyond", "compare", "trend", "plot", "when_drowsy", "baseline",
    "methods", "quality", "removed", "recording", "grip", "unplaced",
)  # fmt: skip
_SAME_REPLY = {"trend": "compare", "judge": "diagnose", "define": "knowledge"}
_REPLIES: dict[Intent, Callable[[Findings, ParsedQuestion], str]] = {
    intent: reply
    for module in (
        advice,
        background,
        comparisons,
        diagnosis,
        drive,
        figures,
        limits,
        rescoring,
        score,
        signal,
    )
    for intent in get_args(Intent)
    if (reply := getattr(module, _SAME_REPLY.get(intent, intent), None))
}


def _remembered(turn: Turn) -> Plan:
    """The turn's plan, with what only its reply can tell: the stretch found, and a sign noted."""
    read, reply = turn.plan or Plan(), turn.reply
    found = Span(reply.plots[-1].start_s, reply.plots[-1].end_s) if reply.plots else None
    questions = [replace(one, found=found) if one.intent == "extreme" else one for one in read.questions]
    signs = [
        sign for call in reply.tool_calls if call not in read.calls for sign in call.args.get("sign", ())
    ]
    undo = read.undo or ({"clear": signs} if signs and "sign" in reply.option_changes else {})
    return read.model_copy(update={"questions": questions, "undo": undo})


def _known(context: AnalysisContext) -> Changes:
    now = context.analysis.circumstances
    values = {option: getattr(now, name) for option, name in CIRCUMSTANCE_OF_OPTION.items()} | {
        "at": None if now.clock_hours is None else clock_text(now.clock_hours),
        "sign": list(now.signs) or None,
        "taken": list(now.taken) or None,
        "night_shift": now.night_shift or None,
    }
    return {name: value for name, value in values.items() if value is not None}


def _with_calls(asked: ParsedQuestion, total_s: float) -> ParsedQuestion:
    if not total_s and asked.intent in _NEED_A_RECORDING:
        asked = ParsedQuestion("declined", topic="no recording")
    elif total_s and any(max(span.start_s, 0) >= min(span.end_s, total_s) for span in asked.spans):
        asked = replace(asked, intent="outside")
    return replace(asked, calls=calls_for(asked, total_s))


def _wanted(questions: Sequence[ParsedQuestion], context: AnalysisContext) -> Pending | None:
    """Beside advice, the most useful thing that is unknown is asked for."""
    role = _ROLE_OF_OPTION.get(str(context.analysis.risk.basis.ask))
    in_want = {"safe", "advice", "missing", "feels_fine"} | (
        set() if context.beat_series.duration_s else {"level"}
    )
    intents = {one.intent for one in questions}
    return Pending(asks=role) if role and intents & in_want and "update" not in intents else None


def plan(
    message: str,
    context: AnalysisContext,
    turns: Sequence[Turn] = (),
    *,
    signs_noted: bool = False,
    sign_suspected: bool = False,
) -> Plan:
    """Read a message. With `signs_noted`, the safety step has answered a part of it already.

    With `sign_suspected`, it has only asked about that part.
    """
    frame = Frame(context.beat_series.duration_s, context.analysis.circumstances.clock_hours)
    earlier = [_remembered(turn) for turn in turns[-_TURNS_REMEMBERED:]]
    situation = Situation(frame, _known(context), earlier, context.segments)
    if signs_noted or sign_suspected:
        situation = replace(situation, screened="asked" if sign_suspected else "answered")
    read = understand(message, situation)
    questions = [_with_calls(asked, frame.duration_s) for asked in read.questions]
    if situation.screened == "answered" and context.analysis.circumstances.signs:
        questions = [replace(one, topic="after stop") if one.intent == "update" else one for one in questions]
    choices = read.choices
    if not choices and questions and all(asked.intent in ("unclear", "help") for asked in questions):
        choices = suggested_questions(context)[:_MOST_SUGGESTED]
    pending = read.pending or (None if situation.screened else _wanted(questions, context))
    return read.model_copy(update={"questions": questions, "choices": choices, "pending": pending})


def write(plan: Plan, results: Sequence[ToolResult | InputError], context: AnalysisContext) -> str:
    """The reply. `results` has the result or the refusal of each of `plan.calls`."""
    calls, parts = plan.calls, []
    for asked in plan.questions:
        own = [results[calls.index(call)] for call in asked.calls]
        found = Findings([result for result in own if isinstance(result, ToolResult)], context.terms)
        refusal = next((result for result in own if isinstance(result, InputError)), None)
        if refusal:
            parts.append(limits.refused(refusal, found))
        elif reply := _REPLIES.get(asked.intent):
            parts.append(reply(found, asked))
        else:
            parts.append(limits.fixed(asked.intent, asked.topic))
    return blocks(*dict.fromkeys(parts), limits.left_open(plan))
