"""Replies that say what Wakeful cannot know, cannot do or did not understand."""

import tomllib
from importlib.resources import files

from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import listed, paragraph
from wakeful.agent.replies.rescoring import FACTS
from wakeful.errors import InputError
from wakeful.report.escape import as_text
from wakeful.report.wording import length_text
from wakeful.schemas.reading import Intent, ParsedQuestion, Plan
from wakeful.tools.signal import Described

_TEXTS: dict[str, dict[str, str]] = tomllib.loads((files(__package__) / "limits.toml").read_text("utf-8"))


def fixed(intent: Intent, topic: str = "") -> str:
    texts = _TEXTS["declined" if intent == "ask_back" else intent]
    return texts.get(topic) or texts["any"]


def outside(results: Findings, request: ParsedQuestion) -> str:
    length = length_text(results.one(Described).recording.duration_s)
    return f"I cannot tell: that stretch lies outside the recording, which is {length} long."


def refused(error: InputError, results: Findings) -> str:
    if error.needs == "depart":
        return ""
    if error.needs in FACTS:
        return (
            f"I cannot use that figure for {FACTS[error.needs][0]}: it is out of range. Nothing was changed."
        )
    return f"I cannot answer that. {results.worded(error.notice)}"


def left_open(plan: Plan) -> str:
    """What was not used, and the question back."""
    quotes = [f"“{as_text(part)}”" for part in plan.unused]
    asks = _TEXTS["questions"].get(str(plan.pending.asks)) if plan.pending else None
    offers = plan.pending.offers if plan.pending else []
    supposes = any(one.intent in ("what_if", "trip") for one in plan.questions)
    if any(told.mood != "supposed" or not supposes for offer in offers for told in offer.told):
        asks = (
            asks
            or "There is a part that I have not counted, being unsure of it. Is one of these what you meant?"
        )
    elif plan.choices:
        asks = "Did you mean one of these?" if offers else "You could ask one of these"
        asks = "If you meant something else, choose it here" if plan.understood and offers else asks
    return paragraph(f"I did not use {listed(quotes)}" if quotes else None, asks)
