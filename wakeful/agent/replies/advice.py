"""Replies on what to do: whether to go on, when and where to stop, and what lowers the risk."""

from wakeful.agent.replies import background
from wakeful.agent.replies.findings import Findings
from wakeful.agent.replies.phrases import blocks, bullets, caveat, paragraph
from wakeful.agent.replies.score import scoring_factors, standing
from wakeful.report.escape import as_text
from wakeful.schemas.reading import ParsedQuestion
from wakeful.services.credits import REST_AREA_CREDIT
from wakeful.tools.scoring import ScoreExplained
from wakeful.tools.stopping import RestAreas, StopAdvice

_REMEDIES = {
    "driving_duration": "a break resets this",
    "weather": "cooling the cab removes this",
    "substances": "only time clears this",
    "time_of_day": "only driving at another hour avoids this",
}
_OTHER_REMEDY = "if it is drowsiness, only sleep mends it"


def advice(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    lead = paragraph(
        f"**{found.actions[0]}**",
        standing(found, request),
        "That is not an all-clear" if found.level == "Low" else None,
    )
    return blocks(background.articles(results), lead, bullets(found.actions[1:]))


def safe(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    actions = found.actions
    if caveat(found.level):
        lead = (
            "**I cannot give an all-clear.** Wakeful can miss drowsiness, so it never clears anyone to drive"
        )
    else:
        lead = f"**{actions[0]}** Wakeful never gives an all-clear, and here it finds signs of risk"
        actions = actions[1:]
    return blocks(paragraph(lead, standing(found, request)), bullets(actions))


def feels_fine(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    return paragraph(
        "Feeling alert is no all-clear: sleepy drivers often misjudge how close they are to sleep",
        standing(found),
        f"**{found.actions[0]}**",
    )


def reduce(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(ScoreExplained)
    lead = "Sleep is what really lowers drowsiness risk"
    remedies = [
        f"{factor.label}, {factor.points} points: {_REMEDIES.get(factor.name, _OTHER_REMEDY)}"
        for factor in scoring_factors(found)
    ]
    return blocks(paragraph(lead, standing(found)), bullets(remedies), paragraph(*found.actions))


def when_stop(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(StopAdvice)
    risk = f"Your risk is **{found.level}**"
    if found.level in ("High", "Very High"):
        return paragraph(f"**{found.actions[0]}**", risk, *found.actions[1:2], found.population_forecast)
    if found.break_due_in_minutes == 0:
        lead = f"**Take a break now**: you have driven {found.driving_minutes:g} min without one"
    elif found.level == "Medium":
        lead = f"**{found.actions[0]}**"
    elif found.break_due_in_minutes is None:
        lead = (
            "**As soon as you feel sleepy**, and at least every two hours. Tell me how long you have been "
            "driving, and I can say when a break is due"
        )
    else:
        lead = f"Take a break **within {found.break_due_in_minutes:g} min**, and sooner if you feel sleepy"
    rising = None
    if rise := found.next_rise:
        clock = f", at {rise.time_of_day}" if rise.time_of_day else ""
        rising = (
            f"If you drive on and your heart stays as it is, it reaches {rise.level} in {rise.in_minutes} "
            f"min{clock}. {' '.join(rise.reasons)}"
        )
    return paragraph(lead, risk, rising, found.population_forecast, caveat(found.level))


def rest_area(results: Findings, request: ParsedQuestion) -> str:
    found = results.one(RestAreas)
    anywhere = "If you need to stop, take the first safe place off the road"
    if not found.rest_areas:
        why = "I do not know where you are. Give a location, and rest areas are looked up at High and above"
        if found.rest_areas is not None:
            why = "None is mapped nearby"
        elif found.location_given:
            why = "They are looked up only at High and above, and when the map service can be reached"
        return paragraph("I cannot name a rest area", why, anywhere)
    lines = [
        f"[{as_text(area.name or 'Rest area')}]({area.map_url}), {area.distance_km:g} km in a straight line"
        for area in found.rest_areas
    ]
    return blocks("The nearest rest areas:", bullets(lines), paragraph(anywhere, REST_AREA_CREDIT))
