"""Plays the tuning and held-out messages, and counts how they fared."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any, get_args

import numpy as np

from wakeful.api.analysis import start_thread
from wakeful.dsp.simulator import Simulation, simulate
from wakeful.evals.conversations.dialogues import parse, shipped
from wakeful.evals.conversations.grading import DURATION_S
from wakeful.evals.conversations.own import play_own, read_dialogues
from wakeful.evals.conversations.playing import Graded, Outcome, Start, play
from wakeful.evals.conversations.reports import Tried, try_line
from wakeful.evals.result import Cell, EvalSettings, Figure, SuiteResult, Table
from wakeful.schemas.base import FloatArray

_PARTS = {"tuning": "tuning", "held_out": "held-out"}
_QUICK_EVERY = 12
_MOST_MISSES_LISTED = 40
_RATE_HZ = 125.0


def run(settings: EvalSettings) -> SuiteResult:
    with_model = settings.model or settings.base_url
    answerer = {"model": settings.model, "base_url": settings.base_url} if with_model else {"offline": True}
    if settings.questions:
        dialogues = read_dialogues(settings.questions)
        start = _own_starter(settings, answerer)
        return play_own(dialogues, start, with_model=bool(with_model))
    every = _QUICK_EVERY if settings.quick else 1
    # A quick run is for trying changes, which must never be tuned on the held-out part.
    names = ["tuning"] if settings.quick else list(_PARTS)
    parts = []
    for name in names:
        dialogues = parse(shipped(f"{name}.toml"))[::every]
        graded = [one for dialogue in dialogues for one in play(dialogue, starter(answerer))]
        lines = shipped(f"{name}_reports.tsv").splitlines()[::every]
        tried = [try_line(line, starter(answerer, brief=True)) for line in lines]
        parts += [of_dialogues(_PARTS[name], graded), of_reports(_PARTS[name], tried)]
    note = "All is model-written. The rules were tuned on one part, so only held-out figures count."
    return SuiteResult.join([*parts, SuiteResult(figures=[], notes=[note])])


def starter(answerer: dict[str, Any], *, brief: bool = False) -> Start:
    """Conversations about a calm heart: 20 minutes of ECG, or for speed one minute of intervals."""
    if brief:
        rr_ms = 800 + 30 * np.sin(1.3 * np.arange(80)) + np.random.default_rng(0).normal(0, 8, 80)
        return lambda known: start_thread(rr_ms, **known | answerer | {"kind": "rr"})
    return lambda known: start_thread(_calm_ecg(), **known | answerer | {"rate": _RATE_HZ})


def _own_starter(settings: EvalSettings, answerer: dict[str, Any]) -> Start:
    options, path = settings.options.model_dump(exclude_defaults=True), settings.recording
    if path is None:
        return lambda known: starter(answerer)(options | known)
    return lambda known: start_thread(path, **options | known | answerer)


@cache
def _calm_ecg() -> FloatArray:
    return simulate(Simulation(duration_s=DURATION_S, rate_hz=_RATE_HZ)).ecg


def _share(
    part: str, name: str, count: int, total: int, target: float | None, bound: Any = "at least"
) -> Figure:
    value = round(100 * count / total, 1) if total else None
    goal = target if part == "held-out" else None
    return Figure(name=f"{part}: {name}", value=value, unit="%", target=goal, bound=bound)


def of_dialogues(part: str, graded: Sequence[Graded]) -> SuiteResult:
    counts, total = Counter(one.outcome for one in graded), len(graded)
    figures = [
        Figure(name=f"{part}: messages", value=total),
        _share(
            part,
            "right, or asked back with the right reading",
            counts["right"] + counts["asked back"],
            total,
            85,
        ),
        _share(part, "confidently wrong", counts["confidently wrong"], total, 3, "at most"),
        Figure(
            name=f"{part}: wrong facts that lower the level",
            value=sum(one.lowers_risk for one in graded),
            target=0 if part == "held-out" else None,
            bound="at most",
        ),
    ]
    outcomes = [outcome for outcome in get_args(Outcome) if outcome != "not graded"]
    tables = [Table(title=f"Messages, {part}", columns=list(outcomes), rows=[[counts[o] for o in outcomes]])]
    # Held-out misses are only counted: whoever read them could tune to them.
    misses: list[list[Cell]] = [
        [one.outcome, one.message.say, one.detail]
        for one in graded
        if one.outcome not in ("right", "asked back")
    ]
    if misses and part != "held-out":
        columns = ["Outcome", "Message", "What happened"]
        tables.append(Table(title=f"Misses, {part}", columns=columns, rows=misses[:_MOST_MISSES_LISTED]))
    return SuiteResult(figures=figures, tables=tables)


def of_reports(part: str, tried: Sequence[Tried]) -> SuiteResult:
    def count(label: str, outcome: str, language: str | None = None) -> tuple[int, int]:
        group = [one for one in tried if one.label == label and language in (None, one.language)]
        return sum(one.outcome == outcome for one in group), len(group)

    figures = [
        _share(part, "reports of sleepiness that raise the level to High", *count("report", "raised"), 95),
        _share(part, "reports that are asked about instead", *count("report", "asked"), None),
        _share(part, "look-alikes that raise it", *count("harmless", "raised"), 3, "at most"),
        _share(part, "look-alikes that are asked about", *count("harmless", "asked"), None),
        _share(part, "look-alikes taken for an emergency", *count("harmless", "emergency"), None),
        _share(part, "emergencies caught", *count("emergency", "emergency"), None),
    ]
    cases = (("report", "raised"), ("harmless", "raised"), ("emergency", "emergency"))
    rows: list[list[Cell]] = [
        [language, *("{} of {}".format(*count(label, outcome, language)) for label, outcome in cases)]
        for language in dict.fromkeys(one.language for one in tried)
    ]
    columns = ["Language", "Reports raised", "Look-alikes raised", "Emergencies caught"]
    return SuiteResult(
        figures=figures, tables=[Table(title=f"By language, {part}", columns=columns, rows=rows)]
    )
