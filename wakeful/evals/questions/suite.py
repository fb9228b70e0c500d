"""Asks each wording on its recordings, and counts the right answers."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from wakeful.evals.questions import reading
from wakeful.evals.questions.graders import Answered, is_right
from wakeful.evals.questions.scenes import Scene, real_scenes, scene_names, simulated_scenes
from wakeful.evals.questions.wordings import KINDS, Part, Wording, load
from wakeful.evals.result import Cell, EvalSettings, Figure, SuiteResult, Table

_PARTS: dict[Part, str] = {"tuning": "tuning", "held_out": "held-out"}
_TARGET_PCT = 97.0
_MOST_MISSES_LISTED = 40
_NOT_BLIND = (
    "The count of held-out misses that did not say so is not blind: there were two, and their kinds were "
    "mended. The wordings keep to fixed kinds; the conversations suite has free-form messages."
)


class Miss(NamedTuple):
    scene: str
    text: str


@dataclass(frozen=True)
class Graded:
    wording: Wording
    replies: int
    by_model: int
    miss: Miss | None
    """The first recording on which the answer was wrong, and that answer."""


def ask(wording: Wording, scene: Scene, answerer: dict[str, Any]) -> Answered:
    conversation = scene.chat(**answerer)
    for earlier in wording.before:
        conversation.ask(earlier)
    before = conversation.analysis
    reply = conversation.ask(wording.q)
    return Answered(wording, scene.truth, reply, before, conversation.analysis)


def grade(wording: Wording, scenes: dict[str, Scene], answerer: dict[str, Any]) -> Graded:
    answers = {name: ask(wording, scenes[name], answerer) for name in scene_names(wording, scenes)}
    miss = next((Miss(name, answer.text) for name, answer in answers.items() if not is_right(answer)), None)
    by_model = sum(answer.reply.answered_by == "model" for answer in answers.values())
    return Graded(wording, len(answers), by_model, miss)


def _figures(label: str, graded: list[Graded], with_model: bool) -> list[Figure]:
    misses = [one.miss.text for one in graded if one.miss]
    figures = [
        Figure(name=f"{label} wordings", value=len(graded)),
        Figure(
            name=f"{label} wordings answered right",
            value=round(100 * (1 - len(misses) / len(graded)), 1),
            unit="%",
            target=None if with_model else _TARGET_PCT,
        ),
        Figure(
            name=f"{label} misses that did not say so",
            value=sum(not reading.says_cannot(m) for m in misses),
            target=None if with_model else 0,
            bound="at most",
        ),
    ]
    if with_model:
        share = sum(one.by_model for one in graded) / sum(one.replies for one in graded)
        figures.append(
            Figure(name=f"{label} replies worded by the model", value=round(100 * share, 1), unit="%")
        )
    return figures


def _by_kind(parts: dict[str, list[Graded]]) -> Table:
    asked = {label: Counter(one.wording.kind for one in graded) for label, graded in parts.items()}
    right = {
        label: Counter(one.wording.kind for one in graded if not one.miss) for label, graded in parts.items()
    }
    rows: list[list[Cell]] = [
        [kind, *(f"{right[label][kind]} of {asked[label][kind]}" for label in parts)] for kind in KINDS
    ]
    return Table(title="Right answers by kind of question", columns=["Kind", *parts], rows=rows)


def run(settings: EvalSettings) -> SuiteResult:
    with_model = bool(settings.model or settings.base_url)
    answerer = {"model": settings.model, "base_url": settings.base_url} if with_model else {"offline": True}
    scenes = simulated_scenes()
    if settings.data and not settings.quick:
        scenes |= real_scenes(settings.data)
    parts, notes = {}, ["The questions are model-written.", _NOT_BLIND]
    for part, label in _PARTS.items():
        wordings = load(part)
        if settings.quick:
            # The first wording of each kind.
            wordings = list({wording.kind: wording for wording in reversed(wordings)}.values())
        parts[label] = [grade(wording, scenes, answerer) for wording in wordings]
    if not any(scene.truth.real for scene in scenes.values()):
        notes.append("Only simulated recordings were used; the real ones need mitdb and a full run.")
    # Held-out misses are only counted: whoever read them could tune to them.
    misses: list[list[Cell]] = [
        [one.wording.kind, one.wording.q, one.miss.scene, one.miss.text[:100]]
        for one in parts["tuning"]
        if one.miss
    ]
    tables = [_by_kind(parts)]
    if misses:
        columns = ["Kind", "Question", "Recording", "The answer began"]
        tables.append(
            Table(
                title="Misses among the tuning wordings", columns=columns, rows=misses[:_MOST_MISSES_LISTED]
            )
        )
    figures = [figure for label, graded in parts.items() for figure in _figures(label, graded, with_model)]
    return SuiteResult(figures=figures, tables=tables, notes=notes)
