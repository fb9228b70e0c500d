"""A trip's or a roster's forecast as markdown, and a roster's as a table."""

from collections import Counter
from pathlib import Path

from wakeful.notices import command_line_terms
from wakeful.report.escape import as_text
from wakeful.report.tables import Rows, csv_text, write_rows
from wakeful.report.wording import count_text
from wakeful.risk.planning.wording import trip_markdown
from wakeful.risk.score import LEVELS
from wakeful.schemas import provenance
from wakeful.schemas.planning import RosterPlan, ShiftForecast, TripPlan

_COLUMNS = {
    name: field.annotation if isinstance(field.annotation, type) else str
    for name, field in ShiftForecast.model_fields.items()
} | provenance.COLUMNS


def render_trip(plan: TripPlan) -> str:
    """The timeline has a row an hour, and one wherever the level changes."""
    points = plan.timeline
    rows = [
        f"| {point.at:%H:%M} | {point.level} | {point.kss:.1f} |"
        for before, point in zip([points[0], *points], points, strict=False)
        if point.level != before.level
        or point.at == plan.arrive
        or not (point.at - plan.depart).seconds % 3600
    ]
    return "\n".join(
        [
            f"# Trip forecast: {plan.peak_level}\n",
            f"{trip_markdown(plan, command_line_terms)}\n",
            "## Along the way\n",
            "| Time | Level | Typical sleepiness, 1 to 9 |\n|---|---|--:|",
            *rows,
            f"\n{as_text(plan.provenance.line)}",
        ]
    )


def render_roster(plan: RosterPlan) -> str:
    rows = [
        f"| {as_text(shift.driver)} | {shift.start:%a %Y-%m-%d %H:%M} | {shift.end:%H:%M} "
        f"| {shift.peak_level} | {shift.peak_at:%H:%M} | {shift.peak_kss:.1f} "
        f"| {shift.slept_hours:.1f} h{', estimated' if shift.sleep_estimated else ''} |"
        for shift in plan.shifts
    ]
    return "\n".join(
        [
            f"# Roster forecast\n\n{level_counts_text(plan)}\n",
            "| Driver | Start | End | Peak level | At | Peak KSS | Sleep before |",
            "|---|---|---|---|---|--:|---|",
            *rows,
            *(f"\n{as_text(text)}" for text in (*plan.assumptions, plan.caveat, plan.provenance.line)),
        ]
    )


def level_counts_text(plan: RosterPlan) -> str:
    counts = Counter(shift.peak_level for shift in plan.shifts)
    listed = ", ".join(f"{counts[level]} {level}" for level in reversed(LEVELS) if counts[level])
    return f"{count_text(len(plan.shifts), 'shift')}: {listed}."


def write_roster(out: Path, plan: RosterPlan) -> None:
    write_rows(out, _COLUMNS, _rows(plan), "Shifts")


def roster_csv(plan: RosterPlan) -> str:
    return csv_text(_COLUMNS, _rows(plan))


def _rows(plan: RosterPlan) -> Rows:
    return [shift.model_dump() | plan.provenance.cells() for shift in plan.shifts]
