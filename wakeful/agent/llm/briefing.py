"""All that a model is sent. It is kept small enough for a context of 4,096 tokens."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from langchain_core.messages import AnyMessage, HumanMessage, SystemMessage

from wakeful.errors import InputError
from wakeful.schemas.analysis_context import AnalysisContext
from wakeful.schemas.chat import Fact
from wakeful.templating import templates
from wakeful.tools.background import Background
from wakeful.tools.facts import facts_of
from wakeful.tools.knowledge import Hit, article
from wakeful.tools.registry import TOOLS, describe, run_tool, schema_of

_MOST_RECALLED_CHARS = 400
_MOST_RESULT_CHARS = 1800
_MOST_BRIEFED_CHARS = 900
_KNOWN = {"explain_score": "", "get_metrics": "", "get_quality": "quality", "describe_recording": "file"}
"""The tools whose facts hold without a call, with the start of their keys."""
_MAIN = r"(?:mean_hr_bpm|sdnn_ms|rmssd_ms)"
_COURSE = (
    r"course\.(?:episode_count|alert_s|time_at\S+|episodes\.[123]\.(?:start_s|end_s|peak_level)|last\.level)"
)
# In the order of their worth, since a long briefing is cut short.
_BRIEFED = (
    r"level|score|actions\.1",
    rf"recording_duration_s|usable_pct|(?:withheld\.)?{_MAIN}|judged\.(?:mean_hr_bpm|sdnn_ms)",
    r"reasons\.\d|time_of_day|\w+_(?:minutes|hours)|kss|baseline_hr_bpm|temperature_c",
    r"\w+\.points",
    r"unknown\.\d",
)
_UNASKED: dict[str, tuple[str, dict[str, Any]]] = {
    "first": ("get_metrics", {"end_s": 60}),
    "last": ("get_metrics", {"last_s": 60}),
    "lowest": ("find_extreme", {"metric": "mean_hr_bpm", "which": "lowest"}),
    "highest": ("find_extreme", {"metric": "mean_hr_bpm", "which": "highest"}),
    "by_day": ("what_if", {"at": "10:00"}),
    "by_night": ("what_if", {"at": "03:00"}),
    "after_a_break": ("what_if", {"after_break": True}),
    "by_day_after_a_break": ("what_if", {"at": "10:00", "after_break": True}),
    "driving_on": ("when_to_stop", {}),
}
_UNASKED_KEYS = rf".*\.(?:{_MAIN}|mean_rr_ms|level|score|points|\w*in_minutes)"
_COMMON_KNOWLEDGE = (
    "naps", "caffeine", "breaks", "sleep-loss", "time-on-task", "heart-rate", "pnn50", "kss", "how-to-record",
)  # fmt: skip
_ONLY_FOR_CHAT = ("update_context", "what_if", "plan_trip", "plot_stretch", "list_rest_areas")
_NEED_A_DRIVER = ("compare_with_last_drive", "list_recent_drives")
_SUMMARIES = tomllib.loads((files("wakeful.prompts") / "tools.toml").read_text("utf-8"))


def tool_schemas(context: AnalysisContext, *, for_report: bool) -> list[dict[str, Any]]:
    """The tools that can be of use."""
    left_out = (_ONLY_FOR_CHAT if for_report else ()) + (() if context.options.driver else _NEED_A_DRIVER)
    return [_short_schema(name) for name in TOOLS if name not in left_out]


@cache
def _short_schema(name: str) -> dict[str, Any]:
    schema, summary = schema_of(name), _SUMMARIES.get(name, {})
    offered = summary.get("offers", schema["properties"])
    parameters = schema | {"properties": {key: _flat(schema["properties"][key]) for key in offered}}
    function = {
        "name": name,
        "description": summary.get("says") or re.split("[.:] ", describe(name))[0].rstrip("."),
        "parameters": {key: value for key, value in parameters.items() if value != []},
    }
    return {"type": "function", "function": function}


def _flat(schema: dict[str, Any]) -> dict[str, Any]:
    """One plain type, since Ollama's client drops `anyOf`. An argument's name gives its unit."""
    first = schema.get("anyOf", [schema])[0]
    flat = {key: first[key] for key in ("type", "enum") if key in first}
    return flat | ({"items": _flat(first["items"])} if "items" in first else {})


def known_facts(context: AnalysisContext, *, for_report: bool = False) -> list[Fact]:
    """What holds without a tool call. A model is briefed on the main ones."""
    tools = _KNOWN | ({"find_drowsy_periods": "course"} if for_report else {})
    found = (facts_of(name, run_tool(name, {}, context), prefix) for name, prefix in tools.items())
    return list({fact.key: fact for facts in found for fact in facts}.values())


def unasked_facts(context: AnalysisContext, asked: Sequence[Fact]) -> list[Fact]:
    """What a model may say without having asked. Each key holds a topic, which its sentence must speak of."""
    facts: list[Fact] = []
    if rate_hz := (recording := context.analysis.recording).sampling_rate_hz:
        count = round(rate_hz * recording.duration_s)
        facts.append(Fact(key="file.sample_count", name="sample count", value=count, shown=str(count)))
    # A model that supposed something is held to what came of that.
    has_supposed = any(fact.role == "supposed" for fact in asked)
    for topic, (tool, args) in _UNASKED.items():
        if has_supposed and tool in ("what_if", "when_to_stop"):
            continue
        with suppress(InputError):
            found = facts_of(tool, run_tool(tool, args, context), f"unasked.{topic}")
            lead = f"{topic.replace('_', ' ')}: " if tool == "what_if" else ""
            kept = (fact for fact in found if re.fullmatch(_UNASKED_KEYS, fact.key))
            facts += (fact.model_copy(update={"name": lead + fact.name}) for fact in kept)
    return facts


@cache
def background() -> list[Fact]:
    """General figures that a model may know by heart, such as the length of a nap."""
    articles = [Hit(**dict(article(slug)), score=0) for slug in _COMMON_KNOWLEDGE]
    return facts_of("search_knowledge", Background(articles=articles))


def as_lines(facts: Iterable[Fact], most_chars: int = _MOST_RESULT_CHARS) -> str:
    lines = "".join(f"{{{fact.key}}} {' '.join(fact.shown.split())}\n" for fact in facts)
    return (
        lines if len(lines) <= most_chars else lines[:most_chars].rpartition("\n")[0] + "\n(more left out)\n"
    )


def opening(
    context: AnalysisContext, question: str | None, earlier: Sequence[AnyMessage]
) -> list[AnyMessage]:
    """The instructions and main facts, the last exchanges, and the question or the narrative's brief."""
    known = known_facts(context, for_report=question is None)
    briefed = [
        fact
        for keys in _BRIEFED
        for fact in known
        if re.fullmatch(keys, fact.key) and (fact.value or fact.unit != "points" or fact.key == "score")
    ]
    system = SystemMessage(_prompt("model_system", facts=as_lines(briefed, _MOST_BRIEFED_CHARS)))
    if question is None:
        course = [fact for fact in known if re.fullmatch(_COURSE, fact.key)]
        return [
            system,
            HumanMessage(_prompt("model_narrative", course=as_lines(course, _MOST_BRIEFED_CHARS))),
        ]
    recalled = [
        message.model_copy(update={"content": message.text[:_MOST_RECALLED_CHARS]}) for message in earlier
    ]
    return [system, *recalled, HumanMessage(question)]


def correction(problems: Sequence[str]) -> HumanMessage:
    return HumanMessage(_prompt("model_retry", problems=problems))


def _prompt(name: str, **values: object) -> str:
    return templates("prompts").get_template(f"{name}.txt.j2").render(values).strip()
