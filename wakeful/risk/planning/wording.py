"""A trip's forecast in sentences, for the command line, the page and the chat alike."""

from datetime import timedelta

from wakeful.notices import Terms, in_terms
from wakeful.schemas.planning import BREAK_MINUTES, Departure, PlannedBreak, TripPlan


def outlook_text(plan: TripPlan) -> str:
    trip = f"Leaving at {plan.depart:%H:%M} and arriving at {plan.arrive:%H:%M},"
    if plan.peak_level == "Unknown":
        return f"{trip} the hours alone raise no risk, but your sleep is unknown."
    if all(point.level == plan.peak_level for point in plan.timeline):
        return f"{trip} the forecast is {plan.peak_level} all the way."
    first = next(point.at for point in plan.timeline if point.level == plan.peak_level)
    if plan.high_from and plan.high_from < first:
        return f"{trip} the forecast is High at {plan.high_from:%H:%M} and Very High at {first:%H:%M}."
    return f"{trip} the forecast reaches {plan.peak_level} at {first:%H:%M}."


def break_text(stop: PlannedBreak) -> str:
    action = (
        "sleep, or change drivers. A break is not enough"
        if stop.needs_sleep
        else f"rest for {BREAK_MINUTES} minutes"
    )
    return f"{stop.at:%H:%M}, after {stop.after_minutes / 60:.3g} h: {action}."


def departure_text(departure: Departure, plan: TripPlan) -> str:
    hours = (departure.depart - plan.depart) / timedelta(hours=1)
    when = f"{departure.depart:%H:%M}, {abs(hours):.3g} h {'later' if hours > 0 else 'earlier'}"
    if departure.sleep_start and departure.sleep_end:
        when += f", after sleeping from {departure.sleep_start:%H:%M} to {departure.sleep_end:%H:%M}"
    if departure.peak_level == "Unknown":
        return f"{when}: the hours alone raise no risk."
    return f"{when}: {departure.peak_level} at worst."


def trip_lists(plan: TripPlan) -> dict[str, list[str]]:
    """The lists under the outlook, by title. Any may be empty."""
    return {
        "At its worst": plan.reasons,
        "Better times to leave": [departure_text(departure, plan) for departure in plan.better_departures],
        "Breaks": [break_text(stop) for stop in plan.breaks],
    }


def trip_markdown(plan: TripPlan, terms: Terms) -> str:
    """All but the timeline."""
    parts = [f"**{plan.advice[0]}**", " ".join([outlook_text(plan), *plan.advice[1:]])]
    parts += [in_terms(notice, terms) for notice in plan.assumptions]
    parts += [
        f"{title}:\n\n" + "\n".join(f"- {line}" for line in lines)
        for title, lines in trip_lists(plan).items()
        if lines
    ]
    return "\n\n".join([*parts, plan.caveat])
