"""Replies on the level, its reasons and what it rests on."""

from wakeful.agent.replies import figures
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks, bullets, caveat, floor_lines, listed, paragraph
from wakeful.agent.replies.rescoring import FACTS, shown
from wakeful.schemas.reading import ParsedQuestion
from wakeful.schemas.risk import Factor
from wakeful.tools.scoring import MethodsCompared, ScoreExplained
from wakeful.tools.stretches import StretchMetrics

# The factors that each concept names.
_CONTEXT_FACTORS = {
    "CLOCK SPAN DAYPART": ("time_of_day", "sleep_pressure", "night_shift"),
    "WEATHER HUMIDITY HOTTER": ("weather",),
    "DRIVE BREAK": ("driving_duration",),
    "SLEEP": ("short_sleep", "sleep_debt", "sleep_pressure"),
    "AWAKE": ("long_awake", "sleep_pressure"),
    "KSS": ("self_rating", "reported_signs", "substances"),
}
_HEART_FACTORS = {
    "HR": ("low_heart_rate", "below_baseline"),
    "SDNN": ("high_variability",),
    "HRV": ("high_variability", "variability_rise"),
    "RMSSD": ("variability_rise",),
    "BASELINE": ("below_baseline",),
}
_SCORED_METRICS = {"classic": {"mean_hr_bpm", "sdnn_ms"}, "adaptive": {"mean_hr_bpm", "rmssd_ms"}}


# Each concept's fact, and its key among the circumstances.
_CIRCUMSTANCES = {
    "CLOCK": ("at", "time_of_day"),
    "WEATHER": ("temperature", "temperature_c"),
    "HOTTER": ("temperature", "temperature_c"),
    "HUMIDITY": ("humidity", "humidity_pct"),
    "DRIVE": ("driving_minutes", "driving_minutes"),
    "SLEEP": ("slept_hours", "slept_hours"),
    "AWAKE": ("awake_hours", "awake_hours"),
    "KSS": ("kss", "kss"),
}


def _correction(found: ScoreExplained, request: ParsedQuestion) -> str | None:
    # "Why is it so high?" is a fair question at any raised level.
    loosely = request.level == "High" and (
        found.level == "Very High" or (found.level == "Medium" and request.level_is_loose)
    )
    if request.level not in (None, found.level) and not loosely:
        return f"The level is not {request.level}"
    true_figures = (found.score, found.max_score, *(factor.points for factor in scoring_factors(found)))
    return None if request.quoted in (None, *true_figures) else "That is not the score here"


def standing(found: ScoreExplained, request: ParsedQuestion | None = None) -> str:
    """The level and the score, with any floor behind the level, after correcting a false premise."""
    return paragraph(
        _correction(found, request) if request else None,
        f"Your risk is **{found.level}**, with {found.score} of {found.max_score} points",
        *floor_lines(found.floors if found.context_scoring == "classic" else ()),
    )


def scoring_factors(found: ScoreExplained) -> list[Factor]:
    return sorted((factor for factor in found.factors if factor.points), key=lambda factor: -factor.points)


def level(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    return paragraph(
        standing(found, request), *found.reasons, found.basis.summary, caveat(found.level) or found.actions[0]
    )


def why_level(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    scoring = scoring_factors(found)
    lead = "No factor adds points"
    if largest := [factor.label.lower() for factor in scoring if factor.points == scoring[0].points]:
        lead = f"The largest {'share comes' if len(largest) == 1 else 'shares come'} from {listed(largest)}"
    quiet = [factor.reason for factor in found.factors if not factor.points and factor.input is not None]
    unknown = [factor.reason for factor in found.factors if factor.input is None]
    return blocks(
        paragraph(standing(found, request), lead),
        bullets([f"{f.label}, **{f.points} points**: {f.reason}" for f in scoring] or quiet),
        paragraph(
            *dict.fromkeys(unknown),
            "What is unknown scores nothing" if unknown else None,
            caveat(found.level),
        ),
    )


def factor(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    named = next((names for topics, names in _CONTEXT_FACTORS.items() if request.topic in topics.split()), ())
    if named and all(f.name not in named for f in found.factors):
        rule = (
            "In classic scoring, sleep, time awake and sleepiness give no points, but can set a lowest level"
        )
        return paragraph(rule, circumstance(results, request), standing(found))
    heart = [f for f in found.factors if all(f.name not in names for names in _CONTEXT_FACTORS.values())]
    note = None
    if request.topic == "ALL":
        chosen = found.factors
    elif request.metrics and _SCORED_METRICS[found.scoring].isdisjoint(request.metrics):
        chosen, note = heart, "That figure has no points of its own. The heart's points are these:"
    elif named:
        chosen = [f for f in found.factors if f.name in named]
    else:
        chosen = [f for f in heart if f.name in _HEART_FACTORS.get(request.topic, ())] or heart
    lines = [f"{f.label}: **{f.points} points** of a possible {f.max_points}. {f.reason}" for f in chosen]
    return blocks(note, bullets(lines) if len(lines) > 1 else paragraph(*lines), standing(found))


def scale(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    starts = listed(f"{name} at {score}" for name, score in found.level_starts_at_score.items())
    return blocks(
        paragraph(
            f"Points from the heart and the circumstances add up to at most {found.max_score}",
            f"The level starts at Low, and becomes {starts}",
            "Little sleep, long waking or reported sleepiness sets a lowest level by itself",
        ),
        bullets(f"{factor.label}: up to {factor.max_points} points" for factor in found.factors),
        paragraph(
            "Classic scoring uses the same heart thresholds for everybody; adaptive scoring measures change "
            "from your own baseline, when there is one",
            "The heart is judged on the last usable minute",
            f"This result uses {found.scoring} scoring",
            standing(found),
        ),
    )


def missing(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    withheld = paragraph(
        *(line for m in results.all(StretchMetrics) for line in figures.withheld_lines(m.withheld, m.stretch))
    )
    if not found.unknown:
        return paragraph("Everything that the score uses is known", withheld)
    return blocks(
        "This is unknown, and scores nothing, so the true risk may be higher:",
        bullets(found.unknown),
        withheld,
    )


def circumstance(results: Findings, request: ParsedQuestion) -> str:
    fact, key = _CIRCUMSTANCES[request.topic]
    name, value = FACTS[fact][0], results.one(ScoreExplained).circumstances.get(key)
    if value is None:
        return f"I do not know {name}: a heart recording cannot show it. Tell me, and I will score again."
    return paragraph(f"{name} is **{shown(fact, value)}**")


def summary(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    return blocks(
        why_level(results, request),
        *map(figures.stated, results.all(StretchMetrics)),
        paragraph(*map(results.worded, found.warnings), found.actions[0]),
    )


def methods(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(MethodsCompared)
    asked = [method for method in found.methods if method.method == request.topic] or found.methods
    lines = [f"Method {m.method} ({m.title}): **{m.verdict}**. {m.reason}" for m in asked]
    no_points = f"These verdicts give no points; your risk is {found.level}"
    if len(asked) == 1:
        return paragraph(*lines, no_points)
    sides = {
        verdict: [m.method for m in asked if m.verdict == verdict] for verdict in ("drowsy", "not drowsy")
    }
    if all(sides.values()):
        lead = (
            f"They disagree: drowsy by {listed(sides['drowsy'])}, not by {listed(sides['not drowsy'])}. "
            "Each looks at a different sign, and their studies even differ on whether variability rises or "
            "falls with drowsiness"
        )
    elif any(sides.values()):
        lead = f"The methods do not disagree here: all that apply say {next(v for v in sides if sides[v])}"
    else:
        lead = "None of the methods applies to this recording"
    return blocks(paragraph(lead), bullets(lines), paragraph(no_points, caveat(found.level)))
