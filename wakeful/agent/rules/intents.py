"""Applies the rules of `intents.toml` to one clause."""

import re
import tomllib
from dataclasses import replace
from functools import cache
from typing import Literal

from pydantic import Field

from wakeful.agent.rules.metrics import MAIN_METRICS, METRIC
from wakeful.agent.rules.quantities import LENGTH
from wakeful.agent.rules.scope import has_unread_condition
from wakeful.agent.rules.slots import FIGURE, LIMIT, METHOD_LETTER, filled, metrics_in
from wakeful.agent.rules.tagging import Clause
from wakeful.agent.rules.vocabulary import read_data
from wakeful.schemas.base import Model
from wakeful.schemas.reading import Intent, ParsedQuestion

Stage = Literal["declined", "first", "metric", "other"]

_ABOUT_A_STRETCH: tuple[Intent, ...] = (
    "value", "diagnose", "judge", "extreme", "beyond", "compare", "trend", "plot", "quality", "removed",
)  # fmt: skip


class Rule(Model):
    ask: Intent
    topic: str = ""
    needs: list[str] = Field(alias="with")
    unless: str | None = None
    example: str = Field(alias="as")

    def fits(self, clause: Clause) -> bool:
        return all(_found(p, clause) for p in self.needs) and not (
            self.unless and _found(self.unless, clause)
        )


class _RulesFile(Model):
    patterns: dict[str, str]
    rules: dict[Stage, list[Rule]]


@cache
def _file() -> _RulesFile:
    return _RulesFile.model_validate(tomllib.loads(read_data("intents.toml")))


def rules() -> dict[Stage, list[Rule]]:
    return _file().rules


@cache
def _named_patterns() -> dict[str, str]:
    return {"metric": METRIC, "figure": FIGURE, "limit": LIMIT, "letter": METHOD_LETTER, **_file().patterns}


@cache
def _expanded(pattern: str) -> tuple[str, str]:
    """The pattern over the tagged clause, and the one over its words."""
    if whole := re.fullmatch(r"\{([a-z]+)\}", pattern):
        return _expanded(_named_patterns()[whole[1]])
    while name := re.search(r"\{([a-z]+)\}", pattern):
        pattern = pattern.replace(name[0], f"(?:{_named_patterns()[name[1]]})")
    tagged, _, words = pattern.partition("~")
    return tagged.removesuffix("|"), words


def _found(pattern: str, clause: Clause) -> bool:
    tagged, words = _expanded(pattern)
    return bool((tagged and clause.like(tagged)) or (words and clause.says(words)))


def first_fitting(stage: Stage, clause: Clause) -> Rule | None:
    # The rules also see `SPAN` for a stretch that was taken over, and `SPANS` for several.
    marks = ["SPAN"] if clause.spans and not clause.has("SPAN") else []
    marks += ["SPANS"] if len(clause.spans) > 1 else []
    marked = replace(clause, tagged=" ".join([*marks, clause.tagged]))
    return next((rule for rule in rules()[stage] if rule.fits(marked)), None)


def declined(clause: Clause) -> ParsedQuestion | None:
    """The refusal, if the clause is of a kind whose keywords would get the answer to another question."""
    rule = None if clause.has("MEDICAL") else first_fitting("declined", clause)
    return ParsedQuestion(rule.ask, topic=rule.topic) if rule else None


def _about_the_heart(clause: Clause) -> ParsedQuestion | None:
    """A clause that names the heart or a stretch, but no metric, is about the main ones."""
    rule = first_fitting("metric", clause)
    # In "I set out at 6 am" the time is not a stretch that is asked about.
    names_a_stretch = clause.spans and not clause.says(r"^(?:would )?i (?!want|need|would|mean)\S+")
    wants_figures = names_a_stretch or clause.like(
        r"(?:my|the|key|main|all) (?:HEART|METRIC|BEAT)|^METRIC|HEART METRIC"
    )
    if rule is None or (rule.ask == "value" and not wants_figures):
        return None
    if rule.ask == "judge" and clause.has("HEART"):
        return ParsedQuestion("medical")
    return requested(rule.ask, rule.topic, clause, MAIN_METRICS)


def classify(clause: Clause) -> ParsedQuestion | None:
    """None when the clause has no subject of its own."""
    if clause.has("MEDICAL"):
        return ParsedQuestion("medical")
    if refusal := declined(clause):
        return refusal
    metrics = metrics_in(clause)
    about_cleaning = clause.has("REMOVED ECTOPIC") and not clause.has("SDNN RMSSD HRV HR")
    stage: Stage = "metric" if metrics and not about_cleaning else "other"
    if rule := first_fitting("first", clause) or first_fitting(stage, clause):
        if rule.ask == "extreme" and not metrics:
            metrics = ("mean_hr_bpm",)
        return requested(rule.ask, rule.topic, clause, metrics)
    return _about_the_heart(clause) if clause.has("HEART METRIC BEAT") or clause.spans else None


def requested(intent: Intent, topic: str, clause: Clause, metrics: tuple[str, ...]) -> ParsedQuestion:
    """The request with its slots filled, or "unplaced" if a condition in the clause was not read."""
    request = filled(ParsedQuestion(intent, metrics=metrics, spans=clause.spans, topic=topic), clause)
    if request.window_s:
        clause = replace(clause, tagged=re.sub(LENGTH, "window", clause.tagged))
    if intent in ("safe", "advice", "when_stop", "knowledge", "drives"):
        return replace(request, spans=())
    if intent in _ABOUT_A_STRETCH and has_unread_condition(clause, intent):
        return replace(request, intent="unplaced")
    return request
