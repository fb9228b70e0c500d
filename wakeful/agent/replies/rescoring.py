"""Replies to suppositions and trips, and to facts that change the score."""

from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks, bullets, caveat, floor_lines, listed, paragraph
from wakeful.schemas.reading import ParsedQuestion
from wakeful.tools.rescoring import FactChange, FactValue, Rescored
from wakeful.tools.trip import TripOutlook

# Each fact's name, and the unit that follows its value.
FACTS = {
    "at": ("the time of day", ""),
    "driving_minutes": ("your driving time since a break", " min"),
    "temperature": ("the temperature", " °C"),
    "humidity": ("the humidity", " %"),
    "baseline_hr": ("your alert heart rate", " bpm"),
    "kss": ("your sleepiness rating (KSS)", ""),
    "slept_hours": ("your last sleep", " h"),
    "awake_hours": ("your time awake", " h"),
    "sign": ("signs of sleepiness", ""),
    "taken": ("what you have taken", ""),
    "night_shift": ("a night shift just ended", ""),
}
_UNDO = 'If I misread you, say "undo".'
_NOT_FACTS = {
    "mean_hr_bpm": "a heart rate of {:g} bpm",
    "sdnn_ms": "an SDNN of {:g} ms",
    "scoring": "{} scoring",
}


def shown(name: str, value: FactValue) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return listed(each.replace("_", " ") for each in value) if value else "none"
    if value is None:
        return "unknown"
    return (value if isinstance(value, str) else f"{value:g}") + FACTS[name][1]


def _change(fact: FactChange) -> str:
    before, value = shown(fact.name, fact.before), shown(fact.name, fact.value)
    return f"{FACTS[fact.name][0]}, **{value}** ({'as before' if before == value else f'was {before}'})"


def _inputs(found: Rescored) -> str:
    others = [text.format(found.changed[name]) for name, text in _NOT_FACTS.items() if name in found.changed]
    return "; ".join([*map(_change, found.fact_changes), *others])


def _outcome(found: Rescored, tense: str, before: str) -> str:
    same = (found.level, found.score) == (found.level_before, found.score_before)
    changes = [
        f"{c.label}, from {c.points_before} to {c.points} points: {c.reason}" for c in found.factor_changes
    ]
    # Where a floor also gives points, it would only repeat their reason.
    floors = [floor for floor in found.floors if all(floor.reason not in line for line in changes)]
    floors = floors if found.level != found.level_before else []
    return blocks(
        paragraph(
            f"Your risk {tense} **{found.level}**, with {found.score} of {found.max_score} points",
            "That is no change" if same else f"It {before} {found.level_before}, with {found.score_before}",
        ),
        bullets([*changes, *floor_lines(floors)]),
    )


def what_if(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(Rescored)
    held = "That is only a supposition: your result stays as it is"
    return blocks(
        paragraph(f"Supposing: {_inputs(found)}", _outcome(found, "would be", "is now")),
        paragraph(*found.notes, held, caveat(found.level)),
        "**As things stand, stop now, however near you are.**" * (found.level_before == "Very High"),
    )


def _recorded(found: Rescored, *closing: str | None) -> str:
    return blocks(
        paragraph(f"Noted: {_inputs(found)}", _outcome(found, "is now", "was")),
        paragraph(*found.notes, *closing),
    )


def _action(found: Rescored) -> str:
    return caveat(found.level) or f"**{found.actions[0]}**"


def noted(found: Rescored) -> str:
    """The facts that were recorded, each with its old value, and the level. A sign follows "stop"."""
    if [(fact.name, bool(fact.value)) for fact in found.fact_changes] != [("sign", True)]:
        return _recorded(found, _action(found))
    level = f"**{found.level}**, with {found.score} of {found.max_score} points"
    return paragraph(f"That counts as a sign of sleepiness. Your risk is now {level}", _UNDO)


def update(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(Rescored)
    action = None if request.topic == "after stop" else _action(found)
    return _recorded(found, action, None if request.topic else _UNDO)


def trip(results: Findings, request: ParsedQuestion) -> str:
    return results.one(TripOutlook).text
